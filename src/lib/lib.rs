//! windchest plays MIDI on organs and vintage keyboards.
//!
//! [`InstrumentOptions`] choose an instrument. A [`render::Renderer`] arranges a whole [`Piece`] for it, and writes
//! the sound to a file or to a closure. An [`Engine`] plays it inside another program, from MIDI bytes to blocks of
//! samples.
//!
//! ```no_run
//! use windchest::render::{OutputOptions, Renderer};
//! use windchest::{InstrumentOptions, Piece};
//!
//! let mut organ = InstrumentOptions::new("organ");
//! organ.preset = Some("plenum".into());
//! let renderer = Renderer::new(&[organ], OutputOptions::default())?;
//! let report = renderer.render(&Piece::read("toccata.mid")?, "toccata.wav")?;
//! println!("{} notes in {:.1} s", report.notes, report.seconds);
//! # Ok::<(), windchest::Error>(())
//! ```

mod audio;
mod devices;
mod dsp;
mod engine;
mod error;
mod files;
mod fitting;
mod formats;
#[cfg(any(fuzzing, all(test, clippy)))]
pub mod fuzzing;
mod info;
mod instruments;
mod interrupt;
mod little_endian;
pub mod live;
mod load;
pub mod lscp;
mod memory;
mod midi;
pub mod names;
pub mod render;
#[cfg(test)]
mod testing;
mod text;
mod tuning;

/// This module converts Hauptwerk's sample sets for GrandOrgue.
pub mod hauptwerk {
    pub use crate::formats::hauptwerk::{ConvertOptions, Counts, Omission, Summary, convert};
}

/// This module checks and edits GrandOrgue's organ definition files.
pub mod odf {
    pub use crate::formats::odf::{
        CheckOptions, Code, Diagnostic, Edit, Edited, Exclusion, FileReport, Format, Matches, Outline,
        Report, Severity, Target, check, check_with_progress, edit, edit_and_tell, find, new_organ, tree,
    };
}

pub use audio::{Container, SampleFormat};
pub use dsp::simd::simd_level;
pub use engine::{Engine, EngineOptions};
pub use error::{Error, Place, Result};
pub use fitting::{FitOptions, FitReport, fit_stop};
pub use formats::aeolus::convert_stop;
pub use info::Info;
pub use instruments::InstrumentOptions;
pub use instruments::organ::additive::wavetables;
pub use instruments::organ::sampled::PanelView;
pub use instruments::tonewheel::midnam;
pub use interrupt::{CancelToken, interrupt};
pub use midi::{Channels, Piece, PieceOptions};
pub use tuning::TuningOptions;
