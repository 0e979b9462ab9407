//! Samples are stored in several codings. This module reads each as interleaved little-endian frames.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use crate::audio::read::{self, Codec, DecodedPart, FlacIndex, PcmEncoding, SampleInfo, Tolerance};
use crate::audio::recording::{Bytes, Extent, Packing, probe_playable};
use crate::error::ParseError;
use crate::formats::gig::{Wave, compressed::Blocks};
use crate::{Error, Result};

/// The origin says where a sample lies.
pub(in crate::instruments::sampler) enum Origin {
    Plain {
        extent: Extent,
        packing: Packing,
        channels: usize,
    },
    /// A SoundFont keeps 24-bit samples in two parts, the words and the low bytes.
    Split(Extent, Extent),
    /// The sample is a file with headers of its own.
    File(Extent),
    /// The sample is the chunks of a WAV file, whose headers have been read.
    Wave(Extent, Box<SampleInfo>),
    /// The sample is a file that an SFZ instrument holds in itself.
    Embedded(Arc<[u8]>),
    CompressedGig(Extent, Wave),
    /// The sample is mono, and this function computes it.
    Generated(fn(usize) -> Vec<f32>, usize),
}

pub(super) struct Layout {
    pub frames: u64,
    pub channels: usize,
    pub packing: Packing,
}

pub(super) enum Coding {
    Plain(Extent, Option<SampleInfo>),
    Split(Extent, Extent),
    /// Every frame's place is known, but the frames must be converted before voices can read them.
    Converted(Extent, SampleInfo),
    Flac(Extent, SampleInfo, Mutex<FlacIndex>),
    Parts(Extent, SampleInfo, Vec<DecodedPart>),
    Gig(Extent, Blocks),
    /// The frames are floats, and have been decoded or computed already.
    Ready(Arc<[f32]>, Option<SampleInfo>),
}

fn read_range(extent: &Extent, range: Range<usize>) -> Result<Bytes> {
    Bytes::read(extent, range).map_err(Error::io(&extent.name, "read"))
}

fn map(extent: &Extent) -> Result<Bytes> {
    Bytes::map(extent, 0..extent.length as usize).map_err(Error::io(&extent.name, "read"))
}

impl Origin {
    /// Reads the headers of the sample `name`.
    pub(super) fn open(&self, name: &str, tolerance: &mut Tolerance) -> Result<(Coding, Layout)> {
        let layout = |frames, channels, packing| Layout { frames, channels, packing };
        Ok(match self {
            &Self::Plain { ref extent, packing, channels } => {
                let frames = extent.length / (channels * packing.bytes()) as u64;
                (Coding::Plain(extent.clone(), None), layout(frames, channels, packing))
            }
            Self::Split(words, low) => {
                (Coding::Split(words.clone(), low.clone()), layout(words.length / 2, 1, Packing::Int24))
            }
            Self::File(extent) => {
                let (info, parts) = extent.probe(tolerance)?;
                let layout = layout(info.frames.into(), info.channels, Packing::of(&info));
                (Coding::of_file(extent.clone(), info, parts), layout)
            }
            Self::Wave(extent, info) => {
                let parts = vec![DecodedPart { frames: 0..info.frames, bytes: info.audio.clone() }];
                let layout = layout(info.frames.into(), info.channels, Packing::of(info));
                (Coding::of_file(extent.clone(), SampleInfo::clone(info), parts), layout)
            }
            Self::Embedded(bytes) => {
                let named = |fault: ParseError| fault.in_file(name.as_ref());
                let info = probe_playable(bytes, tolerance).map_err(named)?;
                let samples = read::decode(bytes, &info).map_err(named)?.into_floats();
                let layout = layout(info.frames.into(), info.channels, Packing::Float32);
                (Coding::Ready(samples.into(), Some(info)), layout)
            }
            Self::CompressedGig(extent, wave) => {
                let blocks = Blocks::find(&map(extent)?, wave).map_err(|error| error.in_file(&wave.file))?;
                let packing = if wave.is_24_bit { Packing::Int24 } else { Packing::Int16 };
                let layout = layout(blocks.frames, wave.channels, packing);
                (Coding::Gig(extent.clone(), blocks), layout)
            }
            Self::Generated(generate, argument) => {
                let samples = generate(*argument);
                let layout = layout(samples.len() as u64, 1, Packing::Float32);
                (Coding::Ready(samples.into(), None), layout)
            }
        })
    }
}

impl Coding {
    fn of_file(extent: Extent, info: SampleInfo, parts: Vec<DecodedPart>) -> Self {
        match (info.codec, info.encoding) {
            (Codec::Wav, PcmEncoding::Int16 | PcmEncoding::Int24 | PcmEncoding::Int32) => {
                let offset = extent.offset + info.audio.start as u64;
                let length = info.audio.len() as u64;
                Self::Plain(Extent { offset, length, ..extent }, Some(info))
            }
            (Codec::Wav | Codec::Aiff { .. }, _) => Self::Converted(extent, info),
            // FLAC of 32 bits is decoded whole, so that its MD5 sum can be checked.
            (Codec::Flac, encoding) if encoding != PcmEncoding::Int32 => {
                Self::Flac(extent, info, Mutex::default())
            }
            _ => Self::Parts(extent, info, parts),
        }
    }

    pub fn info(&self) -> Option<&SampleInfo> {
        match self {
            Self::Plain(_, info) | Self::Ready(_, info) => info.as_ref(),
            Self::Converted(_, info) | Self::Flac(_, info, _) | Self::Parts(_, info, _) => Some(info),
            Self::Split(..) | Self::Gig(..) => None,
        }
    }

    pub fn is_plain(&self) -> bool {
        matches!(self, Self::Plain(..))
    }

    /// Returns whether reading a part of the sample costs less than reading the whole.
    pub fn is_seekable(&self) -> bool {
        match self {
            Self::Parts(_, _, parts) => parts.len() > 1,
            Self::Ready(..) => false,
            _ => true,
        }
    }

    pub fn whole(&self, frames: u32, frame_bytes: usize) -> Result<Bytes> {
        match self {
            Self::Plain(extent, _) => map(extent),
            _ => self.fetch(0..frames, frame_bytes).map(Bytes::Owned),
        }
    }

    /// Reads `frames`, which must lie within the sample.
    pub fn fetch(&self, frames: Range<u32>, frame_bytes: usize) -> Result<Vec<u8>> {
        let scaled = |first: usize, size: usize| {
            first + frames.start as usize * size..first + frames.end as usize * size
        };
        // From bytes that begin at the frame `first`.
        let trimmed = |mut bytes: Vec<u8>, first: u32| {
            bytes.drain(..bytes.len().min((frames.start - first) as usize * frame_bytes));
            bytes.resize(frames.len() * frame_bytes, 0);
            bytes
        };
        match self {
            Self::Plain(extent, _) => Ok(read_range(extent, scaled(0, frame_bytes))?.to_vec()),
            Self::Split(words, low) => {
                let words = read_range(words, scaled(0, 2))?;
                let low = read_range(low, scaled(0, 1))?;
                let pairs = words.as_chunks().0.iter().zip(low.iter());
                Ok(pairs
                    .map(|(&[middle, high], &low)| [low, middle, high])
                    .collect::<Vec<_>>()
                    .into_flattened())
            }
            Self::Converted(extent, info) => {
                let bytes = scaled(info.audio.start, info.channels * info.encoding.bytes());
                decode(extent, info, &DecodedPart { frames, bytes })
            }
            Self::Flac(extent, info, index) => {
                let mut index = index.lock().unwrap_or_else(PoisonError::into_inner);
                let samples = index.decode(&map(extent)?, info, frames);
                Ok(Packing::of(info).pack(&samples.map_err(|error| error.in_file(&extent.name))?))
            }
            Self::Parts(extent, info, parts) => {
                let parts = &parts[parts.partition_point(|part| part.frames.end <= frames.start)..];
                let wanted = parts.iter().take_while(|part| part.frames.start < frames.end);
                let decoded = wanted.map(|part| decode(extent, info, part)).collect::<Result<Vec<_>>>()?;
                Ok(trimmed(decoded.concat(), parts.first().map_or(0, |part| part.frames.start)))
            }
            Self::Gig(extent, blocks) => {
                let (first, bytes) = blocks.span(frames.clone());
                let decoded = blocks.decode(&read_range(extent, bytes)?);
                Ok(trimmed(decoded.map_err(|error| error.in_file(&extent.name))?, first))
            }
            Self::Ready(samples, _) => Ok(samples[scaled(0, frame_bytes / size_of::<f32>())]
                .iter()
                .flat_map(|it| it.to_le_bytes())
                .collect()),
        }
    }
}

fn decode(extent: &Extent, info: &SampleInfo, part: &DecodedPart) -> Result<Vec<u8>> {
    let samples = read::decode_part(&read_range(extent, part.bytes.clone())?, part, info);
    Ok(Packing::of(info).pack(&samples.map_err(|fault: ParseError| fault.in_file(&extent.name))?))
}
