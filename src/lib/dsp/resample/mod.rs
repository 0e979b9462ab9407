//! This module plays a recording at another speed, through an 8-tap interpolator, and converts between sample rates.
//!
//! The resampler pulls its frames in order from a [`FrameSource`], so a loop is no seam to it. Positions are exact
//! fixed-point numbers: the output does not depend on how it is cut into calls. Like the samplers that it stands in
//! for, it does not narrow its passband when it transposes upwards; [`convert_rate`] does.

pub(crate) mod decimator;
mod kernel;
mod offline;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod permute;
pub(crate) mod polynomial;
pub(crate) mod rate_bridge;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod wide;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};

use super::TICK;
use super::prefetch::prefetch;
use kernel::{KERNELS, Kernels, PHASE_BITS, PHASES, TAPS};
pub(crate) use offline::convert_rate;

const FRACTION_BITS: u32 = 22;
const ONE: u32 = 1 << FRACTION_BITS;
/// A permute may load this far past the last frame that is used.
const OVERSHOOT: usize = 32;
/// The window is this long, so that the whole part of a 32-bit position is always an index into it.
const WINDOW: usize = (1 << (32 - FRACTION_BITS)) + OVERSHOOT;
/// This many frames of output are worked out together.
const GROUP: usize = 4;
/// An output frame lies on this tap, or just after it.
const CENTRE: usize = TAPS / 2 - 1;

/// A frame source gives an endless run of frames.
pub(crate) trait FrameSource {
    fn is_stereo(&self) -> bool;

    /// Overwrites `left` with the next frames. A stereo source also overwrites `right`, which is as long.
    fn pull(&mut self, left: &mut [f32], right: &mut [f32]);

    /// Returns the memory that the next pull will begin with, and how many bytes a frame has there.
    fn upcoming(&self) -> (&[u8], usize) {
        (&[], 0)
    }
}

/// This fetches what a voice will read next a little at a time, so that the wait hides behind the arithmetic.
#[derive(Clone, Copy)]
struct ReadAhead<'a> {
    bytes: &'a [u8],
    /// This many bytes are read for each frame of output, as a fixed-point number with [`FRACTION_BITS`].
    pace: u64,
}

impl ReadAhead<'_> {
    #[inline(always)]
    fn fetch(self, output_frame: usize, lines: usize) {
        prefetch(self.bytes, ((output_frame as u64 * self.pace) >> FRACTION_BITS) as usize, lines);
    }
}

/// A step says how many frames of the source pass for each frame of output. Near 1 it is exact to a thousandth of a
/// cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ResampleStep(u32);

impl ResampleStep {
    /// The largest step transposes seven octaves up.
    const LARGEST: f64 = 128.0;

    pub fn new(ratio: f64) -> Self {
        Self(((ratio.min(Self::LARGEST) * f64::from(ONE) + 0.5) as u32).max(1))
    }
}

/// A window is working memory, which any number of resamplers may take turns with.
pub(crate) struct Window {
    planes: Box<[[f32; WINDOW]; 2]>,
    kernels: &'static Kernels,
}

impl Default for Window {
    fn default() -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        wide::prepare();
        Self { planes: Box::new([[0.0; WINDOW]; 2]), kernels: &KERNELS }
    }
}

/// A resampler holds the state of one voice.
#[derive(Clone, Copy)]
pub(crate) struct Resampler {
    history: [[f32; TAPS]; 2],
    fraction: u32,
}

impl Resampler {
    /// The source is this many frames ahead of the output.
    pub const LEAD: usize = TAPS - CENTRE;

    /// Makes a resampler whose first frame of output will be the source's first.
    pub fn new(source: &mut impl FrameSource) -> Self {
        let [mut left, mut right] = [[0.0; TAPS]; 2];
        source.pull(&mut left[CENTRE..], &mut right[CENTRE..]);
        Self { history: [left, right], fraction: 0 }
    }

    /// Overwrites `left`, a whole number of ticks, and `right` if the source is stereo.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        source: &mut impl FrameSource,
        step: ResampleStep,
        window: &mut Window,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        debug_assert!(left.len().is_multiple_of(TICK));
        let most = ((u32::MAX - ONE) / step.0) as usize;
        let most = most - most % if most < TICK { GROUP } else { TICK };
        let [window_left, window_right] = &mut *window.planes;
        let mut done = 0;
        while done < left.len() {
            let count = most.min(left.len() - done);
            let left = &mut left[done..][..count];
            let right = &mut right[done..][..count];
            let end = self.fraction + count as u32 * step.0;
            let advance = (end >> FRACTION_BITS) as usize;
            window_left[..TAPS].copy_from_slice(&self.history[0]);
            window_right[..TAPS].copy_from_slice(&self.history[1]);
            source.pull(&mut window_left[TAPS..][..advance], &mut window_right[TAPS..][..advance]);
            let (bytes, frame_bytes) = source.upcoming();
            let ahead = ReadAhead { bytes, pace: u64::from(step.0) * frame_bytes as u64 };
            let kernels = window.kernels;
            let fraction = self.fraction;
            if (step.0, fraction) == (ONE, 0) {
                left.copy_from_slice(&window_left[CENTRE..][..count]);
                right.copy_from_slice(&window_right[CENTRE..][..count]);
            } else if source.is_stereo() {
                interpolate(simd, kernels, [window_left, window_right], fraction, step, ahead, [left, right]);
            } else {
                interpolate(simd, kernels, [window_left], fraction, step, ahead, [left]);
            }
            self.history[0].copy_from_slice(&window_left[advance..][..TAPS]);
            self.history[1].copy_from_slice(&window_right[advance..][..TAPS]);
            (self.fraction, done) = (end % ONE, done + count);
        }
    }
}

#[inline(always)]
fn interpolate<S: Simd, const N: usize>(
    simd: S,
    kernels: &Kernels,
    planes: [&[f32; WINDOW]; N],
    mut position: u32,
    step: ResampleStep,
    ahead: ReadAhead<'_>,
    #[allow(unused_mut, reason = "only x86 lends it on")] mut outputs: [&mut [f32]; N],
) {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if wide::interpolate(simd, planes, polynomial::Stride { fraction: position, step }, ahead, &mut outputs) {
        return;
    }
    for group in 0..outputs[0].len() / GROUP {
        ahead.fetch(group * GROUP, 1);
        let mut products = [[f32x4::splat(simd, 0.0); GROUP]; N];
        for frame in 0..GROUP {
            let first = (position >> FRACTION_BITS) as usize;
            let phase = (position >> (FRACTION_BITS - PHASE_BITS)) as usize % PHASES;
            let (early, late) = f32x8::load_array_ref(simd, &kernels.0[phase]).split();
            for channel in 0..N {
                let taps = &planes[channel][first..first + TAPS];
                products[channel][frame] = f32x4::from_slice(simd, &taps[..4])
                    .mul_add(early, f32x4::from_slice(simd, &taps[4..]) * late);
            }
            position = position.wrapping_add(step.0);
        }
        for channel in 0..N {
            sum_each(products[channel]).store_slice(&mut outputs[channel][group * GROUP..][..GROUP]);
        }
    }
}

/// Returns a vector whose lane n is the sum of the lanes of vector n.
#[inline(always)]
fn sum_each<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> f32x4<S> {
    let (ac_low, ac_high) = a.interleave(c);
    let (bd_low, bd_high) = b.interleave(d);
    let (low, high) = (ac_low + ac_high).interleave(bd_low + bd_high);
    low + high
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;
    use crate::dsp::simd::vectorized;

    struct Sine {
        cycles_per_frame: f64,
        frame: f64,
    }

    impl FrameSource for Sine {
        fn is_stereo(&self) -> bool {
            true
        }

        fn pull(&mut self, left: &mut [f32], right: &mut [f32]) {
            for (left, right) in left.iter_mut().zip(right) {
                let (sine, cosine) = (TAU * self.cycles_per_frame * self.frame).sin_cos();
                (*left, *right, self.frame) = (sine as f32, cosine as f32, self.frame + 1.0);
            }
        }
    }

    fn played(cycles_per_frame: f64, ratio: f64, block: usize) -> Vec<f32> {
        let mut source = Sine { cycles_per_frame, frame: 0.0 };
        let mut resampler = Resampler::new(&mut source);
        let mut window = Window::default();
        let mut left = vec![0.0; 32 * TICK];
        let mut right = vec![0.0; 32 * TICK];
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            vectorized!(simd => resampler.process(simd, &mut source, ResampleStep::new(ratio), &mut window, left, right));
        }
        left
    }

    #[test]
    fn a_sine_comes_out_at_the_new_pitch_with_little_else() {
        for (cycles_per_frame, tolerance) in [(0.02, 3e-4), (0.1, 8e-4), (0.2, 2e-3), (0.3, 2e-2)] {
            for ratio in [0.37, 0.918_75, 1.0, 1.5003, 1.6, 1.61, 40.1] {
                let step = f64::from(ResampleStep::new(ratio).0) / f64::from(ONE);
                for (frame, sample) in played(cycles_per_frame, ratio, TICK).into_iter().enumerate().skip(16)
                {
                    let error = f64::from(sample) - (TAU * cycles_per_frame * step * frame as f64).sin();
                    assert!(error.abs() < tolerance, "{cycles_per_frame} x {ratio}: {error}");
                }
            }
        }
    }

    #[test]
    fn neither_the_blocks_nor_the_level_change_the_output() {
        assert_eq!(played(0.1, 1.23, TICK), played(0.1, 1.23, 32 * TICK));
        // Within the table's steps, which the widest kernel does without.
        assert_levels_agree(7e-4, || played(0.1, 1.23, TICK));
    }
}
