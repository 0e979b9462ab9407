//! This file converts the manuals. Hauptwerk keeps a keyboard apart from the division that owns the stops, and in
//! GrandOrgue a manual is both.

use std::collections::BTreeMap;

use super::couplers::{Edge, Edges, Target};
use super::network::Condition;
use super::stops::NOISE_OF_STOP;
use super::{Converter, named};
use crate::formats::hauptwerk::definition::Id;
use crate::formats::hauptwerk::definition::schema::{Division, Keyboard};
use crate::formats::hauptwerk::organ::{ALL_NOTES, CouplerKind, Manual, Notes, overlap, span};
use crate::formats::hauptwerk::summary::Reason;

const PEDAL_CODE: i32 = 1;
const CONSOLE_CODES: std::ops::RangeInclusive<i32> = PEDAL_CODE..=6;
const USUAL_COMPASS: Notes = 36..97;
const MAX_ACCESSIBLE_KEYS: i32 = 85;

/// A wire is one key's way through switches.
struct Wire {
    key: i32,
    target: Target,
    note: i32,
    conditions: Vec<Condition>,
}

impl<'a> Converter<'a> {
    /// Adds the manuals, and returns the edges that lead on from each keyboard.
    pub(super) fn add_manuals(&mut self) -> Edges {
        let console = self.console();
        let mut edges = self.key_actions();
        let mut key_maps = BTreeMap::new();
        let mut homes = BTreeMap::new();
        for keyboard in &self.tables.keyboards {
            let own = edges.entry(keyboard.id).or_default();
            let mut wires = self.wires(keyboard);
            let home = self.home(keyboard, own, &wires);
            let mut key_map = take_home_wires(&mut wires, home);
            if console.iter().any(|(it, _)| it.id == keyboard.id) {
                // The manual turns keys into notes, before any coupler sees them.
                wires
                    .iter_mut()
                    .for_each(|wire| wire.key = key_map.get(&wire.key).copied().unwrap_or(wire.key));
                let notes = span(key_map.values().copied());
                own.extend(
                    home.filter(|_| !notes.is_empty()).map(|it| Edge::unison(Target::Division(it), notes)),
                );
                key_maps.insert(keyboard.id, key_map);
            } else if let Some(target) = home.map(Target::Division) {
                let own_wires = std::mem::take(&mut key_map).into_iter();
                wires.extend(own_wires.map(|(key, note)| Wire { key, target, note, conditions: Vec::new() }));
            }
            own.extend(bundled(wires));
            homes.insert(keyboard.id, home);
        }
        self.organ.has_pedals = console.first().is_some_and(|(_, code)| *code == PEDAL_CODE);
        for (keyboard, code) in console {
            let home = self.tables.divisions.iter().find(|it| Some(it.id) == homes[&keyboard.id]);
            let home = home.filter(|it| !self.divisions.contains_key(&it.id));
            self.add_keyboard(keyboard, code, home, &key_maps[&keyboard.id]);
        }
        self.add_floating_divisions();
        if self.organ.manuals.len() <= usize::from(self.organ.has_pedals) {
            self.organ.manuals.push(Manual {
                name: "Manual".into(),
                logical: USUAL_COMPASS,
                ..Manual::default()
            });
        }
        edges
    }

    /// Lists the keyboards that a player has, each with its MIDI input.
    fn console(&self) -> Vec<(&'a Keyboard, i32)> {
        let keyboards = self.tables.keyboards.iter().filter(|it| it.id != 0);
        let mut coded: Vec<_> = keyboards.clone().map(|it| (it, it.code)).collect();
        coded.retain(|(_, code)| CONSOLE_CODES.contains(code));
        coded.dedup_by_key(|(_, code)| *code);
        if !coded.is_empty() {
            return coded;
        }
        let is_free =
            |keyboard: &&Keyboard| self.tables.actions.iter().all(|it| it.to_keyboard != keyboard.id);
        keyboards.take(100).filter(is_free).zip(CONSOLE_CODES.skip(1)).collect()
    }

    fn wires(&mut self, keyboard: &Keyboard) -> Vec<Wire> {
        let index = self.index;
        let mut wires = Vec::new();
        for key in index.keys_of_keyboard.all(keyboard.id).iter().filter(|it| ALL_NOTES.contains(&it.note)) {
            let is_key = |switch| index.keys_of_switch.get(switch).is_some();
            for (switch, conditions) in self.network.followers(key.switch, is_key) {
                let inputs = index.inputs_of_switch.all(switch).iter();
                let keys = index.keys_of_switch.all(switch).iter().filter(|it| it.keyboard != keyboard.id);
                let ends = (inputs.map(|it| (Target::Division(it.division), it.note)))
                    .chain(keys.map(|it| (Target::Keyboard(it.keyboard), it.note)));
                for (target, note) in ends.filter(|(_, note)| ALL_NOTES.contains(note)) {
                    wires.push(Wire { key: key.note, target, note, conditions: conditions.clone() });
                }
            }
        }
        wires
    }

    /// Returns a keyboard's own division: the one that the file names, or else the one that its keys reach with no
    /// coupler drawn.
    fn home(&self, keyboard: &Keyboard, edges: &[Edge], wires: &[Wire]) -> Option<Id> {
        // Behind a unison-off knob, the way is open until that is drawn.
        let is_open = |it: &&Edge| it.shift == 0 && it.conditions.iter().all(|(_, if_engaged)| !if_engaged);
        let mut open: Vec<&Edge> = edges.iter().filter(is_open).collect();
        open.sort_by_key(|edge| edge.conditions.len());
        let by_wires =
            wires.iter().filter(|it| it.conditions.is_empty() && it.key == it.note).map(|it| it.target);
        let reached = by_wires.chain(open.iter().map(|edge| edge.target)).find_map(|target| match target {
            Target::Division(division) => Some(division),
            Target::Keyboard(_) => None,
        });
        Some(keyboard.home).filter(|&home| home != 0).or(reached)
    }

    pub(super) fn compass(&self, keyboard: &Keyboard) -> Notes {
        let listed = span(self.index.keys_of_keyboard.all(keyboard.id).iter().map(|key| key.note));
        first_of([listed, keyboard.first_key..keyboard.first_key + keyboard.key_count])
    }

    fn division_compass(&self, division: &Division) -> Notes {
        let listed = span(self.index.inputs_of_division.all(division.id).iter().map(|input| input.note));
        first_of([listed, division.first_input..division.first_input + division.input_count])
    }

    fn add_keyboard(
        &mut self,
        keyboard: &Keyboard,
        code: i32,
        home: Option<&Division>,
        map: &BTreeMap<i32, i32>,
    ) {
        let name = named(home.map_or("", |it| &it.name.0), &named(&keyboard.name.0, "Manual"));
        let inputs = home.map_or(0..0, |it| self.division_compass(it));
        let keys = first_of([self.compass(keyboard), inputs.clone(), USUAL_COMPASS]);
        let inputs = first_of([inputs, keys.clone()]);
        let mut accessible = span(keys.chain(map.values().copied()));
        let logical = span(accessible.clone().chain(inputs.clone()));
        if accessible.len() as i32 > MAX_ACCESSIBLE_KEYS {
            self.notes.omit(Reason::Keys, &name);
            let first =
                (USUAL_COMPASS.start - 12).clamp(accessible.start, accessible.end - MAX_ACCESSIBLE_KEYS);
            accessible = first..first + MAX_ACCESSIBLE_KEYS;
        }
        let listed = self.index.keys_of_keyboard.all(keyboard.id);
        // Note 0 lies outside the compass, so a key that is sent there is silent.
        let played = |key: i32| match map.get(&key) {
            Some(&note) => note,
            None if listed.is_empty() || listed.iter().any(|it| it.note == key) => key,
            None => 0,
        };
        let key_map =
            accessible.clone().map(|key| (key, played(key))).filter(|(key, note)| key != note).collect();
        let manual = self.organ.manuals.len();
        self.keyboards.insert(keyboard.id, manual);
        self.divisions.extend(home.map(|it| (it.id, (manual, inputs))));
        self.organ.manuals.push(Manual {
            name,
            midi_input: Some(code),
            logical,
            accessible,
            key_map,
            ..Manual::default()
        });
    }

    /// Adds a manual for each division that has stops, but no keyboard of its own.
    fn add_floating_divisions(&mut self) {
        let keyed = self.tables.stops.iter().filter(|stop| {
            let rows = self.index.rows_of_stop.all(stop.id);
            rows.is_empty() || rows.iter().any(|row| row.kind != NOISE_OF_STOP)
        });
        let with_stops: hashbrown::HashSet<Id> = keyed.map(|stop| stop.division).collect();
        for division in self.tables.divisions.iter().filter(|it| with_stops.contains(&it.id)) {
            if !self.divisions.contains_key(&division.id) {
                let logical = first_of([self.division_compass(division), ALL_NOTES]);
                self.divisions.insert(division.id, (self.organ.manuals.len(), logical.clone()));
                let name = named(&division.name.0, "Division");
                self.organ.manuals.push(Manual { name, logical, ..Manual::default() });
            }
        }
    }
}

/// Returns the first of `choices` that holds a note.
fn first_of<const N: usize>(choices: [Notes; N]) -> Notes {
    choices.iter().map(|it| overlap(it, &ALL_NOTES)).find(|it| !it.is_empty()).unwrap_or(0..0)
}

/// Takes out each key's own way to its division, and returns the note that each key plays there. A condition on
/// such a way only extends the compass, and is ignored.
fn take_home_wires(wires: &mut Vec<Wire>, home: Option<Id>) -> BTreeMap<i32, i32> {
    let mut map = BTreeMap::new();
    wires.sort_by_key(|wire| (!wire.conditions.is_empty(), wire.key != wire.note));
    wires.retain(|wire| {
        let is_candidate = home.map(Target::Division) == Some(wire.target)
            && (wire.conditions.is_empty() || wire.key == wire.note);
        !is_candidate || *map.entry(wire.key).or_insert(wire.note) != wire.note
    });
    map
}

/// Joins neighbouring wires that do the same into one edge.
fn bundled(mut wires: Vec<Wire>) -> Vec<Edge> {
    let purpose = |wire: &Wire| (wire.target, wire.note - wire.key, wire.conditions.clone());
    wires.sort_by_cached_key(|wire| (purpose(wire), wire.key));
    let runs = wires.chunk_by(|a, b| b.key - a.key <= 1 && purpose(a) == purpose(b));
    runs.map(|run| {
        let (target, shift, conditions) = purpose(&run[0]);
        let keys = run[0].key..run[run.len() - 1].key + 1;
        Edge { name: String::new(), target, conditions, kind: CouplerKind::Normal, shift, keys }
    })
    .collect()
}
