//! These read a voice's noise from the shared tables: the wind for as long as it sounds, and a burst at either end.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::super::packed::{PackedTick, unpack};
use super::SIDES;
use super::pipe::Noise;
use crate::dsp::TICK;
use crate::dsp::mix::{LANES, TickSum, count_up, vectors};
use crate::dsp::prefetch::{CACHE_LINE, prefetch};
use crate::dsp::random::Random;

/// The tables of all the pipes that sound outgrow the cache, so each is asked for this many ticks before it is read.
const TICKS_PREFETCHED: usize = 3;

impl Noise {
    /// Returns the tick at `place` and moves that on, round and round the table.
    #[inline(always)]
    fn next_tick(&self, place: &mut usize) -> &[i16; TICK] {
        let samples = &self.table[*place & (self.table.len() - 1)].0;
        *place += 1;
        prefetch(samples, TICKS_PREFETCHED * size_of::<PackedTick>(), size_of::<PackedTick>() / CACHE_LINE);
        samples
    }

    /// Returns a random place, and asks for its first ticks.
    fn choose_place(&self, random: &mut Random) -> usize {
        let place = random.below(self.table.len());
        prefetch(&self.table[place..], 0, TICKS_PREFETCHED * size_of::<PackedTick>() / CACHE_LINE);
        place
    }
}

/// A stretch is a run through the table from a random place. Its gains are as often inverted as not.
#[derive(Clone, Copy)]
struct Stretch {
    place: usize,
    gains: [f32; SIDES],
}

impl Stretch {
    fn new(noise: &Noise, random: &mut Random) -> Self {
        let sign = 1_f32.copysign(random.bipolar());
        Self { place: noise.choose_place(random), gains: noise.gains.map(|gain| sign * gain) }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, noise: &Noise, level: f32, [left, right]: &mut [TickSum<S>; SIDES]) {
        let simd = left.0[0].token();
        let level = f32x16::splat(simd, level);
        let gains = [level * self.gains[0], level * self.gains[1]];
        for (vector, samples) in vectors(noise.next_tick(&mut self.place)).iter().enumerate() {
            let samples = unpack(simd, samples);
            left.0[vector] = samples.mul_add(gains[0], left.0[vector]);
            right.0[vector] = samples.mul_add(gains[1], right.0[vector]);
        }
    }
}

/// The wind reads one stretch after another, and fades from each to the next, so it never repeats.
pub(super) struct Wind {
    noise: Noise,
    stretch: Stretch,
    /// The next stretch fades in over the last `fade_ticks` of the `ticks_left`.
    next: Stretch,
    ticks_left: u32,
    fade_ticks: u32,
    random: Random,
}

impl Wind {
    pub fn new(noise: &Noise, mut random: Random) -> Self {
        /// A fade takes one of this many parts of the table's length.
        const FADE_PARTS: usize = 16;
        let first = Stretch::new(noise, &mut random);
        let fade_ticks = (noise.table.len() / FADE_PARTS).max(2) as u32;
        let mut wind =
            Self { noise: noise.clone(), stretch: first, next: first, ticks_left: 0, fade_ticks, random };
        wind.move_on();
        wind
    }

    fn move_on(&mut self) {
        let half = self.noise.table.len() / 2;
        self.stretch = std::mem::replace(&mut self.next, Stretch::new(&self.noise, &mut self.random));
        self.ticks_left = (half + self.random.below(half)) as u32;
    }

    /// Adds a tick to `sums`. The wind follows the `tone`, and is too faint for its steps from tick to tick to be heard.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, tone: f32, sums: &mut [TickSum<S>; SIDES]) {
        let mut level = tone;
        self.ticks_left -= 1;
        if self.ticks_left < self.fade_ticks {
            level *= self.ticks_left as f32 / self.fade_ticks as f32;
            self.next.add(&self.noise, tone - level, sums);
        }
        self.stretch.add(&self.noise, level, sums);
        if self.ticks_left == 0 {
            self.move_on();
        }
    }
}

/// A burst is the ringing of the modes as a pipe speaks or stops. It peaks early and dies away.
pub(super) struct Burst {
    noise: Noise,
    place: usize,
    peak: f32,
    /// This share of the burst's time has passed, and `step` more passes with each tick.
    share: f32,
    step: f32,
    level: f32,
}

impl Burst {
    pub fn new(noise: &Noise) -> Self {
        Self { noise: noise.clone(), place: 0, peak: 0.0, share: 0.0, step: 0.0, level: 0.0 }
    }

    pub fn start(&mut self, peak: f32, ticks: f32, random: &mut Random) {
        if self.level == 0.0 && peak > 0.0 {
            self.place = self.noise.choose_place(random);
        }
        (self.peak, self.share, self.step) = (peak, 0.0, 1.0 / ticks);
    }

    /// Adds a tick to `sums`, and returns whether the burst goes on.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, [left, right]: &mut [TickSum<S>; SIDES]) -> bool {
        /// This brings the envelope's top, at a fifth of the way, to 1.
        const TOP: f32 = 12.2;
        /// A burst that a weaker one follows keeps this share each tick, until it is below the faintest level.
        const KEPT: f32 = 0.7;
        const FAINTEST: f32 = 0.03;

        let from = self.level;
        self.share = (self.share + self.step).min(1.0);
        self.level = (self.peak * TOP * self.share * (1.0 - self.share).powi(4)).max(KEPT * from);
        if self.level < FAINTEST && self.level <= from {
            self.level = 0.0;
        }
        let simd = left.0[0].token();
        let slope = (self.level - from) * (1.0 / TICK as f32);
        let mut gain = count_up(simd).mul_add(slope, from);
        for (vector, samples) in vectors(self.noise.next_tick(&mut self.place)).iter().enumerate() {
            let samples = unpack(simd, samples) * gain;
            left.0[vector] = samples.mul_add(self.noise.gains[0], left.0[vector]);
            right.0[vector] = samples.mul_add(self.noise.gains[1], right.0[vector]);
            gain += slope * LANES as f32;
        }
        self.level > 0.0
    }
}
