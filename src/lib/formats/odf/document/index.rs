//! This file splits an organ file's text into lines, headers and entries.

use std::hash::{BuildHasher, Hasher};
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Document, Flaw, Header, KeyLine, SIZE_LIMIT, Section, Span, TextEncoding};
use crate::error::ParseError;
use crate::files::MIB;

/// A file may have this many lines, which is about thirty times the longest file known.
const LINE_LIMIT: usize = 4_000_000;

/// Returns a hash that is the same for names that differ only in letter case.
#[inline]
pub(super) fn hash(hasher: &DefaultHashBuilder, name: &str) -> u64 {
    const LOWER_CASE_BITS: u128 = u128::from_ne_bytes([0x20; 16]);
    let mut state = hasher.build_hasher();
    let bytes = name.as_bytes();
    for words in bytes.as_chunks::<16>().0 {
        state.write_u128(u128::from_le_bytes(*words) | LOWER_CASE_BITS);
    }
    let last = match (bytes.last_chunk(), bytes.first_chunk().zip(bytes.last_chunk())) {
        (Some(words), _) => u128::from_le_bytes(*words),
        (None, Some((first, last))) => {
            u128::from(u64::from_le_bytes(*first)) << 64 | u128::from(u64::from_le_bytes(*last))
        }
        (None, None) => bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)).into(),
    };
    state.write_u128(last | LOWER_CASE_BITS);
    state.finish()
}

pub(super) fn build(text: String, encoding: TextEncoding) -> Result<Document, ParseError> {
    // Decoding at most doubles a file, and offsets must fit 32 bits.
    if text.len() as u64 > 2 * SIZE_LIMIT {
        return Err(ParseError::whole(format!("larger than the limit of {} MiB", SIZE_LIMIT / MIB)));
    }
    let has_cr_lines = !text.trim_end().contains('\n') && text.trim_end().contains('\r');
    let ends = memchr::memchr_iter(if has_cr_lines { b'\r' } else { b'\n' }, text.as_bytes());
    let starts = std::iter::once(0).chain(ends.map(|end| end + 1)).filter(|&start| start < text.len());
    let line_starts: Vec<u32> = starts.take(LINE_LIMIT + 1).map(|start| start as u32).collect();
    if line_starts.len() > LINE_LIMIT {
        return Err(ParseError::whole(format!("longer than the limit of {LINE_LIMIT} lines")));
    }
    /// A line may be an entry or a whole section, with its indexes and its findings.
    const BYTES_PER_LINE: usize = 160;
    drop(crate::memory::claim(line_starts.len(), BYTES_PER_LINE)?);
    let mut document = Document {
        text,
        encoding,
        is_gzip: false,
        has_cr_lines,
        entries: Vec::with_capacity(line_starts.len()),
        line_starts,
        headers: Vec::new(),
        sections: Vec::new(),
        flaws: Vec::new(),
        commented_lines: Vec::new(),
        by_name: HashTable::new(),
        hasher: DefaultHashBuilder::default(),
    };
    document.read_lines();
    (0..document.headers.len()).for_each(|header| document.join_section(header));
    Ok(document)
}

impl Document {
    /// Returns a line without its comment and the white space before that.
    pub fn content(&self, line: u32) -> Span {
        let span = self.line(line);
        let text = self.slice(span);
        match memchr::memchr(b';', text.as_bytes()) {
            Some(comment) => Span { end: span.start + text[..comment].trim_ascii_end().len() as u32, ..span },
            None => span,
        }
    }

    fn read_lines(&mut self) {
        let mut is_stray = false;
        let comment_from = |text: &str, start: u32| {
            memchr::memchr(b';', &text.as_bytes()[start as usize..]).map_or(u32::MAX, |at| start + at as u32)
        };
        let mut next_comment = comment_from(&self.text, 0);
        for line in 1..=self.line_count() {
            let Span { start, mut end } = self.line(line);
            if next_comment < end {
                next_comment = comment_from(&self.text, end);
                end = self.content(line).end;
                self.commented_lines.extend((start < end).then_some(line));
            }
            let text = &self.text[start as usize..end as usize];
            let flaw = if text.is_empty() {
                None
            } else if text.starts_with('[') && text.len() > 1 {
                let trimmed = text.trim_ascii_end();
                is_stray = !trimmed.ends_with(']');
                if is_stray {
                    Some(Flaw::UnclosedHeader)
                } else {
                    let name = Span { start: start + 1, end: start + trimmed.len() as u32 - 1 };
                    let entries = self.entries.len()..self.entries.len();
                    self.headers.push(Header { line, name, section: 0, entries, first_stray: None });
                    (trimmed.len() < text.len()).then_some(Flaw::BlanksAfterHeader)
                }
            } else {
                match (memchr::memchr(b'=', text.as_bytes()), self.headers.last_mut()) {
                    (None, _) if text.trim_ascii().is_empty() => Some(Flaw::OnlyBlanks),
                    (None, _) if text.trim_ascii().starts_with('[') && text.trim_ascii().ends_with(']') => {
                        is_stray = true;
                        Some(Flaw::IndentedHeader)
                    }
                    (None, _) => Some(Flaw::NoEqualsSign),
                    (Some(0), _) => Some(Flaw::NoKey),
                    (Some(_), None) => (!is_stray).then_some(Flaw::NoSection),
                    (Some(equals), Some(header)) => {
                        if is_stray {
                            header.first_stray.get_or_insert(header.entries.end);
                        }
                        header.entries.end += 1;
                        self.entries.push(KeyLine { line, start, equals: start + equals as u32, end });
                        None
                    }
                }
            };
            self.flaws.extend(flaw.map(|flaw| (line, flaw)));
        }
    }

    fn join_section(&mut self, header: usize) {
        let known = self.section(self.slice(self.headers[header].name));
        let Self { text, headers, sections, by_name, hasher, .. } = self;
        let section = known.unwrap_or(sections.len());
        headers[header].section = section;
        if known.is_some() {
            return sections[section].headers.push(header);
        }
        sections.push(Section { headers: vec![header], keys: OnceLock::new() });
        let hash_of =
            |&section: &u32| hash(hasher, &text[headers[sections[section as usize].headers[0]].name.range()]);
        by_name.insert_unique(hash_of(&(section as u32)), section as u32, hash_of);
    }
}
