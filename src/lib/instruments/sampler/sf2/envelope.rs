//! This module runs SoundFont's envelopes and LFOs, a tick at a time.

use super::modulation::{Values, convex};
use crate::instruments::sampler::format::{gain_of_db, ratio_of_cents};

/// A volume envelope falls by this much in its stated time.
const RANGE_DB: f32 = 96.0;
const FLOOR: f32 = 1.585e-5;
/// This is the frequency of 0 absolute cents.
pub(super) const LOWEST_KEY_HZ: f32 = 8.175_799;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Delay,
    Attack,
    Hold,
    Decay,
    Sustain,
    Release,
    Over,
}

/// A volume envelope falls evenly in decibels, and a modulation envelope falls evenly in value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Envelope<const IS_VOLUME: bool> {
    stage: Stage,
    pub level: f32,
    /// This counts the ticks into the stage.
    elapsed: f32,
    delay: f32,
    attack: f32,
    hold: f32,
    /// The steps of the falling stages are factors for volume, and differences for modulation.
    decay: f32,
    release: f32,
    sustain: f32,
}

fn ticks(timecents: f32, longest: f32, tick_hz: f32) -> f32 {
    if timecents <= -12_000.0 { 0.0 } else { ratio_of_cents(timecents.min(longest)) * tick_hz }
}

impl<const IS_VOLUME: bool> Envelope<IS_VOLUME> {
    pub const NEW: Self = Self {
        stage: Stage::Delay,
        level: 0.0,
        elapsed: 0.0,
        delay: 0.0,
        attack: 0.0,
        hold: 0.0,
        decay: 0.0,
        release: 0.0,
        sustain: 0.0,
    };

    /// Reads the envelope's times and levels. `first` is the number of its first generator.
    pub fn tune(&mut self, values: &Values, first: usize, key: f32, tick_hz: f32) {
        /// A release lasts at least this many timecents, since a shorter release of volume would click.
        const SHORTEST_RELEASE: f32 = -7200.0;
        let [delay, attack, hold, decay, sustain, release, key_to_hold, key_to_decay] =
            std::array::from_fn(|index| values[first + index]);
        let fall = |timecents: f32| {
            let share = 1.0 / ticks(timecents, 8000.0, tick_hz).max(1.0);
            if IS_VOLUME { gain_of_db(-RANGE_DB * share) } else { share }
        };
        let lost = (sustain / 1000.0).clamp(0.0, 1.0);
        self.delay = ticks(delay, 5000.0, tick_hz);
        self.attack = ticks(attack, 8000.0, tick_hz).max(1.0);
        self.hold = ticks(hold + key_to_hold * (60.0 - key), 5000.0, tick_hz);
        self.decay = fall(decay + key_to_decay * (60.0 - key));
        self.release = fall(if IS_VOLUME { release.max(SHORTEST_RELEASE) } else { release });
        self.sustain = if IS_VOLUME { gain_of_db(-RANGE_DB * lost) } else { 1.0 - lost };
    }

    pub fn is_waiting(&self) -> bool {
        self.stage == Stage::Delay
    }

    pub fn is_over(&self) -> bool {
        self.stage == Stage::Over
    }

    fn enter(&mut self, stage: Stage) {
        (self.stage, self.elapsed) = (stage, 0.0);
    }

    #[inline]
    pub fn advance(&mut self, is_released: bool) {
        if is_released && !matches!(self.stage, Stage::Release | Stage::Over) {
            self.enter(Stage::Release);
        }
        let fallen = |level: f32, by: f32| if IS_VOLUME { level * by } else { level - by };
        match self.stage {
            Stage::Sustain | Stage::Over => return,
            Stage::Release => self.level = fallen(self.level, self.release),
            Stage::Decay => {
                self.level = fallen(self.level, self.decay);
                if self.level <= self.sustain {
                    (self.level, self.stage) = (self.sustain, Stage::Sustain);
                }
            }
            _ => return self.rise(),
        }
        if self.level <= if IS_VOLUME { FLOOR } else { 0.0 } {
            (self.level, self.stage) = (0.0, Stage::Over);
        }
    }

    fn rise(&mut self) {
        if self.stage == Stage::Delay && self.elapsed + 1.0 > self.delay {
            self.enter(Stage::Attack);
        }
        self.elapsed += 1.0;
        if self.stage == Stage::Attack {
            let share = (self.elapsed / self.attack).min(1.0);
            self.level = if IS_VOLUME { share } else { convex(share) };
            if share == 1.0 {
                self.enter(Stage::Hold);
            }
        }
        if self.stage == Stage::Hold && self.elapsed + 0.5 >= self.hold {
            self.enter(Stage::Decay);
        }
    }
}

/// The LFO is a triangle that starts upwards from 0.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lfo {
    delay_ticks: u32,
    /// The phase moves by this much in a tick. A whole turn is 2³².
    step: u32,
    phase: u32,
}

impl Lfo {
    /// Reads the LFO's delay and frequency. `first` is the number of its first generator.
    pub fn tune(&mut self, values: &Values, first: usize, tick_hz: f32) {
        self.delay_ticks = ticks(values[first], 5000.0, tick_hz) as u32;
        let hz = LOWEST_KEY_HZ * ratio_of_cents(values[first + 1].clamp(-16_000.0, 4500.0));
        self.step = (hz / tick_hz * 4_294_967_296.0) as u32;
    }

    /// Returns the next value. `age` is the voice's age in ticks.
    #[inline]
    pub fn next(&mut self, age: u32) -> f32 {
        const QUARTER: u32 = 1 << 30;
        if age >= self.delay_ticks {
            self.phase = self.phase.wrapping_add(self.step);
        }
        1.0 - (self.phase.wrapping_sub(QUARTER).cast_signed() as f32).abs() * (1.0 / QUARTER as f32)
    }
}
