//! The additive organ makes its pipes by adding harmonics, as Aeolus does. The built-in organ is one of these.
//!
//! [`source`] reads the files, [`wiring`] lays out the console, [`voicing`] and [`table`] turn a stop's curves into
//! one pipe's samples, and [`pipework`] plays them into the [`room`].

mod built_in;
mod chest;
mod noise;
mod pipe_group;
mod pipework;
mod room;
mod settings;
mod source;
mod table;
mod voicing;
pub mod wavetables;
mod wiring;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::model::OrganModel;
use super::{Needs, PipeStore, Pipework};
use crate::formats::aeolus::{self, definition};
use crate::instruments::{Description, Effect, InstrumentOptions, Model, PrepareRequest, Setup};
use crate::tuning::Tuning;
use crate::{Result, text};
use settings::Sound;
use source::OrganSource;
use table::Table;
use wiring::PipeSite;

/// Returns whether a file that begins with `head` is a stop or a definition.
pub(crate) fn recognises(head: &[u8]) -> bool {
    aeolus::is_stop(head) || definition::is_definition(&text::decode(head))
}

pub(crate) fn built_in(options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    build(built_in::source()?, options, setup)
}

/// Loads an organ from a stops directory, an instrument's directory or `definition`, or a single stop.
pub(crate) fn load(path: &Path, options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    build(OrganSource::read(path)?, options, setup)
}

fn build(source: OrganSource, options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    let tuning = source.tuning(&options.tuning)?;
    let settings = settings::resolve(&source, options)?;
    let sound = Sound::new(&settings, options.dry);
    let (layout, sites) = wiring::wire(&source, &tuning, &sound, setup.rate)?;
    let description = Description {
        kind: "pipe-organ",
        name: source.name.clone(),
        pitch_hz: Some(tuning.pitch_hz),
        temperament: tuning
            .temperament
            .as_ref()
            .map(|own| own.name.to_owned())
            .or(options.tuning.temperament.clone()),
        settings: settings.0,
        ..Description::default()
    };
    let tables = sites.iter().map(|_| OnceLock::new()).collect();
    let store =
        Store { source, tuning, sound, setup, sites, tables, wind: noise::WindTables::new(setup.rate) };
    Ok(Box::new(OrganModel::new(layout, Box::new(store), description, options, setup.rate)?))
}

/// The store computes each table when a piece first needs it. That is faster than reading an `.ae1` file, and never
/// stale.
struct Store {
    source: OrganSource,
    tuning: Tuning,
    sound: Sound,
    setup: Setup,
    sites: Vec<PipeSite>,
    tables: Vec<OnceLock<Arc<Table>>>,
    wind: noise::WindTables,
}

impl Store {
    fn table(&self, pipe: usize) -> Arc<Table> {
        let build = || {
            let site = &self.sites[pipe];
            let rank = &self.source.ranks[site.division][site.rank];
            let voicing = voicing::Voicing::new(
                rank,
                site.key,
                site.pipe,
                &self.tuning,
                self.setup.rate,
                self.setup.seed,
            );
            let has_tremulant = self.source.definition.divisions[site.division].tremulant.is_some();
            let is_bent = has_tremulant && self.sound.tremulant_bend_cents > 0.0;
            Arc::new(Table::new(&voicing, &self.sound, is_bent, &self.wind))
        };
        self.tables[pipe].get_or_init(build).clone()
    }
}

impl PipeStore for Store {
    fn pipework(&self, needs: &Needs, request: &PrepareRequest<'_>) -> Result<Box<dyn Pipework>> {
        let needed = needs.pipes.par_iter().enumerate().filter(|(_, sounds)| **sounds);
        let tables = needed.map(|(pipe, _)| request.progress.check().map(|()| (pipe, self.table(pipe))));
        let tables: Vec<_> = tables.collect::<Result<_>>()?;
        let divisions = &self.source.definition.divisions;
        Ok(Box::new(pipework::AdditivePipework::new(
            divisions,
            needs,
            &self.sites,
            tables,
            &self.sound,
            self.setup,
            request.block,
        )))
    }

    fn files(&self) -> Vec<std::path::PathBuf> {
        self.source.files.clone()
    }

    fn effects(&self) -> Vec<Box<dyn Effect>> {
        vec![Box::new(room::Room::new(&self.sound, self.setup))]
    }
}
