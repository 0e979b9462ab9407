//! This module chooses which regions a key, a release or a controller starts.

use std::collections::BTreeSet;

use super::files::Binding;
use super::inputs::Inputs;
use super::plan::key_hz;
use super::{SfzInstrument, Zone};
use crate::formats::sfz::{Conditions, Pedals, Region, Sfz, Target, Trigger};
use crate::instruments::sampler::channel::Channel;
use crate::instruments::sampler::format::{Cue, Note};
use crate::instruments::sampler::pedals::{MAX_PEDALS, PedalSet, USUAL_PEDALS};

/// The index lists the regions that each key and each controller may start.
pub(super) struct Index {
    by_key: Vec<Vec<u32>>,
    by_controller: Vec<Vec<u32>>,
    /// These keys become the last switch when they are pressed.
    latches: [bool; 128],
    /// These are the latching keys, and the keys that switch while they are down.
    switches: [bool; 128],
    pub pedals: Vec<Pedals>,
    /// These groups, in rising order, have a region with a timer.
    timed_groups: Vec<i64>,
}

/// Lists the pedals of the regions, with the usual ones first.
fn list_pedals(sfz: &mut Sfz) -> Vec<Pedals> {
    let mut list = vec![Pedals::USUAL];
    for region in &sfz.regions {
        match list.contains(&region.pedals) {
            true => {}
            false if list.len() < MAX_PEDALS => list.push(region.pedals),
            false => sfz.repairs.note("pedals", || {
                format!(
                    "{}: only {MAX_PEDALS} settings of the pedals count; this region has the usual ones",
                    region.line
                )
            }),
        }
    }
    list
}

impl Index {
    pub fn new(sfz: &mut Sfz, bindings: &[Option<Binding>]) -> Self {
        let mut by_key = vec![Vec::new(); 128];
        let mut by_controller = vec![Vec::new(); 128];
        let mut latches = [false; 128];
        let mut switches = [false; 128];
        for (index, when) in sfz.regions.iter().map(|region| &region.when).enumerate() {
            let keys = (0..128_u8).filter(|&key| when.keys.holds(key) && bindings[index].is_some());
            keys.for_each(|key| by_key[usize::from(key)].push(index as u32));
            for &(number, _) in when.starting_controllers.iter().filter(|_| bindings[index].is_some()) {
                by_controller
                    .get_mut(usize::from(number))
                    .into_iter()
                    .for_each(|list| list.push(index as u32));
            }
            if let Some(keys) = when.last_switch {
                (0..128_u8).filter(|&key| keys.holds(key)).for_each(|key| latches[usize::from(key)] = true);
            }
        }
        // A key of the switch range that no region names does nothing, but is not missed either.
        let ranges = sfz
            .regions
            .iter()
            .filter(|it| it.when.last_switch.is_some())
            .filter_map(|it| it.when.switch_range);
        let mut ranges: Vec<_> = ranges.collect();
        ranges.dedup();
        for key in (0..128_u8).filter(|&key| ranges.iter().any(|range| range.holds(key))) {
            switches[usize::from(key)] = true;
        }
        sfz.keyswitches().into_iter().for_each(|key| switches[usize::from(key)] = true);
        let timed = sfz.regions.iter().filter(|region| region.when.timer.is_some());
        let timed_groups = Vec::from_iter(timed.map(|region| region.group).collect::<BTreeSet<_>>());
        Self { by_key, by_controller, latches, switches, pedals: list_pedals(sfz), timed_groups }
    }

    pub fn pedals_of(&self, region: &Region) -> PedalSet {
        self.pedals
            .iter()
            .position(|pedals| *pedals == region.pedals)
            .map_or(USUAL_PEDALS, |place| 1 << place)
    }

    pub fn is_silent_switch(&self, key: u8) -> bool {
        self.switches[usize::from(key)] && self.by_key[usize::from(key)].is_empty()
    }
}

pub(in crate::instruments::sampler) struct Memory {
    /// This holds the last switch of each channel.
    last_switches: [Option<i16>; 16],
    /// This counts, for each region, how often its key or controller has come.
    turns: Vec<u32>,
    /// Each of the timed groups has a timer on each channel.
    timers: Vec<[Timer; 16]>,
}

/// A timer holds the frames of the last two events that started a region of its group.
#[derive(Clone, Copy, Default)]
struct Timer {
    /// This is the serial number of the last of them.
    serial: u32,
    last: Option<u64>,
    before: Option<u64>,
}

impl Timer {
    /// Returns when the group last started before `note`, since the regions of one note do not time each other.
    fn start_before(self, note: &Note) -> Option<u64> {
        if self.serial == note.serial { self.before } else { self.last }
    }
}

impl Memory {
    pub(super) fn new(sfz: &Sfz, index: &Index) -> Self {
        let default = sfz.regions.iter().rev().find_map(|region| region.when.default_switch);
        let timers = vec![Default::default(); index.timed_groups.len()];
        Self { last_switches: [default; 16], turns: vec![0; sfz.regions.len()], timers }
    }
}

pub(super) fn choose(
    instrument: &SfzInstrument,
    memory: &mut Memory,
    cue: Cue,
    channel: &Channel,
    note: &Note,
    mut start: impl FnMut(Zone, u32, &Note),
) {
    let index = &instrument.index;
    let last_switch = &mut memory.last_switches[usize::from(note.channel)];
    // A note that was transposed onto a keyswitch is not meant as one.
    let is_stray = note.key != note.played_key && index.is_silent_switch(note.key);
    if cue == Cue::KeyDown && index.latches[usize::from(note.key)] && !is_stray {
        *last_switch = Some(note.key.into());
    }
    let candidates = match cue {
        Cue::Controller(number) => &index.by_controller[usize::from(number)],
        _ => &index.by_key[usize::from(note.key)],
    };
    let is_legato = || {
        let mut keys = (0..128).zip(&channel.keys);
        keys.any(|(key, state)| state.is_down && key != note.played_key && !index.is_silent_switch(key))
    };
    for &candidate in candidates {
        let at = candidate as usize;
        let region = &instrument.sfz.regions[candidate as usize];
        let when = &region.when;
        let is_cued = match (cue, when.trigger) {
            (Cue::Controller(number), _) => when
                .starting_controllers
                .iter()
                .any(|(own, range)| *own == u16::from(number) && range.holds(note.velocity)),
            (Cue::KeyDown, Trigger::Attack) | (Cue::KeyUp { .. }, Trigger::ReleaseKey) => true,
            (Cue::KeyDown, Trigger::First | Trigger::Legato) => {
                is_legato() == (when.trigger == Trigger::Legato)
            }
            (Cue::KeyUp { held_by }, Trigger::Release) => held_by & index.pedals_of(region) == 0,
            (Cue::PedalUp(risen), Trigger::Release) => risen & index.pedals_of(region) != 0,
            _ => false,
        };
        if cue == Cue::KeyDown || is_cued && matches!(cue, Cue::Controller(_)) {
            memory.turns[at] = memory.turns[at] % when.sequence_length + 1;
        }
        let note = note_for(region, cue, channel, note);
        let is_its_turn = memory.turns[at].max(1) == when.sequence_position;
        let in_velocity = matches!(cue, Cue::Controller(_)) || when.velocities.holds(note.velocity);
        if is_cued
            && is_its_turn
            && in_velocity
            && holds(when, &Inputs::new(&instrument.sfz, channel, &note), *last_switch)
            && let Some(binding) = instrument.bindings[at]
        {
            if let Ok(group) = index.timed_groups.binary_search(&region.group) {
                let timer = &mut memory.timers[group][usize::from(note.channel)];
                let before = timer.start_before(&note);
                let frames =
                    before.map_or(f32::INFINITY, |frame| channel.cued_at.saturating_sub(frame) as f32);
                if when.timer.is_some_and(|seconds| !seconds.holds(frames / instrument.rate)) {
                    continue;
                }
                *timer = Timer { serial: note.serial, last: Some(channel.cued_at), before };
            }
            let semitones =
                f32::from(note.key) + region.transpose + region.params[Target::PITCH].base / 100.0;
            let level = binding.oscillator.map_or(0, |it| it.level_for(key_hz(semitones) / instrument.rate));
            let sample = binding.first_sample + level as u32;
            start(Zone { region: at, binding, sample, is_keyless: cue != Cue::KeyDown }, sample, &note);
        }
    }
}

fn note_for(region: &Region, cue: Cue, channel: &Channel, note: &Note) -> Note {
    match (cue, channel.previous) {
        (Cue::Controller(_), _) => {
            // A pedal's noise comes as the pedal reaches 0, and is no quieter for that.
            Note { key: region.centre_key.unwrap_or(60).clamp(0, 127) as u8, velocity: 127, ..*note }
        }
        (Cue::KeyDown, Some((_, velocity))) if region.when.takes_previous_velocity => {
            Note { velocity, ..*note }
        }
        _ => *note,
    }
}

fn holds(when: &Conditions, inputs: &Inputs<'_>, last_switch: Option<i16>) -> bool {
    let channel = inputs.channel;
    let note = inputs.note;
    let is_down = |key: i16| {
        usize::try_from(key).ok().and_then(|key| channel.keys.get(key)).is_some_and(|it| it.is_down)
    };
    when.last_switch.is_none_or(|keys| last_switch.is_some_and(|key| keys.holds(key)))
        && when.random.low <= note.chance
        && note.chance < when.random.high
        && when.channels.holds(note.channel + 1)
        && when.bend.holds(8192.0 * channel.bend)
        && when.programs.holds(channel.program)
        && when.switch_down.is_none_or(is_down)
        && !when.switch_up.is_some_and(is_down)
        && when
            .previous_key
            .is_none_or(|key| channel.previous.is_some_and(|(previous, _)| key == i16::from(previous)))
        && when.controllers.iter().all(|&(source, range)| range.holds(inputs.steps(source)))
}
