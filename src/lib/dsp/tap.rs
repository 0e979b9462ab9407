//! A tap is one tick of a signal that may move at the audio rate or at the control rate. This file does arithmetic on
//! taps.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::mix::{LANES, load, vectors, vectors_mut};
use super::{TICK, Tick};

/// A tick has this many vectors.
pub(crate) const PARTS: usize = TICK / LANES;

#[repr(align(64))]
struct Aligned(Tick);

/// The ramp rises over one tick, from just above 0 to 1.
static RAMP: Aligned = {
    let mut ramp = [0.0; TICK];
    let mut index = 0;
    while index < TICK {
        ramp[index] = (index + 1) as f32 / TICK as f32;
        index += 1;
    }
    Aligned(ramp)
};

/// A tap stands for `samples * scale + offset`. A control is a scaled ramp, so a kernel reads either kind without a
/// branch.
#[derive(Clone, Copy)]
pub(crate) struct Tap<'a> {
    pub samples: &'a Tick,
    pub scale: f32,
    pub offset: f32,
}

impl Tap<'_> {
    #[inline(always)]
    pub fn ramp(from: f32, to: f32) -> Self {
        Self { samples: &RAMP.0, scale: to - from, offset: from }
    }

    #[inline(always)]
    pub fn steady(value: f32) -> Self {
        Self::ramp(value, value)
    }

    #[inline(always)]
    pub fn is_ramp(&self) -> bool {
        std::ptr::eq(self.samples, &RAMP.0)
    }

    #[inline(always)]
    pub fn at(&self, frame: usize) -> f32 {
        self.samples[frame] * self.scale + self.offset
    }

    #[inline(always)]
    pub fn last(&self) -> f32 {
        self.at(TICK - 1)
    }

    #[inline(always)]
    pub fn part<S: Simd>(&self, simd: S, part: usize) -> f32x16<S> {
        load(simd, &vectors(self.samples)[part]).mul_add(self.scale, self.offset)
    }

    #[inline(always)]
    pub fn parts<S: Simd>(&self, simd: S) -> [f32x16<S>; PARTS] {
        [self.part(simd, 0), self.part(simd, 1), self.part(simd, 2), self.part(simd, 3)]
    }
}

#[inline(always)]
pub(crate) fn store_part<S: Simd>(samples: f32x16<S>, part: usize, output: &mut Tick) {
    samples.store_array(&mut vectors_mut(output)[part]);
}

#[inline(always)]
pub(crate) fn sum<S: Simd>(simd: S, a: Tap, b: Tap, output: &mut Tick) {
    for part in 0..PARTS {
        store_part(a.part(simd, part) + b.part(simd, part), part, output);
    }
}

#[inline(always)]
pub(crate) fn product<S: Simd>(simd: S, a: Tap, b: Tap, output: &mut Tick) {
    for part in 0..PARTS {
        store_part(a.part(simd, part) * b.part(simd, part), part, output);
    }
}

#[inline(always)]
pub(crate) fn clamp<S: Simd>(simd: S, input: Tap, [low, high]: [f32; 2], output: &mut Tick) {
    for part in 0..PARTS {
        store_part(input.part(simd, part).max(low).min(high), part, output);
    }
}
