//! Offline, a session knows its whole piece. Every program change is followed beforehand, and so takes no time.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use try_lock::TryLock;

use super::{Session, fold_down};
use crate::Result;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::fader::Fader;
use crate::dsp::threads::Threads;
use crate::engine::Rack;
use crate::error::ParseError;
use crate::instruments::{InputMap, Instrument, PlayReport, PrepareRequest, Prepared};
use crate::lscp::state::{BusRoute, DeviceMixer, InstrumentSource, MAX_SENDS};
use crate::midi::{Channels, EventSpan, Piece, PieceEvent};

/// A score holds all that a piece does to one sampler channel.
#[derive(Default)]
struct Score {
    /// These are the instruments that got a note.
    sources: Vec<InstrumentSource>,
    /// A note-on comes with the index of its instrument. Every other event is for all of them.
    events: Vec<(Option<usize>, PieceEvent)>,
    /// Each set of routes comes with the frame from which it holds.
    routes: VecDeque<(u64, Vec<BusRoute>)>,
}

fn scores(session: &Session, piece: &Piece) -> BTreeMap<u32, Score> {
    let mut sampler = session.sampler.clone();
    let mut scores = BTreeMap::<u32, Score>::new();
    // The messages that the session's own lines sent come first, and have no event.
    for event in [None].into_iter().chain(piece.events.iter().map(Some)) {
        let has_changed = event.is_none_or(|event| sampler.hear(None, event.message, |_| true));
        let (seconds, track) = event.map_or((0.0, 0), |event| (event.seconds, event.track));
        sampler.notifications.clear();
        for (id, message) in std::mem::take(&mut sampler.outbox) {
            let (Ok(channel), score) = (sampler.channels.get(id), scores.entry(id).or_default()) else {
                continue;
            };
            let part = match (message.is_note_on(), &channel.source) {
                (false, _) => None,
                (true, None) => continue,
                (true, Some(source)) => {
                    score.sources.iter().position(|known| known == source).or_else(|| {
                        score.sources.push(source.clone());
                        Some(score.sources.len() - 1)
                    })
                }
            };
            score
                .events
                .push((part, PieceEvent { seconds, track, message: channel.for_instrument(message) }));
        }
        for (id, channel) in sampler.channels.iter().filter(|_| has_changed) {
            let now = sampler.routes(channel);
            let routes = &mut scores.entry(id).or_default().routes;
            if routes.back().is_none_or(|(_, before)| *before != now) {
                routes.push_back((event.map_or(0, |event| event.at_rate(sampler.rate).frame), now));
            }
        }
    }
    scores
}

/// Prepares each instrument of the session for its own share of `piece`.
pub(super) fn prepare(session: &Session, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
    let sampler = &session.sampler;
    let mut scores = scores(session, piece);
    let mut play_report = PlayReport { warnings: session.warnings.clone(), ..PlayReport::default() };
    let blank = Piece { events: Vec::new(), warnings: Vec::new(), channels: Channels::ALL, ..piece.clone() };
    let mut mixers = Vec::new();
    let mut strips = Vec::new();
    let mut sounds = Vec::new();
    for (id, device) in sampler.audio.iter().filter(|(_, device)| device.is_active()) {
        for (number, _) in sampler.channels.iter().filter(|(_, channel)| channel.device == Some(id)) {
            let Score { sources, events, routes } = scores.remove(&number).unwrap_or_default();
            let mut parts = Vec::new();
            for (index, source) in sources.iter().enumerate() {
                let own = events.iter().filter(|(part, _)| part.is_none_or(|part| part == index));
                let part = Piece { events: own.map(|(_, event)| *event).collect(), ..blank.clone() };
                let loaded = session.instrument(source).map_err(|cause| session.fault(source, cause))?;
                let (rack, mut told) = loaded.instrument_set.build(Some(&part), request, None)?;
                // No option can repeat what was chosen within a session.
                told.route = None;
                told.options = Vec::new();
                told.warnings.retain(|warning| !play_report.warnings.contains(warning));
                play_report.add(told);
                parts.push((rack.instruments.new_outputs(), rack.mixer.new_output(), rack));
            }
            strips.push(Strip {
                parts,
                routes,
                mixer: mixers.len(),
                faders: [Fader::default(); 1 + MAX_SENDS],
            });
            sounds.push(Block::new(2, request.block.block_frames));
        }
        let mixer =
            sampler.mixer(device, |_, kind| Ok(Arc::new(TryLock::new(kind.instantiate(sampler.rate)?))));
        mixers.push(mixer.map_err(|cause| ParseError::whole(cause).in_file(&session.path))?);
    }
    let instrument = OfflineSession {
        strips,
        sounds,
        mixers,
        switches: session.switches(),
        frame: 0,
        threads: request.block.threads,
    };
    Ok(Prepared {
        instrument: Box::new(instrument),
        effects: Vec::new(),
        events: Vec::new(),
        input_map: InputMap::CLOSED,
        play_report,
    })
}

struct Strip {
    /// These are the channel's instruments, each with the blocks that it works in.
    parts: Vec<(Vec<Block>, Block, Rack)>,
    routes: VecDeque<(u64, Vec<BusRoute>)>,
    mixer: usize,
    faders: [Fader; 1 + MAX_SENDS],
}

struct OfflineSession {
    strips: Vec<Strip>,
    /// This holds the latest block of each strip.
    sounds: Vec<Block>,
    mixers: Vec<DeviceMixer>,
    switches: Vec<u8>,
    frame: u64,
    threads: Threads,
}

impl Instrument for OfflineSession {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, _: EventSpan<'_>, output: &mut Block) {
        let start = self.frame;
        self.threads.zip(&mut self.strips, &mut self.sounds, |strip, sound| {
            for (index, (sounded, mixed, rack)) in strip.parts.iter_mut().enumerate() {
                rack.instruments.process(start, sounded);
                rack.mixer.process(start, sounded, mixed);
                crate::engine::mix_in(mixed, index, sound);
            }
        });
        output.iter_mut().for_each(|channel| channel.fill(0.0));
        for tick in 0..output.frames() / TICK {
            self.frame += TICK as u64;
            self.mixers.iter_mut().for_each(DeviceMixer::clear);
            for (strip, sound) in self.strips.iter_mut().zip(&self.sounds) {
                // Spent taps go to the back, where they are never due again, since nothing may be freed here.
                while strip.routes.get(1).is_some_and(|next| next.0 < self.frame) {
                    strip.routes[0].0 = u64::MAX;
                    strip.routes.rotate_left(1);
                }
                let sound = [&sound[0].ticks()[tick], &sound[1].ticks()[tick]];
                self.mixers[strip.mixer].add(sound, &strip.routes[0].1, &mut strip.faders);
            }
            for mixer in &mut self.mixers {
                mixer.run_chains();
                fold_down(mixer.output(), output, tick);
            }
        }
    }

    fn voices(&self) -> usize {
        self.strips.iter().flat_map(|strip| &strip.parts).map(|(.., rack)| rack.instruments.voices()).sum()
    }

    fn read_controls(&self, values: &mut [u8]) {
        values.copy_from_slice(&self.switches);
    }
}
