//! This file finds Bristol's memories and profiles. The user's own come before the factory's.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::{files, text};

const FACTORY: &str = "/usr/share/bristol";

pub(crate) struct Library {
    roots: Vec<PathBuf>,
}

impl Library {
    /// Returns the library that looks in `$BRISTOL_CACHE`, `~/.bristol` and then the factory set, which `$BRISTOL`
    /// moves as it does for Bristol.
    pub fn installed() -> Self {
        let variable = |name| std::env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
        let home = std::env::home_dir().map(|home| home.join(".bristol"));
        let factory = variable("BRISTOL").unwrap_or(FACTORY.into());
        Self { roots: [variable("BRISTOL_CACHE"), home, Some(factory)].into_iter().flatten().collect() }
    }

    /// Returns the library of the user's own files, without the factory set.
    pub fn without_factory(&self) -> Self {
        Self { roots: self.roots.split_last().map_or(&[][..], |(_, own)| own).to_vec() }
    }

    fn directories(&self, folder: &str) -> impl DoubleEndedIterator<Item = PathBuf> {
        self.roots.iter().filter_map(move |root| files::find(root, &format!("memory/{folder}")))
    }

    /// Lists the places where a model's memories were looked for, as an error needs.
    pub fn places(&self, folder: &str) -> String {
        let place = |root: &PathBuf| root.join("memory").join(folder).display().to_string();
        self.roots.iter().map(place).collect::<Vec<_>>().join(", ")
    }

    /// Finds every memory of a model, by number.
    pub fn memories(&self, folder: &str) -> BTreeMap<u32, PathBuf> {
        let mut found = BTreeMap::new();
        let prefix = folder.to_lowercase();
        for directory in self.directories(folder).rev() {
            for name in files::names_in(&directory) {
                let number =
                    || name.to_lowercase().strip_prefix(&prefix)?.strip_suffix(".mem")?.parse::<u32>().ok();
                found.extend(number().map(|number| (number, directory.join(&name))));
            }
        }
        found
    }

    /// Finds a file of the profiles' folder, such as a model's profile or its `.mcm` maps.
    pub fn profile(&self, name: &str) -> Option<PathBuf> {
        self.directories("profiles").find_map(|directory| files::find(&directory, name))
    }

    /// Reads the names that a `readme.txt` among the memories gives them, in lines such as `50 - Trumpet`.
    pub fn names(directory: &Path) -> BTreeMap<u32, String> {
        let head = files::read_head(&directory.join("readme.txt"), 16_384).unwrap_or_default();
        let entry = |line: &str| {
            let (number, name) = line.split_once(" - ")?;
            Some((number.trim().parse().ok()?, name.trim().replace(char::is_control, "")))
        };
        text::decode(&head).lines().filter_map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_users_memory_hides_the_factorys_and_a_folder_may_end_in_a_digit() {
        let root = tempfile::tempdir().unwrap();
        let paths =
            ["own/memory/pro1/PRO111.MEM", "factory/memory/pro1/pro111.mem", "factory/memory/pro1/pro12.mem"];
        let paths = paths.map(|path| root.path().join(path));
        paths.iter().for_each(|path| files::write(path, b"", &files::InputFiles::none()).unwrap());
        let library = Library { roots: vec![root.path().join("own"), root.path().join("factory")] };
        assert_eq!(library.memories("pro1"), [(2, paths[2].clone()), (11, paths[0].clone())].into());
    }
}
