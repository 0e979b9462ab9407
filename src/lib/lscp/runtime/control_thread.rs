//! The station's own thread: it passes MIDI on, reads the meters and tidies up.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::{MidiQueues, RuntimeState, SamplerRuntime};
use crate::lscp::protocol::Topic;

const READ_EVERY: Duration = Duration::from_millis(20);
const TELL_EVERY: Duration = Duration::from_secs(1);

/// Voices and streams as last told: of each channel, and of `None` for the totals.
type Told = BTreeMap<Option<u32>, (usize, usize)>;

/// It ends when the station is dropped.
pub(super) fn spawn(runtime: &Arc<SamplerRuntime>, inlets: MidiQueues) {
    let (runtime, source) = (Arc::downgrade(runtime), inlets.clone());
    let handle = thread::spawn(move || {
        let (mut read, mut told_at, mut told) = (Instant::now(), Instant::now(), Told::new());
        while let Some(runtime) = runtime.upgrade() {
            let (heard, mut state) = (source.take(), runtime.lock());
            for (from, message) in heard {
                if state.sampler.hear(from, message) {
                    runtime.follow(&mut state)
                } else {
                    runtime.pass_on(&mut state)
                }
            }
            if read.elapsed() >= READ_EVERY {
                read = Instant::now();
                state.read_meters();
            }
            if told_at.elapsed() >= TELL_EVERY {
                told_at = Instant::now();
                told = state.tell_counts(&told);
                state.tidy();
                runtime.pass_on(&mut state);
            }
            drop(state);
            drop(runtime);
            thread::park_timeout(READ_EVERY);
        }
    });
    inlets.read_by(handle.thread().clone());
}

impl RuntimeState {
    fn read_meters(&mut self) {
        for (id, channel) in self.sampler.channels.iter_mut() {
            let is_running = channel.device.and_then(|device| self.outputs.feed(device)).is_some();
            let handles =
                || self.strips.get(&id).filter(|_| is_running).into_iter().flat_map(|strip| strip.handles());
            channel.voices = handles().map(|handle| handle.voices()).sum();
            channel.stream_fills = handles().flat_map(|handle| handle.stream_fills()).collect();
        }
        for id in self.sampler.audio.ids() {
            if let Some(feed) = self.outputs.feed(id) {
                feed.tend();
            }
        }
    }

    fn tell_counts(&mut self, before: &Told) -> Told {
        let mut now = Told::from([(None, (self.sampler.total_voices(), self.sampler.total_streams()))]);
        let mut notifications = Vec::new();
        for (id, channel) in self.sampler.channels.iter() {
            now.insert(Some(id), (channel.voices, channel.stream_fills.len()));
            let fill = Some(channel.buffer_fill(false)).filter(|fill| !fill.is_empty());
            notifications.extend(fill.map(|fill| Topic::BufferFill.with(format!("{id} {fill}"))));
        }
        for (id, &(voices, streams)) in &now {
            let (old_voices, old_streams) = before.get(id).copied().unwrap_or_default();
            for (count, old, of_channel, of_all) in [
                (voices, old_voices, Topic::VoiceCount, Topic::TotalVoiceCount),
                (streams, old_streams, Topic::StreamCount, Topic::TotalStreamCount),
            ] {
                let told =
                    || id.map_or_else(|| of_all.with(count), |id| of_channel.with(format!("{id} {count}")));
                notifications.extend((count != old).then(told));
            }
        }
        self.sampler.notifications.extend(notifications);
        now
    }

    fn tidy(&mut self) {
        self.held.retain(|(recipe, _)| self.sampler.holds(&recipe.source));
        if self.strips.values_mut().fold(false, |any, strip| strip.forget_silent() | any) {
            self.send_patches();
        }
        self.outputs.troubles().iter().for_each(|cause| self.complain(cause));
    }
}
