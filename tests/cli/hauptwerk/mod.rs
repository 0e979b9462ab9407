//! Hauptwerk's sample sets, converted and played.

mod files;
mod panels;
mod properties;
mod set;
mod sound;
