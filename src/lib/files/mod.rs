//! This module reads files within limits, finds them whatever their letter case, and writes them whole or not at all.

mod archive;
mod edit;
mod find;
mod guard;
mod mapping;
mod output;

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result, text};
pub(crate) use archive::{ARCHIVE_HEAD_BYTES, LFS_ADVICE, is_lfs_pointer, unpacking_advice};
pub(crate) use edit::{EditedFile, changed_meanwhile};
pub(crate) use find::{FileFinder, entries_of, find, names_in};
pub(crate) use guard::{InputFiles, is_same_file, output_key, relative, resolve};
pub(crate) use mapping::{Mapping, files_cut_short};
pub(crate) use output::{OutputFile, is_descriptor, is_stdout};

pub(crate) use crate::memory::MIB;

/// Reads a whole file, refusing one of more than `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(Error::io(path, "read"))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    read_from(file, size, path, limit)
}

/// Reads all of any source, as [`read`] does. `size` is what the source claims to hold, or 0.
pub(crate) fn read_from(source: impl Read, size: u64, name: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large = || Error::over_limit(name, format!("larger than the limit of {} MiB", limit / MIB));
    if size > limit {
        return Err(too_large());
    }
    let _claim = crate::memory::claim(size as usize, 1).map_err(|error| error.in_file(name))?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    source.take(limit + 1).read_to_end(&mut bytes).map_err(Error::io(name, "read"))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Reads a whole file, or standard input if the path is `-`. Returns the bytes, and the name that messages should
/// use.
pub(crate) fn read_or_stdin(path: &Path, limit: u64) -> Result<(Vec<u8>, &Path)> {
    if path != Path::new("-") {
        return Ok((read(path, limit)?, path));
    }
    let name = Path::new("standard input");
    Ok((read_from(std::io::stdin().lock(), 0, name, limit)?, name))
}

/// Reads a text file in any common encoding; see [`text::decode`].
pub(crate) fn read_text(path: &Path, limit: u64) -> Result<String> {
    decode_text(&read(path, limit)?, path)
}

/// Decodes the text of the file `name`, if there is memory for it.
pub(crate) fn decode_text(bytes: &[u8], name: &Path) -> Result<String> {
    /// Decoding can triple a text, and changing its line ends copies it once more.
    const BYTES_PER_BYTE: usize = 4;
    let _claim = crate::memory::claim(bytes.len(), BYTES_PER_BYTE).map_err(|error| error.in_file(name))?;
    Ok(text::decode(bytes).into_owned())
}

/// Reads the first `count` bytes of a file, from which its kind can be told.
pub(crate) fn read_head(path: &Path, count: u64) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(count).read_to_end(&mut head))
        .map_err(Error::io(path, "read"))?;
    Ok(head)
}

/// Writes a file, whole or not at all, unless it would replace one of `inputs`.
pub(crate) fn write(path: &Path, bytes: &[u8], inputs: &InputFiles) -> Result<()> {
    let mut output = OutputFile::create(path, inputs)?;
    output.write_all(bytes).map_err(Error::io(output.name(), "write"))?;
    // These are small files, such as presets and stops, whose earlier version may be the only copy.
    if output.replaces_a_file() {
        output.sync().map_err(Error::io(path, "write"))?;
    }
    output.commit()
}

/// Returns the directory that an XDG variable names, else Windows's place for such files, else `under_home` in the
/// home directory.
pub(crate) fn user_directory(variable: &str, under_home: &str) -> Option<PathBuf> {
    let named = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    named(variable).or_else(|| named("APPDATA")).or_else(|| Some(std::env::home_dir()?.join(under_home)))
}

/// Returns whether the name ends in one of the lower-case `extensions`, in any letter case.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// Lists the files under `directory` that have one of the `extensions`, in the same order on every machine.
///
/// Hidden files are left out: archives made on macOS hold a `._` twin of every file.
pub(crate) fn search(directory: &Path, extensions: &[&str]) -> Vec<Result<PathBuf>> {
    let walk = walkdir::WalkDir::new(directory).follow_links(true).sort_by_file_name().into_iter();
    // A title that begins with an ellipsis, or with a dot and a space, was not meant to hide its file.
    let is_hidden = |name: &[u8]| name.starts_with(b".") && !matches!(name.get(1), Some(b'.' | b' '));
    walk.filter_entry(move |entry| entry.depth() == 0 || !is_hidden(entry.file_name().as_encoded_bytes()))
        .filter_map(|entry| match entry {
            Ok(entry) => (entry.file_type().is_file() && has_extension(entry.path(), extensions))
                .then(|| Ok(entry.into_path())),
            Err(error) => {
                let path = error.path().unwrap_or(directory).to_owned();
                let matters = path.is_dir() || has_extension(&path, extensions);
                // A link back to an ancestor has no I/O error, and its files are found anyway.
                error.into_io_error().filter(|_| matters).map(|cause| Err(Error::io(&path, "read")(cause)))
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_over_the_limit_is_refused_whatever_size_it_claims() {
        let error = read_from(std::io::repeat(0), 0, Path::new("x"), MIB).unwrap_err();
        assert_eq!(error.to_string(), "x: larger than the limit of 1 MiB");
    }
}
