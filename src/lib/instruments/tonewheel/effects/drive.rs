//! The overdrive works on each channel by itself.

use super::TickEffect;
use crate::dsp::block::Block;
use crate::dsp::fader::Fader;
use crate::dsp::overdrive::{Drive, Overdrive};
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
}

impl TickEffect for Preamplifier {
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

    fn process(&mut self, input: &Block, output: &mut Block, tick: usize) {
        let driven = self.switch.move_to(self.is_on.into());
        for (channel, valve) in self.valves.iter_mut().enumerate() {
            let input = &input[channel].ticks()[tick];
            let output = &mut output[channel].ticks_mut()[tick];
            *output = *input;
            if driven.stays_at(0.0) {
                continue;
            }
            if driven.from == 0.0 {
                valve.clear();
            }
            valve.process(output);
            if !driven.stays_at(1.0) {
                driven.write(&{ *output }, output);
                driven.rest().add(input, output);
            }
        }
    }
}
