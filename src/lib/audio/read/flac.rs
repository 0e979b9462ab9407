//! FLAC, with the markers that `flac --keep-foreign-metadata` keeps, or those of its loop tags.

use std::io::Cursor;

use claxon::FlacReader;
use claxon::frame::FrameReader;

use super::riff::Chunks;
use super::{Codec, Encoding, Loop, SampleInfo, Samples, checked_frames};
use crate::error::Fault;

const APPLICATION: u8 = 2;
const IS_LAST: u8 = 0x80;

fn damaged(error: claxon::Error) -> Fault {
    match error {
        claxon::Error::IoError(_) => Fault::whole("this FLAC file is cut short"),
        claxon::Error::FormatError(cause) => Fault::whole(format!("damaged FLAC file ({cause})")),
        claxon::Error::Unsupported(what) => {
            Fault::whole(format!("cannot read this kind of FLAC file ({what})"))
        }
    }
}

/// The kept WAV chunks, and where the audio starts.
fn wrapper(bytes: &[u8]) -> Result<(Vec<u8>, usize), Fault> {
    let (mut wrapper, mut at) = (Vec::new(), 4);
    loop {
        let cut_short = || Fault::at_byte(at, "this FLAC file is cut short");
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

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, Fault> {
    let (wrapper, audio_start) = wrapper(bytes)?;
    let reader = FlacReader::new(bytes).map_err(damaged)?;
    let stream = reader.streaminfo();
    let mut markers = Chunks::of_wrapper(&wrapper)?.unwrap_or_default().markers;
    let tag = |name| reader.get_tag(name).next().and_then(|value| value.trim().parse::<u32>().ok());
    if let (true, Some(start), Some(length @ 1..)) =
        (markers.loops.is_empty(), tag("LOOPSTART"), tag("LOOPLENGTH"))
    {
        markers.loops.push(Loop { start, end: start.saturating_add(length - 1) });
    }
    // An encoder that wrote to a pipe could not go back to state the length.
    let frames = stream.samples.map_or_else(|| each_block(&bytes[audio_start..], |_| Ok(())), Ok)?;
    Ok(SampleInfo {
        codec: Codec::Flac,
        encoding: Encoding::integer(stream.bits_per_sample)?,
        is_extensible: false,
        channels: stream.channels as usize,
        rate: stream.sample_rate,
        frames: checked_frames(frames)?,
        markers,
        irregularity: None,
        audio: audio_start..bytes.len(),
    })
}

/// Returns the number of frames.
fn each_block(
    audio: &[u8],
    mut visit: impl FnMut(&claxon::Block) -> Result<(), Fault>,
) -> Result<u64, Fault> {
    // An ID3v1 tag may follow the audio.
    let tag = audio.len().checked_sub(128).filter(|&at| audio[at..].starts_with(b"TAG"));
    let mut reader = FrameReader::new(Cursor::new(&audio[..tag.unwrap_or(audio.len())]));
    let (mut buffer, mut frames) = (Vec::new(), 0);
    while let Some(block) = reader.read_next_or_eof(buffer).map_err(damaged)? {
        frames += u64::from(block.duration());
        checked_frames(frames)?;
        visit(&block)?;
        buffer = block.into_buffer();
    }
    Ok(frames)
}

pub(super) fn decode(bytes: &[u8], info: &SampleInfo) -> Result<Samples, Fault> {
    let bits = FlacReader::new(bytes).map_err(damaged)?.streaminfo().bits_per_sample;
    let mut samples = Samples::with_capacity(info.encoding, info.frames as usize * info.channels);
    let mut interleaved = Vec::new();
    each_block(bytes.get(info.audio.clone()).unwrap_or_default(), |block| {
        if block.channels() as usize != info.channels {
            return Err(Fault::whole("damaged FLAC file (the number of channels changes)"));
        }
        interleaved.resize(block.len() as usize, 0);
        for channel in 0..info.channels {
            for (frame, &value) in
                interleaved.chunks_exact_mut(info.channels).zip(block.channel(channel as u32))
            {
                frame[channel] = value;
            }
        }
        samples.extend(&interleaved, bits);
        Ok(())
    })?;
    Ok(samples)
}
