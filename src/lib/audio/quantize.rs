//! This file rounds floating-point samples to integers, with dither at 16 bits.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::{SampleFormat, StreamFormat};
use crate::dsp::TICK;
use crate::dsp::mix::{load, peak_with, vectors, vectors_mut};
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;

pub(super) struct Quantizer {
    full_scale: f32,
    /// This is the state of one xorshift generator for each SIMD lane, or `None` without dither.
    dither: Option<[u32; 16]>,
    integers: Vec<i32>,
}

impl Quantizer {
    pub fn new(format: StreamFormat) -> Self {
        let mut random = Random::new(format.dither_seed, 0xD1);
        Self {
            full_scale: (1_u32 << (format.sample.bits() - 1)) as f32,
            dither: (format.sample == SampleFormat::Int16)
                .then(|| std::array::from_fn(|_| random.bits() | 1)),
            integers: Vec::new(),
        }
    }

    pub fn process(&mut self, samples: &[f32]) -> &[i32] {
        let (whole, rest) = samples.as_chunks::<TICK>();
        let mut last = [0.0; TICK];
        last[..rest.len()].copy_from_slice(rest);
        let padded = (!rest.is_empty()).then_some(&last);
        self.integers.resize(samples.len().next_multiple_of(TICK), 0);
        vectorized!(simd => self.convert(simd, whole.iter().chain(padded)));
        &self.integers[..samples.len()]
    }

    #[inline(always)]
    fn convert<'a, S: Simd>(&mut self, simd: S, runs: impl Iterator<Item = &'a [f32; TICK]>) {
        let scale = self.full_scale;
        for (run, integers) in runs.zip(self.integers.as_chunks_mut::<TICK>().0) {
            // Silence stays silent: dither stops where nothing would round to a step anyway.
            let mut dither = match &mut self.dither {
                Some(state) if peak_with(simd, run) * scale >= 0.125 => Some(state),
                _ => None,
            };
            for (samples, integers) in vectors(run).iter().zip(vectors_mut(integers)) {
                let mut scaled = load(simd, samples) * scale;
                if let Some(state) = &mut dither {
                    scaled += triangular_noise(simd, state);
                }
                let rounded = scaled.round_ties_even().max(-scale).min(scale - 1.0);
                rounded.to_int::<i32x16<S>>().store_array(integers);
            }
        }
    }
}

/// Returns the difference of two uniform random numbers, which lies from -1 to 1 step.
#[inline(always)]
fn triangular_noise<S: Simd>(simd: S, state: &mut [u32; 16]) -> f32x16<S> {
    let mut bits = u32x16::load_array_ref(simd, state);
    bits ^= bits << 13;
    bits ^= bits >> 17;
    bits ^= bits << 5;
    bits.store_array(state);
    ((bits >> 16).cast_signed() - (bits & 0xFFFF).cast_signed()).to_float::<f32x16<S>>() * (1.0 / 65_536.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;

    fn quantized(sample: SampleFormat, samples: &[f32]) -> Vec<i32> {
        let format = StreamFormat { rate: 48_000, channels: 2, sample, frames: None, dither_seed: 0 };
        Quantizer::new(format).process(samples).to_vec()
    }

    #[test]
    fn an_overload_saturates_instead_of_wrapping() {
        assert_eq!(quantized(SampleFormat::Int24, &[0.5, 1.0, -7.0]), [1 << 22, (1 << 23) - 1, -(1 << 23)]);
    }

    #[test]
    fn dither_keeps_a_level_below_one_step_and_leaves_silence_alone() {
        let steps = quantized(SampleFormat::Int16, &[0.3 / 32_768.0; 64_000]);
        assert!((f64::from(steps.iter().sum::<i32>()) / 64_000.0 - 0.3).abs() < 0.01);
        assert_eq!(quantized(SampleFormat::Int16, &[0.0; 100]), [0; 100]);
    }

    #[test]
    fn every_simd_level_gives_the_same_integers() {
        let samples: Vec<f32> = (0..500).map(|index| (index as f32).sin()).collect();
        assert_levels_agree(0.0, || {
            quantized(SampleFormat::Int16, &samples).iter().map(|&x| x as f32).collect()
        });
    }
}
