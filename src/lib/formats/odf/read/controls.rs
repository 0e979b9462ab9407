//! This file reads the drawstops and buttons of every kind except stops.

use std::collections::HashSet;

use super::{Look, Walk};
use crate::formats::odf::diagnostic::Code;
use crate::formats::odf::keys::{
    Key, Limit, button, coupler, divisional_coupler, drawstop, piston, pushbutton, tremulant,
};
use crate::formats::odf::model::{
    Control, Coupler, CouplerKind, DivisionalCoupler, Drawstop, Feeds, Function, Modulation, Piston,
    Tremulant,
};

impl Walk<'_> {
    /// Reads a list of numbers that count from 1. A repeated one is reported as `on_repeat`.
    pub(super) fn index_list(
        &mut self,
        count: &'static Key,
        member: &'static Key,
        on_repeat: Code,
    ) -> Vec<usize> {
        let count = self.reader.count(count, member);
        self.indices(count, member, on_repeat)
    }

    fn indices(&mut self, count: usize, member: &'static Key, on_repeat: Code) -> Vec<usize> {
        let mut seen = HashSet::new();
        let mut read = |place| {
            let index = self.reader.index(member.at(place))?;
            if !seen.insert(index) {
                let message = format!("[{}] is in this list twice", member.spelled(index + 1));
                self.reader.report_at(member.at(place), on_repeat, message);
            }
            Some(index)
        };
        (1..=count).filter_map(&mut read).collect()
    }

    /// Reads the keys that every button has, and returns its name.
    fn button(&mut self, look: Look, is_read_only: bool) -> String {
        let name = self.reader.text(&button::NAME);
        let is_displayed = self.reader.flag(&button::DISPLAYED);
        self.display_if(is_displayed, look);
        self.reader.check(&[&button::INVERTED]);
        if !is_read_only {
            self.reader.check(&[&button::SHORTCUT]);
        }
        name
    }

    pub(super) fn pushbutton(&mut self) -> String {
        self.reader.check(pushbutton::ALL);
        self.button(Look::Piston, false)
    }

    pub(super) fn drawstop(&mut self) -> Drawstop {
        use Function::{And, Input, Nand, Nor, Not, Or, Xor};
        let function = self.reader.int(&drawstop::FUNCTION);
        let function = function.map(|choice| [Input, And, Or, Not, Nand, Nor, Xor][choice as usize]);
        let is_input = function == Some(Input);
        let name = self.button(Look::Drawstop, !is_input);
        let mut read = Drawstop { name, function: function.unwrap_or_default(), ..Drawstop::default() };
        match function {
            Some(Input) => {
                let is_engaged = self.reader.is_yes(&drawstop::ENGAGED);
                let saved =
                    self.reader.saved.and_then(|it| it.text(&self.reader.scope.name, drawstop::ENGAGED.name));
                read.is_engaged_by_default = saved.map_or(is_engaged, |state| state.starts_with(['Y', 'y']));
                read.after_cancel = self.reader.optional(&drawstop::CANCEL_STATE).map(|state| state == 1);
                self.reader.check(&[&drawstop::CONTROL_KEY]);
            }
            Some(Not) => read.inputs = self.indices(1, &drawstop::SWITCH, Code::ListedTwice),
            Some(_) => {
                read.inputs = self.index_list(&drawstop::SWITCHES, &drawstop::SWITCH, Code::ListedTwice)
            }
            None => self.reader.doubt(),
        }
        let is_stored = is_input || self.organ.stores.hidden_drawstops;
        read.is_stored_in_divisionals = self.reader.flag_or(&drawstop::STORE_IN_DIVISIONAL, is_stored);
        read.is_stored_in_generals = self.reader.flag_or(&drawstop::STORE_IN_GENERAL, is_stored);
        read
    }

    pub(super) fn tremulant(&mut self) -> Tremulant {
        let reader = &mut self.reader;
        let kind = reader.int(&tremulant::TYPE);
        if kind.is_none() {
            reader.doubt();
        }
        let synthesized = (kind == Some(0)).then(|| Modulation {
            period_ms: reader.unsigned(&tremulant::PERIOD),
            start_rate: reader.unsigned(&tremulant::START_RATE),
            stop_rate: reader.unsigned(&tremulant::STOP_RATE),
            depth_percent: reader.unsigned(&tremulant::DEPTH),
        });
        Tremulant { drawstop: self.drawstop(), synthesized }
    }

    pub(super) fn coupler(&mut self) -> Coupler {
        use CouplerKind::{Bass, Melody, Normal, UnisonOff};
        let drawstop = self.drawstop();
        let reader = &mut self.reader;
        let is_unison_off = reader.flag(&coupler::UNISON_OFF);
        let couples = is_unison_off == Some(false);
        let kind = match is_unison_off {
            Some(false) => reader.int(&coupler::TYPE).map(|choice| [Normal, Bass, Melody][choice as usize]),
            Some(true) => Some(UnisonOff),
            None => None,
        };
        if kind.is_none() {
            reader.doubt();
        }
        let destination = reader.int(coupler::DESTINATION.required_if(couples)).unwrap_or(0);
        if couples && reader.limit(Limit::LastManual).is_some_and(|last| destination > last) {
            let message = "this is one of GrandOrgue's coupling manuals, which have no stops";
            reader.report_at(&coupler::DESTINATION, Code::OddReference, message);
        }
        let shift = reader.int(coupler::SHIFT.required_if(couples)).unwrap_or(0);
        let mut feeds = |key: &'static Key| {
            let is_set = reader.is_yes(key.required_if(kind == Some(Normal)));
            if kind.is_some_and(|kind| kind != Normal) && reader.entry(key).is_some() {
                reader.report_at(key, Code::IgnoredKey, "only a normal coupler feeds other couplers");
            }
            is_set && kind == Some(Normal)
        };
        let feeds = Feeds {
            unison: feeds(&coupler::FEEDS_UNISON),
            upward_intermanual: feeds(&coupler::FEEDS_UPWARD_INTERMANUAL),
            downward_intermanual: feeds(&coupler::FEEDS_DOWNWARD_INTERMANUAL),
            upward_intramanual: feeds(&coupler::FEEDS_UPWARD_INTRAMANUAL),
            downward_intramanual: feeds(&coupler::FEEDS_DOWNWARD_INTRAMANUAL),
        };
        let [first_note, key_count] = [&coupler::FIRST_NOTE, &coupler::KEYS].map(|key| {
            if kind == Some(UnisonOff) && reader.entry(key).is_some() {
                reader.report_at(key, Code::IgnoredKey, "a unison-off coupler acts on the whole manual");
            }
            reader.unsigned(key)
        });
        Coupler {
            drawstop,
            kind: kind.unwrap_or_default(),
            destination: destination as usize,
            shift,
            feeds,
            first_note: first_note as u8,
            key_count: key_count as usize,
        }
    }

    pub(super) fn divisional_coupler(&mut self) -> DivisionalCoupler {
        let drawstop = self.drawstop();
        let reader = &mut self.reader;
        let places = 1..=reader.count(&divisional_coupler::MANUALS, &divisional_coupler::MANUAL);
        let manuals =
            places.map(|place| reader.unsigned(divisional_coupler::MANUAL.at(place)) as usize).collect();
        DivisionalCoupler {
            drawstop,
            manuals,
            is_bidirectional: reader.is_yes(&divisional_coupler::BIDIRECTIONAL),
        }
    }

    pub(super) fn piston(&mut self) -> Piston {
        let name = self.pushbutton();
        let target = self.piston_target();
        if target.is_none() {
            self.reader.doubt();
        }
        let drawstop = target.and_then(|target| self.organ.drawstop(target));
        if let Some(driven) = drawstop.filter(|drawstop| drawstop.function != Function::Input) {
            let message = format!("switches drive '{}', so this piston cannot move it", driven.name);
            self.reader.report_at(&piston::OBJECT, Code::ReadOnlyTarget, message);
        }
        Piston { name, target }
    }

    fn piston_target(&mut self) -> Option<Control> {
        const TYPES: [&str; 4] = ["STOP", "COUPLER", "TREMULANT", "SWITCH"];
        let (text, entry) = self.reader.text_entry(&piston::OBJECT_TYPE)?;
        let Some(kind) = TYPES.iter().position(|kind| kind.eq_ignore_ascii_case(text)) else {
            self.reader.bad_word(entry, "a type of object", &TYPES);
            return None;
        };
        let manual = if kind < 2 { self.reader.int(&piston::MANUAL) } else { None };
        self.select_manual(manual);
        let limit = [Limit::ManualStops, Limit::ManualCouplers, Limit::Tremulants, Limit::Switches][kind];
        self.reader.set_limit(Limit::Objects, self.reader.limit(limit));
        let place = self.reader.index(&piston::OBJECT)?;
        Some(match kind {
            0 => Control::Stop { manual: manual? as usize, place },
            1 => Control::Coupler { manual: manual? as usize, place },
            2 => Control::Tremulant(place),
            _ => Control::Switch(place),
        })
    }
}
