//! This file is what FLAC, Vorbis, MP3 and ADPCM share of Symphonia: one of its decoders, fed a packet at a time.
//!
//! The containers are walked by our own code, since Symphonia's readers pass over a damaged packet in silence, tell
//! no offset and keep no loops.

use symphonia::core::audio::conv::ConvertibleSample;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::{Error, Result as SymphoniaResult};
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use crate::error::ParseError;

pub(super) struct Decoder {
    /// Errors call the file by this name of its format.
    format: &'static str,
    inner: Box<dyn AudioDecoder>,
}

/// Turns one of Symphonia's errors into ours.
pub(super) fn fault(format: &str, error: Error) -> ParseError {
    ParseError::whole(match error {
        Error::IoError(_) => format!("this {format} file is cut short"),
        Error::Unsupported(what) => format!("cannot read this kind of {format} file ({what})"),
        Error::DecodeError(cause) => format!("damaged {format} file ({cause})"),
        other => format!("damaged {format} file ({other})"),
    })
}

impl Decoder {
    pub fn new<D: AudioDecoder + 'static>(
        format: &'static str,
        new: fn(&AudioCodecParameters, &AudioDecoderOptions) -> SymphoniaResult<D>,
        parameters: &AudioCodecParameters,
    ) -> Result<Self, ParseError> {
        let options = AudioDecoderOptions::default().gapless(true);
        let inner = Box::new(new(parameters, &options).map_err(|error| fault(format, error))?);
        Ok(Self { format, inner })
    }

    /// Appends the interleaved samples of a packet to `output`. Only ADPCM needs to be told its `frames`.
    pub fn append<S: ConvertibleSample>(
        &mut self,
        bytes: &[u8],
        frames: u32,
        output: &mut Vec<S>,
    ) -> Result<(), ParseError> {
        self.append_packet(&PacketRef::new(0, Timestamp::ZERO, Duration::new(frames.into()), bytes), output)
    }

    pub fn append_packet<S: ConvertibleSample>(
        &mut self,
        packet: &PacketRef<'_>,
        output: &mut Vec<S>,
    ) -> Result<(), ParseError> {
        let audio = self.inner.decode_ref(packet).map_err(|error| fault(self.format, error))?;
        let start = output.len();
        output.resize(start + audio.samples_interleaved(), S::MID);
        audio.copy_to_slice_interleaved(&mut output[start..]);
        Ok(())
    }
}
