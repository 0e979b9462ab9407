//! The engine sends each MIDI channel to its instrument, runs the effects, and makes one mix.
//!
//! An [`InstrumentSet`] holds what was loaded, and prepares a [`Rack`] for each piece. A render runs that rack in
//! long blocks on several threads. Everything else plays through an [`Engine`], which runs a rack a tick at a time:
//! other programs call it directly, and `play` and the LSCP server call it from the callback in [`realtime`].

mod convolution;
mod cut_samples;
mod inserts;
mod instrument_set;
mod level;
mod live_rack;
pub(crate) mod plugins;
mod rack;
pub(crate) mod realtime;
pub(crate) mod recorder;
mod schedule;
mod stems;
mod tail;

use crate::Result;
use crate::dsp::block::Block;
use crate::dsp::threads::flushing_denormals;
use crate::dsp::{TICK, check_rate, simd};
use crate::instruments::{InputMap, MAX_LIVE_EVENTS, PlayReport, PrepareRequest, Setup};
use crate::midi::{Event, Message, Piece, StreamParser};
pub(crate) use cut_samples::CutSamples;
pub(crate) use instrument_set::InstrumentSet;
use live_rack::LiveRack;
pub(crate) use rack::{Rack, mix_in};
use schedule::Schedule;
pub(crate) use stems::Stem;
pub use stems::StemsBy;
pub(crate) use tail::TailDetector;

/// These options set up an [`Engine`]. The default is 48 kHz, and an engine that waits for its samples.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EngineOptions {
    /// The sample rate is in frames a second, from 8,000 to 384,000.
    pub rate: u32,
    /// The seed decides every random choice, so the same seed gives the same samples.
    pub seed: u64,
    /// By default [`Engine::process`] waits for a sample that is not yet in memory, and for an instrument that a
    /// session's program change loads, so that a caller faster than real time gets no gaps.
    ///
    /// Set this in an audio callback. The engine then never waits, and what has not arrived in time is silent.
    pub never_wait: bool,
}

impl Default for EngineOptions {
    fn default() -> Self {
        Self { rate: crate::dsp::DEFAULT_RATE, seed: 0, never_wait: false }
    }
}

impl EngineOptions {
    /// Checks the options, and returns the part of them that loading needs.
    pub(crate) fn setup(&self) -> Result<Setup> {
        check_rate(self.rate)?;
        Ok(Setup { rate: self.rate, seed: self.seed, ambisonic: false })
    }
}

/// An engine plays instruments inside another program: it takes MIDI bytes and gives blocks of stereo samples.
///
/// It loads the whole of each instrument and routes as `windchest play` does, so channels 1, 2, ... play an organ's
/// manuals and the next its pedal. To have a file arranged for the instrument, use a
/// [`Renderer`](crate::render::Renderer). The samples are the instruments' own, with no gain and no limiter.
///
/// ```
/// use windchest::{Engine, EngineOptions, InstrumentOptions};
///
/// let mut engine = Engine::new(&[InstrumentOptions::new("organ")], EngineOptions::default())?;
/// let mut left = vec![0.0; 4800];
/// let mut right = vec![0.0; 4800];
///
/// engine.send(1000, &[0x90, 69, 100]);
/// engine.process(&mut left, &mut right);
///
/// assert!(left[..1000].iter().all(|&sample| sample == 0.0));
/// assert!(left[1000..].iter().any(|&sample| sample.abs() > 0.001));
/// # Ok::<(), windchest::Error>(())
/// ```
pub struct Engine {
    rack: LiveRack,
    schedule: Schedule<Message>,
    /// This holds the player's events of the tick that is being made.
    due: Vec<Event>,
    parser: StreamParser,
    /// An engine that may wait may also allocate in [`send`](Self::send), so that it never drops a message.
    may_wait: bool,
    report: PlayReport,
}

// `Engine::new` stands in `load.rs`, because it can load sessions, which are themselves played by engines.
impl Engine {
    /// A message is played this many frames after the frame that it was sent for.
    ///
    /// Sound is made 64 frames at a time, and those frames may have been begun for an earlier, shorter block. This
    /// constant delay is what lets every block length give the same samples.
    pub const LATENCY_FRAMES: usize = TICK - 1;

    /// Takes MIDI bytes for the frame at `offset` in the next block. An offset past that block lands in a later one.
    ///
    /// The bytes are read as on a MIDI cable: one call may hold several messages or a part of one, running status is
    /// understood, and bytes that make no message are ignored. At most 64 messages act within 64 frames, and the
    /// rest follow in order. With [`EngineOptions::never_wait`] this call does not allocate, and so drops note-ons
    /// while 3,072 messages are waiting, and every message while 4,096 are.
    pub fn send(&mut self, offset: usize, bytes: &[u8]) {
        let frame = (self.schedule.position() + Self::LATENCY_FRAMES as u64).saturating_add(offset as u64);
        for &byte in bytes {
            self.parser.push(byte, |message| match self.may_wait {
                true => self.schedule.insert_growing(frame, message),
                false => self.schedule.insert(frame, message, message.is_note_on()),
            });
        }
    }

    /// Overwrites `left` and `right` with the next block, which may have any length. It never allocates.
    ///
    /// If the slices differ in length, the block is as long as the shorter, and the rest of the longer is silence.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        let mut done = 0;
        while done < frames {
            if self.schedule.needs_tick() {
                flushing_denormals(|| {
                    self.make_tick();
                });
            }
            let range = self.schedule.hand_out(frames - done);
            let tick = self.rack.output();
            left[done..][..range.len()].copy_from_slice(&tick[0][range.clone()]);
            right[done..][..range.len()].copy_from_slice(&tick[1][range.clone()]);
            done += range.len();
        }
        left[frames..].fill(0.0);
        right[frames..].fill(0.0);
    }

    /// Returns how many pipes or voices are sounding.
    pub fn voices(&self) -> usize {
        self.rack.voices()
    }

    /// Returns what was mended or left out while the instruments were loaded, such as a sample that is missing.
    pub fn warnings(&self) -> &[String] {
        &self.report.warnings
    }
}

// The audio callback cuts ticks into periods itself, so it drives an engine by whole ticks and has no latency.
impl Engine {
    /// Prepares `instruments` for a piece, a player or both. The request must be for blocks of one tick.
    pub(crate) fn prepare(
        instruments: &InstrumentSet,
        piece: Option<&Piece>,
        request: &PrepareRequest<'_>,
    ) -> Result<Self> {
        // The first choice of a SIMD level allocates, so it must not be left to the first tick.
        simd::level();
        let (rack, report) = instruments.prepare(piece, request)?;
        Ok(Self {
            rack: LiveRack::new(rack, instruments.models().map(|model| model.controls().len())),
            schedule: Schedule::new(),
            due: Vec::with_capacity(MAX_LIVE_EVENTS),
            parser: StreamParser::default(),
            may_wait: request.waits_for_samples,
            report,
        })
    }

    /// Takes a message for the frame at `offset` in the next tick.
    pub(crate) fn send_in_tick(&mut self, offset: usize, message: Message) {
        self.schedule.insert(self.frame() + offset as u64, message, message.is_note_on());
    }

    /// Makes the next tick of stereo sound, and returns it.
    pub(crate) fn make_tick(&mut self) -> &Block {
        let start = self.frame();
        self.due.clear();
        let due = self.schedule.take_due();
        self.due.extend(due.map(|(offset, message)| Event { frame: start + offset as u64, message }));
        self.rack.process(start, &self.due);
        self.schedule.end_tick();
        self.rack.output()
    }

    /// Returns the frame at which the next tick begins.
    pub(crate) fn frame(&self) -> u64 {
        self.schedule.next_tick()
    }

    pub(crate) fn report(&self) -> &PlayReport {
        &self.report
    }

    /// Returns, for each instrument, how a player's messages reach it.
    pub(crate) fn input_maps(&self) -> impl Iterator<Item = &InputMap> {
        self.rack.input_maps()
    }

    /// Writes the values of all instruments' controls, one instrument after another.
    pub(crate) fn read_controls(&self, values: &mut [u8]) {
        self.rack.read_controls(values);
    }

    /// Returns how many disk streams the first instrument has, and writes how full each one's buffer is.
    pub(crate) fn stream_fill(&self, percent: &mut [u8]) -> usize {
        self.rack.stream_fill(percent)
    }
}
