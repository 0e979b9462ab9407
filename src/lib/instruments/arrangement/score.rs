//! A score is a piece taken apart for automatic mode. It knows what each part is to an organist.

use crate::midi::bass::Bass;
use crate::midi::parts::{self, NoteLengths, TrackPart};
use crate::midi::{DRUM_CHANNEL, GRAND_ORGUE_PREFIX, Message, Piece, controller};
use crate::text;

/// A part with fewer keys than this down on average plays one note at a time.
const SINGLE_LINE: f64 = 1.05;

/// This says what the feet play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feet {
    Nothing,
    /// They play the parts that [`Score::pedal`] marks.
    Parts,
    /// They play the bass line, which is taken out of parts that also hold other voices.
    BassLine,
}

/// This says why a line has a manual to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Solo {
    BroughtOut,
    /// It is a chorale on the pedal staff, above a bass that the left hand plays.
    PedalTune,
    /// It is a tune with ornaments, in long notes, or with a sound of its own, over an accompaniment.
    Tune,
}

pub(crate) struct Score<'a> {
    pub(super) piece: &'a Piece,
    pub(super) parts: Vec<TrackPart>,
    /// This says for each part whether all of it belongs on the pedal.
    pub(super) pedal: Vec<bool>,
    /// This is the result of [`parts::lines`].
    pub(super) lines: Vec<usize>,
    pub(super) bass: Bass,
    pub(super) feet: Feet,
    /// If this is set, the voices move in chords, as in a hymn.
    pub(super) is_chordal: bool,
    /// This holds the reason for a solo, and says for each part whether it is in it.
    pub(super) solo: Option<(Solo, Vec<bool>)>,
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
        let lowest_copies = parts::lowest_copies(&parts, &lines);
        let upper_doublings = parts::upper_doublings(&parts);
        let bass = Bass::find(&parts, |part| lowest_copies[lines[part]] != part || upper_doublings[part]);
        let pedal = parts::pedal_parts(&parts, &lines);
        Self {
            piece,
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
        const FEWEST_BASS_NOTES: usize = 4;
        let is_pedalled = self.piece.events.iter().any(|event| {
            matches!(event.message, Message::Controller { number: controller::SUSTAIN, value: 64.., .. })
        });
        let least_share = if is_pedalled { PEDALLED_CHORD_SHARE } else { CHORD_SHARE };
        self.bass.chord_share >= least_share
            && self.bass.onsets_a_second < BRISKEST_ONSETS_A_SECOND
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

    fn place_solo(&mut self) {
        let of_line = |line: usize| self.lines.iter().map(|&own| own == line).collect::<Vec<_>>();
        let brought_out = self.piece.shape.brought_out.as_ref().map(|selection| {
            self.parts.iter().map(|part| selection.holds(part.track, part.channel)).collect::<Vec<_>>()
        });
        self.solo = brought_out.filter(|parts| parts.contains(&true)).map(|parts| (Solo::BroughtOut, parts));
        if self.solo.is_none()
            && !self.is_chordal
            && let Some(line) = self.pedal_tune()
        {
            self.solo = Some((Solo::PedalTune, of_line(line)));
            self.pedal.fill(false);
        }
        if self.solo.is_none() && !self.is_trio() {
            self.solo = self.accompanied_tune().map(|line| (Solo::Tune, of_line(line)));
        }
        if let Some((_, solo)) = &self.solo {
            self.pedal.iter_mut().zip(solo).for_each(|(is_pedal, is_solo)| *is_pedal &= !is_solo);
        }
        if self.feet == Feet::Parts && !self.pedal.contains(&true) {
            self.feet = Feet::Nothing;
        }
    }

    /// Returns the line of the last staff if it is a tune in long notes, and another line runs below it.
    fn pedal_tune(&self) -> Option<usize> {
        /// The tune's notes are at least this many times as long as those of the bass.
        const LONGER: f64 = 2.0;
        let last = self.lines[(0..self.parts.len()).max_by_key(|&part| self.parts[part].track)?];
        let bass = (0..self.parts.len()).max_by_key(|&part| self.bass.notes_in(part))?;
        let is_tune = self.lines[bass] != last
            && self.parts[bass].track < self.parts[last].track
            && self.originals().count() > 2
            && self.is_single(last)
            && !self.parts[last].is_named_manual()
            && self.parts[last].mean_key() > self.parts[bass].mean_key()
            && self.parts[last].mean_seconds() >= LONGER * self.parts[bass].mean_seconds();
        is_tune.then_some(last)
    }

    /// Returns the top line if it stands apart from an accompaniment of at least two voices.
    fn accompanied_tune(&self) -> Option<usize> {
        /// An ornamented tune has notes this many times as short as its accompaniment's, and a plain chorale this many
        /// times as long. The voices of a fugue differ by less.
        const SHORTER: f64 = 1.35;
        const LONGER: f64 = 2.5;
        let line = self.melody()?;
        let tune = &self.parts[line];
        let others: Vec<_> = self
            .manual_lines()
            .into_iter()
            .filter(|&other| other != line)
            .map(|other| &self.parts[other])
            .collect();
        let notes: usize = others.iter().map(|part| part.notes.len()).sum();
        let seconds = others.iter().map(|part| part.mean_seconds() * part.notes.len() as f64).sum::<f64>()
            / notes as f64;
        let has_own_sound =
            others.iter().all(|part| part.program == others[0].program && part.program != tune.program);
        let length = tune.mean_seconds() / seconds;
        // The tune of a hymn often has another program or a few more notes, and is still sung with the rest.
        let stands_apart = length >= LONGER || !self.is_chordal && (has_own_sound || length < 1.0 / SHORTER);
        let is_accompanied =
            self.feet == Feet::Parts && others.iter().map(|part| part.polyphony()).sum::<f64>() >= 1.7;
        (stands_apart && is_accompanied).then_some(line)
    }

    /// Returns the parts that are no doublings.
    pub(super) fn originals(&self) -> impl Iterator<Item = usize> {
        (0..self.parts.len()).filter(|&index| self.lines[index] == index)
    }

    /// Returns the parts for the hands, without their doublings.
    fn manual_lines(&self) -> Vec<usize> {
        self.originals().filter(|&index| !self.pedal[index]).collect()
    }

    fn is_single(&self, part: usize) -> bool {
        self.parts[part].polyphony() < SINGLE_LINE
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
        matches!(self.solo, Some((Solo::BroughtOut, _)))
    }

    /// Returns a warning if the piece has nothing but General MIDI drums.
    pub(super) fn drums_warning(&self) -> Option<String> {
        let is_drum = |message| matches!(message, Message::NoteOn { channel: DRUM_CHANNEL, .. });
        let drums =
            self.piece.events.iter().filter(|event| self.parts.is_empty() && is_drum(event.message)).count();
        let notes = text::counted(drums, "note");
        (drums > 0)
            .then(|| format!("its {notes} are drums (channel 10); to hear them, add --route 10=KEYBOARD"))
    }

    /// Says in a line why the pedal plays what it does.
    pub fn pedal_reason(&self) -> &'static str {
        match (self.feet, &self.solo) {
            (_, Some((Solo::PedalTune, _))) => {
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
