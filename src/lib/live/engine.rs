//! The audio callback. Nothing here allocates, frees, locks or waits.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::graph::LiveGraph;
use super::link::{Command, EngineEnd, Meters, Report};
use super::panel::Meaning;
use crate::devices::Options;
use crate::dsp::TICK;
use crate::dsp::limiter::instant::InstantLimiter;
use crate::dsp::mix::interleave;
use crate::dsp::threads::flushing_denormals;
use crate::dsp::units::db_to_gain;
use crate::engine::TailDetector;
use crate::instruments::MAX_LIVE_EVENTS;
use crate::midi::{Event, Message};

const WAITING_MESSAGES: usize = 2048;

/// Makes whole ticks, and hands them out in periods of any length.
pub(crate) struct Engine {
    link: EngineEnd,
    graph: Option<Box<LiveGraph>>,
    next_graph: Option<Box<LiveGraph>>,
    /// A player's messages, in order, at frames of `clock`.
    waiting: Vec<Event>,
    played: Vec<Event>,
    /// The start of the next tick.
    clock: u64,
    tick: [[f32; 2]; TICK],
    handed_out: usize,
    gain: f32,
    limiter: Option<InstantLimiter>,
    tail_seconds: Option<f64>,
    rate: u32,
}

impl Engine {
    pub fn new(link: EngineEnd, options: &Options, rate: u32) -> Self {
        Self {
            link,
            graph: None,
            next_graph: None,
            waiting: Vec::with_capacity(WAITING_MESSAGES),
            played: Vec::with_capacity(MAX_LIVE_EVENTS),
            clock: 0,
            tick: [[0.0; 2]; TICK],
            handed_out: TICK,
            gain: db_to_gain(options.gain_db) as f32,
            limiter: (!options.no_limiter).then(|| InstantLimiter::new(rate)),
            tail_seconds: options.tail_seconds,
            rate,
        }
    }

    /// A message for frame `offset` of the coming period.
    pub fn receive(&mut self, offset: usize, message: Message) {
        let frame = self.clock + offset as u64 - (TICK - self.handed_out) as u64;
        if self.waiting.len() < WAITING_MESSAGES {
            self.waiting.insert(
                self.waiting.partition_point(|earlier| earlier.frame <= frame),
                Event { frame, message },
            );
        }
    }

    /// Makes a period. `write` gets each stretch of it with the stretch's offset.
    pub fn fill(&mut self, frames: usize, mut write: impl FnMut(usize, &[[f32; 2]])) {
        let started = Instant::now();
        self.take_commands();
        let mut done = 0;
        while done < frames {
            if self.handed_out == TICK {
                flushing_denormals(|| self.make_tick());
                (self.clock, self.handed_out) = (self.clock + TICK as u64, 0);
            }
            let count = (TICK - self.handed_out).min(frames - done);
            write(done, &self.tick[self.handed_out..][..count]);
            (done, self.handed_out) = (done + count, self.handed_out + count);
        }
        let meters = &self.link.meters;
        if let Some(graph) = &mut self.graph {
            graph.publish_controls();
            meters.voices.store(graph.rack.voices(), Relaxed);
        }
        meters.callbacks.fetch_add(1, Relaxed);
        Meters::raise(
            &meters.load,
            started.elapsed().as_secs_f32() * self.rate as f32 / frames.max(1) as f32,
        );
    }

    /// Whether a tick's reports would fit. If not, the session has stalled, and the engine stands still
    /// rather than lose a part of a recording.
    fn has_room(&self) -> bool {
        self.link.reports.slots() > MAX_LIVE_EVENTS + 2
            && self.link.sound.as_ref().is_none_or(|ring| ring.slots() >= 2 * TICK)
    }

    fn report(&mut self, report: Report) {
        // There is always room: see `has_room`.
        let _ = self.link.reports.push(report);
    }

    fn take_commands(&mut self) {
        while self.waiting.len() < WAITING_MESSAGES / 2 && self.has_room() {
            let Ok(command) = self.link.commands.pop() else { break };
            match command {
                Command::Play(message) => self.receive(0, message),
                Command::Finish => self.receive(0, Message::End),
                Command::Begin { graph, at_once } => {
                    let place =
                        if at_once || self.graph.is_none() { &mut self.graph } else { &mut self.next_graph };
                    if let Some(old) = place.replace(graph) {
                        self.report(Report::Retired(old));
                    }
                }
            }
        }
    }

    fn make_tick(&mut self) {
        let has_room = self.has_room();
        let Some(mut graph) = self.graph.take_if(|_| has_room) else {
            self.tick = [[0.0; 2]; TICK];
            return;
        };
        self.gather_played(&mut graph);
        self.played
            .iter()
            .for_each(|event| graph.rack.send_in_tick((event.frame - graph.frame) as usize, event.message));
        let (block, samples) = (graph.rack.make_tick(), self.tick.as_flattened_mut());
        interleave(block, self.gain, samples);
        let mut frames = TICK;
        if let Some(tail) = &mut graph.tail {
            tail.observe(block, self.gain);
            tail.fade(graph.frame, samples, 2);
            frames =
                tail.frames().map_or(TICK, |end| end.saturating_sub(graph.frame).min(TICK as u64) as usize);
        }
        samples[2 * frames..].fill(0.0);
        if let Some(limiter) = &mut self.limiter {
            limiter.process(samples);
        }
        if let Some(Ok(room)) = self.link.sound.as_mut().map(|ring| ring.write_chunk_uninit(2 * frames)) {
            room.fill_from_iter(samples.iter().copied());
        }
        for (channel, meter) in self.link.meters.peaks.iter().enumerate() {
            Meters::raise(meter, self.tick.iter().fold(0.0, |peak, frame| frame[channel].abs().max(peak)));
        }
        self.link.meters.frames.fetch_add(frames as u64, Relaxed);
        graph.frame += TICK as u64;
        if frames == TICK {
            self.graph = Some(graph);
        } else {
            self.graph = self.next_graph.take();
            self.report(Report::Retired(graph));
        }
    }

    /// Moves the messages that are due into `played`, at frames of the stage.
    fn gather_played(&mut self, graph: &mut LiveGraph) {
        self.played.clear();
        let due =
            self.waiting.partition_point(|event| event.frame < self.clock + TICK as u64).min(MAX_LIVE_EVENTS);
        for index in 0..due {
            let Event { frame, message } = self.waiting[index];
            let offset = frame.saturating_sub(self.clock);
            if message == Message::End && graph.tail.is_none() {
                graph.tail = Some(TailDetector::from_now(graph.frame, self.tail_seconds, self.rate));
            }
            let report = match graph.panel.interpret(message) {
                Meaning::Play(message) => {
                    self.played.push(Event { frame: graph.frame + offset, message });
                    Report::Played(Event { frame: self.link.meters.frames.load(Relaxed) + offset, message })
                }
                Meaning::Recall(number) => Report::Recall(number),
                Meaning::Learned => Report::Learned,
                Meaning::Nothing => continue,
            };
            self.report(report);
        }
        self.waiting.drain(..due);
    }
}
