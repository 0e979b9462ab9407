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
        if path == Path::new("-") {
            Self::stdout()
        } else {
            Self::open(path).map_err(Error::io(path, "write"))
        }
    }

    fn stdout() -> Result<Self> {
        let name = Path::new("standard output");
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
        let mut file = File::from(handle.map_err(Error::io(name, "write"))?);
        let origin = is_rewritable(&file).then(|| file.stream_position().ok()).flatten();
        Ok(Self { file, name: name.to_owned(), target: name.to_owned(), draft: Draft::InPlace, origin })
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let file = File::options().write(true).open(path)?;
            let name = path.to_owned();
            return Ok(Self { file, target: name.clone(), name, draft: Draft::InPlace, origin: None });
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        fs::create_dir_all(directory_of(&target))?;
        let (file, draft) = start_draft(directory_of(&target))?;
        if let Some(metadata) = existing {
            // Some file systems have no permissions to carry over.
            let _ = file.set_permissions(metadata.permissions());
        }
        Ok(Self { file, name: path.to_owned(), target, draft, origin: Some(0) })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Replaces the first bytes, once a header's lengths are known. A pipe keeps what it was sent.
    pub fn rewrite_start(&mut self, header: &[u8]) -> io::Result<()> {
        let Some(origin) = self.origin else { return Ok(()) };
        let end = self.file.stream_position()?;
        self.file.seek(SeekFrom::Start(origin))?;
        self.file.write_all(header)?;
        self.file.seek(SeekFrom::Start(end)).map(drop)
    }

    pub fn commit(self) -> Result<()> {
        let hidden = match self.draft {
            Draft::InPlace => return Ok(()),
            #[cfg(target_os = "linux")]
            Draft::Unnamed => give_name(&self.file, directory_of(&self.target)),
            Draft::Hidden(path) => Ok(path),
        };
        drop(self.file);
        hidden.and_then(|path| Ok(path.persist(&self.target)?)).map_err(Error::io(&self.name, "write"))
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

fn directory_of(path: &Path) -> &Path {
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
