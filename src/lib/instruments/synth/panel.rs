//! The panel holds the dials, wheels and pedals as MIDI and the console leave them.

use std::sync::Arc;

use super::bank::{Bank, Preset};
use super::controllers::Controllers;
use super::layout::{Knobs, Travel};
use crate::dsp::TICK;
use crate::formats::bristol::ProfileSource;
use crate::instruments::{Control, ControlKind};
use crate::midi::Message;
use crate::midi::controller::{EXPRESSION, VOLUME};

/// A knob follows a controller's steps with this time constant.
const SLEW_SECONDS: f32 = 0.006;

/// Gestures are what a player does besides pressing keys.
#[derive(Clone)]
pub(super) struct Gestures {
    /// The controllers run from 0 to 1, and all channels share them.
    pub controllers: [f32; 128],
    /// Each channel has a bend from -1 to 1. `volumes` holds its gain.
    pub bends: [f32; 16],
    pub volumes: [f32; 16],
    /// This is each channel's bend range in semitones, once a registered parameter has set it.
    pub bend_ranges: [Option<f32>; 16],
    /// This is each channel's fine tuning, as a ratio.
    pub fine_tunings: [f32; 16],
}

#[derive(Clone)]
pub(super) struct Panel {
    bank: Arc<Bank>,
    values: Vec<f32>,
    targets: Vec<f32>,
    pub gestures: Gestures,
    /// This holds each channel's volume and expression.
    faders: [[f32; 2]; 16],
    programme_bank: u8,
    /// If this is set, the controllers have their General MIDI meanings, whatever a profile says.
    pub is_general_midi: bool,
    /// This says for each channel whether its selected parameter is a registered one, and holds the two halves of its number.
    parameters: [(bool, [u8; 2]); 16],
    data: [u16; 16],
    /// This is the console's index of the panel's first control.
    first_control: usize,
    wheel: Option<usize>,
    /// If set, nothing is slewed. That holds until the first tick, and in a recall.
    jumps: bool,
    is_moving: bool,
    slew: f32,
}

fn controllers(bank: &Bank, is_general_midi: bool) -> &Controllers {
    if is_general_midi { &bank.general_controllers } else { &bank.controllers }
}

/// Returns the dials' values behind what a console shows, and the preset that they were changed from.
///
/// A console has only 128 steps for a knob. So the values begin as those of the preset that the console shows most
/// of, and only the dials that were moved take the console's.
pub(super) fn behind_console<'a>(bank: &'a Arc<Bank>, shown: &[u8], rate: u32) -> (&'a Preset, Vec<f32>) {
    let recalled = |preset: Option<usize>| {
        let mut panel = Panel::new(bank.clone(), 0, rate);
        panel.recall(preset);
        panel
    };
    let moved = |preset: &Option<usize>| {
        let panel = recalled(*preset);
        bank.layout.on_console().zip(shown).filter(|((dial, _), value)| panel.shown(*dial) != **value).count()
    };
    let nearest = [None].into_iter().chain((0..bank.presets.len()).map(Some)).min_by_key(moved).flatten();
    let mut panel = recalled(nearest);
    for (index, &value) in shown.iter().enumerate().take(bank.layout.on_console().count()) {
        panel.set_from_console(index, value);
    }
    (nearest.map_or(&bank.chosen, |index| &bank.presets[index]), panel.targets)
}

/// Returns how many steps a console gives a dial.
fn console_top(travel: Travel) -> f32 {
    let [low, top] = travel.range();
    if matches!(travel, Travel::Knob(_)) { 127.0 } else { (top - low).min(127.0) }
}

/// Returns the dials in columns by the first word of their names, then the presets.
pub(super) fn controls(bank: &Bank) -> Vec<Control> {
    let dials = bank.layout.on_console().map(|(index, dial)| {
        let kind = match dial.travel {
            Travel::Steps(0, 1) => ControlKind::Switch,
            Travel::Words(words) => ControlKind::Choice(words.iter().map(|&word| word.to_owned()).collect()),
            Travel::Steps(low @ 1.., top) => {
                ControlKind::Choice((low..=top).map(|step| step.to_string()).collect())
            }
            travel => ControlKind::Slider { top: console_top(travel) as u8 },
        };
        let in_group = |group: &str| {
            bank.layout
                .on_console()
                .filter(|(_, other)| other.name.split_once('_').is_some_and(|(own, _)| own == group))
                .count()
        };
        let (group, name) = match dial.name.split_once('_') {
            _ if index >= bank.layout.preset_dials => ("keys", dial.name.as_str()),
            Some((group, name)) if in_group(group) >= 3 => (group, name),
            _ => ("panel", dial.name.as_str()),
        };
        Control::new(group, name.replace('_', " "), kind)
    });
    let presets = bank.presets.iter().map(|preset| {
        let name =
            format!("{} {}", preset.number.map(|number| number.to_string()).unwrap_or_default(), preset.name);
        Control::new("presets", name.trim(), ControlKind::Trigger)
    });
    dials.chain(presets).collect()
}

impl Panel {
    pub fn new(bank: Arc<Bank>, first_control: usize, rate: u32) -> Self {
        Self {
            values: bank.values.clone(),
            targets: bank.values.clone(),
            gestures: Gestures {
                controllers: [0.0; 128],
                bends: [0.0; 16],
                volumes: [1.0; 16],
                bend_ranges: [None; 16],
                fine_tunings: [1.0; 16],
            },
            faders: [[1.0; 2]; 16],
            programme_bank: 0,
            is_general_midi: false,
            parameters: [(true, [127; 2]); 16],
            data: [0; 16],
            first_control,
            wheel: bank.layout.index("wheel"),
            jumps: true,
            is_moving: true,
            slew: 1.0 - (-(TICK as f32) / (rate as f32 * SLEW_SECONDS)).exp(),
            bank,
        }
    }

    pub fn knobs(&self, is_second_layer: bool) -> Knobs<'_> {
        Knobs::new(&self.bank.layout, &self.values, is_second_layer)
    }

    /// Follows a message, and returns it as the keyboards should hear it.
    pub fn apply(&mut self, message: Message) -> Message {
        match message {
            Message::Controller { channel, number, value } => {
                let number = controllers(&self.bank, self.is_general_midi).renumber(number);
                self.control(usize::from(channel), number, value);
                return Message::Controller { channel, number, value };
            }
            Message::PitchBend { channel, amount } => {
                self.gestures.bends[usize::from(channel)] =
                    f32::from(amount) / if amount > 0 { 8191.0 } else { 8192.0 };
            }
            Message::Program { number, .. } => {
                let number = Some(u32::from(number) + 10 * u32::from(self.programme_bank));
                self.recall(self.bank.presets.iter().position(|preset| preset.number == number));
            }
            Message::Control { index, value, .. } => self.set_from_console(index.into(), value),
            _ => {}
        }
        message
    }

    fn recall(&mut self, preset: Option<usize>) {
        if let Some(preset) = preset.and_then(|index| self.bank.presets.get(index)) {
            self.targets[..preset.values.len()].copy_from_slice(&preset.values);
            (self.jumps, self.is_moving) = (true, true);
        }
    }

    fn control(&mut self, channel: usize, number: u8, value: u8) {
        let share = f32::from(value) / 127.0;
        let is_bound = self.turn(ProfileSource::Controller(number), share);
        match number {
            0 | 32 => self.programme_bank = value,
            98..=101 => {
                self.parameters[channel].0 = number >= 100;
                self.parameters[channel].1[usize::from(number % 2)] = value;
            }
            6 => self.enter(channel, u16::from(value) << 7),
            38 => self.enter(channel, self.data[channel] & !127 | u16::from(value)),
            121 => (self.gestures.bends[channel], self.faders[channel][1]) = (0.0, 1.0),
            VOLUME | EXPRESSION if !is_bound && !self.bank.recipe.pedals.contains(&number) => {
                self.faders[channel][usize::from(number == EXPRESSION)] = share * share;
            }
            1 => {}
            _ => self.gestures.controllers[usize::from(number)] = share,
        }
        self.is_moving = true;
    }

    fn enter(&mut self, channel: usize, data: u16) {
        self.data[channel] = data;
        match self.parameters[channel] {
            (true, [0, 0]) => {
                self.gestures.bend_ranges[channel] =
                    Some(f32::from(data >> 7) + f32::from(data & 127) / 100.0)
            }
            (true, [1, 0]) => {
                self.gestures.fine_tunings[channel] = ((f32::from(data) / 8192.0 - 1.0) / 12.0).exp2()
            }
            (true, _) => {}
            (false, [low, high]) => {
                self.turn(
                    ProfileSource::Parameter(u16::from(high) << 7 | u16::from(low)),
                    f32::from(data) / 16_383.0,
                );
            }
        }
    }

    /// Turns the dials that a source moves, and returns whether there are any.
    fn turn(&mut self, source: ProfileSource, share: f32) -> bool {
        let mut is_bound = false;
        for binding in controllers(&self.bank, self.is_general_midi).of(source) {
            let value = self.bank.layout.dials[binding.dial].travel.at(share * binding.share);
            self.bank.layout.set(&mut self.targets, binding.dial, value);
            is_bound = true;
        }
        is_bound
    }

    fn shown(&self, dial: usize) -> u8 {
        let travel = self.bank.layout.dials[dial].travel;
        let [low, top] = travel.range();
        ((self.targets[dial] - low) / (top - low) * console_top(travel)).round() as u8
    }

    fn set_from_console(&mut self, index: usize, value: u8) {
        let Some(index) = index.checked_sub(self.first_control) else { return };
        let found = self.bank.layout.on_console().nth(index).map(|(dial, found)| (dial, found.travel));
        match found {
            // Setting a control to what it shows changes nothing, so a finer value from a memory survives.
            Some((dial, _)) if self.shown(dial) == value => {}
            Some((dial, travel)) => {
                self.bank.layout.set(
                    &mut self.targets,
                    dial,
                    travel.at(f32::from(value) / console_top(travel)),
                );
                self.is_moving = true;
            }
            None => self.recall(Some(index - self.bank.layout.on_console().count())),
        }
    }

    pub fn read_controls(&self, values: &mut [u8]) {
        for (value, (dial, _)) in
            values.iter_mut().skip(self.first_control).zip(self.bank.layout.on_console())
        {
            *value = self.shown(dial);
        }
    }

    /// Moves on by a tick, and returns whether a recipe would now read other values.
    pub fn advance(&mut self) -> bool {
        let has_changed = self.follow(self.slew);
        self.jumps = false;
        has_changed
    }

    /// Applies switches and recalls, which take no time. It returns whether a recipe would now read other values.
    pub fn settle(&mut self) -> bool {
        self.follow(0.0)
    }

    fn follow(&mut self, slew: f32) -> bool {
        if !std::mem::take(&mut self.is_moving) {
            return false;
        }
        let slew = if self.jumps { 1.0 } else { slew };
        let mut has_changed = false;
        let mut approach = |value: &mut f32, target: f32, slew: f32| {
            let gap = (target - *value) * (1.0 - slew);
            *value = if gap.abs() < 1e-3 { target } else { target - gap };
            self.is_moving |= *value != target;
        };
        for (index, (value, &target)) in self.values.iter_mut().zip(&self.targets).enumerate() {
            if *value != target {
                let is_knob = matches!(self.bank.layout.dials[index].travel, Travel::Knob(_));
                approach(value, target, if is_knob { slew } else { 1.0 });
                has_changed |= Some(index) != self.wheel;
            }
        }
        for (volume, [fader, expression]) in self.gestures.volumes.iter_mut().zip(self.faders) {
            approach(volume, fader * expression, slew);
        }
        self.gestures.controllers[1] = self.wheel.map_or(0.0, |wheel| self.values[wheel]);
        has_changed
    }
}
