//! This module reads GigaStudio files of versions 2 to 4.

mod articulation;
pub(crate) mod compressed;
mod read;
mod waves;

use std::ops::{Range, RangeInclusive};

pub(crate) use articulation::{Articulation, Controller, Envelope, Filter, Lfo, LfoWave, PedalRelease};
pub(crate) use read::read;
pub(crate) use waves::{Wave, read_waves};

use super::riff::Chunk;
use crate::error::ParseError;

pub(crate) const MAX_DIMENSIONS: usize = 8;

pub(crate) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"RIFF") && [8..12, 12..16].into_iter().any(|form| head.get(form) == Some(b"DLS "))
}

/// Returns the file's outer chunk. Files of 4 GiB and more have sizes of 64 bits, which moves their form type.
fn root(bytes: &[u8]) -> Result<Chunk<'_>, ParseError> {
    Chunk::root(bytes, if bytes.get(12..16) == Some(b"DLS ") { 8 } else { 4 })
}

#[derive(Debug)]
pub(crate) struct Gig {
    pub version: u32,
    pub info: Info,
    pub instruments: Vec<Instrument>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Info {
    pub name: String,
    pub product: String,
    pub artists: String,
    pub comment: String,
    pub keywords: String,
}

#[derive(Debug)]
pub(crate) struct Instrument {
    /// Where the instrument has no information of its own, it has the file's, except for the name.
    pub info: Info,
    pub is_drum: bool,
    pub fine_tune_cents: i16,
    pub bend_semitones: i16,
    pub keyswitches: RangeInclusive<u8>,
    pub triggers: Vec<ControllerTrigger>,
    /// Where two regions hold a key, the later one plays it.
    pub regions: Vec<Region>,
}

/// A trigger sends a note when a controller reaches a threshold, as for a piano's pedal noise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ControllerTrigger {
    pub controller: u8,
    pub threshold: u8,
    pub is_descending: bool,
    pub key: u8,
    /// A velocity of 0 sends a note-off.
    pub velocity: u8,
}

#[derive(Debug)]
pub(crate) struct Region {
    pub keys: RangeInclusive<u8>,
    pub key_group: u16,
    pub dimensions: Vec<Dimension>,
    /// A cell's index joins the zones of all dimensions, with the first in the lowest bits. The list is never empty,
    /// but some cells may be missing.
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dimension {
    pub kind: DimensionKind,
    /// The dimension's zone lies at this bit of a cell's index.
    pub shift: u32,
    /// A dimension has at least one zone.
    pub zones: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DimensionKind {
    /// Zone 0 is always chosen. This serves the channels of a stereo sample, and what no player knows how to choose.
    Fixed,
    Layer,
    Velocity,
    ReleaseTrigger,
    Keyswitch,
    RegionRoundRobin,
    ChannelRoundRobin,
    Random,
    Controlled(Controller),
}

#[derive(Debug)]
pub(crate) struct Cell {
    /// The cell lies at this offset in the file.
    pub at: usize,
    /// This is an index into the file's waves, and has not been checked. `None` is silence.
    pub wave: Option<u32>,
    pub root_key: u16,
    pub fine_tune_cents: i16,
    pub gain_db: f32,
    /// These are the start and end of the cell's fade in, and then those of its fade out.
    pub crossfade: [u8; 4],
    pub looped: Option<Loop>,
    pub articulation: Articulation,
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub frames: Range<u32>,
    /// The kind is 0 for a forward loop, 1 for an alternating one and 2 for a backward one.
    pub kind: u32,
}

impl Instrument {
    pub fn region_of(&self, key: u8) -> Option<usize> {
        self.regions.iter().rposition(|region| region.keys.contains(&key))
    }

    /// Returns whether any region really switches by key. Most instruments state a range of keyswitches without using
    /// it.
    pub fn has_keyswitches(&self) -> bool {
        let mut dimensions = self.regions.iter().flat_map(|region| &region.dimensions);
        dimensions.any(|dimension| dimension.kind == DimensionKind::Keyswitch)
    }
}
