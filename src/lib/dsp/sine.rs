//! This polynomial sine and cosine are good to about 1e-7.

use fearless_simd::prelude::*;

/// Returns the sine and cosine of `pi * x`, for x from -0.5 to 0.5.
#[inline(always)]
pub(crate) fn sin_cos_pi<S: Simd, V: SimdFloat<S, Element = f32>>(x: V) -> (V, V) {
    // These are the terms of Taylor's series. Each highest term is adjusted to make up for those left out.
    const SINE: [f32; 5] = [0.082_145_89, -0.599_264_5, 2.550_164, -5.167_712_7, std::f32::consts::PI];
    const COSINE: [f32; 6] = [-0.025_806_89, 0.235_330_63, -1.335_262_8, 4.058_712, -4.934_802, 1.0];
    let simd = x.token();
    let square = x * x;
    let mut sine = V::splat(simd, -0.007_255_9);
    let mut cosine = V::splat(simd, 0.001_903_5);
    for coefficient in SINE {
        sine = sine.mul_add(square, coefficient);
    }
    for coefficient in COSINE {
        cosine = cosine.mul_add(square, coefficient);
    }
    (sine * x, cosine)
}
