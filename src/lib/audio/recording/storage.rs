//! This file gives the bytes of a file. They are mapped where that pays and is possible, and are otherwise read.

use crate::files::Mapping;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Deref, Range};
use std::path::Path;

use super::Extent;

const SMALLEST_MAP: usize = 1 << 16;

pub(crate) enum Bytes {
    Mapped(Mapping),
    Owned(Vec<u8>),
}

impl Bytes {
    pub fn of_file(path: &Path) -> crate::Result<Self> {
        let extent = Extent::of_file(path)?;
        Self::map(&extent, 0..extent.length as usize).map_err(crate::Error::io(path, "read"))
    }

    pub fn read(extent: &Extent, range: Range<usize>) -> io::Result<Self> {
        let mut file = open(extent)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(range.len())?;
        file.seek(SeekFrom::Start(extent.offset + range.start as u64))?;
        file.take(range.len() as u64).read_to_end(&mut bytes)?;
        if bytes.len() < range.len() {
            Err(io::ErrorKind::UnexpectedEof.into())
        } else {
            Ok(Self::Owned(bytes))
        }
    }

    pub fn map(extent: &Extent, range: Range<usize>) -> io::Result<Self> {
        if range.len() < SMALLEST_MAP {
            return Self::read(extent, range);
        }
        let mapping =
            Mapping::new(&open(extent)?, &extent.path, extent.offset + range.start as u64, range.len());
        mapping.map(Self::Mapped).or_else(|_| Self::read(extent, range))
    }

    /// Has the disk start to read a range that will soon be played.
    pub fn prefetch(&self, range: Range<usize>) {
        if let Self::Mapped(mapping) = self {
            mapping.prefetch(range);
        }
    }
}

fn open(extent: &Extent) -> io::Result<File> {
    let file = File::open(&extent.path)?;
    let is_whole = file.metadata()?.len() >= extent.offset.saturating_add(extent.length);
    if is_whole { Ok(file) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
        }
    }
}
