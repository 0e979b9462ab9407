//! This file reads FLAC. Loops come from the WAV chunks that `flac --keep-foreign-metadata` keeps, or else from tags.

use std::io::Cursor;
use std::ops::Range;

use claxon::FlacReader;
use claxon::frame::FrameReader;

use super::riff::Chunks;
use super::{Codec, PcmEncoding, SampleInfo, Samples, checked_frames};
use crate::error::ParseError;

const APPLICATION: u8 = 2;
const IS_LAST: u8 = 0x80;

fn damaged(error: claxon::Error) -> ParseError {
    match error {
        claxon::Error::IoError(_) => ParseError::whole("this FLAC file is cut short"),
        claxon::Error::FormatError(cause) => ParseError::whole(format!("damaged FLAC file ({cause})")),
        claxon::Error::Unsupported(what) => {
            ParseError::whole(format!("cannot read this kind of FLAC file ({what})"))
        }
    }
}

/// Returns the WAV chunks that the file has kept, and the offset at which its audio starts.
fn wrapper(bytes: &[u8]) -> Result<(Vec<u8>, usize), ParseError> {
    let mut wrapper = Vec::new();
    let mut at = 4;
    loop {
        let cut_short = || ParseError::at_byte(at, "this FLAC file is cut short");
        let Some(&[kind, high, middle, low]) = bytes.get(at..at + 4) else { return Err(cut_short()) };
        let end = at + 4 + u32::from_be_bytes([0, high, middle, low]) as usize;
        let body = bytes.get(at + 4..end).ok_or_else(cut_short)?;
        if kind & !IS_LAST == APPLICATION {
            wrapper.extend_from_slice(body.strip_prefix(b"riff").unwrap_or_default());
        }
        if kind & IS_LAST != 0 {
            return Ok((wrapper, end));
        }
        at = end;
    }
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let (wrapper, audio_start) = wrapper(bytes)?;
    let reader = FlacReader::new(bytes).map_err(damaged)?;
    let stream = reader.streaminfo();
    let mut markers = Chunks::of_wrapper(&wrapper)?.unwrap_or_default().markers;
    markers.add_tagged_loop(|name| reader.get_tag(name).next());
    // An encoder that wrote to a pipe could not go back to state the length.
    let frames = stream.samples.map_or_else(|| each_block(&bytes[audio_start..], |_| Ok(())), Ok)?;
    Ok(SampleInfo {
        codec: Codec::Flac,
        encoding: PcmEncoding::integer(stream.bits_per_sample)?,
        is_extensible: false,
        channels: stream.channels as usize,
        rate: stream.sample_rate,
        frames: checked_frames(frames)?,
        markers,
        irregularity: None,
        audio: audio_start..bytes.len(),
    })
}

/// Decodes each block of `audio` and hands it to `visit`. Returns the number of frames.
fn each_block(
    audio: &[u8],
    mut visit: impl FnMut(&claxon::Block) -> Result<(), ParseError>,
) -> Result<u64, ParseError> {
    // An ID3v1 tag may follow the audio.
    let tag = audio.len().checked_sub(128).filter(|&at| audio[at..].starts_with(b"TAG"));
    let mut reader = FrameReader::new(Cursor::new(&audio[..tag.unwrap_or(audio.len())]));
    let mut buffer = Vec::new();
    let mut frames = 0;
    while let Some(block) = reader.read_next_or_eof(buffer).map_err(damaged)? {
        frames += u64::from(block.duration());
        checked_frames(frames)?;
        visit(&block)?;
        buffer = block.into_buffer();
    }
    Ok(frames)
}

pub(super) fn decode(bytes: &[u8], info: &SampleInfo) -> Result<Samples, ParseError> {
    let bits = FlacReader::new(bytes).map_err(damaged)?.streaminfo().bits_per_sample;
    let mut samples = Samples::with_capacity(info.encoding, info.frames as usize * info.channels);
    let mut interleaved = Vec::new();
    each_block(bytes.get(info.audio.clone()).unwrap_or_default(), |block| {
        interleave(block, info.channels, &mut interleaved)?;
        samples.extend(&interleaved, bits);
        Ok(())
    })?;
    Ok(samples)
}

fn interleave(block: &claxon::Block, channels: usize, output: &mut Vec<i32>) -> Result<(), ParseError> {
    if block.channels() as usize != channels {
        return Err(ParseError::whole("damaged FLAC file (the number of channels changes)"));
    }
    output.resize(block.len() as usize, 0);
    for channel in 0..channels {
        for (frame, &value) in output.chunks_exact_mut(channels).zip(block.channel(channel as u32)) {
            frame[channel] = value;
        }
    }
    Ok(())
}

/// This index holds the first frame and byte of each block met so far, so that decoding can go on from any of them.
pub(crate) struct FlacIndex(Vec<(u32, usize)>);

impl FlacIndex {
    pub fn new(info: &SampleInfo) -> Self {
        Self(vec![(0, info.audio.start)])
    }

    /// Decodes exactly these frames of the file that gave `info`.
    pub fn decode(
        &mut self,
        bytes: &[u8],
        info: &SampleInfo,
        frames: Range<u32>,
    ) -> Result<Samples, ParseError> {
        let bits = FlacReader::new(bytes).map_err(damaged)?.streaminfo().bits_per_sample;
        let (mut frame, mut at) = self.0[self.0.partition_point(|&(first, _)| first <= frames.start) - 1];
        let mut samples = Samples::with_capacity(info.encoding, frames.len() * info.channels);
        let mut buffer = Vec::new();
        let mut interleaved = Vec::new();
        while frame < frames.end {
            let placed = |fault: ParseError| ParseError::at_byte(at, fault.cause);
            let mut reader = FrameReader::new(Cursor::new(bytes.get(at..).unwrap_or_default()));
            let block = reader.read_next_or_eof(buffer).map_err(damaged).map_err(placed)?;
            let block = block.ok_or_else(|| ParseError::at_byte(at, "this FLAC file is cut short"))?;
            interleave(&block, info.channels, &mut interleaved).map_err(placed)?;
            let within =
                |edge: u32| edge.saturating_sub(frame).min(block.duration()) as usize * info.channels;
            samples.extend(&interleaved[within(frames.start)..within(frames.end)], bits);
            frame += block.duration();
            at += reader.into_inner().position() as usize;
            if self.0.last().is_some_and(|&(last, _)| last < frame) {
                self.0.push((frame, at));
            }
            buffer = block.into_buffer();
        }
        Ok(samples)
    }
}
