//! This file picks an interpolator's points with x86's permutes. The further apart the outputs lie, the fewer lanes
//! one permute can serve.

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx2, Avx512, f32x8, f32x16, kernel, u32x8, u32x16};

use super::polynomial::{Picker, Stride};

/// With this picker, each of `N` groups of lanes picks from 32 frames of its own.
#[derive(Clone, Copy)]
pub(super) struct Parts<const N: usize>(pub Avx512);

impl<const N: usize> Picker for Parts<N> {
    #[inline(always)]
    fn pick<S: Simd, const POINTS: usize>(
        self,
        simd: S,
        frames: &[f32],
        stride: Stride,
        offsets: S::u32s,
    ) -> [S::f32s; POINTS] {
        let token = self.0;
        let mut indices = u32x16::from_slice(token, offsets.as_slice());
        let mut sources = [(f32x16::splat(token, 0.0), f32x16::splat(token, 0.0), 0); N];
        for (part, source) in sources.iter_mut().enumerate() {
            let first = stride.frames_for(part * 16 / N);
            let lanes = (0xffff >> (16 - 16 / N)) << (part * 16 / N);
            let own = &frames[first..][..32];
            *source = (f32x16::from_slice(token, &own[..16]), f32x16::from_slice(token, &own[16..]), lanes);
            indices = subtract_in(token, indices, lanes, first as i32);
        }
        let mut points = [S::f32s::splat(simd, 0.0); POINTS];
        for point in &mut points {
            let mut picked = indices.bitcast();
            for &(low, high, lanes) in &sources {
                picked = pick_in(token, picked, lanes, low, high);
            }
            *point = S::f32s::from_slice(simd, picked.as_slice());
            indices += 1;
        }
        points
    }
}

kernel!(
    #[inline(always)]
    fn subtract_in(token: Avx512, values: u32x16<Avx512>, lanes: u16, amount: i32) -> u32x16<Avx512> {
        _mm512_mask_sub_epi32(values.into(), lanes, values.into(), _mm512_set1_epi32(amount)).simd_into(token)
    }
);

kernel!(
    /// Replaces the indices in these `lanes` by what they point at.
    #[inline(always)]
    fn pick_in(
        token: Avx512,
        indices: f32x16<Avx512>,
        lanes: u16,
        low: f32x16<Avx512>,
        high: f32x16<Avx512>,
    ) -> f32x16<Avx512> {
        let indices = _mm512_castps_si512(indices.into());
        _mm512_mask2_permutex2var_ps(low.into(), indices, lanes, high.into()).simd_into(token)
    }
);

/// With this picker, all eight lanes pick from the same eight frames.
#[derive(Clone, Copy)]
pub(super) struct Whole(pub Avx2);

impl Picker for Whole {
    #[inline(always)]
    fn pick<S: Simd, const POINTS: usize>(
        self,
        simd: S,
        frames: &[f32],
        _: Stride,
        offsets: S::u32s,
    ) -> [S::f32s; POINTS] {
        let indices = u32x8::from_slice(self.0, offsets.as_slice());
        let frames = &frames[..POINTS + 7];
        let mut points = [S::f32s::splat(simd, 0.0); POINTS];
        for (first, point) in points.iter_mut().enumerate() {
            let picked = permute(self.0, f32x8::from_slice(self.0, &frames[first..][..8]), indices);
            *point = S::f32s::from_slice(simd, picked.as_slice());
        }
        points
    }
}

/// With this picker, each half of the vector picks from eight frames of its own.
#[derive(Clone, Copy)]
pub(super) struct Halves(pub Avx2);

impl Picker for Halves {
    #[inline(always)]
    fn pick<S: Simd, const POINTS: usize>(
        self,
        simd: S,
        frames: &[f32],
        stride: Stride,
        offsets: S::u32s,
    ) -> [S::f32s; POINTS] {
        let token = self.0;
        let middle = stride.frames_for(4);
        let early = &frames[..POINTS + 7];
        let late = &frames[middle..][..POINTS + 7];
        let indices = u32x8::from_slice(token, offsets.as_slice());
        let mut points = [S::f32s::splat(simd, 0.0); POINTS];
        for (first, point) in points.iter_mut().enumerate() {
            let low = permute(token, f32x8::from_slice(token, &early[first..][..8]), indices);
            let high = permute(token, f32x8::from_slice(token, &late[first..][..8]), indices - middle as u32);
            *point = S::f32s::from_slice(simd, low.split().0.combine(high.split().1).as_slice());
        }
        points
    }
}

kernel!(
    #[inline(always)]
    fn permute(token: Avx2, values: f32x8<Avx2>, indices: u32x8<Avx2>) -> f32x8<Avx2> {
        _mm256_permutevar8x32_ps(values.into(), indices.into()).simd_into(token)
    }
);
