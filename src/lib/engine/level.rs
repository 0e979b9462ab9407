//! This effect applies `--level`, which balances one instrument against the others.

use crate::dsp::block::Block;
use crate::instruments::Effect;
use crate::midi::EventSpan;

pub(super) struct Level {
    pub gain: f32,
    pub channels: usize,
}

impl Effect for Level {
    fn channels(&self) -> usize {
        self.channels
    }

    fn process(&mut self, _: EventSpan<'_>, input: &Block, output: &mut Block) {
        for (input, output) in input.iter().zip(output.iter_mut()) {
            output.iter_mut().zip(input.iter()).for_each(|(output, input)| *output = self.gain * input);
        }
    }
}
