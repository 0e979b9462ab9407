//! This six-point interpolator is for voices whose pitch moves from tick to tick. It keeps no state.
//!
//! Its weights are Lagrange's polynomials, so a whole vector of output is worked out at once, with no table. Where
//! the processor can permute a register by indices, that is how each lane gets its six frames.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::{FRACTION_BITS, ONE, ResampleStep};
use crate::dsp::mix::count_up;
use crate::dsp::transpose::transpose;
use crate::dsp::{TICK, Tick};

const POINTS: usize = 6;
/// A window holds this many frames before the one that the first output lies on.
pub(crate) const FRAMES_BEHIND: usize = 2;

/// A plane holds the frames that one tick is made from, with room for vectors to overshoot.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Plane(pub [f32; TICK * (ResampleStep::LARGEST as usize + 1)]);

/// A stride says where a tick starts between two frames, and how fast it moves on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride {
    pub(super) fraction: u32,
    pub step: ResampleStep,
}

impl Stride {
    pub const START: Self = Self { fraction: 0, step: ResampleStep(ONE) };

    #[inline(always)]
    fn position(self, output_frame: usize) -> u64 {
        u64::from(self.fraction) + output_frame as u64 * u64::from(self.step.0)
    }

    /// Returns how many whole frames of the source are used up by so many frames of output.
    #[inline(always)]
    pub fn frames_for(self, output_frames: usize) -> usize {
        (self.position(output_frames) >> FRACTION_BITS) as usize
    }

    #[inline(always)]
    pub fn after(self, output_frames: usize) -> Self {
        Self { fraction: self.position(output_frames) as u32 % ONE, ..self }
    }

    /// Returns how many frames a tick reads from its plane.
    #[inline(always)]
    pub fn window_frames(self) -> usize {
        self.frames_for(TICK - 1) + POINTS
    }

    /// Returns whether the first frames of so many neighbouring outputs always lie within `frames`.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    #[inline(always)]
    pub(super) fn fits(self, outputs: u32, frames: u32) -> bool {
        self.step.0 <= (frames - 1) * ONE / (outputs - 1)
    }
}

/// Overwrites each of `outputs` with a tick that is interpolated from its plane.
#[inline(always)]
pub(crate) fn interpolate<S: Simd, const N: usize>(
    simd: S,
    planes: &[Plane; N],
    stride: Stride,
    outputs: &mut [Tick; N],
) {
    if (stride.fraction, stride.step.0) == (0, ONE) {
        for channel in 0..N {
            outputs[channel].copy_from_slice(&planes[channel].0[FRAMES_BEHIND..][..TICK]);
        }
        return;
    }
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        use super::permute::{Halves, Parts, Whole};
        if let Some(token) = simd.level().as_avx512() {
            if stride.fits(16, 27) {
                return weigh(simd, planes, stride, outputs, Parts::<1>(token));
            } else if stride.fits(8, 27) {
                return weigh(simd, planes, stride, outputs, Parts::<2>(token));
            } else if stride.fits(4, 27) {
                return weigh(simd, planes, stride, outputs, Parts::<4>(token));
            }
        } else if let Some(token) = simd.level().as_avx2() {
            if stride.fits(8, 8) {
                return weigh(simd, planes, stride, outputs, Whole(token));
            } else if stride.fits(4, 8) {
                return weigh(simd, planes, stride, outputs, Halves(token));
            }
        }
    }
    weigh(simd, planes, stride, outputs, Transposing);
}

/// A picker is a way to fetch the frames around each of a vector's outputs.
pub(super) trait Picker: Copy {
    /// Fetches `P` points for each lane. `frames` starts at the first lane's first point, and `offsets` are those of
    /// all lanes from there.
    fn pick<S: Simd, const P: usize>(
        self,
        simd: S,
        frames: &[f32],
        stride: Stride,
        offsets: S::u32s,
    ) -> [S::f32s; P];
}

#[derive(Clone, Copy)]
struct Transposing;

impl Picker for Transposing {
    #[inline(always)]
    fn pick<S: Simd, const P: usize>(
        self,
        simd: S,
        frames: &[f32],
        stride: Stride,
        _: S::u32s,
    ) -> [S::f32s; P] {
        let mut points = [S::f32s::splat(simd, 0.0); P];
        for first in 0..S::f32s::LEN / 4 {
            let mut early = [f32x4::splat(simd, 0.0); 4];
            let mut late = [f32x4::splat(simd, 0.0); 4];
            for lane in 0..4 {
                let around = &frames[stride.frames_for(4 * first + lane)..][..8];
                early[lane] = f32x4::from_slice(simd, &around[..4]);
                late[lane] = f32x4::from_slice(simd, &around[4..]);
            }
            let early = transpose(early);
            let late = transpose(late);
            for point in 0..P {
                let four = if point < 4 { early[point] } else { late[point - 4] };
                four.store_slice(&mut points[point].as_mut_slice()[4 * first..][..4]);
            }
        }
        points
    }
}

#[inline(always)]
fn weigh<S: Simd, const N: usize>(
    simd: S,
    planes: &[Plane; N],
    stride: Stride,
    outputs: &mut [Tick; N],
    picker: impl Picker,
) {
    let lanes = S::f32s::LEN;
    let counted: S::u32s = S::f32s::from_slice(simd, &count_up(simd).as_slice()[..lanes]).to_int();
    let spread = counted * stride.step.0;
    for vector in 0..TICK / lanes {
        let done = vector * lanes;
        let here = stride.after(vector * lanes);
        let positions = spread + here.fraction;
        let weights = weights::<S>((positions & (ONE - 1)).to_float::<S::f32s>() * (1.0 / ONE as f32));
        for channel in 0..N {
            let frames = &planes[channel].0[stride.frames_for(done)..];
            let points: [S::f32s; POINTS] = picker.pick(simd, frames, here, positions >> FRACTION_BITS);
            let mut sum = points[0] * weights[0];
            for point in 1..POINTS {
                sum = points[point].mul_add(weights[point], sum);
            }
            sum.store_slice(&mut outputs[channel][done..][..lanes]);
        }
    }
}

/// Returns the weights for outputs that lie `x` of the way from the third point to the fourth.
#[inline(always)]
fn weights<S: Simd>(x: S::f32s) -> [S::f32s; POINTS] {
    // Each pair of points, from the innermost out, shares a factor that is a polynomial in x² - x.
    let u = x.mul_sub(x, x);
    let inner = u.mul_add(1.0 / 12.0, -8.0 / 12.0).mul_add(u, 1.0);
    let middle = u.mul_add(-1.0 / 24.0, 6.0 / 24.0) * u;
    let outer = u.mul_add(1.0 / 120.0, -2.0 / 120.0) * u;
    let fourth = inner * x;
    let fifth = middle.mul_add(x, middle);
    let sixth = outer * (x + 2.0);
    [outer.mul_sub(5.0, sixth), middle.mul_sub(3.0, fifth), inner - fourth, fourth, fifth, sixth]
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;
    use crate::dsp::simd::vectorized;

    fn played(cycles_per_frame: f64, stride: Stride) -> Tick {
        let sine =
            |frame: usize| (TAU * cycles_per_frame * (frame as f64 - FRAMES_BEHIND as f64)).sin() as f32;
        let mut plane = Plane(std::array::from_fn(sine));
        plane.0[stride.window_frames()..].fill(1e9);
        let planes = [plane];
        let mut output = [[0.0; TICK]];
        vectorized!(simd => interpolate(simd, &planes, stride, &mut output));
        output[0]
    }

    /// Lists strides around each ratio at which another picker takes over, and with the largest fraction.
    fn strides() -> impl Iterator<Item = Stride> {
        let edges = [1.0, 26.0 / 15.0, 7.0 / 3.0, 26.0 / 7.0, 26.0 / 3.0];
        let ratios =
            edges.into_iter().flat_map(|edge| [edge - 1e-6, edge, edge + 0.01]).chain([0.01, 0.92, 128.0]);
        ratios.flat_map(|ratio| {
            [0, ONE - 1].map(|fraction| Stride { fraction, step: ResampleStep::new(ratio) })
        })
    }

    #[test]
    fn a_sine_comes_out_at_the_new_pitch_with_little_else() {
        for (cycles_per_frame, tolerance) in [(0.01, 1e-6), (0.1, 4e-4), (0.2, 2e-2)] {
            for stride in strides() {
                for (frame, sample) in played(cycles_per_frame, stride).into_iter().enumerate() {
                    let place = stride.position(frame) as f64 / f64::from(ONE);
                    let error = f64::from(sample) - (TAU * cycles_per_frame * place).sin();
                    assert!(error.abs() < tolerance, "{cycles_per_frame}, {stride:?}: {error}");
                }
            }
        }
    }

    #[test]
    fn every_simd_level_picks_the_same_frames() {
        assert_levels_agree(1e-6, || strides().flat_map(|stride| played(0.13, stride)).collect());
    }
}
