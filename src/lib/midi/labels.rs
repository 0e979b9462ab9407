//! This file labels the parts of a piece, for `info` and for the stems of a data set.

use std::collections::BTreeMap;

use super::{Message, Piece};

/// These are the names of General MIDI's programs, in order.
const PROGRAM_NAMES: &str = include_str!("programs.txt");
/// These are the drum kits of General MIDI 2, each with its program.
const KITS: [(u8, &str); 9] = [
    (0, "Standard Kit"),
    (8, "Room Kit"),
    (16, "Power Kit"),
    (24, "Electronic Kit"),
    (25, "Analog Kit"),
    (32, "Jazz Kit"),
    (40, "Brush Kit"),
    (48, "Orchestra Kit"),
    (56, "SFX Kit"),
];

/// A label describes the notes of one track on one channel. All of its numbers count from 0.
#[derive(Clone, Debug)]
pub(crate) struct PartLabel {
    pub track: u16,
    pub port: u8,
    pub channel: u8,
    /// This is the track's name, or else that of its instrument.
    pub name: String,
    pub is_drum: bool,
    /// The notes are played with these programs, in the order in which they come. There is at least one.
    pub programs: Vec<u8>,
    pub notes: usize,
}

impl PartLabel {
    /// Returns what General MIDI calls each of the part's programs.
    pub fn program_names(&self) -> impl Iterator<Item = &'static str> {
        self.programs.iter().map(|&program| match self.is_drum {
            true => KITS.iter().find(|(number, _)| *number == program).map_or("Drum Kit", |(_, name)| name),
            false => PROGRAM_NAMES.split([',', '\n']).nth(program.into()).unwrap_or_default().trim(),
        })
    }
}

impl Piece {
    /// Labels the parts, in the order of their tracks and channels.
    pub(crate) fn labels(&self) -> Vec<PartLabel> {
        let mut labels = BTreeMap::new();
        for port in self.by_port() {
            let drums = port.drum_channels();
            let mut programs = [0; 16];
            for event in &port.events {
                match event.message {
                    Message::Program { channel, number } => programs[usize::from(channel)] = number,
                    Message::NoteOn { channel, .. } => {
                        let new = || self.new_label(event.track, channel, drums.contains(channel));
                        let label = labels.entry((event.track, channel)).or_insert_with(new);
                        label.notes += 1;
                        if !label.programs.contains(&programs[usize::from(channel)]) {
                            label.programs.push(programs[usize::from(channel)]);
                        }
                    }
                    _ => {}
                }
            }
        }
        labels.into_values().collect()
    }

    fn new_label(&self, track: u16, channel: u8, is_drum: bool) -> PartLabel {
        let names = self.tracks.get(usize::from(track)).cloned().unwrap_or_default();
        let name = if names.name.is_empty() { names.instrument } else { names.name };
        PartLabel { track, port: names.port, channel, name, is_drum, programs: Vec::new(), notes: 0 }
    }
}
