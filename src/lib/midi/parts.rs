//! This file splits a piece into its parts, and finds which of them an organist would play with the feet.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::notes::{self, PartNote};
use super::{Channels, DRUM_CHANNEL, Message, Piece, PieceEvent};
use crate::text;

/// This key is the top of the largest pedalboard.
const HIGHEST_PEDAL_KEY: u8 = 67;
/// Onsets this close are one chord, even in a file played by hand.
const CHORD_SECONDS: f64 = 0.03;

/// A part holds the notes of one track on one channel.
#[derive(Clone, Debug)]
pub(crate) struct TrackPart {
    pub track: u16,
    pub channel: u8,
    /// This is the track's name in lower case, without accents.
    pub name: String,
    /// This is the first General MIDI program of the part's channel.
    pub program: Option<u8>,
    /// The notes stand in order of their start, and there is at least one.
    pub notes: Vec<PartNote>,
}

impl TrackPart {
    pub fn mean_key(&self) -> f64 {
        self.notes.iter().map(|note| f64::from(note.key)).sum::<f64>() / self.notes.len() as f64
    }

    pub fn mean_seconds(&self) -> f64 {
        self.notes.iter().map(|note| note.end - note.start).sum::<f64>() / self.notes.len() as f64
    }

    /// Returns how many keys are down on average, while any is.
    pub fn polyphony(&self) -> f64 {
        let mut held = 0.0;
        let mut sounding = 0.0;
        let mut until = 0.0_f64;
        for note in &self.notes {
            held += note.end - note.start;
            sounding += (note.end - until.max(note.start)).max(0.0);
            until = until.max(note.end);
        }
        if sounding > 0.0 { held / sounding } else { 1.0 }
    }

    /// Returns whether the part plays one note at a time.
    pub fn is_single_line(&self) -> bool {
        self.polyphony() < 1.05
    }

    /// Returns whether a word of the part's name begins with one of `stems`.
    pub fn is_named(&self, stems: &[&str]) -> bool {
        let mut words = self.name.split(|c: char| !c.is_ascii_alphabetic());
        words.any(|word| stems.iter().any(|stem| word == *stem || stem.len() > 3 && word.starts_with(stem)))
    }

    pub fn is_named_pedal(&self) -> bool {
        let spelled_out = ["pedal", "pedaal", "pedel"].iter().any(|word| self.name.contains(word));
        (spelled_out || self.is_named(&["ped", "pd", "feet"])) && !self.is_named(&["steel", "harp"])
    }

    pub fn is_named_manual(&self) -> bool {
        self.is_named(&[
            "lh", "rh", "left", "right", "manual", "manuaal", "link", "recht", "gauche", "droite", "piano",
        ])
    }

    fn share(&self, holds: impl Fn(&PartNote) -> bool) -> f64 {
        self.notes.iter().filter(|note| holds(note)).count() as f64 / self.notes.len() as f64
    }

    /// Returns whether feet could play the part: it is low and one line, or two lines in the range of a double pedal.
    fn suits_feet(&self) -> bool {
        let max_voices = if self.mean_key() < 49.0 { 2.05 } else { 1.3 };
        self.mean_key() < 55.0
            && self.share(|note| note.key > HIGHEST_PEDAL_KEY) < 0.02
            && self.polyphony() < max_voices
    }
}

/// This says how long a note is taken to last.
#[derive(Clone, Copy)]
pub(crate) enum NoteLengths {
    /// A note lasts from its note-on to its note-off, or else to the end of the piece.
    AsWritten,
    /// Pedals hold notes, and a note that lacks its note-off is given one.
    AsMeant,
}

/// Splits a piece into parts, muted ones included. It also returns a warning if any note was given a note-off.
///
/// General MIDI drums are left out, unless their channel is all that the instrument was given.
pub(crate) fn split(piece: &Piece, lengths: NoteLengths) -> (Vec<TrackPart>, Option<String>) {
    let mut parts = Vec::new();
    let mut warning = None;
    // Each port has its own pedals, programs and drum channels.
    for (own, unreleased) in piece.by_port().map(|port| split_port(&port, lengths)) {
        parts.extend(own);
        warning = warning.or(unreleased);
    }
    parts.sort_by_key(|part| (part.channel, part.track));
    (parts, warning)
}

fn split_port(piece: &Piece, lengths: NoteLengths) -> (Vec<TrackPart>, Option<String>) {
    let plays_drums = piece.channels.iter().count() == 1;
    let drums = match lengths {
        NoteLengths::AsWritten => Channels::of([DRUM_CHANNEL]),
        NoteLengths::AsMeant => piece.drum_channels(),
    };
    let is_played = |event: &&PieceEvent| {
        event.message.channel().is_some_and(|channel| {
            piece.channels.contains(channel) && (plays_drums || !drums.contains(channel))
        })
    };
    let mut events: Vec<_> =
        piece.events.iter().chain(&piece.shape.muted_events).filter(is_played).copied().collect();
    events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let mut programs = [None; 16];
    for event in events.iter().rev() {
        if let Message::Program { channel, number } = event.message {
            programs[usize::from(channel)] = Some(number);
        }
    }
    let mut played = Piece { events, seconds: piece.seconds, ..Piece::from_messages("", []) };
    let (played, warning) = match lengths {
        NoteLengths::AsWritten => {
            use super::controller::{SOSTENUTO, SUSTAIN};
            played.events.retain(|event| {
                !matches!(event.message, Message::Controller { number: SUSTAIN | SOSTENUTO, .. })
            });
            (std::borrow::Cow::Owned(played), None)
        }
        NoteLengths::AsMeant => played.with_every_note_released(),
    };
    let mut parts: BTreeMap<(u8, u16), Vec<PartNote>> = BTreeMap::new();
    for placed in notes::sounding_notes(&played.events, played.seconds) {
        parts.entry((placed.channel, placed.track)).or_default().push(placed.note);
    }
    let part = |((channel, track), notes): ((u8, u16), _)| {
        // The only track of a file is named for the piece, not for a part.
        let name = if piece.tracks.len() > 1 { piece.tracks[usize::from(track)].name.as_str() } else { "" };
        let words: Vec<String> = name.split_whitespace().map(text::fold).collect();
        TrackPart { track, channel, name: words.join(" "), program: programs[usize::from(channel)], notes }
    };
    (parts.into_iter().map(part).collect(), warning)
}

/// Returns, for each part, the first part that plays the same line in any octave. That is the part itself, unless it
/// is a doubling.
///
/// Files imitate stops by copying a line to another channel with another General MIDI program.
pub(crate) fn lines(parts: &[TrackPart]) -> Vec<usize> {
    let fingerprint = |note: &PartNote| ((note.start / CHORD_SECONDS).round() as u64, note.key % 12);
    let mut by_size: Vec<usize> = (0..parts.len()).collect();
    by_size.sort_by_key(|&index| std::cmp::Reverse(parts[index].notes.len()));
    let mut originals: Vec<(usize, HashSet<(u64, u8)>)> = Vec::new();
    let mut lines: Vec<usize> = (0..parts.len()).collect();
    // Beyond this many parts the file is no keyboard piece, and comparing all pairs would take long.
    for index in by_size.into_iter().take(64) {
        let part = &parts[index];
        let copies = |(original, notes): &&(usize, HashSet<_>)| {
            // A bass line also shares its pitch classes with the chords above it.
            (part.polyphony() - parts[*original].polyphony()).abs() < 0.3
                && part.share(|note| notes.contains(&fingerprint(note))) > 0.95
        };
        match originals.iter().find(copies) {
            Some((original, _)) => lines[index] = *original,
            None => originals.push((index, part.notes.iter().map(fingerprint).collect())),
        }
    }
    lines
}

/// Returns, for each part, whether it adds no notes of its own. It then is a higher copy of one of the [`lines`], or
/// repeats other notes an octave up, as a score does to imitate a 4' stop.
pub(crate) fn doublings(parts: &[TrackPart], lines: &[usize]) -> Vec<bool> {
    let lowest_copies = lowest_copies(parts, lines);
    let place = |note: &PartNote, octaves_down: u8| {
        ((note.start / CHORD_SECONDS).round() as u64, note.key.wrapping_sub(12 * octaves_down))
    };
    let all: HashSet<_> = parts.iter().flat_map(|part| &part.notes).map(|note| place(note, 0)).collect();
    let is_doubling = |(index, part): (usize, &TrackPart)| {
        lowest_copies[lines[index]] != index || part.share(|note| all.contains(&place(note, 1))) > 0.95
    };
    parts.iter().enumerate().map(is_doubling).collect()
}

/// Returns, for each of the [`lines`], the part that plays it in the lowest octave.
fn lowest_copies(parts: &[TrackPart], lines: &[usize]) -> Vec<usize> {
    let mean_keys: Vec<f64> = parts.iter().map(TrackPart::mean_key).collect();
    let mut lowest: Vec<usize> = (0..parts.len()).collect();
    for (part, &line) in lines.iter().enumerate() {
        if mean_keys[part] < mean_keys[lowest[line]] {
            lowest[line] = part;
        }
    }
    lowest
}

/// Returns, for each part, whether it belongs on the pedals. Its name decides, or else its range and texture.
/// The parts that `left_out` marks do not count in finding the lowest line.
pub(crate) fn pedal_parts(parts: &[TrackPart], lines: &[usize], left_out: &[bool]) -> Vec<bool> {
    let named = |part: &TrackPart| part.is_named_pedal() && part.mean_key() < 62.0;
    let mut pedal: Vec<bool> = parts.iter().map(named).collect();
    if !pedal.contains(&true) && staves(parts) > 2 {
        let lowest = lowest_shares(parts, lines, left_out);
        for (index, part) in parts.iter().enumerate() {
            pedal[index] = lowest[lines[index]] > 0.7 && part.suits_feet() && !part.is_named_manual();
        }
        let hands: HashSet<usize> =
            (0..parts.len()).filter(|&index| !pedal[index]).map(|index| lines[index]).collect();
        if hands.len() < 2 {
            pedal.fill(false);
        }
    }
    let pedal_lines: HashSet<usize> =
        (0..parts.len()).filter(|&index| pedal[index]).map(|index| lines[index]).collect();
    for (index, part) in parts.iter().enumerate() {
        pedal[index] |= pedal_lines.contains(&lines[index]) && part.suits_feet() && !part.is_named_manual();
    }
    pedal
}

/// Counts the staves. LilyPond names a track `staff:voice`, so several parts may share one.
fn staves(parts: &[TrackPart]) -> usize {
    let named =
        parts.iter().map(|part| part.name.split_once(':').map(|(staff, _)| staff).filter(|s| !s.is_empty()));
    let (named, unnamed): (Vec<_>, Vec<_>) = named.partition(Option::is_some);
    named.into_iter().collect::<HashSet<_>>().len() + unnamed.len()
}

/// Returns, for each line, the share of its onsets at which no other line sounds a lower key.
fn lowest_shares(parts: &[TrackPart], lines: &[usize], left_out: &[bool]) -> Vec<f64> {
    let found = super::chords::notes_in_order(parts, left_out);
    let notes: Vec<(usize, &PartNote)> = found.iter().map(|found| (lines[found.part], &found.note)).collect();
    let mut tallies: HashMap<usize, (f64, f64)> = HashMap::new();
    // For each key, the line that holds it longest so far, and until when.
    let mut holders = [(usize::MAX, 0.0); 128];
    let mut entered = 0;
    for &(line, note) in &notes {
        let moment = note.start + CHORD_SECONDS;
        while let Some(&(line, next)) = notes.get(entered).filter(|(_, next)| next.start <= moment) {
            let holder = &mut holders[usize::from(next.key)];
            if next.end > holder.1 {
                *holder = (line, next.end);
            }
            entered += 1;
        }
        // A pedal line sounds an octave down, so it may be written a little above the left hand.
        let below = &holders[..usize::from(note.key.saturating_sub(2))];
        let is_lowest = below.iter().all(|&(other, until)| other == line || until <= moment);
        let tally = tallies.entry(line).or_default();
        *tally = (tally.0 + f64::from(u8::from(is_lowest)), tally.1 + 1.0);
    }
    (0..parts.len()).map(|line| tallies.get(&line).map_or(0.0, |(lowest, all)| lowest / all)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pedal_parts(parts: &[TrackPart]) -> Vec<bool> {
        let lines = lines(parts);
        super::pedal_parts(parts, &lines, &doublings(parts, &lines))
    }

    /// Makes a line that wanders over a fifth above `lowest`. `turn` makes it unlike the others.
    fn line(name: &str, lowest: u8, turn: u8) -> TrackPart {
        let note = |beat: u8| {
            let start = f64::from(beat);
            PartNote { start, end: start + 1.0, key: lowest + beat * turn % 7, velocity: 64 }
        };
        TrackPart {
            track: 0,
            channel: 0,
            name: name.to_owned(),
            program: None,
            notes: (0..32).map(note).collect(),
        }
    }

    #[test]
    fn the_lowest_of_three_lines_is_the_pedal_and_so_is_its_doubling() {
        let parts = [line("", 72, 1), line("", 55, 2), line("", 40, 3), line("", 28, 3)];
        assert_eq!(pedal_parts(&parts), [false, false, true, true]);
    }

    #[test]
    fn two_staves_have_no_pedal_however_many_voices_they_hold() {
        assert_eq!(pedal_parts(&[line("", 72, 1), line("", 40, 3)]), [false; 2]);
        let voices = [line("up:a", 72, 1), line("up:b", 64, 2), line("down:a", 55, 4), line("down:b", 40, 3)];
        assert_eq!(pedal_parts(&voices), [false; 4]);
        let doubled = [line("", 72, 1), line("", 84, 1), line("", 40, 3), line("", 52, 3)];
        assert_eq!(pedal_parts(&doubled), [false; 4]);
    }

    #[test]
    fn a_name_outweighs_the_range() {
        assert_eq!(
            pedal_parts(&[line("", 72, 1), line("", 40, 2), line("pedaal 4", 53, 3)]),
            [false, false, true]
        );
        assert_eq!(pedal_parts(&[line("", 72, 1), line("", 60, 2), line("left hand", 40, 3)]), [false; 3]);
    }
}
