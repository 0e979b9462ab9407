//! A comb filter feeds a voice back into itself, one period of its cutoff later. Few instruments have one, so it runs a
//! voice at a time, outside the bank of the other filters.

use crate::dsp::Tick;

/// A line holds this many frames, which at 48 kHz is a period of 23 Hz.
const FRAMES: usize = 2048;

#[derive(Clone)]
pub(super) struct CombLine {
    frames: [f32; FRAMES],
    next: usize,
}

impl CombLine {
    pub const EMPTY: Self = Self { frames: [0.0; FRAMES], next: 0 };

    /// Filters a tick. The peaks, at the multiples of `frequency`, have a gain of 1.
    pub fn process(&mut self, signal: &mut Tick, frequency: f32, feedback: f32) {
        let period = frequency.recip().clamp(1.0, (FRAMES - 2) as f32);
        let whole = period as usize;
        let fraction = period - whole as f32;
        for sample in signal {
            let back = |frames: usize| self.frames[(self.next + FRAMES - frames) % FRAMES];
            let echo = back(whole) + (back(whole + 1) - back(whole)) * fraction;
            *sample += feedback * (echo - *sample);
            self.frames[self.next] = *sample;
            self.next = (self.next + 1) % FRAMES;
        }
    }
}
