//! This is the server's part of the audio callback: the sampler channels of one device, and their mixer. Nothing
//! here allocates or frees, and it waits only in a session that was asked to.
//!
//! Every change arrives from the control thread as a whole new [`Patch`]. The parts that have state, which are the
//! players, routers and plug-ins, are shared between the old patch and the new.

use std::sync::Arc;

use rtrb::{Consumer, Producer, PushError, RingBuffer};

use super::control_link::ControlLink;
use super::router::ChannelPatch;
use crate::dsp::{TICK, Tick};
use crate::engine::realtime::{Graph, Played, TickEvent};
use crate::lscp::state::DeviceMixer;
use crate::midi::Message;

const QUEUED_PATCHES: usize = 16;

/// A patch is all that one device plays, as the control thread saw it at one moment.
pub(super) struct Patch {
    /// Each patch has a higher number than the one before, so a command's MIDI can wait for the patch that it follows.
    pub serial: u64,
    /// The control thread had acted on every report up to the one with this ticket.
    pub answered: u64,
    pub mixer: DeviceMixer,
    pub channels: Vec<ChannelPatch>,
    /// This is `None` until the server has loaded what its command line names.
    pub playlist: Option<Playlist>,
}

/// A playlist is the MIDI files of the command line, one after another. Each device plays it by its own clock.
#[derive(Clone)]
pub(super) struct Playlist {
    /// Each message comes with its time in seconds, and they are in order.
    pub messages: Arc<[(f64, Message)]>,
    /// A device that opens later joins in at this time.
    pub from_seconds: f64,
}

/// This is the control thread's end of a [`DeviceGraph`].
pub(in crate::lscp) struct PatchSender {
    patches: Producer<Box<Patch>>,
    retired: Consumer<Box<Patch>>,
    /// The newest patch waits here while the ring is full.
    unsent: Option<Box<Patch>>,
}

impl PatchSender {
    pub(super) fn send(&mut self, patch: Patch) {
        self.unsent = Some(Box::new(patch));
        self.flush();
    }

    /// Frees the patches that the callback is done with, and sends the newest one once there is room.
    pub(super) fn flush(&mut self) {
        while self.retired.pop().is_ok() {}
        if let Some(Err(PushError::Full(patch))) = self.unsent.take().map(|patch| self.patches.push(patch)) {
            self.unsent = Some(patch);
        }
    }
}

pub(in crate::lscp) struct DeviceGraph {
    patches: Consumer<Box<Patch>>,
    retired: Producer<Box<Patch>>,
    patch: Option<Box<Patch>>,
    link: Arc<ControlLink>,
    /// This is the ticket of the last report that may change a setting.
    awaited: u64,
    /// Once the playlist has begun, this is its frame at the next tick and the index of its next message.
    playlist_place: Option<(u64, usize)>,
    rate: u32,
}

impl DeviceGraph {
    /// Makes the graph of a device, which is silent until it is sent a patch.
    pub fn new(link: Arc<ControlLink>, rate: u32) -> (Self, PatchSender) {
        let (patches_in, patches) = RingBuffer::new(QUEUED_PATCHES);
        let (retired_in, retired) = RingBuffer::new(QUEUED_PATCHES + 1);
        let graph =
            Self { patches, retired: retired_in, patch: None, link, awaited: 0, playlist_place: None, rate };
        (graph, PatchSender { patches: patches_in, retired, unsent: None })
    }

    fn take_patches(&mut self) {
        while !self.retired.is_full()
            && let Ok(new) = self.patches.pop()
        {
            if let Some(old) = self.patch.replace(new) {
                // There is room, so the old patch is not freed here.
                let _ = self.retired.push(old);
            }
        }
    }

    /// In a session that waits, returns once the control thread has caught up and nothing is loading any more.
    fn wait_for_control(&mut self) {
        let is_settled = |patch: &Patch, awaited| {
            patch.answered >= awaited && patch.channels.iter().all(|channel| !channel.is_loading)
        };
        while self.link.waits && !self.patch.as_deref().is_some_and(|patch| is_settled(patch, self.awaited)) {
            self.link.pause();
            self.take_patches();
        }
    }

    /// Brings each channel's router up to date with the patch, and passes on the MIDI that commands have sent.
    fn follow_patch(&mut self, played: &mut Played<'_>) {
        self.wait_for_control();
        let Some(patch) = &self.patch else { return };
        for channel in &patch.channels {
            channel.follow(patch, self.rate, played);
        }
    }

    /// Gives a message to every channel that listens for it. A note goes straight to its instrument.
    fn route(&mut self, event: TickEvent, played: &mut Played<'_>) {
        let Some(patch) = &self.patch else { return };
        let mut ticket = None;
        if matches!(event.message, Message::Control { .. }) {
            ticket = self.link.report(None, event.message, true);
        } else {
            for channel in
                patch.channels.iter().filter(|channel| channel.settings.hears(event.port, event.message))
            {
                ticket = channel.hear(patch, &self.link, event).or(ticket);
            }
        }
        if let Some(ticket) = ticket {
            self.awaited = ticket;
            if self.link.waits {
                self.follow_patch(played);
            }
        }
    }

    /// Takes the playlist's next message, if it is due within this tick.
    fn next_of_playlist(&mut self) -> Option<TickEvent> {
        let Playlist { messages, from_seconds } = self.patch.as_ref()?.playlist.as_ref()?;
        let frame_at = |seconds: f64| (seconds * f64::from(self.rate)).round() as u64;
        let (frame, index) = self.playlist_place.get_or_insert_with(|| {
            (frame_at(*from_seconds), messages.partition_point(|(seconds, _)| seconds < from_seconds))
        });
        let &(seconds, message) = messages.get(*index)?;
        let offset = frame_at(seconds).checked_sub(*frame).filter(|offset| *offset < TICK as u64)?;
        *index += 1;
        Some(TickEvent { offset: offset as usize, port: None, message })
    }

    /// Plays one tick, and returns it for each channel of the device. Before the first patch there are no channels.
    pub fn play_tick(&mut self, events: impl Iterator<Item = TickEvent>, played: &mut Played<'_>) -> &[Tick] {
        self.take_patches();
        self.follow_patch(played);
        while let Some(event) = self.next_of_playlist() {
            self.route(event, played);
        }
        self.playlist_place.iter_mut().for_each(|(frame, _)| *frame += TICK as u64);
        for event in events {
            played(event.offset, event.message);
            self.route(event, played);
        }
        let Some(Patch { mixer, channels, .. }) = self.patch.as_deref_mut() else { return &[] };
        mixer.clear();
        channels.iter().for_each(|channel| channel.play(mixer));
        mixer.run_chains();
        mixer.output()
    }

    pub fn voices(&self) -> usize {
        self.patch.iter().flat_map(|patch| &patch.channels).map(ChannelPatch::voices).sum()
    }
}

impl Graph for DeviceGraph {
    fn update(&mut self) -> bool {
        self.take_patches();
        self.patch.is_some()
    }

    fn render(&mut self, events: &[TickEvent], output: &mut [Tick], played: &mut Played<'_>) {
        let sound = self.play_tick(events.iter().copied(), played);
        for (index, output) in output.iter_mut().enumerate() {
            *output = sound.get(index).copied().unwrap_or([0.0; TICK]);
        }
    }

    /// A recording begins with the playlist, so that it holds none of the silence in which the server loaded.
    fn finish(&mut self, _: &mut [Tick]) -> usize {
        if self.playlist_place.is_some() { TICK } else { 0 }
    }

    fn publish(&mut self) -> usize {
        self.voices()
    }
}
