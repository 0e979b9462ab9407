//! The option `--room` puts any instrument in a recorded room, by convolution with its impulse response.

use std::path::Path;

use crate::audio::read;
use crate::dsp::RATES;
use crate::dsp::block::Block;
use crate::dsp::convolver::{Convolver, Response};
use crate::dsp::mix::add_scaled;
use crate::dsp::resample::convert_rate;
use crate::dsp::simd::vectorized;
use crate::files::{self, MIB};
use crate::instruments::{Effect, InstrumentOptions, Setup};
use crate::midi::EventSpan;
use crate::{Error, Result};

const LARGEST_FILE: u64 = 512 * MIB;
const LONGEST_SECONDS: u32 = 60;

/// A response whose taps have less energy than this is silent. It lies far below one step of 24 bits.
const SILENT_ENERGY: f64 = 1e-20;
const LEFT: usize = 0;
const RIGHT: usize = 1;

/// A sound path leads from a side of the input to a side of the output, through a channel of the response.
struct SoundPath<T> {
    from: usize,
    to: usize,
    through: T,
}

impl<T> SoundPath<T> {
    fn map<U>(&self, convert: impl FnOnce(&T) -> U) -> SoundPath<U> {
        SoundPath { from: self.from, to: self.to, through: convert(&self.through) }
    }
}

/// A room is an impulse response that has been read and transformed once, and is shared by a whole batch.
pub(super) struct Room {
    paths: Vec<SoundPath<Response>>,
    dry_gain: f32,
}

impl Room {
    pub fn load(options: &InstrumentOptions, setup: Setup) -> Result<Option<Self>> {
        let mix = options.room_mix.unwrap_or(1.0);
        match &options.room {
            None if options.room_mix.is_some() => Err(Error::usage("--room-mix needs a --room")),
            None => Ok(None),
            Some(_) if setup.ambisonic => {
                Err(Error::usage("--room is stereo, and cannot be used with --ambisonic"))
            }
            Some(_) if !(0.0..=1.0).contains(&mix) => {
                Err(Error::usage(format!("--room-mix {mix}: it must be from 0 to 1")))
            }
            Some(path) => Self::read(path, mix as f32, setup.rate).map(Some),
        }
    }

    fn read(path: &Path, mix: f32, rate: u32) -> Result<Self> {
        let bytes = files::read(path, LARGEST_FILE)?;
        let info = read::probe(&bytes).map_err(|error| error.in_file(path))?;
        if !RATES.contains(&info.rate) {
            return Err(Error::unsupported(path, format!("has a sample rate of {} Hz", info.rate)));
        }
        if info.frames > LONGEST_SECONDS * info.rate {
            return Err(Error::over_limit(
                path,
                format!("an impulse response may last {LONGEST_SECONDS} s at most"),
            ));
        }
        let via = |through: usize, from, to| SoundPath { from, to, through };
        let paths = match info.channels {
            1 => vec![via(0, LEFT, LEFT), via(0, RIGHT, RIGHT)],
            2 => vec![via(0, LEFT, LEFT), via(1, RIGHT, RIGHT)],
            4 => vec![via(0, LEFT, LEFT), via(1, LEFT, RIGHT), via(2, RIGHT, LEFT), via(3, RIGHT, RIGHT)],
            other => {
                return Err(Error::unsupported(path, format!("has {other} channels; a room has 1, 2 or 4")));
            }
        };
        /// A response of four channels and 59 s at 192 kHz was measured to take 20 bytes for each of its samples.
        const BYTES_PER_SAMPLE: usize = 24;
        let frames = u64::from(info.frames) * u64::from(rate.max(info.rate)) / u64::from(info.rate);
        let claim = crate::memory::claim(frames as usize * paths.len(), BYTES_PER_SAMPLE);
        let _claim = claim.map_err(|error| error.in_file(path))?;
        let samples = read::decode(&bytes, &info).map_err(|error| error.in_file(path))?.into_floats();
        let channel =
            |index: usize| samples[index..].iter().step_by(info.channels).copied().collect::<Vec<_>>();
        let channels: Vec<_> =
            (0..info.channels).map(|index| convert_rate(&channel(index), info.rate, rate)).collect();
        let energy: f64 =
            paths.iter().flat_map(|path| &channels[path.through]).map(|&tap| f64::from(tap).powi(2)).sum();
        if energy < SILENT_ENERGY {
            return Err(Error::unsupported(path, "this impulse response is silent"));
        }
        // Responses are recorded at any level. With unit energy a side, broadband sound keeps its loudness. One
        // of a lower rate fills only a part of the band, and must not be made louder for that.
        let band = (f64::from(info.rate) / f64::from(rate)).min(1.0);
        let gain = mix * (2.0 * band / energy).sqrt() as f32;
        let scaled = |taps: &Vec<f32>| Response::new(&taps.iter().map(|tap| tap * gain).collect::<Vec<_>>());
        let responses: Vec<_> = channels.iter().map(scaled).collect();
        let paths = paths.iter().map(|path| path.map(|&channel| responses[channel].clone())).collect();
        Ok(Self { paths, dry_gain: 1.0 - mix })
    }

    pub fn effect(&self) -> Box<dyn Effect> {
        let paths = self.paths.iter().map(|path| path.map(Convolver::new)).collect();
        Box::new(Reverberation { paths, dry_gain: self.dry_gain })
    }
}

struct Reverberation {
    paths: Vec<SoundPath<Convolver>>,
    dry_gain: f32,
}

impl Effect for Reverberation {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, _events: EventSpan<'_>, input: &Block, output: &mut Block) {
        for (input, output) in input.iter().zip(output.iter_mut()) {
            output.fill(0.0);
            vectorized!(simd => add_scaled(simd, input, self.dry_gain, output));
        }
        for path in &mut self.paths {
            path.through.add(&input[path.from], &mut output[path.to]);
        }
    }
}
