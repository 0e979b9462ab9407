//! This file reads the chunks of a WAV file. WavPack and FLAC files keep the same chunks, less the audio.

use std::ops::Range;

use super::{Codec, Markers, PcmEncoding, SampleInfo, SampleLoop, checked_frames};
use crate::error::ParseError;
use crate::little_endian::LittleEndian;

const FILE_HEADER: usize = 12;
const CHUNK_HEADER: usize = 8;
const ENTRY: usize = 24;
const EXTENSIBLE: u16 = 0xfffe;

#[derive(Clone, Copy)]
pub(super) struct Format {
    encoding: PcmEncoding,
    pub is_extensible: bool,
    channels: usize,
    rate: u32,
}

#[derive(Default)]
pub(super) struct Chunks {
    pub format: Option<Format>,
    pub data: Option<Range<usize>>,
    pub markers: Markers,
    pub irregularity: Option<ParseError>,
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let chunks = Chunks::read(bytes, true)?;
    let format = chunks.format.ok_or_else(|| ParseError::whole("has no 'fmt ' chunk"))?;
    let data = chunks.data.ok_or_else(|| ParseError::whole("has no 'data' chunk"))?;
    let frame_bytes = format.channels * format.encoding.bytes();
    let frames = data.len() / frame_bytes;
    Ok(SampleInfo {
        codec: Codec::Wav,
        encoding: format.encoding,
        is_extensible: format.is_extensible,
        channels: format.channels,
        rate: format.rate,
        frames: checked_frames(frames as u64)?,
        markers: chunks.markers,
        irregularity: chunks.irregularity,
        audio: data.start..data.start + frames * frame_bytes,
    })
}

impl Chunks {
    /// Reads the chunks that a compressed file kept of its original, if that was a WAV file.
    pub fn of_wrapper(wrapper: &[u8]) -> Result<Option<Self>, ParseError> {
        if Codec::of(wrapper) != Some(Codec::Wav) {
            return Ok(None);
        }
        // Offsets in the wrapper are not offsets in the file.
        let placeless = |fault: ParseError| ParseError::whole(format!("in its WAV header, {}", fault.cause));
        let chunks = Self::read(wrapper, false).map_err(placeless)?;
        Ok(Some(Self { irregularity: chunks.irregularity.map(placeless), ..chunks }))
    }

    fn read(bytes: &[u8], has_audio: bool) -> Result<Self, ParseError> {
        let stated_end = (LittleEndian(bytes).u32(4) as usize).saturating_add(CHUNK_HEADER);
        let end = stated_end.min(bytes.len());
        let mut chunks = Self::default();
        let mut at = FILE_HEADER;
        // Some writers leave the size in the file's header too small.
        while at < end || (chunks.data.is_none() && at < bytes.len()) {
            let Some(header) = bytes.get(at..at + CHUNK_HEADER) else {
                chunks.note(at, "stray bytes follow the last chunk");
                break;
            };
            let id = &header[..4];
            let start = at + CHUNK_HEADER;
            let mut size = LittleEndian(header).u32(4) as usize;
            let name = id.escape_ascii();
            let left = bytes.len() - start;
            let mut padding = size % 2;
            if id == b"data" && !has_audio {
                // The audio's pad byte is kept in the wrapper by some encoders only.
                (size, padding) = (0, padding * usize::from(bytes.get(start) == Some(&0)));
            } else if id == b"data" && size > left && size >= 0x7fff_0000 {
                chunks.note(at, "the 'data' chunk has no size, as if written to a pipe");
                size = left;
            }
            if size > left {
                let cause = format!("the '{name}' chunk is cut short: {left} of its {size} bytes are there");
                if matches!(id, b"fmt " | b"data" | b"smpl" | b"cue ") {
                    return Err(ParseError::at_byte(at, cause));
                }
                chunks.note(at, &cause);
                break;
            }
            if start + size > end {
                chunks.note(at, &format!("the '{name}' chunk runs past the size in the RIFF header"));
            }
            chunks.take(id, bytes, start..start + size).map_err(|cause| ParseError::at_byte(at, cause))?;
            at = start + size + padding;
        }
        Ok(chunks)
    }

    fn note(&mut self, at: usize, cause: &str) {
        self.irregularity.get_or_insert_with(|| ParseError::at_byte(at, cause));
    }

    fn take(&mut self, id: &[u8], bytes: &[u8], place: Range<usize>) -> Result<(), String> {
        let body = &bytes[place.clone()];
        match id {
            b"fmt " => self.format = Some(format(body)?),
            b"data" if self.data.is_none() => {
                if self.format.is_none() {
                    self.note(place.start - CHUNK_HEADER, "the 'data' chunk comes before 'fmt '");
                }
                self.data = Some(place);
            }
            b"smpl" => {
                let loops = entries("smpl", body, 28, 36)?.iter();
                self.markers.loops = loops
                    .map(|it| SampleLoop { start: LittleEndian(it).u32(8), end: LittleEndian(it).u32(12) })
                    .collect();
                self.markers.unity_note = LittleEndian(body).u32(12);
                self.markers.fraction_cents = f64::from(LittleEndian(body).u32(16)) * 100.0 / 4_294_967_296.0;
            }
            b"cue " => {
                self.markers.cues =
                    entries("cue ", body, 0, 4)?.iter().map(|it| LittleEndian(it).u32(20)).collect()
            }
            _ => {}
        }
        Ok(())
    }
}

/// Returns the table that begins at byte `start` of a chunk, and whose number of entries stands at byte `count_at`.
fn entries<'a>(
    name: &str,
    body: &'a [u8],
    count_at: usize,
    start: usize,
) -> Result<&'a [[u8; ENTRY]], String> {
    let table = body.get(start..).ok_or_else(|| format!("the '{name}' chunk is too short"))?;
    let count = LittleEndian(body).u32(count_at) as usize;
    let found = table.as_chunks().0.get(..count);
    found.ok_or_else(|| format!("the '{name}' chunk is too short for its {count} entries"))
}

fn format(body: &[u8]) -> Result<Format, String> {
    let half = |at: usize| {
        let is_there = at + 2 <= body.len();
        is_there.then(|| LittleEndian(body).u16(at)).ok_or("the 'fmt ' chunk is too short")
    };
    let is_extensible = half(0)? == EXTENSIBLE;
    let channels = usize::from(half(2)?);
    let bits = half(14)?;
    let encoding = match (half(if is_extensible { 24 } else { 0 })?, bits) {
        (1, _) => PcmEncoding::integer(bits.into()).map_err(|fault| fault.cause)?,
        (3, 32) => PcmEncoding::Float32,
        (3, 64) => PcmEncoding::Float64,
        (tag, _) => return Err(format!("has format tag {tag} with {bits} bits, which is not plain PCM")),
    };
    if channels == 0 {
        return Err("has no channels".to_owned());
    }
    Ok(Format { encoding, is_extensible, channels, rate: LittleEndian(body).u32(4) })
}
