//! A rack is the instruments and effects that play one piece. It has two halves, which a driver may run on
//! different threads, a block apart.

use std::sync::Arc;

use crate::dsp::block::Block;
use crate::dsp::mix::add_scaled;
use crate::dsp::simd::vectorized;
use crate::instruments::{BlockConfig, Effect, Instrument, Prepared};
use crate::midi::{Event, EventSpan};

pub(crate) struct Rack {
    pub instruments: RackInstruments,
    pub mixer: RackMixer,
}

impl Rack {
    pub(super) fn new(all_prepared: Vec<Prepared>, channels: usize, block_config: BlockConfig) -> Self {
        let (mut instruments, mut chains) = (Vec::new(), Vec::new());
        for Prepared { instrument, effects, events, .. } in all_prepared {
            let events = Arc::new(events);
            let stage =
                |effect: Box<dyn Effect>| (Block::new(effect.channels(), block_config.block_frames), effect);
            chains.push(Chain { stages: effects.into_iter().map(stage).collect(), events: events.clone() });
            instruments.push(SlotInstrument { instrument, events });
        }
        Self {
            instruments: RackInstruments { instruments, block_config },
            mixer: RackMixer { chains, channels, block_config },
        }
    }
}

pub(super) struct SlotInstrument {
    pub instrument: Box<dyn Instrument>,
    pub events: Arc<Vec<Event>>,
}

/// The instruments.
pub(crate) struct RackInstruments {
    pub(super) instruments: Vec<SlotInstrument>,
    block_config: BlockConfig,
}

impl RackInstruments {
    /// One block for each instrument.
    pub fn new_outputs(&self) -> Vec<Block> {
        self.instruments
            .iter()
            .map(|source| Block::new(source.instrument.channels(), self.block_config.block_frames))
            .collect()
    }

    pub fn process(&mut self, start: u64, outputs: &mut [Block]) {
        self.block_config.threads.zip(&mut self.instruments, outputs, |source, output| {
            source.instrument.process(EventSpan::of(&source.events, start, output.frames()), output);
        });
    }

    pub fn voices(&self) -> usize {
        self.instruments.iter().map(|source| source.instrument.voices()).sum()
    }
}

/// One instrument's effects, each with the block that it writes.
pub(super) struct Chain {
    pub stages: Vec<(Block, Box<dyn Effect>)>,
    events: Arc<Vec<Event>>,
}

/// Returns the block that holds the result.
pub(super) fn run_effects<'a>(
    stages: &'a mut [(Block, Box<dyn Effect>)],
    events: EventSpan<'_>,
    mut signal: &'a mut Block,
) -> &'a mut Block {
    for (output, effect) in stages {
        effect.process(events, signal, output);
        signal = output;
    }
    signal
}

/// Adds the signal of the instrument at `index`. The first one's block is taken in place of a copy.
pub(crate) fn mix_in(signal: &mut Block, index: usize, sum: &mut Block) {
    if index == 0 {
        return std::mem::swap(signal, sum);
    }
    for (signal, sum) in signal.iter().zip(sum.iter_mut()) {
        vectorized!(simd => add_scaled(simd, signal, 1.0, sum));
    }
}

/// The effects and the sum.
pub(crate) struct RackMixer {
    pub(super) chains: Vec<Chain>,
    channels: usize,
    block_config: BlockConfig,
}

impl RackMixer {
    pub fn new_output(&self) -> Block {
        Block::new(self.channels, self.block_config.block_frames)
    }

    /// `inputs` are what [`RackInstruments::process`] wrote for the same `start`; they are used up.
    pub fn process(&mut self, start: u64, inputs: &mut [Block], output: &mut Block) {
        for (index, (chain, input)) in self.chains.iter_mut().zip(inputs).enumerate() {
            let events = EventSpan::of(&chain.events, start, input.frames());
            mix_in(run_effects(&mut chain.stages, events, input), index, output);
        }
    }
}
