//! Samples are kept interleaved and little-endian. This file converts between that form and separate channels of
//! floats.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, i32x4, i32x8, u8x16, u8x32};

use crate::audio::read::{Codec, INT32_STEP, PcmEncoding, SampleInfo, Samples};
use crate::dsp::simd::vectorized;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Int16,
    Int24,
    Int32,
    Float32,
}

impl Packing {
    pub fn of(info: &SampleInfo) -> Self {
        match info.encoding {
            PcmEncoding::Int8 | PcmEncoding::Int16 | PcmEncoding::ALaw | PcmEncoding::MuLaw => Self::Int16,
            PcmEncoding::Int24 => Self::Int24,
            PcmEncoding::Int32 if info.codec == Codec::Wav => Self::Int32,
            _ => Self::Float32,
        }
    }

    /// Packs samples that were decoded. Plain 32-bit integers are never decoded, so they never come here.
    pub fn pack(self, samples: &Samples) -> Vec<u8> {
        match samples {
            Samples::Int16(values) => pack(values, i16::to_le_bytes),
            Samples::Float(values) if self == Self::Int24 => pack_int24(values),
            Samples::Float(values) => pack(values, f32::to_le_bytes),
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float32 => 4,
        }
    }

    /// Converts mono samples to floats. `bytes` must hold at least as many frames as `output`.
    pub fn unpack_mono(self, bytes: &[u8], output: &mut [f32]) {
        vectorized!(simd => match self {
            Self::Int16 => mono(bytes, output, int16),
            Self::Int24 => {
                let done = mono_int24(simd, bytes, output);
                mono(&bytes[3 * done..], &mut output[done..], int24);
            }
            Self::Int32 => mono(bytes, output, int32),
            Self::Float32 => mono(bytes, output, f32::from_le_bytes),
        });
    }

    pub fn unpack_stereo(self, bytes: &[u8], left: &mut [f32], right: &mut [f32]) {
        vectorized!(simd => match self {
            Self::Int16 => {
                let done = stereo_int16(simd, bytes, left, right);
                stereo(&bytes[4 * done..], &mut left[done..], &mut right[done..], int16);
            }
            Self::Int24 => {
                let done = stereo_int24(simd, bytes, left, right);
                stereo(&bytes[6 * done..], &mut left[done..], &mut right[done..], int24);
            }
            Self::Int32 => stereo(bytes, left, right, int32),
            Self::Float32 => stereo(bytes, left, right, f32::from_le_bytes),
        });
    }
}

#[inline(always)]
fn int32(bytes: [u8; 4]) -> f32 {
    i32::from_le_bytes(bytes) as f32 * INT32_STEP
}

#[inline(always)]
fn int24([low, middle, high]: [u8; 3]) -> f32 {
    int32([0, low, middle, high])
}

#[inline(always)]
fn int16(bytes: [u8; 2]) -> f32 {
    f32::from(i16::from_le_bytes(bytes)) * (65_536.0 * INT32_STEP)
}

#[inline(always)]
fn mono<const N: usize>(bytes: &[u8], output: &mut [f32], convert: impl Fn([u8; N]) -> f32) {
    let samples = &bytes.as_chunks::<N>().0[..output.len()];
    for frame in 0..output.len() {
        output[frame] = convert(samples[frame]);
    }
}

#[inline(always)]
fn stereo<const N: usize>(
    bytes: &[u8],
    left: &mut [f32],
    right: &mut [f32],
    convert: impl Fn([u8; N]) -> f32,
) {
    let frames = &bytes.as_chunks::<N>().0.as_chunks::<2>().0[..left.len()];
    let right = &mut right[..left.len()];
    for frame in 0..left.len() {
        left[frame] = convert(frames[frame][0]);
        right[frame] = convert(frames[frame][1]);
    }
}

// Each of the vector kernels returns how many frames it has done.

#[inline(always)]
fn stereo_int16<S: Simd>(simd: S, bytes: &[u8], left: &mut [f32], right: &mut [f32]) -> usize {
    let left = left.as_chunks_mut::<8>().0;
    let right = &mut right.as_chunks_mut::<8>().0[..left.len()];
    let bytes = &bytes.as_chunks().0[..left.len()];
    for index in 0..left.len() {
        let frames: i32x8<S> = u8x32::load_array_ref(simd, &bytes[index]).bitcast();
        (f32x8::float_from(frames << 16) * INT32_STEP).store_array(&mut left[index]);
        (f32x8::float_from(frames & !0xffff) * INT32_STEP).store_array(&mut right[index]);
    }
    8 * left.len()
}

/// Picks four of the 24-bit samples among 16 bytes, and moves each to the top of a lane.
#[inline(always)]
fn four_int24<S: Simd>(simd: S, bytes: &[u8], [a, b, c, d]: [u8; 4]) -> f32x4<S> {
    const ZERO: u8 = 0x80;
    let order = [ZERO, a, a + 1, a + 2, ZERO, b, b + 1, b + 2, ZERO, c, c + 1, c + 2, ZERO, d, d + 1, d + 2];
    let words: i32x4<S> =
        u8x16::from_slice(simd, bytes).swizzle_dyn_precise(u8x16::load_array(simd, order)).bitcast();
    f32x4::float_from(words) * INT32_STEP
}

#[inline(always)]
fn mono_int24<S: Simd>(simd: S, bytes: &[u8], output: &mut [f32]) -> usize {
    let fours = (output.len() / 4).min(bytes.len().saturating_sub(4) / 12);
    for index in 0..fours {
        four_int24(simd, &bytes[12 * index..][..16], [0, 3, 6, 9]).store_slice(&mut output[4 * index..][..4]);
    }
    4 * fours
}

#[inline(always)]
fn stereo_int24<S: Simd>(simd: S, bytes: &[u8], left: &mut [f32], right: &mut [f32]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_avx512() {
        return wide::stereo_int24(token, bytes, left, right);
    }
    let left = left.as_chunks_mut::<4>().0;
    let right = &mut right.as_chunks_mut::<4>().0[..left.len()];
    let bytes = &bytes.as_chunks::<24>().0[..left.len()];
    for index in 0..left.len() {
        let early: fearless_simd::f64x2<S> = four_int24(simd, &bytes[index][..16], [0, 6, 3, 9]).bitcast();
        let late: fearless_simd::f64x2<S> = four_int24(simd, &bytes[index][8..], [4, 10, 7, 13]).bitcast();
        let (lefts, rights) = early.interleave(late);
        lefts.bitcast::<f32x4<S>>().store_array(&mut left[index]);
        rights.bitcast::<f32x4<S>>().store_array(&mut right[index]);
    }
    4 * left.len()
}

/// This is the path for AVX-512, which can pick any bytes of two vectors in one instruction.
#[cfg(target_arch = "x86_64")]
mod wide {
    use std::arch::x86_64::_mm512_maskz_permutex2var_epi8;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx512, f32x16, i32x16, kernel, u8x64};

    use super::INT32_STEP;

    const FRAME_BYTES: usize = 6;
    /// The second vector begins here, so that it ends with the sixteenth frame.
    const SECOND: usize = 16 * FRAME_BYTES - 64;

    const fn order(side: usize) -> [u8; 64] {
        let mut order = [0; 64];
        let mut byte = 0;
        while byte < 64 {
            let source = (byte / 4 * FRAME_BYTES + 3 * side + byte % 4).saturating_sub(1);
            order[byte] = if source < 64 { source } else { source + 64 - SECOND } as u8;
            byte += 1;
        }
        order
    }

    kernel!(
        /// Gathers 24-bit samples from two vectors of bytes, as `order` says. The lowest byte of each lane is 0.
        #[inline(always)]
        fn pick(
            token: Avx512,
            first: u8x64<Avx512>,
            second: u8x64<Avx512>,
            order: u8x64<Avx512>,
        ) -> i32x16<Avx512> {
            _mm512_maskz_permutex2var_epi8(0xEEEE_EEEE_EEEE_EEEE, first.into(), order.into(), second.into())
                .simd_into(token)
        }
    );

    #[inline(always)]
    pub fn stereo_int24(token: Avx512, bytes: &[u8], left: &mut [f32], right: &mut [f32]) -> usize {
        let of_left = u8x64::load_array(token, const { order(0) });
        let of_right = u8x64::load_array(token, const { order(1) });
        let left = left.as_chunks_mut::<16>().0;
        let right = &mut right.as_chunks_mut::<16>().0[..left.len()];
        let bytes = &bytes.as_chunks::<{ 16 * FRAME_BYTES }>().0[..left.len()];
        for index in 0..left.len() {
            let first = u8x64::from_slice(token, &bytes[index][..64]);
            let second = u8x64::from_slice(token, &bytes[index][SECOND..]);
            (f32x16::float_from(pick(token, first, second, of_left)) * INT32_STEP)
                .store_array(&mut left[index]);
            (f32x16::float_from(pick(token, first, second, of_right)) * INT32_STEP)
                .store_array(&mut right[index]);
        }
        16 * left.len()
    }
}

fn pack<T: Copy, const N: usize>(values: &[T], convert: impl Fn(T) -> [u8; N]) -> Vec<u8> {
    values.iter().map(|&value| convert(value)).collect::<Vec<_>>().into_flattened()
}

/// Packs floats as 24-bit integers, which is exact for values that came from 24 bits.
fn pack_int24(values: &[f32]) -> Vec<u8> {
    pack(values, |value| {
        let [_, low, middle, high] = ((value / INT32_STEP) as i32).to_le_bytes();
        [low, middle, high]
    })
}
