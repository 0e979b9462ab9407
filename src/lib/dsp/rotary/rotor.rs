//! A rotor's sound takes six paths to the microphones: to the left and the right, directly and by two reflections.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::motor::Motor;
use super::taps;
use crate::dsp::delay::DelayLine;
use crate::dsp::mix::TickSum;
use crate::dsp::moving_delay::{Segment, line_for, read_moving};
use crate::dsp::simd::vectorized;
use crate::dsp::sine::sin_cos_pi;
use crate::dsp::{TICK, Tick};

/// Path `p` goes to side `p % 2` by `p / 2` reflections.
pub(super) const PATHS: usize = 6;
const PHASES: [f64; PATHS] = [0.0, 3.0 / 6.0, 2.0 / 6.0, 5.0 / 6.0, 1.0 / 6.0, 4.0 / 6.0];
/// These are the directions in which each path seems to turn. A reflection turns the other way.
const SENSES: [f32; 8] = [1.0, -1.0, -1.0, 1.0, 1.0, -1.0, 0.0, 0.0];
const SOUND_CM_A_SECOND: f64 = 34_000.0;
const SPACING_RATE: f64 = 22_100.0;

/// The geometry places a rotor and its microphones. Its lengths are in cm.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    pub radius: f64,
    pub microphone_distance: f64,
    pub degrees_between_microphones: f64,
    pub offset_x: f64,
    pub offset_z: f64,
}

/// An aim holds the delay and the angle of each path at one moment, with a SIMD lane for each path.
#[derive(Clone, Copy, Default)]
pub(super) struct Aim {
    /// The delays are in frames.
    pub delays: [f32; 8],
    /// These were the angles when the sound left the rotor, from -0.5 to 0.5 turns.
    pub angles: [f32; 8],
}

pub(super) struct Rotor {
    pub motor: Motor,
    /// These are the aims at the start, the middle and the end of the present tick.
    pub aims: [Aim; 3],
    pub longest_delay: usize,
    /// These lines hold the signal after 0, 1 and 2 reflections.
    lines: [DelayLine; 3],
    reflection: [f32; 3],
    stride: usize,
    phases: [f32; 8],
    /// Lengths are in frames from here on.
    fixed_delays: [f32; 8],
    radius: f32,
    distance: f32,
    offset_z: f32,
}

impl Rotor {
    /// Makes a rotor. `spacings` are each path's added delay, in frames at 22.1 kHz.
    pub fn new(motor: Motor, geometry: Geometry, spacings: [f64; PATHS], rate: u32) -> Self {
        let frames = |cm: f64| cm / SOUND_CM_A_SECOND * f64::from(rate);
        let turned_in = (1.0 - geometry.degrees_between_microphones / 180.0) / 4.0;
        let mut phases = [0.0; 8];
        let mut fixed_delays = [0.0; 8];
        for path in 0..PATHS {
            phases[path] = (PHASES[path] + if path % 2 == 0 { turned_in } else { -turned_in }) as f32;
            let added = (spacings[path] / SPACING_RATE + 1.0 / 48_000.0) * f64::from(rate);
            fixed_delays[path] =
                (added + frames(geometry.radius + f64::from(SENSES[path]) * geometry.offset_x)) as f32;
        }
        let farthest = frames(geometry.microphone_distance.hypot(geometry.offset_z) + geometry.radius);
        let stride = taps::stride(rate);
        let longest =
            f64::from(fixed_delays.into_iter().fold(0.0, f32::max)) + farthest + (2 * stride) as f64;
        Self {
            motor,
            aims: Default::default(),
            longest_delay: longest as usize,
            lines: std::array::from_fn(|_| line_for(longest)),
            reflection: taps::restate([0.4, 0.4, 0.0], rate),
            stride,
            phases,
            fixed_delays,
            radius: frames(geometry.radius) as f32,
            distance: frames(geometry.microphone_distance) as f32,
            offset_z: frames(geometry.offset_z) as f32,
        }
    }

    /// Works out each path's delay and angle. What is heard now left the rotor one delay ago, and the `last` delays
    /// are near enough to say when.
    #[inline(always)]
    fn aim<S: Simd>(&self, simd: S, angle: f64, turns_a_frame: f64, last: &Aim) -> Aim {
        let now = f32x8::load_array_ref(simd, &self.phases) + angle as f32;
        let then = f32x8::load_array_ref(simd, &last.delays).mul_add(-turns_a_frame as f32, now)
            * f32x8::load_array_ref(simd, &SENSES);
        let angles = then - then.round_ties_even();
        let (half_sine, half_cosine) = sin_cos_pi(angles);
        let along = (half_sine * half_sine).mul_add(2.0 * self.radius, self.distance - self.radius);
        let across = (half_sine * half_cosine).mul_add(2.0 * self.radius, self.offset_z);
        let delays =
            along.mul_add(along, across * across).sqrt() + f32x8::load_array_ref(simd, &self.fixed_delays);
        Aim { delays: delays.max(f32x8::splat(simd, 0.0)).to_array(), angles: angles.to_array() }
    }

    /// Aims at the middle and the end of a tick in which the rotor turns on from `start`.
    #[inline(never)]
    fn follow(&mut self, start: f64, turned: f64, turns_a_frame: f64) {
        self.aims[0] = self.aims[2];
        vectorized!(simd => for half in 1..3 {
            self.aims[half] = self.aim(simd, start + turned * half as f64 / 2.0, turns_a_frame, &self.aims[half - 1]);
        });
    }

    /// Finds the delays anew after the motor alone has run.
    pub fn wake(&mut self, rate: f64) {
        self.follow(self.motor.angle, 0.0, self.motor.speed / rate);
    }

    /// Takes the next tick of input, and turns the rotor for the time of that tick.
    pub fn push(&mut self, input: &Tick) {
        let start = self.motor.angle;
        let turned = self.motor.step();
        self.follow(start, turned, turned / TICK as f64);
        vectorized!(simd => self.reflect(simd, input));
    }

    #[inline(always)]
    fn reflect<S: Simd>(&mut self, simd: S, input: &Tick) {
        self.lines[0].push(input);
        for reflections in 1..3 {
            let mut sum = TickSum::zero(simd);
            for tap in 0..3 {
                if self.reflection[tap] != 0.0 {
                    sum.add(self.lines[reflections - 1].read(TICK + tap * self.stride), self.reflection[tap]);
                }
            }
            sum.store(self.lines[reflections].next_mut());
            self.lines[reflections].advance();
        }
    }

    /// Returns what arrives by one path in one half of the tick.
    #[inline(always)]
    pub fn arriving<S: Simd>(&self, simd: S, path: usize, half: usize) -> Segment<S> {
        read_moving(
            simd,
            &self.lines[path / 2],
            half,
            self.aims[half].delays[path],
            self.aims[half + 1].delays[path],
        )
    }
}
