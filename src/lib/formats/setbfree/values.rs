//! This file holds the present value of every property and drawbar, and reads single values from text.

use std::ops::Index;

use super::{DRAWBARS, Kind, Property};
use crate::text;

/// A registration is the drawbars' positions from 0 to 8, with the 16' drawbar first.
pub(crate) type Registration = [u8; DRAWBARS];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Values {
    numbers: [f64; Property::ALL.len()],
    pub drawbars: [Registration; 3],
}

impl Default for Values {
    fn default() -> Self {
        Self {
            numbers: std::array::from_fn(|index| Property::ALL[index].entry().default),
            drawbars: [[8, 8, 8, 0, 0, 0, 0, 0, 0], [7, 8, 7, 0, 0, 0, 0, 0, 0], [7, 0, 8, 0, 0, 0, 0, 0, 0]],
        }
    }
}

impl Index<Property> for Values {
    type Output = f64;

    fn index(&self, property: Property) -> &f64 {
        &self.numbers[property as usize]
    }
}

impl Values {
    pub fn is_on(&self, property: Property) -> bool {
        self[property] != 0.0
    }

    /// Returns the values of `first` and of the properties that follow it in the table.
    pub fn run<const N: usize>(&self, first: Property) -> [f64; N] {
        std::array::from_fn(|index| self.numbers[first as usize + index])
    }

    /// Sets a property within its range, and the other properties that follow from it.
    pub fn set(&mut self, property: Property, value: f64) {
        use Property::*;
        let value = property.entry().kind.clamp(value);
        let mut put =
            |property: Property, value: f64| std::mem::replace(&mut self.numbers[property as usize], value);
        put(property, value);
        match property {
            Rotary | SpeedPreset => {
                for rotor in [Rotary, SpeedPreset, HornSpeed, DrumSpeed] {
                    put(rotor, value % 3.0);
                }
            }
            DriveCharacter => {
                let (before, after) = shelves_for_character(value);
                put(DriveShelfBefore, before);
                put(DriveShelfAfter, after);
            }
            ReverbWet | ReverbDry => {
                let sum = self[ReverbWet] + self[ReverbDry];
                self.numbers[ReverbOutput as usize] = sum;
                self.numbers[ReverbMix as usize] = if sum > 0.0 { self[ReverbWet] / sum } else { 0.0 };
            }
            ReverbMix | ReverbOutput => {
                self.numbers[ReverbWet as usize] = self[ReverbOutput] * self[ReverbMix];
                self.numbers[ReverbDry as usize] = self[ReverbOutput] * (1.0 - self[ReverbMix]);
            }
            _ => {}
        }
    }
}

/// Converts a share to the controller value that it stands for.
pub(super) fn to_controller(share: f64) -> f64 {
    (127.0 * share + 1e-9).floor()
}

fn shelves_for_character(character: f64) -> (f64, f64) {
    const LEAN: f64 = 0.5821;
    const FULL: f64 = 0.999;
    let between = |share: f64| LEAN + (FULL - LEAN) * share;
    match to_controller(character) {
        step @ ..32.0 => (LEAN, between(1.0 - step / 31.0)),
        step @ ..64.0 => (between((step - 32.0) / 31.0), LEAN),
        step => (FULL, between((step - 64.0) / 63.0)),
    }
}

impl Kind {
    pub fn range(self) -> (f64, f64) {
        match self {
            Self::Real(min, max) | Self::Clamped(min, max) => (min, max),
            Self::Whole(min, max) => (min.into(), max.into()),
            Self::Switch => (0.0, 1.0),
            Self::Words(words) => (0.0, (words.len() - 1) as f64),
        }
    }

    pub fn clamp(self, value: f64) -> f64 {
        let (min, max) = self.range();
        value.clamp(min, max)
    }

    /// Returns the usual spelling of each word, or nothing for a number.
    pub fn choices(self) -> Vec<&'static str> {
        match self {
            Self::Switch => vec!["off", "on"],
            Self::Words(words) => words.iter().filter_map(|word| word.split('/').next()).collect(),
            _ => Vec::new(),
        }
    }

    /// Parses a value. A `Clamped` one comes back as it was written, and an error's text goes on from the property's
    /// name.
    pub fn parse(self, written: &str) -> Result<f64, String> {
        let among = |words: &[&str]| {
            let fits = |word: &&str| word.split('/').any(|spelling| spelling.eq_ignore_ascii_case(written));
            words.iter().position(fits).map(|index| index as f64)
        };
        let wrong_word = || format!("cannot be '{written}'{}", text::suggestion(written, self.choices()));
        let (min, max) = self.range();
        let in_range = |number: &f64| (min..=max).contains(number);
        let wrong_number = || format!("must be a number from {min} to {max}, not '{written}'");
        match self {
            Self::Words(words) => among(words).ok_or_else(wrong_word),
            Self::Switch => among(&["off/no/none/false/disabled", "on/yes/true/enabled"])
                .or_else(|| leading_number(written).map(|number| f64::from(number.trunc() != 0.0)))
                .ok_or_else(wrong_word),
            Self::Clamped(..) => leading_number(written).ok_or_else(wrong_number),
            Self::Real(..) => leading_number(written).filter(in_range).ok_or_else(wrong_number),
            Self::Whole(..) => {
                leading_number(written).map(f64::trunc).filter(in_range).ok_or_else(wrong_number)
            }
        }
    }
}

/// Parses the longest start of `text` that is a finite number, so that `442Hz` is 442.
fn leading_number(text: &str) -> Option<f64> {
    const LONGEST: usize = 64;
    let length = text.bytes().take(LONGEST).take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
    (1..=length).rev().find_map(|end| text[..end].parse().ok()).filter(|number: &f64| number.is_finite())
}

/// Parses nine digits, which spaces, `-` and `_` may group. An error's text goes on from the property's name.
pub(super) fn parse_registration(written: &str) -> Result<Registration, String> {
    let mut digits = written.chars().filter(|c| !c.is_whitespace() && !"-_".contains(*c));
    let mut registration = Registration::default();
    for position in &mut registration {
        let digit = digits.next().and_then(|digit| digit.to_digit(9));
        *position = digit
            .ok_or_else(|| format!("must be nine digits from 0 to 8, such as 888000000, not '{written}'"))?
            as u8;
    }
    Ok(registration)
}

pub(crate) fn registration_text(registration: &Registration) -> String {
    registration.iter().map(|position| char::from(b'0' + position)).collect()
}
