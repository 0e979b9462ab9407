//! The additive organ makes its pipes by adding harmonics, as Aeolus does. The built-in organ is one of these.
//!
//! [`source`] reads the files, [`wiring`] lays out the console, and [`voicing`] reads one pipe's numbers off its
//! stop's curves. The [`natural_pipes`] or the [`aeolus_pipes`] play them into the [`room`].

mod aeolus_pipes;
mod built_in;
mod chest;
mod natural_pipes;
mod packed;
mod room;
mod settings;
mod source;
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
use aeolus_pipes::AeolusPipes;
use natural_pipes::NaturalPipes;
use settings::Sound;
use source::OrganSource;
use voicing::Voicing;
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
            .map(|own| own.name.clone())
            .or(options.tuning.temperament.clone()),
        settings: settings.0,
        ..Description::default()
    };
    let pipes = if sound.has_natural_pipes {
        Pipes::Natural(NaturalPipes::new(sites.len(), setup.rate))
    } else {
        Pipes::Aeolus(AeolusPipes::new(sites.len(), setup.rate))
    };
    let store = Store { builder: PipeBuilder { source, tuning, sound, setup, sites }, pipes };
    Ok(Box::new(OrganModel::new(layout, Box::new(store), description, options, setup.rate)?))
}

/// This holds all that is needed to build any pipe of the organ.
struct PipeBuilder {
    source: OrganSource,
    tuning: Tuning,
    sound: Sound,
    setup: Setup,
    sites: Vec<PipeSite>,
}

impl PipeBuilder {
    fn voicing(&self, index: usize) -> Voicing {
        let site = &self.sites[index];
        let rank = &self.source.ranks[site.division][site.rank];
        Voicing::new(rank, site.key, site.pipe, &self.tuning, self.setup.rate, self.setup.seed)
    }

    /// Returns each pipe that will sound, with its index. Those that are not yet in `built` are built in parallel.
    fn for_needed<T: Send + Sync>(
        &self,
        built: &[OnceLock<Arc<T>>],
        needs: &Needs,
        request: &PrepareRequest<'_>,
        build: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<(usize, Arc<T>)>> {
        let pipe = |index: usize| built[index].get_or_init(|| Arc::new(build(index))).clone();
        let needed = (0..self.sites.len()).into_par_iter().filter(|&index| needs.pipes[index]);
        needed.map(|index| request.progress.check().map(|()| (index, pipe(index)))).collect()
    }
}

enum Pipes {
    Aeolus(AeolusPipes),
    Natural(NaturalPipes),
}

/// The store computes each pipe when a piece first needs it. That is faster than reading an `.ae1` file, and never
/// stale.
struct Store {
    builder: PipeBuilder,
    pipes: Pipes,
}

impl PipeStore for Store {
    fn pipework(&self, needs: &Needs, request: &PrepareRequest<'_>) -> Result<Box<dyn Pipework>> {
        match &self.pipes {
            Pipes::Aeolus(pipes) => pipes.pipework(&self.builder, needs, request),
            Pipes::Natural(pipes) => pipes.pipework(&self.builder, needs, request),
        }
    }

    fn files(&self) -> Vec<std::path::PathBuf> {
        self.builder.source.files.clone()
    }

    fn effects(&self) -> Vec<Box<dyn Effect>> {
        vec![room::build(&self.builder.sound, self.builder.setup)]
    }
}
