//! The cabinet's short filters are defined by their taps at 48 kHz. This file restates them for any rate.

/// One turn has this many rows in [`horn_table`].
pub(super) const ROWS: usize = 360;
pub(super) const HORN_TAPS: usize = 5;
/// This factor brings brings the horn's strongest direction to a gain near 1.
const HORN_SCALE: f64 = 1.0 / 4.09;

/// Returns how many frames lie between neighbouring taps.
pub(super) fn stride(rate: u32) -> usize {
    (f64::from(rate) / 48_000.0 - 0.1).ceil().max(1.0) as usize
}

/// Spreads each tap over the taps of this rate by Lagrange interpolation.
pub(super) fn restate<const N: usize>(taps: [f64; N], rate: u32) -> [f32; N] {
    let spacing = f64::from(rate) / 48_000.0 / stride(rate) as f64;
    std::array::from_fn(|node| {
        let share = |tap: usize| -> f64 {
            let factor = |other: usize| (tap as f64 * spacing - other as f64) / (node as f64 - other as f64);
            (0..N).filter(|&other| other != node).map(factor).product()
        };
        (0..N).map(|tap| taps[tap] * share(tap)).sum::<f64>() as f32
    })
}

/// Returns the horn's taps for each path angle from minus to plus half a turn, and a spare row.
pub(super) fn horn_table(rate: u32) -> Vec<[f32; 8]> {
    let point = |pair: &str| {
        let (degrees, weight) = pair.split_once(':')?;
        Some((degrees.parse().ok()?, weight.parse().ok()?))
    };
    let lines = include_str!("horn.txt").lines().filter(|line| !line.starts_with('#'));
    let curves: Vec<Vec<(f64, f64)>> =
        lines.map(|line| line.split(' ').filter_map(point).collect()).collect();
    let row = |row: usize| {
        let degrees = 180.0 - 360.0 * (row % ROWS) as f64 / ROWS as f64;
        let weight = |tap: usize| {
            let next = curves[tap].partition_point(|point| point.0 < degrees).max(1);
            let before = curves[tap][next - 1];
            let after = curves[tap][next];
            HORN_SCALE * (before.1 + (after.1 - before.1) * (degrees - before.0) / (after.0 - before.0))
        };
        let mut row = [0.0; 8];
        row[..HORN_TAPS].copy_from_slice(&restate::<HORN_TAPS>(std::array::from_fn(weight), rate));
        row
    };
    (0..ROWS + 2).map(row).collect()
}
