//! The vibrato scanner is a delay that a sine sweeps. It is heard alone, or beside the direct signal as chorus.

use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::DESIGN_RATE;
use crate::dsp::delay::DelayLine;
use crate::dsp::idle::Idle;
use crate::dsp::mix::{load, vectors, vectors_mut};
use crate::dsp::moving_delay::{SEGMENT, line_for, read_moving};
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};
use crate::formats::setbfree::{Property, Values};

pub(super) struct Scanner {
    line: DelayLine,
    idle: Idle,
    frames_a_design_frame: f64,
    /// These are the sweep's sine and cosine. `turn` holds those of its turn in one segment.
    phase: (f64, f64),
    turn: (f64, f64),
    depth: f64,
    is_chorus: bool,
    delay: f32,
}

impl Scanner {
    pub fn new(values: &Values, rate: u32) -> Self {
        let frames_a_design_frame = f64::from(rate) / DESIGN_RATE;
        let longest = (2.0 + 2.0 * Property::ScannerDepth3.entry().kind.range().1) * frames_a_design_frame;
        Self {
            line: line_for(longest),
            idle: Idle::new(longest as usize),
            frames_a_design_frame,
            phase: (0.0, 1.0),
            turn: (TAU * values[Property::ScannerHz] * SEGMENT as f64 / f64::from(rate)).sin_cos(),
            depth: 0.0,
            is_chorus: false,
            delay: 0.0,
        }
    }

    pub fn adjust(&mut self, values: &Values) {
        let knob = values[Property::Vibrato] as usize;
        (self.depth, self.is_chorus) = (values.run::<3>(Property::ScannerDepth1)[knob / 2], knob % 2 == 1);
    }

    #[inline(always)]
    fn sweep(&mut self) -> f32 {
        let (sine, cosine) = self.phase;
        let (turn_sine, turn_cosine) = self.turn;
        self.phase = (sine * turn_cosine + cosine * turn_sine, cosine * turn_cosine - sine * turn_sine);
        ((1.0 + self.depth * (1.0 + self.phase.0)) * self.frames_a_design_frame) as f32
    }

    /// Adds a tick of the scanner to `sum`, and returns whether there was anything to add.
    pub fn add(&mut self, input: Option<&Tick>, sum: &mut Tick) -> bool {
        let delays = [self.delay, self.sweep(), self.sweep()];
        self.delay = delays[2];
        self.idle.observe(input.is_none());
        if self.idle.is_drained() {
            return false;
        }
        let input = input.unwrap_or(&[0.0; TICK]);
        self.line.push(input);
        let (direct, gain) = if self.is_chorus { (FRAC_1_SQRT_2, FRAC_1_SQRT_2) } else { (0.0, 1.0) };
        vectorized!(simd => for half in 0..2 {
            let delayed = read_moving(simd, &self.line, half, delays[half], delays[half + 1]);
            for (index, delayed) in (2 * half..).zip(delayed) {
                let sum = &mut vectors_mut(sum)[index];
                let beside = load(simd, &vectors(input)[index]).mul_add(direct, load(simd, sum));
                delayed.mul_add(gain, beside).store_array(sum);
            }
        });
        true
    }
}
