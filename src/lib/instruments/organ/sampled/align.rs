//! This module finds where one segment best continues the waveform of another, so that they do not cancel in a
//! crossfade.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::segment::{Cursor, SampleSegment};
use crate::dsp::mix::LANES;
use crate::dsp::random::Random;
use crate::dsp::resample::{FrameSource, Resampler};
use crate::dsp::simd::vectorized;

const SEARCH_SECONDS: f64 = 0.05;
const MAX_OFFSETS: usize = 9600;
/// The waveforms are compared over at most this time, which is nearly a period of a 16' C.
const LONGEST_SPAN_SECONDS: f64 = 0.025;
const LONGEST_SPAN: usize = 2048;
/// At most this many frames of the sounding segment are read beyond what has been played.
pub(super) const LOOK_AHEAD: usize = LONGEST_SPAN + 2 * Resampler::LEAD;
/// The waveforms are compared at so many frames of the span, spread so that no period falls in step with them.
const POINTS: usize = 32;
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
/// The search stops at this correlation. `TOLERANCE` says how much worse than the best an earlier match may be.
const GOOD_MATCH: f32 = 0.97;
const TOLERANCE: f32 = 0.02;
/// A mean square below this counts as silence. It is that of four steps of 16 bits.
const SILENCE: f32 = 1.5e-8;

/// The aligner keeps the working memory of the search, so that the search never allocates.
pub(super) struct Aligner {
    sounding: [Vec<f32>; 2],
    entering: [Vec<f32>; 2],
    scores: Vec<f32>,
}

impl Default for Aligner {
    fn default() -> Self {
        let planes = |frames| [vec![0.0; frames], vec![0.0; frames]];
        Self {
            sounding: planes(LONGEST_SPAN),
            entering: planes(MAX_OFFSETS + LOOK_AHEAD),
            scores: vec![0.0; MAX_OFFSETS],
        }
    }
}

/// A point pairs a frame of the entering segment with the sounding segment's samples at the same moment.
type Point = (usize, [f32; 2]);

fn peek(segment: &SampleSegment, mut cursor: Cursor, frames: usize, [left, right]: &mut [Vec<f32>; 2]) {
    cursor.on(segment).pull(&mut left[..frames], &mut right[..frames]);
    if !segment.recording.is_stereo() {
        right[..frames].copy_from_slice(&left[..frames]);
    }
}

impl Aligner {
    /// Returns the frame of `next` at which to cross over from `segment`, which has been played up to `cursor`. The
    /// frame lies within 50 ms after `first`.
    pub fn entry(
        &mut self,
        segment: &SampleSegment,
        cursor: Cursor,
        next: &SampleSegment,
        first: u32,
        crossfade_ms: f32,
    ) -> u32 {
        let end = next.loops.first().map_or(next.frames.end, |looped| looped.end);
        let offsets = ((SEARCH_SECONDS * next.rate()) as usize).min(MAX_OFFSETS);
        let seconds = (f64::from(crossfade_ms) / 1000.0).min(LONGEST_SPAN_SECONDS);
        let seconds = seconds.min((LONGEST_SPAN - 1) as f64 / segment.rate().max(next.rate()));
        let available = end.saturating_sub(first) as usize;
        if next.loops.is_empty() && available < offsets {
            return first;
        }
        let offsets = offsets.min(available) / LANES * LANES;
        peek(segment, cursor, (seconds * segment.rate()) as usize + 1, &mut self.sounding);
        // The cursor is ahead of what is heard, and so will the new one be.
        let points: [Point; POINTS] = std::array::from_fn(|index| {
            let frame = ((index as f64 * GOLDEN_RATIO).fract() * seconds * segment.rate()) as usize;
            let there = ((Resampler::LEAD + frame) as f64 * next.rate() / segment.rate()).round() as usize;
            (there.min(LOOK_AHEAD), [self.sounding[0][frame], self.sounding[1][frame]])
        });
        let energy: f32 = points.iter().map(|(_, [left, right])| left * left + right * right).sum();
        if offsets == 0 || energy < SILENCE * (2 * POINTS) as f32 {
            return first;
        }
        let reach = offsets + points.iter().map(|point| point.0).max().unwrap_or(0);
        peek(next, Cursor::new(next, first, Random::new(0, 0)), reach, &mut self.entering);
        let scores = &mut self.scores[..offsets];
        let count = vectorized!(simd => correlate(simd, &points, energy, &self.entering, scores));
        first + earliest_good_peak(&scores[..count]) as u32
    }
}

/// Scores offsets until a good match lies behind, and returns how many it has scored.
#[inline(always)]
fn correlate<S: Simd>(
    simd: S,
    points: &[Point; POINTS],
    energy: f32,
    entering: &[Vec<f32>; 2],
    scores: &mut [f32],
) -> usize {
    let mut best = f32::MIN;
    for start in (0..scores.len()).step_by(LANES) {
        let mut product = f32x16::splat(simd, 0.0);
        let mut power = f32x16::splat(simd, 1e-20);
        for (frame, samples) in points {
            let left = f32x16::from_slice(simd, &entering[0][start + frame..][..LANES]);
            let right = f32x16::from_slice(simd, &entering[1][start + frame..][..LANES]);
            product += left.mul_add(samples[0], right * samples[1]);
            power += left.mul_add(left, right * right);
        }
        let score = product / (power * energy).sqrt();
        score.store_slice(&mut scores[start..][..LANES]);
        if best >= GOOD_MATCH && score.reduce_max() < best {
            return start + LANES;
        }
        best = best.max(score.reduce_max());
    }
    scores.len()
}

fn earliest_good_peak(scores: &[f32]) -> usize {
    let best = scores.iter().copied().fold(f32::MIN, f32::max);
    let is_good_peak = |at: usize| {
        // At the edge a good score may be the flank of a peak that lies before it.
        let least = if at == 0 { best } else { best - TOLERANCE };
        scores[at] >= least
            && scores[at] >= scores[at.saturating_sub(1)]
            && scores.get(at + 1).is_none_or(|&next| next <= scores[at])
    };
    (0..scores.len()).find(|&at| is_good_peak(at)).unwrap_or(0)
}
