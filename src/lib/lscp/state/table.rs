//! A table keeps things of one kind by their numbers. Saved sessions count on how those numbers are given out.

use std::collections::BTreeMap;

#[derive(Clone)]
pub(crate) struct IdTable<T> {
    noun: &'static str,
    most: usize,
    items: BTreeMap<u32, T>,
}

impl<T> IdTable<T> {
    pub fn new(noun: &'static str, most: usize) -> Self {
        Self { noun, most, items: BTreeMap::new() }
    }

    /// Returns the number that the next item will get, which is the highest in use plus 1.
    pub fn next_id(&self) -> Result<u32, String> {
        let next = self.items.last_key_value().map_or(Some(0), |(id, _)| id.checked_add(1));
        next.filter(|_| self.items.len() < self.most)
            .ok_or_else(|| format!("there can be no more than {} {}s", self.most, self.noun))
    }

    pub fn add(&mut self, item: T) -> Result<u32, String> {
        let id = self.next_id()?;
        self.items.insert(id, item);
        Ok(id)
    }

    pub fn get(&self, id: u32) -> Result<&T, String> {
        self.items.get(&id).ok_or_else(|| format!("there is no {} {id}", self.noun))
    }

    pub fn get_mut(&mut self, id: u32) -> Result<&mut T, String> {
        self.items.get_mut(&id).ok_or_else(|| format!("there is no {} {id}", self.noun))
    }

    pub fn remove(&mut self, id: u32) -> Result<T, String> {
        self.items.remove(&id).ok_or_else(|| format!("there is no {} {id}", self.noun))
    }

    /// Empties the table, and returns whether it held anything.
    pub fn clear(&mut self) -> bool {
        !std::mem::take(&mut self.items).is_empty()
    }

    pub fn contains(&self, id: u32) -> bool {
        self.items.contains_key(&id)
    }

    pub fn count(&self) -> usize {
        self.items.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = u32> {
        self.items.keys().copied()
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.items.values()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.items.iter().map(|(id, item)| (*id, item))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (u32, &mut T)> {
        self.items.iter_mut().map(|(id, item)| (*id, item))
    }
}
