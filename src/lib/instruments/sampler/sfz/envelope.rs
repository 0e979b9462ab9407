//! This module runs SFZ's envelopes and LFOs, a tick at a time.

use std::f32::consts::TAU;

use super::inputs::Inputs;
use crate::dsp::random::Random;
use crate::formats::sfz::{self, Param};
use crate::instruments::sampler::format::{bent, triangle, wrapped};

/// A decay or release falls by this power of e in its stated time, which is 78 dB.
pub(super) const FALL: f32 = 9.0;
/// An envelope ends below this level, which is -80 dB.
const FLOOR: f32 = 1e-4;
/// A release lasts at least this long, since a shorter one would click.
const SHORTEST_RELEASE_SECONDS: f32 = 0.006;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Delay,
    Attack,
    Hold,
    Decay,
    Release,
}

/// A fall is the pace of a decay or a release.
#[derive(Clone, Copy, Debug)]
enum Fall {
    /// The level is multiplied by this in each tick.
    Exponential(f32),
    /// The fall goes `step` of its way in each tick.
    Shaped { step: f32, shape: f32 },
}

impl Default for Fall {
    fn default() -> Self {
        Self::Exponential(0.0)
    }
}

impl Fall {
    fn new(ticks: f32, shape: Option<f32>) -> Self {
        shape.map_or(Self::Exponential((-FALL / ticks).exp()), |shape| Self::Shaped {
            step: ticks.recip(),
            shape,
        })
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Adsr {
    pub level: f32,
    stage: Stage,
    decay: Fall,
    sustain: f32,
    release: Fall,
    /// This counts the ticks of a delay or hold, and in any other stage the share of it that is done.
    progress: f32,
    /// The stage began at this level.
    from: f32,
    /// The decay would end at this level, if the sustain level did not stop it.
    decay_end: f32,
    /// These are the lengths of the first stages, in ticks.
    delay: f32,
    attack: f32,
    hold: f32,
    attack_shape: f32,
    start: f32,
}

impl Adsr {
    pub fn new(design: &sfz::Adsr, inputs: &Inputs<'_>, tick_hz: f32) -> Self {
        let mut adsr = Self { attack_shape: design.attack_shape, ..Self::default() };
        adsr.tune(design, inputs, tick_hz);
        adsr
    }

    /// Takes up the controllers' present values, if the envelope is one that follows them.
    pub fn follow(&mut self, design: &sfz::Adsr, inputs: &Inputs<'_>, tick_hz: f32) {
        if design.is_dynamic {
            self.tune(design, inputs, tick_hz);
        }
    }

    fn tune(&mut self, design: &sfz::Adsr, inputs: &Inputs<'_>, tick_hz: f32) {
        let ticks = |param: &Param| inputs.plain(param).clamp(0.0, 100.0) * tick_hz;
        let share = |param: &Param| (inputs.plain(param) / 100.0).clamp(0.0, 1.0);
        self.delay = ticks(&design.delay);
        self.attack = ticks(&design.attack);
        self.hold = ticks(&design.hold);
        self.start = if self.attack > 0.0 { share(&design.start) } else { 1.0 };
        self.sustain = share(&design.sustain);
        self.decay = Fall::new(ticks(&design.decay).max(0.1), design.decay_shape);
        self.decay_end = if design.decays_to_sustain { self.sustain } else { 0.0 };
        let release = ticks(&design.release).max(SHORTEST_RELEASE_SECONDS * tick_hz);
        self.release = Fall::new(release, design.release_shape);
    }

    pub fn is_abrupt(&self) -> bool {
        self.start > 0.0
    }

    fn enter(&mut self, stage: Stage) {
        (self.stage, self.progress, self.from) = (stage, 0.0, self.level);
    }

    /// Advances by a tick, and returns whether the level is above 0 or will be.
    #[inline]
    pub fn advance(&mut self, is_released: bool) -> bool {
        if is_released {
            if self.stage != Stage::Release {
                self.enter(Stage::Release);
            }
            self.level = self.fallen(self.release, 0.0);
        } else if self.stage == Stage::Decay {
            self.level = self.fallen(self.decay, self.decay_end).max(self.sustain);
        } else {
            self.rise_and_hold();
            return true;
        }
        self.level > FLOOR
    }

    /// Returns the level after another tick of a fall towards `end`.
    #[inline]
    fn fallen(&mut self, fall: Fall, end: f32) -> f32 {
        match fall {
            Fall::Exponential(factor) => end + (self.level - end) * factor,
            Fall::Shaped { .. } if self.progress >= 1.0 => end,
            Fall::Shaped { step, shape } => {
                self.progress = (self.progress + step).min(1.0);
                self.from + (end - self.from) * bent(self.progress, shape)
            }
        }
    }

    fn rise_and_hold(&mut self) {
        if self.stage == Stage::Delay && self.delay - self.progress < 0.5 {
            self.level = self.start;
            self.enter(Stage::Attack);
        }
        if self.stage == Stage::Attack {
            self.progress = (self.progress + 1.0 / self.attack.max(1.0)).min(1.0);
            self.level = self.from + (1.0 - self.from) * bent(self.progress, self.attack_shape);
            if self.progress == 1.0 || self.from == 1.0 {
                self.enter(Stage::Hold);
            }
        } else {
            self.progress += 1.0;
        }
        if self.stage == Stage::Hold && self.hold - self.progress < 0.5 {
            self.enter(Stage::Decay);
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
    loops_done: u32,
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
        let mut has_looped = false;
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
            let next = match design.loop_point.filter(|_| !is_released) {
                // A loop that takes no time goes round once in a tick.
                Some(first) if self.goes_back(design, first) && !has_looped => {
                    has_looped = true;
                    self.loops_done = self.loops_done.saturating_add(1);
                    Some(first)
                }
                Some(first) if self.goes_back(design, first) => None,
                Some(first) if design.sustain_point <= first => Some(self.point + 1),
                _ => (self.point != design.sustain_point || is_released).then_some(self.point + 1),
            };
            let Some(next) = next else {
                self.elapsed = self.ticks;
                return true;
            };
            (self.point, self.is_under_way, self.elapsed) = (next, false, self.elapsed - self.ticks);
        }
        false
    }

    /// Returns whether a loop that begins with the point `first` ends at the present one, and has turns left.
    fn goes_back(&self, design: &sfz::Envelope, first: usize) -> bool {
        let last = if design.sustain_point > first { design.sustain_point } else { design.points.len() - 1 };
        self.point == last && first < last && (design.loop_count == 0 || self.loops_done < design.loop_count)
    }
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
    pub fn next(&mut self, design: &sfz::Lfo, inputs: &Inputs<'_>, added_hz: f32, tick_hz: f32) -> f32 {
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
        let step_count = design.step_count.unwrap_or(design.steps.len());
        let value = match design.wave {
            _ if step_count > 0 => {
                let step = design.steps.get(((self.phase * step_count as f32) as usize).min(step_count - 1));
                step.map_or(0.0, |step| (inputs.plain(step) / 100.0).clamp(-1.0, 1.0))
            }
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
