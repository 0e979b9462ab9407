//! This file reads AIFF, and AIFF-C that holds plain samples, A-law or mu-law.

use super::{Codec, Markers, PcmEncoding, SampleInfo, SampleLoop, Samples, checked_frames};
use crate::error::ParseError;

/// Reads a big-endian number of `length` bytes. Bytes past the end are left out.
fn number(bytes: &[u8], at: usize, length: usize) -> u32 {
    bytes.iter().skip(at).take(length).fold(0, |value, &byte| value << 8 | u32::from(byte))
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let mut chunks = Vec::new();
    let mut at = 12;
    while let Some(header) = bytes.get(at..at + 8) {
        let size = number(header, 4, 4) as usize;
        chunks.push((&header[..4], at, bytes[at + 8..].get(..size)));
        at += 8 + size + size % 2;
    }
    let find = |id: &str| match chunks.iter().find(|chunk| chunk.0 == id.as_bytes()) {
        Some(&(_, at, Some(body))) => Ok((at, body)),
        Some(&(_, at, None)) => Err(ParseError::at_byte(at, format!("the '{id}' chunk is cut short"))),
        None => Err(ParseError::whole(format!("has no '{id}' chunk"))),
    };
    let (format_at, format) = find("COMM")?;
    let (data_at, data) = find("SSND")?;
    let kind = format.get(18..22).filter(|_| bytes[11] == b'C').unwrap_or(b"NONE");
    let encoding = match kind {
        b"NONE" | b"twos" | b"sowt" | b"in24" | b"in32" => PcmEncoding::integer(number(format, 6, 2))?,
        b"fl32" | b"FL32" => PcmEncoding::Float32,
        b"fl64" | b"FL64" => PcmEncoding::Float64,
        b"alaw" | b"ALAW" => PcmEncoding::ALaw,
        b"ulaw" | b"ULAW" => PcmEncoding::MuLaw,
        _ => {
            return Err(ParseError::at_byte(
                format_at,
                format!("is compressed as '{}'", kind.escape_ascii()),
            ));
        }
    };
    let channels = (number(format, 0, 2) as usize).max(1);
    // AIFF states its rate as an 80-bit float.
    let rate = f64::from(number(format, 10, 4)) * (f64::from(number(format, 8, 2)) - 16_414.0).exp2();
    let skipped = (8 + number(data, 0, 4) as usize).min(data.len());
    let frame_bytes = channels * encoding.bytes();
    let frames = ((data.len() - skipped) / frame_bytes).min(number(format, 2, 4) as usize);
    let start = data_at + 8 + skipped;
    let markers = find("INST").map(|(_, body)| markers(body, find("MARK").map_or(&[], |found| found.1)));
    Ok(SampleInfo {
        codec: Codec::Aiff { is_little_endian: kind == b"sowt" },
        encoding,
        is_extensible: false,
        channels,
        rate: rate.round() as u32,
        frames: checked_frames(frames as u64)?,
        markers: markers.unwrap_or_default(),
        irregularity: None,
        audio: start..start + frames * frame_bytes,
    })
}

fn markers(instrument: &[u8], marks: &[u8]) -> Markers {
    let position = |wanted: u32| {
        let next = |&at: &usize| Some(at + 6 + (usize::from(*marks.get(at + 6)?) + 1).next_multiple_of(2));
        let found = std::iter::successors(Some(2), next).find(|&at| number(marks, at, 2) == wanted);
        found.map(|at| number(marks, at + 2, 4))
    };
    let [start, end] = [10, 12].map(|at| position(number(instrument, at, 2)));
    let sustain = start.zip(end).filter(|&(start, end)| number(instrument, 8, 2) != 0 && start < end);
    Markers {
        loops: sustain.map(|(start, end)| SampleLoop { start, end: end - 1 }).into_iter().collect(),
        unity_note: number(instrument, 0, 1),
        ..Markers::default()
    }
}

pub(super) fn decode(bytes: &[u8], encoding: PcmEncoding, is_little_endian: bool) -> Samples {
    let mut as_in_wav = bytes.to_vec();
    match encoding {
        PcmEncoding::Int8 => as_in_wav.iter_mut().for_each(|byte| *byte ^= 0x80),
        _ if is_little_endian => {}
        _ => as_in_wav.chunks_exact_mut(encoding.bytes()).for_each(<[u8]>::reverse),
    }
    encoding.decode(&as_in_wav)
}
