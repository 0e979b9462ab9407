//! Audio files.

mod flac_writer;
mod quantize;
pub(crate) mod read;
pub(crate) mod recording;
mod wav_writer;

use std::io;
use std::path::Path;
use std::str::FromStr;

use crate::files::{self, InputFiles, OutputFile};
use crate::{Error, Result, midi};
use flac_writer::FlacWriter;
use wav_writer::WavWriter;

/// How each sample is stored. Parses from `16`, `24` and `32f`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub enum SampleFormat {
    /// 16-bit integers, with triangular dither.
    Int16,
    /// 24-bit integers.
    #[default]
    Int24,
    /// 32-bit floating point; WAV only.
    Float32,
}

impl SampleFormat {
    pub(crate) fn bits(self) -> usize {
        match self {
            Self::Int16 => 16,
            Self::Int24 => 24,
            Self::Float32 => 32,
        }
    }
}

impl FromStr for SampleFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_lowercase().as_str() {
            "16" => Ok(Self::Int16),
            "24" => Ok(Self::Int24),
            "32f" => Ok(Self::Float32),
            _ => Err(Error::usage("the choices are 16, 24 and 32f")),
        }
    }
}

/// The kind of audio file. Parses from `wav` and `flac`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub enum Container {
    /// WAV, or RF64 past 4 GiB.
    Wav,
    /// FLAC.
    Flac,
}

impl Container {
    /// The kind that `path` ends in, else this one.
    pub(crate) fn unless_named(self, path: &Path, sample: SampleFormat) -> Result<Self> {
        let named =
            [Self::Wav, Self::Flac].into_iter().find(|kind| files::has_extension(path, &[kind.extension()]));
        match named.unwrap_or(self) {
            Self::Flac if sample == SampleFormat::Float32 => {
                Err(Error::usage("FLAC holds integers only; use --bits 16 or 24, or write WAV"))
            }
            container => Ok(container),
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
        }
    }
}

impl FromStr for Container {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found =
            [Self::Wav, Self::Flac].into_iter().find(|kind| text.eq_ignore_ascii_case(kind.extension()));
        found.ok_or_else(|| Error::usage("the choices are wav and flac"))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct StreamFormat {
    pub rate: u32,
    pub channels: usize,
    pub sample: SampleFormat,
    /// The length if it is known in advance; a pipe then gets an exact header.
    pub frames: Option<u64>,
    pub dither_seed: u64,
}

/// Starts a file for audio. Besides `inputs`, it never replaces a MIDI file: `render -o *.mid`, with the output's
/// name forgotten, would otherwise destroy the first piece.
pub(crate) fn create_file(path: &Path, inputs: &InputFiles) -> Result<OutputFile> {
    inputs.check(path)?;
    if path != Path::new("-") && midi::holds_midi(path) {
        return Err(Error::usage(format!(
            "{}: the output would overwrite a MIDI file; give it another name",
            path.display()
        )));
    }
    OutputFile::create(path, inputs)
}

trait Encoder: Send {
    fn write(&mut self, samples: &[f32], file: &mut OutputFile) -> io::Result<()>;
    fn finish(&mut self, file: &mut OutputFile) -> io::Result<()>;
}

/// Streams interleaved frames into a file, which appears only at [`finish`](Self::finish).
pub(crate) struct AudioWriter {
    file: OutputFile,
    encoder: Box<dyn Encoder>,
}

impl AudioWriter {
    pub fn new(file: OutputFile, container: Container, format: StreamFormat) -> Result<Self> {
        let encoder: Box<dyn Encoder> = match container {
            Container::Wav => Box::new(WavWriter::new(format)),
            Container::Flac => {
                Box::new(FlacWriter::new(format).map_err(|cause| Error::unsupported(file.name(), cause))?)
            }
        };
        Ok(Self { file, encoder })
    }

    /// Every call but the last passes whole ticks.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.encoder.write(samples, &mut self.file).map_err(Error::io(self.file.name(), "write"))
    }

    pub fn finish(mut self) -> Result<()> {
        self.encoder.finish(&mut self.file).map_err(Error::io(self.file.name(), "write"))?;
        self.file.commit()
    }
}
