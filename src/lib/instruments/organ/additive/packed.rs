//! Attacks and noise are kept in 16 bits, and unpacked as they are played.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x16, i32x16};

use crate::dsp::TICK;
use crate::dsp::mix::{LANES, load, peak_with, vectors, vectors_mut};
use crate::dsp::simd::vectorized;

/// A tick fills two cache lines, and no more.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct PackedTick(pub [i16; TICK]);

/// This holds whole ticks in 16 bits, scaled to their own peak. Memory bounds the speed of playing, and 16 bits halve
/// the traffic.
pub(super) struct Packed {
    pub ticks: Vec<PackedTick>,
    pub scale: f32,
}

impl Packed {
    pub fn new(samples: &[f32]) -> Self {
        vectorized!(simd => Self::pack(simd, samples))
    }

    #[inline(always)]
    fn pack<S: Simd>(simd: S, samples: &[f32]) -> Self {
        let scale = peak_with(simd, samples).max(1e-20) / f32::from(i16::MAX);
        let mut ticks = vec![PackedTick::zeroed(); samples.len() / TICK];
        for (samples, packed) in
            vectors(samples).iter().zip(vectors_mut(bytemuck::cast_slice_mut(&mut ticks)))
        {
            let (low, high) =
                (load(simd, samples) * (1.0 / scale)).round_ties_even().to_int::<i32x16<S>>().split();
            let narrow: i16x16<S> = low.saturating_narrow(high);
            narrow.store_array(packed);
        }
        Self { ticks, scale }
    }
}

#[inline(always)]
pub(super) fn unpack<S: Simd>(simd: S, samples: &[i16; LANES]) -> f32x16<S> {
    let (low, high) = i16x16::load_array_ref(simd, samples).widen();
    low.combine(high).to_float()
}
