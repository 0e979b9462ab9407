//! The reverb is mono. It is fed with the mean of the channels, and added to each.

use super::TickEffect;
use crate::dsp::block::Block;
use crate::dsp::fader::Fader;
use crate::dsp::reverb::schroeder::Schroeder;
use crate::dsp::{TICK, Tick};
use crate::formats::setbfree::{Property, Values};

#[repr(C, align(64))]
pub(super) struct Reverb {
    mean: Tick,
    reverberation: Tick,
    network: Schroeder,
    channels: usize,
    /// These are the wet, dry and input gains.
    gains: [f32; 3],
    faders: [Fader; 2],
}

impl Reverb {
    pub fn new(channels: usize, rate: u32) -> Self {
        Self {
            mean: [0.0; TICK],
            reverberation: [0.0; TICK],
            network: Schroeder::new(rate),
            channels,
            gains: [0.0; 3],
            faders: Default::default(),
        }
    }
}

impl TickEffect for Reverb {
    fn channels(&self) -> usize {
        self.channels
    }

    fn adjust(&mut self, values: &Values) {
        self.gains = values.run(Property::ReverbWet).map(|gain| gain as f32);
    }

    fn process(&mut self, input: &Block, output: &mut Block, tick: usize) {
        let mean = super::mean(input, tick, &mut self.mean);
        self.network.process(mean, self.gains[2], &mut self.reverberation);
        let wet = self.faders[0].move_to(self.gains[0]);
        let dry = self.faders[1].move_to(self.gains[1]);
        for channel in 0..self.channels {
            let output = &mut output[channel].ticks_mut()[tick];
            dry.write(&input[channel].ticks()[tick], output);
            wet.add(&self.reverberation, output);
        }
    }
}
