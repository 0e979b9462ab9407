//! This module checks panels, both in the new format, which lists elements, and in the old, which lists objects.

mod elements;
mod keyboard;
mod looks;
mod pictures;

use std::collections::{HashMap, HashSet};

use super::paths::Finder;
use crate::formats::odf::diagnostic::{Code, Diagnostic};
use crate::formats::odf::keys::{
    Key, built_in_panels, metrics, new_panel, offsets, old_lists, old_panel, organ, panel,
};
use crate::formats::odf::read::{Count, Look, Walk};
pub(crate) use elements::{OBJECT_TYPES, setter_look};
use pictures::Measured;

/// This describes a list of a panel in the old format: its count, the key of each member's manual, its members and
/// their look.
pub(crate) type OldList = (&'static Key, Option<&'static Key>, &'static Key, Look);

pub(crate) static OLD_LISTS: [OldList; 9] = [
    (&old_lists::ENCLOSURES, None, &old_lists::ENCLOSURE, Look::Enclosure),
    (&old_lists::TREMULANTS, None, &old_lists::TREMULANT, Look::Drawstop),
    (&old_lists::DIVISIONAL_COUPLERS, None, &old_lists::DIVISIONAL_COUPLER, Look::Drawstop),
    (&old_lists::GENERALS, None, &old_lists::GENERAL, Look::Piston),
    (&old_lists::PISTONS, None, &old_lists::PISTON, Look::Piston),
    (&old_lists::SWITCHES, None, &old_lists::SWITCH, Look::Drawstop),
    (&old_lists::STOPS, Some(&old_lists::STOP_MANUAL), &old_lists::STOP, Look::Drawstop),
    (&old_lists::COUPLERS, Some(&old_lists::COUPLER_MANUAL), &old_lists::COUPLER, Look::Drawstop),
    (&old_lists::DIVISIONALS, Some(&old_lists::DIVISIONAL_MANUAL), &old_lists::DIVISIONAL, Look::Piston),
];

struct Panels<'w, 'a, 'f> {
    walk: &'w mut Walk<'a>,
    finder: Option<&'w mut Finder<'f>>,
    measured: HashMap<&'a str, Measured>,
    /// If this is set, the panel's next keyboard is drawn as a pedalboard.
    next_is_pedalboard: bool,
}

pub(super) fn read(walk: &mut Walk<'_>, finder: Option<&mut Finder<'_>>) {
    let mut panels = Panels { walk, finder, measured: HashMap::new(), next_is_pedalboard: false };
    panels.walk.reader.enter("Organ".into(), None);
    let count = panels.walk.reader.section_count(&organ::PANELS);
    if panels.walk.has_new_panels {
        panels.walk.reader.check(built_in_panels::ALL);
        panels.walk.reader.enter("Panel000".into(), None);
        panels.walk.reader.check(&[&panel::MAIN_NAME]);
    } else if panels.has_no_main_panel() {
        return;
    }
    panels.panel(true);
    panels.each("Panel", count, |panels| {
        if panels.walk.reader.require() {
            panels.walk.reader.check(&[&panel::NAME, &panel::GROUP]);
            panels.panel(false);
        }
    });
}

impl Panels<'_, '_, '_> {
    /// Returns whether neither format's main panel is there, and tells that as one error.
    fn has_no_main_panel(&mut self) -> bool {
        let document = self.walk.reader.document;
        let reader = &mut self.walk.reader;
        let present = metrics::ALL.iter().filter(|key| reader.entry(**key).is_some()).count();
        let Some(section) = reader.scope.section.filter(|_| present <= built_in_panels::ALL.len()) else {
            return false;
        };
        let message = "there is no main panel: DispScreenSizeHoriz and the other display keys are missing";
        let finding = Diagnostic::new(Code::MissingKey, message)
            .at_header(document, document.first_header(section))
            .about("Organ", Some(metrics::WIDTH.name))
            .help("put them in [Organ], or in [Panel000] together with NumberOfGUIElements");
        reader.findings.add(finding);
        reader.in_doubt.fill(true);
        true
    }

    /// Reads the sections `stem001` and on, which may be absent if they need no key.
    fn each(&mut self, stem: &str, count: Count, read: impl Fn(&mut Self)) {
        let outer = self.walk.reader.scope.clone();
        for number in 1..=count.last(self.walk.reader.document, stem) {
            self.walk.reader.enter_optional(format!("{stem}{number:03}"), count.entry);
            read(self);
        }
        self.walk.reader.scope = outer;
    }

    fn panel(&mut self, is_main: bool) {
        let reader = &mut self.walk.reader;
        reader.check(metrics::ALL);
        let is_offset = reader.is_yes(&offsets::COLUMNS);
        let has_pedal_row = reader.is_yes(&offsets::PEDAL_ROW);
        reader.flag(offsets::OUTER_COLUMN_UP.required_if(is_offset));
        reader.flag(offsets::PEDAL_ROW_OFFSET.required_if(has_pedal_row));
        reader.flag(offsets::PEDAL_ROW_RIGHT.required_if(has_pedal_row));
        let has_pedals = reader.flag(&panel::HAS_PEDALS);
        self.next_is_pedalboard = has_pedals == Some(true);
        let prefix = reader.scope.name.replace("Organ", "");
        let sections = |panels: &mut Self, stem: &str, key, read: fn(&mut Self)| {
            let count = panels.walk.reader.section_count(key);
            panels.each(&format!("{prefix}{stem}"), count, read);
        };
        sections(self, "Image", &panel::IMAGES, Self::image);
        if is_main {
            for (name, look) in self.walk.displayed.clone() {
                self.draw_in(name, look);
            }
        }
        if self.walk.has_new_panels {
            sections(self, "Element", &new_panel::ELEMENTS, |panels| panels.element(true));
            return;
        }
        sections(self, "Label", &old_panel::LABELS, |panels| panels.label(false));
        sections(self, "SetterElement", &old_panel::SETTER_ELEMENTS, |panels| panels.element(false));
        if !is_main {
            self.old_lists(&prefix, has_pedals);
        }
    }

    fn draw_in(&mut self, section: String, look: Look) {
        let outer = self.walk.reader.scope.clone();
        self.walk.reader.enter_optional(section, None);
        self.draw(look);
        self.walk.reader.scope = outer;
    }

    fn old_lists(&mut self, panel: &str, has_pedals: Option<bool>) {
        let mut shown = HashSet::new();
        let mut is_new = |panels: &mut Self, member: &'static Key, place, object: (i32, i32)| {
            let is_new = shown.insert((member.name, object));
            if !is_new {
                panels.walk.reader.report_at(
                    member.at(place),
                    Code::ListedTwice,
                    "this is on the panel already",
                );
            }
            is_new
        };
        let reader = &mut self.walk.reader;
        let has_pedals = has_pedals.unwrap_or_else(|| reader.entry(old_lists::MANUAL.at(0)).is_some());
        for place in usize::from(!has_pedals)..=reader.count(&old_lists::MANUALS, &old_lists::MANUAL) {
            let Some(manual) = self.walk.reader.int(old_lists::MANUAL.at(place)) else { continue };
            if is_new(self, &old_lists::MANUAL, place, (manual, 0)) {
                self.draw_in(format!("{panel}Manual{manual:03}"), Look::Manual(manual as usize));
            }
        }
        for (count, manual_key, member, look) in OLD_LISTS {
            for place in 1..=self.walk.reader.count(count, member) {
                let manual = manual_key.map_or(Some(0), |key| self.walk.reader.int(key.at(place)));
                self.walk.select_manual(manual);
                let Some(object) = manual.zip(self.walk.reader.int(member.at(place))) else { continue };
                if is_new(self, member, place, object) {
                    let number = if manual_key.is_some() { place } else { object.1 as usize };
                    self.draw_in(format!("{panel}{}", member.spelled(number)), look);
                }
            }
        }
    }
}
