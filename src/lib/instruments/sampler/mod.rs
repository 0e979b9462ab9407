//! The sampler is one engine for SoundFont, DLS, SFZ and GigaStudio instruments.
//!
//! A [`Format`](format::Format) chooses zones and shapes voices. The dispatcher follows MIDI, and the voices turn
//! each tick into jobs. The mixer, which alone touches audio, carries them out in SIMD.

mod catalog;
mod channel;
mod comb;
mod cursor;
mod dispatcher;
mod effects;
mod engine;
pub(crate) mod example;
mod format;
mod gig;
mod jobs;
mod keymap;
mod knobs;
mod mixer;
mod model;
mod pedals;
mod preparation;
mod program_warnings;
mod sample;
mod sf2;
mod sfz;
mod shared;

#[cfg(test)]
mod tests;
mod voice;
mod voices;
mod window;

use std::path::Path;

use super::{InstrumentOptions, Model, Setup};
use crate::audio::recording::Bytes;
use crate::{Result, formats};
pub(crate) use catalog::{Catalog, catalog, catalog_within};
use model::Choices;
pub(crate) use sample::STREAM_BUFFER_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Gig,
    Sf2,
    Sfz,
}

impl Family {
    /// Tells the family of a file from its path and from `head`, its first bytes.
    pub fn of(path: &Path, head: &[u8]) -> Option<Self> {
        match () {
            () if formats::sf2::recognises(head) => Some(Self::Sf2),
            // A DLS bank begins as a GigaStudio file does, and plays as a SoundFont.
            () if formats::gig::recognises(head) => {
                let is_bank = Bytes::of_file(path).is_ok_and(|bytes| formats::dls::recognises(&bytes));
                Some(if is_bank { Self::Sf2 } else { Self::Gig })
            }
            () => formats::sfz::recognises(path, head).then_some(Self::Sfz),
        }
    }
}

pub(super) fn load(
    family: Family,
    path: &Path,
    options: &InstrumentOptions,
    setup: Setup,
) -> Result<Box<dyn Model>> {
    let choices = Choices::new(family, options, setup)?;
    Ok(match family {
        Family::Gig => choices.model(gig::load(path, options, setup)?),
        Family::Sf2 => {
            let loaded = sf2::load(path, options, choices.follows_programs(options), setup)?;
            choices.model(loaded)
        }
        Family::Sfz => choices.model(sfz::load(path, options, setup)?),
    })
}
