//! The audio callbacks report to the control thread what MIDI their sampler channels have heard.
//!
//! Notes are already sounding by then, and are reported only so that subscribers can be told. A program change, a
//! send's controller or a mute must change the sampler's state, and perhaps load a file. Such a report gets a ticket,
//! by which the callback later knows the patch that answers it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread::{self, Thread};
use std::time::Duration;

use crossbeam_queue::ArrayQueue;

use crate::midi::Message;

const QUEUED_REPORTS: usize = 8192;
/// A session that waits for the control thread looks this often whether it has answered.
const WAIT_STEP: Duration = Duration::from_micros(100);

#[derive(Clone, Copy)]
pub(super) struct MidiReport {
    /// This sampler channel heard the message. It is `None` for our own control message, which names a channel itself.
    pub channel: Option<u32>,
    pub message: Message,
    pub ticket: Option<u64>,
}

pub(in crate::lscp) struct ControlLink {
    reports: ArrayQueue<MidiReport>,
    last_ticket: AtomicU64,
    control_thread: OnceLock<Thread>,
    /// If this is set, nothing runs in real time: the graphs wait for each answer, and the samplers for the disk.
    pub waits: bool,
}

impl ControlLink {
    pub fn new(waits: bool) -> Self {
        Self {
            reports: ArrayQueue::new(QUEUED_REPORTS),
            last_ticket: AtomicU64::new(0),
            control_thread: OnceLock::new(),
            waits,
        }
    }

    pub(super) fn set_control_thread(&self, thread: Thread) {
        self.control_thread.get_or_init(|| thread);
    }

    /// Reports a message, and returns its ticket if it `needs_answer`. In a flood, a report that finds no room is lost.
    pub(super) fn report(&self, channel: Option<u32>, message: Message, needs_answer: bool) -> Option<u64> {
        // Notes leave half of the queue to the reports that change something.
        let is_note = matches!(message, Message::NoteOn { .. } | Message::NoteOff { .. });
        if is_note && self.reports.len() > QUEUED_REPORTS / 2 {
            return None;
        }
        let ticket = needs_answer.then(|| self.last_ticket.fetch_add(1, Relaxed) + 1);
        while self.reports.push(MidiReport { channel, message, ticket }).is_err() {
            if !self.waits {
                return None;
            }
            self.pause();
        }
        ticket.inspect(|_| self.wake())
    }

    pub(super) fn take_report(&self) -> Option<MidiReport> {
        self.reports.pop()
    }

    /// Wakes the control thread, and gives it a moment to work.
    pub(super) fn pause(&self) {
        self.wake();
        thread::sleep(WAIT_STEP);
    }

    fn wake(&self) {
        self.control_thread.get().inspect(|thread| thread.unpark());
    }
}
