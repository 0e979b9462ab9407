//! The overdrive, on each channel by itself.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::Stage;
use crate::dsp::block::Block;
use crate::dsp::fader::Fader;
use crate::dsp::mix::TickSum;
use crate::dsp::overdrive::{Drive, Overdrive};
use crate::dsp::simd::vectorized;
use crate::formats::setbfree::{Property, Values};

pub(super) struct Preamplifier {
    valves: Vec<Overdrive>,
    is_on: bool,
    switch: Fader,
}

impl Preamplifier {
    pub fn new(values: &Values, channels: usize, rate: u32) -> Self {
        let valves = (0..channels).map(|_| Overdrive::new(values[Property::DriveSagMemory], rate)).collect();
        Self { valves, is_on: false, switch: Fader::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, input: &Block, output: &mut Block, tick: usize) {
        let driven = self.switch.move_to(self.is_on.into());
        for channel in 0..self.valves.len() {
            let (input, output) = (&input[channel].ticks()[tick], &mut output[channel].ticks_mut()[tick]);
            TickSum::of(simd, input).store(output);
            if driven.stays_at(0.0) {
                continue;
            }
            if driven.from == 0.0 {
                self.valves[channel].clear();
            }
            self.valves[channel].process(simd, output);
            if !driven.stays_at(1.0) {
                let mut sum = TickSum::zero(simd);
                driven.add(output, &mut sum);
                driven.rest().add(input, &mut sum);
                sum.store(output);
            }
        }
    }
}

impl Stage for Preamplifier {
    fn channels(&self) -> usize {
        self.valves.len()
    }

    fn adjust(&mut self, values: &Values) {
        let drive = Drive {
            input_gain: values[Property::DriveInput] as f32,
            output_gain: values[Property::DriveOutput] as f32,
            bias: values[Property::DriveBias] as f32,
            sag: values[Property::DriveSag] as f32,
            shelf_before: values[Property::DriveShelfBefore] as f32,
            shelf_after: values[Property::DriveShelfAfter] as f32,
            feedback: 0.999 * values[Property::DriveFeedback] as f32,
        };
        self.is_on = values.is_on(Property::Overdrive);
        self.valves.iter_mut().for_each(|valve| valve.set(drive));
    }

    fn run(&mut self, input: &Block, output: &mut Block, ticks: Range<usize>) {
        vectorized!(simd => for tick in ticks {
            self.process(simd, input, output, tick);
        });
    }
}
