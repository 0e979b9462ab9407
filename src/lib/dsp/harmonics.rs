//! This file sums harmonics. It takes one sine and cosine for each sample, and two operations for each term.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::mix::{LANES, count_up, vectors_mut};
use super::simd::vectorized;
use super::sine::sin_cos_pi;

/// An amplitude moves in a straight line over this many samples.
pub(crate) const SEGMENT: usize = 2 * LANES;

/// A sweep gives the fundamental's phase in turns. Its speed glides to `step` over `glide_samples`, and stays there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HarmonicSweep {
    pub start: f64,
    /// The phase moves by this many turns for each sample.
    pub step: f64,
    pub first_step: f64,
    pub glide_samples: f64,
}

impl HarmonicSweep {
    pub fn steady(start: f64, step: f64) -> Self {
        Self { start, step, first_step: step, glide_samples: 1.0 }
    }

    #[inline(always)]
    pub fn phase_at(&self, sample: f64) -> f64 {
        let gliding = sample.min(self.glide_samples);
        let gained = (self.first_step - self.step) * gliding * (1.0 - gliding * (0.5 / self.glide_samples));
        self.start + self.step * sample + gained
    }
}

/// Fills `output`, a whole number of segments, with harmonics that all start in sine phase.
///
/// `amplitudes` has rows of `count` values, from the fundamental up: one for each segment's start and
/// one for the last's end. The last row holds for any segments after it.
pub(crate) fn synthesize(sweep: HarmonicSweep, amplitudes: &[f32], count: usize, output: &mut [f32]) {
    if count == 0 {
        return output.fill(0.0);
    }
    vectorized!(simd => synthesize_with(simd, sweep, amplitudes, count, output));
}

#[inline(always)]
fn synthesize_with<S: Simd>(
    simd: S,
    sweep: HarmonicSweep,
    amplitudes: &[f32],
    count: usize,
    output: &mut [f32],
) {
    let early = count_up(simd) * (1.0 / SEGMENT as f32);
    let places = [early, early + 0.5];
    let mut rows = amplitudes.chunks_exact(count);
    let mut from = rows.next().unwrap_or_default();
    let mut start = sweep.phase_at(0.0);
    for (index, segment) in output.as_chunks_mut::<SEGMENT>().0.iter_mut().enumerate() {
        // A parabola through the phases at the segment's start, middle and end.
        let middle = sweep.phase_at((index as f64 + 0.5) * SEGMENT as f64);
        let end = sweep.phase_at((index + 1) as f64 * SEGMENT as f64);
        let bend = 2.0 * (start + end - 2.0 * middle);
        let origin = (start - start.floor()) as f32;
        let slope = (end - start - bend) as f32;
        start = end;

        let zero = f32x16::splat(simd, 0.0);
        let mut sines = [zero; 2];
        let mut doubled_cosines = [zero; 2];
        for half in 0..2 {
            let phase = places[half].mul_add(bend as f32, slope).mul_add(places[half], origin);
            // From the half angle, whose sine keeps the cosine exact near 1, where the recurrence is touchiest.
            let (sine, cosine) = sin_cos_pi(phase - phase.round_ties_even());
            sines[half] = (sine + sine) * cosine;
            doubled_cosines[half] = (sine * -4.0).mul_add(sine, 2.0);
        }

        // This is Clenshaw's recurrence, from the highest harmonic down.
        let mut newer = [zero; 2];
        let mut older = [zero; 2];
        match rows.next() {
            Some(to) => {
                for (&from, &to) in from.iter().zip(to).rev() {
                    for half in 0..2 {
                        let term = places[half].mul_add(to - from, from) - older[half];
                        (newer[half], older[half]) =
                            (doubled_cosines[half].mul_add(newer[half], term), newer[half]);
                    }
                }
                from = to;
            }
            None => {
                for &amplitude in from.iter().rev() {
                    for half in 0..2 {
                        let term = f32x16::splat(simd, amplitude) - older[half];
                        (newer[half], older[half]) =
                            (doubled_cosines[half].mul_add(newer[half], term), newer[half]);
                    }
                }
            }
        }
        for (half, samples) in vectors_mut(segment).iter_mut().enumerate() {
            (newer[half] * sines[half]).store_array(samples);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;

    const SWEEP: HarmonicSweep =
        HarmonicSweep { start: 0.3, step: 0.001, first_step: 0.0009, glide_samples: 700.0 };

    /// Makes a sawtooth of 64 harmonics that fades in over the first segment.
    fn sawtooth() -> Vec<f32> {
        let amplitudes: Vec<f32> =
            [0.0, 1.0].iter().flat_map(|gain| (1..=64).map(move |h| gain / h as f32)).collect();
        let mut output = vec![0.0; 4096];
        synthesize(SWEEP, &amplitudes, 64, &mut output);
        output
    }

    #[test]
    fn the_sum_is_that_of_the_sines() {
        for (index, &sample) in sawtooth().iter().enumerate() {
            let phase = std::f64::consts::TAU * SWEEP.phase_at(index as f64);
            let sum: f64 = (1..=64).map(|h| (f64::from(h) * phase).sin() / f64::from(h)).sum();
            let expected = sum * (index as f64 / SEGMENT as f64).min(1.0);
            assert!((f64::from(sample) - expected).abs() < 1e-4, "sample {index}: {sample}, not {expected}");
        }
    }

    #[test]
    fn every_simd_level_gives_the_same_sum() {
        assert_levels_agree(1e-4, sawtooth);
    }
}
