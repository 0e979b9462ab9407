//! Each of our own TOML files states its format's version, and this file checks it.

use crate::error::ParseError;

pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// Reads a TOML file of ours, which states a `version` up to `newest`.
pub(crate) fn parse_toml<T: serde::de::DeserializeOwned>(
    text: &str,
    newest: i64,
    version: impl Fn(&T) -> i64,
) -> Result<T, ParseError> {
    let parsed: Result<T, toml::de::Error> = toml::from_str(text);
    // A later version's new keys should be reported as that, not as unknown.
    let stated = match &parsed {
        Ok(file) => Some(version(file)),
        Err(_) => text.parse::<toml::Table>().ok().and_then(|table| table.get("version")?.as_integer()),
    };
    if let Some(version) = stated.filter(|version| !(1..=newest).contains(version)) {
        return Err(ParseError::whole(format!(
            "its format is version {version}; this windchest reads up to {newest}"
        )));
    }
    parsed.map_err(|error| match error.span() {
        Some(span) => ParseError::at_line(line_of(text, span.start), error.message()),
        None => ParseError::whole(error.message()),
    })
}
