//! A sample's frames are mapped or decoded for a render. For live playing they are kept in part and streamed.

mod coding;
mod stream;

use std::ops::Range;
use std::sync::OnceLock;

use crate::audio::read::{MAX_FRAMES, SampleInfo, Tolerance};
use crate::audio::recording::{Bytes, Packing};
use coding::Coding;
pub(super) use coding::Origin;
pub(crate) use stream::STREAM_BUFFER_BYTES;
pub(super) use stream::Streams;

/// Samples are loaded and streamed in pages of this many frames.
pub(super) const PAGE_FRAMES: u32 = 8192;

/// A sample reads nothing until it is [opened](Self::open). Its errors are whole messages.
pub(super) struct Sample {
    /// The name includes the file and the place in it.
    pub name: String,
    origin: Origin,
    audio: OnceLock<Result<Audio, String>>,
}

impl Sample {
    pub fn new(name: String, origin: Origin) -> Self {
        Self { name, origin, audio: OnceLock::new() }
    }

    pub fn file(&self) -> Option<&std::path::Path> {
        match &self.origin {
            Origin::Plain { extent, .. }
            | Origin::Split(extent, _)
            | Origin::File(extent)
            | Origin::Wave(extent, _)
            | Origin::CompressedGig(extent, _) => Some(&extent.path),
            Origin::Embedded(_) | Origin::Generated(..) => None,
        }
    }

    /// Opens the sample, to find its length and form.
    pub fn open(&self) -> Result<&Audio, String> {
        let open = || {
            let mut tolerance = Tolerance::Lenient(None);
            let (coding, layout) =
                self.origin.open(&self.name, &mut tolerance).map_err(|error| error.to_string())?;
            if !(1..=MAX_FRAMES).contains(&layout.frames) {
                return Err(format!("{} has {} frames, not 1 to {MAX_FRAMES}", self.name, layout.frames));
            }
            let frames = layout.frames as u32;
            let damage = if let Tolerance::Lenient(damage) = tolerance { damage } else { None };
            Ok(Audio {
                damage: damage.map(|damage| damage.in_file(self.name.as_ref()).to_string()),
                frames,
                is_stereo: layout.channels == 2,
                packing: layout.packing,
                frame_bytes: layout.channels * layout.packing.bytes(),
                whole: OnceLock::new(),
                pages: (0..frames.div_ceil(PAGE_FRAMES)).map(|_| OnceLock::new()).collect(),
                coding,
            })
        };
        self.audio.get_or_init(open).as_ref().map_err(String::clone)
    }

    /// Returns the audio, if the sample has been opened.
    #[inline(always)]
    pub fn audio(&self) -> Option<&Audio> {
        self.audio.get()?.as_ref().ok()
    }
}

pub(super) struct Audio {
    pub frames: u32,
    pub is_stereo: bool,
    pub packing: Packing,
    pub frame_bytes: usize,
    whole: OnceLock<Result<Bytes, String>>,
    pages: Box<[OnceLock<Vec<u8>>]>,
    coding: Coding,
    /// This tells what is wrong with a file that is played as far as it goes.
    pub damage: Option<String>,
}

impl Audio {
    /// Returns the headers, if the sample is a file of its own.
    pub fn info(&self) -> Option<&SampleInfo> {
        self.coding.info()
    }

    /// Returns whether only the frames that a piece plays need to be decoded.
    pub fn is_decoded_in_parts(&self) -> bool {
        !self.coding.is_plain() && self.coding.is_seekable()
    }

    /// Loads `frames` for a render. A sample that is stored plainly is mapped whole, and any other is decoded.
    pub fn load(&self, frames: Range<u32>) -> Result<(), String> {
        if self.is_decoded_in_parts() { self.keep(frames) } else { self.load_whole() }
    }

    fn load_whole(&self) -> Result<(), String> {
        let load = || self.coding.whole(self.frames, self.frame_bytes).map_err(|error| error.to_string());
        self.whole.get_or_init(load).as_ref().map(drop).map_err(String::clone)
    }

    /// Reads `frames` into memory and keeps them there.
    pub fn keep(&self, frames: Range<u32>) -> Result<(), String> {
        /// Only this many pages are read at once, so that a long sample is not held twice while it is split.
        const PAGES_AT_ONCE: u32 = 32;
        if !self.coding.is_seekable() {
            return self.load_whole();
        }
        let mut page = frames.start / PAGE_FRAMES;
        let end = frames.end.min(self.frames).div_ceil(PAGE_FRAMES);
        while page < end {
            let missing =
                (page..end.min(page + PAGES_AT_ONCE)).take_while(|&it| !self.is_kept(it)).count() as u32;
            if missing > 0 {
                let bytes = self.fetch(page..page + missing)?;
                let pages = bytes.chunks(PAGE_FRAMES as usize * self.frame_bytes);
                self.pages[page as usize..]
                    .iter()
                    .zip(pages)
                    .for_each(|(kept, new)| drop(kept.set(new.to_vec())));
            }
            page += missing.max(1);
        }
        Ok(())
    }

    fn fetch(&self, pages: Range<u32>) -> Result<Vec<u8>, String> {
        let frames = pages.start * PAGE_FRAMES..self.frames.min(pages.end * PAGE_FRAMES);
        self.coding.fetch(frames, self.frame_bytes).map_err(|error| error.to_string())
    }

    fn is_kept(&self, page: u32) -> bool {
        matches!(self.whole.get(), Some(Ok(Bytes::Owned(_))))
            || self.pages.get(page as usize).is_none_or(|page| page.get().is_some())
    }

    pub fn is_all_kept(&self) -> bool {
        (0..self.pages.len() as u32).all(|page| self.is_kept(page))
    }

    /// Returns whole frames from `frame` on, or none if they have not been loaded. `index` is this sample's index in
    /// `streams`.
    #[inline(always)]
    pub fn stretch<'a>(&'a self, frame: u32, index: u32, streams: Option<&'a Streams>) -> &'a [u8] {
        let (bytes, skipped) = match self.whole.get() {
            // A mapped page may still be on the disk, which live playing cannot wait for.
            Some(Ok(whole)) if streams.is_none() || matches!(whole, Bytes::Owned(_)) => (&**whole, frame),
            _ => (self.page(frame / PAGE_FRAMES, index, streams).unwrap_or_default(), frame % PAGE_FRAMES),
        };
        bytes.get(skipped as usize * self.frame_bytes..).unwrap_or_default()
    }

    #[inline]
    fn page<'a>(&'a self, page: u32, index: u32, streams: Option<&'a Streams>) -> Option<&'a [u8]> {
        self.pages.get(page as usize)?.get().map(Vec::as_slice).or_else(|| streams?.page(index, page))
    }
}
