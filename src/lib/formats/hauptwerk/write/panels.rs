//! This file writes the panels, with their images and elements.

use super::Writer;
use crate::formats::hauptwerk::organ::{Action, Caption, DrawnKey, Element, Face, Panel, Picture, Rectangle};
use crate::formats::odf::document::Builder;

/// GrandOrgue demands these keys of every panel, though they only shape its own drawing of a console.
const FIXED_KEYS: [(&str, &str); 23] = [
    ("DispConsoleBackgroundImageNum", "1"),
    ("DispDrawstopBackgroundImageNum", "1"),
    ("DispDrawstopInsetBackgroundImageNum", "1"),
    ("DispKeyHorizBackgroundImageNum", "1"),
    ("DispKeyVertBackgroundImageNum", "1"),
    ("DispControlLabelFont", "Arial"),
    ("DispGroupLabelFont", "Arial"),
    ("DispShortcutKeyLabelFont", "Arial"),
    ("DispShortcutKeyLabelColour", "Black"),
    ("DispDrawstopCols", "2"),
    ("DispDrawstopRows", "1"),
    ("DispButtonCols", "1"),
    ("DispExtraDrawstopCols", "0"),
    ("DispExtraDrawstopRows", "0"),
    ("DispExtraButtonRows", "0"),
    ("DispDrawstopColsOffset", "N"),
    ("DispPairDrawstopCols", "N"),
    ("DispExtraPedalButtonRow", "N"),
    ("DispButtonsAboveManuals", "N"),
    ("DispExtraDrawstopRowsAboveExtraButtonRows", "N"),
    ("DispTrimAboveManuals", "N"),
    ("DispTrimBelowManuals", "N"),
    ("DispTrimAboveExtraRows", "N"),
];
/// A key's width and offsets may be at most this many pixels.
const MAX_KEY_PIXELS: i32 = 500;

impl Writer<'_> {
    pub(super) fn panels(&mut self) {
        for (number, panel) in self.organ.panels.iter().enumerate() {
            self.panel(number, panel);
            for (place, (picture, area)) in (1..).zip(&panel.images) {
                let out = self.out.section(format_args!("Panel{number:03}Image{place:03}"));
                position(out, area);
                background(out, picture, area);
            }
            for (place, (element, area)) in (1..).zip(&panel.elements) {
                self.out.section(format_args!("Panel{number:03}Element{place:03}"));
                self.element(element, area);
            }
        }
    }

    fn panel(&mut self, number: usize, panel: &Panel) {
        let is_pedal = |(element, _): &(Element, _)| matches!(element, Element::Keyboard { manual: 0, .. });
        let out = self.out.heading(&format!("Panel: {}", panel.name));
        out.section(format_args!("Panel{number:03}")).entry("Name", &panel.name);
        out.flag("HasPedals", self.organ.has_pedals && panel.elements.iter().any(is_pedal));
        out.entry("NumberOfImages", panel.images.len()).entry("NumberOfGUIElements", panel.elements.len());
        out.entry("DispScreenSizeHoriz", panel.size[0]).entry("DispScreenSizeVert", panel.size[1]);
        for (key, value) in FIXED_KEYS {
            out.entry(key, value);
        }
    }

    fn element(&mut self, element: &Element, area: &Rectangle) {
        match element {
            Element::Button { action, face, caption } => {
                self.action(*action);
                button(position(&mut self.out, area), face.as_ref(), caption.as_ref());
            }
            Element::Pedal { enclosure, pictures } => {
                self.out.entry("Type", "Enclosure").entry("Enclosure", enclosure + 1);
                pedal(position(&mut self.out, area), pictures);
            }
            Element::Label { background: picture, caption } => {
                let out = position(self.out.entry("Type", "Label").entry("Name", &caption.text), area);
                match picture {
                    Some(picture) => background(out, picture, area),
                    None => {
                        _ = out
                            .entry("DispImageNum", 0)
                            .entry("Width", area.size[0])
                            .entry("Height", area.size[1])
                    }
                }
                lettering(out, caption);
            }
            Element::Keyboard { manual, keys } => {
                let number = self.manual_number(*manual);
                position(self.out.entry("Type", "Manual").entry("Manual", number), area);
                self.keyboard(*manual, keys);
            }
        }
    }

    fn action(&mut self, action: Action) {
        let (kind, number) = match action {
            Action::Switch(gate) => ("Switch", Some(self.switches[&gate])),
            Action::General(index) => ("General", Some(index + 1)),
            Action::Divisional { place, .. } => ("Divisional", Some(place + 1)),
            Action::Reversible(index) => ("ReversiblePiston", Some(index + 1)),
            Action::Set => ("Set", None),
            Action::Cancel => ("GC", None),
        };
        self.out.entry("Type", kind);
        if let Action::Divisional { manual, .. } = action {
            self.out.entry("Manual", self.manual_number(manual));
        }
        match number {
            Some(number) => self.out.entry(kind, number),
            None => self.out.flag("DisplayAsPiston", true),
        };
    }

    fn keyboard(&mut self, manual: usize, keys: &[DrawnKey]) {
        let manual = &self.organ.manuals[manual];
        let out = &mut self.out;
        let first = keys[0].note;
        out.unless("DisplayFirstNote", first, manual.accessible.start);
        out.unless("DisplayKeys", keys.len(), manual.accessible.len());
        // GrandOrgue puts a key after the widths of those before it.
        let mut left = 0;
        for (index, key) in keys.iter().enumerate() {
            let played = manual.key_map.iter().find(|it| it.0 == key.note).map_or(key.note, |it| it.1);
            out.within(format_args!("DisplayKey{:03}", index + 1));
            out.unless("", played, manual.accessible.start + index as i32);
            out.unless("Note", key.note, first + index as i32);
            out.within(format_args!("Key{:03}", index + 1));
            if let Some([x, y]) = key.offset {
                let next = keys.get(index + 1).and_then(|next| next.offset).map(|next| next[0] - left);
                let width = next.or(key.face.as_ref().map(|face| face.off.size[0])).unwrap_or(0);
                let within = |pixels: i32| pixels.clamp(-MAX_KEY_PIXELS, MAX_KEY_PIXELS);
                out.entry("Width", within(width).max(0)).entry("Offset", within(x - left));
                out.unless("YOffset", within(y), 0);
                left += within(width).max(0);
            }
            if let Some(it) = &key.face {
                face(out, it);
            }
        }
    }
}

fn position<'a>(out: &'a mut Builder, area: &Rectangle) -> &'a mut Builder {
    out.entry("PositionX", area.corner[0]).entry("PositionY", area.corner[1])
}

fn picture(out: &mut Builder, [file_key, mask_key]: [&str; 2], picture: &Picture) {
    out.entry(file_key, &picture.file);
    if let Some(mask) = &picture.mask {
        out.entry(mask_key, mask);
    }
}

fn background(out: &mut Builder, it: &Picture, area: &Rectangle) {
    picture(out, ["Image", "Mask"], it);
    out.unless("Width", area.size[0], it.size[0]).unless("Height", area.size[1], it.size[1]);
}

fn rectangle(out: &mut Builder, stem: &str, area: &Rectangle) {
    for (side, pixels) in ["Left", "Top", "Width", "Height"].iter().zip(area.corner.iter().chain(&area.size))
    {
        out.entry(format_args!("{stem}{side}"), pixels);
    }
}

fn face(out: &mut Builder, face: &Face) {
    picture(out, ["ImageOff", "MaskOff"], &face.off);
    picture(out, ["ImageOn", "MaskOn"], &face.on);
    if face.clickable.size != face.off.size {
        rectangle(out, "MouseRect", &face.clickable);
    }
}

fn lettering(out: &mut Builder, caption: &Caption) {
    let [red, green, blue] = caption.colour;
    out.unless("DispLabelFontName", caption.font.as_str(), "").entry("DispLabelFontSize", caption.size);
    out.entry("DispLabelColour", format_args!("#{red:02X}{green:02X}{blue:02X}"));
    rectangle(out, "TextRect", &caption.area);
}

fn button(out: &mut Builder, pictures: Option<&Face>, caption: Option<&Caption>) {
    if let Some(caption) = caption {
        out.entry("DispLabelText", &caption.text);
    }
    let Some(pictures) = pictures else { return };
    face(out, pictures);
    out.entry("MouseRadius", 0);
    match caption {
        Some(caption) => lettering(out, caption),
        None => without_label(out, pictures.off.size),
    }
}

fn without_label(out: &mut Builder, size: [i32; 2]) {
    // GrandOrgue's own place for the label begins one pixel in.
    if size.contains(&1) {
        rectangle(out, "TextRect", &Rectangle { corner: [0, 0], size });
    }
    out.entry("TextBreakWidth", 0);
}

fn pedal(out: &mut Builder, pictures: &[Picture]) {
    let Some(first) = pictures.first() else { return };
    out.entry("BitmapCount", pictures.len());
    for (place, it) in (1..).zip(pictures) {
        picture(out, [&format!("Bitmap{place:03}"), &format!("Mask{place:03}")], it);
    }
    rectangle(out, "MouseRect", &Rectangle { corner: [0, 0], size: first.size });
    out.entry("MouseAxisStart", 0).entry("MouseAxisEnd", first.size[1]).entry("TextBreakWidth", 0);
}
