//! The control thread does what MIDI asks for and an audio callback may not: it changes the sampler's state, starts
//! loads and tells subscribers. It also reads the meters, and frees what is no longer played.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::control_link::{ControlLink, MidiReport};
use super::{RuntimeState, SamplerRuntime};
use crate::devices::{MidiInput, MidiReceiver};
use crate::lscp::protocol::Topic;

/// The thread wakes this often to read the meters, and at once for a report that needs an answer.
const READ_EVERY: Duration = Duration::from_millis(20);
const TELL_EVERY: Duration = Duration::from_secs(1);
/// The thread takes at most this many messages of each kind under the lock, so that a flood cannot keep clients out.
const MESSAGES_A_TURN: usize = 8192;

#[derive(Clone, Copy, Default)]
struct Counts {
    voices: usize,
    streams: usize,
}

/// These are the counts that subscribers were told last: for each sampler channel, and under `None` the totals.
type ToldCounts = BTreeMap<Option<u32>, Counts>;

/// Starts the thread, which ends when the runtime is dropped.
pub(super) fn spawn(runtime: &Arc<SamplerRuntime>, inputs: Option<MidiReceiver>) -> crate::Result<()> {
    let weak = Arc::downgrade(runtime);
    let handle = crate::dsp::threads::spawn(move || {
        let mut told_at = Instant::now();
        let mut told = ToldCounts::new();
        while let Some(runtime) = weak.upgrade() {
            let mut state = runtime.lock();
            let heard_inputs = inputs.as_ref().is_some_and(|inputs| state.hear_inputs(inputs));
            if state.hear_reports(&runtime.setup.link) || heard_inputs {
                runtime.follow(&mut state);
            }
            state.read_meters();
            if told_at.elapsed() >= TELL_EVERY {
                told_at = Instant::now();
                told = state.tell_counts(&told);
                state.tidy();
            }
            runtime.pass_on(&mut state);
            drop(state);
            drop(runtime);
            thread::park_timeout(READ_EVERY);
        }
    })?;
    runtime.setup.link.set_control_thread(handle.thread().clone());
    Ok(())
}

impl RuntimeState {
    /// Tells subscribers what the MIDI devices sent, and plays it on the channels that no callback plays, so that
    /// those still follow program changes. Returns whether a setting changed.
    fn hear_inputs(&mut self, inputs: &MidiReceiver) -> bool {
        let running: BTreeSet<u32> =
            self.sampler.audio.ids().filter(|&id| self.outputs.patch_sender(id).is_some()).collect();
        let mut has_changed = false;
        for MidiInput { port, message, .. } in std::iter::from_fn(|| inputs.pop()).take(MESSAGES_A_TURN) {
            has_changed |= self
                .sampler
                .hear(port, message, |channel| channel.device.is_none_or(|id| !running.contains(&id)));
        }
        has_changed
    }

    /// Follows what the callbacks have already played. Returns whether they need new patches.
    fn hear_reports(&mut self, link: &ControlLink) -> bool {
        let mut needs_patches = false;
        for MidiReport { channel, message, ticket } in
            std::iter::from_fn(|| link.take_report()).take(MESSAGES_A_TURN)
        {
            needs_patches |= match channel {
                Some(id) => self.sampler.follow_midi(id, message),
                None => self.sampler.hear(None, message, |_| false),
            };
            // A callback waits for an answer even if nothing has changed.
            needs_patches |= ticket.is_some();
            self.answered = self.answered.max(ticket.unwrap_or(0));
        }
        needs_patches
    }

    fn read_meters(&mut self) {
        for (id, channel) in self.sampler.channels.iter_mut() {
            let is_running = channel.device.and_then(|device| self.outputs.patch_sender(device)).is_some();
            let players =
                || self.strips.get(&id).filter(|_| is_running).into_iter().flat_map(|strip| strip.players());
            channel.voices = players().map(|player| player.voices()).sum();
            channel.stream_fills = players().flat_map(|player| player.stream_fills()).collect();
        }
        for id in self.sampler.audio.ids() {
            if let Some(sender) = self.outputs.patch_sender(id) {
                sender.flush();
            }
        }
    }

    /// Tells subscribers each count that differs from `before`, and returns the present counts.
    fn tell_counts(&mut self, before: &ToldCounts) -> ToldCounts {
        let totals = Counts { voices: self.sampler.total_voices(), streams: self.sampler.total_streams() };
        let mut now = ToldCounts::from([(None, totals)]);
        let mut notifications = Vec::new();
        for (id, channel) in self.sampler.channels.iter() {
            now.insert(Some(id), Counts { voices: channel.voices, streams: channel.stream_fills.len() });
            let fill = Some(channel.buffer_fill(false)).filter(|fill| !fill.is_empty());
            notifications.extend(fill.map(|fill| Topic::BufferFill.with(format!("{id} {fill}"))));
        }
        for (id, new) in &now {
            let old = before.get(id).copied().unwrap_or_default();
            for (count, old_count, of_channel, of_all) in [
                (new.voices, old.voices, Topic::VoiceCount, Topic::TotalVoiceCount),
                (new.streams, old.streams, Topic::StreamCount, Topic::TotalStreamCount),
            ] {
                let told =
                    || id.map_or_else(|| of_all.with(count), |id| of_channel.with(format!("{id} {count}")));
                notifications.extend((count != old_count).then(told));
            }
        }
        self.sampler.notifications.extend(notifications);
        now
    }

    /// Frees the instruments that nothing needs any more, and tells of devices that have stopped.
    fn tidy(&mut self) {
        self.held.retain(|(spec, _)| self.sampler.holds(&spec.source));
        let mut has_forgotten = false;
        for id in self.sampler.channels.ids().collect::<Vec<_>>() {
            let rate = self.running_rate(id);
            has_forgotten |= self.strips.get_mut(&id).is_some_and(|strip| strip.forget_silent(rate));
        }
        if has_forgotten {
            self.send_patches();
        }
        self.outputs.troubles().iter().for_each(|cause| self.complain(cause));
    }
}
