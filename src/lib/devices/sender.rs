//! MIDI travels from the threads that read it to the audio callbacks through queues, and neither side takes a lock.
//!
//! A [`MidiSender`] gives each message to every [`MidiReceiver`]. `play` has one receiver. The LSCP server has one
//! for each audio device, which may open and close at any time, and one for its control thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crossbeam_queue::ArrayQueue;

use crate::midi::{Message, controller};

const QUEUED_MESSAGES: usize = 8192;
/// A receiver that takes nothing for this long has stalled, and is not waited for.
const PATIENCE: Duration = Duration::from_secs(1);

/// This names one port of an LSCP MIDI input device, by the numbers that the protocol uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MidiPort {
    pub device: u32,
    pub port: u32,
}

/// This is a message with its origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MidiInput {
    /// A message from no port, such as one from `--midi` or a file, is for everything that plays.
    pub port: Option<MidiPort>,
    /// A message from JACK is due at this frame of the server's count. Any other is due at once.
    pub server_frame: Option<u32>,
    pub message: Message,
}

impl From<Message> for MidiInput {
    fn from(message: Message) -> Self {
        Self { port: None, server_frame: None, message }
    }
}

/// The queues form a list that only grows, so a sender can walk it while a receiver is added.
struct Queue {
    messages: ArrayQueue<MidiInput>,
    has_receiver: AtomicBool,
    next: OnceLock<Arc<Queue>>,
}

impl Default for Queue {
    fn default() -> Self {
        Self {
            messages: ArrayQueue::new(QUEUED_MESSAGES),
            has_receiver: AtomicBool::new(false),
            next: OnceLock::new(),
        }
    }
}

/// Any number of threads may hold a clone of a sender.
#[derive(Clone, Default)]
pub(crate) struct MidiSender(Arc<Queue>);

impl MidiSender {
    /// Adds a receiver, which gets all that is sent from now until it is dropped.
    pub fn connect(&self) -> MidiReceiver {
        let mut queue = &self.0;
        while queue.has_receiver.swap(true, Ordering::AcqRel) {
            queue = queue.next.get_or_init(Arc::default);
        }
        // An earlier receiver of this queue may have left messages behind.
        while queue.messages.pop().is_some() {}
        MidiReceiver(queue.clone())
    }

    fn queues(&self) -> impl Iterator<Item = &Queue> {
        let all = std::iter::successors(Some(&*self.0), |queue| queue.next.get().map(Arc::as_ref));
        all.filter(|queue| queue.has_receiver.load(Ordering::Acquire))
    }

    /// Sends from a real-time thread, which cannot wait. A receiver whose queue is full misses the message.
    #[cfg(all(feature = "live", target_os = "linux"))]
    pub fn send_now(&self, input: MidiInput) {
        for queue in self.queues() {
            let _ = queue.messages.push(input);
        }
    }

    /// Sends a message, and waits for room in each queue, so that bytes from a pipe are never lost.
    pub fn send(&self, input: impl Into<MidiInput>) {
        let input = input.into();
        for queue in self.queues() {
            let started = Instant::now();
            while queue.messages.push(input).is_err()
                && queue.has_receiver.load(Ordering::Acquire)
                && started.elapsed() < PATIENCE
            {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }

    /// Lets go of every key and pedal on every channel, as a keyboard's panic button does.
    pub fn panic(&self) {
        for channel in 0..16 {
            for number in [controller::SUSTAIN, controller::ALL_NOTES_OFF, controller::ALL_SOUND_OFF] {
                self.send(Message::Controller { channel, number, value: 0 });
            }
        }
    }
}

/// A receiver takes messages without allocating or waiting.
pub(crate) struct MidiReceiver(Arc<Queue>);

impl MidiReceiver {
    pub fn pop(&self) -> Option<MidiInput> {
        self.0.messages.pop()
    }
}

impl Drop for MidiReceiver {
    fn drop(&mut self) {
        self.0.has_receiver.store(false, Ordering::Release);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_receiver_gets_what_is_sent_while_it_exists() {
        let program = |number| Message::Program { channel: 0, number };
        let taken = |receiver: &MidiReceiver| -> Vec<Message> {
            std::iter::from_fn(|| receiver.pop()).map(|input| input.message).collect()
        };
        let sender = MidiSender::default();
        let first = sender.connect();
        let second = sender.connect();
        sender.send(program(1));
        drop(first);
        let third = sender.connect();
        sender.send(program(2));
        assert_eq!(taken(&second), [program(1), program(2)]);
        assert_eq!(taken(&third), [program(2)]);
    }
}
