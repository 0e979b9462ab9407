//! This module gathers what `info tonewheel` lists.

use super::NAME;
use super::keyboards::COMPASSES;
use super::wheels::Pitches;
use crate::formats::setbfree::{Config, FUNCTIONS, KEYBOARDS, Property, TEXT_PROPERTIES, registration_text};
use crate::instruments::settings::{Allowed, Setting, Value};
use crate::instruments::{ControllerFunction, ControllerNumber, Description, KeyboardRange, PresetName};

pub(super) fn describe(config: &Config, pitches: &Pitches) -> Description {
    let range = |(name, (first_key, keys)): (&str, (u8, u8))| KeyboardRange {
        name: name.into(),
        first_key,
        last_key: first_key + keys - 1,
        role: None,
    };
    let presets = config.programmes.iter().map(|(number, programme)| PresetName {
        number: Some(number),
        name: programme.name.clone(),
        detail: programme.summary(),
    });
    Description {
        kind: "tonewheel-organ",
        name: NAME.into(),
        pitch_hz: Some(pitches.pitch_hz),
        temperament: Some(pitches.temperament.clone()),
        keyboards: KEYBOARDS.into_iter().zip(COMPASSES).map(range).collect(),
        presets: presets.collect(),
        settings: settings(config),
        controllers: FUNCTIONS.iter().map(|function| controller(config, function.name)).collect(),
        warnings: config.warnings.clone(),
        ..Description::default()
    }
}

fn settings(config: &Config) -> Vec<Setting> {
    let text = |key: &str, value: String, form: &str, help: &str| Setting {
        key: key.into(),
        value: Value::Word(value),
        allowed: Allowed::Text { form: form.into() },
        help: help.into(),
    };
    let drawbars = KEYBOARDS.into_iter().zip(&config.values.drawbars);
    let drawbars = drawbars.map(|(key, drawn)| {
        text(key, registration_text(drawn), "nine digits, 0 to 8", "drawbars, from 16' to 1'")
    });
    let numbers = Property::ALL.iter().map(|&property| {
        let entry = property.entry();
        let value = config.values[property];
        let choices = entry.kind.choices();
        match choices.get(value as usize) {
            Some(word) => Setting {
                value: Value::Word((*word).into()),
                ..Setting::choice(entry.key, &choices, entry.help)
            },
            None => {
                Setting::number(entry.key, (value * 1e9).round() / 1e9, entry.kind.range().into(), entry.help)
            }
        }
    });
    let others = TEXT_PROPERTIES.iter().map(|[key, form, help]| text(key, String::new(), form, help));
    drawbars.chain(numbers).chain(others).collect()
}

fn controller(config: &Config, function: &'static str) -> ControllerFunction {
    let on_keyboard = |(index, keyboard): (usize, &'static str)| {
        let (number, binding) =
            config.controllers.bindings(index).find(|(_, binding)| binding.function().name == function)?;
        Some(ControllerNumber { keyboard, number, inverted: binding.is_inverted })
    };
    ControllerFunction {
        function,
        numbers: KEYBOARDS.into_iter().enumerate().filter_map(on_keyboard).collect(),
    }
}
