//! This file saves a converted organ file without losing anyone's work.
//!
//! The first line holds a checksum of the rest, which tells our own untouched files from all others.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::packages::root_of;
use crate::files::{self, InputFiles, OutputFile};
use crate::formats::odf::Document;
use crate::formats::odf::document::SIZE_LIMIT;
use crate::{Error, Result};

/// The first line begins with this. It has a byte-order mark, since GrandOrgue reads a file without one as Latin-1.
const STAMP: &str = "\u{feff}; Converted from Hauptwerk by windchest convert-odf, format 1, checksum ";

/// Returns a function that gives an output which is a folder a file, named after the definition.
pub(super) fn named_after(definition: &Path) -> impl Fn(&Path) -> PathBuf {
    move |output| {
        if output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator) {
            output.join(definition.with_extension("organ").file_name().unwrap_or_default())
        } else {
            output.to_owned()
        }
    }
}

fn first_line(rest: &[u8]) -> String {
    let mut checksum = flate2::Crc::new();
    checksum.update(rest);
    format!("{STAMP}{:08x}\n", checksum.sum())
}

pub(super) fn save(document: &Document, output: &Path, definition: &Path, force: bool) -> Result<()> {
    if output != Path::new("-") && output.is_file() {
        check_replaceable(output, definition, force)?;
    }
    let text = document.text().as_bytes();
    let mut file = OutputFile::create(output, &InputFiles::of([definition]))?;
    let written = file.write_all(first_line(text).as_bytes()).and_then(|()| file.write_all(text));
    written.map_err(Error::io(file.name(), "write"))?;
    file.commit()
}

fn check_replaceable(output: &Path, definition: &Path, force: bool) -> Result<()> {
    let is_in_set = files::resolve(output).starts_with(files::resolve(&root_of(definition)))
        && !files::has_extension(output, &["organ"]);
    if is_in_set {
        return Err(Error::usage(format!("-o: {} is a file of the sample set", output.display())));
    }
    if force {
        return Ok(());
    }
    let head = files::read_head(output, STAMP.len() as u64)?;
    let cause = if head == STAMP.as_bytes() {
        let bytes = files::read(output, SIZE_LIMIT + files::MIB)?;
        let (first, rest) = bytes.split_at(first_line(b"").len().min(bytes.len()));
        if first == first_line(rest).as_bytes() {
            return Ok(());
        }
        "was edited after it was converted"
    } else if head.is_empty() {
        return Ok(());
    } else {
        "exists, and convert-odf did not write it"
    };
    Err(Error::unsupported(output, format!("{cause}; give another name with -o, or replace it with --force")))
}
