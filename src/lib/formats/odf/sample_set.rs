//! This file loads a GrandOrgue organ so that it can be played.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::diagnostic::Severity;
use super::document::{Document, SIZE_LIMIT};
use super::model::{FileName, Organ};
use super::read::{Reader, Walk};
use super::storage::{INDEX, Location, Package, Storage};
use crate::error::ParseError;
use crate::{Error, Result, files, text};

/// A sample set is an organ and the place of its samples.
pub(crate) struct SampleSet {
    pub organ: Organ,
    pub storage: Storage,
    /// Messages call the organ file by this name. In a package it is `package.orgue/member`.
    pub name: PathBuf,
    /// If this is set, the organ was made from another format, so its line numbers are not those of any file.
    is_converted: bool,
}

/// Returns whether a file is an organ file or a package, by its content or else its name.
pub(crate) fn is_organ(path: &Path) -> bool {
    const HEAD: u64 = 1 << 16;
    let Ok(mut head) = files::read_head(path, HEAD) else { return false };
    if files::has_extension(path, &["organ", "orgue"]) {
        return true;
    }
    if Package::is_zip(&head) {
        return Package::open(path).is_ok_and(|package| package.find_loosely(INDEX).is_some());
    }
    let mut plain = Vec::new();
    // The head of a gzip file ends in an error, after all that is needed here.
    let _ = flate2::read::GzDecoder::new(&head[..]).take(HEAD).read_to_end(&mut plain);
    if !plain.is_empty() {
        head = plain;
    }
    let text = text::decode(&head).to_ascii_lowercase();
    text.lines().any(|line| line.starts_with("[organ]")) && text.contains("churchname=")
}

/// Loads an organ file, or the first organ of a package.
///
/// This is more forgiving than GrandOrgue: panels are not read, and any encoding will do.
pub(crate) fn load(path: &Path) -> Result<SampleSet> {
    let (document, storage, name) = open(path)?;
    SampleSet::from_document(&document, storage, name)
}

/// Returns the text of an organ file or of a package's first organ, the place of its files, and its name.
pub(super) fn open(path: &Path) -> Result<(Document, Storage, PathBuf)> {
    let parse = |bytes, name: &Path| Document::parse(bytes).map_err(|error| error.in_file(name));
    if !Package::is_zip(&files::read_head(path, 4)?) {
        return Ok((parse(files::read(path, SIZE_LIMIT)?, path)?, Storage::beside(path), path.to_owned()));
    }
    let storage = Storage::Package(Package::open(path)?);
    let member = |name: &str| {
        let missing = || ParseError::whole(format!("the package holds no '{name}'")).in_file(path);
        let location = storage.locate(name).ok_or_else(missing)?;
        Result::Ok((parse(location.read(SIZE_LIMIT)?, &location.name)?, location.name))
    };
    let (index, index_name) = member(INDEX)?;
    let unlisted = || ParseError::whole("lists no organ: [Organ001] has no Filename").in_file(&index_name);
    let (document, name) = member(index.get("Organ001", "Filename").ok_or_else(unlisted)?)?;
    Ok((document, storage, name))
}

impl SampleSet {
    /// Loads an organ that was made in memory from the file `source`. Its paths start at `folder`.
    pub fn converted(document: &Document, folder: PathBuf, source: &Path) -> Result<Self> {
        let set =
            Self::from_document(document, Storage::Folder(folder, Default::default()), source.to_owned())?;
        Ok(Self { is_converted: true, ..set })
    }

    /// Reads the organ from its text. It fails with the first error in what makes sound.
    fn from_document(document: &Document, storage: Storage, name: PathBuf) -> Result<Self> {
        let mut walk = Walk::through(Reader::new(document));
        walk.reader.close_gaps();
        let mut errors = walk.reader.findings.list.iter().filter(|found| found.severity == Severity::Error);
        let Some(first) = errors.next() else {
            return Ok(Self { organ: walk.organ, storage, name, is_converted: false });
        };
        let cause = match errors.count() {
            0 => first.sentence(),
            more => format!("{} (check-odf lists {})", first.sentence(), text::counted(more, "more error")),
        };
        Err(match first.line {
            Some(line) => ParseError::at_line(line as usize, cause),
            None => ParseError::whole(cause),
        }
        .in_file(&name))
    }

    /// Finds a sample, in any letter case.
    pub fn locate(&self, file: &FileName) -> Result<Location> {
        let missing = || ParseError::at_line(file.line as usize, format!("cannot find '{}'", file.path));
        self.storage.locate(&file.path).ok_or_else(|| self.error(missing()))
    }

    /// Adds the organ's file name to an error at one of its lines.
    pub fn error(&self, fault: ParseError) -> Error {
        if self.is_converted { ParseError::whole(fault.cause) } else { fault }.in_file(&self.name)
    }
}
