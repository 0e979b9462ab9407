//! Writes a new organ file, section by section.
#![allow(dead_code, reason = "for writers of whole organs")]

use std::fmt::Display;

use super::{Document, Encoding};
use crate::error::Fault;

/// Collects lines in the order given. The format has no quoting, so in a value `;` becomes `,` and a
/// control character a space.
#[derive(Default)]
pub(crate) struct Builder {
    text: String,
}

impl Builder {
    pub fn comment(&mut self, text: &str) -> &mut Self {
        text.lines().for_each(|line| self.text.extend(["; ", line, "\n"]));
        self
    }

    pub fn section(&mut self, name: impl Display) -> &mut Self {
        let gap = if self.text.is_empty() { "" } else { "\n" };
        self.text += &format!("{gap}[{name}]\n");
        self
    }

    pub fn entry(&mut self, key: impl Display, value: impl Display) -> &mut Self {
        let value = value.to_string().replace(';', ",").replace(char::is_control, " ");
        self.text += &format!("{key}={value}\n");
        self
    }

    pub fn flag(&mut self, key: impl Display, value: bool) -> &mut Self {
        self.entry(key, if value { 'Y' } else { 'N' })
    }

    pub fn finish(self, encoding: Encoding) -> Result<Document, Fault> {
        Document::from_text(self.text, encoding)
    }
}
