//! In the audio callback, each sampler channel hands its MIDI to the right one of its instruments.
//!
//! While an instrument changes there is more than one. Keys that are down go on sounding on the old instrument until
//! they rise, new notes are held back for the new one, and the new one is given the controllers' present values.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crossbeam_queue::ArrayQueue;
use try_lock::TryLock;

use super::control_link::ControlLink;
use super::graph::Patch;
use super::player::SharedPlayer;
use crate::dsp::TICK;
use crate::engine::realtime::{Played, TickEvent};
use crate::instruments::MAX_LIVE_EVENTS;
use crate::lscp::state::{BusRoute, DeviceMixer, SamplerChannel};
use crate::midi::{Message, controller};

/// Notes are held for a load that is quick, as that of a mapped program is. Any later, they would be a surprise.
const NOTES_WAIT_SECONDS: f64 = 0.25;
const MAX_HELD: usize = 1024;
const QUEUED_MESSAGES: usize = 1024;
/// These controllers mean nothing when they are repeated alone: data entry, parameter numbers and the modes.
const PASSING: [RangeInclusive<u8>; 4] = [6..=6, 38..=38, 96..=101, 120..=127];

/// This is one sampler channel within a [`Patch`].
pub(super) struct ChannelPatch {
    pub id: u32,
    pub settings: SamplerChannel,
    /// With a MIDI instrument map, a program change chooses another instrument and does not reach the present one.
    pub has_map: bool,
    pub is_loading: bool,
    pub routes: Vec<BusRoute>,
    pub router: Arc<Router>,
    /// The current player comes with the number of the load that made it.
    pub current: Option<(u64, SharedPlayer)>,
    /// These earlier players still sound.
    pub ringing: Vec<SharedPlayer>,
}

/// A router is the part of a sampler channel that lasts from patch to patch.
pub(super) struct Router {
    /// MIDI from commands waits here, each message with the serial number of the patch that it must not overtake.
    from_commands: ArrayQueue<(u64, Message)>,
    /// The lock is busy only for the moment in which the channel moves from one device to another.
    state: TryLock<RouterState>,
}

struct RouterState {
    /// This message has been taken from the commands' queue, but its patch has not come yet.
    early: Option<(u64, Message)>,
    /// These are the last values of each MIDI channel's controllers and pitch bend.
    controllers: [[Option<u8>; 128]; 16],
    bends: [Option<i16>; 16],
    /// These messages wait for the next instrument, each with the frame at which it came.
    held: VecDeque<(u64, Message)>,
    /// The instrument may be about to change until the control thread has answered this ticket.
    awaited: u64,
    /// The player that this load made has been given the controllers.
    known_load: Option<u64>,
    frame: u64,
}

impl Default for Router {
    fn default() -> Self {
        let state = RouterState {
            early: None,
            controllers: [[None; 128]; 16],
            bends: [None; 16],
            held: VecDeque::with_capacity(MAX_HELD),
            awaited: 0,
            known_load: None,
            frame: 0,
        };
        Self { from_commands: ArrayQueue::new(QUEUED_MESSAGES), state: TryLock::new(state) }
    }
}

impl Router {
    /// Sends a message from the control thread. It acts once the patch with the number `serial` has arrived.
    pub fn send(&self, serial: u64, message: Message) {
        // In a flood new notes are dropped first, and then the oldest messages, so that no note is left hanging.
        if !message.is_note_on() || self.from_commands.len() < QUEUED_MESSAGES / 2 {
            self.from_commands.force_push((serial, message));
        }
    }
}

impl RouterState {
    fn remember(&mut self, message: Message) {
        match message {
            Message::Controller { channel, number: controller::RESET_ALL, .. } => {
                self.controllers[usize::from(channel)] = [None; 128];
                self.bends[usize::from(channel)] = None;
            }
            Message::Controller { channel, number, value }
                if !PASSING.iter().any(|range| range.contains(&number)) =>
            {
                self.controllers[usize::from(channel)][usize::from(number)] = Some(value);
            }
            Message::PitchBend { channel, amount } => self.bends[usize::from(channel)] = Some(amount),
            _ => {}
        }
    }

    /// Returns the messages that set every remembered controller and pitch bend again.
    fn remembered(&self) -> impl Iterator<Item = Message> {
        (0..).zip(self.controllers.iter().zip(self.bends)).flat_map(|(channel, (values, bend))| {
            let controllers = (0..128).zip(values).filter_map(move |(number, value)| {
                value.map(|value| Message::Controller { channel, number, value })
            });
            controllers.chain(bend.map(|amount| Message::PitchBend { channel, amount }))
        })
    }
}

impl ChannelPatch {
    fn is_changing(&self, patch: &Patch, state: &RouterState) -> bool {
        self.is_loading || patch.answered < state.awaited
    }

    fn send_to_current(&self, offset: usize, message: Message) {
        self.current.iter().for_each(|(_, player)| player.send(offset, message));
    }

    /// Sets up a player that is new in this patch, lets held notes go, and passes on what commands have sent.
    pub fn follow(&self, patch: &Patch, rate: u32, played: &mut Played<'_>) {
        let Some(mut state) = self.router.state.try_lock() else { return };
        let load = self.current.as_ref().map(|(load, _)| *load);
        if std::mem::replace(&mut state.known_load, load) != load {
            state.remembered().for_each(|message| self.send_to_current(0, message));
        }
        if !self.is_changing(patch, &state) {
            let oldest = state.frame.saturating_sub((NOTES_WAIT_SECONDS * f64::from(rate)) as u64);
            let fresh =
                state.held.drain(..).filter(|(frame, message)| !message.is_note_on() || *frame >= oldest);
            fresh.for_each(|(_, message)| self.send_to_current(0, message));
        }
        for _ in 0..MAX_LIVE_EVENTS {
            match state.early.take().or_else(|| self.router.from_commands.pop()) {
                Some((serial, message)) if serial <= patch.serial => {
                    played(0, message);
                    self.deliver(patch, &mut state, 0, message);
                }
                other => return state.early = other,
            }
        }
    }

    /// Takes a message that the channel listens for. Returns a ticket if the control thread must act on it.
    pub fn hear(&self, patch: &Patch, link: &ControlLink, event: TickEvent) -> Option<u64> {
        let TickEvent { offset, message, .. } = event;
        let mut state = self.router.state.try_lock()?;
        let chooses_instrument = self.has_map && matches!(message, Message::Program { .. });
        let ticket =
            link.report(Some(self.id), message, chooses_instrument || self.settings.moves_a_send(message));
        if chooses_instrument {
            state.awaited = ticket.unwrap_or(state.awaited);
        } else {
            self.deliver(patch, &mut state, offset, message);
        }
        ticket
    }

    fn deliver(&self, patch: &Patch, state: &mut RouterState, offset: usize, message: Message) {
        let message = self.settings.for_instrument(message);
        state.remember(message);
        let is_changing = self.is_changing(patch, state);
        if is_changing {
            if state.held.len() == MAX_HELD {
                state.held.pop_front();
            }
            state.held.push_back((state.frame, message));
        }
        if !(is_changing && message.is_note_on()) {
            self.send_to_current(offset, message);
        }
        if !message.is_note_on() {
            self.ringing.iter().for_each(|player| player.send(offset, message));
        }
    }

    /// Adds the next tick of each of the channel's instruments to the mix.
    pub fn play(&self, mixer: &mut DeviceMixer) {
        self.current.iter().for_each(|(_, player)| player.play(mixer, &self.routes, false));
        self.ringing.iter().for_each(|player| player.play(mixer, &self.routes, true));
        if let Some(mut state) = self.router.state.try_lock() {
            state.frame += TICK as u64;
        }
    }

    pub fn voices(&self) -> usize {
        self.current.iter().map(|(_, player)| player).chain(&self.ringing).map(|player| player.voices()).sum()
    }
}
