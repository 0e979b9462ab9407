//! This writer sets keys and renames sections in the style that the file already has.

use std::fmt::Display;

use crate::error::ParseError;
use crate::formats::odf::document::{Document, Patch, Span};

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
            None => {
                let last = after.or_else(|| self.document.entries_of(section).last());
                let line = last.map_or(self.document.first_header(section).line, |entry| {
                    self.document.entries[entry].line
                });
                self.patch.insert_after(line, &format!("{key}={number}"));
            }
        }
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
