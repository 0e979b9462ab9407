//! A one-pole low-pass in block form, so that its recursion does not wait on every sample.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

const STEP: usize = 8;

/// `y += c (x - y)`.
#[derive(Clone)]
pub(crate) struct OnePole {
    /// Row j is what input j of a step adds to the step's outputs.
    responses: [[f32; STEP]; STEP],
    /// What the last output before a step adds to them.
    decay: [f32; STEP],
    last: f32,
}

impl OnePole {
    pub fn new(coefficient: f64) -> Self {
        let kept = |samples: usize| (1.0 - coefficient).powi(samples as i32);
        let response = |j: usize, i: usize| if i < j { 0.0 } else { (coefficient * kept(i - j)) as f32 };
        Self {
            responses: std::array::from_fn(|j| std::array::from_fn(|i| response(j, i))),
            decay: std::array::from_fn(|i| kept(i + 1) as f32),
            last: 0.0,
        }
    }

    pub fn with_cutoff(cutoff_hz: f64, rate: f64) -> Self {
        Self::new(1.0 - (-std::f64::consts::TAU * cutoff_hz / rate).exp())
    }

    pub fn reset(&mut self) {
        self.last = 0.0;
    }

    /// Filters in place; the length is a multiple of 8.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        let decay = f32x8::load_array_ref(simd, &self.decay);
        let mut last = self.last;
        for step in samples.as_chunks_mut::<STEP>().0 {
            let mut forced = f32x8::load_array_ref(simd, &self.responses[0]) * step[0];
            for (response, &sample) in self.responses[1..].iter().zip(&step[1..]) {
                forced = f32x8::load_array_ref(simd, response).mul_add(sample, forced);
            }
            decay.mul_add(last, forced).store_array(step);
            last = self.decay[STEP - 1] * last + forced[STEP - 1];
        }
        self.last = last;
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
        let (mut output, mut expected) = (input.clone(), 0.0);
        vectorized!(simd => OnePole::new(0.1).process(simd, &mut output));
        for (x, y) in input.iter().zip(output) {
            expected += 0.1 * (x - expected);
            assert!((y - expected).abs() < 1e-6);
        }
    }
}
