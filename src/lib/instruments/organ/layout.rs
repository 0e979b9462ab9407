//! The layout says what is connected to what in an organ. Everything is an index into a list of the [`Layout`].

use super::controls::Controls;
use super::couplers::Coupler;
use super::logic::Gate;
use super::midi_map::Dialect;
use super::pistons::Pistons;
use crate::instruments::arrangement::Role;
use crate::instruments::{ButtonInfo, Description, DivisionInfo, KeyboardRange, PresetName};
use crate::text;

pub(super) const KEYS: usize = 128;

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub keyboards: Vec<Keyboard>,
    pub knobs: Vec<Knob>,
    pub groups: Vec<Group>,
    pub stops: Vec<Stop>,
    pub couplers: Vec<Coupler>,
    /// This lists, for each tremulant, the knobs that switch it.
    pub tremulants: Vec<Vec<usize>>,
    pub pipes: usize,
    pub presets: Vec<Preset>,
    /// If set, windchest gave the presets their programs, so no MIDI file was written with them in mind.
    pub programs_are_ours: bool,
    /// These are the knobs that follow others. Each reads only free knobs and those before it.
    pub gates: Vec<Gate>,
    pub pistons: Pistons,
    /// This keyboard has the stops that sound for as long as they are drawn. Its key 0 is always down.
    pub drones: Option<usize>,
    pub dialect: Dialect,
    pub controls: Controls,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Keyboard {
    pub name: String,
    /// This is `None` for a keyboard that only couplers reach, such as an Aeolus division.
    pub role: Option<Role>,
    /// Bit n is set if the player has key n.
    pub compass: u128,
    /// This holds the key that each MIDI note presses. It is empty if each note presses its own key.
    pub note_map: Vec<u8>,
    /// The controllers of the keyboard's channel move these enclosures.
    pub enclosures: Vec<usize>,
    pub tremulants: Vec<usize>,
}

impl Keyboard {
    pub fn key_of(&self, note: u8) -> u8 {
        self.note_map.get(usize::from(note)).copied().unwrap_or(note)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Knob {
    pub label: String,
    pub kind: KnobKind,
    pub drawn_at_start: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KnobKind {
    Stop,
    Coupler,
    Tremulant,
    /// The knob draws a noise or a toy, and is no part of `all`.
    Effect,
    /// The knob does nothing but drive other knobs.
    Switch,
    /// The knob is in no group, so only recordings and combinations reach it.
    Hidden,
}

/// A group is a row of knobs.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub name: String,
    pub knobs: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Stop {
    pub knob: usize,
    pub keyboard: usize,
    /// This holds, for each rank, the pipe of each key.
    pub ranks: Vec<[Option<u32>; KEYS]>,
    /// This is the length that the file gives the stop. For a mixture it means little.
    pub feet: f64,
}

impl Stop {
    pub fn pipes_of(&self, key: usize) -> impl Iterator<Item = usize> {
        self.ranks.iter().filter_map(move |rank| rank[key]).map(|pipe| pipe as usize)
    }

    /// Returns a mask in which bit n is set if key n has a pipe.
    pub fn keys(&self) -> u128 {
        (0..KEYS).filter(|&key| self.pipes_of(key).next().is_some()).fold(0, |keys, key| keys | 1 << key)
    }
}

/// A preset is a stored registration. It draws these knobs and retires all others.
#[derive(Clone, Debug)]
pub(super) struct Preset {
    pub name: String,
    /// This bank and program recall the preset. `--preset N` is program N - 1 of bank 0.
    pub program: Option<(u8, u8)>,
    pub drawn: Vec<usize>,
}

/// Returns the indexes of the knobs that are on.
pub(super) fn knobs_in(drawn: &[bool]) -> Vec<usize> {
    (0..drawn.len()).filter(|&knob| drawn[knob]).collect()
}

pub(super) fn keys_in(mask: u128) -> impl Iterator<Item = usize> {
    let rest = |mask: &u128| Some(mask & (mask - 1)).filter(|&rest| rest != 0);
    std::iter::successors(Some(mask).filter(|&mask| mask != 0), rest)
        .map(|mask| mask.trailing_zeros() as usize)
}

impl Layout {
    /// Returns the keyboards that a player can reach, with their indexes.
    pub fn playable(&self) -> impl Iterator<Item = (usize, &Keyboard)> {
        self.keyboards.iter().enumerate().filter(|(_, keyboard)| keyboard.role.is_some())
    }

    /// Returns the stops that `keyboard` plays with no coupler drawn.
    pub fn own_stops(&self, keyboard: usize) -> impl Iterator<Item = &Stop> {
        let speaks = |stop: &&Stop| self.knobs[stop.knob].kind == KnobKind::Stop;
        self.stops.iter().filter(speaks).filter(move |stop| self.is_own(keyboard, stop.keyboard))
    }

    /// Returns whether the knob is a speaking stop, a coupler or a tremulant.
    pub fn shapes_music(&self, knob: usize) -> bool {
        matches!(self.knobs[knob].kind, KnobKind::Stop | KnobKind::Coupler | KnobKind::Tremulant)
    }

    pub fn drawn_at_start(&self) -> Vec<bool> {
        let mut drawn: Vec<bool> = self.knobs.iter().map(|knob| knob.drawn_at_start).collect();
        self.drive(&mut drawn);
        drawn
    }

    /// Returns whether `keyboard` is `other`, or always plays it.
    pub fn is_own(&self, keyboard: usize, other: usize) -> bool {
        keyboard == other
            || self.couplers.iter().any(|c| c.knob.is_none() && (c.from, c.to) == (keyboard, other))
    }

    /// Finds a keyboard by its own name, or else by that of a division that it plays, or else by its role.
    pub fn find_keyboard(&self, name: &str) -> Result<usize, String> {
        let wanted = text::fold(name);
        let is_named = |index: usize| text::fold(&self.keyboards[index].name) == wanted;
        let indexes = || self.playable().map(|(index, _)| index);
        indexes()
            .find(|&index| is_named(index))
            .or_else(|| {
                indexes()
                    .find(|&index| (0..self.keyboards.len()).any(|o| is_named(o) && self.is_own(index, o)))
            })
            .or_else(|| {
                Role::named(name).and_then(|role| indexes().find(|&i| self.keyboards[i].role == Some(role)))
            })
            .ok_or_else(|| {
                let names = self.playable().map(|(_, keyboard)| &keyboard.name);
                format!("there is no keyboard '{name}'{}", text::suggestion("", names))
            })
    }

    /// Gives each manual a role by its name. Where names do not tell, the largest is the great and an enclosed one
    /// the swell.
    pub fn assign_manual_roles(&mut self) {
        let mut open: Vec<usize> =
            self.playable().filter(|(_, k)| k.role != Some(Role::Pedal)).map(|(i, _)| i).collect();
        open.sort_by_key(|&index| {
            let keyboard = &self.keyboards[index];
            (
                keyboard.name != "I",
                !keyboard.enclosures.is_empty(),
                std::cmp::Reverse(self.own_stops(index).count()),
            )
        });
        let mut roles = vec![Role::Great, Role::Positive, Role::Swell];
        open.retain(|&index| {
            let named = Role::named(&self.keyboards[index].name).filter(|role| roles.contains(role));
            roles.retain(|role| Some(*role) != named);
            self.keyboards[index].role = named.or(Some(Role::OtherManual));
            named.is_none()
        });
        // Numbered manuals are in order of rank.
        if open.iter().all(|&index| self.keyboards[index].name.chars().all(|c| c == 'I')) {
            open.sort_by_key(|&index| self.keyboards[index].name.len());
        }
        for (index, role) in open.into_iter().zip(roles) {
            self.keyboards[index].role = Some(role);
        }
    }

    /// Fills in the keyboards, divisions and presets.
    pub fn describe(&self, description: &mut Description) {
        description.keyboards = (self.playable())
            .map(|(_, keyboard)| KeyboardRange {
                name: keyboard.name.clone(),
                first_key: keys_in(keyboard.compass).next().unwrap_or(0) as u8,
                last_key: keys_in(keyboard.compass).last().unwrap_or(0) as u8,
            })
            .collect();
        let button = |(index, &knob): (usize, &usize)| {
            let kind = match self.knobs[knob].kind {
                KnobKind::Stop => "stop",
                KnobKind::Coupler => "coupler",
                KnobKind::Tremulant => "tremulant",
                KnobKind::Effect => "effect",
                KnobKind::Switch | KnobKind::Hidden => "switch",
            };
            ButtonInfo { number: index + 1, name: self.knobs[knob].label.clone(), kind }
        };
        description.divisions = (self.groups.iter())
            .map(|group| DivisionInfo {
                name: group.name.clone(),
                stops: group.knobs.iter().enumerate().map(button).collect(),
            })
            .collect();
        description.presets = (self.presets.iter())
            .map(|preset| PresetName {
                number: preset
                    .program
                    .filter(|(bank, _)| *bank == 0)
                    .map(|(_, program)| usize::from(program) + 1),
                name: preset.name.clone(),
                detail: self.spell(&preset.drawn),
            })
            .collect();
    }

    /// Spells the `drawn` knobs by number, as `--stops` takes them.
    fn spell(&self, drawn: &[usize]) -> String {
        let rows = self.groups.iter().filter_map(|group| {
            let numbers =
                (1..).zip(&group.knobs).filter(|(_, knob)| drawn.contains(knob) && self.shapes_music(**knob));
            let numbers: Vec<_> = numbers.map(|(number, _)| format!("#{number}")).collect();
            (!numbers.is_empty()).then(|| format!("{}:{}", group.name, numbers.join(",")))
        });
        rows.collect::<Vec<_>>().join(",")
    }
}
