//! This file checks a package: its ZIP directory, its index, and every organ that the index lists. It also checks an
//! index that has not been packed yet.

use std::collections::HashSet;
use std::path::Path;

use rayon::prelude::*;

use super::paths::Finder;
use super::{Job, diagnose, failure, in_order, syntax};
use crate::files::{self, MIB};
use crate::formats::odf::diagnostic::{Code, Diagnostic};
use crate::formats::odf::document::{Document, SIZE_LIMIT};
use crate::formats::odf::keys::index;
use crate::formats::odf::read::Reader;
use crate::formats::odf::storage::{INDEX, Member, Package, Storage};

/// The text of all of a package's organs together may be this large.
const TEXT_LIMIT: u64 = 2 * SIZE_LIMIT;

/// Checks a package with all its organs, or with the `only` one that is named.
pub(super) fn check(path: &Path, only: Option<&str>, job: &Job<'_>) -> Vec<Diagnostic> {
    let storage = match Package::open(path) {
        Ok(package) => Storage::Package(Box::new(package)),
        Err(error) => return vec![failure(Code::BadPackage, error)],
    };
    let Storage::Package(package) = &storage else { return Vec::new() };
    let refusals = package.refusals.iter().map(|cause| Diagnostic::new(Code::BadPackage, cause));
    let mut found: Vec<_> =
        refusals.chain(package.flaws.iter().map(|cause| Diagnostic::new(Code::PackageFlaw, cause))).collect();
    if !job.options.no_files {
        found.extend(damaged_members(package));
    }
    if let Err(fatal) = check_organs(&storage, package, only, job, &mut found) {
        found.push(*fatal);
    }
    found
}

fn damaged_members(package: &Package) -> Vec<Diagnostic> {
    let damaged =
        package.members.par_iter().filter(|it| package.locate(it).is_some_and(|it| it.is_damaged()));
    let finding = |member: &Member| {
        Diagnostic::new(
            Code::PackageFlaw,
            format!("'{}' does not have the checksum that the package states", member.name),
        )
        .help("the package was damaged after it was made")
        .caused_by("checksum")
    };
    damaged.map(finding).collect()
}

fn check_organs(
    storage: &Storage,
    package: &Package,
    only: Option<&str>,
    job: &Job<'_>,
    found: &mut Vec<Diagnostic>,
) -> Result<(), Box<Diagnostic>> {
    let index_file = package.find_exactly(INDEX).ok_or_else(|| no_index(package))?;
    let index = read(package, index_file)?;
    let mut reader = Reader::new(&index);
    let names = read_index(&mut reader, |name| Some(package.find_loosely(name)?.name.clone()));
    let mut organs: Vec<&Member> = names.iter().filter_map(|name| package.find_loosely(name)).collect();
    if let Some(name) = only {
        let absent = || Diagnostic::new(Code::Unreadable, format!("the package holds no '{name}'"));
        organs = vec![package.find_loosely(name).ok_or_else(absent)?];
    }
    syntax::report(&mut reader);
    found.extend(in_order(reader.findings).into_iter().map(|finding| within(index_file, finding)));
    let mut unpacked = 0;
    for member in organs {
        let document = read(package, member)?;
        unpacked += document.text().len() as u64;
        if unpacked > TEXT_LIMIT {
            let message =
                format!("the organ files unpack to more than the limit of {} MiB", TEXT_LIMIT / MIB);
            return Err(Diagnostic::new(Code::BadPackage, message).into());
        }
        let findings = diagnose(&document, Finder::new(storage, &document), job);
        found.extend(findings.into_iter().map(|finding| within(member, finding)));
    }
    Ok(())
}

fn within(member: &Member, finding: Diagnostic) -> Diagnostic {
    Diagnostic { member: Some(member.name.clone()), repair: None, ..finding }
}

fn no_index(package: &Package) -> Diagnostic {
    let finding = Diagnostic::new(Code::BadPackage, format!("there is no {INDEX} at the top of the package"));
    match package.members.iter().find(|member| member.name.to_lowercase().ends_with(INDEX)) {
        Some(member) => {
            finding.help(format!("it has '{}'; pack the folder's contents, in this letter case", member.name))
        }
        None => finding.help("if this is a download, unpack it"),
    }
}

fn read(package: &Package, member: &Member) -> Result<Document, Box<Diagnostic>> {
    let damaged = || within(member, Diagnostic::new(Code::BadPackage, "the member's ZIP header is damaged"));
    let location = package.locate(member).ok_or_else(damaged)?;
    let parse = |bytes| Document::parse(bytes).map_err(|error| error.in_file(&location.name));
    location
        .read(SIZE_LIMIT)
        .and_then(parse)
        .map_err(|error| within(member, failure(Code::Unreadable, error)).into())
}

/// Checks the index of a folder that is to be packed. The folder's organs are checked as files of their own.
pub(super) fn check_unpacked_index(path: &Path) -> crate::Result<Vec<Diagnostic>> {
    let index = Document::parse(files::read(path, SIZE_LIMIT)?).map_err(|error| error.in_file(path))?;
    let folder = files::resolve(path).parent().map(Path::to_owned).unwrap_or_default();
    let mut reader = Reader::new(&index);
    let within = |name: &str| {
        let found = files::resolve(&files::find(&folder, name).filter(|it| it.is_file())?);
        found.starts_with(&folder).then(|| files::relative(&folder, &found).join("/"))
    };
    read_index(&mut reader, within);
    syntax::report(&mut reader);
    if path.file_name().is_some_and(|name| name != INDEX) {
        reader
            .findings
            .add(Diagnostic::new(Code::PathCase, format!("a package needs this file spelled {INDEX}")));
    }
    Ok(in_order(reader.findings).into_iter().map(|finding| Diagnostic { repair: None, ..finding }).collect())
}

/// Reads a package's index, and returns the name of each organ file once. `spelling` gives the true name of a file,
/// with `/` between its parts.
fn read_index(reader: &mut Reader<'_>, spelling: impl Fn(&str) -> Option<String>) -> Vec<String> {
    reader.is_case_exact = true;
    reader.enter("General".into(), None);
    reader.check(&[&index::TITLE]);
    let organs = reader.section_count(&index::ORGANS);
    let dependencies = reader.section_count(&index::DEPENDENCIES);
    let mut members = Vec::new();
    let mut seen = HashSet::new();
    for number in 1..=organs.last(reader.document, "Organ") {
        reader.enter(format!("Organ{number:03}"), organs.entry);
        reader.check(&[&index::CHURCH_NAME]);
        let Some((name, entry)) = reader.text_entry(&index::FILE) else { continue };
        let member = spelling(name);
        let right = member.as_ref().map(|member| member.replace('/', "\\"));
        if right.as_deref() != Some(name) {
            let hint = right.map(|right| format!("; write {right}")).unwrap_or_default();
            reader.report(entry, Code::MissingFile, format!("the package holds no such file{hint}"));
        }
        members.extend(member.filter(|member| seen.insert(member.clone())));
    }
    for number in 1..=dependencies.last(reader.document, "Dependency") {
        reader.enter(format!("Dependency{number:03}"), dependencies.entry);
        reader.check(&[&index::PACKAGE_ID, &index::TITLE]);
    }
    reader.close_gaps();
    members
}
