//! This writer sets keys and renames sections in the style that the file already has.

use std::fmt::Display;

use crate::error::ParseError;
use crate::formats::odf::document::{Document, Patch, Span};
use crate::formats::odf::keys::Key;
use crate::formats::odf::read::leading_integer;

pub(super) struct Writer<'a> {
    pub document: &'a Document,
    pub patch: Patch<'a>,
    pub remarks: Vec<String>,
}

/// Returns a number as text, padded with zeros if the one that it replaces was.
pub(super) fn like(old: &str, number: i32) -> String {
    let digits = old.trim_ascii().trim_start_matches(['-', '+']);
    let width = if digits.starts_with('0') { digits.len().min(8) } else { 0 };
    let sign = if number < 0 {
        "-"
    } else if old.starts_with('+') {
        "+"
    } else {
        ""
    };
    format!("{sign}{:0width$}", number.unsigned_abs())
}

impl<'a> Writer<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self { document, patch: Patch::new(document), remarks: Vec::new() }
    }

    pub fn finish(self) -> Result<(Document, Vec<String>), ParseError> {
        Ok((self.patch.apply()?, self.remarks))
    }

    pub fn set_value(&mut self, entry: usize, value: impl Display) {
        self.patch.replace(self.document.entries[entry].value(), value.to_string());
    }

    pub fn set_number(&mut self, entry: usize, number: i32) {
        let old = self.document.value(entry);
        if old.trim_ascii().parse() != Ok(number) {
            self.set_value(entry, like(old, number));
        }
    }

    /// Sets a key of a section. A new one goes after the line of the entry `after`, else to the section's end.
    pub fn set(&mut self, section: usize, key: &str, number: i32, after: Option<usize>) {
        match self.document.find(section, key) {
            Some(entry) => self.set_number(entry, number),
            None => self.patch.insert_after(self.last_line(section, after), &format!("{key}={number}")),
        }
    }

    /// Sets a key of a section to a text. A new one goes after the other keys of its pipe or its list, else to the end.
    pub fn set_text(&mut self, section: usize, key: &str, value: &str) {
        let document = self.document;
        if let Some(entry) = document.find(section, key) {
            let old = document.entries[entry].value();
            // The blanks before a comment are not a part of what the user means to change.
            let end = old.start + document.value(entry).trim_ascii_end().len() as u32;
            let has_comment = old.end < document.line(document.entries[entry].line).end;
            return self.patch.replace(if has_comment { Span { end, ..old } } else { old }, value);
        }
        let stem = key.find(|c: char| c.is_ascii_digit()).map(|digits| &key[..digits]);
        let last_with = |start: &str| {
            let is_numbered =
                |rest: &str| start != stem.unwrap_or("") || rest.starts_with(|c: char| c.is_ascii_digit());
            document
                .entries_of(section)
                .filter(|&it| document.key(it).strip_prefix(start).is_some_and(is_numbered))
                .last()
        };
        let neighbour =
            stem.and_then(|stem| last_with(key.get(..stem.len() + 3)?).or_else(|| last_with(stem)));
        self.patch.insert_after(self.last_line(section, neighbour), &format!("{key}={value}"));
    }

    /// Adds a member to the end of a numbered list, and returns its place.
    pub fn append(&mut self, section: usize, count: &Key, member: &Key, number: usize) -> usize {
        let stated = self
            .document
            .find(section, count.name)
            .and_then(|it| leading_integer(self.document.value(it).trim()));
        let place = stated.map_or(0, |(count, _)| count.clamp(0, 999) as usize) + 1;
        self.set(section, count.name, place as i32, None);
        match self.document.find(section, count.name).filter(|_| place == 1) {
            Some(count) => self.set(section, &member.spelled(place), number as i32, Some(count)),
            None => self.set_text(section, &member.spelled(place), &number.to_string()),
        }
        place
    }

    /// Adds a section after the section `after`, else after the last.
    pub fn add_section(&mut self, name: &str, entries: &[(String, String)], after: Option<usize>) {
        let last = self.document.headers.last().map_or(0, |header| header.section);
        let line = self.last_line(after.unwrap_or(last), None);
        let entries = entries.iter().map(|(key, value)| format!("{key}={value}"));
        for text in [String::new(), format!("[{name}]")].into_iter().chain(entries) {
            self.patch.insert_section_line(line, &text);
        }
    }

    /// Returns the line of `entry`, or else the last line of a section.
    fn last_line(&self, section: usize, entry: Option<usize>) -> u32 {
        let last = entry.or_else(|| self.document.entries_of(section).last());
        last.map_or(self.document.first_header(section).line, |entry| self.document.entries[entry].line)
    }

    pub fn rename_section(&mut self, section: usize, name: &str) {
        for &header in &self.document.sections[section].headers {
            self.patch.replace(self.document.headers[header].name, name);
        }
    }

    /// Removes a section from its header to its last entry, and one blank line. Comments around it stay, since they
    /// may head a whole group.
    pub fn remove_section(&mut self, section: usize) {
        let document = self.document;
        let is_blank =
            |line: u32| (1..=document.line_count()).contains(&line) && document.line(line).range().is_empty();
        for header in document.sections[section].headers.iter().map(|&header| &document.headers[header]) {
            let last =
                header.entries.clone().last().map_or(header.line, |entry| document.entries[entry].line);
            let span =
                Span { start: document.whole_line(header.line).start, end: document.whole_line(last).end };
            self.patch.replace(span, "");
            if let Some(blank) = [header.line - 1, last + 1].into_iter().find(|&line| is_blank(line)) {
                self.patch.remove_line(blank);
            }
        }
    }
}
