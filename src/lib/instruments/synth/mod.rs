//! The vintage synthesisers follow Bristol's. They share one engine (`circuit`), and each model is a recipe for it.
//!
//! A model's `Layout` names its controls, its `Bank` holds their values and presets, and a `Panel` follows MIDI as it
//! moves them. The `recipes` turn a panel into circuits, and `keys` give those their notes.

mod bank;
mod bassmaker;
mod blocks;
mod circuit;
mod controllers;
mod describe;
mod ensemble;
mod general_midi;
mod keys;
mod layout;
mod model;
mod organ;
mod panel;
mod player;
mod recipes;

use super::{InstrumentOptions, Model, Setup};
use crate::formats::bristol::{FORMATS, MemoryFormat, UNFINISHED};
use crate::{Error, Result, text};

const PREFIX: &str = "synth:";

/// Returns the names that may follow `synth:`, without the aliases.
pub(crate) fn model_names() -> Vec<&'static str> {
    FORMATS.iter().map(|format| format.name).collect()
}

/// Returns the model in a `SPEC` that names a synthesiser.
pub(super) fn model_in(spec: &str) -> Option<&str> {
    let (head, name) = spec.split_at_checked(PREFIX.len()).unwrap_or((spec, ""));
    let is_bare = head.eq_ignore_ascii_case("synth") && !std::path::Path::new(spec).exists();
    (is_bare || head.eq_ignore_ascii_case(PREFIX)).then_some(name)
}

fn find(name: &str) -> Result<&'static MemoryFormat> {
    MemoryFormat::named(name).ok_or_else(|| {
        let all = format!("; the models are {}", model_names().join(", "));
        let near = Some(text::suggestion(name, model_names())).filter(|near| !near.is_empty());
        Error::usage(match name {
            "" => format!("say which synthesiser, as in {PREFIX}mini{all}"),
            _ if UNFINISHED.contains(&&*text::fold(name)) => {
                format!("the model '{name}' is unfinished in Bristol, and windchest does not play it")
            }
            _ => format!("there is no synthesiser '{name}'{}", near.unwrap_or(all)),
        })
    })
}

pub(super) fn load(name: &str, options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    let format = find(name)?;
    Ok(match format.name {
        "b3" | "hammond" => Box::new(organ::Organ::new(format, options, setup)?),
        "bm" => Box::new(bassmaker::BassMaker::new(format, options, setup)?),
        _ => Box::new(model::Synth::new(format, options, setup)?),
    })
}

#[cfg(test)]
mod tests;
