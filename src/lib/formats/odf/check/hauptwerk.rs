//! This file checks a Hauptwerk definition through the organ file that it converts to.

use std::path::Path;

use super::paths::Finder;
use super::{Job, diagnose};
use crate::Result;
use crate::formats::hauptwerk;
use crate::formats::odf::diagnostic::{Code, Diagnostic};
use crate::formats::odf::storage::Storage;

pub(super) fn check(path: &Path, job: &Job<'_>) -> Result<Vec<Diagnostic>> {
    let (document, folder, warnings) = hauptwerk::for_checking(path, job.options.no_files)?;
    let storage = Storage::Folder(folder, Default::default());
    // The lines are those of no file, but the sections are those that `convert-odf` writes.
    let unplaced = |finding: Diagnostic| {
        let place =
            finding.section.as_ref().map(|section| format!(" (in [{section}] of what convert-odf writes)"));
        let message = finding.message.clone() + &place.unwrap_or_default();
        Diagnostic { message, line: None, column: None, excerpt: None, repair: None, ..finding }
    };
    let found = diagnose(&document, Finder::new(&storage, &document), job).into_iter().map(unplaced);
    Ok(warnings.into_iter().map(|warning| Diagnostic::new(Code::Conversion, warning)).chain(found).collect())
}
