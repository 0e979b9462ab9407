//! This file describes one sample or one picture, as the maker of a sample set wants to see it.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::{key_name, write_table};
use crate::audio::read::{self, Codec, PcmEncoding, SampleInfo};
use crate::dsp::units::{gain_to_db, ratio_to_cents};
use crate::formats::odf::Location;
use crate::names::{one_line, path_to_text};
use crate::tuning::CONCERT_PITCH_HZ;
use crate::{Result, files, fitting};

/// This much of a file is enough to tell whether it is a sample or a picture.
const HEAD_BYTES: u64 = 8192;

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Media {
    Sample(Sample),
    Image { name: String, format: String, width: i32, height: i32 },
}

#[derive(Debug, Serialize)]
pub(super) struct Sample {
    name: String,
    format: &'static str,
    bits: usize,
    is_float: bool,
    channels: usize,
    rate: u32,
    frames: u32,
    seconds: f64,
    /// A silent sample has no peak.
    peak_dbfs: Option<f64>,
    /// This is the MIDI note that the file states, with its fraction.
    stated_note: Option<f64>,
    /// This is the pitch of the steady tone, if it has one.
    measured_hz: Option<f64>,
    /// Each loop has its first and its last frame.
    loops: Vec<[u32; 2]>,
    cues: Vec<u32>,
}

impl Media {
    /// Describes the file at `path`, or returns `None` if it is neither a sample nor a picture.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        let Some(location) = Location::of_file(path.to_owned()) else { return Ok(None) };
        let (head, name) = (files::read_head(path, HEAD_BYTES)?, path_to_text(path));
        // The marks of some formats are so short that a text can begin with one, so the name must agree.
        if files::has_extension(path, &["png", "bmp", "jpg", "jpeg", "gif", "ico"]) {
            let (width, height) = location.image_size()?;
            let format = imagesize::image_type(&head).map(|kind| format!("{kind:?}").to_uppercase());
            return Ok(Some(Self::Image { name, format: format.unwrap_or_default(), width, height }));
        }
        let is_named = files::has_extension(path, &["wav", "wv", "flac", "ogg", "aif", "aiff", "mp3", "w64"]);
        let is_other_riff = head.starts_with(b"RIFF") && head.get(8..12) != Some(b"WAVE");
        if !is_named && (is_other_riff || Codec::of(&head).is_none_or(|codec| codec == Codec::Mp3)) {
            return Ok(None);
        }
        let bytes = location.map()?;
        let info = read::probe(&bytes).map_err(|fault| fault.in_file(path))?;
        let samples = read::decode(&bytes, &info).map_err(|fault| fault.in_file(path))?.into_floats();
        let peak = samples.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        Ok(Some(Self::Sample(Sample::new(name, info, peak, fitting::pitch_hz(location)))))
    }
}

impl Sample {
    fn new(name: String, info: SampleInfo, peak: f32, measured_hz: Option<f64>) -> Self {
        let format = match (info.codec, info.encoding) {
            (_, PcmEncoding::ALaw) => "A-law",
            (_, PcmEncoding::MuLaw) => "mu-law",
            (Codec::Wav, _) => "WAV",
            (Codec::Adpcm(_), _) => "ADPCM",
            (Codec::WavPack, _) => "WavPack",
            (Codec::Flac, _) => "FLAC",
            (Codec::Ogg, _) => "Ogg",
            (Codec::Mp3, _) => "MP3",
            (Codec::Aiff { .. }, _) => "AIFF",
        };
        let markers = info.markers;
        Self {
            name,
            format,
            bits: 8 * info.encoding.bytes(),
            is_float: matches!(info.encoding, PcmEncoding::Float32 | PcmEncoding::Float64),
            channels: info.channels,
            rate: info.rate,
            frames: info.frames,
            seconds: f64::from(info.frames) / f64::from(info.rate),
            peak_dbfs: (peak > 0.0).then(|| gain_to_db(peak.into())),
            stated_note: (markers.unity_note > 0)
                .then(|| f64::from(markers.unity_note) + markers.fraction_cents / 100.0),
            measured_hz,
            loops: markers.loops.iter().map(|it| [it.start, it.end]).collect(),
            cues: markers.cues,
        }
    }
}

/// Names a pitch by the nearest key and the cents from it.
fn spell_note(note: f64) -> String {
    let key = note.round().clamp(0.0, 127.0);
    format!("key {key} ({}) {:+.1} cents", key_name(key as u8), 100.0 * (note - key))
}

impl fmt::Display for Media {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sample = match self {
            Self::Sample(sample) => sample,
            Self::Image { name, format, width, height } => {
                return writeln!(out, "{}: {format} image, {width} x {height} pixels", one_line(name));
            }
        };
        let Sample { format, bits, channels, rate, frames, seconds, .. } = sample;
        let (name, float) = (one_line(&sample.name), if sample.is_float { " float" } else { "" });
        let channels = crate::text::counted(*channels, "channel");
        writeln!(
            out,
            "{name}: {format}, {bits}-bit{float}, {channels}, {rate} Hz, {frames} frames ({seconds:.3} s)"
        )?;
        let measured = |hz: f64| {
            format!("{}, {hz:.2} Hz", spell_note(69.0 + ratio_to_cents(hz / CONCERT_PITCH_HZ) / 100.0))
        };
        let facts = [
            ["stated pitch".into(), sample.stated_note.map_or("none".into(), spell_note)],
            ["measured pitch".into(), sample.measured_hz.map_or("none".into(), measured)],
            ["peak".into(), sample.peak_dbfs.map_or("silent".into(), |db| format!("{db:.1} dBFS"))],
        ];
        write_table(out, "Sound", facts.into_iter())?;
        let time = |frames: u32| format!("{:.3} s", f64::from(frames) / f64::from(*rate));
        let loops = sample.loops.iter().map(|&[start, end]| {
            [
                format!("{start} to {end}"),
                format!("{} long", time(end.saturating_sub(start).saturating_add(1))),
            ]
        });
        write_table(out, "Loops (frames)", loops)?;
        write_table(
            out,
            "Cues (frames)",
            sample.cues.iter().map(|&cue| [cue.to_string(), format!("at {}", time(cue))]),
        )
    }
}
