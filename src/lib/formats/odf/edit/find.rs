//! This file finds a text in an organ file.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use crate::formats::odf::sample_set;
use crate::{Result, names, text};

/// These are the headers and entries of an organ file that hold a text. They display as one line each, and serialize to
/// the documented JSON.
#[derive(Debug, Serialize)]
pub struct Matches {
    matches: Vec<Match>,
}

#[derive(Debug, Serialize)]
struct Match {
    line: u32,
    section: String,
    /// A header has neither a key nor a value.
    key: Option<String>,
    value: Option<String>,
}

/// Finds `wanted` in the headers, keys and values of an organ file or a package's organ, in any letter case.
pub fn find(path: &Path, wanted: &str) -> Result<Matches> {
    let (document, ..) = sample_set::open(path)?;
    let wanted = text::caseless(wanted);
    let holds_it = |line: u32| text::caseless(document.slice(document.content(line))).contains(&wanted);
    let mut matches = Vec::new();
    for header in &document.headers {
        let found = |line, entry: Option<usize>| Match {
            line,
            section: document.slice(header.name).to_owned(),
            key: entry.map(|it| document.key(it).to_owned()),
            value: entry.map(|it| document.value(it).trim_end().to_owned()),
        };
        let entries = header.entries.clone().map(|entry| (document.entries[entry].line, Some(entry)));
        let lines = [(header.line, None)].into_iter().chain(entries);
        matches.extend(lines.filter(|(line, _)| holds_it(*line)).map(|(line, entry)| found(line, entry)));
    }
    Ok(Matches { matches })
}

impl Matches {
    /// Returns whether the text was found nowhere.
    pub fn is_empty(&self) -> bool {
        self.matches.is_empty()
    }
}

impl fmt::Display for Matches {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.matches.iter().try_for_each(|Match { line, section, key, value }| {
            let entry = key.as_ref().zip(value.as_ref()).map(|(key, value)| format!(" {key}={value}"));
            writeln!(
                out,
                "{line}: {}",
                names::within_line(&format!("[{section}]{}", entry.unwrap_or_default()))
            )
        })
    }
}
