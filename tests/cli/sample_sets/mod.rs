//! These tests play GrandOrgue's sample sets.

mod console;
mod packaged;
mod room;
pub mod set;
mod sound;
