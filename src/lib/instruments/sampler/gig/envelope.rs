//! This module runs GigaStudio's envelopes and LFOs, a tick at a time.

use std::f32::consts::TAU;

use super::value_of;
use crate::formats::gig::{self, LfoWave};
use crate::instruments::sampler::channel::Channel;
use crate::instruments::sampler::format::{Note, triangle, wrapped};

const SHORTEST_ATTACK_SECONDS: f32 = 0.0316;
const SHORTEST_RELEASE_SECONDS: f32 = 0.014;
const FLOOR: f32 = 0.001;

/// The stages are in the order of [`gig::Envelope::steadfast_stages`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Attack,
    Hold,
    Decay,
    SecondDecay,
    Release,
    Sustain,
    Over,
}

/// A fall is straight at first, and then exponential.
#[derive(Clone, Copy, Debug)]
struct Fall {
    per_tick: f32,
    kept: f32,
}

pub(super) struct Envelope {
    pub level: f32,
    stage: Stage,
    steadfast_stages: u8,
    holds: bool,
    peak: f32,
    rise: f32,
    decay: Fall,
    sustain: f32,
    second_decay: Option<f32>,
    release: Fall,
    /// This is the inverse of the note's volume, because soft notes fade sooner.
    softness: f32,
}

/// This holds what a note brings to both of its envelopes.
pub(super) struct Onset<'a> {
    pub channel: &'a Channel,
    pub note: &'a Note,
    pub volume: f32,
    /// The times of decay and release are divided by this.
    pub haste: f32,
    pub tick_seconds: f32,
}

impl Envelope {
    pub fn new(design: &gig::Envelope, is_amplitude: bool, onset: &Onset<'_>) -> Self {
        let value = design.controller.map_or(0, |controller| value_of(controller, onset.channel, onset.note));
        let x = f32::from(if design.is_inverted { 127 - value } else { value });
        let [on_attack, on_decay, on_release] = design.influence;
        let stretch = |influence: u8| {
            if influence == 0 { 1.0 } else { 1.0 + 0.00775 * f32::from(1_u8 << influence) * x }
        };
        let attack = match is_amplitude {
            false => design.attack * stretch(on_attack),
            true if design.attack == 0.0 && (on_attack == 0 || x <= 10.0) => 0.0,
            true => {
                let weight = [0.0, 1.0, 4.0, 8.0][usize::from(on_attack)];
                design.attack.max(SHORTEST_ATTACK_SECONDS) * (1.0 + 0.031 * weight * x)
            }
        };
        let tick = onset.tick_seconds;
        let softness = 1.0 / onset.volume;
        let fall = |height: f32, seconds: f32| {
            let slope = height * tick / (seconds / onset.haste).max(1e-5);
            Fall { per_tick: slope * softness, kept: (-3.55 * slope).exp() }
        };
        let release =
            if is_amplitude { design.release.max(SHORTEST_RELEASE_SECONDS) } else { design.release };
        let second =
            |seconds: f32| 1.03 * tick * softness / (seconds * stretch(on_decay) / onset.haste).max(0.05);
        let start = design.start_level;
        let is_instant = attack == 0.0;
        let peak = if is_instant { 1.029 } else { start + 0.896 * (1.0 - start) };
        Self {
            level: if is_instant { peak } else { start },
            stage: Stage::Attack,
            steadfast_stages: design.steadfast_stages,
            holds: design.holds,
            peak,
            rise: (peak - start) * tick / (0.655 * attack.max(SHORTEST_ATTACK_SECONDS)),
            decay: fall(1.361 - 1.347 * design.sustain_level, design.decay * stretch(on_decay)),
            sustain: design.sustain_level,
            second_decay: design.second_decay.map(second),
            release: fall(1.365, release * stretch(on_release)),
            softness,
        }
    }

    #[inline]
    fn fallen(&self, fall: Fall) -> f32 {
        let knee = 0.25 * self.softness;
        let bottom = -0.0317 * self.softness;
        if self.level > knee {
            self.level - fall.per_tick
        } else {
            bottom + (self.level - bottom) * fall.kept
        }
    }

    fn resting_stage(&self) -> Stage {
        if self.second_decay.is_some() { Stage::SecondDecay } else { Stage::Sustain }
    }

    /// Advances by a tick, and returns whether the envelope goes on.
    #[inline]
    pub fn advance(&mut self, is_released: bool, is_before_loop: bool) -> bool {
        let may_leave = self.stage != Stage::Over && self.steadfast_stages >> self.stage as u8 & 1 == 0;
        if may_leave && is_released != (self.stage == Stage::Release) {
            self.stage = if is_released { Stage::Release } else { self.resting_stage() };
        }
        match self.stage {
            Stage::Attack => {
                self.level = (self.level + self.rise).min(self.peak);
                if self.level >= self.peak {
                    self.stage = if self.holds { Stage::Hold } else { Stage::Decay };
                }
                return true;
            }
            Stage::Hold if !is_before_loop => self.stage = Stage::Decay,
            Stage::Hold | Stage::Sustain | Stage::Over => {}
            Stage::Decay => {
                self.level = self.fallen(self.decay).max(self.sustain.min(self.level));
                if self.level <= self.sustain {
                    self.stage = self.resting_stage();
                }
            }
            Stage::SecondDecay => self.level -= self.second_decay.unwrap_or(0.0),
            Stage::Release => self.level = self.fallen(self.release),
        }
        if self.level <= FLOOR {
            (self.level, self.stage) = (0.0, Stage::Over);
        }
        self.stage != Stage::Over
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lfo {
    wave: LfoWave,
    phase: f32,
    turns_per_tick: f32,
    sign: f32,
    pub depth: f32,
}

impl Lfo {
    /// Makes an LFO. A sine at `phase` 0 rises from the middle.
    pub fn new(design: &gig::Lfo, phase: f32, tick_seconds: f32) -> Self {
        Self {
            wave: design.wave,
            phase: wrapped(phase + design.phase),
            turns_per_tick: (design.hz * tick_seconds).min(0.5),
            sign: if design.is_flipped { -1.0 } else { 1.0 },
            depth: 0.0,
        }
    }

    pub fn follow(&mut self, design: &gig::Lfo, channel: &Channel, note: &Note) {
        let value = design.controller.map_or(0, |controller| value_of(controller, channel, note));
        self.depth = design.own_depth + design.controlled_depth * f32::from(value) / 127.0;
    }

    /// Returns the next value, from -1 to 1.
    #[inline]
    pub fn next(&mut self) -> f32 {
        self.phase = wrapped(self.phase + self.turns_per_tick);
        let value = match self.wave {
            LfoWave::Sine => (TAU * self.phase).sin(),
            LfoWave::Triangle => triangle(self.phase),
            LfoWave::Saw => 2.0 * wrapped(self.phase + 0.5) - 1.0,
            LfoWave::Square => 1.0_f32.copysign(0.5 - self.phase),
        };
        self.sign * value
    }

    /// Returns the next value as a factor that dips from 1.
    #[inline]
    pub fn next_dip(&mut self) -> f32 {
        if self.depth == 0.0 { 1.0 } else { (1.0 - (self.next() + 1.0) * self.depth / 2400.0).max(0.0) }
    }
}
