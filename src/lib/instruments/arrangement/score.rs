//! A score is a piece taken apart for automatic mode. It knows what each part is to an organist.

use super::solo::{Solo, SoloReason};
use crate::midi::bass::Bass;
use crate::midi::parts::{self, NoteLengths, TrackPart};
use crate::midi::voices::{self, Voices};
use crate::midi::{GRAND_ORGUE_PREFIX, Message, Piece, controller};
use crate::text;

/// This says what the feet play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feet {
    Nothing,
    /// They play the parts that [`Score::pedal`] marks.
    Parts,
    /// They play the bass line, which is taken out of parts that also hold other voices.
    BassLine,
}

pub(crate) struct Score<'a> {
    pub(super) piece: &'a Piece,
    pub(super) parts: Vec<TrackPart>,
    /// This says for each part whether all of it belongs on the pedal.
    pub(super) pedal: Vec<bool>,
    /// This is the result of [`parts::lines`].
    pub(super) lines: Vec<usize>,
    pub(super) bass: Bass,
    /// This holds the voices of each note of each part.
    pub(super) voices: Vec<Vec<Voices>>,
    pub(super) feet: Feet,
    /// If this is set, the voices move in chords, as in a hymn.
    pub(super) is_chordal: bool,
    pub(super) solo: Option<Solo>,
    pub(super) warnings: Vec<String>,
}

impl<'a> Score<'a> {
    /// Takes a piece apart by its tracks and channels alone. No pedal holds a note, and no voice is taken out.
    pub(super) fn as_written(piece: &'a Piece) -> Self {
        Self::of_parts(piece, NoteLengths::AsWritten)
    }

    fn of_parts(piece: &'a Piece, lengths: NoteLengths) -> Self {
        let (parts, unreleased) = parts::split(piece, lengths);
        let lines = parts::lines(&parts);
        let doublings = match lengths {
            NoteLengths::AsWritten => vec![false; parts.len()],
            // The upper copy of a doubled bass lies above the tenor, which must not count against it.
            NoteLengths::AsMeant => parts::doublings(&parts, &lines),
        };
        let bass = Bass::find(&parts, &doublings);
        let pedal = parts::pedal_parts(&parts, &lines, &doublings);
        Self {
            piece,
            voices: voices::find(&parts, &lines, &doublings, &bass),
            is_chordal: false,
            feet: if pedal.contains(&true) { Feet::Parts } else { Feet::Nothing },
            solo: None,
            warnings: unreleased.into_iter().collect(),
            parts,
            pedal,
            lines,
            bass,
        }
    }

    /// Takes a piece apart as an organist would.
    pub fn new(piece: &'a Piece) -> Self {
        let mut score = Self::of_parts(piece, NoteLengths::AsMeant);
        score.is_chordal = score.moves_in_chords();
        score.place_bass();
        score.place_solo();
        let is_foreign = |message: Message| matches!(message, Message::SysEx(bytes) if bytes.starts_with(&GRAND_ORGUE_PREFIX));
        if piece.events.iter().any(|event| is_foreign(event.message)) {
            score.warnings.push(
                "it was recorded on another organ with GrandOrgue, and its stop changes are left out".into(),
            );
        }
        score
    }

    /// Returns whether the piece has the texture of a hymn, as a choir sings it or a pianist plays it.
    fn moves_in_chords(&self) -> bool {
        /// In a hymn at least this share of the onsets are chords. Passing notes and unison lines make up the rest.
        const CHORD_SHARE: f64 = 0.4;
        /// A pianist who holds the chords with the pedal breaks more of them up.
        const PEDALLED_CHORD_SHARE: f64 = 0.15;
        const BRISKEST_ONSETS_A_SECOND: f64 = 5.0;
        /// A gospel song is quicker still, but nearly every onset of it is a chord.
        const SONG_CHORD_SHARE: f64 = 0.7;
        const SONG_ONSETS_A_SECOND: f64 = 7.0;
        const FEWEST_BASS_NOTES: usize = 4;
        let is_pedalled = self.piece.events.iter().any(|event| {
            matches!(event.message, Message::Controller { number: controller::SUSTAIN, value: 64.., .. })
        });
        let least_share = if is_pedalled { PEDALLED_CHORD_SHARE } else { CHORD_SHARE };
        let briskest = if self.bass.chord_share >= SONG_CHORD_SHARE {
            SONG_ONSETS_A_SECOND
        } else {
            BRISKEST_ONSETS_A_SECOND
        };
        self.bass.chord_share >= least_share
            && self.bass.onsets_a_second < briskest
            && self.bass.voices >= 2.5
            && self.bass.length >= FEWEST_BASS_NOTES
    }

    /// Gives the feet the bass of a hymn. A part that holds just that line goes to them whole.
    fn place_bass(&mut self) {
        /// A part is the bass if it holds this share of the line's notes. Voices cross, and a bass may rest.
        const SHARE_OF_LINE: f64 = 0.85;
        let is_named =
            self.parts.iter().zip(&self.pedal).any(|(part, &is_pedal)| is_pedal && part.is_named_pedal());
        if !self.is_chordal || is_named {
            return;
        }
        let holds_line = |&part: &usize| {
            self.bass.notes_in(part) as f64 >= SHARE_OF_LINE * self.bass.length as f64 && self.is_single(part)
        };
        match (0..self.parts.len()).find(holds_line) {
            Some(part) if self.pedal[part] => {}
            whole => {
                self.pedal = (0..self.parts.len()).map(|part| whole == Some(part)).collect();
                self.feet = if whole.is_some() { Feet::Parts } else { Feet::BassLine };
            }
        }
    }

    /// Gives a line a manual of its own if it is a solo, and takes it from the feet.
    fn place_solo(&mut self) {
        /// Under an ornamented tune, this many voices in all are an organ chorale, whose bass is for the feet.
        const CHORALE_VOICES: f64 = 3.5;
        let Some(solo) = Solo::find(self) else { return };
        for (is_pedal, &is_solo) in self.pedal.iter_mut().zip(&solo.parts) {
            *is_pedal &= !is_solo && solo.reason != SoloReason::PedalTune;
        }
        self.feet = match self.feet {
            Feet::Nothing if solo.reason == SoloReason::Tune && self.bass.voices >= CHORALE_VOICES => {
                Feet::BassLine
            }
            Feet::Parts if !self.pedal.contains(&true) => Feet::Nothing,
            feet => feet,
        };
        self.solo = Some(solo);
    }

    /// Returns the parts that are no doublings.
    pub(super) fn originals(&self) -> impl Iterator<Item = usize> {
        (0..self.parts.len()).filter(|&index| self.lines[index] == index)
    }

    /// Returns the parts for the hands, without their doublings.
    pub(super) fn manual_lines(&self) -> Vec<usize> {
        self.originals().filter(|&index| !self.pedal[index]).collect()
    }

    fn is_single(&self, part: usize) -> bool {
        self.parts[part].is_single_line()
    }

    /// Returns whether two single lines cross over a pedal.
    pub(super) fn is_trio(&self) -> bool {
        let [first, second] = self.manual_lines()[..] else { return false };
        let distance = (self.parts[first].mean_key() - self.parts[second].mean_key()).abs();
        self.pedal.contains(&true) && self.is_single(first) && self.is_single(second) && distance < 10.0
    }

    /// Returns the highest line, if it plays one note at a time and has an accompaniment.
    pub(super) fn melody(&self) -> Option<usize> {
        let lines = self.manual_lines();
        let heights = lines.iter().map(|&line| (self.parts[line].mean_key(), line));
        let (_, highest) = heights.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
        (lines.len() > 1 && self.is_single(highest)).then_some(highest)
    }

    /// Returns whether a part was asked to be brought out.
    pub fn brings_out_a_part(&self) -> bool {
        self.solo.as_ref().is_some_and(|solo| solo.reason == SoloReason::BroughtOut)
    }

    /// Returns a warning if the piece has nothing but General MIDI drums.
    pub(super) fn drums_warning(&self) -> Option<String> {
        if !self.parts.is_empty() {
            return None;
        }
        let drums = self.piece.drum_channels();
        let notes = self.piece.events.iter().filter(|event| event.message.is_note_on());
        let channels: Vec<u8> = notes
            .filter_map(|event| event.message.channel())
            .filter(|&channel| drums.contains(channel))
            .collect();
        let notes = text::counted(channels.len(), "note");
        let first = channels.first()? + 1;
        Some(format!("its {notes} are drums (channel {first}); to hear them, add --route {first}=KEYBOARD"))
    }

    /// Says in a line why the pedal plays what it does.
    pub fn pedal_reason(&self) -> &'static str {
        match (self.feet, self.solo.as_ref().map(|solo| solo.reason)) {
            (Feet::BassLine, Some(SoloReason::Tune)) if !self.is_chordal => {
                "three voices accompany a tune, so the lowest goes to the pedal"
            }
            (_, Some(SoloReason::PedalTune)) => {
                "the last staff has a tune in long notes, so it gets a solo stop at its own pitch"
            }
            (Feet::Nothing, _) => "no part is a pedal line, so the hands play everything",
            (Feet::BassLine, _) => "the voices move in chords, so the lowest note of each goes to the pedal",
            (Feet::Parts, _) => {
                "one part is named for the pedal or is a single line below the rest, so the feet play it"
            }
        }
    }
}
