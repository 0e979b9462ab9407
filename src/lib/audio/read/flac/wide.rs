//! This file decodes stereo blocks of 32 bits, by section 9.2 of RFC 9639. Their difference channel has 33 bits, which
//! Symphonia 0.6.1 cuts to 32 without an error.

use std::io::{Error, Result};

use symphonia::core::io::{BitReaderLtr, ReadBitsLtr};

use super::blocks::Block;
use crate::error::ParseError;

const LEFT_AND_SIDE: u8 = 8;
const SIDE_AND_RIGHT: u8 = 9;
const MID_AND_SIDE: u8 = 10;
/// These are the weights of the fixed predictors, from the latest sample back.
const FIXED: [&[i64]; 5] = [&[], &[1], &[2, -1], &[3, -3, 1], &[4, -6, 4, -1]];

/// Appends the interleaved samples of `block`, whose own bytes are `coded`.
pub(super) fn decode(
    coded: &[u8],
    block: &Block,
    output: &mut Vec<i32>,
) -> std::result::Result<(), ParseError> {
    let mut bits = BitReaderLtr::new(&coded[block.header_bytes..]);
    let mut channel = |is_side: bool| {
        subframe(&mut bits, 32 + u32::from(is_side), block.frames as usize)
            .map_err(|cause| ParseError::whole(format!("damaged FLAC file ({cause})")))
    };
    let first = channel(block.channel_code == SIDE_AND_RIGHT)?;
    let second = channel(matches!(block.channel_code, LEFT_AND_SIDE | MID_AND_SIDE))?;
    output.extend(first.into_iter().zip(second).flat_map(|(first, second)| {
        let pair = match block.channel_code {
            LEFT_AND_SIDE => [first, first.wrapping_sub(second)],
            SIDE_AND_RIGHT => [first.wrapping_add(second), second],
            MID_AND_SIDE => {
                let sum = first << 1 | second & 1;
                [sum.wrapping_add(second) >> 1, sum.wrapping_sub(second) >> 1]
            }
            _ => [first, second],
        };
        pair.map(|sample| sample as i32)
    }));
    Ok(())
}

fn signed(bits: &mut BitReaderLtr<'_>, width: u32) -> Result<i64> {
    if width == 0 { Ok(0) } else { bits.read_bits_leq64_signed(width) }
}

fn several(bits: &mut BitReaderLtr<'_>, width: u32, count: usize) -> Result<Vec<i64>> {
    (0..count).map(|_| signed(bits, width)).collect()
}

fn subframe(bits: &mut BitReaderLtr<'_>, width: u32, frames: usize) -> Result<Vec<i64>> {
    let kind = bits.read_bits_leq32(7)? as usize;
    let wasted = if bits.read_bool()? { bits.read_unary_zeros()?.saturating_add(1) } else { 0 };
    let width = width.checked_sub(wasted).ok_or_else(|| Error::other("a sample has no bits left"))?;
    let mut samples = match kind {
        0 => vec![signed(bits, width)?; frames],
        1 => several(bits, width, frames)?,
        8..=12 => {
            let start = several(bits, width, kind - 8)?;
            predicted(bits, start, FIXED[kind - 8], 0, frames)?
        }
        32..=63 => {
            let start = several(bits, width, kind - 31)?;
            let precision = bits.read_bits_leq32(4)? + 1;
            let shift = bits.read_bits_leq32(5)?;
            let weights = several(bits, precision, kind - 31)?;
            predicted(bits, start, &weights, shift, frames)?
        }
        _ => return Err(Error::other("a subframe is of no known type")),
    };
    samples.iter_mut().for_each(|sample| *sample <<= wasted);
    Ok(samples)
}

/// Reads the residual that follows the first `samples`, and adds the prediction to it.
fn predicted(
    bits: &mut BitReaderLtr<'_>,
    mut samples: Vec<i64>,
    weights: &[i64],
    shift: u32,
    frames: usize,
) -> Result<Vec<i64>> {
    let parameter_width = 4 + bits.read_bits_leq32(2)?;
    let partitions = 1 << bits.read_bits_leq32(4)?;
    if parameter_width > 5 || !frames.is_multiple_of(partitions) || frames / partitions < samples.len() {
        return Err(Error::other("a residual does not fit its block"));
    }
    for partition in 1..=partitions {
        let parameter = bits.read_bits_leq32(parameter_width)?;
        let is_escaped = parameter == (1 << parameter_width) - 1;
        let plain_width = if is_escaped { Some(bits.read_bits_leq32(5)?) } else { None };
        while samples.len() < partition * frames / partitions {
            let residual = match plain_width {
                Some(width) => signed(bits, width)?,
                None => {
                    let high = i64::from(bits.read_unary_zeros()?);
                    let folded = high << parameter | i64::from(bits.read_bits_leq32(parameter)?);
                    (folded >> 1) ^ -(folded & 1)
                }
            };
            let terms = weights.iter().zip(samples.iter().rev());
            let sum =
                terms.fold(0_i64, |sum, (weight, sample)| sum.wrapping_add(weight.wrapping_mul(*sample)));
            samples.push(residual.wrapping_add(sum >> shift));
        }
    }
    Ok(samples)
}
