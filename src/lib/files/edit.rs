//! An edit replaces the only copy of a file that a person made, so it takes more care than other writes.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::{InputFiles, OutputFile, output, read, read_from};
use crate::{Error, Result};

/// This is a file that has been read in order to be replaced. Any other edit of it by windchest waits until this one
/// is dropped, so neither is lost.
pub(crate) struct EditedFile {
    path: PathBuf,
    locked: File,
    original: Vec<u8>,
}

impl EditedFile {
    /// Locks and reads a file of at most `limit` bytes. A write-protected file is refused.
    pub fn open(path: &Path, limit: u64) -> Result<Self> {
        let locked = lock(path).map_err(Error::io(path, "edit"))?;
        let size = locked.metadata().map_or(0, |metadata| metadata.len());
        Ok(Self { original: read_from(&locked, size, path, limit)?, path: path.to_owned(), locked })
    }

    /// Opens a file as [`open`](Self::open) does, and makes an empty one first if there is none.
    pub fn open_or_create(path: &Path, limit: u64) -> Result<Self> {
        if !path.exists() {
            let create = |()| File::options().append(true).create(true).open(path);
            std::fs::create_dir_all(output::directory_of(path))
                .and_then(create)
                .map_err(Error::io(path, "write"))?;
        }
        Self::open(path, limit)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.original
    }

    /// Replaces the file's content. The file keeps its owner, group, mode, attributes and links, and the new content
    /// is on the disk before the old is given up.
    pub fn replace(mut self, bytes: &[u8]) -> Result<()> {
        if bytes == self.original {
            return Ok(());
        }
        let mut draft = OutputFile::create(&self.path, &InputFiles::none())?;
        draft.write_all(bytes).and_then(|()| draft.sync()).map_err(Error::io(&self.path, "write"))?;
        // An editor does not take our lock.
        if read(&self.path, self.original.len() as u64).ok().as_ref() != Some(&self.original) {
            return Err(changed_meanwhile(&self.path));
        }
        if draft.can_stand_in() {
            return draft.commit();
        }
        // A new file could have neither the old one's hard links nor another user as its owner, so the old file is
        // overwritten. Until that has succeeded, the draft is kept beside it as a whole copy.
        let copy = draft.keep_hidden()?;
        let file = &mut self.locked;
        let written = file.rewind().and_then(|()| file.write_all(bytes));
        written.and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all()).map_err(
            |cause| {
                let kept = copy.keep().unwrap_or_default();
                Error::unsupported(
                    &self.path,
                    format!("cannot write: {cause}; the edited file is {}", kept.display()),
                )
            },
        )
    }
}

/// Returns the error for a file that another program changed between our reading and our writing.
pub(crate) fn changed_meanwhile(path: &Path) -> Error {
    Error::unsupported(path, "another program changed it meanwhile, so it was left alone; try again")
}

/// Opens a file for writing, once no other edit holds it.
fn lock(path: &Path) -> io::Result<File> {
    loop {
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        output::check_writable(path, &metadata)?;
        let file = File::options().read(true).write(true).open(path)?;
        // Where a file system has no locks, the comparison in `replace` still notices nearly every other edit.
        if wait_for_lock(&file).is_err() || is_still_at(&file, path)? {
            return Ok(file);
        }
    }
}

/// Takes a lock that ends when `file` is closed. On Linux it is not of the kind that `flock FILE windchest ...` holds
/// around us, which we would wait for in vain.
fn wait_for_lock(file: &File) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use nix::libc::{F_WRLCK, SEEK_SET, flock};
        let whole = flock { l_type: F_WRLCK as _, l_whence: SEEK_SET as _, l_start: 0, l_len: 0, l_pid: 0 };
        Ok(nix::fcntl::fcntl(file, nix::fcntl::FcntlArg::F_OFD_SETLKW(&whole)).map(drop)?)
    }
    #[cfg(all(unix, not(target_os = "linux")))]
    return file.lock();
    // A lock on Windows would keep us from reading the file again.
    #[cfg(not(unix))]
    file.metadata().map(drop)
}

/// Returns whether `path` still leads to `file`. The edit that we waited for has usually replaced it.
fn is_still_at(file: &File, path: &Path) -> io::Result<bool> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let identity = |metadata: std::fs::Metadata| (metadata.dev(), metadata.ino());
        Ok(identity(file.metadata()?) == identity(path.metadata()?))
    }
    #[cfg(not(unix))]
    Ok(file.metadata()?.is_file() && path.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_by_another_program_is_not_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.organ");
        std::fs::write(&path, "first").unwrap();
        let edit = EditedFile::open(&path, 100).unwrap();
        std::fs::write(&path, "other").unwrap();
        assert!(edit.replace(b"ours").unwrap_err().to_string().contains("another program changed it"));
        assert_eq!(std::fs::read(&path).unwrap(), b"other");
    }
}
