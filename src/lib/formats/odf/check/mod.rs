//! This module gives GrandOrgue's verdict on organ files and packages, with every fault in one run.

mod built_in;
mod hauptwerk;
mod inputs;
mod listen;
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
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::diagnostic::{Code, Diagnostic, Findings, Severity};
use super::document::{Document, SIZE_LIMIT};
use super::read::{Reader, Walk};
use super::report::{FileReport, Report};
use super::saved_settings::{self, SavedSettings};
use super::storage::{Package, Storage, split_member};
use crate::{Error, Place, Result, files};
pub use inputs::Exclusion;
pub(crate) use loops::has_room_for_crossfade;
pub(super) use panels::{OBJECT_TYPES, OLD_LISTS, setter_look};
use paths::Finder;
use samples::Usable;
pub(super) use samples::probe;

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
    /// If this is set, the samples are decoded, and what sounds wrong in them is a warning.
    pub listen: bool,
    /// Files that match one of these are left out.
    pub exclude: Vec<Exclusion>,
    /// If this is set, the paths are the files that a commit changes. What is checked is then each organ under the
    /// current directory that is among them, names one of them, or names a file that is gone.
    pub paths_are_changes: bool,
}

/// This counts the samples that have been listened to, over all organs.
struct Progress<'a> {
    tell: &'a (dyn Fn(usize, usize) + Sync),
    done: AtomicUsize,
    total: AtomicUsize,
}

impl<'a> Progress<'a> {
    fn new(tell: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        Self { tell, done: 0.into(), total: 0.into() }
    }

    fn expect(&self, count: usize) {
        self.total.fetch_add(count, Relaxed);
    }

    fn advance(&self) {
        (self.tell)(self.done.fetch_add(1, Relaxed) + 1, self.total.load(Relaxed));
    }
}

/// A job is one run of the checker.
struct Job<'a> {
    options: &'a CheckOptions,
    progress: Progress<'a>,
}

/// Checks organ files, packages, their indexes, Hauptwerk definitions, and all of these under directories, in parallel.
///
/// A path that cannot be read is a finding like any other.
pub fn check(paths: &[impl AsRef<Path>], options: &CheckOptions) -> Report {
    check_with_progress(paths, options, &|_, _| {})
}

/// Checks as [`check`] does. While it listens, it tells `progress` how many samples are done and how many it knows of.
pub fn check_with_progress(
    paths: &[impl AsRef<Path>],
    options: &CheckOptions,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Report {
    let inputs = inputs::list(&paths.iter().map(AsRef::as_ref).collect::<Vec<_>>(), options);
    let job = Job { options, progress: Progress::new(progress) };
    let check_one = |(path, error): inputs::Input| {
        let checked = error.map_or_else(|| check_file(&path, &job), Err);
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
    Report { files, known: 0 }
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
fn check_file(path: &Path, job: &Job<'_>) -> Result<(Vec<Diagnostic>, usize)> {
    const HEAD_BYTES: u64 = 1024;
    let options = job.options;
    if let Some((package, member)) = split_member(path) {
        return Ok((package::check(&package, Some(&member), job), 0));
    }
    if path.is_file() {
        let head = files::read_head(path, HEAD_BYTES)?;
        if files::is_lfs_pointer(&head) {
            return Err(Error::unsupported(path, files::LFS_ADVICE));
        }
        if inputs::is_index(path) {
            return Ok((package::check_unpacked_index(path)?, 0));
        }
        if crate::formats::hauptwerk::recognises(path, &head) {
            return Ok((hauptwerk::check(path, job)?, 0));
        }
        let is_archive = Package::is_zip(&head) || files::unpacking_advice(&head).is_some();
        if is_archive || files::has_extension(path, &["orgue"]) {
            return Ok((package::check(path, None, job), 0));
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
    let diagnose = |document: &Document| diagnose(document, Finder::new(&storage, document), job);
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

/// Returns all the findings of a plain check, for an organ that is only in memory.
pub(super) fn findings_of(document: &Document, storage: &Storage) -> Vec<Diagnostic> {
    let job = Job { options: &CheckOptions::default(), progress: Progress::new(&|_, _| {}) };
    diagnose(document, Finder::new(storage, document), &job)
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

fn diagnose(document: &Document, mut finder: Finder<'_>, job: &Job<'_>) -> Vec<Diagnostic> {
    let options = job.options;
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
        let usable = samples::check(&mut walk.reader, &walk.organ, finder);
        let heard =
            if options.listen { listen::listen(&walk.organ, &usable, &job.progress) } else { Vec::new() };
        for (entry, finding) in
            heard.into_iter().filter_map(|(line, it)| Some((document.entry_on_line(line)?, it)))
        {
            walk.reader.findings.add(finding.at_value(document, entry));
        }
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
