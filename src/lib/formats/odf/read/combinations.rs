//! This file reads generals and divisionals.

use std::collections::HashSet;

use super::Walk;
use crate::formats::odf::diagnostic::Code;
use crate::formats::odf::keys::{Ask, Key, Limit, combination, divisional, general};
use crate::formats::odf::model::{Combination, Control};

#[derive(Default)]
struct Settings {
    list: Vec<(Control, bool)>,
    seen: HashSet<Control>,
}

/// This says what the numbers of a list in a combination count.
#[derive(Clone, Copy)]
enum Among {
    Stops,
    Couplers,
    Tremulants,
    Switches,
    DivisionalCouplers,
}

impl Walk<'_> {
    pub(super) fn general(&mut self) -> Combination {
        Combination { name: self.pushbutton(), settings: self.general_settings() }
    }

    pub fn general_settings(&mut self) -> Vec<(Control, bool)> {
        self.reader.check(combination::ALL);
        let stores_couplers = self.organ.stores.divisional_couplers_in_generals;
        let lists: [(Ask, Option<&Key>, &Key, _); 5] = [
            (general::STOPS.at(0), Some(&general::STOP_MANUAL), &general::STOP, Among::Stops),
            (general::COUPLERS.at(0), Some(&general::COUPLER_MANUAL), &general::COUPLER, Among::Couplers),
            (general::TREMULANTS.at(0), None, &general::TREMULANT, Among::Tremulants),
            (general::SWITCHES.at(0), Some(&general::SWITCH_MANUAL), &general::SWITCH, Among::Switches),
            (
                general::DIVISIONAL_COUPLERS.required_if(stores_couplers),
                None,
                &general::DIVISIONAL_COUPLER,
                Among::DivisionalCouplers,
            ),
        ];
        let mut settings = Settings::default();
        for (count, manual_key, member, among) in lists {
            for place in 1..=self.reader.count(count, member) {
                let manual = manual_key.map_or(Some(-1), |key| self.reader.int(key.at(place)));
                self.select_manual(manual);
                self.setting(member.at(place), among, manual, &mut settings);
            }
        }
        settings.list
    }

    pub(super) fn read_divisionals(&mut self) {
        for index in 0..self.organ.manuals.len() {
            let number = self.organ.manuals[index].number as i32;
            for listed in std::mem::take(&mut self.manual_facts[index].divisionals) {
                self.enter_listed(listed);
                let read =
                    Combination { name: self.pushbutton(), settings: self.divisional_settings(number) };
                self.organ.manuals[index].divisionals.push(read);
            }
        }
    }

    pub fn divisional_settings(&mut self, manual: i32) -> Vec<(Control, bool)> {
        self.reader.check(combination::ALL);
        self.select_manual(Some(manual));
        let stores = self.organ.stores;
        let stores_couplers =
            stores.intermanual_couplers_in_divisionals || stores.intramanual_couplers_in_divisionals;
        let mut settings = Settings::default();
        for (count, member, among) in [
            (divisional::STOPS.at(0), &divisional::STOP, Among::Stops),
            (divisional::COUPLERS.required_if(stores_couplers), &divisional::COUPLER, Among::Couplers),
            (
                divisional::TREMULANTS.required_if(stores.tremulants_in_divisionals),
                &divisional::TREMULANT,
                Among::Tremulants,
            ),
            (divisional::SWITCHES.at(0), &divisional::SWITCH, Among::Switches),
        ] {
            for place in 1..=self.reader.count(count, member) {
                self.setting(member.at(place), among, Some(manual), &mut settings);
            }
        }
        settings.list
    }

    /// Reads one entry of a combination. `manual` is -1 where numbers count through the organ, and `None` if it is
    /// faulty.
    fn setting(
        &mut self,
        ask: Ask,
        among: Among,
        manual: Option<i32>,
        settings: &mut Settings,
    ) -> Option<()> {
        let value = self.reader.int(ask)?;
        let manual = usize::try_from(manual?).ok();
        if manual.is_some_and(|manual| self.organ.manual(manual).is_some()) {
            // In a list whose count is faulty, no place is known to be empty.
            self.reader.limit(match among {
                Among::Couplers => Limit::ManualCouplers,
                Among::Tremulants => Limit::ManualTremulants,
                Among::Switches => Limit::ManualSwitches,
                _ => Limit::ManualStops,
            })?;
        }
        let place = (value.unsigned_abs() as usize).checked_sub(1);
        let control = place.and_then(|place| self.control(among, manual, place));
        match control.filter(|&control| self.organ.drawstop(control).is_some()) {
            Some(control) if settings.seen.insert(control) => settings.list.push((control, value > 0)),
            Some(_) => {
                self.reader.report_at(ask, Code::SkippedEntry, "this control is in the combination already")
            }
            None => {
                let code = if self.reader.targets_old && value != 0 {
                    Code::RefusedByTarget
                } else {
                    Code::SkippedEntry
                };
                self.reader.report_at(ask, code, format!("there is no control at place {}", value.abs()));
            }
        }
        Some(())
    }

    fn control(&self, among: Among, manual: Option<usize>, place: usize) -> Option<Control> {
        Some(match (among, manual) {
            (Among::Stops, _) => Control::Stop { manual: manual?, place },
            (Among::Couplers, _) => Control::Coupler { manual: manual?, place },
            (Among::Tremulants, Some(manual)) => {
                Control::Tremulant(*self.organ.manual(manual)?.tremulants.get(place)?)
            }
            (Among::Switches, Some(manual)) => {
                Control::Switch(*self.organ.manual(manual)?.switches.get(place)?)
            }
            (Among::Tremulants, None) => Control::Tremulant(place),
            (Among::Switches, None) => Control::Switch(place),
            (Among::DivisionalCouplers, _) => Control::DivisionalCoupler(place),
        })
    }
}
