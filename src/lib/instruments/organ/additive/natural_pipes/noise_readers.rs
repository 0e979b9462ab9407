//! These read a voice's noise from the shared tables: the wind for as long as it sounds, and a burst at either end.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::super::packed::{Packed, unpack};
use super::SIDES;
use super::pipe::Noise;
use crate::dsp::TICK;
use crate::dsp::mix::{LANES, TickSum, count_up, vectors};
use crate::dsp::prefetch::{CACHE_LINE, prefetch};
use crate::dsp::random::Random;

/// The tables of all the pipes that sound outgrow the cache, so each is asked for this many ticks before it is read.
const TICKS_PREFETCHED: usize = 3;

/// A reader holds a table, with the gains of a pipe's left and right channel.
struct Reader {
    table: Arc<Packed>,
    gains: [f32; SIDES],
}

impl Reader {
    fn new(noise: &Noise) -> Self {
        Self { table: noise.table.clone(), gains: noise.gains }
    }

    /// Returns a tick of the table, which goes round and round.
    #[inline(always)]
    fn tick(&self, place: usize) -> &[i16; TICK] {
        &self.table.ticks[place & (self.table.ticks.len() - 1)].0
    }

    #[inline(always)]
    fn ask_for(&self, place: usize) {
        prefetch(self.tick(place), 0, size_of::<[i16; TICK]>() / CACHE_LINE);
    }

    /// Returns a random place, and asks for its first ticks.
    fn choose_place(&self, random: &mut Random) -> usize {
        let place = random.below(self.table.ticks.len());
        (place..place + TICKS_PREFETCHED).for_each(|place| self.ask_for(place));
        place
    }
}

/// A stretch is a run through the table from a random place. It is as often inverted as not.
#[derive(Clone, Copy)]
struct Stretch {
    place: usize,
    sign: f32,
}

/// The wind reads one stretch after another, and fades from each to the next, so it never repeats.
pub(super) struct Wind {
    reader: Reader,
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
        let reader = Reader::new(noise);
        let first = Stretch { place: reader.choose_place(&mut random), sign: 1.0 };
        let fade_ticks = (reader.table.ticks.len() / FADE_PARTS).max(2) as u32;
        let mut wind = Self { reader, stretch: first, next: first, ticks_left: 0, fade_ticks, random };
        wind.move_on();
        wind
    }

    fn move_on(&mut self) {
        let half = self.reader.table.ticks.len() / 2;
        self.stretch = self.next;
        self.next = Stretch {
            place: self.reader.choose_place(&mut self.random),
            sign: 1_f32.copysign(self.random.bipolar()),
        };
        self.ticks_left = (half + self.random.below(half)) as u32;
    }

    /// Adds a tick to `sums`. The wind follows the `tone`, and is too faint for its steps from tick to tick to be heard.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, tone: f32, sums: &mut [TickSum<S>; SIDES]) {
        let mut level = tone;
        self.ticks_left -= 1;
        if self.ticks_left < self.fade_ticks {
            level *= self.ticks_left as f32 / self.fade_ticks as f32;
            self.next.add(&self.reader, tone - level, sums);
        }
        self.stretch.add(&self.reader, level, sums);
        if self.ticks_left == 0 {
            self.move_on();
        }
    }
}

impl Stretch {
    #[inline(always)]
    fn add<S: Simd>(&mut self, reader: &Reader, level: f32, [left, right]: &mut [TickSum<S>; SIDES]) {
        let simd = left.0[0].token();
        let level = level * self.sign;
        reader.ask_for(self.place + TICKS_PREFETCHED);
        for (vector, samples) in vectors(reader.tick(self.place)).iter().enumerate() {
            let samples = unpack(simd, samples);
            left.0[vector] = samples.mul_add(level * reader.gains[0], left.0[vector]);
            right.0[vector] = samples.mul_add(level * reader.gains[1], right.0[vector]);
        }
        self.place += 1;
    }
}

/// A burst is the ringing of the modes as a pipe speaks or stops. It peaks early and dies away.
pub(super) struct Burst {
    reader: Reader,
    place: usize,
    peak: f32,
    /// This share of the burst's time has passed, and `step` more passes with each tick.
    share: f32,
    step: f32,
    level: f32,
}

impl Burst {
    pub fn new(noise: &Noise) -> Self {
        Self { reader: Reader::new(noise), place: 0, peak: 0.0, share: 0.0, step: 0.0, level: 0.0 }
    }

    pub fn is_over(&self) -> bool {
        self.peak + self.level == 0.0
    }

    pub fn start(&mut self, peak: f32, ticks: f32, random: &mut Random) {
        if self.level == 0.0 && peak > 0.0 {
            self.place = self.reader.choose_place(random);
        }
        (self.peak, self.share, self.step) = (peak, 0.0, 1.0 / ticks);
    }

    /// Adds a tick to `sums`, unless the burst is over.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, [left, right]: &mut [TickSum<S>; SIDES]) {
        /// This brings the envelope's top, at a fifth of the way, to 1.
        const TOP: f32 = 12.2;
        /// A burst that a weaker one follows keeps this share each tick, until it is below the faintest level.
        const KEPT: f32 = 0.7;
        const FAINTEST: f32 = 0.03;
        if self.is_over() {
            return;
        }
        let from = self.level;
        self.share = (self.share + self.step).min(1.0);
        self.level = (self.peak * TOP * self.share * (1.0 - self.share).powi(4)).max(KEPT * from);
        if self.level < FAINTEST && self.level <= from {
            (self.level, self.peak) = (0.0, 0.0);
        }
        let simd = left.0[0].token();
        let slope = (self.level - from) * (1.0 / TICK as f32);
        let mut gain = count_up(simd).mul_add(slope, from);
        self.reader.ask_for(self.place + TICKS_PREFETCHED);
        for (vector, samples) in vectors(self.reader.tick(self.place)).iter().enumerate() {
            let samples = unpack(simd, samples) * gain;
            left.0[vector] = samples.mul_add(self.reader.gains[0], left.0[vector]);
            right.0[vector] = samples.mul_add(self.reader.gains[1], right.0[vector]);
            gain += slope * LANES as f32;
        }
        self.place += 1;
    }
}
