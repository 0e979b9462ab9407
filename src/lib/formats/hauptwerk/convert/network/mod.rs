//! Hauptwerk's switches pass on events. This module turns them into logic that has a steady state.
//!
//! Switches that follow each other both ways are one node: that is how a stop appears on three pages. A node is on if
//! its button is, or if any link from outside holds.

mod components;
mod walks;

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::named;
use crate::formats::hauptwerk::definition::schema::{Link, Switch, Tables};
use crate::formats::hauptwerk::definition::{Id, Index};
use crate::formats::hauptwerk::logic::{Logic, Signal};
pub(super) use walks::Condition;

/// Switches with these codes are couplers, tremulants and stops.
const REGISTER_CODES: std::ops::Range<i32> = 1000..2700;
/// All walks along links and key actions may take this many steps together. A large real set needs a twentieth of it.
const MAX_STEPS: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LinkKind {
    Follows,
    Opposes,
    /// The link acts once, when its source goes on (`true`) or off (`false`).
    Pulses(bool),
    Toggles,
    Other,
}

impl LinkKind {
    pub fn of(link: &Link) -> Self {
        match (link.engage_code, link.disengage_code, link.if_source_engaged) {
            // The second is half of a pair, whose other half (1, 7) says the same.
            (1, 2, true) | (2, 7, false) => Self::Follows,
            (1, 2, false) => Self::Opposes,
            (4, 7, on) => Self::Pulses(on),
            (7, 4, on) => Self::Pulses(!on),
            (3, 7, true) => Self::Toggles,
            _ => Self::Other,
        }
    }

    fn is_steady(self) -> bool {
        matches!(self, Self::Follows | Self::Opposes)
    }
}

#[derive(Default)]
struct Node<'a> {
    members: Vec<&'a Switch>,
    /// These links come from other nodes.
    links: Vec<&'a Link>,
    is_key: bool,
    is_register: bool,
    input: Option<usize>,
    is_begun: bool,
    value: Option<Signal>,
}

pub(super) struct Network<'a> {
    pub logic: Logic,
    nodes: Vec<Node<'a>>,
    node_of: HashMap<Id, usize>,
    links_from: Index<'a, Link>,
    steps_left: usize,
}

pub(super) fn is_button(switch: &Switch) -> bool {
    switch.is_clickable && switch.instance != 0
}

impl<'a> Network<'a> {
    pub fn new(tables: &'a Tables) -> Self {
        let places: HashMap<Id, usize> =
            tables.switches.iter().map(|it| it.id).zip(0..).filter(|it| it.0 != 0).collect();
        let ends = |link: &Link| Some((*places.get(&link.source)?, *places.get(&link.destination)?));
        let ties =
            tables.links.iter().filter(|it| LinkKind::of(it) == LinkKind::Follows && it.condition == 0);
        let lowest =
            components::components(tables.switches.len(), &ties.filter_map(ends).collect::<Vec<_>>());
        let mut nodes: Vec<Node<'a>> = lowest.iter().map(|_| Node::default()).collect();
        for (switch, &node) in tables.switches.iter().zip(&lowest) {
            nodes[node].members.push(switch);
        }
        for link in &tables.links {
            if let Some((_, to)) = ends(link).filter(|&(from, to)| lowest[from] != lowest[to]) {
                nodes[lowest[to]].links.push(link);
            }
        }
        let keys = tables.keys.iter().map(|it| it.switch).chain(tables.inputs.iter().map(|it| it.switch));
        keys.filter_map(|key| places.get(&key)).for_each(|&place| nodes[lowest[place]].is_key = true);
        let mut logic = Logic::default();
        for node in
            nodes.iter_mut().filter(|node| !node.is_key && node.members.iter().any(|it| is_button(it)))
        {
            node.input = Some(logic.input(node.name(), node.starts_on()));
        }
        let node_of = places.into_iter().map(|(id, place)| (id, lowest[place])).collect();
        let links_from = Index::new(&tables.links, |link| link.source);
        Self { logic, nodes, node_of, links_from, steps_left: MAX_STEPS }
    }

    fn node(&self, switch: Id) -> Option<&Node<'a>> {
        self.node_of.get(&switch).map(|&node| &self.nodes[node])
    }

    /// Returns the switches that are one node with this one, itself included.
    pub fn members(&self, switch: Id) -> &[&'a Switch] {
        self.node(switch).map_or(&[], |node| &node.members)
    }

    pub fn are_one(&self, a: Id, b: Id) -> bool {
        self.node_of.get(&a).is_some_and(|node| self.node_of.get(&b) == Some(node))
    }

    pub fn links_into(&self, switch: Id) -> &[&'a Link] {
        self.node(switch).map_or(&[], |node| &node.links)
    }

    pub fn is_key(&self, switch: Id) -> bool {
        self.node(switch).is_some_and(|node| node.is_key)
    }

    pub fn is_latching(&self, switch: Id) -> bool {
        self.drivers(switch).into_iter().any(|it| it.is_latching)
    }

    pub fn input(&self, switch: Id) -> Option<usize> {
        self.node(switch)?.input
    }

    /// Gives a switch an input if it has none, so that a combination can set it.
    pub fn ensure_input(&mut self, switch: Id) -> Option<usize> {
        let node = &mut self.nodes[*self.node_of.get(&switch)?];
        if node.input.is_none() && !node.is_key {
            node.input = Some(self.logic.input(node.name(), node.starts_on() && node.links.is_empty()));
        }
        node.input
    }

    /// Returns the name of the nearest button that works this switch.
    pub fn label(&self, switch: Id) -> Option<String> {
        let input = self.drivers(switch).into_iter().find_map(|it| self.input(it.id))?;
        self.logic.names.get(&input).cloned()
    }

    /// Returns a signal as [`value`](Self::value) does, for the switch of a stop, a coupler or a tremulant.
    pub fn register(&mut self, switch: Id) -> Signal {
        for driver in self.drivers(switch) {
            self.nodes[self.node_of[&driver.id]].is_register = true;
        }
        self.value(switch)
    }

    /// Returns the inputs that are a part of a registration, unlike a blower or a choice of tremulants.
    pub fn registers(&self) -> BTreeSet<usize> {
        let is_hinted = |node: &Node<'_>| node.members.iter().any(|it| REGISTER_CODES.contains(&it.code));
        let nodes = self.nodes.iter().filter(|node| node.is_register || is_hinted(node) && !node.starts_on());
        nodes.filter_map(|node| node.input).collect()
    }

    /// Returns the signal that must hold for a link or a key action to act.
    pub fn condition(&mut self, (switch, if_engaged): Condition) -> Signal {
        if switch == 0 {
            return Signal::On;
        }
        let value = self.value(switch);
        self.logic.is(value, if_engaged)
    }

    pub fn value(&mut self, switch: Id) -> Signal {
        let Some(&wanted) = self.node_of.get(&switch) else { return Signal::Off };
        // A node is taken up twice: first to have its sources worked out, then to be worked out itself.
        let mut open = vec![(wanted, false)];
        while let Some((index, has_sources)) = open.pop() {
            if has_sources {
                self.nodes[index].value = Some(self.work_out(index));
            } else if !std::mem::replace(&mut self.nodes[index].is_begun, true) {
                open.push((index, true));
                let read = self.nodes[index].steady_links().flat_map(|link| [link.source, link.condition]);
                open.extend(read.filter_map(|id| self.node_of.get(&id)).map(|&node| (node, false)));
            }
        }
        self.so_far(switch)
    }

    /// Returns a switch's signal as far as it is known. A link that closes a loop sees only the button at its source.
    fn so_far(&self, switch: Id) -> Signal {
        self.node(switch).and_then(|node| node.value.or(node.input.map(Signal::Gate))).unwrap_or(Signal::Off)
    }

    fn work_out(&mut self, index: usize) -> Signal {
        let node = &self.nodes[index];
        let mut terms: Vec<Signal> = node.input.map(Signal::Gate).into_iter().collect();
        for link in node.steady_links() {
            let source = self.logic.is(self.so_far(link.source), LinkKind::of(link) == LinkKind::Follows);
            let condition = match link.condition {
                0 => Signal::On,
                switch => self.logic.is(self.so_far(switch), link.if_condition_engaged),
            };
            terms.push(self.logic.and(&[source, condition]));
        }
        if terms.is_empty() && node.starts_on() { Signal::On } else { self.logic.or(&terms) }
    }
}

impl<'a> Node<'a> {
    fn steady_links(&self) -> impl Iterator<Item = &'a Link> {
        self.links.iter().copied().filter(|link| !self.is_key && LinkKind::of(link).is_steady())
    }

    fn starts_on(&self) -> bool {
        self.members.iter().any(|it| it.starts_engaged)
    }

    /// Returns the node's name without what stands in brackets, which only tells one picture of a stop from another.
    fn name(&self) -> String {
        let best = self.members.iter().min_by_key(|it| (it.code == 0, !is_button(it)));
        let name = best.map_or("", |it| &it.name.0);
        named(name.split('(').next().unwrap_or_default().trim(), &named(name, "Switch"))
    }
}
