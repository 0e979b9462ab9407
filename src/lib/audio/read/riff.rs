//! This file reads the chunks of a WAV file, and of its large forms RF64 and Wave64. WavPack and FLAC files keep the
//! same chunks, less the audio.

use std::ops::Range;

use super::adpcm::Adpcm;
use super::{Codec, Markers, PcmEncoding, SampleInfo, SampleLoop, Tolerance, checked_frames};
use crate::error::ParseError;
use crate::little_endian::LittleEndian;

const ENTRY: usize = 24;
const EXTENSIBLE: u16 = 0xfffe;

/// This is the way in which a file frames its chunks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Riff,
    /// A `ds64` chunk comes first, with the sizes of the file and of its audio.
    Rf64,
    /// Each name is a GUID that begins with the usual four letters, and each size has 64 bits and counts the header.
    Wave64,
}

impl Form {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match (bytes.get(..4)?, bytes.get(8..12)?) {
            (b"RIFF", b"WAVE") => Some(Self::Riff),
            (b"RF64" | b"BW64", b"WAVE") => Some(Self::Rf64),
            (b"riff", _) if bytes.get(24..28) == Some(b"wave") => Some(Self::Wave64),
            _ => None,
        }
    }

    /// Returns the lengths of the file's header and of a chunk's, and the multiple to which chunks are padded.
    fn lengths(self) -> (usize, usize, usize) {
        if self == Self::Wave64 { (40, 24, 8) } else { (12, 8, 2) }
    }

    /// Returns the size that the header at `at` states for its body. The file's own header is at 0.
    fn size_at(self, bytes: &[u8], at: usize) -> usize {
        let fields = LittleEndian(bytes);
        let size = match self {
            Self::Wave64 => fields.u64(at + 16).saturating_sub(24),
            Self::Rf64 if at == 0 => fields.u64(20),
            Self::Rf64 if bytes[at..].starts_with(b"data\xff\xff\xff\xff") => fields.u64(28),
            _ => fields.u32(at + 4).into(),
        };
        usize::try_from(size).unwrap_or(usize::MAX)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    encoding: PcmEncoding,
    adpcm: Option<Adpcm>,
    pub is_extensible: bool,
    channels: usize,
    rate: u32,
}

#[derive(Default)]
pub(super) struct Chunks {
    pub format: Option<Format>,
    pub data: Option<Range<usize>>,
    /// A `fact` chunk states this many frames.
    pub stated_frames: Option<usize>,
    pub markers: Markers,
    pub irregularity: Option<ParseError>,
}

pub(super) fn probe(bytes: &[u8], tolerance: &mut Tolerance) -> Result<SampleInfo, ParseError> {
    Chunks::read(bytes, true, tolerance)?.into_info()
}

/// Reads a recording whose chunks fill `list` without a file's header, as those of a DLS bank do.
pub(crate) fn probe_chunks(list: &[u8]) -> Result<SampleInfo, ParseError> {
    let mut chunks = Chunks::default();
    chunks.walk(list, Form::Riff, 0..list.len(), true, &mut Tolerance::Strict)?;
    chunks.into_info()
}

/// Returns whether a chunk's header could lie at `at`, which is so if four letters stand there.
fn has_name_at(bytes: &[u8], at: usize) -> bool {
    let name = bytes.get(at..).and_then(<[u8]>::first_chunk::<4>);
    name.is_some_and(|name| name.iter().all(|&byte| byte.is_ascii_alphanumeric() || b" _".contains(&byte)))
}

impl Chunks {
    fn into_info(self) -> Result<SampleInfo, ParseError> {
        let format = self.format.ok_or_else(|| ParseError::whole("has no 'fmt ' chunk"))?;
        let data = self.data.ok_or_else(|| ParseError::whole("has no 'data' chunk"))?;
        let frame_bytes = format.channels * format.encoding.bytes();
        let (codec, frames, audio) = match format.adpcm {
            Some(adpcm) => {
                // The last block is padded, and only the `fact` chunk says where its sound ends.
                let held = adpcm.frames_in(data.len(), format.channels);
                let stated =
                    self.stated_frames.filter(|&stated| adpcm.could_end_at(stated, held, format.channels));
                (Codec::Adpcm(adpcm), stated.unwrap_or(held), data)
            }
            None => (Codec::Wav, data.len() / frame_bytes, data.start..data.end - data.len() % frame_bytes),
        };
        Ok(SampleInfo {
            codec,
            encoding: format.encoding,
            is_extensible: format.is_extensible,
            channels: format.channels,
            rate: format.rate,
            frames: checked_frames(frames as u64)?,
            markers: self.markers,
            irregularity: self.irregularity,
            audio,
        })
    }

    /// Reads the chunks that a compressed file kept of its original, if that was a WAV file.
    pub fn of_wrapper(wrapper: &[u8]) -> Result<Option<Self>, ParseError> {
        if Form::of(wrapper) != Some(Form::Riff) {
            return Ok(None);
        }
        // Offsets in the wrapper are not offsets in the file.
        let placeless = |fault: ParseError| ParseError::whole(format!("in its WAV header, {}", fault.cause));
        let chunks = Self::read(wrapper, false, &mut Tolerance::Strict).map_err(placeless)?;
        Ok(Some(Self { irregularity: chunks.irregularity.map(placeless), ..chunks }))
    }

    fn read(bytes: &[u8], has_audio: bool, tolerance: &mut Tolerance) -> Result<Self, ParseError> {
        let form = Form::of(bytes).unwrap_or(Form::Riff);
        let (file_header, chunk_header, _) = form.lengths();
        let mut chunks = Self::default();
        match form {
            Form::Riff => {}
            Form::Rf64 => chunks.note(0, "it is RF64, not plain WAV"),
            Form::Wave64 => chunks.note(0, "it is Wave64, not plain WAV"),
        }
        let end = form.size_at(bytes, 0).saturating_add(chunk_header).min(bytes.len());
        chunks.walk(bytes, form, file_header..end, has_audio, tolerance).map(|()| chunks)
    }

    /// Takes in the chunks of `stated`, which is where the file's header says that they lie.
    fn walk(
        &mut self,
        bytes: &[u8],
        form: Form,
        stated: Range<usize>,
        has_audio: bool,
        tolerance: &mut Tolerance,
    ) -> Result<(), ParseError> {
        let (_, chunk_header, alignment) = form.lengths();
        let is_lenient = matches!(tolerance, Tolerance::Lenient(_));
        let mut at = stated.start;
        // Some writers leave the size in the file's header too small, and some append chunks without mending it.
        while at < stated.end
            || at < bytes.len() && (self.data.is_none() || is_lenient && has_name_at(bytes, at))
        {
            let Some(header) = bytes.get(at..at + chunk_header) else {
                self.note(at, "stray bytes follow the last chunk");
                break;
            };
            let id = &header[..4];
            let start = at + chunk_header;
            let mut size = form.size_at(bytes, at);
            let name = id.escape_ascii();
            let left = bytes.len() - start;
            let mut padding = size.wrapping_neg() % alignment;
            let is_unfinished = is_lenient && size == 0 && !has_name_at(bytes, start);
            if id == b"data" && !has_audio {
                // The audio's pad byte is kept in the wrapper by some encoders only.
                (size, padding) = (0, padding * usize::from(bytes.get(start) == Some(&0)));
            } else if id == b"data" && (size > left && size >= 0x7fff_0000 || is_unfinished) {
                self.note(at, "the 'data' chunk has no size, as if written to a pipe");
                size = left;
            }
            if size > left {
                let cause = format!("the '{name}' chunk is cut short: {left} of its {size} bytes are there");
                if !matches!(id, b"fmt " | b"data" | b"smpl" | b"cue ") {
                    self.note(at, &cause);
                    break;
                }
                tolerance.meet(ParseError::at_byte(at, cause))?;
                size = left;
            }
            if start + size > stated.end {
                self.note(at, &format!("the '{name}' chunk runs past the size in the RIFF header"));
            }
            if let Err(cause) = self.take(id, bytes, start..start + size) {
                let fault = ParseError::at_byte(at, cause);
                if id == b"fmt " { Err(fault) } else { tolerance.meet(fault) }?;
            }
            // Some writers leave out the padding.
            let is_unpadded = is_lenient && form != Form::Wave64 && has_name_at(bytes, start + size);
            at = start + size + if is_unpadded { 0 } else { padding };
        }
        Ok(())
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
                    self.note(place.start - 8, "the 'data' chunk comes before 'fmt '");
                }
                self.data = Some(place);
            }
            b"fact" => self.stated_frames = Some(LittleEndian(body).u32(0) as usize),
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
    let mut adpcm = None;
    let encoding = match (half(if is_extensible { 24 } else { 0 })?, bits) {
        (1, _) => PcmEncoding::integer(bits.into()).map_err(|fault| fault.cause)?,
        (3, 32) => PcmEncoding::Float32,
        (3, 64) => PcmEncoding::Float64,
        (6, 8) => PcmEncoding::ALaw,
        (7, 8) => PcmEncoding::MuLaw,
        (tag @ (2 | 0x11), 4) => {
            adpcm = Some(Adpcm::new(tag == 0x11, half(12)?.into(), channels)?);
            PcmEncoding::Int16
        }
        (tag, _) => {
            return Err(format!(
                "has format tag {tag} with {bits} bits, which is not PCM, A-law, mu-law or ADPCM"
            ));
        }
    };
    if channels == 0 {
        return Err("has no channels".to_owned());
    }
    Ok(Format { encoding, adpcm, is_extensible, channels, rate: LittleEndian(body).u32(4) })
}
