//! This is setBfree's mono reverb, after Schroeder: four combs side by side, then three all-passes.
//!
//! Every delay is at least a tick, so all of it is plain vector arithmetic.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use crate::dsp::delay::DelayLine;
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::idle::{Idle, is_quiet};
use crate::dsp::mix::TickSum;
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};

/// The lengths are in frames at 22.05 kHz.
const COMBS: [usize; 4] = [2999, 2331, 1893, 1097];
const ALL_PASSES: [usize; 3] = [1051, 337, 113];
const KEPT: f32 = FRAC_1_SQRT_2;
const FEEDBACK: f32 = -0.015;

pub(crate) struct Schroeder {
    combs: [(DelayLine, usize); 4],
    all_passes: [(DelayLine, usize); 3],
    /// This holds the all-passes' output, which returns to the combs.
    diffused: DelayLine,
    feedback_delay: usize,
    damping: OnePole,
    idle: Idle,
}

impl Schroeder {
    pub fn new(rate: u32) -> Self {
        // The lengths are rounded as at 48 kHz and then scaled, so that the resonances stay in place.
        let ratio = f64::from(rate) / 48_000.0;
        let scaled = |frames: usize| (frames as f64 * ratio).round() as usize;
        let length = |base: usize| scaled(((base * 48_000 / 22_050) | 1) + 1).max(TICK);
        let line = |base: usize| (DelayLine::new(length(base)), length(base));
        Self {
            combs: COMBS.map(line),
            all_passes: ALL_PASSES.map(line),
            diffused: DelayLine::new(TICK + scaled(1)),
            feedback_delay: scaled(1),
            // A pole of 1/2 at 48 kHz delays by one frame; this one delays by as long.
            damping: OnePole::new(1.0 / (1.0 + ratio)),
            idle: Idle::new(2 * length(COMBS[0])),
        }
    }

    /// Writes one tick of the reverberation alone, without the input.
    #[inline(never)]
    pub fn process(&mut self, input: &Tick, input_gain: f32, output: &mut Tick) {
        vectorized!(simd => self.process_with(simd, input, input_gain, output))
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, input: &Tick, input_gain: f32, output: &mut Tick) {
        let was_quiet = is_quiet(input);
        if was_quiet && self.idle.is_drained() {
            return output.fill(0.0);
        }
        let mut signal = TickSum::zero(simd);
        for (line, delay) in &self.combs {
            signal.add(line.read(*delay), 1.0);
        }
        // Each all-pass also inverts. That is put off to the end, so the lines hold alternate signs.
        for (line, delay) in &mut self.all_passes {
            let (delayed, entering) = line.read_and_next(*delay);
            let mut fed = signal;
            fed.add(delayed, KEPT);
            fed.store(entering);
            signal.add(delayed, -KEPT);
            line.advance();
        }
        for part in &mut signal.0 {
            *part = -*part;
        }
        signal.store(output);
        self.diffused.push(output);
        self.damping.process(simd, output);

        let mut fed = TickSum::zero(simd);
        fed.add(input, input_gain);
        fed.add(self.diffused.read(TICK + self.feedback_delay), FEEDBACK);
        for (line, delay) in &mut self.combs {
            let (delayed, entering) = line.read_and_next(*delay);
            let mut sum = fed;
            sum.add(delayed, KEPT);
            sum.store(entering);
            line.advance();
        }
        self.idle.observe(was_quiet && is_quiet(output));
    }
}
