//! This file draws the keyboards, either with one picture for each key or with a set of key shapes.

use super::{Painter, View};
use crate::formats::hauptwerk::definition::Id;
use crate::formats::hauptwerk::definition::schema::{KeyImages, Keyboard};
use crate::formats::hauptwerk::organ::{DrawnKey, Element, Notes, Point, Rectangle, overlap};

/// A natural key has this size in GrandOrgue's own look.
const PLAIN_KEY: Point = [12, 40];

/// Returns the image set of a key, and the step from it to the next.
fn shape(images: &KeyImages, note: i32, compass: &Notes) -> (Id, i32) {
    let it = images;
    let ([middle, first, last], step) = match note % 12 {
        0 | 5 => ([it.c_f, it.c_f, it.whole], it.after_c_f),
        2 => ([it.d, it.first_d_a, it.last_d_g], it.after_d_a),
        4 | 11 => ([it.e_b, it.whole, it.e_b], it.after_e_b),
        7 => ([it.g, it.first_g, it.last_d_g], it.after_g),
        9 => ([it.a, it.first_d_a, it.last_a], it.after_d_a),
        1 | 6 => ([it.sharp; 3], it.after_c_f_sharp),
        3 | 10 => ([it.sharp; 3], it.after_d_a_sharp),
        _ => ([it.sharp; 3], it.after_g_sharp),
    };
    let outer =
        [(compass.start, first), (compass.end - 1, last)].into_iter().find(|it| it.0 == note && it.1 != 0);
    (outer.map_or(middle, |it| it.1), step)
}

impl<'a> Painter<'_, 'a> {
    pub(super) fn keyboards(&mut self, view: View) -> Vec<(Element, Rectangle)> {
        let mut drawn: Vec<(Element, Rectangle)> = Vec::new();
        for (manual, keyboard) in self.shown_keyboards.clone() {
            let notes = self.converter.organ.manuals[manual].accessible.clone();
            let found =
                self.single_keys(keyboard, &notes, view).or_else(|| self.shaped_keys(keyboard, &notes, view));
            let Some((corner, keys)) = found else { continue };
            // One keyboard takes the clicks, and another in the same place shows what is played.
            if drawn.iter().all(|(_, area)| area.corner != corner) {
                let size = extent(&keys);
                drawn.push((Element::Keyboard { manual, keys }, Rectangle { corner, size }));
            }
        }
        drawn
    }

    /// Finds the console's keyboards and the internal ones that always move with them, each with its manual.
    pub(super) fn find_shown_keyboards(&self) -> Vec<(usize, &'a Keyboard)> {
        let tables = self.converter.tables;
        let manuals = &self.converter.keyboards;
        let mut owners = manuals.clone();
        for tie in
            tables.actions.iter().filter(|it| it.condition == 0 && it.shift == 0 && it.to_division == 0)
        {
            for (own, other) in [(tie.keyboard, tie.to_keyboard), (tie.to_keyboard, tie.keyboard)] {
                manuals.get(&own).map(|&manual| owners.entry(other).or_insert(manual));
            }
        }
        let mut shown: Vec<_> =
            tables.keyboards.iter().filter_map(|it| Some((*owners.get(&it.id)?, it))).collect();
        shown.sort_by_key(|(manual, _)| *manual);
        shown
    }

    fn single_keys(
        &mut self,
        keyboard: &Keyboard,
        notes: &Notes,
        view: View,
    ) -> Option<(Point, Vec<DrawnKey>)> {
        let mut corner = None;
        let mut keys = Vec::<DrawnKey>::new();
        for key in self.converter.index.keys_of_keyboard.all(keyboard.id) {
            let members = self.converter.network.members(key.switch).iter();
            let shown =
                members.filter_map(|&it| Some((it, view.place(self.instances.get(it.instance)?)?))).next();
            let is_new = notes.contains(&key.note) && keys.last().is_none_or(|last| last.note < key.note);
            let Some((switch, place)) = shown.filter(|_| is_new) else { continue };
            let [left, top] = *corner.get_or_insert(place.corner);
            let offset = Some([place.corner[0] - left, place.corner[1] - top]);
            keys.push(DrawnKey {
                note: key.note,
                offset,
                face: self.face(place.set, switch.image_off, switch.image_on),
            });
        }
        Some((corner?, keys))
    }

    fn shaped_keys(
        &mut self,
        keyboard: &Keyboard,
        notes: &Notes,
        view: View,
    ) -> Option<(Point, Vec<DrawnKey>)> {
        let it = keyboard;
        let layouts = [
            (it.images, it.x, it.y),
            (it.images_1, it.x_1, it.y_1),
            (it.images_2, it.x_2, it.y_2),
            (it.images_3, it.x_3, it.y_3),
        ];
        let (images, x, y) = layouts[view.layout];
        let images = self.key_images.get(images).filter(|_| keyboard.page == view.page)?;
        let own = Some(self.converter.compass(keyboard)).filter(|own| !own.is_empty());
        let compass = overlap(own.as_ref().unwrap_or(notes), notes);
        let mut left = 0;
        let mut keys = Vec::new();
        for note in compass.clone() {
            let (set, step) = shape(images, note, &compass);
            keys.push(DrawnKey {
                note,
                offset: Some([left, 0]),
                face: self.face(set, images.image_off, images.image_on),
            });
            left += step.clamp(0, 500);
        }
        if keys.iter().all(|key| key.face.is_none()) {
            keys.iter_mut().for_each(|key| key.offset = None);
        }
        (!keys.is_empty()).then_some(([x.max(0), y.max(0)], keys))
    }
}

fn extent(keys: &[DrawnKey]) -> Point {
    let far_corner = |(place, key): (i32, &DrawnKey)| {
        let offset = key.offset.unwrap_or([place * PLAIN_KEY[0] * 7 / 12, 0]);
        let size = key.face.as_ref().map_or(PLAIN_KEY, |face| face.off.size);
        [offset[0] + size[0], offset[1] + size[1]]
    };
    (0..).zip(keys).map(far_corner).fold([1, 1], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
}
