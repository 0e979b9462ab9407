//! This file reads WavPack, mono or stereo, with the markers of the WAV file that it was made from.
//!
//! `wavicle` decodes lossless blocks. It refuses hybrid (lossy) ones, which go to the slower `oxideav-wavpack`.

use wavicle::block::{BlockHeader, HEADER_LEN};
use wavicle::format::{Flags, MAGIC, MAX_BLOCK_SIZE, meta};
use wavicle::{Block, Error, Scope};

use super::riff::Chunks;
use super::{Codec, DecodedPart, PcmEncoding, SampleInfo, Samples, checked_frames};
use crate::error::ParseError;
use crate::little_endian::LittleEndian;

/// A block's header has its flags at this offset. Bits 0 and 1 give the sample's width, and 23 to 26 the rate.
const FLAGS: usize = 24;

/// Reads the block with which `bytes` start, whether it is lossless or hybrid.
fn block(bytes: &[u8]) -> Result<Block<'_>, Error> {
    let cut_short = |need| Error::Truncated { need, have: bytes.len() };
    let mut head = *bytes.first_chunk::<HEADER_LEN>().ok_or_else(|| cut_short(HEADER_LEN))?;
    let flags = LittleEndian(&head).u32(FLAGS) & !Flags::ANY_HYBRID;
    head[FLAGS..FLAGS + 4].copy_from_slice(&flags.to_le_bytes());
    let header = BlockHeader::parse(&head)?;
    let metadata = bytes.get(HEADER_LEN..header.block_len()).ok_or_else(|| cut_short(header.block_len()))?;
    Ok(Block { header, metadata })
}

/// Lists the file's blocks, each with its offset. A tag may follow the last block.
fn blocks(bytes: &[u8]) -> Result<Vec<(usize, Block<'_>)>, ParseError> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(rest) = bytes.get(at..).filter(|rest| rest.starts_with(&MAGIC)) {
        if rest.get(4..8).is_some_and(|size| size[3] > 0 || u32::from(size[2]) << 16 > MAX_BLOCK_SIZE) {
            return Err(ParseError::at_byte(at, "a WavPack block is larger than the format allows"));
        }
        let block = block(rest).map_err(damaged(at))?;
        found.push((at, block));
        at += block.header.block_len();
    }
    Ok(found)
}

fn damaged(at: usize) -> impl Fn(Error) -> ParseError {
    move |error| match error {
        Error::OutOfScope(_) => {
            ParseError::at_byte(at, "only WavPack with one or two channels of PCM can be read")
        }
        _ => ParseError::at_byte(at, format!("damaged WavPack block ({error})")),
    }
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let blocks = blocks(bytes)?;
    let first = blocks.iter().map(|(_, block)| block.header).find(|header| header.block_samples > 0);
    let first = first.ok_or_else(|| ParseError::whole("holds no audio"))?;
    let mut wrapper = Vec::new();
    let mut rate = first.flags.sample_rate();
    let mut frames = 0;
    for (at, block) in &blocks {
        for part in block.sub_blocks() {
            let part = part.map_err(damaged(*at))?;
            match wavicle::metadata::check_scope(part) {
                Ok(()) | Err(Error::OutOfScope(Scope::Hybrid)) => {}
                Err(error) => return Err(damaged(*at)(error)),
            }
            match (part.id, part.data) {
                (meta::RIFF_HEADER | meta::RIFF_TRAILER, data) => wrapper.extend_from_slice(data),
                (meta::SAMPLE_RATE, &[low, middle, high, ..]) => {
                    rate = rate.or(Some(u32::from_le_bytes([low, middle, high, 0])));
                }
                _ => {}
            }
        }
        let header = block.header;
        let layout = |flags: Flags| (flags.output_channels(), flags.bytes_per_sample());
        if header.block_samples > 0
            && (header.block_index != frames || layout(header.flags) != layout(first.flags))
        {
            return Err(ParseError::at_byte(*at, "a WavPack block does not follow from the one before"));
        }
        frames += u64::from(header.block_samples);
    }
    if let Some(stated) = first.total_samples.filter(|&stated| stated > frames) {
        return Err(ParseError::whole(format!("is cut short: {frames} of its {stated} frames are there")));
    }
    let chunks = Chunks::of_wrapper(&wrapper)?.unwrap_or_else(|| Chunks {
        irregularity: Some(ParseError::whole("this WavPack file does not keep a WAV header")),
        ..Chunks::default()
    });
    let integer = PcmEncoding::integer(8 * first.flags.bytes_per_sample())?;
    Ok(SampleInfo {
        codec: Codec::WavPack,
        encoding: if first.flags.is_float() { PcmEncoding::Float32 } else { integer },
        is_extensible: chunks.format.is_some_and(|format| format.is_extensible),
        channels: first.flags.output_channels() as usize,
        rate: rate.ok_or_else(|| ParseError::whole("states no sample rate"))?,
        frames: checked_frames(frames)?,
        markers: chunks.markers,
        irregularity: chunks.irregularity,
        audio: 0..bytes.len(),
    })
}

pub(super) fn parts(bytes: &[u8]) -> Result<Vec<DecodedPart>, ParseError> {
    let part = |(at, block): (usize, Block<'_>)| {
        let first = block.header.block_index as u32;
        DecodedPart {
            frames: first..first + block.header.block_samples,
            bytes: at..at + block.header.block_len(),
        }
    };
    Ok(blocks(bytes)?.into_iter().filter(|(_, block)| block.header.block_samples > 0).map(part).collect())
}

fn decode_lossless(block: &[u8], at: usize, info: &SampleInfo) -> Result<Vec<i32>, ParseError> {
    let mut block = block.to_vec();
    if let Some([lowest, _, _, highest]) = block.get_mut(FLAGS..FLAGS + 4) {
        // The decoder refuses 8 bits, although they are coded just as 16 are.
        *lowest |= u8::from(info.encoding == PcmEncoding::Int8);
        // Only the first block need state an unusual rate, yet the decoder asks each for it: claim a usual one.
        *highest &= !1;
    }
    Ok(wavicle::decode_stream(&block).map_err(damaged(at))?.samples)
}

fn decode_hybrid(bytes: &[u8], at: usize, info: &SampleInfo) -> Result<Vec<i32>, ParseError> {
    let count = block(bytes).map_err(damaged(at))?.header.block_samples as usize * info.channels;
    let cause = match oxideav_wavpack::decode_stream_muted_bounded(bytes, count as u64) {
        Ok((words, true)) if words.len() == count => return Ok(words),
        Ok(_) => "its checksum is wrong".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(ParseError::at_byte(at, format!("cannot decode a block of hybrid WavPack ({cause})")))
}

/// Decodes the block that stands at `at` in its file.
pub(super) fn decode(block: &[u8], at: usize, info: &SampleInfo) -> Result<Samples, ParseError> {
    let is_hybrid = Flags(LittleEndian(block).u32(FLAGS)).is_hybrid();
    let words = if is_hybrid { decode_hybrid(block, at, info) } else { decode_lossless(block, at, info) }?;
    if info.encoding == PcmEncoding::Float32 {
        return Ok(Samples::Float(words.iter().map(|word| f32::from_bits(word.cast_unsigned())).collect()));
    }
    let mut samples = Samples::with_capacity(info.encoding, words.len());
    samples.extend(&words, 8 * info.encoding.bytes() as u32);
    Ok(samples)
}
