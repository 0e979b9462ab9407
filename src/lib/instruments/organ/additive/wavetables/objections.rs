//! This file tells why Aeolus might not load the tables, and whose tables they would displace.

use std::path::{Path, PathBuf};

use super::places::table_path;
use super::{Wavetables, read_header};
use crate::formats::aeolus::definition::{self, Definition};
use crate::formats::aeolus::{LARGEST_FILE, refusals};
use crate::instruments::organ::additive::source;
use crate::tuning::temperament::Temperament;
use crate::{Result, files, text};

/// Returns a warning for each thing in a definition that windchest reads and Aeolus does not.
pub(super) fn to_definition(path: &Path, parsed: &Definition, stops: &Path) -> Result<Vec<String>> {
    let mut faults = refusals::in_definition(&files::read(path, LARGEST_FILE)?);
    for rank in parsed.divisions.iter().flat_map(|division| &division.ranks) {
        if !stops.join(rank.file.trim_start_matches('/')).is_file() {
            let cause = format!("it looks for '{}' exactly as written, in {}", rank.file, stops.display());
            faults.push((rank.line, cause));
        }
    }
    faults.sort();
    let place = path.display();
    let mut warnings: Vec<String> =
        faults.iter().map(|(line, cause)| format!("{place}:{line}: Aeolus refuses this: {cause}")).collect();
    if !path.with_file_name("definition").is_file() {
        warnings.push(format!("{place}: Aeolus reads this file only under the name 'definition'"));
    }
    Ok(warnings)
}

impl Wavetables {
    /// Returns a warning for each other instrument of the stops directory that would lose tables if `paths` were
    /// written.
    pub fn displacements(&self, paths: &[PathBuf]) -> Vec<String> {
        let directory = &self.target.directory;
        let foreign: Vec<_> = (paths.iter())
            .filter_map(|path| Some((path, read_header(path).ok()??)))
            .filter(|(_, found)| !found.is_tuned_to(self.tuning.pitch_hz as f32, &self.ratios_to_c))
            .collect();
        if foreign.is_empty() {
            return Vec::new();
        }
        let loss = |name: String| {
            let path =
                source::definition_in(&self.stops.join(&name)).filter(|_| name != self.target.instrument)?;
            let other = definition::parse(&files::read_text(&path, LARGEST_FILE).ok()?).ok()?;
            let (pitch_hz, index) = other.tuning?;
            let temperament = Temperament::of_aeolus(index)?;
            let ratios = temperament.ratios_to_c().map(|ratio| ratio as f32);
            let ranks = other.divisions.iter().flat_map(|division| &division.ranks);
            let wanted: Vec<PathBuf> = ranks.map(|rank| table_path(directory, &rank.file)).collect();
            let lost = foreign
                .iter()
                .filter(|(path, found)| wanted.contains(path) && found.is_tuned_to(pitch_hz as f32, &ratios))
                .count();
            (lost > 0).then(|| {
                format!(
                    "{}: this replaces {} of the instrument {name}, which is at {pitch_hz} Hz in {}; give each \
                     instrument a folder of its own, with -o here and -W in Aeolus",
                    directory.display(),
                    text::counted(lost, "table"),
                    temperament.name
                )
            })
        };
        source::instruments_in(&self.stops).into_iter().filter_map(loss).collect()
    }
}
