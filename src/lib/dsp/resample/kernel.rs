//! This file works out the interpolator's weights. For each fractional delay they are the least-squares fit over a
//! weighted passband.

use std::f64::consts::PI;
use std::sync::LazyLock;

pub(super) const TAPS: usize = 8;
pub(super) const PHASE_BITS: u32 = 10;
pub(super) const PHASES: usize = 1 << PHASE_BITS;

/// Each band has an upper edge in cycles a frame, and a weight. Nearly all of an instrument's energy is in the lowest
/// bands, so that is where images are pushed furthest down.
const BANDS: [(f64, f64); 4] = [(0.05, 10_000.0), (0.15, 300.0), (0.25, 20.0), (0.36, 1.0)];

#[repr(align(64))]
pub(super) struct Kernels(pub [[f32; TAPS]; PHASES]);

pub(super) static KERNELS: LazyLock<Box<Kernels>> = LazyLock::new(|| {
    let kernel = |phase: usize| {
        weights_at(phase as f64 / PHASES as f64)
            .map(|weight| if phase == 0 { weight.round() } else { weight } as f32)
    };
    Box::new(Kernels(std::array::from_fn(kernel)))
});

/// Returns the weights for an output that lies `delay` of a frame after the centre tap.
pub(super) fn weights_at(delay: f64) -> [f64; TAPS] {
    static BETWEEN_TAPS: LazyLock<[f64; TAPS]> =
        LazyLock::new(|| std::array::from_fn(|lag| correlation(lag as f64)));
    let row = |tap: usize| {
        std::array::from_fn(|other| match other {
            TAPS => correlation(tap as f64 - super::CENTRE as f64 - delay),
            _ => BETWEEN_TAPS[tap.abs_diff(other)],
        })
    };
    solve(std::array::from_fn(row))
}

pub(super) fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// Returns the autocorrelation of a signal whose spectrum is the weighting.
fn correlation(lag: f64) -> f64 {
    BANDS.iter().map(|(edge, weight)| weight * edge * sinc(2.0 * edge * lag)).sum()
}

/// Solves by Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting.
fn solve(mut rows: [[f64; TAPS + 1]; TAPS]) -> [f64; TAPS] {
    for column in 0..TAPS {
        let pivot = rows[column].map(|value| value / rows[column][column]);
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        rows[column] = pivot;
    }
    rows.map(|row| row[TAPS])
}
