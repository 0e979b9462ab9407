//! This module finds the samples that regions name, and reads their headers.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::oscillators::Oscillator;
use super::plan;
use crate::audio::recording::Extent;
use crate::error::ParseError;
use crate::formats::sfz::{Folder, Sfz, embedded_name};
use crate::instruments::sampler::sample::{Origin, Sample};
use crate::instruments::sampler::shared::shared;
use crate::{Result, interrupt};

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub first_sample: u32,
    pub oscillator: Option<Oscillator>,
}

impl Binding {
    pub fn samples(self) -> Range<u32> {
        self.first_sample..self.first_sample + self.oscillator.map_or(1, Oscillator::levels) as u32
    }
}

/// Finds the sample that `name` means, and reads its headers. An error holds only the cause, and the caller adds the
/// place.
fn find(name: &str, sfz: &Sfz, folder: Folder<'_>) -> Result<Vec<Arc<Sample>>, String> {
    if let Some(oscillator) = Oscillator::named(name) {
        return Ok((0..oscillator.levels()).map(|level| Arc::new(oscillator.sample(level))).collect());
    }
    interrupt::check().map_err(|error| error.to_string())?;
    let sample = match sfz.embedded.get(&embedded_name(name)) {
        Some(bytes) => {
            let name = format!("{}: sample '{name}'", folder.main_file.display());
            Arc::new(Sample::new(name, Origin::Embedded(bytes.clone())))
        }
        None => {
            let path = folder.find(name)?;
            let new = || Ok(Sample::new(path.display().to_string(), Origin::File(Extent::of_file(&path)?)));
            shared(&path, new).map_err(|error| error.to_string())?
        }
    };
    // The sample remembers a failure, which is an error for any piece that plays it.
    drop(sample.open());
    Ok(vec![sample])
}

type Bound = (Arc<[Arc<Sample>]>, Vec<Option<Binding>>);

/// Binds each region to its sample. A sample that is missing or damaged gives a warning, and it is an error if all
/// are. A piece that plays a damaged one fails later.
pub(super) fn bind(sfz: &mut Sfz, folder: Folder<'_>) -> Result<Bound> {
    let names: BTreeMap<_, _> =
        sfz.regions.iter().rev().filter_map(|it| Some((it.sample.as_deref()?, it))).collect();
    let opened: Vec<_> =
        names.par_iter().map(|(&name, region)| (name, &region.line, find(name, sfz, folder))).collect();
    interrupt::check()?;
    let mut samples = Vec::new();
    let mut bindings = BTreeMap::new();
    let mut failures = Vec::new();
    let mut has_sound = false;
    for (name, line, result) in opened {
        match result {
            Ok(own) => {
                bindings.insert(
                    name,
                    Binding { first_sample: samples.len() as u32, oscillator: Oscillator::named(name) },
                );
                match own[0].open().map(|audio| audio.damage.clone()) {
                    Ok(damage) => {
                        has_sound = true;
                        failures.extend(damage.map(|cause| ("cut", line, cause, "what is there is played")));
                    }
                    Err(cause) => failures.push(("damaged", line, cause, "its regions cannot be played")),
                }
                samples.extend(own);
            }
            Err(cause) => failures.push(("sample", line, cause, "its regions are silent")),
        }
    }
    if let (false, Some((_, line, cause, _))) = (has_sound, failures.first()) {
        return Err(
            ParseError::at_line(line.number, format!("{cause}; no sample can be read")).in_file(&line.file)
        );
    }
    for (kind, line, cause, outcome) in failures {
        sfz.repairs.note(kind, || format!("{line}: {cause}; {outcome}"));
    }
    let bindings: Vec<_> =
        sfz.regions.iter().map(|region| bindings.get(region.sample.as_deref()?).copied()).collect();
    for (region, binding) in sfz.regions.iter().zip(&bindings) {
        let audio = binding.and_then(|binding| samples[binding.first_sample as usize].audio());
        let Some((audio, Range { start, end })) =
            audio.and_then(|it| Some((it, plan::stated_loop(region, it)?)))
        else {
            continue;
        };
        // Many editors count the loop's end as one past its last frame.
        if start >= end.min(audio.frames) || end > audio.frames + 1 {
            sfz.repairs.note("loop", || {
                let name = region.sample.as_deref().unwrap_or_default();
                let frames = audio.frames;
                let remedy = if start < end.min(frames) { "it is cut to fit" } else { "it is left out" };
                format!(
                    "{}: the loop from {start} to {} is not within the {frames} frames of '{name}'; {remedy}",
                    region.line,
                    end - 1
                )
            });
        }
    }
    Ok((samples.into(), bindings))
}
