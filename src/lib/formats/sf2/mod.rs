//! This module reads SoundFont 2.04, and SF3, whose samples are Ogg Vorbis.

pub(crate) mod generator;
mod modulator;
mod read;
mod samples;
mod zones;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::repairs::Repairs;
pub(crate) use modulator::{Curve, DEFAULT_MODULATORS, Input, Modulator, ModulatorSource};
pub(crate) use read::read;

pub(crate) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"RIFF") && head.get(8..12) == Some(b"sfbk")
}

#[derive(Debug)]
pub(crate) struct Font {
    pub version: u32,
    pub name: String,
    pub product: String,
    pub engineers: String,
    pub comment: String,
    /// The presets stand in the file's order.
    pub presets: Vec<Preset>,
    pub instruments: Vec<Vec<Zone>>,
    /// A sample that cannot be played is `None` here, and no zone names it.
    pub samples: Vec<Option<SampleHeader>>,
    pub repairs: Repairs,
}

/// The drum kits are in this bank.
pub(crate) const DRUM_BANK: u16 = 128;

#[derive(Debug)]
pub(crate) struct Preset {
    pub name: String,
    pub bank: u16,
    pub program: u16,
    pub zones: Vec<Zone>,
}

/// This is a zone of a preset or an instrument, with the global zone merged in.
#[derive(Clone, Debug)]
pub(crate) struct Zone {
    pub keys: RangeInclusive<u8>,
    pub velocities: RangeInclusive<u8>,
    /// A preset's zone names an instrument here, and an instrument's zone names a sample.
    pub target: usize,
    /// A preset's generators are added to the instrument's.
    pub generators: [i16; generator::COUNT],
    pub modulators: Arc<[Modulator]>,
    /// A bit is set here for each of the [`DEFAULT_MODULATORS`] that one of the zone's own replaces.
    pub replaced_defaults: u16,
}

#[derive(Clone, Debug)]
pub(crate) struct SampleHeader {
    pub name: String,
    pub data: SampleData,
    /// The loop is in frames from the sample's start, and is empty if there is none.
    pub looped: Range<u32>,
    pub rate: u32,
    pub root_key: u8,
    pub correction_cents: i8,
}

/// This says which bytes of the file hold a sample, and in what form.
#[derive(Clone, Debug)]
pub(crate) enum SampleData {
    Words(Range<usize>),
    /// A 24-bit sample has these words, and its low bytes start at this offset.
    WordsAndBytes(Range<usize>, usize),
    Vorbis(Range<usize>),
}

impl Font {
    /// Returns, for each preset, the keys on which it sounds.
    pub fn keys(&self) -> Vec<Vec<u8>> {
        let mask =
            |zone: &Zone| zone.keys.clone().filter(|&key| key < 128).fold(0_u128, |all, key| all | 1 << key);
        let union = |zones: &Vec<Zone>| zones.iter().fold(0, |all, zone| all | mask(zone));
        let inner: Vec<_> = self.instruments.iter().map(union).collect();
        let keys = |preset: &Preset| {
            let all = preset.zones.iter().fold(0, |all, zone| all | mask(zone) & inner[zone.target]);
            (0..128).filter(|key| all >> key & 1 == 1).collect()
        };
        self.presets.iter().map(keys).collect()
    }
}
