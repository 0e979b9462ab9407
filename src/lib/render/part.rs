//! A part is one entry of a report's list of who plays what, which labels the stems of a data set.

use std::path::{Path, PathBuf};

use crate::engine::Stem;
use crate::midi::labels::PartLabel;

/// A part is the notes of one track on one channel. It serializes to an entry of the JSON line's `parts`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Part {
    /// Tracks count from 1.
    pub track: u32,
    /// This is the track's name, which may be empty.
    pub name: String,
    /// Ports count from 1.
    pub port: u32,
    /// Channels count from 1.
    pub channel: u8,
    /// The first note has this General MIDI program. Programs count from 0.
    pub program: u8,
    /// This is what General MIDI calls that program or drum kit.
    pub program_name: String,
    /// These are all the programs that the notes have, in the order in which they come.
    pub programs: Vec<u8>,
    /// If this is set, the channel is a drum part.
    pub drums: bool,
    /// The part has this many note-ons.
    pub notes: usize,
    /// This instrument was given the part. It is named as in [`InstrumentOptions::spec`](crate::InstrumentOptions::spec).
    pub instrument: String,
    /// The part is heard in this stem, if the stems are by track or channel and it is not silent.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub stem: Option<PathBuf>,
}

impl Part {
    pub(super) fn new((label, instrument): (PartLabel, &str)) -> Self {
        let program_name = label.program_names().next().unwrap_or_default().to_owned();
        Self {
            track: u32::from(label.track) + 1,
            name: label.name,
            port: u32::from(label.port) + 1,
            channel: label.channel + 1,
            program: label.programs[0],
            program_name,
            programs: label.programs,
            drums: label.is_drum,
            notes: label.notes,
            instrument: instrument.to_owned(),
            stem: None,
        }
    }

    /// Takes `path` as the part's stem, if `stem` holds the part and no earlier one did.
    pub(super) fn note_stem(&mut self, stem: &Stem, path: &Path) {
        if stem.holds((self.track - 1) as u16, (self.port - 1) as u8, self.channel - 1) {
            self.stem.get_or_insert_with(|| path.to_owned());
        }
    }
}
