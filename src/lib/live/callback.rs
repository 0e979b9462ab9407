//! This is `play`'s part of the audio callback. It plays one [`LiveGraph`] after another, and passes the player's
//! messages through the learned controllers. Nothing here allocates, frees, locks or waits.

use std::sync::Arc;

use rtrb::{Consumer, Producer, RingBuffer};

use super::graph::LiveGraph;
use super::panel::Meaning;
use crate::devices::{Meters, MidiSender, Options};
use crate::dsp::units::db_to_gain;
use crate::dsp::{TICK, Tick};
use crate::engine::TailDetector;
use crate::engine::realtime::{CallbackLinks, Graph, Played, RealtimeCallback, TickEvent};
use crate::engine::recorder::SharedTap;
use crate::instruments::MAX_LIVE_EVENTS;
use crate::midi::Message;

/// The session sends at most one graph ahead of the one that plays, so this leaves room to spare.
const QUEUED_GRAPHS: usize = 8;
const QUEUED_REPORTS: usize = 8192;

/// This is a graph on its way to the callback.
pub(super) struct NextGraph {
    pub graph: Box<LiveGraph>,
    /// If this is set, it replaces the graph that is playing. Otherwise it follows when that one has ended.
    pub at_once: bool,
}

/// The callback tells the session of these things, since it may not act on them itself.
pub(super) enum CallbackReport {
    /// This graph is no longer played, and must be freed away from the audio thread.
    Retired(Box<LiveGraph>),
    /// A learned button asks for the stored preset with this number.
    Recall(u8),
    /// A controller has been learned, and must be saved.
    Learned,
}

/// This is the session's end of everything that passes between it and the callback.
pub(super) struct SessionLink {
    pub sender: MidiSender,
    pub graphs: Producer<NextGraph>,
    pub reports: Consumer<CallbackReport>,
    pub meters: Arc<Meters>,
}

/// Makes the callback of `play`, which is silent until it is sent a graph.
pub(super) fn new(
    options: &Options,
    rate: u32,
    tap: Option<SharedTap>,
) -> (RealtimeCallback<GraphQueue>, SessionLink) {
    let (graphs_in, graphs) = RingBuffer::new(QUEUED_GRAPHS);
    let (reports_in, reports) = RingBuffer::new(QUEUED_REPORTS);
    let link =
        SessionLink { sender: MidiSender::default(), graphs: graphs_in, reports, meters: Arc::default() };
    let queue = GraphQueue {
        graphs,
        reports: reports_in,
        playing: None,
        next: None,
        gain: db_to_gain(options.gain_db) as f32,
        tail_seconds: options.tail_seconds,
        rate,
    };
    let links = CallbackLinks { midi: link.sender.connect(), meters: link.meters.clone(), tap };
    (RealtimeCallback::new(queue, links, options, rate, options.channels()), link)
}

/// A graph queue holds the graph that plays, and the one that will follow it without a gap.
pub(super) struct GraphQueue {
    graphs: Consumer<NextGraph>,
    reports: Producer<CallbackReport>,
    playing: Option<Box<LiveGraph>>,
    next: Option<Box<LiveGraph>>,
    /// The callback applies the gain. It is needed here to judge when the sound has died away.
    gain: f32,
    tail_seconds: Option<f64>,
    rate: u32,
}

impl GraphQueue {
    /// Returns whether one tick's reports are sure to fit: one for each message, and one for a graph that ends.
    fn has_room(&self) -> bool {
        self.reports.slots() > MAX_LIVE_EVENTS + 1
    }
}

impl Graph for GraphQueue {
    fn update(&mut self) -> bool {
        while self.has_room()
            && let Ok(NextGraph { graph, at_once }) = self.graphs.pop()
        {
            let place = if at_once || self.playing.is_none() { &mut self.playing } else { &mut self.next };
            if let Some(old) = place.replace(graph) {
                let _ = self.reports.push(CallbackReport::Retired(old));
            }
        }
        self.playing.is_some() && self.has_room()
    }

    fn render(&mut self, events: &[TickEvent], output: &mut [Tick], played: &mut Played<'_>) {
        let Some(graph) = &mut self.playing else { return };
        for &TickEvent { offset, message, .. } in events {
            if message == Message::End && graph.tail.is_none() {
                graph.tail = Some(TailDetector::from_now(graph.engine.frame(), self.tail_seconds, self.rate));
            }
            // `update` has made sure that each report finds room.
            match graph.panel.interpret(message) {
                Meaning::Play(message) => {
                    graph.engine.send_in_tick(offset, message);
                    played(offset, message);
                }
                Meaning::Recall(number) => drop(self.reports.push(CallbackReport::Recall(number))),
                Meaning::Learned => drop(self.reports.push(CallbackReport::Learned)),
                Meaning::Nothing => {}
            }
        }
        let sound = graph.engine.make_tick();
        for (output, channel) in output.iter_mut().zip(sound.iter()) {
            output.copy_from_slice(channel);
        }
        if let Some(tail) = &mut graph.tail {
            tail.observe(sound, self.gain);
        }
    }

    fn finish(&mut self, output: &mut [Tick]) -> usize {
        let Some(LiveGraph { engine, tail: Some(tail), .. }) = self.playing.as_deref() else { return TICK };
        let start = engine.frame() - TICK as u64;
        output.iter_mut().for_each(|channel| tail.fade(start, channel, 1));
        let frames = tail.frames().map_or(TICK, |end| end.saturating_sub(start).min(TICK as u64) as usize);
        if frames < TICK
            && let Some(ended) = std::mem::replace(&mut self.playing, self.next.take())
        {
            let _ = self.reports.push(CallbackReport::Retired(ended));
        }
        frames
    }

    fn publish(&mut self) -> usize {
        let Some(graph) = &mut self.playing else { return 0 };
        graph.publish_controls();
        graph.engine.voices()
    }
}
