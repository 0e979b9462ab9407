//! This file writes the manuals with their stops and couplers, and the pistons.

use super::{Writer, pipes};
use crate::formats::hauptwerk::organ::{
    Combination, Coupler, CouplerKind, Manual, Pipework, RankUse, Stop, overlap, span,
};

const CHAINS: [&str; 5] = ["UnisonInter", "UpwardInter", "DownwardInter", "UpwardIntra", "DownwardIntra"];

/// This counts the section numbers that earlier manuals have taken.
#[derive(Default)]
struct Taken {
    stops: usize,
    couplers: usize,
    divisionals: usize,
}

fn take(taken: &mut usize, count: usize) -> std::ops::Range<usize> {
    *taken += count;
    *taken + 1 - count..*taken + 1
}

impl Writer<'_> {
    pub(super) fn manuals(&mut self) {
        let mut taken = Taken::default();
        for (index, manual) in self.organ.manuals.iter().enumerate() {
            let stops = take(&mut taken.stops, manual.stops.len());
            let couplers = take(&mut taken.couplers, manual.couplers.len());
            let divisionals = take(&mut taken.divisionals, manual.divisionals.len());
            self.manual(self.manual_number(index), manual);
            self.out.list("NumberOfStops", "Stop", stops.clone());
            self.out.list("NumberOfCouplers", "Coupler", couplers.clone());
            self.out.list("NumberOfDivisionals", "Divisional", divisionals.clone());
            stops.zip(&manual.stops).for_each(|(number, stop)| self.stop(number, stop, manual));
            couplers.zip(&manual.couplers).for_each(|(number, it)| self.coupler(number, it, manual));
            for (number, divisional) in divisionals.zip(&manual.divisionals) {
                let place = |input| manual.switches.iter().position(|&it| it == input).unwrap_or(0) + 1;
                self.out.section(format_args!("Divisional{number:03}"));
                self.combination(divisional, "Switch", place);
            }
        }
    }

    fn manual(&mut self, number: usize, manual: &Manual) {
        let out = &mut self.out;
        let first = if manual.accessible.is_empty() { manual.logical.start } else { manual.accessible.start };
        out.heading(&manual.name).section(format_args!("Manual{number:03}")).entry("Name", &manual.name);
        out.unless("MIDIInputNumber", manual.midi_input.unwrap_or(0), 0);
        out.entry("NumberOfLogicalKeys", manual.logical.len());
        out.entry("NumberOfAccessibleKeys", manual.accessible.len());
        out.entry("FirstAccessibleKeyLogicalKeyNumber", first - manual.logical.start + 1);
        out.entry("FirstAccessibleKeyMIDINoteNumber", first);
        for (key, note) in &manual.key_map {
            out.entry(format_args!("MIDIKey{key:03}"), note);
        }
        out.list("NumberOfSwitches", "Switch", manual.switches.iter().map(|gate| self.switches[gate]));
        out.list("NumberOfTremulants", "Tremulant", manual.tremulants.iter().map(|index| index + 1));
    }

    fn stop(&mut self, number: usize, stop: &Stop, manual: &Manual) {
        self.out.section(format_args!("Stop{number:03}")).entry("Name", &stop.name);
        self.follow(stop.signal);
        let keys = match &stop.pipes {
            Pipework::Ranks(uses) => span(uses.iter().flat_map(|it| [it.keys.start, it.keys.end - 1])),
            Pipework::Noise(rank) if rank.pipes.len() == 1 => manual.logical.start..manual.logical.start + 1,
            Pipework::Noise(rank) => overlap(&rank.notes(), &manual.logical),
        };
        self.out.entry("FirstAccessiblePipeLogicalKeyNumber", keys.start - manual.logical.start + 1);
        self.out.entry("NumberOfAccessiblePipes", keys.len());
        match &stop.pipes {
            Pipework::Ranks(uses) => self.rank_uses(uses, keys.start),
            Pipework::Noise(rank) => {
                self.out.entry("FirstAccessiblePipeLogicalPipeNumber", 1);
                pipes::pipes(&mut self.out, rank);
            }
        }
    }

    fn rank_uses(&mut self, uses: &[RankUse], first_key: i32) {
        self.out.entry("NumberOfRanks", uses.len());
        for (place, it) in (1..).zip(uses) {
            let first_pipe = it.keys.start + it.shift - self.organ.ranks[it.rank].first_note;
            self.out.within(format_args!("Rank{place:03}")).entry("", it.rank + 1);
            self.out.unless("FirstAccessibleKeyNumber", it.keys.start - first_key + 1, 1);
            self.out.unless("FirstPipeNumber", first_pipe + 1, 1).entry("PipeCount", it.keys.len());
        }
    }

    fn coupler(&mut self, number: usize, coupler: &Coupler, manual: &Manual) {
        self.out.section(format_args!("Coupler{number:03}")).entry("Name", &coupler.name);
        self.follow(coupler.signal);
        let destination = self.manual_number(coupler.manual);
        let out = self.out.flag("UnisonOff", coupler.kind == CouplerKind::UnisonOff);
        match coupler.kind {
            CouplerKind::UnisonOff => return,
            CouplerKind::Bass => _ = out.entry("CouplerType", "Bass"),
            CouplerKind::Melody => _ = out.entry("CouplerType", "Melody"),
            // Each chain of couplers has become a coupler of its own.
            CouplerKind::Normal => CHAINS.iter().for_each(|chain| {
                out.flag(format_args!("CoupleToSubsequent{chain}manualCouplers"), false);
            }),
        }
        out.entry("DestinationManual", destination).entry("DestinationKeyshift", coupler.shift);
        if coupler.keys != manual.accessible {
            out.entry("FirstMIDINoteNumber", coupler.keys.start).entry("NumberOfKeys", coupler.keys.len());
        }
    }

    pub(super) fn pistons(&mut self) {
        let organ = self.organ;
        let switches = self.switches.clone();
        if !organ.generals.is_empty() || !organ.reversibles.is_empty() {
            self.out.heading("Pistons");
        }
        for (number, general) in (1..).zip(&organ.generals) {
            self.out.section(format_args!("General{number:03}"));
            self.combination(general, "SwitchNumber", |input| switches[&input]);
            self.out.entry("NumberOfDivisionalCouplers", 0);
        }
        for (number, (name, input)) in (1..).zip(&organ.reversibles) {
            self.out.section(format_args!("ReversiblePiston{number:03}")).entry("Name", name);
            self.out.entry("ObjectType", "SWITCH").entry("ObjectNumber", switches[input]);
        }
    }

    fn combination(&mut self, combination: &Combination, stem: &str, number: impl Fn(usize) -> usize) {
        self.out.entry("Name", &combination.name);
        if combination.is_protected {
            self.out.flag("Protected", true);
        }
        self.out.entry("NumberOfStops", 0).entry("NumberOfCouplers", 0).entry("NumberOfTremulants", 0);
        let signed = |&(input, on): &(usize, bool)| number(input) as isize * if on { 1 } else { -1 };
        self.out.list("NumberOfSwitches", stem, combination.settings.iter().map(signed));
    }
}
