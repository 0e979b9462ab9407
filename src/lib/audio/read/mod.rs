//! This module reads recordings in WAV, AIFF, WavPack, FLAC, Ogg and MP3, and tells them apart by their content.
//!
//! [`probe`] looks at headers only, so on a mapped file it touches a few pages. [`decode`] reads the audio.

mod adpcm;
mod aiff;
mod decoder;
mod flac;
mod mp3;
mod ogg;
mod pcm;
mod riff;
mod tags;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod vorbis_headers;
mod wavpack;

use std::ops::Range;

use crate::error::ParseError;
pub(crate) use flac::FlacIndex;
pub(crate) use pcm::{INT32_STEP, PcmEncoding, Samples};
pub(crate) use riff::probe_chunks;

/// A recording may have this many frames, which is three hours at 48 kHz. Sums of a few frame numbers still fit 32
/// bits.
pub(crate) const MAX_FRAMES: u64 = 1 << 29;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Codec {
    /// These are the samples of a WAV, RF64 or Wave64 file, unless they are ADPCM.
    Wav,
    Adpcm(adpcm::Adpcm),
    WavPack,
    Flac,
    Ogg,
    Mp3,
    /// AIFF's samples are big-endian, unless `is_little_endian` is set.
    Aiff {
        is_little_endian: bool,
    },
}

/// This is a loop as its file states it, and it has not been checked. The `end` frame is played.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SampleLoop {
    pub start: u32,
    pub end: u32,
}

impl SampleLoop {
    pub fn fits(self, frames: u32) -> bool {
        self.start < self.end && self.end < frames
    }
}

/// Markers are the loops, cues and pitch that a WAV file's `smpl` and `cue ` chunks state.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Markers {
    pub loops: Vec<SampleLoop>,
    /// Each cue is a frame, and they stand in the file's order.
    pub cues: Vec<u32>,
    /// This is the recorded pitch as a MIDI note, or 0 if it is unknown.
    pub unity_note: u32,
    /// The recorded pitch lies this far above the unity note.
    pub fraction_cents: f64,
}

impl Markers {
    /// Takes a loop from the comments of a FLAC or Ogg file, unless there is one already.
    fn add_tagged_loop(&mut self, comments: &[u8]) {
        let number = |name| tags::comment(comments, name).and_then(|value| value.trim().parse::<u32>().ok());
        if let (true, Some(start), Some(length @ 1..)) =
            (self.loops.is_empty(), number("LOOPSTART"), number("LOOPLENGTH"))
        {
            self.loops.push(SampleLoop { start, end: start.saturating_add(length - 1) });
        }
    }

    /// Returns the last cue, which is where the release starts in a pipe's recording.
    pub fn last_cue(&self) -> Option<u32> {
        self.cues.iter().copied().max()
    }
}

/// This holds all that is known of a recording without decoding its audio.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SampleInfo {
    pub codec: Codec,
    pub encoding: PcmEncoding,
    /// This is set if the WAV header, or the one that a compressed file has kept, has the format tag `FFFE`.
    pub is_extensible: bool,
    /// There is at least one channel.
    pub channels: usize,
    pub rate: u32,
    /// There is at least one frame.
    pub frames: u32,
    pub markers: Markers,
    /// This is the first breach of the RIFF rules that loses nothing here, but that a strict reader refuses. Such are
    /// chunks that are out of order or do not add up, and a WavPack file without its WAV header.
    pub irregularity: Option<ParseError>,
    /// These bytes of the file hold the audio. If the codec is WAV, they are plain interleaved samples.
    pub audio: Range<usize>,
}

impl Codec {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let tag_bytes = tags::id3_length(bytes);
        match bytes {
            _ if riff::Form::of(bytes).is_some() => Some(Self::Wav),
            _ if bytes[tag_bytes..].starts_with(b"fLaC") => Some(Self::Flac),
            _ if tag_bytes > 0 || mp3::recognises(bytes) => Some(Self::Mp3),
            [b'w', b'v', b'p', b'k', ..] => Some(Self::WavPack),
            [b'O', b'g', b'g', b'S', ..] => Some(Self::Ogg),
            [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', ..] => {
                Some(Self::Aiff { is_little_endian: false })
            }
            _ => None,
        }
    }
}

/// This says what becomes of damage to a WAV file that leaves its audio, or the start of it, playable.
pub(crate) enum Tolerance {
    /// It is an error, as it is in GrandOrgue.
    Strict,
    /// What is there is read, as SFZ players do, and the first damage is kept here for a warning.
    Lenient(Option<ParseError>),
}

impl Tolerance {
    fn meet(&mut self, damage: ParseError) -> Result<(), ParseError> {
        let Self::Lenient(first) = self else { return Err(damage) };
        first.get_or_insert(damage);
        Ok(())
    }
}

/// Reads a recording's format, length and markers.
pub(crate) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    probe_with(bytes, &mut Tolerance::Strict)
}

pub(crate) fn probe_with(bytes: &[u8], tolerance: &mut Tolerance) -> Result<SampleInfo, ParseError> {
    match Codec::of(bytes) {
        Some(Codec::Wav | Codec::Adpcm(_)) => riff::probe(bytes, tolerance),
        Some(Codec::Mp3) => mp3::probe(bytes),
        Some(Codec::WavPack) => wavpack::probe(bytes),
        Some(Codec::Flac) => flac::probe(bytes),
        Some(Codec::Ogg) => ogg::probe(bytes),
        Some(Codec::Aiff { .. }) => aiff::probe(bytes),
        None => Err(ParseError::whole(format!(
            "not a WAV, AIFF, WavPack, FLAC, Ogg or MP3 file{}",
            what_else(bytes)
        ))),
    }
}

/// A part is a stretch of a recording that can be decoded by itself.
#[derive(Clone, Debug)]
pub(crate) struct DecodedPart {
    pub frames: Range<u32>,
    pub bytes: Range<usize>,
}

/// Lists the parts of the file that gave `info`, in order.
pub(crate) fn parts(bytes: &[u8], info: &SampleInfo) -> Result<Vec<DecodedPart>, ParseError> {
    match info.codec {
        Codec::Wav | Codec::Adpcm(_) | Codec::Aiff { .. } => {
            Ok(vec![DecodedPart { frames: 0..info.frames, bytes: info.audio.clone() }])
        }
        Codec::WavPack => wavpack::parts(bytes),
        Codec::Flac | Codec::Ogg | Codec::Mp3 => {
            Ok(vec![DecodedPart { frames: 0..info.frames, bytes: 0..bytes.len() }])
        }
    }
}

/// Decodes all the frames of the file that gave `info`.
pub(crate) fn decode(bytes: &[u8], info: &SampleInfo) -> Result<Samples, ParseError> {
    // The samples are floats at worst, and some codecs hold a second copy as integers.
    let _claim = crate::memory::claim(info.frames as usize * info.channels, 2 * size_of::<f32>())?;
    let mut all = Vec::new();
    for part in parts(bytes, info)? {
        all.extend(decode_part(&bytes[part.bytes.clone()], &part, info)?.into_floats());
    }
    Ok(Samples::Float(all))
}

/// Decodes one part. `bytes` are that part's own, and not the whole file's.
pub(crate) fn decode_part(
    bytes: &[u8],
    part: &DecodedPart,
    info: &SampleInfo,
) -> Result<Samples, ParseError> {
    let samples = match info.codec {
        Codec::Wav => info.encoding.decode(bytes),
        Codec::WavPack => wavpack::decode(bytes, part.bytes.start, info)?,
        Codec::Flac => flac::decode(bytes, info)?,
        Codec::Ogg => ogg::decode(bytes, info)?,
        Codec::Mp3 => mp3::decode(bytes)?,
        Codec::Adpcm(adpcm) => adpcm.decode(bytes, info)?,
        Codec::Aiff { is_little_endian } => aiff::decode(bytes, info.encoding, is_little_endian),
    };
    let frames = samples.len() / info.channels;
    let stated = part.frames.len();
    if frames != stated {
        return Err(ParseError::whole(format!("holds {frames} frames, but its header says {stated}")));
    }
    match &samples {
        Samples::Float(values) if !values.iter().fold(true, |all, value| all & value.is_finite()) => {
            Err(ParseError::whole("holds samples that are not numbers"))
        }
        _ => Ok(samples),
    }
}

fn what_else(bytes: &[u8]) -> String {
    match bytes {
        [] => ": it is empty".into(),
        _ if crate::files::is_lfs_pointer(bytes) => format!(": {}", crate::files::LFS_ADVICE),
        _ => String::new(),
    }
}

fn checked_frames(frames: u64) -> Result<u32, ParseError> {
    match frames {
        0 => Err(ParseError::whole("holds no audio")),
        1..=MAX_FRAMES => Ok(frames as u32),
        _ => Err(ParseError::whole(format!("has {frames} frames; the limit is {MAX_FRAMES}"))),
    }
}
