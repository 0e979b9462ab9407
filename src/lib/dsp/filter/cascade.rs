//! A cascade is one or two second-order filters in series. It works in block form: eight outputs and the next state
//! are one small matrix times eight inputs and the state.
//!
//! The responses are those of Bristow-Johnson's cookbook. The states are those of a trapezoidal state-variable
//! filter, which stay accurate in single precision at low frequencies and across changes.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};

use crate::dsp::Tick;
use crate::dsp::simd::vectorized;

const STEP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FilterShape {
    LowPass,
    HighPass,
    /// This band-pass has a gain of Q at its centre.
    Resonance,
    BandPass,
    Notch,
    AllPass,
    Peak,
    LowShelf,
    HighShelf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CascadeSection {
    warped: f64,
    damping: f64,
    /// The output mixes the input, the band-pass and the low-pass with these weights.
    mix: [f64; 3],
}

impl CascadeSection {
    /// Designs one section. `frequency` is a share of the sample rate. Only peaks and shelves use `gain_db`.
    pub fn new(shape: FilterShape, frequency: f64, q: f64, gain_db: f64) -> Self {
        let warped = (std::f64::consts::PI * frequency.min(0.499)).tan();
        let k = 1.0 / q;
        let a = 10_f64.powf(gain_db / 40.0);
        let (warped, damping, mix) = match shape {
            FilterShape::LowPass => (warped, k, [0.0, 0.0, 1.0]),
            FilterShape::HighPass => (warped, k, [1.0, -k, -1.0]),
            FilterShape::Resonance => (warped, k, [0.0, 1.0, 0.0]),
            FilterShape::BandPass => (warped, k, [0.0, k, 0.0]),
            FilterShape::Notch => (warped, k, [1.0, -k, 0.0]),
            FilterShape::AllPass => (warped, k, [1.0, -2.0 * k, 0.0]),
            FilterShape::Peak => (warped, k / a, [1.0, k / a * (a * a - 1.0), 0.0]),
            FilterShape::LowShelf => (warped / a.sqrt(), k, [1.0, k * (a - 1.0), a * a - 1.0]),
            FilterShape::HighShelf => (warped * a.sqrt(), k, [a * a, k * (1.0 - a) * a, 1.0 - a * a]),
        };
        Self { warped, damping, mix }
    }

    fn next(&self, state: &mut [f64; 2], input: f64) -> f64 {
        let band = (state[0] + self.warped * (input - state[1]))
            / (1.0 + self.warped * (self.warped + self.damping));
        let low = state[1] + self.warped * band;
        *state = [2.0 * band - state[0], 2.0 * low - state[1]];
        self.mix[0] * input + self.mix[1] * band + self.mix[2] * low
    }
}

/// A cascade is silent until it is [`set`](Self::set). Each matrix has a row for each input of a step, and then one
/// for each state.
#[derive(Default)]
#[repr(C, align(32))]
pub(crate) struct Cascade<const SECTIONS: usize> {
    to_outputs: [[f32; STEP]; STEP + 4],
    to_state: [[f32; 4]; STEP + 4],
    state: [f32; 4],
    sections: Option<[CascadeSection; SECTIONS]>,
}

impl<const SECTIONS: usize> Cascade<SECTIONS> {
    pub fn set(&mut self, sections: [CascadeSection; SECTIONS]) {
        const { assert!(SECTIONS <= 2) };
        if self.sections.replace(sections) == Some(sections) {
            return;
        }
        for row in 0..STEP + 2 * SECTIONS {
            let mut states = [[0.0; 2]; 2];
            if row >= STEP {
                states.as_flattened_mut()[row - STEP] = 1.0;
            }
            for (frame, output) in self.to_outputs[row].iter_mut().enumerate() {
                let stages = sections.iter().zip(&mut states);
                *output = stages
                    .fold(f64::from(frame == row), |signal, (section, state)| section.next(state, signal))
                    as f32;
            }
            self.to_state[row] = std::array::from_fn(|index| states.as_flattened()[index] as f32);
        }
    }

    #[inline(never)]
    pub fn process(&mut self, input: &Tick, output: &mut Tick) {
        vectorized!(simd => self.process_with(simd, input, output))
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, input: &Tick, output: &mut Tick) {
        let mut state = f32x4::load_array_ref(simd, &self.state);
        for (input, output) in input.as_chunks::<STEP>().0.iter().zip(output.as_chunks_mut::<STEP>().0) {
            // Even and odd rows are summed apart, to halve the wait for each sum.
            let mut outputs = [f32x8::splat(simd, 0.0); 2];
            let mut next = [f32x4::splat(simd, 0.0); 2];
            for row in 0..STEP + 2 * SECTIONS {
                let factor = f32x8::splat(simd, if row < STEP { input[row] } else { state[row - STEP] });
                outputs[row % 2] =
                    f32x8::load_array_ref(simd, &self.to_outputs[row]).mul_add(factor, outputs[row % 2]);
                next[row % 2] =
                    f32x4::load_array_ref(simd, &self.to_state[row]).mul_add(factor.split().0, next[row % 2]);
            }
            (outputs[0] + outputs[1]).store_array(output);
            state = next[0] + next[1];
        }
        self.state = state.to_array();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::TICK;

    fn gain_db<const N: usize>(sections: [CascadeSection; N], frequency: f64) -> f64 {
        let mut filter = Cascade::default();
        let mut output = [0.0; TICK];
        let mut power = 0.0;
        filter.set(sections);
        for tick in 0..200 {
            let phase = |index: usize| std::f64::consts::TAU * frequency * (tick * TICK + index) as f64;
            let input = std::array::from_fn(|index| phase(index).sin() as f32);
            filter.process(&input, &mut output);
            power += if tick < 100 { 0.0 } else { output.iter().map(|x| x * x).sum() };
        }
        10.0 * (f64::from(power) / (50 * TICK) as f64).log10()
    }

    #[test]
    fn each_shape_has_the_cookbooks_gain_at_its_frequency() {
        use FilterShape::*;
        let section = |shape| CascadeSection::new(shape, 0.05, 2.0, -12.0);
        let gains = [(LowPass, 6.02), (HighPass, 6.02), (Resonance, 6.02), (BandPass, 0.0), (AllPass, 0.0)];
        for (shape, expected) in gains.into_iter().chain([(Peak, -12.0), (LowShelf, -6.0), (HighShelf, -6.0)])
        {
            assert!((gain_db([section(shape)], 0.05) - expected).abs() < 0.02, "{shape:?}");
        }
        assert!(gain_db([section(Notch)], 0.05) < -80.0);
        assert!((gain_db([section(LowPass), section(Peak)], 0.05) + 5.98).abs() < 0.02);
    }
}
