//! This module converts Hauptwerk's sample sets to GrandOrgue's form.
//!
//! The XML becomes tables ([`definition`]), which [`convert`](mod@convert) turns into an [`organ`] in GrandOrgue's
//! terms, with its files found in the [`packages`]. [`write`](mod@write) makes the organ file of that.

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

/// These options say what [`convert`](fn@convert) does beyond the plain conversion. All are off by default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// If this is set, the noises of the key action are left out.
    pub no_key_noises: bool,
    /// If this is set, each other layout of a page, such as a portrait one, gets a panel too.
    pub alternate_layouts: bool,
    /// If this is set, the samples that were recorded with the tremulant running are added.
    pub tremmed_samples: bool,
    /// If this is set, the samples with the tremulant are added as ranks of their own.
    pub separate_tremmed_ranks: bool,
    /// If this is set, the ranks that no stop plays are added.
    pub unused_ranks: bool,
    /// If this is set, a sample whose name begins with another pipe's note is retuned.
    pub pitch_from_filename: bool,
    /// If this is set, a sample whose `smpl` chunk states another pipe's note is retuned.
    pub pitch_from_metadata: bool,
    /// If this is set, an organ file that something else has written or changed is replaced.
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

/// Converts a definition in memory so that it can be played. It is voiced by GrandOrgue's saved `settings`, if any.
pub(crate) fn load(definition: &Path, settings: Option<&Path>) -> Result<SampleSet> {
    let options = ConvertOptions::default();
    let (document, summary, base) =
        to_document(definition, folder_of(definition), &options, convert::Absent::KeepPath)?;
    let mut set = SampleSet::converted(document, base, definition, settings)?;
    set.warnings.extend(summary.warnings);
    Ok(set)
}

/// Converts a definition in memory so that it can be checked. Returns the organ file, the folder at which its paths
/// start, and the warnings. With `no_files`, no sample needs to be there.
pub(super) fn for_checking(definition: &Path, no_files: bool) -> Result<(Document, PathBuf, Vec<String>)> {
    let absent = if no_files { convert::Absent::Expected } else { convert::Absent::KeepPath };
    let (document, summary, base) =
        to_document(definition, folder_of(definition), &Default::default(), absent)?;
    Ok((document, base, summary.warnings))
}

/// Converts a definition to a document. Returns it with the summary, and with the folder at which its paths start.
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
