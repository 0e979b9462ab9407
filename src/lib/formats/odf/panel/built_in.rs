//! GrandOrgue has pictures of its own. Their names and sizes are binding, since layouts and ranges rest on them.

use crate::formats::odf::keys::Pattern;

/// A size is a width and a height, in pixels.
pub(crate) type Size = (i32, i32);

/// A path that starts so names a built-in picture.
pub(super) const PREFIX: &str = "../GO:";
pub(crate) const LABEL_WITHOUT_PICTURE: Size = (80, 25);
pub(crate) const DRAWSTOP: Size = (65, 65);
pub(crate) const PISTON: Size = (32, 32);
pub(crate) const ENCLOSURE: Size = (46, 61);

pub(crate) fn label_size(style: usize) -> Option<Size> {
    match style {
        1 | 3 | 7 | 10 => Some((80, 25)),
        2 | 6 => Some((80, 50)),
        4 | 8 | 11 => Some((160, 25)),
        5 | 12 => Some((200, 50)),
        13..=15 => Some((400, 50)),
        _ => None,
    }
}

pub(crate) fn key_size(is_pedal: bool, is_sharp: bool, style: usize) -> Option<Size> {
    match (is_pedal, is_sharp) {
        (false, false) => Some((12, 32)),
        (false, true) => Some((6, 19)),
        (true, false) => Some((7, 40)),
        (true, true) => (style == 1).then_some((7, 18)),
    }
}

/// Returns the size of a built-in picture, or `None` if GrandOrgue has no picture of this name.
pub(crate) fn size(name: &str) -> Option<Option<Size>> {
    let pattern = Pattern::of(name);
    let [number] = pattern.numbers[..] else { return None };
    if pattern.shape.replace('#', &format!("{number:02}")) != name {
        return None;
    }
    Some(Some(match (pattern.shape.as_str(), number) {
        ("drawstop#_on" | "drawstop#_off", 1..=7) => DRAWSTOP,
        ("piston#_on" | "piston#_off", 1..=5) => PISTON,
        ("enclosureA#" | "enclosureB#" | "enclosureC#" | "enclosureD#", 0..=15) => ENCLOSURE,
        ("label#", _) => label_size(number)?,
        ("wood#", 1..=64) => (256, 256),
        (key, 1..=2) if key.starts_with("Manual") || key.starts_with("Pedal") => {
            return Some(key_size(key.starts_with("Pedal"), key.ends_with("Sharp"), number));
        }
        _ => return None,
    }))
}

/// Returns the name of the built-in picture that a path stands for, if it stands for one.
pub(crate) fn name_in(path: &str) -> Option<&str> {
    path.strip_prefix(PREFIX).or_else(|| path.strip_prefix("..\\GO:"))
}

/// Returns the size at which a built-in picture is drawn. The pedal sharp of style 2, whose size differs between
/// releases, is as long as a natural.
pub(super) fn drawn_size(name: &str) -> Option<Size> {
    size(name)?.or(key_size(true, false, 1))
}

/// Returns what stands for `*` in keys such as `ImageOn_*`, for the key at `place` of `count` that is shaped as `note`.
pub(crate) fn key_type(note: i32, place: usize, count: usize) -> String {
    const NOTE_NAMES: [&str; 12] = ["C", "Cis", "D", "Dis", "E", "F", "Fis", "G", "Gis", "A", "Ais", "B"];
    let edge = match place {
        1 => "First",
        _ if place == count => "Last",
        _ => "",
    };
    [edge, NOTE_NAMES[note.rem_euclid(12) as usize]].concat()
}
