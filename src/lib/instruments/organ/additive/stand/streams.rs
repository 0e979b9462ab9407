//! Voices that read samples straight through: attacks, and the wind's noise.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x16};

use super::super::table::{Packed, Release, Table};
use super::Fade;
use crate::dsp::TICK;
use crate::dsp::mix::{LANES, TickSum, count_up, vectors};
use crate::dsp::random::Random;

struct Stream {
    samples: Arc<Packed>,
    tick: usize,
    pipe: usize,
    is_wind: bool,
    /// The gain at the start of the coming tick.
    level: f32,
    /// `scale` grows by `rise` each tick until it is `full_scale`.
    scale: f32,
    rise: f32,
    full_scale: f32,
    fade: Fade,
}

pub(super) struct Streams(Vec<Stream>);

impl Streams {
    pub fn new(pipes: usize) -> Self {
        // Two strokes a pipe, each with an attack and wind.
        Self(Vec::with_capacity(4 * pipes))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn attacks(&self) -> usize {
        self.0.iter().filter(|stream| !stream.is_wind).count()
    }

    pub fn start(&mut self, pipe: usize, table: &Table, random: &mut Random) {
        let stream = |samples: &Arc<Packed>, scale: f32| Stream {
            samples: samples.clone(),
            tick: 0,
            pipe,
            is_wind: false,
            level: scale,
            scale,
            rise: 0.0,
            full_scale: scale,
            fade: Fade::HELD,
        };
        self.0.push(stream(&table.attack, table.attack.scale));
        if let Some((noise, full_scale)) = &table.wind {
            let (tick, rise) =
                (random.below(noise.ticks.len()), full_scale / table.attack.ticks.len() as f32);
            self.0.push(Stream { tick, is_wind: true, rise, full_scale: *full_scale, ..stream(noise, 0.0) });
        }
    }

    pub fn release(&mut self, pipe: usize, release: Release) {
        for stream in self.0.iter_mut().filter(|stream| stream.pipe == pipe && stream.fade.is_held()) {
            stream.fade = Fade::released(release);
        }
    }

    /// Returns whether any has come to an end.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, sum: &mut TickSum<S>) -> bool {
        let mut some_ended = false;
        for stream in &mut self.0 {
            let (samples, from) = (&stream.samples.ticks[stream.tick], stream.level);
            stream.tick += 1;
            some_ended |= stream.tick == stream.samples.ticks.len();
            if stream.fade.is_held() && stream.scale == stream.full_scale {
                for (sum, samples) in sum.0.iter_mut().zip(vectors(samples)) {
                    *sum = unpack(simd, samples).mul_add(from, *sum);
                }
                continue;
            }
            let fade = &mut stream.fade;
            (fade.gain, fade.ticks_left) = (fade.gain * fade.fall, fade.ticks_left - 1.0);
            some_ended |= fade.ticks_left == 0.0;
            stream.scale = lesser(stream.scale + stream.rise, stream.full_scale);
            stream.level = stream.scale * fade.gain * lesser(fade.ticks_left * fade.taper, 1.0);
            let slope = (stream.level - from) * (1.0 / TICK as f32);
            let mut gain = count_up(simd).mul_add(slope, from);
            for (sum, samples) in sum.0.iter_mut().zip(vectors(samples)) {
                *sum = unpack(simd, samples).mul_add(gain, *sum);
                gain += slope * LANES as f32;
            }
        }
        some_ended
    }

    /// Adds the pipes whose stroke has died to `ended`, and hands attacks that are over to `enter_loop`.
    pub fn remove_ended(&mut self, ended: &mut Vec<usize>, mut enter_loop: impl FnMut(usize, Fade)) {
        for index in (0..self.0.len()).rev() {
            let stream = &mut self.0[index];
            match (stream.fade.ticks_left == 0.0, stream.tick == stream.samples.ticks.len(), stream.is_wind) {
                (false, false, _) => continue,
                (false, true, true) => {
                    stream.tick = 0;
                    continue;
                }
                (false, true, false) => enter_loop(stream.pipe, stream.fade),
                (true, _, false) => ended.push(stream.pipe),
                (true, _, true) => {}
            }
            self.0.swap_remove(index);
        }
    }
}

/// `f32::min` without its care for NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn unpack<S: Simd>(simd: S, samples: &[i16; LANES]) -> f32x16<S> {
    let (low, high) = i16x16::load_array_ref(simd, samples).widen();
    low.combine(high).to_float()
}
