//! This file reads the directory of an `.orgue` package, which is a ZIP file whose members are stored as they are.
//!
//! GrandOrgue's verdict rests on header fields that ZIP libraries hide, so the directory is read here.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::Location;
use super::index::{self, Dependency, Index};
use super::zip::{self, DirectoryPlace, MemberRecord};
use crate::error::ParseError;
use crate::files::MIB;
use crate::{Error, Result, files};

/// A directory of this size has room for half a million members.
const DIRECTORY_LIMIT: u64 = 64 * MIB;
const ENCRYPTED_FLAG: u16 = 1;
const UTF8_FLAG: u16 = 1 << 11;
/// GrandOrgue allows only these flags. The two low ones are options of compression, which mean nothing without it.
const ALLOWED_FLAGS: u16 = 0b110 | UTF8_FLAG;
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
                     αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

pub(crate) struct Member {
    /// The name has `/` between its parts.
    pub name: String,
    header_offset: u64,
    length: u64,
    checksum: u32,
}

pub(crate) struct Package {
    pub path: PathBuf,
    pub(super) size: u64,
    pub members: Vec<Member>,
    /// GrandOrgue refuses the package for these reasons, although its members can be read.
    pub refusals: Vec<String>,
    /// GrandOrgue only logs these flaws.
    pub flaws: Vec<String>,
    by_name: HashMap<String, usize>,
    by_loose_name: HashMap<String, usize>,
    index: OnceLock<Index>,
    /// This holds each package that the index names, if it is at hand. They are looked for on first need.
    dependencies: OnceLock<Vec<Option<Package>>>,
}

fn read_at(mut file: &File, offset: u64, length: u64) -> Option<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).ok().map(|()| bytes)
}

/// Returns a path without letter case, `.`, `..` and doubled separators.
fn loosely(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    crate::text::caseless(&parts.join("/"))
}

impl Package {
    pub fn is_zip(head: &[u8]) -> bool {
        head.starts_with(zip::LOCAL_HEADER_MAGIC) || head.starts_with(zip::END_MAGIC)
    }

    pub fn open(path: &Path) -> Result<Self> {
        let head = files::read_head(path, files::ARCHIVE_HEAD_BYTES)?;
        if let Some(advice) = files::unpacking_advice(&head).filter(|_| !Self::is_zip(&head)) {
            return Err(Error::unsupported(path, advice));
        }
        let file = File::open(path).map_err(Error::io(path, "read"))?;
        let mut package = Self {
            path: path.to_owned(),
            size: file.metadata().map_err(Error::io(path, "read"))?.len(),
            members: Vec::new(),
            refusals: Vec::new(),
            flaws: Vec::new(),
            by_name: HashMap::new(),
            by_loose_name: HashMap::new(),
            index: OnceLock::new(),
            dependencies: OnceLock::new(),
        };
        let directory = package.read_directory(&file).map_err(|error| error.in_file(path))?;
        let mut rest = &directory[..];
        let mut told = HashSet::new();
        while !rest.is_empty() {
            rest = package.read_member(rest, &mut told).map_err(|error| error.in_file(path))?;
        }
        Ok(package)
    }

    /// Returns what the index lists, which is nothing if it cannot be read.
    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(self).unwrap_or_default())
    }

    fn wanted_dependencies(&self) -> &[Option<Self>] {
        self.dependencies.get_or_init(|| index::find_dependencies(&self.path, &self.index().dependencies))
    }

    /// Lists the packages that this one depends on and that lie in its folder, in the order in which they are searched.
    pub fn dependencies(&self) -> impl Iterator<Item = &Self> {
        self.wanted_dependencies().iter().flatten()
    }

    /// Returns the first package that this one depends on and that does not lie in its folder.
    pub fn absent_dependency(&self) -> Option<&Dependency> {
        self.index().dependencies.get(self.wanted_dependencies().iter().position(Option::is_none)?)
    }

    fn read_directory(&self, file: &File) -> Result<Vec<u8>, ParseError> {
        let damaged =
            || ParseError::whole("the ZIP directory is missing or damaged; is the package cut short?");
        let tail_length = self.size.min(zip::LONGEST_END_BYTES);
        let tail = read_at(file, self.size - tail_length, tail_length).ok_or_else(damaged)?;
        let end = memchr::memmem::rfind(&tail, zip::END_MAGIC).ok_or_else(damaged)?;
        let DirectoryPlace { disk, length, offset } = match zip::zip64_end_offset(&tail[..end]) {
            Some(at) => DirectoryPlace::from_zip64_end_record(
                &read_at(file, at, zip::ZIP64_END_BYTES).ok_or_else(damaged)?,
            ),
            None => DirectoryPlace::from_end_record(&tail[end..]),
        };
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

    /// Reads one member's record, and returns the rest of the directory. Each kind of fault is told once, with the
    /// first member that has it.
    fn read_member<'a>(
        &mut self,
        directory: &'a [u8],
        told: &mut HashSet<&'static str>,
    ) -> Result<&'a [u8], ParseError> {
        let (record, rest) =
            MemberRecord::read(directory).ok_or_else(|| ParseError::whole("the ZIP directory is damaged"))?;
        let MemberRecord { flags, length, header_offset, checksum, name: raw_name, .. } = record;
        let name: String = if flags & UTF8_FLAG != 0 {
            String::from_utf8_lossy(raw_name).into()
        } else {
            let high = |byte: u8| CP437.chars().nth(usize::from(byte.checked_sub(128)?));
            raw_name.iter().map(|&byte| high(byte).unwrap_or(byte.into())).collect()
        };
        if record.method != 0 || flags & ENCRYPTED_FLAG != 0 {
            let state = if flags & ENCRYPTED_FLAG != 0 { "encrypted" } else { "compressed" };
            return Err(ParseError::whole(format!(
                "'{name}' is {state}, but a package must store its members as they are (zip -0); if this is a download, unpack it"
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
            (true, record.version_needed > 45, "needs a ZIP version above 4.5"),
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
            (false, record.internal_attributes != 0, "has ZIP's text attribute set"),
        ];
        for (is_refusal, _, cause) in
            faults.into_iter().filter(|&(_, applies, cause)| applies && told.insert(cause))
        {
            if is_refusal { &mut self.refusals } else { &mut self.flaws }.push(format!("'{name}' {cause}"));
        }
        if !name.ends_with('/') {
            self.by_name.entry(name.clone()).or_insert(self.members.len());
            self.by_loose_name.entry(loosely(&name)).or_insert(self.members.len());
            self.members.push(Member { name, header_offset, length, checksum });
        }
        Ok(rest)
    }

    /// Finds a member as GrandOrgue does, which needs the same letters and `\` between the parts.
    pub fn find_exactly(&self, path: &str) -> Option<&Member> {
        let index = self.by_name.get(&path.replace('\\', "/")).filter(|_| !path.contains('/'))?;
        self.members.get(*index)
    }

    pub fn find_loosely(&self, path: &str) -> Option<&Member> {
        let index =
            self.by_name.get(&path.replace('\\', "/")).or_else(|| self.by_loose_name.get(&loosely(path)))?;
        self.members.get(*index)
    }

    /// Returns where a member's bytes lie, or `None` if its own header is damaged.
    pub fn locate(&self, member: &Member) -> Option<Location> {
        let header = read_at(&File::open(&self.path).ok()?, member.header_offset, zip::LOCAL_HEADER_BYTES)?;
        let offset = member.header_offset + zip::local_header_length(&header)?;
        (offset + member.length <= self.size).then(|| Location {
            path: self.path.clone(),
            offset,
            length: member.length,
            checksum: Some(member.checksum),
            name: format!("{}/{}", self.path.display(), member.name).into(),
        })
    }
}
