//! A stem is one part of a piece by itself: an instrument, an organ's division, a MIDI channel or a track.

use super::{InstrumentSet, Rack};
use crate::Result;
use crate::instruments::{PlayReport, PrepareRequest, StemLayout};
use crate::midi::labels::PartLabel;
use crate::midi::{Message, Piece};

/// A stem's name is cut to this many characters, which leaves room for its number and ending in any file system.
const MAX_NAME_CHARS: usize = 50;

pub(crate) struct Stem {
    /// The name is fit for a file, and differs from the piece's other stems in more than letter case.
    pub name: String,
    /// Only the instrument in this slot plays, or with `None` all of them do.
    slot: Option<usize>,
    part: StemPart,
}

/// This says which parts of a MIDI file get a stem each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub enum StemsBy {
    /// Each track with notes gets one.
    Track,
    /// Each channel with notes gets one, on each port.
    Channel,
}

impl std::str::FromStr for StemsBy {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "track" => Ok(Self::Track),
            "channel" => Ok(Self::Channel),
            _ => Err(crate::Error::usage("it is neither 'track' nor 'channel'")),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum StemPart {
    Whole,
    Division(usize),
    /// This is the channel on one port, or with `None` on all of them.
    Channel(Option<u8>, u8),
    Track(u16),
}

impl Stem {
    /// Returns whether this is the stem of the part that a track has on a port and a channel, which count from 0.
    pub fn holds(&self, track: u16, port: u8, channel: u8) -> bool {
        match self.part {
            StemPart::Channel(own_port, own) => own == channel && own_port.is_none_or(|own| own == port),
            StemPart::Track(own) => own == track,
            StemPart::Whole | StemPart::Division(_) => false,
        }
    }
}

/// Turns a name into a part of a file's name.
fn plain(name: &str) -> String {
    name.chars().take(MAX_NAME_CHARS).map(|c| if c.is_alphanumeric() { c } else { '-' }).collect()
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
                        .map(|channel| {
                            (format!("channel-{:02}", channel + 1), StemPart::Channel(None, channel))
                        })
                        .collect()
                }
            };
            for (name, part) in parts {
                let plain = plain(&name);
                let mut name =
                    if is_alone && !plain.is_empty() { plain } else { format!("{}-{plain}", slot + 1) };
                while stems.iter().any(|stem| stem.name.to_lowercase() == name.to_lowercase()) {
                    name.push('+');
                }
                stems.push(Stem { name, slot: Some(slot), part });
            }
        }
        stems
    }

    /// Lists a stem for each track or channel of `piece`. It is named for its track, or else for its program.
    pub fn stems_of_parts(&self, piece: &Piece, by: StemsBy) -> Vec<Stem> {
        let has_ports = piece.ports().len() > 1;
        let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (label, _) in self.parts(piece) {
            let part = match by {
                StemsBy::Track => StemPart::Track(label.track),
                StemsBy::Channel => StemPart::Channel(Some(label.port), label.channel),
            };
            groups.entry(part).or_default().push(label);
        }
        let stem = |(part, labels): (StemPart, Vec<PartLabel>)| {
            let PartLabel { track, port, channel, ref name, .. } = labels[0];
            let number = match by {
                StemsBy::Track => format!("t{:02}", u32::from(track) + 1),
                StemsBy::Channel if has_ports => {
                    format!("port-{}-channel-{:02}", u32::from(port) + 1, channel + 1)
                }
                StemsBy::Channel => format!("channel-{:02}", channel + 1),
            };
            // The only track of a file is named for the piece, and not for a part.
            let is_own =
                piece.tracks.len() > 1 && !name.is_empty() && labels.iter().all(|label| label.name == *name);
            let title =
                plain(if is_own { name } else { labels[0].program_names().next().unwrap_or_default() });
            let words = [number.as_str()].into_iter().chain(title.split('-')).filter(|word| !word.is_empty());
            Stem { name: words.collect::<Vec<_>>().join("-"), slot: None, part }
        };
        groups.into_iter().map(stem).collect()
    }

    /// Prepares one stem. Every event except the other parts' notes still acts, so it sounds as it does in the mix.
    pub fn prepare_stem(
        &self,
        piece: &Piece,
        request: &PrepareRequest<'_>,
        stem: &Stem,
    ) -> Result<(Rack, PlayReport)> {
        let only = stem.slot;
        let tracks = 0..piece.tracks.len() as u16;
        match stem.part {
            StemPart::Whole => self.build(Some(piece), request, only),
            StemPart::Division(division) => {
                self.build(Some(piece), &PrepareRequest { solo_division: Some(division), ..*request }, only)
            }
            StemPart::Channel(port, own) => {
                let elsewhere = tracks.filter(|&track| port.is_some_and(|port| port != piece.port_of(track)));
                self.build(
                    Some(&piece.muting(elsewhere, (0..16).filter(|&other| other != own))),
                    request,
                    only,
                )
            }
            StemPart::Track(own) => self.build(
                Some(&piece.muting(tracks.filter(|&other| other != own), [].into_iter())),
                request,
                only,
            ),
        }
    }
}
