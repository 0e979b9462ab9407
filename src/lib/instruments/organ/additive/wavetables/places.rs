//! This file finds an instrument's definition, and the places where Aeolus looks for its tables.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::Options;
use crate::formats::aeolus::definition::Button;
use crate::formats::aeolus::startup::Startup;
use crate::instruments::organ::additive::source::{self, OrganSource, Rank};
use crate::{Error, Result, files, text};

/// Returns the stops directory and the instrument's definition.
pub(super) fn locate(options: &Options, startup: &Startup) -> Result<(PathBuf, PathBuf)> {
    let stops = options.stops_directory.as_deref().unwrap_or(startup.stops_directory());
    fs::read_dir(stops).map_err(Error::io(stops, "read the stops directory"))?;
    let named = |name: &str| source::definition_in(&files::find(stops, name)?);
    let definition = match (&options.instrument, source::definition_in(stops)) {
        (Some(name), _) => named(name).ok_or_else(|| {
            let hint = text::suggestion(name, source::instruments_in(stops));
            Error::unsupported(stops, format!("it holds no instrument '{name}'{hint}"))
        })?,
        (None, Some(own)) => return Ok((source::parent_of(stops), own)),
        (None, None) => {
            named(startup.instrument_name()).map_or_else(|| source::find_definition(stops), Ok)?
        }
    };
    Ok((stops.to_owned(), definition))
}

/// Returns each rank that a stop draws, with the path of its table.
pub(super) fn ranks_with_buttons(source: &OrganSource, output: &Path) -> Result<Vec<(Arc<Rank>, PathBuf)>> {
    let mut found: Vec<(Arc<Rank>, PathBuf)> = Vec::new();
    for button in source.definition.groups.iter().flat_map(|group| &group.buttons) {
        let Button::Stop { division, ranks, .. } = button else { continue };
        for &index in ranks {
            let rank = &source.ranks[*division][index];
            if files::has_extension(&rank.path, &["toml"]) {
                return Err(Error::unsupported(
                    &rank.path,
                    "Aeolus reads only .ae0 stops; convert-stop makes one",
                ));
            }
            let path = table_path(output, &source.definition.divisions[*division].ranks[index].file);
            if found.iter().all(|(_, known)| *known != path) {
                found.push((rank.clone(), path));
            }
        }
    }
    Ok(found)
}

/// Returns the place of a rank's table. A definition may reach outside its directory for a stop, but never to write.
pub(super) fn table_path(output: &Path, stop_file: &str) -> PathBuf {
    let file = Path::new(stop_file).with_extension("ae1");
    output.join(file.components().filter(|part| matches!(part, Component::Normal(_))).collect::<PathBuf>())
}
