//! This file transposes signals, so that a recursion can run across eight of them at once.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};

#[inline(always)]
pub(crate) fn transpose<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> [f32x4<S>; 4] {
    let (ac_early, ac_late) = a.interleave(c);
    let (bd_early, bd_late) = b.interleave(d);
    let (first, second) = ac_early.interleave(bd_early);
    let (third, fourth) = ac_late.interleave(bd_late);
    [first, second, third, fourth]
}

/// Turns four samples from each of eight signals into four frames of eight lanes.
#[inline(always)]
pub(crate) fn to_frames<S: Simd>(simd: S, signals: [&[f32; 4]; 8]) -> [f32x8<S>; 4] {
    let mut rows = [f32x4::splat(simd, 0.0); 8];
    for index in 0..8 {
        rows[index] = f32x4::load_array_ref(simd, signals[index]);
    }
    let [a, b, c, d, e, f, g, h] = rows;
    let low = transpose([a, b, c, d]);
    let high = transpose([e, f, g, h]);
    [low[0].combine(high[0]), low[1].combine(high[1]), low[2].combine(high[2]), low[3].combine(high[3])]
}

/// Turns frames back into signals, which is the reverse of [`to_frames`].
#[inline(always)]
pub(crate) fn to_signals<S: Simd>([first, second, third, fourth]: [f32x8<S>; 4]) -> [f32x4<S>; 8] {
    let halves = [first.split(), second.split(), third.split(), fourth.split()];
    let [a, b, c, d] = transpose([halves[0].0, halves[1].0, halves[2].0, halves[3].0]);
    let [e, f, g, h] = transpose([halves[0].1, halves[1].1, halves[2].1, halves[3].1]);
    [a, b, c, d, e, f, g, h]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::vectorized;

    #[test]
    fn signals_become_lanes_and_come_back() {
        let signals: [[f32; 4]; 8] =
            std::array::from_fn(|signal| std::array::from_fn(|at| (10 * signal + at) as f32));
        vectorized!(simd => {
            let frames = to_frames(simd, signals.each_ref());
            assert_eq!(frames[1].to_array(), [1.0, 11.0, 21.0, 31.0, 41.0, 51.0, 61.0, 71.0]);
            assert_eq!(to_signals(frames).map(|signal| signal.to_array()), signals);
        });
    }
}
