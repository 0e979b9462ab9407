//! These are the drawbars and switches as a console shows them. Recordings name them by index, so new ones go last.

use crate::formats::setbfree::Property::{self, *};
use crate::formats::setbfree::{DRAWBARS, KEYBOARDS, Programmes, Values};
use crate::instruments::{Control, ControlKind};

const FEET: [&str; DRAWBARS] = ["16", "5 1/3", "8", "4", "2 2/3", "2", "1 3/5", "1 1/3", "1"];
const ALL_DRAWBARS: usize = KEYBOARDS.len() * DRAWBARS;

#[derive(Clone, Copy)]
enum Form {
    Switch,
    /// The value runs from 0 to 1.
    Slider,
    Choice(&'static [&'static str]),
}

const SWITCHES: &[(&str, &str, Property, Form)] = &[
    ("sound", "swell", Swell, Form::Slider),
    ("sound", "rotary", Rotary, Form::Choice(&["slow", "stop", "fast"])),
    ("sound", "bypass cabinet", Bypass, Form::Switch),
    ("sound", "percussion", Percussion, Form::Switch),
    ("sound", "perc. soft", PercussionSoft, Form::Switch),
    ("sound", "perc. fast", PercussionFast, Form::Switch),
    ("sound", "perc. second", PercussionSecond, Form::Switch),
    ("sound", "vibrato", Vibrato, Form::Choice(&["V1", "C1", "V2", "C2", "V3", "C3"])),
    ("sound", "vibrato upper", VibratoUpper, Form::Switch),
    ("sound", "vibrato lower", VibratoLower, Form::Switch),
    ("sound", "overdrive", Overdrive, Form::Switch),
    ("sound", "drive", DriveCharacter, Form::Slider),
    ("sound", "reverb", ReverbMix, Form::Slider),
];

/// Programmes follow the controls that have values, in their order.
pub(super) const FIRST_PROGRAMME: usize = ALL_DRAWBARS + SWITCHES.len();

fn steps(form: Form) -> f64 {
    if matches!(form, Form::Slider) { 127.0 } else { 1.0 }
}

pub(super) fn list(programmes: &Programmes) -> Vec<Control> {
    let drawbars = KEYBOARDS
        .iter()
        .flat_map(|keyboard| FEET.map(|feet| Control::new(*keyboard, feet, ControlKind::Slider { top: 8 })));
    let switches = SWITCHES.iter().map(|&(group, name, _, form)| {
        let kind = match form {
            Form::Switch => ControlKind::Switch,
            Form::Slider => ControlKind::Slider { top: 127 },
            Form::Choice(names) => ControlKind::Choice(names.iter().map(|&name| name.to_owned()).collect()),
        };
        Control::new(group, name, kind)
    });
    let presets = programmes.iter().map(|(number, own)| {
        Control::new("programmes", format!("{number} {}", own.name), ControlKind::Trigger)
    });
    drawbars.chain(switches).chain(presets).collect()
}

/// Returns a control's value. `index` must be below [`FIRST_PROGRAMME`].
pub(super) fn read(values: &Values, index: usize) -> u8 {
    match index.checked_sub(ALL_DRAWBARS).map(|switch| SWITCHES[switch]) {
        None => values.drawbars[index / DRAWBARS][index % DRAWBARS],
        Some((_, _, property, form)) => (values[property] * steps(form)).round() as u8,
    }
}

/// Sets a control. Setting it to what it shows changes nothing, so a finer value from a file survives a recall.
pub(super) fn write(values: &mut Values, index: usize, value: u8) {
    match index.checked_sub(ALL_DRAWBARS).map(|switch| SWITCHES[switch]) {
        _ if read(values, index) == value => {}
        None => values.drawbars[index / DRAWBARS][index % DRAWBARS] = value.min(8),
        Some((_, _, property, form)) => values.set(property, f64::from(value) / steps(form)),
    }
}
