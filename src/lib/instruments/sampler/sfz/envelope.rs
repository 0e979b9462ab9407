//! This module runs SFZ's envelopes and LFOs, a tick at a time.

use std::f32::consts::TAU;

use super::inputs::Inputs;
use crate::dsp::random::Random;
use crate::formats::sfz::{self, Param};
use crate::instruments::sampler::format::{triangle, wrapped};

/// A decay or release falls by this power of e in its stated time, which is 78 dB.
const FALL: f32 = 9.0;
/// An envelope ends below this level, which is -80 dB.
const FLOOR: f32 = 1e-4;
/// A release lasts at least this long, since a shorter one would click.
const SHORTEST_RELEASE_SECONDS: f32 = 0.006;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Adsr {
    pub level: f32,
    /// These count the ticks that are left of the delay and the hold.
    delay: f32,
    hold: f32,
    start: f32,
    /// This step becomes 0 once the peak is reached.
    rise: f32,
    decay: f32,
    sustain: f32,
    release: f32,
    has_begun: bool,
}

impl Adsr {
    pub fn new(design: &sfz::Adsr, inputs: &Inputs<'_>, tick_hz: f32) -> Self {
        let ticks = |param: &Param| inputs.plain(param).clamp(0.0, 100.0) * tick_hz;
        let share = |param: &Param| (inputs.plain(param) / 100.0).clamp(0.0, 1.0);
        let attack = ticks(&design.attack);
        let start = share(&design.start);
        Self {
            level: 0.0,
            delay: ticks(&design.delay),
            hold: ticks(&design.hold),
            start: if attack > 0.0 { start } else { 1.0 },
            rise: (1.0 - start) / attack.max(1.0),
            decay: (-FALL / ticks(&design.decay).max(0.1)).exp(),
            sustain: share(&design.sustain),
            release: (-FALL / ticks(&design.release).max(SHORTEST_RELEASE_SECONDS * tick_hz)).exp(),
            has_begun: false,
        }
    }

    pub fn is_abrupt(&self) -> bool {
        self.start > 0.0
    }

    /// Advances by a tick, and returns whether the level is above 0 or will be.
    #[inline]
    pub fn advance(&mut self, is_released: bool) -> bool {
        if is_released {
            self.level *= self.release;
        } else if self.rise == 0.0 && self.has_begun && self.hold < 0.5 {
            self.level = (self.level * self.decay).max(self.sustain);
        } else {
            self.rise_and_hold();
            return true;
        }
        self.level > FLOOR
    }

    fn rise_and_hold(&mut self) {
        if self.delay >= 0.5 {
            self.delay -= 1.0;
        } else if !self.has_begun || self.rise > 0.0 {
            self.level = (if self.has_begun { self.level } else { self.start } + self.rise).min(1.0);
            (self.has_begun, self.rise) = (true, if self.level < 1.0 { self.rise } else { 0.0 });
        } else {
            self.hold -= 1.0;
        }
    }
}

/// This is an `egN` envelope. It moves from point to point, and rests at one of them until the release.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Envelope {
    pub level: f32,
    /// The envelope moves towards this point.
    point: usize,
    is_under_way: bool,
    from: f32,
    to: f32,
    ticks: f32,
    elapsed: f32,
}

impl Envelope {
    /// Advances by a tick, and returns whether any points are left.
    pub fn advance(
        &mut self,
        design: &sfz::Envelope,
        inputs: &Inputs<'_>,
        is_released: bool,
        tick_hz: f32,
    ) -> bool {
        if is_released && self.point <= design.sustain_point && design.sustain_point + 1 < design.points.len()
        {
            (self.point, self.is_under_way, self.elapsed) = (design.sustain_point + 1, false, 0.0);
        }
        self.elapsed += 1.0;
        while let Some(point) = design.points.get(self.point) {
            if !std::mem::replace(&mut self.is_under_way, true) {
                (self.from, self.to) = (self.level, inputs.plain(&point.level).clamp(-1.0, 1.0));
                self.ticks = inputs.plain(&point.seconds).max(0.0) * tick_hz;
            }
            if self.elapsed < self.ticks {
                self.level = self.from + (self.to - self.from) * bent(self.elapsed / self.ticks, point.shape);
                return true;
            }
            self.level = self.to;
            if self.point == design.sustain_point && !is_released {
                self.elapsed = self.ticks;
                return true;
            }
            (self.point, self.is_under_way, self.elapsed) =
                (self.point + 1, false, self.elapsed - self.ticks);
        }
        false
    }
}

fn bent(share: f32, shape: f32) -> f32 {
    if shape.abs() < 1e-3 { share } else { (shape * share).exp_m1() / shape.exp_m1() }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lfo {
    pub hz: f32,
    phase: f32,
    turns_done: f32,
    delay_ticks: f32,
    /// The strength runs from 0 to 1.
    strength: f32,
    growth: f32,
    seed: u64,
}

impl Lfo {
    pub fn new(design: &sfz::Lfo, inputs: &Inputs<'_>, seed: u64, tick_hz: f32) -> Self {
        Self {
            phase: wrapped(inputs.plain(&design.phase).clamp(-1e3, 1e3)),
            delay_ticks: inputs.plain(&design.delay) * tick_hz,
            growth: 1.0 / (inputs.plain(&design.fade) * tick_hz).max(1.0),
            seed,
            ..Self::default()
        }
    }

    /// Returns the next value, from -1 to 1.
    pub fn next(&mut self, design: &sfz::Lfo, added_hz: f32, tick_hz: f32) -> f32 {
        if self.delay_ticks >= 0.5 {
            self.delay_ticks -= 1.0;
            return 0.0;
        }
        if design.cycles > 0 && self.turns_done >= design.cycles as f32 {
            return 0.0;
        }
        let turns = ((self.hz + added_hz) / tick_hz).clamp(-0.5, 0.5);
        (self.phase, self.turns_done) = (wrapped(self.phase + turns), self.turns_done + turns.abs());
        self.strength = (self.strength + self.growth).min(1.0);
        let pulse = |width: f32| 1.0_f32.copysign(width - self.phase);
        let value = match design.wave {
            1 => (TAU * self.phase).sin(),
            2 => pulse(0.75),
            3 => pulse(0.5),
            4 => pulse(0.25),
            5 => pulse(0.125),
            6 => 2.0 * self.phase - 1.0,
            7 => 1.0 - 2.0 * self.phase,
            12 => Random::new(self.seed, (2.0 * self.turns_done) as u64).bipolar(),
            _ => triangle(self.phase),
        };
        self.strength * value
    }
}
