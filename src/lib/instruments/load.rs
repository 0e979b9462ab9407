//! This module turns the `SPEC` of `-i` into a loaded instrument. A path is recognised by its content.

use super::organ::{additive, sampled};
use super::{InstrumentOptions, Model, Setup, oversampled, sampler, synth, tonewheel};
use crate::formats::bristol::MemoryFormat;
use crate::formats::odf;
use crate::{Error, Result, files, midi, text};

pub(crate) const BUILT_IN: &[&str] = &["organ", "tonewheel"];
/// This much of a file is enough to tell its kind.
const HEAD_BYTES: u64 = 8192;

pub(crate) fn load(options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    if options.spec.eq_ignore_ascii_case("organ") {
        return additive::built_in(options, setup);
    }
    if options.spec.eq_ignore_ascii_case(tonewheel::NAME) {
        return tonewheel::load(options, setup);
    }
    if let Some(model) = synth::model_in(&options.spec) {
        return synth::load(model, options, setup);
    }
    let path = &crate::names::text_to_path(&options.spec);
    let sample_set = if path.is_dir() { sampled::find_in(path)? } else { None };
    let path = sample_set.as_deref().unwrap_or(path);
    if path.is_dir() {
        return additive::load(path, options, setup);
    }
    if !path.exists() && path.extension().is_none() && path.components().count() <= 1 {
        let hint = match MemoryFormat::named(&options.spec) {
            Some(model) => format!("; did you mean 'synth:{}'?", model.name),
            None => {
                let synths = synth::model_names().into_iter().map(|model| format!("synth:{model}"));
                let known = BUILT_IN.iter().map(|&name| name.to_owned()).chain(synths);
                let near = text::nearest(&options.spec, known).into_iter().next();
                let near = near.map(|name| format!("; did you mean '{name}'?")).unwrap_or_default();
                let separator = if near.is_empty() { "; the" } else { " The" };

                format!(
                    "{near}{separator} built-in ones are {} and synth:MODEL, such as synth:juno",
                    BUILT_IN.join(", ")
                )
            }
        };
        return Err(Error::usage(format!("there is no instrument or file '{}'{hint}", options.spec)));
    }
    let sampled = || oversampled::load(setup, |setup| sampled::load(path, options, setup));
    if !path.exists() && odf::is_organ(path) {
        return sampled();
    }
    let head = files::read_head(path, HEAD_BYTES)?;
    if let Some(family) = sampler::Family::of(path, &head) {
        return oversampled::load(setup, |setup| sampler::load(family, path, options, setup));
    }
    if additive::recognises(&head) {
        return additive::load(path, options, setup);
    }
    if sampled::recognises(path) {
        return sampled();
    }
    let advice = files::unpacking_advice(&head);
    let cause = if let Some(advice) = &advice {
        advice
    } else if files::has_extension(path, &[odf::saved_settings::EXTENSION]) {
        "this holds settings that GrandOrgue has saved; give it as -i ORGAN --cmb FILE"
    } else if midi::is_midi_file(&head) {
        "this is a MIDI file, not an instrument; give it without -i"
    } else if files::has_extension(path, &["mem"]) {
        "a Bristol memory is a preset; give it as -i synth:MODEL --preset FILE"
    } else {
        "not an instrument of any kind that windchest plays"
    };
    Err(Error::unsupported(path, cause))
}
