//! This module changes an organ file. References and counts follow, and every other line keeps its bytes.

mod actions;
mod extend;
mod id;
mod links;
mod lists;
mod pipes;
mod plan;
mod tree;
mod writer;

use std::collections::HashMap;
use std::path::Path;

use super::check;
use super::diagnostic::{Code, Diagnostic, Severity};
use super::document::{Document, SIZE_LIMIT, TextEncoding};
use super::read::Walk;
use super::storage::{Package, Storage};
use crate::error::ParseError;
use crate::files::InputFiles;
use crate::text::counted;
use crate::{Error, Result, files};
use links::Links;
pub use tree::tree;

/// An edit is one change. A section is named as in its header, in any letter case.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit {
    /// This edit saves the file as UTF-8 with a byte-order mark.
    EncodeUtf8,
    /// This edit saves the file as Latin-1.
    EncodeLatin1,
    /// This edit orders the lists of references in these sections, or in all if none is named.
    SortReferences(Vec<String>),
    /// This edit extends a rank, stop or manual to a MIDI note.
    Extend(String, u8),
    /// This edit gives a section another number.
    Renumber(String, u16),
    /// This edit moves the first section to the second, which is a manual, a panel or a windchest.
    Move(String, String),
    /// This edit removes a section and what refers to it.
    Delete(String),
}

/// Edits `input` and writes the result to `output`, which may be the same file, or `-` for standard output.
///
/// An edit that would add an error is refused, and nothing is written. Returns remarks on what else changed.
pub fn edit(input: &Path, edit: &Edit, output: &Path) -> Result<Vec<String>> {
    let is_in_place = files::is_same_file(input, output) && !files::is_descriptor(output);
    let edited_file = is_in_place.then(|| files::EditedFile::open(output, SIZE_LIMIT)).transpose()?;
    let bytes = match &edited_file {
        Some(file) => file.bytes().to_vec(),
        None => files::read(input, SIZE_LIMIT)?,
    };
    if Package::is_zip(&bytes) {
        return Err(Error::unsupported(
            input,
            "a package cannot be edited; unzip it and edit the .organ file",
        ));
    }
    let in_file = |fault: ParseError| fault.in_file(input);
    let document = Document::parse(bytes).map_err(in_file)?;
    let storage = Storage::beside(input);
    let (edited, mut remarks) = apply(&document, edit, &storage).map_err(in_file)?;
    let bytes = edited.to_bytes().map_err(in_file)?;
    if let Some(file) = edited_file {
        return file.replace(&bytes).map(|()| remarks);
    }
    // An edit may replace another organ file, but never a sample or a picture that this one names.
    let named_files = files_named_by(&document, &storage);
    files::write(output, &bytes, &InputFiles::of(named_files.into_iter().chain([input.to_owned()])))?;
    if output.is_file() && !files::is_descriptor(output) {
        let found_before = files_named_by(&edited, &storage).len();
        if let lost @ 1.. =
            found_before.saturating_sub(files_named_by(&edited, &Storage::beside(output)).len())
        {
            remarks.push(format!(
                "paths start at the organ file's folder, so {} will miss {}; move it beside {}",
                output.display(),
                counted(lost, "file"),
                input.display()
            ));
        }
    }
    Ok(remarks)
}

/// Returns the samples, pictures and other files that a document names and `storage` holds.
fn files_named_by(document: &Document, storage: &Storage) -> Vec<std::path::PathBuf> {
    storage.loose_files((0..document.entries.len()).map(|entry| document.value(entry).trim()))
}

fn apply(document: &Document, edit: &Edit, storage: &Storage) -> Result<(Document, Vec<String>), ParseError> {
    if document.section("Organ").is_none() {
        return Err(ParseError::whole("this is no organ file: it has no [Organ] section"));
    }
    let walk = check::walk_with_pictures(document, storage);
    let links = Links::of(&walk);
    let (edited, mut remarks) = match edit {
        Edit::EncodeUtf8 => return Ok((encoded(document, TextEncoding::Utf8)?, Vec::new())),
        Edit::EncodeLatin1 => return Ok((encoded(document, TextEncoding::Latin1)?, Vec::new())),
        Edit::SortReferences(sections) => actions::sort(&links, sections)?.carry_out(),
        Edit::Extend(section, note) => extend::extend(&links, links.named(section)?, (*note).into()),
        Edit::Renumber(section, number) => {
            actions::renumber(&links, links.named(section)?, (*number).into())?.carry_out()
        }
        Edit::Move(section, parent) => {
            actions::move_to(&links, links.named(section)?, links.named(parent)?)?.carry_out()
        }
        Edit::Delete(section) => actions::delete(&links, links.named(section)?)?.carry_out(),
    }?;
    refuse_new_errors(&walk, &check::walk_with_pictures(&edited, storage))?;
    let is_about_files =
        |code| matches!(code, Code::MissingFile | Code::PathCase | Code::BadImage | Code::ImageSize);
    if let count @ 1.. = errors(&walk).filter(|error| !is_about_files(error.code)).count() {
        remarks.push(format!(
            "the file had {}, and references that they hide did not follow",
            counted(count, "error")
        ));
    }
    Ok((edited, remarks))
}

fn encoded(document: &Document, encoding: TextEncoding) -> Result<Document, ParseError> {
    // GrandOrgue reads each byte as Latin-1, but such files are written on Windows, which has letters where Latin-1
    // has control characters. UTF-8 can hold what was meant.
    let text = match (document.encoding, encoding) {
        (TextEncoding::Latin1, TextEncoding::Utf8) => {
            let bytes = encoding_rs::mem::encode_latin1_lossy(document.text());
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned()
        }
        // Some lines of such a file are UTF-8 already.
        (TextEncoding::MarkedLatin1 { .. }, TextEncoding::Utf8) => {
            let bytes = encoding_rs::mem::encode_latin1_lossy(document.text());
            bytes.split_inclusive(|&byte| byte == b'\n').map(crate::text::decode_name).collect()
        }
        _ => document.text().to_owned(),
    };
    let mut copy = document.with_text(text)?;
    copy.encoding = encoding;
    Ok(copy)
}

fn errors<'w>(walk: &'w Walk<'_>) -> impl Iterator<Item = &'w Diagnostic> {
    walk.reader.findings.list.iter().filter(|found| found.severity == Severity::Error)
}

/// Fails if an edit has added an error. Lines and numbers shift in an edit, so an error is known again by its kind
/// and its key.
fn refuse_new_errors(before: &Walk<'_>, after: &Walk<'_>) -> Result<(), ParseError> {
    let kind =
        |error: &Diagnostic| (error.code, error.key.as_ref().map(|key| key.replace(char::is_numeric, "")));
    let mut known: HashMap<_, i64> = HashMap::new();
    errors(before).for_each(|error| *known.entry(kind(error)).or_default() += 1);
    let is_new =
        |error: &&Diagnostic| *known.entry(kind(error)).and_modify(|left| *left -= 1).or_insert(-1) < 0;
    errors(after).find(is_new).map_or(Ok(()), |error| {
        let section = error.section.as_deref().unwrap_or("Organ");
        Err(ParseError::whole(format!(
            "refused, because GrandOrgue would not load the result: in [{section}], {}",
            error.sentence()
        )))
    })
}
