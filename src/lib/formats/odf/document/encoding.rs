//! This file turns the bytes of an organ file into text, and back.

use std::io::{Read, Write};

use encoding_rs::mem;
use flate2::{Compression, read::MultiGzDecoder, write::GzEncoder};

use crate::error::ParseError;
use crate::files::MIB;

/// A file may hold or unpack to at most this much, which is thirty times the largest one known.
pub(crate) const SIZE_LIMIT: u64 = 128 * MIB;
const MARK: &[u8] = b"\xef\xbb\xbf";

/// This says how a file was saved. GrandOrgue reads only the first two encodings as they were meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextEncoding {
    Latin1,
    /// The file is UTF-8 with the byte-order mark.
    Utf8,
    UnmarkedUtf8,
    /// The file has the mark of UTF-8 before bytes that are not UTF-8, and the first of those is on this line.
    MarkedLatin1 {
        line: u32,
    },
    Utf16 {
        big_endian: bool,
        marked: bool,
    },
}

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b")
}

pub(super) fn inflate(bytes: &[u8]) -> Result<Vec<u8>, ParseError> {
    let mut plain = Vec::new();
    let read = MultiGzDecoder::new(bytes).take(SIZE_LIMIT + 1).read_to_end(&mut plain);
    read.map_err(|cause| ParseError::whole(format!("the gzip stream is damaged or cut short: {cause}")))?;
    if plain.len() as u64 > SIZE_LIMIT {
        return Err(ParseError::whole(format!("unpacks to more than the limit of {} MiB", SIZE_LIMIT / MIB)));
    }
    Ok(plain)
}

pub(super) fn deflate(bytes: &[u8]) -> Result<Vec<u8>, ParseError> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    let packed = encoder.write_all(bytes).and_then(|()| encoder.finish());
    packed.map_err(|cause| ParseError::whole(format!("cannot compress: {cause}")))
}

pub(super) fn decode(mut bytes: Vec<u8>) -> Result<(String, TextEncoding), ParseError> {
    let wide = match bytes[..] {
        [0xff, 0xfe, ..] => Some((false, true)),
        [0xfe, 0xff, ..] => Some((true, true)),
        [1..=255, 0, 1..=255, 0, ..] => Some((false, false)),
        [0, 1..=255, 0, 1..=255, ..] => Some((true, false)),
        _ => None,
    };
    if let Some((big_endian, marked)) = wide {
        let codec = if big_endian { encoding_rs::UTF_16BE } else { encoding_rs::UTF_16LE };
        let text = codec
            .decode_without_bom_handling_and_without_replacement(&bytes[if marked { 2 } else { 0 }..])
            .ok_or_else(|| ParseError::whole("starts like UTF-16, but is damaged or is no text at all"))?;
        return Ok((text.into_owned(), TextEncoding::Utf16 { big_endian, marked }));
    }
    let marked = bytes.starts_with(MARK);
    if marked {
        bytes.drain(..MARK.len());
    }
    Ok(match String::from_utf8(bytes) {
        Ok(text) if marked => (text, TextEncoding::Utf8),
        Ok(text) if text.is_ascii() => (text, TextEncoding::Latin1),
        Ok(text) => (text, TextEncoding::UnmarkedUtf8),
        Err(error) => {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = memchr::memchr_iter(b'\n', valid).count() as u32 + 1;
            let encoding = if marked { TextEncoding::MarkedLatin1 { line } } else { TextEncoding::Latin1 };
            (mem::decode_latin1(error.as_bytes()).into_owned(), encoding)
        }
    })
}

pub(super) fn encode(text: &str, encoding: TextEncoding) -> Result<Vec<u8>, ParseError> {
    Ok(match encoding {
        TextEncoding::Latin1 => latin1(text)?,
        TextEncoding::Utf8 => [MARK, text.as_bytes()].concat(),
        TextEncoding::UnmarkedUtf8 => text.into(),
        TextEncoding::MarkedLatin1 { .. } => [MARK, &latin1(text)?].concat(),
        TextEncoding::Utf16 { big_endian, marked } => {
            let units = marked.then_some(0xfeff).into_iter().chain(text.encode_utf16());
            units.flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
        }
    })
}

fn latin1(text: &str) -> Result<Vec<u8>, ParseError> {
    let end = mem::str_latin1_up_to(text);
    match text[end..].chars().next() {
        None => Ok(mem::encode_latin1_lossy(text).into_owned()),
        Some(lacking) => Err(ParseError::at_line(
            text[..end].matches('\n').count() + 1,
            format!("Latin-1 has no '{lacking}' (U+{:04X}); replace it, or use UTF-8", lacking as u32),
        )),
    }
}
