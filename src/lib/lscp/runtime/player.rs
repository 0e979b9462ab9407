//! One instrument in an audio callback, and the handle by which the station plays it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use rtrb::{Consumer, Producer, RingBuffer};
use try_lock::TryLock;

use crate::dsp::TICK;
use crate::dsp::fader::Fader;
use crate::engine::Engine;
use crate::instruments::MAX_LIVE_EVENTS;
use crate::lscp::state::{BusRoute, DeviceMixer, LoadedInstrument, MAX_SENDS};
use crate::midi::{Event, Message};

const QUEUED_MESSAGES: usize = 4096;
const SHOWN_STREAMS: usize = 256;
const TICKS_A_READING: u64 = 8;

struct Meter {
    voices: AtomicUsize,
    streams: AtomicUsize,
    fills: [AtomicU8; SHOWN_STREAMS],
}

pub(super) struct Player {
    rack: Engine,
    inbox: Consumer<Message>,
    played: Vec<Event>,
    frame: u64,
    faders: [Fader; 1 + MAX_SENDS],
    meter: Arc<Meter>,
}

impl Player {
    pub fn voices(&self) -> usize {
        self.rack.voices()
    }

    /// Adds its next tick to the mix.
    pub fn play(&mut self, mixer: &mut DeviceMixer, taps: &[BusRoute]) {
        self.played.clear();
        let waiting = std::iter::from_fn(|| self.inbox.pop().ok()).take(MAX_LIVE_EVENTS);
        self.played.extend(waiting.map(|message| Event { frame: self.frame, message }));
        self.played.iter().for_each(|event| self.rack.send_in_tick(0, event.message));
        let sound = self.rack.make_tick();
        mixer.add([&sound[0].ticks()[0], &sound[1].ticks()[0]], taps, &mut self.faders);
        self.frame += TICK as u64;
        if (self.frame / TICK as u64).is_multiple_of(TICKS_A_READING) {
            let mut fills = [0; SHOWN_STREAMS];
            let streams = self.rack.stream_fill(&mut fills).min(SHOWN_STREAMS);
            self.meter
                .fills
                .iter()
                .zip(&fills[..streams])
                .for_each(|(shown, fill)| shown.store(*fill, Relaxed));
            self.meter.streams.store(streams, Relaxed);
            self.meter.voices.store(self.rack.voices(), Relaxed);
        }
    }
}

pub(super) struct Handle {
    pub player: Arc<TryLock<Player>>,
    pub loaded: LoadedInstrument,
    inbox: Producer<Message>,
    meter: Arc<Meter>,
}

impl Handle {
    /// Slow: it builds or loads all that the instrument can sound.
    pub fn new(loaded: LoadedInstrument) -> Result<Self, String> {
        let rack = Engine::prepare(&loaded.instrument_set, None, &crate::instruments::PrepareRequest::live())
            .map_err(|error| error.cause_first())?;
        let (writer, inbox) = RingBuffer::new(QUEUED_MESSAGES);
        let fills = std::array::from_fn(|_| AtomicU8::new(0));
        let meter = Arc::new(Meter { voices: AtomicUsize::new(0), streams: AtomicUsize::new(0), fills });
        let (played, faders) = (Vec::with_capacity(MAX_LIVE_EVENTS), [Fader::default(); 1 + MAX_SENDS]);
        let player = Player { rack, inbox, played, frame: 0, faders, meter: meter.clone() };
        Ok(Self { player: Arc::new(TryLock::new(player)), loaded, inbox: writer, meter })
    }

    /// In a flood, new notes are dropped first, so that none is left hanging.
    pub fn send(&mut self, message: Message) {
        if !message.is_note_on() || self.inbox.slots() > QUEUED_MESSAGES / 2 {
            let _ = self.inbox.push(message);
        }
    }

    pub fn voices(&self) -> usize {
        self.meter.voices.load(Relaxed)
    }

    pub fn stream_fills(&self) -> impl Iterator<Item = u8> {
        self.meter.fills[..self.meter.streams.load(Relaxed)].iter().map(|fill| fill.load(Relaxed))
    }
}
