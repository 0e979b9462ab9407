//! This module finds stereo pairs. A font stores them as two mono zones, which one voice can play for little more
//! than the cost of one.

use hashbrown::HashMap;

use crate::formats::sf2::generator::{PAN, SAMPLE_MODES};
use crate::formats::sf2::{Font, SampleData, Zone};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Alone,
    /// The zone's voice also plays the zone with this index.
    Leads(usize),
    Follows,
}

/// Gives each zone its role. The two zones of a pair differ only in their pan and their audio. The links that samples
/// state are too often broken to go by.
pub(super) fn roles(font: &Font, zones: &[Zone]) -> Vec<Role> {
    let mut roles = vec![Role::Alone; zones.len()];
    let mut single = HashMap::new();
    for (index, zone) in zones.iter().enumerate() {
        let Some(sample) = &font.samples[zone.target] else { continue };
        // The length of a compressed sample is not known yet.
        let (SampleData::Words(words) | SampleData::WordsAndBytes(words, _)) = &sample.data else { continue };
        let mut generators = zone.generators;
        generators[PAN] = 0;
        let looped = (generators[SAMPLE_MODES] & 1 == 1).then_some(&sample.looped);
        let pitch = (sample.rate, sample.root_key, sample.correction_cents);
        let likeness =
            (&zone.keys, &zone.velocities, generators, zone.replaced_defaults, words.len(), looped, pitch);
        match single.remove(&likeness).filter(|&first: &usize| zones[first].modulators == zone.modulators) {
            Some(first) => (roles[first], roles[index]) = (Role::Leads(index), Role::Follows),
            None => drop(single.insert(likeness, index)),
        }
    }
    roles
}
