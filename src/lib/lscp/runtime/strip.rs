//! The live side of a sampler channel: the instrument that plays, and those that still ring.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::player::Handle;
use crate::lscp::state::{InstrumentSource, LoadSpec};
use crate::midi::{Message, controller};

/// Long enough for an organ's reverb.
const RINGS_FOR: Duration = Duration::from_secs(5);
const MAX_RINGING: usize = 4;
/// Notes are kept for a load that is quick, as that of a mapped program is. Later they would be a surprise.
const NOTES_WAIT_FOR: Duration = Duration::from_millis(250);
const MAX_WAITING: usize = 1024;
/// Controllers that mean nothing when they are repeated alone: data entry, parameter numbers and modes.
const PASSING: [std::ops::RangeInclusive<u8>; 4] = [6..=6, 38..=38, 96..=101, 120..=127];
const BEND: u8 = 128;

/// A recipe, and which of its channel's requests it answers.
pub(super) type Order = (LoadSpec, u64);

#[derive(Default)]
pub(super) struct Strip {
    pub playing: Option<(Order, Handle)>,
    /// Earlier instruments, with when each last sounded.
    ringing: Vec<(Handle, Instant)>,
    /// The ticket of the load that runs for it.
    pub loading: Option<u64>,
    pub failed: Option<(Order, String)>,
    /// While a client waits for a load: what the channel goes back to if it fails.
    pub fallback: Option<(Option<InstrumentSource>, u64)>,
    waiting: Vec<(Message, Instant)>,
    /// By MIDI channel and controller, for the next instrument.
    controllers: BTreeMap<(u8, u8), Message>,
}

impl Strip {
    pub fn plays(&self, order: &Order) -> bool {
        self.playing.as_ref().is_some_and(|(playing, _)| playing == order)
    }

    pub fn handles(&self) -> impl Iterator<Item = &Handle> {
        self.playing.iter().map(|(_, handle)| handle).chain(self.ringing.iter().map(|(handle, _)| handle))
    }

    /// `is_changing` while another instrument is on its way: new notes are then kept for that one.
    pub fn send(&mut self, message: Message, is_changing: bool) {
        match message {
            Message::Controller { channel, number: controller::RESET_ALL, .. } => {
                self.controllers.retain(|key, _| key.0 != channel);
            }
            Message::Controller { channel, number, .. }
                if !PASSING.iter().any(|range| range.contains(&number)) =>
            {
                self.controllers.insert((channel, number), message);
            }
            Message::PitchBend { channel, .. } => drop(self.controllers.insert((channel, BEND), message)),
            _ => {}
        }
        if is_changing {
            if self.waiting.len() == MAX_WAITING {
                self.waiting.remove(0);
            }
            self.waiting.push((message, Instant::now()));
        }
        if let Some((_, handle)) = self.playing.as_mut().filter(|_| !(is_changing && message.is_note_on())) {
            handle.send(message);
        }
        if !message.is_note_on() {
            self.ringing.iter_mut().for_each(|(handle, _)| handle.send(message));
        }
    }

    /// Keys that are down go on sounding on the old instrument until they rise.
    pub fn change_to(&mut self, mut new: Option<(Order, Handle)>) {
        let waiting = std::mem::take(&mut self.waiting);
        if let Some((_, handle)) = &mut new {
            let fresh = waiting
                .into_iter()
                .filter(|(message, at)| !message.is_note_on() || at.elapsed() < NOTES_WAIT_FOR);
            self.controllers
                .values()
                .copied()
                .chain(fresh.map(|(message, _)| message))
                .for_each(|message| handle.send(message));
        }
        let old = std::mem::replace(&mut self.playing, new);
        self.ringing.extend(old.map(|(_, handle)| (handle, Instant::now())));
        self.ringing.drain(..self.ringing.len().saturating_sub(MAX_RINGING));
    }

    /// Lets go of the instruments that have died away, and says whether there were any.
    pub fn forget_silent(&mut self) -> bool {
        let before = self.ringing.len();
        self.ringing.retain_mut(|(handle, sounded)| {
            if handle.voices() > 0 {
                *sounded = Instant::now();
            }
            sounded.elapsed() < RINGS_FOR
        });
        self.ringing.len() < before
    }
}
