//! These are GigaStudio's response curves, each as the corners of straight lines.

/// There are five "nonlinear", five "linear" and five "special" velocity curves, and one that only filters use.
const VELOCITY: [&[(u8, u8)]; 16] = [
    &[(1, 4), (24, 5), (57, 17), (92, 57), (122, 127), (127, 127)],
    &[(1, 4), (46, 9), (93, 56), (118, 106), (123, 127), (127, 127)],
    &[(1, 4), (46, 9), (57, 20), (102, 107), (107, 127), (127, 127)],
    &[(1, 15), (10, 19), (67, 73), (80, 80), (90, 98), (98, 127), (127, 127)],
    &[(1, 25), (33, 57), (82, 81), (92, 127), (127, 127)],
    &[(1, 1), (127, 127)],
    &[(1, 21), (127, 127)],
    &[(1, 45), (127, 127)],
    &[(1, 74), (127, 127)],
    &[(1, 127), (127, 127)],
    &[(1, 2), (76, 10), (90, 15), (95, 20), (99, 28), (103, 44), (113, 127), (127, 127)],
    &[(1, 2), (27, 5), (67, 18), (89, 29), (95, 35), (107, 67), (118, 127), (127, 127)],
    &[(1, 1), (33, 1), (53, 5), (61, 13), (69, 32), (79, 74), (85, 90), (91, 127), (127, 127)],
    &[(1, 32), (28, 35), (66, 48), (89, 59), (95, 65), (99, 73), (117, 127), (127, 127)],
    &[(1, 4), (23, 5), (49, 13), (57, 17), (92, 57), (122, 127), (127, 127)],
    &[(1, 2), (30, 5), (60, 19), (77, 70), (83, 85), (88, 106), (91, 127), (127, 127)],
];
#[rustfmt::skip]
const VOLUME: &[(f32, f32)] = &[
    (0.0, 0.0), (2.0, 0.0046), (16.0, 0.016), (31.0, 0.051), (45.0, 0.115), (54.5, 0.2),
    (64.5, 0.39), (74.0, 0.74), (92.0, 1.03), (114.0, 1.94), (119.2, 2.2), (127.0, 2.2),
];
#[rustfmt::skip]
const PAN: &[(f32, f32)] = &[
    (0.0, 0.0), (1.0, 0.0), (2.0, 0.05), (31.5, 0.7), (51.0, 0.851), (74.5, 1.12),
    (127.0, 1.41), (128.0, 1.41),
];
#[rustfmt::skip]
const CROSSFADE: &[(f32, f32)] = &[
    (0.0, 0.0), (1.0, 0.03), (10.0, 0.1), (51.0, 0.58), (127.0, 1.0),
];

fn along<T: Copy + Into<f32>>(corners: &[(T, T)], x: f32) -> f32 {
    let next = corners.partition_point(|corner| corner.0.into() < x).clamp(1, corners.len() - 1);
    let [(x0, y0), (x1, y1)] = [corners[next - 1], corners[next]].map(|(x, y)| (x.into(), y.into()));
    y0 + (y1 - y0) * ((x - x0) / (x1 - x0)).clamp(0.0, 1.0)
}

/// Returns a curve's value, which is above 0 and at most 1. A `scaling` of 20, or of 0, leaves the curve as it is.
pub(super) fn velocity(curve: u8, scaling: u8, velocity: u8) -> f32 {
    let y = along(VELOCITY.get(usize::from(curve)).unwrap_or(&VELOCITY[3]), velocity.into()) / 127.0;
    let scale = if scaling == 0 { 1.0 } else { f32::from(scaling) / 20.0 };
    if scale < 1.0 && y >= 0.5 {
        y / ((2.0 - 2.0 / scale) * y + 2.0 / scale - 1.0)
    } else {
        (y * scale).min(1.0)
    }
}

/// Returns the curve to use outside the amplifier, where curves 0 and 14 stand for `other`.
pub(super) fn or_else(curve: u8, other: u8) -> u8 {
    if matches!(curve, 0 | 14) { other } else { curve }
}

pub(super) fn volume(value: f32) -> f32 {
    along(VOLUME, value)
}

/// Returns the gain of the right side for a pan value.
pub(super) fn pan(value: f32) -> f32 {
    along(PAN, value)
}

pub(super) fn crossfade(value: f32) -> f32 {
    along(CROSSFADE, value)
}
