//! This band-limited oscillator is vectorised over time. Its frequency and pulse width may move at the audio rate.
//!
//! Every edge and corner is smoothed by a cubic B-spline four frames wide (polyBLEP and polyBLAMP). The correction
//! depends only on the distance in phase to the nearest edge, so it needs no memory.

use std::f32::consts::PI;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::Tick;
use super::mix::{LANES, TickSum, count_up};
use super::scan::running_sum;
use super::tap::{PARTS, Tap, store_part};

/// A triangle whose fundamental is 1 has this peak.
pub(super) const TRIANGLE_PEAK: f32 = PI * PI / 8.0;
/// This odd polynomial gives the sine of a turn from -0.5 to 0.5, to within 1e-5. The highest term is first.
pub(super) const SINE: [f32; 5] = [32.609_17, -74.391_17, 81.352_455, -41.330_353, 6.283_042_4];
/// A steady tone fades out between these speeds, in cycles a frame. Above the first, two edges fall under one spline.
const FADE: [f32; 2] = [0.3, 0.42];

/// This is a mixture of waves. Each is given by the amplitude of its fundamental.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Waves {
    /// The saw is a falling one.
    pub saw: f32,
    /// The pulse is the difference of two such saws, a pulse width apart.
    pub pulse: f32,
    pub triangle: f32,
    pub sine: f32,
    /// The reed is a sine that rises in a twentieth of its period, which makes a saw with round corners. It is given
    /// by its peak.
    pub reed: f32,
}

#[inline(always)]
pub(super) fn fade(step: f32) -> f32 {
    ((FADE[1] - step.abs()) * (1.0 / (FADE[1] - FADE[0]))).clamp(0.0, 1.0)
}

/// Wraps a phase into the range from -0.5 to 0.5.
#[inline(always)]
fn centred<S: Simd>(phase: f32x16<S>) -> f32x16<S> {
    phase - phase.round_ties_even()
}

#[inline(always)]
fn sine<S: Simd>(turn: f32x16<S>) -> f32x16<S> {
    let square = turn * turn;
    let sum = square.mul_add(SINE[0], SINE[1]).mul_add(square, SINE[2]);
    sum.mul_add(square, SINE[3]).mul_add(square, SINE[4]) * turn
}

/// Returns the two truncated terms of the spline, `frames` away from its middle.
#[inline(always)]
fn reaches<S: Simd>(frames: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
    let outer = (f32x16::splat(frames.token(), 2.0) - frames).max(0.0);
    (outer, (outer - 1.0).max(0.0))
}

/// Returns a saw that jumps by 1. `period` is in frames.
#[inline(always)]
fn saw<S: Simd>(turn: f32x16<S>, period: f32x16<S>) -> f32x16<S> {
    let (outer, inner) = reaches(turn.abs() * period);
    let outer = outer * outer;
    let inner = inner * inner;
    let edge = (outer * outer).mul_add(-1.0 / 24.0, (inner * inner).mul_add(1.0 / 6.0, 0.5));
    edge.copysign(turn) - turn
}

#[inline(always)]
fn corner<S: Simd>(frames: f32x16<S>) -> f32x16<S> {
    let (outer, inner) = reaches(frames);
    let outer_2 = outer * outer;
    let inner_2 = inner * inner;
    (inner_2 * inner_2 * inner).mul_add(-4.0, outer_2 * outer_2 * outer)
}

#[inline(always)]
fn triangle<S: Simd>(turn: f32x16<S>, step: f32x16<S>, period: f32x16<S>) -> f32x16<S> {
    let from_top = centred(turn - 0.25).abs();
    let rounding = corner(from_top.mul_add(-1.0, 0.5) * period) - corner(from_top * period);
    (rounding * step).mul_add(8.0 / 120.0, from_top.mul_add(-4.0, 1.0))
}

#[inline(always)]
fn reed<S: Simd>(turn: f32x16<S>, step: f32) -> f32x16<S> {
    // A high note rises over six frames instead, which keeps it inside the band.
    let rise = (3.0 * step.abs()).clamp(0.025, 0.25);
    let falling = (turn.abs() - rise).mul_add(0.25 / (0.5 - rise), 0.25);
    sine((turn.abs() * (0.25 / rise)).min(falling).copysign(turn))
}

type Parts<S> = [f32x16<S>; PARTS];

/// Returns the centred phases of a tick at a steady speed.
#[inline(always)]
fn turn_steadily<S: Simd>(simd: S, phase: &mut f32, step: f32) -> Parts<S> {
    let mut turns = [count_up(simd); PARTS];
    for (part, turn) in turns.iter_mut().enumerate() {
        *turn = centred((*turn + (part * LANES + 1) as f32).mul_add(step, *phase));
    }
    *phase = turns[PARTS - 1][LANES - 1];
    turns
}

#[inline(always)]
fn turn_by<S: Simd>(phase: &mut f32, mut turns: Parts<S>) -> Parts<S> {
    let mut start = *phase;
    for turn in &mut turns {
        let travelled = running_sum(*turn);
        *turn = centred(travelled + start);
        start += travelled[LANES - 1];
    }
    *phase = turns[PARTS - 1][LANES - 1];
    turns
}

/// Writes one tick of an FM operator: a sine whose speed is `step` plus `swing`, multiplied by `gain`.
#[inline(always)]
pub(crate) fn render_operator<S: Simd>(
    simd: S,
    phase: &mut f32,
    [step, swing, gain]: [Tap; 3],
    output: &mut Tick,
) {
    let (turns, gain) = if swing.is_ramp() {
        let step = step.last() + swing.last();
        let Tap { samples, scale, offset } = gain;
        let heard = if step.abs() < 0.5 { 1.0 } else { 0.0 };
        (turn_steadily(simd, phase, step), Tap { samples, scale: scale * heard, offset: offset * heard })
    } else {
        let swing = Tap { offset: swing.offset + step.last(), ..swing };
        (turn_by(phase, swing.parts(simd)), gain)
    };
    for part in 0..PARTS {
        store_part(sine(turns[part]) * gain.part(simd, part), part, output);
    }
}

/// Writes one tick of the waves. `phase` is in cycles, `step` is in cycles a frame and may be negative, and `width`
/// is a share of the cycle.
///
/// Each stage runs over the whole tick, so that its four vectors do not wait for one another.
#[inline(always)]
pub(crate) fn render<S: Simd>(
    simd: S,
    phase: &mut f32,
    step: Tap,
    width: Tap,
    waves: &Waves,
    output: &mut Tick,
) {
    let last_step = step.last();
    let (turns, periods, gain) = if step.is_ramp() {
        let period = f32x16::splat(simd, 1.0 / (last_step.abs() + 1e-9));
        (turn_steadily(simd, phase, last_step), [period; PARTS], fade(last_step))
    } else {
        let steps = step.parts(simd);
        let mut periods = steps;
        for period in &mut periods {
            *period = f32x16::splat(simd, 1.0) / period.abs().max(1e-9).min(FADE[0]);
        }
        (turn_by(phase, steps), periods, 1.0)
    };
    let mut sums = [f32x16::splat(simd, 0.0); PARTS];
    if waves.saw != 0.0 || waves.pulse != 0.0 {
        for part in 0..PARTS {
            sums[part] = saw(turns[part], periods[part]) * (PI * gain * (waves.saw + waves.pulse));
        }
    }
    if waves.pulse != 0.0 {
        for part in 0..PARTS {
            let later = centred(turns[part] + width.part(simd, part).max(0.049).min(0.952));
            sums[part] = saw(later, periods[part]).mul_add(-PI * gain * waves.pulse, sums[part]);
        }
    }
    if waves.triangle != 0.0 {
        for part in 0..PARTS {
            let level = triangle(turns[part], step.part(simd, part).abs().min(FADE[1]), periods[part]);
            sums[part] = level.mul_add(TRIANGLE_PEAK * gain * waves.triangle, sums[part]);
        }
    }
    if waves.sine != 0.0 {
        for part in 0..PARTS {
            sums[part] = sine(turns[part]).mul_add(gain * waves.sine, sums[part]);
        }
    }
    if waves.reed != 0.0 {
        for part in 0..PARTS {
            sums[part] = reed(turns[part], last_step).mul_add(gain * waves.reed, sums[part]);
        }
    }
    TickSum(sums).store(output);
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::dsp::TICK;
    use crate::dsp::simd::vectorized;

    pub const FRAMES: usize = 4096;

    /// Returns the amplitude in each bin of a signal that repeats every [`FRAMES`].
    pub fn spectrum(signal: &[f32]) -> Vec<f32> {
        let fft = realfft::RealFftPlanner::new().plan_fft_forward(FRAMES);
        let mut bins = fft.make_output_vec();
        fft.process(&mut signal[signal.len() - FRAMES..].to_vec(), &mut bins).unwrap();
        bins.iter().map(|bin| bin.norm() * 2.0 / FRAMES as f32).collect()
    }

    /// Returns the energy that lies off the harmonics of `cycles` and below a third of the rate, against the whole.
    pub fn aliasing_db(signal: &[f32], cycles: usize) -> f32 {
        let bins = spectrum(signal);
        let stray: f32 = (1..FRAMES / 3).filter(|bin| bin % cycles != 0).map(|bin| bins[bin].powi(2)).sum();
        10.0 * (stray / bins[1..].iter().map(|bin| bin * bin).sum::<f32>()).log10()
    }

    fn tone(waves: Waves, cycles: usize, is_modulated: bool) -> Vec<f32> {
        let mut phase = 0.0;
        let mut ticks = vec![[0.0; TICK]; FRAMES / TICK];
        let steady = cycles as f32 / FRAMES as f32;
        let ones = [1.0; TICK];
        let step = if is_modulated {
            Tap { samples: &ones, scale: steady, offset: 0.0 }
        } else {
            Tap::steady(steady)
        };
        for tick in &mut ticks {
            vectorized!(simd => render(simd, &mut phase, step, Tap::steady(0.25), &waves, tick));
        }
        ticks.concat()
    }

    fn each_wave() -> [(Waves, [f32; 3]); 4] {
        let none = Waves::default();
        [
            (Waves { saw: 1.0, ..none }, [1.0, 0.5, 0.333]),
            (Waves { pulse: 1.0, ..none }, [1.414, 1.0, 0.471]),
            (Waves { triangle: 1.0, ..none }, [1.0, 0.0, 0.111]),
            (Waves { sine: 1.0, ..none }, [1.0, 0.0, 0.0]),
        ]
    }

    #[test]
    fn each_wave_has_its_harmonics() {
        for (waves, expected) in each_wave() {
            let bins = spectrum(&tone(waves, 7, false));
            assert!((0..3).all(|n| (bins[7 * (n + 1)] - expected[n]).abs() < 0.002), "{waves:?}");
        }
    }

    #[test]
    fn the_sine_is_pure() {
        let bins = spectrum(&tone(Waves { sine: 1.0, ..Waves::default() }, 7, false));
        assert!(bins[8..].iter().all(|&bin| bin < 2e-5));
    }

    #[test]
    fn a_high_note_hardly_aliases_whether_steady_or_modulated() {
        let reed = Waves { reed: 1.0, ..Waves::default() };
        for waves in each_wave().map(|(waves, _)| waves).into_iter().chain([reed]) {
            for is_modulated in [false, true] {
                let found = aliasing_db(&tone(waves, 227, is_modulated), 227);
                assert!(found < -55.0, "{waves:?}: {found} dB");
            }
        }
    }
}
