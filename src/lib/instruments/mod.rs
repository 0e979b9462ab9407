//! Plain data to sound.
//!
//! A [`Model`] is an instrument as loaded: a batch shares one. For each piece it gives a [`Prepared`],
//! whose [`Instrument`] and [`Effect`]s hold all the state of playing.

pub(crate) mod arrangement;
mod controls;
mod description;
mod load;
mod options;
pub(crate) mod organ;
pub(crate) mod sampler;
pub(crate) mod settings;
pub(crate) mod synth;
pub(crate) mod tonewheel;

use crate::Result;
use crate::dsp::block::Block;
use crate::dsp::threads::Threads;
use crate::midi::{Event, EventSpan, Piece};
pub(crate) use controls::{Control, ControlKind, InputMap, MAX_LIVE_EVENTS};
pub(crate) use description::{
    ButtonInfo, ControllerFunction, ControllerNumber, Description, DivisionInfo, KeyboardRange, PresetName,
};
#[cfg(test)]
pub(crate) use load::BUILT_IN;
pub(crate) use load::load;
pub use options::InstrumentOptions;

/// What is fixed when an instrument is loaded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub rate: u32,
    pub seed: u64,
    /// First-order B-format (W, X, Y, Z) in place of stereo.
    pub ambisonic: bool,
}

impl Setup {
    pub fn channels(&self) -> usize {
        if self.ambisonic { 4 } else { 2 }
    }
}

/// How the driver will call. Neither field may change a single sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockConfig {
    /// The length of every block: a whole number of ticks.
    pub block_frames: usize,
    pub threads: Threads,
}

/// An instrument as loaded, with its options applied.
pub(crate) trait Model: Send + Sync {
    fn describe(&self) -> Description;

    /// Fits the piece to the instrument, and builds or loads what it will sound.
    fn perform(&self, piece: &Piece, block_config: BlockConfig) -> Result<Prepared>;

    /// Like [`perform`](Self::perform), for a model that can be slow to load.
    fn perform_observed(
        &self,
        piece: &Piece,
        block_config: BlockConfig,
        _loading: Loading<'_>,
    ) -> Result<Prepared> {
        self.perform(piece, block_config)
    }
    /// Like [`perform`](Self::perform), but ready for whatever a player adds. The piece may be empty.
    fn perform_live(&self, piece: &Piece, block_config: BlockConfig) -> Result<(Prepared, InputMap)>;

    /// What `--stems` parts it into.
    fn parts(&self) -> StemLayout {
        StemLayout::One
    }

    /// Like [`perform_observed`](Self::perform_observed), with all but one of its [`StemLayout::Divisions`] silent.
    fn perform_division(
        &self,
        piece: &Piece,
        block_config: BlockConfig,
        loading: Loading<'_>,
        _division: usize,
    ) -> Result<Prepared> {
        self.perform_observed(piece, block_config, loading)
    }

    /// The files that its sound depends on, besides those that its options name. In a fixed order.
    fn files(&self) -> Vec<std::path::PathBuf> {
        Vec::new()
    }

    /// What a console offers. [`Message::Control`](crate::midi::Message::Control) sets one by its index here.
    fn controls(&self) -> Vec<Control>;
}

pub(crate) enum StemLayout {
    One,
    /// Each with its name.
    Divisions(Vec<(usize, String)>),
    /// The MIDI channels.
    Channels,
}

/// Is told, from any thread, how many of how many things are loaded.
pub(crate) type Loading<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Makes sound from events.
pub(crate) trait Instrument: Send {
    /// How many channels [`process`](Self::process) writes: the output's, or what its first effect reads.
    fn channels(&self) -> usize;

    /// Overwrites `output` with the next block. Never allocates, locks or touches a file.
    ///
    /// An event acts at its exact frame or at the start of the instrument's own control period.
    fn process(&mut self, events: EventSpan<'_>, output: &mut Block);

    /// How many voices sound at the end of the last block.
    fn voices(&self) -> usize;

    /// Writes the present value of each control that it holds, by index.
    fn read_controls(&self, values: &mut [u8]);

    /// How many disk streams are active. Writes how full the buffer of each is, as far as `percent` has room.
    fn stream_fill(&self, _percent: &mut [u8]) -> usize {
        0
    }
}

/// Turns sound into other sound, under the same rules as [`Instrument::process`].
///
/// An instrument's room or cabinet is an effect, so that another thread can run it a block behind the voices.
pub(crate) trait Effect: Send {
    /// How many channels [`process`](Self::process) writes.
    fn channels(&self) -> usize;

    /// Overwrites `output`. `events` are those that the instrument had for the same block.
    fn process(&mut self, events: EventSpan<'_>, input: &Block, output: &mut Block);
}

/// One piece on one instrument, ready to play.
pub(crate) struct Prepared {
    pub instrument: Box<dyn Instrument>,
    /// In order; the last gives [`Setup::channels`] channels.
    pub effects: Vec<Box<dyn Effect>>,
    /// Sorted by frame. The rack adds [`Message::End`](crate::midi::Message::End).
    pub events: Vec<Event>,
    pub play_report: PlayReport,
}

/// What became of a piece's notes, and what was chosen on the user's behalf.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlayReport {
    pub notes: usize,
    pub notes_unplayed: usize,
    /// From a channel (`1`) or track (`t3`) to a keyboard; `None` for an instrument without keyboards.
    pub route: Option<Vec<(String, String)>>,
    /// The command-line words that would repeat the choices.
    pub options: Vec<String>,
    pub warnings: Vec<String>,
}

impl PlayReport {
    pub fn add(&mut self, other: Self) {
        self.notes += other.notes;
        self.notes_unplayed += other.notes_unplayed;
        if let Some(route) = other.route {
            self.route.get_or_insert_default().extend(route);
        }
        self.options.extend(other.options);
        self.warnings.extend(other.warnings);
    }
}
