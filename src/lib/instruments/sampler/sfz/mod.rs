//! This module plays an SFZ instrument.

mod envelope;
mod files;
mod inputs;
mod motion;
mod oscillators;
mod plan;
mod shape;
mod triggers;

use std::path::Path;
use std::sync::Arc;

use super::catalog::{Catalog, find_preset, name_or_stem};
use super::channel::Channel;
use super::format::{Cue, Entrance, Format, Habits, Moment, Note, Plan, Restrike, Sound};
use super::knobs::Knob;
use super::model::Loaded;
use super::sample::Sample;
use crate::Result;
use crate::dsp::random::Random;
use crate::formats::sfz::{self, FilterKind, Folder, Pedals, Sfz};
use crate::instruments::{Description, InstrumentOptions, Setup};
use files::Binding;
use shape::Shape;
use triggers::{Index, Memory};

pub(super) struct SfzInstrument {
    sfz: Sfz,
    /// Each region has a binding, unless its sample is missing.
    bindings: Vec<Option<Binding>>,
    samples: Arc<[Arc<Sample>]>,
    index: Index,
    /// This says whether the file leaves the controllers for volume, pan and expression their usual meaning.
    is_usual: [bool; 3],
    rate: f32,
}

pub(super) fn load(path: &Path, options: &InstrumentOptions, setup: Setup) -> Result<Loaded<SfzInstrument>> {
    let name = name_or_stem("", path);
    options.preset.as_ref().map(|wanted| find_preset(wanted, &[&name], path)).transpose()?;
    let folder = Folder { main_file: path, root: options.root.as_deref(), finder: &Default::default() };
    let mut sfz = sfz::read(folder)?;
    let (samples, bindings) = files::bind(&mut sfz, folder)?;
    let index = Index::new(&mut sfz, &bindings);
    let warnings = sfz.repairs.warnings().into_iter().chain(sfz.ignored.take()).collect();
    let is_usual = [7, 10, 11].map(|number| !sfz.used_controllers.contains(&number));

    let path = path.to_owned();
    let describe = move |format: &SfzInstrument| {
        let presets = Catalog::of_sfz(&format.sfz, &path).presets();
        Description { kind: "sfz", name: name.clone(), presets, ..Description::default() }
    };
    let format = SfzInstrument { sfz, bindings, samples, index, is_usual, rate: setup.rate as f32 };
    Ok(Loaded { format, warnings, describe: Box::new(describe) })
}

#[derive(Clone, Copy)]
pub(super) struct Zone {
    region: usize,
    binding: Binding,
    sample: u32,
    /// If set, no note-off will come for the zone.
    is_keyless: bool,
}

impl Format for SfzInstrument {
    type Memory = Memory;
    type Zone = Zone;
    type Shape = Shape;

    const HABITS: Habits = Habits {
        is_general_midi: false,
        glides: false,
        restrike: Restrike::Nothing,
        shortest_note_seconds: 0.0,
    };

    fn includes(&self) -> &[std::path::PathBuf] {
        &self.sfz.includes
    }

    fn samples(&self) -> &Arc<[Arc<Sample>]> {
        &self.samples
    }

    fn entrances(&self) -> Vec<Entrance> {
        let bound = self
            .sfz
            .regions
            .iter()
            .zip(&self.bindings)
            .filter_map(|(region, binding)| Some((region, (*binding)?)));
        bound
            .flat_map(|(region, binding)| binding.samples().map(move |sample| (region, sample)))
            .flat_map(|(region, sample)| {
                plan::entrances(region, sample, self.samples[sample as usize].audio())
            })
            .collect()
    }

    fn knobs(&self) -> Vec<Knob> {
        let labelled = self.sfz.controller_labels.iter().filter(|(number, _)| **number < 120);
        let own = labelled.map(|(&number, label)| {
            Knob::slider("instrument", format!("{number} {label}"), None, number as u8)
        });
        Knob::common().into_iter().chain(own).collect()
    }

    fn pedals(&self) -> &[Pedals] {
        &self.index.pedals
    }

    fn has_combs(&self) -> bool {
        self.sfz
            .regions
            .iter()
            .flat_map(|region| region.filters)
            .any(|filter| filter.kind == FilterKind::Comb)
    }

    fn new_memory(&self) -> Memory {
        Memory::new(&self.sfz, &self.index)
    }

    fn new_channel(&self, _: u8) -> Channel {
        let mut channel = Channel::default();
        for (&number, &value) in self.sfz.initial_controllers.range(..128) {
            channel.controllers[usize::from(number)] = value;
        }
        channel
    }

    fn is_keyswitch(&self, key: u8) -> bool {
        self.index.is_silent_switch(key)
    }

    fn choose(
        &self,
        memory: &mut Memory,
        cue: Cue,
        channel: &Channel,
        note: &Note,
        start: impl FnMut(Zone, u32, &Note),
    ) {
        triggers::choose(self, memory, cue, channel, note, start);
    }

    fn begin(&self, zone: Zone, channel: &Channel, note: &Note, random: Random) -> (Plan, Shape) {
        Shape::begin(self, zone, channel, note, random)
    }

    #[inline]
    fn step(&self, shape: &mut Shape, moment: &Moment<'_>, sound: &mut Sound) -> bool {
        shape.step(self, moment, sound)
    }
}
