//! A patch changes parts of a document, and leaves every other byte alone.

use super::{Document, Span};
use crate::error::ParseError;

pub(crate) struct Patch<'a> {
    document: &'a Document,
    changes: Vec<(Span, String)>,
    /// These are the lines of new sections, which must follow any new keys at the same place.
    section_lines: Vec<(Span, String)>,
}

impl<'a> Patch<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self { document, changes: Vec::new(), section_lines: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.section_lines.is_empty()
    }

    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        let text = text.into();
        if self.document.slice(span) != text {
            self.changes.push((span, text));
        }
    }

    pub fn remove_line(&mut self, line: u32) {
        self.replace(self.document.whole_line(line), "");
    }

    /// Removes an entry, and the earlier ones for its key, which would otherwise count again.
    pub fn remove_entry(&mut self, entry: usize) {
        let document = self.document;
        document.with_earlier(entry).for_each(|entry| self.remove_line(document.entries[entry].line));
    }

    pub fn rename_entry(&mut self, entry: usize, key: &str) {
        let document = self.document;
        if !document.key(entry).eq_ignore_ascii_case(key) {
            document.with_earlier(entry).for_each(|entry| self.replace(document.entries[entry].key(), key));
        }
    }

    /// Adds a line, with the same line ending as its neighbour.
    pub fn insert_after(&mut self, line: u32, text: &str) {
        self.changes.push(self.insertion(line, text));
    }

    /// Adds a line of a new section.
    pub fn insert_section_line(&mut self, line: u32, text: &str) {
        self.section_lines.push(self.insertion(line, text));
    }

    fn insertion(&self, line: u32, text: &str) -> (Span, String) {
        let document = self.document;
        let ending =
            |line| document.slice(Span { start: document.line(line).end, ..document.whole_line(line) });
        let end = document.whole_line(line).end;
        let text = match ending(line) {
            "" => [if ending(1).is_empty() { "\n" } else { ending(1) }, text].concat(),
            ending => [text, ending].concat(),
        };
        (Span { start: end, end }, text)
    }

    /// Returns the changed document. Of changes that overlap, the one that starts first and reaches furthest counts.
    pub fn apply(mut self) -> Result<Document, ParseError> {
        self.changes.append(&mut self.section_lines);
        self.changes.sort_by_key(|(span, _)| (span.start, span.start != span.end, !span.end));
        let old = self.document.text();
        let mut done = 0;
        let mut text = String::with_capacity(old.len());
        for (span, new) in &self.changes {
            if let Some(kept) = old.get(done..span.start as usize) {
                text.extend([kept, new]);
                done = span.end as usize;
            }
        }
        text.push_str(&old[done..]);
        self.document.with_text(text)
    }
}
