//! This file rewrites a numbered list of references. It drops members, closes gaps, and puts the list in order.

use std::collections::HashSet;

use super::id::Id;
use super::links::{Form, Item, List};
use super::plan::{Address, Plan};
use super::writer::like;
use crate::error::ParseError;
use crate::formats::odf::document::Span;
use crate::formats::odf::keys::stop;

impl Plan<'_> {
    pub fn rewrite_list(&mut self, list: &List, is_sorted: bool) -> Result<(), ParseError> {
        let manual = list.owner.filter(|owner| owner.stem == "Manual");
        let order = manual.and_then(|manual| self.on_manuals.get(&(manual.number, list.kind.stem)));
        let position = |item: &Item| order?.iter().position(|&id| Some(id) == item.link.target);
        let stays = |item: &&Item| order.is_none() || item.link.target.is_none() || position(item).is_some();
        let kept = list
            .items
            .iter()
            .filter(stays)
            .filter_map(|item| Some((item, self.address(&item.link, list.owner)?)));
        let mut kept: Vec<_> = kept.collect();
        if order.is_some() {
            kept.sort_by_cached_key(|(item, _)| position(item));
        } else if is_sorted {
            kept.sort_by_key(|(_, (manual, number))| (*manual, number.abs()));
        }
        let places: HashSet<_> = kept.iter().map(|(item, _)| item.place).collect();
        for item in list.items.iter().filter(|item| !places.contains(&item.place)) {
            if kept.is_empty() && (list.kind.count.min.constant > 0 || *list.kind.member == stop::RANK) {
                return Err(self.needed(&item.link));
            }
            self.drop_item(list, item);
        }
        if let Some(stop) = list.owner.filter(|_| *list.kind.member == stop::RANK) {
            let target = |item: Option<&Item>| item?.link.target;
            self.first_ranks
                .insert(stop, (target(list.items.first()), target(kept.first().map(|(item, _)| *item))));
        }
        if kept.len() < list.items.len() {
            self.writer.set(list.section, list.kind.count.name, kept.len() as i32, None);
        }
        self.write_items(list, &kept);
        Ok(())
    }

    fn drop_item(&mut self, list: &List, item: &Item) {
        item.entries.iter().for_each(|&(_, entry)| self.writer.patch.remove_entry(entry));
        self.fates.extend(look_section(list, item).map(|look| (look, None)));
        let is_out_of_reach =
            |target: &Id| self.fate(*target).is_some() && matches!(item.link.form, Form::Place { .. });
        if let Some(target) =
            item.link.target.filter(is_out_of_reach).filter(|_| !self.dropped.contains(&item.link.entry))
        {
            let section = self.links.document.section_name(list.section);
            self.writer
                .remarks
                .push(format!("[{section}] no longer sets [{target}], which is not on its manual now"));
        }
    }

    fn write_items(&mut self, list: &List, kept: &[(&Item, Address)]) {
        let document = self.links.document;
        let entries = || kept.iter().flat_map(|(item, _)| &item.entries).map(|&(_, entry)| entry);
        // Lines change places too, so that the list reads in order, unless a repeated key would then count.
        let moves_lines = !kept.is_sorted_by_key(|(item, _)| item.place)
            && entries().all(|entry| document.earlier(entry).is_none());
        let mut slots: Vec<_> = entries().map(|entry| document.line(document.entries[entry].line)).collect();
        slots.sort_by_key(|slot| std::cmp::Reverse(slot.start));
        for (&(item, (manual, number)), place) in kept.iter().zip(1..) {
            if let Some(look) = look_section(list, item) {
                self.rename(
                    look,
                    look.with_number(if list.kind.manual.is_some() { place } else { number as usize }),
                );
            }
            if !moves_lines {
                item.entries
                    .iter()
                    .for_each(|&(key, entry)| self.writer.patch.rename_entry(entry, &key.spelled(place)));
                self.write_address(&item.link, (manual, number));
                continue;
            }
            let mut lines = item.entries.clone();
            lines.sort_by_key(|&(_, entry)| entry);
            for (key, entry) in lines {
                let new = if entry == item.link.entry {
                    Some(number)
                } else {
                    manual.filter(|_| Some(key) == list.kind.manual)
                };
                let old = document.entries[entry];
                let text = document.value(entry);
                let value = new
                    .filter(|&new| self.links.number(entry) != Some(new))
                    .map_or(text.into(), |new| like(text, new));
                let comment = document.slice(Span { start: old.value().end, ..document.line(old.line) });
                self.writer.patch.replace(
                    slots.pop().unwrap_or_default(),
                    format!("{}={value}{comment}", key.spelled(place)),
                );
            }
        }
    }
}

/// Returns the section that, in the old panel format, says how an item of a panel's list is drawn.
fn look_section(list: &List, item: &Item) -> Option<Id> {
    let panel = list.owner.filter(|owner| owner.stem == "Panel")?;
    let number = if list.kind.manual.is_some() { item.place } else { item.link.target?.number };
    Some(Id { panel: Some(panel.number), stem: list.kind.stem, number })
}
