//! This file chooses how loud a registration the music asks for, by rules that an organist would recognise.

use super::score::{Feet, Score};
use super::solo::SoloReason;
use crate::midi::notes::PartNote;
use crate::text;

/// This is the kind of piece, as far as it bears on the registration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Character {
    /// Two single lines cross over a pedal, so each wants a manual and a colour of its own.
    Trio,
    /// One line is a tune, and the rest accompany it softly on another manual.
    Solo,
    Quiet,
    Moderate,
    Loud,
}

impl Character {
    /// Returns whether the highest line or the solo needs a manual of its own.
    pub fn wants_two_manuals(self) -> bool {
        matches!(self, Self::Trio | Self::Solo)
    }
}

/// A piece whose mean velocity is below this is played softly.
const SOFT_VELOCITY: f64 = 50.0;
/// A title that has a word with one of these beginnings names a form or a marking that is played softly.
const QUIET_WORDS: &[&str] = &[
    "adagio",
    "largo",
    "larghetto",
    "lento",
    "pastoral",
    "meditation",
    "elevation",
    "elevazione",
    "communion",
    "berceuse",
    "lullaby",
    "priere",
    "prayer",
    "cantabile",
    "cantilen",
    "arioso",
    "sicilian",
    "elegie",
    "elegy",
    "reverie",
    "dolce",
];
/// These forms and markings are played on the full chorus, and never stand in the title of a hymn.
const LOUD_FORMS: &[&str] = &[
    "toccata",
    "fantasi",
    "fugue",
    "fuga",
    "fuge",
    "praeludium",
    "praeambulum",
    "passacaglia",
    "sortie",
    "postlude",
    "fanfare",
    "pleno",
    "maestoso",
    "carillon",
];
/// These words call for the full chorus too, but a hymn's first line may have them.
const LOUD_WORDS: &[&str] = &["final", "march", "marsch", "plein", "festiv", "triumph"];

/// These are the notes of a score without its doublings, with the measures that both sets of rules take of them.
struct Played<'a> {
    notes: Vec<&'a PartNote>,
    /// This is the time from the first note's start to the last note's end.
    seconds: f64,
    is_soft: bool,
}

impl<'a> Played<'a> {
    fn of(score: &'a Score<'_>) -> Self {
        let notes: Vec<_> = score.originals().flat_map(|part| &score.parts[part].notes).collect();
        let first = notes.iter().map(|note| note.start).fold(f64::INFINITY, f64::min);
        let seconds = (notes.iter().map(|note| note.end).fold(0.0, f64::max) - first).max(0.1);
        let velocity =
            notes.iter().map(|note| f64::from(note.velocity)).sum::<f64>() / notes.len().max(1) as f64;
        Self { notes, seconds, is_soft: velocity < SOFT_VELOCITY }
    }
}

/// Returns the character of the piece, with the reason for it in a line.
pub(crate) fn character(score: &Score<'_>) -> (Character, &'static str) {
    /// The limits of texture count the keys that sound at an onset, without doublings.
    const THIN_VOICES: f64 = 2.2;
    const FULL_VOICES: f64 = 5.0;
    /// A chorale prelude that plays its tune once lasts less than this.
    const MINIATURE_SECONDS: f64 = 100.0;
    /// A large piece lasts at least this long, and its pedal plays at least this many notes a second.
    const LARGE_SECONDS: f64 = 150.0;
    const BUSY_PEDAL_NOTES_A_SECOND: f64 = 1.2;

    let Played { seconds: played_seconds, is_soft, .. } = Played::of(score);
    let seconds = score.piece.shape.verse_seconds.unwrap_or(played_seconds);
    let pedal_parts = score.parts.iter().zip(&score.pedal).filter(|(_, is_pedal)| **is_pedal);
    let pedal_pace = pedal_parts.map(|(part, _)| part.notes.len()).max().unwrap_or(0) as f64 / played_seconds;
    let title = score.piece.title().unwrap_or_default();
    let words: Vec<String> = title.split(|c: char| !c.is_alphabetic()).map(text::fold).collect();
    let is_titled = |stems: &[&str]| words.iter().any(|word| stems.iter().any(|stem| word.starts_with(stem)));
    let voices = score.bass.voices;

    // A congregation needs one chorus that grows from verse to verse, and no contrast between the manuals.
    let has_verses = !score.piece.shape.verse_changes.is_empty();
    match score.solo.as_ref().map(|solo| solo.reason) {
        Some(SoloReason::BroughtOut) => {
            (Character::Solo, "a part is brought out, so it gets a solo stop over flutes")
        }
        reason if has_verses && (reason.is_some() || score.is_trio()) => {
            (Character::Moderate, "it is played in verses, so it gets a chorus that can lead singing")
        }
        _ if score.is_trio() && !score.is_chordal => {
            (Character::Trio, "two single lines cross over the pedal, so each gets a colour")
        }
        // A hymn's title is its first line, which says nothing of how it is played.
        None if score.is_chordal && !is_soft && !is_titled(LOUD_FORMS) => {
            (Character::Moderate, "it moves in chords like a hymn, so it gets a chorus that can lead singing")
        }
        _ if (is_titled(LOUD_FORMS) || is_titled(LOUD_WORDS))
            && (voices >= THIN_VOICES || score.feet != Feet::Nothing) =>
        {
            (Character::Loud, "its title names a form for the full chorus")
        }
        Some(_) => {
            (Character::Solo, "one line is a tune over an accompaniment, so it gets a manual of its own")
        }
        _ if is_titled(QUIET_WORDS) => (Character::Quiet, "its title names a quiet form or a slow tempo"),
        _ if is_soft => (Character::Quiet, "it is played softly"),
        _ if voices < THIN_VOICES && score.feet == Feet::Nothing => {
            (Character::Quiet, "it has only one or two lines")
        }
        _ if voices >= FULL_VOICES => (Character::Loud, "its chords are full"),
        _ if seconds >= LARGE_SECONDS && pedal_pace >= BUSY_PEDAL_NOTES_A_SECOND => {
            (Character::Loud, "it is a large piece with a busy pedal")
        }
        _ if seconds < MINIATURE_SECONDS && score.feet == Feet::Parts => {
            (Character::Quiet, "it is a short piece of woven lines, as a chorale prelude is")
        }
        _ => (Character::Moderate, "nothing in it calls for soft stops or for mixtures"),
    }
}

/// Returns the character of a piece that is played exactly as it is routed. It goes by pace and fullness alone.
///
/// The rules of [`character`] rest on the arranger's own choice of keyboards, which does not hold here.
pub(crate) fn character_as_routed(piece: &crate::Piece) -> Character {
    const BRISK_ONSETS_A_SECOND: f64 = 3.5;
    const QUICK_NOTE_SECONDS: f64 = 0.2;
    let score = &Score::as_written(piece);
    if score.is_trio() {
        return Character::Trio;
    }
    let Played { notes, seconds, is_soft } = Played::of(score);
    let voices = notes.iter().map(|note| note.end - note.start).sum::<f64>() / seconds;
    let mut onsets: Vec<u64> = notes.iter().map(|note| (note.start * 20.0).round() as u64).collect();
    onsets.sort_unstable();
    onsets.dedup();
    let has_runs =
        notes.iter().filter(|note| note.end - note.start < QUICK_NOTE_SECONDS).count() * 5 > notes.len();
    if is_soft || voices < 1.9 && !score.pedal.contains(&true) {
        Character::Quiet
    } else if (onsets.len() as f64) < BRISK_ONSETS_A_SECOND * seconds && voices < 4.5 && !has_runs {
        Character::Moderate
    } else {
        Character::Loud
    }
}

/// Returns the named registration for each of `verses`. They begin with `first`, vary, and end with the fullest.
pub(crate) fn verse_registrations(first: &'static str, verses: usize) -> impl Iterator<Item = &'static str> {
    // The foundations are left out, because on some organs all their coupled stops are louder than the plenum.
    let (between, last) = match first {
        "flutes" => (["principals", "flutes"], "plenum"),
        "plenum" => (["principals", "flutes"], "tutti"),
        _ => (["flutes", "principals"], "plenum"),
    };
    (0..verses).map(move |verse| match verse {
        0 => first,
        _ if verse + 1 == verses => last,
        _ => between[(verse - 1) % 2],
    })
}
