//! This module converts the panels. Each Hauptwerk page becomes one, and what a picture on it is depends on what
//! refers to it.

mod keys;
mod pictures;
mod text;

use std::collections::BTreeSet;

use super::combinations::Actions;
use super::network::is_button;
use super::{Converter, named};
use crate::formats::hauptwerk::definition::schema::{self, Instance, Page, Switch, Text};
use crate::formats::hauptwerk::definition::{Id, Index};
use crate::formats::hauptwerk::organ::{Action, Element, Panel, Point, Rectangle};
use crate::formats::hauptwerk::summary::Reason;

/// This and `LARGEST` bound the sides of a panel, in pixels.
const SMALLEST: i32 = 100;
const LARGEST: i32 = 32_000;
const MAX_PANELS: usize = 101;
const MAX_ELEMENTS: usize = 999;
/// A button has this size in GrandOrgue's own look.
const PLAIN_BUTTON: Point = [65, 65];
const PLAIN_PEDAL: Point = [46, 61];
const BACKGROUND_LAYER: i32 = 1;

/// A view is a page in one of its layouts, of which 0 is the usual one.
#[derive(Clone, Copy)]
struct View {
    page: Id,
    layout: usize,
}

#[derive(Clone, Copy)]
struct Place {
    set: Id,
    corner: Point,
    /// The picture is tiled as far as this corner, which is 0 if it is not tiled.
    far_corner: Point,
}

impl View {
    fn place(self, it: &Instance) -> Option<Place> {
        let (set, x, y, right, bottom) = match self.layout {
            0 => (it.set, it.x, it.y, it.right, it.bottom),
            1 => (it.set_1, it.x_1, it.y_1, it.right_1, it.bottom_1),
            2 => (it.set_2, it.x_2, it.y_2, it.right_2, it.bottom_2),
            _ => (it.set_3, it.x_3, it.y_3, it.right_3, it.bottom_3),
        };
        let place = Place { set, corner: [x.max(0), y.max(0)], far_corner: [right, bottom] };
        (it.page == self.page && set != 0).then_some(place)
    }
}

/// Returns whether two buttons have the same corner, or share at least three quarters of the larger one's area.
fn are_in_one_place(a: &Rectangle, b: &Rectangle) -> bool {
    let shared = [0, 1].map(|axis| {
        let end = (a.corner[axis] + a.size[axis]).min(b.corner[axis] + b.size[axis]);
        (end - a.corner[axis].max(b.corner[axis])).max(0)
    });
    let area = |[width, height]: Point| f64::from(width) * f64::from(height);
    a.corner == b.corner || area(shared) >= 0.75 * area(a.size).max(area(b.size))
}

struct Painter<'c, 'a> {
    converter: &'c mut Converter<'a>,
    actions: &'c Actions,
    /// These inputs of the logic have an effect.
    live_inputs: BTreeSet<usize>,
    shown_keyboards: Vec<(usize, &'a schema::Keyboard)>,
    measured: pictures::Measured<'a>,
    sets: Index<'a, schema::ImageSet>,
    images: Index<'a, schema::Image>,
    key_images: Index<'a, schema::KeyImages>,
    styles: Index<'a, schema::Style>,
    instances: Index<'a, Instance>,
    switches_of_instance: Index<'a, Switch>,
    controls_of_instance: Index<'a, schema::Control>,
    texts_of_instance: Index<'a, Text>,
}

impl Converter<'_> {
    pub(super) fn add_panels(&mut self, actions: &Actions) {
        let tables = self.tables;
        let organ = &self.organ;
        let signals = (organ.manuals.iter().flat_map(|it| &it.stops).map(|stop| stop.signal))
            .chain(organ.manuals.iter().flat_map(|it| &it.couplers).map(|coupler| coupler.signal))
            .chain(organ.tremulants.iter().map(|tremulant| tremulant.signal));
        let mut painter = Painter {
            live_inputs: self.network.logic.inputs_behind(signals).into_iter().collect(),
            converter: self,
            actions,
            shown_keyboards: Vec::new(),
            measured: pictures::Measured::new(),
            sets: Index::new(&tables.image_sets, |row| row.id),
            images: Index::new(&tables.images, |row| row.set),
            key_images: Index::new(&tables.key_images, |row| row.id),
            styles: Index::new(&tables.styles, |row| row.id),
            instances: Index::new(&tables.instances, |row| row.id),
            switches_of_instance: Index::new(&tables.switches, |row| row.instance),
            controls_of_instance: Index::new(&tables.controls, |row| row.instance),
            texts_of_instance: Index::new(&tables.texts, |row| row.instance),
        };
        painter.shown_keyboards = painter.find_shown_keyboards();
        let mut pages: Vec<&Page> = tables.pages.iter().collect();
        pages.sort_by_key(|page| page.id != tables.general[0].main_page);
        pages.into_iter().for_each(|page| painter.add_page(page));
        if self.organ.panels.is_empty() {
            self.organ.panels.push(Panel { name: "Console".into(), size: [SMALLEST; 2], ..Panel::default() });
        }
    }
}

impl<'a> Painter<'_, 'a> {
    fn add_page(&mut self, page: &Page) {
        let name = named(&page.name.0, "Page");
        let mut layouts: Vec<usize> = (0..)
            .zip([true, page.has_layout_1, page.has_layout_2, page.has_layout_3])
            .filter(|it| it.1)
            .map(|it| it.0)
            .collect();
        if name.to_lowercase().contains("cresc")
            || self.converter.organ.panels.len() + layouts.len() > MAX_PANELS
        {
            return self.converter.notes.omit(Reason::Page, &name);
        }
        if layouts.len() > 1 && !self.converter.options.alternate_layouts {
            self.converter.notes.omit(Reason::Layout, &name);
            layouts.truncate(1);
        }
        for (number, &layout) in (1..).zip(&layouts) {
            let name = if layouts.len() > 1 { format!("{name} #{number}") } else { name.clone() };
            let mut panel = Panel { name, ..Panel::default() };
            self.fill(&mut panel, View { page: page.id, layout });
            self.fit(&mut panel, layout);
            self.converter.organ.panels.push(panel);
        }
    }

    fn fill(&mut self, panel: &mut Panel, view: View) {
        let tables = self.converter.tables;
        let mut controls = self.keyboards(view);
        let mut buttons = Vec::new();
        let mut labels = Vec::new();
        for (instance, place) in tables.instances.iter().filter_map(|it| Some((it, view.place(it)?))) {
            let mut texts = self.texts_of_instance.all(instance.id).to_vec();
            texts.retain(|it| !it.text.0.is_empty());
            if let Some(switch) = self.switches_of_instance.get(instance.id) {
                buttons.extend(self.button(switch, place, &texts).map(|button| (switch, button)));
                continue;
            }
            if let Some(control) = self.controls_of_instance.get(instance.id) {
                controls.extend(self.pedal(control, place));
            } else if let Some(picture) = self.picture(place.set, instance.image) {
                let tiled =
                    |axis: usize| Some(place.far_corner[axis] - place.corner[axis]).filter(|&side| side > 0);
                let area = Rectangle {
                    corner: place.corner,
                    size: [0, 1].map(|it| tiled(it).unwrap_or(picture.size[it])),
                };
                if texts.is_empty() || instance.layer <= BACKGROUND_LAYER {
                    panel.images.push((picture, area));
                } else {
                    panel.elements.push(self.plaque(texts.remove(0), picture, area));
                }
            }
            labels.extend(texts.into_iter().map(|text| self.label(text, place.corner)));
        }
        let loose = tables
            .texts
            .iter()
            .filter(|it| it.page == view.page && view.layout == 0 && !it.text.0.is_empty());
        labels.extend(
            loose.filter(|it| self.instances.get(it.instance).is_none()).map(|it| self.label(it, [0, 0])),
        );
        panel.elements.extend(controls.into_iter().chain(self.uncovered(buttons)).chain(labels));
    }

    fn button(&mut self, switch: &Switch, place: Place, texts: &[&Text]) -> Option<(Element, Rectangle)> {
        let action = self.action(switch)?;
        let face = self.face(place.set, switch.image_off, switch.image_on);
        let area =
            Rectangle { corner: place.corner, size: face.as_ref().map_or(PLAIN_BUTTON, |it| it.off.size) };
        let caption = self.button_caption(texts, &area);
        Some((Element::Button { action, face, caption }, area))
    }

    /// Returns what a switch does when it is clicked. That is `None` for a key, and for what would do and show
    /// nothing.
    fn action(&mut self, switch: &Switch) -> Option<Action> {
        let network = &mut self.converter.network;
        if network.is_key(switch.id) {
            return None;
        }
        if let Some(&action) = self.actions.get(&switch.id) {
            return Some(action);
        }
        let input =
            network.input(switch.id).filter(|_| network.members(switch.id).iter().any(|it| is_button(it)));
        let gate = match input {
            // The knobs of the stops that a demo lacks stay, or the console would have holes.
            Some(input) => (switch.is_latching || self.live_inputs.contains(&input)).then_some(input),
            None => network.value(switch.id).gate().map(|gate| network.logic.lamp(gate)),
        };
        if gate.is_none() {
            self.converter.notes.omit(Reason::IdleControl, &switch.name.0);
        }
        gate.map(Action::Switch)
    }

    /// Leaves out each button that lies in one place with another that drives it, so that the player reaches the
    /// driving one and sees its pictures. Where each drives the other, the one with the firmer hold stays.
    fn uncovered(&self, mut buttons: Vec<(&Switch, (Element, Rectangle))>) -> Vec<(Element, Rectangle)> {
        buttons.truncate(2 * MAX_ELEMENTS);
        let network = &self.converter.network;
        let drivers =
            buttons.iter().filter(|(switch, _)| network.members(switch.id).iter().any(|it| is_button(it)));
        let places: Vec<(Id, Rectangle)> = drivers.map(|(switch, (_, area))| (switch.id, *area)).collect();
        buttons.retain(|(switch, (_, area))| {
            let mut others = places.iter().filter(|it| it.0 != switch.id && are_in_one_place(&it.1, area));
            !others.any(|&(other, _)| network.hold_on(other, switch.id) > network.hold_on(switch.id, other))
        });
        buttons.into_iter().map(|(_, button)| button).collect()
    }

    fn pedal(&mut self, control: &schema::Control, place: Place) -> Option<(Element, Rectangle)> {
        let Some(&enclosure) = self.converter.wind.pedals.get(&control.id) else {
            self.converter.notes.omit(Reason::IdleControl, &control.name.0);
            return None;
        };
        let pictures = self.pedal_pictures(place.set);
        let size = pictures.first().map_or(PLAIN_PEDAL, |it| it.size);
        Some((Element::Pedal { enclosure, pictures }, Rectangle { corner: place.corner, size }))
    }

    /// Gives the panel its size, and takes off what cannot be on it.
    fn fit(&mut self, panel: &mut Panel, layout: usize) {
        let far_corner = |area: &Rectangle| [0, 1].map(|axis| area.corner[axis] + area.size[axis]);
        let fits = |area: &Rectangle| far_corner(area).iter().all(|&side| side <= LARGEST);
        let count = panel.images.len() + panel.elements.len();
        panel.images.retain(|it| fits(&it.1));
        panel.elements.retain(|it| fits(&it.1));
        panel.images.truncate(MAX_ELEMENTS);
        panel.elements.truncate(MAX_ELEMENTS);
        if panel.images.len() + panel.elements.len() < count {
            self.converter.notes.omit(Reason::ExcessElement, &panel.name);
        }
        let it = &self.converter.tables.general[0];
        let stated = [
            [it.width, it.height],
            [it.width_1, it.height_1],
            [it.width_2, it.height_2],
            [it.width_3, it.height_3],
        ];
        let areas = panel.images.iter().map(|it| &it.1).chain(panel.elements.iter().map(|it| &it.1));
        let size = areas.map(far_corner).fold(stated[layout], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        panel.size = size.map(|side| side.clamp(SMALLEST, LARGEST));
    }
}
