//! An id is a section's name, taken apart into its kind and its numbers.

use std::fmt;

use crate::formats::odf::keys::{Key, Pattern, new_panel, old_panel, organ, panel};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id {
    /// The section is a part of this panel.
    pub panel: Option<usize>,
    pub stem: &'static str,
    pub number: usize,
}

/// These kinds of section are numbered without gaps. Each stands with the key that counts them.
static COUNTED: [(&str, &Key); 14] = [
    ("Manual", &organ::MANUALS),
    ("WindchestGroup", &organ::WINDCHESTS),
    ("Enclosure", &organ::ENCLOSURES),
    ("Tremulant", &organ::TREMULANTS),
    ("Switch", &organ::SWITCHES),
    ("Rank", &organ::RANKS),
    ("ReversiblePiston", &organ::PISTONS),
    ("DivisionalCoupler", &organ::DIVISIONAL_COUPLERS),
    ("General", &organ::GENERALS),
    ("Panel", &organ::PANELS),
    ("Element", &new_panel::ELEMENTS),
    ("Image", &panel::IMAGES),
    ("Label", &old_panel::LABELS),
    ("SetterElement", &old_panel::SETTER_ELEMENTS),
];

impl Id {
    pub const ORGAN: Self = Self::new("Organ", 0);

    pub const fn new(stem: &'static str, number: usize) -> Self {
        Self { panel: None, stem, number }
    }

    pub fn parse(name: &str) -> Option<Self> {
        let pattern = Pattern::of(name);
        let stem = pattern.section_kind()?.pattern.trim_end_matches('#').rsplit('#').next()?;
        let id = match pattern.numbers[..] {
            [panel, number] => Self { panel: Some(panel), stem, number },
            [number] => Self::new(stem, number),
            _ => Self::ORGAN,
        };
        id.to_string().eq_ignore_ascii_case(name).then_some(id)
    }

    pub fn with_number(self, number: usize) -> Self {
        Self { number, ..self }
    }

    pub fn is_on_a_manual(self) -> bool {
        self.panel.is_none() && matches!(self.stem, "Stop" | "Coupler" | "Divisional")
    }

    pub fn is_part_of_a_panel(self) -> bool {
        matches!(self.stem, "Element" | "Image" | "Label" | "SetterElement")
    }

    /// Returns the section that this one belongs to by its name.
    pub fn owner(self) -> Self {
        self.panel.map_or(Self::ORGAN, |panel| Self::new("Panel", panel))
    }

    /// Returns the key of the owner that counts sections of this kind.
    pub fn count_key(self) -> Option<&'static Key> {
        let is_counted = self.panel.is_none() || self.is_part_of_a_panel();
        COUNTED.iter().find(|(stem, _)| is_counted && *stem == self.stem).map(|(_, key)| *key)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.panel {
            _ if *self == Self::ORGAN => f.write_str(self.stem),
            Some(panel) => write!(f, "Panel{panel:03}{}{:03}", self.stem, self.number),
            None => write!(f, "{}{:03}", self.stem, self.number),
        }
    }
}
