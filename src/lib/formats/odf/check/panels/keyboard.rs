//! This file checks how a keyboard is drawn, key by key.

use super::Panels;
use crate::formats::odf::keys::keyboard::*;
use crate::formats::odf::keys::{key_shape, position};
use crate::formats::odf::panel::built_in::{key_size, key_type};

impl Panels<'_, '_, '_> {
    pub(super) fn keyboard(&mut self, manual: i32) {
        let is_pedal = std::mem::take(&mut self.next_is_pedalboard);
        self.walk.select_manual(Some(manual));
        let own_first_note = self.walk.facts(manual).and_then(|facts| facts.first_note);
        let reader = &mut self.walk.reader;
        reader.check(&[&INVERTED, &WOODEN]);
        reader.check(position::ALL);
        let first_note = reader.int_or(&FIRST_NOTE, own_first_note);
        let count = reader.int(&KEYS);
        let Some((first_note, count @ 1..)) = first_note.zip(count) else { return reader.doubt() };
        let style = reader.unsigned(&STYLE) as usize;
        for place in 1..=count.min(999) as usize {
            let reader = &mut self.walk.reader;
            reader.int(KEY.at(place));
            let Some(note) = reader.int_or(NOTE.at(place), Some(first_note + place as i32 - 1)) else {
                reader.doubt();
                continue;
            };
            reader.key_type = key_type(note, place, count as usize);
            let is_sharp = reader.key_type.ends_with("is");
            reader.check(&[&TYPE_WIDTH, &TYPE_OFFSET, &TYPE_Y_OFFSET]);
            let pictures = [
                (&KEY_ON, &TYPE_ON),
                (&KEY_OFF, &TYPE_OFF),
                (&KEY_MASK_ON, &TYPE_MASK_ON),
                (&KEY_MASK_OFF, &TYPE_MASK_OFF),
            ];
            let pictures = pictures.map(|(own, of_type)| self.named(own.at(place)).or(self.named(of_type)));
            self.picture_pair(pictures, key_size(is_pedal, is_sharp, style));
            for key in key_shape::ALL {
                self.walk.reader.int(key.at(place));
            }
        }
    }
}
