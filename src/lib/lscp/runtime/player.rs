//! A player is one instrument of a sampler channel. The audio callback plays it, and the control thread reads its
//! meters.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};

use try_lock::TryLock;

use crate::dsp::TICK;
use crate::dsp::fader::Fader;
use crate::engine::Engine;
use crate::instruments::PrepareRequest;
use crate::lscp::state::{BusRoute, DeviceMixer, LoadedInstrument, MAX_SENDS};
use crate::midi::Message;

const SHOWN_STREAMS: usize = 256;
/// The meters are written once in this many ticks, which is about 10 ms at 48 kHz.
const TICKS_A_READING: u64 = 8;
/// A replaced instrument plays on for this long after its last voice, which is enough for an organ's reverb.
const RINGING_SECONDS: u64 = 5;

pub(super) type SharedPlayer = Arc<Player>;

pub(super) struct Player {
    pub loaded: LoadedInstrument,
    /// The lock is busy only for the moment in which the channel moves from one device to another.
    sound: TryLock<PlayerSound>,
    voices: AtomicUsize,
    streams: AtomicUsize,
    stream_fills: [AtomicU8; SHOWN_STREAMS],
    has_died_away: AtomicBool,
}

/// This is the part of a player that only an audio callback touches.
struct PlayerSound {
    engine: Engine,
    /// There is one fader for the channel's own output, and one for each send.
    faders: [Fader; 1 + MAX_SENDS],
    /// The instrument has been replaced, and has had no voice, for this many frames.
    idle_frames: u64,
}

impl Player {
    /// Builds or loads all that the instrument can sound, which is slow.
    pub fn new(loaded: LoadedInstrument, waits_for_samples: bool) -> Result<SharedPlayer, String> {
        let request = PrepareRequest { waits_for_samples, ..PrepareRequest::live() };
        let engine =
            Engine::prepare(&loaded.instrument_set, None, &request).map_err(|error| error.cause_first())?;
        Ok(Arc::new(Self {
            loaded,
            sound: TryLock::new(PlayerSound {
                engine,
                faders: [Fader::default(); 1 + MAX_SENDS],
                idle_frames: 0,
            }),
            voices: AtomicUsize::new(0),
            streams: AtomicUsize::new(0),
            stream_fills: std::array::from_fn(|_| AtomicU8::new(0)),
            has_died_away: AtomicBool::new(false),
        }))
    }

    /// Takes a message for the frame at `offset` in the next tick.
    pub fn send(&self, offset: usize, message: Message) {
        if let Some(mut sound) = self.sound.try_lock() {
            sound.engine.send_in_tick(offset, message);
        }
    }

    /// Adds the next tick to the mix. A player that `is_replaced` stops for good once it has died away.
    pub fn play(&self, mixer: &mut DeviceMixer, routes: &[BusRoute], is_replaced: bool) {
        let Some(mut sound) = self.sound.try_lock().filter(|_| !self.has_died_away()) else { return };
        let PlayerSound { engine, faders, idle_frames } = &mut *sound;
        let tick = engine.make_tick();
        mixer.add([&tick[0].ticks()[0], &tick[1].ticks()[0]], routes, faders);
        if !(engine.frame() / TICK as u64).is_multiple_of(TICKS_A_READING) {
            return;
        }
        let mut fills = [0; SHOWN_STREAMS];
        let streams = engine.stream_fill(&mut fills).min(SHOWN_STREAMS);
        self.stream_fills.iter().zip(&fills[..streams]).for_each(|(shown, fill)| shown.store(*fill, Relaxed));
        self.streams.store(streams, Relaxed);
        self.voices.store(engine.voices(), Relaxed);
        // The time is counted in frames, so that a caller who is slower than real time loses no reverb.
        let is_idle = is_replaced && self.voices() == 0;
        *idle_frames = if is_idle { *idle_frames + TICKS_A_READING * TICK as u64 } else { 0 };
        let rate = u64::from(self.loaded.instrument_set.rate());
        self.has_died_away.store(*idle_frames >= RINGING_SECONDS * rate, Relaxed);
    }

    pub fn has_died_away(&self) -> bool {
        self.has_died_away.load(Relaxed)
    }

    pub fn voices(&self) -> usize {
        self.voices.load(Relaxed)
    }

    /// Returns how full each disk stream's buffer is, in percent.
    pub fn stream_fills(&self) -> impl Iterator<Item = u8> {
        self.stream_fills[..self.streams.load(Relaxed)].iter().map(|fill| fill.load(Relaxed))
    }
}
