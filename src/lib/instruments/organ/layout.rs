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
    pub floating: Vec<FloatingDivision>,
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

/// A floating division belongs to no keyboard, and sounds only through a coupler.
#[derive(Clone, Debug)]
pub(super) struct FloatingDivision {
    /// This is the division's index among the keyboards.
    pub division: usize,
    /// This keyboard has no stops of its own, and counts as the division's. Named registrations couple the two.
    pub host: Option<usize>,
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
    pub pipes: Behaviour,
}

/// This is what the organ's files say about how a stop's pipes sound.
#[derive(Clone, Debug, Default)]
pub(super) struct Behaviour {
    /// These are the lengths in feet that the pipes stand for, each once. That of the lowest key is first.
    pub feet: Vec<f64>,
    /// The middle key sounds a pipe that was made for a key this many semitones higher.
    pub shift: i32,
    /// The pipes die away while the key is held, as bells do.
    pub die_away: bool,
}

impl Behaviour {
    /// Describes pipes that stand for these lengths, some of which may be the same.
    pub fn of_lengths(lengths: impl IntoIterator<Item = f64>) -> Self {
        let mut feet: Vec<f64> = Vec::new();
        for length in lengths {
            if feet.iter().all(|&known| !super::registration::is_same(known, length)) {
                feet.push(length);
            }
        }
        Self { feet, ..Self::default() }
    }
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

    /// Returns the stops that `keyboard` plays with no coupler drawn, and those of a floating division that it hosts.
    pub fn own_stops(&self, keyboard: usize) -> impl Iterator<Item = &Stop> {
        let speaks = |stop: &&Stop| self.knobs[stop.knob].kind == KnobKind::Stop;
        self.stops.iter().filter(speaks).filter(move |stop| self.is_own(keyboard, stop.keyboard))
    }

    /// Returns whether the knob is a speaking stop, a coupler or a tremulant.
    pub fn shapes_music(&self, knob: usize) -> bool {
        matches!(self.knobs[knob].kind, KnobKind::Stop | KnobKind::Coupler | KnobKind::Tremulant)
    }

    /// Returns whether one of `knobs` is that of a speaking stop.
    pub fn draws_a_stop(&self, knobs: &[usize]) -> bool {
        knobs.iter().any(|&knob| self.knobs[knob].kind == KnobKind::Stop)
    }

    pub fn drawn_at_start(&self) -> Vec<bool> {
        let mut drawn: Vec<bool> = self.knobs.iter().map(|knob| knob.drawn_at_start).collect();
        self.drive(&mut drawn);
        drawn
    }

    /// Returns whether `keyboard` is `other`, always plays it, or hosts it.
    pub fn is_own(&self, keyboard: usize, other: usize) -> bool {
        keyboard == other
            || self.floating.iter().any(|it| (it.host, it.division) == (Some(keyboard), other))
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

    /// Fills in the keyboards, divisions and presets.
    pub fn describe(&self, description: &mut Description) {
        description.keyboards = (self.playable())
            .map(|(_, keyboard)| KeyboardRange {
                name: keyboard.name.clone(),
                first_key: keys_in(keyboard.compass).next().unwrap_or(0) as u8,
                last_key: keys_in(keyboard.compass).last().unwrap_or(0) as u8,
                role: keyboard.role.and_then(Role::name),
            })
            .collect();
        let stops = super::registration::describe_stops(self);
        let button = |(index, &knob): (usize, &usize)| {
            let kind = match self.knobs[knob].kind {
                KnobKind::Stop => "stop",
                KnobKind::Coupler => "coupler",
                KnobKind::Tremulant => "tremulant",
                KnobKind::Effect => "effect",
                KnobKind::Switch | KnobKind::Hidden => "switch",
            };
            let stop = stops.get(&knob).cloned();
            ButtonInfo { number: index + 1, name: self.knobs[knob].label.clone(), kind, stop }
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
