//! This module turns an Aeolus definition into a console's layout.
//!
//! Aeolus couples keyboards to divisions, so each division becomes a keyboard that only couplers reach. A division's
//! swell box and tremulant have the division's index.

use super::settings::Sound;
use super::source::OrganSource;
use crate::Result;
use crate::dsp::TICK;
use crate::dsp::random::Random;
use crate::error::ParseError;
use crate::formats::aeolus::definition::{Button, Definition, Pan};
use crate::formats::aeolus::presets::{Registration, SLOTS};
use crate::formats::aeolus::{extras, stop};
use crate::instruments::arrangement::Role;
use crate::instruments::organ::couplers::Coupler;
use crate::instruments::organ::layout::{
    Behaviour, FloatingDivision, Group, KEYS, Keyboard, Knob, KnobKind, Layout, Preset, Stop,
};
use crate::instruments::organ::registration::{assign_manual_roles, parse_stops};
use crate::tuning::Tuning;

/// An audio section has this many pan positions.
pub(super) const BUSES: usize = 4;
const LONGEST_DELAY_TICKS: u64 = 31;
/// An Aeolus keyboard has the keys 36 to 96.
const AEOLUS_COMPASS: u128 = (1 << 97) - (1 << 36);

/// A site says which pipe this is, and where it stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct PipeSite {
    pub division: usize,
    pub rank: usize,
    pub key: u8,
    /// This counts among the pipes of that key, of which a mixture has several.
    pub pipe: usize,
    /// This is the place of its audio section in [`Sound::sections`].
    pub section: usize,
    /// One of Aeolus's pipes sounds on this pan bus of its section.
    pub bus: usize,
    /// A natural pipe stands here, from -1 at the left to 1 at the right.
    pub side: f64,
    pub delay_ticks: u8,
}

type KeyTable = [Option<u32>; KEYS];

pub(super) fn wire(
    source: &OrganSource,
    tuning: &Tuning,
    sound: &Sound,
    rate: u32,
) -> Result<(Layout, Vec<PipeSite>)> {
    let definition = &source.definition;
    let (sites, key_tables) = place_pipes(source, tuning, sound, rate);
    let keyboard_of = |division: usize| definition.keyboards.len() + division;
    let mut layout = Layout {
        pipes: sites.len(),
        tremulants: vec![Vec::new(); definition.divisions.len()],
        ..Layout::default()
    };
    for keyboard in &definition.keyboards {
        let role = Some(if keyboard.is_pedal { Role::Pedal } else { Role::OtherManual });
        layout.keyboards.push(Keyboard { name: keyboard.label.clone(), role, ..Keyboard::default() });
    }
    for (index, division) in definition.divisions.iter().enumerate() {
        layout.keyboards.push(Keyboard { name: division.label.clone(), ..Keyboard::default() });
        if let Some(own) = division.keyboard {
            layout.couplers.push(Coupler::unison(None, own, keyboard_of(index)));
            layout.keyboards[own].enclosures.extend(division.has_swell.then_some(index));
            layout.keyboards[own].tremulants.push(index);
        }
    }
    for group in &definition.groups {
        let first_knob = layout.knobs.len();
        for (knob, button) in (first_knob..).zip(&group.buttons) {
            let (label, kind) = match button {
                Button::Stop { keyboard, division, ranks } => {
                    let voiced = &source.ranks[*division][ranks[0]].stop;
                    layout.stops.push(Stop {
                        knob,
                        keyboard: keyboard.unwrap_or(keyboard_of(*division)),
                        ranks: ranks.iter().flat_map(|&rank| key_tables[*division][rank].clone()).collect(),
                        pipes: Behaviour::of_lengths(
                            ranks.iter().flat_map(|&rank| lengths(&source.ranks[*division][rank].stop)),
                        ),
                    });
                    (voiced.label(), KnobKind::Stop)
                }
                Button::Coupler { keyboard, division, label } => {
                    layout.couplers.push(Coupler::unison(Some(knob), *keyboard, keyboard_of(*division)));
                    (label.replace('$', " "), KnobKind::Coupler)
                }
                Button::Tremulant { division, label } => {
                    layout.tremulants[*division].push(knob);
                    (label.replace('$', " "), KnobKind::Tremulant)
                }
            };
            layout.knobs.push(Knob { label, kind, drawn_at_start: source.is_single_stop });
        }
        layout
            .groups
            .push(Group { name: group.label.clone(), knobs: (first_knob..layout.knobs.len()).collect() });
    }
    host_floating_divisions(&mut layout, definition);
    for index in 0..definition.keyboards.len() {
        let own_keys = layout.own_stops(index).fold(0, |keys, stop| keys | stop.keys());
        let is_narrowed = own_keys != 0 && (definition.keyboards[index].is_pedal || source.is_single_stop);
        layout.keyboards[index].compass = if is_narrowed { own_keys } else { AEOLUS_COMPASS };
    }
    assign_manual_roles(&mut layout);
    add_presets(&mut layout, source)?;
    Ok((layout, sites))
}

/// Gives each keyboard without stops one of the floating divisions that its couplers reach. The first manual gets the
/// great, and so on. The keyboard's controllers then move that division's swell box and tremulant.
fn host_floating_divisions(layout: &mut Layout, definition: &Definition) {
    let role_of = |division: usize| Role::named(&definition.divisions[division].label);
    let mut divisions: Vec<usize> =
        (0..definition.divisions.len()).filter(|&it| definition.divisions[it].keyboard.is_none()).collect();
    divisions.sort_by_key(|&it| {
        let rank =
            [Role::Great, Role::Positive, Role::Swell].iter().position(|&role| Some(role) == role_of(it));
        (rank.unwrap_or(usize::MAX), definition.divisions[it].has_swell)
    });
    let mut bare: Vec<usize> =
        (0..definition.keyboards.len()).filter(|&it| layout.own_stops(it).next().is_none()).collect();
    // This puts the manuals I, II and III in that order.
    bare.sort_by_key(|&it| definition.keyboards[it].label.len());
    for index in divisions {
        let division = definition.keyboards.len() + index;
        let fits = |&keyboard: &usize| {
            definition.keyboards[keyboard].is_pedal == (role_of(index) == Some(Role::Pedal))
                && layout.couplers.iter().any(|coupler| (coupler.from, coupler.to) == (keyboard, division))
        };
        let host = bare.iter().position(fits).map(|place| bare.remove(place));
        if let Some(keyboard) = host.map(|host| &mut layout.keyboards[host]) {
            keyboard.enclosures.extend(definition.divisions[index].has_swell.then_some(index));
            keyboard.tremulants.push(index);
        }
        layout.floating.push(FloatingDivision { division, host });
    }
}

/// Returns the length in feet that each pipe of a rank stands for.
fn lengths(stop: &stop::Stop) -> impl Iterator<Item = f64> {
    (stop.first_key..=stop.last_key).flat_map(|key| stop.pipes_at(key)).map(|pipe| 8.0 / pipe.ratio)
}

/// Gives each pipe its site. It also returns the key tables of each rank of each division, with one table for each
/// pipe of a key.
fn place_pipes(
    source: &OrganSource,
    tuning: &Tuning,
    sound: &Sound,
    rate: u32,
) -> (Vec<PipeSite>, Vec<Vec<Vec<KeyTable>>>) {
    let mut sites = Vec::new();
    let mut key_tables = Vec::new();
    let has_key = |key: u8| {
        (source.is_single_stop || AEOLUS_COMPASS >> key & 1 == 1) && tuning.frequency(key).is_some()
    };
    for (index, division) in source.definition.divisions.iter().enumerate() {
        let mut of_division = Vec::new();
        for (rank, placed) in division.ranks.iter().enumerate() {
            let stop = &source.ranks[index][rank].stop;
            let delay_ticks = (u64::from(placed.delay_ms) * u64::from(rate) / (1000 * TICK as u64))
                .min(LONGEST_DELAY_TICKS) as u8;
            let mut tables: Vec<KeyTable> = Vec::new();
            for key in (stop.first_key..=stop.last_key).filter(|&key| has_key(key)) {
                // Neighbouring semitones stand apart, as on the C and C sharp sides of a real chest.
                let side = usize::from(key);
                let bus = match placed.pan {
                    Pan::Left => side % 2,
                    Pan::Centre => 1 + side % 2,
                    Pan::Right => 2 + side % 2,
                    Pan::Wide => side % BUSES,
                };
                let section = sound.section_of[division.section];
                for pipe in 0..stop.pipes_at(key).len() {
                    tables.resize(tables.len().max(pipe + 1), [None; KEYS]);
                    tables[pipe][usize::from(key)] = Some(sites.len() as u32);
                    let side =
                        if source.is_single_stop { 0.0 } else { side_of(placed.pan, key, sites.len()) };
                    sites.push(PipeSite {
                        division: index,
                        rank,
                        key,
                        pipe,
                        section,
                        bus,
                        side,
                        delay_ticks,
                    });
                }
            }
            of_division.push(tables);
        }
        key_tables.push(of_division);
    }
    (sites, key_tables)
}

/// Returns where a pipe stands, from -1 at the left to 1 at the right. The C and C sharp sides face each other, with
/// the basses outermost, and no two pipes stand quite in line.
fn side_of(pan: Pan, key: u8, pipe_index: usize) -> f64 {
    const SCATTER: f64 = 0.15;
    const INNERMOST: f64 = 0.3;
    let (middle, reach) = match pan {
        Pan::Left => (-0.35, 0.5),
        Pan::Centre => (0.0, 0.55),
        Pan::Right => (0.35, 0.5),
        Pan::Wide => (0.0, 0.85),
    };
    let lowness = (f64::from(96 - key.min(96)) / 60.0).min(1.0);
    let outward = reach * (INNERMOST + (1.0 - INNERMOST) * lowness);
    let scatter = SCATTER * f64::from(Random::new(0, pipe_index as u64).bipolar());
    middle + if key.is_multiple_of(2) { -outward } else { outward } + scatter
}

fn add_presets(layout: &mut Layout, source: &OrganSource) -> Result<()> {
    for Registration { bank, program, buttons } in &source.registrations {
        let rows = layout.groups.iter().zip(buttons);
        let drawn = rows.flat_map(|(group, bits)| {
            group.knobs.iter().enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1)
        });
        let name = if *bank == 0 { String::new() } else { format!("{}:{}", bank + 1, program + 1) };
        let preset =
            Preset { name, program: Some((*bank, *program)), drawn: drawn.map(|(_, &knob)| knob).collect() };
        layout.presets.push(preset);
    }
    layout.programs_are_ours = source.registrations.is_empty();
    for (index, (name, list)) in source.extras.registrations.iter().enumerate() {
        let drawn = parse_stops(layout, list).map_err(|cause| {
            ParseError::whole(format!("registration '{name}': {cause}"))
                .in_file(&source.directory.join(extras::FILE_NAME))
        })?;
        let program = (layout.programs_are_ours && index < usize::from(SLOTS)).then_some((0, index as u8));
        layout.presets.push(Preset { name: name.clone(), program, drawn });
    }
    Ok(())
}
