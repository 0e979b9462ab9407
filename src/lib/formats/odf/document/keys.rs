//! This file finds the entries of a section by their keys.

use hashbrown::hash_table::Entry as Slot;
use hashbrown::{HashMap, HashTable};

use super::Document;
use super::index::hash;

/// This is the index of one section's keys. It is built when first asked for, so that it is still in the cache while
/// the section is read.
pub(super) struct Keys {
    /// This holds the last entry for each key.
    last: HashTable<u32>,
    /// This leads from an entry to the previous one with the same key.
    earlier: HashMap<usize, usize>,
    endings: Endings,
}

impl Document {
    #[inline]
    fn keys(&self, section: usize) -> &Keys {
        self.sections[section].keys.get_or_init(|| self.index_keys(section))
    }

    fn index_keys(&self, section: usize) -> Keys {
        let mut keys = Keys {
            last: HashTable::with_capacity(self.first_header(section).entries.len()),
            earlier: HashMap::new(),
            endings: Endings::default(),
        };
        for entry in self.entries_of(section) {
            let key = self.key(entry);
            let is_same = |&other: &u32| self.key(other as usize).eq_ignore_ascii_case(key);
            let rehash = |&other: &u32| hash(&self.hasher, self.key(other as usize));
            keys.endings.0 |= Endings::of(key.as_bytes()).0;
            match keys.last.entry(hash(&self.hasher, key), is_same, rehash) {
                Slot::Occupied(mut slot) => {
                    keys.earlier.insert(entry, std::mem::replace(slot.get_mut(), entry as u32) as usize);
                }
                Slot::Vacant(slot) => drop(slot.insert(entry as u32)),
            }
        }
        keys
    }

    /// Returns `false` as a quick proof that no key of the section has this ending. Most keys that are asked for are
    /// absent.
    #[inline]
    pub fn may_hold(&self, section: usize, ending: Endings) -> bool {
        self.keys(section).endings.0 & ending.0 != 0
    }

    pub fn repeats_a_key(&self, section: usize) -> bool {
        !self.keys(section).earlier.is_empty()
    }

    /// Returns the entry that counts for a key: the last in this spelling, else the last in any letter case.
    #[inline]
    pub fn find(&self, section: usize, key: &str) -> Option<usize> {
        let last = self.find_last(section, key)?;
        if !self.repeats_a_key(section) {
            return Some(last);
        }
        self.with_earlier(last).find(|&entry| self.key(entry) == key).or(Some(last))
    }

    /// Returns the last entry for a key in any letter case.
    pub fn find_last(&self, section: usize, key: &str) -> Option<usize> {
        let is_it = |&entry: &u32| {
            let written = &self.text.as_bytes()[self.entries[entry as usize].key().range()];
            written == key.as_bytes() || written.eq_ignore_ascii_case(key.as_bytes())
        };
        self.keys(section).last.find(hash(&self.hasher, key), is_it).map(|&entry| entry as usize)
    }

    /// Returns the section's previous entry with the same key, in any letter case.
    pub fn earlier(&self, entry: usize) -> Option<usize> {
        self.keys(self.header_of(entry).section).earlier.get(&entry).copied()
    }

    /// Returns an entry, followed by those before it that have the same key.
    pub fn with_earlier(&self, entry: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(entry), |&entry| self.earlier(entry))
    }
}

/// This is a Bloom filter of the last four bytes of keys, in any letter case.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Endings(u128);

impl Endings {
    /// Returns the filter for one name. A name that is too short to tell could be the end of any key.
    pub const fn of(name: &[u8]) -> Self {
        match name.last_chunk() {
            Some(ending) => {
                Self(1 << ((u32::from_le_bytes(*ending) | 0x2020_2020).wrapping_mul(0x9e37_79b1) >> 25))
            }
            None => Self(u128::MAX),
        }
    }
}
