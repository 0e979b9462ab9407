//! This file makes an element for each key of a keyboard.

use super::built_in::key_type;
use super::{Builder, Kind, Rectangle};
use crate::formats::odf::keys::keyboard::*;
use crate::formats::odf::keys::{key_shape, position};

pub(super) struct ShownKey {
    /// The key plays this note.
    note: u8,
    /// The key has the shape of this note.
    shape: i32,
}

impl ShownKey {
    pub fn is_sharp(&self) -> bool {
        [1, 3, 6, 8, 10].contains(&self.shape.rem_euclid(12))
    }
}

impl Builder<'_> {
    /// Lists the keys of a manual that the present section shows.
    pub(super) fn shown_keys(&mut self, manual: usize) -> Vec<ShownKey> {
        self.walk.select_manual(Some(manual as i32));
        let own = self.walk.organ.manual(manual).map(|it| (it.first_accessible_note, it.accessible_keys));
        let (first_note, count) = own.unwrap_or_default();
        let first_note = self.number(&FIRST_NOTE, first_note.into());
        let count = self.number(&KEYS, count as i32).min(999) as usize;
        let key = |place: usize| {
            let usual = first_note + place as i32 - 1;
            ShownKey {
                note: self.number(KEY.at(place), usual).min(127) as u8,
                shape: self.number(NOTE.at(place), usual),
            }
        };
        (1..=count).map(key).collect()
    }

    /// Adds the keys of the panel's keyboard at `place`, which counts from 0.
    pub(super) fn add_keyboard(&mut self, place: usize, keys: &[ShownKey]) {
        let (corner, is_pedal) = self.layout.keyboard(place);
        let (mut x, y) = (self.number(&position::X, corner[0]), self.number(&position::Y, corner[1]));
        let inverted = if self.walk.reader.is_yes(&INVERTED) { "Inverted" } else { "" };
        let wood = if self.walk.reader.is_yes(&WOODEN) && !is_pedal { "Wood" } else { "" };
        let board = if is_pedal { "Pedal" } else { "Manual" };
        let stem = format!("{board}{inverted}{wood}{:02}", self.number(&STYLE, 1));
        for (index, key) in keys.iter().enumerate() {
            let number = index + 1;
            let is_sharp_at = |index: usize| keys.get(index).is_some_and(ShownKey::is_sharp);
            let outline = match (is_sharp_at(index.wrapping_sub(1)), is_sharp_at(index + 1)) {
                _ if key.is_sharp() => "Sharp",
                (false, true) if !is_pedal => "C",
                (true, true) if !is_pedal => "D",
                (true, false) if !is_pedal => "E",
                _ => "Natural",
            };
            self.walk.reader.key_type = key_type(key.shape, number, keys.len());
            let [on, off, on_mask] =
                [(&KEY_ON, &TYPE_ON), (&KEY_OFF, &TYPE_OFF), (&KEY_MASK_ON, &TYPE_MASK_ON)]
                    .map(|(own, of_type)| self.file(own.at(number)).or_else(|| self.file(of_type)));
            let off_mask = (self.file(KEY_MASK_OFF.at(number)))
                .or_else(|| self.file(&TYPE_MASK_OFF))
                .or_else(|| self.file(&TYPE_MASK_ON));
            let off = self.picture(off, off_mask.as_ref(), &format!("{stem}Off_{outline}"));
            let on = self.picture(on, on_mask.as_ref(), &format!("{stem}On_{outline}"));
            let Some(((off, _), (on, (width, height)))) = off.zip(on) else { continue };
            self.set_picture_size((width, height));
            let (step, offset) = match (is_pedal, key.is_sharp()) {
                (false, true) => (0, -(width / 2)),
                (true, false) if !is_sharp_at(index + 1) => (2 * width, 0),
                _ => (width, 0),
            };
            let [step, offset, y_offset] = [
                (&key_shape::WIDTH, &TYPE_WIDTH, step),
                (&key_shape::OFFSET, &TYPE_OFFSET, offset),
                (&key_shape::Y_OFFSET, &TYPE_Y_OFFSET, 0),
            ]
            .map(|(own, of_type, default)| {
                let default = self.number(of_type, default);
                self.number(own.at(number), default)
            });
            let area = Rectangle::new(x + offset, y + y_offset, width, height);
            let mouse_keys = [
                &key_shape::MOUSE_LEFT,
                &key_shape::MOUSE_TOP,
                &key_shape::MOUSE_WIDTH,
                &key_shape::MOUSE_HEIGHT,
            ];
            let mouse = self.inner_area(mouse_keys.map(|key| key.at(number)), area, [0, 0]);
            let kind = Kind::Key { mouse, note: key.note, is_sharp: key.is_sharp() };
            self.elements.push(self.element(kind, area, vec![off, on]));
            x += step;
        }
    }
}
