//! A document is an organ file as it was written: the whole text, with an index of its sections and entries.
//!
//! Writing a document gives back the bytes that it was read from, or for a gzip file the same content.

mod builder;
mod encoding;
mod index;
mod keys;
mod patch;

use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::ParseError;
pub(crate) use builder::Builder;
pub(crate) use encoding::{SIZE_LIMIT, TextEncoding};
pub(crate) use keys::Endings;
use keys::Keys;
pub(crate) use patch::Patch;

/// A span is a range of byte offsets in a document's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// This is an entry, which is a `key=value` line. It is kept small, since filling fresh memory is much of the time
/// that a check takes.
#[derive(Clone, Copy)]
pub(crate) struct KeyLine {
    pub line: u32,
    start: u32,
    equals: u32,
    end: u32,
}

impl KeyLine {
    pub fn key(self) -> Span {
        Span { start: self.start, end: self.equals }
    }

    /// Returns the place of the value, without the comment after it.
    pub fn value(self) -> Span {
        Span { start: self.equals + 1, end: self.end }
    }
}

/// A header is a `[name]` line.
pub(crate) struct Header {
    pub line: u32,
    pub name: Span,
    /// This is the index of the section that the header opens or continues.
    pub section: usize,
    /// These are the indices of the entries under the header.
    pub entries: Range<usize>,
    /// This is the first of those entries that follows a malformed header.
    first_stray: Option<usize>,
}

/// A section is all that stands under one name, in any letter case.
pub(crate) struct Section {
    pub headers: Vec<usize>,
    keys: OnceLock<Keys>,
}

/// A flaw is what is wrong with a line, whatever the file means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    OnlyBlanks,
    BlanksAfterHeader,
    UnclosedHeader,
    IndentedHeader,
    NoEqualsSign,
    NoKey,
    NoSection,
}

pub(crate) struct Document {
    text: String,
    pub encoding: TextEncoding,
    pub is_gzip: bool,
    /// If this is set, lines end in CR alone, which GrandOrgue takes for no line end.
    pub has_cr_lines: bool,
    line_starts: Vec<u32>,
    pub entries: Vec<KeyLine>,
    pub headers: Vec<Header>,
    pub sections: Vec<Section>,
    /// Each flaw stands here with its line.
    pub flaws: Vec<(u32, Flaw)>,
    /// On these lines, a comment follows other text.
    pub commented_lines: Vec<u32>,
    by_name: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Document {
    /// Decodes and indexes a file. It fails only on a broken gzip or UTF-16 stream, or past a limit.
    pub fn parse(bytes: Vec<u8>) -> Result<Self, ParseError> {
        let is_gzip = encoding::is_gzip(&bytes);
        let bytes = if is_gzip { encoding::inflate(&bytes)? } else { bytes };
        // Decoding at most doubles a file.
        drop(crate::memory::claim(bytes.len(), 2)?);
        let (text, encoding) = encoding::decode(bytes)?;
        Ok(Self { is_gzip, ..Self::from_text(text, encoding)? })
    }

    pub fn from_text(text: String, encoding: TextEncoding) -> Result<Self, ParseError> {
        index::build(text, encoding)
    }

    /// Returns a document with another text, which will be saved in the same way as this one.
    pub fn with_text(&self, text: String) -> Result<Self, ParseError> {
        Ok(Self { is_gzip: self.is_gzip, ..Self::from_text(text, self.encoding)? })
    }

    /// Returns the bytes to save. It fails on a character that the encoding lacks.
    pub fn to_bytes(&self) -> Result<Vec<u8>, ParseError> {
        let bytes = encoding::encode(&self.text, self.encoding)?;
        if self.is_gzip { encoding::deflate(&bytes) } else { Ok(bytes) }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub fn line_count(&self) -> u32 {
        self.line_starts.len() as u32
    }

    /// Returns a line, counted from 1, with its line end.
    #[inline]
    pub fn whole_line(&self, line: u32) -> Span {
        let start =
            |index: u32| self.line_starts.get(index as usize).map_or(self.text.len() as u32, |at| *at);
        Span { start: start(line.saturating_sub(1)), end: start(line) }
    }

    /// Returns a line without its line end.
    #[inline]
    pub fn line(&self, line: u32) -> Span {
        let whole = self.whole_line(line);
        let ending = match self.text.as_bytes()[whole.range()] {
            [.., b'\r', b'\n'] => 2,
            [.., b'\r' | b'\n'] => 1,
            _ => 0,
        };
        Span { end: whole.end - ending, ..whole }
    }

    #[inline]
    pub fn key(&self, entry: usize) -> &str {
        self.slice(self.entries[entry].key())
    }

    #[inline]
    pub fn value(&self, entry: usize) -> &str {
        self.slice(self.entries[entry].value())
    }

    /// Returns the value of every entry in the file's order, without the spaces around it.
    pub fn trimmed_values(&self) -> impl Iterator<Item = &str> {
        (0..self.entries.len()).map(|entry| self.value(entry).trim())
    }

    pub fn header_of(&self, entry: usize) -> &Header {
        &self.headers[self.headers.partition_point(|header| header.entries.end <= entry)]
    }

    /// Returns whether an entry stands under a malformed header, and so in a section that it was not meant for.
    pub fn is_stray(&self, entry: usize) -> bool {
        self.header_of(entry).first_stray.is_some_and(|first| entry >= first)
    }

    pub fn first_header(&self, section: usize) -> &Header {
        &self.headers[self.sections[section].headers[0]]
    }

    pub fn section_name(&self, section: usize) -> &str {
        self.slice(self.first_header(section).name)
    }

    pub fn entries_of(&self, section: usize) -> impl Iterator<Item = usize> {
        self.sections[section].headers.iter().flat_map(|&header| self.headers[header].entries.clone())
    }

    pub fn entry_on_line(&self, line: u32) -> Option<usize> {
        self.entries.binary_search_by_key(&line, |entry| entry.line).ok()
    }

    /// Finds the section of this name, in any letter case.
    pub fn section(&self, name: &str) -> Option<usize> {
        let is_it = |&section: &u32| self.section_name(section as usize).eq_ignore_ascii_case(name);
        self.by_name.find(index::hash(&self.hasher, name), is_it).map(|&section| section as usize)
    }

    /// Returns the value of a key. Both names may be in any letter case.
    pub fn get(&self, section: &str, key: &str) -> Option<&str> {
        Some(self.value(self.find(self.section(section)?, key)?))
    }
}
