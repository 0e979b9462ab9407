//! This file makes the elements for images, buttons, enclosures and labels.

use super::built_in::{LABEL_WITHOUT_PICTURE, Size};
use super::contents::Content;
use super::layout::FIRST_EXTRA_ROW;
use super::{Builder, Caption, Element, Kind, Object, Picture, Rectangle};
use crate::formats::odf::keys::{
    Ask, Key, Limit, button, button_look, caption, drawstop, enclosure_axis, enclosure_look, enclosure_rects,
    extent, font, image, label, mouse_rect, position, text_rect, tiling,
};

const DARK_RED: i32 = 0x80_00_00;
const BLACK: i32 = 0;
const WHITE: i32 = 0xFF_FF_FF;
const DEFAULT_POINTS: i32 = 7;
/// These are the texts of GrandOrgue's own buttons, where they are not simply the type.
const SETTER_TEXTS: [(&str, &str); 15] = [
    ("Prev", "Previous"),
    ("GC", "G.C."),
    ("M1", "-1"),
    ("M10", "-10"),
    ("M100", "-100"),
    ("P1", "+1"),
    ("P10", "+10"),
    ("P100", "+100"),
    ("GeneralPrev", "Prev"),
    ("GeneralNext", "Next"),
    ("TransposeDown", "-"),
    ("TransposeUp", "+"),
    ("PanicButton", "Panic"),
    ("ExitGO", "Exit"),
    ("Swell", "Crescendo"),
];

fn setter_text(kind: &str) -> String {
    let number = kind.rsplit(|c: char| !c.is_ascii_digit()).next().and_then(|it| it.parse::<u32>().ok());
    match (SETTER_TEXTS.iter().find(|(it, _)| *it == kind), number) {
        (Some((_, text)), _) => (*text).to_owned(),
        (None, Some(number)) if kind.starts_with("General") => number.to_string(),
        (None, Some(place)) if kind.starts_with("Setter") => (place + 1).to_string(),
        _ => kind.to_owned(),
    }
}

impl Builder<'_> {
    /// Reads a number. One that is absent or faulty gives `default`, on which later keys then rest.
    pub(super) fn number(&mut self, ask: impl Into<Ask>, default: i32) -> i32 {
        let ask = ask.into();
        let value = self.walk.reader.int_or(ask, Some(default)).unwrap_or(default);
        ask.key.sets.into_iter().for_each(|limit| self.walk.reader.set_limit(limit, Some(value)));
        value
    }

    /// Reads a rectangle that lies within `outer`. By default it starts at `corner` and reaches to the far edges.
    pub(super) fn inner_area(
        &mut self,
        keys: [impl Into<Ask>; 4],
        outer: Rectangle,
        corner: [i32; 2],
    ) -> Rectangle {
        let [left, top, width, height] = keys;
        let (left, top) = (self.number(left, corner[0]), self.number(top, corner[1]));
        let (width, height) =
            (self.number(width, outer.width - left), self.number(height, outer.height - top));
        Rectangle::new(outer.x + left, outer.y + top, width, height)
    }

    /// Makes an element whose pictures have `size`, and which lies at `corner` unless it has a position of its own.
    fn placed(&mut self, kind: Kind, corner: [i32; 2], pictures: Vec<Picture>, size: Size) -> Element {
        self.set_picture_size(size);
        let area = Rectangle::new(
            self.number(&position::X, corner[0]),
            self.number(&position::Y, corner[1]),
            self.number(&extent::WIDTH, size.0),
            self.number(&extent::HEIGHT, size.1),
        );
        let keys =
            if kind == Kind::Label { [&label::TILE_X, &label::TILE_Y] } else { [&tiling::X, &tiling::Y] };
        Element { tile_offset: keys.map(|key| self.number(key, 0)), ..self.element(kind, area, pictures) }
    }

    /// Returns a value from the section of the object that is shown.
    fn own_value(&self, content: &Content, key: &Key) -> Option<&str> {
        self.walk.reader.document.get(content.own_section.as_ref()?, key.name).map(str::trim)
    }

    fn control_text(&mut self, content: &Content) -> String {
        match (self.walk.reader.text_entry(&caption::TEXT), &content.shows) {
            (Some((text, _)), _) => text.trim().to_owned(),
            (None, Some(Object::Setter(kind))) => setter_text(kind),
            (None, _) => self.own_value(content, &button::NAME).unwrap_or_default().to_owned(),
        }
    }

    /// Makes a caption in `area`, whose lines break `margin` pixels short of its width.
    fn caption(&mut self, text: String, area: Rectangle, margin: i32, colour: i32) -> Option<Caption> {
        let break_width = self.number(&text_rect::BREAK, area.width - margin);
        let [_, colour @ ..] = self.number(&font::COLOUR, colour).to_be_bytes();
        let font_points = self.number(&font::SIZE, DEFAULT_POINTS);
        (break_width > 0 && !text.is_empty()).then_some(Caption {
            text,
            area,
            break_width,
            is_at_top: false,
            colour,
            font_points,
        })
    }

    fn text_area(&mut self, element: &Element) -> Rectangle {
        use text_rect::*;
        self.inner_area([&LEFT, &TOP, &WIDTH, &HEIGHT], element.area, [1, 1])
    }

    pub(super) fn add_image(&mut self) {
        let (file, mask) = (self.file(&image::IMAGE), self.file(&image::MASK));
        if let Some((picture, size)) = self.picture(file, mask.as_ref(), "") {
            let element = self.placed(Kind::Image, [0, 0], vec![picture], size);
            self.elements.push(element);
        }
    }

    pub(super) fn add_button(&mut self, content: &Content, is_piston_by_default: bool) {
        use button_look::*;
        let is_read_only =
            self.own_value(content, &drawstop::FUNCTION).is_some_and(|it| !["", "Input"].contains(&it));
        let is_inverted =
            self.own_value(content, &button::INVERTED).is_some_and(|it| it.starts_with(['Y', 'y']));
        let (stem, style, corner) = if self.walk.reader.flag_or(&AS_A_PISTON, is_piston_by_default) {
            let (row, column) = (self.number(&BUTTON_ROW, 1), self.number(&BUTTON_COLUMN, 1));
            let [x, y] = self.layout.piston(row, column);
            let x = if self.walk.reader.flag_or(&LABEL_ON_LEFT, true) { x } else { x - 13 };
            ("piston", self.number(&PISTON_STYLE, if is_read_only { 3 } else { 1 }), [x, y])
        } else {
            let row = self.number(&ROW, 1);
            let column = self.number(if row >= FIRST_EXTRA_ROW { &EXTRA_COLUMN } else { &COLUMN }, 1);
            (
                "drawstop",
                self.number(&DRAWSTOP_STYLE, if is_read_only { 4 } else { 1 }),
                self.layout.drawstop(row, column),
            )
        };
        let [on, off, on_mask, off_mask] =
            [&IMAGE_ON, &IMAGE_OFF, &MASK_ON, &MASK_OFF].map(|key| self.file(key));
        let off = self.picture(off, off_mask.as_ref().or(on_mask.as_ref()), &format!("{stem}{style:02}_off"));
        let on = self.picture(on, on_mask.as_ref(), &format!("{stem}{style:02}_on"));
        let Some(((off, _), (on, size))) = off.zip(on) else { return };
        let pictures = if is_inverted { vec![on, off] } else { vec![off, on] };
        let element = self.placed(Kind::Image, corner, pictures, size);
        let (text, area) = (self.control_text(content), self.text_area(&element));
        let caption = self.caption(text, area, if area.width < 50 { 4 } else { 14 }, DARK_RED);
        let keys = [&mouse_rect::LEFT, &mouse_rect::TOP, &mouse_rect::WIDTH, &mouse_rect::HEIGHT];
        let mouse = self.inner_area(keys, element.area, [0, 0]);
        self.walk.reader.set_limit(Limit::LongerSide, Some(mouse.width.max(mouse.height)));
        let radius = self.number(&RADIUS, mouse.width.min(mouse.height) / 2);
        self.elements.push(Element {
            kind: Kind::Button { mouse, radius, is_read_only },
            caption,
            ..element
        });
    }

    /// Adds the panel's enclosure at `place`, which counts from 0.
    pub(super) fn add_enclosure(&mut self, content: &Content, place: i32) {
        use enclosure_look::*;
        use enclosure_rects::*;
        const LAST_BUILT_IN: usize = 15;
        let style = char::from(b'A' + self.number(&STYLE, 1) as u8 - 1);
        let mut pictures = Vec::new();
        for index in 0..self.walk.reader.count(&BITMAPS, &BITMAP) {
            let (file, mask) = (self.file(BITMAP.at(index + 1)), self.file(MASK.at(index + 1)));
            let fallback = format!("enclosure{style}{:02}", index.min(LAST_BUILT_IN));
            pictures.extend(self.picture(file, mask.as_ref(), &fallback));
        }
        let Some(&(_, size)) = pictures.first() else { return };
        let pictures = pictures.into_iter().map(|(picture, _)| picture).collect();
        let element = self.placed(Kind::Image, self.layout.enclosure(place), pictures, size);
        let area = self.inner_area([&TEXT_LEFT, &TEXT_TOP, &TEXT_WIDTH, &TEXT_HEIGHT], element.area, [0, 0]);
        let text = self.control_text(content);
        let caption =
            self.caption(text, area, 0, WHITE).map(|caption| Caption { is_at_top: true, ..caption });
        let above_foot = Rectangle { height: element.area.height - 3, ..element.area };
        let mouse =
            self.inner_area([&MOUSE_LEFT, &MOUSE_TOP, &MOUSE_WIDTH, &MOUSE_HEIGHT], above_foot, [0, 13]);
        let third = mouse.height / 3;
        let axis = [self.number(&enclosure_axis::START, third), self.number(&enclosure_axis::END, 2 * third)];
        self.elements.push(Element { kind: Kind::Enclosure { mouse, axis }, caption, ..element });
    }

    /// Adds a label. One of the setter shows a value that changes, and gets no text here.
    pub(super) fn add_label(&mut self, is_setters: bool) {
        use label::*;
        let x = if self.walk.reader.flag_or(&FREE_X, true) {
            self.number(&X, 0)
        } else {
            let (column, spans_next) = (self.number(&COLUMN, 1), self.walk.reader.is_yes(&SPAN));
            self.layout.label_x(column, spans_next)
        };
        let y = if self.walk.reader.flag_or(&FREE_Y, true) {
            self.number(&Y, 0)
        } else {
            self.layout.label_y(self.walk.reader.is_yes(&AT_TOP))
        };
        let (file, mask, style) = (self.file(&IMAGE), self.file(&MASK), self.number(&STYLE, 1));
        let (picture, size) = self.picture(file, mask.as_ref(), &format!("label{style:02}")).unzip();
        let element =
            self.placed(Kind::Label, [x, y], Vec::from_iter(picture), size.unwrap_or(LABEL_WITHOUT_PICTURE));
        let text = if is_setters { String::new() } else { self.walk.reader.text(&NAME).trim().to_owned() };
        let area = self.text_area(&element);
        let caption = self.caption(text, area, 0, BLACK);
        self.elements.push(Element { caption, ..element });
    }
}
