//! The null device touches no hardware. It is a thread that asks for sound in real time, and throws the sound away.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{AudioDevice, AudioStream};
use crate::Result;
use crate::devices::callback::fill_channels;
use crate::devices::{Callback, Meters};

/// A clock that is behind by less than this catches up, as a real device's buffers would let it.
const SLACK: Duration = Duration::from_millis(200);

pub(in crate::devices) struct NullDevice {
    pub rate: u32,
    /// Each period has this many frames.
    pub buffer: u32,
    pub channels: usize,
}

impl NullDevice {
    /// Starts the thread that asks `callback` for a period whenever one is due.
    pub fn play(self, mut callback: Box<dyn Callback>, meters: Arc<Meters>) -> Result<NullStream> {
        let Self { rate, buffer, channels } = self;
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let thread = crate::dsp::threads::spawn(move || {
            let period = Duration::from_secs_f64(f64::from(buffer) / f64::from(rate));
            let mut samples = vec![0.0; channels * buffer as usize];
            let mut due = Instant::now();
            while !stopped.load(Relaxed) {
                fill_channels(&mut *callback, samples.chunks_mut(buffer as usize));
                meters.callbacks.fetch_add(1, Relaxed);
                due += period;
                if due.elapsed() > SLACK {
                    meters.dropouts.fetch_add(1, Relaxed);
                    due = Instant::now();
                }
                thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        })?;
        Ok(NullStream {
            description: format!("no device, {rate} Hz, {buffer} frames"),
            stop,
            thread: Some(thread),
        })
    }
}

impl AudioDevice for NullDevice {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn start(
        self: Box<Self>,
        callback: Box<dyn Callback>,
        meters: Arc<Meters>,
    ) -> Result<Box<dyn AudioStream>> {
        Ok(Box::new(self.play(callback, meters)?))
    }
}

pub(in crate::devices) struct NullStream {
    description: String,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl AudioStream for NullStream {
    fn description(&self) -> &str {
        &self.description
    }

    fn latency(&self) -> Duration {
        Duration::ZERO
    }
}

impl Drop for NullStream {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}
