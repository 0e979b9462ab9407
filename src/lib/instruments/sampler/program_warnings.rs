//! This file warns where a General MIDI piece does not get the programs that it asks for.

use std::collections::{BTreeMap, BTreeSet};

use super::channel::Channel;
use crate::midi::{DRUM_CHANNEL, Message, Piece};

/// This gathers, from the notes that a dry run starts, what their channels played in place of what was meant.
#[derive(Default)]
pub(super) struct Substitutes {
    /// Each entry is a channel, whether it is a drum part, and the program that the font lacks.
    missing: BTreeSet<(u8, bool, u8)>,
    has_melodic_drums: bool,
}

impl Substitutes {
    pub fn note(&mut self, number: u8, channel: &Channel) {
        if channel.lacks_program {
            self.missing.insert((number, channel.is_drum, channel.program));
        }
        self.has_melodic_drums |= number == DRUM_CHANNEL && !channel.is_drum;
    }

    pub fn warnings(&self, piece: &Piece, follows_programs: bool) -> Vec<String> {
        let missing = |&(channel, is_drum, program): &(u8, bool, u8)| {
            let kind = if is_drum { "drum kit" } else { "program" };
            format!(
                "channel {} asks for {kind} {program}, which the font lacks; it plays another",
                channel + 1
            )
        };
        let mut warnings: Vec<String> = self.missing.iter().map(missing).collect();
        let was_chosen = piece.channels.iter().eq([DRUM_CHANNEL]);
        if self.has_melodic_drums && !was_chosen && piece.drum_channels().contains(DRUM_CHANNEL) {
            warnings
                .push("the drums on channel 10 play a melodic preset; --mute 10 leaves them out".to_owned());
        }
        if follows_programs {
            warnings.extend(shared_channels(piece));
        }
        warnings
    }
}

/// Returns a warning for each channel on which tracks with notes set up different programs at the same time.
fn shared_channels(piece: &Piece) -> Vec<String> {
    let mut first_programs = BTreeMap::new();
    let mut with_notes = BTreeSet::new();
    for event in &piece.events {
        match event.message {
            Message::Program { channel, number } => {
                first_programs.entry((channel, event.track)).or_insert((event.seconds, number));
            }
            Message::NoteOn { channel, .. } => drop(with_notes.insert((channel, event.track))),
            _ => {}
        }
    }
    let mut warnings = Vec::new();
    let mut earlier = None;
    for ((channel, track), (seconds, program)) in
        first_programs.into_iter().filter(|(part, _)| with_notes.contains(part))
    {
        let track = u32::from(track) + 1;
        if let Some((place, other_track, other_program)) =
            earlier.replace(((channel, seconds), track, program))
            && place == (channel, seconds)
            && other_program != program
        {
            warnings.push(format!(
            "tracks t{other_track} and t{track} share channel {}, so program {program} takes the place of {other_program}",
            channel + 1
        ));
        }
    }
    warnings
}
