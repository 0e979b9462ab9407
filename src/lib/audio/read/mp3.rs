//! This file reads MP3, which is always decoded whole and to 16 bits. The encoder's delay and padding are left out
//! where a LAME header states them, so that a sample starts on time and its loop points hold.

use std::io::Cursor;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::default::codecs::MpaDecoder;
use symphonia::default::formats::MpaReader;

use super::decoder::{Decoder, fault};
use super::{Codec, Markers, PcmEncoding, SampleInfo, Samples, checked_frames, tags};
use crate::error::ParseError;

/// Returns whether the bytes begin with the header of a frame of MPEG layer III.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes, [0xff, second, ..] if second & 0xe6 == 0xe2)
}

struct Stream<'a> {
    reader: MpaReader<'a>,
    parameters: AudioCodecParameters,
    /// The header states this many frames, if it has a LAME or Xing tag.
    stated_frames: Option<u64>,
}

impl<'a> Stream<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let audio = bytes.get(tags::id3_length(bytes)..tags::audio_end(bytes)).unwrap_or_default();
        let source = MediaSourceStream::new(Box::new(Cursor::new(audio)), Default::default());
        let reader = MpaReader::try_new(source, Default::default()).map_err(|error| fault("MP3", error))?;
        let track = reader.tracks().first();
        let parameters = track.and_then(|track| track.codec_params.as_ref()?.audio().cloned());
        let parameters = parameters.ok_or_else(|| ParseError::whole("holds no audio"))?;
        let stated_frames = track.filter(|track| track.delay.is_some()).and_then(|track| track.num_frames);
        Ok(Self { reader, parameters, stated_frames })
    }

    fn next(&mut self) -> Result<Option<Packet>, ParseError> {
        let mut packet = self.reader.next_packet().map_err(|error| fault("MP3", error))?;
        // Without a tag the length is only a guess from the bit rate, which must not cut the end off.
        if let Some(packet) = packet.as_mut().filter(|_| self.stated_frames.is_none()) {
            packet.trim_end = Default::default();
        }
        Ok(packet)
    }
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let mut stream = Stream::open(bytes)?;
    // A packet of MPEG-1, which has the three highest rates, holds twice as many frames as one of MPEG-2.
    let packet_frames: u64 = if stream.parameters.sample_rate >= Some(32_000) { 1152 } else { 576 };
    let mut frames = 0;
    while let Some(packet) = stream.next()? {
        frames += packet_frames.saturating_sub(packet.trim_start.get()).saturating_sub(packet.trim_end.get());
    }
    if let Some(stated) = stream.stated_frames.filter(|&stated| frames < stated) {
        let cause =
            format!("this MP3 file is cut short or damaged: {frames} of its {stated} frames are there");
        return Err(ParseError::whole(cause));
    }
    Ok(SampleInfo {
        codec: Codec::Mp3,
        encoding: PcmEncoding::Int16,
        is_extensible: false,
        channels: stream.parameters.channels.map_or(1, |channels| channels.count()),
        rate: stream.parameters.sample_rate.unwrap_or(0),
        frames: checked_frames(frames)?,
        markers: Markers::default(),
        irregularity: None,
        audio: 0..bytes.len(),
    })
}

pub(super) fn decode(bytes: &[u8]) -> Result<Samples, ParseError> {
    let mut stream = Stream::open(bytes)?;
    let mut decoder = Decoder::new("MP3", MpaDecoder::try_new, &stream.parameters)?;
    let mut samples = Vec::new();
    while let Some(packet) = stream.next()? {
        decoder.append_packet(&packet.as_packet_ref(), &mut samples)?;
    }
    Ok(Samples::Int16(samples))
}
