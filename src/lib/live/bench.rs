//! This benchmark measures how long the audio callback takes at its worst.

use std::time::Instant;

use super::callback::{self, NextGraph};
use super::graph::LiveGraph;
use crate::devices::Callback;

use crate::Result;
use crate::devices::Options;
use crate::dsp::TICK;
use crate::instruments::{InstrumentOptions, RenderProgress, Setup};
use crate::load::load_instruments;
use crate::midi::Message;

const SETUP: Setup = Setup { rate: 48_000, seed: 0, ambisonic: false };
const CALLBACKS: usize = 22_500;
/// The chord is struck again after this many callbacks, so that attacks and releases are timed too.
const CALLBACKS_A_STRIKE: usize = 750;
const CALLBACKS_HELD: usize = 730;
const CHORD: [(u8, u8); 10] =
    [(0, 48), (0, 55), (0, 60), (0, 64), (0, 67), (0, 72), (0, 76), (0, 79), (3, 36), (3, 43)];

/// These are the callback's times for the built-in organ's tutti with ten keys down. Each is a share of a 64-frame
/// period at 48 kHz.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct CallbackTimes {
    /// It took this long to load the organ and make every pipe ready.
    pub load_seconds: f64,
    /// Half of the callbacks took no longer than this.
    pub median: f64,
    /// All but one callback in a thousand took no longer than this.
    pub percentile_999: f64,
    /// This is the longest time of all, which includes whatever the system did meanwhile.
    pub worst: f64,
}

/// Times 30 seconds' worth of callbacks, run back to back.
pub fn bench() -> Result<CallbackTimes> {
    let started = Instant::now();
    let organ = InstrumentOptions { preset: Some("tutti".into()), ..InstrumentOptions::default() };
    let graph = LiveGraph::new(&load_instruments(&[organ], SETUP)?, None, true, None, RenderProgress::NONE)?;
    let load_seconds = started.elapsed().as_secs_f64();
    let (mut callback, mut link) = callback::new(&Options::default(), SETUP.rate, None);
    let _ = link.graphs.push(NextGraph { graph, at_once: true });
    let [mut left, mut right] = [[0.0; TICK]; 2];
    let mut time = |period: usize| {
        for (channel, key) in CHORD {
            match period % CALLBACKS_A_STRIKE {
                0 => callback.midi(0, 0, Message::NoteOn { channel, key, velocity: 80 }),
                CALLBACKS_HELD => callback.midi(0, 0, Message::NoteOff { channel, key, velocity: 0 }),
                _ => {}
            }
        }
        let started = Instant::now();
        callback.fill(std::hint::black_box(&mut [&mut left[..], &mut right[..]]));
        started.elapsed().as_secs_f64() * f64::from(SETUP.rate) / TICK as f64
    };
    let mut shares: Vec<f64> = (0..CALLBACKS).map(&mut time).collect();
    shares.sort_by(f64::total_cmp);
    let at = |share: f64| shares[((CALLBACKS - 1) as f64 * share) as usize];
    Ok(CallbackTimes { load_seconds, median: at(0.5), percentile_999: at(0.999), worst: at(1.0) })
}
