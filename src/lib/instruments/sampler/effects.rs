//! These are General MIDI's reverb and chorus, which the voices' sends feed.

use std::f32::consts::TAU;

use super::format::wrapped;
use crate::dsp::block::Block;
use crate::dsp::delay::{AllPass, DelayLine};
use crate::dsp::idle::{Idle, is_quiet};
use crate::dsp::mix::{add_scaled, load, vectors_mut};
use crate::dsp::moving_delay::{SEGMENT, line_for, read_moving};
use crate::dsp::reverb::fdn::{Decay, FdnDesign, FdnReverb, LINES};
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};
use crate::instruments::Effect;
use crate::instruments::settings::{Setting, Settings};
use crate::midi::EventSpan;
use fearless_simd::prelude::*;

const DIFFUSER_MS: [f64; 2] = [4.7, 11.3];
const ALL_PASS_MS: [f64; LINES] = [7.3, 9.7, 12.1, 8.3, 14.9, 10.9, 6.1, 13.3];
const DELAY_MS: [f64; LINES] = [23.9, 31.1, 37.3, 43.7, 50.3, 59.9, 67.1, 79.3];
/// This lists each tap's side, mean delay in milliseconds, and rate of sweep in hertz.
const CHORUS_TAPS: [(usize, f32, f32); 4] =
    [(0, 11.0, 0.31), (1, 13.0, 0.37), (0, 19.0, 0.47), (1, 17.0, 0.43)];
const CHORUS_SWEEP_MS: f32 = 2.2;
/// The reverb comes back with this gain. A controller at its top sends only a fifth of a voice, and that is to be
/// plainly heard.
const REVERB_RETURN: f32 = 1.6;
const CHORUS_RETURN: f32 = 1.3;

#[derive(Clone, Copy)]
pub(super) struct Levels {
    reverb: f32,
    reverb_seconds: f64,
    chorus: f32,
}

impl Levels {
    pub fn settings() -> [Setting; 3] {
        [
            Setting::number("reverb.level", 1.0, [0.0, 10.0], "multiplies the reverb that CC91 asks for"),
            Setting::number("reverb.time", 1.6, [0.2, 10.0], "seconds to fall by 60 dB"),
            Setting::number("chorus.level", 1.0, [0.0, 10.0], "multiplies the chorus that CC93 asks for"),
        ]
    }

    pub fn of(settings: &Settings) -> Self {
        Self {
            reverb: REVERB_RETURN * settings.number("reverb.level") as f32,
            reverb_seconds: settings.number("reverb.time"),
            chorus: CHORUS_RETURN * settings.number("chorus.level") as f32,
        }
    }
}

struct Hall {
    diffusers: [AllPass; 2],
    reverb: FdnReverb,
    idle: Idle,
}

impl Hall {
    fn new(seconds: f64, rate: f64) -> Self {
        let frames = |ms: f64| (ms * rate / 1000.0) as usize | 1;
        let treble_hz = 4000.0_f64.min(0.4 * rate);
        let design = FdnDesign {
            all_passes: ALL_PASS_MS.map(frames),
            coefficients: [0.6, -0.6, 0.6, -0.6, -0.6, 0.6, -0.6, 0.6],
            delays: DELAY_MS.map(frames),
            input_gains: [1.0, 1.0, 1.0, -1.0, 1.0, -1.0, -1.0, -1.0].map(|sign| sign / LINES as f32),
            decay: Decay {
                seconds,
                bass_seconds: seconds,
                bass_hz: 250.0,
                treble_seconds: seconds / 2.0,
                treble_hz,
            },
        };
        let diffusers = DIFFUSER_MS.map(|ms| AllPass::new(frames(ms), 0.62));
        Self { diffusers, reverb: FdnReverb::new(&design, rate), idle: Idle::new(frames(200.0)) }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, send: &Tick, level: f32, [left, right]: [&mut Tick; 2]) {
        if self.idle.is_drained() && is_quiet(send) {
            return;
        }
        let mut diffused = *send;
        for diffuser in &mut self.diffusers {
            diffuser.process(simd, &mut diffused);
        }
        self.reverb.process(simd, &diffused);
        add_scaled(simd, self.reverb.output(1), level, left);
        add_scaled(simd, self.reverb.output(2), level, right);
        self.idle.observe(is_quiet(send) && is_quiet(self.reverb.output(1)));
    }
}

struct Chorus {
    line: DelayLine,
    /// The phases are in turns.
    phases: [f32; CHORUS_TAPS.len()],
    delays: [f32; CHORUS_TAPS.len()],
    idle: Idle,
    rate: f32,
}

impl Chorus {
    fn new(rate: f32) -> Self {
        let longest = 0.025 * rate;
        let delays = CHORUS_TAPS.map(|(_, ms, _)| ms * rate / 1000.0);
        Self {
            line: line_for(longest.into()),
            phases: [0.0, 0.5, 0.5, 0.0],
            delays,
            idle: Idle::new(longest as usize),
            rate,
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, send: &Tick, level: f32, outputs: [&mut Tick; 2]) {
        self.idle.observe(is_quiet(send));
        if self.idle.is_drained() {
            return;
        }
        self.line.push(send);
        for (tap, (side, mean_ms, hz)) in CHORUS_TAPS.into_iter().enumerate() {
            self.phases[tap] = wrapped(self.phases[tap] + hz * TICK as f32 / self.rate);
            let to = (mean_ms + CHORUS_SWEEP_MS * (TAU * self.phases[tap]).sin()) * self.rate / 1000.0;
            let from = std::mem::replace(&mut self.delays[tap], to);
            let delays = [from, 0.5 * (from + to), to];
            for half in 0..2 {
                let delayed = read_moving(simd, &self.line, half, delays[half], delays[half + 1]);
                let sums = vectors_mut(&mut outputs[side][half * SEGMENT..][..SEGMENT]);
                for index in 0..delayed.len() {
                    delayed[index].mul_add(level, load(simd, &sums[index])).store_array(&mut sums[index]);
                }
            }
        }
    }
}

/// These effects turn left, right, reverb send and chorus send into stereo.
pub(super) struct SendEffects {
    levels: Levels,
    hall: Hall,
    chorus: Chorus,
}

impl SendEffects {
    pub fn new(levels: Levels, rate: u32) -> Self {
        Self { levels, hall: Hall::new(levels.reverb_seconds, rate.into()), chorus: Chorus::new(rate as f32) }
    }
}

impl Effect for SendEffects {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, _events: EventSpan<'_>, input: &Block, output: &mut Block) {
        let ([dry_left, dry_right, to_hall, to_chorus], [left, right]) = (&**input, &mut **output) else {
            return;
        };
        left.copy_from_slice(dry_left);
        right.copy_from_slice(dry_right);
        vectorized!(simd => for tick in 0..input.frames() / TICK {
            let left = &mut left.ticks_mut()[tick];
            let right = &mut right.ticks_mut()[tick];
            self.hall.add(simd, &to_hall.ticks()[tick], self.levels.reverb, [left, right]);
            self.chorus.add(simd, &to_chorus.ticks()[tick], self.levels.chorus, [left, right]);
        });
    }
}
