//! This module reads a Hauptwerk organ definition file into tables.

mod plain;
pub(super) mod schema;
mod table;
#[cfg(test)]
mod tests;
mod xml;

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::error::ParseError;
use crate::files::{self, MIB};
use crate::{Error, Result, text};
use schema::Tables;
pub(super) use table::{Id, Index};
use xml::{Parsed, Refusal};

const SIZE_LIMIT: u64 = 2048 * MIB;
/// A file that is not UTF-8 is decoded in memory, and so may be at most this large.
const RECODED_LIMIT: u64 = 512 * MIB;
/// A buffer of this size is small enough to stay in the processor's cache.
const BUFFER_BYTES: usize = 1 << 18;
/// Hauptwerk's encrypted definitions and samples begin with these bytes.
pub(super) const ENCRYPTED: &[u8] = b"\xff\xff\xff\xffHPW";
const ENCRYPTED_EXTENSION: &str = "organ_hauptwerk_hbx";
const ARCHIVE: &[u8] = b"Rar!";

/// Returns whether a file that begins with `head` is Hauptwerk's, playable or not.
pub(crate) fn recognises(path: &Path, head: &[u8]) -> bool {
    head.starts_with(ENCRYPTED)
        || head.starts_with(ARCHIVE) && path.to_string_lossy().to_lowercase().contains("hauptwerk")
        || files::has_extension(path, &["organ_hauptwerk_xml", ENCRYPTED_EXTENSION])
        || text::decode(head).contains("<Hauptwerk")
}

/// Reads a definition. Returns its tables, and a warning if rows had to be left out.
pub(super) fn read(path: &Path) -> Result<(Tables, Option<String>)> {
    let file = File::open(path).map_err(Error::io(path, "read"))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > SIZE_LIMIT) {
        return Err(Error::over_limit(path, format!("larger than the limit of {} MiB", SIZE_LIMIT / MIB)));
    }
    let mut source = BufReader::with_capacity(BUFFER_BYTES, file.take(SIZE_LIMIT));
    let head = source.fill_buf().map_err(Error::io(path, "read"))?;
    if head.starts_with(ENCRYPTED) || files::has_extension(path, &[ENCRYPTED_EXTENSION]) {
        return Err(Error::unsupported(path, "this definition is encrypted: only Hauptwerk can play it"));
    }
    if head.starts_with(ARCHIVE) {
        let cause = "this is a RAR archive; unpack all the archives of the set into one folder, then give \
            the file in its OrganDefinitions folder";
        return Err(Error::unsupported(path, cause));
    }
    /// An object takes about 260 bytes besides its text, and can be written in 32 bytes of XML. There are at most four
    /// million of them.
    const BYTES_PER_BYTE: usize = 12;
    const BYTES_OF_ALL_OBJECTS: usize = 1 << 30;
    let size = path.metadata().map_or(0, |metadata| metadata.len() as usize);
    let needed = size.saturating_mul(BYTES_PER_BYTE).min(size.saturating_add(BYTES_OF_ALL_OBJECTS));
    drop(crate::memory::claim(needed, 1).map_err(|error| error.in_file(path))?);
    let is_wide = head.iter().take(4).any(|&byte| byte == 0);
    match if is_wide { Err(Refusal::NotUtf8) } else { xml::parse(source) } {
        Err(Refusal::NotUtf8) => {
            let text = files::read_text(path, RECODED_LIMIT)?;
            conclude(path, xml::parse(text.as_bytes()), &|offset| line_at(text.as_bytes(), offset))
        }
        outcome => {
            let line = |offset| File::open(path).map_or(1, |file| line_at(BufReader::new(file), offset));
            conclude(path, outcome, &line)
        }
    }
}

fn conclude(
    path: &Path,
    outcome: Result<Parsed, Refusal>,
    line: &dyn Fn(u64) -> usize,
) -> Result<(Tables, Option<String>)> {
    let Parsed { mut tables, first_bad_row, bad_rows } = outcome.map_err(|refusal| match refusal {
        Refusal::Io(cause) => Error::io(path, "read")(cause),
        Refusal::NotUtf8 => Error::unsupported(path, "not a Hauptwerk organ definition: it is not text"),
        Refusal::Broken(offset, cause) => ParseError::at_line(line(offset), cause).in_file(path),
        Refusal::OtherKind(cause) => Error::unsupported(path, cause),
    })?;
    put_in_order(&mut tables);
    let warning = first_bad_row.map(|row| {
        let others = match bad_rows {
            ..=1 => "that object was left out".to_owned(),
            _ => format!("{bad_rows} objects with such values were left out"),
        };
        ParseError::at_line(line(row.offset), format!("{}; {others}", row.cause)).in_file(path).to_string()
    });
    Ok((tables, warning))
}

/// Finds the line of a byte offset by reading the file again. Counting lines while reading would slow down every
/// sound file for the sake of the broken ones.
fn line_at(source: impl BufRead, offset: u64) -> usize {
    let mut source = source.take(offset);
    let mut line = 1;
    while let Ok(bytes @ [_, ..]) = source.fill_buf() {
        let length = bytes.len();
        line += memchr::memchr_iter(b'\n', bytes).count();
        source.consume(length);
    }
    line
}

/// Sorts the rows. The order of rows in a file means nothing, so the result is made to depend on ids and notes
/// instead.
fn put_in_order(tables: &mut Tables) {
    tables.general.resize_with(1, Default::default);
    tables.switches.sort_by_key(|row| row.id);
    tables.links.sort_by_key(|row| (row.destination, row.source));
    tables.combinations.sort_by_key(|row| (row.code, row.id));
    tables.keyboards.sort_by_key(|row| (row.code, row.id));
    tables.keys.sort_by_key(|row| row.note);
    tables.divisions.sort_by_key(|row| row.id);
    tables.inputs.sort_by_key(|row| row.note);
    tables.stops.sort_by_key(|row| row.id);
    tables.stop_ranks.sort_by_key(|row| (row.rank, row.first_key));
    tables.ranks.sort_by_key(|row| row.id);
    tables.pipes.sort_by_key(|row| (row.rank, row.note, row.id));
    tables.layers.sort_by_key(|row| (row.number, row.id));
    tables.attacks.sort_by_key(|row| row.id);
    tables.releases.sort_by_key(|row| row.id);
    tables.pages.sort_by_key(|row| row.id);
    tables.images.sort_by_key(|row| row.number);
    tables.instances.sort_by_key(|row| row.layer);
}
