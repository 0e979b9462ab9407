//! This file reads the manuals and their stops.

use super::{Count, Look, Walk};
use crate::formats::odf::diagnostic::{Code, Diagnostic};
use crate::formats::odf::keys::{Key, Limit, manual, stop};
use crate::formats::odf::model::{Manual, Stop, StopRank};

/// These limits hold while keys point into one manual.
const MANUAL_LIMITS: [Limit; 6] = [
    Limit::ManualStops,
    Limit::ManualCouplers,
    Limit::ManualDivisionals,
    Limit::ManualTremulants,
    Limit::ManualSwitches,
    Limit::AccessibleKeys,
];

/// This is what is known for certain of a manual, in a file that may have errors.
pub(crate) struct ManualFacts {
    limits: [Option<i32>; 6],
    pub first_note: Option<i32>,
    pub(super) divisionals: Vec<Listed>,
}

/// This is the name of a section and the entry that lists it, unless that entry is faulty.
pub(super) type Listed = Option<(String, usize)>;

impl Walk<'_> {
    /// Makes the ranges that depend on a manual those of this one.
    pub fn select_manual(&mut self, number: Option<i32>) {
        let facts = number.and_then(|number| self.facts(number));
        let is_coupling =
            number.zip(self.reader.limit(Limit::LastManual)).is_some_and(|(it, last)| it > last);
        // A coupling manual lists nothing.
        let coupling = [Some(0), Some(0), Some(0), Some(0), Some(0), None];
        let limits = facts.map_or(if is_coupling { coupling } else { [None; 6] }, |facts| facts.limits);
        MANUAL_LIMITS.into_iter().zip(limits).for_each(|(limit, value)| self.reader.set_limit(limit, value));
    }

    pub fn facts(&self, manual: i32) -> Option<&ManualFacts> {
        self.manual_facts.get(self.organ.manual_index(usize::try_from(manual).ok()?)?)
    }

    pub(super) fn read_manuals(&mut self, has_pedals: Option<bool>, count: Count) {
        let document = self.reader.document;
        if has_pedals.unwrap_or_else(|| document.section("Manual000").is_some()) {
            let asked_by = document.section("Organ").and_then(|organ| document.find(organ, "HasPedals"));
            self.reader.enter("Manual000".into(), asked_by);
            self.manual(0);
        }
        self.each("Manual", count, Self::manual);
        for (limit, list) in [(Limit::AllStops, 0), (Limit::AllCouplers, 1)] {
            self.reader.set_limit(limit, self.manual_facts.iter().map(|facts| facts.limits[list]).sum());
        }
    }

    fn manual(&mut self, number: usize) {
        let is_displayed = self.reader.flag(&manual::DISPLAYED);
        self.display_if(is_displayed, Look::Manual(number));
        let reader = &mut self.reader;
        let logical_keys = reader.unsigned(&manual::LOGICAL_KEYS) as usize;
        let first_key = reader.index(&manual::FIRST_KEY);
        let first_note = reader.int(&manual::FIRST_NOTE);
        let mapped = |note: u8| reader.int(manual::MIDI_KEY.at(note.into())).map_or(note, |to| to as u8);
        let mut read = Manual {
            note_map: (0..128).map(mapped).collect(),
            number,
            name: reader.text(&manual::NAME),
            midi_input: reader.optional(&manual::MIDI_INPUT).map(|input| input as u8),
            logical_keys,
            first_accessible_key: first_key.unwrap_or(0),
            first_accessible_note: first_note.unwrap_or(0) as u8,
            accessible_keys: reader.unsigned(&manual::ACCESSIBLE_KEYS) as usize,
            tremulants: self.index_list(&manual::TREMULANTS, &manual::TREMULANT, Code::ListedTwice),
            switches: self.index_list(&manual::SWITCHES, &manual::SWITCH, Code::ListedTwice),
            ..Manual::default()
        };
        let stops = self.section_list(&manual::STOPS, &manual::STOP);
        let couplers = self.section_list(&manual::COUPLERS, &manual::COUPLER);
        let divisionals = self.section_list(&manual::DIVISIONALS, &manual::DIVISIONAL);
        let limits = MANUAL_LIMITS.map(|limit| self.reader.limit(limit));
        self.manual_facts.push(ManualFacts { limits, first_note, divisionals });

        let base_note = first_note.and(first_key).map(|_| read.first_logical_note());
        for listed in stops {
            self.enter_listed(listed);
            read.stops.push(self.stop(base_note));
        }
        for listed in couplers {
            self.enter_listed(listed);
            read.couplers.push(self.coupler());
        }
        self.organ.manuals.push(read);
    }

    pub(super) fn enter_listed(&mut self, listed: Listed) {
        match listed {
            Some((name, entry)) => _ = self.reader.enter(name, Some(entry)),
            None => self.reader.enter_void(),
        }
    }

    fn section_list(&mut self, count: &'static Key, member: &'static Key) -> Vec<Listed> {
        let places = 1..=self.reader.count(count, member);
        let read = |place| {
            let name = member.spelled(self.reader.int(member.at(place))? as usize);
            let document = self.reader.document;
            let entry = self.reader.entry(member.at(place))?;
            let first = *self.listed.entry(name.clone()).or_insert(entry);
            if first != entry {
                let finding = Diagnostic::new(Code::ListedTwice, format!("[{name}] is listed a second time"))
                    .help(format!("line {} lists it already", document.entries[first].line));
                self.reader.findings.add(finding.at_value(document, entry));
                return None;
            }
            Some((name, entry))
        };
        places.map(read).collect()
    }

    fn stop(&mut self, base_note: Option<i32>) -> Stop {
        let drawstop = self.drawstop();
        let first_key = self.reader.index(&stop::FIRST_KEY);
        let accessible_pipes = self.reader.unsigned(&stop::ACCESSIBLE_PIPES) as usize;
        let ranks = match self.reader.int(&stop::RANKS) {
            Some(0) => self.own_rank(base_note.zip(first_key), accessible_pipes).into_iter().collect(),
            Some(count) => (1..=count as usize).filter_map(|place| self.stop_rank(place)).collect(),
            None => {
                self.reader.doubt();
                Vec::new()
            }
        };
        Stop { drawstop, first_key: first_key.unwrap_or(0), accessible_pipes, ranks }
    }

    fn own_rank(
        &mut self,
        base_note_and_first_key: Option<(i32, usize)>,
        accessible: usize,
    ) -> Option<StopRank> {
        let first_pipe = self.reader.index(&stop::FIRST_PIPE);
        let first_note = base_note_and_first_key.zip(first_pipe);
        self.rank(Some(first_note.map_or(0, |((note, key), pipe)| note + key as i32 - pipe as i32)));
        let rank = self.organ.ranks.len() - 1;
        let first_pipe = first_pipe?;
        let pipes = self.pipe_counts[rank]? as usize;
        let pipe_count = pipes.saturating_sub(first_pipe).min(accessible);
        if pipe_count < accessible && pipes > 1 {
            let message = format!("only {pipe_count} of these {accessible} keys have a pipe");
            self.reader.report_at(&stop::ACCESSIBLE_PIPES, Code::SilentKeys, message);
        }
        Some(StopRank { rank, first_pipe, pipe_count, first_position: 0 })
    }

    fn stop_rank(&mut self, place: usize) -> Option<StopRank> {
        let reader = &mut self.reader;
        let rank = reader.index(stop::RANK.at(place));
        reader.set_limit(Limit::RankPipes, rank.and_then(|rank| *self.pipe_counts.get(rank)?));
        let first_pipe = reader.index(stop::RANK_FIRST_PIPE.at(place)).unwrap_or(0);
        let pipe_count = reader.unsigned(stop::RANK_PIPES.at(place)) as usize;
        let first_position = reader.index(stop::RANK_FIRST_KEY.at(place)).unwrap_or(0);
        Some(StopRank { rank: rank?, first_pipe, pipe_count, first_position })
    }
}
