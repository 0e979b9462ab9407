//! These tests play GrandOrgue's sample sets.

mod console;
mod packaged;
pub mod packages;
mod panels;
mod registration;
mod room;
pub mod set;
mod sound;
mod voicing;
