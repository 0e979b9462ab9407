//! This file finds a path as Windows would, because most sample libraries were made there. A backslash separates too,
//! and letter case does not matter. Neither does the way in which macOS writes accents.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::text;

/// A listing leads from a lower-case name to the folder's own spelling of it.
type Listing = HashMap<String, OsString>;

/// A finder reads each folder at most once, so that thousands of names that are misspelled or missing cost no more
/// than as many right ones. It does not see a folder change, so it should serve only one load.
#[derive(Default)]
pub(crate) struct FileFinder(Mutex<HashMap<PathBuf, Arc<Listing>>>);

impl FileFinder {
    /// Finds `relative` under `directory`.
    pub fn find(&self, directory: &Path, relative: &str) -> Option<PathBuf> {
        let relative = relative.replace('\\', "/");
        let exact = directory.join(crate::names::text_to_path(&relative));
        if exact.exists() {
            return Some(exact);
        }
        let start = if relative.starts_with('/') { Path::new("/") } else { directory };
        relative.split('/').filter(|name| !name.is_empty()).try_fold(start.to_owned(), |parent, name| {
            let as_written = parent.join(crate::names::text_to_path(name));
            if as_written.exists() {
                return Some(as_written);
            }
            self.listing(&parent).get(&text::caseless(name)).map(|spelling| parent.join(spelling))
        })
    }

    fn listing(&self, folder: &Path) -> Arc<Listing> {
        let mut listings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || {
            // An archive from Windows unpacks to names in Windows-1252, which is how its text files are read too.
            let keyed = |name: OsString| (text::caseless(&text::decode_name(name.as_encoded_bytes())), name);
            // Of names that differ only in case, the first in order is inserted last, and so wins.
            Arc::new(entries_of(folder).into_iter().rev().map(keyed).collect())
        };
        listings.entry(folder.to_owned()).or_insert_with(read).clone()
    }
}

/// Finds one path under `directory`. For many paths, keep a [`FileFinder`].
pub(crate) fn find(directory: &Path, relative: &str) -> Option<PathBuf> {
    FileFinder::default().find(directory, relative)
}

/// Returns the sorted names in a directory, or none if it cannot be read.
pub(crate) fn entries_of(directory: &Path) -> Vec<OsString> {
    let directory = if directory.as_os_str().is_empty() { Path::new(".") } else { directory };
    let entries = std::fs::read_dir(directory).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    names.sort();
    names
}

/// Returns the sorted names in a directory as text, for comparing and for messages. To open them, use [`entries_of`].
pub(crate) fn names_in(directory: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        entries_of(directory).iter().map(|name| name.to_string_lossy().into_owned()).collect();
    names.sort();
    names
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_windows_path_is_found_in_any_letter_case() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("Ranks")).unwrap();
        fs::write(root.path().join("Ranks/Flöte.ae0"), "rank").unwrap();
        assert_eq!(fs::read(find(root.path(), "RANKS\\FLÖTE.AE0").unwrap()).unwrap(), b"rank");
        assert_eq!(find(root.path(), "ranks/other.ae0"), None);
    }

    #[test]
    fn a_finder_lists_a_folder_only_once() {
        let root = tempfile::tempdir().unwrap();
        let finder = FileFinder::default();
        assert_eq!(finder.find(root.path(), "A"), None);
        fs::write(root.path().join("a"), "").unwrap();
        assert_eq!(finder.find(root.path(), "A"), None);
        assert!(find(root.path(), "A").is_some());
    }
}
