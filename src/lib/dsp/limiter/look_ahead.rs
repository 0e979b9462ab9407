//! This look-ahead limiter works on interleaved frames. Sound under the ceiling passes bit for bit.

use fearless_simd::prelude::*;

use crate::dsp::TICK;
use crate::dsp::mix::{LANES, count_up, load, peak_with, vectors_mut};
use crate::dsp::simd::vectorized;

/// No sample passes this level. It is -0.3 dBFS, which leaves room for dither.
pub(crate) const CEILING: f32 = 0.966;
const LOOK_AHEAD_SECONDS: f32 = 0.01;
/// A lowered gain is held for longer than a period of a 32' pipe, so that it does not ride on that waveform.
pub(super) const HOLD_SECONDS: f32 = 0.07;
pub(super) const RELEASE_SECONDS: f32 = 0.25;

/// The limiter's gain moves in a straight line over each tick, and is never above what either neighbour allows.
pub(crate) struct Limiter {
    channels: usize,
    look_ahead_ticks: usize,
    hold_ticks: u32,
    release: f32,
    gain: f32,
    held_for: u32,
    /// These samples wait for the look-ahead. `allowed` has the gain that each of their ticks allows.
    waiting: Vec<f32>,
    allowed: Vec<f32>,
    delivered_ticks: usize,
    started: bool,
}

impl Limiter {
    pub fn new(channels: usize, rate: u32) -> Self {
        let ticks = |seconds: f32| seconds * rate as f32 / TICK as f32;
        Self {
            channels,
            look_ahead_ticks: ticks(LOOK_AHEAD_SECONDS).ceil() as usize,
            hold_ticks: ticks(HOLD_SECONDS) as u32,
            release: 1.0 / ticks(RELEASE_SECONDS),
            gain: 1.0,
            held_for: 0,
            waiting: Vec::new(),
            allowed: Vec::new(),
            delivered_ticks: 0,
            started: false,
        }
    }

    /// Takes whole ticks and returns those that are ready. Nothing is shifted in time: the last
    /// few ticks are kept back until more arrive.
    pub fn process(&mut self, samples: &[f32]) -> &[f32] {
        let tick_samples = TICK * self.channels;
        self.waiting.drain(..self.delivered_ticks * tick_samples);
        self.allowed.drain(..self.delivered_ticks);
        self.waiting.extend_from_slice(samples);
        vectorized!(simd => self.limit(simd, samples));
        &self.waiting[..self.delivered_ticks * tick_samples]
    }

    #[inline(always)]
    fn limit<S: Simd>(&mut self, simd: S, arrived: &[f32]) {
        let tick_samples = TICK * self.channels;
        for tick in arrived.chunks_exact(tick_samples) {
            self.allowed.push(CEILING / peak_with(simd, tick).max(CEILING));
        }
        self.delivered_ticks = self.allowed.len().saturating_sub(self.look_ahead_ticks);
        for tick in 0..self.delivered_ticks {
            if !self.started {
                (self.gain, self.started) = (self.allowed[0], true);
            }
            let from = self.gain;
            self.gain = self.next_gain(tick);
            if from < 1.0 || self.gain < 1.0 {
                let samples = &mut self.waiting[tick * tick_samples..][..tick_samples];
                apply_ramp(simd, samples, from, self.gain);
            }
        }
    }

    fn next_gain(&mut self, tick: usize) -> f32 {
        let ahead = &self.allowed[tick..=tick + self.look_ahead_ticks];
        let lowest = ahead.iter().fold(1.0_f32, |lowest, &allowed| lowest.min(allowed));
        if lowest <= self.gain {
            self.held_for = 0;
            if lowest == self.gain {
                return lowest;
            }
            let steps = ahead.iter().enumerate().skip(1);
            return steps.fold(self.gain, |gain, (distance, allowed)| {
                gain.min(self.gain + (allowed - self.gain) / distance as f32)
            });
        }
        self.held_for = self.held_for.saturating_add(1);
        if self.held_for <= self.hold_ticks {
            return self.gain;
        }
        // Aiming a little high lets the gain arrive at exactly 1.
        (self.gain + (1.01 - self.gain) * self.release).min(lowest)
    }
}

/// Applies a gain that moves in a straight line. The ramp runs over samples and not frames, since the channels then
/// differ by far less than a step of the gain.
#[inline(always)]
fn apply_ramp<S: Simd>(simd: S, samples: &mut [f32], from: f32, to: f32) {
    let slope = (to - from) / samples.len() as f32;
    let mut gain = count_up(simd).mul_add(slope, from);
    for samples in vectors_mut(samples) {
        (load(simd, samples) * gain).store_array(samples);
        gain += slope * LANES as f32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limited(input: &[f32], ticks_at_a_time: usize) -> Vec<f32> {
        let mut limiter = Limiter::new(1, 48_000);
        input.chunks(ticks_at_a_time * TICK).flat_map(|chunk| limiter.process(chunk).to_vec()).collect()
    }

    fn tone_with_a_burst() -> Vec<f32> {
        let level = |frame| if (9_000..12_000).contains(&frame) { 5.0 } else { 0.5 };
        (0..128_000).map(|frame| level(frame) * (frame as f32 * 0.05).sin()).collect()
    }

    #[test]
    fn a_burst_stays_under_the_ceiling_and_the_rest_is_untouched() {
        let input = tone_with_a_burst();
        let output = limited(&input, 100);
        assert!(output.iter().all(|sample| sample.abs() <= CEILING * 1.0001));
        assert_eq!(output[..8_000], input[..8_000]);
        assert_eq!(output[100_000..120_000], input[100_000..120_000]);
    }

    #[test]
    fn a_loud_first_sample_is_limited_too() {
        assert!(limited(&[3.0; 4096], 8).iter().all(|&sample| sample <= CEILING * 1.0001));
    }

    #[test]
    fn the_block_size_changes_nothing() {
        assert_eq!(limited(&tone_with_a_burst(), 1), limited(&tone_with_a_burst(), 500));
    }
}
