//! A bank runs a filter section on each of sixteen signals. The signals are transposed, so that each lane of a vector
//! runs one signal's recursion.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

use super::{FilterSection, SectionForm, SectionState};
use crate::dsp::{TICK, Tick};

pub(crate) const ROWS: usize = 16;

#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct SectionBank {
    /// These signals are filtered in place.
    pub rows: [Tick; ROWS],
    coefficients: [[f32; ROWS]; 6],
    states: [[f32; ROWS]; 6],
}

impl SectionBank {
    pub fn new() -> Box<Self> {
        Box::new(Self::zeroed())
    }

    /// Lets every row pass unchanged.
    #[inline(always)]
    pub fn clear(&mut self, form: SectionForm) {
        let neutral = FilterSection::neutral(form).coefficients;
        for (index, value) in neutral.into_iter().enumerate() {
            (self.coefficients[index], self.states[index]) = ([value; ROWS], [0.0; ROWS]);
        }
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, section: &FilterSection, state: &SectionState) {
        for index in 0..6 {
            self.coefficients[index][row] = section.coefficients[index];
        }
        (self.states[0][row], self.states[1][row]) = (state[0], state[1]);
        if section.form == SectionForm::Cubic {
            for index in 2..6 {
                self.states[index][row] = state[index];
            }
        }
    }

    #[inline(always)]
    pub fn save(&self, row: usize, form: SectionForm, state: &mut SectionState) {
        (state[0], state[1]) = (self.states[0][row], self.states[1][row]);
        if form == SectionForm::Cubic {
            for index in 2..6 {
                state[index] = self.states[index][row];
            }
        }
    }

    /// Filters at least the first `rows`.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, form: SectionForm, rows: usize) {
        for group in 0..rows.div_ceil(S::f32s::LEN) {
            match form {
                SectionForm::StateVariable => self.run::<S, false>(simd, group * S::f32s::LEN),
                SectionForm::Cubic => self.run::<S, true>(simd, group * S::f32s::LEN),
                SectionForm::Comb => {}
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd, const IS_CUBIC: bool>(&mut self, simd: S, first_row: usize) {
        let lanes = S::f32s::LEN;
        let zero = S::f32s::splat(simd, 0.0);
        let mut coefficients = [zero; 6];
        let mut state = [zero; 6];
        for index in 0..6 {
            coefficients[index] = S::f32s::from_slice(simd, &self.coefficients[index][first_row..][..lanes]);
            state[index] = S::f32s::from_slice(simd, &self.states[index][first_row..][..lanes]);
        }
        let rows = &mut self.rows[first_row..][..lanes];
        for start in 0..TICK / lanes {
            let mut square = [zero; ROWS];
            for row in 0..lanes {
                square[row] = S::f32s::from_slice(simd, &rows[row][start * lanes..][..lanes]);
            }
            transpose::<S>(&mut square);
            for frame in 0..lanes {
                square[frame] = match IS_CUBIC {
                    true => cubic::<S>(&coefficients, &mut state, square[frame]),
                    false => state_variable::<S>(&coefficients, &mut state, square[frame]),
                };
            }
            transpose::<S>(&mut square);
            for row in 0..lanes {
                square[row].store_slice(&mut rows[row][start * lanes..][..lanes]);
            }
        }
        for index in 0..6 {
            state[index].store_slice(&mut self.states[index][first_row..][..lanes]);
        }
    }
}

/// Transposes a square of as many vectors as one has lanes. The rounds are written out, as a loop over them would
/// stay a loop.
#[inline(always)]
fn transpose<S: Simd>(square: &mut [S::f32s; ROWS]) {
    shuffle::<S>(square);
    shuffle::<S>(square);
    if S::f32s::LEN >= 8 {
        shuffle::<S>(square);
    }
    if S::f32s::LEN >= 16 {
        shuffle::<S>(square);
    }
}

#[inline(always)]
fn shuffle<S: Simd>(square: &mut [S::f32s; ROWS]) {
    let before = *square;
    let half = S::f32s::LEN / 2;
    for index in 0..half {
        (square[2 * index], square[2 * index + 1]) = before[index].interleave(before[index + half]);
    }
}

#[inline(always)]
fn state_variable<S: Simd>(coefficients: &[S::f32s; 6], state: &mut [S::f32s; 6], input: S::f32s) -> S::f32s {
    let [keep, cross, drive, from_input, from_band, from_low] = *coefficients;
    let [band, low, ..] = *state;
    let difference = input - low;
    state[0] = difference.mul_add(cross, band * keep);
    state[1] = difference.mul_add(drive, band.mul_add(cross, low));
    low.mul_add(from_low, band.mul_add(from_band, input * from_input))
}

#[inline(always)]
fn cubic<S: Simd>(coefficients: &[S::f32s; 6], state: &mut [S::f32s; 6], input: S::f32s) -> S::f32s {
    let [g, square, a, b, c, d] = *coefficients;
    let [x1, x2, x3, y1, y2, y3] = *state;
    let forward = x3.mul_add(d, x2.mul_add(c, x1.mul_add(b, input * a)));
    // The brackets make a neutral section add exactly nothing.
    let output = (y3 - y1).mul_add(g, forward - y2.mul_sub(square, y2));
    *state = [input, x1, x2, output, y1, y2];
    output
}
