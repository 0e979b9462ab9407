//! This file gathers the notes of several parts into the chords that they were struck as.

use super::notes::{PartNote, ROLLED_CHORD_SECONDS};
use super::parts::TrackPart;

/// An earlier note that ends within this time after a chord begins is only lingering.
const LINGERING_SECONDS: f64 = 0.3;

/// This is a note with its place among the parts.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub part: usize,
    pub index: usize,
    pub note: PartNote,
}

impl Found {
    /// Returns the time until which an earlier note must last to sound together with this one.
    pub fn heard_at(&self) -> f64 {
        self.note.start + LINGERING_SECONDS.min(0.6 * (self.note.end - self.note.start))
    }
}

/// Returns the notes of `parts` in the order of their starts, without the parts that `left_out` marks.
pub(super) fn notes_in_order(parts: &[TrackPart], left_out: &[bool]) -> Vec<Found> {
    let mut notes = Vec::new();
    for (part, own) in parts.iter().enumerate().filter(|(part, _)| !left_out[*part]) {
        notes.extend(own.notes.iter().enumerate().map(|(index, &note)| Found { part, index, note }));
    }
    notes.sort_by(|a, b| a.note.start.total_cmp(&b.note.start));
    notes
}

/// Cuts notes, which are sorted by their starts, into chords.
pub(super) fn chords(notes: &[Found]) -> impl Iterator<Item = &[Found]> {
    let mut rest = notes;
    std::iter::from_fn(move || {
        let first = rest.first()?.note;
        // In a quick run the next note starts as this one ends, while the notes of a rolled chord overlap.
        let window = ROLLED_CHORD_SECONDS.min(0.8 * (first.end - first.start)).max(0.02);
        let (chord, later) =
            rest.split_at(rest.iter().take_while(|found| found.note.start <= first.start + window).count());
        rest = later;
        Some(chord)
    })
}

/// This follows until when each key sounds.
pub(super) struct HeldKeys([f64; 128]);

impl HeldKeys {
    pub fn new() -> Self {
        Self([f64::NEG_INFINITY; 128])
    }

    /// Returns one bit for each key that still sounds after `moment`.
    pub fn after(&self, moment: f64) -> u128 {
        (0..128).filter(|&key| self.0[key] > moment).fold(0, |keys, key| keys | 1 << key)
    }

    /// Adds the notes of a chord, and returns one bit for each of their keys.
    pub fn strike(&mut self, chord: &[Found]) -> u128 {
        for Found { note, .. } in chord {
            let until = &mut self.0[usize::from(note.key)];
            *until = until.max(note.end);
        }
        chord.iter().fold(0, |keys, found| keys | 1 << found.note.key)
    }
}
