//! This file takes the samples out of an SFZ file that holds its own, under `<sample>` headers.
//!
//! It works on the bytes, before they are decoded as text: Cakewalk's coding uses nearly every byte, and base64 has
//! `//`, which would begin a comment.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD_INDIFFERENT;
use memchr::memmem;

use crate::error::ParseError;

/// This opcode stands in for a sample's data in what is left of the text. Its value is an index into the samples.
pub(super) const OPCODE: &str = "embedded_data";

/// Moves the data of each embedded sample to `samples`, and returns the rest of the file with all of its line breaks.
pub(super) fn take_out(bytes: Vec<u8>, samples: &mut Vec<Arc<[u8]>>) -> Result<Vec<u8>, ParseError> {
    let mut kept = Vec::new();
    let mut done = 0;
    let mut searched = 0;
    while let Some(header) = memmem::find(&bytes[searched..], b"<sample>").map(|at| searched + at) {
        let line = bytes[searched..header].rsplit(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        searched = header + 1;
        let section = bytes[searched..].split(|&byte| byte == b'<').next().unwrap_or_default();
        let Some(name) = memmem::find(section, b"data=").filter(|_| memmem::find(line, b"//").is_none())
        else {
            continue;
        };
        let start = searched + name + b"data=".len();
        let is_base64 = section[..name].ends_with(b"base64");
        kept.extend(&bytes[done..searched + name - if is_base64 { b"base64".len() } else { 0 }]);
        let decoded = if is_base64 { base64(&bytes[start..]) } else { cakewalk(&bytes[start..]) };
        let (sample, length) = decoded.map_err(|cause| {
            let line = 1 + memchr::memchr_iter(b'\n', &bytes[..start]).count();
            ParseError::at_line(line, format!("the data of this <sample> {cause}"))
        })?;
        kept.extend(format!("{OPCODE}={} ", samples.len()).bytes());
        kept.extend(bytes[start..start + length].iter().filter(|byte| b"\r\n".contains(byte)));
        samples.push(sample.into());
        done = start + length;
        searched = done;
    }
    Ok(if done == 0 { bytes } else { [&kept, &bytes[done..]].concat() })
}

/// Decodes the words of base64 at the start of `text`. Returns the data, and how many bytes it took.
fn base64(text: &[u8]) -> Result<(Vec<u8>, usize), &'static str> {
    let mut digits = Vec::new();
    let mut length = 0;
    let up_to_header = text.split(|byte| b"<#".contains(byte)).next().unwrap_or_default();
    for word in up_to_header.split_inclusive(u8::is_ascii_whitespace) {
        let own = word.trim_ascii();
        let is_opcode = own.windows(2).any(|pair| pair[0] == b'=' && pair[1] != b'=');
        if is_opcode || digits.ends_with(b"=") && !own.starts_with(b"=") && !own.is_empty() {
            break;
        }
        digits.extend(own);
        length += word.len();
    }
    STANDARD_NO_PAD_INDIFFERENT.decode(digits).map(|data| (data, length)).map_err(|_| "is not base64")
}

/// Decodes the coding of Cakewalk's players, which adds 42 to each byte, escapes some with `=`, and ends with `$`.
fn cakewalk(text: &[u8]) -> Result<(Vec<u8>, usize), &'static str> {
    let mut data = Vec::new();
    let mut bytes = text.iter();
    loop {
        let mut next = || bytes.next().copied().ok_or("has no '$' at its end");
        match next()? {
            b'$' => return Ok((data, text.len() - bytes.len())),
            b'\r' | b'\n' => {}
            b'=' => data.push(next()?.wrapping_sub(64)),
            byte => data.push(byte.wrapping_sub(42)),
        }
    }
}
