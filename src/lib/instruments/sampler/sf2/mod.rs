//! This module plays a SoundFont as a General MIDI module, or plays one of its presets.

mod bank;
mod envelope;
mod modulation;
mod shape;
mod stereo_pairs;

use std::path::Path;
use std::sync::Arc;

use super::catalog::{Catalog, find_preset, name_or_stem};
use super::channel::{Channel, cc};
use super::format::{Cue, Entrance, Format, Habits, Moment, Note, Plan, Restrike, Sound, Standard};
use super::knobs::Knob;
use super::model::Loaded;
use super::sample::Sample;
use crate::Result;
use crate::dsp::random::Random;
use crate::formats::sf2::{DRUM_BANK, Zone, generator};
use crate::instruments::{Control, ControlKind, Description, InstrumentOptions, Setup};
use crate::midi::DRUM_CHANNEL;
use bank::Bank;
pub(super) use bank::read_font;
use shape::Shape;
use stereo_pairs::Role;

/// This is General MIDI's default for the reverb send.
const REVERB_SEND: f32 = 40.0;

pub(super) struct SoundFont {
    file: Arc<Bank>,
    first_preset: Option<usize>,
    follows_programs: bool,
    rate: f32,
}

pub(super) fn load(
    path: &Path,
    options: &InstrumentOptions,
    follows_programs: bool,
    setup: Setup,
) -> Result<Loaded<SoundFont>> {
    let file = Bank::load(path, &options.stack)?;
    let names: Vec<_> = file.font.presets.iter().map(|preset| preset.name.as_str()).collect();
    let first_preset = options.preset.as_ref().map(|wanted| find_preset(wanted, &names, path)).transpose()?;
    let path = path.to_owned();
    let describe = move |format: &SoundFont| {
        let font = &format.file.font;
        let mut presets = Catalog::of_font(font, &path).presets();
        for (listed, preset) in presets.iter_mut().zip(&font.presets) {
            listed.detail = format!("bank {}, program {}, {}", preset.bank, preset.program, listed.detail);
        }
        Description {
            kind: "soundfont",
            name: name_or_stem(&font.name, &path),
            presets,
            ..Description::default()
        }
    };
    let warnings = file.warnings.clone();
    let format = SoundFont { file, first_preset, follows_programs, rate: setup.rate as f32 };
    Ok(Loaded { format, warnings, describe: Box::new(describe) })
}

/// A layer holds the indices of a preset, one of its zones, and a zone of that zone's instrument.
#[derive(Clone, Copy)]
pub(super) struct Layer([usize; 3]);

impl SoundFont {
    /// Returns the preset's zone and the instrument's.
    fn zones(&self, Layer([preset, outer, inner]): Layer) -> (&Zone, &Zone) {
        let outer = &self.file.font.presets[preset].zones[outer];
        (outer, &self.file.font.instruments[outer.target][inner])
    }

    fn partner_zone(&self, Layer([preset, outer, inner]): Layer) -> Option<&Zone> {
        let instrument = self.file.font.presets[preset].zones[outer].target;
        match self.file.roles[instrument][inner] {
            Role::Leads(partner) => Some(&self.file.font.instruments[instrument][partner]),
            Role::Alone | Role::Follows => None,
        }
    }

    /// Finds a preset. A missing bank falls back to the first, and a missing kit or program to number 0.
    fn find(&self, bank: u16, program: u16) -> Option<usize> {
        let home = if bank == DRUM_BANK { DRUM_BANK } else { 0 };
        let presets = &self.file.presets;
        let found =
            [(bank, program), (home, program), (home, 0)].into_iter().find_map(|key| presets.get(&key));
        // A font of one instrument, under whatever number, is still heard.
        let is_alone = |_: &&usize| home == 0 || presets.len() == 1;
        found.or_else(|| presets.values().next().filter(is_alone)).copied()
    }

    fn is_one_preset(&self) -> bool {
        self.first_preset.is_some() && !self.follows_programs
    }
}

impl Format for SoundFont {
    type Memory = ();
    type Zone = Layer;
    type Shape = Shape;

    const HABITS: Habits = Habits {
        is_general_midi: true,
        glides: true,
        restrike: Restrike::LetsGo,
        shortest_note_seconds: 0.01,
    };

    fn samples(&self) -> &Arc<[Arc<Sample>]> {
        &self.file.samples
    }

    fn entrances(&self) -> Vec<Entrance> {
        let font = &self.file.font;
        let presets =
            self.first_preset.filter(|_| self.is_one_preset()).map_or(0..font.presets.len(), |it| it..it + 1);
        let outer = font.presets[presets].iter().flat_map(|preset| &preset.zones);
        let instruments: std::collections::BTreeSet<_> = outer.map(|zone| zone.target).collect();
        let entrance = |zone: &Zone| {
            let frames_in = |fine: f32, coarse: f32| (fine + 32_768.0 * coarse) as u32;
            let [fine, coarse] = generator::START_OFFSET.map(|number| {
                let moving = zone.modulators.iter().filter(|modulator| modulator.generator == number);
                (
                    f32::from(zone.generators[number]),
                    moving.map(|modulator| modulator.amount.abs()).sum::<f32>(),
                )
            });
            let frames = frames_in(fine.0 - fine.1, coarse.0 - coarse.1)
                ..frames_in(fine.0 + fine.1, coarse.0 + coarse.1);
            Entrance { sample: zone.target as u32, frames, is_reversed: false }
        };
        instruments.into_iter().flat_map(|index| &font.instruments[index]).map(entrance).collect()
    }

    fn knobs(&self) -> Vec<Knob> {
        if !self.follows_programs {
            return Knob::common();
        }
        let label = |channel: u8| format!("channel {}", channel + 1);
        let program = |channel: u8| {
            let bank = if channel == DRUM_CHANNEL { DRUM_BANK } else { 0 };
            let name =
                |number| self.find(bank, number).map_or("", |index| &self.file.font.presets[index].name);
            let names = (0..128).map(|number| format!("{number} {}", name(number))).collect();
            let control = Control::new("program", label(channel), ControlKind::Choice(names));
            Knob { control, channel: Some(channel), controller: None }
        };
        let sliders = [("volume", cc::VOLUME), ("pan", cc::PAN), ("reverb", cc::REVERB)]
            .into_iter()
            .flat_map(|(group, number)| {
                (0..16).map(move |channel| Knob::slider(group, label(channel), Some(channel), number))
            });
        (0..16).map(program).chain(sliders).collect()
    }

    fn new_memory(&self) {}

    fn new_channel(&self, number: u8) -> Channel {
        let mut channel = Channel::default();
        channel.controllers[usize::from(cc::REVERB)] = REVERB_SEND;
        let usual = || self.find(if number == DRUM_CHANNEL { DRUM_BANK } else { 0 }, 0);
        channel.preset = self.first_preset.or_else(usual);
        channel.is_drum = match self.first_preset.filter(|_| self.is_one_preset()) {
            Some(index) => self.file.font.presets[index].bank == DRUM_BANK,
            None => number == DRUM_CHANNEL,
        };
        channel
    }

    fn follows_programs(&self) -> bool {
        self.follows_programs
    }

    fn select(&self, channel: &mut Channel, standard: Standard) {
        if !self.follows_programs {
            return;
        }
        let high = channel.step(cc::BANK_HIGH);
        let low = channel.step(cc::BANK_LOW);
        let (is_drum, bank) = match (standard, high) {
            _ if standard.is_drum_bank(high) => (true, 0),
            (Standard::Gm2, 121) => (false, low),
            (Standard::Xg, 0) => (channel.is_drum && !channel.has_drum_bank, low),
            _ => (channel.is_drum, high),
        };
        channel.has_drum_bank = is_drum && (channel.has_drum_bank || !channel.is_drum);
        channel.is_drum = is_drum;
        channel.preset = self.find(if is_drum { DRUM_BANK } else { bank.into() }, channel.program.into());
        // A variation that falls back to its main bank is how General MIDI is meant to work.
        channel.lacks_program = channel
            .preset
            .is_some_and(|index| self.file.font.presets[index].program != u16::from(channel.program));
    }

    fn choose(
        &self,
        (): &mut (),
        cue: Cue,
        channel: &Channel,
        note: &Note,
        mut start: impl FnMut(Layer, u32, &Note),
    ) {
        let (Cue::KeyDown, Some(preset)) = (cue, channel.preset) else { return };
        let font = &self.file.font;
        let holds = |(_, zone): &(usize, &Zone)| {
            zone.keys.contains(&note.key) && zone.velocities.contains(&note.velocity)
        };
        for (outer, zone) in font.presets[preset].zones.iter().enumerate().filter(holds) {
            let roles = &self.file.roles[zone.target];
            let zones = font.instruments[zone.target].iter().enumerate();
            for (inner, zone) in zones.filter(holds).filter(|(inner, _)| roles[*inner] != Role::Follows) {
                start(Layer([preset, outer, inner]), zone.target as u32, note);
            }
        }
    }

    fn partner(&self, layer: Layer) -> Option<u32> {
        self.partner_zone(layer).map(|zone| zone.target as u32)
    }

    fn begin(&self, layer: Layer, channel: &Channel, note: &Note, _: Random) -> (Plan, Shape) {
        Shape::begin(self, layer, channel, note)
    }

    #[inline]
    fn step(&self, shape: &mut Shape, moment: &Moment<'_>, sound: &mut Sound) -> bool {
        shape.step(self, moment, sound)
    }
}
