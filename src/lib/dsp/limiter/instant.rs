//! This limiter is for live playing, and has no look-ahead. Its gain drops at the very frame that needs it.

use super::look_ahead::{CEILING, HOLD_SECONDS, RELEASE_SECONDS};
use crate::dsp::mix::peak;
use crate::dsp::{TICK, Tick};

pub(crate) struct InstantLimiter {
    gain: f32,
    hold_frames: u32,
    held_for: u32,
    release: f32,
}

impl InstantLimiter {
    pub fn new(rate: u32) -> Self {
        let rate = rate as f32;
        Self {
            gain: 1.0,
            hold_frames: (HOLD_SECONDS * rate) as u32,
            held_for: 0,
            release: 1.0 / (RELEASE_SECONDS * rate),
        }
    }

    /// Limits one tick of some channels with one gain. Sound under the ceiling passes bit for bit.
    pub fn process(&mut self, channels: &mut [Tick]) {
        if self.gain == 1.0 && peak(channels.as_flattened()) <= CEILING {
            return;
        }
        for frame in 0..TICK {
            let allowed =
                CEILING / channels.iter().fold(CEILING, |loudest, tick| loudest.max(tick[frame].abs()));
            self.held_for =
                if allowed < self.gain * 1.02 && allowed < 1.0 { 0 } else { self.held_for.saturating_add(1) };
            if self.held_for > self.hold_frames {
                // Aiming a little high lets the gain arrive at exactly 1.
                self.gain += (1.05 - self.gain) * self.release;
            }
            self.gain = self.gain.min(allowed);
            channels.iter_mut().for_each(|tick| tick[frame] *= self.gain);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_stays_under_the_ceiling_and_the_gain_comes_back() {
        let level = |index| if (1_000..5_000).contains(&index) { 5.0 } else { 0.5 };
        let input: Vec<f32> = (0..128_000).map(|index| level(index) * (index as f32 * 0.02).sin()).collect();
        let mut output = input.clone();
        let mut limiter = InstantLimiter::new(48_000);
        output.as_chunks_mut().0.chunks_mut(1).for_each(|mono| limiter.process(mono));
        assert!(output.iter().all(|sample| sample.abs() <= CEILING * 1.0001));
        assert!(output[..1_000] == input[..1_000] && output[120_000..] == input[120_000..]);
    }
}
