//! This module reads samples from audio files, and writes renders and recordings to them.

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

/// A sample format says how each sample is stored. It parses from `16`, `24` and `32f`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub enum SampleFormat {
    /// Samples are 16-bit integers, with triangular dither.
    Int16,
    /// Samples are 24-bit integers.
    #[default]
    Int24,
    /// Samples are 32-bit floats, which only WAV can hold.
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

/// A container is a kind of audio file. It parses from `wav` and `flac`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub enum Container {
    /// The file is WAV, or RF64 once it passes 4 GiB.
    Wav,
    /// The file is FLAC.
    Flac,
}

/// These endings promise a format that we do not write. Players and other programs trust a file's ending.
const OTHER_FORMATS: &[&str] = &[
    "aac", "ac3", "aif", "aifc", "aiff", "alac", "ape", "au", "caf", "m4a", "m4b", "mka", "mp2", "mp3",
    "mp4", "oga", "ogg", "opus", "pcm", "raw", "snd", "spx", "w64", "webm", "wma", "wv",
];

/// Returns whether a name ends in `.amb`, which promises a WAV file that is marked as B-format.
pub(crate) fn names_b_format(path: &Path) -> bool {
    files::has_extension(path, &["amb"])
}

/// Returns whether the file at `path` is of the kind `container`, and of the kind that its name promises.
pub(crate) fn is_what_its_name_says(path: &Path, container: Container) -> bool {
    /// Our WAV files have their format chunk within this many bytes.
    const HEAD_BYTES: u64 = 128;
    let head = files::read_head(path, HEAD_BYTES).unwrap_or_default();
    match container {
        Container::Flac => head.starts_with(b"fLaC"),
        Container::Wav if names_b_format(path) => {
            memchr::memmem::find(&head, &wav_writer::B_FORMAT_GUID_TAIL).is_some()
        }
        Container::Wav => head.starts_with(b"RIFF") || head.starts_with(b"RF64"),
    }
}

/// Returns how long an audio file lasts, if its headers can be read.
pub(crate) fn seconds_of(path: &Path) -> Option<f64> {
    let info = read::probe(&recording::Bytes::of_file(path).ok()?).ok()?;
    Some(f64::from(info.frames) / f64::from(info.rate))
}

impl Container {
    /// Returns the container that the ending of `path` names, or else this one. It fails if that cannot hold
    /// `sample`, or if the ending promises another format.
    pub(crate) fn unless_named(self, path: &Path, sample: SampleFormat) -> Result<Self> {
        let promised =
            OTHER_FORMATS.iter().chain(midi::EXTENSIONS).find(|ending| files::has_extension(path, &[ending]));
        // An existing MIDI file is refused when it is created, with a message that says more.
        if let Some(ending) = promised.filter(|_| !midi::holds_midi(path)) {
            let name = path.display();
            let what = format!("cannot be a .{ending} file");
            return Err(Error::usage(format!("{name}: the output {what}; end its name in .wav or .flac")));
        }
        let named = names_b_format(path).then_some(Self::Wav);
        let named = named.or_else(|| {
            [Self::Wav, Self::Flac].into_iter().find(|kind| files::has_extension(path, &[kind.extension()]))
        });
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
    /// This is the length, if it is known in advance. A pipe then gets an exact header.
    pub frames: Option<u64>,
    pub dither_seed: u64,
}

/// Starts a file for audio. Besides `inputs`, it never replaces a MIDI file: `render -o *.mid`, with the output's
/// name forgotten, would otherwise destroy the first piece.
pub(crate) fn create_file(path: &Path, inputs: &InputFiles) -> Result<OutputFile> {
    inputs.check(path)?;
    if !files::is_descriptor(path) && midi::holds_midi(path) {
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

/// An audio writer streams interleaved frames into a file, which appears only at [`finish`](Self::finish).
pub(crate) struct AudioWriter {
    file: OutputFile,
    encoder: Box<dyn Encoder>,
}

impl AudioWriter {
    pub fn new(file: OutputFile, container: Container, format: StreamFormat) -> Result<Self> {
        let is_amb = names_b_format(file.name());
        if is_amb && format.channels != 4 {
            let name = file.name().display();
            return Err(Error::usage(format!(
                "{name}: an .amb file holds B-format; render it with --ambisonic"
            )));
        }
        let encoder: Box<dyn Encoder> = match container {
            Container::Wav => Box::new(WavWriter::new(format, is_amb)),
            Container::Flac => {
                Box::new(FlacWriter::new(format).map_err(|cause| Error::unsupported(file.name(), cause))?)
            }
        };
        Ok(Self { file, encoder })
    }

    /// Appends frames. Every call but the last must pass whole ticks, or the dither would depend on the block length.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.encoder.write(samples, &mut self.file).map_err(Error::io(self.file.name(), "write"))
    }

    pub fn finish(mut self) -> Result<()> {
        self.encoder.finish(&mut self.file).map_err(Error::io(self.file.name(), "write"))?;
        self.file.commit()
    }
}
