//! These types go into and come out of [`Model::prepare`](super::Model::prepare), which gets an instrument ready for
//! one piece or for a player.

use super::{Effect, InputMap, Instrument};
use crate::dsp::TICK;
use crate::dsp::threads::Threads;
use crate::midi::Event;
use crate::{CancelToken, Error, Result, interrupt};

/// A block configuration says how the driver will call an instrument. Neither field may change a single sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockConfig {
    /// Every block has this length, which is a whole number of ticks.
    pub block_frames: usize,
    pub threads: Threads,
}

impl BlockConfig {
    /// Playing in real time goes a tick at a time, and hands no work to other threads.
    pub const REALTIME: Self = Self { block_frames: TICK, threads: Threads::One };
}

/// These callbacks are told how a render goes, from any thread, and the token can stop it.
#[derive(Clone, Copy)]
pub(crate) struct RenderProgress<'a> {
    /// This is told how many pipes or samples are loaded, and then how many are needed.
    pub loading: &'a (dyn Fn(usize, usize) + Sync),
    /// This is told the share of the piece that has been played, from 0 to 1.
    pub rendering: &'a (dyn Fn(f64) + Sync),
    pub cancel: Option<&'a CancelToken>,
}

impl RenderProgress<'_> {
    /// This value tells no one, and has no token.
    pub const NONE: Self = Self { loading: &|_, _| {}, rendering: &|_| {}, cancel: None };

    /// Fails once the render has been cancelled or the process interrupted. Long loops call it between their steps.
    pub fn check(&self) -> Result<()> {
        if self.cancel.is_some_and(CancelToken::is_cancelled) {
            return Err(Error::Interrupted);
        }
        interrupt::check()
    }
}

/// A request says what an instrument must get ready for, besides the piece itself.
#[derive(Clone, Copy)]
pub(crate) struct PrepareRequest<'a> {
    pub block: BlockConfig,
    /// A player may add any message, so the whole instrument is loaded and not only what the piece sounds.
    pub live_input: bool,
    /// With live input, `process` waits for a sample that is still on the disk, where it would otherwise leave a gap.
    pub waits_for_samples: bool,
    /// Only this one of an organ's [`StemLayout::Divisions`](super::StemLayout::Divisions) sounds, as a stem needs.
    pub solo_division: Option<usize>,
    pub progress: RenderProgress<'a>,
}

impl PrepareRequest<'_> {
    /// Returns a request for the piece alone, with every division and no reports of progress.
    pub fn new(block: BlockConfig) -> Self {
        Self {
            block,
            live_input: false,
            waits_for_samples: false,
            solo_division: None,
            progress: RenderProgress::NONE,
        }
    }

    /// Returns a request for a player in real time, who cannot wait for the disk.
    pub fn live() -> Self {
        Self { live_input: true, ..Self::new(BlockConfig::REALTIME) }
    }
}

/// This is one piece on one instrument, ready to play.
pub(crate) struct Prepared {
    pub instrument: Box<dyn Instrument>,
    /// The effects run in this order, and the last one writes [`Setup::channels`](super::Setup::channels) channels.
    pub effects: Vec<Box<dyn Effect>>,
    /// The piece's events are sorted by frame. The engine appends [`Message::End`](crate::midi::Message::End).
    pub events: Vec<Event>,
    /// The map is [`InputMap::CLOSED`] unless live input was requested.
    pub input_map: InputMap,
    pub play_report: PlayReport,
}

impl Prepared {
    /// Returns how many channels the last effect writes, or the instrument if it has no effects.
    pub fn channels(&self) -> usize {
        self.effects.last().map_or(self.instrument.channels(), |last| last.channels())
    }
}

/// A play report tells what became of a piece's notes, and what was chosen on the user's behalf.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlayReport {
    pub notes: usize,
    pub notes_unplayed: usize,
    /// The unplayed notes are on these channels, if the instrument can tell.
    pub unplayed_channels: std::collections::BTreeSet<u8>,
    /// Each pair is a channel (`1`) or track (`t3`) and its keyboard. An instrument without keyboards has `None`.
    pub route: Option<Vec<(String, String)>>,
    /// These command-line words would repeat the choices.
    pub options: Vec<String>,
    /// Each line gives the reason for one choice.
    pub reasons: Vec<String>,
    pub warnings: Vec<String>,
}

impl PlayReport {
    /// Adds the counts, routes, options and warnings of another instrument.
    pub fn add(&mut self, other: Self) {
        self.notes += other.notes;
        self.notes_unplayed += other.notes_unplayed;
        self.unplayed_channels.extend(other.unplayed_channels);
        if let Some(route) = other.route {
            self.route.get_or_insert_default().extend(route);
        }
        self.options.extend(other.options);
        self.reasons.extend(other.reasons);
        self.warnings.extend(other.warnings);
    }
}
