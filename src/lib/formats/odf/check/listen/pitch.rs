//! This file finds pipes, ranks and releases that sound at the wrong pitch.
//!
//! A pipe's partials are reckoned in cents from its key and folded into one octave. All pipes of a rank then show the
//! same profile, whatever their breaks, and a wrong sample shows that profile shifted. A wrong octave is looked for
//! apart from that.

use super::measure::Tone;
use super::{Fault, Heard, median};
use crate::dsp::units::ratio_to_cents;
use crate::formats::odf::diagnostic::Code;
use crate::formats::odf::model::Rank;
use crate::tuning::CONCERT_PITCH_HZ;

const OCTAVE: f64 = 1200.0;
const STEP_CENTS: f64 = 5.0;
const STEPS: usize = (OCTAVE / STEP_CENTS) as usize;
/// A partial counts for its neighbourhood of this many cents, less and less. In meantone, a key lies up to 27 cents
/// from the mean of all twelve.
const SPREAD_CENTS: f64 = 45.0;
/// A pipe that fits its rank when it is shifted by at most this much is in tune.
const TOLERANCE_CENTS: f64 = 25.0;
/// A pipe is wrong if it fits less than this share as well where it is as it does somewhere else.
const MISFIT: f64 = 0.5;
/// A rank that lies this far from its organ's pitch is wrong. A celeste lies within about 20 cents.
const RANK_LIMIT_CENTS: f64 = 65.0;

/// A profile holds a strength for each step of the octave.
struct Profile([f64; STEPS]);

/// This is a partial as its place in cents and its weight.
type Line = (f64, f64);

/// Returns the distance from the nearest whole number of octaves.
fn folded(cents: f64) -> f64 {
    cents - OCTAVE * (cents / OCTAVE).round()
}

pub(super) fn spell(cents: f64) -> String {
    format!("{:.0} cents {}", cents.abs(), if cents > 0.0 { "above" } else { "below" })
}

fn lines(tone: &Tone, zero_cents: f64) -> Vec<Line> {
    tone.partials.iter().map(|it| (ratio_to_cents(it.hz / CONCERT_PITCH_HZ) - zero_cents, it.share)).collect()
}

impl Heard<'_> {
    /// Returns the pipe's partials once its tuning is applied, in cents above the 8' pitch of its key.
    fn lines(&self) -> Vec<Line> {
        lines(self.tone, 100.0 * f64::from(self.note - 69) - self.pipe.voicing.tuning_cents)
    }
}

impl Profile {
    /// Makes a profile of weighted partials. It is flattened, since the room decides which partial is the strongest.
    fn of(lines: impl Iterator<Item = Line>) -> Self {
        let mut steps = [0.0; STEPS];
        let reach = (SPREAD_CENTS / STEP_CENTS) as isize;
        for (cents, weight) in lines {
            let nearest = (cents / STEP_CENTS).round() as isize;
            for step in nearest - reach..=nearest + reach {
                let nearness = (1.0 - (step as f64 * STEP_CENTS - cents).abs() / SPREAD_CENTS).max(0.0);
                steps[step.rem_euclid(STEPS as isize) as usize] += weight * nearness;
            }
        }
        Self(steps.map(f64::sqrt))
    }

    /// Returns how well the partials fit once they are lowered by `cents`.
    fn fit(&self, lines: &[Line], cents: f64) -> f64 {
        let strength = |place: f64| {
            self.0[((place - cents) / STEP_CENTS).round().rem_euclid(STEPS as f64) as usize % STEPS]
        };
        lines.iter().map(|&(place, weight)| weight.sqrt() * strength(place)).sum()
    }

    /// Returns the shift at which the partials fit best, and how well they do.
    fn best_shift(&self, lines: &[Line], reach_cents: f64) -> (f64, f64) {
        let reach = (reach_cents / STEP_CENTS) as i32;
        let fits =
            (-reach..=reach).map(|step| f64::from(step) * STEP_CENTS).map(|it| (it, self.fit(lines, it)));
        fits.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// Returns how far the partials lie from the profile, if they do not fit it within `tolerance_cents`.
    fn distance(&self, lines: &[Line], tolerance_cents: f64) -> Option<f64> {
        let (cents, best) = self.best_shift(lines, OCTAVE / 2.0);
        (self.best_shift(lines, tolerance_cents).1 < MISFIT * best).then_some(cents)
    }
}

/// Returns how far a release sounds from the tone that it follows, if it is another note.
pub(super) fn distance_cents(release: &Tone, held: &Tone) -> Option<f64> {
    /// A partial is placed well enough if it lies this many times the resolution above 0 Hz.
    const FEWEST_PERIODS: f64 = 12.0;
    let is_clear =
        release.is_pitched && release.partials.first()?.hz > FEWEST_PERIODS * release.resolution_hz;
    let profile = Profile::of(lines(held, 0.0).into_iter());
    profile.distance(&lines(release, 0.0), TOLERANCE_CENTS).filter(|_| is_clear && held.is_pitched)
}

pub(super) fn faults_of_pipes<'a>(pipes: &[Heard<'a>]) -> Vec<Fault<'a>> {
    /// A pipe this many keys away counts half as much as the next one.
    const HALVING_KEYS: f64 = 6.0;
    let all: Vec<Vec<Line>> = pipes.iter().map(Heard::lines).collect();
    let wrong = |(index, pipe): (usize, &Heard<'a>)| {
        let has_other_file = |&(other, _): &(usize, _)| pipes[other].file().path != pipe.file().path;
        let others = all.iter().enumerate().filter(has_other_file).flat_map(|(other, lines)| {
            let nearness = 1.0 / (1.0 + other.abs_diff(index) as f64 / HALVING_KEYS);
            lines.iter().map(move |&(cents, weight)| (cents, weight * nearness))
        });
        let cents = Profile::of(others)
            .distance(&all[index], TOLERANCE_CENTS)
            .or_else(|| wrong_octave(&all, index))?;
        let text =
            format!("sounds {} the pitch that its neighbours give for key {}", spell(cents), pipe.note);
        pipe.tone.is_pitched.then_some((pipe.file(), Code::WrongPitch, text))
    };
    pipes.iter().enumerate().filter_map(wrong).collect()
}

/// Returns how far a pipe lies from its neighbours if that is an octave.
///
/// A pipe an octave too high lacks the odd harmonics of their fundamental, and one too low has odd harmonics of the
/// octave below. The neighbours on both sides must agree, since a mixture breaks back by an octave on purpose.
fn wrong_octave(all: &[Vec<Line>], index: usize) -> Option<f64> {
    const ODD_HARMONICS_CENTS: [f64; 3] = [0.0, 1902.0, 2786.0];
    /// Odd harmonics with this share of the power are surely there, and with `ABSENT` surely not.
    const PRESENT: f64 = 0.1;
    const ABSENT: f64 = 0.002;
    let (below, above) = (&all[index.saturating_sub(2)..index], &all[index + 1..all.len().min(index + 3)]);
    let others = || below.iter().chain(above);
    let strong = |lines: &Vec<Line>| lines.iter().filter(|it| it.1 > PRESENT).map(|it| it.0).reduce(f64::min);
    let fundamental =
        others().filter_map(strong).reduce(f64::min).filter(|_| !below.is_empty() && !above.is_empty())?;
    let odd_share = |lines: &[Line], fundamental: f64| {
        let is_odd =
            |cents: f64| ODD_HARMONICS_CENTS.iter().any(|it| (cents - fundamental - it).abs() < SPREAD_CENTS);
        lines.iter().filter(|it| is_odd(it.0)).map(|it| it.1).sum::<f64>()
    };
    let lower = fundamental - OCTAVE;
    if odd_share(&all[index], lower) > PRESENT && others().all(|it| odd_share(it, lower) < ABSENT) {
        return Some(-OCTAVE);
    }
    let lacks_them = odd_share(&all[index], fundamental) < ABSENT
        && odd_share(&all[index], fundamental + OCTAVE) > PRESENT;
    (lacks_them && others().all(|it| odd_share(it, fundamental) > PRESENT)).then_some(OCTAVE)
}

/// Finds the ranks that lie a semitone or more from the pitch of the others, as when all their files are misnamed.
///
/// A rank's pitch is that of its strongest partials, which may be the key's own note, its fifth or its third.
pub(super) fn faults_of_ranks<'a>(ranks: &[(&Rank, Vec<Heard<'a>>)]) -> Vec<Fault<'a>> {
    const FEWEST_RANKS: usize = 3;
    const USUAL_CENTS: [f64; 4] = [0.0, 702.0, 386.0, 969.0];
    let strongest = |pipes: &[Heard<'_>]| {
        let profile = Profile::of(pipes.iter().flat_map(Heard::lines));
        -profile.best_shift(&[(0.0, 1.0)], OCTAVE / 2.0).0
    };
    let pitches: Vec<f64> = ranks.iter().map(|(_, pipes)| strongest(pipes)).collect();
    let is_near = |a: f64, b: f64| folded(a - b).abs() < RANK_LIMIT_CENTS;
    let agreeing =
        |own: f64| pitches.iter().filter(move |&&it| is_near(it, own)).map(move |it| own + folded(it - own));
    let commonest = pitches.iter().copied().max_by_key(|&own| agreeing(own).count());
    let organ =
        commonest.filter(|&own| agreeing(own).count() >= FEWEST_RANKS).and_then(|own| median(agreeing(own)));
    let wrong = |((rank, pipes), pitch): (&(&Rank, Vec<Heard<'a>>), &f64)| {
        let cents = folded(pitch - organ?);
        let stated = ratio_to_cents(f64::from(rank.harmonic_number) / 8.0);
        let is_right = USUAL_CENTS.iter().chain([&stated]).any(|&it| is_near(cents, it));
        let text =
            format!("and all of the rank '{}' sound {} the other ranks", rank.name.trim(), spell(cents));
        (!is_right && !pipes[0].pipe.voicing.is_percussive).then(|| (pipes[0].file(), Code::WrongPitch, text))
    };
    ranks.iter().zip(&pitches).filter_map(wrong).collect()
}
