//! This module chooses which knobs to draw: by `--stops`, by `--preset`, or by a recipe that suits any organ.

mod family;
mod length;
mod recipes;
mod roles;
mod specification;

use std::collections::HashMap;

use super::layout::{Group, KnobKind, Layout, Preset, knobs_in};
use crate::instruments::arrangement::Role;
use crate::instruments::{InstrumentOptions, StopInfo};
use crate::{Error, Result, text};
pub(super) use family::{names_music, names_noise};
pub(super) use length::is_same;
pub(crate) use length::spell_feet;
pub(super) use recipes::add_named;
pub(super) use roles::assign_manual_roles;

/// Returns, for the knob of each speaking stop, how the stop is understood.
pub(super) fn describe_stops(layout: &Layout) -> HashMap<usize, StopInfo> {
    let number = |knob: &usize| layout.groups.iter().find_map(|it| it.knobs.iter().position(|it| it == knob));
    let mut described = HashMap::new();
    for stop in (0..layout.keyboards.len()).flat_map(|keyboard| specification::of(layout, keyboard)) {
        for &knob in &stop.knobs {
            described.entry(knob).or_insert(StopInfo {
                family: stop.family.name(),
                feet: stop.single_feet(),
                other_half: stop.knobs.iter().find(|&&half| half != knob).and_then(number).map(|it| it + 1),
                transposes: stop.transposes,
            });
        }
    }
    described
}

/// Returns what the options draw, or else what the organ has drawn at the start. Returns `None` if no stop speaks.
pub(super) fn chosen(layout: &Layout, options: &InstrumentOptions) -> Result<Option<Preset>> {
    let unnamed = |drawn| Preset { name: String::new(), program: None, drawn };
    match (&options.stops, &options.preset) {
        (Some(_), Some(_)) => {
            Err(Error::usage("--stops and --preset both say what to draw; give one of them"))
        }
        (Some(list), None) => parse_stops(layout, list)
            .map(|drawn| Some(unnamed(layout.state_that_draws(&drawn))))
            .map_err(|cause| Error::usage(format!("--stops: {cause}"))),
        (None, Some(name)) => find_preset(layout, name).cloned().map(Some),
        (None, None) => {
            let drawn = knobs_in(&layout.drawn_at_start());
            Ok(layout.draws_a_stop(&drawn).then(|| unnamed(drawn)))
        }
    }
}

fn find_preset<'a>(layout: &'a Layout, name: &str) -> Result<&'a Preset> {
    let number = |preset: &Preset| {
        preset.program.filter(|(bank, _)| *bank == 0).map(|(_, program)| u32::from(program) + 1)
    };
    let wanted_number = name.trim().parse::<u32>().ok();
    let found = layout.presets.iter().find(|preset| match wanted_number {
        Some(_) => number(preset) == wanted_number,
        None => !preset.name.is_empty() && text::fold(&preset.name) == text::fold(name),
    });
    found.ok_or_else(|| {
        let names = layout.presets.iter().filter_map(|preset| match number(preset) {
            Some(number) if wanted_number.is_some() || preset.name.is_empty() => Some(number.to_string()),
            _ => Some(preset.name.clone()).filter(|name| !name.is_empty()),
        });
        let hint = text::suggestion(if wanted_number.is_some() { "" } else { name }, names);
        Error::usage(format!("--preset: the organ has no preset '{name}'{hint}"))
    })
}

/// Reads `DIV:NAME,...`. An item without `DIV:` keeps the one before, or at first may be in any division.
pub(super) fn parse_stops(layout: &Layout, list: &str) -> Result<Vec<usize>, String> {
    let (mut drawn, mut group): (Vec<usize>, Option<&Group>) = (Vec::new(), None);
    let is_stop = |knob: &usize| layout.knobs[*knob].kind == KnobKind::Stop;
    for item in list.split(',').map(str::trim).filter(|item| !item.is_empty()) {
        let name = match item.split_once(':') {
            Some((division, name)) => {
                group = Some(find_group(layout, division)?);
                name.trim()
            }
            None if item.eq_ignore_ascii_case("all") => {
                drawn.extend((0..layout.knobs.len()).filter(is_stop));
                continue;
            }
            None => item,
        };
        let group = group.map_or_else(|| only_group_with(layout, name), Ok)?;
        if name == "*" || name.eq_ignore_ascii_case("all") {
            drawn.extend(group.knobs.iter().copied().filter(is_stop));
        } else if let Some(halves) = divided_stop_named(layout, group, name) {
            drawn.extend(halves);
        } else {
            drawn.push(find_knob(layout, group, name)?);
        }
    }
    Ok(drawn)
}

/// Finds a group by its own name, or else by the name or the role of the keyboard that plays it.
fn find_group<'a>(layout: &'a Layout, name: &str) -> Result<&'a Group, String> {
    let of_keyboard = |keyboard: usize| {
        let stop = layout.own_stops(keyboard).next()?;
        layout.groups.iter().find(|group| group.knobs.contains(&stop.knob))
    };
    let named = layout.groups.iter().find(|group| text::fold(&group.name) == text::fold(name));
    named.or_else(|| of_keyboard(layout.find_keyboard(name).ok()?)).ok_or_else(|| {
        let names = layout.groups.iter().map(|group| &group.name);
        format!("there is no division '{}'{}", name.trim(), text::suggestion("", names))
    })
}

fn knob_named(layout: &Layout, group: &Group, name: &str) -> Option<usize> {
    let find = |plain: fn(&str) -> String| {
        group.knobs.iter().copied().find(|&knob| plain(&layout.knobs[knob].label) == plain(name))
    };
    // A label that had to fit a round knob may be hyphenated.
    find(text::fold)
        .or_else(|| find(|label| text::fold(label).replace('-', "")))
        .or_else(|| find(|label| text::fold(family::own_name(label))))
}

/// Finds both halves of a divided stop by the name that they share. `Gedackt 8'` names two knobs of that label, and
/// also `Gedackt 8' B` with `Gedackt 8' D`.
fn divided_stop_named(layout: &Layout, group: &Group, name: &str) -> Option<Vec<usize>> {
    let wanted = text::fold(name);
    let is_named = |&knob: &usize| text::fold(&layout.knobs[knob].label) == wanted;
    let is_named_but_for_last_word = |&knob: &usize| {
        layout.knobs[knob].label.rsplit_once(' ').is_some_and(|(start, _)| text::fold(start) == wanted)
    };
    let is_a_label = group.knobs.iter().any(is_named);
    let stops = layout.playable().flat_map(|(keyboard, _)| specification::of(layout, keyboard));
    stops.map(|stop| stop.knobs).filter(|knobs| knobs.len() > 1 && group.knobs.contains(&knobs[0])).find(
        |knobs| {
            if is_a_label { knobs.iter().all(is_named) } else { knobs.iter().any(is_named_but_for_last_word) }
        },
    )
}

fn qualified_names(layout: &Layout) -> impl Iterator<Item = (String, &str)> {
    layout.groups.iter().flat_map(move |group| {
        let labels = group.knobs.iter().map(|&knob| layout.knobs[knob].label.as_str());
        labels.map(|label| (format!("{}:{label}", group.name), label))
    })
}

/// Suggests the nearest labels of any division, each with its division.
fn suggest_anywhere(layout: &Layout, name: &str) -> String {
    let near = text::nearest(name, qualified_names(layout).map(|(_, label)| label));
    let places = near.iter().flat_map(|near| qualified_names(layout).filter(move |(_, label)| label == near));
    let places: Vec<String> = places.map(|(qualified, _)| qualified).take(4).collect();
    if places.is_empty() {
        "; 'windchest info' lists the stops".into()
    } else {
        format!("; did you mean '{}'?", places.join("' or '"))
    }
}

fn only_group_with<'a>(layout: &'a Layout, name: &str) -> Result<&'a Group, String> {
    let has_it = |group: &&Group| {
        layout.groups.len() == 1
            || knob_named(layout, group, name).is_some()
            || divided_stop_named(layout, group, name).is_some()
    };
    match layout.groups.iter().filter(has_it).collect::<Vec<_>>()[..] {
        [group] => Ok(group),
        _ => Err(format!("'{name}' is not the label of exactly one stop{}", suggest_anywhere(layout, name))),
    }
}

fn find_knob(layout: &Layout, group: &Group, name: &str) -> Result<usize, String> {
    if let Some(number) = name.strip_prefix('#') {
        let knob =
            number.trim().parse::<usize>().ok().and_then(|number| group.knobs.get(number.checked_sub(1)?));
        return knob
            .copied()
            .ok_or_else(|| format!("{} has buttons #1 to #{}, not {name}", group.name, group.knobs.len()));
    }
    knob_named(layout, group, name).ok_or_else(|| {
        let labels = group.knobs.iter().map(|&knob| &layout.knobs[knob].label);
        let is_elsewhere = layout.groups.iter().any(|other| knob_named(layout, other, name).is_some());
        let hint = if is_elsewhere { suggest_anywhere(layout, name) } else { text::suggestion(name, labels) };
        format!("{} has no '{name}'{hint}", group.name)
    })
}

fn keyboard_with(layout: &Layout, role: Role) -> Option<usize> {
    layout.playable().find(|(_, keyboard)| keyboard.role == Some(role)).map(|(index, _)| index)
}
