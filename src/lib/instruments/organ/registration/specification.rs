//! A specification is the list of a keyboard's speaking stops, as an organist reads it. Each stop is known first by
//! what its pipes do, and then by its label.

use super::family::{self, Family};
use super::length::{self, is_same};
use crate::instruments::organ::layout::{Layout, Stop};
use crate::text;

/// This is one stop of a specification. A stop that is divided into bass and treble stands once.
pub(super) struct Entry {
    /// A divided stop has two knobs.
    pub knobs: Vec<usize>,
    pub family: Family,
    pub feet: f64,
    /// Bit n is set if key n has a pipe.
    pub keys: u128,
    /// The stop plays in another key than the rest of its keyboard.
    pub transposes: bool,
}

/// Returns the speaking stops that `keyboard` plays with no coupler drawn.
pub(super) fn of(layout: &Layout, keyboard: usize) -> Vec<Entry> {
    let stops: Vec<&Stop> = layout.own_stops(keyboard).collect();
    // On a harpsichord, dying away tells nothing about a stop.
    let all_die_away =
        layout.playable().flat_map(|(index, _)| layout.own_stops(index)).all(|it| it.pipes.die_away);
    // A file may number all of a keyboard's pipes from another note.
    let is_usual = |shift: i32| stops.iter().all(|stop| stop.pipes.shift == shift);
    // Pipes beyond the player's keys serve only the octave couplers.
    let compass = Some(layout.keyboards[keyboard].compass).filter(|&keys| keys != 0).unwrap_or(u128::MAX);
    let mut entries: Vec<Entry> = Vec::new();
    for stop in &stops {
        let label = &layout.knobs[stop.knob].label;
        let feet = length::feet(label, stop.pipes.feet.first().copied().unwrap_or(length::UNISON));
        let family = match family::family(label) {
            _ if stop.pipes.die_away && !all_die_away => Family::Toy,
            Family::Toy if all_die_away => Family::Unknown,
            Family::Unknown => family_by_pitch(feet, &stop.pipes.feet),
            named => named,
        };
        let is_shifted = changes_key(stop.pipes.shift) && !is_usual(stop.pipes.shift);
        let transposes = is_shifted || family::names_transposition(label);
        let entry = Entry { knobs: vec![stop.knob], family, feet, keys: stop.keys() & compass, transposes };
        let likeness = |other: &Entry| {
            let other = &layout.knobs[other.knobs[0]].label;
            strsim::normalized_damerau_levenshtein(&text::fold(label), &text::fold(other))
        };
        let halves = entries.iter_mut().filter(|other| other.is_other_half_of(&entry));
        match halves.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(half) => {
                half.knobs.push(stop.knob);
                half.keys |= entry.keys;
            }
            None => entries.push(entry),
        }
    }
    entries
}

impl Entry {
    /// Returns the pitch, which a mixture and a compound stop such as the Cornet do not have.
    pub fn single_feet(&self) -> Option<f64> {
        let is_compound = self.family.is_mixture() || self.family == Family::Tierce && !is_tierce(self.feet);
        (!is_compound).then_some(self.feet)
    }
    fn is_other_half_of(&self, other: &Self) -> bool {
        let adjoins = (self.keys << 1 | self.keys >> 1) & other.keys != 0 && self.keys & other.keys == 0;
        let is_alike = (self.family, self.transposes) == (other.family, other.transposes)
            && (self.family.is_mixture() || is_same(self.feet, other.feet));
        self.knobs.len() == 1 && adjoins && is_alike
    }
}

/// Returns whether pipes that lie `semitones` from their keys sound in another key. Octaves do not, and neither do the
/// quints and tierces that a unit organ borrows from its other ranks.
fn changes_key(semitones: i32) -> bool {
    semitones.abs() < 12 && ![0, 7].contains(&semitones.rem_euclid(12))
}

/// Returns whether the length is that of a tierce or a seventh, in any octave.
fn is_tierce(feet: f64) -> bool {
    [8.0 / 5.0, 8.0 / 7.0].iter().any(|own: &f64| is_same(feet / own, (feet / own).log2().round().exp2()))
}

/// Tells the family of a stop whose label does not. `pitches` are all the lengths that its pipes stand for, so ranks
/// that are one pipe heard from several places count once.
fn family_by_pitch(feet: f64, pitches: &[f64]) -> Family {
    if is_tierce(feet) || pitches.iter().any(|&feet| is_tierce(feet)) {
        Family::Tierce
    } else if pitches.len() > 1 && pitches.iter().any(|&feet| feet < 4.0) {
        Family::Mixture
    } else {
        Family::Unknown
    }
}
