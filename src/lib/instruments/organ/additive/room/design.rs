//! This module holds the measurements of the two rooms, Aeolus's and the church.

use super::super::settings::Sound;
use super::super::wiring::BUSES;
use crate::dsp::TICK;
use crate::dsp::reverb::fdn as reverb;
use crate::dsp::reverb::fdn::{Decay, LINES};

/// Early reflections travel in this many lines, from one side to the other.
pub(super) const EARLY_LINES: usize = 4;

/// A design holds the measurements of one room. Lengths are in frames.
pub(super) struct Design {
    /// This holds each early line's delay from each bus.
    pub taps: [[usize; BUSES]; EARLY_LINES],
    pub early_all_passes: [usize; EARLY_LINES],
    /// `early_damping` and `send_damping` are coefficients of one-pole filters.
    pub early_damping: f64,
    pub send_damping: f64,
    /// Below this frequency, the room gets little of the pipes' sound.
    pub low_cut_hz: Option<f64>,
    pub pre_delay: usize,
    /// These are the lengths of the all-passes that thicken the reverb's first moments.
    pub diffusers: Vec<usize>,
    pub reverb: reverb::FdnDesign,
    /// This is the reverb's weight from side to side. The less alike the speakers, the less often both cancel a note.
    pub reverb_width: f64,
    /// This is 1 if bus 0 is on the left, -1 if on the right.
    pub handedness: f64,
}

impl Design {
    pub fn new(sound: &Sound, rate: u32) -> Self {
        if sound.is_church { Self::church(sound, rate.into()) } else { Self::aeolus(sound, rate.into()) }
    }

    /// Returns Aeolus's room. Aeolus filters each line twice and we once, so the treble's figures are fitted to its
    /// measured decay.
    fn aeolus(sound: &Sound, rate: f64) -> Self {
        const TAPS: [[f32; BUSES]; EARLY_LINES] = [
            [0.44, 0.37, 0.92, 0.96],
            [0.25, 0.20, 0.50, 0.69],
            [0.615, 0.56, 0.23, 0.28],
            [0.94, 0.90, 0.40, 0.46],
        ];
        const DEFAULT_SIZE: f64 = 0.075;
        let reach = (sound.room_seconds as f32 * rate as f32).min(4032.0);
        let scale = if rate < 64_000.0 { 1 } else { 2 };
        let seconds = sound.reverb_seconds;
        // Aeolus leaves the pre-delay at 50 ms until the size is changed.
        let pre_delay = if sound.room_seconds == DEFAULT_SIZE { 0.05 } else { sound.room_seconds };
        Self {
            taps: TAPS.map(|line| line.map(|share| (reach * share) as usize % 64 * TICK)),
            early_all_passes: [0.017, 0.029, 0.023, 0.013].map(|seconds| (seconds * rate) as usize),
            early_damping: 0.5,
            send_damping: 0.5,
            low_cut_hz: None,
            pre_delay: (pre_delay * rate) as usize,
            diffusers: Vec::new(),
            reverb: reverb::FdnDesign {
                all_passes: [839, 1181, 1229, 2477, 2731, 1361, 3203, 1949].map(|length| length * scale),
                coefficients: [-0.6, 0.6, 0.6, -0.6, 0.6, -0.6, -0.6, 0.6],
                delays: [5893, 6158, 6780, 6254, 6790, 9020, 8118, 10_398].map(|length| length * scale),
                input_gains: [1.0; LINES],
                decay: Decay {
                    seconds,
                    bass_seconds: 1.5 * seconds,
                    bass_hz: 250.0,
                    treble_seconds: 0.285 * seconds,
                    treble_hz: 6000.0,
                },
            },
            reverb_width: 1.0,
            handedness: -1.0,
        }
    }

    /// Returns a stone church. Stone keeps the treble longer, and its mouldings scatter the sound at once. The low
    /// cut keeps the pedal even: a room adds to one low note and cancels the next.
    fn church(sound: &Sound, rate: f64) -> Self {
        const TAPS: [[f64; BUSES]; EARLY_LINES] = [
            [0.171, 0.433, 0.719, 0.957],
            [0.523, 0.277, 0.887, 0.631],
            [0.797, 1.0, 0.331, 0.571],
            [0.919, 0.673, 0.479, 0.211],
        ];
        let frames = |milliseconds: f64| (milliseconds * rate / 1000.0) as usize | 1;
        let one_pole = |hz: f64| 1.0 - (-std::f64::consts::TAU * hz / rate).exp();
        let size_ms = 1000.0 * sound.room_seconds;
        let seconds = sound.reverb_seconds;
        Self {
            taps: TAPS.map(|line| line.map(|share| frames(share * size_ms))),
            early_all_passes: [7.9, 11.3, 9.7, 6.1].map(frames),
            early_damping: one_pole(6500.0),
            send_damping: one_pole(8000.0),
            low_cut_hz: Some(200.0),
            pre_delay: frames(0.25 * size_ms),
            diffusers: [3.1, 5.3, 8.9, 14.3].map(frames).into(),
            reverb: reverb::FdnDesign {
                all_passes: [19.3, 23.9, 29.3, 35.9, 41.3, 47.9, 53.3, 61.7].map(frames),
                coefficients: [0.62, -0.62, 0.62, -0.62, -0.62, 0.62, -0.62, 0.62],
                delays: [131.9, 53.9, 167.3, 71.3, 109.7, 191.9, 89.3, 149.3].map(frames),
                // These signs are no row of the Hadamard matrix, so every output gets its share of the first sound.
                input_gains: [1.0, 1.0, 1.0, -1.0, 1.0, 1.0, -1.0, -1.0],
                decay: Decay {
                    seconds,
                    bass_seconds: 1.15 * seconds,
                    bass_hz: 250.0,
                    treble_seconds: 0.6 * seconds,
                    treble_hz: 4000.0,
                },
            },
            reverb_width: 1.3,
            handedness: 1.0,
        }
    }
}
