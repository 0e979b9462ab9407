//! This file reads the properties whose names hold numbers. They revoice single wheels and rewire single keys.

use std::collections::BTreeMap;

use super::{BUSES, HARMONICS, KEYS, Kind, WHEELS};

const LEVEL: Kind = Kind::Real(-100.0, 100.0);

/// A contact joins a terminal to a bus. Both count from 0 here, though files count terminals from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact {
    pub bus: usize,
    pub terminal: usize,
    pub gain: f64,
}

/// These are the changes that such properties have made. Wheels, terminals and harmonics count from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    /// These levels take the place of the EQ curve, for single wheels.
    pub levels: BTreeMap<usize, f64>,
    /// These harmonics are added to every wheel.
    pub harmonics: [f64; HARMONICS],
    pub wheel_harmonics: BTreeMap<usize, [f64; HARMONICS]>,
    /// These levels are found by the terminal, and then by the wheel.
    pub terminals: BTreeMap<usize, BTreeMap<usize, f64>>,
    /// These contacts are found by their key.
    pub contacts: BTreeMap<usize, Vec<Contact>>,
    pub crosstalk: BTreeMap<usize, Vec<Contact>>,
}

/// Reads the number in a part of a name, such as `w46`.
pub(super) fn index(
    part: &str,
    prefix: &str,
    noun: &str,
    [first, last]: [usize; 2],
) -> Result<usize, String> {
    let number = part.trim().strip_prefix(prefix).and_then(|digits| digits.parse().ok());
    number
        .filter(|number| (first..=last).contains(number))
        .ok_or_else(|| format!("needs a {noun} from {prefix}{first} to {prefix}{last}, not '{part}'"))
}

fn wheel(part: &str) -> Result<usize, String> {
    Ok(index(part, "w", "wheel", [1, WHEELS])? - 1)
}

fn terminal(part: &str, prefix: &str) -> Result<usize, String> {
    Ok(index(part, prefix, "terminal", [1, WHEELS])? - 1)
}

fn key(part: &str) -> Result<usize, String> {
    index(part, "k", "key", [0, KEYS - 1])
}

fn harmonic(part: &str, prefix: &str) -> Result<usize, String> {
    Ok(index(part, prefix, "harmonic", [1, HARMONICS])? - 1)
}

fn contact(bus: &str, wired_to: &str, gain: &str, prefixes: [&str; 2]) -> Result<Contact, String> {
    Ok(Contact {
        bus: index(bus, prefixes[0], "bus", [0, BUSES - 1])?,
        terminal: terminal(wired_to, prefixes[1])?,
        gain: LEVEL.parse(gain.trim())?,
    })
}

impl Overrides {
    /// Sets a property, and returns whether `parts`, a name split at its dots, is one of these. An error's text goes
    /// on from the name.
    pub(super) fn set(&mut self, parts: &[&str], value: &str, eq_ceiling: f64) -> Result<bool, String> {
        match *parts {
            ["osc", "eqv", number] if !number.starts_with(char::is_alphabetic) => {
                let number = index(number, "", "wheel", [0, 127])?;
                let level = Kind::Real(0.0, eq_ceiling).parse(value)? / eq_ceiling;
                self.levels.extend(number.checked_sub(1).map(|wheel| (wheel, level)));
            }
            ["osc", "harmonic", number] => self.harmonics[harmonic(number, "")?] += LEVEL.parse(value)?,
            ["osc", "harmonic", of, number] => {
                let wheel = wheel(of)?;
                let harmonic = harmonic(number, "f")?;
                let level = LEVEL.parse(value)?;
                self.wheel_harmonics.entry(wheel).or_default()[harmonic] += level;
            }
            ["osc", "terminal", at, from] => {
                let terminal = terminal(at, "t")?;
                let wheel = wheel(from)?;
                let level = LEVEL.parse(value)?;
                *self.terminals.entry(terminal).or_default().entry(wheel).or_default() += level;
            }
            ["osc", "taper", of, bus, wired_to] => {
                let key = key(of)?;
                let contact = contact(bus, wired_to, value, ["b", "t"])?;
                add(self.contacts.entry(key).or_default(), contact);
            }
            ["osc", "crosstalk", of] => {
                let item = |item: &str| match item.split(':').collect::<Vec<_>>()[..] {
                    [bus, wired_to, gain] => contact(bus, wired_to, gain, ["", ""]),
                    _ => Err(format!("needs BUS:TERMINAL:GAIN, not '{item}'")),
                };
                let items = value.trim_end_matches(',').split(',');
                let contacts: Vec<_> = items.map(item).collect::<Result<_, _>>()?;
                let known = self.crosstalk.entry(key(of)?).or_default();
                contacts.into_iter().for_each(|contact| add(known, contact));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// Adds a contact. Repeats are summed, so that no file makes a key's list longer than buses times terminals.
fn add(contacts: &mut Vec<Contact>, new: Contact) {
    match contacts.iter_mut().find(|known| (known.bus, known.terminal) == (new.bus, new.terminal)) {
        Some(known) => known.gain += new.gain,
        None => contacts.push(new),
    }
}
