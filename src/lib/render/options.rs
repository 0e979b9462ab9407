//! The output options of a render.

use std::path::Path;

use crate::audio::{Container, SampleFormat};
use crate::dsp::RATES;
use crate::error::check_option as check;
use crate::{Error, Result};

/// What kind of audio to write. The default is 24-bit stereo at 48 kHz, limited, until silence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputOptions {
    /// Frames a second, from 8,000 to 384,000.
    pub rate: u32,
    /// How samples are stored.
    pub bits: SampleFormat,
    /// The kind of file where its name ends in neither `.wav` nor `.flac`.
    pub container: Container,
    /// Gain before the limiter.
    pub gain_db: f64,
    /// Whether a look-ahead limiter keeps the peaks at or under -0.3 dBFS.
    pub limiter: bool,
    /// An integrated loudness (ITU-R BS.1770) to reach, in place of `gain_db`.
    pub normalize_lufs: Option<f64>,
    /// How long to go on after the last event; `None` is until silence.
    pub tail_seconds: Option<f64>,
    /// Seeds every random choice.
    pub seed: u64,
    /// Four channels of first-order B-format (W, X, Y, Z, Furse-Malham) in place of stereo.
    pub ambisonic: bool,
    /// Allows pieces of more than 24 hours.
    pub allow_long: bool,
}

impl Default for OutputOptions {
    fn default() -> Self {
        Self {
            rate: 48_000,
            bits: SampleFormat::default(),
            container: Container::Wav,
            gain_db: 0.0,
            limiter: true,
            normalize_lufs: None,
            tail_seconds: None,
            seed: 0,
            ambisonic: false,
            allow_long: false,
        }
    }
}

impl OutputOptions {
    pub(super) fn validate(&self) -> Result<()> {
        check("--rate", Some(self.rate.into()), f64::from(*RATES.start()), f64::from(*RATES.end()))?;
        check("--gain", Some(self.gain_db), -120.0, 120.0)?;
        check("--normalize", self.normalize_lufs, -60.0, 0.0)?;
        check("--tail", self.tail_seconds, 0.0, 1e6)?;
        if self.normalize_lufs.is_some() && self.gain_db != 0.0 {
            return Err(Error::usage("--gain and --normalize both set the level; give one of them"));
        }
        Ok(())
    }

    pub(super) fn container_for(&self, output: &Path) -> Result<Container> {
        self.container.unless_named(output, self.bits)
    }
}
