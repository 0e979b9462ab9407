//! Flue pipes make noise: a chiff as they speak, and wind for as long as they sound.

use std::sync::{Arc, OnceLock};

use super::super::packed::Packed;
use super::super::voicing::Chiff;
use crate::dsp::TICK;
use crate::dsp::filter::biquad::Biquad;
use crate::dsp::random::Random;

/// Scales noise so that its level is `rms`.
fn normalize(samples: &mut [f32], rms: f32) {
    let power = samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32;
    let gain = rms / power.sqrt().max(1e-12);
    samples.iter_mut().for_each(|sample| *sample *= gain);
}

/// Adds a burst of noise around the chiff's pitch, which peaks early and is gone by its end.
pub(super) fn add_chiff(chiff: &Chiff, gain: f32, rate: f64, mut random: Random, attack: &mut [f32]) {
    let centre = chiff.hz / rate;
    let mut band = Biquad::band_pass(centre, 3.0);
    let mut top = Biquad::low_pass(4.0 * centre, 0.7);
    let mut burst: Vec<f32> = (0..chiff.samples).map(|_| top.next(band.next(random.bipolar()))).collect();
    normalize(&mut burst, chiff.rms * gain);
    for (index, (sample, noise)) in attack.iter_mut().zip(burst).enumerate() {
        let share = index as f32 / chiff.samples as f32;
        // 12.2 brings the envelope's top, at a fifth of the way, to 1.
        *sample += noise * 12.2 * share * (1.0 - share).powi(4);
    }
}

/// These are loops of wind noise at a level of 1. There is one for each half octave, which all pipes near it share.
pub(super) struct WindTables {
    rate: f64,
    bands: [OnceLock<Arc<Packed>>; Self::BANDS],
}

impl WindTables {
    const BANDS: usize = 9;
    const LOWEST_CENTRE_HZ: f64 = 300.0;
    /// A loop lasts this many ticks. That is two seconds at 48 kHz, too long for the ear to notice the repeat.
    const TICKS: usize = 1499;

    pub fn new(rate: u32) -> Self {
        Self { rate: rate.into(), bands: Default::default() }
    }

    /// Returns the loop for a pipe of `hz`. The wind's hiss is centred well above the pipe's pitch, and rises more
    /// slowly than it.
    pub fn for_pitch(&self, hz: f64) -> Arc<Packed> {
        let centre_hz = 1100.0 * (hz / 262.0).powf(0.6);
        let band =
            ((2.0 * (centre_hz / Self::LOWEST_CENTRE_HZ).log2()).round() as usize).min(Self::BANDS - 1);
        self.bands[band].get_or_init(|| Arc::new(self.build(band))).clone()
    }

    fn build(&self, band: usize) -> Packed {
        const SETTLING: usize = 4096;
        let centre = Self::LOWEST_CENTRE_HZ * (band as f64 / 2.0).exp2() / self.rate;
        let mut hump = Biquad::band_pass(centre, 0.8);
        let mut top = Biquad::low_pass(3.0 * centre, 0.6);
        let mut random = Random::new(0, band as u64);
        let mut samples: Vec<f32> = (0..Self::TICKS * TICK).map(|_| random.bipolar()).collect();
        // Run in on the loop's end, so that its start continues it.
        for &sample in &samples[samples.len() - SETTLING..] {
            top.next(hump.next(sample));
        }
        samples.iter_mut().for_each(|sample| *sample = top.next(hump.next(*sample)));
        normalize(&mut samples, 1.0);
        Packed::new(&samples)
    }
}
