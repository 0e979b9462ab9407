//! This file follows the links between switches, against and with their direction.

use hashbrown::HashSet;

use super::{LinkKind, Network};
use crate::formats::hauptwerk::definition::Id;
use crate::formats::hauptwerk::definition::schema::{Link, Switch};

/// A condition is a switch, and whether it has to be on. Switch 0 is no condition.
pub(crate) type Condition = (Id, bool);

/// At most this many switches are followed back. Real chains are three or four nodes long.
const MAX_DRIVERS: usize = 64;
const MAX_CONDITIONS: usize = 6;

impl<'a> Network<'a> {
    /// Takes one step from the allowance that keeps tangled wiring from running for ever.
    pub fn step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        !self.is_exhausted()
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    /// Lists the switches that this one is or follows, with the nearest first.
    pub fn drivers(&self, switch: Id) -> Vec<&'a Switch> {
        self.sources(switch, |link| LinkKind::of(link) == LinkKind::Follows)
    }

    /// Returns how firmly one switch works another: 0 not at all, 1 by links of any kind, 2 by links that make it
    /// follow, and 3 if those have no condition either.
    pub fn hold_on(&self, driver: Id, driven: Id) -> usize {
        let tests: [fn(&Link) -> bool; 3] = [
            |_| true,
            |link| LinkKind::of(link) == LinkKind::Follows,
            |link| LinkKind::of(link) == LinkKind::Follows && link.condition == 0,
        ];
        tests
            .into_iter()
            .take_while(|&test| self.sources(driven, test).iter().any(|it| it.id == driver))
            .count()
    }

    /// Lists the switches that reach this one through links that `count`, itself included, with the nearest first.
    fn sources(&self, switch: Id, counts: fn(&Link) -> bool) -> Vec<&'a Switch> {
        let mut nodes: Vec<usize> = self.node_of.get(&switch).copied().into_iter().collect();
        let mut done = 0;
        while let Some(&node) = nodes.get(done) {
            let links = self.nodes[node].links.iter().filter(|link| counts(link));
            for source in links.map(|link| self.node_of[&link.source]) {
                if nodes.len() < MAX_DRIVERS && !nodes.contains(&source) {
                    nodes.push(source);
                }
            }
            done += 1;
        }
        nodes.into_iter().flat_map(|node| self.nodes[node].members.iter().copied()).collect()
    }

    /// Lists the switches that follow `start`, itself included, each with the conditions on the way there. The walk
    /// does not go on from a switch that `ends` it.
    pub fn followers(&mut self, start: Id, ends: impl Fn(Id) -> bool) -> Vec<(Id, Vec<Condition>)> {
        let mut found = vec![(start, Vec::new())];
        let mut seen: HashSet<(Id, Vec<Condition>)> = found.iter().cloned().collect();
        let mut done = 0;
        while let Some((switch, conditions)) = found.get(done).cloned() {
            done += 1;
            if switch != start && ends(switch) {
                continue;
            }
            for place in 0..self.links_from.all(switch).len() {
                if !self.step() {
                    return found;
                }
                let link = self.links_from.all(switch)[place];
                let mut further = conditions.clone();
                let condition = (link.condition, link.if_condition_engaged);
                if link.condition != 0 && !further.contains(&condition) {
                    further.push(condition);
                    further.sort_unstable();
                }
                let leads_on = LinkKind::of(link) == LinkKind::Follows && link.destination != start;
                if leads_on
                    && further.len() <= MAX_CONDITIONS
                    && seen.insert((link.destination, further.clone()))
                {
                    found.push((link.destination, further));
                }
            }
        }
        found
    }
}
