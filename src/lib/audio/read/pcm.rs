//! These types describe plain samples, both as files store them and as they are kept in memory.

use crate::error::ParseError;

/// An encoding says how one little-endian sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PcmEncoding {
    /// A WAV file stores 8-bit samples without a sign.
    Int8,
    Int16,
    Int24,
    Int32,
    Float32,
    Float64,
    /// This and the next are the two codings of ITU-T G.711, which spend 8 bits on a sign, an exponent and four digits.
    ALaw,
    MuLaw,
}

const INT16_STEP: f32 = 1.0 / 32_768.0;
pub(crate) const INT32_STEP: f32 = 1.0 / 2_147_483_648.0;

impl PcmEncoding {
    /// Returns the narrowest encoding that holds integers of so many bits.
    pub(super) fn integer(bits: u32) -> Result<Self, ParseError> {
        match bits {
            1..=8 => Ok(Self::Int8),
            9..=16 => Ok(Self::Int16),
            17..=24 => Ok(Self::Int24),
            25..=32 => Ok(Self::Int32),
            _ => Err(ParseError::whole(format!("has {bits} bits a sample; 8 to 32 can be read"))),
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Int8 | Self::ALaw | Self::MuLaw => 1,
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// Converts the samples of a WAV file.
    pub fn decode(self, bytes: &[u8]) -> Samples {
        fn each<const N: usize, T>(bytes: &[u8], convert: impl Fn([u8; N]) -> T) -> Vec<T> {
            bytes.as_chunks().0.iter().map(|&sample| convert(sample)).collect()
        }
        let scaled = |word| i32::from_le_bytes(word) as f32 * INT32_STEP;
        match self {
            Self::Int8 => Samples::Int16(each(bytes, |[byte]| (i16::from(byte) - 128) << 8)),
            Self::Int16 => Samples::Int16(each(bytes, i16::from_le_bytes)),
            Self::Int24 => Samples::Float(each(bytes, |[low, middle, high]| scaled([0, low, middle, high]))),
            Self::Int32 => Samples::Float(each(bytes, scaled)),
            Self::Float32 => Samples::Float(each(bytes, f32::from_le_bytes)),
            Self::Float64 => Samples::Float(each(bytes, |word| f64::from_le_bytes(word) as f32)),
            Self::ALaw => Samples::Int16(each(bytes, |[byte]| a_law(byte))),
            Self::MuLaw => Samples::Int16(each(bytes, |[byte]| mu_law(byte))),
        }
    }
}

fn a_law(byte: u8) -> i16 {
    let code = i16::from(byte ^ 0x55);
    let middle_of_step = (code & 15) * 16 + 8;
    let size = match code >> 4 & 7 {
        0 => middle_of_step,
        exponent => (middle_of_step + 256) << (exponent - 1),
    };
    if byte < 0x80 { -size } else { size }
}

fn mu_law(byte: u8) -> i16 {
    const BIAS: i16 = 132;
    let code = i16::from(!byte);
    let size = (((code & 15) * 8 + BIAS) << (code >> 4 & 7)) - BIAS;
    if byte < 0x80 { -size } else { size }
}

/// This is interleaved audio, in the smaller of two types that can hold it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Samples {
    Int16(Vec<i16>),
    /// Full scale is 1.
    Float(Vec<f32>),
}

impl Samples {
    /// Reserves room for `count` samples, up to a limit, since a compressed file's stated length cannot be trusted.
    pub(super) fn with_capacity(encoding: PcmEncoding, count: usize) -> Self {
        let count = count.min(1 << 24);
        match encoding {
            PcmEncoding::Int8 | PcmEncoding::Int16 => Self::Int16(Vec::with_capacity(count)),
            _ => Self::Float(Vec::with_capacity(count)),
        }
    }

    /// Appends signed integers of so many `bits`.
    pub(super) fn extend(&mut self, integers: &[i32], bits: u32) {
        let shift = 32 - bits;
        match self {
            Self::Int16(all) => all.extend(integers.iter().map(|value| (value << shift >> 16) as i16)),
            Self::Float(all) => all.extend(integers.iter().map(|value| (value << shift) as f32 * INT32_STEP)),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Int16(values) => values.len(),
            Self::Float(values) => values.len(),
        }
    }

    pub fn into_floats(self) -> Vec<f32> {
        match self {
            Self::Int16(values) => values.into_iter().map(|value| f32::from(value) * INT16_STEP).collect(),
            Self::Float(values) => values,
        }
    }
}
