//! This module gathers what `info synth:MODEL` lists.

use super::bank::{Bank, SECOND_PRESET};
use super::layout::{Dial, SECOND_LAYER, Travel};
use crate::formats::bristol::ProfileSource;
use crate::instruments::settings::{Allowed, Setting, Value};
use crate::instruments::{Description, PresetName};

/// Each line of the glossary has names, a colon and the help. A name may be `MODEL.name`, and `N` stands for the
/// number of a part.
const GLOSSARY: &str = include_str!("glossary.txt");

/// Returns the entry for the whole name, or else for as much of the name's end as has one.
pub(super) fn help(model: &str, name: &str) -> Option<&'static str> {
    let look_up = |key: &str| {
        let entries = GLOSSARY.lines().filter_map(|line| line.split_once(": "));
        entries
            .into_iter()
            .find(|(names, _)| names.split(' ').any(|known| known == key))
            .map(|(_, help)| help)
    };
    if name.starts_with("patch_") {
        return Some("a cable from this output: the number of its input plus 1, or 0 for none");
    }
    let mut rest = name.strip_prefix(SECOND_LAYER).unwrap_or(name);
    loop {
        let mut letters: Vec<char> = rest.replace(|c: char| c.is_ascii_digit(), "N").chars().collect();
        letters.dedup_by(|a, b| (*a, *b) == ('N', 'N'));
        let general = String::from_iter(letters);
        let keys = [format!("{model}.{rest}"), format!("{model}.{general}"), rest.to_owned(), general];
        if let Some(help) = keys.iter().find_map(|key| look_up(key)) {
            return Some(help);
        }
        rest = rest.split_once('_')?.1;
    }
}

fn setting(bank: &Bank, index: usize, dial: &Dial) -> Setting {
    let mut help = help(bank.recipe.models[0], &dial.name).unwrap_or_default().to_owned();
    for binding in bank.controllers.bindings.iter().filter(|binding| binding.dial == index) {
        help += &match binding.source {
            ProfileSource::Controller(number) => format!(" [CC {number}]"),
            ProfileSource::Parameter(number) => format!(" [NRPN {number}]"),
        };
    }
    let value = bank.values[index];
    match dial.travel {
        Travel::Words(words) => Setting {
            value: Value::Word(words[value as usize].into()),
            ..Setting::choice(&dial.name, words, &help)
        },
        travel => {
            let rounded = (f64::from(value) * 1e4).round() / 1e4;
            Setting::number(&dial.name, rounded, travel.range().map(f64::from), &help)
        }
    }
}

pub(super) fn text_setting(key: &str, value: &str, form: &str, help: &str) -> Setting {
    let allowed = Allowed::Text { form: form.into() };
    Setting { key: key.into(), value: Value::Word(value.into()), allowed, help: help.into() }
}

pub(super) fn describe(bank: &Bank) -> Description {
    let mut settings: Vec<_> =
        bank.layout.offered().map(|(index, dial)| setting(bank, index, dial)).collect();
    if bank.recipe.second_layer.is_some() {
        settings.push(text_setting(SECOND_PRESET, "", "N|NAME|FILE", "a preset for the second layer"));
    }
    let is_unused = |dial: &&Dial| !dial.is_offered && dial.slot.is_some() && !dial.is_second_layer;
    let presets = bank.presets.iter().map(|preset| PresetName {
        number: preset.number.map(|number| number as usize),
        name: preset.name.clone(),
        detail: preset.detail.clone(),
    });
    Description {
        kind: "synthesiser",
        name: format!("synth:{}", bank.format.name),
        presets: presets.collect(),
        settings,
        unused: bank.layout.dials.iter().filter(is_unused).map(|dial| dial.name.clone()).collect(),
        warnings: bank.warnings.clone(),
        ..Description::default()
    }
}
