//! Adding, scaling, interleaving and measuring runs of samples. Lengths are multiples of 16.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::block::Channel;
use super::simd::vectorized;
use super::{TICK, Tick};

/// Samples in the vector that most kernels are written over. Narrower processors use several registers.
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

/// 0, 1, 2, ... 15.
#[inline(always)]
pub(crate) fn count_up<S: Simd>(simd: S) -> f32x16<S> {
    load(simd, &[0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.])
}

/// `output += input * gain`
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, input: &[f32], gain: f32, output: &mut [f32]) {
    for (input, output) in vectors(input).iter().zip(vectors_mut(output)) {
        load(simd, input).mul_add(gain, load(simd, output)).store_array(output);
    }
}

/// `output += ` the sum of `inputs`, each times its weight.
#[inline(always)]
pub(crate) fn add_weighted<S: Simd, const N: usize>(
    simd: S,
    inputs: [&Tick; N],
    weights: &[f32; N],
    output: &mut Tick,
) {
    for (index, output) in vectors_mut(output).iter_mut().enumerate() {
        let mut sum = load(simd, output);
        for (input, &weight) in inputs.into_iter().zip(weights) {
            sum = load(simd, &vectors(input)[index]).mul_add(weight, sum);
        }
        sum.store_array(output);
    }
}

/// Like [`add_scaled`], with a gain that moves in a straight line over the tick.
#[inline(always)]
pub(crate) fn add_ramped<S: Simd>(simd: S, input: &Tick, from: f32, to: f32, output: &mut Tick) {
    let slope = (to - from) / TICK as f32;
    let mut gain = count_up(simd).mul_add(slope, from);
    for (input, output) in vectors(input).iter().zip(vectors_mut(output)) {
        load(simd, input).mul_add(gain, load(simd, output)).store_array(output);
        gain += slope * LANES as f32;
    }
}

/// The largest magnitude; not finite if any sample is not.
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

/// Writes the channels frame by frame, times `gain`.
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
