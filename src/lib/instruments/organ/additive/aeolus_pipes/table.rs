//! A table holds one pipe's samples, laid out so that playing reads them in order and never gathers.

use std::sync::Arc;

use super::super::packed::Packed;
use super::super::settings::Sound;
use super::super::voicing::Voicing;
use super::noise::{self, WindTables};
use crate::dsp::TICK;
use crate::dsp::harmonics::SEGMENT;

use crate::dsp::units::cents_to_ratio;

/// This many samples are kept before and after a loop. That is more than any detuning moves a reader within a tick.
pub(super) const MARGIN: usize = 8;

/// A loop holds the steady wave at several phases between samples, with one row for each.
///
/// A voice reads two neighbouring rows and blends them; its pitch is bent by drifting from row to row.
pub(super) struct Loop {
    pub rows: Vec<f32>,
    pub row_length: usize,
    /// The number of rows is 2 to this power.
    pub row_bits: u32,
    /// This is the length in samples, which is a whole number of periods.
    pub length: usize,
    /// The true pitch is reached by reading this much faster than one sample a frame.
    pub tuning: f32,
}

impl Loop {
    fn new(voicing: &Voicing, is_bent: bool) -> Self {
        let period = voicing.rate / voicing.hz;
        let (periods, length) = shortest_loop(period);
        let step = periods / length as f64;
        // Blending dulls a harmonic by up to 0.7 dB at 8 rows a period. Under a tremulant that loss
        // comes and goes fast enough to be heard as roughness, so the rows lie closer.
        let rows_a_period = if is_bent { 24.0 } else { 8.0 };
        let rows_wanted = voicing.highest_above(-40.0) as f64 * step * rows_a_period;
        let row_bits = rows_wanted.log2().ceil().clamp(0.0, 3.0) as u32;
        let row_length = (length + TICK + 2 * MARGIN).next_multiple_of(SEGMENT);
        let mut rows = vec![0.0; row_length << row_bits];
        for (row, samples) in rows.chunks_exact_mut(row_length).enumerate() {
            voicing.write_steady(
                (row as f64 / f64::from(1 << row_bits) - MARGIN as f64) * step,
                step,
                samples,
            );
        }
        Self { rows, row_length, row_bits, length, tuning: (1.0 / (step * period) - 1.0) as f32 }
    }
}

/// Returns the periods and the samples of the shortest loop that will do. Short loops stay in the cache, and what
/// they miss of the pitch is made up while playing.
fn shortest_loop(period: f64) -> (f64, usize) {
    const CLOSE_ENOUGH: f64 = 4e-4;
    let mut periods = ((TICK + MARGIN) as f64 / period).ceil();
    while ((periods * period).round() / (periods * period) - 1.0).abs() > CLOSE_ENOUGH {
        periods += 1.0;
    }
    (periods, (periods * period).round() as usize)
}

#[derive(Clone, Copy)]
pub(super) struct Release {
    pub ticks: u32,
    /// The gain is multiplied by this each tick, and runs straight to 0 over the last `taper_ticks`.
    pub fall: f32,
    pub taper_ticks: u32,
    pub detune: f32,
}

pub(super) struct Table {
    pub attack: Arc<Packed>,
    pub steady: Loop,
    pub release: Release,
    pub wander_speed: f32,
    pub wander_depth: f32,
    pub flutter: f32,
    /// This is a loop of noise, with the gain for its integers.
    pub wind: Option<(Arc<Packed>, f32)>,
}

impl Table {
    pub fn new(voicing: &Voicing, sound: &Sound, is_bent: bool, wind: &WindTables) -> Self {
        let mut attack = vec![0.0; voicing.attack_samples()];
        voicing.write_attack(&mut attack);
        if voicing.chiff.rms > 0.0 {
            noise::add_chiff(&voicing.chiff, sound.noise_gain, voicing.rate, voicing.random, &mut attack);
        }
        let to_minus_20_db = u32::from(voicing.release_ticks);
        let (ticks, taper_ticks) =
            if sound.smooth_release { (to_minus_20_db * 7 / 4, to_minus_20_db) } else { (to_minus_20_db, 1) };
        let wind_rms = voicing.wind_rms * sound.noise_gain;
        Self {
            attack: Arc::new(Packed::new(&attack)),
            steady: Loop::new(voicing, is_bent),
            release: Release {
                ticks,
                fall: 0.1_f32.powf(1.0 / to_minus_20_db as f32),
                taper_ticks,
                detune: (voicing.release_ratio - 1.0) as f32,
            },
            wander_speed: voicing.wander_speed,
            wander_depth: voicing.wander_depth,
            flutter: (cents_to_ratio(voicing.flutter_cents.into()) - 1.0) as f32,
            wind: (wind_rms > 0.0).then(|| wind.for_pitch(voicing.hz)).map(|noise| {
                let gain = wind_rms * noise.scale;
                (noise, gain)
            }),
        }
    }
}
