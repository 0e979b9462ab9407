//! This file finds the line of a score that wants a manual to itself.

use super::score::{Feet, Score};
use crate::midi::notes::PartNote;
use crate::midi::voices::{Voice, Voices};

/// This says why a line has a manual to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SoloReason {
    BroughtOut,
    /// It is a chorale on the pedal staff, above a bass that the left hand plays.
    PedalTune,
    /// It is a tune with ornaments, in long notes, or with a sound of its own, over an accompaniment.
    Tune,
}

pub(super) struct Solo {
    pub reason: SoloReason,
    /// This says for each part whether all of it is in the solo.
    pub parts: Vec<bool>,
    /// These voices are taken out of each of the other parts.
    pub voices: Vec<Voices>,
}

impl Solo {
    pub fn find(score: &Score<'_>) -> Option<Self> {
        let of_line = |reason, line: usize| Self {
            reason,
            parts: score.lines.iter().map(|&own| own == line).collect(),
            voices: vec![Voices::NONE; score.parts.len()],
        };
        let tune = || match accompanied_tune(score) {
            Some(line) => Some(of_line(SoloReason::Tune, line)),
            None if has_ornamented_soprano(score) => {
                Self::selected(score, SoloReason::Tune, |_| false, |_| Voices::of(Voice::Soprano))
            }
            None => None,
        };
        Self::brought_out(score)
            .or_else(|| pedal_tune(score).map(|line| of_line(SoloReason::PedalTune, line)))
            .or_else(|| if score.is_trio() { None } else { tune() })
    }

    fn brought_out(score: &Score<'_>) -> Option<Self> {
        let selection = score.piece.shape.brought_out.as_ref()?;
        let holds = |part: usize| selection.holds(score.parts[part].track, score.parts[part].channel);
        Self::selected(score, SoloReason::BroughtOut, holds, |part| {
            selection.voices_on(score.parts[part].channel)
        })
    }

    /// Makes a solo of the parts that it `holds` whole, and of the `wanted` voices of each part, if any note is in it.
    fn selected(
        score: &Score<'_>,
        reason: SoloReason,
        holds: impl Fn(usize) -> bool,
        wanted: impl Fn(usize) -> Voices,
    ) -> Option<Self> {
        let mut solo = Self { reason, parts: Vec::new(), voices: Vec::new() };
        for (part, notes) in score.voices.iter().enumerate() {
            let wanted = wanted(part);
            let is_whole = holds(part) || notes.iter().all(|own| own.overlaps(wanted));
            let absent = notes.iter().fold(wanted, |absent, &own| absent.without(own));
            solo.parts.push(is_whole);
            solo.voices.push(if is_whole { Voices::NONE } else { wanted.without(absent) });
        }
        let has_notes =
            solo.parts.contains(&true) || solo.voices.iter().any(|&voices| voices != Voices::NONE);
        has_notes.then_some(solo)
    }
}

/// Returns the line of the last staff if it is a tune in long notes, and another line runs below it.
fn pedal_tune(score: &Score<'_>) -> Option<usize> {
    /// The tune's notes are at least this many times as long as those of the bass.
    const LONGER: f64 = 2.0;
    let parts = &score.parts;
    let last = score.lines[(0..parts.len()).max_by_key(|&part| parts[part].track)?];
    let bass = (0..parts.len()).max_by_key(|&part| score.bass.notes_in(part))?;
    let is_tune = !score.is_chordal
        && score.lines[bass] != last
        && parts[bass].track < parts[last].track
        && score.originals().count() > 2
        && parts[last].is_single_line()
        && !parts[last].is_named_manual()
        && parts[last].mean_key() > parts[bass].mean_key()
        && parts[last].mean_seconds() >= LONGER * parts[bass].mean_seconds();
    is_tune.then_some(last)
}

/// An ornamented tune has notes this many times as short as its accompaniment's. The voices of a fugue differ by less.
const ORNAMENTED_SHORTER: f64 = 1.35;

fn mean_seconds<'a>(notes: impl Iterator<Item = &'a PartNote>) -> f64 {
    let (sum, count) =
        notes.fold((0.0, 0.0), |(sum, count), note| (sum + note.end - note.start, count + 1.0));
    sum / count
}

/// Returns the top line if it is a part of its own, and stands apart from an accompaniment of at least two voices.
fn accompanied_tune(score: &Score<'_>) -> Option<usize> {
    /// A plain chorale has notes this many times as long as its accompaniment's.
    const LONGER: f64 = 2.5;
    let line = score.melody()?;
    let tune = &score.parts[line];
    let other_lines = score.manual_lines().into_iter().filter(|&other| other != line);
    let others: Vec<_> = other_lines.map(|other| &score.parts[other]).collect();
    let has_own_sound =
        others.iter().all(|part| part.program == others[0].program && part.program != tune.program);
    let length = tune.mean_seconds() / mean_seconds(others.iter().flat_map(|part| &part.notes));
    // The tune of a hymn often has another program or a few more notes, and is still sung with the rest.
    let stands_apart =
        length >= LONGER || !score.is_chordal && (has_own_sound || length < 1.0 / ORNAMENTED_SHORTER);
    let voices_needed = if score.feet == Feet::Parts { 1.7 } else { 2.7 };
    let is_accompanied = others.iter().map(|part| part.polyphony()).sum::<f64>() >= voices_needed;
    (stands_apart && is_accompanied).then_some(line)
}

/// Returns whether the highest voice of a part that holds several is an ornamented tune over slower voices.
fn has_ornamented_soprano(score: &Score<'_>) -> bool {
    /// A tune moves by at most a third in this share of its steps. Broken chords and the entries of a fugue leap.
    const STEPWISE_SHARE: f64 = 0.75;
    const THIRD_SEMITONES: u8 = 4;
    /// Without its highest and lowest tenth, a tune keeps within a ninth, as a voice would. A toccata's runs do not.
    const SUNG_COMPASS_SEMITONES: u8 = 14;
    const FEWEST_VOICES: f64 = 3.0;
    if score.is_chordal || score.melody().is_some() {
        return false;
    }
    let mut tune = Vec::new();
    let mut others = Vec::new();
    for line in score.manual_lines() {
        for (note, voices) in score.parts[line].notes.iter().zip(&score.voices[line]) {
            if voices.contains(Voice::Soprano) { &mut tune } else { &mut others }.push(note);
        }
    }
    tune.sort_by(|a, b| a.start.total_cmp(&b.start));
    let steps = tune.windows(2).filter(|pair| pair[0].key.abs_diff(pair[1].key) <= THIRD_SEMITONES).count();
    let mut keys: Vec<u8> = tune.iter().map(|note| note.key).collect();
    keys.sort_unstable();
    let usual_keys = &keys[keys.len() / 10..keys.len() - keys.len() / 10];
    let compass = usual_keys.last().zip(usual_keys.first()).map_or(0, |(high, low)| high - low);
    compass <= SUNG_COMPASS_SEMITONES
        && score.bass.voices >= FEWEST_VOICES
        && steps as f64 >= STEPWISE_SHARE * tune.len() as f64
        && ORNAMENTED_SHORTER * mean_seconds(tune.into_iter()) < mean_seconds(others.into_iter())
}
