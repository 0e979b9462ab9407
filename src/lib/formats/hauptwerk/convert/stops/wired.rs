//! This file converts the stops that list no ranks. Their switch is the condition of a link from each key to its
//! pipes' pallets.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::{Converter, Mapping, Recipe};
use crate::formats::hauptwerk::convert::network::Condition;
use crate::formats::hauptwerk::definition::schema::{Pipe, Stop};
use crate::formats::hauptwerk::definition::{Id, Index};

/// A wire is a way from a division's key to a pipe.
#[derive(Clone)]
pub(super) struct Wire<'a> {
    key: i32,
    pipe: &'a Pipe,
    conditions: Vec<Condition>,
}

/// The wires are grouped by their division, and by each switch that has to be on for them.
pub(super) type Wires<'a> = HashMap<(Id, Id), Vec<Wire<'a>>>;

/// This is a key, with the semitones from it to its pipe. Places sort by that interval first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct KeyPlace {
    shift: i32,
    key: i32,
}

impl<'a> Converter<'a> {
    pub(super) fn pallet_wires(&mut self) -> Wires<'a> {
        let index = self.index;
        let mut wires = Wires::new();
        if self.tables.stops.iter().all(|stop| !index.rows_of_stop.all(stop.id).is_empty()) {
            return wires;
        }
        let pipes_of_pallet = Index::new(&self.tables.pipes, |pipe| pipe.pallet);
        let is_key = |switch| {
            index.inputs_of_switch.get(switch).is_some() || index.keys_of_switch.get(switch).is_some()
        };
        for input in &self.tables.inputs {
            for (pallet, conditions) in self.network.followers(input.switch, is_key) {
                // A pipe without a pitch is a noise.
                for &pipe in pipes_of_pallet.all(pallet).iter().filter(|pipe| pipe.harmonic > 0) {
                    for &(switch, _) in conditions.iter().filter(|(_, if_engaged)| *if_engaged) {
                        let wire = Wire { key: input.note, pipe, conditions: conditions.clone() };
                        wires.entry((input.division, switch)).or_default().push(wire);
                    }
                }
            }
        }
        wires
    }

    pub(super) fn wired_mappings(&mut self, stop: &Stop, wires: &Wires<'a>) -> Vec<Mapping> {
        let own_switches = self.network.followers(stop.switch, |_| false);
        let own =
            own_switches.iter().filter_map(|(switch, _)| wires.get(&(stop.division, *switch))).flatten();
        let mut plain = BTreeMap::<Id, Vec<&Wire<'_>>>::new();
        let mut tremmed = BTreeMap::<Id, Vec<&Wire<'_>>>::new();
        for wire in own {
            let is_tremmed = self.rank_name(wire.pipe).to_lowercase().contains("trem");
            if is_tremmed { &mut tremmed } else { &mut plain }.entry(wire.pipe.rank).or_default().push(wire);
        }
        if plain.is_empty() {
            std::mem::swap(&mut plain, &mut tremmed);
        }
        let mut tremmed_ones = tremmed.into_iter();
        let mut mappings = Vec::new();
        for (rank, wires) in plain {
            let with_tremulant = tremmed_ones.next().and_then(|(with_tremulant, its)| {
                Some((with_tremulant, self.tremulant_switch(stop, wires[0], its[0])?))
            });
            let mut places: Vec<_> = wires
                .iter()
                .map(|wire| KeyPlace { shift: wire.pipe.note - wire.key, key: wire.key })
                .collect();
            places.sort_unstable();
            // A run is neighbouring keys whose pipes all lie the same interval away. A mixture that breaks back, or
            // a borrowed octave, has several runs.
            for run in places.chunk_by(|a, b| a.shift == b.shift && b.key - a.key <= 1) {
                let first = run[0];
                let last = run[run.len() - 1];
                let recipe = Recipe { rank, is_struck: false, with_tremulant };
                mappings.push(Mapping { recipe, keys: first.key..last.key + 1, shift: first.shift });
            }
        }
        mappings
    }

    /// Returns the switch that the pipe with tremulant needs beyond the plain one. It lies on that pipe's way, or
    /// turns up its volume.
    fn tremulant_switch(&mut self, stop: &Stop, plain: &Wire<'_>, tremmed: &Wire<'_>) -> Option<Id> {
        let is_extra = |it: &&Condition| {
            it.1 && !plain.conditions.contains(it) && !self.network.are_one(it.0, stop.switch)
        };
        let on_the_way = tremmed.conditions.iter().find(is_extra).map(|it| it.0);
        on_the_way
            .or_else(|| self.gating_switch(self.index.layers_of_pipe.get(tremmed.pipe.id)?.volume_control))
    }
}
