//! Our TOML form of a stop holds everything of an `.ae0`, and noise and breaks besides. `docs/stops.md` describes it.

mod read;
mod write;

use super::stop::{Curve, POINTS, SILENT_DB};
pub(super) use read::parse;
pub(crate) use write::write;

/// A stop for Aeolus's pipes has version 1, and one for natural pipes has this.
const NATURAL_VERSION: i64 = 2;

pub(super) fn is_stop(head: &str) -> bool {
    let has_key =
        |key: &str| head.lines().any(|line| line.split('=').next().is_some_and(|found| found.trim() == key));
    has_key("version") && has_key("feet")
}

/// Returns the curve through the points whose bits are set in `placed`. It is straight between them, and level
/// outside.
fn through(placed: u32, value_at: impl Fn(usize) -> f32) -> Curve {
    let is_placed = |point: &usize| placed >> point & 1 == 1;
    let value = |point: usize| match ((0..=point).rfind(is_placed), (point..POINTS).find(is_placed)) {
        (Some(below), Some(above)) if value_at(below) != value_at(above) => {
            let from = f64::from(value_at(below));
            let to = f64::from(value_at(above));
            (from + (to - from) * (point - below) as f64 / (above - below) as f64) as f32
        }
        (below, above) => below.or(above).map_or(0.0, &value_at),
    };
    Curve { placed, values: std::array::from_fn(value) }
}

/// Returns the value of the harmonics past the end of a list. That is silence for levels, and the last value for the
/// rest.
fn beyond(list: &[f32], absent: f32) -> f32 {
    if absent == SILENT_DB { absent } else { list.last().copied().unwrap_or(absent) }
}
