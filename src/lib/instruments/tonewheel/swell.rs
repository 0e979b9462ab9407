//! The organ's output level follows the swell pedal, and falls as more keys load the generator.

use std::f64::consts::TAU;

use super::percussion::Percussion;
use crate::dsp::fader::Fader;
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::simd::vectorized;
use crate::dsp::units::db_to_gain;
use crate::dsp::{TICK, Tick};
use crate::formats::setbfree::{Property, Values};

const FULL_GAIN: f64 = 0.07;
const SMOOTHING_HZ: f64 = 25.0;
/// With `swell.tone`, the closed pedal loses this much above and below the crossover.
const CLOSED_DB: [f64; 2] = [-34.0, -20.0];
const CROSSOVER_HZ: f64 = 150.0;

fn robbing_db(keys: usize) -> f64 {
    const FEW: [f64; 11] = [0.0, 0.0, -1.16, -2.03, -2.5, -3.0, -3.52, -4.08, -4.68, -5.0, -5.0];
    FEW.get(keys).copied().unwrap_or_else(|| -5.0 - 4.0 * (keys - 11) as f64 / 116.0)
}

pub(super) struct Swell {
    /// These are the gain of the whole signal, and the further gain of its bass.
    wanted: [f32; 2],
    smoothed: Option<[f32; 2]>,
    eagerness: f32,
    faders: [Fader; 2],
    bass: Option<OnePole>,
    keys: usize,
    robbing: f32,
    /// The loss glides in these steps, for as long as the contacts take.
    robbing_step: f32,
    robbing_ticks_left: usize,
    contact_ticks: usize,
}

impl Swell {
    pub fn new(values: &Values, rate: u32, contact_ticks: usize) -> Self {
        Self {
            wanted: [0.0; 2],
            smoothed: None,
            eagerness: (1.0 - (-TAU * SMOOTHING_HZ * TICK as f64 / f64::from(rate)).exp()) as f32,
            faders: Default::default(),
            bass: values.is_on(Property::SwellTone).then(|| OnePole::with_cutoff(CROSSOVER_HZ, rate.into())),
            keys: 0,
            robbing: 1.0,
            robbing_step: 0.0,
            robbing_ticks_left: 0,
            contact_ticks,
        }
    }

    pub fn adjust(&mut self, values: &Values) {
        let pedal = values[Property::Swell];
        let [treble, bass] = match self.bass {
            Some(_) => CLOSED_DB.map(|db| db_to_gain(db * (1.0 - pedal))),
            None => [pedal; 2],
        };
        self.wanted =
            [treble, bass - treble].map(|gain| (FULL_GAIN * gain) as f32 * Percussion::organ_scale(values));
    }

    pub fn press(&mut self, keys: usize) {
        if std::mem::replace(&mut self.keys, keys) != keys {
            self.robbing_step =
                (db_to_gain(robbing_db(keys)) as f32 - self.robbing) / self.contact_ticks as f32;
            self.robbing_ticks_left = self.contact_ticks;
        }
    }

    /// Applies the level to a tick. It overwrites `input`, which must be all 0 unless it `is_sounding`.
    pub fn process(&mut self, input: &mut Tick, is_sounding: bool, output: &mut Tick) {
        if self.robbing_ticks_left > 0 {
            self.robbing += self.robbing_step;
            self.robbing_ticks_left -= 1;
        }
        let smoothed = self.smoothed.get_or_insert(self.wanted);
        for (gain, wanted) in smoothed.iter_mut().zip(self.wanted) {
            *gain = if (wanted - *gain).abs() < 1e-7 {
                wanted
            } else {
                *gain + self.eagerness * (wanted - *gain)
            };
        }
        let whole = self.faders[0].move_to(smoothed[0] * self.robbing);
        if is_sounding {
            whole.write(input, output)
        } else {
            output.fill(0.0)
        }
        if let Some(bass) = &mut self.bass {
            vectorized!(simd => bass.process(simd, input));
            self.faders[1].move_to(smoothed[1] * self.robbing).add(input, output);
        }
    }
}
