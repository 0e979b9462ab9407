//! The hub carries LSCP's events from wherever they happen to their subscribers. Publishing never waits for a client.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::lscp::protocol::{Notification, Topic, quoting};

const KEPT_COMPLAINTS: usize = 100;

pub(in crate::lscp) struct Subscriber {
    topics: AtomicU32,
    /// This hands an event to the client, and must not wait.
    deliver: Box<dyn Fn(String) + Send + Sync>,
}

impl Subscriber {
    pub fn set(&self, topic: Topic, is_wanted: bool) {
        let others = self.topics.load(Relaxed) & !(1 << topic as u32);
        self.topics.store(others | u32::from(is_wanted) << topic as u32, Relaxed);
    }
}

#[derive(Default)]
pub(in crate::lscp) struct Hub {
    subscribers: Mutex<Vec<Weak<Subscriber>>>,
    /// These failures wait to be shown on the server's own terminal.
    complaints: Mutex<Vec<String>>,
}

impl Hub {
    /// Adds a subscriber. It is subscribed to nothing yet, and leaves when it is dropped.
    pub fn join(&self, deliver: Box<dyn Fn(String) + Send + Sync>) -> Arc<Subscriber> {
        let subscriber = Arc::new(Subscriber { topics: AtomicU32::new(0), deliver });
        let mut all = self.subscribers.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|other| other.strong_count() > 0);
        all.push(Arc::downgrade(&subscriber));
        subscriber
    }

    pub fn publish(&self, notification: &Notification) {
        let all = self.subscribers.lock().unwrap_or_else(PoisonError::into_inner);
        for subscriber in all.iter().filter_map(Weak::upgrade) {
            if subscriber.topics.load(Relaxed) >> notification.topic as u32 & 1 == 1 {
                (subscriber.deliver)(notification.encode());
            }
        }
        let mut complaints = self.complaints.lock().unwrap_or_else(PoisonError::into_inner);
        if notification.topic == Topic::Miscellaneous && complaints.len() < KEPT_COMPLAINTS {
            complaints.push(quoting::read_text(notification.data.as_bytes()));
        }
    }

    pub fn take_complaints(&self) -> Vec<String> {
        std::mem::take(&mut self.complaints.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
