//! This file turns the text of an entry into a value of its key's type.
//!
//! Every getter gives `None` for a value that is faulty, and has then reported it.

use super::reader::{Found, Reader};
use crate::formats::odf::diagnostic::{Code, Diagnostic, shortened};
use crate::formats::odf::keys::{Ask, Key, Type};
use crate::text;

const SIZES: [&str; 4] = ["SMALL", "MEDIUM", "MEDIUM LARGE", "LARGE"];
const FONT_SIZES: [&str; 3] = ["SMALL", "NORMAL", "LARGE"];
const FONT_POINTS: [i32; 3] = [6, 7, 10];
const COLOURS: [(&str, i32); 17] = [
    ("BLACK", 0x000000),
    ("WHITE", 0xFFFFFF),
    ("BROWN", 0xA52A2A),
    ("LIGHT GREY", 0xC0C0C0),
    ("DARK GREY", 0x808080),
    ("BLUE", 0x0000FF),
    ("GREEN", 0x00FF00),
    ("CYAN", 0x00FFFF),
    ("RED", 0xFF0000),
    ("MAGENTA", 0xFF00FF),
    ("YELLOW", 0xFFFF00),
    ("DARK BLUE", 0x000080),
    ("DARK GREEN", 0x008000),
    ("DARK CYAN", 0x008080),
    ("DARK RED", 0x800000),
    ("DARK MAGENTA", 0x800080),
    ("DARK YELLOW", 0x808000),
];
/// This release of GrandOrgue began to forgive blanks and odd forms in numbers.
const LENIENT_NUMBERS: &str = "3.17.0";

/// Returns the whole number that a text starts with, and the rest.
pub(crate) fn leading_integer(text: &str) -> Option<(i32, &str)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let digits = unsigned.bytes().take_while(u8::is_ascii_digit).count();
    let add = |sum: i32, digit: u8| sum.saturating_mul(10).saturating_add(i32::from(digit - b'0'));
    let size = unsigned.bytes().take(digits).fold(0, add);
    (digits > 0).then(|| (if text.starts_with('-') { -size } else { size }, &unsigned[digits..]))
}

/// Returns the number that a text starts with, or else 0, and whether that is all of the text. A comma stands for the
/// point.
pub(crate) fn leading_float(text: &str) -> (f64, bool) {
    const MAX_LENGTH: usize = 64;
    let pointed = text.contains(',').then(|| text.replacen(',', ".", 1));
    let text = pointed.as_deref().unwrap_or(text);
    let length = text.bytes().take(MAX_LENGTH).take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
    let parsed = (1..=length).rev().find_map(|end| Some((text[..end].parse().ok()?, end == text.len())));
    parsed.unwrap_or((0.0, false))
}

impl<'a> Reader<'a> {
    /// Reads a whole number, a flag as 0 or 1, the index of a choice, or a colour as `0xRRGGBB`. An absent key gives
    /// the table's default.
    pub fn int(&mut self, ask: impl Into<Ask>) -> Option<i32> {
        let ask = ask.into();
        let default = ask.key.default.and_then(|default| self.bound(default));
        self.int_or(ask, default)
    }

    pub fn int_or(&mut self, ask: impl Into<Ask>, default: Option<i32>) -> Option<i32> {
        let ask = ask.into();
        let value = match self.look_up(ask, true) {
            Found::Entry(entry) => self.parse(entry, ask.key),
            Found::Absent => default,
            Found::Unknown => None,
        };
        if let Some(limit) = ask.key.sets {
            self.set_limit(limit, value);
        }
        value
    }

    /// Reads a whole number for the model, where a faulty value no longer matters and 0 stands in for it.
    pub fn unsigned(&mut self, ask: impl Into<Ask>) -> u32 {
        self.int(ask).map_or(0, |value| value.max(0) as u32)
    }

    /// Reads a number that counts from 1, and returns it as an index from 0.
    pub fn index(&mut self, ask: impl Into<Ask>) -> Option<usize> {
        usize::try_from(self.int(ask)? - 1).ok()
    }

    /// Reads a number for which -1 means none.
    pub fn optional(&mut self, ask: impl Into<Ask>) -> Option<u32> {
        u32::try_from(self.int(ask)?).ok()
    }

    pub fn flag(&mut self, ask: impl Into<Ask>) -> Option<bool> {
        self.int(ask).map(|value| value == 1)
    }

    pub fn is_yes(&mut self, ask: impl Into<Ask>) -> bool {
        self.flag(ask) == Some(true)
    }

    pub fn flag_or(&mut self, key: &'static Key, default: bool) -> bool {
        self.int_or(key, Some(default.into())).map_or(default, |value| value == 1)
    }

    /// Reads a decimal number. An absent or faulty one gives the table's default.
    pub fn float(&mut self, key: &'static Key) -> Option<f64> {
        let default = key.default.map(|default| f64::from(default.constant));
        let Found::Entry(entry) = self.look_up(key.into(), true) else { return default };
        let text = self.document.value(entry).trim_ascii();
        let (value, is_whole) = leading_float(text);
        if !self.is_in_range(entry, key, value) {
            return default;
        }
        if !is_whole {
            self.sloppy(entry, format!("is read as {value}"), None);
            self.refused_before(entry, "text in a number");
        } else if text.contains(',') {
            self.sloppy(entry, "has a comma for the decimal point".into(), Some(text.replace(',', ".")));
        } else if text.contains(['e', 'E']) || text.trim_start_matches(['-', '+']).starts_with('.') {
            self.refused_before(entry, "this form of a number");
        }
        Some(value)
    }

    /// Reads a text, and returns it with its entry if it is there.
    pub fn text_entry(&mut self, ask: impl Into<Ask>) -> Option<(&'a str, usize)> {
        let ask = ask.into();
        let Found::Entry(entry) = self.look_up(ask, false) else { return None };
        let document = self.document;
        let text = self.document.value(entry);
        let trimmed = text.trim_ascii_end();
        let text = match ask.key.kind {
            Type::Name if trimmed.is_empty() => {
                self.report(entry, Code::UntidyText, "the name is empty");
                trimmed
            }
            Type::Name => trimmed,
            Type::Trimmed if text.ends_with(' ') => {
                let finding = Diagnostic::new(Code::UntidyText, "the value ends with a space");
                self.findings
                    .add(finding.at_value(document, entry).repair(document.entries[entry].value(), trimmed));
                trimmed
            }
            _ => text,
        };
        Some((text, entry))
    }

    pub fn text(&mut self, key: &'static Key) -> String {
        self.text_entry(key).map_or_else(String::new, |(text, _)| text.to_owned())
    }

    /// Checks keys whose values nothing needs.
    pub fn check(&mut self, keys: &[&'static Key]) {
        for &key in keys {
            match key.kind {
                Type::Text | Type::Name | Type::Trimmed => _ = self.text_entry(key),
                Type::Float => _ = self.float(key),
                _ => _ = self.int(key),
            }
        }
    }

    fn parse(&mut self, entry: usize, key: &'static Key) -> Option<i32> {
        let text = self.document.value(entry).trim_ascii();
        let word = |words: &[&str]| words.iter().position(|word| word.eq_ignore_ascii_case(text));
        match key.kind {
            Type::Flag => self.parse_flag(entry, text),
            Type::Choice(words) => match words.iter().position(|word| *word == text) {
                Some(index) => Some(index as i32),
                None => self.bad_word(entry, "one of its choices", words),
            },
            Type::Colour => {
                let names = COLOURS.map(|(name, _)| name);
                let digits = text.strip_prefix('#').filter(|it| it.len() == 6 && !it.starts_with(['+', '-']));
                (word(&names).map(|index| COLOURS[index].1))
                    .or_else(|| i32::from_str_radix(digits?, 16).ok())
                    .or_else(|| self.bad_word(entry, "a known colour or #RRGGBB", &names))
            }
            Type::Size(pixels) => match word(&SIZES) {
                Some(index) => Some(pixels[index]),
                None => self.parse_size(entry, text, &SIZES, [100, 32_000, 4000]),
            },
            Type::FontSize => match word(&FONT_SIZES) {
                Some(index) => Some(FONT_POINTS[index]),
                None => self.parse_size(entry, text, &FONT_SIZES, [1, 50, 50]),
            },
            _ => self.parse_integer(entry, key, text),
        }
    }

    fn parse_flag(&mut self, entry: usize, text: &str) -> Option<i32> {
        let letter = text.chars().next()?.to_ascii_uppercase();
        if !matches!(letter, 'Y' | 'N') {
            return self.bad_word(entry, "Y or N", &[]);
        }
        if text.len() > 1 {
            let is_plain = ["yes", "no"].iter().any(|word| word.eq_ignore_ascii_case(text));
            self.sloppy(entry, format!("is read as {letter}"), is_plain.then(|| letter.into()));
        }
        Some((letter == 'Y').into())
    }

    fn parse_integer(&mut self, entry: usize, key: &'static Key, text: &str) -> Option<i32> {
        let Some((value, rest)) = leading_integer(text) else {
            return self.bad_word(entry, "a whole number", &[]);
        };
        if !self.is_in_range(entry, key, value.into()) {
            return None;
        }
        if !rest.is_empty() {
            let is_zeros =
                rest.strip_prefix('.').is_some_and(|zeros| zeros.bytes().all(|digit| digit == b'0'));
            self.sloppy(entry, format!("is read as {value}"), is_zeros.then(|| value.to_string()));
        }
        Some(value)
    }

    fn parse_size(
        &mut self,
        entry: usize,
        text: &str,
        words: &[&str],
        [min, max, old_max]: [i32; 3],
    ) -> Option<i32> {
        let Some((value, rest)) =
            leading_integer(text).filter(|_| text.starts_with(|c: char| c.is_ascii_digit()))
        else {
            return self.bad_word(entry, "a number or a named size", words);
        };
        if !rest.is_empty() {
            self.sloppy(entry, format!("is read as {value}"), None);
            self.refused_before(entry, "text in a size");
        }
        if !(min..=max).contains(&value) {
            self.sloppy(entry, format!("is outside the intended range of {min} to {max}"), None);
        }
        if !(min..=old_max).contains(&value) {
            self.refused_before(entry, &format!("a size outside {min} to {old_max}"));
        }
        Some(value)
    }

    #[cold]
    pub fn bad_word(&mut self, entry: usize, wanted: &str, words: &[&str]) -> Option<i32> {
        let document = self.document;
        let text = self.document.value(entry).trim_ascii();
        let mut finding = Diagnostic::new(Code::BadValue, format!("{} is not {wanted}", self.quoted(entry)));
        if let Some(help) = text::suggestion(&shortened(text), words).strip_prefix("; ") {
            finding = finding.help(help);
        }
        if let Some(word) = words.iter().find(|word| word.eq_ignore_ascii_case(text)) {
            finding = finding.repair(document.entries[entry].value(), *word);
        }
        self.findings.add(finding.at_value(document, entry));
        None
    }

    fn sloppy(&mut self, entry: usize, reading: String, repair: Option<String>) {
        let mut finding = Diagnostic::new(Code::SloppyValue, format!("{} {reading}", self.quoted(entry)));
        if let Some(text) = repair {
            finding =
                finding.help(format!("write {text}")).repair(self.document.entries[entry].value(), text);
        }
        self.findings.add(finding.at_value(self.document, entry));
    }

    pub(super) fn refused_before(&mut self, entry: usize, feature: &str) {
        self.newer(entry, feature.into(), LENIENT_NUMBERS, Code::RefusedByTarget);
    }

    /// Returns an entry as `Key=value`, for a message.
    pub fn quoted(&self, entry: usize) -> String {
        format!("{}={}", self.document.key(entry), shortened(self.document.value(entry).trim_ascii()))
    }
}
