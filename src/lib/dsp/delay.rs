//! This file has delay lines that are read and written a tick at a time, and the all-pass filter that is made from
//! one.

use fearless_simd::prelude::*;

use super::block::Channel;
use super::mix::{load, vectors, vectors_mut};
use super::{TICK, Tick};

/// A delay line is a ring whose first tick is repeated after its last, so that any tick of the past is contiguous.
pub(crate) struct DelayLine {
    ring: Channel,
    length: usize,
    next: usize,
}

impl DelayLine {
    pub fn new(longest_delay: usize) -> Self {
        let length = longest_delay.next_multiple_of(TICK) + TICK;
        Self { ring: Channel::new(length + TICK), length, next: 0 }
    }

    /// Returns the tick that began `delay` frames before the next one to be pushed. `delay` is at least a tick.
    #[inline(always)]
    pub fn read(&self, delay: usize) -> &Tick {
        let start = if self.next >= delay { self.next - delay } else { self.next + self.length - delay };
        self.ring[start..].first_chunk().expect("the ring has a spare tick")
    }

    /// Returns the next tick's place, which must be filled before [`advance`](Self::advance).
    #[inline(always)]
    pub fn next_mut(&mut self) -> &mut Tick {
        &mut self.ring.ticks_mut()[self.next / TICK]
    }

    /// Returns what [`read`](Self::read) and [`next_mut`](Self::next_mut) do, so that both can be borrowed at once.
    #[inline(always)]
    pub fn read_and_next(&mut self, delay: usize) -> (&Tick, &mut Tick) {
        let (before, rest) = self.ring.split_at_mut(self.next);
        let (next, after) = rest.split_first_chunk_mut().expect("the ring is whole ticks");
        let past = match self.next.checked_sub(delay) {
            Some(start) => &before[start..],
            None => &after[self.length - delay - TICK..],
        };
        (past.first_chunk().expect("the ring has a spare tick"), next)
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        if self.next == 0 {
            self.ring.ticks_mut().copy_within(..1, self.length / TICK);
        }
        self.next = if self.next + TICK == self.length { 0 } else { self.next + TICK };
    }

    #[inline(always)]
    pub fn push(&mut self, tick: &Tick) {
        *self.next_mut() = *tick;
        self.advance();
    }
}

/// This all-pass filter has the response `(c + z^-n) / (1 + c z^-n)`, for a delay n of at least a tick.
pub(crate) struct AllPass {
    line: DelayLine,
    delay: usize,
    coefficient: f32,
}

impl AllPass {
    pub fn new(delay: usize, coefficient: f32) -> Self {
        let delay = delay.max(TICK);
        Self { line: DelayLine::new(delay), delay, coefficient }
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, samples: &mut Tick) {
        let (delayed, entering) = self.line.read_and_next(self.delay);
        for ((delayed, entering), samples) in
            vectors(delayed).iter().zip(vectors_mut(entering)).zip(vectors_mut(samples))
        {
            let delayed = load(simd, delayed);
            let sum = delayed.mul_add(-self.coefficient, load(simd, samples));
            sum.store_array(entering);
            sum.mul_add(self.coefficient, delayed).store_array(samples);
        }
        self.line.advance();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::vectorized;

    #[test]
    fn a_delay_that_is_no_whole_number_of_ticks_survives_the_wrap() {
        let mut line = DelayLine::new(100);
        for tick in 0..10 {
            if tick >= 2 {
                assert_eq!(*line.read(100), std::array::from_fn(|i| (tick * TICK + i - 100) as f32));
            }
            line.push(&std::array::from_fn(|i| (tick * TICK + i) as f32));
        }
    }

    #[test]
    fn an_all_pass_keeps_the_energy_of_an_impulse() {
        let mut filter = AllPass::new(77, 0.6);
        let mut signal = Channel::new(4096);
        signal[0] = 1.0;
        signal.ticks_mut().iter_mut().for_each(|tick| vectorized!(simd => filter.process(simd, tick)));
        assert!((signal.iter().map(|x| x * x).sum::<f32>() - 1.0).abs() < 1e-5);
    }
}
