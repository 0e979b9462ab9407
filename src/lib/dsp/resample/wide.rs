//! This is the 8-tap interpolator for AVX-512, which makes sixteen outputs at a time.
//!
//! Each weight is a polynomial in the fractional delay, so there is no table to look up, and no sum across lanes.

use std::sync::LazyLock;

use fearless_simd::prelude::*;

use super::kernel::{TAPS, weights_at};
use super::permute::Parts;
use super::polynomial::{Picker, Stride};
use super::{FRACTION_BITS, ONE, OVERSHOOT, ReadAhead, WINDOW};
use crate::dsp::mix::count_up;

/// An output can start at any of this many frames of one permute.
const REACH: u32 = (OVERSHOOT - TAPS + 1) as u32;

/// A pair is a tap and its mirror image. With x as the delay less a half, the tap weighs `even(x²) + x odd(x²)`, and
/// its image the difference.
#[derive(Clone, Copy)]
struct Pair {
    even: [f32; 3],
    odd: [f32; 2],
}

/// The polynomials pass through five Chebyshev nodes, which adds less error than the table's steps do.
static PAIRS: LazyLock<[Pair; TAPS / 2]> = LazyLock::new(|| {
    let [near, far] = [0.3, 0.1].map(|turn: f64| (turn * std::f64::consts::PI).cos() / 2.0);
    let [at_middle, at_near, at_far] = [0.0, near, far].map(|x| weights_at(0.5 + x));
    let line = |[first, second]: [f64; 2]| {
        let slope = (second - first) / (far * far - near * near);
        [(first - slope * near * near) as f32, slope as f32]
    };
    std::array::from_fn(|tap| {
        let nodes = [(near, at_near), (far, at_far)];
        let mirror = TAPS - 1 - tap;
        let [second, fourth] =
            line(nodes.map(|(x, at)| ((at[tap] + at[mirror]) / 2.0 - at_middle[tap]) / (x * x)));
        Pair {
            even: [at_middle[tap] as f32, second, fourth],
            odd: line(nodes.map(|(x, at)| (at[tap] - at[mirror]) / (2.0 * x))),
        }
    })
});

/// Fits the polynomials now, so that this is not left to an audio callback.
pub(super) fn prepare() {
    LazyLock::force(&PAIRS);
}

/// Interpolates into `outputs`, which are whole vectors. If the processor or the step does not suit it, it does
/// nothing and returns `false`.
#[inline(always)]
pub(super) fn interpolate<S: Simd, const N: usize>(
    simd: S,
    planes: [&[f32; WINDOW]; N],
    stride: Stride,
    ahead: ReadAhead<'_>,
    outputs: &mut [&mut [f32]; N],
) -> bool {
    let Some(token) = simd.level().as_avx512().filter(|_| stride.fits(16, REACH)) else { return false };
    weigh(simd, planes, stride, ahead, outputs, Parts::<1>(token));
    true
}

#[inline(always)]
fn weigh<S: Simd, const N: usize>(
    simd: S,
    planes: [&[f32; WINDOW]; N],
    stride: Stride,
    ahead: ReadAhead<'_>,
    outputs: &mut [&mut [f32]; N],
    picker: impl Picker,
) {
    let lanes = S::f32s::LEN;
    let pairs = *PAIRS;
    let counted: S::u32s = S::f32s::from_slice(simd, &count_up(simd).as_slice()[..lanes]).to_int();
    let spread = counted * stride.step.0;
    for vector in 0..outputs[0].len() / lanes {
        let done = vector * lanes;
        let here = stride.after(vector * lanes);
        ahead.fetch(done, 2);
        let positions = spread + here.fraction;
        let x = (positions & (ONE - 1)).to_float::<S::f32s>().mul_add(1.0 / ONE as f32, -0.5);
        let square = x * x;
        let mut weights = [x; TAPS];
        for tap in 0..TAPS / 2 {
            let Pair { even, odd } = pairs[tap];
            let even = square.mul_add(even[2], even[1]).mul_add(square, even[0]);
            let odd = square.mul_add(odd[1], odd[0]);
            (weights[tap], weights[TAPS - 1 - tap]) = (x.mul_add(odd, even), (-x).mul_add(odd, even));
        }
        for channel in 0..N {
            let frames = &planes[channel][stride.frames_for(done)..];
            let points: [S::f32s; TAPS] = picker.pick(simd, frames, here, positions >> FRACTION_BITS);
            let mut sum = points[0] * weights[0];
            for tap in 1..TAPS {
                sum = points[tap].mul_add(weights[tap], sum);
            }
            sum.store_slice(&mut outputs[channel][done..][..lanes]);
        }
    }
}
