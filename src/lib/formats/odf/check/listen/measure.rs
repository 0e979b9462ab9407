//! This file decodes one sample and keeps what the listener needs of it: levels, partials, clipping and clicks.

use std::cell::RefCell;
use std::f32::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;

use super::clicks::{self, Click};
use crate::audio::read::{self, SampleInfo};
use crate::formats::odf::storage::Location;

/// A spectrum takes at most this many frames, which at 44.1 kHz tells the partials of a 32' pipe apart.
const SPECTRUM_FRAMES: usize = 1 << 15;
/// A release's level is taken from this much of its start, before the room has swallowed it.
const RELEASE_LEVEL_SECONDS: f64 = 0.06;
/// A release's pitch is taken from this much of its start. Later, the room's own resonances take over.
const RELEASE_SPECTRUM_SECONDS: f64 = 0.15;
/// A sample without a loop is measured over its loudest stretch of this length.
const UNLOOPED_SECONDS: f64 = 0.4;
const MAX_PARTIALS: usize = 16;
/// A partial that is this much weaker in power than the strongest does not count.
const WEAKEST_PARTIAL: f32 = 1e-4;
/// A tone is pitched if its partials hold this share of its power.
const PITCHED_SHARE: f32 = 0.6;
/// A partial has this many times the power of the noise around it.
const PROMINENCE: f32 = 30.0;
const LOWEST_HZ: f64 = 14.0;

/// This names a part of a file that is to be measured.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Part {
    /// Each loop has its first and its last frame.
    Held {
        loops: Vec<(u32, u32)>,
    },
    Release {
        start: u32,
    },
}

pub(super) struct Measured {
    /// This many values lie in flat tops.
    pub clipped: usize,
    pub tones: Vec<(Part, Tone)>,
}

pub(super) struct Tone {
    /// This is the RMS level relative to full scale.
    pub level_db: f64,
    /// The strongest is first.
    pub partials: Vec<Partial>,
    pub is_pitched: bool,
    /// The measurement cannot tell frequencies apart that are closer than this.
    pub resolution_hz: f64,
    /// This is the worst click of the loops.
    pub click: Option<Click>,
}

#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub hz: f64,
    /// This is the partial's share of the power of all partials.
    pub share: f64,
}

/// These are a file's interleaved samples.
pub(super) struct Audio {
    pub samples: Vec<f32>,
    pub channels: usize,
    rate: f64,
}

/// Measures the `parts` of a file. An error holds only the cause.
pub(super) fn measure(location: &Location, info: &SampleInfo, parts: Vec<Part>) -> Result<Measured, String> {
    let bytes = location.map().map_err(|error| error.cause_first())?;
    let samples = read::decode(&bytes, info).map_err(|fault| fault.cause)?.into_floats();
    let audio = Audio { samples, channels: info.channels, rate: info.rate.into() };
    let tones = parts.into_iter().map(|part| (part.clone(), audio.tone(&part))).collect();
    Ok(Measured { clipped: (0..audio.channels).map(|channel| audio.clipped(channel)).sum(), tones })
}

impl Audio {
    pub fn frames(&self) -> usize {
        self.samples.len() / self.channels
    }

    pub fn channel(
        &self,
        channel: usize,
        frames: Range<usize>,
    ) -> impl ExactSizeIterator<Item = f32> + Clone {
        self.interleaved(frames).chunks_exact(self.channels).map(move |frame| frame[channel])
    }

    fn interleaved(&self, frames: Range<usize>) -> &[f32] {
        let index = |frame: usize| frame.min(self.frames()) * self.channels;
        &self.samples[index(frames.start)..index(frames.end)]
    }

    /// Returns the mean power of some frames, without any offset that they have.
    pub fn power(&self, frames: Range<usize>) -> f64 {
        let of_channel = |channel| {
            let values = self.channel(channel, frames.clone()).map(f64::from);
            let count = values.len().max(1) as f64;
            let (sum, squares) = values.fold((0.0, 0.0), |(sum, squares), it| (sum + it, squares + it * it));
            (squares / count - (sum / count).powi(2)).max(0.0)
        };
        (0..self.channels).map(of_channel).sum::<f64>() / self.channels as f64
    }

    fn tone(&self, part: &Part) -> Tone {
        let from = |start: usize, seconds: f64| start..start + (seconds * self.rate) as usize + 1;
        let (level, spectrum, click) = match part {
            Part::Release { start } => {
                let start = *start as usize;
                (from(start, RELEASE_LEVEL_SECONDS), from(start, RELEASE_SPECTRUM_SECONDS), None)
            }
            Part::Held { loops } => {
                let longest = loops.iter().max_by_key(|(start, end)| end - start);
                let steady =
                    longest.map(|&(start, end)| start as usize..end as usize + 1).unwrap_or_else(|| {
                        let starts = (0..self.frames()).step_by(from(0, UNLOOPED_SECONDS / 2.0).end);
                        let stretches = starts
                            .map(|start| from(start, UNLOOPED_SECONDS))
                            .map(|it| (self.power(it.clone()), it));
                        stretches.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0..0, |(_, frames)| frames)
                    });
                (steady.clone(), steady, clicks::worst(self, loops))
            }
        };
        let spectrum = spectrum.start..spectrum.end.min(spectrum.start + SPECTRUM_FRAMES).min(self.frames());
        let resolution_hz = self.rate / spectrum.len().max(1) as f64;
        let (partials, pitched_share) = self.partials(spectrum);
        let level_db = 10.0 * self.power(level).max(1e-15).log10();
        Tone { level_db, partials, is_pitched: pitched_share > PITCHED_SHARE, resolution_hz, click }
    }

    /// Returns the power in each bin of a Hann-windowed spectrum, summed over the channels.
    fn spectrum(&self, frames: Range<usize>) -> Vec<f32> {
        thread_local!(static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::default());
        let transform = PLANNER.with_borrow_mut(|it| it.plan_fft_forward(frames.len().next_power_of_two()));
        let window: Vec<f32> =
            (0..frames.len()).map(|it| (PI * it as f32 / frames.len() as f32).sin().powi(2)).collect();
        let (mut input, mut output) = (transform.make_input_vec(), transform.make_output_vec());
        let mut powers = vec![0.0; output.len()];
        for channel in 0..self.channels {
            let values = self.channel(channel, frames.clone());
            let mean = values.clone().sum::<f32>() / frames.len() as f32;
            input.fill(0.0);
            input
                .iter_mut()
                .zip(values.zip(&window))
                .for_each(|(slot, (value, weight))| *slot = (value - mean) * weight);
            if transform.process(&mut input, &mut output).is_ok() {
                powers.iter_mut().zip(&output).for_each(|(power, bin)| *power += bin.norm_sqr());
            }
        }
        powers
    }

    /// Returns the strongest partials, and the share of all power that they hold.
    fn partials(&self, frames: Range<usize>) -> (Vec<Partial>, f32) {
        const FEWEST_FRAMES: usize = 64;
        /// A partial's power lies within this many bins of its peak.
        const LOBE: usize = 3;
        /// The noise around a partial is the lower quartile of this many bins on each side.
        const SURROUNDINGS: usize = 40;
        if frames.len() < FEWEST_FRAMES {
            return (Vec::new(), 0.0);
        }
        let powers = self.spectrum(frames);
        let bin_hz = self.rate / (2 * (powers.len() - 1)) as f64;
        let floor = WEAKEST_PARTIAL * powers.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        let around =
            |bin: usize, reach: usize| &powers[bin.saturating_sub(reach)..powers.len().min(bin + reach + 1)];
        let is_peak =
            |&bin: &usize| powers[bin] > floor && around(bin, 2 * LOBE).iter().all(|&it| it <= powers[bin]);
        let mut peaks: Vec<usize> =
            ((LOWEST_HZ / bin_hz) as usize + 1..powers.len() - 1).filter(is_peak).collect();
        peaks.sort_by(|&a, &b| powers[b].total_cmp(&powers[a]));
        peaks.truncate(MAX_PARTIALS);
        peaks.retain(|&bin| {
            let mut near = around(bin, SURROUNDINGS).to_vec();
            let quartile = near.len() / 4;
            powers[bin] > PROMINENCE * *near.select_nth_unstable_by(quartile, f32::total_cmp).1
        });
        let power_of = |bin: usize| around(bin, LOBE).iter().sum::<f32>();
        let in_partials: f32 = peaks.iter().map(|&bin| power_of(bin)).sum();
        let partial = |bin: usize| {
            // The logarithm of the peak is nearly a parabola.
            let [below, top, above] = [bin - 1, bin, bin + 1].map(|it| f64::from(powers[it]).max(1e-30).ln());
            let offset = 0.5 * (above - below) / (2.0 * top - below - above).max(1e-9);
            Partial { hz: (bin as f64 + offset) * bin_hz, share: f64::from(power_of(bin) / in_partials) }
        };
        (
            peaks.into_iter().map(partial).collect(),
            in_partials / powers.iter().sum::<f32>().max(f32::MIN_POSITIVE),
        )
    }

    /// Counts the values that are cut off at the channel's highest or lowest level, which need not be full scale.
    ///
    /// The crest of a low, quiet wave is flat too once it is rounded, but the wave comes up to it in the smallest steps.
    fn clipped(&self, channel: usize) -> usize {
        const STEEP: f32 = 8.0 / 32_768.0;
        const FEWEST_TOPS: usize = 8;
        let values = self.channel(channel, 0..self.frames());
        let (lowest, highest) = values.clone().fold((0.0_f32, 0.0_f32), |(low, high), it| {
            (if it < low { it } else { low }, if it > high { it } else { high })
        });
        let (mut count, mut tops, mut run, mut before, mut step) = (0, 0, 0, 0.0, 0.0);
        for value in values {
            if value == before && (value == lowest || value == highest) {
                run += 1;
            } else {
                if run > 0 {
                    // Two equal values may lie on both sides of a round crest, but three cannot.
                    let is_cut = run > 1 && step > STEEP;
                    (count, tops) = (count + (run + 1) * usize::from(is_cut), tops + usize::from(is_cut));
                }
                (run, step) = (0, (value - before).abs());
            }
            before = value;
        }
        if tops >= FEWEST_TOPS { count } else { 0 }
    }
}
