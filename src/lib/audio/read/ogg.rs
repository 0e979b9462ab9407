//! This file reads Ogg files that hold Vorbis or FLAC. Both are decoded whole, and Vorbis to 16 bits.

use std::io::Cursor;

use ogg::PacketReader;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia::default::codecs::VorbisDecoder;

use super::decoder::Decoder;
use super::{Codec, Markers, PcmEncoding, SampleInfo, Samples, checked_frames, flac, vorbis_headers};
use crate::error::ParseError;
use crate::little_endian::LittleEndian;

const PAGE_HEADER: usize = 27;
/// The first packet of Ogg FLAC begins with this, and four bytes later comes what a plain FLAC file begins with.
const FLAC_MARK: &[u8] = b"\x7fFLAC";

/// This reads the packets of a file's first stream.
struct Stream<'a> {
    reader: PacketReader<Cursor<&'a [u8]>>,
    first_packet: Vec<u8>,
    /// The stream's last page ends at this frame.
    frames: u64,
}

impl<'a> Stream<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, ParseError> {
        const SERIAL: std::ops::Range<usize> = 14..18;
        let mut at = 0;
        let mut frames = 0;
        while let Some(header) = bytes[at..].first_chunk::<PAGE_HEADER>().filter(|it| it.starts_with(b"OggS"))
        {
            if header[SERIAL] != bytes[SERIAL] {
                return Err(ParseError::at_byte(at, "this Ogg file holds several streams at once"));
            }
            let lengths = bytes[at + PAGE_HEADER..].get(..usize::from(header[26]));
            let body =
                lengths.map(|lengths| lengths.iter().map(|&length| 1 + usize::from(length)).sum::<usize>());
            let end = body.map(|body| at + PAGE_HEADER + body).filter(|&end| end <= bytes.len());
            at = end.ok_or_else(|| ParseError::at_byte(at, "this Ogg file is cut short"))?;
            frames = u64::try_from(LittleEndian(header).u64(6).cast_signed()).unwrap_or(frames);
            let is_last_page = header[5] & 4 != 0;
            if is_last_page {
                break;
            }
        }
        let reader = PacketReader::new(Cursor::new(&bytes[..at]));
        let mut stream = Self { reader, first_packet: Vec::new(), frames };
        stream.first_packet = stream.next()?.unwrap_or_default();
        Ok(stream)
    }

    fn next(&mut self) -> Result<Option<Vec<u8>>, ParseError> {
        let packet = self.reader.read_packet();
        Ok(packet
            .map_err(|error| ParseError::whole(format!("damaged Ogg file ({error})")))?
            .map(|it| it.data))
    }

    /// Returns the plain FLAC file that the packets make up, if they hold FLAC.
    fn plain_flac(&mut self) -> Result<Option<Vec<u8>>, ParseError> {
        let start = self.first_packet.strip_prefix(FLAC_MARK).and_then(|rest| rest.get(4..));
        let Some(mut file) = start.map(<[u8]>::to_vec) else { return Ok(None) };
        while let Some(packet) = self.next()? {
            file.extend(packet);
        }
        Ok(Some(file))
    }

    /// Reads the second and third header of Vorbis, which hold the comments and the codebooks.
    fn vorbis_headers(&mut self) -> Result<[Vec<u8>; 2], ParseError> {
        if !self.first_packet.starts_with(b"\x01vorbis") {
            let held = if self.first_packet.starts_with(b"OpusHead") { "Opus" } else { "an unknown codec" };
            return Err(ParseError::whole(format!(
                "this Ogg file holds {held}; Vorbis and FLAC can be read"
            )));
        }
        let comments = self.next()?.unwrap_or_default();
        let setup = self.next()?.unwrap_or_default();
        if LittleEndian(&self.first_packet).u8(11) == 0 || !vorbis_headers::are_sound(&comments, &setup) {
            return Err(ParseError::whole("damaged Ogg file (its headers are cut short or too large)"));
        }
        Ok([comments, setup])
    }
}

pub(super) fn probe(bytes: &[u8]) -> Result<SampleInfo, ParseError> {
    let mut stream = Stream::open(bytes)?;
    if let Some(file) = stream.plain_flac()? {
        let info = flac::probe(&file).map_err(placeless)?;
        return Ok(SampleInfo { codec: Codec::Ogg, audio: 0..bytes.len(), ..info });
    }
    let [comments, _] = stream.vorbis_headers()?;
    let mut markers = Markers::default();
    markers.add_tagged_loop(&comments[vorbis_headers::SIGNATURE_BYTES..]);
    let identity = LittleEndian(&stream.first_packet);
    Ok(SampleInfo {
        codec: Codec::Ogg,
        encoding: PcmEncoding::Int16,
        is_extensible: false,
        channels: identity.u8(11).into(),
        rate: identity.u32(12),
        frames: checked_frames(stream.frames)?,
        markers,
        irregularity: None,
        audio: 0..bytes.len(),
    })
}

/// Drops the offset of a fault in the packets, since it is no offset in the file.
fn placeless(fault: ParseError) -> ParseError {
    ParseError::whole(fault.cause)
}

pub(super) fn decode(bytes: &[u8], info: &SampleInfo) -> Result<Samples, ParseError> {
    let mut stream = Stream::open(bytes)?;
    if let Some(file) = stream.plain_flac()? {
        return flac::probe(&file).and_then(|info| flac::decode(&file, &info)).map_err(placeless);
    }
    let [_, setup] = stream.vorbis_headers()?;
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(CODEC_ID_VORBIS).with_extra_data([&stream.first_packet[..], &setup].concat().into());
    let mut decoder = Decoder::new("Ogg Vorbis", VorbisDecoder::try_new, &parameters)?;
    let wanted = info.frames as usize * info.channels;
    let mut samples = Vec::new();
    while samples.len() < wanted
        && let Some(packet) = stream.next()?
    {
        // Vorbis allows empty packets, which hold no audio.
        if !packet.is_empty() {
            decoder.append(&packet, 0, &mut samples)?;
        }
    }
    samples.truncate(wanted);
    Ok(Samples::Int16(samples))
}
