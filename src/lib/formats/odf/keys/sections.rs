//! This file says which groups of keys each kind of section can hold.

use super::*;

pub(crate) type Groups = &'static [&'static [&'static Key]];

pub(crate) struct SectionKind {
    /// In the pattern, `#` stands for a three-digit number.
    pub pattern: &'static str,
    /// This says what has to call for a section of this kind.
    pub called_by: &'static str,
    pub keys: Groups,
    /// These groups of keys are read only while the object is drawn.
    pub look: Groups,
}

pub(crate) static PIPE_KEYS: Groups = &[voicing::ALL, pipe::ALL, attack::ALL];
pub(crate) static OWN_PIPE_KEYS: Groups = &[rank::ALL, voicing::ALL];
pub(crate) static OLD_MAIN_PANEL: Groups = &[metrics::ALL, offsets::ALL, old_panel::ALL, &[&panel::IMAGES]];

static BUTTON: Groups = &[
    button_look::ALL,
    position::ALL,
    extent::ALL,
    tiling::ALL,
    font::ALL,
    caption::ALL,
    text_rect::ALL,
    mouse_rect::ALL,
];
static ENCLOSURE: Groups = &[
    enclosure_look::ALL,
    enclosure_rects::ALL,
    enclosure_axis::ALL,
    position::ALL,
    extent::ALL,
    tiling::ALL,
    font::ALL,
    caption::ALL,
];
static KEYBOARD: Groups = &[keyboard::ALL, key_shape::ALL, position::ALL];
static LABEL: Groups = &[label::ALL, position::ALL, extent::ALL, font::ALL, text_rect::ALL];
static IMAGE: Groups = &[image::ALL, position::ALL, extent::ALL, tiling::ALL];
static ELEMENT: Groups = &[
    element::ALL,
    button_look::ALL,
    enclosure_look::ALL,
    enclosure_axis::ALL,
    keyboard::ALL,
    key_shape::ALL,
    label::ALL,
    position::ALL,
    extent::ALL,
    font::ALL,
    caption::ALL,
    text_rect::ALL,
    mouse_rect::ALL,
];

const fn kind(pattern: &'static str, called_by: &'static str, keys: Groups, look: Groups) -> SectionKind {
    SectionKind { pattern, called_by, keys, look }
}

const ON_OLD_PANEL: &str = "a list of a panel in the old format";

#[rustfmt::skip]
pub(crate) static SECTION_KINDS: &[SectionKind] = &[
    kind("Organ", "", &[organ::ALL, voicing::ALL, built_in_panels::ALL], OLD_MAIN_PANEL),
    kind("Enclosure#", "NumberOfEnclosures in [Organ]", &[enclosure::ALL], ENCLOSURE),
    kind("Switch#", "NumberOfSwitches in [Organ]", &[drawstop::ALL, button::ALL], BUTTON),
    kind("Tremulant#", "NumberOfTremulants in [Organ]", &[tremulant::ALL, drawstop::ALL, button::ALL], BUTTON),
    kind("WindchestGroup#", "NumberOfWindchestGroups in [Organ]", &[windchest::ALL, voicing::ALL], &[]),
    kind("Rank#", "NumberOfRanks in [Organ]", OWN_PIPE_KEYS, &[]),
    kind("Manual#", "NumberOfManuals or HasPedals in [Organ]", &[manual::ALL], KEYBOARD),
    kind("Stop#", "a manual's list of stops", &[stop::ALL, drawstop::ALL, button::ALL, rank::ALL, voicing::ALL], BUTTON),
    kind("Coupler#", "a manual's list of couplers", &[coupler::ALL, drawstop::ALL, button::ALL], BUTTON),
    kind("Divisional#", "a manual's list of divisionals", &[divisional::ALL, combination::ALL, button::ALL, pushbutton::ALL], BUTTON),
    kind("ReversiblePiston#", "NumberOfReversiblePistons in [Organ]", &[piston::ALL, button::ALL, pushbutton::ALL], BUTTON),
    kind("DivisionalCoupler#", "NumberOfDivisionalCouplers in [Organ]", &[divisional_coupler::ALL, drawstop::ALL, button::ALL], BUTTON),
    kind("General#", "NumberOfGenerals in [Organ]", &[general::ALL, combination::ALL, button::ALL, pushbutton::ALL], BUTTON),
    kind("Panel#", "NumberOfPanels in [Organ] (for [Panel000], its own NumberOfGUIElements)", &[panel::ALL, metrics::ALL, offsets::ALL, new_panel::ALL, old_panel::ALL, old_lists::ALL], &[]),
    kind("Panel#Image#", "its panel's NumberOfImages", IMAGE, &[]),
    kind("Panel#Element#", "NumberOfGUIElements of a panel in the new format", ELEMENT, &[]),
    kind("Image#", "NumberOfImages in [Organ], in the old panel format,", IMAGE, &[]),
    kind("Label#", "NumberOfLabels in [Organ], in the old panel format,", LABEL, &[]),
    kind("SetterElement#", "NumberOfSetterElements in [Organ], in the old panel format,", ELEMENT, &[]),
    kind("Panel#Label#", "NumberOfLabels of a panel in the old format", LABEL, &[]),
    kind("Panel#SetterElement#", "NumberOfSetterElements of a panel in the old format", ELEMENT, &[]),
    kind("Panel#Manual#", ON_OLD_PANEL, KEYBOARD, &[]),
    kind("Panel#Enclosure#", ON_OLD_PANEL, ENCLOSURE, &[]),
    kind("Panel#Tremulant#", ON_OLD_PANEL, BUTTON, &[]),
    kind("Panel#Switch#", ON_OLD_PANEL, BUTTON, &[]),
    kind("Panel#General#", ON_OLD_PANEL, BUTTON, &[]),
    kind("Panel#ReversiblePiston#", ON_OLD_PANEL, BUTTON, &[]),
    kind("Panel#DivisionalCoupler#", ON_OLD_PANEL, BUTTON, &[]),
    kind("Panel#Stop#", ON_OLD_PANEL, BUTTON, &[]),
    kind("Panel#Coupler#", ON_OLD_PANEL, BUTTON, &[]),
    kind("Panel#Divisional#", ON_OLD_PANEL, BUTTON, &[]),
];

/// A pattern is a name with its numbers taken out, so `Panel001Element012` is `Panel#Element#` with 1 and 12.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub shape: String,
    pub numbers: Vec<usize>,
}

impl Pattern {
    pub fn of(mut name: &str) -> Self {
        let mut pattern = Self { shape: String::new(), numbers: Vec::new() };
        while let Some(start) = name.find(|c: char| c.is_ascii_digit()) {
            let end = start + name[start..].bytes().take_while(u8::is_ascii_digit).count();
            pattern.shape.extend([&name[..start], "#"]);
            pattern.numbers.push(name[start..end].parse().unwrap_or(usize::MAX));
            name = &name[end..];
        }
        pattern.shape.push_str(name);
        pattern
    }

    /// Returns another shape of name, filled with this pattern's numbers.
    pub fn fill(&self, shape: &str) -> String {
        self.numbers
            .iter()
            .fold(shape.to_owned(), |name, number| name.replacen('#', &format!("{number:03}"), 1))
    }

    pub fn section_kind(&self) -> Option<&'static SectionKind> {
        SECTION_KINDS.iter().find(|kind| kind.pattern.eq_ignore_ascii_case(&self.shape))
    }
}
