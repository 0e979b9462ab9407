//! These are the options of playing in real time, which `play` and the LSCP server share.

use std::path::PathBuf;

use crate::audio::SampleFormat;
use crate::files::InputFiles;
use crate::{Error, Result};

/// These options say how to play. The default is the best sound device at hand, with every MIDI input and no console.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// These MIDI files are played in turn. With none, playing goes on until it is stopped.
    pub pieces: Vec<PathBuf>,
    /// These options shape each of the pieces.
    pub piece: crate::midi::PieceOptions,
    /// The sound system is `null`, `jack`, or a system's own: `alsa`, `coreaudio` or `wasapi`.
    pub audio: Option<String>,
    /// The output device is named by its ID, or by a part of its name.
    pub device: Option<String>,
    /// The sample rate is in frames a second.
    pub rate: Option<u32>,
    /// Each period of the device has this many frames.
    pub buffer: Option<u32>,
    /// Each MIDI input is part of a port's name, `all`, `virtual`, the path of a device or FIFO, or `-` for standard
    /// input.
    pub midi: Vec<String>,
    /// The JACK client and the virtual MIDI port get this name.
    pub name: Option<String>,
    /// If this is set, JACK ports that were not named are left unconnected.
    pub no_connect: bool,
    /// This gain is applied before the limiter.
    pub gain_db: f64,
    /// If this is set, there is no limiter.
    pub no_limiter: bool,
    /// If this is set, both channels of each stereo pair carry the mean of the two.
    pub mono: bool,
    /// If this is set, there are four outputs, with the W, X, Y and Z of B-format.
    pub ambisonic: bool,
    /// Playing goes on for this long after a piece's last event. With `None`, it goes on until silence.
    pub tail_seconds: Option<f64>,
    /// The seed decides every random choice.
    pub seed: u64,
    /// All that is heard is recorded to this audio file. The LSCP server records one audio device: the first
    /// that runs.
    pub record: Option<PathBuf>,
    /// The recording has this sample format. The default is 32-bit float, or 24 bits for FLAC.
    pub record_bits: Option<SampleFormat>,
    /// All that the player does is recorded to this MIDI file.
    pub record_midi: Option<PathBuf>,
    /// If this is set, the console takes over the terminal.
    pub console: bool,
    /// If this is set, the console can join in while pieces play, as a `midi` input can.
    pub interactive: bool,
    /// Stored presets and learned controllers are kept in this file, in place of the user's own.
    pub memory: Option<PathBuf>,
}

impl Options {
    #[cfg(any(feature = "live", not(target_os = "linux")))]
    pub(crate) fn client_name(&self) -> &str {
        self.name.as_deref().unwrap_or("windchest")
    }

    /// Returns how many channels `play` has, and a recording.
    pub(crate) fn channels(&self) -> usize {
        if self.ambisonic { 4 } else { 2 }
    }

    /// Returns whether `--audio null` was given, under which no hardware is touched.
    pub(crate) fn is_null(&self) -> bool {
        self.audio.as_deref().is_some_and(|name| name.eq_ignore_ascii_case("null"))
    }

    /// Returns the files that these options have the call read, which no recording may replace.
    pub(crate) fn input_files(&self) -> InputFiles {
        InputFiles::of(
            self.pieces.iter().cloned().chain(self.midi.iter().map(PathBuf::from)).chain(self.memory.clone()),
        )
    }

    /// Fails if a recording would replace one of `inputs`. This is for instruments that load after it has begun.
    pub(crate) fn check_recordings(&self, inputs: &InputFiles) -> Result<()> {
        self.record.iter().chain(&self.record_midi).try_for_each(|path| inputs.check(path))
    }

    /// Returns whether anyone can play along. If not, pieces play exactly as they render, and only what they sound is
    /// loaded.
    pub(crate) fn has_player(&self) -> bool {
        self.pieces.is_empty() || self.interactive || !self.midi.is_empty()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        use crate::error::check_option as check;
        self.piece.validate()?;
        if self.pieces.is_empty() && self.piece != Default::default() {
            return Err(Error::usage("--verses, --speed and the other options for singing need a MIDI file"));
        }
        crate::dsp::check_channels(self.mono, self.ambisonic)?;
        self.rate.map(crate::dsp::check_rate).transpose()?;
        check("--buffer", self.buffer.map(f64::from), 16.0, 16_384.0)?;
        check("--gain", Some(self.gain_db), -120.0, 120.0)?;
        check("--tail", self.tail_seconds, 0.0, 1e6)?;
        let reads_stdin = self.midi.iter().filter(|name| *name == "-").count()
            + self.pieces.iter().filter(|path| path.as_os_str() == "-").count();
        if reads_stdin > 1 {
            return Err(Error::usage("standard input can be read only once"));
        }
        if self.record_midi.is_some() && !self.has_player() {
            return Err(Error::usage(
                "--record-midi keeps what a player does; with a file, add --midi or --interactive",
            ));
        }
        Ok(())
    }
}
