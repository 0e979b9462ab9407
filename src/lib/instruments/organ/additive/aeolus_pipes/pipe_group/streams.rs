//! Streams are the voices that read samples straight through: attacks, the wind's noise, and premixes.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::super::super::packed::{Packed, unpack};
use super::super::table::{Release, Table};
use super::Fade;
use crate::dsp::TICK;
use crate::dsp::mix::{LANES, TickSum, count_up, vectors};
use crate::dsp::prefetch::{CACHE_LINE, prefetch};
use crate::dsp::random::Random;

const TICKS_PREFETCHED: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Attack { pipe: usize },
    Wind { pipe: usize },
    Premix { index: usize },
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    /// A released voice has died away.
    Stroke {
        pipe: usize,
    },
    /// The attack is over, and the voice goes on in its loop.
    Attack {
        pipe: usize,
        fade: Fade,
    },
    Premix {
        index: usize,
        played: usize,
    },
}

struct Stream {
    samples: Arc<Packed>,
    tick: usize,
    kind: Kind,
    /// This is the gain at the start of the coming tick.
    level: f32,
    /// `scale` grows by `rise` each tick until it is `full_scale`.
    scale: f32,
    rise: f32,
    full_scale: f32,
    fade: Fade,
}

impl Stream {
    fn new(kind: Kind, samples: &Arc<Packed>, tick: usize) -> Self {
        let scale = samples.scale;
        Self {
            samples: samples.clone(),
            tick,
            kind,
            level: scale,
            scale,
            rise: 0.0,
            full_scale: scale,
            fade: Fade::HELD,
        }
    }
}

pub(super) struct Streams(Vec<Stream>);

impl Streams {
    pub fn new(pipes: usize) -> Self {
        // A pipe has at most two voices, each with an attack and wind.
        Self(Vec::with_capacity(4 * pipes))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns how many pipes sound here. `pipes_in` gives the number of pipes in a premix.
    pub fn voices(&self, pipes_in: impl Fn(usize) -> usize) -> usize {
        let pipes = |stream: &Stream| match stream.kind {
            Kind::Attack { .. } => 1,
            Kind::Wind { .. } => 0,
            Kind::Premix { index } => pipes_in(index),
        };
        self.0.iter().map(pipes).sum()
    }

    /// Starts what is left to stream of a voice that is already `age` ticks old. The wind rises over the attack.
    pub fn start(&mut self, pipe: usize, table: &Table, mut random: Random, age: usize) {
        let attack_ticks = table.attack.ticks.len();
        if age < attack_ticks {
            self.0.push(Stream::new(Kind::Attack { pipe }, &table.attack, age));
        }
        if let Some((noise, full_scale)) = &table.wind {
            let stream = Stream::new(
                Kind::Wind { pipe },
                noise,
                (random.below(noise.ticks.len()) + age) % noise.ticks.len(),
            );
            let rise = full_scale / attack_ticks as f32;
            let scale = lesser(rise * age as f32, *full_scale);
            self.0.push(Stream { level: scale, scale, rise, full_scale: *full_scale, ..stream });
        }
    }

    pub fn start_premix(&mut self, index: usize, samples: &Arc<Packed>) {
        self.0.push(Stream::new(Kind::Premix { index }, samples, 0));
    }

    /// Stops a premix, and returns how many of its ticks were played.
    pub fn stop_premix(&mut self, index: usize) -> usize {
        let found = self.0.iter().position(|stream| stream.kind == Kind::Premix { index });
        found.map_or(0, |place| self.0.swap_remove(place).tick)
    }

    pub fn release(&mut self, own: usize, release: Release) {
        for stream in &mut self.0 {
            if matches!(stream.kind, Kind::Attack { pipe } | Kind::Wind { pipe } if pipe == own)
                && stream.fade.is_held()
            {
                stream.fade = Fade::released(release);
            }
        }
    }

    /// Adds a tick of every stream to `sum`, and returns whether any has come to an end.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, sum: &mut TickSum<S>) -> bool {
        let mut some_ended = false;
        for stream in &mut self.0 {
            let samples = &stream.samples.ticks[stream.tick].0;
            let from = stream.level;
            prefetch(samples, TICKS_PREFETCHED * size_of_val(samples), size_of_val(samples) / CACHE_LINE);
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

    pub fn remove_ended(&mut self, ended: &mut Vec<Ending>) {
        for index in (0..self.0.len()).rev() {
            let stream = &mut self.0[index];
            match (stream.kind, stream.fade.ticks_left == 0.0, stream.tick == stream.samples.ticks.len()) {
                (_, false, false) => continue,
                (Kind::Wind { .. }, false, true) => {
                    stream.tick = 0;
                    continue;
                }
                (Kind::Wind { .. }, true, _) => {}
                (Kind::Attack { pipe }, true, _) => ended.push(Ending::Stroke { pipe }),
                (Kind::Attack { pipe }, false, true) => {
                    ended.push(Ending::Attack { pipe, fade: stream.fade })
                }
                (Kind::Premix { index }, ..) => ended.push(Ending::Premix { index, played: stream.tick }),
            }
            self.0.swap_remove(index);
        }
    }
}

/// Returns the lesser value. It is faster than `f32::min`, which also handles NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
