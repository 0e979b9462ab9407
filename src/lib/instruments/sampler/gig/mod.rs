//! This module plays one instrument of a GigaStudio file.

mod curves;
mod dimensions;
mod envelope;
mod filter;
mod shape;

use std::path::Path;
use std::sync::Arc;

use super::catalog::{Catalog, find_preset, name_or_stem};
use super::channel::Channel;
use super::format::{Cue, Entrance, Format, Habits, Moment, Note, Plan, Restrike, Sound};
use super::knobs::Knob;
use super::model::Loaded;
use super::sample::{Origin, Sample};
use super::shared::shared;
use crate::Result;
use crate::audio::recording::{Bytes, Extent, Packing};
use crate::dsp::random::Random;
use crate::error::ParseError;
use crate::formats::gig::{self, Cell, Controller, DimensionKind, Gig, Instrument, PedalRelease, Wave};
use crate::formats::repairs::Repairs;
use crate::instruments::{Description, InstrumentOptions, Setup};
use dimensions::Choice;
use shape::Shape;

struct File {
    gig: Gig,
    waves: Vec<Option<Wave>>,
    samples: Arc<[Arc<Sample>]>,
    repairs: Repairs,
}

impl File {
    fn read(path: &Path) -> Result<Self> {
        let bytes = Bytes::of_file(path)?;
        let mut repairs = Repairs::default();
        let gig = gig::read(&bytes).map_err(|error| error.in_file(path))?;
        if gig.instruments.is_empty() {
            return Err(ParseError::whole("holds no instrument").in_file(path));
        }
        let waves = gig::read_waves(&bytes, path, &mut repairs)?;
        let samples = waves.iter().map(|wave| Arc::new(sample(wave.as_ref()))).collect();
        Ok(Self { gig, waves, samples, repairs })
    }

    /// Returns a cell's wave with its index.
    fn wave(&self, cell: &Cell) -> Option<(u32, &Wave)> {
        Some((cell.wave?, self.waves.get(cell.wave? as usize)?.as_ref()?))
    }

    fn check(&self, cell: &Cell, path: &Path, repairs: &mut Repairs) {
        let mut note =
            |kind, cause: String| repairs.note_fault(kind, path, ParseError::at_byte(cell.at, cause));
        if let Some(index) = cell.wave.filter(|&index| index as usize >= self.waves.len()) {
            note("index", format!("a cell names sample {index} of {}, and is silent", self.waves.len()));
        }
        // Only a walk through all of a compressed sample tells its length.
        let plain = self.wave(cell).filter(|(_, wave)| wave.compressed_shift.is_none());
        if let (Some((_, wave)), Some(looped)) = (plain, &cell.looped) {
            let frames = wave.data.len() / (wave.channels * packing(wave).bytes());
            if looped.frames.end as usize > frames {
                let name = &wave.name;
                let end = looped.frames.end;
                note(
                    "loop",
                    format!("a loop ends at frame {end}, but '{name}' has {frames}; it is cut to fit"),
                );
            }
        }
    }
}

fn packing(wave: &Wave) -> Packing {
    if wave.is_24_bit { Packing::Int24 } else { Packing::Int16 }
}

fn sample(wave: Option<&Wave>) -> Sample {
    let Some(wave) = wave else { return Sample::new(String::new(), Origin::Generated(|_| vec![0.0], 0)) };
    let name = format!("{}: sample '{}'", wave.file.display(), wave.name);
    let offset = wave.data.start as u64;
    let length = wave.data.len() as u64;
    let extent = Extent { path: wave.file.clone(), offset, length, name: name.clone().into() };
    let origin = match wave.compressed_shift {
        Some(_) => Origin::CompressedGig(extent, wave.clone()),
        None => Origin::Plain { extent, packing: packing(wave), channels: wave.channels },
    };
    Sample::new(name, origin)
}

pub(super) struct GigInstrument {
    file: Arc<File>,
    index: usize,
    has_keyswitches: bool,
    rate: f32,
}

pub(super) fn load(path: &Path, options: &InstrumentOptions, setup: Setup) -> Result<Loaded<GigInstrument>> {
    let file = shared(path, || File::read(path))?;
    let names: Vec<_> = file.gig.instruments.iter().map(|instrument| instrument.info.name.as_str()).collect();
    let index = options.preset.as_ref().map_or(Ok(0), |wanted| find_preset(wanted, &names, path))?;
    let has_keyswitches = file.gig.instruments[index].has_keyswitches();
    let format = GigInstrument { file, index, has_keyswitches, rate: setup.rate as f32 };
    let mut repairs = format.file.repairs.clone();
    format.cells().for_each(|cell| format.file.check(cell, path, &mut repairs));
    let path = path.to_owned();
    let describe = move |format: &GigInstrument| Description {
        kind: "gig",
        name: name_or_stem(&format.file.gig.info.name, &path),
        presets: Catalog::of_gig(&format.file.gig, &path).presets(),
        ..Description::default()
    };
    Ok(Loaded { format, warnings: repairs.warnings(), describe: Box::new(describe) })
}

#[derive(Clone, Copy)]
pub(super) struct Zone {
    region: usize,
    cell: usize,
    is_release: bool,
}

pub(super) struct Memory {
    /// This holds the last keyswitch of each channel.
    keyswitches: [u8; 16],
    /// This counts the notes struck in each region, for each channel.
    strikes: Vec<[u32; 16]>,
}

impl GigInstrument {
    fn instrument(&self) -> &Instrument {
        &self.file.gig.instruments[self.index]
    }

    fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.instrument().regions.iter().flat_map(|region| &region.cells)
    }

    fn cell(&self, zone: Zone) -> &Cell {
        &self.instrument().regions[zone.region].cells[zone.cell]
    }
}

/// Returns a controller's value, from 0 to 127.
fn value_of(controller: Controller, channel: &Channel, note: &Note) -> u8 {
    match controller {
        Controller::Velocity => note.velocity,
        Controller::Pressure => channel.pressure,
        Controller::Number(number) => channel.step(number),
    }
}

/// Returns the share of its level that a release sample keeps.
fn release_share(cell: &Cell, note: &Note) -> f32 {
    1.0 - 0.01053 * f32::from(256_u16 >> cell.articulation.release_trigger_decay) * note.held_seconds
}

impl Format for GigInstrument {
    type Memory = Memory;
    type Zone = Zone;
    type Shape = Shape;

    const HABITS: Habits = Habits {
        is_general_midi: false,
        glides: true,
        restrike: Restrike::Revives,
        shortest_note_seconds: 0.0,
    };

    fn samples(&self) -> &Arc<[Arc<Sample>]> {
        &self.file.samples
    }

    fn entrances(&self) -> Vec<Entrance> {
        let entrance = |cell: &Cell| {
            let start = cell.articulation.start_frame;
            Some(Entrance { sample: self.file.wave(cell)?.0, frames: start..start, is_reversed: false })
        };
        self.cells().filter_map(entrance).collect()
    }

    fn knobs(&self) -> Vec<Knob> {
        let mut knobs = Knob::common();
        for dimension in self.instrument().regions.iter().flat_map(|region| &region.dimensions) {
            if let DimensionKind::Controlled(Controller::Number(number)) = dimension.kind
                && knobs.iter().all(|knob| knob.controller != Some(number))
            {
                knobs.push(Knob::slider("dimensions", format!("CC{number}"), None, number));
            }
        }
        knobs
    }

    fn new_memory(&self) -> Memory {
        let instrument = self.instrument();
        Memory {
            keyswitches: [*instrument.keyswitches.start(); 16],
            strikes: vec![[0; 16]; instrument.regions.len()],
        }
    }

    fn new_channel(&self, _: u8) -> Channel {
        let mut channel = Channel::default();
        channel.is_drum = self.instrument().is_drum;
        channel
    }

    fn is_keyswitch(&self, key: u8) -> bool {
        self.has_keyswitches && self.instrument().keyswitches.contains(&key)
    }

    fn notes_of_controller(&self, number: u8, from: u8, to: u8) -> impl Iterator<Item = (u8, u8)> {
        let is_reached = move |trigger: &&gig::ControllerTrigger| {
            let level = trigger.threshold;
            trigger.controller == number
                && if trigger.is_descending {
                    from > level && to <= level
                } else {
                    from < level && to >= level
                }
        };
        self.instrument().triggers.iter().filter(is_reached).map(|trigger| (trigger.key, trigger.velocity))
    }

    fn choose(
        &self,
        memory: &mut Memory,
        cue: Cue,
        channel: &Channel,
        note: &Note,
        mut start: impl FnMut(Zone, u32, &Note),
    ) {
        let instrument = self.instrument();
        let number = usize::from(note.channel);
        let is_release = cue != Cue::KeyDown;
        if matches!(cue, Cue::Controller(_) | Cue::KeyUp { held_by: 1.. }) {
            return;
        }
        if !is_release && self.is_keyswitch(note.played_key) {
            memory.keyswitches[number] = note.played_key;
        }
        let Some(index) = instrument.region_of(note.key) else { return };
        let region = &instrument.regions[index];
        let strikes = &mut memory.strikes[index][number];
        // A release belongs to the note that was struck before it.
        let back = |count: u32| count.wrapping_sub(is_release.into()) as usize;
        let choice = Choice {
            region,
            channel,
            note,
            is_release,
            keyswitch: usize::from(memory.keyswitches[number] - instrument.keyswitches.start()),
            keyswitches: instrument.keyswitches.len().max(1),
            region_strikes: back(*strikes),
            channel_strikes: back(channel.notes_struck),
        };
        *strikes = strikes.wrapping_add((!is_release).into());
        for (at, cell) in choice.cells() {
            let velocity = match (cue, cell.articulation.pedal_release) {
                _ if is_release && release_share(cell, note) <= 0.0 => continue,
                (Cue::KeyUp { .. }, _) if cell.articulation.has_no_key_release => continue,
                (Cue::PedalUp(_), PedalRelease::Never) => continue,
                (Cue::PedalUp(_), PedalRelease::AtFullVelocity) => 127,
                _ => note.velocity,
            };
            if let Some((sample, _)) = self.file.wave(cell) {
                start(Zone { region: index, cell: at, is_release }, sample, &Note { velocity, ..*note });
            }
        }
    }

    fn begin(&self, zone: Zone, channel: &Channel, note: &Note, _: Random) -> (Plan, Shape) {
        Shape::begin(self, zone, channel, note)
    }

    #[inline]
    fn step(&self, shape: &mut Shape, moment: &Moment<'_>, sound: &mut Sound) -> bool {
        shape.step(self, moment, sound)
    }
}
