//! This module reads Bristol's memories, sequences and controller profiles, and knows where Bristol keeps them.

mod key_maps;
mod library;
mod memory;
mod models;
mod profile;

pub(crate) use key_maps::KeyMaps;
pub(crate) use library::Library;
pub(crate) use memory::{Memory, Sequence};
pub(crate) use models::{FORMATS, MemoryFormat, UNFINISHED};
pub(crate) use profile::{Profile, ProfileSource};
