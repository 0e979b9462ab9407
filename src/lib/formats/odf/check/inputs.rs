//! This file finds the files that a check looks at: under directories, without the excluded ones, or by what changed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::CheckOptions;
use crate::formats::odf::document::{Document, SIZE_LIMIT};
use crate::formats::odf::storage::{INDEX, Storage};
use crate::{Error, Result, files, names};

const HAUPTWERK: &str = "organ_hauptwerk_xml";
/// An organ file names its samples and pictures with these extensions.
const NAMED_FILES: [&str; 8] = ["wav", "wv", "png", "bmp", "jpg", "jpeg", "gif", "ico"];

/// This is a pattern of paths to leave out, written as in `.gitignore`.
///
/// One without a `/` matches a file or a folder of that name anywhere. Any other starts at the current directory or at
/// a directory that is searched. `*` stays within one name, and `**` stands for any number of folders.
#[derive(Clone, Debug)]
pub struct Exclusion(glob::Pattern);

impl std::str::FromStr for Exclusion {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim_end_matches('/');
        let anchored =
            if text.contains('/') { text.trim_start_matches("./").to_owned() } else { format!("**/{text}") };
        let pattern = glob::Pattern::new(anchored.trim_start_matches('/'));
        pattern.map(Self).map_err(|fault| Error::usage(format!("'{text}' is no pattern: {}", fault.msg)))
    }
}

impl Exclusion {
    fn covers(&self, path: &Path, searched: &Path) -> bool {
        let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
        let here = std::env::current_dir().unwrap_or_default();
        let from_here = path.strip_prefix(".").or(path.strip_prefix(&here)).unwrap_or(path);
        let mut forms = [from_here].into_iter().chain(path.strip_prefix(searched)).flat_map(Path::ancestors);
        forms.any(|form| {
            let text = names::path_to_text(form);
            !text.is_empty() && self.0.matches_with(text.trim_start_matches('/'), options)
        })
    }
}

/// This is a path to check, with the reason if it cannot be read.
pub(super) type Input = (PathBuf, Option<Error>);

pub(super) fn list(paths: &[&Path], options: &CheckOptions) -> Vec<Input> {
    if !options.paths_are_changes {
        return paths.iter().flat_map(|path| expand(path, options)).collect();
    }
    let changed: HashSet<PathBuf> = paths.iter().map(|path| files::resolve(path)).collect();
    let mut found = search(Path::new("."), options).unwrap_or_default();
    found.retain(|(path, _)| {
        changed.contains(&files::resolve(path)) || !options.no_files && is_touched(path, &changed)
    });
    found
        .into_iter()
        .map(|(path, error)| (path.strip_prefix(".").unwrap_or(&path).to_owned(), error))
        .collect()
}

fn expand(path: &Path, options: &CheckOptions) -> Vec<Input> {
    if !path.is_dir() {
        let is_excluded = options.exclude.iter().any(|it| it.covers(path, Path::new("")));
        return if is_excluded { Vec::new() } else { vec![(path.to_owned(), None)] };
    }
    let empty = || vec![(path.to_owned(), Some(Error::unsupported(path, "holds no .organ or .orgue file")))];
    search(path, options).unwrap_or_else(empty)
}

/// Lists what a directory holds to check, or gives `None` if there is nothing even before the exclusions.
fn search(directory: &Path, options: &CheckOptions) -> Option<Vec<Input>> {
    let with_path = |error: Error| match &error {
        Error::Io { path, .. } => (path.clone(), Some(error)),
        _ => (directory.to_owned(), Some(error)),
    };
    let found = files::search(directory, &["organ", "orgue", "ini", HAUPTWERK]).into_iter();
    let mut found: Vec<Input> =
        found.map(|found| found.map_or_else(with_path, |path| (path, None))).collect();
    found.retain(|(path, _)| {
        // A definition that has been converted is checked as its organ file.
        let is_converted = files::has_extension(path, &[HAUPTWERK]) && path.with_extension("organ").is_file();
        !is_converted && (is_index(path) || !files::has_extension(path, &["ini"]))
    });
    let is_empty = found.is_empty();
    found.retain(|(path, _)| !options.exclude.iter().any(|it| it.covers(path, directory)));
    (!is_empty).then_some(found)
}

pub(super) fn is_index(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(INDEX))
}

/// Returns whether a file that has not changed itself may have been broken by the `changed` ones, or by a deletion.
fn is_touched(path: &Path, changed: &HashSet<PathBuf>) -> bool {
    if !files::has_extension(path, &["organ"]) {
        // A package holds its own files, and the files of the others are not known without checking them.
        return !files::has_extension(path, &["orgue"]);
    }
    let Some(document) = files::read(path, SIZE_LIMIT).ok().and_then(|it| Document::parse(it).ok()) else {
        return false;
    };
    let storage = Storage::beside(&files::resolve(path));
    let named: HashSet<&str> =
        document.trimmed_values().filter(|it| files::has_extension(Path::new(it), &NAMED_FILES)).collect();
    named
        .into_iter()
        .any(|it| storage.locate(it).is_none_or(|found| changed.contains(&files::resolve(&found.path))))
}
