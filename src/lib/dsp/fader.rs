//! A fader is a gain that takes one tick to reach each new value, so that a change does not click.

use super::mix::TickSum;
use super::simd::vectorized;
use super::{TICK, Tick};

/// A fader remembers its last gain. Its first value takes effect at once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fader(Option<f32>);

impl Fader {
    #[inline(always)]
    pub fn move_to(&mut self, gain: f32) -> Fade {
        Fade { from: self.0.replace(gain).unwrap_or(gain), to: gain }
    }
}

/// A fade is a gain that moves in a straight line over one tick.
#[derive(Clone, Copy)]
pub(crate) struct Fade {
    pub from: f32,
    pub to: f32,
}

impl Fade {
    pub const UNITY: Self = Self { from: 1.0, to: 1.0 };

    #[inline(always)]
    pub fn stays_at(self, gain: f32) -> bool {
        self.from == gain && self.to == gain
    }

    /// Returns the other half of a cross-fade, which adds up to 1 with this one.
    #[inline(always)]
    pub fn rest(self) -> Self {
        Self { from: 1.0 - self.from, to: 1.0 - self.to }
    }

    #[inline(always)]
    pub fn add(self, tick: &Tick, sum: &mut Tick) {
        if !self.stays_at(0.0) {
            self.mix(tick, sum, true);
        }
    }

    #[inline(always)]
    pub fn write(self, tick: &Tick, output: &mut Tick) {
        self.mix(tick, output, false);
    }

    #[inline(never)]
    fn mix(self, tick: &Tick, output: &mut Tick, keeps_output: bool) {
        vectorized!(simd => {
            let mut sum = if keeps_output { TickSum::of(simd, output) } else { TickSum::zero(simd) };
            sum.add_ramped(tick, self.from, (self.to - self.from) / TICK as f32);
            sum.store(output);
        });
    }
}
