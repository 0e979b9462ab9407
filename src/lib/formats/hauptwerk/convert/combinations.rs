//! This file converts the pistons: generals, divisionals, General Cancel, Set, and those that turn one switch over.

use hashbrown::HashMap;

use super::network::{LinkKind, is_button};
use super::{Converter, named};
use crate::formats::hauptwerk::definition::schema;
use crate::formats::hauptwerk::definition::{Id, Index};
use crate::formats::hauptwerk::organ::{Action, Combination, Manual};
use crate::formats::hauptwerk::summary::Reason;

const MAX_GENERALS: usize = 99;
const MAX_DIVISIONALS: usize = 999;
const MAX_REVERSIBLES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Cancel,
    General,
    Divisional,
}

pub(super) struct Piston {
    kind: Kind,
    code: i32,
    buttons: Vec<Id>,
    combination: Combination,
}

/// This says what each button that is a piston does.
pub(super) type Actions = HashMap<Id, Action>;

impl Converter<'_> {
    fn buttons_of(&self, switch: Id) -> Vec<Id> {
        self.network.drivers(switch).into_iter().filter(|it| is_button(it)).map(|it| it.id).collect()
    }

    /// Finds the combinations that have a button.
    pub(super) fn find_pistons(&mut self) -> Vec<Piston> {
        let elements = Index::new(&self.tables.combination_elements, |row| row.combination);
        let switches_of_code = Index::new(&self.tables.switches, |row| row.code.max(0) as Id);
        let mut pistons = Vec::new();
        for row in &self.tables.combinations {
            let kind = match row.code {
                100 => Kind::Cancel,
                2 | 6 | 101..200 => Kind::General,
                3 | 7 | 200..900 => Kind::Divisional,
                _ => continue,
            };
            let buttons: Vec<Id> = match (row.switch, row.code) {
                (0, 100..) => switches_of_code
                    .all(row.code as Id)
                    .iter()
                    .flat_map(|it| self.buttons_of(it.id))
                    .collect(),
                (switch, _) => self.buttons_of(switch),
            };
            if buttons.is_empty() {
                self.notes.omit(Reason::HiddenCombination, &row.name.0);
                continue;
            }
            let elements = if kind == Kind::Cancel { &[] } else { elements.all(row.id) };
            pistons.push(Piston {
                kind,
                code: row.code,
                buttons,
                combination: self.combination(row, elements),
            });
        }
        pistons
    }

    fn combination(
        &mut self,
        row: &schema::Combination,
        elements: &[&schema::CombinationElement],
    ) -> Combination {
        let cancels = matches!(row.code, 6 | 7) || row.code % 100 == 0;
        let stated = elements.iter().filter(|it| it.is_engaged || row.can_disengage);
        let mut settings: Vec<(usize, bool)> = stated
            .filter_map(|it| Some((self.network.ensure_input(it.switch)?, it.is_engaged && !cancels)))
            .collect();
        settings.sort_by_key(|&(input, on)| (input, !on));
        settings.dedup_by_key(|setting| setting.0);
        Combination {
            name: named(&row.name.0, "Piston"),
            is_protected: cancels || !row.allows_capture,
            settings,
        }
    }

    pub(super) fn add_pistons(&mut self, pistons: Vec<Piston>) -> Actions {
        let mut actions = Actions::new();
        actions.extend(
            self.buttons_of(self.tables.general[0].capture_switch).into_iter().map(|it| (it, Action::Set)),
        );
        for Piston { kind, code, buttons, combination } in pistons {
            // A button has one effect, so of those that it fires the first counts.
            if buttons.iter().all(|button| actions.contains_key(button)) {
                self.notes.omit(Reason::HiddenCombination, &combination.name);
                continue;
            }
            self.organ.registers.extend(combination.settings.iter().map(|setting| setting.0));
            let divisionals: usize = self.organ.manuals.iter().map(|it| it.divisionals.len()).sum();
            let action = match kind {
                Kind::Cancel => Action::Cancel,
                Kind::General if self.organ.generals.len() < MAX_GENERALS => {
                    self.organ.generals.push(combination);
                    Action::General(self.organ.generals.len() - 1)
                }
                Kind::Divisional if divisionals < MAX_DIVISIONALS => self.add_divisional(code, combination),
                _ => {
                    self.notes.omit(Reason::ExcessCombination, &combination.name);
                    continue;
                }
            };
            buttons.into_iter().for_each(|button| _ = actions.entry(button).or_insert(action));
        }
        self.add_reversibles(&mut actions);
        actions
    }

    /// Adds a divisional to the manual of the first stop that it sets, or else to the one that its code stands for.
    fn add_divisional(&mut self, code: i32, combination: Combination) -> Action {
        let manuals = &mut self.organ.manuals;
        let logic = &self.network.logic;
        let draws = |manual: &Manual, input: &usize| {
            manual.switches.contains(input)
                && logic.inputs_behind(manual.stops.iter().map(|it| it.signal)).contains(input)
        };
        let by_stop =
            combination.settings.iter().find_map(|(input, _)| manuals.iter().position(|it| draws(it, input)));
        let by_code = || manuals.iter().position(|manual| manual.midi_input == Some(code / 100 - 1));
        let index = by_stop.or_else(by_code).unwrap_or(0);
        let manual = &mut manuals[index];
        for (input, _) in &combination.settings {
            if !manual.switches.contains(input) {
                manual.switches.push(*input);
            }
        }
        manual.divisionals.push(combination);
        Action::Divisional { manual: index, place: manual.divisionals.len() - 1 }
    }

    fn add_reversibles(&mut self, actions: &mut Actions) {
        for link in self.tables.links.iter().filter(|link| LinkKind::of(link) == LinkKind::Toggles) {
            let mut buttons = self.buttons_of(link.source);
            buttons.retain(|button| !actions.contains_key(button));
            let Some(input) = self.network.input(link.destination).filter(|_| !buttons.is_empty()) else {
                continue;
            };
            let name = self.network.label(link.source).unwrap_or_default();
            if self.organ.reversibles.len() == MAX_REVERSIBLES {
                self.notes.omit(Reason::ExcessCombination, &name);
                continue;
            }
            actions
                .extend(buttons.into_iter().map(|it| (it, Action::Reversible(self.organ.reversibles.len()))));
            self.organ.reversibles.push((named(&name, "Reversible"), input));
        }
    }
}
