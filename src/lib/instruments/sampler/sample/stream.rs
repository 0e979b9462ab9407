//! Pages that another thread reads from the disk, shortly before the voices come to them.
//!
//! That thread also makes and frees the buffers, so the audio thread only moves them.

use std::sync::Arc;
use std::thread::{self, Thread};
use std::time::Duration;

use hashbrown::HashMap;
use rtrb::{Consumer, Producer, RingBuffer};

use super::{Audio, PAGE_FRAMES, Sample};
use crate::instruments::sampler::cursor::Cursor;
use crate::{Error, Result};

/// The most pages that one voice asks for at a time.
const PAGES_AHEAD: usize = 10;
/// What a stream reads ahead at most, if it is 16-bit stereo.
pub(crate) const STREAM_BUFFER_BYTES: usize = PAGES_AHEAD * PAGE_FRAMES as usize * 4;
const SWEEP_TICKS: u64 = 128;
/// How soon the reader notices that its instrument is gone.
const LONGEST_SLEEP: Duration = Duration::from_secs(1);

/// A sample's index and a page's.
type Key = (u32, u32);

enum Order {
    Read(Key),
    Free(#[allow(dead_code, reason = "it is only there to be dropped")] Vec<u8>),
}

struct StreamedPage {
    /// `None` while it is on order.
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
    /// `None` if all is in memory. The lock is never taken: it only lets other threads look at `pages`.
    reader: Option<std::sync::Mutex<Reader>>,
}

impl Streams {
    pub fn unneeded() -> Self {
        Self { pages: HashMap::new(), max_pages: 0, reader: None }
    }

    pub fn start(samples: Arc<[Arc<Sample>]>, voices: usize) -> Result<Self> {
        let max_pages = 2 * PAGES_AHEAD * voices;
        let ((orders, inbox), (outbox, deliveries)) =
            (RingBuffer::new(2 * max_pages), RingBuffer::new(max_pages));
        let thread = thread::Builder::new().name("disk".into()).spawn(move || serve(&samples, inbox, outbox));
        let thread = thread.map_err(|error| Error::Device(format!("cannot start a thread: {error}")))?;
        let reader = Reader { orders, deliveries, thread: thread.thread().clone() };
        // Less than half full, the table clears out its deleted entries in place.
        Ok(Self { pages: HashMap::with_capacity(2 * max_pages + 2), max_pages, reader: Some(reader.into()) })
    }

    pub(super) fn page(&self, sample: u32, page: u32) -> Option<&[u8]> {
        self.pages.get(&(sample, page))?.bytes.as_deref()
    }

    /// Takes in what has been read, and now and then gives back what no voice has asked for since the last time.
    pub fn tend(&mut self, tick: u64) {
        let Some(Ok(reader)) = self.reader.as_mut().map(|reader| reader.get_mut()) else { return };
        while let Ok((key, bytes)) = reader.deliveries.pop() {
            if let Some(entry) = self.pages.get_mut(&key) {
                entry.bytes = Some(bytes);
            }
        }
        if tick.is_multiple_of(SWEEP_TICKS) && !self.pages.is_empty() {
            self.pages.retain(|_, entry| {
                let stays = std::mem::take(&mut entry.is_wanted) || reader.orders.is_full();
                let freed = entry.bytes.take_if(|_| !stays);
                freed.map(|bytes| reader.orders.push(Order::Free(bytes))).is_none()
            });
            reader.thread.unpark();
        }
    }

    /// Orders the pages of the next `frames` of a voice. Returns the percentage of them that is here, or `None` if
    /// none has to come from the disk.
    pub fn want(&mut self, sample: u32, audio: &Audio, cursor: Cursor, frames: u32) -> Option<u8> {
        let reader = self.reader.as_mut()?.get_mut().ok()?;
        let (mut wanted, mut here, mut has_ordered) = (0_u32, 0, false);
        let after_loop = cursor.exit().into_iter().flat_map(|exit| exit.pages(PAGE_FRAMES).take(2));
        for page in
            cursor.pages(frames).take(PAGES_AHEAD - 2).chain(after_loop).filter(|&it| !audio.is_kept(it))
        {
            wanted += 1;
            if let Some(entry) = self.pages.get_mut(&(sample, page)) {
                (entry.is_wanted, here) = (true, here + u32::from(entry.bytes.is_some()));
            } else if self.pages.len() < self.max_pages
                && reader.orders.push(Order::Read((sample, page))).is_ok()
            {
                self.pages.insert((sample, page), StreamedPage { bytes: None, is_wanted: true });
                has_ordered = true;
            }
        }
        if has_ordered {
            reader.thread.unpark();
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
