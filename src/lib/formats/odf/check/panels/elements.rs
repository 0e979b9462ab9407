//! This file knows what the `Type` of a panel's element stands for.

use super::Panels;
use crate::formats::odf::diagnostic::Code;
use crate::formats::odf::keys::{Key, Pattern, element};
use crate::formats::odf::model::Organ;
use crate::formats::odf::read::Look;

/// These elements show one of the organ's objects. Each has the key that names the object and is the element's type,
/// whether a manual goes with that, and how it is drawn.
pub(crate) static OBJECT_TYPES: [(&Key, bool, Look); 9] = [
    (&element::STOP, true, Look::Drawstop),
    (&element::COUPLER, true, Look::Drawstop),
    (&element::DIVISIONAL, true, Look::Piston),
    (&element::ENCLOSURE, false, Look::Enclosure),
    (&element::TREMULANT, false, Look::Drawstop),
    (&element::SWITCH, false, Look::Drawstop),
    (&element::GENERAL, false, Look::Piston),
    (&element::DIVISIONAL_COUPLER, false, Look::Drawstop),
    (&element::PISTON, false, Look::Piston),
];

/// These are GrandOrgue's own controls. Each row says how they are drawn (no look means a label), since which release
/// they exist, and what their names are.
const SETTER_TYPES: [(Option<Look>, Option<&str>, &str); 7] = [
    (
        Some(Look::Drawstop),
        None,
        "Prev Next Set M1 M10 M100 P1 P10 P100 Current Home GC L0 L1 L2 L3 L4 L5 L6 L7 L8 L9 Regular Scope \
         Scoped Full Insert Delete Save GeneralPrev GeneralNext CrescendoPrev CrescendoCurrent CrescendoNext \
         CrescendoA CrescendoB CrescendoC CrescendoD CrescendoOverride TemperamentPrev TemperamentNext PitchM1 \
         PitchM10 PitchM100 PitchP1 PitchP10 PitchP100 TransposeDown TransposeUp",
    ),
    (Some(Look::Drawstop), Some("3.11.0"), "RefreshFiles PrevFile NextFile LoadFile SaveFile"),
    (Some(Look::Drawstop), Some("3.17.0"), "SetterN"),
    (Some(Look::Piston), Some("3.15.0"), "PanicButton ExitGO"),
    (Some(Look::Enclosure), None, "Swell"),
    (None, None, "SequencerLabel CrescendoLabel GeneralLabel PitchLabel TemperamentLabel TransposeLabel"),
    (None, Some("3.11.0"), "CurrFileName"),
];

impl Panels<'_, '_, '_> {
    /// Checks one element. The old format's `SetterElement` sections show no objects.
    pub(super) fn element(&mut self, shows_objects: bool) {
        let Some((name, entry)) = self.walk.reader.text_entry(&element::TYPE) else {
            return self.walk.reader.doubt();
        };
        let object = OBJECT_TYPES.iter().find(|(key, ..)| shows_objects && key.name == name);
        if let Some(&(key, has_manual, look)) = object {
            if has_manual {
                let manual = self.walk.reader.int(&element::MANUAL);
                self.walk.select_manual(manual);
            }
            self.walk.reader.int(key);
            self.draw(look);
        } else if shows_objects && name == "Manual" {
            match self.walk.reader.optional(&element::MANUAL) {
                Some(manual) => self.draw(Look::Manual(manual as usize)),
                None => self.walk.reader.doubt(),
            }
        } else if name == "Label" {
            self.label(!shows_objects);
        } else if let Some((look, since)) = setter_look(&self.walk.organ, name) {
            if let Some(release) = since {
                self.walk.reader.newer(entry, format!("Type={name}"), release, Code::RefusedByTarget);
            }
            match look {
                Some(look) => self.draw(look),
                None => self.label(true),
            }
        } else {
            let objects =
                OBJECT_TYPES.iter().map(|(key, ..)| key.name).chain(["Manual"]).filter(|_| shows_objects);
            let setters = SETTER_TYPES.iter().flat_map(|(.., names)| names.split(' '));
            let known: Vec<_> = objects.chain(["Label"]).chain(setters).collect();
            self.walk.reader.bad_word(entry, "a type of element (blanks and letter case count)", &known);
            self.walk.reader.doubt();
        }
    }
}

/// Returns how one of GrandOrgue's own controls is drawn and since which release it exists, or `None` if there is no
/// control of this type.
pub(crate) fn setter_look(organ: &Organ, name: &str) -> Option<(Option<Look>, Option<&'static str>)> {
    if let Some(&(look, since, _)) =
        SETTER_TYPES.iter().find(|(.., names)| names.split(' ').any(|it| it == name))
    {
        return Some((look, since));
    }
    let pattern = Pattern::of(name);
    let is_manual = |manual| organ.manual(manual).is_some() && pattern.fill(&pattern.shape) == name;
    let look = match (pattern.shape.as_str(), &pattern.numbers[..]) {
        ("General#", &[number @ 1..=50]) if name == format!("General{number:02}") => Some(Look::Piston),
        ("Setter#Divisional#", &[manual, 0..=9])
        | ("Setter#DivisionalPrevBank" | "Setter#DivisionalNextBank", &[manual])
            if is_manual(manual) =>
        {
            Some(Look::Piston)
        }
        ("Setter#DivisionalBank", &[manual]) if is_manual(manual) => None,
        _ => return None,
    };
    Some((look, None))
}
