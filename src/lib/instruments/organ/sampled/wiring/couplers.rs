//! This module wires an organ file's couplers, and those that GrandOrgue gives every organ.

use std::ops::Range;

use super::{COUPLING_MANUALS, Wiring, notes, overlap};
use crate::formats::odf::model::{self, Control, Drawstop};
use crate::instruments::organ::couplers::{Coupler, CouplerKind};
use crate::instruments::organ::layout::{KEYS, KnobKind};

/// Every organ is given these couplers from any manual to any other. Each is listed with the end of its name in
/// recordings.
const ADDED_COUPLERS: [(&str, CouplerKind, isize); 5] = [
    ("16", CouplerKind::Normal, -12),
    ("8", CouplerKind::Normal, 0),
    ("4", CouplerKind::Normal, 12),
    ("B", CouplerKind::Bass, 0),
    ("M", CouplerKind::Melody, 0),
];

impl Wiring<'_> {
    pub(super) fn add_coupler(&mut self, knob: usize, from: usize, coupler: &model::Coupler) {
        let kind = match coupler.kind {
            model::CouplerKind::Normal => CouplerKind::Normal,
            model::CouplerKind::Bass => CouplerKind::Bass,
            model::CouplerKind::Melody => CouplerKind::Melody,
            model::CouplerKind::UnisonOff => CouplerKind::UnisonOff,
        };
        let to = coupler.destination.saturating_sub(self.manual_number(0));
        let first = self.organ.manuals[from].first_logical_note().max(coupler.first_note.into());
        let mut wired = self.coupler(
            knob,
            kind,
            [from, to],
            coupler.shift as isize,
            notes(first as isize, coupler.key_count),
        );
        if kind == CouplerKind::Normal {
            let it = coupler.feeds;
            wired.feeds = [
                it.unison,
                it.upward_intermanual,
                it.downward_intermanual,
                it.upward_intramanual,
                it.downward_intramanual,
            ];
        }
        let is_floating = self.organ.manual(coupler.destination).is_some_and(|it| it.accessible_keys == 0);
        if is_floating && wired.is_unison() && coupler.drawstop.is_fixture() {
            // Without a knob, the division counts as the keyboard's own.
            wired.knob = None;
        }
        self.layout.couplers.push(wired);
    }

    fn coupler(
        &self,
        knob: usize,
        kind: CouplerKind,
        [from, to]: [usize; 2],
        shift: isize,
        taken: Range<isize>,
    ) -> Coupler {
        let targets = self.logical_keys(to);
        let keys =
            overlap(overlap(taken, self.logical_keys(from)), targets.start - shift..targets.end - shift);
        let keys = if keys.is_empty() { 0..0 } else { keys.start as usize..keys.end as usize };
        Coupler { kind, shift, keys, ..Coupler::unison(Some(knob), from, to) }
    }

    pub(super) fn add_standard_couplers(&mut self) {
        let manuals = &self.organ.manuals;
        for from in 0..manuals.len() + COUPLING_MANUALS {
            let manual = self.manual_number(from);
            let added = (0..manuals.len()).flat_map(|to| ADDED_COUPLERS.map(|coupler| (to, coupler)));
            for (place, (to, (suffix, kind, shift))) in
                (manuals.get(from).map_or(0, |own| own.couplers.len())..).zip(added)
            {
                let name = format!("S{manual}M{}C{suffix}", self.manual_number(to));
                let knob = self.add_knob(
                    name,
                    Control::Coupler { manual, place },
                    &Drawstop::default(),
                    KnobKind::Hidden,
                );
                let kind = if from == to && suffix == "8" { CouplerKind::UnisonOff } else { kind };
                let coupler = self.coupler(knob, kind, [from, to], shift, notes(0, KEYS));
                self.layout.couplers.push(coupler);
            }
        }
    }
}
