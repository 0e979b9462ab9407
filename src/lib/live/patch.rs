//! This file saves a patch that the player has changed at the console, as a file of the instrument's own.

use super::panel::{Knob, Panel};
use crate::devices::Notice;
use crate::engine::InstrumentSet;
use crate::{Error, Result, files, names};

/// Saves the patch of the instrument that has the knob with this index, under the name that the player typed.
pub(super) fn save_patch(
    instruments: &InstrumentSet,
    panel: &Panel,
    knob: usize,
    name: &str,
) -> Result<Notice> {
    // No shell has seen the name, so the home directory is filled in here.
    let mut path = match name.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => names::text_to_path(name),
    };
    if !files::has_extension(&path, &["mem"]) {
        path.as_mut_os_string().push(".mem");
    }
    if path.exists() {
        return Err(Error::usage(format!(
            "{}: there is such a file already; choose another name",
            path.display()
        )));
    }
    let mut first = 0;
    for model in instruments.models() {
        let own = first..first + model.controls().len();
        first = own.end;
        if own.contains(&knob) {
            let values: Vec<u8> =
                panel.knobs.iter().skip(own.start).take(own.len()).map(Knob::value).collect();
            let saved = format!("saved {}", path.display());
            return Ok(match model.save_patch(&values, &path)? {
                Some(warning) => Notice::Warning(format!("{saved}, but {warning}")),
                None => Notice::Status(saved),
            });
        }
    }
    Err(Error::usage("the instrument has no controls to save"))
}
