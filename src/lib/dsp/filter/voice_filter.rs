//! These zero-delay-feedback filters run up to eight voices at once, one in each SIMD lane.
//!
//! Both are trapezoidal (Zavalishin's ladder, Simper's state-variable filter), so they stay in tune and stable
//! however fast the cutoff moves.

use std::f32::consts::PI;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use crate::dsp::tap::Tap;
use crate::dsp::transpose::{to_frames, to_signals};
use crate::dsp::{TICK, Tick};

pub(crate) const VOICES: usize = 8;
/// This many frames are transposed into lanes at a time.
const RUN: usize = 4;
/// The ladder's input curve levels off at this amplitude.
const KNEE: f32 = 1.7;

/// These are the states of one voice's integrators.
pub(crate) type FilterState = [f32; 4];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum VoiceFilter {
    /// The ladder has four poles behind a saturating input. It rings for ever at a `feedback` of 4. The output is a
    /// mixture of the first and the last pole.
    Ladder { feedback: f32, first: f32, last: f32 },
    /// The multimode filter has two poles, and its `damping` is 1/Q.
    Multimode { damping: f32, low: f32, band: f32, high: f32 },
}

/// These are eight taps, transposed so that each has one lane.
struct Lanes<'a, S: Simd> {
    samples: [&'a [[f32; RUN]]; VOICES],
    scale: f32x8<S>,
    offset: f32x8<S>,
}

impl<'a, S: Simd> Lanes<'a, S> {
    #[inline(always)]
    fn new(simd: S, taps: &[Tap<'a>; VOICES]) -> Self {
        let mut samples = [&[][..]; VOICES];
        let mut scale = [0.0; VOICES];
        let mut offset = [0.0; VOICES];
        for voice in 0..VOICES {
            samples[voice] = taps[voice].samples.as_chunks().0;
            (scale[voice], offset[voice]) = (taps[voice].scale, taps[voice].offset);
        }
        Self { samples, scale: f32x8::load_array(simd, scale), offset: f32x8::load_array(simd, offset) }
    }

    #[inline(always)]
    fn write(&self, frames: &mut [f32x8<S>; TICK]) {
        let [a, b, c, d, e, f, g, h] = self.samples;
        for run in 0..TICK / RUN {
            let signals = [&a[run], &b[run], &c[run], &d[run], &e[run], &f[run], &g[run], &h[run]];
            let turned = to_frames(self.scale.token(), signals);
            for frame in 0..RUN {
                frames[run * RUN + frame] = turned[frame].mul_add(self.scale, self.offset);
            }
        }
    }
}

/// Returns g / (1 + g), where g is a rational tangent of the cutoff. The cutoff is in cycles a frame.
#[inline(always)]
pub(super) fn pole_gain<S: Simd, V: SimdFloat<S, Element = f32>>(cutoff: V) -> V {
    let angle = cutoff.max(0.0).min(0.46) * PI;
    let square = angle * angle;
    let above = square.mul_add(-1.0, 15.0) * angle;
    above / (square.mul_add(-6.0, 15.0) + above)
}

/// Returns twice a curve that has slope 1 at 0 and is flat from the knee on. It is a polynomial, because the next
/// frame must wait for it.
#[inline(always)]
pub(super) fn saturate_doubled<S: Simd, V: SimdFloat<S, Element = f32>>(x: V) -> V {
    const CUBIC: f32 = -4.0 / (3.0 * KNEE * KNEE);
    const QUINTIC: f32 = 0.4 / (KNEE * KNEE * KNEE * KNEE);
    let held = x.max(-KNEE).min(KNEE);
    let square = (x * x).min(KNEE * KNEE);
    (held * square).mul_add(square.mul_add(QUINTIC, CUBIC), held + held)
}

#[inline(always)]
fn ladder<S: Simd>(
    state: &mut [f32x8<S>; 4],
    gains: &[f32x8<S>; TICK],
    [feedback, first, last]: [f32; 3],
    frames: &mut [f32x8<S>; TICK],
) {
    let [mut s1, mut s2, mut s3, mut s4] = *state;
    let one = f32x8::splat(s1.token(), 1.0);
    for frame in 0..TICK {
        let g = gains[frame];
        let rest = one - g;
        let g2 = g * g;
        let g3 = g2 * g;
        let g4 = g2 * g2;
        // The loop is solved as if it were linear, straight from the states, to keep the chain of waits short.
        let solved = one / g4.mul_add(feedback, 1.0);
        let back = rest * solved * -feedback;
        let early = s2.mul_add(back * g2, s1.mul_add(back * g3, frames[frame] * solved));
        let driven = saturate_doubled(early + s4.mul_add(back, s3 * (back * g)));
        let rest = rest + rest;
        let h2 = s1.mul_add(g, s2);
        let h3 = h2.mul_add(g, s3);
        let next_1 = driven.mul_add(g, s1.mul_sub(rest, s1));
        let next_4 = driven.mul_add(g4, h3.mul_add(g, s4).mul_sub(rest, s4));
        // A pole's output is the mean of its states before and after.
        frames[frame] = (s1 + next_1).mul_add(0.5 * first, (s4 + next_4) * (0.5 * last));
        (s1, s2, s3, s4) = (
            next_1,
            driven.mul_add(g2, h2.mul_sub(rest, s2)),
            driven.mul_add(g3, h3.mul_sub(rest, s3)),
            next_4,
        );
    }
    *state = [s1, s2, s3, s4];
}

#[inline(always)]
fn multimode<S: Simd>(
    [s1, s2, ..]: &mut [f32x8<S>; 4],
    gains: &[f32x8<S>; TICK],
    [damping, low_level, band_level, high_level]: [f32; 4],
    frames: &mut [f32x8<S>; TICK],
) {
    let one = f32x8::splat(s1.token(), 1.0);
    for frame in 0..TICK {
        let g = gains[frame] / (one - gains[frame]);
        let high = (frames[frame] - s1.mul_add(g + damping, *s2)) * (one / g.mul_add(g + damping, 1.0));
        let band = high.mul_add(g, *s1);
        let low = band.mul_add(g, *s2);
        (*s1, *s2) = (high.mul_add(g, band), band.mul_add(g, low));
        frames[frame] = low.mul_add(low_level, band.mul_add(band_level, high * high_level));
    }
}

impl VoiceFilter {
    /// Filters as many voices as there are `outputs`. Cutoffs are in cycles a frame, and all of one kind.
    #[inline(always)]
    pub fn process<S: Simd>(
        self,
        simd: S,
        states: &mut [FilterState; VOICES],
        inputs: &[Tap; VOICES],
        cutoffs: &[Tap; VOICES],
        outputs: &mut [Tick],
    ) {
        let mut frames = [f32x8::splat(simd, 0.0); TICK];
        let mut gains = [f32x8::splat(simd, 0.0); TICK];
        Lanes::new(simd, inputs).write(&mut frames);
        let cutoff = Lanes::new(simd, cutoffs);
        if cutoffs[0].is_ramp() {
            let from = pole_gain(cutoff.offset);
            let change = pole_gain(cutoff.offset + cutoff.scale) - from;
            for (gain, &share) in gains.iter_mut().zip(cutoffs[0].samples) {
                *gain = change.mul_add(share, from);
            }
        } else {
            cutoff.write(&mut gains);
            for gain in &mut gains {
                *gain = pole_gain(*gain);
            }
        }
        let mut state = to_frames(simd, states.each_ref());
        match self {
            Self::Ladder { feedback, first, last } => {
                ladder(&mut state, &gains, [feedback, first, last], &mut frames)
            }
            Self::Multimode { damping, low, band, high } => {
                multimode(&mut state, &gains, [damping, low, band, high], &mut frames);
            }
        }
        for (kept, state) in states.iter_mut().zip(to_signals(state)) {
            state.store_array(kept);
        }
        for (run, frames) in frames.as_chunks::<RUN>().0.iter().enumerate() {
            let signals = to_signals(*frames);
            for voice in 0..VOICES {
                if let Some(output) = outputs.get_mut(voice) {
                    signals[voice].store_array(&mut output.as_chunks_mut().0[run]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::vectorized;

    /// Measures the gain for a quiet sine at a 32nd of the rate, in the last lane.
    fn gain_db(filter: VoiceFilter, cutoff: f32) -> f32 {
        let samples: Tick = std::array::from_fn(|frame| (PI * frame as f32 / 16.0).sin());
        let mut inputs = [Tap::steady(0.0); VOICES];
        inputs[VOICES - 1] = Tap { samples: &samples, scale: 0.01, offset: 0.0 };
        let mut states = [[0.0; 4]; VOICES];
        let mut outputs = [[0.0; TICK]; VOICES];
        for _ in 0..50 {
            let cutoffs = [Tap::steady(cutoff); VOICES];
            vectorized!(simd => filter.process(simd, &mut states, &inputs, &cutoffs, &mut outputs));
        }
        assert_eq!(outputs[0], [0.0; TICK]);
        10.0 * (outputs[VOICES - 1].iter().map(|x| x * x).sum::<f32>() / 32e-4).log10()
    }

    #[test]
    fn the_ladder_is_12_db_down_at_its_cutoff_until_feedback_lifts_it() {
        let ladder = |feedback| VoiceFilter::Ladder { feedback, first: 0.0, last: 1.0 };
        assert!((gain_db(ladder(0.0), 1.0 / 32.0) + 12.04).abs() < 0.05);
        assert!(gain_db(ladder(3.0), 1.0 / 32.0).abs() < 0.05);
    }

    #[test]
    fn each_output_of_the_multimode_filter_has_the_gain_q_at_its_cutoff() {
        for [low, band, high] in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] {
            let found = gain_db(VoiceFilter::Multimode { damping: 0.5, low, band, high }, 1.0 / 32.0);
            assert!((found - 6.02).abs() < 0.05);
        }
    }
}
