//! A file that was written for General MIDI has programs, drums and effect sends that mean something else to Bristol.
//! This file decides which of a piece's events a synthesiser should hear.

use crate::midi::system::SystemMessage;
use crate::midi::{Channels, Message, Piece, PieceEvent, controller};
use crate::text;

/// General MIDI sends a channel to its reverb and its chorus with these controllers.
const EFFECT_SENDS: [u8; 2] = [91, 93];

pub(super) struct Screen {
    /// If this is set, the controllers have their General MIDI meanings, whatever a profile says.
    pub is_general_midi: bool,
    /// These are the times of the channels' first notes.
    first_notes: [f64; 16],
    drums: Channels,
    skips_programs: bool,
}

impl Screen {
    /// `has_memories` says whether a program change has anything to recall. `is_on_chosen_channels` says whether the
    /// user named the synthesiser's channels, so that they are all meant.
    pub fn new(piece: &Piece, has_memories: bool, is_on_chosen_channels: bool) -> Self {
        let mut first_notes = [f64::INFINITY; 16];
        for event in piece.events.iter().rev() {
            if let Message::NoteOn { channel, .. } = event.message {
                first_notes[usize::from(channel)] = event.seconds;
            }
        }
        let is_mark = |event: &PieceEvent| match event.message {
            Message::SysEx(data) => matches!(SystemMessage::parse(&data), Some(SystemMessage::Reset(_))),
            Message::Controller { channel, number, .. } => {
                EFFECT_SENDS.contains(&number) && event.seconds <= first_notes[usize::from(channel)]
            }
            _ => false,
        };
        let is_general_midi = !piece.is_recording() && piece.events.iter().any(is_mark);
        let drums = piece.drum_channels();
        let has_other_notes =
            (0..16).any(|channel| !drums.contains(channel) && first_notes[usize::from(channel)].is_finite());
        let has_drums =
            (is_general_midi || has_other_notes) && !piece.is_recording() && !is_on_chosen_channels;
        Self {
            is_general_midi,
            first_notes,
            drums: if has_drums { drums } else { Channels::of([]) },
            skips_programs: is_general_midi || !has_memories && !piece.is_recording(),
        }
    }

    pub fn passes(&self, event: &PieceEvent) -> bool {
        let Some(channel) = event.message.channel() else { return true };
        let first_note = self.first_notes[usize::from(channel)];
        let is_setup = event.seconds <= first_note;
        !self.drums.contains(channel)
            && match event.message {
                Message::Program { .. } => !(is_setup || self.skips_programs),
                Message::Controller { number: 71..=79, value: 64, .. } => !is_setup,
                Message::Controller { number: controller::VOLUME, .. } => first_note.is_finite(),
                _ => true,
            }
    }

    /// Returns a warning if notes of drums are left out.
    pub fn warning(&self, piece: &Piece) -> Option<String> {
        let notes =
            piece.events.iter().filter(|event| event.message.is_note_on() && !self.passes(event)).count();
        (notes > 0).then(|| {
            format!(
                "left out {} of General MIDI drums; --set midi_setup=obey plays them",
                text::counted(notes, "note")
            )
        })
    }
}
