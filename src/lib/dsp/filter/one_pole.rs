//! This one-pole low-pass works in block form, so that its recursion does not wait on every sample.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::dsp::TICK;
use crate::dsp::mix::{LANES, TickSum, load, vectors_mut};
use crate::dsp::scan::decaying_sum;

/// The filter computes `y += c (x - y)` for each sample.
#[derive(Clone)]
pub(crate) struct OnePole {
    coefficient: f32,
    /// This much is left of an output after 1, 2, and so on up to 16 samples.
    decay: [f32; LANES],
    last: f32,
}

impl OnePole {
    pub fn new(coefficient: f64) -> Self {
        // Powers that would be denormal are as good as 0, and slow.
        let kept =
            |samples: usize| Some((1.0 - coefficient).powi(samples as i32)).filter(|it| it.abs() > 1e-20);
        let decay = std::array::from_fn(|lane| kept(lane + 1).unwrap_or(0.0) as f32);
        Self { coefficient: coefficient as f32, decay, last: 0.0 }
    }

    pub fn with_cutoff(cutoff_hz: f64, rate: f64) -> Self {
        Self::new(1.0 - (-std::f64::consts::TAU * cutoff_hz / rate).exp())
    }

    pub fn last(&self) -> f32 {
        self.last
    }

    pub fn reset(&mut self) {
        self.last = 0.0;
    }

    /// Filters `samples` in place. Their number must be a multiple of 16.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        // A copy stays in registers, whatever the stores may alias.
        let mut filter = self.clone();
        for samples in vectors_mut(samples) {
            filter.step(load(simd, samples)).store_array(samples);
        }
        self.last = filter.last;
    }

    #[inline(always)]
    pub fn filtered<S: Simd>(&mut self, mut tick: TickSum<S>) -> TickSum<S> {
        for index in 0..TICK / LANES {
            tick.0[index] = self.step(tick.0[index]);
        }
        tick
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, input: f32x16<S>) -> f32x16<S> {
        let Self { coefficient, ref decay, last } = *self;
        let forced = decaying_sum(input * coefficient, [decay[0], decay[1], decay[3], decay[7]]);
        let output = load(input.token(), decay).mul_add(last, forced);
        self.last = decay[LANES - 1] * last + forced[LANES - 1];
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::random::Random;
    use crate::dsp::simd::vectorized;

    #[test]
    fn the_block_form_equals_the_recursion() {
        let mut random = Random::new(1, 1);
        let input: Vec<f32> = (0..256).map(|_| random.bipolar()).collect();
        let mut output = input.clone();
        let mut expected = 0.0;
        vectorized!(simd => OnePole::new(0.1).process(simd, &mut output));
        for (x, y) in input.iter().zip(output) {
            expected += 0.1 * (x - expected);
            assert!((y - expected).abs() < 1e-6);
        }
    }
}
