//! Bristol's files: memories, sequences and controller profiles, and where it keeps them.

mod library;
mod memory;
mod models;
mod profile;

pub(crate) use library::Library;
pub(crate) use memory::{Memory, Sequence};
pub(crate) use models::{FORMATS, MemoryFormat, UNFINISHED};
pub(crate) use profile::{Profile, ProfileSource};
