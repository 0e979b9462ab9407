//! This file steps over the ID3 and APE tags around a file's audio, and looks things up in Vorbis comments.

use crate::little_endian::LittleEndian;

/// Returns how many bytes the ID3v2 tags at the start of a file take.
pub(super) fn id3_length(bytes: &[u8]) -> usize {
    const HAS_FOOTER: u8 = 0x10;
    let mut at = 0;
    while let Some(&[b'I', b'D', b'3', _, _, flags, ref size @ ..]) = bytes[at..].first_chunk::<10>() {
        let body = size.iter().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7f));
        at = bytes.len().min(at + body + if flags & HAS_FOOTER != 0 { 20 } else { 10 });
    }
    at
}

/// Returns where the ID3v1 and APE tags at the end of a file begin.
pub(super) fn audio_end(bytes: &[u8]) -> usize {
    let tag = |end: usize, length: usize, mark: &[u8]| {
        end.checked_sub(length).filter(|&at| bytes[at..].starts_with(mark))
    };
    let end = tag(bytes.len(), 128, b"TAG").unwrap_or(bytes.len());
    let Some(footer) = tag(end, 32, b"APETAGEX").map(|at| LittleEndian(&bytes[at..])) else { return end };
    let header = if footer.bit(23, 7) { 32 } else { 0 };
    end.saturating_sub(footer.u32(12) as usize + header)
}

/// Returns the value of the comment `name`. `comments` begins with the length of the encoder's name.
pub(super) fn comment<'a>(mut comments: &'a [u8], name: &str) -> Option<&'a str> {
    let mut text_after = |skipped: usize| {
        let length = LittleEndian(comments).u32(skipped) as usize;
        let (text, rest) = comments.get(skipped + 4..)?.split_at_checked(length)?;
        comments = rest;
        Some(text)
    };
    text_after(0)?;
    // The number of comments stands before the first of them.
    let first = text_after(4);
    first.into_iter().chain(std::iter::from_fn(|| text_after(0))).find_map(|text| {
        let (key, value) = str::from_utf8(text).ok()?.split_once('=')?;
        key.eq_ignore_ascii_case(name).then_some(value)
    })
}
