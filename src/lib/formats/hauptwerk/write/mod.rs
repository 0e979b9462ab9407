//! This module writes a converted organ as an organ file. Keys that have their default value are left out.

mod console;
mod panels;
mod pipes;

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::logic::{Gate, Signal};
use super::organ::{Action, Element, Organ};
use crate::error::ParseError;
use crate::formats::odf::Document;
use crate::formats::odf::document::{Builder, TextEncoding};
use crate::formats::odf::keys::{Key, organ as keys};

/// Sections are numbered with three digits, so there can be this many of a kind.
const MAX_SECTIONS: usize = 999;
const MAX_MANUALS: usize = 16;
/// Every tremulant gets this depth. The true one is in Hauptwerk's waveform files, pipe by pipe.
const TREMULANT_DEPTH_PERCENT: i32 = 15;

struct Writer<'a> {
    organ: &'a Organ,
    out: Builder,
    /// These gates are needed, and each has this section number.
    switches: BTreeMap<usize, usize>,
    /// This counts, for each gate, how many others read it.
    readers: Vec<usize>,
}

pub(super) fn document(organ: &Organ) -> Result<Document, ParseError> {
    let mut readers = vec![0; organ.logic.gates.len()];
    organ.logic.gates.iter().flat_map(Gate::inputs).for_each(|&input| readers[input] += 1);
    let mut writer = Writer { organ, out: Builder::default(), switches: needed_gates(organ), readers };
    writer.check_limits()?;
    writer.header();
    writer.manuals();
    writer.switches();
    writer.pistons();
    writer.wind();
    writer.out.heading("Ranks");
    let ranks = organ.ranks.par_iter().enumerate().map(|(index, rank)| pipes::rank_section(index + 1, rank));
    for rank in ranks.collect::<Vec<_>>() {
        writer.out.append(rank);
    }
    writer.panels();
    writer.out.finish(TextEncoding::Utf8)
}

fn needed_gates(organ: &Organ) -> BTreeMap<usize, usize> {
    let manuals = || organ.manuals.iter();
    let signals = (manuals().flat_map(|manual| &manual.stops).map(|stop| stop.signal))
        .chain(manuals().flat_map(|manual| &manual.couplers).map(|coupler| coupler.signal))
        .chain(organ.tremulants.iter().map(|tremulant| tremulant.signal));
    // A stop is a gate itself, so the last gate before it needs no switch.
    let read = signals.filter_map(Signal::gate).flat_map(|gate| match organ.logic.gates[gate].inputs() {
        [] => vec![gate],
        inputs => inputs.to_vec(),
    });
    let shown =
        organ.panels.iter().flat_map(|panel| &panel.elements).filter_map(|(element, _)| match element {
            Element::Button { action: Action::Switch(gate), .. } => Some(*gate),
            _ => None,
        });
    let stored = organ.generals.iter().flat_map(|general| &general.settings).map(|setting| setting.0);
    let listed = manuals().flat_map(|manual| &manual.switches).copied();
    let turned = organ.reversibles.iter().map(|piston| piston.1);
    let needed = organ.logic.behind(read.chain(shown).chain(stored).chain(listed).chain(turned));
    needed.into_iter().zip(1..).collect()
}

/// Rounds to at most three decimals, so that no needless digits are written.
fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}

impl Writer<'_> {
    fn last_manual(&self) -> usize {
        self.manual_number(self.organ.manuals.len() - 1)
    }

    fn manual_number(&self, index: usize) -> usize {
        index + usize::from(!self.organ.has_pedals)
    }

    fn check_limits(&self) -> Result<(), ParseError> {
        let organ = self.organ;
        let manuals = || organ.manuals.iter();
        let counts = [
            (self.last_manual(), MAX_MANUALS, "manuals"),
            (self.switches.len(), MAX_SECTIONS, "switches"),
            (manuals().map(|manual| manual.stops.len()).sum(), MAX_SECTIONS, "stops and noises"),
            (manuals().map(|manual| manual.couplers.len()).sum(), MAX_SECTIONS, "couplers"),
            (organ.ranks.len(), MAX_SECTIONS, "ranks"),
            (organ.chests.len(), MAX_SECTIONS, "windchests"),
            (organ.enclosures.len(), MAX_SECTIONS, "enclosures"),
            (organ.tremulants.len(), MAX_SECTIONS, "tremulants"),
        ];
        match counts.into_iter().find(|(count, most, _)| count > most) {
            Some((count, most, what)) => {
                Err(ParseError::whole(format!("needs {count} {what}, and GrandOrgue allows {most}")))
            }
            None => Ok(()),
        }
    }

    fn header(&mut self) {
        let organ = self.organ;
        let last_manual = self.last_manual();
        let out = &mut self.out;
        out.comment("For GrandOrgue 3.14 or later. Paths start at the folder of this file.");
        out.section("Organ").entry(keys::CHURCH_NAME.name, &organ.name);
        for (key, text) in &organ.details {
            if !text.is_empty() || *key == keys::CHURCH_ADDRESS.name {
                out.entry(key, text);
            }
        }
        out.unless("Gain", rounded(organ.gain_db), 0.0).unless(
            "PitchTuning",
            rounded(organ.tuning_cents),
            0.0,
        );
        out.flag(keys::HAS_PEDALS.name, organ.has_pedals);
        let counts: [(&Key, usize); 10] = [
            (&keys::MANUALS, last_manual),
            (&keys::SWITCHES, self.switches.len()),
            (&keys::RANKS, organ.ranks.len()),
            (&keys::WINDCHESTS, organ.chests.len()),
            (&keys::ENCLOSURES, organ.enclosures.len()),
            (&keys::TREMULANTS, organ.tremulants.len()),
            (&keys::GENERALS, organ.generals.len()),
            (&keys::PISTONS, organ.reversibles.len()),
            (&keys::DIVISIONAL_COUPLERS, 0),
            (&keys::PANELS, organ.panels.len() - 1),
        ];
        for (key, count) in counts {
            out.entry(key.name, count);
        }
        for key in [
            &keys::STORE_INTERMANUAL,
            &keys::STORE_INTRAMANUAL,
            &keys::STORE_TREMULANTS,
            &keys::STORE_DIVISIONAL_COUPLERS,
        ] {
            out.flag(key.name, true);
        }
        out.flag(keys::STORE_HIDDEN.name, false);
    }

    fn switches(&mut self) {
        let logic = &self.organ.logic;
        self.out.heading("Switches: the buttons, and the logic between them and the stops");
        for (gate, number) in self.switches.clone() {
            let name = self.gate_name(gate);
            self.out.section(format_args!("Switch{number:03}")).entry("Name", name);
            if let Gate::Input { starts_on } = logic.gates[gate] {
                let after_cancel = if self.organ.registers.contains(&gate) { 0 } else { -1 };
                self.out.flag("DefaultToEngaged", starts_on).unless("GCState", after_cancel, 0);
                self.out.flag("StoreInGeneral", true).flag("StoreInDivisional", true);
            } else {
                self.follow(Signal::Gate(gate));
            }
        }
    }

    /// Returns the name of a gate's switch. An input has a name of its own, and any other gate says what it computes.
    fn gate_name(&self, gate: usize) -> String {
        const MAX_NAMED: usize = 3;
        let logic = &self.organ.logic;
        let name = |input: &usize| {
            logic.names.get(input).cloned().unwrap_or_else(|| format!("switch {}", self.switches[input]))
        };
        let joined = |inputs: &[usize], word: &str| {
            let more = (inputs.len() > MAX_NAMED).then(|| "others".to_owned());
            inputs.iter().take(MAX_NAMED).map(name).chain(more).collect::<Vec<_>>().join(word)
        };
        match &logic.gates[gate] {
            Gate::Input { .. } => name(&gate),
            Gate::Not(input) => format!("not {}", name(input)),
            Gate::And(inputs) => joined(inputs, " and "),
            Gate::Or(inputs) => joined(inputs, " or "),
        }
    }

    /// Writes the keys that make the present section follow a signal.
    fn follow(&mut self, signal: Signal) {
        let Signal::Gate(gate) = signal else {
            // With nothing to work it, a stop that is off stays free for combinations and MIDI.
            let is_fixed = signal == Signal::On;
            self.out.flag("DefaultToEngaged", is_fixed).unless("GCState", -i32::from(is_fixed), 0);
            self.out.flag("StoreInGeneral", !is_fixed).flag("StoreInDivisional", !is_fixed);
            return;
        };
        let (function, inputs) = match &self.organ.logic.gates[gate] {
            Gate::Input { .. } => ("And", std::slice::from_ref(&gate)),
            Gate::And(inputs) => ("And", &inputs[..]),
            Gate::Or(inputs) => ("Or", &inputs[..]),
            Gate::Not(input) => {
                self.out.entry("Function", "Not").entry("Switch001", self.switches[input]);
                return;
            }
        };
        // To draw a stop that has two ways, a player takes the first: its own knob, and not a tutti.
        let mut inputs = inputs.to_vec();
        inputs.sort_by_key(|&input| self.readers[input]);
        let numbers = inputs.iter().map(|input| self.switches[input]);
        self.out.entry("Function", function).list("SwitchCount", "Switch", numbers);
    }

    fn wind(&mut self) {
        let organ = self.organ;
        self.out.heading("Windchests, enclosures and tremulants");
        for (number, chest) in (1..).zip(&organ.chests) {
            self.out.section(format_args!("WindchestGroup{number:03}")).entry("Name", &chest.name);
            self.out.list("NumberOfEnclosures", "Enclosure", chest.enclosures.iter().map(|index| index + 1));
            self.out.list("NumberOfTremulants", "Tremulant", chest.tremulants.iter().map(|index| index + 1));
        }
        for (number, enclosure) in (1..).zip(&organ.enclosures) {
            self.out.section(format_args!("Enclosure{number:03}")).entry("Name", &enclosure.name);
            self.out.entry("AmpMinimumLevel", enclosure.closed_percent);
            self.out.entry("MIDIInputNumber", enclosure.midi_input);
        }
        for (number, tremulant) in (1..).zip(&organ.tremulants) {
            self.out.section(format_args!("Tremulant{number:03}")).entry("Name", &tremulant.name);
            match &tremulant.modulation {
                None => self.out.entry("TremulantType", "Wave"),
                Some(it) => {
                    (self.out.entry("Period", it.period_ms).entry("AmpModDepth", TREMULANT_DEPTH_PERCENT))
                        .entry("StartRate", it.start_rate)
                        .entry("StopRate", it.stop_rate)
                }
            };
            self.follow(tremulant.signal);
        }
    }
}
