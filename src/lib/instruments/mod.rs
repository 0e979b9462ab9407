//! The instruments turn plain data into sound.
//!
//! A [`Model`] is an instrument as loaded, and all pieces of a batch share one. For each piece it gives a
//! [`Prepared`], whose [`Instrument`] and [`Effect`]s hold all the state of playing.

pub(crate) mod arrangement;
mod controls;
mod description;
mod load;
mod options;
pub(crate) mod organ;
mod oversampled;
mod prepare;
pub(crate) mod sampler;
pub(crate) mod settings;
pub(crate) mod synth;
pub(crate) mod tonewheel;

use crate::Result;
use crate::dsp::block::Block;

use crate::midi::{EventSpan, Piece};
pub(crate) use controls::{Control, ControlKind, InputMap, MAX_LIVE_EVENTS, RoutedKeyboard};
pub(crate) use description::{
    ButtonInfo, ControllerFunction, ControllerNumber, Description, DivisionInfo, KeyboardRange,
    PackagedOrgan, PresetName, StopInfo,
};
#[cfg(test)]
pub(crate) use load::BUILT_IN;
pub(crate) use load::load;
pub use options::InstrumentOptions;
pub(crate) use prepare::{BlockConfig, PlayReport, PrepareRequest, Prepared, RenderProgress};

/// The setup holds what is fixed when an instrument is loaded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub rate: u32,
    pub seed: u64,
    /// If set, the instrument writes first-order B-format (W, X, Y, Z) in place of stereo.
    pub ambisonic: bool,
}

impl Setup {
    pub fn channels(&self) -> usize {
        if self.ambisonic { 4 } else { 2 }
    }
}

/// A model is an instrument as loaded, with its options applied.
pub(crate) trait Model: Send + Sync {
    fn describe(&self) -> Description;

    /// Routes `piece` to this instrument and loads what it will sound. With live input, the piece may be empty.
    /// It may block; never call it from the audio thread.
    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared>;

    /// Returns whether the instrument arranges a file for itself, as an organ does in automatic mode.
    fn arranges_pieces(&self) -> bool {
        false
    }

    /// Returns whether each MIDI port of a piece gets an instrument to itself. The ports of an organ share its pipes.
    fn plays_ports_apart(&self) -> bool {
        false
    }

    /// Returns whether no MIDI message can tune the instrument, as none can tune an organ.
    fn has_fixed_pitches(&self) -> bool {
        false
    }

    /// Returns the parts into which `--stems` divides the instrument.
    fn stem_layout(&self) -> StemLayout {
        StemLayout::One
    }

    /// Returns the files that the sound depends on, besides those that the options name. Their order is fixed,
    /// because the stamps of `--skip-existing` digest them.
    fn files(&self) -> Vec<std::path::PathBuf> {
        Vec::new()
    }

    /// Lists the files that its sound depends on and that [`files`](Self::files) leaves out.
    ///
    /// The stamps of the first release are digests of exactly that other list, and would all go out of date if it
    /// grew. So whatever was found missing from it since stands here, and stamps count it separately.
    fn further_files(&self) -> Vec<std::path::PathBuf> {
        Vec::new()
    }

    /// Returns the ports that the instrument's own files ask `play` to connect.
    fn named_ports(&self) -> Option<&crate::formats::setbfree::NamedPorts> {
        None
    }

    /// Writes the patch that these values of the [`controls`](Self::controls) show, and returns any warning.
    fn save_patch(&self, _values: &[u8], _path: &std::path::Path) -> Result<Option<String>> {
        Err(crate::Error::usage("only a synthesiser has patches; S stores a preset of any instrument"))
    }

    /// Returns the controls that a console offers. [`Message::Control`](crate::midi::Message::Control) sets one by
    /// its index here.
    fn controls(&self) -> Vec<Control>;
}

pub(crate) enum StemLayout {
    One,
    /// There is a stem for each of these divisions, given by index and name.
    Divisions(Vec<(usize, String)>),
    /// There is a stem for each MIDI channel.
    Channels,
}

/// An instrument makes sound from events.
pub(crate) trait Instrument: Send {
    /// Returns how many channels [`process`](Self::process) writes. That is the output's number, or what the first
    /// effect reads.
    fn channels(&self) -> usize;

    /// Overwrites `output` with the next block. It never allocates, locks or touches a file.
    ///
    /// An event acts at its exact frame or at the start of the instrument's own control period.
    fn process(&mut self, events: EventSpan<'_>, output: &mut Block);

    /// Returns how many voices sound at the end of the last block.
    fn voices(&self) -> usize;

    /// Writes the present value of each of the instrument's controls to its index in `values`.
    fn read_controls(&self, values: &mut [u8]);

    /// Returns how many disk streams are active. It also writes how full the buffer of each is, as far as `percent`
    /// has room.
    fn stream_fill(&self, _percent: &mut [u8]) -> usize {
        0
    }
}

/// An effect turns sound into other sound, under the same rules as [`Instrument::process`].
///
/// An instrument's room or cabinet is an effect, so that another thread can run it a block behind the voices.
pub(crate) trait Effect: Send {
    /// Returns how many channels [`process`](Self::process) writes.
    fn channels(&self) -> usize;

    /// Overwrites `output` with the processed `input`. `events` are those that the instrument had for the same block.
    fn process(&mut self, events: EventSpan<'_>, input: &Block, output: &mut Block);
}
