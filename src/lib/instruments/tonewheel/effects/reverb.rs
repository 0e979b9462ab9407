//! The mono reverb, fed with the mean of the channels and added to each.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::Stage;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::fader::Fader;
use crate::dsp::mix::TickSum;
use crate::dsp::schroeder::Schroeder;
use crate::dsp::simd::vectorized;
use crate::formats::setbfree::{Property, Values};

pub(super) struct Reverb {
    network: Schroeder,
    channels: usize,
    /// Wet, dry and input.
    gains: [f32; 3],
    faders: [Fader; 2],
}

impl Reverb {
    pub fn new(channels: usize, rate: u32) -> Self {
        Self { network: Schroeder::new(rate), channels, gains: [0.0; 3], faders: Default::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, input: &Block, output: &mut Block, tick: usize) {
        let (mut mean, mut reverberation) = ([0.0; TICK], [0.0; TICK]);
        let mean = super::mean(simd, input, tick, &mut mean);
        self.network.process(simd, mean, self.gains[2], &mut reverberation);
        let (wet, dry) = (self.faders[0].move_to(self.gains[0]), self.faders[1].move_to(self.gains[1]));
        for channel in 0..self.channels {
            let mut sum = TickSum::zero(simd);
            wet.add(&reverberation, &mut sum);
            dry.add(&input[channel].ticks()[tick], &mut sum);
            sum.store(&mut output[channel].ticks_mut()[tick]);
        }
    }
}

impl Stage for Reverb {
    fn channels(&self) -> usize {
        self.channels
    }

    fn adjust(&mut self, values: &Values) {
        self.gains = values.run(Property::ReverbWet).map(|gain| gain as f32);
    }

    fn run(&mut self, input: &Block, output: &mut Block, ticks: Range<usize>) {
        vectorized!(simd => for tick in ticks {
            self.process(simd, input, output, tick);
        });
    }
}
