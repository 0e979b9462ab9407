//! This file converts the ranks. One of Hauptwerk's becomes one of GrandOrgue's, or more if it has further layers or
//! recordings with the tremulant.

use hashbrown::HashMap;

use super::{Converter, named};
use crate::formats::hauptwerk::definition::Id;
use crate::formats::hauptwerk::definition::schema::{self, Layer};
use crate::formats::hauptwerk::organ::{Pipe, Rank};
use crate::formats::hauptwerk::summary::Reason;

/// Hauptwerk allows a pipe this many layers.
const MAX_LAYERS: usize = 8;

/// A recipe says how a stop uses a rank.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub rank: Id,
    /// If this is set, the rank's pipes ring out, whatever the key does.
    pub is_struck: bool,
    /// These are the rank that was recorded with the tremulant, and the switch that brings it in.
    pub with_tremulant: Option<(Id, Id)>,
}

/// This remembers the ranks that each recipe has made.
#[derive(Default)]
pub(super) struct Ranks(HashMap<Recipe, Vec<usize>>);

/// This is a pipe's recording with the tremulant running.
struct TremmedLayer<'a> {
    pipe: &'a schema::Pipe,
    layer: &'a Layer,
    switch: Id,
}

#[derive(Default)]
struct Parts {
    layers: [Vec<(i32, Pipe)>; MAX_LAYERS],
    tremmed: Vec<(i32, Pipe)>,
}

impl<'a> Converter<'a> {
    fn wants_tremmed(&self) -> bool {
        self.options.tremmed_samples || self.options.separate_tremmed_ranks
    }

    /// Returns the ranks that a recipe makes. There are none if it has no pipe that can sound.
    pub(super) fn ranks_of(&mut self, mut recipe: Recipe, suffix: &str) -> Vec<usize> {
        let index = self.index;
        if let Some((with_tremulant, _)) = recipe.with_tremulant {
            let tremmed_ones = index.pipes_of_rank.all(with_tremulant);
            self.taken_pipes.extend(tremmed_ones.iter().map(|pipe| pipe.id));
            if !self.wants_tremmed() {
                tremmed_ones
                    .iter()
                    .take(1)
                    .for_each(|pipe| self.notes.omit(Reason::TremmedSamples, self.rank_name(pipe)));
                recipe.with_tremulant = None;
            }
        }
        if let Some(known) = self.ranks.0.get(&recipe) {
            return known.clone();
        }
        let mut parts = Parts::default();
        for pipe in index.pipes_of_rank.all(recipe.rank) {
            self.taken_pipes.insert(pipe.id);
            self.add_pipe(pipe, recipe, &mut parts);
        }
        let name = named(index.ranks.get(recipe.rank).map_or("", |rank| &rank.name.0), "Rank");
        let layers = (1..).zip(parts.layers).map(|(number, pipes)| match number {
            1 => (format!("{name}{suffix}"), pipes),
            _ => (format!("{name} layer {number}{suffix}"), pipes),
        });
        let all = layers.chain([(format!("{name} tremmed{suffix}"), parts.tremmed)]);
        let first = self.organ.ranks.len();
        self.organ.ranks.extend(all.filter_map(|(name, pipes)| Rank::new(name, pipes, false)));
        self.ranks.0.entry(recipe).or_insert((first..self.organ.ranks.len()).collect()).clone()
    }

    fn add_pipe(&mut self, pipe: &'a schema::Pipe, recipe: Recipe, parts: &mut Parts) {
        let Some((&main, further)) = self.index.layers_of_pipe.all(pipe.id).split_first() else { return };
        let mut with_tremulant = recipe.with_tremulant.and_then(|(rank, switch)| {
            let pipe = *self.index.pipes_of_rank.all(rank).iter().find(|it| it.note == pipe.note)?;
            Some(TremmedLayer { pipe, layer: self.index.layers_of_pipe.get(pipe.id)?, switch })
        });
        let has_second = self.index.ranks.get(pipe.rank).is_some_and(|rank| !rank.second_layer.0.is_empty());
        for (place, &layer) in (1..MAX_LAYERS).zip(further) {
            let gate = self.gating_switch(layer.volume_control);
            match gate.filter(|_| layer.volume_control != main.volume_control) {
                Some(switch) if place == 1 && has_second && with_tremulant.is_none() => {
                    if self.wants_tremmed() {
                        with_tremulant = Some(TremmedLayer { pipe, layer, switch });
                    } else {
                        self.notes.omit(Reason::TremmedSamples, self.rank_name(pipe));
                    }
                }
                None if !self.is_muted(layer.volume_control) => {
                    let made = self.speaking_pipe(pipe, layer, recipe.is_struck, None);
                    parts.layers[place].extend(made.map(|it| (pipe.note, it)));
                }
                _ => self.notes.omit(Reason::SwitchedLayer, self.rank_name(pipe)),
            }
        }
        let tremulant =
            with_tremulant.as_ref().map(|with_tremulant| self.wave_tremulant(with_tremulant.switch));
        let Some(mut plain) = self.speaking_pipe(pipe, main, recipe.is_struck, tremulant) else { return };
        if let Some(tremmed) =
            with_tremulant.and_then(|with_tremulant| self.tremmed_pipe(&with_tremulant, &plain))
        {
            plain = plain.marked(false);
            if self.options.separate_tremmed_ranks {
                parts.tremmed.push((pipe.note, tremmed));
            } else {
                plain.attacks.extend(tremmed.attacks);
                plain.releases.extend(tremmed.releases);
            }
        }
        parts.layers[0].push((pipe.note, plain));
    }

    /// Converts a pipe's recording with the tremulant, and puts it where the plain pipe stands.
    fn tremmed_pipe(&mut self, with_tremulant: &TremmedLayer<'_>, plain: &Pipe) -> Option<Pipe> {
        let voiced = self.voiced(with_tremulant.pipe, with_tremulant.layer, plain.is_percussive)?;
        Some(Pipe { chest: plain.chest, is_percussive: plain.is_percussive, ..voiced }.marked(true))
    }

    /// Writes the ranks that nothing has taken, or lists them as left out.
    pub(super) fn account_for_ranks(&mut self) {
        for rank in &self.tables.ranks {
            let pipes = self.index.pipes_of_rank.all(rank.id);
            if pipes.is_empty() || pipes.iter().any(|pipe| self.taken_pipes.contains(&pipe.id)) {
                continue;
            }
            if self.options.unused_ranks {
                self.ranks_of(Recipe { rank: rank.id, ..Recipe::default() }, " UNUSED");
            } else {
                self.notes.omit(Reason::UnusedRank, &rank.name.0);
            }
        }
    }
}
