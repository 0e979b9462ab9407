//! The way of MIDI from drivers' threads to the station's, with no lock on the drivers' side.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::Thread;

use rtrb::{Consumer, Producer, RingBuffer};

use crate::midi::Message;

const QUEUED_MESSAGES: usize = 4096;

/// A message, and the device and port that it came from.
pub(super) type Heard = (Option<(u32, u32)>, Message);

#[derive(Clone, Default)]
pub(crate) struct MidiQueues {
    rings: Arc<Mutex<Vec<Consumer<Heard>>>>,
    reader: Arc<OnceLock<Thread>>,
}

impl MidiQueues {
    pub fn open(&self) -> MidiSender {
        let (writer, ring) = RingBuffer::new(QUEUED_MESSAGES);
        self.rings.lock().unwrap_or_else(PoisonError::into_inner).push(ring);
        MidiSender { ring: writer, reader: self.reader.clone() }
    }

    /// `reader` is woken whenever something comes.
    pub(super) fn read_by(&self, reader: Thread) {
        self.reader.get_or_init(|| reader);
    }

    pub(super) fn take(&self) -> Vec<Heard> {
        let mut heard = Vec::new();
        self.rings.lock().unwrap_or_else(PoisonError::into_inner).retain_mut(|ring| {
            let is_closed = ring.is_abandoned();
            heard.extend(ring.read_chunk(ring.slots()).into_iter().flatten());
            !is_closed
        });
        heard
    }
}

pub(crate) struct MidiSender {
    ring: Producer<Heard>,
    reader: Arc<OnceLock<Thread>>,
}

impl MidiSender {
    /// `from` is a device and port; what comes from none reaches every channel.
    pub fn send(&mut self, from: Option<(u32, u32)>, message: Message) {
        let _ = self.ring.push((from, message));
        if let Some(reader) = self.reader.get() {
            reader.unpark();
        }
    }
}
