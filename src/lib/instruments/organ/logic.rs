//! Some knobs follow other knobs. This module drives them, and finds how to set the free ones so that chosen stops
//! come on.

use super::layout::{Knob, Layout, knobs_in};

/// A rule says how many of a gate's inputs must be on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    All,
    Any,
    Odd,
}

#[derive(Clone, Debug)]
pub(super) struct Gate {
    pub knob: usize,
    pub rule: Rule,
    pub is_inverted: bool,
    pub inputs: Vec<usize>,
}

impl Gate {
    fn output(&self, drawn: &[bool]) -> bool {
        let count = self.inputs.iter().filter(|&&input| drawn[input]).count();
        let holds = match self.rule {
            Rule::All => count == self.inputs.len(),
            Rule::Any => count > 0,
            Rule::Odd => count % 2 == 1,
        };
        holds != self.is_inverted
    }
}

impl Layout {
    /// Sets every knob that follows others.
    pub fn drive(&self, drawn: &mut [bool]) {
        for gate in &self.gates {
            drawn[gate.knob] = gate.output(drawn);
        }
    }

    /// Returns, for each knob, whether it is or drives a speaking stop, a coupler or a tremulant.
    pub fn musical_knobs(&self) -> Vec<bool> {
        let mut musical: Vec<bool> = (0..self.knobs.len()).map(|knob| self.shapes_music(knob)).collect();
        for gate in self.gates.iter().rev() {
            let is_musical = musical[gate.knob];
            gate.inputs.iter().for_each(|&input| musical[input] |= is_musical);
        }
        musical
    }

    /// Returns all the knobs that are on once the `wanted` ones are drawn.
    ///
    /// Where two exclude each other, the earlier wins. As little else is drawn as the wiring allows, and knobs that
    /// only govern noises stay as they are at the start.
    pub fn state_that_draws(&self, wanted: &[usize]) -> Vec<usize> {
        let idle = self
            .knobs
            .iter()
            .zip(self.musical_knobs())
            .map(|(knob, musical)| knob.drawn_at_start && !musical);
        let mut gates = vec![None; self.knobs.len()];
        self.gates.iter().for_each(|gate| gates[gate.knob] = Some(gate));
        let mut search =
            Search { knobs: &self.knobs, gates, drawn: idle.collect(), fixed: Vec::new(), steps_left: 0 };
        self.drive(&mut search.drawn);
        for &knob in wanted {
            search.attempt(self, knob, true);
        }
        let unwanted = |drawn: &[bool]| {
            let mut knobs = knobs_in(drawn);
            knobs.retain(|knob| self.shapes_music(*knob) && !wanted.contains(knob));
            knobs
        };
        for knob in unwanted(&search.drawn) {
            let mut trial = search.clone();
            trial.attempt(self, knob, false);
            if unwanted(&trial.drawn).len() < unwanted(&search.drawn).len() {
                search = trial;
            }
        }
        knobs_in(&search.drawn)
    }
}

#[derive(Clone)]
struct Search<'a> {
    knobs: &'a [Knob],
    /// This holds the gate of each knob that follows others.
    gates: Vec<Option<&'a Gate>>,
    drawn: Vec<bool>,
    /// Earlier wishes rest on these knobs. Each is listed with its former state.
    fixed: Vec<(usize, bool)>,
    steps_left: usize,
}

impl Search<'_> {
    /// The search gives up after this many steps. Real organs need only a handful for a stop.
    const MAX_STEPS: usize = 1000;

    fn attempt(&mut self, layout: &Layout, knob: usize, on: bool) {
        self.steps_left = Self::MAX_STEPS;
        self.require(knob, on);
        layout.drive(&mut self.drawn);
    }

    /// Tries to turn a knob on or off, and returns whether it could. A failure changes nothing.
    fn require(&mut self, knob: usize, on: bool) -> bool {
        if self.fixed.iter().any(|&(fixed, _)| fixed == knob) {
            return self.drawn[knob] == on;
        }
        let Some(steps_left) = self.steps_left.checked_sub(1) else { return false };
        let mark = self.fixed.len();
        self.steps_left = steps_left;
        self.fixed.push((knob, std::mem::replace(&mut self.drawn[knob], on)));
        let is_met = self.gates[knob].is_none_or(|gate| self.require_inputs(gate, on != gate.is_inverted));
        if !is_met {
            self.fixed.drain(mark..).for_each(|(knob, before)| self.drawn[knob] = before);
        }
        is_met
    }

    fn require_inputs(&mut self, gate: &Gate, holds: bool) -> bool {
        let mut inputs = gate.inputs.clone();
        match (gate.rule, holds) {
            (Rule::All, true) | (Rule::Any, false) => {
                inputs.into_iter().all(|input| self.require(input, holds))
            }
            (Rule::All, false) | (Rule::Any, true) => {
                let is_namesake = |input: usize| self.knobs[input].label == self.knobs[gate.knob].label;
                inputs.sort_by_key(|&input| (self.drawn[input] != holds, !is_namesake(input)));
                inputs.into_iter().any(|input| self.require(input, holds))
            }
            (Rule::Odd, _) => {
                let is_odd = |drawn: &[bool]| gate.output(drawn) != gate.is_inverted;
                for input in inputs {
                    let turn = is_odd(&self.drawn) != holds;
                    self.require(input, self.drawn[input] != turn);
                }
                is_odd(&self.drawn) == holds
            }
        }
    }
}
