//! This file writes a new organ file, section by section.

use std::fmt::{Display, Write};

use super::{Document, TextEncoding};
use crate::error::ParseError;

/// A builder collects lines in the order given. The format has no quoting, so in a value `;` becomes `,` and a
/// control character a space.
#[derive(Default)]
pub(crate) struct Builder {
    text: String,
    prefix: String,
}

fn add(text: &mut String, item: impl Display) {
    // Writing to a string cannot fail.
    let _ = write!(text, "{item}");
}

impl Builder {
    pub fn comment(&mut self, text: &str) -> &mut Self {
        self.text.extend(["; ", &text.replace(char::is_control, " "), "\n"]);
        self
    }

    /// Adds a comment that stands out, above a group of sections.
    pub fn heading(&mut self, title: &str) -> &mut Self {
        self.text.push('\n');
        self.comment(&format!("==== {title} ===="))
    }

    pub fn section(&mut self, name: impl Display) -> &mut Self {
        add(&mut self.text, format_args!("\n[{name}]\n"));
        self.within("")
    }

    /// Puts `prefix` before each key until the next section, so that `Pipe001` makes `Gain` into `Pipe001Gain`.
    pub fn within(&mut self, prefix: impl Display) -> &mut Self {
        self.prefix.clear();
        add(&mut self.prefix, prefix);
        self
    }

    pub fn entry(&mut self, key: impl Display, value: impl Display) -> &mut Self {
        self.text += &self.prefix;
        add(&mut self.text, key);
        self.text.push('=');
        let start = self.text.len();
        add(&mut self.text, value);
        // Without an early exit, this loop is vectorized.
        let bytes = self.text[start..].bytes();
        if bytes.fold(false, |any, byte| any | (byte == b';') | !(b' '..=b'~').contains(&byte)) {
            let value = self.text.split_off(start);
            self.text += &value.replace(';', ",").replace(char::is_control, " ");
        }
        self.text.push('\n');
        self
    }

    /// Adds an entry, unless it has its default value.
    pub fn unless<T: Display + PartialEq>(&mut self, key: &str, value: T, default: T) -> &mut Self {
        if value == default { self } else { self.entry(key, value) }
    }

    pub fn flag(&mut self, key: impl Display, value: bool) -> &mut Self {
        self.entry(key, if value { 'Y' } else { 'N' })
    }

    /// Adds a count, followed by the entries `stem001` and on.
    pub fn list(
        &mut self,
        count: &str,
        stem: &str,
        items: impl ExactSizeIterator<Item: Display>,
    ) -> &mut Self {
        self.entry(count, items.len());
        for (place, item) in (1..).zip(items) {
            self.entry(format_args!("{stem}{place:03}"), item);
        }
        self
    }

    /// Adds sections that were written with another builder.
    pub fn append(&mut self, other: Self) -> &mut Self {
        self.text += &other.text;
        self
    }

    pub fn finish(self, encoding: TextEncoding) -> Result<Document, ParseError> {
        Document::from_text(self.text, encoding)
    }
}
