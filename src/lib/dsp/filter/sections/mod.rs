//! These filter sections may be retuned every tick, and run across up to sixteen signals at once.

mod bank;

use std::f32::consts::{LN_2, PI};

pub(crate) use bank::{ROWS, SectionBank};

/// A section remembers these values from one tick to the next.
pub(crate) type SectionState = [f32; 6];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SectionForm {
    /// The section is a state-variable filter with trapezoidal integrators.
    StateVariable,
    /// The section has three poles and three zeros, in direct form.
    Cubic,
    /// The section is a comb. It needs a delay line, so no bank runs it.
    Comb,
}

/// A section is the design of one filter, without its state. Its frequencies are shares of the sample rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FilterSection {
    pub form: SectionForm,
    coefficients: [f32; 6],
}

/// Returns the tangent of `pi * frequency`, by a continued fraction.
#[inline]
fn prewarp(frequency: f32) -> f32 {
    let x = PI * frequency.clamp(1e-5, 0.49);
    let square = x * x;
    x * (945.0 + square * (square - 105.0)) / (945.0 + square * (15.0 * square - 420.0))
}

impl FilterSection {
    pub const fn neutral(form: SectionForm) -> Self {
        match form {
            SectionForm::StateVariable => Self { form, coefficients: [0.0, 0.0, 0.0, 1.0, 0.0, 0.0] },
            SectionForm::Cubic => Self { form, coefficients: [0.0, 1.0, 1.0, 0.0, 0.0, 0.0] },
            SectionForm::Comb => Self::comb(0.5, 0.0),
        }
    }

    /// Makes a section whose output is a weighted sum of the input, the band-pass and the low-pass.
    #[inline]
    fn state_variable(tangent: f32, damping: f32, [input, band, low]: [f32; 3]) -> Self {
        let first = 1.0 / (1.0 + tangent * (tangent + damping));
        let second = tangent * first;
        let third = tangent * tangent * first;
        let direct = band * second + low * third;
        let feedback = [2.0 * first - 1.0, 2.0 * second, 2.0 * third];
        let [a, b, c] = feedback;
        let coefficients = [a, b, c, input + direct, band * first + low * second, low - direct];
        Self { form: SectionForm::StateVariable, coefficients }
    }

    /// Makes a two-pole low-pass, whose `damping` is 1/Q.
    #[inline]
    pub fn low_pass(frequency: f32, damping: f32) -> Self {
        Self::state_variable(prewarp(frequency), damping, [0.0, 0.0, 1.0])
    }

    pub fn high_pass(frequency: f32, damping: f32) -> Self {
        Self::state_variable(prewarp(frequency), damping, [1.0, -damping, -1.0])
    }

    /// Makes a band-pass with a gain of 1 at its centre.
    pub fn band_pass(frequency: f32, damping: f32) -> Self {
        Self::state_variable(prewarp(frequency), damping, [0.0, damping, 0.0])
    }

    /// Makes a one-pole low-pass and a one-pole high-pass in series, whose gain at the centre is a half.
    pub fn one_pole_band_pass(frequency: f32) -> Self {
        Self::state_variable(prewarp(frequency), 2.0, [0.0, 1.0, 0.0])
    }

    pub const fn comb(frequency: f32, feedback: f32) -> Self {
        Self { form: SectionForm::Comb, coefficients: [frequency, feedback, 0.0, 0.0, 0.0, 0.0] }
    }

    /// Returns the frequency and the feedback, if the section is a comb.
    pub fn as_comb(&self) -> Option<(f32, f32)> {
        (self.form == SectionForm::Comb).then_some((self.coefficients[0], self.coefficients[1]))
    }

    pub fn notch(frequency: f32, damping: f32) -> Self {
        Self::state_variable(prewarp(frequency), damping, [1.0, -damping, 0.0])
    }

    /// Makes a section whose output is `input` times the signal, plus `low` times its one-pole low-pass. A zero
    /// cancels one of two equal poles.
    pub fn one_pole(frequency: f32, input: f32, low: f32) -> Self {
        Self::state_variable(prewarp(frequency), 2.0, [input, low, low])
    }

    pub fn peak(frequency: f32, damping: f32, gain: f32) -> Self {
        let damping = damping / gain.sqrt();
        Self::state_variable(prewarp(frequency), damping, [1.0, damping * (gain - 1.0), 0.0])
    }

    pub fn low_shelf(frequency: f32, damping: f32, gain: f32) -> Self {
        let root = gain.sqrt();
        Self::state_variable(
            prewarp(frequency) / root.sqrt(),
            damping,
            [1.0, damping * (root - 1.0), gain - 1.0],
        )
    }

    pub fn high_shelf(frequency: f32, damping: f32, gain: f32) -> Self {
        let root = gain.sqrt();
        let mix = [gain, damping * (root - gain), 1.0 - gain];
        Self::state_variable(prewarp(frequency) * root.sqrt(), damping, mix)
    }

    /// Makes a section whose response is the polynomial of `[a, b, c, d]` over `1 + g/z + (square - 1)/z² - g/z³`.
    pub fn cubic(g: f32, square: f32, [a, b, c, d]: [f32; 4]) -> Self {
        Self { form: SectionForm::Cubic, coefficients: [g, square, a, b, c, d] }
    }

    /// Returns the state of a low-pass that has long been fed `sample`.
    pub fn settled_on(sample: f32) -> SectionState {
        [0.0, sample, 0.0, 0.0, 0.0, 0.0]
    }
}

/// Returns 1/Q for a band that is so many octaves wide.
pub(crate) fn damping_of_width(octaves: f32) -> f32 {
    2.0 * (0.5 * LN_2 * octaves).sinh()
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{SQRT_2, TAU};

    use super::*;
    use crate::dsp::TICK;
    use crate::dsp::simd::testing::assert_levels_agree;
    use crate::dsp::simd::vectorized;

    /// Runs a sine through each section, all in one bank, and returns the last 20 ticks of each.
    fn filtered(sections: &[FilterSection], frequency: f32) -> Vec<Vec<f32>> {
        let mut bank = SectionBank::new();
        let mut states = vec![SectionState::default(); sections.len()];
        let mut outputs = vec![Vec::new(); sections.len()];
        for tick in 0..40 {
            let sine = std::array::from_fn(|frame| (TAU * frequency * (tick * TICK + frame) as f32).sin());
            bank.rows.fill(sine);
            for form in [SectionForm::StateVariable, SectionForm::Cubic] {
                let members = || sections.iter().enumerate().filter(|(_, section)| section.form == form);
                bank.clear(form);
                members().for_each(|(row, section)| bank.set(row, section, &states[row]));
                vectorized!(simd => bank.process(simd, form, sections.len()));
                members().for_each(|(row, _)| bank.save(row, form, &mut states[row]));
            }
            outputs.iter_mut().zip(&bank.rows).filter(|_| tick >= 20).for_each(|(all, row)| all.extend(row));
        }
        outputs
    }

    fn examples() -> [(FilterSection, f32); 10] {
        [
            (FilterSection::low_pass(0.05, SQRT_2), -3.01),
            (FilterSection::high_pass(0.05, 0.5), 6.02),
            (FilterSection::band_pass(0.05, 0.2), 0.0),
            (FilterSection::cubic(0.0, 1.0, [0.0, 0.0, 0.0, 0.5]), -6.02),
            (FilterSection::one_pole(0.05, 0.0, 1.0), -3.01),
            (FilterSection::one_pole(0.05, -1.0, 2.0), 0.0),
            (FilterSection::peak(0.05, 1.0, 4.0), 12.04),
            (FilterSection::low_shelf(0.05, SQRT_2, 4.0), 6.02),
            (FilterSection::high_shelf(0.05, SQRT_2, 0.25), -6.02),
            (FilterSection::notch(0.4, 0.1), 0.0),
        ]
    }

    #[test]
    fn each_section_has_its_gain_whatever_its_neighbours_are() {
        for (output, (_, db)) in filtered(&examples().map(|it| it.0), 0.05).iter().zip(examples()) {
            let power = 2.0 * output.iter().map(|x| x * x).sum::<f32>() / output.len() as f32;
            assert!((10.0 * power.log10() - db).abs() < 0.05, "{db}: {power}");
        }
    }

    #[test]
    fn every_simd_level_filters_alike() {
        assert_levels_agree(1e-4, || filtered(&examples().map(|it| it.0), 0.03).concat());
    }
}
