//! This is the ladder of [`voice_filter`](super::voice_filter) for a single voice, which would leave seven lanes idle
//! there.
//!
//! Its coefficients are worked out along time instead, and the recursion looks one frame ahead, so that only the
//! saturator lies between one frame's input and the next's.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16};

use super::voice_filter::{FilterState, pole_gain, saturate_doubled};
use crate::dsp::block::Channel;
use crate::dsp::mix::{LANES, load, vectors};
use crate::dsp::tap::{PARTS, Tap, store_part};
use crate::dsp::{TICK, Tick};

const TABLES: usize = 10;

/// This is working room for the coefficients, which any number of filters may share.
pub(crate) struct SoloLadder(Channel);

impl SoloLadder {
    pub fn new() -> Self {
        Self(Channel::new(TABLES * TICK))
    }

    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        state: &mut FilterState,
        [feedback, first, last]: [f32; 3],
        [input, cutoff]: [Tap; 2],
        output: &mut Tick,
    ) {
        let tables: &mut [Tick; TABLES] =
            self.0.ticks_mut().try_into().expect("there is a tick for each table");
        let [g1, g2, g3, g4, rests, forward, back, through, firsts, lasts] = tables;
        let one = f32x16::splat(simd, 1.0);
        let mut earlier = one;
        for part in 0..PARTS {
            let g = pole_gain(cutoff.part(simd, part));
            let square = g * g;
            let rest = one - g;
            let solved = one / (square * square).mul_add(feedback, 1.0);
            let returned = rest * solved * -feedback;
            // How much of the last frame's drive comes back in this one.
            let h = earlier.slide::<{ LANES - 1 }>(g);
            let echo = (g + h) * h.mul_add(h, square) * h * returned;
            store_part(g, part, g1);
            store_part(square, part, g2);
            store_part(square * g, part, g3);
            store_part(square * square, part, g4);
            store_part(rest + rest, part, rests);
            store_part(input.part(simd, part) * solved, part, forward);
            store_part(returned, part, back);
            store_part(echo, part, through);
            earlier = g;
        }

        // Scalars, in vectors only so that every level has its fused multiply-add.
        let mut free = [f32x4::splat(simd, 0.0); 4];
        for pole in 0..4 {
            free[pole] = f32x4::splat(simd, state[pole]);
        }
        let mut poles = free;
        let mut driven = f32x4::splat(simd, 0.0);
        for frame in 0..TICK {
            let g = f32x4::splat(simd, g1[frame]);
            let heard = free[0].mul_add(g, free[1]).mul_add(g, free[2]).mul_add(g, free[3]);
            driven =
                saturate_doubled(driven.mul_add(through[frame], heard.mul_add(back[frame], forward[frame])));
            let [s1, s2, s3, s4] = poles;
            let rest = f32x4::splat(simd, rests[frame]);
            let h2 = s1.mul_add(g, s2);
            let h3 = h2.mul_add(g, s3);
            // These are the next states, without and with this frame's drive.
            free = [
                s1.mul_sub(rest, s1),
                h2.mul_sub(rest, s2),
                h3.mul_sub(rest, s3),
                h3.mul_add(g, s4).mul_sub(rest, s4),
            ];
            poles = [
                driven.mul_add(g, free[0]),
                driven.mul_add(g2[frame], free[1]),
                driven.mul_add(g3[frame], free[2]),
                driven.mul_add(g4[frame], free[3]),
            ];
            (firsts[frame], lasts[frame]) = (poles[0][0], poles[3][0]);
        }

        // A pole's output is the mean of its states before and after.
        let mut earlier = f32x16::splat(simd, 0.5 * (first * state[0] + last * state[3]));
        for part in 0..PARTS {
            let mixed = load(simd, &vectors(firsts)[part])
                .mul_add(0.5 * first, load(simd, &vectors(lasts)[part]) * (0.5 * last));
            store_part(mixed + earlier.slide::<{ LANES - 1 }>(mixed), part, output);
            earlier = mixed;
        }
        *state = [poles[0][0], poles[1][0], poles[2][0], poles[3][0]];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::filter::voice_filter::{VOICES, VoiceFilter};
    use crate::dsp::simd::vectorized;

    #[test]
    fn it_equals_a_lane_of_the_wide_ladder_under_a_wild_cutoff() {
        let samples: Tick = std::array::from_fn(|frame| (frame as f32 * 0.7).sin());
        let [input, cutoff] =
            [(1.5, 0.0), (0.1, 0.12)].map(|(scale, offset)| Tap { samples: &samples, scale, offset });
        let wide = VoiceFilter::Ladder { feedback: 3.0, first: -0.2, last: 0.8 };
        let mut solo = SoloLadder::new();
        let mut state = [0.0; 4];
        let mut states = [[0.0; 4]; VOICES];
        let mut found = [0.0; TICK];
        let mut expected = [[0.0; TICK]];
        for _ in 0..4 {
            vectorized!(simd => {
                solo.process(simd, &mut state, [3.0, -0.2, 0.8], [input, cutoff], &mut found);
                wide.process(simd, &mut states, &[input; VOICES], &[cutoff; VOICES], &mut expected);
            });
            assert!(found.iter().zip(expected[0]).all(|(found, expected)| (found - expected).abs() < 1e-4));
        }
    }
}
