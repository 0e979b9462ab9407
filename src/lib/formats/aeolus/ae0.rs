//! This file reads and writes Aeolus's `.ae0` files, each of which holds the voicing of one rank.

use std::ops::Range;

use super::stop::{Curve, HARMONICS, HarmonicCurve, POINTS, PipeCurve, Ratio, Stop};
use crate::error::ParseError;
use crate::text;

pub(super) const MAGIC: &[u8] = b"AEOLUS\0";
pub(super) const HEADER_BYTES: usize = 192;
/// Curves follow the header. Each is a mask of the points that the voicer placed, and then a float for each point.
const CURVE_BYTES: usize = 4 + 4 * POINTS;
// These are offsets into the header. The keys and the ratio take two bytes each.
const VERSION: usize = 7;
const HARMONIC_COUNT: usize = 26;
const KEYS: usize = 28;
const RATIO: usize = 30;
const TEXTS: [(&str, Range<usize>); 4] =
    [("name", 32..64), ("copyright", 64..120), ("short_name", 120..128), ("comment", 128..184)];

/// Returns how many pipe curves and harmonics a file stores.
fn shape(header: &[u8]) -> (usize, usize) {
    let harmonics = if header[HARMONIC_COUNT] == 0 { 48 } else { usize::from(header[HARMONIC_COUNT]) };
    (if header[VERSION] < 2 { 3 } else { PipeCurve::IN_AE0 }, harmonics)
}

/// Returns the rank's last key. Early files wrote 46 for the top of a manual.
fn last_key(header: &[u8]) -> u8 {
    if header[KEYS + 1] == 46 { 96 } else { header[KEYS + 1] }
}

fn ratio(header: &[u8]) -> Option<Ratio> {
    Ratio::new(header[RATIO].into(), header[RATIO + 1].into())
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Stop, ParseError> {
    if !bytes.starts_with(MAGIC) {
        return Err(ParseError::whole("not an Aeolus stop: it does not begin with 'AEOLUS'"));
    }
    let truncated =
        |needed| ParseError::at_byte(bytes.len(), format!("the file is truncated; it needs {needed} bytes"));
    let header = bytes.get(..HEADER_BYTES).ok_or_else(|| truncated(HEADER_BYTES))?;
    let (pipe_curves, harmonics) = shape(header);
    if harmonics > HARMONICS {
        return Err(ParseError::at_byte(
            HARMONIC_COUNT,
            format!("{harmonics} harmonics; a stop has at most {HARMONICS}"),
        ));
    }
    let end = HEADER_BYTES + CURVE_BYTES * (pipe_curves + HarmonicCurve::PARAMETERS.len() * harmonics);
    let body = bytes.get(HEADER_BYTES..end).ok_or_else(|| truncated(end))?;
    let first_key = header[KEYS];
    let last_key = last_key(header);
    if first_key > last_key || last_key > 127 {
        return Err(ParseError::at_byte(
            KEYS,
            format!("notes {first_key} to {last_key} are no range of MIDI notes"),
        ));
    }
    let ratio =
        ratio(header).ok_or_else(|| ParseError::at_byte(RATIO, "the pitch ratio has a zero in it"))?;
    let [name, copyright, short_name, comment] =
        TEXTS.map(|(_, range)| text::decode_field(&header[range]).into_owned());
    let ae0_trailer = bytes[end..].to_vec();
    let mut stop = Stop {
        name,
        short_name,
        copyright,
        comment,
        first_key,
        last_key,
        ratio,
        ae0_trailer,
        ..Stop::default()
    };

    let curves = stop.pipe[..pipe_curves]
        .iter_mut()
        .chain(stop.harmonics.iter_mut().flat_map(|all| &mut all[..harmonics]));
    for (index, (curve, stored)) in curves.zip(body.as_chunks::<CURVE_BYTES>().0).enumerate() {
        let words = stored.as_chunks::<4>().0;
        *curve = Curve {
            placed: u32::from_le_bytes(words[0]),
            values: std::array::from_fn(|i| f32::from_le_bytes(words[i + 1])),
        };
        if let Some(point) = curve.values.iter().position(|value| !value.is_finite()) {
            let offset = HEADER_BYTES + index * CURVE_BYTES + 4 + 4 * point;
            return Err(ParseError::at_byte(offset, "a point of a curve is not a finite number"));
        }
    }
    if write_header(&stop).ok().as_deref() != Some(header) {
        stop.ae0_header = Some(header.to_vec());
    }
    Ok(stop)
}

/// Returns the file's header. It starts from the one that the stop was read with, and changes only what no longer
/// matches.
fn write_header(stop: &Stop) -> Result<Vec<u8>, String> {
    let mut header = stop.ae0_header.clone().unwrap_or_else(|| vec![0; HEADER_BYTES]);
    header[..MAGIC.len()].copy_from_slice(MAGIC);
    let (pipe_curves, harmonics) = shape(&header);
    let blank = Stop::default();
    let unused =
        |curves: &[Curve], blank: &[Curve]| curves.iter().zip(blank).all(|(a, b)| a.values == b.values);
    let still_fits = stop.ae0_header.is_some()
        && harmonics <= HARMONICS
        && unused(&stop.pipe[pipe_curves..], &blank.pipe[pipe_curves..])
        && stop.harmonics.iter().zip(&blank.harmonics).all(|(all, blank)| unused(&all[harmonics..], blank));
    if !still_fits {
        (header[VERSION], header[HARMONIC_COUNT]) = (2, HARMONICS as u8);
    }
    header[KEYS] = stop.first_key;
    if last_key(&header) != stop.last_key || stop.last_key == 46 {
        header[KEYS + 1] = stop.last_key;
    }
    if last_key(&header) != stop.last_key {
        return Err("an .ae0 cannot end on key 46: Aeolus reads that as 96".to_owned());
    }
    if ratio(&header) != Some(stop.ratio) {
        let byte =
            |term: u32| u8::try_from(term).map_err(|_| format!("an .ae0 cannot hold {} feet", stop.ratio));
        (header[RATIO], header[RATIO + 1]) = (byte(stop.ratio.above)?, byte(stop.ratio.below)?);
    }
    for ((key, range), value) in
        TEXTS.into_iter().zip([&stop.name, &stop.copyright, &stop.short_name, &stop.comment])
    {
        let field = &mut header[range];
        if text::decode_field(field) != *value {
            let too_long = format!("{key} takes {} bytes; an .ae0 holds {}", value.len(), field.len());
            field.fill(0);
            field.get_mut(..value.len()).ok_or(too_long)?.copy_from_slice(value.as_bytes());
        }
    }
    Ok(header)
}

/// Writes what an `.ae0` can hold of the stop.
pub(crate) fn write(stop: &Stop) -> Result<Vec<u8>, String> {
    let mut bytes = write_header(stop)?;
    let (pipe_curves, harmonics) = shape(&bytes);
    for curve in
        stop.pipe[..pipe_curves].iter().chain(stop.harmonics.iter().flat_map(|all| &all[..harmonics]))
    {
        bytes.extend(curve.placed.to_le_bytes());
        bytes.extend(curve.values.iter().flat_map(|value| value.to_le_bytes()));
    }
    bytes.extend(&stop.ae0_trailer);
    Ok(bytes)
}
