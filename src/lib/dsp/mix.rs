//! These kernels add, scale, interleave and measure runs of samples, whose lengths are multiples of 16.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::block::Channel;
use super::simd::vectorized;
use super::{TICK, Tick};

/// Most kernels are written over a vector of this many samples. Narrower processors use several registers.
pub(crate) const LANES: usize = 16;

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, samples: &[f32; LANES]) -> f32x16<S> {
    f32x16::load_array_ref(simd, samples)
}

#[inline(always)]
pub(crate) fn vectors<T>(samples: &[T]) -> &[[T; LANES]] {
    samples.as_chunks().0
}

#[inline(always)]
pub(crate) fn vectors_mut<T>(samples: &mut [T]) -> &mut [[T; LANES]] {
    samples.as_chunks_mut().0
}

/// Returns the numbers from 0 to 15, one in each lane.
#[inline(always)]
pub(crate) fn count_up<S: Simd>(simd: S) -> f32x16<S> {
    load(simd, &[0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.])
}

/// Adds `input` times `gain` to `output`.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, input: &[f32], gain: f32, output: &mut [f32]) {
    for (input, output) in vectors(input).iter().zip(vectors_mut(output)) {
        load(simd, input).mul_add(gain, load(simd, output)).store_array(output);
    }
}

/// A tick sum keeps a whole tick in registers, so that a long sum touches memory only for its terms.
#[derive(Clone, Copy)]
pub(crate) struct TickSum<S: Simd>(pub [f32x16<S>; TICK / LANES]);

impl<S: Simd> TickSum<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([f32x16::splat(simd, 0.0); TICK / LANES])
    }

    #[inline(always)]
    pub fn of(simd: S, tick: &Tick) -> Self {
        let mut sum = Self::zero(simd);
        for (sum, samples) in sum.0.iter_mut().zip(vectors(tick)) {
            *sum = load(simd, samples);
        }
        sum
    }

    #[inline(always)]
    pub fn add(&mut self, tick: &Tick, gain: f32) {
        for (sum, samples) in self.0.iter_mut().zip(vectors(tick)) {
            *sum = load(sum.token(), samples).mul_add(gain, *sum);
        }
    }

    #[inline(always)]
    pub fn add_weighted<const N: usize>(&mut self, ticks: [&Tick; N], weights: &[f32; N]) {
        for index in 0..N {
            self.add(ticks[index], weights[index]);
        }
    }

    /// Adds `tick` with a gain that starts at `from` and grows by `slope` each frame.
    #[inline(always)]
    pub fn add_ramped(&mut self, tick: &Tick, from: f32, slope: f32) {
        let simd = self.0[0].token();
        let mut gain = count_up(simd).mul_add(slope, from);
        for (sum, samples) in self.0.iter_mut().zip(vectors(tick)) {
            *sum = load(simd, samples).mul_add(gain, *sum);
            gain += slope * LANES as f32;
        }
    }

    #[inline(always)]
    pub fn store(self, tick: &mut Tick) {
        // An array's owning iterator would pass through the stack.
        for index in 0..TICK / LANES {
            self.0[index].store_array(&mut vectors_mut(tick)[index]);
        }
    }
}

/// Returns the largest magnitude, which is not finite if any sample is not.
#[inline(always)]
pub(crate) fn peak_with<S: Simd>(simd: S, samples: &[f32]) -> f32 {
    // Compared as integers, NaN is above everything instead of being skipped.
    let mut largest = u32x16::splat(simd, 0);
    for samples in vectors(samples) {
        largest = largest.max(load(simd, samples).abs().to_bits());
    }
    f32::from_bits(largest.reduce_max())
}

pub(crate) fn peak(samples: &[f32]) -> f32 {
    vectorized!(simd => peak_with(simd, samples))
}

/// Writes the channels into `output` frame by frame, multiplied by `gain`.
pub(crate) fn interleave(channels: &[Channel], gain: f32, output: &mut [f32]) {
    if let [left, right] = channels {
        return vectorized!(simd => interleave_stereo(simd, left, right, gain, output));
    }
    for (index, channel) in channels.iter().enumerate() {
        for (frame, sample) in output.chunks_exact_mut(channels.len()).zip(channel.iter()) {
            frame[index] = sample * gain;
        }
    }
}

#[inline(always)]
fn interleave_stereo<S: Simd>(simd: S, left: &[f32], right: &[f32], gain: f32, output: &mut [f32]) {
    let pairs = vectors_mut(output).as_chunks_mut::<2>().0;
    for ((left, right), [first, second]) in vectors(left).iter().zip(vectors(right)).zip(pairs) {
        let (low, high) = (load(simd, left) * gain).interleave(load(simd, right) * gain);
        low.store_array(first);
        high.store_array(second);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peak_does_not_hide_a_nan() {
        let mut samples = [0.25; TICK];
        samples[3] = -0.5;
        assert_eq!(peak(&samples), 0.5);
        samples[40] = f32::NAN;
        assert!(peak(&samples).is_nan());
    }
}
