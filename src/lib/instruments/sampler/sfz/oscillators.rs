//! Oscillators are the samples that need no file: `*sine`, `*saw` and the others.
//!
//! Each wave is a set of loops, with 1, 2, 4, ... harmonics, of which a note takes the richest that fits.

use std::f64::consts::{PI, TAU};

use crate::dsp::random::Random;
use crate::instruments::sampler::sample::{Origin, Sample};

const LEVELS: usize = 10;
const LOOP_FRAMES: usize = 4096;
const NOISE_FRAMES: usize = 1 << 18;
/// Gaussian noise has this standard deviation, which puts it 9 dB under `*sine`, as measured in sfizz 1.2.
const GAUSSIAN_DEVIATION: f32 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Oscillator {
    Silence,
    Noise,
    GaussianNoise,
    Sine,
    Triangle,
    Saw,
    Square,
}

pub(super) fn cycle_frames(level: usize) -> usize {
    (8 << level).max(128)
}

fn harmonics(level: usize, amplitude: fn(usize) -> f64) -> Vec<f32> {
    let frames = cycle_frames(level);
    let sine: Vec<_> = (0..frames).map(|frame| (TAU * frame as f64 / frames as f64).sin()).collect();
    let sample =
        |frame: usize| (1..=1 << level).map(|n| amplitude(n) * sine[n * frame % frames]).sum::<f64>() as f32;
    (0..frames).map(sample).collect::<Vec<_>>().repeat(LOOP_FRAMES / frames)
}

impl Oscillator {
    pub fn named(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "*silence" => Some(Self::Silence),
            "*noise" => Some(Self::Noise),
            "*gnoise" => Some(Self::GaussianNoise),
            "*sine" => Some(Self::Sine),
            "*tri" | "*triangle" => Some(Self::Triangle),
            "*saw" => Some(Self::Saw),
            "*square" => Some(Self::Square),
            _ => None,
        }
    }

    pub fn is_noise(self) -> bool {
        matches!(self, Self::Noise | Self::GaussianNoise)
    }

    pub fn levels(self) -> usize {
        if self > Self::Sine { LEVELS } else { 1 }
    }

    /// Returns the richest loop that fits a note. `frequency` is a share of the sample rate.
    pub fn level_for(self, frequency: f32) -> usize {
        ((0.5 / frequency) as u32).max(1).ilog2().min(self.levels() as u32 - 1) as usize
    }

    pub fn sample(self, level: usize) -> Sample {
        let generate: fn(usize) -> Vec<f32> = match self {
            Self::Silence => |_| vec![0.0; LOOP_FRAMES],
            Self::Noise => |_| {
                let mut random = Random::new(0, 0);
                (0..NOISE_FRAMES).map(|_| random.bipolar()).collect()
            },
            Self::GaussianNoise => |_| {
                let mut random = Random::new(0, 0);
                // The sum of twelve draws from -1 to 1 is nearly Gaussian, with a deviation of 2.
                let mut draw = || (0..12).map(|_| random.bipolar()).sum::<f32>() / 2.0;
                (0..NOISE_FRAMES).map(|_| GAUSSIAN_DEVIATION * draw()).collect()
            },
            Self::Sine => |level| harmonics(level, |_| 1.0),
            Self::Triangle => {
                |level| harmonics(level, |n| [0.0, 8.0, 0.0, -8.0][n % 4] / (PI * n as f64).powi(2))
            }
            Self::Saw => |level| harmonics(level, |n| [-2.0, 2.0][n % 2] / (PI * n as f64)),
            Self::Square => |level| harmonics(level, |n| [0.0, 4.0][n % 2] / (PI * n as f64)),
        };
        Sample::new(format!("{self:?}"), Origin::Generated(generate, level))
    }
}
