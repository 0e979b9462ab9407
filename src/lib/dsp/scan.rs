//! These kernels run a first-order recursion along a vector, in four doubling steps.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::Tick;
use super::mix::LANES;
use super::tap::{PARTS, Tap, store_part};

/// Returns a vector in which each lane is the sum of the lanes up to it.
#[inline(always)]
pub(crate) fn running_sum<S: Simd>(mut x: f32x16<S>) -> f32x16<S> {
    x += x.shift_elements_right::<1>(0.0);
    x += x.shift_elements_right::<2>(0.0);
    x += x.shift_elements_right::<4>(0.0);
    x + x.shift_elements_right::<8>(0.0)
}

/// Computes `y = kept * y + x` from rest, given `kept` to the powers 1, 2, 4 and 8.
#[inline(always)]
pub(crate) fn decaying_sum<S: Simd>(mut x: f32x16<S>, kept: [f32; 4]) -> f32x16<S> {
    x = x.shift_elements_right::<1>(0.0).mul_add(kept[0], x);
    x = x.shift_elements_right::<2>(0.0).mul_add(kept[1], x);
    x = x.shift_elements_right::<4>(0.0).mul_add(kept[2], x);
    x.shift_elements_right::<8>(0.0).mul_add(kept[3], x)
}

/// Filters a tick by `y = kept * y + (1 - kept) * x`. It has no tables, so `kept` may change at any tick.
#[inline(always)]
pub(crate) fn low_pass<S: Simd>(simd: S, last: &mut f32, kept: f32, input: Tap, output: &mut Tick) {
    let kept_2 = kept * kept;
    let kept_4 = kept_2 * kept_2;
    let first_lane = f32x16::splat(simd, 0.0).shift_elements_right::<1>(kept);
    for part in 0..PARTS {
        let driven = first_lane.mul_add(*last, input.part(simd, part) * (1.0 - kept));
        let y = decaying_sum(driven, [kept, kept_2, kept_4, kept_4 * kept_4]);
        *last = y[LANES - 1];
        store_part(y, part, output);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::TICK;
    use crate::dsp::simd::vectorized;

    #[test]
    fn the_low_pass_equals_its_recursion() {
        let input = Tap::ramp(1.0, -2.0);
        let mut output = [0.0; TICK];
        let mut expected = 0.5;
        vectorized!(simd => low_pass(simd, &mut 0.5, 0.9, input, &mut output));
        for (frame, found) in output.into_iter().enumerate() {
            expected += 0.1 * (input.at(frame) - expected);
            assert!((found - expected).abs() < 1e-5);
        }
    }
}
