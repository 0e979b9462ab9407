//! This file converts the couplers. Every path from a console's keyboard to a division becomes a coupler, so internal
//! keyboards vanish.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::network::Condition;
use super::{Converter, named};
use crate::formats::hauptwerk::definition::Id;
use crate::formats::hauptwerk::logic::Signal;
use crate::formats::hauptwerk::organ::{Coupler, CouplerKind, Notes, overlap, shifted};
use crate::formats::hauptwerk::summary::Reason;

const MAX_SHIFT: i32 = 24;
/// One path may lead through this many keyboards.
const LONGEST_PATH: usize = 16;
/// This many paths may start from one keyboard. Five manuals, each coupled to all the others at three pitches, have
/// 2,700.
const MAX_PATHS: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    /// The keyboard's keys are pressed, so its own couplers act too.
    Keyboard(Id),
    Division(Id),
}

/// An edge is a key action, or a run of keys that are wired alike through switches.
pub(super) struct Edge {
    pub name: String,
    pub target: Target,
    pub conditions: Vec<Condition>,
    pub kind: CouplerKind,
    pub shift: i32,
    pub keys: Notes,
}

/// The edges are grouped by the keyboard at which they start.
pub(super) type Edges = BTreeMap<Id, Vec<Edge>>;

impl Edge {
    pub fn unison(target: Target, keys: Notes) -> Self {
        Self {
            name: String::new(),
            target,
            conditions: Vec::new(),
            kind: CouplerKind::Normal,
            shift: 0,
            keys,
        }
    }
}

#[derive(Clone)]
struct Path {
    keyboards: Vec<Id>,
    /// These are the names of the path's edges that have a condition.
    names: Vec<String>,
    signals: Vec<Signal>,
    kind: CouplerKind,
    shift: i32,
    keys: Notes,
}

impl Converter<'_> {
    pub(super) fn key_actions(&mut self) -> Edges {
        let mut edges = Edges::new();
        for action in &self.tables.actions {
            let target = match (action.to_division, action.to_keyboard) {
                (0, 0) => {
                    self.notes.warnings.push(format!("the key action '{}' leads nowhere", action.name.0));
                    continue;
                }
                (0, keyboard) => Target::Keyboard(keyboard),
                (division, _) => Target::Division(division),
            };
            let kind = match (action.kind, action.effect) {
                (1, 1) => CouplerKind::Normal,
                (2, 1) => CouplerKind::Bass,
                (3, 1) => CouplerKind::Melody,
                _ => {
                    self.notes.omit(Reason::KeyAction, &action.name.0);
                    continue;
                }
            };
            let condition =
                (action.condition != 0).then_some((action.condition, action.if_condition_engaged));
            edges.entry(action.keyboard).or_default().push(Edge {
                name: action.name.0.clone(),
                target,
                conditions: condition.into_iter().collect(),
                kind,
                shift: action.shift,
                keys: action.first_key..action.first_key + action.key_count,
            });
        }
        edges
    }

    pub(super) fn add_couplers(&mut self, edges: &Edges) {
        let mut keyboards: Vec<(Id, usize)> =
            self.keyboards.iter().map(|(&id, &manual)| (id, manual)).collect();
        keyboards.sort_by_key(|&(_, manual)| manual);
        for (keyboard, manual) in keyboards {
            let paths = self.paths(keyboard, manual, edges);
            let mut couplers = self.merged(paths);
            self.settle_unison(manual, &mut couplers);
            self.organ.manuals[manual].couplers = couplers;
        }
    }

    /// Lists the paths from a keyboard, each with the manual at its end. The shortest is first.
    fn paths(&mut self, keyboard: Id, manual: usize, edges: &Edges) -> Vec<(usize, Path)> {
        let start = Path {
            keyboards: vec![keyboard],
            names: Vec::new(),
            signals: Vec::new(),
            kind: CouplerKind::Normal,
            shift: 0,
            keys: self.organ.manuals[manual].accessible.clone(),
        };
        let mut open = std::collections::VecDeque::from([start]);
        let mut ended = Vec::new();
        let mut count = 0;
        while let Some(path) = open.pop_front() {
            for edge in path.keyboards.last().and_then(|last| edges.get(last)).into_iter().flatten() {
                if matches!(edge.target, Target::Keyboard(next) if path.keyboards.contains(&next)) {
                    continue;
                }
                count += 1;
                if count > MAX_PATHS || path.keyboards.len() > LONGEST_PATH {
                    let name = &self.organ.manuals[manual].name;
                    self.notes.omit(Reason::KeyAction, &format!("the longest chains from {name}"));
                    return ended;
                }
                let Some(mut path) = self.extended(&path, edge) else { continue };
                match edge.target {
                    Target::Keyboard(next) => {
                        path.keyboards.push(next);
                        open.push_back(path);
                    }
                    Target::Division(division) => {
                        ended.extend(self.divisions.get(&division).map(|(manual, _)| (*manual, path)))
                    }
                }
            }
        }
        ended
    }

    /// Returns `path` followed by `edge`, or `None` if no key can get through both.
    fn extended(&mut self, path: &Path, edge: &Edge) -> Option<Path> {
        let keys =
            Some(overlap(&path.keys, &shifted(&edge.keys, -path.shift))).filter(|it| !it.is_empty())?;
        let kind = if path.kind == CouplerKind::Normal { edge.kind } else { path.kind };
        let mut path = Path { keys, kind, shift: path.shift + edge.shift, ..path.clone() };
        for &(switch, if_engaged) in &edge.conditions {
            let value = self.network.register(switch);
            path.signals.push(self.network.logic.is(value, if_engaged));
            path.names.push(self.network.label(switch).unwrap_or_else(|| edge.name.clone()));
        }
        (!path.signals.contains(&Signal::Off)).then_some(path)
    }

    /// Makes one coupler of all the paths that do the same. It is on if any of them holds.
    fn merged(&mut self, paths: Vec<(usize, Path)>) -> Vec<Coupler> {
        let mut groups = Vec::<(Coupler, Vec<Signal>)>::new();
        let mut places = HashMap::new();
        for (manual, Path { names, signals, kind, shift, keys, .. }) in paths {
            let name = named(&names.join(" + "), &format!("To {}", self.organ.manuals[manual].name));
            if shift.abs() > MAX_SHIFT {
                self.notes.omit(Reason::KeyAction, &name);
                continue;
            }
            let place = *places.entry((manual, kind, shift, keys.clone())).or_insert(groups.len());
            if place == groups.len() {
                groups.push((Coupler { name, signal: Signal::Off, kind, manual, shift, keys }, Vec::new()));
            }
            groups[place].1.push(self.network.logic.and(&signals));
        }
        let joined =
            groups.into_iter().map(|(it, terms)| Coupler { signal: self.network.logic.or(&terms), ..it });
        joined.filter(|coupler| coupler.signal != Signal::Off).collect()
    }

    /// Turns the widest path to a manual's own stops into its opposite, a unison off, because in GrandOrgue a manual
    /// plays them unasked.
    fn settle_unison(&mut self, manual: usize, couplers: &mut Vec<Coupler>) {
        let is_unison = |it: &Coupler| it.manual == manual && it.shift == 0 && it.kind == CouplerKind::Normal;
        let mut unisons: Vec<Coupler> = couplers.extract_if(.., |it| is_unison(it)).collect();
        let Some(widest) = unisons.iter().map(|it| it.keys.len()).max() else {
            // With no path at all, the keys are wired in some way that cannot be followed, and had better sound.
            return;
        };
        let whole: Vec<Coupler> = unisons.extract_if(.., |it| it.keys.len() == widest).collect();
        let holds = self.network.logic.or(&whole.iter().map(|it| it.signal).collect::<Vec<_>>());
        let signal = self.network.logic.not(holds);
        let first = whole.into_iter().next();
        if let Some(first) = first.filter(|_| signal != Signal::Off) {
            let is_told = first.name.to_lowercase().contains("off");
            let name = if is_told { first.name.clone() } else { format!("{} off", first.name) };
            couplers.push(Coupler { name, signal, kind: CouplerKind::UnisonOff, ..first });
            couplers.extend(unisons);
        }
    }
}
