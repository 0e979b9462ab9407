//! This module puts a piece on an instrument with several keyboards. It decides which part goes where, and in which
//! octave.
//!
//! In exact mode the user's `--route` decides, and in automatic mode the music does. Both modes give plain events on
//! one channel for each keyboard in use, so the instrument itself knows only its own MIDI map.

mod character;
mod fit;
mod guess;
mod routing;
mod score;
mod solo;

use crate::midi::{Message, Piece, PieceEvent, controller};
use crate::text;
pub(crate) use character::{Character, character, character_as_routed, verse_registrations};
pub(crate) use fit::fit;
pub(crate) use guess::guess;
pub(crate) use routing::Routing;
pub(crate) use score::Score;

/// A role says what a keyboard is for. The variants are in the order of preference for a manual part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Great,
    Positive,
    Swell,
    OtherManual,
    Pedal,
}

impl Role {
    /// Reads the role from the name of a keyboard or track in English, German, French, Dutch or Italian.
    pub fn named(name: &str) -> Option<Self> {
        const STEMS: [(Role, &[&str]); 4] = [
            (Role::Pedal, &["p", "ped", "pedal", "pedaal"]),
            (Role::Great, &["gt", "hw", "go", "great", "haupt", "hoofd", "grandorg"]),
            (Role::Positive, &["pos", "rp", "choir", "positi", "ruckpos", "rugwerk", "rugpos", "chaire"]),
            (Role::Swell, &["sw", "swell", "schwell", "recit", "zwel", "espress"]),
        ];
        let plain =
            deunicode::deunicode(name).to_lowercase().replace("grand ", "grand").replace("grand-", "grand");
        let words = || plain.split(|c: char| !c.is_ascii_alphabetic());
        let fits =
            |stem: &&str| words().any(|word| word == *stem || stem.len() > 3 && word.starts_with(stem));
        STEMS.iter().find(|(_, stems)| stems.iter().any(fits)).map(|(role, _)| *role)
    }

    /// Returns the name of the role, which a manual beyond the third does not have.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Pedal => Some("pedal"),
            Self::Great => Some("great"),
            Self::Positive => Some("positive"),
            Self::Swell => Some("swell"),
            Self::OtherManual => None,
        }
    }
}

/// This is a keyboard that the arranger may send a part to.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub role: Role,
    /// Bit n is set if key n sounds. A keyboard with no stop drawn has no bit set.
    pub keys: u128,
}

/// An arrangement holds a piece's events on one channel for each keyboard in use.
#[derive(Debug, Default)]
pub(crate) struct Arrangement {
    pub events: Vec<PieceEvent>,
    /// This lists the keyboard that each channel plays.
    pub keyboards: Vec<usize>,
    /// This counts the notes that lie wholly within another note of the same key, and so are not heard apart.
    pub merged_notes: usize,
    pub warnings: Vec<String>,
}

impl Arrangement {
    /// Returns the channel of `keyboard`, and gives it one if it has none. Returns `None` once all 16 are taken.
    pub fn channel_for(&mut self, keyboard: usize) -> Option<u8> {
        if !self.keyboards.contains(&keyboard) && self.keyboards.len() < 16 {
            self.keyboards.push(keyboard);
        }
        self.keyboards.iter().position(|&known| known == keyboard).map(|channel| channel as u8)
    }
}

/// Arranges in exact mode, which passes on every message of a routed channel, unchanged but for the transposition.
pub(crate) fn exact(piece: &Piece, routing: &Routing, transpose: i8) -> Arrangement {
    let mut arrangement = Arrangement::default();
    let mut unrouted = [0_usize; 16];
    let nrpn = nrpn_channels(piece);
    for event in &piece.events {
        let Some(channel) = event.message.channel() else {
            arrangement.events.push(*event);
            continue;
        };
        let keyboard = routing.keyboard(event.track, channel);
        let Some(new_channel) = keyboard.and_then(|keyboard| arrangement.channel_for(keyboard)) else {
            unrouted[usize::from(channel)] += usize::from(event.message.is_note_on());
            continue;
        };
        let message = event.message.on_channel(new_channel).transposed(transpose);
        if matches!(message, Message::Controller { number: controller::NRPN_LOW, .. })
            && nrpn[usize::from(channel)]
        {
            continue;
        }
        arrangement.events.push(PieceEvent { message, ..*event });
    }
    for (channel, &notes) in unrouted.iter().enumerate().filter(|(_, notes)| **notes > 0) {
        arrangement.warnings.push(unrouted_warning(channel as u8, notes));
    }
    if piece.shape.brought_out.is_some() {
        arrangement.warnings.push("--bring-out chooses no keyboard where --route does".to_owned());
    }
    arrangement
}

/// Returns a warning if a piece draws stops by CC 98, as files for Aeolus do. It is for an organ that ignores those.
pub(crate) fn aeolus_stop_changes_warning(piece: &Piece) -> Option<String> {
    let nrpn = nrpn_channels(piece);
    let draws_stops = piece.events.iter().any(|event| {
        matches!(event.message, Message::Controller { channel, number: controller::NRPN_LOW, .. } if !nrpn[usize::from(channel)])
    });
    draws_stops.then(|| "its stop changes (CC 98) are meant for an Aeolus organ, and are left out".to_owned())
}

fn unrouted_warning(channel: u8, notes: usize) -> String {
    format!("channel {} is not in --route: {} left out", channel + 1, text::counted(notes, "note"))
}

/// Returns which channels send General MIDI NRPNs.
///
/// CC 98 draws stops, but it is also half of an NRPN. A channel that sends CC 99 means the latter.
fn nrpn_channels(piece: &Piece) -> [bool; 16] {
    let mut sends = [false; 16];
    for event in &piece.events {
        if let Message::Controller { channel, number: controller::NRPN_HIGH, .. } = event.message {
            sends[usize::from(channel)] = true;
        }
    }
    sends
}

#[cfg(test)]
mod tests;
