//! This file reads lossless WavPack, mono or stereo, with the markers of the WAV file that it was made from.

use wavicle::format::{MAGIC, MAX_BLOCK_SIZE, meta};
use wavicle::{Block, Blocks};

use super::riff::Chunks;
use super::{Codec, DecodedPart, PcmEncoding, SampleInfo, Samples, checked_frames};
use crate::error::ParseError;

/// A block's header has its flags at this offset. Bits 0 and 1 give the sample's width, and 23 to 26 the rate.
const FLAGS: usize = 24;

/// Lists the file's blocks, each with its offset. A tag may follow the last block.
fn blocks(bytes: &[u8]) -> Result<Vec<(usize, Block<'_>)>, ParseError> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(rest) = bytes.get(at..).filter(|rest| rest.starts_with(&MAGIC)) {
        if rest.get(4..8).is_some_and(|size| size[3] > 0 || u32::from(size[2]) << 16 > MAX_BLOCK_SIZE) {
            return Err(ParseError::at_byte(at, "a WavPack block is larger than the format allows"));
        }
        let Some(block) = Blocks::new(rest).next() else { break };
        let block = block.map_err(damaged(at))?;
        found.push((at, block));
        at += block.header.block_len();
    }
    Ok(found)
}

fn damaged(at: usize) -> impl Fn(wavicle::Error) -> ParseError {
    move |error| match error {
        wavicle::Error::OutOfScope(_) => {
            ParseError::at_byte(at, "only lossless WavPack with one or two channels can be read")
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
            wavicle::metadata::check_scope(part).map_err(damaged(*at))?;
            match (part.id, part.data) {
                (meta::RIFF_HEADER | meta::RIFF_TRAILER, data) => wrapper.extend_from_slice(data),
                (meta::SAMPLE_RATE, &[low, middle, high, ..]) => {
                    rate = rate.or(Some(u32::from_le_bytes([low, middle, high, 0])));
                }
                _ => {}
            }
        }
        let header = block.header;
        let layout = |flags: wavicle::format::Flags| (flags.output_channels(), flags.bytes_per_sample());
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

/// Decodes the block that stands at `at` in its file.
pub(super) fn decode(block: &[u8], at: usize, info: &SampleInfo) -> Result<Samples, ParseError> {
    let mut block = block.to_vec();
    if let Some([lowest, _, _, highest]) = block.get_mut(FLAGS..FLAGS + 4) {
        // The decoder refuses 8 bits, although they are coded just as 16 are.
        *lowest |= u8::from(info.encoding == PcmEncoding::Int8);
        // Only the first block need state an unusual rate, yet the decoder asks each for it: claim a usual one.
        *highest &= !1;
    }
    let words = wavicle::decode_stream(&block).map_err(damaged(at))?.samples;
    if info.encoding == PcmEncoding::Float32 {
        return Ok(Samples::Float(words.iter().map(|word| f32::from_bits(word.cast_unsigned())).collect()));
    }
    let mut samples = Samples::with_capacity(info.encoding, words.len());
    samples.extend(&words, 8 * info.encoding.bytes() as u32);
    Ok(samples)
}
