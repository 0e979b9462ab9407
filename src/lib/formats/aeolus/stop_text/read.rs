//! This file reads a stop from TOML.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::{NATURAL_VERSION, beyond, through};
use crate::error::ParseError;
use crate::formats::aeolus::ae0::HEADER_BYTES;
use crate::formats::aeolus::stop::{
    Break, Curve, HARMONICS, HarmonicCurve, POINT_SPACING, POINTS, Parameter, PipeCurve, Ratio, Stop,
};
use crate::formats::versioned::{line_of, parse_toml};
use crate::text;

const MAX_RANKS: usize = 16;

type Section<T = Value> = BTreeMap<Spanned<String>, T>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: i64,
    name: String,
    feet: Spanned<String>,
    keys: Option<Spanned<[u8; 2]>>,
    #[serde(default)]
    short_name: String,
    #[serde(default)]
    copyright: String,
    #[serde(default)]
    comment: String,
    #[serde(default)]
    breaks: Section<Vec<String>>,
    #[serde(default)]
    pipe: Section,
    #[serde(default)]
    harmonics: Section,
    #[serde(default)]
    ae0: Remains,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Remains {
    header: Option<Spanned<String>>,
    trailer: Option<Spanned<String>>,
    placed: Section<Vec<u32>>,
}

pub(in crate::formats::aeolus) fn parse(source: &str) -> Result<Stop, ParseError> {
    let file = parse_toml(source, NATURAL_VERSION, |file: &File| file.version)?;
    let fault =
        |at: &Spanned<String>, cause: String| ParseError::at_line(line_of(source, at.span().start), cause);
    let feet = |at: &Spanned<String>, text: &str| {
        Ratio::from_feet(text)
            .ok_or_else(|| fault(at, format!("'{text}' is not a length such as 8, 2/3 or 2 2/3")))
    };
    let File { name, short_name, copyright, comment, .. } = file;
    let ratio = feet(&file.feet, file.feet.get_ref())?;
    let is_natural = file.version == NATURAL_VERSION;
    let mut stop = Stop { name, short_name, copyright, comment, ratio, is_natural, ..Stop::default() };
    if let Some(keys) = file.keys {
        [stop.first_key, stop.last_key] = *keys.get_ref();
        if stop.first_key > stop.last_key || stop.last_key > 127 {
            let line = line_of(source, keys.span().start);
            return Err(ParseError::at_line(
                line,
                "keys must be a first and a last MIDI note, from 0 to 127",
            ));
        }
    }
    for (key, ranks) in &file.breaks {
        let number =
            key.get_ref().parse().map_err(|_| fault(key, format!("'{}' is not a key", key.get_ref())))?;
        if ranks.len() > MAX_RANKS {
            return Err(fault(key, format!("a stop has at most {MAX_RANKS} ranks")));
        }
        stop.breaks.push(Break {
            key: number,
            ranks: ranks.iter().map(|rank| feet(key, rank)).collect::<Result<_, _>>()?,
        });
    }
    stop.breaks.sort_by_key(|found| found.key);

    let find = |key: &Spanned<String>, parameters: &[Parameter]| {
        parameters.iter().position(|(name, _)| name == key.get_ref()).ok_or_else(|| {
            let hint = text::suggestion(key.get_ref(), parameters.iter().map(|(name, _)| name));
            fault(key, format!("unknown key '{}'{hint}", key.get_ref()))
        })
    };
    let about = |key: &Spanned<String>, cause: String| fault(key, format!("{}: {cause}", key.get_ref()));
    for (key, value) in &file.pipe {
        let index = find(key, &PipeCurve::PARAMETERS)?;
        if index >= PipeCurve::IN_VERSION_1 && !is_natural {
            return Err(about(key, format!("this key needs version = {NATURAL_VERSION}")));
        }
        let (placed, values) = points(value, stop.first_key, number).map_err(|cause| about(key, cause))?;
        stop.pipe[index] = through(placed, |point| values[point]);
    }
    for (key, value) in &file.harmonics {
        let index = find(key, &HarmonicCurve::PARAMETERS)?;
        let (placed, lists) = points(value, stop.first_key, numbers).map_err(|cause| about(key, cause))?;
        let absent = HarmonicCurve::PARAMETERS[index].1;
        for (harmonic, curve) in stop.harmonics[index].iter_mut().enumerate() {
            *curve = through(placed, |point| {
                lists[point].get(harmonic).copied().unwrap_or(beyond(&lists[point], absent))
            });
        }
    }

    for (key, masks) in &file.ae0.placed {
        let curves = match find(key, &HarmonicCurve::PARAMETERS) {
            Ok(index) => &mut stop.harmonics[index][..],
            Err(_) => std::slice::from_mut(&mut stop.pipe[find(key, &PipeCurve::PARAMETERS)?]),
        };
        for (curve, &mask) in curves.iter_mut().zip(masks.iter().chain(masks.last().into_iter().cycle())) {
            curve.placed = mask;
        }
    }
    if let Some(header) = &file.ae0.header {
        let bytes = from_hex(header.get_ref()).filter(|bytes| bytes.len() == HEADER_BYTES);
        stop.ae0_header =
            Some(bytes.ok_or_else(|| fault(header, format!("header must be {HEADER_BYTES} bytes in hex")))?);
    }
    if let Some(trailer) = &file.ae0.trailer {
        stop.ae0_trailer =
            from_hex(trailer.get_ref()).ok_or_else(|| fault(trailer, "trailer must be hex".into()))?;
    }
    Ok(stop)
}

/// Reads either one value for the whole compass, or a table from keys to values. Returns the mask of the points that
/// were given, and their values.
fn points<T: Default>(
    value: &Value,
    first_key: u8,
    read: fn(&Value) -> Result<T, String>,
) -> Result<(u32, [T; POINTS]), String> {
    let mut values: [T; POINTS] = Default::default();
    let Some(table) = value.as_table().filter(|table| !table.is_empty()) else {
        values[Curve::PLACED_WHEN_FLAT.trailing_zeros() as usize] = read(value)?;
        return Ok((Curve::PLACED_WHEN_FLAT, values));
    };
    let mut placed = 0;
    for (key, value) in table {
        let key_of = |point: usize| usize::from(first_key) + point * usize::from(POINT_SPACING);
        let point = (0..POINTS).find(|&point| key.parse() == Ok(key_of(point))).ok_or_else(|| {
            format!(
                "'{key}' is not a point; they are keys {}, {}, ... {}",
                key_of(0),
                key_of(1),
                key_of(POINTS - 1)
            )
        })?;
        values[point] = read(value)?;
        placed |= 1 << point;
    }
    Ok((placed, values))
}

fn number(value: &Value) -> Result<f32, String> {
    let number =
        value.as_float().or(value.as_integer().map(|whole| whole as f64)).map(|number| number as f32);
    number.filter(|number| number.is_finite()).ok_or_else(|| format!("{value} is not a finite number"))
}

fn numbers(value: &Value) -> Result<Vec<f32>, String> {
    match value.as_array() {
        Some(list) if list.len() > HARMONICS => Err(format!("a stop has at most {HARMONICS} harmonics")),
        Some(list) => list.iter().map(number).collect(),
        None => Ok(vec![number(value)?]),
    }
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<u32> =
        text.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let (pairs, odd) = digits.as_chunks::<2>();
    odd.is_empty().then(|| pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}
