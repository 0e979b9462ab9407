//! No call may write over a file that it reads. Every output is held against the call's [`InputFiles`] when it is
//! created, so the rule stands in this one place.

use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, LazyLock};

use crate::{Error, Result};

/// Two paths lead to the same file exactly if they have the same identity, whatever links and `..` they hold.
#[derive(Clone, PartialEq, Eq, Hash)]
struct FileIdentity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] PathBuf);

impl FileIdentity {
    /// Returns `None` unless `path` leads to a regular file. A pipe or a device holds nothing that could be lost.
    fn of(path: &Path) -> Option<Self> {
        let metadata =
            fs::metadata(path).ok().filter(|metadata| metadata.is_file() && path != Path::new("-"))?;
        #[cfg(unix)]
        return Some(Self((
            std::os::unix::fs::MetadataExt::dev(&metadata),
            std::os::unix::fs::MetadataExt::ino(&metadata),
        )));
        #[cfg(not(unix))]
        (drop(metadata), path.canonicalize().ok().map(Self)).1
    }
}

/// Returns whether both paths lead to one regular file.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    FileIdentity::of(a).is_some_and(|a| FileIdentity::of(b) == Some(a))
}

/// Returns a key that two outputs share if they would land on one file, which need not exist yet.
///
/// Links and `..` are followed. Letter case is ignored, because outputs may land on, or be moved to, a file system
/// that ignores it.
pub(crate) fn output_key(path: &Path) -> Vec<u8> {
    let mut key = Vec::new();
    for chunk in resolve(path).as_os_str().as_encoded_bytes().utf8_chunks() {
        key.extend(chunk.valid().to_lowercase().bytes().chain(chunk.invalid().iter().copied()));
    }
    key
}

/// Returns the parts of the way from the folder `from` to `to`, which are both absolute. If they lie on two drives, the
/// one part is all of `to`.
pub(crate) fn relative(from: &Path, to: &Path) -> Vec<String> {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return vec![to.to_string_lossy().into_owned()];
    }
    let up = from.components().skip(shared).map(|_| "..".to_owned());
    up.chain(to.components().skip(shared).map(|part| part.as_os_str().to_string_lossy().into_owned()))
        .collect()
}

/// Returns the absolute path at which a file written to `path` would lie, with no link and no `..` left in it.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    /// Linux gives up after this many links too, which ends a ring of them.
    const MAX_LINKS: usize = 40;
    let mut pending = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for _ in 0..MAX_LINKS {
        let mut resolved = PathBuf::new();
        let mut parts = pending.components();
        let target = parts.by_ref().find_map(|part| {
            if part == Component::ParentDir {
                resolved.pop();
                return None;
            }
            resolved.push(part);
            fs::read_link(&resolved).ok()
        });
        let Some(target) = target else { return resolved };
        resolved.pop();
        pending = resolved.join(target).components().chain(parts).collect();
    }
    pending
}

type FileTable = HashMap<FileIdentity, PathBuf>;
type LazyTable = LazyLock<FileTable, Box<dyn FnOnce() -> FileTable + Send>>;

/// These are the files that a call reads. They are only looked at once an output turns out to exist already, since
/// a sample set can have tens of thousands.
#[derive(Clone, Default)]
pub(crate) struct InputFiles(Vec<Arc<LazyTable>>);

impl InputFiles {
    /// Returns an empty set. It is for a write that is meant to replace its input, and for one that has no input.
    pub fn none() -> Self {
        Self::default()
    }

    pub fn of(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let paths: Vec<PathBuf> = paths.into_iter().map(Into::into).collect();
        Self::lazy(move || paths)
    }

    /// Returns a set whose paths are not even listed until they are needed.
    pub fn lazy(list: impl FnOnce() -> Vec<PathBuf> + Send + 'static) -> Self {
        let identify = |path: PathBuf| Some((FileIdentity::of(&path)?, path));
        Self(vec![Arc::new(LazyLock::new(Box::new(move || {
            list().into_iter().filter_map(identify).collect()
        })))])
    }

    /// Returns the files of both sets.
    pub fn and(&self, other: &Self) -> Self {
        Self([&self.0[..], &other.0].concat())
    }

    /// Fails if writing to `output` would replace one of these files.
    pub fn check(&self, output: &Path) -> Result<()> {
        let Some(identity) = FileIdentity::of(output) else { return Ok(()) };
        // The system gives a deleted file's identity to another, so a match is confirmed by a second look.
        let mut matches = self.0.iter().filter_map(|table| table.get(&identity));
        match matches.find(|input| is_same_file(input, output)) {
            None => Ok(()),
            Some(input) => {
                let name = if input == output { String::new() } else { format!(" {}", input.display()) };
                Err(Error::usage(format!(
                    "{}: the output would overwrite the input{name}; give it another name",
                    output.display()
                )))
            }
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn an_input_is_known_through_links_and_dots() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::create_dir(path("sub")).unwrap();
        fs::write(path("in"), "").unwrap();
        fs::write(path("other"), "").unwrap();
        symlink("in", path("soft")).unwrap();
        fs::hard_link(path("in"), path("hard")).unwrap();
        let inputs = InputFiles::of([path("in")]);
        for name in ["in", "soft", "hard", "sub/../in"] {
            assert!(inputs.check(&path(name)).is_err(), "{name}");
        }
        assert!(inputs.check(&path("other")).is_ok() && inputs.check(&path("new")).is_ok());
    }

    #[test]
    fn outputs_that_do_not_exist_yet_are_compared_as_the_files_they_will_be() {
        let folder = tempfile::tempdir().unwrap();
        let key = |name: &str| output_key(&folder.path().join(name));
        symlink("audio", folder.path().join("latest")).unwrap();
        symlink("audio/x.wav", folder.path().join("link.wav")).unwrap();
        symlink("ring", folder.path().join("ring")).unwrap();
        for name in ["latest/x.wav", "link.wav", "new/../audio/./X.WAV"] {
            assert_eq!(key(name), key("audio/x.wav"), "{name}");
        }
        assert_ne!(key("ring"), key("audio/y.wav"));
    }
}
