//! A pipe holds what never changes while it plays: its wave, its place, and how it speaks.

use std::sync::Arc;

use super::super::settings::Sound;
use super::super::voicing::{Harmonic, Voicing};
use super::super::wiring::PipeSite;
use super::SIDES;
use super::noise::{Kind, NoiseTables, Table};
use super::supply::LARGE_DRAW;
use crate::dsp::TICK;
use crate::dsp::harmonics::{self, HarmonicSweep, SEGMENT};
use crate::dsp::random::Random;
use crate::dsp::units::{cents_to_ratio, db_to_gain};

/// This many samples are kept before and after a period. That is more than any detuning moves a reader within a tick.
pub(super) const MARGIN: usize = 8;
/// The jet starts a pipe as if it already had this share of its tone. From there the tone grows exponentially.
pub(super) const SEED: f32 = 0.03;
/// A tone that grows from [`SEED`] reaches nine tenths after this many time constants.
const TIME_CONSTANTS_OF_ATTACK: f32 = 5.6;

/// A wave holds one period and a tick more, at several phases between samples, with one row for each.
///
/// A voice blends two rows, so any pitch is read without gathering samples.
pub(super) struct Wave {
    /// The rows of the steady tone come first. The rows of the lead follow, which is what each harmonic has more or
    /// less than its share while the tone grows.
    pub samples: Arc<[f32]>,
    pub rows: usize,
    pub row_length: usize,
    /// The period is in samples.
    pub period: f64,
}

impl Wave {
    /// Computes the wave. One side reads it `delay` samples ahead of the other.
    fn new(voicing: &Voicing, leads: &[f32], delay: usize) -> Self {
        let period = voicing.rate / voicing.hz;
        let rows = rows_needed(voicing);
        let row_length = (period.ceil() as usize + TICK + 2 * MARGIN + delay).next_multiple_of(SEGMENT);
        let tone = voicing.steady_amplitudes();
        let mut lead = tone.clone();
        for (harmonic, share) in voicing.harmonics.iter().zip(leads) {
            lead[harmonic.number - 1] *= share;
        }
        let mut samples = vec![0.0; 2 * rows * row_length];
        for (index, row) in samples.chunks_exact_mut(row_length).enumerate() {
            let amplitudes = if index < rows { &tone } else { &lead };
            let sweep = HarmonicSweep::steady((index % rows) as f64 / (rows as f64 * period), 1.0 / period);
            harmonics::synthesize(sweep, amplitudes, amplitudes.len(), row);
        }
        Self { samples: samples.into(), rows, row_length, period }
    }
}

/// Returns the fewest rows at which the error of blending two stays 60 dB under the tone. It is a power of two.
fn rows_needed(voicing: &Voicing) -> usize {
    const ERROR: f64 = 1e-3;
    const MAX_ROWS: usize = 16;
    let mut power = 0.0;
    let mut error_power = 0.0;
    for harmonic in &voicing.harmonics {
        let angle = std::f64::consts::TAU * harmonic.number as f64 * voicing.hz / voicing.rate;
        power += f64::from(harmonic.amplitude).powi(2);
        // Halfway between two samples, a straight line misses a sine by this much.
        error_power += (f64::from(harmonic.amplitude) * angle * angle / 8.0).powi(2);
    }
    let rows = ((error_power / power.max(1e-30)).sqrt() / ERROR).sqrt().ceil() as usize;
    rows.next_power_of_two().min(MAX_ROWS)
}

/// A place gives the gain of the left and the right channel, and how many samples ahead each reads the wave.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub gains: [f32; SIDES],
    pub ahead: [usize; SIDES],
}

impl Place {
    /// Places a pipe as two spaced microphones hear it. `side` runs from -1 at the left to 1 at the right.
    fn new(side: f64, voicing: &Voicing) -> Self {
        const WIDEST_DB: f64 = 5.0;
        const WIDEST_SECONDS: f64 = 0.0009;
        let ratio = db_to_gain(WIDEST_DB * side);
        let left = 1.0 / ratio.hypot(1.0);
        // Beyond a quarter of a period, the fundamental would begin to cancel in a mono mix.
        let seconds = (WIDEST_SECONDS * side.abs()).min(0.25 / voicing.hz);
        let delay = (seconds * voicing.rate) as usize;
        Self {
            gains: [left as f32, (left * ratio) as f32],
            ahead: if side < 0.0 { [delay, 0] } else { [0, delay] },
        }
    }
}

/// This is a table of noise, with the left and right gains for its integers.
#[derive(Clone)]
pub(super) struct Noise {
    pub table: Table,
    pub gains: [f32; SIDES],
}

pub(super) struct Pipe {
    pub wave: Wave,
    pub place: Place,
    pub delay_ticks: u8,
    /// The pipe draws this much wind, on the scale of [`LARGE_DRAW`].
    pub draw: u32,
    /// The tone grows by this share each tick at first, and keeps the share `fall` each tick once the wind is gone.
    pub growth: f32,
    pub fall: f32,
    /// These are detunings as shares of the pitch. The first loses the share `glide_step` each tick.
    pub glide: f32,
    pub glide_step: f32,
    pub release_detune: f32,
    pub wander_speed: f32,
    pub wander_depth: f32,
    pub flutter: f32,
    pub wind_response: f32,
    pub wind: Option<Noise>,
    /// The modes ring with the share `chiff` of their gains as the pipe speaks, and with `rattle` as it stops.
    pub modes: Option<Noise>,
    pub chiff: f32,
    pub rattle: f32,
    pub chiff_ticks: f32,
}

impl Pipe {
    pub fn new(voicing: &Voicing, site: &PipeSite, sound: &Sound, noise: &NoiseTables) -> Self {
        /// From the quickest pipe to the slowest, speech differs by a factor of two.
        const SPEECH_OCTAVES: f32 = 0.5;
        const CHIFF_SPREAD_DB: f64 = 3.0;
        /// A valve opens at most this long after its key.
        const LONGEST_DELAY_SECONDS: f64 = 0.008;
        let mut random = voicing.random;
        let attack_samples = common_attack_samples(voicing);
        let leads: Vec<f32> =
            voicing.harmonics.iter().map(|own| lead(own, attack_samples, &mut random)).collect();
        let slowness = (SPEECH_OCTAVES * random.bipolar()).exp2();
        let ticks = |samples: f32| (samples / TICK as f32).max(1.0);
        let place = Place::new(site.side * sound.sections[site.section].width, voicing);
        let table_of = |kind, rms: f32| {
            let (table, scale) =
                (rms * sound.noise_gain > 0.0).then(|| noise.get(voicing.hz, voicing.bore, kind))?;
            Some(Noise { gains: place.gains.map(|gain| gain * scale * rms * sound.noise_gain), table })
        };
        let chiff = &voicing.chiff;
        let modes_rms = chiff.rms.max(voicing.rattle_rms);
        let half_harmonics = (2.0 * chiff.hz / voicing.hz).round().clamp(1.0, 128.0) as u8;
        let chiff_gain = db_to_gain(CHIFF_SPREAD_DB * f64::from(random.bipolar())) as f32;
        Self {
            wave: Wave::new(voicing, &leads, place.ahead[0] + place.ahead[1]),
            place,
            delay_ticks: site.delay_ticks.min((LONGEST_DELAY_SECONDS * voicing.rate / TICK as f64) as u8),
            draw: draw(voicing),
            growth: (TIME_CONSTANTS_OF_ATTACK / ticks(attack_samples * slowness)).exp_m1(),
            fall: 0.1_f32.powf(1.0 / f32::from(voicing.release_ticks)),
            glide: (voicing.sweep.first_step / voicing.sweep.step - 1.0) as f32,
            glide_step: 1.0 - 0.1_f32.powf(1.0 / ticks(voicing.sweep.glide_samples as f32 * slowness)),
            release_detune: (voicing.release_ratio - 1.0) as f32,
            wander_speed: voicing.wander_speed,
            wander_depth: voicing.wander_depth,
            flutter: (cents_to_ratio(voicing.flutter_cents.into()) - 1.0) as f32,
            wind_response: voicing.wind_response,
            wind: table_of(Kind::Wind, voicing.wind_rms),
            modes: table_of(Kind::Chiff { half_harmonics }, modes_rms),
            chiff: chiff_gain * chiff.rms / modes_rms.max(f32::MIN_POSITIVE),
            rattle: voicing.rattle_rms / modes_rms.max(f32::MIN_POSITIVE),
            chiff_ticks: ticks(chiff.samples as f32 * slowness),
        }
    }
}

/// Returns the attack's length for the whole tone. A harmonic can lead that by much but lag it only by little, so it
/// is near that of the slowest strong harmonic.
fn common_attack_samples(voicing: &Voicing) -> f32 {
    const STRONG_SHARE: f32 = 0.2;
    const LONGEST_LAG: f32 = 1.15;
    let strongest = voicing.harmonics.iter().map(|own| own.amplitude).fold(0.0, f32::max);
    let strong = voicing.harmonics.iter().filter(|own| own.amplitude >= STRONG_SHARE * strongest);
    strong.map(|own| own.attack_samples).fold(1.0, f32::max) / LONGEST_LAG
}

/// Returns a harmonic's lead. While the tone has the share `t` of its level, the harmonic has `t + lead * t * (1 - t)`.
///
/// The lead is such that the harmonic reaches half its level at its own time, and it grows with the overshoot.
fn lead(harmonic: &Harmonic, common_samples: f32, random: &mut Random) -> f32 {
    const SPREAD: f32 = 0.3;
    const LARGEST: f32 = 12.0;
    // The odds of a growing tone are `(t + SEED) / (1 - t)`. They grow exponentially from `SEED`, and are near 1 at half.
    let odds =
        SEED * ((1.0 + 2.0 * SEED) / SEED).powf((harmonic.attack_samples / common_samples).clamp(0.1, 2.0));
    let tone = (odds - SEED) / (1.0 + odds);
    let lead = (0.5 / tone - 1.0) / (1.0 - tone) + 0.5 * harmonic.attack_peak;
    (lead * (1.0 + SPREAD * random.bipolar())).clamp(-0.8, LARGEST)
}

/// Returns the wind that a pipe draws, which grows with its loudness and its size.
fn draw(voicing: &Voicing) -> u32 {
    /// The Principal's middle C has this amplitude and pitch, and takes this share of a large draw.
    const AMPLITUDE: f32 = 0.1;
    const HZ: f32 = 262.0;
    const SHARE: f32 = 0.04;
    let amplitude = voicing.harmonics.iter().map(|own| own.amplitude.powi(2)).sum::<f32>().sqrt();
    (LARGE_DRAW * (SHARE * amplitude / AMPLITUDE * (HZ / voicing.hz as f32).sqrt()).min(1.0)) as u32
}
