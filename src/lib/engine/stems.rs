//! A stem is one part of a piece by itself: an instrument, an organ's division or a sampler's MIDI channel.

use super::{InstrumentSet, Rack};
use crate::Result;
use crate::instruments::{PlayReport, PrepareRequest, StemLayout};
use crate::midi::{Message, Piece};

/// A stem's name is cut to this many characters, which leaves room for its number and ending in any file system.
const MAX_NAME_CHARS: usize = 50;

pub(crate) struct Stem {
    /// The name is fit for a file, and differs from the piece's other stems in more than letter case.
    pub name: String,
    slot: usize,
    part: StemPart,
}

#[derive(Clone, Copy)]
enum StemPart {
    Whole,
    Division(usize),
    Channel(u8),
}

impl InstrumentSet {
    /// Lists the stems of `piece`. With several instruments, each name begins with its instrument's number.
    pub fn stems(&self, piece: &Piece) -> Vec<Stem> {
        let has_notes = |wanted: u8| {
            piece
                .events
                .iter()
                .any(|event| matches!(event.message, Message::NoteOn { channel, .. } if channel == wanted))
        };
        let is_alone = self.models().count() == 1;
        let mut stems = Vec::<Stem>::new();
        for (slot, (model, channels)) in self.models().zip(self.channels()).enumerate() {
            let parts: Vec<(String, StemPart)> = match model.stem_layout() {
                StemLayout::One => vec![(model.describe().name, StemPart::Whole)],
                StemLayout::Divisions(divisions) => {
                    divisions.into_iter().map(|(index, name)| (name, StemPart::Division(index))).collect()
                }
                StemLayout::Channels => {
                    let played = channels.iter().filter(|&channel| has_notes(channel));
                    played
                        .map(|channel| (format!("channel-{:02}", channel + 1), StemPart::Channel(channel)))
                        .collect()
                }
            };
            for (name, part) in parts {
                let plain: String = name
                    .chars()
                    .take(MAX_NAME_CHARS)
                    .map(|c| if c.is_alphanumeric() { c } else { '-' })
                    .collect();
                let mut name =
                    if is_alone && !plain.is_empty() { plain } else { format!("{}-{plain}", slot + 1) };
                while stems.iter().any(|stem| stem.name.to_lowercase() == name.to_lowercase()) {
                    name.push('+');
                }
                stems.push(Stem { name, slot, part });
            }
        }
        stems
    }

    /// Prepares one stem. Every event except the other parts' notes still acts, so it sounds as it does in the mix.
    pub fn prepare_stem(
        &self,
        piece: &Piece,
        request: &PrepareRequest<'_>,
        stem: &Stem,
    ) -> Result<(Rack, PlayReport)> {
        let only = Some(stem.slot);
        match stem.part {
            StemPart::Whole => self.build(Some(piece), request, only),
            StemPart::Division(division) => {
                self.build(Some(piece), &PrepareRequest { solo_division: Some(division), ..*request }, only)
            }
            StemPart::Channel(own) => {
                let mut piece = piece.clone();
                piece
                    .events
                    .retain(|event| !event.message.is_note_on() || event.message.channel() == Some(own));
                self.build(Some(&piece), request, only)
            }
        }
    }
}
