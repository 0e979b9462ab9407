//! This module carries names from files and from the command line to every output without harm and without loss.
//!
//! On Unix a file's name is bytes, which need not be UTF-8, while many options are text. [`path_to_text`] and
//! [`text_to_path`] convert between the two exactly. [`one_line`] and [`to_json`] keep a name from steering a terminal
//! or a CI runner.

use std::path::{Path, PathBuf};

/// A byte that is not UTF-8 is held in text as this character plus the byte. These are the last private-use
/// characters of Unicode.
const BYTE_BASE: u32 = 0x10_FE00;
/// Python's `os.fsdecode` holds such a byte as this code plus the byte (PEP 383), and JSON can spell that.
const JSON_BYTE_BASE: u32 = 0xDC00;
/// GitHub's runner obeys this older form of a command anywhere in a line.
const OLD_COMMAND: &str = "##[";

fn held_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(BYTE_BASE)?).ok().filter(|byte| !byte.is_ascii())
}

/// Returns a path as text, in the form that [`InstrumentOptions`](crate::InstrumentOptions) take. A path that is
/// UTF-8 stays as it is, and each other byte becomes a private-use character.
///
/// ```
/// use windchest::names::{path_to_text, text_to_path};
///
/// assert_eq!(path_to_text("organs/Flöte.sfz"), "organs/Flöte.sfz");
/// assert_eq!(text_to_path(&path_to_text("a.sfz")), std::path::Path::new("a.sfz"));
/// ```
pub fn path_to_text(path: impl AsRef<Path>) -> String {
    let mut text = String::new();
    for chunk in path.as_ref().as_os_str().as_encoded_bytes().utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().filter_map(|&byte| char::from_u32(BYTE_BASE + u32::from(byte))));
    }
    text
}

/// Returns the path that [`path_to_text`] turned into `text`.
pub fn text_to_path(text: &str) -> PathBuf {
    #[cfg(unix)]
    {
        let mut bytes = Vec::with_capacity(text.len());
        for c in text.chars() {
            match held_byte(c) {
                Some(byte) => bytes.push(byte),
                None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
    }
    #[cfg(not(unix))]
    text.into()
}

/// Returns whether a character is a control, a line separator, or a mark that reorders a line on the screen.
fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Returns text that is safe to print within a line. Whatever would end the line or steer a terminal becomes `�`.
pub(crate) fn within_line(text: &str) -> String {
    let is_unprintable = |c| is_active(c) || held_byte(c).is_some();
    text.replace('\t', " ").replace(is_unprintable, "\u{fffd}").replace(OLD_COMMAND, "##\u{fffd}")
}

/// Returns text that is safe to print as one line. Whatever would end the line, steer a terminal or make the line a
/// command to GitHub's runner becomes `�`.
pub fn one_line(text: &str) -> String {
    let line = within_line(text);
    if line.trim_start().starts_with("::") { line.replacen("::", "\u{fffd}:", 1) } else { line }
}

/// Returns JSON on one line that is safe to print, and whose strings decode to exactly what they held.
///
/// A byte of a path that is not UTF-8 (see [`path_to_text`]) is written as an escape from `\udc80` to `\udcff`, which
/// Python opens as that file.
pub fn to_json(value: &impl serde::Serialize) -> std::io::Result<String> {
    let plain = serde_json::to_string(value)?.replace(OLD_COMMAND, "##\\u005b");
    let mut escaped = String::with_capacity(plain.len());
    for c in plain.chars() {
        match held_byte(c) {
            Some(byte) => escaped += &format!("\\u{:04x}", JSON_BYTE_BASE + u32::from(byte)),
            None if is_active(c) => escaped += &format!("\\u{:04x}", u32::from(c)),
            None => escaped.push(c),
        }
    }
    Ok(escaped)
}

/// Serializes a path as [`path_to_text`] gives it. Serde's own way fails on a path that is not UTF-8.
pub(crate) fn serialize_path<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path_to_text(path))
}

/// Serializes a path that may be absent, as [`serialize_path`] does.
pub(crate) fn serialize_optional_path<S: serde::Serializer>(
    path: &Option<PathBuf>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&path.as_ref().map(path_to_text), serializer)
}

/// Serializes a list of paths, each as [`serialize_path`] does.
pub(crate) fn serialize_paths<S: serde::Serializer>(
    paths: &[PathBuf],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(path_to_text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn a_latin_1_name_survives_the_way_through_text_and_is_escaped_in_json() {
        let path =
            Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"Fl\xf6te \xc3\xa9"));
        assert_eq!(text_to_path(&path_to_text(path)), path);
        assert_eq!(to_json(&path_to_text(path)).unwrap(), r#""Fl\udcf6te é""#);
    }

    #[test]
    fn no_text_can_end_its_line_or_begin_a_command() {
        assert_eq!(one_line("a\n::error::b\u{2028}##[c]"), "a�::error::b�##�c]");
        assert_eq!(one_line("  ::error::b"), "  �:error::b");
    }
}
