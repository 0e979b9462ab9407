//! This file adds the voices up without clicks. Their volumes glide, a silenced voice fades, and the step that a stolen
//! voice makes is spread over a few milliseconds.

use fearless_simd::prelude::*;

use crate::dsp::mix::TickSum;
use crate::dsp::tap::{self, Tap};
use crate::dsp::{TICK, Tick};
use crate::instruments::synth::keys::MAX_VOICES;

/// A silenced voice fades out over this time.
pub(in super::super) const FADE_SECONDS: f32 = 0.006;
/// What is left of a step falls with this time constant, until it is below the faintest.
const STEP_SECONDS: f32 = 0.0015;
const FAINTEST_STEP: f32 = 1e-7;

pub(super) struct Output {
    /// Each voice's gain moves from the first of these to the second in this tick.
    gains: [[f32; 2]; MAX_VOICES],
    /// This has a bit for each voice that fades, and `shares` holds what is left of each.
    fading: u128,
    shares: [f32; MAX_VOICES],
    fade_step: f32,
    /// This has a bit for each voice that starts a note in this tick while it still sounds.
    stolen: u128,
    /// These are the last two samples of each side of each voice.
    last_samples: [[[f32; 2]; 2]; MAX_VOICES],
    /// This is added to each side to make up for the steps, and keeps the share `step_kept` each frame.
    steps: [f32; 2],
    step_kept: f32,
}

impl Output {
    pub fn new(rate: u32) -> Self {
        Self {
            gains: [[0.0; 2]; MAX_VOICES],
            fading: 0,
            shares: [1.0; MAX_VOICES],
            fade_step: TICK as f32 / (FADE_SECONDS * rate as f32),
            stolen: 0,
            last_samples: [[[0.0; 2]; 2]; MAX_VOICES],
            steps: [0.0; 2],
            step_kept: (-1.0 / (STEP_SECONDS * rate as f32)).exp(),
        }
    }

    pub fn fade_out(&mut self, voices: u128) {
        self.fading |= voices;
    }

    /// Sets the gains of `voices` for the coming tick, and returns a bit for each that has faded out by its end.
    ///
    /// The masks hold the voices that sounded in the last tick, those that a key holds, and those that start a note.
    pub fn prepare(
        &mut self,
        voices: &[usize],
        volumes: &[f32; MAX_VOICES],
        [sounding, held, struck]: [u128; 3],
    ) -> u128 {
        self.fading &= sounding & !(held | struck);
        self.stolen = sounding & struck;
        let mut faded = 0;
        for &voice in voices {
            let is_fading = self.fading >> voice & 1 == 1;
            let share = if is_fading { (self.shares[voice] - self.fade_step).max(0.0) } else { 1.0 };
            let to = share * volumes[voice];
            let from = if sounding >> voice & 1 == 1 { self.gains[voice][1] } else { to };
            (self.shares[voice], self.gains[voice]) = (share, [from, to]);
            faded |= u128::from(share == 0.0) << voice;
        }
        faded
    }

    /// Adds one side of a voice to `sum`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, voice: usize, side: usize, tap: Tap<'_>, sum: &mut TickSum<S>) {
        let simd = sum.0[0].token();
        let [from, to] = self.gains[voice];
        let ending = [to * tap.at(TICK - 2), to * tap.last()];
        let [before, last] = std::mem::replace(&mut self.last_samples[voice][side], ending);
        if self.stolen >> voice & 1 == 1 {
            let first = from * tap.at(0);
            let slopes = [last - before, from * tap.at(1) - first];
            let step = first - last - 0.5 * (slopes[0] + slopes[1]);
            // A step that is smaller than the wave's own slope is no break in it.
            if step.abs() > slopes[0].abs().max(slopes[1].abs()) {
                self.steps[side] -= step;
            }
        }
        let gain = Tap::ramp(from, to);
        for part in 0..tap::PARTS {
            sum.0[part] = tap.part(simd, part).mul_add(gain.part(simd, part), sum.0[part]);
        }
    }

    /// Adds what is left of the steps to `sides`. Call it after all the voices have been added.
    pub fn add_steps(&mut self, sides: &mut [&mut Tick]) {
        for (step, samples) in self.steps.iter_mut().zip(sides).filter(|(step, _)| step.abs() > FAINTEST_STEP)
        {
            for sample in samples.iter_mut() {
                *sample += *step;
                *step *= self.step_kept;
            }
        }
    }
}
