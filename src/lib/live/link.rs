//! Everything that passes between the audio callback and the other threads.

use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use super::graph::LiveGraph;
use crate::lscp::runtime::MidiSender;
use crate::midi::{Event, Message};

const QUEUED_MESSAGES: usize = 8192;
/// How long a stalled disk is ridden out.
const BUFFERED_SECONDS: usize = 8;

pub(crate) enum Command {
    Play(Message),
    /// Replaces the stage at once, or follows it when it has ended.
    Begin {
        graph: Box<LiveGraph>,
        at_once: bool,
    },
    /// Lets go of every key, and ends the stage once it is silent.
    Finish,
}

/// From the engine to the session.
pub(crate) enum Report {
    /// What the player did, at its frame in the recording.
    Played(Event),
    /// A stage has left the engine, so that it is not freed there.
    Retired(Box<LiveGraph>),
    /// A learned button asks for this stored preset.
    Recall(u8),
    Learned,
}

/// Written by the audio callback, or by the sound system's own threads.
#[derive(Default)]
pub(crate) struct Meters {
    /// The bits of each channel's highest sample since it was last taken.
    pub peaks: [AtomicU32; 2],
    /// Likewise, of the largest share of a period that a callback took.
    pub load: AtomicU32,
    pub voices: AtomicUsize,
    pub dropouts: AtomicU64,
    pub callbacks: AtomicU64,
    /// Of sound that was played, which is also what a recording holds.
    pub frames: AtomicU64,
    /// Why the device has stopped.
    pub failure: OnceLock<String>,
}

impl Meters {
    /// Positive floats are ordered like their bits.
    pub fn raise(meter: &AtomicU32, value: f32) {
        meter.fetch_max(value.to_bits(), Relaxed);
    }

    pub fn take(meter: &AtomicU32) -> f32 {
        f32::from_bits(meter.swap(0, Relaxed))
    }
}

/// Any thread but the audio callback may hold one. Only the senders share a lock.
#[derive(Clone)]
pub(crate) struct Sender(Arc<Mutex<Receiver>>);

enum Receiver {
    Engine(Producer<Command>),
    SamplerRuntime(MidiSender),
}

impl Sender {
    pub fn to_station(inlet: MidiSender) -> Self {
        Self(Arc::new(Mutex::new(Receiver::SamplerRuntime(inlet))))
    }

    /// Waits for room, for as long as the engine shows any sign of life.
    pub fn send(&self, mut command: Command) {
        const PATIENCE: Duration = Duration::from_secs(1);
        let mut receiver = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let ring = match (&mut *receiver, &command) {
            (Receiver::Engine(ring), _) => ring,
            (Receiver::SamplerRuntime(inlet), Command::Play(message)) => return inlet.send(None, *message),
            (Receiver::SamplerRuntime(inlet), _) => return inlet.send(None, Message::End),
        };
        let started = Instant::now();
        while let Err(rtrb::PushError::Full(refused)) = ring.push(command) {
            if ring.is_abandoned() || started.elapsed() > PATIENCE {
                return;
            }
            command = refused;
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    pub fn play(&self, message: Message) {
        self.send(Command::Play(message));
    }

    /// Lets go of every key and pedal.
    pub fn panic(&self) {
        const SUSTAIN: u8 = 64;
        use crate::midi::controller::{ALL_NOTES_OFF, ALL_SOUND_OFF};
        for channel in 0..16 {
            for number in [SUSTAIN, ALL_NOTES_OFF, ALL_SOUND_OFF] {
                self.play(Message::Controller { channel, number, value: 0 });
            }
        }
    }
}

pub(crate) struct EngineEnd {
    pub commands: Consumer<Command>,
    pub reports: Producer<Report>,
    pub sound: Option<Producer<f32>>,
    pub meters: Arc<Meters>,
}

pub(crate) struct SessionEnd {
    pub sender: Sender,
    pub reports: Consumer<Report>,
    /// Interleaved stereo, if it is recorded.
    pub sound: Option<Consumer<f32>>,
    pub meters: Arc<Meters>,
}

pub(crate) fn link(rate: u32, records_sound: bool) -> (EngineEnd, SessionEnd) {
    let (command_writer, commands) = RingBuffer::new(QUEUED_MESSAGES);
    let (report_writer, reports) = RingBuffer::new(4 * QUEUED_MESSAGES);
    let (sound_writer, sound) =
        records_sound.then(|| RingBuffer::new(2 * BUFFERED_SECONDS * rate as usize)).unzip();
    let meters = Arc::new(Meters::default());
    let engine = EngineEnd { commands, reports: report_writer, sound: sound_writer, meters: meters.clone() };
    (
        engine,
        SessionEnd {
            sender: Sender(Arc::new(Mutex::new(Receiver::Engine(command_writer)))),
            reports,
            sound,
            meters,
        },
    )
}
