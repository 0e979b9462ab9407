//! This file places text on panels. Hauptwerk gives an anchor, and GrandOrgue centres the words in a box.

use super::Painter;
use crate::formats::hauptwerk::definition::schema::{Style, Text};
use crate::formats::hauptwerk::organ::{Caption, Element, Picture, Point, Rectangle};

const FONT_SIZES: [i32; 2] = [1, 50];
const LARGEST_BOX: i32 = 4000;

impl Painter<'_, '_> {
    /// Makes a caption whose area is on the page, given the corner of the picture that it is attached to.
    fn caption(&self, text: &Text, owner: Point) -> Caption {
        let plain = Style { red: 0, green: 0, blue: 0, ..Style::default() };
        let style = self.styles.get(text.style).unwrap_or(&plain);
        let font_size = style.size.clamp(FONT_SIZES[0], FONT_SIZES[1]);
        let origin = if text.is_relative { owner } else { [0, 0] };
        let anchor = [origin[0] + text.x, origin[1] + text.y];
        let area = if text.width > 0 && text.height > 0 {
            Rectangle { corner: anchor, size: [text.width, text.height].map(|side| side.min(LARGEST_BOX)) }
        } else {
            // Roomy enough for capitals, so that GrandOrgue does not break the line.
            let letters = text.text.0.chars().count().min(LARGEST_BOX as usize) as i32;
            let size = [((letters + 1) * font_size * 9 / 10).clamp(1, LARGEST_BOX), 2 * font_size];
            let before = |code: i32, side: i32| match code {
                1 => 0,
                2 => side,
                _ => side / 2,
            };
            let corner =
                [anchor[0] - before(style.horizontal, size[0]), anchor[1] - before(style.vertical, size[1])];
            Rectangle { corner, size }
        };
        Caption {
            text: text.text.0.clone(),
            font: style.font.0.clone(),
            size: font_size,
            colour: [style.red, style.green, style.blue].map(|part| part.clamp(0, 255) as u8),
            area,
        }
    }

    /// Joins all the texts on a button into one caption.
    pub(super) fn button_caption(&self, texts: &[&Text], button: &Rectangle) -> Option<Caption> {
        let mut caption = within(self.caption(texts.first()?, button.corner), button);
        if texts.len() > 1 {
            let mut lines = texts.to_vec();
            lines.sort_by_key(|line| (line.y, line.x));
            caption.text = lines.iter().map(|line| line.text.0.as_str()).collect::<Vec<_>>().join(" ");
            caption.area = Rectangle { corner: [0, 0], size: button.size };
        }
        Some(caption)
    }

    pub(super) fn label(&self, text: &Text, owner: Point) -> (Element, Rectangle) {
        let caption = self.caption(text, owner);
        let area = Rectangle { corner: caption.area.corner.map(|side| side.max(0)), ..caption.area };
        let caption = Caption { area: Rectangle { corner: [0, 0], ..area }, ..caption };
        (Element::Label { background: None, caption }, area)
    }

    pub(super) fn plaque(&self, text: &Text, picture: Picture, area: Rectangle) -> (Element, Rectangle) {
        let caption = within(self.caption(text, area.corner), &area);
        (Element::Label { background: Some(picture), caption }, area)
    }
}

/// Moves a caption from the page into its element, and cuts its area to fit.
fn within(caption: Caption, element: &Rectangle) -> Caption {
    let from = [0, 1].map(|axis| caption.area.corner[axis] - element.corner[axis]);
    let corner = [0, 1].map(|axis| from[axis].clamp(0, element.size[axis] - 1));
    let end =
        |axis: usize| (from[axis] + caption.area.size[axis]).clamp(corner[axis] + 1, element.size[axis]);
    Caption { area: Rectangle { corner, size: [0, 1].map(|axis| end(axis) - corner[axis]) }, ..caption }
}
