//! This file tells when an effect has fallen silent, so that it can be skipped and silence costs next to nothing.

use super::mix::peak;
use super::{TICK, Tick};

/// A sample under this level, which is -126 dBFS, counts as quiet.
const QUIET: f32 = 5e-7;

#[inline(always)]
pub(crate) fn is_quiet(tick: &Tick) -> bool {
    // Nearly every tick that sounds is told by its first sample.
    tick[0].abs() <= QUIET && peak(tick) <= QUIET
}

/// This counts the quiet ticks of an effect. At the start, the effect counts as silent.
#[derive(Clone, Copy)]
pub(crate) struct Idle {
    memory_ticks: usize,
    ticks_left: usize,
}

impl Idle {
    /// Makes a counter for an effect in which a sound can hide for at most `memory` frames.
    pub fn new(memory: usize) -> Self {
        Self { memory_ticks: memory.div_ceil(TICK) + 1, ticks_left: 0 }
    }

    #[inline(always)]
    pub fn is_drained(&self) -> bool {
        self.ticks_left == 0
    }

    /// Counts one tick. `was_quiet` must hold for both the input and the output of that tick.
    #[inline(always)]
    pub fn observe(&mut self, was_quiet: bool) {
        self.ticks_left = if was_quiet { self.ticks_left.saturating_sub(1) } else { self.memory_ticks };
    }
}
