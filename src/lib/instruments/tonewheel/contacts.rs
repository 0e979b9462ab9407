//! The contacts turn the keys that are down, and the drawbars, into a gain for each wheel on each path.

use fearless_simd::prelude::*;

use super::keyboards::{KeySet, members};
use super::wheels::{PerWheel, SLOTS, WheelSet};
use super::wiring::KeyWiring;
use crate::dsp::mix::add_scaled;
use crate::formats::setbfree::{BUSES, DRAWBARS, KEYS, Property, Values};

/// The generator has this many outputs, which are called paths.
pub(super) const PATHS: usize = 3;
pub(super) const STRAIGHT: usize = 0;
pub(super) const SCANNED: usize = 1;
pub(super) const PERCUSSIVE: usize = 2;

#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Gains(pub [PerWheel; PATHS]);

impl Gains {
    pub const SILENT: Self = Self([[0.0; SLOTS]; PATHS]);
}

/// This says where each bus goes, and how loudly.
#[derive(Clone, Copy, Default, PartialEq)]
struct Buses {
    levels: [f32; BUSES],
    paths: [u8; BUSES],
    percussive: Option<u8>,
}

impl Buses {
    fn of(values: &Values) -> Self {
        let is_scanned = [values.is_on(Property::VibratoUpper), values.is_on(Property::VibratoLower), false];
        let mut buses = Self {
            levels: std::array::from_fn(|bus| f32::from(values.drawbars.as_flattened()[bus]) / 8.0),
            paths: std::array::from_fn(
                |bus| if is_scanned[bus / DRAWBARS] { SCANNED } else { STRAIGHT } as u8,
            ),
            percussive: None,
        };
        if values.is_on(Property::Percussion) {
            let tapped = if values.is_on(Property::PercussionSecond) {
                Property::SecondBus
            } else {
                Property::ThirdBus
            };
            buses.percussive = Some(values[tapped] as u8);
            if values[Property::TriggerBus] >= 0.0 {
                buses.levels[values[Property::TriggerBus] as usize] = 0.0;
            }
        }
        buses
    }
}

pub(super) struct Contacts {
    buses: Buses,
    /// This holds what each key gives with the buses as they are. It is valid only for the keys in `known`.
    keys: Vec<Gains>,
    known: KeySet,
}

impl Contacts {
    pub fn new() -> Self {
        Self { buses: Buses::default(), keys: vec![Gains::SILENT; KEYS], known: [0; 3] }
    }

    /// Follows the drawbars and switches, and returns whether the gains may have changed.
    pub fn adjust(&mut self, values: &Values) -> bool {
        let buses = Buses::of(values);
        let has_changed = std::mem::replace(&mut self.buses, buses) != buses;
        if has_changed {
            self.known = [0; 3];
        }
        has_changed
    }

    /// Sums the gains of the keys that are down. They are summed afresh each time, so that no rounding error outlives
    /// a key.
    #[inline(always)]
    pub fn sum<S: Simd>(&mut self, simd: S, wiring: &[KeyWiring], down: KeySet, sum: &mut Gains) {
        for key in members([0, 1, 2].map(|keyboard| down[keyboard] & !self.known[keyboard])) {
            self.weigh(key, &wiring[key]);
        }
        *sum = Gains::SILENT;
        for key in members(down) {
            add_scaled(simd, self.keys[key].0.as_flattened(), 1.0, sum.0.as_flattened_mut());
        }
    }

    fn weigh(&mut self, key: usize, wiring: &KeyWiring) {
        let gains = &mut self.keys[key];
        *gains = Gains::SILENT;
        for wire in &wiring.wires {
            let bus = usize::from(wire.bus);
            let wheel = usize::from(wire.wheel);
            gains.0[usize::from(self.buses.paths[bus])][wheel] += wire.gain * self.buses.levels[bus];
            if self.buses.percussive == Some(wire.bus) {
                gains.0[PERCUSSIVE][wheel] += wire.gain;
            }
        }
        self.known[key / 64] |= 1 << (key % 64);
    }
}

/// Returns the wheels that any of the keys is wired to, whatever the drawbars.
pub(super) fn wheels_of(wiring: &[KeyWiring], keys: KeySet) -> WheelSet {
    members(keys).fold([0; 2], |[low, high], key| [low | wiring[key].wheels[0], high | wiring[key].wheels[1]])
}
