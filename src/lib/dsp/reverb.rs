//! A feedback delay network of eight lines, each a lossy all-pass, a Hadamard mix and a lossy delay.
//!
//! Every delay is longer than a tick, so the network runs in vectors over time. Only the loss filters
//! recurse from sample to sample; they run across the lines.

use std::f64::consts::TAU;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::delay::DelayLine;
use super::transpose::transpose;
use super::{TICK, Tick};

pub(crate) const LINES: usize = 8;
const STEP: usize = 8;

/// Times to fall by 60 dB.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decay {
    pub seconds: f64,
    pub bass_seconds: f64,
    pub bass_hz: f64,
    pub treble_seconds: f64,
    pub treble_hz: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Design {
    /// Lengths in frames.
    pub all_passes: [usize; LINES],
    pub coefficients: [f32; LINES],
    pub delays: [usize; LINES],
    /// How the input enters each line.
    pub input_gains: [f32; LINES],
    pub decay: Decay,
}

/// Eight delays, each losing what the decay asks over its length.
struct LossyDelays {
    lines: [DelayLine; LINES],
    lengths: [usize; LINES],
    input_gain: [f32; LINES],
    treble_kept: [f32; LINES],
    bass_gain: [f32; LINES],
    bass_kept: f32,
    treble_state: [f32; LINES],
    bass_state: [f32; LINES],
}

impl LossyDelays {
    fn new(lengths: [usize; LINES], decay: Decay, rate: f64) -> Self {
        let lengths = lengths.map(|length| length.max(TICK));
        let kept = |length: usize, seconds: f64| 0.001_f64.powf(length as f64 / (seconds * rate));
        // The one-pole coefficient that gives the extra loss of the treble at `treble_hz`.
        let damping = |length: usize| {
            let power = (kept(length, decay.treble_seconds) / kept(length, decay.seconds)).powi(2);
            let t = (1.0 - power) / (2.0 * power * (1.0 - (TAU * decay.treble_hz / rate).cos()));
            if t > 1e-9 { ((1.0 + 4.0 * t).sqrt() - 1.0) / (2.0 * t) } else { 1.0 }
        };
        let bass = TAU * decay.bass_hz / rate;
        let lift = |length: usize| kept(length, decay.bass_seconds) / kept(length, decay.seconds) - 1.0;
        Self {
            lines: lengths.map(DelayLine::new),
            lengths,
            input_gain: lengths.map(|length| (kept(length, decay.seconds) * damping(length)) as f32),
            treble_kept: lengths.map(|length| (1.0 - damping(length)) as f32),
            bass_gain: lengths.map(|length| (lift(length) * bass) as f32),
            bass_kept: (1.0 - bass) as f32,
            treble_state: [0.0; LINES],
            bass_state: [0.0; LINES],
        }
    }

    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S, output: &mut [Tick; LINES]) {
        let load = |values: &[f32; LINES]| f32x8::load_array_ref(simd, values);
        let delayed: [&Tick; LINES] = std::array::from_fn(|line| self.lines[line].read(self.lengths[line]));
        let (mut treble, mut bass) = (load(&self.treble_state), load(&self.bass_state));
        for step in 0..TICK / STEP {
            let mut rows = [treble; LINES];
            for (row, tick) in rows.iter_mut().zip(delayed) {
                *row = load(&tick.as_chunks().0[step]);
            }
            let mut frames = transpose(simd, rows);
            for frame in &mut frames {
                treble = treble.mul_add(load(&self.treble_kept), *frame * load(&self.input_gain));
                bass = bass.mul_add(self.bass_kept, treble);
                *frame = bass.mul_add(load(&self.bass_gain), treble);
            }
            for (row, tick) in transpose(simd, frames).into_iter().zip(output.iter_mut()) {
                row.store_array(&mut tick.as_chunks_mut().0[step]);
            }
        }
        (self.treble_state, self.bass_state) = (treble.to_array(), bass.to_array());
    }
}

#[repr(align(64))]
struct Scratch([Tick; LINES]);

pub(crate) struct Reverb {
    all_passes: LossyDelays,
    delays: LossyDelays,
    coefficients: [f32; LINES],
    input_gains: [f32; LINES],
    stored: Scratch,
    mixed: Scratch,
}

impl Reverb {
    pub fn new(design: &Design, rate: f64) -> Self {
        Self {
            all_passes: LossyDelays::new(design.all_passes, design.decay, rate),
            delays: LossyDelays::new(design.delays, design.decay, rate),
            coefficients: design.coefficients,
            input_gains: design.input_gains,
            stored: Scratch([[0.0; TICK]; LINES]),
            mixed: Scratch([[0.0; TICK]; LINES]),
        }
    }

    /// Returns the eight outputs of the mix, which are all but uncorrelated.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, input: &Tick) -> &[Tick; LINES] {
        let (stored, mixed) = (&mut self.stored.0, &mut self.mixed.0);
        self.all_passes.read(simd, stored);
        self.delays.read(simd, mixed);
        for step in 0..TICK / STEP {
            let load = |tick: &Tick| f32x8::load_array_ref(simd, &tick.as_chunks().0[step]);
            let input = load(input);
            let mut signals = [input; LINES];
            for line in 0..LINES {
                let (delayed, coefficient) = (load(&stored[line]), self.coefficients[line]);
                let arriving =
                    load(&mixed[line]).mul_add((1.0 / LINES as f32).sqrt(), input * self.input_gains[line]);
                let entering = delayed.mul_add(-coefficient, arriving);
                entering.store_array(&mut stored[line].as_chunks_mut().0[step]);
                signals[line] = entering.mul_add(coefficient, delayed);
            }
            for distance in [1, 2, 4] {
                let before = signals;
                for line in 0..LINES {
                    let other = before[line ^ distance];
                    signals[line] =
                        if line & distance == 0 { before[line] + other } else { other - before[line] };
                }
            }
            for (signal, tick) in signals.into_iter().zip(mixed.iter_mut()) {
                signal.store_array(&mut tick.as_chunks_mut().0[step]);
            }
        }
        for line in 0..LINES {
            self.all_passes.lines[line].push(&stored[line]);
            self.delays.lines[line].push(&mixed[line]);
        }
        mixed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;
    use crate::dsp::simd::vectorized;

    fn impulse_response() -> Vec<f32> {
        let decay =
            Decay { seconds: 2.0, bass_seconds: 2.0, bass_hz: 250.0, treble_seconds: 2.0, treble_hz: 3000.0 };
        let design = Design {
            all_passes: [101, 131, 163, 197, 229, 263, 293, 331],
            coefficients: [0.6; LINES],
            delays: [401, 463, 523, 587, 653, 719, 787, 853],
            input_gains: [1.0; LINES],
            decay,
        };
        let mut reverb = Reverb::new(&design, 8000.0);
        let tick = |index: usize| {
            let mut input = [0.0; TICK];
            input[0] = f32::from(index == 0);
            vectorized!(simd => reverb.process(simd, &input)[2])
        };
        (0..250).flat_map(tick).collect()
    }

    #[test]
    fn it_falls_by_thirty_decibels_in_half_its_time() {
        let response = impulse_response();
        let level =
            |start: usize| 10.0 * response[start..start + 4000].iter().map(|x| x * x).sum::<f32>().log10();
        assert!((level(4000) - level(12_000) - 30.0).abs() < 1.5);
    }

    #[test]
    fn every_simd_level_gives_the_same_response() {
        assert_levels_agree(1e-5, impulse_response);
    }
}
