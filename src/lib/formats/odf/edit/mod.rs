//! This module changes an organ file. References and counts follow, and every other line keeps its bytes.

mod actions;
mod attach;
mod create;
mod defaults;
mod draft;
mod extend;
mod find;
mod id;
mod links;
mod lists;
mod new_organ;
mod pipes;
mod plan;
mod tree;
mod values;
mod verdict;
mod writer;

use super::document::{Document, SIZE_LIMIT, TextEncoding};
use std::path::Path;

use super::storage::{Package, Storage};
use crate::error::ParseError;
use crate::files::InputFiles;
use crate::text::counted;
use crate::{Error, Result, files};
use draft::Draft;
pub use find::{Matches, find};
pub use new_organ::new_organ;
pub use tree::{Outline, tree};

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
    /// This edit moves the first section to the second, which becomes its only parent of that kind.
    Move(String, String),
    /// This edit removes a section and what refers to it.
    Delete(String),
    /// This edit gives keys of a section these values.
    Set(String, Vec<(String, String)>),
    /// This edit removes keys of a section.
    Unset(String, Vec<String>),
    /// This edit replaces the first text by the second in the values of these sections, or of all if none is named.
    Replace(String, String, Vec<String>),
    /// This edit adds a section of a kind such as `stop`, under a parent and with these keys and values.
    Add(String, Option<String>, Vec<(String, String)>),
    /// This edit copies a section, under a parent and with these keys and values.
    Clone(String, Option<String>, Vec<(String, String)>),
    /// This edit makes each of the parents use the section.
    Link(String, Vec<String>),
    /// This edit makes the parents use the section no more.
    Unlink(String, Vec<String>),
}

/// This says what an edit has done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Edited {
    /// These tell what else changed, and any new warnings.
    pub remarks: Vec<String>,
    /// This names the section that was added or cloned.
    pub new_section: Option<String>,
}

/// Edits `input` and writes the result to `output`, which may be the same file, or `-` for standard output.
///
/// An edit that would add an error is refused, and nothing is written. Returns remarks on what else changed.
pub fn edit(input: &Path, edit: &Edit, output: &Path) -> Result<Vec<String>> {
    edit_and_tell(input, edit, output).map(|edited| edited.remarks)
}

/// Edits as [`edit`](fn@edit) does, and also tells the name of a new section.
pub fn edit_and_tell(input: &Path, edit: &Edit, output: &Path) -> Result<Edited> {
    // The names are compared first, since another edit may replace the file between two looks at it.
    let has_one_name = input.is_file() && files::resolve(input) == files::resolve(output);
    let is_in_place = (has_one_name || files::is_same_file(input, output)) && !files::is_descriptor(output);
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
    let (edited, mut outcome) = apply(&document, edit, &storage).map_err(in_file)?;
    let bytes = edited.to_bytes().map_err(in_file)?;
    if let Some(file) = edited_file {
        return file.replace(&bytes).map(|()| outcome);
    }
    // An edit may replace another organ file, but never a sample or a picture that this one names.
    let named_files = files_named_by(&document, &storage);
    files::write(output, &bytes, &InputFiles::of(named_files.into_iter().chain([input.to_owned()])))?;
    if output.is_file() && !files::is_descriptor(output) {
        let found_before = files_named_by(&edited, &storage).len();
        if let lost @ 1.. =
            found_before.saturating_sub(files_named_by(&edited, &Storage::beside(output)).len())
        {
            outcome.remarks.push(format!(
                "paths start at the organ file's folder, so {} will miss {}; move it beside {}",
                output.display(),
                counted(lost, "file"),
                input.display()
            ));
        }
    }
    Ok(outcome)
}

/// Returns the samples, pictures and other files that a document names and `storage` holds.
fn files_named_by(document: &Document, storage: &Storage) -> Vec<std::path::PathBuf> {
    storage.loose_files(document.trimmed_values())
}

/// Makes an edit in memory.
fn apply(document: &Document, edit: &Edit, storage: &Storage) -> Result<(Document, Edited), ParseError> {
    if document.section("Organ").is_none() {
        return Err(ParseError::whole("this is no organ file: it has no [Organ] section"));
    }
    let mut draft = Draft::new(document, storage)?;
    let named =
        |draft: &Draft<'_>, name: &Option<String>| name.as_ref().map(|it| draft.named(it)).transpose();
    let mut new_section = None;
    match edit {
        Edit::EncodeUtf8 => return Ok((encoded(document, TextEncoding::Utf8)?, Edited::default())),
        Edit::EncodeLatin1 => return Ok((encoded(document, TextEncoding::Latin1)?, Edited::default())),
        Edit::SortReferences(sections) => draft.plan(|links| actions::sort(links, sections))?,
        Edit::Extend(section, note) => {
            draft.replace(|links| extend::extend(links, links.named(section)?, (*note).into()))?
        }
        Edit::Renumber(section, number) => {
            draft.plan(|links| actions::renumber(links, links.named(section)?, (*number).into()))?
        }
        Edit::Move(section, parent) => draft.move_to(draft.named(section)?, draft.named(parent)?)?,
        Edit::Delete(section) => draft.plan(|links| actions::delete(links, links.named(section)?))?,
        Edit::Set(section, entries) => draft.set(section, entries)?,
        Edit::Unset(section, keys) => draft.unset(section, keys)?,
        Edit::Replace(old, new, sections) => draft.replace_text(old, new, sections)?,
        Edit::Add(kind, parent, entries) => {
            new_section = Some(draft.add(kind, named(&draft, parent)?, entries)?)
        }
        Edit::Clone(section, parent, entries) => {
            new_section = Some(draft.clone_section(draft.named(section)?, named(&draft, parent)?, entries)?)
        }
        Edit::Link(section, parents) => {
            let mut id = draft.named(section)?;
            let mut parents = parents.iter().map(|it| draft.named(it)).collect::<Result<Vec<_>, _>>()?;
            // Linking a switch to an earlier one renumbers those between them, so the latest parent goes first.
            parents.sort_by_key(|parent| std::cmp::Reverse(parent.number));
            parents.into_iter().try_for_each(|parent| draft.link(id, parent).map(|(moved, _)| id = moved))?
        }
        Edit::Unlink(section, parents) => {
            parents.iter().try_for_each(|parent| draft.unlink(draft.named(section)?, draft.named(parent)?))?
        }
    }
    let Draft { document: edited, mut remarks, .. } = draft;
    let gives_values =
        matches!(edit, Edit::Set(..) | Edit::Unset(..) | Edit::Replace(..) | Edit::Add(..) | Edit::Clone(..));
    remarks.extend(verdict::compare(document, &edited, storage, gives_values)?);
    Ok((edited, Edited { remarks, new_section: new_section.map(|id| id.to_string()) }))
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
