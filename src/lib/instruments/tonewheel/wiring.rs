//! The wiring says what each key connects: wheels to terminals to contacts to buses, with taper, foldback and
//! crosstalk.

use super::keyboards::COMPASSES;
use super::wheels::WheelSet;
use crate::dsp::units::db_to_gain;
use crate::formats::setbfree::{
    BUSES, Config, Contact, DRAWBARS, KEY_STRIDE, KEYS, PEDALS, Property, WHEELS,
};

/// These are the drawbars' intervals, in semitones from the 8' pitch.
const INTERVALS: [isize; DRAWBARS] = [-12, 7, 0, 12, 19, 24, 28, 31, 36];
/// This lists, for each drawbar of a manual, the keys at which the taper changes and its dB from there on.
const TAPERS: [&[(usize, f64)]; DRAWBARS] = [
    &[(0, -10.0), (12, -7.0), (17, -3.5), (24, 0.0), (36, 3.5), (48, 7.0)],
    &[(0, -3.5), (15, 0.0), (38, 3.5), (50, 7.0)],
    &[(0, -7.0), (17, -3.5), (22, 0.0), (37, 3.5), (49, 7.0)],
    &[(0, -3.5), (17, 0.0), (39, -3.5)],
    &[(0, 7.0), (14, 3.5), (20, 0.0), (40, -3.5), (50, -7.0)],
    &[(0, 7.0), (12, 3.5), (15, 0.0), (41, -3.5), (54, -7.0)],
    &[(0, 3.5), (14, 0.0), (42, -3.5), (50, -7.0)],
    &[(0, 0.0), (43, -3.5), (48, -7.0)],
    &[(0, 0.0), (43, -7.0)],
];
/// A wire's gain is at most this. Lines in a file add up, and nothing else would bound their sum.
const LARGEST_GAIN: f64 = 100.0;

/// A wire is one way from a wheel to a bus.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    pub bus: u8,
    pub wheel: u8,
    pub gain: f32,
}

#[derive(Default)]
pub(super) struct KeyWiring {
    pub wires: Vec<Wire>,
    pub wheels: WheelSet,
}

/// Returns the wiring for every key number.
pub(super) fn wire(config: &Config) -> Vec<KeyWiring> {
    let terminals = terminals(config);
    let [floor, least] = config.values.run(Property::ContributionFloor);
    let wire_key = |key: usize| {
        let mut gains = [[0.0; WHEELS]; BUSES];
        let contacts = config.overrides.contacts.get(&key).cloned().unwrap_or_else(|| own_contacts(key));
        for contact in contacts.iter().chain(&crosstalk(config, key, &contacts)) {
            for (wheel, level) in &terminals[contact.terminal] {
                gains[contact.bus][*wheel] += contact.gain * level;
            }
        }
        let mut wiring = KeyWiring::default();
        for (bus, gains) in (0..).zip(&gains) {
            for (wheel, gain) in (0..).zip(gains).filter(|(_, gain)| **gain > 0.0 && **gain >= floor) {
                wiring.wires.push(Wire { bus, wheel, gain: gain.clamp(least, LARGEST_GAIN) as f32 });
                wiring.wheels[usize::from(wheel / 64)] |= 1 << (wheel % 64);
            }
        }
        wiring
    };
    let exists = |key: usize| key % KEY_STRIDE < usize::from(COMPASSES[key / KEY_STRIDE].1);
    (0..KEYS).map(|key| if exists(key) { wire_key(key) } else { KeyWiring::default() }).collect()
}

/// Returns the wheels heard at each terminal, with their levels.
fn terminals(config: &Config) -> Vec<Vec<(usize, f64)>> {
    let [compartment, transformer, strip] = config.values.run(Property::CompartmentCrosstalk);
    let rows = include_str!("neighbours.tsv").lines().filter(|line| !line.starts_with('#'));
    let terminal = |(terminal, row): (usize, &str)| {
        let mut wheels: Vec<(usize, f64)> = match config.overrides.terminals.get(&terminal) {
            Some(own) => own.iter().map(|(wheel, level)| (*wheel, *level)).collect(),
            None => {
                let partner = compartment_partner(terminal).map(|wheel| (wheel, compartment));
                partner.into_iter().chain([(terminal, 1.0 - compartment)]).collect()
            }
        };
        for (neighbours, level) in row.split('\t').skip(1).zip([strip, transformer]) {
            let numbers = neighbours.split(' ').filter_map(|number| number.parse::<usize>().ok());
            wheels.extend(numbers.map(|number| (number - 1, level)));
        }
        wheels
    };
    rows.enumerate().map(terminal).collect()
}

/// Returns the wheel that is driven by the same gears.
fn compartment_partner(wheel: usize) -> Option<usize> {
    match wheel {
        ..36 => Some(wheel + 48),
        36..41 => None,
        41..48 => Some(wheel + 43),
        48..84 => Some(wheel - 48),
        _ => Some(wheel - 43),
    }
}

fn own_contacts(key: usize) -> Vec<Contact> {
    let keyboard = key / KEY_STRIDE;
    let key = key % KEY_STRIDE;
    let contact = |drawbar: usize| {
        let bus = keyboard * DRAWBARS + drawbar;
        let mut terminal = (key + 12).saturating_add_signed(INTERVALS[drawbar]);
        if keyboard == PEDALS {
            return Contact { bus, terminal, gain: 1.0 };
        }
        // The manuals fold back by octaves at both ends.
        if terminal < 12 {
            terminal += 12;
        }
        while terminal >= WHEELS {
            terminal -= 12;
        }
        let taper = TAPERS[drawbar].iter().rfind(|(first_key, _)| *first_key <= key);
        Contact { bus, terminal, gain: db_to_gain(taper.map_or(0.0, |(_, db)| *db)) }
    };
    (0..DRAWBARS).map(contact).collect()
}

/// Returns a key's crosstalk. On a manual each bus picks up the key's other wires, the nearer the more.
fn crosstalk(config: &Config, key: usize, contacts: &[Contact]) -> Vec<Contact> {
    if let Some(own) = config.overrides.crosstalk.get(&key) {
        return own.clone();
    }
    let keyboard = key / KEY_STRIDE;
    let level = config.values[Property::WiringCrosstalk];
    let buses = (0..DRAWBARS).filter(|_| keyboard != PEDALS).map(|drawbar| keyboard * DRAWBARS + drawbar);
    let picked_up = |bus: usize| {
        contacts.iter().filter(move |other| other.bus != bus).map(move |other| Contact {
            bus,
            terminal: other.terminal,
            gain: level * other.gain / bus.abs_diff(other.bus) as f64,
        })
    };
    buses.flat_map(picked_up).collect()
}
