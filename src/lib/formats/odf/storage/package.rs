//! The directory of an `.orgue` package: a ZIP file whose members are stored as they are.
//!
//! GrandOrgue's verdict rests on header fields that ZIP libraries hide, so the directory is read here.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::Location;
use crate::error::ParseError;
use crate::files::MIB;
use crate::{Error, Result};

pub(crate) const INDEX: &str = "organindex.ini";
/// Room for half a million members.
const DIRECTORY_LIMIT: u64 = 64 * MIB;
const UTF8_FLAG: u64 = 1 << 11;
const ALLOWED_FLAGS: u64 = 0b110 | UTF8_FLAG;
const ZIP64: u64 = u32::MAX as u64;
const LOCAL_HEADER: usize = 30;
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
                     αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

pub(crate) struct Member {
    /// With `/` between its parts.
    pub name: String,
    header_offset: u64,
    length: u64,
}

pub(crate) struct Package {
    path: PathBuf,
    size: u64,
    pub members: Vec<Member>,
    /// What GrandOrgue refuses the package for, although its members can be read.
    pub refusals: Vec<String>,
    /// What GrandOrgue only logs.
    pub flaws: Vec<String>,
    by_name: HashMap<String, usize>,
    by_loose_name: HashMap<String, usize>,
}

/// A little-endian field, or 0 past the end.
fn field(bytes: &[u8], offset: usize, width: usize) -> u64 {
    let bytes = bytes.get(offset..offset + width).unwrap_or_default();
    bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

fn read_at(mut file: &File, offset: u64, length: u64) -> Option<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).ok().map(|()| bytes)
}

/// Without letter case, `.`, `..` and doubled separators.
fn loosely(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/").to_lowercase()
}

impl Package {
    pub fn is_zip(head: &[u8]) -> bool {
        head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
    }

    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path, "read"))?;
        let mut package = Self {
            path: path.to_owned(),
            size: file.metadata().map_err(Error::io(path, "read"))?.len(),
            members: Vec::new(),
            refusals: Vec::new(),
            flaws: Vec::new(),
            by_name: HashMap::new(),
            by_loose_name: HashMap::new(),
        };
        let directory = package.read_directory(&file).map_err(|error| error.in_file(path))?;
        let (mut rest, mut told) = (&directory[..], HashSet::new());
        while !rest.is_empty() {
            rest = package.read_member(rest, &mut told).map_err(|error| error.in_file(path))?;
        }
        Ok(package)
    }

    fn read_directory(&self, file: &File) -> Result<Vec<u8>, ParseError> {
        let damaged =
            || ParseError::whole("the ZIP directory is missing or damaged; is the package cut short?");
        let tail_length = self.size.min(u64::from(u16::MAX) + 42);
        let tail = read_at(file, self.size - tail_length, tail_length).ok_or_else(damaged)?;
        let end = memchr::memmem::rfind(&tail, b"PK\x05\x06").ok_or_else(damaged)?;
        let (mut disk, mut length, mut offset) =
            (field(&tail, end + 4, 2), field(&tail, end + 12, 4), field(&tail, end + 16, 4));
        if let Some(locator) = end.checked_sub(20).filter(|&at| tail[at..].starts_with(b"PK\x06\x07")) {
            let record = read_at(file, field(&tail, locator + 8, 8), 56).ok_or_else(damaged)?;
            (disk, length, offset) = (field(&record, 16, 4), field(&record, 40, 8), field(&record, 48, 8));
        }
        if disk != 0 {
            return Err(ParseError::whole("the package is split over several files; it must be one"));
        }
        if length > DIRECTORY_LIMIT {
            let limit = DIRECTORY_LIMIT / MIB;
            return Err(ParseError::whole(format!(
                "the ZIP directory is larger than the limit of {limit} MiB"
            )));
        }
        read_at(file, offset, length).ok_or_else(damaged)
    }

    /// Gives the rest of the directory. Each kind of fault is told once, with the first member that has it.
    fn read_member<'a>(
        &mut self,
        record: &'a [u8],
        told: &mut HashSet<&'static str>,
    ) -> Result<&'a [u8], ParseError> {
        let [name_length, extra_length, comment_length] =
            [28, 30, 32].map(|at| field(record, at, 2) as usize);
        let (extra_start, extra_end) = (46 + name_length, 46 + name_length + extra_length);
        let rest = record.get(extra_end + comment_length..).filter(|_| record.starts_with(b"PK\x01\x02"));
        let rest = rest.ok_or_else(|| ParseError::whole("the ZIP directory is damaged"))?;
        let (flags, raw_name) = (field(record, 8, 2), &record[46..extra_start]);
        let name: String = if flags & UTF8_FLAG != 0 {
            String::from_utf8_lossy(raw_name).into()
        } else {
            let high = |byte: u8| CP437.chars().nth(usize::from(byte.checked_sub(128)?));
            raw_name.iter().map(|&byte| high(byte).unwrap_or(byte.into())).collect()
        };
        let [length, _, header_offset] = sizes(record, &record[extra_start..extra_end]);
        if field(record, 10, 2) != 0 || flags & 1 != 0 {
            let state = if flags & 1 != 0 { "encrypted" } else { "compressed" };
            return Err(ParseError::whole(format!(
                "'{name}' is {state}, but a package must store its members as they are (zip -0)"
            )));
        }
        if header_offset.saturating_add(length) > self.size {
            return Err(ParseError::whole(format!(
                "'{name}' claims {length} bytes, more than the package holds"
            )));
        }
        let has_bad_part =
            name.strip_suffix('/').unwrap_or(&name).split('/').any(|part| matches!(part, "" | "." | ".."));
        let faults = [
            (true, field(record, 6, 1) > 45, "needs a ZIP version above 4.5"),
            (
                true,
                flags & !ALLOWED_FLAGS != 0,
                "has a data descriptor or another ZIP feature that GrandOrgue lacks",
            ),
            (
                true,
                has_bad_part || name.contains('\\') || name.get(1..2) == Some(":"),
                "is not a plain relative path with / between its parts",
            ),
            (true, !name.contains('/') && self.by_name.contains_key(&name), "is in the package twice"),
            (false, field(record, 36, 2) != 0, "has ZIP's text attribute set"),
        ];
        for (is_refusal, _, cause) in faults.into_iter().filter(|fault| fault.1 && told.insert(fault.2)) {
            if is_refusal { &mut self.refusals } else { &mut self.flaws }.push(format!("'{name}' {cause}"));
        }
        if !name.ends_with('/') {
            self.by_name.entry(name.clone()).or_insert(self.members.len());
            self.by_loose_name.entry(loosely(&name)).or_insert(self.members.len());
            self.members.push(Member { name, header_offset, length });
        }
        Ok(rest)
    }

    /// The member that GrandOrgue finds: the same letters, with `\` between the parts.
    pub fn find_exactly(&self, path: &str) -> Option<&Member> {
        let index = self.by_name.get(&path.replace('\\', "/")).filter(|_| !path.contains('/'))?;
        self.members.get(*index)
    }

    pub fn find_loosely(&self, path: &str) -> Option<&Member> {
        let index =
            self.by_name.get(&path.replace('\\', "/")).or_else(|| self.by_loose_name.get(&loosely(path)))?;
        self.members.get(*index)
    }

    /// `None` if the member's own header is damaged.
    pub fn locate(&self, member: &Member) -> Option<Location> {
        let header = read_at(&File::open(&self.path).ok()?, member.header_offset, LOCAL_HEADER as u64)?;
        let offset =
            member.header_offset + LOCAL_HEADER as u64 + field(&header, 26, 2) + field(&header, 28, 2);
        (header.starts_with(b"PK\x03\x04") && offset + member.length <= self.size).then(|| Location {
            path: self.path.clone(),
            offset,
            length: member.length,
            name: format!("{}/{}", self.path.display(), member.name).into(),
        })
    }
}

/// A member's size, its packed size and the offset of its header. ZIP64 keeps large ones in an extra field.
fn sizes(record: &[u8], mut extra: &[u8]) -> [u64; 3] {
    while extra.len() >= 4 && field(extra, 0, 2) != 1 {
        extra = extra.get(4 + field(extra, 2, 2) as usize..).unwrap_or_default();
    }
    let mut wide = (4..).step_by(8).map(|at| field(extra, at, 8));
    [24, 20, 42].map(|at| match field(record, at, 4) {
        ZIP64 => wide.next().unwrap_or(ZIP64),
        narrow => narrow,
    })
}
