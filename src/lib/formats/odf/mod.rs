//! This module reads, checks and edits GrandOrgue's organ definition files (`.organ`) and packages (`.orgue`).
//!
//! Bytes become a [`Document`], which loses nothing, and a document becomes a [`model::Organ`] by the rules in
//! [`keys`]. The checker, the editor, the converter and the player all stand on these two.
//!
//! To play an organ, [`is_organ`] tells the kind of file by its content, and [`load`] gives a [`SampleSet`]. Its
//! `organ` has every default and inherited value worked out. `set.locate(attack.file())` gives the [`Location`] of a
//! sample, which is ready to be mapped, or an error with the line that names it. [`SampleSet::converted`] does the
//! same for an organ that exists only in memory.
//!
//! To write a new organ, use a [`document::Builder`] and then [`Document::to_bytes`].

mod check;
pub(crate) mod combination_file;
mod diagnostic;
pub(crate) mod document;
mod edit;
pub(crate) mod keys;
pub(crate) mod model;
pub(crate) mod panel;
mod read;
mod report;
mod sample_set;
pub(crate) mod saved_settings;
mod storage;

pub(crate) use check::has_room_for_crossfade;
pub use check::{CheckOptions, Exclusion, Target, check, check_with_progress};
pub use diagnostic::{Code, Diagnostic, Severity};
pub(crate) use document::Document;
pub use edit::{Edit, Edited, Matches, Outline, edit, edit_and_tell, find, new_organ, tree};
pub use report::{FileReport, Format, Report};
pub(crate) use sample_set::{SampleSet, is_organ, load};
pub(crate) use storage::Location;
