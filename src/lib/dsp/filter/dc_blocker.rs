//! This stereo filter takes the offset out of a signal, as a coupling capacitor does.

use fearless_simd::prelude::*;

use super::one_pole::OnePole;
use crate::dsp::mix::TickSum;
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};

/// This costs the lowest C of a piano 0.7 dB, and still follows an offset that dies with its note.
const CUTOFF_HZ: f64 = 14.0;
/// An offset below this is dropped, so that silence comes out as zeros.
const FAINTEST: f32 = 1e-8;

pub(crate) struct DcBlocker {
    /// These follow the offset of each side.
    followers: [OnePole; 2],
    /// This share of the offset is taken out. It is below 1 only in a fade, and then falls by `fade_step` each tick.
    share: f32,
    fade_step: f32,
    is_fading: bool,
}

impl DcBlocker {
    pub fn new(rate: u32, fade_seconds: f32) -> Self {
        Self {
            followers: std::array::from_fn(|_| OnePole::with_cutoff(CUTOFF_HZ, rate.into())),
            share: 1.0,
            fade_step: TICK as f32 / (fade_seconds * rate as f32),
            is_fading: false,
        }
    }

    /// Forgets the offset while the signal fades out. Its opposite would otherwise outlast the signal.
    pub fn fade_out(&mut self) {
        self.is_fading = true;
    }

    pub fn process(&mut self, sides: [&mut Tick; 2]) {
        vectorized!(simd => self.process_with(simd, sides));
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, sides: [&mut Tick; 2]) {
        let from = self.share;
        let to = if self.is_fading { (from - self.fade_step).max(0.0) } else { 1.0 };
        for (follower, samples) in self.followers.iter_mut().zip(sides) {
            let mut sum = TickSum::of(simd, samples);
            follower.filtered(sum).store(samples);
            sum.add_ramped(samples, -from, (from - to) / TICK as f32);
            sum.store(samples);
            if to == 0.0 || follower.last().abs() < FAINTEST {
                follower.reset();
            }
        }
        self.is_fading &= to > 0.0;
        self.share = if self.is_fading { to } else { 1.0 };
    }
}
