//! A pipe's noise is turbulence as its own resonances colour it. Pipes of one pitch and shape share a short table of
//! it, which each reads from ever new places.

use std::collections::HashMap;
use std::f32::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

use super::super::packed::{Packed, PackedTick};
use super::super::voicing::Bore;
use crate::dsp::random::Random;

/// Pipes whose pitches round to the same step share their tables. A step is a quarter of a semitone.
const STEPS_AN_OCTAVE: f64 = 48.0;
const MIDDLE_C_HZ: f64 = 261.626;
/// A table lasts at least this long, and at least so many periods, so that it can resolve the resonances. Longer tables
/// would not stay in the cache.
const SHORTEST_SECONDS: f64 = 0.08;
const FEWEST_PERIODS: f64 = 16.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// This is the steady hiss of the jet.
    Wind,
    /// This is the ringing of the modes around a multiple of half the pitch, before the tone has locked them together.
    Chiff { half_harmonics: u8 },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    steps_above_middle_c: i32,
    bore: Bore,
    kind: Kind,
}

/// A shape holds what depends on the pitch in the spectrum of a noise.
#[derive(Clone, Copy)]
struct Shape {
    /// The wind falls away above this harmonic, and the chiff on both sides of it.
    harmonic: f32,
    /// The lowest resonances are about this wide, as a share of their distance.
    width: f32,
}

impl Key {
    fn hz(self) -> f64 {
        MIDDLE_C_HZ * (f64::from(self.steps_above_middle_c) / STEPS_AN_OCTAVE).exp2()
    }

    fn shape(self) -> Shape {
        let height = (self.hz() / MIDDLE_C_HZ) as f32;
        match self.kind {
            // In the ranks of GrandOrgue's demo set, the wind centres on the seventh harmonic in the bass and on the fourth in
            // the treble. It stirs each harmonic about as fast at any pitch, so a small pipe's resonances are the narrower.
            Kind::Wind => {
                Shape { harmonic: 8.5 * height.powf(-0.25), width: 0.02 / height.max(1.0).powf(0.7) }
            }
            Kind::Chiff { half_harmonics } => {
                Shape { harmonic: 0.5 * f32::from(half_harmonics), width: 0.05 }
            }
        }
    }

    /// Returns the power at `harmonic` times the pitch.
    fn power(self, harmonic: f32, shape: Shape) -> f32 {
        /// The modes of an open tube lie ever sharper of the harmonics, since its end correction shrinks with pitch.
        const STRETCH: f32 = 0.001;
        /// Until the jet has pulled them into tune, the modes are this much sharper still, which is 25 cents.
        const UNLOCKED: f32 = 1.0146;
        /// A stopped pipe's even modes keep this share of their power.
        const EVEN_MODES: f32 = 0.2;
        let ratio = harmonic / shape.harmonic;
        let (slope, sharpness) = match self.kind {
            Kind::Wind => (1.0 / (1.0 + ratio * ratio).powi(2), 1.0),
            Kind::Chiff { .. } => (1.0 / (1.0 + (ratio - 1.0 / ratio).powi(2)).powi(3), UNLOCKED),
        };
        let mode = harmonic / (sharpness + STRETCH * harmonic);
        let (mode, weight) = match self.bore {
            Bore::Open => (mode, 1.0),
            Bore::Stopped => (mode, EVEN_MODES + (1.0 - EVEN_MODES) * (0.5 * PI * mode).sin().powi(2)),
            Bore::Overblown => (2.0 * mode, 1.0),
        };
        // The resonances widen with pitch, and at last merge. No mode lies below the first.
        let width = shape.width * (1.0 + 0.4 * mode);
        let distance = if mode < 0.5 { 1.0 / PI } else { (PI * mode).sin() / PI };
        let resonance = 1.0 / (width * width + distance * distance);
        slope * weight * resonance * resonance.sqrt().sqrt() * (mode * mode).min(1.0)
    }
}

/// A table is a loop of noise. Its length in ticks is a power of two.
pub(super) type Table = Arc<[PackedTick]>;

pub(super) struct NoiseTables {
    rate: f64,
    tables: Mutex<HashMap<Key, (Table, f32)>>,
    planner: Mutex<RealFftPlanner<f32>>,
}

impl NoiseTables {
    pub fn new(rate: u32) -> Self {
        Self { rate: rate.into(), tables: Mutex::default(), planner: Mutex::new(RealFftPlanner::new()) }
    }

    /// Returns a table, with the gain that brings its integers to a level of 1.
    pub fn get(&self, hz: f64, bore: Bore, kind: Kind) -> (Table, f32) {
        let steps_above_middle_c = ((hz / MIDDLE_C_HZ).log2() * STEPS_AN_OCTAVE).round() as i32;
        let key = Key { steps_above_middle_c, bore, kind };
        let tables = || self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = tables().get(&key) {
            return known.clone();
        }
        // Two threads may build the same table at once, and get the same samples.
        let table = self.build(key);
        tables().entry(key).or_insert(table).clone()
    }

    fn build(&self, key: Key) -> (Table, f32) {
        /// Above this many times the harmonic of its shape, the noise is too faint to compute.
        const WIND_REACH: f32 = 12.0;
        const CHIFF_REACH: f32 = 5.0;
        let shape = key.shape();
        let reach = if key.kind == Kind::Wind { WIND_REACH } else { CHIFF_REACH };
        let length =
            ((SHORTEST_SECONDS.max(FEWEST_PERIODS / key.hz()) * self.rate) as usize).next_power_of_two();
        let transform = self.planner.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_inverse(length);
        let harmonics_a_bin = (self.rate / (length as f64 * key.hz())) as f32;
        let bins = ((reach * shape.harmonic / harmonics_a_bin) as usize).min(length / 2);
        let mut random = Random::new(0, key.steps_above_middle_c as u64);
        let mut spectrum = transform.make_input_vec();
        let mut total = 0.0;
        for (bin, value) in spectrum.iter_mut().enumerate().take(bins).skip(1) {
            let power = key.power(bin as f32 * harmonics_a_bin, shape);
            let phase = Complex::new(random.bipolar(), random.bipolar());
            *value = phase * (power / phase.norm_sqr().max(1e-12)).sqrt();
            total += 2.0 * power;
        }
        let mut samples = transform.make_output_vec();
        transform.process(&mut spectrum, &mut samples).expect("the first and last bins are real");
        let Packed { ticks, scale } = Packed::new(&samples);
        (ticks.into(), scale / f32::sqrt(total).max(1e-12))
    }
}
