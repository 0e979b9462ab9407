//! A decimator lowers the sample rate by a whole factor, and removes what the lower rate cannot hold.
//!
//! Its filter has minimum phase. A symmetric one would delay the sound by 32 frames, which a live player cannot get
//! back, and this one delays it by about 2.

use std::f64::consts::TAU;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

use super::kernel::sinc;
use crate::dsp::mix::{load, vectors};
use crate::dsp::simd::vectorized;

/// The filter is as long as this many frames of output.
const LENGTH: usize = 64;
/// The filter is 6 dB down at this share of the output's rate. It is flat to 0.41, and 70 dB down from 0.5.
const CUTOFF: f64 = 0.455;

#[derive(Clone)]
pub(crate) struct Decimator {
    factor: usize,
    /// The oldest frame's weight comes first.
    weights: Vec<f32>,
    /// This holds the end of the last block, and then room for a block.
    input: Vec<f32>,
}

impl Decimator {
    /// Makes a decimator for one channel, whose blocks of output have `block_frames`.
    pub fn new(factor: usize, block_frames: usize) -> Self {
        let taps = LENGTH * factor;
        let weight = |tap: usize| {
            let distance = tap as f64 - (taps - 1) as f64 / 2.0;
            let turn = TAU * distance / taps as f64;
            sinc(2.0 * CUTOFF * distance / factor as f64)
                * (0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos())
        };
        let response = with_minimum_phase((0..taps).map(weight).collect());
        let sum: f64 = response.iter().sum();
        let weights = response.iter().rev().map(|weight| (weight / sum) as f32).collect();
        Self { factor, weights, input: vec![0.0; taps - 1 + factor * block_frames] }
    }

    pub fn process(&mut self, input: &[f32], output: &mut [f32]) {
        let kept = self.weights.len() - 1;
        self.input[kept..][..input.len()].copy_from_slice(input);
        vectorized!(simd => self.filter(simd, output));
        self.input.copy_within(input.len()..input.len() + kept, 0);
    }

    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, output: &mut [f32]) {
        for (frame, sample) in output.iter_mut().enumerate() {
            let window = &self.input[frame * self.factor..][..self.weights.len()];
            let mut sum = f32x16::splat(simd, 0.0);
            for (samples, weights) in vectors(window).iter().zip(vectors(&self.weights)) {
                sum = load(simd, samples).mul_add(load(simd, weights), sum);
            }
            *sample = sum.reduce_sum();
        }
    }
}

/// Returns the response with the same magnitudes and the least delay, by folding its cepstrum.
fn with_minimum_phase(mut response: Vec<f64>) -> Vec<f64> {
    /// The logarithm needs a floor under the filter's zeros. This one is 120 dB down.
    const FLOOR: f64 = 1e-6;
    let taps = response.len();
    let size = (16 * taps).next_power_of_two();
    let mut planner = RealFftPlanner::new();
    let forward = planner.plan_fft_forward(size);
    let inverse = planner.plan_fft_inverse(size);
    let mut spectrum = forward.make_output_vec();
    let mut through_spectrum = |signal: &mut [f64], change: fn(Complex<f64>) -> Complex<f64>| {
        forward.process(signal, &mut spectrum).expect("the lengths are the plan's");
        spectrum.iter_mut().for_each(|bin| *bin = change(*bin) / size as f64);
        inverse.process(&mut spectrum, signal).expect("the first and last bins are real");
    };
    response.resize(size, 0.0);
    through_spectrum(&mut response, |bin| bin.norm().max(FLOOR).ln().into());
    response[1..size / 2].iter_mut().for_each(|value| *value *= 2.0);
    response[size / 2 + 1..].fill(0.0);
    through_spectrum(&mut response, Complex::exp);
    response.truncate(taps);
    response
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;

    /// Decimates a sine in two blocks, and returns the second. `frequency` is a share of the output's rate.
    fn decimated(factor: usize, frequency: f64) -> Vec<f32> {
        let sine = |frame| (TAU * frequency * frame as f64 / factor as f64).sin() as f32;
        let input: Vec<f32> = (0..2000 * factor).map(sine).collect();
        let mut decimator = Decimator::new(factor, 1000);
        let mut output = vec![0.0; 1000];
        input.chunks(1000 * factor).for_each(|block| decimator.process(block, &mut output));
        output
    }

    #[test]
    fn what_fits_the_lower_rate_stays_and_the_rest_goes() {
        for factor in 2..=6 {
            let db = |frequency| {
                10.0 * (decimated(factor, frequency).iter().map(|x| x * x).sum::<f32>() / 500.0).log10()
            };
            assert!([0.01, 0.2, 0.41].map(db).iter().all(|db| db.abs() < 0.05), "{factor}");
            assert!([0.501, 0.52, 0.7, 0.99].map(db).iter().all(|&db| db < -65.0), "{factor}");
        }
        assert_levels_agree(1e-6, || decimated(3, 0.1));
    }

    #[test]
    fn a_step_is_half_way_up_within_four_frames() {
        let mut output = [0.0; 64];
        Decimator::new(3, 64).process(&[1.0; 192], &mut output);
        assert!(output[4] > 0.5, "{output:?}");
    }
}
