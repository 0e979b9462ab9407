//! This file pairs a piece's note-ons with their note-offs, and works out how long each note sounds.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::{Message, Piece, PieceEvent, controller};
use crate::text;

/// A pedal controller is down from this value up.
const PEDAL_DOWN: u8 = 64;
/// A pianist changes the pedal just after the next chord. A change within this time of that chord counts as at it.
const LATE_PEDAL_SECONDS: f64 = 0.3;
/// Notes that start within this time of each other belong to one chord, even if it is rolled.
pub(crate) const ROLLED_CHORD_SECONDS: f64 = 0.12;
/// A note without a note-off, after which nothing else is played, lasts at most this long.
const LONGEST_LAST_NOTE_SECONDS: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PartNote {
    pub start: f64,
    pub end: f64,
    pub key: u8,
    pub velocity: u8,
}

/// This is a note with the track and the channel that it stands on.
#[derive(Clone, Copy)]
pub(crate) struct PlacedNote {
    pub track: u16,
    pub channel: u8,
    pub note: PartNote,
}

/// Returns the place of a channel's key in a list that has every key of every channel.
pub(super) fn slot(channel: u8, key: u8) -> usize {
    usize::from(channel) * 128 + usize::from(key)
}

/// Returns the channel on which `message` ends all notes, if it does.
pub(super) fn silenced_channel(message: Message) -> Option<u8> {
    use controller::{ALL_NOTES_OFF, ALL_SOUND_OFF};
    if let Message::Controller { channel, number: ALL_SOUND_OFF | ALL_NOTES_OFF.., .. } = message {
        Some(channel)
    } else {
        None
    }
}

/// Returns the places among `events` of the note-ons that never get their note-off, in order.
pub(super) fn unreleased(events: &[PieceEvent]) -> Vec<usize> {
    let mut held = vec![Vec::new(); 16 * 128];
    let mut last_release = vec![0; 16 * 128];
    let mut lost = Vec::new();
    for (index, event) in events.iter().enumerate() {
        match event.message {
            Message::NoteOn { channel, key, .. } => held[slot(channel, key)].push(index),
            Message::NoteOff { channel, key, .. } => {
                held[slot(channel, key)].pop();
                last_release[slot(channel, key)] = index;
            }
            message => {
                // "All notes off" ends a note properly, unless its key was meant to be up long before.
                for slot in silenced_channel(message)
                    .into_iter()
                    .flat_map(|channel| slot(channel, 0)..=slot(channel, 127))
                {
                    lost.extend(held[slot].drain(..).filter(|&index| index < last_release[slot]));
                }
            }
        }
    }
    lost.extend(held.into_iter().flatten());
    lost.sort_unstable();
    lost
}

impl Piece {
    /// Returns the piece with a note-off for each note that lacks one, and a warning if there are any.
    ///
    /// Notation programs lose the note-off of a tie, and on an instrument whose sound does not die the note would
    /// drone. It ends with the first note of its channel that starts with it or after it, and so fits the music.
    pub(crate) fn with_every_note_released(&self) -> (Cow<'_, Self>, Option<String>) {
        let lost = unreleased(&self.events);
        let Some(first) = lost.first().map(|&index| self.events[index].seconds) else {
            return (Cow::Borrowed(self), None);
        };
        // These are the times of each channel's note-offs.
        let mut releases = vec![Vec::new(); 16];
        for event in &self.events {
            if let Message::NoteOff { channel, .. } = event.message {
                releases[usize::from(channel)].push(event.seconds);
            }
        }
        let release = |&index: &usize| {
            let event = self.events[index];
            let Message::NoteOn { channel, key, .. } = event.message else { return None };
            let times = &releases[usize::from(channel)];
            // A note-off just after the note's start belongs to the chord before it.
            let next = times.get(times.partition_point(|&time| time <= event.seconds + ROLLED_CHORD_SECONDS));
            let seconds =
                next.copied().unwrap_or(self.seconds.min(event.seconds + LONGEST_LAST_NOTE_SECONDS));
            Some(PieceEvent { seconds, message: Message::NoteOff { channel, key, velocity: 0 }, ..event })
        };
        let mut piece = self.clone();
        piece.events.extend(lost.iter().filter_map(release));
        piece.events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let notes = text::counted(lost.len(), "note");
        (
            Cow::Owned(piece),
            Some(format!("{notes} never got a note-off, the first at {first:.1} s; each was given one")),
        )
    }
}

/// Returns the notes of `events` in the order of their starts. Each lasts as long as its key or a pedal holds it, and
/// at most until `last_second`.
pub(crate) fn sounding_notes(events: &[PieceEvent], last_second: f64) -> Vec<PlacedNote> {
    /// A note-off looks for a note of its own track among this many of the oldest on its key.
    const SEARCHED: usize = 16;
    let mut notes: Vec<PlacedNote> = Vec::new();
    let mut down: Vec<VecDeque<usize>> = vec![VecDeque::new(); 16 * 128];
    let mut pedals: Vec<Pedals> = (0..16).map(|_| Pedals::new()).collect();
    for &PieceEvent { seconds, track, message } in events {
        let Some(channel) = message.channel() else { continue };
        let pedals = &mut pedals[usize::from(channel)];
        match message {
            Message::NoteOn { key, velocity, .. } => {
                pedals.strike(key, seconds, &mut notes);
                down[slot(channel, key)].push_back(notes.len());
                notes.push(PlacedNote {
                    track,
                    channel,
                    note: PartNote { start: seconds, end: last_second, key, velocity },
                });
            }
            Message::NoteOff { key, .. } => {
                let queue = &mut down[slot(channel, key)];
                let own_track = queue.iter().take(SEARCHED).position(|&index| notes[index].track == track);
                if let Some(index) = queue.remove(own_track.unwrap_or(0)) {
                    pedals.lift(index, seconds, &mut notes);
                }
            }
            Message::Controller { number, value, .. } => {
                let keys = &mut down[slot(channel, 0)..=slot(channel, 127)];
                match number {
                    controller::SUSTAIN => pedals.is_sustaining = value >= PEDAL_DOWN,
                    controller::SOSTENUTO if value < PEDAL_DOWN => pedals.caught_keys = None,
                    controller::SOSTENUTO => {
                        let held = (0..128).filter(|&key| !keys[key].is_empty());
                        pedals.caught_keys.get_or_insert_with(|| held.fold(0, |keys, key| keys | 1 << key));
                    }
                    controller::RESET_ALL => (pedals.is_sustaining, pedals.caught_keys) = (false, None),
                    controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF.. => {
                        keys.iter_mut()
                            .flat_map(|queue| queue.drain(..))
                            .for_each(|index| notes[index].note.end = seconds);
                        pedals.let_go(|_| true, seconds, &mut notes);
                    }
                    _ => continue,
                }
                let (is_sustaining, caught_keys) = (pedals.is_sustaining, pedals.caught_keys.unwrap_or(0));
                pedals.let_go(|key| !is_sustaining && caught_keys >> key & 1 == 0, seconds, &mut notes);
            }
            _ => {}
        }
    }
    // A pedal that is never lifted must not hold the last chord through minutes of silence.
    for pedals in &mut pedals {
        let seconds = last_second.min(pedals.last_chord + LONGEST_LAST_NOTE_SECONDS);
        pedals.let_go(|_| true, seconds, &mut notes);
    }
    notes
}

/// These are the sustain and sostenuto pedals of one channel, with the notes that they hold.
struct Pedals {
    is_sustaining: bool,
    /// While the sostenuto pedal is down, this has a bit for each key that it caught.
    caught_keys: Option<u128>,
    /// These are the indexes of the notes whose keys are up. Their `end` is still the time at which the key rose.
    held: Vec<usize>,
    /// The latest chord began at this time.
    last_chord: f64,
}

impl Pedals {
    fn new() -> Self {
        Self { is_sustaining: false, caught_keys: None, held: Vec::new(), last_chord: f64::NEG_INFINITY }
    }

    /// Follows a new note. It ends a held note on its own key, and one a step away that only the sustain pedal holds:
    /// a piano's string would have faded, but a pipe would clash with every later note of the tune.
    fn strike(&mut self, key: u8, seconds: f64, notes: &mut [PlacedNote]) {
        const STEP_SEMITONES: u8 = 2;
        if seconds > self.last_chord + ROLLED_CHORD_SECONDS {
            self.last_chord = seconds;
        }
        let caught_keys = self.caught_keys.unwrap_or(0);
        self.held.retain(|&index| {
            let note = &mut notes[index].note;
            let reach = if caught_keys >> note.key & 1 == 1 { 0 } else { STEP_SEMITONES };
            let stays = note.key.abs_diff(key) > reach;
            if !stays {
                note.end = seconds;
            }
            stays
        });
    }

    /// Follows the rise of a note's key.
    fn lift(&mut self, index: usize, seconds: f64, notes: &mut [PlacedNote]) {
        let note = &mut notes[index].note;
        note.end = seconds;
        let key = note.key;
        let is_held = self.is_sustaining || self.caught_keys.unwrap_or(0) >> key & 1 == 1;
        // One note on a key is enough to hold it, which also keeps the list short.
        if is_held && self.held.iter().all(|&other| notes[other].note.key != key) {
            self.held.push(index);
        }
    }

    /// Ends the held notes whose keys are `chosen`.
    fn let_go(&mut self, chosen: impl Fn(u8) -> bool, seconds: f64, notes: &mut [PlacedNote]) {
        for index in self.held.extract_if(.., |index| chosen(notes[*index].note.key)).collect::<Vec<_>>() {
            let note = &mut notes[index].note;
            let is_late = note.start < self.last_chord && seconds - self.last_chord < LATE_PEDAL_SECONDS;
            note.end = note.end.max(if is_late { self.last_chord } else { seconds });
        }
    }
}
