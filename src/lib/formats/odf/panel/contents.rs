//! This file lists what is on a panel, in the order in which it is drawn.

use std::collections::HashSet;

use super::Object;
use crate::formats::odf::check::{OBJECT_TYPES, OLD_LISTS, setter_look};
use crate::formats::odf::keys::{Key, element, new_panel, old_lists, old_panel, panel};
use crate::formats::odf::model::Control;
use crate::formats::odf::read::{Look, Walk, leading_integer};

pub(super) struct Content {
    /// This section holds the keys of the look. It may be absent.
    pub section: String,
    pub appearance: Appearance,
    pub shows: Option<Object>,
    /// This is the section of the object that is shown, which holds its name.
    pub own_section: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Appearance {
    Image,
    Label,
    Control(Look),
}

/// The main panel shows the organ's displayed objects in this order, and then each manual with its own.
const MAIN_ORDER: [&str; 5] = ["Tremulant", "DivisionalCoupler", "General", "ReversiblePiston", "Switch"];
/// Another panel of the old format shows these lists last, after its keyboards.
const MANUALS_OWN: [&str; 3] = ["Coupler", "Stop", "Divisional"];

struct Lister<'w, 'a> {
    walk: &'w mut Walk<'a>,
    /// This is the panel's section.
    panel: String,
    /// The names of the panel's other sections start with this.
    prefix: String,
    contents: Vec<Content>,
}

/// Lists the contents of the panel whose section is being read.
pub(super) fn list(walk: &mut Walk<'_>, is_main: bool) -> Vec<Content> {
    let panel = walk.reader.scope.name.clone();
    let is_new = walk.has_new_panels;
    let mut lister = Lister { walk, prefix: panel.replace("Organ", ""), panel, contents: Vec::new() };
    lister.sections("Image", &panel::IMAGES, |_| Some((Appearance::Image, None, None)));
    if is_main {
        lister.displayed(&["Enclosure"]);
    } else if !is_new {
        lister.old_lists(&["Enclosure"]);
    }
    if !is_new {
        lister.sections("SetterElement", &old_panel::SETTER_ELEMENTS, Lister::element);
    }
    if is_main {
        lister.displayed(&MAIN_ORDER);
        lister.displayed_manuals();
    } else if !is_new {
        lister.old_lists(&MAIN_ORDER);
        lister.old_manuals();
        lister.old_lists(&MANUALS_OWN);
    }
    if is_new {
        lister.sections("Element", &new_panel::ELEMENTS, Lister::element);
    } else {
        lister.sections("Label", &old_panel::LABELS, |_| Some((Appearance::Label, None, None)));
    }
    lister.contents
}

/// This is how something looks, what it shows, and that object's own section.
type Found = (Appearance, Option<Object>, Option<String>);

impl Lister<'_, '_> {
    fn add(&mut self, section: String, (appearance, shows, own_section): Found) {
        self.contents.push(Content { section, appearance, shows, own_section });
    }

    /// Adds the panel's sections `stem001` and on, each as `read` finds it.
    fn sections(&mut self, stem: &str, count: &'static Key, read: fn(&mut Self) -> Option<Found>) {
        self.walk.reader.enter(self.panel.clone(), None);
        let stem = format!("{}{stem}", self.prefix);
        for number in 1..=self.walk.reader.section_count(count).last(self.walk.reader.document, &stem) {
            let section = format!("{stem}{number:03}");
            self.walk.reader.enter_optional(section.clone(), None);
            read(self).into_iter().for_each(|found| self.add(section.clone(), found));
        }
    }

    /// Finds an object by its kind and its number, which for a manual's own objects counts in that manual's list.
    fn object(&self, kind: &str, manual: usize, number: usize) -> Option<Found> {
        let (place, document) = (number.checked_sub(1)?, self.walk.reader.document);
        let (object, look) = match kind {
            "Stop" => (Object::Drawstop(Control::Stop { manual, place }), Look::Drawstop),
            "Coupler" => (Object::Drawstop(Control::Coupler { manual, place }), Look::Drawstop),
            "Tremulant" => (Object::Drawstop(Control::Tremulant(place)), Look::Drawstop),
            "Switch" => (Object::Drawstop(Control::Switch(place)), Look::Drawstop),
            "DivisionalCoupler" => (Object::Drawstop(Control::DivisionalCoupler(place)), Look::Drawstop),
            "Divisional" => (Object::Divisional { manual, place }, Look::Piston),
            "General" => (Object::General(place), Look::Piston),
            "ReversiblePiston" => (Object::Piston(place), Look::Piston),
            _ => (Object::Enclosure(place), Look::Enclosure),
        };
        let mut section = format!("{kind}{number:03}");
        if MANUALS_OWN.contains(&kind) {
            let (listed, _) = leading_integer(document.get(&format!("Manual{manual:03}"), &section)?.trim())?;
            section = format!("{kind}{listed:03}");
        }
        document.section(&section).map(|_| (Appearance::Control(look), Some(object), Some(section)))
    }

    fn keyboard(manual: usize) -> Found {
        (Appearance::Control(Look::Manual(manual)), Some(Object::Manual(manual)), None)
    }

    /// Adds the objects of these kinds that say `Displayed=Y`.
    fn displayed(&mut self, kinds: &[&str]) {
        self.displayed_of(kinds, 0);
    }

    fn displayed_of(&mut self, kinds: &[&str], manual: usize) {
        let displayed: HashSet<String> = self.walk.displayed.iter().map(|(name, _)| name.clone()).collect();
        for kind in kinds {
            let objects: Vec<Found> = (1..).map_while(|number| self.object(kind, manual, number)).collect();
            for found in objects {
                let section = found.2.clone().filter(|section| displayed.contains(section));
                section.into_iter().for_each(|section| self.add(section, found.clone()));
            }
        }
    }

    fn displayed_manuals(&mut self) {
        for manual in self.walk.organ.manuals.iter().map(|it| it.number).collect::<Vec<_>>() {
            if self.walk.displayed.iter().any(|(_, look)| matches!(look, Look::Manual(it) if *it == manual)) {
                self.add(format!("Manual{manual:03}"), Self::keyboard(manual));
            }
            self.displayed_of(&MANUALS_OWN, manual);
        }
    }

    fn old_lists(&mut self, kinds: &[&str]) {
        self.walk.reader.enter(self.panel.clone(), None);
        for kind in kinds {
            let list = OLD_LISTS.iter().find(|(_, _, member, _)| member.name.strip_suffix('#') == Some(kind));
            let Some(&(count, manual_key, member, _)) = list else { continue };
            for place in 1..=self.walk.reader.count(count, member) {
                let manual = manual_key.map_or(Some(0), |key| self.walk.reader.int(key.at(place)));
                self.walk.select_manual(manual);
                let Some((manual, number)) = manual.zip(self.walk.reader.int(member.at(place))) else {
                    continue;
                };
                let own = if manual_key.is_some() { place } else { number as usize };
                if let Some(found) = self.object(kind, manual as usize, number as usize) {
                    self.add(format!("{}{kind}{own:03}", self.prefix), found);
                }
            }
        }
    }

    fn old_manuals(&mut self) {
        let reader = &mut self.walk.reader;
        let first = usize::from(!reader.is_yes(&panel::HAS_PEDALS));
        for place in first..=reader.count(&old_lists::MANUALS, &old_lists::MANUAL) {
            if let Some(manual) = self.walk.reader.optional(old_lists::MANUAL.at(place)) {
                self.add(format!("{}Manual{manual:03}", self.prefix), Self::keyboard(manual as usize));
            }
        }
    }

    /// Reads what the `Type` of the present section stands for.
    fn element(&mut self) -> Option<Found> {
        let (name, entry) = self.walk.reader.text_entry(&element::TYPE)?;
        if let Some(&(key, has_manual, _)) = OBJECT_TYPES.iter().find(|(key, ..)| key.name == name) {
            let manual = if has_manual { self.walk.reader.int(&element::MANUAL)? } else { 0 };
            self.walk.select_manual(Some(manual));
            let number = self.walk.reader.optional(key)?;
            return self.object(name, manual as usize, number as usize);
        }
        match (name, setter_look(&self.walk.organ, name)) {
            ("Manual", _) => Some(Self::keyboard(self.walk.reader.optional(&element::MANUAL)? as usize)),
            ("Label", _) => Some((Appearance::Label, None, None)),
            (_, Some((look, _))) => Some((
                look.map_or(Appearance::Label, Appearance::Control),
                Some(Object::Setter(name.into())),
                None,
            )),
            (_, None) => self.walk.reader.bad_word(entry, "a type of element", &[]).and(None),
        }
    }
}
