//! This file reads and writes LSCP's escapes. Each stands for one byte, and no reply holds a raw control character.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::text;

/// Returns the bytes of quoted text, each with whether it was escaped.
fn unescape(mut raw: &[u8]) -> Vec<(u8, bool)> {
    let mut bytes = Vec::new();
    let digits = |text: &[u8], radix: u32, most: usize| {
        let digits = text.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        digits.fold((0, 0), |(number, count), digit| (number * radix + digit, count + 1))
    };
    while let Some(&first) = raw.first() {
        let (byte, length) = match raw {
            [b'\\', b'x', hex, ..] if hex.is_ascii_hexdigit() => {
                let (number, count) = digits(&raw[2..], 16, 2);
                (number as u8, 2 + count)
            }
            [b'\\', b'0'..=b'7', ..] => {
                let (number, count) = digits(&raw[1..], 8, 3);
                (number as u8, 1 + count)
            }
            [b'\\', letter, ..] => match b"nrftv'\"\\/".iter().position(|known| known == letter) {
                Some(index) => (b"\n\r\x0c\t\x0b'\"\\/"[index], 2),
                None => (first, 1),
            },
            _ => (first, 1),
        };
        bytes.push((byte, length > 1));
        raw = &raw[length..];
    }
    bytes
}

fn plain(bytes: &[(u8, bool)]) -> Vec<u8> {
    bytes.iter().map(|&(byte, _)| byte).collect()
}

pub(crate) fn read_text(raw: &[u8]) -> String {
    text::decode_name(&plain(&unescape(raw))).into_owned()
}

pub(super) fn read_path(raw: &[u8]) -> PathBuf {
    path_from_bytes(plain(&unescape(raw)))
}

pub(crate) fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    text::decode_name(&bytes).into_owned().into()
}

/// Splits a path of the instruments database into its names. Only a slash that is not escaped parts two of them.
pub(super) fn read_names(raw: &[u8]) -> Vec<String> {
    let bytes = unescape(raw);
    let names = bytes.split(|&byte| byte == (b'/', false)).filter(|name| !name.is_empty());
    names.map(|name| text::decode_name(&plain(name)).into_owned()).collect()
}

fn escape(bytes: &[u8], also: &[u8]) -> String {
    let mut escaped = String::new();
    for &byte in bytes {
        if (b' '..=b'~').contains(&byte) && !b"'\"\\".contains(&byte) && !also.contains(&byte) {
            escaped.push(char::from(byte));
        } else {
            let _ = write!(escaped, "\\x{byte:02x}");
        }
    }
    escaped
}

pub(crate) fn text(text: &str) -> String {
    escape(text.as_bytes(), b"")
}

pub(crate) fn path(path: &Path) -> String {
    escape(path.as_os_str().as_encoded_bytes(), b" ")
}

/// Returns a path in quotes, as commands and lists have it.
pub(crate) fn quoted_path(path: &Path) -> String {
    format!("'{}'", escape(path.as_os_str().as_encoded_bytes(), b""))
}

pub(crate) fn quoted(words: &str) -> String {
    format!("'{}'", text(words))
}

/// Escapes a name of the instruments database, where clients expect the short escapes.
pub(crate) fn name(name: &str) -> String {
    let mut escaped = escape(name.as_bytes(), b"/");
    for (long, short) in
        [(r"\x27", r"\'"), (r"\x22", "\\\""), (r"\x0a", r"\n"), (r"\x0d", r"\r"), (r"\x5c", r"\\")]
    {
        escaped = escaped.replace(long, short);
    }
    escaped
}

pub(crate) fn names(names: &[String]) -> String {
    format!("/{}", names.iter().map(|one| name(one)).collect::<Vec<_>>().join("/"))
}
