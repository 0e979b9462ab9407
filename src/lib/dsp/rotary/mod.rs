//! This is a two-rotor speaker cabinet, as setBfree models it: a treble horn and a bass drum, each heard by two
//! microphones over moving paths. The horn's colour also depends on where it points.

mod motor;
mod rotor;
mod taps;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16};

use super::filter::cascade::{Cascade, CascadeSection};
use super::idle::{Idle, is_quiet};
use super::mix::{LANES, count_up, vectors_mut};
use super::moving_delay::{SEGMENT, Segment, load_at};
use super::simd::vectorized;
use super::{TICK, Tick};
use motor::Motor;
pub(crate) use motor::Throttle;
pub(crate) use rotor::Geometry;
use rotor::{PATHS, Rotor};
use taps::{HORN_TAPS, ROWS};

const HORN_SPACINGS: [f64; PATHS] = [12.0, 18.0, 53.0, 50.0, 106.0, 116.0];
const DRUM_SPACINGS: [f64; PATHS] = [36.0, 39.0, 79.0, 86.0, 123.0, 116.0];
/// At the highest rate, the horn's filter reaches this many frames back.
const PAST: usize = 32;

/// These are the measurements of a cabinet, which cannot change while it plays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Build {
    pub horn: Geometry,
    pub drum: Geometry,
    pub horn_level: f32,
    /// This share of the horn's signal is heard unrotated.
    pub horn_leak: f32,
    /// The width runs from -1, which puts the left microphone on both sides, to 1, which puts the right one there.
    pub horn_width: f32,
    pub drum_width: f32,
}

/// These are the left and right signals of each rotor.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Microphones {
    pub horn: [Tick; 2],
    pub drum: [Tick; 2],
}

#[repr(C, align(64))]
pub(crate) struct Rotary {
    heard: Microphones,
    /// This holds what has come along each of the horn's paths, before its filter.
    horn_paths: [[f32; PAST + TICK]; PATHS],
    filtered: [Tick; 2],
    horn_filter: Cascade<2>,
    drum_filter: Cascade<1>,
    horn: Rotor,
    drum: Rotor,
    horn_table: Vec<[f32; 8]>,
    stride: usize,
    build: Build,
    rate: f64,
    idle: Idle,
}

impl Rotary {
    pub fn new(build: Build, rate: u32) -> Self {
        let tick_seconds = TICK as f64 / f64::from(rate);
        let horn = Rotor::new(Motor::new(tick_seconds, 10.0, 60.0), build.horn, HORN_SPACINGS, rate);
        let drum = Rotor::new(Motor::new(tick_seconds, 8.0, 100.0), build.drum, DRUM_SPACINGS, rate);
        let mut horn_table = taps::horn_table(rate);
        horn_table.as_flattened_mut().iter_mut().for_each(|weight| *weight *= build.horn_level);
        Self {
            heard: Microphones { horn: [[0.0; TICK]; 2], drum: [[0.0; TICK]; 2] },
            horn_paths: [[0.0; PAST + TICK]; PATHS],
            filtered: [[0.0; TICK]; 2],
            horn_filter: Cascade::default(),
            drum_filter: Cascade::default(),
            idle: Idle::new(horn.longest_delay.max(drum.longest_delay) + PAST),
            horn,
            drum,
            horn_table,
            stride: taps::stride(rate),
            build,
            rate: rate.into(),
        }
    }

    pub fn set_filters(&mut self, horn: [CascadeSection; 2], drum: CascadeSection) {
        self.horn_filter.set(horn);
        self.drum_filter.set([drum]);
    }

    pub fn set_motors(&mut self, horn: Throttle, drum: Throttle) {
        self.horn.motor.set(horn);
        self.drum.motor.set(drum);
    }

    /// Processes one tick. It returns `None` for silence, during which only the motors run.
    pub fn process(&mut self, input: &Tick) -> Option<&Microphones> {
        let was_quiet = is_quiet(input);
        if self.idle.is_drained() {
            if was_quiet {
                self.horn.motor.step();
                self.drum.motor.step();
                return None;
            }
            self.horn.wake(self.rate);
            self.drum.wake(self.rate);
        }
        self.horn_filter.process(input, &mut self.filtered[0]);
        self.drum_filter.process(input, &mut self.filtered[1]);
        self.horn.push(&self.filtered[0]);
        self.drum.push(&self.filtered[1]);
        self.delay_horn();
        self.hear_drum();
        self.hear_horn();
        narrow(&mut self.heard.horn, self.build.horn_width);
        narrow(&mut self.heard.drum, self.build.drum_width);
        self.idle.observe(was_quiet && is_quiet(&self.filtered[0]) && is_quiet(&self.filtered[1]));
        Some(&self.heard)
    }

    #[inline(never)]
    fn delay_horn(&mut self) {
        vectorized!(simd => for path in 0..PATHS {
            self.horn_paths[path].copy_within(TICK.., 0);
            for half in 0..2 {
                store(self.horn.arriving(simd, path, half), &mut self.horn_paths[path][PAST..], half);
            }
        });
    }

    #[inline(never)]
    fn hear_drum(&mut self) {
        vectorized!(simd => for side in 0..2 {
            for half in 0..2 {
                let mut sum = [f32x16::splat(simd, 0.0); 2];
                for reflections in 0..PATHS / 2 {
                    let [early, late] = self.drum.arriving(simd, 2 * reflections + side, half);
                    sum = [sum[0] + early, sum[1] + late];
                }
                store(sum, &mut self.heard.drum[side], half);
            }
        });
    }

    #[inline(always)]
    fn horn_taps<S: Simd>(&self, simd: S, angle: f32) -> f32x8<S> {
        let place = (angle + 0.5) * ROWS as f32;
        let row = place as i32;
        let rows = &self.horn_table[row as usize..][..2];
        let before = f32x8::load_array_ref(simd, &rows[0]);
        (f32x8::load_array_ref(simd, &rows[1]) - before).mul_add(place - row as f32, before)
    }

    #[inline(never)]
    fn hear_horn(&mut self) {
        vectorized!(simd => self.hear_horn_with(simd))
    }

    #[inline(always)]
    fn hear_horn_with<S: Simd>(&mut self, simd: S) {
        // Each half and path has its taps at the start, and their growth in each frame.
        let mut ramps = [[[[0.0; 8]; 2]; PATHS]; 2];
        for path in 0..PATHS {
            let mut taps = self.horn_taps(simd, self.horn.aims[0].angles[path]);
            for half in 0..2 {
                let next = self.horn_taps(simd, self.horn.aims[half + 1].angles[path]);
                ramps[half][path] = [taps.to_array(), ((next - taps) * (1.0 / SEGMENT as f32)).to_array()];
                taps = next;
            }
        }
        let leak = self.build.horn_level * self.build.horn_leak;
        let stride = self.stride.min(PAST / (HORN_TAPS - 1));
        for half in 0..2 {
            let start = half * SEGMENT;
            for side in 0..2 {
                // The steady and the growing part of the taps are summed apart, and ramped once.
                let mut steady = [
                    load_at(simd, &self.filtered[0], start) * leak,
                    load_at(simd, &self.filtered[0], start + LANES) * leak,
                ];
                let mut growing = [f32x16::splat(simd, 0.0); 2];
                for reflections in 0..PATHS / 2 {
                    let path = 2 * reflections + side;
                    let [taps, growth] = &ramps[half][path];
                    for tap in 0..HORN_TAPS {
                        for part in 0..2 {
                            let samples = load_at(
                                simd,
                                &self.horn_paths[path],
                                PAST + start + part * LANES - tap * stride,
                            );
                            steady[part] = samples.mul_add(taps[tap], steady[part]);
                            growing[part] = samples.mul_add(growth[tap], growing[part]);
                        }
                    }
                }
                let outputs = &mut vectors_mut(&mut self.heard.horn[side])[2 * half..];
                growing[0].mul_add(count_up(simd), steady[0]).store_array(&mut outputs[0]);
                growing[1].mul_add(count_up(simd) + LANES as f32, steady[1]).store_array(&mut outputs[1]);
            }
        }
    }
}

#[inline(always)]
fn store<S: Simd>([early, late]: Segment<S>, tick: &mut [f32], half: usize) {
    let outputs = &mut vectors_mut(tick)[2 * half..];
    early.store_array(&mut outputs[0]);
    late.store_array(&mut outputs[1]);
}

/// Mixes one microphone into the other's side, at constant power.
fn narrow([left, right]: &mut [Tick; 2], width: f32) {
    if width != 0.0 {
        let (changed, kept) = if width < 0.0 { (right, left) } else { (left, right) };
        let own = (1.0 - width.abs()).sqrt();
        let other = width.abs().sqrt();
        changed.iter_mut().zip(kept).for_each(|(changed, kept)| *changed = own * *changed + other * *kept);
    }
}
