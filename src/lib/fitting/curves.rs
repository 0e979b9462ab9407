//! This file turns the measures of single pipes into a stop's curves, and tests those on pipes that they have not seen.
//!
//! Each pipe and each place in a room has its own scatter, so a curve follows the trend of the neighbouring keys.

use super::mean;
use super::spectrum::Harmonics;
use super::speech::{self, Speech};
use crate::formats::aeolus::stop::{
    Curve, HARMONICS, HarmonicCurve, POINT_SPACING, POINTS, PipeCurve, SILENT_DB, Stop,
};

/// A trend is taken over a Gaussian of this many semitones.
const WIDTH: f64 = 4.5;
/// An error counts the harmonics above this level, relative to their whole pipe.
const COUNTED_DB: f64 = -40.0;
/// A harmonic below this level is left out of the stop, and is measured as being at it.
const FAINTEST_DB: f64 = -70.0;

pub(super) struct MeasuredPipe {
    pub key: f64,
    hz: f64,
    /// This is the amplitude of a sine with the power of all the harmonics. The other levels are relative to it.
    volume_db: f64,
    levels_db: Vec<f64>,
    noise_db: f64,
    speech: Speech,
}

fn to_db(power: f64) -> f64 {
    10.0 * power.max(1e-20).log10()
}

impl MeasuredPipe {
    pub fn new(key: f64, harmonics: &Harmonics, speech: Speech) -> Self {
        let total: f64 = harmonics.powers.iter().sum();
        Self {
            key,
            hz: harmonics.hz,
            volume_db: to_db(2.0 * total),
            levels_db: harmonics
                .powers
                .iter()
                .take(HARMONICS)
                .map(|power| to_db(power / total).max(FAINTEST_DB))
                .collect(),
            noise_db: to_db(harmonics.noise_power / total),
            speech,
        }
    }

    /// Returns the mean error of `levels_db` as this pipe's harmonics. `levels_db` takes the index of a harmonic.
    fn error_db(&self, levels_db: impl Fn(usize) -> Option<f64>) -> f64 {
        let counted = self.levels_db.iter().enumerate().filter(|(_, own)| **own > COUNTED_DB);
        mean(counted.filter_map(|(index, own)| Some((own - levels_db(index)?).abs())))
    }
}

/// A trend weighs the pipes around one key.
struct Trend<'a> {
    /// Each pipe has its distance from the key in widths, and its weight.
    pipes: Vec<(&'a MeasuredPipe, f64, f64)>,
}

impl<'a> Trend<'a> {
    /// Takes the trend of `pipes`, which are in the order of their keys. Beyond them it is followed for one point.
    fn at(pipes: &[&'a MeasuredPipe], key: f64) -> Self {
        let reach = f64::from(POINT_SPACING);
        let key = key.clamp(pipes[0].key - reach, pipes[pipes.len() - 1].key + reach);
        // Between pipes that lie far apart, the Gaussian must still reach two.
        let mut distances: Vec<f64> = pipes.iter().map(|pipe| (pipe.key - key).abs()).collect();
        distances.sort_by(f64::total_cmp);
        let width = WIDTH.max(distances.get(1).map_or(0.0, |second| second / 2.0));
        let weighed = |pipe: &&'a MeasuredPipe| {
            let distance = (pipe.key - key) / width;
            (*pipe, distance, (-0.5 * distance * distance).exp())
        };
        Self { pipes: pipes.iter().map(weighed).filter(|(.., weight)| *weight > 1e-3).collect() }
    }

    /// Returns where a straight line through the pipes' values meets the key, if any pipe near it has a value.
    /// Each value comes with how far it is trusted.
    fn of_trusted(&self, value: impl Fn(&MeasuredPipe) -> Option<(f64, f64)>) -> Option<f64> {
        /// This keeps the line level where the pipes are too few or too close together to tilt it.
        const STIFFNESS: f64 = 0.6;
        let [mut weights, mut x, mut y, mut xx, mut xy] = [0.0; 5];
        for &(pipe, distance, weight) in &self.pipes {
            let Some((value, trust)) = value(pipe) else { continue };
            let weight = weight * trust;
            weights += weight;
            x += weight * distance;
            y += weight * value;
            xx += weight * distance * distance;
            xy += weight * distance * value;
        }
        let [x, y, xx, xy] = [x, y, xx, xy].map(|sum| sum / weights);
        (weights > 0.0).then(|| y - x * (xy - x * y) / (xx - x * x + STIFFNESS))
    }

    fn of(&self, value: impl Fn(&MeasuredPipe) -> f64) -> f64 {
        self.of_trusted(|pipe| Some((value(pipe), 1.0))).unwrap_or(0.0)
    }

    /// Returns the level of a harmonic. A room can cancel one deeply but cannot add much, so the louder are trusted more.
    fn level_db(&self, index: usize) -> Option<f64> {
        let trusted = |&level: &f64| (level, (level - FAINTEST_DB + 1.0).powi(2));
        self.of_trusted(|pipe| pipe.levels_db.get(index).map(trusted)).map(|level| level.min(0.0))
    }
}

/// Returns the trend at each point of a stop's curves.
fn trends<'a>(pipes: &[&'a MeasuredPipe], first_key: u8) -> [Trend<'a>; POINTS] {
    std::array::from_fn(|point| {
        Trend::at(pipes, f64::from(first_key) + (point * usize::from(POINT_SPACING)) as f64)
    })
}

/// Makes a curve from a value at each point, rounded to so many decimals.
fn curve(trends: &[Trend<'_>; POINTS], decimals: i32, value: impl Fn(&Trend<'_>) -> f64) -> Curve {
    let scale = 10_f64.powi(decimals);
    // Adding 0 turns -0 into 0.
    Curve {
        placed: (1 << POINTS) - 1,
        values: trends.each_ref().map(|trend| ((value(trend) * scale).round() / scale + 0.0) as f32),
    }
}

fn level_curve(trends: &[Trend<'_>; POINTS], index: usize) -> Curve {
    let mut curve = curve(trends, 1, |trend| trend.level_db(index).unwrap_or(FAINTEST_DB).max(FAINTEST_DB));
    // A harmonic falls silent only between two points that both lack it, so that it does not fall too steeply.
    let is_faint = curve.values.map(|level| f64::from(level) < FAINTEST_DB + 1.0);
    for point in
        (0..POINTS).filter(|point| !is_faint[point.saturating_sub(1)..POINTS.min(point + 2)].contains(&false))
    {
        curve.values[point] = SILENT_DB;
    }
    curve
}

/// Returns the mean error on each pipe of a stop that is fitted without it, and that of the nearest other pipe.
pub(super) fn errors_db(pipes: &[MeasuredPipe], first_key: u8) -> (f64, f64) {
    let all: Vec<_> = pipes.iter().collect();
    let errors = pipes.iter().enumerate().map(|(index, pipe)| {
        let others = [&all[..index], &all[index + 1..]].concat();
        let trends = trends(&others, first_key);
        let place = (pipe.key - f64::from(first_key)) as f32;
        let fitted = pipe.error_db(|harmonic| Some(level_curve(&trends, harmonic).at(place).into()));
        let distance = |other: &&MeasuredPipe| (other.key - pipe.key).abs();
        let least = others.iter().map(distance).fold(f64::INFINITY, f64::min);
        let nearest = others.iter().filter(|other| distance(other) == least);
        (fitted, mean(nearest.map(|other| pipe.error_db(|harmonic| other.levels_db.get(harmonic).copied()))))
    });
    let (fitted, neighbours): (Vec<f64>, Vec<f64>) = errors.unzip();
    (mean(fitted.into_iter()), mean(neighbours.into_iter()))
}

/// Fills in the curves of `stop`. If the pipes' level is not known, the stop gets that of a principal.
pub(super) fn fit(pipes: &[MeasuredPipe], is_level_known: bool, mut stop: Stop) -> Stop {
    /// A stop that is played alone sounds this much below its volume.
    const PLAYED_DB: f64 = -13.6;
    const PRINCIPAL_DB: f64 = -21.0;
    /// These are estimates, not measurements. A stop's wind and its chiff lie about so far above the noise between
    /// the harmonics, and its attack is so much longer than its rise in a room.
    const WIND_DB: f64 = 14.0;
    const CHIFF_DB: f64 = 10.0;
    const ATTACK_TO_RISE: f64 = 1.3;
    const ATTACK_SECONDS: [f64; 2] = [0.008, 0.5];

    stop.is_natural = true;
    let trends = trends(&pipes.iter().collect::<Vec<_>>(), stop.first_key);
    let gain_db = if is_level_known {
        -PLAYED_DB
    } else {
        PRINCIPAL_DB - mean(pipes.iter().map(|pipe| pipe.volume_db))
    };
    // What a recording in a room cannot show gets the value of a principal, which is `at_middle_c` there.
    let by_size = |decimals, at_middle_c: f64, exponent: f64| {
        curve(&trends, decimals, |trend| {
            at_middle_c * (exponent * trend.of(|pipe| (pipe.hz / 261.6).ln())).exp()
        })
    };
    let pipe_curves = [
        (PipeCurve::VolumeDb, curve(&trends, 1, |trend| trend.of(|pipe| pipe.volume_db) + gain_db)),
        (
            PipeCurve::WindDb,
            curve(&trends, 0, |trend| (trend.of(|pipe| pipe.noise_db) + WIND_DB).clamp(-60.0, -24.0)),
        ),
        (
            PipeCurve::ChiffDb,
            curve(&trends, 0, |trend| {
                (trend.of(|pipe| to_db(pipe.speech.chiff_share)) + CHIFF_DB).clamp(-45.0, -12.0)
            }),
        ),
        (PipeCurve::ChiffSeconds, by_size(3, 0.072, -0.5)),
        (PipeCurve::ReleaseSeconds, by_size(3, 0.04, -0.5)),
        (PipeCurve::FlutterCents, by_size(2, 1.0, -0.5)),
        (PipeCurve::RandomHz, by_size(2, 0.2, 0.8)),
        (PipeCurve::Instability, Curve::flat(0.8)),
    ];
    pipe_curves.into_iter().for_each(|(name, curve)| stop.pipe[name as usize] = curve);
    for index in 0..HARMONICS {
        let rise = |pipe: &MeasuredPipe| {
            (ATTACK_TO_RISE * pipe.speech.rise_seconds[index.min(speech::HARMONICS - 1)])
                .max(ATTACK_SECONDS[0])
                .ln()
        };
        let attack =
            curve(&trends, 3, |trend| trend.of(rise).exp().clamp(ATTACK_SECONDS[0], ATTACK_SECONDS[1]));
        stop.harmonics[HarmonicCurve::LevelDb as usize][index] = level_curve(&trends, index);
        stop.harmonics[HarmonicCurve::AttackSeconds as usize][index] = attack;
    }
    stop.with_marks_of_toml()
}
