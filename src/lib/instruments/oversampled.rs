//! Recorded samples hold sound up to 20 kHz, which their interpolators would fold down at a low rate. So below
//! 44.1 kHz a sampler or a sample set plays at a multiple of the rate, and is filtered down from there.

use std::path::PathBuf;

use super::{
    BlockConfig, Control, Description, Effect, Instrument, MAX_LIVE_EVENTS, Model, PrepareRequest, Prepared,
    Setup, StemLayout,
};
use crate::Result;
use crate::dsp::block::Block;
use crate::dsp::resample::decimator::Decimator;
use crate::midi::{Event, EventSpan, Piece};

/// Samples are played at this rate or above.
const LOWEST_RATE: u32 = 44_100;

/// Calls `load` with a rate that holds a recording's whole band, and returns a model that plays at the rate of `setup`.
pub(super) fn load(
    setup: Setup,
    load: impl FnOnce(Setup) -> Result<Box<dyn Model>>,
) -> Result<Box<dyn Model>> {
    let factor = LOWEST_RATE.div_ceil(setup.rate);
    let inner = load(Setup { rate: factor * setup.rate, ..setup })?;
    Ok(if factor == 1 { inner } else { Box::new(OversampledModel { inner, factor: factor as usize }) })
}

struct OversampledModel {
    inner: Box<dyn Model>,
    factor: usize,
}

impl Model for OversampledModel {
    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let block_frames = self.factor * request.block.block_frames;
        let block = BlockConfig { block_frames, ..request.block };
        let prepared = self.inner.prepare(piece, &PrepareRequest { block, ..*request })?;
        let decimators = vec![Decimator::new(self.factor, request.block.block_frames); prepared.channels()];
        let Prepared { instrument, effects, events: timeline, input_map, play_report } = prepared;
        let factor = self.factor as u64;
        let events = timeline.iter().map(|event| lowered(event, factor)).collect();
        let with_output = |effect: Box<dyn Effect>| (Block::new(effect.channels(), block_frames), effect);
        let instrument = Box::new(Oversampled {
            sound: Block::new(instrument.channels(), block_frames),
            instrument,
            effects: effects.into_iter().map(with_output).collect(),
            decimators,
            factor,
            events: Vec::with_capacity(timeline.len() + MAX_LIVE_EVENTS + 1),
            timeline,
            next: 0,
        });
        Ok(Prepared { instrument, effects: Vec::new(), events, input_map, play_report })
    }

    fn describe(&self) -> Description {
        self.inner.describe()
    }

    fn arranges_pieces(&self) -> bool {
        self.inner.arranges_pieces()
    }

    fn plays_ports_apart(&self) -> bool {
        self.inner.plays_ports_apart()
    }

    fn has_fixed_pitches(&self) -> bool {
        self.inner.has_fixed_pitches()
    }

    fn stem_layout(&self) -> StemLayout {
        self.inner.stem_layout()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.inner.files()
    }

    fn further_files(&self) -> Vec<PathBuf> {
        self.inner.further_files()
    }

    fn controls(&self) -> Vec<Control> {
        self.inner.controls()
    }
}

/// Moves an event from the inner rate to the outer.
fn lowered(event: &Event, factor: u64) -> Event {
    Event { frame: event.frame / factor, ..*event }
}

struct Oversampled {
    instrument: Box<dyn Instrument>,
    sound: Block,
    effects: Vec<(Block, Box<dyn Effect>)>,
    decimators: Vec<Decimator>,
    factor: u64,
    /// The piece's events get these exact frames back, since the instrument has loaded just what they reach.
    timeline: Vec<Event>,
    next: usize,
    /// These are the events of the present block, at the inner rate.
    events: Vec<Event>,
}

impl Instrument for Oversampled {
    fn channels(&self) -> usize {
        self.decimators.len()
    }

    fn process(&mut self, events: EventSpan<'_>, output: &mut Block) {
        self.events.clear();
        for event in events.events() {
            let own = self.timeline.get(self.next).filter(|own| lowered(own, self.factor) == *event);
            self.next += usize::from(own.is_some());
            let frame = own.map_or(event.frame * self.factor, |own| own.frame);
            let frame = frame.max(self.events.last().map_or(0, |last| last.frame));
            self.events.push(Event { frame, ..*event });
        }
        let events = EventSpan::of(&self.events, events.start() * self.factor, self.sound.frames());
        self.instrument.process(events, &mut self.sound);
        let mut signal = &self.sound;
        for (processed, effect) in &mut self.effects {
            effect.process(events, signal, processed);
            signal = processed;
        }
        for ((decimator, input), output) in
            self.decimators.iter_mut().zip(signal.iter()).zip(output.iter_mut())
        {
            decimator.process(input, output);
        }
    }

    fn voices(&self) -> usize {
        self.instrument.voices()
    }

    fn read_controls(&self, values: &mut [u8]) {
        self.instrument.read_controls(values);
    }

    fn stream_fill(&self, percent: &mut [u8]) -> usize {
        self.instrument.stream_fill(percent)
    }
}
