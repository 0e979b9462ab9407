//! This effect is one swept delay line with feedback, whose output wanders between the sides. It serves as a chorus,
//! a flanger or a vibrato.

use std::f32::consts::TAU;

use super::idle::{Idle, is_quiet};
use super::{TICK, Tick};

/// The depth can be at most this. The delay swings between nothing and twice the depth.
const DEEPEST_SECONDS: f32 = 0.022;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ChorusSweep {
    pub rate_hz: f32,
    pub depth_seconds: f32,
    /// The feedback must be below 1.
    pub feedback: f32,
    pub dry: f32,
    pub wet: f32,
    /// The wet signal wanders between the sides at this rate. At 0, both sides get all of it.
    pub pan_hz: f32,
}

pub(crate) struct Chorus {
    /// The delay line's length is a power of two.
    line: Vec<f32>,
    next: usize,
    phase: f32,
    pan_phase: f32,
    /// These are the delay in frames and each side's wet gain, as the last tick left them.
    reached: [f32; 3],
    idle: Idle,
    rate: f32,
}

impl Chorus {
    pub fn new(rate: u32) -> Self {
        let frames = ((2.0 * DEEPEST_SECONDS * rate as f32) as usize + 4).next_power_of_two();
        Self {
            line: vec![0.0; frames],
            next: 0,
            phase: 0.0,
            pan_phase: 0.0,
            reached: [1.0, 0.0, 0.0],
            idle: Idle::new(frames),
            rate: rate as f32,
        }
    }

    /// Moves on by a tick, and returns the delay and wet gains at its end.
    fn sweep(&mut self, sweep: &ChorusSweep) -> [f32; 3] {
        let tick_seconds = TICK as f32 / self.rate;
        self.phase = (self.phase + sweep.rate_hz * tick_seconds).fract();
        self.pan_phase = (self.pan_phase + sweep.pan_hz * tick_seconds).fract();
        let depth = sweep.depth_seconds.min(DEEPEST_SECONDS) * self.rate;
        let place = (2.0 * self.pan_phase - 1.0).abs();
        let [left, right] = if sweep.pan_hz == 0.0 { [1.0; 2] } else { [1.0 - place, place] };
        [1.0 + depth * (1.0 + (TAU * self.phase).sin()), left * sweep.wet, right * sweep.wet]
    }

    pub fn process(&mut self, sweep: &ChorusSweep, [left, right]: [&mut Tick; 2]) {
        let is_unheard = sweep.wet == 0.0 && self.reached[1..] == [0.0; 2];
        let was_quiet = is_unheard || (is_quiet(left) && is_quiet(right));
        if was_quiet && self.idle.is_drained() {
            // The sweep waits too, so that a first note always meets it at the same place.
            return [left, right].into_iter().flatten().for_each(|sample| *sample *= sweep.dry);
        }
        let from = self.reached;
        let to = self.sweep(sweep);
        self.reached = to;
        let mut delayed = [0.0; TICK];
        let line = &mut self.line[..];
        let next = self.next;
        let mask = line.len() - 1;
        let slope = (to[0] - from[0]) / TICK as f32;
        for frame in 0..TICK {
            let delay = (from[0] + slope * frame as f32).max(1.0);
            let whole = delay as i32;
            let place = (next + frame).wrapping_sub(whole as usize);
            let near = line[place & mask];
            let far = line[place.wrapping_sub(1) & mask];
            delayed[frame] = near + (delay - whole as f32) * (far - near);
            line[(next + frame) & mask] =
                0.5 * (left[frame] + right[frame]) + sweep.feedback * delayed[frame];
        }
        self.next = (next + TICK) & mask;
        self.idle.observe(is_unheard || (was_quiet && is_quiet(&delayed)));
        for (side, output) in [(1, left), (2, right)] {
            let slope = (to[side] - from[side]) / TICK as f32;
            for frame in 0..TICK {
                let wet = from[side] + slope * frame as i32 as f32;
                output[frame] = sweep.dry * output[frame] + wet * delayed[frame];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_at_rest_echoes_at_its_depth_and_feeds_back() {
        let sweep =
            ChorusSweep { depth_seconds: 0.01, feedback: 0.5, dry: 1.0, wet: 1.0, ..ChorusSweep::default() };
        let mut chorus = Chorus::new(8000);
        let mut left = vec![[0.0; TICK]; 4];
        // The chorus starts very quietly, while the delay moves out to its depth.
        (left[0][0], left[1][0]) = (1e-4, 2.0);
        left.iter_mut().for_each(|tick| chorus.process(&sweep, [tick, &mut [0.0; TICK]]));
        let heard: Vec<_> = left.concat().into_iter().enumerate().filter(|(_, x)| x.abs() > 0.01).collect();
        assert_eq!(heard, [(64, 2.0), (145, 1.0), (226, 0.5)]);
    }
}
