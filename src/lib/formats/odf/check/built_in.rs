//! This file checks the sections in which an organ file may set up GrandOrgue's own controls.

use crate::formats::odf::keys::{Pattern, button, combination, crescendo, general, pushbutton};
use crate::formats::odf::read::Walk;

pub(super) fn read(walk: &mut Walk<'_>) {
    const OWN: [&str; 5] = ["Setter", "FrameGeneral", "AudioPanic", "ExitGO", "Metronome"];
    let document = walk.reader.document;
    walk.reader.is_lenient = true;
    for name in (0..document.sections.len()).map(|section| document.section_name(section)) {
        if !OWN.iter().any(|start| name.starts_with(start)) || name.starts_with("SetterElement") {
            continue;
        }
        walk.reader.enter(name.into(), None);
        let pattern = Pattern::of(name);
        let is_stored = walk.reader.entry(&general::STOPS).is_some();
        match (pattern.shape.as_str(), &pattern.numbers[..]) {
            ("SetterCrescendo#", [0..=3]) => walk.reader.check(crescendo::ALL),
            ("FrameGeneral#" | "SetterGeneral#", [1..=1000]) | ("SetterCrescendo#_#", [1..=4, 1..=32])
                if is_stored =>
            {
                walk.general_settings();
            }
            ("Setter#Divisional#", &[manual, 0..=199])
                if is_stored && walk.organ.manual(manual).is_some() =>
            {
                walk.divisional_settings(manual as i32);
            }
            _ => {}
        }
        walk.reader.check(&[&combination::PROTECTED, &button::SHORTCUT, &pushbutton::PROGRAM]);
    }
    walk.reader.is_lenient = false;
}
