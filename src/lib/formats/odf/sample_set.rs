//! This file loads a GrandOrgue organ so that it can be played.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::diagnostic::Severity;
use super::document::{Document, SIZE_LIMIT};
use super::model::{FileName, Organ};
use super::read::{Reader, Walk};
use super::saved_settings::SavedSettings;
use super::storage::{INDEX, Index, Location, Package, Storage, split_member};
use crate::error::ParseError;
use crate::{Error, Result, files, text};

/// A sample set is an organ and the place of its samples.
pub(crate) struct SampleSet {
    pub organ: Organ,
    pub storage: Storage,
    /// Messages call the organ file by this name. In a package it is `package.orgue/member`.
    pub name: PathBuf,
    /// These settings have been applied to the organ's voicing and knobs.
    pub saved: Option<SavedSettings>,
    /// These faults did not stop the organ from loading.
    pub warnings: Vec<String>,
    /// The panels are read from this only when they are asked for.
    pub(super) document: Document,
    /// If this is set, the organ was made from another format, so its line numbers are not those of any file.
    is_converted: bool,
}

/// Returns whether a path is an organ file, a package or an organ in a package, by its content or else its name.
pub(crate) fn is_organ(path: &Path) -> bool {
    const HEAD: u64 = 1 << 16;
    let Ok(mut head) = files::read_head(path, HEAD) else { return split_member(path).is_some() };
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
    let is_settings = files::has_extension(path, &[super::saved_settings::EXTENSION]);
    !is_settings && text.lines().any(|line| line.starts_with("[organ]")) && text.contains("churchname=")
}

/// Loads an organ file, a package's first organ, or the organ `package.orgue/member`. It is voiced by the saved
/// `settings`, or else by those that go with it.
///
/// This is more forgiving than GrandOrgue: panels are not read, and any encoding will do.
pub(crate) fn load(path: &Path, settings: Option<&Path>) -> Result<SampleSet> {
    let (document, storage, name) = open(path)?;
    let within = match &storage {
        Storage::Folder(folder, _) => name.strip_prefix(folder),
        Storage::Package(package) => name.strip_prefix(&package.path),
    };
    let church_name = document.get("Organ", "ChurchName").unwrap_or_default();
    let saved = match settings {
        Some(settings) => Some(SavedSettings::open(settings)?),
        None => SavedSettings::find(&storage, within.unwrap_or(&name), church_name)?,
    };
    SampleSet::from_document(document, storage, name, saved)
}

/// Returns the text of an organ as [`load`] takes it, the place of its files, and its name.
pub(super) fn open(path: &Path) -> Result<(Document, Storage, PathBuf)> {
    let parse = |bytes, name: &Path| Document::parse(bytes).map_err(|error| error.in_file(name));
    let (path, member) = split_member(path).map_or((path.to_owned(), None), |(path, it)| (path, Some(it)));
    let head = files::read_head(&path, files::ARCHIVE_HEAD_BYTES)?;
    if !Package::is_zip(&head) && files::unpacking_advice(&head).is_none() {
        return Ok((parse(files::read(&path, SIZE_LIMIT)?, &path)?, Storage::beside(&path), path));
    }
    let package = Package::open(&path)?;
    let organs = Index::of(&package)?.organs;
    let unlisted =
        || ParseError::whole("lists no organ: [Organ001] has no Filename").in_file(&path.join(INDEX));
    let name = member.or_else(|| Some(organs.first()?.file.clone())).ok_or_else(unlisted)?;
    let location =
        package.find_loosely(&name).and_then(|member| package.locate(member)).ok_or_else(|| {
            let hint = text::suggestion("", organs.iter().map(|it| &it.file).filter(|&file| *file != name));
            ParseError::whole(format!("the package holds no '{name}'{hint}")).in_file(&path)
        })?;
    let document = parse(location.read(SIZE_LIMIT)?, &location.name)?;
    Ok((document, Storage::Package(Box::new(package)), location.name))
}

impl SampleSet {
    /// Loads an organ that was made in memory from the file `source`. Its paths start at `folder`.
    pub fn converted(
        document: Document,
        folder: PathBuf,
        source: &Path,
        settings: Option<&Path>,
    ) -> Result<Self> {
        let storage = Storage::Folder(folder, Default::default());
        let saved = settings.map(SavedSettings::open).transpose()?;
        Ok(Self { is_converted: true, ..Self::from_document(document, storage, source.to_owned(), saved)? })
    }

    /// Reads the organ from its text. It fails with the first error in what makes sound.
    fn from_document(
        document: Document,
        storage: Storage,
        name: PathBuf,
        saved: Option<SavedSettings>,
    ) -> Result<Self> {
        let mut reader = Reader::new(&document);
        reader.saved = saved.as_ref();
        let Walk { mut reader, organ, .. } = Walk::through(reader);
        reader.close_gaps();
        let mut errors = reader.findings.list.iter().filter(|found| found.severity == Severity::Error);
        let Some(first) = errors.next() else {
            let warnings = saved.iter().flat_map(|saved| saved.warnings(&document)).collect();
            return Ok(Self { organ, storage, name, saved, warnings, document, is_converted: false });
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

    /// Returns the files on disk that define the organ, which are not its samples or pictures.
    pub fn definition_files(&self) -> Vec<PathBuf> {
        let own = match &self.storage {
            Storage::Folder(..) => &self.name,
            Storage::Package(package) => &package.path,
        };
        let saved = self.saved.iter().map(|saved| &saved.location.path).filter(|&path| path != own);
        [own].into_iter().chain(saved).cloned().collect()
    }

    /// Returns the files on disk that define the organ, and those with this extension that any of its keys names.
    pub fn files_named(&self, extension: &str) -> Vec<PathBuf> {
        let paths = self
            .document
            .trimmed_values()
            .filter(|value| files::has_extension(Path::new(value), &[extension]));
        [self.definition_files(), self.storage.loose_files(paths)].concat()
    }

    /// Lists the organs of the package that this one came from, each as `-i` names it and with its own name.
    pub fn organs_of_package(&self) -> Vec<(PathBuf, String)> {
        let Storage::Package(package) = &self.storage else { return Vec::new() };
        package
            .index()
            .organs
            .iter()
            .map(|it| (package.path.join(&it.file), it.church_name.clone()))
            .collect()
    }

    /// Finds a sample or a picture, in any letter case.
    pub fn locate(&self, file: &FileName) -> Result<Location, ParseError> {
        self.storage.locate(&file.path).ok_or_else(|| {
            let absent = match &self.storage {
                Storage::Package(package) => package.absent_dependency(),
                Storage::Folder(..) => None,
            };
            let hint = absent.map(|it| {
                format!(
                    "; this package needs the package '{}' (SHA-1 {}) in the same folder",
                    it.title, it.id
                )
            });
            let cause = format!("cannot find '{}'{}", file.path, hint.unwrap_or_default());
            ParseError::at_line(file.line as usize, cause)
        })
    }

    /// Adds the organ's file name to an error at one of its lines.
    pub fn error(&self, fault: ParseError) -> Error {
        if self.is_converted { ParseError::whole(fault.cause) } else { fault }.in_file(&self.name)
    }
}
