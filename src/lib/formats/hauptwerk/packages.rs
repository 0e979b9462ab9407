//! This file finds a set's files in its installation packages as Windows would, and spells them as the disk does.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use super::definition::Id;
use crate::{Error, Result, files};

const FOLDER: &str = "OrganInstallationPackages";
/// Packages with lower numbers are Hauptwerk's own pictures, which never come with a set.
pub(super) const FIRST_OWN_PACKAGE: Id = 10;

/// This counts the files of one package that were asked for in vain.
#[derive(Default)]
pub(super) struct Absent {
    pub files: HashSet<String>,
    pub first: String,
}

struct Listing {
    /// This is the folder's path from the output's folder, with `\` after each part.
    written: String,
    path: PathBuf,
    names: HashSet<String>,
    by_lower_case: OnceCell<HashMap<String, String>>,
}

impl Listing {
    fn read(path: PathBuf, written: String) -> Self {
        let entries = std::fs::read_dir(&path).into_iter().flatten().flatten();
        // In an organ file a semicolon starts a comment, and nothing can quote it.
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let names = names.filter(|name| !name.contains(';')).collect();
        Self { written, path, names, by_lower_case: OnceCell::new() }
    }

    fn spelling(&self, name: &str) -> Option<&String> {
        let fold = || {
            let mut names: Vec<&String> = self.names.iter().collect();
            names.sort();
            names.into_iter().rev().map(|name| (name.to_lowercase(), name.clone())).collect()
        };
        self.names.get(name).or_else(|| self.by_lower_case.get_or_init(fold).get(&name.to_lowercase()))
    }
}

pub(super) struct Packages {
    /// This is the output's folder, at which written paths start.
    pub base: PathBuf,
    /// Each folder is read once, and the folder of the packages is first.
    listings: Vec<Listing>,
    children: HashMap<(usize, String), usize>,
    /// This finds a listing by its package, and by its folder as the definition spells it.
    folders: HashMap<Id, HashMap<String, Option<usize>>>,
    pub absent: BTreeMap<Id, Absent>,
}

impl Packages {
    pub fn new(definition: &Path, output_folder: &Path) -> Result<Self> {
        let root = root_of(definition);
        let base = files::resolve(output_folder);
        let mut written = relative(&base, &root);
        if written.contains(';') {
            let cause =
                "an organ file cannot name a folder with ';' in its path; write it beside the definition";
            return Err(Error::unsupported(&root, cause));
        }
        written += if written.is_empty() { "" } else { "\\" };
        let listings = vec![Listing::read(root, written)];
        Ok(Self {
            base,
            listings,
            children: HashMap::new(),
            folders: HashMap::new(),
            absent: BTreeMap::new(),
        })
    }

    /// Returns where a package belongs, if it is not there.
    pub fn missing_folder(&mut self, package: Id) -> Option<PathBuf> {
        self.folder(package, "").is_none().then(|| self.listings[0].path.join(format!("{package:06}")))
    }

    /// Returns the path to write for a file of a package. A file that is not there is noted as absent.
    pub fn find(&mut self, package: Id, path: &str) -> Option<String> {
        let (folder, name) = path.rsplit_once(['/', '\\']).unwrap_or(("", path));
        let listing = self.folder(package, folder).map(|index| &self.listings[index]);
        let found = listing.and_then(|it| Some([it.written.as_str(), it.spelling(name)?].concat()));
        if found.is_none() {
            let absent = self.absent.entry(package).or_default();
            if absent.files.insert(path.to_owned()) && absent.first.is_empty() {
                absent.first = path.to_owned();
            }
        }
        found
    }

    /// Returns the path that an absent file would have.
    pub fn presumed(&self, package: Id, path: &str) -> String {
        let parts: Vec<&str> = path.split(['/', '\\']).filter(|part| !part.is_empty()).collect();
        format!("{}{package:06}\\{}", self.listings[0].written, parts.join("\\"))
    }

    /// Returns the file that a written path leads to.
    pub fn on_disk(&self, written: &str) -> PathBuf {
        let root = &self.listings[0];
        root.path.join(written[root.written.len()..].replace('\\', "/"))
    }

    fn folder(&mut self, package: Id, folder: &str) -> Option<usize> {
        if let Some(&known) = self.folders.get(&package).and_then(|folders| folders.get(folder)) {
            return known;
        }
        let found = self.walk(package, folder);
        self.folders.entry(package).or_default().insert(folder.to_owned(), found);
        found
    }

    /// Finds the listing of a folder within a package. No path can lead out of the folder of the packages.
    fn walk(&mut self, package: Id, folder: &str) -> Option<usize> {
        let mut trail = vec![0, self.child(0, &format!("{package:06}"))?];
        for part in folder.split(['/', '\\']) {
            match part {
                "" | "." => {}
                ".." => _ = trail.pop(),
                _ => trail.push(self.child(*trail.last()?, part)?),
            }
        }
        trail.last().copied()
    }

    fn child(&mut self, parent: usize, name: &str) -> Option<usize> {
        let next = self.listings.len();
        let listing = &self.listings[parent];
        let name = listing.spelling(name)?;
        let index = *self.children.entry((parent, name.clone())).or_insert(next);
        if index == next {
            self.listings
                .push(Listing::read(listing.path.join(name), format!("{}{name}\\", listing.written)));
        }
        Some(index)
    }
}

pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Returns the set's root. The folder of the packages lies beside that of the definition, or now and then beside the
/// definition.
pub(super) fn root_of(definition: &Path) -> PathBuf {
    let homes = [files::resolve(folder_of(definition)), folder_of(&files::resolve(definition)).to_owned()];
    let above = |home: &Path| home.parent().unwrap_or(home).to_owned();
    let mut places = homes.iter().flat_map(|home| [above(home), home.clone()]);
    places.find_map(|place| files::find(&place, FOLDER)).unwrap_or_else(|| above(&homes[0]).join(FOLDER))
}

fn relative(from: &Path, to: &Path) -> String {
    crate::files::relative(from, to).join("\\")
}
