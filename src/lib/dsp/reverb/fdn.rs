//! This reverb is a feedback delay network of eight lines. Each has an all-pass, a Hadamard mix, a delay and a loss
//! filter.
//!
//! Every delay is longer than a tick, so the network runs in vectors over time. Only the loss filters recurse from
//! sample to sample; they run across the lines.

use std::f64::consts::TAU;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use crate::dsp::block::Channel;
use crate::dsp::delay::DelayLine;
use crate::dsp::mix::{LANES, load, vectors, vectors_mut};
use crate::dsp::transpose::{to_frames, to_signals};
use crate::dsp::{TICK, Tick};

pub(crate) const LINES: usize = 8;
const STEP: usize = 8;

/// These are the times in which each part of the spectrum falls by 60 dB.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decay {
    pub seconds: f64,
    pub bass_seconds: f64,
    pub bass_hz: f64,
    pub treble_seconds: f64,
    pub treble_hz: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FdnDesign {
    /// The lengths of the all-passes and the delays are in frames.
    pub all_passes: [usize; LINES],
    pub coefficients: [f32; LINES],
    pub delays: [usize; LINES],
    /// The input enters each line with one of these gains.
    pub input_gains: [f32; LINES],
    pub decay: Decay,
}

/// These filters are a one-pole low-pass and a bass shelf for each line, without their overall gain.
struct LossFilters {
    treble_kept: [f32; LINES],
    bass_gain: [f32; LINES],
    bass_kept: f32,
    treble: [f32; LINES],
    bass: [f32; LINES],
}

impl LossFilters {
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, input: [&Tick; LINES], output: &mut [Tick; LINES]) {
        let treble_kept = f32x8::load_array(simd, self.treble_kept);
        let bass_gain = f32x8::load_array(simd, self.bass_gain);
        let mut treble = f32x8::load_array(simd, self.treble);
        let mut bass = f32x8::load_array(simd, self.bass);
        for step in 0..TICK / 4 {
            let mut signals = [&[0.0; 4]; LINES];
            for line in 0..LINES {
                signals[line] = &input[line].as_chunks().0[step];
            }
            let mut frames = to_frames(simd, signals);
            for frame in &mut frames {
                treble = treble.mul_add(treble_kept, *frame);
                bass = bass.mul_add(self.bass_kept, treble);
                *frame = bass.mul_add(bass_gain, treble);
            }
            for (signal, tick) in to_signals(frames).into_iter().zip(output.iter_mut()) {
                signal.store_array(&mut tick.as_chunks_mut().0[step]);
            }
        }
        (self.treble, self.bass) = (treble.to_array(), bass.to_array());
    }
}

struct Line {
    all_pass: DelayLine,
    all_pass_length: usize,
    coefficient: f32,
    all_pass_gain: f32,
    delay: DelayLine,
    delay_length: usize,
    delay_gain: f32,
    input_gain: f32,
}

pub(crate) struct FdnReverb {
    lines: [Line; LINES],
    filters: LossFilters,
    scratch: Channel,
}

impl FdnReverb {
    pub fn new(design: &FdnDesign, rate: f64) -> Self {
        let decay = design.decay;
        let all_passes = design.all_passes.map(|n| n.max(TICK));
        let delays = design.delays.map(|n| n.max(TICK));
        let kept = |length: usize, seconds: f64| 0.001_f64.powf(length as f64 / (seconds * rate));
        // One filter colours the whole way round a line.
        let relative = |line: usize, seconds: f64| {
            kept(all_passes[line] + delays[line], seconds)
                / kept(all_passes[line] + delays[line], decay.seconds)
        };
        // The one-pole coefficient that gives the extra loss of the treble at `treble_hz`.
        let damping = |line: usize| {
            let power = relative(line, decay.treble_seconds).powi(2);
            let t = (1.0 - power) / (2.0 * power * (1.0 - (TAU * decay.treble_hz / rate).cos()));
            if t > 1e-9 { ((1.0 + 4.0 * t).sqrt() - 1.0) / (2.0 * t) } else { 1.0 }
        };
        let bass = TAU * decay.bass_hz / rate;
        let line = |line: usize| Line {
            all_pass: DelayLine::new(all_passes[line]),
            all_pass_length: all_passes[line],
            coefficient: design.coefficients[line],
            all_pass_gain: kept(all_passes[line], decay.seconds) as f32,
            delay: DelayLine::new(delays[line]),
            delay_length: delays[line],
            delay_gain: (kept(delays[line], decay.seconds) * damping(line) / (LINES as f64).sqrt()) as f32,
            input_gain: design.input_gains[line],
        };
        let filters = LossFilters {
            treble_kept: std::array::from_fn(|line| (1.0 - damping(line)) as f32),
            bass_gain: std::array::from_fn(|line| ((relative(line, decay.bass_seconds) - 1.0) * bass) as f32),
            bass_kept: (1.0 - bass) as f32,
            treble: [0.0; LINES],
            bass: [0.0; LINES],
        };
        Self { lines: std::array::from_fn(line), filters, scratch: Channel::new(LINES * TICK) }
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, input: &Tick) {
        let signals: &mut [Tick; LINES] =
            self.scratch.ticks_mut().first_chunk_mut().expect("one tick a line");
        let mut returning = [input; LINES];
        for (returning, line) in returning.iter_mut().zip(&self.lines) {
            *returning = line.delay.read(line.delay_length);
        }
        self.filters.process(simd, returning, signals);
        for (line, signal) in self.lines.iter_mut().zip(signals.iter_mut()) {
            let Line { coefficient, all_pass_gain, delay_gain, input_gain, .. } = *line;
            let (delayed, entering) = line.all_pass.read_and_next(line.all_pass_length);
            for step in 0..TICK / LANES {
                let delayed = load(simd, &vectors(delayed)[step]) * all_pass_gain;
                let arriving = load(simd, &vectors(signal)[step])
                    .mul_add(delay_gain, load(simd, &vectors(input)[step]) * input_gain);
                let sum = delayed.mul_add(-coefficient, arriving);
                sum.store_array(&mut vectors_mut(entering)[step]);
                sum.mul_add(coefficient, delayed).store_array(&mut vectors_mut(signal)[step]);
            }
            line.all_pass.advance();
        }
        let [a, b, c, d, e, f, g, h] = &mut self.lines;
        let delays = [
            &mut a.delay,
            &mut b.delay,
            &mut c.delay,
            &mut d.delay,
            &mut e.delay,
            &mut f.delay,
            &mut g.delay,
            &mut h.delay,
        ];
        mix_into(simd, signals, delays);
    }

    /// Returns the last tick of one of the mix's eight outputs, which are all but uncorrelated.
    #[inline(always)]
    pub fn output(&self, line: usize) -> &Tick {
        self.lines[line].delay.read(TICK)
    }
}

/// Mixes the signals by a Hadamard matrix without its scale, and pushes the results into the lines.
#[inline(always)]
pub(super) fn mix_into<S: Simd>(simd: S, signals: &[Tick; LINES], mut lines: [&mut DelayLine; LINES]) {
    let [a, b, c, d, e, f, g, h] = &mut lines;
    let mixed = [
        a.next_mut(),
        b.next_mut(),
        c.next_mut(),
        d.next_mut(),
        e.next_mut(),
        f.next_mut(),
        g.next_mut(),
        h.next_mut(),
    ];
    for step in 0..TICK / STEP {
        let mut sums = [f32x8::splat(simd, 0.0); LINES];
        for line in 0..LINES {
            sums[line] = f32x8::load_array_ref(simd, &signals[line].as_chunks().0[step]);
        }
        for distance in [1, 2, 4] {
            let before = sums;
            for line in 0..LINES {
                let other = before[line ^ distance];
                sums[line] = if line & distance == 0 { before[line] + other } else { other - before[line] };
            }
        }
        for line in 0..LINES {
            sums[line].store_array(&mut mixed[line].as_chunks_mut().0[step]);
        }
    }
    for line in &mut lines {
        line.advance();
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
        let design = FdnDesign {
            all_passes: [101, 131, 163, 197, 229, 263, 293, 331],
            coefficients: [0.6; LINES],
            delays: [401, 463, 523, 587, 653, 719, 787, 853],
            input_gains: [1.0; LINES],
            decay,
        };
        let mut reverb = FdnReverb::new(&design, 8000.0);
        let tick = |index: usize| {
            let mut input = [0.0; TICK];
            input[0] = f32::from(index == 0);
            vectorized!(simd => reverb.process(simd, &input));
            *reverb.output(2)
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
