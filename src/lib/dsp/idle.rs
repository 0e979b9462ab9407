//! Telling when an effect has nothing left to say, so that silence costs next to nothing.

use super::mix::peak;
use super::{TICK, Tick};

/// -126 dBFS.
const QUIET: f32 = 5e-7;

#[inline(always)]
pub(crate) fn is_quiet(tick: &Tick) -> bool {
    // Nearly every tick that sounds is told by its first sample.
    tick[0].abs() <= QUIET && peak(tick) <= QUIET
}

/// Counts quiet ticks. Starts drained.
#[derive(Clone, Copy)]
pub(crate) struct Idle {
    memory_ticks: usize,
    ticks_left: usize,
}

impl Idle {
    /// `memory` is the most frames for which a sound can hide inside the effect.
    pub fn new(memory: usize) -> Self {
        Self { memory_ticks: memory.div_ceil(TICK) + 1, ticks_left: 0 }
    }

    #[inline(always)]
    pub fn is_drained(&self) -> bool {
        self.ticks_left == 0
    }

    /// `was_quiet` holds for both the input and the output of the last tick.
    #[inline(always)]
    pub fn observe(&mut self, was_quiet: bool) {
        self.ticks_left = if was_quiet { self.ticks_left.saturating_sub(1) } else { self.memory_ticks };
    }
}
