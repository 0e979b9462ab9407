//! This module reads samples from audio files, and writes renders and recordings to them.

mod flac_writer;
mod lossy;
mod opus;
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
use lossy::LossyWriter;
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

/// A container is a kind of audio file. It parses from `wav`, `flac`, `mp3`, `ogg` and `opus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub enum Container {
    /// The file is WAV, or RF64 once it passes 4 GiB.
    Wav,
    /// The file is FLAC.
    Flac,
    /// The file is MP3 at a constant bit rate.
    Mp3,
    /// The file is Ogg Vorbis.
    Ogg,
    /// The file is Opus in an Ogg stream.
    Opus,
}

/// These endings promise a format that we do not write. Players and other programs trust a file's ending.
const OTHER_FORMATS: &[&str] = &[
    "aac", "ac3", "aif", "aifc", "aiff", "alac", "ape", "au", "caf", "m4a", "m4b", "mka", "mp2", "mp4",
    "oga", "pcm", "raw", "snd", "spx", "w64", "webm", "wma", "wv",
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
        Container::Mp3 => head.starts_with(b"ID3") || head.starts_with(&[0xFF]),
        Container::Ogg => memchr::memmem::find(&head, b"\x01vorbis").is_some(),
        Container::Opus => memchr::memmem::find(&head, b"OpusHead").is_some(),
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
    const ALL: [Self; 5] = [Self::Wav, Self::Flac, Self::Mp3, Self::Ogg, Self::Opus];

    /// Returns whether a name ends as that of an audio file does.
    pub(crate) fn is_audio_name(path: &Path) -> bool {
        files::has_extension(path, &Self::ALL.map(Self::extension))
            || files::has_extension(path, OTHER_FORMATS)
    }

    /// Refuses a rate, a number of channels or a bit rate that this container does not have.
    pub(crate) fn check(self, rate: u32, channels: usize, bitrate_kbps: Option<u32>) -> Result<()> {
        lossy::check(self, rate, channels, bitrate_kbps)
    }
    /// Returns the container that the ending of `path` names, or else this one. It fails if that cannot hold
    /// `sample`, or if the ending promises another format.
    pub(crate) fn unless_named(self, path: &Path, sample: SampleFormat) -> Result<Self> {
        let promised =
            OTHER_FORMATS.iter().chain(midi::EXTENSIONS).find(|ending| files::has_extension(path, &[ending]));
        // An existing MIDI file is refused when it is created, with a message that says more.
        if let Some(ending) = promised.filter(|_| !midi::holds_midi(path)) {
            let name = path.display();
            let what = format!("cannot be a .{ending} file");
            return Err(Error::usage(format!(
                "{name}: the output {what}; end its name in .wav, .flac, .mp3, .ogg or .opus"
            )));
        }
        let named = names_b_format(path).then_some(Self::Wav);
        let named = named
            .or_else(|| Self::ALL.into_iter().find(|kind| files::has_extension(path, &[kind.extension()])));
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
            Self::Mp3 => "mp3",
            Self::Ogg => "ogg",
            Self::Opus => "opus",
        }
    }
}

impl FromStr for Container {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|kind| text.eq_ignore_ascii_case(kind.extension()));
        found.ok_or_else(|| Error::usage("the choices are wav, flac, mp3, ogg and opus"))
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

/// These are the choices for a file that only some containers take.
#[derive(Clone, Default)]
pub(crate) struct Labels {
    pub title: Option<String>,
    pub bitrate_kbps: Option<u32>,
}

/// Returns a list of Vorbis comments, which FLAC and Opus hold their tags in too.
fn comment_list(comments: Vec<String>) -> Vec<u8> {
    let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let mut list = [counted("windchest"), (comments.len() as u32).to_le_bytes().to_vec()].concat();
    list.extend(comments.iter().flat_map(|comment| counted(comment)));
    list
}

/// An audio writer streams interleaved frames into a file, which appears only at [`finish`](Self::finish).
pub(crate) struct AudioWriter {
    name: std::path::PathBuf,
    route: WriterRoute,
}

enum WriterRoute {
    Lossless(OutputFile, Box<dyn Encoder>),
    Lossy(LossyWriter),
}

impl AudioWriter {
    pub fn new(file: OutputFile, container: Container, format: StreamFormat, labels: Labels) -> Result<Self> {
        let name = file.name().to_owned();
        let is_amb = names_b_format(&name);
        if is_amb && format.channels != 4 {
            let name = name.display();
            return Err(Error::usage(format!(
                "{name}: an .amb file holds B-format; render it with --ambisonic"
            )));
        }
        container.check(format.rate, format.channels, labels.bitrate_kbps)?;
        let route = match container {
            Container::Wav => WriterRoute::Lossless(file, Box::new(WavWriter::new(format, is_amb))),
            Container::Flac => {
                let encoder =
                    FlacWriter::new(format, &labels).map_err(|cause| Error::unsupported(&name, cause))?;
                WriterRoute::Lossless(file, Box::new(encoder))
            }
            _ => WriterRoute::Lossy(LossyWriter::start(file, container, format, labels)?),
        };
        Ok(Self { name, route })
    }

    /// Appends frames. Every call but the last must pass whole ticks, or the dither would depend on the block length.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let written = match &mut self.route {
            WriterRoute::Lossless(file, encoder) => encoder.write(samples, file),
            WriterRoute::Lossy(writer) => writer.write(samples),
        };
        written.map_err(Error::io(&self.name, "write"))
    }

    pub fn finish(self) -> Result<()> {
        let finished = match self.route {
            WriterRoute::Lossless(mut file, mut encoder) => encoder.finish(&mut file).map(|()| file),
            WriterRoute::Lossy(writer) => writer.finish(),
        };
        finished.map_err(Error::io(&self.name, "write"))?.commit()
    }
}
