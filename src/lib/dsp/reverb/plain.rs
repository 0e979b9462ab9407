//! This reverb is a feedback delay network for sound that a [`diffuser`](super::diffuser) has already scattered.
//!
//! Its lines need no all-passes, and lose their treble through three taps. Nothing recurses from sample to sample, so
//! it is faster than [`fdn`](super::fdn).

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::diffuser::PATHS;
use super::fdn::{LINES, mix_into};
use crate::dsp::block::Channel;
use crate::dsp::delay::DelayLine;
use crate::dsp::mix::TickSum;
use crate::dsp::{TICK, Tick};

/// The treble's decay is stated at this frequency.
const TREBLE_HZ: f64 = 4000.0;
/// The taps take most at about this frequency.
const DULLEST_HZ: f64 = 12_000.0;

pub(crate) struct PlainReverb {
    lines: [DelayLine; LINES],
    /// Each line is read at these delays in frames, with these gains.
    taps: [[usize; 3]; LINES],
    gains: [[f32; 3]; LINES],
    scratch: Channel,
}

impl PlainReverb {
    /// Makes a reverb that falls by 60 dB in `seconds`, and at 4 kHz in `treble_seconds`. The delays are in frames.
    pub fn new(delays: [usize; LINES], seconds: f64, treble_seconds: f64, rate: f64) -> Self {
        /// Beyond this weight of an outer tap, the middle of the treble would come back inverted.
        const LARGEST_OUTER: f64 = 1.0 / 3.0;
        let spacing = ((0.5 * rate / DULLEST_HZ).round() as usize).max(1);
        let delays = delays.map(|delay| delay.max(TICK + spacing));
        let gains = |delay: usize| {
            let kept = |seconds: f64| 0.001_f64.powf(delay as f64 / (seconds * rate));
            let angle = (TAU * TREBLE_HZ * spacing as f64 / rate).min(0.5 * TAU);
            let outer =
                ((1.0 - kept(treble_seconds) / kept(seconds)) / (2.0 - 2.0 * angle.cos())).min(LARGEST_OUTER);
            [outer, 1.0 - 2.0 * outer, outer]
                .map(|weight| (weight * kept(seconds) / (LINES as f64).sqrt()) as f32)
        };
        Self {
            lines: delays.map(|delay| DelayLine::new(delay + spacing)),
            taps: delays.map(|delay| [delay - spacing, delay, delay + spacing]),
            gains: delays.map(gains),
            scratch: Channel::new(LINES * TICK),
        }
    }

    /// Takes in a tick of each path. Each enters two lines with opposite signs, and so cancels in the first four outputs
    /// until it has been round once.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, paths: &[Tick; PATHS], gain: f32) {
        let signals: &mut [Tick; LINES] =
            self.scratch.ticks_mut().first_chunk_mut().expect("one tick a line");
        for (index, signal) in signals.iter_mut().enumerate() {
            let line = &self.lines[index];
            let [early, middle, late] = self.taps[index];
            let mut sum = TickSum::zero(simd);
            sum.add(&paths[index % PATHS], if index < PATHS { gain } else { -gain });
            sum.add_weighted([line.read(early), line.read(middle), line.read(late)], &self.gains[index]);
            sum.store(signal);
        }
        mix_into(simd, signals, self.lines.each_mut());
    }

    /// Returns the last tick of the first four outputs, which are all but uncorrelated.
    #[inline(always)]
    pub fn outputs(&self) -> [&Tick; 4] {
        let [a, b, c, d, ..] = &self.lines;
        [a.read(TICK), b.read(TICK), c.read(TICK), d.read(TICK)]
    }
}
