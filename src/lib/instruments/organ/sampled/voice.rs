//! A voice takes one segment to the output. It resamples and fades it, and applies its windchest.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::pipe::Pipe;
use super::segment::{Cursor, SampleSegment};
use super::wind::{Chest, Supply};
use crate::dsp::block::Block;
use crate::dsp::mix::TickSum;
use crate::dsp::random::Random;
use crate::dsp::resample::{ResampleStep, Resampler, Window};
use crate::dsp::{TICK, Tick};

/// At most this many ticks are played at a time, so that a voice's samples stay in the fastest cache.
pub(super) const RUN_TICKS: usize = 8;

/// A part is an index into the pipe's attacks or releases.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Attack(usize),
    Release(usize),
}

impl Part {
    pub fn of(self, pipe: &Pipe) -> &SampleSegment {
        match self {
            Self::Attack(index) => &pipe.attacks[index].segment,
            Self::Release(index) => &pipe.releases[index].segment,
        }
    }
}

/// This is working memory that the voices of a group share.
pub(super) struct Scratch {
    window: Window,
    samples: Block,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { window: Window::default(), samples: Block::new(2, RUN_TICKS * TICK) }
    }
}

/// A voice plays one attack or release. Its times are in ticks.
pub(super) struct Voice {
    pub pipe: usize,
    pub part: Part,
    pub born: u64,
    /// If set, this is the attack that the key holds.
    pub is_held: bool,
    pub gain: f32,
    /// This is the length of the fade-in.
    pub rise: f32,
    /// A release keeps the windchest as it was when the key rose.
    pub frozen: Option<Supply>,
    pub cursor: Cursor,
    /// This holds the time at which the fade-out ends, and its length.
    fall: Option<(u64, f32)>,
    speed: f64,
    resampler: Resampler,
    /// These were the direct and the muffled gain at the end of the last tick.
    last_gains: Option<[f32; 2]>,
}

impl Voice {
    /// Starts a voice. `detuning` is a factor on the pipe's pitch.
    pub fn new(
        index: usize,
        pipe: &Pipe,
        part: Part,
        frame: u32,
        now: u64,
        detuning: f64,
        random: Random,
    ) -> Self {
        let segment = part.of(pipe);
        let mut cursor = Cursor::new(segment, frame, random);
        Self {
            pipe: index,
            part,
            born: now,
            is_held: false,
            gain: 0.0,
            rise: 0.0,
            frozen: None,
            resampler: Resampler::new(&mut cursor.on(segment)),
            cursor,
            fall: None,
            speed: pipe.voicing.speed * segment.rate() * detuning,
            last_gains: None,
        }
    }

    /// Lets go of the voice, which fades out over this many `ticks`.
    pub fn fade_out(&mut self, now: u64, ticks: f32) {
        let ticks = ticks.round().max(1.0);
        self.is_held = false;
        self.fall.get_or_insert((now + ticks as u64, ticks));
    }

    pub fn is_over(&self, pipe: &Pipe, now: u64) -> bool {
        self.fall.is_some_and(|(end, _)| end <= now)
            || self.cursor.overrun(self.part.of(pipe)) as usize > 2 * Resampler::LEAD
    }

    #[inline(always)]
    fn gains(&self, time: u64, supply: &Supply) -> [f32; 2] {
        let supply = self.frozen.as_ref().unwrap_or(supply);
        let age = (time - self.born) as i64 as f32;
        let mut gain = self.gain * supply.swell * supply.tremolo;
        if age < self.rise {
            gain *= age / self.rise;
        }
        if let Some((end, ticks)) = self.fall {
            gain *= (end - time) as i64 as f32 / ticks;
        }
        [gain - gain * supply.muffling, gain * supply.muffling]
    }

    /// Adds the `ticks` of the block to `output`. The first of them is at the time `now`.
    ///
    /// The channels are left and right, and then the same two for what a swell box muffles.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        (pipe, chest): (&Pipe, &Chest),
        now: u64,
        ticks: Range<usize>,
        scratch: &mut Scratch,
        output: &mut Block,
    ) {
        let count = self.fall.map_or(ticks.len(), |(end, _)| ticks.len().min((end - now) as usize));
        let segment = self.part.of(pipe);
        let supply = &chest.supply[ticks.start..=ticks.start + count];
        let [left, right] = &mut scratch.samples[..] else { return };
        let is_bent = chest.can_bend && self.frozen.is_none();
        let stride = if is_bent { 1 } else { count.max(1) };
        for tick in (0..count).step_by(stride) {
            let step = ResampleStep::new(if is_bent {
                self.speed * f64::from(supply[tick].bend)
            } else {
                self.speed
            });
            let frames = tick * TICK..(tick + stride) * TICK;
            let left = &mut left[frames.clone()];
            let right = &mut right[frames];
            self.resampler.process(
                simd,
                &mut self.cursor.on(segment),
                step,
                &mut scratch.window,
                left,
                right,
            );
        }
        let samples =
            [left.ticks(), if segment.recording.is_stereo() { right.ticks() } else { left.ticks() }];
        let mut from = self.last_gains.unwrap_or_else(|| self.gains(now, &supply[0]));
        for tick in 0..count {
            let to = self.gains(now + tick as u64 + 1, &supply[tick + 1]);
            for bus in 0..2 {
                if from[bus] != 0.0 || to[bus] != 0.0 {
                    for side in 0..2 {
                        let sum = &mut output[2 * bus + side].ticks_mut()[ticks.start + tick];
                        add(simd, &samples[side][tick], from[bus], to[bus], sum);
                    }
                }
            }
            from = to;
        }
        self.last_gains = Some(from);
    }
}

#[inline(always)]
fn add<S: Simd>(simd: S, samples: &Tick, from: f32, to: f32, output: &mut Tick) {
    let mut sum = TickSum::of(simd, output);
    if from == to {
        sum.add(samples, from);
    } else {
        sum.add_ramped(samples, from, (to - from) / TICK as f32);
    }
    sum.store(output);
}
