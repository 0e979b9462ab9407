//! No device: a thread that keeps real time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{AudioDevice, AudioStream, DEFAULT_BUFFER, DEFAULT_RATE};
use crate::Result;
use crate::devices::Options;
use crate::live::engine::Engine;
use crate::live::link::Meters;

/// Behind by less than this, it catches up, as a device's buffers would let it.
const SLACK: Duration = Duration::from_millis(200);

pub(crate) struct Null {
    rate: u32,
    buffer: u32,
}

impl Null {
    pub fn new(options: &Options) -> Self {
        Self { rate: options.rate.unwrap_or(DEFAULT_RATE), buffer: options.buffer.unwrap_or(DEFAULT_BUFFER) }
    }
}

impl AudioDevice for Null {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn start(self: Box<Self>, mut engine: Engine, meters: Arc<Meters>) -> Result<Box<dyn AudioStream>> {
        Ok(Box::new(NullClock::start(self.rate, self.buffer, meters, move |frames| {
            engine.fill(frames, |_, _| {})
        })))
    }
}

pub(crate) struct NullClock {
    description: String,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl NullClock {
    /// Asks `fill` for a period of `buffer` frames whenever one is due.
    pub fn start(
        rate: u32,
        buffer: u32,
        meters: Arc<Meters>,
        mut fill: impl FnMut(usize) + Send + 'static,
    ) -> Self {
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let thread = thread::spawn(move || {
            let (period, mut due) =
                (Duration::from_secs_f64(f64::from(buffer) / f64::from(rate)), Instant::now());
            while !stopped.load(Relaxed) {
                fill(buffer as usize);
                due += period;
                if due.elapsed() > SLACK {
                    meters.dropouts.fetch_add(1, Relaxed);
                    due = Instant::now();
                }
                thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        });
        Self { description: format!("no device, {rate} Hz, {buffer} frames"), stop, thread: Some(thread) }
    }
}

impl AudioStream for NullClock {
    fn description(&self) -> &str {
        &self.description
    }

    fn latency(&self) -> Duration {
        Duration::ZERO
    }
}

impl Drop for NullClock {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}
