//! This file gives the bytes of a file. They are mapped where that pays and is possible, and are otherwise read.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Deref, Range};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use memmap2::{Mmap, MmapOptions};

use super::Extent;

const SMALLEST_MAP: usize = 1 << 16;
/// Linux allows a process 65,530 mappings, and the allocator needs some of them.
const MAX_MAPS: usize = 50_000;
static MAPS: AtomicUsize = AtomicUsize::new(0);

pub(crate) enum Bytes {
    Mapped(Mmap),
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

    #[allow(unsafe_code)]
    pub fn map(extent: &Extent, range: Range<usize>) -> io::Result<Self> {
        if range.len() < SMALLEST_MAP || MAPS.load(Ordering::Relaxed) >= MAX_MAPS {
            return Self::read(extent, range);
        }
        let file = open(extent)?;
        // SAFETY: the range lies within the file, and is only read, as plain bytes. A mapping cannot guard
        // against another program changing the file meanwhile; samples are taken to lie still while they play.
        let map = unsafe {
            MmapOptions::new().offset(extent.offset + range.start as u64).len(range.len()).map(&file)
        };
        let Ok(map) = map else { return Self::read(extent, range) };
        MAPS.fetch_add(1, Ordering::Relaxed);
        Ok(Self::Mapped(map))
    }

    /// Has the disk start to read a range that will soon be played.
    pub fn prefetch(&self, range: Range<usize>) {
        #[cfg(unix)]
        if let Self::Mapped(map) = self {
            // This is only a hint. Without it, the pages are read when they are first touched.
            let _ = map.advise_range(memmap2::Advice::WillNeed, range.start, range.len());
        }
        #[cfg(not(unix))]
        let _ = range;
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

impl Drop for Bytes {
    fn drop(&mut self) {
        if let Self::Mapped(_) = self {
            MAPS.fetch_sub(1, Ordering::Relaxed);
        }
    }
}
