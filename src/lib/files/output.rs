//! An output file appears under its name only once it is complete.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use super::InputFiles;
use crate::{Error, Result};

/// If an output file is dropped without [`commit`](Self::commit), it leaves nothing behind and an earlier file
/// untouched.
pub(crate) struct OutputFile {
    file: File,
    name: PathBuf,
    /// This is `name` with symbolic links followed, so that a link is written through and not replaced.
    target: PathBuf,
    draft: Draft,
    /// Our bytes begin at this offset. It is `None` if they cannot be rewritten.
    origin: Option<u64>,
    earlier: Earlier,
    is_synced: bool,
}

/// This says what stands under an output's name before it is committed.
#[derive(Clone, Copy, PartialEq)]
enum Earlier {
    Nothing,
    /// The draft has all that the earlier file has besides its content.
    Matched,
    /// The earlier file has hard links, or an owner or attributes that the draft could not be given.
    Unmatched,
}

enum Draft {
    /// The output is a pipe, a device or standard output, so there is nothing to rename.
    InPlace,
    /// The draft is a file without a name, which vanishes even if the process is killed.
    #[cfg(target_os = "linux")]
    Unnamed,
    Hidden(TempPath),
}

impl OutputFile {
    /// Starts a file, and makes its directory if need be. The path `-` is standard output. It fails if the file
    /// would replace one of `inputs`.
    pub fn create(path: &Path, inputs: &InputFiles) -> Result<Self> {
        inputs.check(path)?;
        if is_stdout(path) { Self::stdout() } else { Self::open(path).map_err(Error::io(path, "write")) }
    }

    fn stdout() -> Result<Self> {
        let name = Path::new("standard output");
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
        let mut file = File::from(handle.map_err(Error::io(name, "write"))?);
        let origin = is_rewritable(&file).then(|| file.stream_position().ok()).flatten();
        Ok(Self { origin, ..Self::in_place(file, name) })
    }

    fn in_place(file: File, name: &Path) -> Self {
        let name = name.to_owned();
        let earlier = Earlier::Nothing;
        Self {
            file,
            target: name.clone(),
            name,
            draft: Draft::InPlace,
            origin: None,
            earlier,
            is_synced: false,
        }
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if is_descriptor(path) || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            // A file behind a descriptor was opened by the caller, who alone decides whether it starts empty.
            let appends = existing.is_some_and(|metadata| metadata.is_file());
            return Ok(Self::in_place(File::options().write(true).append(appends).open(path)?, path));
        }
        existing.iter().try_for_each(|metadata| check_writable(path, metadata))?;
        let target = if path.is_symlink() { super::resolve(path) } else { path.to_owned() };
        fs::create_dir_all(directory_of(&target))?;
        let (file, draft) = start_draft(directory_of(&target))?;
        let earlier = existing.map_or(Earlier::Nothing, |metadata| take_over(&target, &metadata, &file));
        Ok(Self { target, draft, origin: Some(0), earlier, ..Self::in_place(file, path) })
    }

    pub(super) fn replaces_a_file(&self) -> bool {
        self.earlier != Earlier::Nothing
    }

    /// Returns whether nothing but the content would change if the draft took the earlier file's place.
    pub(super) fn can_stand_in(&self) -> bool {
        self.earlier != Earlier::Unmatched
    }

    /// Waits until all that was written is on the disk.
    pub(super) fn sync(&mut self) -> io::Result<()> {
        self.is_synced = true;
        match self.file.sync_all() {
            // A pipe cannot be synced, and neither can the files of a few network file systems.
            Err(error)
                if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) =>
            {
                Ok(())
            }
            synced => synced,
        }
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Returns whether [`rewrite_start`](Self::rewrite_start) has any effect.
    pub fn can_rewrite_start(&self) -> bool {
        self.origin.is_some()
    }

    /// Replaces the first bytes, once a header's lengths are known. A pipe keeps what it was sent.
    pub fn rewrite_start(&mut self, header: &[u8]) -> io::Result<()> {
        let Some(origin) = self.origin else { return Ok(()) };
        let end = self.file.stream_position()?;
        self.file.seek(SeekFrom::Start(origin))?;
        self.file.write_all(header)?;
        self.file.seek(SeekFrom::Start(end)).map(drop)
    }

    /// Gives the file its name. An error that the file system has held back, such as a full quota, comes out here,
    /// and any earlier file then stays.
    pub fn commit(self) -> Result<()> {
        let name = self.name.clone();
        let target = self.target.clone();
        let is_synced = self.is_synced;
        let Some(hidden) = self.close().map_err(Error::io(&name, "write"))? else { return Ok(()) };
        hidden.persist(&target).map_err(|failure| Error::io(&name, "write")(failure.error))?;
        if is_synced {
            // This makes the new name last. If it fails, a power cut still leaves one of the two files whole.
            let _ = File::open(directory_of(&target)).and_then(|directory| directory.sync_all());
        }
        Ok(())
    }

    /// Finishes the draft under a hidden name beside the output. It is removed when the result is dropped.
    pub(super) fn keep_hidden(self) -> Result<TempPath> {
        let name = self.name.clone();
        let hidden = self.close().and_then(|hidden| hidden.ok_or(io::ErrorKind::Unsupported.into()));
        hidden.map_err(Error::io(&name, "write"))
    }

    /// Closes the file, and returns the draft's hidden name if there is a draft.
    fn close(mut self) -> io::Result<Option<TempPath>> {
        if !self.is_synced && may_report_late(&self.file) {
            self.sync()?;
        }
        let hidden = match self.draft {
            Draft::InPlace => None,
            #[cfg(target_os = "linux")]
            Draft::Unnamed => Some(give_name(&self.file, directory_of(&self.target))?),
            Draft::Hidden(path) => Some(path),
        };
        // Dropping a file would discard the error of closing it.
        #[cfg(unix)]
        nix::unistd::close(self.file)?;
        Ok(hidden)
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Returns whether `path` is `-` or another name of standard output.
pub(crate) fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

/// Returns whether `path` names a descriptor that the caller opened, rather than a file in a folder.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    is_stdout(path) || ["/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|start| path.starts_with(start))
}

/// Refuses a write-protected file. Renaming a draft over it would succeed, since that asks only the folder.
pub(super) fn check_writable(path: &Path, metadata: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    let is_denied = nix::unistd::access(path, nix::unistd::AccessFlags::W_OK) == Err(nix::Error::EACCES);
    #[cfg(not(unix))]
    let is_denied = !path.exists();
    if is_denied || metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is write-protected"));
    }
    Ok(())
}

/// Gives a draft the owner, group, mode and extended attributes of the file that it will replace, as far as it can.
fn take_over(earlier: &Path, metadata: &fs::Metadata, draft: &File) -> Earlier {
    let mut is_matched = true;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        use xattr::FileExt;
        // Any member of a group can give a file to it, but only root can give one to another owner.
        let _ = fchown(draft, None, Some(metadata.gid()));
        let _ = fchown(draft, Some(metadata.uid()), None);
        let has_owner = |own: fs::Metadata| (own.uid(), own.gid()) == (metadata.uid(), metadata.gid());
        is_matched &= metadata.nlink() == 1 && draft.metadata().is_ok_and(has_owner);
        // Our own attributes describe the earlier content, so they must not be carried over.
        let names = xattr::list_deref(earlier).into_iter().flatten();
        for name in names.filter(|name| !name.as_encoded_bytes().starts_with(b"user.windchest.")) {
            let value = xattr::get_deref(earlier, &name).ok().flatten();
            is_matched &= value.is_some_and(|value| draft.set_xattr(&name, &value).is_ok());
        }
    }
    // Some file systems have no permissions to carry over.
    let _ = draft.set_permissions(metadata.permissions());
    if is_matched { Earlier::Matched } else { Earlier::Unmatched }
}

/// Returns whether a file system may accept a write that it later cannot store, and tell of that only at a sync.
///
/// The common local ones find the space as they accept the write. Syncing there would make each render wait for the
/// disk, which can take longer than the render.
fn may_report_late(file: &File) -> bool {
    #[cfg(target_os = "linux")]
    {
        use nix::sys::statfs as kinds;
        const XFS: kinds::FsType = kinds::FsType(0x5846_5342);
        const ZFS: kinds::FsType = kinds::FsType(0x2FC1_2FC1);
        let local = [
            kinds::EXT4_SUPER_MAGIC,
            kinds::BTRFS_SUPER_MAGIC,
            kinds::F2FS_SUPER_MAGIC,
            kinds::TMPFS_MAGIC,
            kinds::OVERLAYFS_SUPER_MAGIC,
            XFS,
            ZFS,
        ];
        !kinds::fstatfs(file).is_ok_and(|system| local.contains(&system.filesystem_type()))
    }
    #[cfg(not(target_os = "linux"))]
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}

pub(super) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn hidden_names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".windchest-").suffix(".part");
    builder
}

fn start_draft(directory: &Path) -> io::Result<(File, Draft)> {
    #[cfg(target_os = "linux")]
    if Path::new("/proc/self/fd").is_dir() {
        use rustix::fs::{Mode, OFlags};
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        if let Ok(descriptor) = rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666)) {
            return Ok((descriptor.into(), Draft::Unnamed));
        }
    }
    let (file, path) = hidden_names().make_in(directory, |path| File::create_new(path))?.into_parts();
    Ok((file, Draft::Hidden(path)))
}

/// Gives an unnamed draft a hidden name, from which it is then renamed, because a link cannot replace a file.
#[cfg(target_os = "linux")]
fn give_name(file: &File, directory: &Path) -> io::Result<TempPath> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let source = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    let link = |path: &Path| Ok(linkat(CWD, &source, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
    Ok(hidden_names().make_in(directory, link)?.into_temp_path())
}

/// Returns whether bytes that were written can be rewritten. A file opened with `>>` ignores seeks, and only Linux is
/// asked whether it was.
fn is_rewritable(file: &File) -> bool {
    #[cfg(target_os = "linux")]
    let seeks = rustix::fs::fcntl_getfl(file).is_ok_and(|flags| !flags.contains(rustix::fs::OFlags::APPEND));
    #[cfg(not(target_os = "linux"))]
    let seeks = false;
    seeks && file.metadata().is_ok_and(|metadata| metadata.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::names_in;

    #[test]
    fn an_abandoned_output_leaves_the_earlier_file_and_nothing_else() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("out.wav");
        fs::write(&path, "earlier").unwrap();
        OutputFile::create(&path, &InputFiles::none()).unwrap().write_all(b"half").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"earlier");
        assert_eq!(names_in(directory.path()), ["out.wav"]);
    }

    #[cfg(unix)]
    #[test]
    fn a_symbolic_link_is_written_through() {
        let directory = tempfile::tempdir().unwrap();
        let real = directory.path().join("real");
        let link = directory.path().join("link");
        fs::write(&real, "earlier").unwrap();
        std::os::unix::fs::symlink(&real, &link).unwrap();
        crate::files::write(&link, b"later", &InputFiles::none()).unwrap();
        assert_eq!(fs::read(&real).unwrap(), b"later");
    }
}
