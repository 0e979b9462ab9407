//! This module reads FLAC as RFC 9639 defines it. Loops come from the WAV chunks that `flac --keep-foreign-metadata`
//! keeps, or else from tags.
//!
//! The RFC calls its coded units frames. Here they are blocks, since a frame is one sample of each channel.

mod blocks;
mod wide;

use std::ops::Range;

use symphonia::core::checksum::Md5;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::io::Monitor;
use symphonia::default::codecs::FlacDecoder;

use super::decoder::Decoder;
use super::riff::Chunks;
use super::{Codec, PcmEncoding, SampleInfo, Samples, checked_frames, tags};
use crate::error::ParseError;
use blocks::Block;

const STREAM_INFO: u8 = 0;
const APPLICATION: u8 = 2;
const COMMENTS: u8 = 4;
const IS_LAST: u8 = 0x80;

fn cut_short(at: usize) -> ParseError {
    ParseError::at_byte(at, "this FLAC file is cut short")
}

/// This is the file's STREAMINFO block.
#[derive(Clone, Copy)]
struct Stream([u8; 34]);

impl Stream {
    /// Returns `width` bits of the 64 that hold the format, from bit `lowest` up.
    fn field(&self, lowest: u32, width: u32) -> u64 {
        u64::from_be_bytes(std::array::from_fn(|index| self.0[10 + index])) >> lowest & ((1 << width) - 1)
    }

    fn rate(&self) -> u32 {
        self.field(44, 20) as u32
    }

    fn channels(&self) -> usize {
        self.field(41, 3) as usize + 1
    }

    fn bits(&self) -> u32 {
        self.field(36, 5) as u32 + 1
    }

    /// Returns a decoder for blocks of up to `frames`. Files state their longest block wrongly often enough.
    fn decoder(mut self, frames: u32) -> Result<Decoder, ParseError> {
        let [high, low] = (frames.clamp(16, 65_535) as u16).to_be_bytes();
        self.0[..10].copy_from_slice(&[0, 16, high, low, 0, 0, 0, 0, 0, 0]);
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_FLAC).with_extra_data(self.0.into());
        Decoder::new("FLAC", FlacDecoder::try_new, &parameters)
    }

    /// Returns whether `samples`, which fill 32 bits, have the MD5 sum that the file states, if it states one.
    fn vouches_for(&self, samples: &[i32]) -> bool {
        let stated = &self.0[18..];
        let mut sum = Md5::default();
        samples.iter().for_each(|sample| sum.process_buf_bytes(&sample.to_le_bytes()));
        stated == [0; 16] || stated == sum.md5()
    }
}

struct Metadata<'a> {
    stream: Stream,
    /// These are the WAV chunks that the file has kept.
    wrapper: Vec<u8>,
    comments: &'a [u8],
    audio_start: usize,
}

impl<'a> Metadata<'a> {
    fn read(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let mut stream = None;
        let mut wrapper = Vec::new();
        let mut comments: &[u8] = &[];
        let mut at = tags::id3_length(bytes) + 4;
        loop {
            let Some(&[kind, high, middle, low]) = bytes.get(at..at + 4) else { return Err(cut_short(at)) };
            let end = at + 4 + u32::from_be_bytes([0, high, middle, low]) as usize;
            let body = bytes.get(at + 4..end).ok_or_else(|| cut_short(at))?;
            match kind & !IS_LAST {
                STREAM_INFO => stream = stream.or(body.first_chunk().copied().map(Stream)),
                APPLICATION => wrapper.extend_from_slice(body.strip_prefix(b"riff").unwrap_or_default()),
                COMMENTS => comments = body,
                _ => {}
            }
            at = end;
            if kind & IS_LAST != 0 {
                let stream =
                    stream.ok_or_else(|| ParseError::whole("damaged FLAC file (it has no STREAMINFO)"))?;
                return Ok(Self { stream, wrapper, comments, audio_start: at });
            }
        }
    }
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let Metadata { stream, wrapper, comments, audio_start } = Metadata::read(bytes)?;
    let mut markers = Chunks::of_wrapper(&wrapper)?.unwrap_or_default().markers;
    markers.add_tagged_loop(comments);
    let audio = audio_start..tags::audio_end(bytes).max(audio_start);
    let mut frames = stream.field(0, 36);
    // An encoder that wrote to a pipe could not go back to state the length.
    let mut at = if frames == 0 { audio.start } else { audio.end };
    while at < audio.end {
        let block = Block::at(&bytes[..audio.end], at, &stream)?;
        (frames, at) = (frames + u64::from(block.frames), block.bytes.end);
    }
    Ok(SampleInfo {
        codec: Codec::Flac,
        encoding: PcmEncoding::integer(stream.bits())?,
        is_extensible: false,
        channels: stream.channels(),
        rate: stream.rate(),
        frames: checked_frames(frames)?,
        markers,
        irregularity: None,
        audio,
    })
}

pub(super) fn decode(bytes: &[u8], info: &SampleInfo) -> Result<Samples, ParseError> {
    FlacIndex::default().decode(bytes, info, 0..info.frames)
}

/// This index holds the blocks met so far, each with its first frame, so that decoding can begin at any of them.
#[derive(Default)]
pub(crate) struct FlacIndex(Vec<(u32, Block)>);

impl FlacIndex {
    /// Finds the blocks up to the frame `end`.
    fn reach(
        &mut self,
        bytes: &[u8],
        info: &SampleInfo,
        stream: &Stream,
        end: u32,
    ) -> Result<(), ParseError> {
        let after = |(first, block): &(u32, Block)| (first + block.frames, block.bytes.end);
        loop {
            let (frame, at) = self.0.last().map_or((0, info.audio.start), after);
            if frame >= end {
                return Ok(());
            }
            self.0.push((frame, Block::at(bytes, at, stream)?));
        }
    }

    /// Decodes exactly these frames of the file that gave `info`. Each block is held against its checksum.
    pub fn decode(
        &mut self,
        bytes: &[u8],
        info: &SampleInfo,
        frames: Range<u32>,
    ) -> Result<Samples, ParseError> {
        let stream = Metadata::read(bytes)?.stream;
        if stream.channels() != info.channels || bytes.len() < info.audio.end {
            return Err(ParseError::whole("this FLAC file has changed since it was opened"));
        }
        self.reach(&bytes[..info.audio.end], info, &stream, frames.end)?;
        let first = self.0.partition_point(|(first, block)| first + block.frames <= frames.start);
        let blocks = &self.0[first..self.0.partition_point(|(first, _)| *first < frames.end).max(first)];
        let mut decoder = stream.decoder(blocks.iter().map(|(_, block)| block.frames).max().unwrap_or(0))?;
        let mut samples = Samples::with_capacity(info.encoding, frames.len() * info.channels);
        // Samples of 32 bits are where decoders go wrong, so their sum is checked whenever all are at hand.
        let mut to_check = (stream.bits() == 32 && frames == (0..info.frames)).then(Vec::new);
        let mut decoded = Vec::new();
        for (first, block) in blocks {
            decoded.clear();
            let coded = &bytes[block.bytes.clone()];
            match (stream.bits(), info.channels) {
                (32, 2) => wide::decode(coded, block, &mut decoded),
                _ => decoder.append(coded, block.frames, &mut decoded),
            }
            .map_err(|fault| ParseError::at_byte(block.bytes.start, fault.cause))?;
            let within = |edge: u32| edge.saturating_sub(*first).min(block.frames) as usize * info.channels;
            let wanted = &decoded[within(frames.start)..within(frames.end)];
            samples.extend(wanted, 32);
            to_check.iter_mut().for_each(|all: &mut Vec<i32>| all.extend(wanted));
        }
        if to_check.is_some_and(|all| !stream.vouches_for(&all)) {
            return Err(ParseError::whole("damaged FLAC file (its audio does not match its MD5 sum)"));
        }
        Ok(samples)
    }
}
