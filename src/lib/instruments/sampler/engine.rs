//! This is the playing sampler. In each tick the dispatcher takes the events, the voices leave jobs, and mixers make
//! the sound.

use std::ops::Range;

use super::dispatcher::NoteDispatcher;
use super::format::Format;
use super::jobs::Jobs;
use super::mixer::{SUM_LANES, VoiceMixer};
use super::sample::Streams;
use super::voices::{Voices, slots_for};
use crate::dsp::TICK;
use crate::dsp::block::{Block, Channel};
use crate::dsp::mix::add_scaled;
use crate::dsp::simd::vectorized;
use crate::dsp::threads::Threads;
use crate::instruments::{BlockConfig, Instrument, Setup};
use crate::midi::{Event, EventSpan};

/// With several threads, ticks are handed to the mixers once they hold about this many jobs.
const JOBS_AT_ONCE: usize = 1 << 14;

/// The player holds all that decides what is played.
pub(super) struct Player<F: Format> {
    dispatcher: NoteDispatcher<F>,
    pub voices: Voices<F>,
    pub tick: u64,
}

impl<F: Format> Player<F> {
    pub fn new(dispatcher: NoteDispatcher<F>, voice_limit: usize, setup: Setup) -> Self {
        Self { dispatcher, voices: Voices::new(voice_limit, setup), tick: 0 }
    }

    /// Plays the tick that ends at frame `tick_end`, taking its events from the front of `events`.
    pub fn play(&mut self, events: &mut &[Event], tick_end: u64, jobs: &mut Jobs) {
        while let [event, rest @ ..] = *events
            && event.frame < tick_end
        {
            self.voices.onset = (event.frame + TICK as u64).saturating_sub(tick_end) as u32;
            self.dispatcher.handle(event.frame, event.message, &mut self.voices);
            *events = rest;
        }
        self.voices.play(
            &self.dispatcher.format,
            &self.dispatcher.channels,
            self.dispatcher.master_gain,
            jobs,
        );
        self.tick += 1;
    }
}

pub(super) struct Sampler<F: Format> {
    player: Player<F>,
    channels: usize,
    streams: Option<Streams>,
    /// The voices fill one list while the mixers empty the other.
    jobs: [Jobs; 2],
    ticks_at_once: usize,
    mixers: Vec<VoiceMixer>,
    /// Each mixer writes to one of these, if there are several mixers.
    parts: Vec<Block>,
}

impl<F: Format> Sampler<F> {
    pub fn new(
        player: Player<F>,
        voice_limit: usize,
        has_sends: bool,
        streams: Option<Streams>,
        block_config: BlockConfig,
    ) -> Self {
        let slots = slots_for(voice_limit);
        let channels = if has_sends { 4 } else { 2 };
        let is_threaded = block_config.threads == Threads::Pool && streams.is_none();
        // The voices keep a thread busy too.
        let count = match rayon::current_num_threads() {
            _ if !is_threaded => 1,
            ..=3 => 1,
            4..=7 => 2,
            _ => SUM_LANES,
        };
        let lanes = |index: usize| index * SUM_LANES / count..(index + 1) * SUM_LANES / count;
        let mixer = |index| {
            let format = &player.dispatcher.format;
            let mut mixer = VoiceMixer::new(format.samples().clone(), lanes(index), slots, has_sends);
            if format.has_combs() {
                mixer.allow_combs();
            }
            mixer
        };
        let ticks_at_once = if is_threaded { (JOBS_AT_ONCE / slots).max(2) } else { 1 };
        Self {
            mixers: (0..count).map(mixer).collect(),
            parts: vec![Block::new(channels, block_config.block_frames); if is_threaded { count } else { 0 }],
            jobs: [ticks_at_once, if is_threaded { ticks_at_once } else { 0 }]
                .map(|ticks| Jobs::new(slots, ticks)),
            player,
            channels,
            streams,
            ticks_at_once,
        }
    }

    fn process_alone(&mut self, mut events: &[Event], start: u64, output: &mut [Channel], ticks: usize) {
        let jobs = &mut self.jobs[0];
        for tick in 0..ticks {
            jobs.clear();
            self.player.play(&mut events, start + ((tick + 1) * TICK) as u64, jobs);
            if let Some(streams) = &mut self.streams {
                streams.tend(self.player.tick);
                self.player.voices.order_pages(&self.player.dispatcher.format, streams);
                streams.wait_for(self.player.dispatcher.format.samples(), jobs);
            }
            self.mixers[0].mix(jobs, self.streams.as_ref(), output, tick);
        }
    }

    fn process_together(&mut self, mut events: &[Event], start: u64, output: &mut Block, ticks: usize) {
        let mut played: Range<usize> = 0..0;
        while played.start < ticks {
            let next = played.end..ticks.min(played.end + self.ticks_at_once);
            let [filling, filled] = &mut self.jobs;
            filling.clear();
            Threads::Pool.join(
                || {
                    for tick in next.clone() {
                        self.player.play(&mut events, start + ((tick + 1) * TICK) as u64, filling);
                    }
                },
                || {
                    let mix = |mixer: &mut VoiceMixer, part: &mut Block| {
                        mixer.mix(filled, None, part, played.start)
                    };
                    Threads::Pool.zip(&mut self.mixers, &mut self.parts, mix);
                },
            );
            self.jobs.swap(0, 1);
            played = next;
        }
        for distance in [1, 2] {
            for pair in self.parts.chunks_mut(2 * distance).filter(|pair| pair.len() > distance) {
                let (first, second) = pair.split_at_mut(distance);
                for (sum, other) in first[0].iter_mut().zip(second[0].iter()) {
                    vectorized!(simd => add_scaled(simd, other, 1.0, sum));
                }
            }
        }
        std::mem::swap(&mut self.parts[0], output);
    }
}

impl<F: Format> Instrument for Sampler<F> {
    fn channels(&self) -> usize {
        self.channels
    }

    fn process(&mut self, events: EventSpan<'_>, output: &mut Block) {
        let start = events.start();
        let ticks = output.frames() / TICK;
        if self.parts.is_empty() {
            self.process_alone(events.events(), start, output, ticks);
        } else {
            self.process_together(events.events(), start, output, ticks);
        }
    }

    fn voices(&self) -> usize {
        self.player.voices.count()
    }

    fn read_controls(&self, values: &mut [u8]) {
        self.player.dispatcher.read_knobs(values);
    }

    fn stream_fill(&self, percent: &mut [u8]) -> usize {
        let fills = || self.player.voices.iter().filter_map(|voice| voice.fill_percent);
        percent.iter_mut().zip(fills()).for_each(|(percent, fill)| *percent = fill);
        fills().count()
    }
}
