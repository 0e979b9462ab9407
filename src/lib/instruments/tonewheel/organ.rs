//! The organ as played: keys, generator, scanner, percussion and swell, to one channel.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::contacts::{PERCUSSIVE, SCANNED, STRAIGHT};
use super::generator::{Generator, Machinery};
use super::keyboards::Keyboards;
use super::panel::{Panel, Step, steps};
use super::percussion::Percussion;
use super::scanner::Scanner;
use super::swell::Swell;
use crate::dsp::Tick;
use crate::dsp::block::Block;
use crate::dsp::mix::TickSum;
use crate::dsp::simd::vectorized;
use crate::formats::setbfree::UPPER;
use crate::instruments::Instrument;
use crate::midi::Span;

pub(super) struct Organ {
    panel: Panel,
    keyboards: Keyboards,
    generator: Generator,
    scanner: Scanner,
    percussion: Percussion,
    swell: Swell,
}

impl Organ {
    pub fn new(machinery: Arc<Machinery>, panel: Panel, transpose: i8, rate: u32) -> Self {
        Self {
            keyboards: Keyboards::new(transpose),
            scanner: Scanner::new(&panel.values, rate),
            percussion: Percussion::new(rate),
            swell: Swell::new(&panel.values, rate, machinery.curves.ticks),
            generator: Generator::new(machinery),
            panel,
        }
    }

    fn run(&mut self, output: &mut [Tick]) {
        if self.panel.take_movement() {
            self.generator.adjust(&self.panel.values);
            self.scanner.adjust(&self.panel.values);
            self.percussion.adjust(&self.panel.values);
            self.swell.adjust(&self.panel.values);
        }
        let down = self.keyboards.down;
        self.percussion.press(down[UPPER] != 0);
        self.swell.press(down.iter().map(|keys| keys.count_ones() as usize).sum());
        vectorized!(simd => self.run_with(simd, output));
    }

    #[inline(always)]
    fn run_with<S: Simd>(&mut self, simd: S, output: &mut [Tick]) {
        self.generator.press(simd, self.keyboards.down);
        for output in output {
            self.generator.process(simd, [true, true, self.percussion.is_audible()]);
            let Generator { outputs, is_sounding, .. } = &self.generator;
            let mut sum = if is_sounding[STRAIGHT] {
                TickSum::of(simd, &outputs[STRAIGHT])
            } else {
                TickSum::zero(simd)
            };
            let is_scanning =
                self.scanner.add(simd, is_sounding[SCANNED].then_some(&outputs[SCANNED]), &mut sum);
            self.percussion.add(simd, is_sounding[PERCUSSIVE].then_some(&outputs[PERCUSSIVE]), &mut sum);
            sum.store(output);
            self.swell.process(simd, output, is_scanning || is_sounding[STRAIGHT] || is_sounding[PERCUSSIVE]);
        }
    }
}

impl Instrument for Organ {
    fn channels(&self) -> usize {
        1
    }

    fn process(&mut self, events: Span<'_>, output: &mut Block) {
        for step in steps(events, output.frames()) {
            match step {
                Step::Message(message) => {
                    self.panel.apply(message);
                    self.keyboards.apply(message, &self.panel);
                }
                Step::Run(ticks) => self.run(&mut output[0].ticks_mut()[ticks]),
            }
        }
    }

    /// The wheels that are heard.
    fn voices(&self) -> usize {
        self.generator.wheels_sounding()
    }
}
