//! This module finds an organ's files, which lie in its folder or inside its package.

mod image;
mod index;
mod package;
mod zip;

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::files::{FileFinder, Mapping};

use crate::{Error, Result, files, text};
pub(crate) use index::{INDEX, Index, split_member};
pub(crate) use package::{Member, Package};

/// A location names the bytes of one file, which are all of a file on disk or a stored member of a package.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    /// This is the file to open or map.
    pub path: PathBuf,
    pub offset: u64,
    pub length: u64,
    /// Messages use this name. That of a member is `package.orgue/member`.
    pub name: PathBuf,
    /// A package states this CRC-32 for its member.
    checksum: Option<u32>,
}

impl Location {
    pub fn of_file(path: PathBuf) -> Option<Self> {
        let metadata = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?;
        Some(Self { name: path.clone(), path, offset: 0, length: metadata.len(), checksum: None })
    }

    /// Returns whether this is a member of a package whose bytes do not have the checksum that the package states.
    pub fn is_damaged(&self) -> bool {
        let actual = |bytes: Mapping| {
            let mut crc = flate2::Crc::new();
            crc.update(&bytes);
            crc.sum()
        };
        self.checksum.is_some_and(|stated| self.length > 0 && self.map().is_ok_and(|it| actual(it) != stated))
    }

    pub fn open(&self) -> Result<std::io::Take<File>> {
        let mut file = File::open(&self.path).map_err(Error::io(&self.name, "read"))?;
        file.seek(SeekFrom::Start(self.offset)).map_err(Error::io(&self.name, "read"))?;
        Ok(file.take(self.length))
    }

    /// Maps the bytes, which suits a look at a few places in a large file.
    pub fn map(&self) -> Result<Mapping> {
        let file = File::open(&self.path).map_err(Error::io(&self.name, "read"))?;
        Mapping::new(&file, &self.path, self.offset, self.length as usize)
            .map_err(Error::io(&self.name, "read"))
    }

    /// Reads all the bytes, unless there are more than `limit`.
    pub fn read(&self, limit: u64) -> Result<Vec<u8>> {
        files::read_from(self.open()?, self.length, &self.name, limit)
    }
}

pub(crate) enum Storage {
    Folder(PathBuf, FileFinder),
    Package(Box<Package>),
}

impl Storage {
    pub fn beside(organ_file: &Path) -> Self {
        Self::Folder(organ_file.parent().unwrap_or(Path::new("")).to_owned(), FileFinder::default())
    }

    /// Returns the files on disk that hold `paths`, sorted. Each folder is read once, however many it holds.
    pub fn loose_files<'a>(&self, paths: impl Iterator<Item = &'a str>) -> Vec<PathBuf> {
        let (root, finder) = match self {
            Self::Folder(root, finder) => (root, finder),
            Self::Package(package) => return package.dependencies().map(|it| it.path.clone()).collect(),
        };
        let mut by_folder: HashMap<&str, HashSet<String>> = HashMap::new();
        for (folder, name) in paths.map(|path| path.rsplit_once(['/', '\\']).unwrap_or((".", path))) {
            by_folder.entry(folder).or_default().insert(text::caseless(name));
        }
        let mut found = Vec::new();
        for (folder, wanted) in
            by_folder.iter().filter_map(|(folder, wanted)| Some((finder.find(root, folder)?, wanted)))
        {
            let lower_case =
                |name: &std::ffi::OsStr| text::caseless(&text::decode_name(name.as_encoded_bytes()));
            let names =
                files::entries_of(&folder).into_iter().filter(|name| wanted.contains(&lower_case(name)));
            found.extend(names.map(|name| folder.join(name)));
        }
        found.sort();
        found
    }

    /// Finds a path as an organ file writes it, with either separator and in any letter case.
    pub fn locate(&self, path: &str) -> Option<Location> {
        self.locate_in_own(path).or_else(|| match self {
            Self::Folder(..) => None,
            Self::Package(package) => package.dependencies().find_map(|it| it.locate(it.find_loosely(path)?)),
        })
    }

    /// Finds a path as [`Self::locate`] does, but not in the packages that this one depends on.
    pub fn locate_in_own(&self, path: &str) -> Option<Location> {
        match self {
            Self::Folder(folder, finder) => Location::of_file(finder.find(folder, path)?),
            Self::Package(package) => package.locate(package.find_loosely(path)?),
        }
    }
}
