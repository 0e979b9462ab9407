//! Ogg Vorbis, decoded whole and to 16 bits.

use std::io::Cursor;

use lewton::inside_ogg::OggStreamReader;

use super::{Codec, Encoding, Markers, SampleInfo, Samples, checked_frames};
use crate::error::Fault;

const PAGE_HEADER: usize = 27;

fn damaged(error: lewton::VorbisError) -> Fault {
    Fault::whole(format!("damaged Ogg file, or not Vorbis ({error})"))
}

/// The frame at which the last page ends.
fn stated_frames(bytes: &[u8]) -> Result<u64, Fault> {
    let (mut at, mut frames) = (0, 0);
    while let Some(header) = bytes[at..].first_chunk::<PAGE_HEADER>().filter(|it| it.starts_with(b"OggS")) {
        let cut_short = || Fault::at_byte(at, "this Ogg file is cut short");
        let lengths = bytes[at + PAGE_HEADER..].get(..usize::from(header[26])).ok_or_else(cut_short)?;
        let end = at + PAGE_HEADER + lengths.len() + lengths.iter().map(|&it| usize::from(it)).sum::<usize>();
        if end > bytes.len() {
            return Err(cut_short());
        }
        let position = i64::from_le_bytes(std::array::from_fn(|index| header[6 + index]));
        (at, frames) = (end, u64::try_from(position).unwrap_or(frames));
        let is_last_page = header[5] & 4 != 0;
        if is_last_page {
            break;
        }
    }
    Ok(frames)
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, Fault> {
    let frames = stated_frames(bytes)?;
    let reader = OggStreamReader::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut markers = Markers::default();
    markers.add_tagged_loop(|name| {
        let mut comments = reader.comment_hdr.comment_list.iter();
        comments.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    });
    Ok(SampleInfo {
        codec: Codec::Vorbis,
        encoding: Encoding::Int16,
        is_extensible: false,
        channels: reader.ident_hdr.audio_channels.into(),
        rate: reader.ident_hdr.audio_sample_rate,
        frames: checked_frames(frames)?,
        markers,
        irregularity: None,
        audio: 0..bytes.len(),
    })
}

pub(super) fn decode(bytes: &[u8], info: &SampleInfo) -> Result<Samples, Fault> {
    let mut reader = OggStreamReader::new(Cursor::new(bytes)).map_err(damaged)?;
    let (wanted, mut samples) = (info.frames as usize * info.channels, Vec::new());
    while samples.len() < wanted
        && let Some(packet) = reader.read_dec_packet_itl().map_err(damaged)?
    {
        samples.extend(packet);
    }
    samples.truncate(wanted);
    Ok(Samples::Int16(samples))
}
