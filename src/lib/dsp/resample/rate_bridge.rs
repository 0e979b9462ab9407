//! A rate bridge runs a process that is defined at one sample rate inside a stream at another.

use std::f64::consts::{PI, TAU};

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::dsp::mix::{LANES, load, vectors};
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};

const PHASES: usize = 64;

/// This windowed-sinc converter takes and gives whole ticks, and never allocates.
struct Converter {
    from: usize,
    to: usize,
    taps: usize,
    /// There are `PHASES + 1` kernels, each `taps` long.
    kernels: Vec<f32>,
    /// This input has not been used up yet. It never grows past its first capacity.
    waiting: Vec<f32>,
    /// The next output lies this far past the first waiting sample, in units of `1 / to`.
    remainder: usize,
}

impl Converter {
    fn new(from: u32, to: u32) -> Self {
        let from = from as usize;
        let to = to as usize;
        let band = (to as f64 / from as f64).min(1.0);
        let taps = ((24.0 / band) as usize).next_multiple_of(LANES);
        let row = |phase: usize| {
            let weight = |tap: usize| {
                let distance = (tap + 1) as f64 - (taps / 2) as f64 - phase as f64 / PHASES as f64;
                let angle = PI * band * distance;
                let turn = TAU * distance / taps as f64;
                let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
                sinc * (0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos())
            };
            let weights: Vec<f64> = (0..taps).map(weight).collect();
            let sum: f64 = weights.iter().sum();
            weights.into_iter().map(move |weight| (weight / sum) as f32)
        };
        let waiting = Vec::with_capacity(taps + TICK * (from.div_ceil(to) + 4));
        Self { from, to, taps, kernels: (0..=PHASES).flat_map(row).collect(), waiting, remainder: 0 }
    }

    fn restart(&mut self, silence: usize) {
        self.waiting.clear();
        self.waiting.resize(silence, 0.0);
        self.remainder = 0;
    }

    fn has_a_tick(&self) -> bool {
        (self.remainder + (TICK - 1) * self.from) / self.to + self.taps <= self.waiting.len()
    }

    fn pull(&mut self, output: &mut Tick) {
        vectorized!(simd => self.pull_with(simd, output));
    }

    #[inline(always)]
    fn pull_with<S: Simd>(&mut self, simd: S, output: &mut Tick) {
        let whole_step = self.from / self.to;
        let step_remainder = self.from % self.to;
        let mut start = 0;
        let phases_a_unit = PHASES as f32 / self.to as f32;
        for sample in output {
            let place = self.remainder as i32 as f32 * phases_a_unit;
            let phase = (place as i32).min(PHASES as i32 - 1);
            let (early, late) =
                self.kernels[phase as usize * self.taps..][..2 * self.taps].split_at(self.taps);
            let window = &self.waiting[start..][..self.taps];
            let mut sum = f32x16::splat(simd, 0.0);
            for ((samples, early), late) in vectors(window).iter().zip(vectors(early)).zip(vectors(late)) {
                let early = load(simd, early);
                sum = (load(simd, late) - early)
                    .mul_add(place - phase as f32, early)
                    .mul_add(load(simd, samples), sum);
            }
            *sample = sum.reduce_sum();
            self.remainder += step_remainder;
            let carry = usize::from(self.remainder >= self.to);
            self.remainder -= carry * self.to;
            start += whole_step + carry;
        }
        self.waiting.drain(..start);
    }
}

/// A bridge delays the stream by a tick of the inner rate and the two converters' half lengths.
pub(crate) struct RateBridge {
    inward: Converter,
    outward: Converter,
}

impl RateBridge {
    pub fn new(outer_rate: u32, inner_rate: u32) -> Self {
        let mut bridge = Self {
            inward: Converter::new(outer_rate, inner_rate),
            outward: Converter::new(inner_rate, outer_rate),
        };
        bridge.clear();
        bridge
    }

    pub fn clear(&mut self) {
        self.inward.restart(self.inward.taps);
        // Up to a tick waits on the way in; this silence stands in for it on the way out.
        self.outward.restart(self.outward.taps + TICK);
    }

    /// Processes one tick of the outer rate. `inner` works in place on each tick of the inner rate that has come due.
    pub fn process(&mut self, samples: &mut Tick, mut inner: impl FnMut(&mut Tick)) {
        self.inward.waiting.extend_from_slice(samples);
        while self.inward.has_a_tick() {
            self.inward.pull(samples);
            inner(samples);
            self.outward.waiting.extend_from_slice(samples);
        }
        self.outward.pull(samples);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_crosses_the_bridge_unchanged_and_its_queues_never_grow() {
        for rate in [8_000, 11_025, 44_100, 47_999, 96_000, 384_000] {
            let mut bridge = RateBridge::new(rate, 48_000);
            let capacities =
                |bridge: &RateBridge| [&bridge.inward, &bridge.outward].map(|way| way.waiting.capacity());
            let before = capacities(&bridge);
            let step = TAU * 1000.0 / f64::from(rate);
            for tick in 0..300 {
                let mut samples =
                    std::array::from_fn(|index| (step * (tick * TICK + index) as f64).sin() as f32);
                bridge.process(&mut samples, |_| {});
                for three in samples.windows(3).filter(|_| tick > 30) {
                    let quadrature = (three[2] - three[0]) / (2.0 * step.sin() as f32);
                    assert!((three[1].hypot(quadrature) - 1.0).abs() < 5e-3, "{rate}");
                }
            }
            assert_eq!(capacities(&bridge), before);
        }
    }
}
