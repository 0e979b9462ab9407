//! The layout names a model's controls: the slots of its memories, those of a second layer, and those that all models
//! have.

use hashbrown::HashMap;

use super::keys::MAX_VOICES;
use super::recipes::{Recipe, SecondLayer};
use crate::formats::bristol::MemoryFormat;
use crate::text;

pub(super) const SECOND_LAYER: &str = "layer2_";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Travel {
    /// The knob runs from 0 to this value.
    Knob(f32),
    Steps(u16, u16),
    Words(&'static [&'static str]),
}

const SWITCH: Travel = Travel::Steps(0, 1);

impl Travel {
    pub fn range(self) -> [f32; 2] {
        match self {
            Self::Knob(top) => [0.0, top],
            Self::Steps(low, top) => [low.into(), top.into()],
            Self::Words(words) => [0.0, words.len() as f32 - 1.0],
        }
    }

    /// Returns the value at a share of the way.
    pub fn at(self, share: f32) -> f32 {
        let [low, top] = self.range();
        let value = low + share.min(1.0) * (top - low);
        if matches!(self, Self::Knob(_)) { value } else { value.round() }
    }

    /// Returns a slot's value, unless it is out of range. Some panels store their switches a little off 1.
    pub fn admit(self, stored: f32) -> Option<f32> {
        match self {
            Self::Knob(top) => (0.0..1.02 * top).contains(&stored).then(|| stored.min(top)),
            SWITCH => (0.0..2.0).contains(&stored).then(|| stored.round().min(1.0)),
            _ => (0.0..self.range()[1] + 1.0).contains(&stored).then(|| stored.trunc()),
        }
    }

    fn parse(self, written: &str) -> Result<f32, String> {
        let word = text::fold(written);
        let [low, top] = self.range();
        let number = word.parse().ok().filter(|number| (low..=top).contains(number));
        match (self, word.as_str()) {
            (Self::Words(words), _) => match words.iter().position(|known| *known == word) {
                Some(index) => Ok(index as f32),
                None => Err(format!("must be one of {}", words.join(", "))),
            },
            (SWITCH, "on" | "yes" | "true") => Ok(1.0),
            (SWITCH, "off" | "no" | "false") => Ok(0.0),
            (Self::Knob(_), _) => number.ok_or_else(|| format!("must be a number from {low} to {top}")),
            _ => number
                .filter(|n| n.fract() == 0.0)
                .ok_or_else(|| format!("must be a whole number from {low} to {top}")),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Dial {
    pub name: String,
    pub travel: Travel,
    /// This is the dial's place in a memory of one layer.
    pub slot: Option<usize>,
    pub is_second_layer: bool,
    /// This is the dial's row, if it is one of several buttons that release each other.
    pub row: Option<usize>,
    /// If set, the dial bears on the sound. The others are read and saved, and nothing more.
    pub is_offered: bool,
    pub is_on_console: bool,
}

pub(super) struct Layout {
    pub dials: Vec<Dial>,
    /// A preset sets the dials before this one. The rest are the player's.
    pub preset_dials: usize,
    /// These are the values before any preset.
    pub initial: Vec<f32>,
    indices: HashMap<String, usize>,
}

/// Returns the dials that all models have and no memory has a slot for. `Keying::read` says what each does.
fn common_dials(recipe: &Recipe) -> [(&'static str, Travel, f32); 17] {
    [
        ("voices", Travel::Steps(1, MAX_VOICES as u16), recipe.voices.into()),
        ("priority", Travel::Words(&["high", "low", "last"]), 0.0),
        ("retrigger", SWITCH, 1.0),
        ("legato_velocity", SWITCH, 1.0),
        ("unison", SWITCH, 0.0),
        ("hold", SWITCH, 0.0),
        ("glide", Travel::Knob(1.0), 0.0),
        ("glide_seconds", Travel::Knob(30.0), recipe.glide_seconds),
        ("voice_detune", Travel::Knob(100.0), recipe.drift_cents),
        ("bend_semitones", Travel::Steps(0, 24), 2.0),
        ("velocity_curve", Travel::Steps(0, 1560), 520.0),
        ("low_key", Travel::Steps(0, 127), 0.0),
        ("high_key", Travel::Steps(0, 127), 127.0),
        ("arpeggiator", Travel::Words(&["off", "up", "down", "updown", "random", "sequence", "chord"]), 0.0),
        ("arpeggiator_octaves", Travel::Steps(1, 4), 1.0),
        ("arpeggiator_step", Travel::Knob(2.0), 0.125),
        ("wheel", Travel::Knob(1.0), recipe.wheel),
    ]
}

/// Returns the name of the dial that a user means by `key`, in any letter case and with `-` or `_`.
pub(super) fn dial_name(key: &str) -> String {
    text::fold(key).replace('-', "_")
}

impl Layout {
    pub fn new(format: &MemoryFormat, recipe: &Recipe) -> Self {
        let mut layout =
            Self { dials: Vec::new(), preset_dials: 0, initial: Vec::new(), indices: HashMap::new() };
        let layer_slots = recipe.second_layer.map_or(0, SecondLayer::slots);
        for (prefix, slots) in [("", usize::MAX), (SECOND_LAYER, layer_slots)] {
            for slot in format.slots().filter(|slot| slot.index < slots) {
                let is_second_layer = !prefix.is_empty();
                if !(is_second_layer && recipe.is_shared_by_layers(slot.name)) {
                    let travel = slot.top.map_or(Travel::Knob(1.0), |top| Travel::Steps(0, top));
                    let name = format!("{prefix}{}", slot.name);
                    let is_offered = recipe.offers(slot.name);
                    layout.add(
                        Dial {
                            name,
                            travel,
                            slot: Some(slot.index),
                            is_second_layer,
                            row: recipe.row_of(slot.name),
                            is_offered,
                            is_on_console: is_offered,
                        },
                        0.0,
                    );
                }
            }
        }
        let add = |layout: &mut Self, (name, travel, value): (&str, Travel, f32)| {
            let is_offered = recipe.offers(name);
            let is_on_console = is_offered && !recipe.keeps_off_console(name);
            layout.add(
                Dial {
                    name: name.into(),
                    travel,
                    slot: None,
                    is_second_layer: false,
                    row: None,
                    is_offered,
                    is_on_console,
                },
                value,
            );
        };
        recipe.extra_dials.iter().for_each(|&dial| add(&mut layout, dial));
        layout.preset_dials = layout.dials.len();
        if !recipe.sections.is_empty() {
            common_dials(recipe).into_iter().for_each(|dial| add(&mut layout, dial));
        }
        layout
    }

    /// Adds a dial, unless one of that name is already there.
    fn add(&mut self, dial: Dial, value: f32) {
        if self.indices.try_insert(dial.name.clone(), self.dials.len()).is_ok() {
            self.dials.push(dial);
            self.initial.push(value);
        }
    }

    pub fn index(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// Moves a dial as a hand would.
    pub fn set(&self, values: &mut [f32], index: usize, value: f32) {
        let Dial { row, is_second_layer, .. } = self.dials[index];
        if row.is_some() && value != 0.0 {
            let is_in_row = |dial: &Dial| (dial.row, dial.is_second_layer) == (row, is_second_layer);
            self.dials
                .iter()
                .zip(&mut *values)
                .filter(|(dial, _)| is_in_row(dial))
                .for_each(|(_, other)| *other = 0.0);
        }
        values[index] = value;
    }

    /// Returns the indices of controls that the model is known to have.
    pub fn indices<const N: usize>(&self, names: [&str; N]) -> [usize; N] {
        names.map(|name| self.indices[name])
    }

    pub fn offered(&self) -> impl Iterator<Item = (usize, &Dial)> {
        self.dials.iter().enumerate().filter(|(_, dial)| dial.is_offered)
    }

    pub fn on_console(&self) -> impl Iterator<Item = (usize, &Dial)> {
        self.dials.iter().enumerate().filter(|(_, dial)| dial.is_on_console)
    }

    /// Reads a dial's index and value, from what a user wrote.
    pub fn parse(&self, key: &str, value: &str) -> Result<(usize, f32), String> {
        let Some(index) = self.index(&dial_name(key)) else {
            let near = text::nearest(key, self.offered().map(|(_, dial)| &dial.name));
            let hint = if near.is_empty() {
                "; 'windchest info' lists them".into()
            } else {
                text::suggestion(key, near)
            };
            return Err(format!("there is no control '{key}'{hint}"));
        };
        let dial = &self.dials[index];
        dial.travel
            .parse(value)
            .map(|value| (index, value))
            .map_err(|cause| format!("{} {cause}, not '{value}'", dial.name))
    }
}

/// These are the dials' values as a recipe reads them: by name, within a layer and a part such as `osc2_`.
#[derive(Clone, Copy)]
pub(super) struct Knobs<'a> {
    layout: &'a Layout,
    values: &'a [f32],
    pub is_second_layer: bool,
    part: &'a str,
}

impl<'a> Knobs<'a> {
    pub fn new(layout: &'a Layout, values: &'a [f32], is_second_layer: bool) -> Self {
        Self { layout, values, is_second_layer, part: "" }
    }

    pub fn part(self, part: &'a str) -> Self {
        Self { part, ..self }
    }

    fn find(&self, name: &str) -> Option<&'a f32> {
        let mut joined = [0; 48];
        let mut length = 0;
        for piece in [SECOND_LAYER, self.part, name] {
            joined[length..][..piece.len()].copy_from_slice(piece.as_bytes());
            length += piece.len();
        }
        let joined = str::from_utf8(&joined[..length]).ok()?;
        let own = if self.is_second_layer { self.layout.index(joined) } else { None };
        own.or_else(|| self.layout.index(&joined[SECOND_LAYER.len()..])).map(|index| &self.values[index])
    }

    /// Returns a value, or `otherwise` if the control is missing. This serves a control that only some of a recipe's
    /// models or parts have.
    pub fn or(&self, name: &str, otherwise: f32) -> f32 {
        self.find(name).copied().unwrap_or(otherwise)
    }

    /// Returns the values of dials that follow one another in the layout.
    pub fn run<const N: usize>(&self, first: usize) -> [f32; N] {
        std::array::from_fn(|index| self.values[first + index])
    }

    pub fn on(&self, name: &str) -> bool {
        self[name] != 0.0
    }

    pub fn step(&self, name: &str) -> usize {
        self[name] as usize
    }

    /// Returns the place of the first of a row of buttons that is down.
    pub fn chosen(&self, names: &[&str]) -> Option<usize> {
        names.iter().position(|name| self.on(name))
    }
}

impl std::ops::Index<&str> for Knobs<'_> {
    type Output = f32;

    fn index(&self, name: &str) -> &f32 {
        self.find(name).unwrap_or_else(|| unreachable!("the model has no control {}{name}", self.part))
    }
}
