//! This file checks how buttons, enclosures, labels and images are drawn.

use super::Panels;
use crate::formats::odf::diagnostic::Code;
use crate::formats::odf::keys::{
    Key, Limit, button_look, caption, enclosure_axis, enclosure_look, enclosure_rects, extent, font, image,
    label, mouse_rect, position, text_rect, tiling,
};
use crate::formats::odf::panel::built_in::{DRAWSTOP, ENCLOSURE, LABEL_WITHOUT_PICTURE, PISTON, label_size};
use crate::formats::odf::read::Look;

impl Panels<'_, '_, '_> {
    pub(super) fn draw(&mut self, look: Look) {
        match look {
            Look::Drawstop => self.button(false),
            Look::Piston => self.button(true),
            Look::Enclosure => self.enclosure(),
            Look::Manual(number) => self.keyboard(number as i32),
        }
    }

    fn check(&mut self, groups: &[&[&'static Key]]) {
        groups.iter().for_each(|group| self.walk.reader.check(group));
    }

    pub(super) fn image(&mut self) {
        let picture = self.named(&image::IMAGE);
        let mask = self.named(&image::MASK);
        let size = self.picture(picture, mask, None);
        self.set_picture(size);
        self.check(&[position::ALL, extent::ALL, tiling::ALL]);
    }

    fn button(&mut self, is_piston_by_default: bool) {
        use button_look::*;
        const FIRST_EXTRA_ROW: i32 = 100;
        let reader = &mut self.walk.reader;
        let is_piston = reader.int_or(&AS_A_PISTON, Some(is_piston_by_default.into())).map(|flag| flag == 1);
        match is_piston {
            Some(true) => reader.check(&[&PISTON_STYLE, &BUTTON_ROW, &BUTTON_COLUMN]),
            Some(false) => {
                reader.check(&[&DRAWSTOP_STYLE]);
                match reader.int(&ROW) {
                    Some(FIRST_EXTRA_ROW..) => reader.check(&[&EXTRA_COLUMN]),
                    Some(_) => reader.check(&[&COLUMN]),
                    None => reader.doubt(),
                }
            }
            None => reader.doubt(),
        }
        let pictures = [&IMAGE_ON, &IMAGE_OFF, &MASK_ON, &MASK_OFF].map(|key| self.named(key));
        self.picture_pair(pictures, is_piston.map(|is_piston| if is_piston { PISTON } else { DRAWSTOP }));
        self.check(&[&[&LABEL_ON_LEFT], font::ALL, caption::ALL, position::ALL, extent::ALL, tiling::ALL]);
        self.check(&[text_rect::ALL, mouse_rect::ALL]);
        let reader = &mut self.walk.reader;
        let sides = reader.limit(Limit::RectWidth).zip(reader.limit(Limit::RectHeight));
        reader.set_limit(Limit::LongerSide, sides.map(|(width, height)| width.max(height)));
        reader.check(&[&RADIUS]);
    }

    fn enclosure(&mut self) {
        use enclosure_look::*;
        const BUILT_IN_BITMAPS: usize = 16;
        let mut first = None;
        let mut first_entry = None;
        for place in 1..=self.walk.reader.count(&BITMAPS, &BITMAP) {
            let mut ask = BITMAP.at(place);
            ask.is_required = place > BUILT_IN_BITMAPS;
            let bitmap = self.named(ask);
            let mask = self.named(MASK.at(place));
            let size = self.picture(bitmap, mask, Some(ENCLOSURE).filter(|_| !ask.is_required));
            match bitmap.map(|(_, entry)| entry) {
                entry if place == 1 => (first, first_entry) = (size, entry),
                Some(entry) => self.require_same(entry, size, "the first bitmap", first, None),
                None => {
                    if let Some(entry) = first_entry.take() {
                        let help = "give as many bitmaps as BitmapCount says (16 without it)";
                        self.require_same(
                            entry,
                            first,
                            "the built-in one that fills a gap",
                            size,
                            Some(help),
                        );
                    }
                }
            }
        }
        self.set_picture(first);
        self.check(&[
            &[&STYLE],
            font::ALL,
            caption::ALL,
            position::ALL,
            extent::ALL,
            tiling::ALL,
            enclosure_rects::ALL,
        ]);
        let reader = &mut self.walk.reader;
        reader.int_or(&enclosure_axis::START, reader.limit(Limit::RectHeight).map(|height| height / 3));
        reader.check(&[&enclosure_axis::END]);
    }

    /// Checks a label. GrandOrgue writes the text of a setter's label itself.
    pub(super) fn label(&mut self, is_setters: bool) {
        use label::*;

        let reader = &mut self.walk.reader;
        for (free, if_free, if_not) in [(&FREE_X, &X, &[&COLUMN, &SPAN][..]), (&FREE_Y, &Y, &[&AT_TOP])] {
            match reader.flag(free) {
                Some(true) => reader.check(&[if_free]),
                Some(false) => reader.check(if_not),
                None => reader.doubt(),
            }
        }
        if let Some((_, entry)) = reader.text_entry(&NAME).filter(|_| is_setters) {
            reader.report(entry, Code::IgnoredKey, "GrandOrgue fills in this label itself");
        }
        let style = reader.optional(&STYLE).map(|style| style as usize);
        let picture = self.named(&IMAGE).filter(|(path, _)| !path.is_empty());
        let mask = self.named(&MASK);
        let size = if picture.is_none() && style == Some(0) {
            Some(LABEL_WITHOUT_PICTURE)
        } else {
            self.picture(picture, mask, style.and_then(label_size))
        };
        if picture.is_none() && style.is_some() && size.is_none() {
            self.walk.reader.report_at(
                &STYLE,
                Code::BadImage,
                "GrandOrgue has no label picture of this number",
            );
        }
        self.set_picture(size);
        self.check(&[font::ALL, position::ALL, extent::ALL, &[&TILE_X, &TILE_Y], text_rect::ALL]);
    }
}
