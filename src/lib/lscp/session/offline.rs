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
use crate::lscp::state::{BusRoute, DeviceMixer, InstrumentSource, MAX_SENDS, SamplerChannel};
use crate::midi::{Channels, EventSpan, Piece, PieceEvent};

/// A score holds all that a piece does to one sampler channel.
#[derive(Default)]
struct Score {
    /// These are the instruments that got a note.
    sources: Vec<InstrumentSource>,
    /// A note-on comes with the index of its instrument. Every other event is for all of them.
    events: Vec<(Option<usize>, PieceEvent)>,
    route_changes: VecDeque<RouteChange>,
}

/// These routes hold from this frame on, until the next change.
struct RouteChange {
    frame: u64,
    routes: Vec<BusRoute>,
}

fn scores(session: &Session, piece: &Piece) -> BTreeMap<u32, Score> {
    let mut sampler = session.sampler.clone();
    let mut scores = BTreeMap::<u32, Score>::new();
    let ports = Some(piece.ports()).filter(|ports| ports.len() > 1 && session.listens_on_several_ports());
    let hears = |channel: &SamplerChannel, event: &PieceEvent| {
        let port = piece.port_of(event.track);
        let is_for_all = ports.as_ref().is_none_or(|ports| !ports.contains(&port));
        is_for_all || channel.input_ports().any(|own| own == u32::from(port))
    };
    // The messages that the session's own lines sent come first, and have no event.
    for event in [None].into_iter().chain(piece.events.iter().map(Some)) {
        let has_changed =
            event.is_none_or(|event| sampler.hear(None, event.message, |channel| hears(channel, event)));
        let (seconds, track) = event.map_or((0.0, 0), |event| (event.seconds, event.track));
        sampler.notifications.clear();
        for (id, message) in std::mem::take(&mut sampler.outbox) {
            let Ok(channel) = sampler.channels.get(id) else { continue };
            let score = scores.entry(id).or_default();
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
            let routes = sampler.routes(channel);
            let changes = &mut scores.entry(id).or_default().route_changes;
            if changes.back().is_none_or(|before| before.routes != routes) {
                let frame = event.map_or(0, |event| event.at_rate(sampler.rate).frame);
                changes.push_back(RouteChange { frame, routes });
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
            let Score { sources, events, route_changes } = scores.remove(&number).unwrap_or_default();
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
                parts.push(StripPart {
                    sounded: rack.instruments.new_outputs(),
                    mixed: rack.mixer.new_output(),
                    rack,
                });
            }
            strips.push(Strip {
                parts,
                route_changes,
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

/// A part is one of the instruments that a sampler channel plays, with the blocks that it works in.
struct StripPart {
    rack: Rack,
    sounded: Vec<Block>,
    mixed: Block,
}

/// A strip plays one sampler channel.
struct Strip {
    parts: Vec<StripPart>,
    /// The change that holds now is at the front.
    route_changes: VecDeque<RouteChange>,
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
            for (index, StripPart { rack, sounded, mixed }) in strip.parts.iter_mut().enumerate() {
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
                // Spent changes go to the back, where they are never due again, since nothing may be freed here.
                while strip.route_changes.get(1).is_some_and(|next| next.frame < self.frame) {
                    strip.route_changes[0].frame = u64::MAX;
                    strip.route_changes.rotate_left(1);
                }
                let sound = [&sound[0].ticks()[tick], &sound[1].ticks()[tick]];
                self.mixers[strip.mixer].add(sound, &strip.route_changes[0].routes, &mut strip.faders);
            }
            for mixer in &mut self.mixers {
                mixer.run_chains();
                fold_down(mixer.output(), output, tick);
            }
        }
    }

    fn voices(&self) -> usize {
        self.strips.iter().flat_map(|strip| &strip.parts).map(|part| part.rack.instruments.voices()).sum()
    }

    fn read_controls(&self, values: &mut [u8]) {
        values.copy_from_slice(&self.switches);
    }
}
