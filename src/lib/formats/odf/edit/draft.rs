//! A draft is an organ file in the middle of an edit. A large edit is a row of small steps, and each step sees the file
//! as the one before has left it.

use super::id::Id;
use super::links::Links;
use super::plan::Plan;
use super::writer::Writer;
use crate::error::ParseError;
use crate::formats::odf::storage::Storage;
use crate::formats::odf::{Document, check};

/// This is a key with its value.
pub(super) type Entry = (String, String);

pub(super) struct Draft<'s> {
    pub document: Document,
    storage: &'s Storage,
    pub remarks: Vec<String>,
}

impl<'s> Draft<'s> {
    pub fn new(document: &Document, storage: &'s Storage) -> Result<Self, ParseError> {
        Ok(Self { document: document.with_text(document.text().to_owned())?, storage, remarks: Vec::new() })
    }

    pub fn look<T>(&self, read: impl for<'a> FnOnce(&'a Links<'a>) -> T) -> T {
        read(&Links::of(&check::walk_with_pictures(&self.document, self.storage)))
    }

    /// Makes a step that yields the whole next document.
    pub fn replace(
        &mut self,
        step: impl for<'a> FnOnce(&'a Links<'a>) -> Result<(Document, Vec<String>), ParseError>,
    ) -> Result<(), ParseError> {
        let (document, remarks) = self.look(step)?;
        self.document = document;
        self.remarks.extend(remarks);
        Ok(())
    }

    /// Makes a step after which the references have to follow.
    pub fn plan(
        &mut self,
        step: impl for<'a> FnOnce(&'a Links<'a>) -> Result<Plan<'a>, ParseError>,
    ) -> Result<(), ParseError> {
        self.replace(|links| step(links)?.carry_out())
    }

    /// Makes a step that changes only the lines that it writes.
    pub fn write<T>(
        &mut self,
        step: impl for<'a> FnOnce(&'a Links<'a>, &mut Writer<'a>) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let (outcome, (document, remarks)) = self.look(|links| {
            let mut writer = Writer::new(links.document);
            Ok::<_, ParseError>((step(links, &mut writer)?, writer.finish()?))
        })?;
        self.document = document;
        self.remarks.extend(remarks);
        Ok(outcome)
    }

    pub fn named(&self, name: &str) -> Result<Id, ParseError> {
        self.look(|links| links.named(name))
    }

    /// Returns the keys of a section that GrandOrgue reads.
    pub fn read_keys(&self, id: Id) -> Vec<String> {
        self.look(|links| {
            let entries =
                links.section(id).into_iter().flat_map(|section| links.document.entries_of(section));
            entries
                .filter(|&it| links.walk.reader.roles[it].is_some())
                .map(|it| links.document.key(it).to_owned())
                .collect()
        })
    }

    /// Removes those of a section's `keys` that GrandOrgue does not read any more.
    pub fn drop_unread(&mut self, id: Id, keys: &[String]) -> Result<(), ParseError> {
        self.write(|links, writer| {
            let entries = keys.iter().filter_map(|key| links.document.find(links.section(id)?, key));
            entries
                .filter(|&it| links.walk.reader.roles[it].is_none())
                .for_each(|it| writer.patch.remove_entry(it));
            Ok(())
        })
    }
}

/// Splits a text such as `Name=Flute|Gain=3` into entries.
pub(super) fn entries(text: &str) -> Vec<Entry> {
    let pairs = text.split('|').filter_map(|entry| entry.split_once('='));
    pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect()
}
