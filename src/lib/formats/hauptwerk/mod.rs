//! Hauptwerk's sample sets, converted to GrandOrgue's form.
//!
//! The XML becomes tables ([`definition`]), which [`convert`] turns into an [`organ`] in GrandOrgue's terms,
//! with its files found in the [`packages`]. [`write`] makes the organ file of that.

mod convert;
mod definition;
mod logic;
mod organ;
mod output;
mod packages;
mod summary;
mod write;

use std::path::{Path, PathBuf};

use super::odf::{Document, SampleSet};
use crate::Result;
pub(crate) use definition::recognises;
use packages::{Packages, folder_of};
pub use summary::{Counts, Omission, Summary};

/// What [`convert`](fn@convert) does beyond the plain conversion. All are off by default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// Leave out the noises of the key action.
    pub no_key_noises: bool,
    /// Add a panel for each other layout of a page, such as a portrait one.
    pub alternate_layouts: bool,
    /// Add the samples that were recorded with the tremulant running.
    pub tremmed_samples: bool,
    /// Add those samples as ranks of their own.
    pub separate_tremmed_ranks: bool,
    /// Add the ranks that no stop plays.
    pub unused_ranks: bool,
    /// Tune a sample whose name begins with another pipe's note.
    pub pitch_from_filename: bool,
    /// Tune a sample whose `smpl` chunk states another pipe's note.
    pub pitch_from_metadata: bool,
    /// Replace an organ file that was written or changed by something else.
    pub force: bool,
}

/// Writes a Hauptwerk organ definition as a GrandOrgue organ file.
///
/// Without an `output` the file goes beside the definition; `-` is standard output. No file of the set is changed.
pub fn convert(definition: &Path, output: Option<&Path>, options: &ConvertOptions) -> Result<Summary> {
    let output = output.map_or_else(|| definition.with_extension("organ"), output::named_after(definition));
    let folder = folder_of(if output == Path::new("-") { definition } else { &output });
    let (document, summary, _) = to_document(definition, folder, options, convert::Absent::Silence)?;
    output::save(&document, &output, definition, options.force)?;
    Ok(Summary { output: output.display().to_string(), ..summary })
}

/// Converts in memory, to play. Returns warnings too.
pub(crate) fn load(definition: &Path) -> Result<(SampleSet, Vec<String>)> {
    let options = ConvertOptions::default();
    let (document, summary, base) =
        to_document(definition, folder_of(definition), &options, convert::Absent::KeepPath)?;
    Ok((SampleSet::converted(&document, base, definition)?, summary.warnings))
}

/// Also returns the folder at which the document's paths start.
fn to_document(
    path: &Path,
    folder: &Path,
    options: &ConvertOptions,
    absent: convert::Absent,
) -> Result<(Document, Summary, PathBuf)> {
    let (tables, warning) = definition::read(path)?;
    let packages = Packages::new(path, folder)?;
    let base = packages.base.clone();
    let (organ, mut notes) = convert::convert(path, &tables, packages, options, absent)?;
    let summary = Summary {
        input: path.display().to_string(),
        output: String::new(),
        name: organ.name.clone(),
        converted: organ.counts(),
        left_out: notes.omissions(),
        warnings: warning.into_iter().chain(notes.warnings).collect(),
    };
    Ok((write::document(&organ).map_err(|error| error.in_file(path))?, summary, base))
}
