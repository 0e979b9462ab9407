//! A piece's parts, each by itself: an instrument, an organ's division or a sampler's MIDI channel.

use super::{InstrumentSet, Rack};
use crate::Result;
use crate::instruments::{BlockConfig, Loading, PlayReport, StemLayout};
use crate::midi::{Message, Piece};

pub(crate) struct Stem {
    /// Fit for a file, and unlike any other of the piece in more than letter case.
    pub name: String,
    slot: usize,
    part: Part,
}

#[derive(Clone, Copy)]
enum Part {
    Whole,
    Division(usize),
    Channel(u8),
}

impl InstrumentSet {
    pub fn stems(&self, piece: &Piece) -> Vec<Stem> {
        let has_notes = |wanted: u8| {
            piece
                .events
                .iter()
                .any(|event| matches!(event.message, Message::NoteOn { channel, .. } if channel == wanted))
        };
        let (mut stems, is_alone) = (Vec::<Stem>::new(), self.models().count() == 1);
        for (slot, (model, channels)) in self.models().zip(self.channels()).enumerate() {
            let own = model.describe().name;
            let parts: Vec<(String, Part)> = match model.parts() {
                StemLayout::One => vec![(own, Part::Whole)],
                StemLayout::Divisions(divisions) => {
                    divisions.into_iter().map(|(index, name)| (name, Part::Division(index))).collect()
                }
                StemLayout::Channels => {
                    let played = channels.iter().filter(|&channel| has_notes(channel));
                    played
                        .map(|channel| (format!("channel-{:02}", channel + 1), Part::Channel(channel)))
                        .collect()
                }
            };
            for (name, part) in parts {
                let plain: String =
                    name.chars().take(50).map(|c| if c.is_alphanumeric() { c } else { '-' }).collect();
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

    /// All events but other parts' notes still act, so that it sounds as it does in the mix.
    pub fn perform_stem(
        &self,
        piece: &Piece,
        block_config: BlockConfig,
        loading: Loading<'_>,
        stem: &Stem,
    ) -> Result<(Rack, PlayReport)> {
        self.build(piece, Some(self.end_frame(piece)), block_config, Some(stem.slot), |model, piece| {
            match stem.part {
                Part::Whole => model.perform_observed(piece, block_config, loading),
                Part::Division(division) => model.perform_division(piece, block_config, loading, division),
                Part::Channel(own) => {
                    let mut piece = piece.clone();
                    piece
                        .events
                        .retain(|event| !event.message.is_note_on() || event.message.channel() == Some(own));
                    model.perform_observed(&piece, block_config, loading)
                }
            }
        })
    }
}
