//! This file reads what a package's index lists, and finds the packages that it depends on.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::Package;
use crate::error::ParseError;
use crate::formats::odf::document::{Document, SIZE_LIMIT};
use crate::{Result, files, names};

pub(crate) const INDEX: &str = "organindex.ini";
/// GrandOrgue allows an index this many organs, and as many dependencies.
const MAX_LISTED: usize = 100;

/// This is an index as the player reads it, which passes over what `check-odf` would report.
#[derive(Default)]
pub(crate) struct Index {
    title: String,
    pub organs: Vec<ListedOrgan>,
    pub dependencies: Vec<Dependency>,
}

pub(crate) struct ListedOrgan {
    /// This names the member, with `/` between its parts.
    pub file: String,
    pub church_name: String,
}

pub(crate) struct Dependency {
    /// A package's ID is the SHA-1 of its whole file.
    pub id: String,
    pub title: String,
}

impl Index {
    pub fn of(package: &Package) -> Result<Self> {
        let missing = || ParseError::whole(format!("the package holds no '{INDEX}'")).in_file(&package.path);
        let location = package.find_loosely(INDEX).and_then(|it| package.locate(it)).ok_or_else(missing)?;
        let document =
            Document::parse(location.read(SIZE_LIMIT)?).map_err(|it| it.in_file(&location.name))?;
        let value = |section: &str, key: &str| document.get(section, key).map(|it| it.trim().to_owned());
        let list = |stem: &str, key: &str, name: &str| {
            let sections = (1..=MAX_LISTED).map(|number| format!("{stem}{number:03}"));
            let pairs =
                sections.map_while(|it| Some((value(&it, key)?, value(&it, name).unwrap_or_default())));
            pairs.collect::<Vec<_>>().into_iter()
        };
        let organ =
            |(file, church_name): (String, _)| ListedOrgan { file: file.replace('\\', "/"), church_name };
        Ok(Self {
            title: value("General", "Title").unwrap_or_default(),
            organs: list("Organ", "Filename", "ChurchName").map(organ).collect(),
            dependencies: list("Dependency", "PackageID", "Title")
                .map(|(id, title)| Dependency { id, title })
                .collect(),
        })
    }
}

/// Looks in the folder of the package at `path` for each of its dependencies. One that is not there gives `None`.
///
/// An ID can only be learned by reading a whole package, so those with a wanted title are tried first.
pub(super) fn find_dependencies(path: &Path, wanted: &[Dependency]) -> Vec<Option<Package>> {
    let mut found: Vec<Option<Package>> = wanted.iter().map(|_| None).collect();
    if wanted.is_empty() {
        return found;
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let neighbours = files::entries_of(folder).into_iter().map(|name| folder.join(name));
    let neighbours =
        neighbours.filter(|it| files::has_extension(it, &["orgue"]) && !files::is_same_file(it, path));
    let mut candidates: Vec<Package> = neighbours.filter_map(|it| Package::open(&it).ok()).collect();
    let has_wanted_title = |it: &Package| wanted.iter().any(|wanted| wanted.title == it.index().title);
    candidates.sort_by_cached_key(|it| (!has_wanted_title(it), it.size));
    for candidate in candidates {
        if found.iter().all(Option::is_some) {
            break;
        }
        let Some(id) = id_of(&candidate.path) else { continue };
        if let Some(place) = wanted.iter().position(|it| it.id.eq_ignore_ascii_case(&id)) {
            found[place] = Some(candidate);
        }
    }
    found
}

fn id_of(path: &Path) -> Option<String> {
    let (mut file, mut hash) = (std::fs::File::open(path).ok()?, sha1_smol::Sha1::new());
    let mut buffer = vec![0; files::MIB as usize];
    loop {
        match file.read(&mut buffer).ok()? {
            0 => return Some(hash.digest().to_string()),
            count => hash.update(&buffer[..count]),
        }
    }
}

/// Splits a name such as `chapel.orgue/extended.organ` into the package and the member. It gives `None` for a path
/// that does not lead into a package.
pub(crate) fn split_member(path: &Path) -> Option<(PathBuf, String)> {
    let package = path.ancestors().find(|it| it.exists()).filter(|&it| it != path && it.is_file())?;
    let member = names::path_to_text(path.strip_prefix(package).ok()?);
    Package::is_zip(&files::read_head(package, 4).ok()?).then(|| (package.to_owned(), member))
}
