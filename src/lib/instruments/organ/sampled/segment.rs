//! A segment is a stretch of a recording with its loops, and a cursor is a way through it.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::audio::recording::Recording;
use crate::dsp::mix::LANES;
use crate::dsp::random::Random;
use crate::dsp::resample::FrameSource;
use crate::dsp::simd::vectorized;
use crate::dsp::sine::sin_cos_pi;

/// A segment is an attack or a release.
pub(super) struct SampleSegment {
    pub recording: Arc<Recording>,
    pub frames: Range<u32>,
    /// Each loop lies within `frames`, its crossfade included.
    pub loops: Vec<Range<u32>>,
    /// Over so many frames the end of a loop fades into what comes before its start.
    pub loop_crossfade: u32,
    /// The segment is for this state of the wave tremulant, or for either if it is `None`.
    pub is_tremulant: Option<bool>,
}

impl SampleSegment {
    pub fn rate(&self) -> f64 {
        self.recording.info.rate.into()
    }

    /// Returns the frames that are read in playing this many `frames` from the start.
    pub fn reach(&self, frames: f64) -> Range<u32> {
        let straight = self.frames.start.saturating_add(frames as u32);
        let loop_ends = || self.loops.iter().map(|looped| looped.end);
        let is_short = loop_ends().all(|end| straight < end - self.loop_crossfade);
        self.frames.start..if is_short {
            straight.min(self.frames.end)
        } else {
            loop_ends().max().unwrap_or(0)
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor {
    frame: u32,
    /// The cursor will jump next at the end of this loop.
    heading: Option<usize>,
    random: Random,
}

impl Cursor {
    pub fn new(segment: &SampleSegment, frame: u32, random: Random) -> Self {
        let mut cursor = Self { frame, heading: None, random };
        cursor.draw_loop(segment);
        cursor
    }

    fn draw_loop(&mut self, segment: &SampleSegment) {
        let frame = self.frame;
        let mut ahead = (0..segment.loops.len()).filter(|&index| segment.loops[index].end > frame);
        self.heading = ahead.nth(self.random.below(ahead.clone().count()));
    }

    /// Returns how many frames of silence the cursor has given after the segment's end.
    pub fn overrun(&self, segment: &SampleSegment) -> u32 {
        self.frame.saturating_sub(segment.frames.end)
    }

    pub fn on<'a>(&'a mut self, segment: &'a SampleSegment) -> Playing<'a> {
        Playing { cursor: self, segment }
    }
}

pub(super) struct Playing<'a> {
    cursor: &'a mut Cursor,
    segment: &'a SampleSegment,
}

impl FrameSource for Playing<'_> {
    fn is_stereo(&self) -> bool {
        self.segment.recording.is_stereo()
    }

    fn upcoming(&self) -> (&[u8], usize) {
        let recording = &self.segment.recording;
        (recording.loaded_from(self.cursor.frame).unwrap_or_default().0, recording.frame_bytes())
    }

    fn pull(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Self { cursor, segment } = self;
        let mut done = 0;
        while done < left.len() {
            let heading = cursor.heading.map(|index| &segment.loops[index]);
            let end = heading.map_or(segment.frames.end, |looped| looped.end);
            if cursor.frame >= end {
                left[done..].fill(0.0);
                right[done..].fill(0.0);
                cursor.frame += (left.len() - done) as u32;
                return;
            }
            let fade_start = end - heading.map_or(0, |_| segment.loop_crossfade);
            let is_fading = cursor.frame >= fade_start;
            let most = if is_fading {
                FADE_CHUNK.min((end - cursor.frame) as usize)
            } else {
                (fade_start - cursor.frame) as usize
            };
            let count = most.min(left.len() - done);
            let left = &mut left[done..][..count];
            let right = &mut right[done..][..count];
            segment.recording.read(cursor.frame, left, right);
            if let Some(looped) = heading.filter(|_| is_fading) {
                crossfade(segment, looped, cursor.frame, [left, right]);
            }
            (cursor.frame, done) = (cursor.frame + count as u32, done + count);
            if let Some(looped) = heading.filter(|_| cursor.frame == end) {
                cursor.frame = looped.start;
                cursor.draw_loop(segment);
            }
        }
    }
}

const FADE_CHUNK: usize = 128;

/// Blends the `samples` from `frame` on with those a loop's length earlier, along a raised cosine.
fn crossfade(segment: &SampleSegment, looped: &Range<u32>, frame: u32, samples: [&mut [f32]; 2]) {
    let count = samples[0].len();
    let [mut left, mut right, mut shares] = [[0.0; FADE_CHUNK]; 3];
    segment.recording.read(frame - (looped.end - looped.start), &mut left[..count], &mut right[..count]);
    let first = frame + segment.loop_crossfade - looped.end;
    vectorized!(simd => raised_cosine(simd, first, segment.loop_crossfade, &mut shares));
    for (samples, earlier) in samples.into_iter().zip([&left, &right]) {
        for ((sample, earlier), share) in samples.iter_mut().zip(earlier).zip(&shares) {
            *sample += (earlier - *sample) * share;
        }
    }
}

/// Writes a curve that rises from 0 to 1 over `length` frames, beginning at its frame `first`.
#[inline(always)]
fn raised_cosine<S: Simd>(simd: S, first: u32, length: u32, shares: &mut [f32; FADE_CHUNK]) {
    let lanes = f32x16::from_slice(simd, &std::array::from_fn::<f32, LANES, _>(|lane| lane as f32 + 0.5));
    for start in (0..FADE_CHUNK).step_by(LANES) {
        let half_turns = (lanes + (first + start as u32) as f32) * (1.0 / length as f32) - 0.5;
        let (sine, _) = sin_cos_pi(half_turns);
        (sine * 0.5 + 0.5).store_slice(&mut shares[start..][..LANES]);
    }
}
