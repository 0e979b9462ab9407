//! This is the organ as it plays. Keys, generator, scanner, percussion and swell give one channel.

use std::sync::Arc;

use super::controls;
use super::generator::{Generator, Machinery};
use super::keyboards::Keyboards;
use super::panel::{Panel, Step, steps};
use super::percussion::Percussion;
use super::scanner::Scanner;
use super::swell::Swell;
use crate::dsp::Tick;
use crate::dsp::block::Block;
use crate::formats::setbfree::UPPER;
use crate::instruments::Instrument;
use crate::midi::EventSpan;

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
        self.generator.press(down);
        for output in output {
            self.generator.process([true, true, self.percussion.is_audible()]);
            let [has_straight, has_scanned, has_percussive] = self.generator.is_sounding;
            let [sum, scanned, percussive] = &mut self.generator.outputs;
            if !has_straight {
                sum.fill(0.0);
            }
            let is_scanning = self.scanner.add(has_scanned.then_some(scanned), sum);
            self.percussion.add(has_percussive.then_some(percussive), sum);
            self.swell.process(sum, has_straight || is_scanning || has_percussive, output);
        }
    }
}

impl Instrument for Organ {
    fn channels(&self) -> usize {
        1
    }

    fn process(&mut self, events: EventSpan<'_>, output: &mut Block) {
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

    fn read_controls(&self, values: &mut [u8]) {
        for (index, value) in values.iter_mut().enumerate().take(controls::FIRST_PROGRAMME) {
            *value = controls::read(&self.panel.values, index);
        }
    }

    /// Counts the wheels that are heard.
    fn voices(&self) -> usize {
        self.generator.wheels_sounding()
    }
}
