//! A rack is the instruments and effects that play one piece. It has two halves, which a driver may run on
//! different threads, a block apart.

use std::sync::Arc;

use crate::dsp::block::Block;
use crate::dsp::mix::add_scaled;
use crate::dsp::simd::vectorized;
use crate::instruments::{BlockConfig, Effect, InputMap, Instrument, Prepared};
use crate::midi::{Event, EventSpan};

pub(crate) struct Rack {
    pub instruments: RackInstruments,
    pub mixer: RackMixer,
}

impl Rack {
    /// Joins prepared instruments in a rack whose mix has `channels` channels.
    pub(super) fn new(all_prepared: Vec<Prepared>, channels: usize, block: BlockConfig) -> Self {
        let mut slots = Vec::new();
        let mut chains = Vec::new();
        for Prepared { instrument, effects, events, input_map, .. } in all_prepared {
            let events = Arc::new(events);
            let with_output = |effect: Box<dyn Effect>| ChainedEffect {
                output: Block::new(effect.channels(), block.block_frames),
                effect,
            };
            let effects = effects.into_iter().map(with_output).collect();
            chains.push(EffectChain { effects, events: events.clone() });
            slots.push(SlotInstrument { instrument, events, input_map });
        }
        Self { instruments: RackInstruments { slots, block }, mixer: RackMixer { chains, channels, block } }
    }
}

/// This is one instrument of a rack, with the piece's events for it and its map for a player's messages.
pub(super) struct SlotInstrument {
    pub instrument: Box<dyn Instrument>,
    pub events: Arc<Vec<Event>>,
    pub input_map: InputMap,
}

/// The first half of a rack runs the instruments.
pub(crate) struct RackInstruments {
    pub(super) slots: Vec<SlotInstrument>,
    block: BlockConfig,
}

impl RackInstruments {
    /// Makes one block for each instrument to write.
    pub fn new_outputs(&self) -> Vec<Block> {
        self.slots
            .iter()
            .map(|slot| Block::new(slot.instrument.channels(), self.block.block_frames))
            .collect()
    }

    /// Plays the block that begins at frame `start`, each instrument into its own one of `outputs`.
    pub fn process(&mut self, start: u64, outputs: &mut [Block]) {
        self.block.threads.zip(&mut self.slots, outputs, |slot, output| {
            slot.instrument.process(EventSpan::of(&slot.events, start, output.frames()), output);
        });
    }

    pub fn voices(&self) -> usize {
        self.slots.iter().map(|slot| slot.instrument.voices()).sum()
    }
}

struct ChainedEffect {
    effect: Box<dyn Effect>,
    output: Block,
}

/// A chain holds one instrument's effects, which hear the same events as the instrument.
pub(super) struct EffectChain {
    effects: Vec<ChainedEffect>,
    events: Arc<Vec<Event>>,
}

impl EffectChain {
    /// Runs `signal` through every effect, and returns the block that holds the result.
    pub fn run<'a>(&'a mut self, events: EventSpan<'_>, signal: &'a mut Block) -> &'a mut Block {
        run_effects(&mut self.effects, events, signal)
    }
}

fn run_effects<'a>(
    effects: &'a mut [ChainedEffect],
    events: EventSpan<'_>,
    mut signal: &'a mut Block,
) -> &'a mut Block {
    for ChainedEffect { effect, output } in effects {
        effect.process(events, signal, output);
        signal = output;
    }
    signal
}

/// Adds the signal of the instrument at `index` to `sum`. The first signal is swapped in, which saves a copy.
pub(crate) fn mix_in(signal: &mut Block, index: usize, sum: &mut Block) {
    if index == 0 {
        return std::mem::swap(signal, sum);
    }
    for (signal, sum) in signal.iter().zip(sum.iter_mut()) {
        vectorized!(simd => add_scaled(simd, signal, 1.0, sum));
    }
}

/// The second half of a rack runs each instrument's effects and sums the results.
pub(crate) struct RackMixer {
    pub(super) chains: Vec<EffectChain>,
    channels: usize,
    block: BlockConfig,
}

impl RackMixer {
    pub fn new_output(&self) -> Block {
        Block::new(self.channels, self.block.block_frames)
    }

    /// Mixes what [`RackInstruments::process`] wrote for the same `start`. The `inputs` are spoilt by it.
    pub fn process(&mut self, start: u64, inputs: &mut [Block], output: &mut Block) {
        for (index, (chain, input)) in self.chains.iter_mut().zip(inputs).enumerate() {
            let events = EventSpan::of(&chain.events, start, input.frames());
            mix_in(run_effects(&mut chain.effects, events, input), index, output);
        }
    }
}
