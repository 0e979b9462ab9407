//! This file reads Ogg Vorbis, which is always decoded whole and to 16 bits.

use std::io::Cursor;

use lewton::inside_ogg::OggStreamReader;

use super::{Codec, Markers, PcmEncoding, SampleInfo, Samples, checked_frames, vorbis_headers};
use crate::error::ParseError;

type Reader<'a> = OggStreamReader<Cursor<&'a [u8]>>;

const PAGE_HEADER: usize = 27;

fn damaged(error: lewton::VorbisError) -> ParseError {
    ParseError::whole(format!("damaged Ogg file, or not Vorbis ({error})"))
}

/// Returns a reader of the file's first stream, and the frame at which its last page ends.
fn open(bytes: &[u8]) -> Result<(Reader<'_>, u64), ParseError> {
    const SERIAL: std::ops::Range<usize> = 14..18;
    let mut at = 0;
    let mut frames = 0;
    let mut headers = [const { Vec::new() }; 3];
    let mut packet = 0;
    while let Some(header) = bytes[at..].first_chunk::<PAGE_HEADER>().filter(|it| it.starts_with(b"OggS")) {
        if header[SERIAL] != bytes[SERIAL] {
            return Err(ParseError::at_byte(at, "this Ogg file holds several streams at once"));
        }
        let cut_short = || ParseError::at_byte(at, "this Ogg file is cut short");
        let lengths = bytes[at + PAGE_HEADER..].get(..usize::from(header[26])).ok_or_else(cut_short)?;
        let mut end = at + PAGE_HEADER + lengths.len();
        for &length in lengths {
            let segment = bytes[end..].get(..usize::from(length)).ok_or_else(cut_short)?;
            headers.get_mut(packet).into_iter().for_each(|header| header.extend_from_slice(segment));
            end += segment.len();
            packet += usize::from(length < 255);
        }
        let position = i64::from_le_bytes(std::array::from_fn(|index| header[6 + index]));
        at = end;
        frames = u64::try_from(position).unwrap_or(frames);
        let is_last_page = header[5] & 4 != 0;
        if is_last_page {
            break;
        }
    }
    if !vorbis_headers::are_sound(&headers[1], &headers[2]) {
        return Err(ParseError::whole(
            "damaged Ogg file, or not Vorbis (its headers are cut short or too large)",
        ));
    }
    Ok((OggStreamReader::new(Cursor::new(&bytes[..at])).map_err(damaged)?, frames))
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let (reader, frames) = open(bytes)?;
    let mut markers = Markers::default();
    markers.add_tagged_loop(|name| {
        let mut comments = reader.comment_hdr.comment_list.iter();
        comments.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    });
    Ok(SampleInfo {
        codec: Codec::Vorbis,
        encoding: PcmEncoding::Int16,
        is_extensible: false,
        channels: reader.ident_hdr.audio_channels.into(),
        rate: reader.ident_hdr.audio_sample_rate,
        frames: checked_frames(frames)?,
        markers,
        irregularity: None,
        audio: 0..bytes.len(),
    })
}

pub(super) fn decode(bytes: &[u8], info: &SampleInfo) -> Result<Samples, ParseError> {
    let (mut reader, _) = open(bytes)?;
    let wanted = info.frames as usize * info.channels;
    let mut samples = Vec::new();
    while samples.len() < wanted
        && let Some(packet) = reader.read_dec_packet_itl().map_err(damaged)?
    {
        samples.extend(packet);
    }
    samples.truncate(wanted);
    Ok(Samples::Int16(samples))
}
