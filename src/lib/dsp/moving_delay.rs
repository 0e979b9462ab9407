//! This file reads a delay line at a moving, fractional delay. It needs no gather instructions, which are slow.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::TICK;
use super::delay::DelayLine;
use super::mix::{LANES, count_up, load};

/// The delay moves in a straight line for this many frames, which is half a tick.
pub(crate) const SEGMENT: usize = TICK / 2;

pub(crate) type Segment<S> = [f32x16<S>; SEGMENT / LANES];

/// Makes a line that can be read at delays of up to `longest` frames.
pub(crate) fn line_for(longest: f64) -> DelayLine {
    DelayLine::new(TICK + longest as usize + 4)
}

#[inline(always)]
pub(crate) fn load_at<S: Simd>(simd: S, samples: &[f32], start: usize) -> f32x16<S> {
    load(simd, samples[start..].first_chunk().expect("the window is long enough"))
}

/// Reads one `half` of the tick that was pushed last, with linear interpolation, while its delay moves `from` one
/// value `to` another.
#[inline(always)]
pub(crate) fn read_moving<S: Simd>(simd: S, line: &DelayLine, half: usize, from: f32, to: f32) -> Segment<S> {
    let (nearest, farthest) = if from < to { (from, to) } else { (to, from) };
    let whole = nearest as i32;
    let reach = farthest - whole as f32;
    if reach > 2.0 {
        let samples = read_each(line, half, from, to);
        return [load_at(simd, &samples, 0), load_at(simd, &samples, LANES)];
    }
    // Sample 2 of the window is the segment's first at the whole delay.
    let window = match half {
        0 => &line.read(TICK + whole as usize + 2)[..SEGMENT + 2],
        _ => &line.read(TICK + whole as usize)[SEGMENT - 2..],
    };
    let slope = (to - from) / SEGMENT as f32;
    // How far the delay lies beyond the middle one of the three samples within reach.
    let mut beyond = count_up(simd).mul_add(slope, from - (whole + 1) as f32);
    let mut segment = [beyond; SEGMENT / LANES];
    for (index, output) in segment.iter_mut().enumerate() {
        let near = load_at(simd, window, index * LANES + 2);
        let middle = load_at(simd, window, index * LANES + 1);
        *output = if reach <= 1.0 {
            beyond.mul_add(middle - near, middle)
        } else {
            let far = load_at(simd, window, index * LANES);
            let zero = f32x16::splat(simd, 0.0);
            beyond.mul_add(beyond.simd_lt(zero).select(middle - near, far - middle), middle)
        };
        beyond += slope * LANES as f32;
    }
    segment
}

/// Reads frame by frame, which is needed when the delay moves by more than a sample within a segment.
#[inline(never)]
fn read_each(line: &DelayLine, half: usize, from: f32, to: f32) -> [f32; SEGMENT] {
    std::array::from_fn(|index| {
        let delay = from + (to - from) * index as f32 / SEGMENT as f32;
        let whole = delay as usize;
        let sample = |delay: usize| line.read(TICK + delay)[half * SEGMENT + index];
        sample(whole) + (delay - whole as f32) * (sample(whole + 1) - sample(whole))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::vectorized;

    #[test]
    fn slow_and_fast_sweeps_read_what_a_sample_by_sample_reader_does() {
        let mut line = line_for(100.0);
        for tick in 0..7 {
            line.push(&std::array::from_fn(|index| ((tick * TICK + index) as f32 * 0.7).sin()));
        }
        for (from, to) in [(0.0, 0.4), (7.9, 7.2), (20.6, 21.5), (61.3, 60.4), (3.0, 99.0)] {
            for half in 0..2 {
                let found =
                    vectorized!(simd => read_moving(simd, &line, half, from, to).map(|part| part.to_array()));
                for (found, expected) in found.as_flattened().iter().zip(read_each(&line, half, from, to)) {
                    assert!((found - expected).abs() < 1e-4, "{from} to {to}");
                }
            }
        }
    }
}
