//! This module gives GrandOrgue's verdict on organ files and packages, with every fault in one run.

mod built_in;
mod loops;
mod package;
mod panels;
mod paths;
mod remarks;
mod repair;
mod samples;
mod spelling;
mod syntax;
mod unused;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::diagnostic::{Code, Diagnostic, Findings, Severity};
use super::document::{Document, SIZE_LIMIT};
use super::read::{Reader, Walk};
use super::report::{FileReport, Report};
use super::saved_settings::{self, SavedSettings};
use super::storage::{Package, Storage, split_member};
use crate::{Error, Place, Result, files};
pub(crate) use loops::has_room_for_crossfade;
pub(super) use panels::{OBJECT_TYPES, OLD_LISTS, setter_look};
use paths::Finder;

/// The target is the release of GrandOrgue that must load the organ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The organ must load in GrandOrgue 3.18.
    #[default]
    V3_18,
    /// The organ must load in GrandOrgue 3.9.5, which Debian 12 has, and in 3.18 as well.
    V3_9,
}

/// These options say how to [`check`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// If this is set, no sample and no image is looked at.
    pub no_files: bool,
    /// The verdict is that of this release.
    pub target: Target,
    /// Findings of these kinds are left out.
    pub allow: Vec<Code>,
    /// If this is set, each organ file is first rewritten with the repairs that have one right answer.
    pub fix: bool,
}

/// Checks organ files, packages, and all of both under directories, in parallel.
///
/// A path that cannot be read is a finding like any other.
pub fn check(paths: &[impl AsRef<Path>], options: &CheckOptions) -> Report {
    let inputs: Vec<_> = paths.iter().flat_map(|path| expand(path.as_ref())).collect();
    let check_one = |(path, error): (PathBuf, Option<Error>)| {
        let checked = error.map_or_else(|| check_file(&path, options), Err);
        let (mut diagnostics, repairs) =
            checked.unwrap_or_else(|error| (vec![failure(Code::Unreadable, error)], 0));
        diagnostics.retain(|diagnostic| !options.allow.contains(&diagnostic.code));
        FileReport { path, diagnostics, repairs }
    };
    // Waking threads would be a good part of the time for one file.
    let files = match inputs.len() {
        1 => inputs.into_iter().map(check_one).collect(),
        _ => inputs.into_par_iter().map(check_one).collect(),
    };
    Report { files }
}

fn expand(path: &Path) -> Vec<(PathBuf, Option<Error>)> {
    if !path.is_dir() {
        return vec![(path.to_owned(), None)];
    }
    let mut found = files::search(path, &["organ", "orgue"]);
    if found.is_empty() {
        found.push(Err(Error::unsupported(path, "holds no .organ or .orgue file")));
    }
    let with_path = |error: Error| match &error {
        Error::Io { path, .. } => (path.clone(), Some(error)),
        _ => (path.to_owned(), Some(error)),
    };
    found.into_iter().map(|found| found.map_or_else(with_path, |path| (path, None))).collect()
}

/// Turns an error into a finding, without the path that the report has anyway.
fn failure(code: Code, error: Error) -> Diagnostic {
    match error {
        Error::Io { action, cause, .. } => Diagnostic::new(code, format!("cannot {action}: {cause}")),
        Error::Malformed { place: Place::Line(line), cause, .. } => {
            Diagnostic { line: u32::try_from(line).ok(), ..Diagnostic::new(code, cause) }
        }
        Error::Malformed { cause, .. }
        | Error::Unsupported { cause, .. }
        | Error::OverLimit { cause, .. } => Diagnostic::new(code, cause),
        other => Diagnostic::new(code, other.to_string()),
    }
}

/// Checks one organ file or package. Returns the findings, and the number of repairs that were made.
fn check_file(path: &Path, options: &CheckOptions) -> Result<(Vec<Diagnostic>, usize)> {
    if let Some((package, member)) = split_member(path) {
        return Ok((package::check(&package, Some(&member), options), 0));
    }
    if path.is_file() {
        let head = files::read_head(path, files::ARCHIVE_HEAD_BYTES)?;
        let is_archive = Package::is_zip(&head) || files::unpacking_advice(&head).is_some();
        if is_archive || files::has_extension(path, &["orgue"]) {
            return Ok((package::check(path, None, options), 0));
        }
        if files::has_extension(path, &[saved_settings::EXTENSION]) {
            let message = "this holds settings that GrandOrgue has saved, and only their voicing is checked";
            let note = Diagnostic::new(Code::SettingsFile, message).help("the organ is the .organ file");
            return Ok(([vec![note], SavedSettings::open(path)?.faults()].concat(), 0));
        }
    }
    let bytes = files::read(path, SIZE_LIMIT)?;
    // `--fix *` also names samples, saved settings and backups, which may look much like an organ file.
    let original = (options.fix && files::has_extension(path, &["organ"])).then(|| bytes.clone());
    let document = Document::parse(bytes).map_err(|error| error.in_file(path))?;
    let storage = Storage::beside(path);
    let diagnose = |document: &Document| diagnose(document, Finder::new(&storage, document), options);
    if let Some(original) = original {
        repair::fix(path, &original, &document, &options.allow, diagnose)
    } else {
        Ok((diagnose(&document), 0))
    }
}

/// Walks all that decides whether GrandOrgue opens an organ. Samples are left out, since a bad one only mutes its
/// pipe.
pub(super) fn walk_with_pictures<'a>(document: &'a Document, storage: &Storage) -> Walk<'a> {
    walk(document, Some(&mut Finder::new(storage, document)), Target::default())
}

/// Walks all of a document as GrandOrgue does, panels included.
fn walk<'a>(document: &'a Document, finder: Option<&mut Finder<'_>>, target: Target) -> Walk<'a> {
    let mut reader = Reader::new(document);
    reader.targets_old = target == Target::V3_9;
    reader.forgets_samples = finder.is_none();
    let mut walk = Walk::through(reader);
    if document.section("Organ").is_some() {
        panels::read(&mut walk, finder);
        built_in::read(&mut walk);
    }
    walk.reader.close_gaps();
    walk
}

fn diagnose(document: &Document, mut finder: Finder<'_>, options: &CheckOptions) -> Vec<Diagnostic> {
    if document.section("Organ").is_none() && document.sections.is_empty() {
        return vec![syntax::no_sections(document)];
    }
    let mut finder = (!options.no_files).then_some(&mut finder);
    let mut walk = walk(document, finder.as_deref_mut(), options.target);
    if document.section("Organ").is_some() {
        remarks::info_file(&mut walk.reader, finder.as_deref_mut());
        remarks::unused_objects(&mut walk);
    }
    unused::report(&mut walk.reader);
    syntax::report(&mut walk.reader);
    if let Some(finder) = finder {
        samples::check(&mut walk, finder);
    }
    in_order(walk.reader.findings)
}

fn in_order(findings: Findings) -> Vec<Diagnostic> {
    let mut list = findings.list;
    list.sort_by_key(|found| (found.line, found.severity != Severity::Error));
    // A few keys are read on several accounts, such as a picture that many keys share.
    let mut seen = HashSet::new();
    let mut is_first =
        list.iter().map(|found| seen.insert((found.line, &found.message))).collect::<Vec<_>>().into_iter();
    list.retain(|_| is_first.next() == Some(true));
    if findings.left_out > 0 {
        list.push(Diagnostic::new(
            Code::TooMany,
            format!("{} more findings are left out", findings.left_out),
        ));
    }
    list
}
