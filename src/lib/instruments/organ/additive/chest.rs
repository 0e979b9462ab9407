//! A chest works out a division's swell box and tremulant once a tick, for all of its pipes.

use fearless_simd::prelude::*;

use super::settings::Sound;
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::mix::TickSum;
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::dsp::{TICK, Tick};
use crate::formats::aeolus::definition::Division;
use crate::instruments::organ::Change;

/// Below this frequency, a closed swell box muffles less.
pub(super) const BASS_HZ: f64 = 500.0;
const DEFAULT_TREMULANT: (f32, f32) = (4.0, 0.3);
/// In one tick, the gain moves by at most this share of itself.
const FASTEST_CHANGE: f32 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Gains {
    pub whole: f32,
    /// The bass keeps this much gain beyond `whole`.
    pub bass: f32,
}

impl Gains {
    pub const OPEN: Self = Self { whole: 1.0, bass: 0.0 };

    /// Adds `samples` to `sum` as they are heard through the swell box, whose gains move between these two. The samples
    /// are spoilt by it.
    #[inline(always)]
    pub fn add_enclosed<S: Simd>(
        [from, to]: [Self; 2],
        bass_filter: &mut OnePole,
        samples: &mut Tick,
        sum: &mut TickSum<S>,
    ) {
        sum.add_ramped(samples, from.whole, (to.whole - from.whole) / TICK as f32);
        if from.bass == 0.0 && to.bass == 0.0 {
            bass_filter.reset();
        } else {
            bass_filter.process(sum.0[0].token(), samples);
            sum.add_ramped(samples, from.bass, (to.bass - from.bass) / TICK as f32);
        }
    }
}

pub(super) struct Chest {
    swell: f32,
    darken_db: f64,
    /// These are the treble gain that the pedal asks for, and the one that the shutters have reached.
    treble_target: f32,
    treble: f32,
    gain: f32,
    tremulant: Tremulant,
    ticks_a_second: f32,
}

struct Tremulant {
    on: bool,
    /// A tremulant that is switched off keeps running until its next zero, so that the pitch does not jump.
    running: bool,
    hz: f32,
    depth: f32,
    /// This is the detuning for a swing of 1.
    bend: f32,
    turns: f32,
}

impl Tremulant {
    fn next_swing(&mut self, ticks_a_second: f32) -> f32 {
        if !self.running {
            return 0.0;
        }
        let before = self.turns;
        self.turns = (before + self.hz / ticks_a_second).fract();
        if !self.on && ((before < 0.5) != (self.turns < 0.5) || self.turns == before) {
            (self.running, self.turns) = (false, 0.0);
        }
        self.depth * (std::f32::consts::TAU * self.turns).sin()
    }
}

impl Chest {
    pub fn new(division: &Division, sound: &Sound, rate: u32) -> Self {
        let (hz, depth) = division.tremulant.unwrap_or(DEFAULT_TREMULANT);
        let bend = (cents_to_ratio(sound.tremulant_bend_cents) - 1.0) as f32;
        Self {
            swell: 1.0,
            darken_db: sound.swell_darken_db,
            treble_target: 1.0,
            treble: 1.0,
            gain: 1.0,
            tremulant: Tremulant { on: false, running: false, hz, depth, bend, turns: 0.0 },
            ticks_a_second: rate as f32 / TICK as f32,
        }
    }

    /// Carries out a change if it is meant for this chest. `index` is the chest's, as changes name it.
    pub fn apply(&mut self, index: usize, change: Change) {
        if chest_of(change) != Some(index) {
            return;
        }
        match change {
            Change::Tremulant { on, .. } => {
                (self.tremulant.on, self.tremulant.running) = (on, on || self.tremulant.running)
            }
            Change::TremulantRate { hz, .. } => self.tremulant.hz = hz,
            Change::TremulantDepth { depth, .. } => self.tremulant.depth = depth,
            Change::Enclosure { position, .. } => {
                let open = f32::from(position) / 127.0;
                self.swell = 1.0 - 0.8 * (1.0 - open * open);
                self.treble_target = db_to_gain(-self.darken_db * f64::from(1.0 - open)) as f32;
            }
            Change::Pipe { .. } => {}
        }
    }

    /// Returns the gains at the end of the next tick, and the tremulant's detuning in it. The tremulant swings the
    /// pressure about what the wind supply gives, which is the share `supplied` above its resting value.
    #[inline(always)]
    pub fn step(&mut self, supplied: f32) -> (Gains, f32) {
        let swing = self.tremulant.next_swing(self.ticks_a_second);
        let gain = self.swell * (1.0 + swing + supplied);
        if self.gain != gain || self.treble != self.treble_target {
            let towards = |from: f32, target: f32| {
                let most = FASTEST_CHANGE * from.max(1e-3);
                target.clamp(from - most, from + most)
            };
            self.gain = towards(self.gain, gain);
            self.treble = towards(self.treble, self.treble_target);
        }
        (
            Gains { whole: self.gain * self.treble, bass: self.gain * (1.0 - self.treble) },
            swing * self.tremulant.bend,
        )
    }
}

fn chest_of(change: Change) -> Option<usize> {
    match change {
        Change::Pipe { .. } => None,
        Change::Enclosure { enclosure, .. } => Some(enclosure),
        Change::Tremulant { tremulant, .. }
        | Change::TremulantRate { tremulant, .. }
        | Change::TremulantDepth { tremulant, .. } => Some(tremulant),
    }
}
