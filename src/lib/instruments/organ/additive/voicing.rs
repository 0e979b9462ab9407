//! A voicing holds one pipe's numbers, read off its stop's curves, and computes the wave that they describe.

use super::source::Rank;
use crate::dsp::TICK;
use crate::dsp::harmonics::{self, HarmonicSweep, SEGMENT};
use crate::dsp::random::Random;
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::formats::aeolus::stop::{HARMONICS, HarmonicCurve, PipeCurve, SILENT_DB, Stop};
use crate::tuning::Tuning;

/// This is the highest frequency that sounds, as a share of the rate.
const HIGHEST: f64 = 0.45;
const QUIETEST_HARMONIC_DB: f32 = -80.0;
/// These are bounds on what a file may ask, far outside the editor's ranges.
const LOUDEST_DB: f32 = 40.0;
const LONGEST_SECONDS: f32 = 2.0;
const LOWEST_HZ: f64 = 4.0;
const WIDEST_RELEASE_CENTS: f32 = 100.0;

pub(super) struct Harmonic {
    /// The fundamental has the number 1.
    pub number: usize,
    /// This is the level as the stop has it, without volume and random spread.
    pub level_db: f32,
    pub amplitude: f32,
    pub attack_samples: f32,
    pub attack_peak: f32,
}

/// The bore says where a pipe's resonances lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bore {
    /// They lie at all its harmonics.
    Open,
    /// Those at the odd harmonics are the strong ones.
    Stopped,
    /// The pipe is twice as long as its pitch needs, so they also lie halfway between the harmonics.
    Overblown,
}

impl Bore {
    /// Returns the bore of the pipe at `place`. A stopped pipe shows by its weak second harmonic.
    fn of(stop: &Stop, place: f32) -> Self {
        const WEAKER_DB: f32 = 6.0;
        let level_db = |index| stop.harmonic(HarmonicCurve::LevelDb, index, place);
        if stop.value(PipeCurve::Overblown, place) >= 0.5 {
            Self::Overblown
        } else if level_db(1) + WEAKER_DB < level_db(2) {
            Self::Stopped
        } else {
            Self::Open
        }
    }
}

/// Chiff is the noise at the start of a pipe's speech.
pub(super) struct Chiff {
    pub rms: f32,
    pub hz: f64,
    pub samples: usize,
}

pub(super) struct Voicing {
    pub rate: f64,
    pub hz: f64,
    /// These are the harmonics that sound, from the lowest up.
    pub harmonics: Vec<Harmonic>,
    pub sweep: HarmonicSweep,
    pub release_ticks: u16,
    pub release_ratio: f64,
    /// Each tick, the pitch's wander moves this share of the way to a random value within half the depth.
    pub wander_speed: f32,
    pub wander_depth: f32,
    pub flutter_cents: f32,
    pub chiff: Chiff,
    pub wind_rms: f32,
    pub rattle_rms: f32,
    pub wind_response: f32,
    pub bore: Bore,
    pub random: Random,
}

impl Voicing {
    /// Voices one pipe. `pipe` counts among the pipes of `key`. Where a rank has none, the result is silent.
    pub fn new(rank: &Rank, key: u8, pipe: usize, tuning: &Tuning, rate: u32, seed: u64) -> Self {
        let stop = &rank.stop;
        let rate = f64::from(rate);
        let found = stop.pipes_at(key).get(pipe).copied().zip(tuning.frequency(key));
        let (place, nominal_hz) =
            found.map_or((0.0, rate), |(pipe, key_hz)| (pipe.place, key_hz * pipe.ratio));
        let mut random = Random::new(seed, rank.stream ^ (pipe as u64) << 8 ^ u64::from(key));
        let value = |curve| stop.value(curve, place);
        let samples = |seconds: f32| seconds.clamp(0.0, LONGEST_SECONDS) * rate as f32;
        let gain = |db: f32| db_to_gain(f64::from(db.clamp(-200.0, LOUDEST_DB))) as f32;

        let error_hz =
            f64::from(value(PipeCurve::OffsetHz)) + f64::from(value(PipeCurve::RandomHz) * random.bipolar());
        let hz = (nominal_hz + error_hz).clamp(LOWEST_HZ, rate);
        let volume_db = value(PipeCurve::VolumeDb);
        let mut harmonics = Vec::new();
        for index in 0..HARMONICS.min((HIGHEST * rate / hz) as usize) {
            let of = |curve| stop.harmonic(curve, index, place);
            let level_db = of(HarmonicCurve::LevelDb);
            let chance = random.bipolar();
            if level_db >= QUIETEST_HARMONIC_DB {
                harmonics.push(Harmonic {
                    number: index + 1,
                    level_db,
                    amplitude: gain(
                        volume_db + level_db + of(HarmonicCurve::SpreadDb).clamp(-100.0, 100.0) * chance,
                    ),
                    attack_samples: samples(of(HarmonicCurve::AttackSeconds)).max(1.0),
                    attack_peak: of(HarmonicCurve::AttackPeak).clamp(-20.0, 40.0),
                });
            }
        }
        let noise_rms = |curve| {
            if value(curve) > SILENT_DB && found.is_some() {
                gain(volume_db + value(curve)) / 2_f32.sqrt()
            } else {
                0.0
            }
        };
        let chiff = Chiff {
            rms: noise_rms(PipeCurve::ChiffDb),
            hz: hz * f64::from(value(PipeCurve::ChiffHarmonic)),
            samples: samples(value(PipeCurve::ChiffSeconds)) as usize,
        };
        let ratio = |curve, widest: f32| cents_to_ratio(f64::from(value(curve).clamp(-widest, widest)));
        let instability = f64::from(value(PipeCurve::Instability).clamp(0.0, 20.0));
        Self {
            rate,
            hz,
            harmonics,
            sweep: HarmonicSweep {
                start: 0.0,
                step: hz / rate,
                first_step: hz / rate * ratio(PipeCurve::GlideCents, 1200.0),
                glide_samples: f64::from(samples(value(PipeCurve::GlideSeconds)).round().max(1.0)),
            },
            release_ticks: (samples(value(PipeCurve::ReleaseSeconds)) / TICK as f32).ceil() as u16 + 1,
            release_ratio: ratio(PipeCurve::ReleaseCents, WIDEST_RELEASE_CENTS),
            wander_speed: (24.0 * instability / rate) as f32,
            wander_depth: (instability * rate / 960_000.0) as f32,
            flutter_cents: value(PipeCurve::FlutterCents).clamp(0.0, 20.0),
            chiff,
            rattle_rms: noise_rms(PipeCurve::RattleDb),
            wind_response: value(PipeCurve::WindResponse).clamp(0.0, 4.0),
            bore: Bore::of(stop, place),
            wind_rms: noise_rms(PipeCurve::WindDb),
            random,
        }
    }

    /// Returns the number of the highest harmonic whose level is at least `level_db`, or 1 if there is none.
    pub fn highest_above(&self, level_db: f32) -> usize {
        self.harmonics
            .iter()
            .rfind(|harmonic| harmonic.level_db >= level_db)
            .map_or(1, |harmonic| harmonic.number)
    }

    fn harmonic_count(&self) -> usize {
        self.harmonics.last().map_or(0, |highest| highest.number)
    }

    /// Returns how many samples pass until the pitch and every harmonic have settled, rounded up to whole ticks.
    pub fn attack_samples(&self) -> usize {
        let times = self.harmonics.iter().map(|harmonic| harmonic.attack_samples.round() as usize);
        let chiff = if self.chiff.rms > 0.0 { self.chiff.samples } else { 0 };
        times.fold(chiff.max(self.sweep.glide_samples as usize), usize::max).next_multiple_of(TICK)
    }

    /// Writes the attack to `output`, which must be [`attack_samples`](Self::attack_samples) long.
    pub fn write_attack(&self, output: &mut [f32]) {
        let count = self.harmonic_count();
        let rows = output.len() / SEGMENT + 1;
        let mut amplitudes = self.steady_amplitudes().repeat(rows);
        let mut shape = AttackShape::new(0.0);
        for harmonic in &self.harmonics {
            if shape.peak != harmonic.attack_peak {
                shape = AttackShape::new(harmonic.attack_peak);
            }
            let step = SEGMENT as f32 / harmonic.attack_samples;
            let mut share = 0.0;
            for row in amplitudes.chunks_exact_mut(count).take((1.0 / step).ceil() as usize) {
                row[harmonic.number - 1] = harmonic.amplitude * shape.gain(share);
                share += step;
            }
        }
        harmonics::synthesize(self.sweep, &amplitudes, count, output);
    }

    /// Writes the steady wave, from `start` turns after the attack's end, at `step` turns a sample.
    pub fn write_steady(&self, start: f64, step: f64, output: &mut [f32]) {
        let sweep = HarmonicSweep::steady(self.sweep.phase_at(self.attack_samples() as f64) + start, step);
        harmonics::synthesize(sweep, &self.steady_amplitudes(), self.harmonic_count(), output);
    }

    /// Returns the amplitude of each harmonic from the fundamental up to the highest that sounds.
    pub fn steady_amplitudes(&self) -> Vec<f32> {
        let mut amplitudes = vec![0.0; self.harmonic_count()];
        self.harmonics.iter().for_each(|harmonic| amplitudes[harmonic.number - 1] = harmonic.amplitude);
        amplitudes
    }
}

/// The level of a harmonic during its attack is a ramp, plus the swing of a damped spring that gives the overshoot.
struct AttackShape {
    peak: f32,
    knots: [f32; Self::PIECES + 1],
}

impl AttackShape {
    const PIECES: usize = 24;

    fn new(peak: f32) -> Self {
        let mut place = 0.0;
        let mut speed = 0.6 + 0.11 * peak.max(0.0);
        let knots = std::array::from_fn(|_| {
            let knot = place;
            speed += 0.05 * (1.0 - place - 1.5 * speed);
            place += 0.05 * peak * speed;
            knot
        });
        Self { peak, knots }
    }

    /// Returns the gain when `share` of the attack's time has passed, from 0 to 1.
    fn gain(&self, share: f32) -> f32 {
        let place = share * Self::PIECES as f32;
        let piece = (place as i32).clamp(0, Self::PIECES as i32 - 1);
        let from = self.knots[piece as usize];
        let to = self.knots[piece as usize + 1];
        share + (1.0 - share) * (from + (to - from) * (place - piece as f32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_attack_overshoots_as_in_aeolus() {
        for (peak, share, gain) in
            [(0.0, 0.375, 0.375), (-3.0, 0.25, -0.182), (6.0, 0.375, 1.870), (12.0, 0.875, 0.888)]
        {
            assert!((AttackShape::new(peak).gain(share) - gain).abs() < 2e-3, "peak {peak}");
        }
    }
}
