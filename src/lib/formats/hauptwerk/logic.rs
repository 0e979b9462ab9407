//! This file builds switch logic without loops, as GrandOrgue wants it. Constants are folded and equal gates are
//! shared.

use std::collections::BTreeSet;

use hashbrown::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Signal {
    Off,
    On,
    Gate(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    /// An input is what the player moves.
    Input {
        starts_on: bool,
    },
    Not(usize),
    And(Vec<usize>),
    Or(Vec<usize>),
}

impl Gate {
    pub fn inputs(&self) -> &[usize] {
        match self {
            Self::Input { .. } => &[],
            Self::Not(input) => std::slice::from_ref(input),
            Self::And(inputs) | Self::Or(inputs) => inputs,
        }
    }
}

/// The logic is a list of gates, each of which reads only those before it.
#[derive(Default)]
pub(super) struct Logic {
    pub gates: Vec<Gate>,
    /// These are the names of the inputs.
    pub names: HashMap<usize, String>,
    known: HashMap<Gate, usize>,
}

impl Logic {
    pub fn input(&mut self, name: String, starts_on: bool) -> usize {
        self.names.insert(self.gates.len(), name);
        self.gates.push(Gate::Input { starts_on });
        self.gates.len() - 1
    }

    fn shared(&mut self, gate: Gate) -> usize {
        *self.known.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            self.gates.len() - 1
        })
    }

    /// Adds a switch that shows a gate's state, and that cannot be clicked.
    pub fn lamp(&mut self, gate: usize) -> usize {
        if self.gates[gate].inputs().is_empty() { self.shared(Gate::And(vec![gate])) } else { gate }
    }

    pub fn not(&mut self, signal: Signal) -> Signal {
        match signal {
            Signal::Off => Signal::On,
            Signal::On => Signal::Off,
            Signal::Gate(gate) => Signal::Gate(match self.gates[gate] {
                Gate::Not(input) => input,
                _ => self.shared(Gate::Not(gate)),
            }),
        }
    }

    /// Returns the signal itself if `on` is set, and otherwise its opposite.
    pub fn is(&mut self, signal: Signal, on: bool) -> Signal {
        if on { signal } else { self.not(signal) }
    }

    pub fn and(&mut self, signals: &[Signal]) -> Signal {
        self.join(signals, Signal::On, Gate::And)
    }

    pub fn or(&mut self, signals: &[Signal]) -> Signal {
        self.join(signals, Signal::Off, Gate::Or)
    }

    fn join(&mut self, signals: &[Signal], neutral: Signal, gate: fn(Vec<usize>) -> Gate) -> Signal {
        let mut inputs = Vec::new();
        for &signal in signals {
            match signal {
                Signal::Gate(input) => inputs.push(input),
                constant if constant != neutral => return constant,
                _ => {}
            }
        }
        inputs.sort_unstable();
        inputs.dedup();
        let is_denied =
            |&input: &usize| matches!(self.gates[input], Gate::Not(it) if inputs.binary_search(&it).is_ok());
        match inputs[..] {
            [] => neutral,
            [only] => Signal::Gate(only),
            _ if inputs.iter().any(is_denied) => self.not(neutral),
            _ => Signal::Gate(self.shared(gate(inputs))),
        }
    }

    /// Returns the gates that the given ones depend on, themselves included.
    pub fn behind(&self, gates: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let (mut open, mut found): (Vec<usize>, _) = (gates.into_iter().collect(), BTreeSet::new());
        while let Some(gate) = open.pop() {
            if found.insert(gate) {
                open.extend(self.gates[gate].inputs());
            }
        }
        found
    }

    /// Returns the inputs that the signals depend on.
    pub fn inputs_behind(&self, signals: impl IntoIterator<Item = Signal>) -> Vec<usize> {
        let gates = self.behind(signals.into_iter().filter_map(Signal::gate));
        gates.into_iter().filter(|&gate| self.gates[gate].inputs().is_empty()).collect()
    }
}

impl Signal {
    pub fn gate(self) -> Option<usize> {
        match self {
            Self::Gate(gate) => Some(gate),
            _ => None,
        }
    }
}
