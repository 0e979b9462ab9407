//! Noise is made here as a hash of a count, so that it is vectorised over time and can be clocked at any rate.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::mix::{LANES, count_up};
use super::tap::{PARTS, store_part};
use super::{TICK, Tick};

#[derive(Clone, Copy)]
pub(crate) struct Noise {
    count: u32,
    fraction: f32,
}

impl Noise {
    pub fn new(seed: u32) -> Self {
        Self { count: seed, fraction: 0.0 }
    }

    /// Writes noise that is uniform from -1 to 1. It takes `step` new values in each frame, and a step of 1 is white.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, step: f32, output: &mut Tick) {
        let step = step.abs().min(1.0);
        for part in 0..PARTS {
            let elapsed = (count_up(simd) + (part * LANES) as f32).mul_add(step, self.fraction);
            let count: u32x16<S> = elapsed.to_int::<i32x16<S>>().cast_unsigned() + self.count;
            let mut bits = count * 0x9E37_79B1_u32;
            bits = (bits ^ (bits >> 16)) * 0x7FEB_352D_u32;
            bits = (bits ^ (bits >> 15)) * 0x846C_A68B_u32;
            store_part(bits.cast_signed().to_float::<f32x16<S>>() * (1.0 / 2_147_483_648.0), part, output);
        }
        let elapsed = self.fraction + step * TICK as f32;
        self.count = self.count.wrapping_add(elapsed as u32);
        self.fraction = elapsed - (elapsed as u32) as f32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::vectorized;

    fn run(step: f32) -> Vec<f32> {
        let mut noise = Noise::new(u32::MAX - 99);
        let mut ticks = vec![[0.0; TICK]; 256];
        ticks.iter_mut().for_each(|tick| vectorized!(simd => noise.render(simd, step, tick)));
        ticks.concat()
    }

    #[test]
    fn white_noise_is_uniform_and_uncorrelated() {
        let white = run(1.0);
        let correlation = |lag: usize| {
            white.iter().zip(&white[lag..]).map(|(a, b)| a * b).sum::<f32>() / white.len() as f32
        };
        assert!((correlation(0) - 1.0 / 3.0).abs() < 0.01);
        assert!((1..70).all(|lag| correlation(lag).abs() < 0.012));
    }

    #[test]
    fn clocked_noise_holds_each_value() {
        assert!(run(0.125).chunk_by(|a, b| a == b).all(|held| held.len() == 8));
    }
}
