//! This module reads SoundFont 2.04, and SF3, whose samples are Ogg Vorbis.

pub(crate) mod generator;
mod modulator;
mod read;
mod samples;
mod zones;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::repairs::Repairs;
use crate::audio::read::SampleInfo;
pub(crate) use modulator::{Curve, DEFAULT_MODULATORS, Input, Modulator, ModulatorSource};
pub(crate) use read::read;

/// A stated decibel of attenuation counts as this many, because fonts are voiced for E-mu's hardware, which does the
/// same.
pub(crate) const ATTENUATION_WEIGHT: f32 = 0.4;

/// Returns whether a file that begins with `head` is a font, packed or not.
pub(crate) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"RIFF") && head.get(8..12) == Some(b"sfbk") || packer(head).is_some()
}

/// Returns the program that has packed a font into an archive of its own, if one has.
fn packer(head: &[u8]) -> Option<&'static str> {
    match head {
        [b'S', b'F', b'P', b'K', ..] => Some("SFPack"),
        _ => (head.get(26..31) == Some(b"sfArk")).then_some("sfArk"),
    }
}

#[derive(Clone, Debug)]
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

#[derive(Clone, Debug)]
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
    /// These are the chunks of a wave in a DLS bank, with what they say.
    Wave(Range<usize>, Box<SampleInfo>),
}

impl Zone {
    pub fn of_all_notes(target: usize, generators: [i16; generator::COUNT]) -> Self {
        Self {
            keys: 0..=127,
            velocities: 0..=127,
            target,
            generators,
            modulators: Arc::default(),
            replaced_defaults: 0,
        }
    }

    /// Adds a modulator, which takes the place of a default or earlier one with the same sources and generator.
    pub fn set_modulator(&mut self, modulator: Modulator) {
        self.set_modulators([modulator]);
    }

    fn set_modulators(&mut self, modulators: impl IntoIterator<Item = Modulator>) {
        let mut all = self.modulators.to_vec();
        for modulator in modulators {
            if let Some(index) = DEFAULT_MODULATORS.iter().position(|default| modulator.replaces(default)) {
                self.replaced_defaults |= 1 << index;
            }
            all.retain(|earlier| !modulator.replaces(earlier));
            all.push(modulator);
        }
        all.retain(|modulator| modulator.amount != 0.0);
        self.modulators = all.into();
    }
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
