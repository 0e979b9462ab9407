//! This file decides which files LSCP's commands may name.

use std::path::{Component, Path, PathBuf};

use crate::{Error, Result, files};

#[derive(Clone, Debug, Default)]
pub(crate) struct Access {
    /// Relative paths begin here.
    base: PathBuf,
    /// The root is a canonical path. If there is one, no file outside it is opened or even said to exist.
    root: Option<PathBuf>,
}

impl Access {
    pub fn new(root: Option<&Path>) -> Result<Self> {
        let canonical =
            |root: &Path| root.join(".").canonicalize().map_err(Error::io(root, "use as the root"));
        let root = root.map(canonical).transpose()?;
        Ok(Self { base: root.clone().or_else(|| std::env::current_dir().ok()).unwrap_or_default(), root })
    }

    /// Returns the same access with relative paths beginning beside `file`, as the lines of a session file need.
    pub fn beside(&self, file: &Path) -> Self {
        let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
        Self { base: file.parent().unwrap_or(&file).to_owned(), root: self.root.clone() }
    }

    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// Returns the path that a command means, which need not exist. A file that exists only in another letter case is
    /// found.
    pub fn resolve(&self, named: &Path) -> Result<PathBuf, String> {
        let mut path = self.base.join(named);
        if !path.exists() && named.is_relative() {
            path = files::find(&self.base, &crate::names::path_to_text(named)).unwrap_or(path);
        }
        if self.root.as_ref().is_some_and(|root| !lies_within(&path, root)) {
            return Err(format!("{} is outside the folder of --lscp-root", named.display()));
        }
        Ok(path)
    }

    /// Resolves a path that is about to be read. It refuses what is neither a file nor a folder, because reading a
    /// pipe or a device could last for ever.
    pub fn open(&self, named: &Path) -> Result<PathBuf, String> {
        let path = self.resolve(named)?;
        match path.metadata() {
            Ok(metadata) if metadata.is_file() || metadata.is_dir() => Ok(path),
            Ok(_) => Err(format!("{} is not a regular file", path.display())),
            Err(cause) => Err(format!("cannot read {} ({cause})", path.display())),
        }
    }
}

/// Returns whether `path` lies under `root`. Links are followed as far as the path exists, and the rest may only go
/// down.
fn lies_within(path: &Path, root: &Path) -> bool {
    let existing =
        path.ancestors().find_map(|head| Some((head.canonicalize().ok()?, path.strip_prefix(head).ok()?)));
    existing.is_some_and(|(head, rest)| {
        head.starts_with(root) && rest.components().all(|part| matches!(part, Component::Normal(_)))
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn neither_dots_nor_links_lead_out_of_the_root() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("root");
        let secret = folder.path().join("secret");
        std::fs::create_dir(&root).unwrap();
        std::fs::write(&secret, "").unwrap();
        std::os::unix::fs::symlink(&secret, root.join("link")).unwrap();
        let access = Access::new(Some(&root)).unwrap();
        for outside in ["../secret", "../missing", "link", "missing/../../secret", secret.to_str().unwrap()] {
            assert!(access.resolve(Path::new(outside)).unwrap_err().contains("outside"), "{outside}");
        }
        assert!(access.resolve(Path::new("not/yet.sfz")).is_ok());
    }
}
