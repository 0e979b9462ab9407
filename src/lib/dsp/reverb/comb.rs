//! This plain reverb can change its size while it sounds. It has four combs, a diffuser, and a crossed pair of lines.

use fearless_simd::prelude::*;

use crate::dsp::delay::{AllPass, DelayLine};
use crate::dsp::idle::{Idle, is_quiet};
use crate::dsp::mix::TickSum;
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};

/// These are the delays at the largest size: first those of the combs, and then those of the two sides.
const SECONDS: [f32; 6] = [0.687, 0.631, 0.276, 0.434, 0.504, 0.204];
const DIFFUSER_SECONDS: [f32; 3] = [0.0311, 0.0127, 0.0047];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chamber {
    /// The size runs from 0 to 1.
    pub size: f32,
    /// This is the combs' feedback, and `cross` is that from each side to the other. Both are below 1.
    pub feedback: f32,
    pub cross: f32,
    pub wet: [f32; 2],
}

pub(crate) struct CombReverb {
    lines: [DelayLine; 6],
    diffusers: [AllPass; 3],
    idle: Idle,
    rate: f32,
}

impl CombReverb {
    pub fn new(rate: u32) -> Self {
        let frames = |seconds: f32| (seconds * rate as f32) as usize;
        Self {
            lines: SECONDS.map(|seconds| DelayLine::new(frames(seconds))),
            diffusers: DIFFUSER_SECONDS.map(|seconds| AllPass::new(frames(seconds), 0.6)),
            idle: Idle::new(frames(SECONDS[0] + SECONDS[4])),
            rate: rate as f32,
        }
    }

    /// Adds the reverberation to both sides.
    #[inline(never)]
    pub fn process(&mut self, chamber: &Chamber, sides: [&mut Tick; 2]) {
        let was_quiet = is_quiet(sides[0]) && is_quiet(sides[1]);
        if !(was_quiet && self.idle.is_drained()) {
            let is_still = vectorized!(simd => self.process_with(simd, chamber, sides));
            self.idle.observe(was_quiet && is_still);
        }
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, chamber: &Chamber, sides: [&mut Tick; 2]) -> bool {
        let delays = SECONDS.map(|seconds| ((seconds * chamber.size * self.rate) as usize).max(TICK));
        let mut input = TickSum::zero(simd);
        let mut mean = TickSum::zero(simd);
        let mut diffused = [0.0; TICK];
        input.add_weighted([sides[0], sides[1]], &[0.5; 2]);
        for (line, delay) in self.lines[..4].iter_mut().zip(delays) {
            let (delayed, entering) = line.read_and_next(delay);
            let mut fed = input;
            fed.add(delayed, chamber.feedback);
            fed.store(entering);
            mean.add(delayed, 0.25);
            line.advance();
        }
        mean.store(&mut diffused);
        for diffuser in &mut self.diffusers {
            diffuser.process(simd, &mut diffused);
        }
        let echoes = [*self.lines[4].read(delays[4]), *self.lines[5].read(delays[5])];
        for (side, output) in sides.into_iter().enumerate() {
            let mut fed = TickSum::of(simd, &diffused);
            fed.add(&echoes[1 - side], chamber.cross);
            fed.store(self.lines[4 + side].next_mut());
            let mut sum = TickSum::of(simd, output);
            sum.add(self.lines[4 + side].next_mut(), chamber.wet[side]);
            sum.store(output);
            self.lines[4 + side].advance();
        }
        is_quiet(&diffused) && is_quiet(&echoes[0]) && is_quiet(&echoes[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impulse_rings_on_and_dies_away() {
        let chamber = Chamber { size: 0.2, feedback: 0.5, cross: 0.5, wet: [1.0; 2] };
        let mut reverb = CombReverb::new(8000);
        let mut left = vec![[0.0; TICK]; 750];
        left[0][0] = 1.0;
        left.iter_mut().for_each(|tick| reverb.process(&chamber, [tick, &mut [0.0; TICK]]));
        let energy = |ticks: &[Tick]| ticks.concat().iter().map(|x| x * x).sum::<f32>();
        assert!(energy(&left[25..125]) > 1e-3 && energy(&left[650..]) < 1e-9);
    }
}
