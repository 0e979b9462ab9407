//! A reader thread fetches pages from the disk shortly before the voices come to them.
//!
//! That thread also makes and frees the buffers, so the audio thread only moves them.

use std::sync::Arc;
use std::thread::{self, Thread};
use std::time::Duration;

use hashbrown::HashMap;
use rtrb::{Consumer, Producer, RingBuffer};

use super::{Audio, PAGE_FRAMES, Sample};
use crate::instruments::sampler::cursor::Cursor;
use crate::instruments::sampler::jobs::Jobs;
use crate::{Error, Result};

/// One voice asks for at most this many pages at a time.
const PAGES_AHEAD: usize = 10;
/// A stream of 16-bit stereo reads at most this many bytes ahead.
pub(crate) const STREAM_BUFFER_BYTES: usize = PAGES_AHEAD * PAGE_FRAMES as usize * 4;
const SWEEP_TICKS: u64 = 128;
/// The reader notices within this time that its instrument is gone.
const LONGEST_SLEEP: Duration = Duration::from_secs(1);

/// An instrument that waits for the disk looks this often whether its pages have come.
const WAIT_STEP: Duration = Duration::from_micros(50);

/// A key holds the index of a sample and that of a page.
type Key = (u32, u32);

enum Order {
    Read(Key),
    Free(#[allow(dead_code, reason = "it is only there to be dropped")] Vec<u8>),
}

struct StreamedPage {
    /// This is `None` until the reader has answered.
    bytes: Option<Vec<u8>>,
    is_wanted: bool,
}

struct Reader {
    orders: Producer<Order>,
    deliveries: Consumer<(Key, Vec<u8>)>,
    thread: Thread,
}

pub(in crate::instruments::sampler) struct Streams {
    pages: HashMap<Key, StreamedPage>,
    max_pages: usize,
    /// If this is set, a page that is late is waited for. Otherwise it is silent.
    waits: bool,
    /// This is `None` if all samples are in memory. The lock is never taken: it only lets other threads look at
    /// `pages`.
    reader: Option<std::sync::Mutex<Reader>>,
}

impl Streams {
    pub fn unneeded() -> Self {
        Self { pages: HashMap::new(), max_pages: 0, waits: false, reader: None }
    }

    pub fn start(samples: Arc<[Arc<Sample>]>, voices: usize, waits: bool) -> Result<Self> {
        let max_pages = 2 * PAGES_AHEAD * voices;
        let (orders, inbox) = RingBuffer::new(2 * max_pages);
        let (outbox, deliveries) = RingBuffer::new(max_pages);
        let thread = thread::Builder::new().name("disk".into()).spawn(move || serve(&samples, inbox, outbox));
        let thread = thread.map_err(|error| Error::Device(format!("cannot start a thread: {error}")))?;
        let reader = Reader { orders, deliveries, thread: thread.thread().clone() };
        // While the table is less than half full, it clears out its deleted entries in place and never allocates.
        Ok(Self {
            pages: HashMap::with_capacity(2 * max_pages + 2),
            max_pages,
            waits,
            reader: Some(reader.into()),
        })
    }

    pub(super) fn page(&self, sample: u32, page: u32) -> Option<&[u8]> {
        self.pages.get(&(sample, page))?.bytes.as_deref()
    }

    /// Takes in the pages that have been read. Now and then it gives back those that no voice has asked for since the
    /// last time.
    pub fn tend(&mut self, tick: u64) {
        self.take_deliveries();
        if tick.is_multiple_of(SWEEP_TICKS) && !self.pages.is_empty() {
            self.sweep();
        }
    }

    fn take_deliveries(&mut self) {
        let Some(Ok(reader)) = self.reader.as_mut().map(|reader| reader.get_mut()) else { return };
        while let Ok((key, bytes)) = reader.deliveries.pop() {
            if let Some(entry) = self.pages.get_mut(&key) {
                entry.bytes = Some(bytes);
            }
        }
    }

    /// Gives back the pages that no voice has asked for since the last sweep.
    fn sweep(&mut self) {
        let Some(Ok(reader)) = self.reader.as_mut().map(|reader| reader.get_mut()) else { return };
        self.pages.retain(|_, entry| {
            let stays = std::mem::take(&mut entry.is_wanted) || reader.orders.is_full();
            let freed = entry.bytes.take_if(|_| !stays);
            freed.map(|bytes| reader.orders.push(Order::Free(bytes))).is_none()
        });
        reader.thread.unpark();
    }

    /// Marks a page as wanted, and orders it if it is new and there is room. Returns whether it is here.
    fn request(&mut self, key: Key) -> bool {
        if let Some(entry) = self.pages.get_mut(&key) {
            entry.is_wanted = true;
            return entry.bytes.is_some();
        }
        if let Some(Ok(reader)) = self.reader.as_mut().map(|reader| reader.get_mut())
            && self.pages.len() < self.max_pages
            && reader.orders.push(Order::Read(key)).is_ok()
        {
            self.pages.insert(key, StreamedPage { bytes: None, is_wanted: true });
            reader.thread.unpark();
        }
        false
    }

    /// Returns once every page that `jobs` will read is here. It does nothing unless these streams wait.
    pub fn wait_for(&mut self, samples: &[Arc<Sample>], jobs: &Jobs) {
        while self.waits && !self.request_all(samples, jobs) && self.has_reader() {
            if self.pages.len() >= self.max_pages {
                self.sweep();
            }
            thread::sleep(WAIT_STEP);
            self.take_deliveries();
        }
    }

    /// Requests every page that `jobs` will read, and returns whether all of them are here.
    fn request_all(&mut self, samples: &[Arc<Sample>], jobs: &Jobs) -> bool {
        let mut are_here = true;
        for job in jobs.iter() {
            for sample in std::iter::once(job.sample).chain(job.partner) {
                let Some(audio) = samples[sample as usize].audio() else { continue };
                for page in job.cursor.pages(job.stride.window_frames() as u32) {
                    are_here &= audio.is_kept(page) || self.request((sample, page));
                }
            }
        }
        are_here
    }

    fn has_reader(&mut self) -> bool {
        let reader = self.reader.as_mut().and_then(|reader| reader.get_mut().ok());
        reader.is_some_and(|reader| !reader.deliveries.is_abandoned())
    }

    /// Asks for the pages of the next `frames` of a voice. Returns the percentage of them that is here, or `None` if
    /// none has to come from the disk.
    pub fn want(&mut self, sample: u32, audio: &Audio, cursor: Cursor, frames: u32) -> Option<u8> {
        self.reader.as_ref()?;
        let mut wanted = 0_u32;
        let mut here = 0;
        let after_loop = cursor.exit().into_iter().flat_map(|exit| exit.pages(PAGE_FRAMES).take(2));
        for page in
            cursor.pages(frames).take(PAGES_AHEAD - 2).chain(after_loop).filter(|&it| !audio.is_kept(it))
        {
            wanted += 1;
            here += u32::from(self.request((sample, page)));
        }
        (100 * here).checked_div(wanted).map(|percent| percent as u8)
    }
}

fn serve(samples: &[Arc<Sample>], mut orders: Consumer<Order>, mut deliveries: Producer<(Key, Vec<u8>)>) {
    while !orders.is_abandoned() {
        match orders.pop() {
            Ok(Order::Read((sample, page))) => {
                // A page that cannot be read is silent.
                let bytes =
                    samples[sample as usize].audio().and_then(|audio| audio.fetch(page..page + 1).ok());
                drop(deliveries.push(((sample, page), bytes.unwrap_or_default())));
            }
            Ok(Order::Free(_)) => {}
            Err(_) => thread::park_timeout(LONGEST_SLEEP),
        }
    }
}
