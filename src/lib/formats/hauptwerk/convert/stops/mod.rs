//! This module converts the stops, and finds which keys play which pipes of their ranks.

mod wired;

use super::noises::{Noise, Part, Trigger};
use super::ranks::Recipe;
use super::{Converter, named};
use crate::formats::hauptwerk::definition::schema::{self, StopRank};
use crate::formats::hauptwerk::logic::Signal;
use crate::formats::hauptwerk::organ::{Notes, Pipework, Rank, RankUse, Stop, overlap, shifted};
use crate::formats::hauptwerk::summary::Reason;

/// These constants give a row's kind: its rank is played by the keys, or by the stop itself.
const KEYED: i32 = 1;
pub(super) const NOISE_OF_STOP: i32 = 21;
/// These constants give a row's effect, which says when its pipe sounds.
const WHILE_ON: i32 = 1;
const GOING_ON: i32 = 2;
const GOING_OFF: i32 = 3;

/// A mapping is a run of keys that play one rank.
struct Mapping {
    recipe: Recipe,
    keys: Notes,
    shift: i32,
}

impl<'a> Converter<'a> {
    /// Adds the stops, and returns the noises that they have.
    pub(super) fn add_stops(&mut self) -> Vec<Noise<'a>> {
        let mut noises = Vec::new();
        let wires = self.pallet_wires();
        for stop in &self.tables.stops {
            let signal = if stop.switch == 0 { Signal::On } else { self.network.register(stop.switch) };
            let rows = self.index.rows_of_stop.all(stop.id);
            let known_noises = noises.len();
            let mappings = match rows {
                [] => self.wired_mappings(stop, &wires),
                _ => rows.iter().filter_map(|row| self.mapping(stop, row, signal, &mut noises)).collect(),
            };
            let uses: Vec<RankUse> = mappings.into_iter().flat_map(|it| self.uses(stop, it)).collect();
            match self.divisions.get(&stop.division) {
                Some((manual, _)) if !uses.is_empty() => {
                    let name = named(&stop.name.0, "Stop");
                    self.organ.manuals[*manual].stops.push(Stop {
                        name,
                        signal,
                        pipes: Pipework::Ranks(uses),
                    });
                }
                _ if noises.len() > known_noises => {}
                Some(_) => self.notes.omit(Reason::EmptyStop, &stop.name.0),
                None => self.notes.warnings.push(format!("the stop '{}' is in no division", stop.name.0)),
            }
        }
        noises
    }

    /// Returns the keys that a row gives to its rank, or `None` for a row that is a noise or cannot be converted.
    fn mapping(
        &mut self,
        stop: &schema::Stop,
        row: &StopRank,
        signal: Signal,
        noises: &mut Vec<Noise<'a>>,
    ) -> Option<Mapping> {
        let keys = row.first_key..row.first_key + row.key_count;
        let pipes = self.index.pipes_of_rank.all(row.rank);
        let has_key_up =
            self.index.rows_of_stop.all(stop.id).iter().any(|it| (it.kind, it.effect) == (KEYED, GOING_OFF));
        // Chimes are wired like key noise, but have a knob and nothing for the key's return.
        let is_struck = row.effect == GOING_ON && signal.gate().is_some() && !has_key_up;
        let part = match row.effect {
            WHILE_ON => Some(Part::Steady),
            GOING_ON => Some(Part::On),
            GOING_OFF => Some(Part::Off),
            _ => None,
        };
        match (row.kind, part) {
            (KEYED, Some(part)) if part == Part::Steady || is_struck => {
                let with_tremulant =
                    Some((row.alternate_rank, row.alternate_switch)).filter(|it| it.0 != 0 && it.1 != 0);
                return Some(Mapping {
                    recipe: Recipe { rank: row.rank, is_struck, with_tremulant },
                    keys,
                    shift: row.shift,
                });
            }
            (KEYED, Some(part)) => {
                let manual = self.divisions.get(&stop.division)?.0;
                let signal = if signal == Signal::Off { Signal::On } else { signal };
                for &pipe in pipes.iter().filter(|pipe| keys.contains(&(pipe.note - row.shift))) {
                    let trigger = Trigger::Key { manual, note: pipe.note - row.shift };
                    noises.push(Noise { trigger, signal, part, pipe, name: String::new() });
                }
            }
            (NOISE_OF_STOP, Some(part)) => {
                let pipe = pipes.iter().find(|pipe| pipe.note == row.shift).or(pipes.first())?;
                noises.push(Noise {
                    trigger: Trigger::Switch,
                    signal,
                    part,
                    pipe,
                    name: stop.name.0.clone(),
                });
            }
            _ => self.notes.omit(Reason::StopAction, &stop.name.0),
        }
        None
    }

    fn uses(&mut self, stop: &schema::Stop, Mapping { recipe, keys, shift }: Mapping) -> Vec<RankUse> {
        let Some((_, compass)) = self.divisions.get(&stop.division) else { return Vec::new() };
        let keys = overlap(&keys, compass);
        let clipped = |rank: usize, ranks: &[Rank]| {
            let keys = overlap(&keys, &shifted(&ranks[rank].notes(), -shift));
            (!keys.is_empty()).then_some(RankUse { rank, keys, shift })
        };
        self.ranks_of(recipe, "").into_iter().filter_map(|rank| clipped(rank, &self.organ.ranks)).collect()
    }
}
