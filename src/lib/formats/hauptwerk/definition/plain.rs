//! This is a short cut for the rows that make up nearly all of a file, which hold tags and text but no entity,
//! comment or attribute. Any other row is left to the XML parser.

use memchr::{memchr, memchr2};

use super::table::Rows;

/// Reads whole plain rows from the start of `bytes`, and returns how many bytes and rows that took.
pub(super) fn read_rows(bytes: &[u8], rows: &mut dyn Rows) -> (usize, usize) {
    let mut rest = bytes;
    let mut count = 0;
    while let Some((name, cells)) = opening(rest.trim_ascii_start()) {
        // Tables are the only elements that are sure to have attributes.
        if name.iter().any(|&byte| byte.is_ascii_whitespace() || byte == b'/') {
            break;
        }
        rows.begin();
        let Some(after) = read_cells(cells, rows).and_then(|end| closing(end, name)) else {
            rows.discard();
            break;
        };
        (rest, count) = (after, count + 1);
    }
    (bytes.len() - rest.len(), count)
}

/// Reads the cells of one row, and returns what follows the last of them.
fn read_cells<'a>(mut rest: &'a [u8], rows: &mut dyn Rows) -> Option<&'a [u8]> {
    loop {
        rest = rest.trim_ascii_start();
        let Some((tag, content)) = opening(rest) else { return Some(rest) };
        if tag.ends_with(b"/") {
            rest = content;
            continue;
        }
        let (text, end) = content.split_at(text_length(content)?);
        rest = closing(end, tag)?;
        if !text.is_empty() && !rows.set(tag, text) {
            return None;
        }
    }
}

/// Returns what stands in a start tag, and what follows it.
fn opening(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let [b'<', b'A'..=b'Z' | b'a'..=b'z' | b'_', rest @ ..] = bytes else { return None };
    let end = 2 + if rest.first() == Some(&b'>') { 0 } else { memchr(b'>', rest)? };
    Some((&bytes[1..end], &bytes[end + 1..]))
}

fn text_length(content: &[u8]) -> Option<usize> {
    if content.first() == Some(&b'<') { Some(0) } else { memchr2(b'<', b'&', content) }
}

/// Returns what follows the end tag of `name`.
fn closing<'a>(bytes: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    match (bytes, name) {
        ([b'<', b'/', letter, b'>', rest @ ..], [code]) if letter == code => Some(rest),
        _ => bytes.strip_prefix(b"</")?.strip_prefix(name)?.strip_prefix(b">"),
    }
}
