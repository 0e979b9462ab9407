//! A selection names parts of a piece by their channels, tracks and voices, as `--mute` and `--bring-out` do.

use std::collections::{BTreeSet, HashMap, VecDeque};

use super::bass::Bass;
use super::parts::{self, NoteLengths};
use super::voices::{self, Voice, Voices};
use super::{Channels, Message, Piece};
use crate::{Error, Result};

/// Reads the number in a track's name, such as the 4 of `t4`, and returns the track's index from 0.
pub(crate) fn track_index(number: &str) -> Option<u16> {
    number.parse::<u16>().ok()?.checked_sub(1)
}

/// This is a set of channels, tracks and voices. It parses from text such as `1-2,t4,alto,3:bass`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    channels: BTreeSet<u8>,
    tracks: BTreeSet<u16>,
    /// These voices are selected on each channel.
    voices: [Voices; 16],
}

impl Selection {
    /// Parses the value of `option`.
    pub fn parse(option: &str, list: &str) -> Result<Self> {
        let mut selection = Self::default();
        for item in list.split(',').map(str::trim) {
            selection.add(item).ok_or_else(|| {
                Error::usage(format!(
                    "{option}: '{item}' is neither channels, such as 1-3, nor a track, such as t4, nor {}",
                    Voice::CHOICES
                ))
            })?;
        }
        Ok(selection)
    }

    fn add(&mut self, item: &str) -> Option<()> {
        let (channels, name) = item.split_once(':').unwrap_or(("1-16", item));
        if let Some(voice) = Voice::named(name) {
            let channels = channels.parse::<Channels>().ok()?;
            channels.iter().for_each(|channel| self.voices[usize::from(channel)].insert(voice));
        } else if let Some(number) = item.strip_prefix(['t', 'T']) {
            self.tracks.insert(track_index(number)?);
        } else {
            self.channels.extend(item.parse::<Channels>().ok()?.iter());
        }
        Some(())
    }

    /// Adds tracks and channels, which count from 0.
    pub fn extend(&mut self, tracks: impl Iterator<Item = u16>, channels: impl Iterator<Item = u8>) {
        self.tracks.extend(tracks);
        self.channels.extend(channels);
    }

    /// Returns whether the selection holds all of this track or of this channel. Both count from 0.
    pub fn holds(&self, track: u16, channel: u8) -> bool {
        self.channels.contains(&channel) || self.tracks.contains(&track)
    }

    /// Returns the voices that are selected on a channel.
    pub fn voices_on(&self, channel: u8) -> Voices {
        self.voices[usize::from(channel)]
    }

    /// Returns for each event of `piece` whether it starts or ends a selected note. `is_chosen` compares a note's
    /// voices with the selected ones, and so decides about a note that two voices share.
    pub(super) fn marks(&self, piece: &Piece, is_chosen: fn(Voices, Voices) -> bool) -> Vec<bool> {
        let has_voices = self.voices != [Voices::NONE; 16];
        let by_voice = if has_voices { voices_by_note(piece) } else { HashMap::new() };
        let mut held: HashMap<(u16, u8, u8), VecDeque<bool>> = HashMap::new();
        let mark = |event: &super::PieceEvent| match event.message {
            Message::NoteOn { channel, .. } | Message::NoteOff { channel, .. }
                if self.holds(event.track, channel) =>
            {
                true
            }
            Message::NoteOn { channel, key, .. } if has_voices => {
                let own = by_voice.get(&(event.track, channel, key, event.seconds.to_bits()));
                let is_marked = own.is_some_and(|&own| is_chosen(own, self.voices_on(channel)));
                held.entry((event.track, channel, key)).or_default().push_back(is_marked);
                is_marked
            }
            Message::NoteOff { channel, key, .. } => {
                held.get_mut(&(event.track, channel, key)).and_then(VecDeque::pop_front) == Some(true)
            }
            _ => false,
        };
        piece.events.iter().map(mark).collect()
    }
}

/// Returns the voices of each note, by its track, channel, key and the bits of its starting time.
fn voices_by_note(piece: &Piece) -> HashMap<(u16, u8, u8, u64), Voices> {
    let (parts, _) = parts::split(piece, NoteLengths::AsMeant);
    let lines = parts::lines(&parts);
    let doublings = parts::doublings(&parts, &lines);
    let voices = voices::find(&parts, &lines, &doublings, &Bass::find(&parts, &doublings));
    let mut by_note = HashMap::new();
    for (part, voices) in parts.iter().zip(voices) {
        let places = part.notes.iter().map(|note| (part.track, part.channel, note.key, note.start.to_bits()));
        by_note.extend(places.zip(voices));
    }
    by_note
}
