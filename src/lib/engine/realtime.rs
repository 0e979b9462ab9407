//! This is the one audio callback, which `play` and the LSCP server both run. Nothing in it allocates, frees, locks
//! or waits.
//!
//! It holds MIDI until its frame is due, has a [`Graph`] make whole ticks, applies the gain and the limiter, feeds
//! the recorder and the meters, and cuts the ticks into the device's periods.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::recorder::{RecordingTap, SharedTap};
use super::schedule::Schedule;
use crate::devices::{Callback, Meters, MidiInput, MidiPort, MidiReceiver, Options};
use crate::dsp::limiter::instant::InstantLimiter;
use crate::dsp::mix::peak;
use crate::dsp::threads::flushing_denormals;
use crate::dsp::units::db_to_gain;
use crate::dsp::{TICK, Tick};
use crate::instruments::MAX_LIVE_EVENTS;
use crate::midi::Message;

/// This is a message that is due within the tick that is being made.
#[derive(Clone, Copy)]
pub(crate) struct TickEvent {
    /// The message acts at this frame of the tick.
    pub offset: usize,
    /// A message from no port is for everything that plays.
    pub port: Option<MidiPort>,
    pub message: Message,
}

/// A graph tells this function each message that a MIDI recording should keep, with its frame within the tick.
pub(crate) type Played<'a> = dyn FnMut(usize, Message) + 'a;

/// A graph is what the callback plays: one or more [`Engine`](super::Engine)s, and the way from MIDI to them.
/// Its methods run on the audio thread, under the same rules as the callback.
pub(crate) trait Graph: Send {
    /// Takes in what other threads have sent, and returns whether the next tick can be played. While it cannot, the
    /// device gets silence and MIDI waits.
    fn update(&mut self) -> bool;

    /// Overwrites `output`, which has a tick for each channel of the device.
    fn render(&mut self, events: &[TickEvent], output: &mut [Tick], played: &mut Played<'_>);

    /// Gets the same tick again after the gain, and may fade it out. Returns how many of its frames belong to the
    /// performance; the rest are silenced, and are not recorded.
    fn finish(&mut self, output: &mut [Tick]) -> usize;

    /// Shows the graph's state to other threads at the end of a period, and returns how many voices sound.
    fn publish(&mut self) -> usize;
}

/// These are the callback's ties to other threads.
pub(crate) struct CallbackLinks {
    pub midi: MidiReceiver,
    pub meters: Arc<Meters>,
    /// Only the device that is being recorded has a tap.
    pub tap: Option<SharedTap>,
}

pub(crate) struct RealtimeCallback<G> {
    graph: G,
    links: CallbackLinks,
    schedule: Schedule<MidiInput>,
    due: Vec<TickEvent>,
    /// This holds the last tick that was made, for each channel.
    tick: Vec<Tick>,
    gain: f32,
    is_mono: bool,
    /// There is one limiter for each group of `linked_channels`, or none at all.
    limiters: Vec<InstantLimiter>,
    /// A stereo pair is limited as one, and so is B-format, so that nothing moves.
    linked_channels: usize,
    /// Under JACK, the present period begins at this frame of the server's count.
    server_frame: Option<u32>,
    rate: u32,
}

impl<G: Graph> RealtimeCallback<G> {
    /// Makes the callback of a device with this rate and this many channels.
    pub fn new(graph: G, links: CallbackLinks, options: &Options, rate: u32, channels: usize) -> Self {
        let linked_channels = options.channels();
        let groups = if options.no_limiter { 0 } else { channels.div_ceil(linked_channels) };
        Self {
            graph,
            links,
            schedule: Schedule::new(),
            due: Vec::with_capacity(MAX_LIVE_EVENTS),
            tick: vec![[0.0; TICK]; channels],
            gain: db_to_gain(options.gain_db) as f32,
            is_mono: options.mono,
            linked_channels,
            limiters: (0..groups).map(|_| InstantLimiter::new(rate)).collect(),
            server_frame: None,
            rate,
        }
    }

    /// Holds `input` for the frame at `offset` in the coming period.
    fn hold(&mut self, offset: usize, input: MidiInput) {
        self.schedule.insert(self.schedule.position() + offset as u64, input, input.message.is_note_on());
    }

    /// Takes in the MIDI that other threads have sent. What finds no room stays in its queue, whose sender waits.
    fn take_midi(&mut self) {
        while self.schedule.has_room_for_notes()
            && let Some(input) = self.links.midi.pop()
        {
            // The count wraps round. A message that is late comes out as very far ahead, and is played at once.
            let ahead =
                input.server_frame.zip(self.server_frame).map_or(0, |(due, now)| due.wrapping_sub(now));
            self.hold(if ahead < self.rate { ahead as usize } else { 0 }, input);
        }
    }

    fn make_tick(&mut self) {
        // The lock is busy only for the moment in which the recording moves here from another device.
        let mut tap = self.links.tap.as_ref().and_then(|tap| tap.try_lock());
        // If the disk has stalled, the sound stands still rather than lose a part of the recording.
        if !self.graph.update() || !tap.as_deref().is_none_or(RecordingTap::has_room) {
            self.tick.fill([0.0; TICK]);
            return;
        }
        self.due.clear();
        let due = self.schedule.take_due();
        self.due.extend(due.map(|(offset, MidiInput { port, message, .. })| TickEvent {
            offset,
            port,
            message,
        }));
        self.graph.render(&self.due, &mut self.tick, &mut |offset, message| {
            tap.iter_mut().for_each(|tap| tap.write_message(offset, message));
        });

        self.tick.as_flattened_mut().iter_mut().for_each(|sample| *sample *= self.gain);
        let frames = self.graph.finish(&mut self.tick);
        if self.is_mono {
            for [left, right] in self.tick.as_chunks_mut().0 {
                left.iter_mut().zip(&*right).for_each(|(left, right)| *left = 0.5 * (*left + right));
                *right = *left;
            }
        }
        self.tick.iter_mut().for_each(|channel| channel[frames..].fill(0.0));
        for (group, limiter) in self.tick.chunks_mut(self.linked_channels).zip(&mut self.limiters) {
            limiter.process(group);
        }

        tap.iter_mut().for_each(|tap| tap.write_sound(&self.tick, frames));
        let meters = &self.links.meters;
        meters.peaks.iter().zip(&self.tick).for_each(|(meter, channel)| Meters::raise(meter, peak(channel)));
        meters.frames.fetch_add(frames as u64, Relaxed);
    }
}

impl<G: Graph> Callback for RealtimeCallback<G> {
    fn start_period(&mut self, server_frame: u32, _: usize) {
        self.server_frame = Some(server_frame);
    }

    fn midi(&mut self, _: usize, frame: usize, message: Message) {
        self.hold(frame, message.into());
    }

    fn fill(&mut self, channels: &mut [&mut [f32]]) {
        let started = Instant::now();
        let frames = channels.first().map_or(0, |channel| channel.len());
        self.take_midi();
        let mut done = 0;
        while done < frames {
            if self.schedule.needs_tick() {
                flushing_denormals(|| self.make_tick());
                self.schedule.end_tick();
            }
            let range = self.schedule.hand_out(frames - done);
            for (channel, tick) in channels.iter_mut().zip(&self.tick) {
                channel[done..][..range.len()].copy_from_slice(&tick[range.clone()]);
            }
            done += range.len();
        }
        let meters = &self.links.meters;
        meters.voices.store(self.graph.publish(), Relaxed);
        Meters::raise(
            &meters.load,
            started.elapsed().as_secs_f32() * self.rate as f32 / frames.max(1) as f32,
        );
    }
}
