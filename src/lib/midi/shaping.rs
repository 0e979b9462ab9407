//! This file shapes a piece for singing: its speed, its verses, an introduction, and which parts are heard.

use std::borrow::Cow;
use std::ops::Range;

use super::notes::{self, PlacedNote, ROLLED_CHORD_SECONDS, slot};
use super::selection::Selection;
use super::voices::Voices;
use super::{Channels, Message, Piece, PieceEvent, controller};
use crate::Result;
use crate::error::check_option;

/// The breath between two verses is about a beat, within these bounds in seconds.
const BREATH_SECONDS: [f64; 2] = [0.7, 1.3];
/// A phrase of a hymn lasts about this long, and the last one is looked for between half and twice that.
const PHRASE_SECONDS: f64 = 10.0;
/// Where a part is brought out by velocity, the other parts keep this share of theirs.
const ACCOMPANYING_VELOCITY: f64 = 0.6;
const MAX_VERSES: f64 = 100.0;

/// These options change a piece before any instrument plays it. The default changes nothing.
///
/// ```
/// use windchest::render::{OutputOptions, Renderer};
/// use windchest::Piece;
///
/// let mut options = OutputOptions::default();
/// options.piece.verses = 2;
/// let piece = Piece::from_events([(0.0, [0x90, 69, 100]), (1.0, [0x80, 69, 0])])?;
/// assert!(Renderer::new(&[], options)?.render_with(&piece, |_samples| Ok(()))?.seconds > 2.5);
/// # Ok::<(), windchest::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PieceOptions {
    /// The tempo is multiplied by this, from 0.1 to 10. The pitch stays.
    pub speed: f64,
    /// The piece is played this many times, with a breath between. An organ varies its registration, unless the
    /// instrument's options name one.
    pub verses: u32,
    /// If this is set, the last phrase is played first, or else the phrases that the file's markers name.
    pub intro: bool,
    /// If this is set, the silence before the first note and after the last is cut.
    pub trim: bool,
    /// The notes of these channels, tracks and voices are left out. They are written as `1-2,t4,alto`.
    pub mute: Option<String>,
    /// These channels, tracks and voices get a solo stop on an organ, and are louder than the rest on other instruments.
    pub bring_out: Option<String>,
}

impl Default for PieceOptions {
    fn default() -> Self {
        Self { speed: 1.0, verses: 1, intro: false, trim: false, mute: None, bring_out: None }
    }
}

impl PieceOptions {
    pub(crate) fn validate(&self) -> Result<()> {
        check_option("--speed", Some(self.speed), 0.1, 10.0)?;
        check_option("--verses", Some(self.verses.into()), 1.0, MAX_VERSES)?;
        self.selections().map(drop)
    }

    /// Returns the parts to mute and those to bring out.
    fn selections(&self) -> Result<[Option<Selection>; 2]> {
        let parse = |option, list: &Option<String>| {
            list.as_ref().map(|list| Selection::parse(option, list)).transpose()
        };
        Ok([parse("--mute", &self.mute)?, parse("--bring-out", &self.bring_out)?])
    }
}

/// This records what shaping did to a piece, as far as an arranger needs to know it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    /// Each verse's stops may be drawn at its time here, in the breath before it. It is empty for a single verse.
    pub verse_changes: Vec<f64>,
    /// This is the length of one verse at the file's own speed, once the piece has been shaped.
    pub verse_seconds: Option<f64>,
    /// These are the notes that were muted. The arranger still reads them, so that it gives the other parts the same
    /// keyboards as before.
    pub muted_events: Vec<PieceEvent>,
    pub muted: Selection,
    pub brought_out: Option<Selection>,
}

impl Piece {
    /// Returns the piece as `options` shape it.
    pub(crate) fn shaped(&self, options: &PieceOptions) -> Result<Cow<'_, Self>> {
        if *options == PieceOptions::default() {
            return Ok(Cow::Borrowed(self));
        }
        let [muted, brought_out] = options.selections()?;
        let copies = options.verses as usize + 2;
        let claim = crate::memory::claim(copies * self.events.len(), 2 * size_of::<PieceEvent>());
        let _claim = claim.map_err(|error| error.in_file(&self.name))?;
        let mut piece = self.in_sections(options);
        let times = piece.events.iter_mut().map(|event| &mut event.seconds);
        times
            .chain(&mut piece.shape.verse_changes)
            .chain([&mut piece.seconds])
            .for_each(|time| *time /= options.speed);
        // A note that two voices share is brought out for either, and is muted only for both.
        let brought_out_marks = piece.marked("--bring-out", brought_out.as_ref(), Voices::overlaps);
        let mut muted_marks = piece.marked("--mute", muted.as_ref(), Voices::lie_within).into_iter();
        for (event, is_brought_out) in piece.events.iter_mut().zip(brought_out_marks) {
            if let Message::NoteOn { velocity, .. } = &mut event.message
                && !is_brought_out
            {
                *velocity = (f64::from(*velocity) * ACCOMPANYING_VELOCITY).ceil() as u8;
            }
        }
        piece.shape.muted_events =
            piece.events.extract_if(.., |_| muted_marks.next() == Some(true)).collect();
        piece.shape.muted = muted.unwrap_or_default();
        piece.shape.brought_out = brought_out;
        Ok(Cow::Owned(piece))
    }

    /// Returns [`Selection::marks`] for the selection of `option`, or nothing if there is none. It warns if the
    /// selection holds no note.
    fn marked(
        &mut self,
        option: &str,
        selection: Option<&Selection>,
        is_chosen: fn(Voices, Voices) -> bool,
    ) -> Vec<bool> {
        let Some(marks) = selection.map(|selection| selection.marks(self, is_chosen)) else {
            return Vec::new();
        };
        if !marks.contains(&true) {
            self.warnings
                .push(format!("{option} names no part that has notes; 'windchest info' lists the tracks"));
        }
        marks
    }

    /// Returns the piece as its introduction and its verses, one after another.
    fn in_sections(&self, options: &PieceOptions) -> Self {
        let (source, warning) = self.with_every_note_released();
        let notes = notes::sounding_notes(&source.events, source.seconds);
        let is_cut = options.trim || options.intro || options.verses > 1;
        let Some(music) = span_of(&notes).filter(|_| is_cut) else {
            let shape = Shape {
                verse_seconds: span_of(&notes).map(|span| span.end - span.start),
                ..Shape::default()
            };
            return Self { shape, ..self.clone() };
        };
        let onsets = onsets_of(&notes, self.drum_channels());
        let mut gaps: Vec<f64> = onsets.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_by(f64::total_cmp);
        let breath =
            gaps.get(gaps.len() / 2).map_or(0.0, |beat| *beat).clamp(BREATH_SECONDS[0], BREATH_SECONDS[1]);

        let mut piece = Self {
            events: Vec::new(),
            seconds: if options.trim { 0.0 } else { music.start },
            ..self.clone()
        };
        piece.warnings.extend(warning);
        piece.shape.verse_seconds = Some(music.end - music.start);
        if options.intro {
            let marked = self.marked_phrases(music.end);
            for phrase in if marked.is_empty() { vec![last_phrase(&onsets, &music)] } else { marked } {
                piece.append(&source.events, phrase);
            }
            piece.seconds += breath;
        }
        for verse in 0..options.verses {
            piece.seconds += if verse > 0 { breath } else { 0.0 };
            piece
                .shape
                .verse_changes
                .extend((options.verses > 1).then(|| (piece.seconds - breath / 2.0).max(0.0)));
            piece.append(&source.events, music.clone());
        }
        piece
    }

    /// Appends what `events` play within `section`. The controllers and programs that came before it are sent again.
    fn append(&mut self, events: &[PieceEvent], section: Range<f64>) {
        let is_first = self.events.is_empty();
        let start = self.seconds;
        self.seconds += section.end - section.start;
        let mut down = vec![Vec::new(); 16 * 128];
        let mut pedals = std::collections::BTreeSet::new();
        for event in events.iter().take_while(|event| event.seconds <= section.end) {
            let is_kept = match event.message {
                Message::NoteOn { channel, key, .. } => {
                    let is_within = section.contains(&event.seconds);
                    down[slot(channel, key)].extend(is_within.then_some((event.track, channel, key)));
                    is_within
                }
                Message::NoteOff { channel, key, .. } => {
                    event.seconds > section.start && down[slot(channel, key)].pop().is_some()
                }
                Message::Controller {
                    channel,
                    number: number @ (controller::SUSTAIN | controller::SOSTENUTO),
                    ..
                } => {
                    pedals.insert((channel, number));
                    true
                }
                // A second General MIDI reset would cut off the sound of the verse before.
                Message::SysEx(_) => is_first || event.seconds > section.start,
                _ => true,
            };
            let seconds = if is_first && event.seconds < section.start {
                0.0
            } else {
                start + (event.seconds - section.start).max(0.0)
            };
            self.events
                .extend(is_kept.then_some(PieceEvent { seconds: seconds.min(self.seconds), ..*event }));
        }
        let keys = down
            .into_iter()
            .flatten()
            .map(|(track, channel, key)| (track, Message::NoteOff { channel, key, velocity: 0 }));
        let pedals = pedals
            .into_iter()
            .map(|(channel, number)| (0, Message::Controller { channel, number, value: 0 }));
        let seconds = self.seconds;
        self.events.extend(keys.chain(pedals).map(|(track, message)| PieceEvent { seconds, track, message }));
    }

    /// Returns the phrases that markers name for an introduction. One runs from `[` to `]`, or from a marker that
    /// begins with "intro" to the next marker.
    fn marked_phrases(&self, last_second: f64) -> Vec<Range<f64>> {
        let phrase = |(index, (start, text)): (usize, &(f64, String))| {
            let mut later = self.markers[index + 1..].iter();
            let words = text.to_lowercase();
            let end = match words.as_str() {
                "[" => later.find(|(_, text)| text == "]" || text == "["),
                _ if words.starts_with("intro") && !words.contains("end") => later.next(),
                _ => return None,
            };
            Some(*start..end.map_or(last_second, |(time, _)| time.min(last_second)))
        };
        /// No hymnal marks more phrases than this, and each costs a pass over the piece.
        const MAX_PHRASES: usize = 8;
        self.markers
            .iter()
            .enumerate()
            .filter_map(phrase)
            .filter(|phrase| !phrase.is_empty())
            .take(MAX_PHRASES)
            .collect()
    }

    /// Returns the stretches of more than `longest` seconds in which no note sounds, from the piece's start to its
    /// end. Returns `None` if it has no notes.
    pub(crate) fn silences(&self, longest: f64) -> Option<Vec<Range<f64>>> {
        let (piece, _) = self.with_every_note_released();
        let notes = notes::sounding_notes(&piece.events, piece.seconds);
        let mut silences = Vec::new();
        let mut silent_from = 0.0_f64;
        for (start, end) in
            notes.iter().map(|placed| (placed.note.start, placed.note.end)).chain([(self.seconds, 0.0)])
        {
            silences.extend((start - silent_from > longest).then_some(silent_from..start));
            silent_from = silent_from.max(end);
        }
        (!notes.is_empty()).then_some(silences)
    }

    /// Ends the piece at `seconds`.
    pub(crate) fn cut_at(&mut self, seconds: f64) {
        self.events.retain(|event| event.seconds <= seconds);
        self.seconds = seconds;
    }
}

/// Returns the time from the first note's start to the last note's end.
fn span_of(notes: &[PlacedNote]) -> Option<Range<f64>> {
    // A last note of no length must still lie within the span.
    let end = notes.iter().map(|placed| placed.note.end.max(placed.note.start + 1e-3)).fold(0.0, f64::max);
    Some(notes.first()?.note.start..end)
}

/// Returns the time of each chord, without the drums.
fn onsets_of(notes: &[PlacedNote], drums: Channels) -> Vec<f64> {
    let mut onsets: Vec<f64> = notes
        .iter()
        .filter(|placed| !drums.contains(placed.channel))
        .map(|placed| placed.note.start)
        .collect();
    onsets.dedup_by(|later, first| *later - *first < ROLLED_CHORD_SECONDS);
    onsets
}

/// Returns the last phrase. It begins after a long note or a rest, and of those after the one that leaves it the
/// most usual length.
fn last_phrase(onsets: &[f64], music: &Range<f64>) -> Range<f64> {
    let usual = PHRASE_SECONDS.min((music.end - music.start) / 3.0);
    let fitness = |pair: &[f64]| {
        let octaves_off = ((music.end - pair[1]) / usual).log2().abs();
        (octaves_off <= 1.0).then(|| ((pair[1] - pair[0]) * (1.0 - 0.3 * octaves_off), pair[1]))
    };
    let best = onsets.windows(2).filter_map(fitness).max_by(|(a, _), (b, _)| a.total_cmp(b));
    best.map_or(music.start, |(_, start)| start)..music.end
}
