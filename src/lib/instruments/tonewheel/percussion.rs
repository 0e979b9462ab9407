//! Percussion is one bus, tilted towards the treble, under one envelope that all upper keys share.

use super::DESIGN_RATE;
use crate::dsp::{TICK, Tick};
use crate::formats::setbfree::{Property, Values};

/// Normal percussion leaves this share of the whole organ's level, as in setBfree.
const NORMAL_SCALE: f32 = 0.60512;
const INAUDIBLE: f32 = 1e-6;

pub(super) struct Percussion {
    frames_a_design_frame: f64,
    starting_gain: f32,
    /// This share is kept from frame to frame. `decay` holds its powers over a tick.
    kept: f64,
    decay: [f32; TICK + 1],
    envelope: f32,
    is_held: bool,
    last_input: f32,
}

impl Percussion {
    pub fn new(rate: u32) -> Self {
        Self {
            frames_a_design_frame: f64::from(rate) / DESIGN_RATE,
            starting_gain: 0.0,
            kept: 0.0,
            decay: [0.0; TICK + 1],
            envelope: 0.0,
            is_held: false,
            last_input: 0.0,
        }
    }

    pub fn organ_scale(values: &Values) -> f32 {
        if values.is_on(Property::Percussion) && !values.is_on(Property::PercussionSoft) {
            NORMAL_SCALE
        } else {
            1.0
        }
    }

    pub fn adjust(&mut self, values: &Values) {
        let gain = values.run::<2>(Property::PercussionNormalGain)[values[Property::PercussionSoft] as usize];
        // The difference of neighbouring frames shrinks as the rate grows.
        self.starting_gain = (gain * values[Property::PercussionGain] * self.frames_a_design_frame) as f32;
        let (seconds, usual) = match values.is_on(Property::PercussionFast) {
            true => (values[Property::PercussionFastSeconds], 0.9995),
            false => (values[Property::PercussionSlowSeconds], 0.9999),
        };
        let kept =
            if seconds > 0.0 { (0.001 / gain).min(0.5).powf(1.0 / (seconds * DESIGN_RATE)) } else { usual };
        if std::mem::replace(&mut self.kept, kept) != kept {
            self.decay =
                std::array::from_fn(|frame| kept.powf(frame as f64 / self.frames_a_design_frame) as f32);
        }
    }

    /// Follows the upper keys. Only a key that finds all others up starts the percussion anew.
    pub fn press(&mut self, is_held: bool) {
        if !std::mem::replace(&mut self.is_held, is_held) && is_held {
            self.envelope = self.starting_gain;
        }
    }

    #[inline(always)]
    pub fn is_audible(&self) -> bool {
        self.envelope > INAUDIBLE
    }

    pub fn add(&mut self, input: Option<&Tick>, sum: &mut Tick) {
        if let Some(input) = input {
            sum[0] += (self.last_input - input[0]) * self.envelope;
            for frame in 1..TICK {
                sum[frame] += (input[frame - 1] - input[frame]) * self.decay[frame] * self.envelope;
            }
        }
        self.last_input = input.map_or(0.0, |input| input[TICK - 1]);
        self.envelope = if self.is_audible() { self.envelope * self.decay[TICK] } else { 0.0 };
    }
}
