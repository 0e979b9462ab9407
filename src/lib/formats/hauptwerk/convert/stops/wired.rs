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

impl<'a> Converter<'a> {
    pub(super) fn pallet_wires(&mut self) -> Wires<'a> {
        let (index, mut wires) = (self.index, Wires::new());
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
        let (mut plain, mut tremmed) =
            (BTreeMap::<Id, Vec<&Wire<'_>>>::new(), BTreeMap::<Id, Vec<&Wire<'_>>>::new());
        for wire in own {
            let is_tremmed = self.rank_name(wire.pipe).to_lowercase().contains("trem");
            if is_tremmed { &mut tremmed } else { &mut plain }.entry(wire.pipe.rank).or_default().push(wire);
        }
        if plain.is_empty() {
            std::mem::swap(&mut plain, &mut tremmed);
        }
        let (mut twins, mut mappings) = (tremmed.into_iter(), Vec::new());
        for (rank, wires) in plain {
            let twin =
                twins.next().and_then(|(twin, its)| Some((twin, self.twin_switch(stop, wires[0], its[0])?)));
            let mut places: Vec<(i32, i32)> =
                wires.iter().map(|it| (it.pipe.note - it.key, it.key)).collect();
            places.sort_unstable();
            // A mixture that breaks back, or a borrowed octave, has several runs.
            for run in places.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 <= 1) {
                let recipe = Recipe { rank, is_struck: false, twin };
                mappings.push(Mapping { recipe, keys: run[0].1..run[run.len() - 1].1 + 1, shift: run[0].0 });
            }
        }
        mappings
    }

    /// Returns the switch that the pipe with tremulant needs beyond the plain one. It lies on that pipe's way, or
    /// turns up its volume.
    fn twin_switch(&mut self, stop: &Stop, plain: &Wire<'_>, tremmed: &Wire<'_>) -> Option<Id> {
        let is_extra = |it: &&Condition| {
            it.1 && !plain.conditions.contains(it) && !self.network.are_one(it.0, stop.switch)
        };
        let on_the_way = tremmed.conditions.iter().find(is_extra).map(|it| it.0);
        on_the_way
            .or_else(|| self.gating_switch(self.index.layers_of_pipe.get(tremmed.pipe.id)?.volume_control))
    }
}
