//! This file finds a hymn's bass by pitch and time alone, so that it does not matter how the file lays out its voices.

use super::chords::{self, Found, HeldKeys};
use super::parts::TrackPart;

/// A bass rarely goes above this key, which is the D over middle C.
const HIGHEST_KEY: u8 = 62;
/// With fewer than three voices, only a note up to this key is a bass. Above it, the upper voices sing alone.
const HIGHEST_KEY_OF_TWO_VOICES: u8 = 57;
/// A sung bass lies around key 49. Octaves whose lower notes lie below this on average were doubled downwards.
const DOUBLED_DOWN_BELOW_KEY: f64 = 43.0;
/// This is the lowest key of a pedalboard.
const LOWEST_KEY: u8 = 36;

/// This says what a note has to do with the bass line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BassRole {
    Above,
    /// The note is in the line, and must end by this time, when the next one begins.
    Line {
        until: f64,
    },
    /// The note only doubles one of the line in unison or at the octave, which the pedal's stops do anyway.
    Doubling,
}

/// This is the bass line of a piece, with the measures of its texture that finding the line gives.
pub(crate) struct Bass {
    /// This holds a role for each note of each part.
    pub roles: Vec<Vec<BassRole>>,
    /// The line has this many notes.
    pub length: usize,
    /// In this share of all onsets, at least three voices start together.
    pub chord_share: f64,
    /// While anything sounds, there are this many onsets a second, and this many different keys sound at each.
    pub onsets_a_second: f64,
    pub voices: f64,
}

impl Bass {
    /// Finds the bass of `parts`. Those that `doublings` marks play no part in it.
    pub fn find(parts: &[TrackPart], doublings: &[bool]) -> Self {
        let notes = chords::notes_in_order(parts, doublings);
        let mean_keys: Vec<f64> = parts.iter().map(TrackPart::mean_key).collect();

        let mut held_keys = HeldKeys::new();
        let mut lowest_notes = Vec::new();
        let mut onsets = 0;
        let mut full_chords = 0;
        let mut voices = 0;
        let mut sounding_seconds = 0.0;
        let mut silent_from = 0.0_f64;
        for chord in chords::chords(&notes) {
            // Where two voices meet on one key, the note belongs to the lower part.
            let order = |a: &&Found, b: &&Found| {
                a.note.key.cmp(&b.note.key).then(mean_keys[a.part].total_cmp(&mean_keys[b.part]))
            };
            let Some(&lowest) = chord.iter().min_by(order) else { continue };
            let held = held_keys.after(lowest.heard_at());
            let struck = held_keys.strike(chord);
            let sounding = (held | struck).count_ones();
            let highest = if sounding >= 3 { HIGHEST_KEY } else { HIGHEST_KEY_OF_TWO_VOICES };
            if held.trailing_zeros() > u32::from(lowest.note.key) && lowest.note.key <= highest {
                lowest_notes.push((lowest, chord));
            }
            for Found { note, .. } in chord {
                sounding_seconds += (note.end - silent_from.max(note.start)).max(0.0);
                silent_from = silent_from.max(note.end);
            }
            onsets += 1;
            full_chords += usize::from(struck.count_ones() >= 3);
            voices += sounding;
        }

        let mut bass = Self {
            roles: parts.iter().map(|part| vec![BassRole::Above; part.notes.len()]).collect(),
            length: lowest_notes.len(),
            chord_share: full_chords as f64 / f64::from(onsets.max(1)),
            onsets_a_second: f64::from(onsets) / f64::max(sounding_seconds, 0.1),
            voices: f64::from(voices) / f64::from(onsets.max(1)),
        };
        bass.give_roles(&lowest_notes);
        bass
    }

    /// Makes one line of the lowest notes of the chords. Of a bass in octaves it takes the note that a singer would.
    fn give_roles(&mut self, lowest_notes: &[(Found, &[Found])]) {
        /// A bass is played in octaves if this share of its notes has its octave. A tenor gives it about a quarter.
        const OCTAVES_SHARE: f64 = 0.75;
        let octave_of = |(lowest, chord): &(Found, &[Found])| {
            chord.iter().copied().find(|found| found.note.key == lowest.note.key + 12)
        };
        let count = lowest_notes.len() as f64;
        let is_in_octaves = lowest_notes.iter().filter_map(octave_of).count() as f64 > OCTAVES_SHARE * count;
        let mean_key = lowest_notes.iter().map(|(lowest, _)| f64::from(lowest.note.key)).sum::<f64>() / count;
        let takes_upper = is_in_octaves && mean_key < DOUBLED_DOWN_BELOW_KEY;

        let mut until = f64::INFINITY;
        for entry @ &(lowest, chord) in lowest_notes.iter().rev() {
            let upper = octave_of(entry).filter(|_| takes_upper || lowest.note.key < LOWEST_KEY);
            let line = upper.unwrap_or(lowest);
            // The lowest key adds nothing to the line, however often its part has it, unless it is the line itself.
            for found in
                chord.iter().filter(|found| found.part == lowest.part && found.note.key == lowest.note.key)
            {
                self.roles[found.part][found.index] = BassRole::Doubling;
            }
            self.roles[line.part][line.index] = BassRole::Line { until };
            until = line.note.start;
        }
    }

    /// Returns how many notes of a part are in the line.
    pub fn notes_in(&self, part: usize) -> usize {
        self.roles[part].iter().filter(|role| matches!(role, BassRole::Line { .. })).count()
    }
}
