//! This file sets, removes and rewrites single values.

use super::draft::{Draft, Entry};
use super::writer::Writer;
use crate::error::ParseError;
use crate::formats::odf::Document;
use crate::formats::odf::read::leading_integer;
use crate::text;

/// These are the lists whose length follows their keys. Each has the start and the end of a member's key, around its
/// number, and the key of its count.
const LISTS: [(&str, &str, &str); 5] = [
    ("Pipe", "", "NumberOfLogicalPipes"),
    ("Attack", "", "AttackCount"),
    ("Release", "", "ReleaseCount"),
    ("Loop", "End", "LoopCount"),
    ("Rank", "", "NumberOfRanks"),
];

/// This is a member of one of the [`LISTS`].
struct Member {
    /// All keys about the member start so.
    prefix: String,
    number: i32,
    count_key: String,
}

impl Member {
    fn of(key: &str) -> Option<Self> {
        LISTS.iter().find_map(|(stem, end, count)| {
            let prefix = key.strip_suffix(end)?;
            let (start, digits) = prefix.split_at_checked(prefix.len().checked_sub(3)?)?;
            let count_key = format!("{}{count}", start.strip_suffix(stem)?);
            Some(Self { prefix: prefix.to_owned(), number: digits.parse().ok()?, count_key })
        })
    }

    fn count(&self, document: &Document, section: usize) -> i32 {
        let stated =
            document.find(section, &self.count_key).and_then(|it| leading_integer(document.value(it).trim()));
        stated.map_or(0, |(count, _)| count)
    }
}

/// Refuses a text that an organ file cannot hold as one value.
fn check_value(value: &str) -> Result<(), ParseError> {
    match value.chars().find(|&it| it == ';' || it.is_control()) {
        Some(';') => Err(ParseError::whole(format!("'{value}' holds a ;, which would start a comment"))),
        Some(_) => {
            Err(ParseError::whole(format!("{value:?} holds a line break or another control character")))
        }
        None => Ok(()),
    }
}

impl Draft<'_> {
    fn change(
        &mut self,
        write: impl FnOnce(&mut Writer<'_>) -> Result<(), ParseError>,
    ) -> Result<(), ParseError> {
        let mut writer = Writer::new(&self.document);
        write(&mut writer)?;
        self.document = writer.finish()?.0;
        Ok(())
    }

    /// Sets keys of a section. A pipe, attack, release, loop or rank beyond the end of its list makes the list longer.
    pub fn set(&mut self, name: &str, entries: &[Entry]) -> Result<(), ParseError> {
        for (key, value) in entries {
            check_value(value)?;
            if key.is_empty() || !key.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_') {
                return Err(ParseError::whole(format!(
                    "'{key}' is no key: a key has only letters, digits and _"
                )));
            }
            self.change(|writer| {
                let section = super::links::find_section(writer.document, name)?;
                if let Some(member) =
                    Member::of(key).filter(|it| it.number > it.count(writer.document, section))
                {
                    writer.set_text(section, &member.count_key, &member.number.to_string());
                }
                writer.set_text(section, key, value);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Removes keys of a section. The last member of a list takes its other keys along, and makes the list shorter.
    pub fn unset(&mut self, name: &str, keys: &[String]) -> Result<(), ParseError> {
        let mut keys: Vec<&String> = keys.iter().collect();
        // A list can lose several members only from its end.
        keys.sort_by_key(|key| Member::of(key).map(|member| -member.number));
        keys.dedup();
        for key in keys {
            self.change(|writer| {
                let document = writer.document;
                let section = super::links::find_section(document, name)?;
                let entry = document.find(section, key).ok_or_else(|| {
                    let hint = text::suggestion(key, document.entries_of(section).map(|it| document.key(it)));
                    let line = document.first_header(section).line as usize;
                    ParseError::at_line(
                        line,
                        format!("[{}] has no key {key}{hint}", document.section_name(section)),
                    )
                })?;
                writer.patch.remove_entry(entry);
                if let Some(last) =
                    Member::of(document.key(entry)).filter(|it| it.number == it.count(document, section))
                {
                    let own =
                        document.entries_of(section).filter(|&it| document.key(it).starts_with(&last.prefix));
                    own.for_each(|it| writer.patch.remove_entry(it));
                    writer.set(section, &last.count_key, last.number - 1, None);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Replaces a text in the values of the named sections, or of all. Keys and comments stay as they are.
    pub fn replace_text(&mut self, old: &str, new: &str, names: &[String]) -> Result<(), ParseError> {
        check_value(new)?;
        self.change(|writer| {
            let document = writer.document;
            let named = names.iter().map(|name| super::links::find_section(document, name));
            let sections = named.collect::<Result<Vec<_>, _>>()?;
            let is_within =
                |&entry: &usize| sections.is_empty() || sections.contains(&document.header_of(entry).section);
            let entries: Vec<usize> = (0..document.entries.len()).filter(is_within).collect();
            let holding: Vec<usize> =
                entries.iter().copied().filter(|&it| document.value(it).contains(old)).collect();
            if holding.is_empty() || old.is_empty() {
                let in_other_case =
                    entries.iter().any(|&it| document.value(it).to_lowercase().contains(&old.to_lowercase()));
                let hint = if in_other_case && !old.is_empty() { " in this letter case" } else { "" };
                return Err(ParseError::whole(format!("no value holds '{old}'{hint}")));
            }
            holding.into_iter().for_each(|it| writer.set_value(it, document.value(it).replace(old, new)));
            Ok(())
        })
    }
}

/// Returns the number in a key that has the `pattern` of a list's member, such as `Stop#`.
pub(super) fn entry_number(key: &str, pattern: &str) -> Option<usize> {
    let stem = pattern.strip_suffix('#')?;
    let (start, digits) = key.split_at_checked(stem.len())?;
    digits.parse().ok().filter(|_| start.eq_ignore_ascii_case(stem))
}
