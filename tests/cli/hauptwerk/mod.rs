//! These tests convert and play Hauptwerk's sample sets.

mod files;
mod panels;
mod properties;
pub mod set;
mod sound;
