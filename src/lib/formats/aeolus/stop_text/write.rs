//! This file writes a stop as TOML, in the shortest form that gives back every bit.

use super::{NATURAL_VERSION, beyond, through};
use crate::formats::aeolus::stop::{Curve, HarmonicCurve, POINT_SPACING, POINTS, PipeCurve, Stop};

const EVERY_POINT: u32 = (1 << POINTS) - 1;

impl Stop {
    /// Returns the stop with the editor's marks that its TOML form implies, so that it needs no `[ae0]` table.
    pub fn with_marks_of_toml(mut self) -> Self {
        let pipe_curves = self.pipe.iter_mut().map(std::slice::from_mut);
        for curves in pipe_curves.chain(self.harmonics.iter_mut().map(Vec::as_mut_slice)) {
            let placed = fewest_points(curves);
            curves.iter_mut().for_each(|curve| curve.placed = placed);
        }
        self
    }
}

pub(crate) fn write(stop: &Stop) -> String {
    let mut lines = vec![
        format!("version = {}", if stop.is_natural { NATURAL_VERSION } else { 1 }),
        format!("name = {}", quoted(&stop.name)),
        format!("feet = \"{}\"", stop.ratio),
        format!("keys = [{}, {}]", stop.first_key, stop.last_key),
    ];
    let texts =
        [("short_name", &stop.short_name), ("copyright", &stop.copyright), ("comment", &stop.comment)];
    lines.extend(
        texts
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(key, text)| format!("{key} = {}", quoted(text))),
    );
    if !stop.breaks.is_empty() {
        lines.push("\n[breaks]".into());
        for found in &stop.breaks {
            lines.push(format!(
                "{} = [{}]",
                found.key,
                joined(found.ranks.iter().map(|rank| format!("\"{rank}\"")))
            ));
        }
    }
    let keys = |placed: u32| {
        let points = (0..POINTS).filter(move |point| placed >> point & 1 == 1);
        points.map(|point| (point, usize::from(stop.first_key) + point * usize::from(POINT_SPACING)))
    };
    let mut masks = Vec::new();
    let mut keep_masks = |key: &str, curves: &[Curve], implied: u32| {
        if curves.iter().any(|curve| curve.placed != implied) {
            let mut placed: Vec<u32> = curves.iter().map(|curve| curve.placed).collect();
            while placed.len() > 1 && placed[placed.len() - 1] == placed[placed.len() - 2] {
                placed.pop();
            }
            masks.push(format!("placed.{key} = [{}]", joined(placed.iter().map(u32::to_string))));
        }
    };

    lines.push("\n[pipe]".into());
    for (index, (curve, (key, absent))) in stop.pipe.iter().zip(PipeCurve::PARAMETERS).enumerate() {
        if index >= PipeCurve::IN_AE0 && *curve == Curve::flat(absent) {
            continue;
        }
        let placed = fewest_points(&[*curve]);
        lines.push(if placed == Curve::PLACED_WHEN_FLAT {
            format!("{key} = {}", number(curve.values[0]))
        } else {
            format!(
                "{key} = {{ {} }}",
                joined(keys(placed).map(|(point, at)| format!("{at} = {}", number(curve.values[point]))))
            )
        });
        keep_masks(key, &[*curve], placed);
    }

    lines.push("\n[harmonics]".into());
    for (curves, (key, absent)) in stop.harmonics.iter().zip(HarmonicCurve::PARAMETERS) {
        let placed = fewest_points(curves);
        if placed == Curve::PLACED_WHEN_FLAT {
            lines.push(format!("{key} = {}", spectrum(curves, 0, absent)));
        } else {
            lines.extend(
                keys(placed).map(|(point, at)| format!("{key}.{at} = {}", spectrum(curves, point, absent))),
            );
        }
        keep_masks(key, curves, placed);
    }

    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    masks.extend(stop.ae0_header.iter().map(|header| format!("header = \"{}\"", hex(header))));
    if !stop.ae0_trailer.is_empty() {
        masks.push(format!("trailer = \"{}\"", hex(&stop.ae0_trailer)));
    }
    if !masks.is_empty() {
        lines.push(
            "\n# Nothing below changes the sound. It gives back the same .ae0, and may be deleted.\n[ae0]"
                .into(),
        );
        lines.extend(masks);
    }
    lines.join("\n") + "\n"
}

/// Returns the mask of points from which reading would rebuild all of `curves` exactly.
fn fewest_points(curves: &[Curve]) -> u32 {
    let suffices = |placed: u32| {
        let rebuilt = |curve: &Curve| through(placed, |point| curve.values[point]).values.map(f32::to_bits);
        placed != 0 && curves.iter().all(|curve| rebuilt(curve) == curve.values.map(f32::to_bits))
    };
    if suffices(Curve::PLACED_WHEN_FLAT) {
        return Curve::PLACED_WHEN_FLAT;
    }
    (0..POINTS).fold(EVERY_POINT, |placed, point| {
        Some(placed & !(1 << point)).filter(|&fewer| suffices(fewer)).unwrap_or(placed)
    })
}

fn spectrum(curves: &[Curve], point: usize, absent: f32) -> String {
    let mut values: Vec<f32> = curves.iter().map(|curve| curve.values[point]).collect();
    while let [rest @ .., last] = &values[..]
        && !rest.is_empty()
        && last.to_bits() == beyond(rest, absent).to_bits()
    {
        values.pop();
    }
    format!("[{}]", joined(values.into_iter().map(number)))
}

fn number(value: f32) -> String {
    let short = format!("{value:?}");
    // TOML numbers are doubles, and rounding twice misses in rare cases.
    if short.parse::<f64>().map(|double| double as f32) != Ok(value) {
        return format!("{:?}", f64::from(value));
    }
    short.strip_suffix(".0").filter(|whole| *whole != "-0").unwrap_or(&short).to_owned()
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
