//! This file finds files as GrandOrgue does on Linux, whatever system this is, and says why one is not found.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::spelling::Speller;
use crate::formats::odf::diagnostic::{Code, Diagnostic, shortened};
use crate::formats::odf::document::{Document, TextEncoding};
use crate::formats::odf::storage::{Location, Package, Storage};
use crate::{files, text};

/// A miss says why a path leads to no file.
#[derive(Clone)]
pub(super) struct Miss {
    code: Code,
    message: String,
    help: Option<String>,
    /// The path has to be written like this.
    right_path: Option<String>,
    /// This part of the path is at fault.
    cause: String,
}

impl Miss {
    pub fn new(code: Code, path: &str, message: String) -> Self {
        Self { code, message, help: None, right_path: None, cause: shortened(path) }
    }

    /// Makes a miss for a file that is there but cannot be used. All files that Git LFS has not fetched have one cause.
    pub fn of_content(code: Code, path: &str, message: String) -> Self {
        Self::new(code, if message.contains(files::LFS_ADVICE) { files::LFS_ADVICE } else { path }, message)
    }

    fn missing(path: &str) -> Self {
        match path {
            "" => Self::new(Code::MissingFile, path, "the path is empty".into()),
            _ => Self::new(Code::MissingFile, path, format!("'{}' does not exist", shortened(path))),
        }
    }

    fn respelled(path: &str, message: &str, right_path: String) -> Self {
        if !text::is_composed(&right_path) && text::is_composed(path) {
            let message =
                format!("'{}' is there, but with its accents decomposed as macOS does", shortened(path));
            let help =
                "rename it to composed Unicode (NFC), as `convmv -r -f utf8 -t utf8 --nfc` does".into();
            return Self { help: Some(help), ..Self::new(Code::PathCase, "decomposed", message) };
        }
        let miss = Self::new(Code::PathCase, path, format!("'{}' {message}", shortened(path)));
        Self { help: Some(format!("write {right_path}")), right_path: Some(right_path), ..miss }
    }

    pub fn at(&self, document: &Document, entry: usize) -> Diagnostic {
        let finding =
            Diagnostic::new(self.code, &self.message).at_value(document, entry).caused_by(&self.cause);
        let repair = self.right_path.clone().map(|path| (document.entries[entry].value(), path));
        Diagnostic { help: self.help.clone(), repair, ..finding }
    }
}

/// A listing holds the sorted names in a folder, and the first of them for each lower-case form.
struct Listing {
    names: Vec<String>,
    by_lower_case: HashMap<String, usize>,
}

pub(crate) struct Finder<'a> {
    storage: &'a Storage,
    /// If this is set, GrandOrgue takes the organ file's UTF-8 for Latin-1.
    garbles: bool,
    listings: HashMap<PathBuf, Listing>,
    speller: Speller,
}

pub(super) fn is_absolute(path: &str) -> bool {
    path.starts_with(['/', '\\']) || path.get(1..2) == Some(":")
}

impl<'a> Finder<'a> {
    pub(super) fn new(storage: &'a Storage, document: &Document) -> Self {
        let garbles = document.encoding == TextEncoding::UnmarkedUtf8;
        Self { storage, garbles, listings: HashMap::new(), speller: Speller::default() }
    }

    pub(super) fn is_package(&self) -> bool {
        matches!(self.storage, Storage::Package(_))
    }

    pub(super) fn find(&mut self, path: &str) -> Result<Location, Box<Miss>> {
        let found = match self.storage {
            Storage::Folder(folder, _) => self.in_folder(folder, path),
            Storage::Package(package) => self.in_package(package, path),
        };
        if found.is_ok() && self.garbles && !path.is_ascii() {
            let garbled: String = path.bytes().map(char::from).collect();
            let help = "the organ file is UTF-8 without a byte-order mark".into();
            return Err(Miss { help: Some(help), cause: "encoding".into(), ..Miss::missing(&garbled) }.into());
        }
        found
    }

    fn in_package(&mut self, package: &Package, path: &str) -> Result<Location, Box<Miss>> {
        // Other packages are opened only for a file that this one lacks.
        let packages =
            || [package].into_iter().chain(std::iter::once_with(|| package.dependencies()).flatten());
        if let Some((package, member)) = packages().find_map(|it| Some((it, it.find_exactly(path)?))) {
            let damaged = || {
                Miss::new(Code::BadPackage, path, format!("the ZIP header of '{}' is damaged", member.name))
            };
            return package.locate(member).ok_or_else(|| damaged().into());
        }
        if let Some(member) = packages().find_map(|it| it.find_loosely(path)) {
            return Err(Miss::respelled(
                path,
                "is not spelled as in the package",
                member.name.replace('/', "\\"),
            )
            .into());
        }
        let message = format!("'{}' is not in the package", shortened(path));
        if let Some(absent) = package.absent_dependency() {
            let message = format!("{message}; it may be in '{}', which is not in this folder", absent.title);
            return Err(Miss::new(Code::InDependency, "", message).into());
        }
        let help = self.suggest(&path.replace('\\', "/"), package.members.iter().map(|member| &member.name));
        Err(Miss { help, ..Miss::new(Code::MissingFile, path, message) }.into())
    }

    fn in_folder(&mut self, folder: &Path, path: &str) -> Result<Location, Box<Miss>> {
        let mut reached = if path.starts_with(['/', '\\']) { PathBuf::from("/") } else { folder.to_owned() };
        let mut right_path = String::new();
        let mut first_slip = None;
        for piece in path.split_inclusive(['/', '\\']) {
            let part = piece.trim_end_matches(['/', '\\']);
            let name = match part {
                "" | "." | ".." => part.to_owned(),
                _ => self
                    .spelling(&reached, part)
                    .ok_or_else(|| self.absent(path, &reached, &right_path, piece))?,
            };
            right_path.extend([&name, &piece[part.len()..]]);
            if name != part {
                first_slip.get_or_insert_with(|| right_path.clone());
            }
            reached.push(name);
        }
        match (Location::of_file(reached), first_slip) {
            (Some(location), None) => Ok(location),
            (Some(_), Some(cause)) => Err(Miss {
                cause,
                ..Miss::respelled(path, "has the wrong letter case for Linux and packages", right_path)
            }
            .into()),
            (None, _) if path.is_empty() => Err(Miss::missing(path).into()),
            (None, _) => {
                Err(Miss::new(Code::MissingFile, path, format!("'{}' is not a file", shortened(path))).into())
            }
        }
    }

    /// Returns how a folder spells one of its entries. Many systems would hide a wrong letter case if they were asked
    /// to open it.
    fn spelling(&mut self, folder: &Path, name: &str) -> Option<String> {
        if !self.listings.contains_key(folder) {
            let names = files::names_in(folder);
            let by_lower_case =
                names.iter().enumerate().rev().map(|(index, name)| (text::caseless(name), index)).collect();
            self.listings.insert(folder.to_owned(), Listing { names, by_lower_case });
        }
        let listing = &self.listings[folder];
        if listing.names.binary_search_by(|known| known.as_str().cmp(name)).is_ok() {
            return Some(name.to_owned());
        }
        let other_case =
            listing.by_lower_case.get(&text::caseless(name)).map(|&index| listing.names[index].clone());
        // A folder may be closed to listing.
        other_case.or_else(|| folder.join(name).exists().then(|| name.to_owned()))
    }

    fn absent(&mut self, path: &str, folder: &Path, before: &str, piece: &str) -> Miss {
        let part = piece.trim_end_matches(['/', '\\']);
        let listings = std::mem::take(&mut self.listings);
        let help = if path.starts_with('"') {
            Some("quotes count as part of a path; drop them".into())
        } else if path.starts_with(' ') {
            Some("the blank after = counts as part of the path".into())
        } else if path.starts_with("ref:") || path.eq_ignore_ascii_case("dummy") {
            Some("REF: and DUMMY are written in capitals".into())
        } else if is_absolute(path) {
            Some("paths start at the organ file's folder".into())
        } else {
            self.suggest(part, listings.get(folder).into_iter().flat_map(|listing| &listing.names))
        };
        self.listings = listings;
        let mut miss = Miss { help, cause: shortened(&format!("{before}{piece}")), ..Miss::missing(path) };
        if part.len() < piece.len() {
            miss.message += &format!(": there is no folder '{}'", shortened(&format!("{before}{part}")));
        }
        miss
    }

    /// Returns a known name that `wrong` may be a slip for. A name with other digits is another pipe's file, and no
    /// slip.
    fn suggest<'n>(&mut self, wrong: &str, known: impl Iterator<Item = &'n String>) -> Option<String> {
        let digits = |name: &str| {
            name.matches(|c: char| c.is_ascii_digit()).collect::<String>().trim_start_matches('0').to_owned()
        };
        let wanted = digits(wrong);
        let candidates = known.map(|name| if digits(name) == wanted { name.as_str() } else { "" });
        self.speller
            .closest(wrong, candidates)
            .filter(|name| !name.is_empty())
            .map(|name| format!("did you mean '{name}'?"))
    }
}
