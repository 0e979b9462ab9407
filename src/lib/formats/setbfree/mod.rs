//! This module reads setBfree's `.cfg` and `.pgm` files, knows its controller functions, and exports a `.midnam`.

mod cfg;
mod functions;
mod indexed;
mod midnam;
mod pgm;
mod properties;
mod values;

pub(crate) use cfg::{Config, NamedPorts, TEXT_PROPERTIES};
pub(crate) use functions::{ControllerMap, FUNCTIONS};
pub(crate) use indexed::{Contact, Overrides};
pub(crate) use midnam::midnam;
pub(crate) use pgm::{Programme, Programmes};
pub(crate) use properties::{Kind, Property};
pub(crate) use values::{Registration, Values, registration_text};

/// These are the keyboards, in the order of their indices.
pub(crate) const KEYBOARDS: [&str; 3] = ["upper", "lower", "pedals"];
pub(crate) const UPPER: usize = 0;
pub(crate) const LOWER: usize = 1;
pub(crate) const PEDALS: usize = 2;

pub(crate) const DRAWBARS: usize = 9;
pub(crate) const BUSES: usize = 3 * DRAWBARS;
pub(crate) const WHEELS: usize = 91;
pub(crate) const HARMONICS: usize = 12;
/// Files number the keys of each keyboard from a multiple of this number.
pub(crate) const KEY_STRIDE: usize = 64;
pub(crate) const KEYS: usize = 160;

/// Finds a keyboard by its name, which must be in lower case.
pub(crate) fn keyboard_named(name: &str) -> Option<usize> {
    KEYBOARDS.iter().position(|known| *known == name).or((name == "pedal").then_some(PEDALS))
}

#[cfg(test)]
mod tests;
