//! This file holds the output options of a render, and checks their ranges.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::audio::{Container, SampleFormat};
use crate::dsp::{check_channels, check_rate};
use crate::error::check_option as check;
use crate::instruments::Setup;
use crate::{Error, Result};

/// These options say what kind of audio to write. The default is 24-bit stereo at 48 kHz, limited, until silence.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct OutputOptions {
    /// The sample rate is in frames a second, from 8,000 to 384,000.
    pub rate: u32,
    /// Samples are stored in this format.
    pub bits: SampleFormat,
    /// An output whose name ends in no format's ending is this kind of file.
    pub container: Container,
    /// This gain is applied before the limiter.
    pub gain_db: f64,
    /// If this is set, a look-ahead limiter keeps the peaks at or under -0.3 dBFS.
    pub limiter: bool,
    /// The render is brought to this integrated loudness (ITU-R BS.1770), in place of `gain_db`.
    pub normalize_lufs: Option<f64>,
    /// The render goes on for this long after the last event. With `None`, it goes on until silence.
    pub tail_seconds: Option<f64>,
    /// What sounds before this time is played, but not written.
    pub start_seconds: f64,
    /// At most this much is written, from `start_seconds` on.
    pub duration_seconds: Option<f64>,
    /// If this is set, each division, instrument or sampler channel is also written by itself. The stems of `x.wav`
    /// go into `x.stems/`.
    pub stems: bool,
    /// If this is set, stems are written whatever `stems` says, and there is one for each track or channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stems_by: Option<super::StemsBy>,
    /// The waveform and the spectrogram are also drawn, into this PNG file or this directory.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub picture: Option<PathBuf>,
    /// The seed decides every random choice.
    pub seed: u64,
    /// If this is set, four channels of first-order B-format (W, X, Y, Z, Furse-Malham) are written in place of
    /// stereo.
    pub ambisonic: bool,
    /// If this is set, a piece may last more than 24 hours.
    pub allow_long: bool,
    /// If this is set, one channel is written, which is the mean of left and right.
    pub mono: bool,
    /// MP3, Ogg Vorbis and Opus get this many kbit/s. With `None`, each has a default that suits music.
    pub bitrate_kbps: Option<u32>,
    /// These options shape each piece before it is played.
    pub piece: crate::PieceOptions,
}

impl Default for OutputOptions {
    fn default() -> Self {
        Self {
            rate: crate::dsp::DEFAULT_RATE,
            bits: SampleFormat::default(),
            container: Container::Wav,
            gain_db: 0.0,
            limiter: true,
            normalize_lufs: None,
            tail_seconds: None,
            start_seconds: 0.0,
            duration_seconds: None,
            stems: false,
            stems_by: None,
            picture: None,
            seed: 0,
            ambisonic: false,
            allow_long: false,
            mono: false,
            bitrate_kbps: None,
            piece: Default::default(),
        }
    }
}

impl OutputOptions {
    pub(super) fn validate(&self) -> Result<()> {
        check_rate(self.rate)?;
        self.piece.validate()?;
        check_channels(self.mono, self.ambisonic)?;
        check("--gain", Some(self.gain_db), -120.0, 120.0)?;
        check("--normalize", self.normalize_lufs, -60.0, 0.0)?;
        check("--tail", self.tail_seconds, 0.0, 1e6)?;
        check("--start", Some(self.start_seconds), 0.0, 1e9)?;
        check("--duration", self.duration_seconds, 0.001, 1e9)?;
        if self.normalize_lufs.is_some() && self.gain_db != 0.0 {
            return Err(Error::usage("--gain and --normalize both set the level; give one of them"));
        }
        Ok(())
    }

    pub(super) fn has_stems(&self) -> bool {
        self.stems || self.stems_by.is_some()
    }

    /// Returns how many channels are written.
    pub(super) fn channels(&self) -> usize {
        if self.mono { 1 } else { self.setup().channels() }
    }

    pub(super) fn setup(&self) -> Setup {
        Setup { rate: self.rate, seed: self.seed, ambisonic: self.ambisonic }
    }

    /// Returns the frames that are to be written, if the piece lasts so long.
    pub(super) fn excerpt(&self) -> Range<u64> {
        let frames = |seconds: f64| (seconds * f64::from(self.rate)).round() as u64;
        let start = frames(self.start_seconds);
        start..self.duration_seconds.map_or(u64::MAX, |seconds| start + frames(seconds))
    }

    /// Returns the path of the picture for `output`, which is relative to the batch's directory.
    pub(super) fn picture_for(&self, output: &Path) -> Option<PathBuf> {
        let named = self.picture.as_ref()?;
        Some(if super::plan::names_a_directory(named) {
            named.join(output).with_extension("png")
        } else {
            named.clone()
        })
    }

    pub(super) fn container_for(&self, output: &Path) -> Result<Container> {
        if crate::audio::names_b_format(output) && !self.ambisonic {
            return Err(Error::usage(format!(
                "{}: an .amb file holds B-format; add --ambisonic",
                output.display()
            )));
        }
        let container = self.container.unless_named(output, self.bits)?;
        container.check(self.rate, self.channels(), self.bitrate_kbps).map(|()| container)
    }
}
