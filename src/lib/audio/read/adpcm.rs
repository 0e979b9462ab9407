//! This file reads the two kinds of ADPCM that WAV files hold, IMA's and Microsoft's. Both are decoded whole.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::default::codecs::AdpcmDecoder;

use super::decoder::Decoder;
use super::{SampleInfo, Samples};
use crate::error::ParseError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Adpcm {
    is_ima: bool,
    block_bytes: usize,
}

impl Adpcm {
    pub(super) fn new(is_ima: bool, block_bytes: usize, channels: usize) -> Result<Self, String> {
        let adpcm = Self { is_ima, block_bytes };
        // IMA's channels take turns in words of four bytes.
        let is_whole = !is_ima || channels == 1 || block_bytes.is_multiple_of(8);
        if (1..=2).contains(&channels) && is_whole && adpcm.frames_in_block(block_bytes, channels) > 2 {
            return Ok(adpcm);
        }
        Err(format!("has ADPCM blocks of {block_bytes} bytes for {channels} channels, which cannot be"))
    }

    /// Returns how many frames the first `bytes` of a block hold. Its header holds one or two, and each byte after that
    /// two samples.
    fn frames_in_block(self, bytes: usize, channels: usize) -> usize {
        let (header_bytes, header_frames) = if self.is_ima { (4, 1) } else { (7, 2) };
        bytes.checked_sub(header_bytes * channels).map_or(0, |rest| header_frames + 2 * rest / channels)
    }

    pub(super) fn frames_in(self, bytes: usize, channels: usize) -> usize {
        bytes / self.block_bytes * self.frames_in_block(self.block_bytes, channels)
            + self.frames_in_block(bytes % self.block_bytes, channels)
    }

    /// Returns whether the frame `end` lies in the last block of a file that holds `frames`.
    pub(super) fn could_end_at(self, end: usize, frames: usize, channels: usize) -> bool {
        end <= frames && frames - end < self.frames_in_block(self.block_bytes, channels)
    }

    pub(super) fn decode(self, bytes: &[u8], info: &SampleInfo) -> Result<Samples, ParseError> {
        let block_frames = self.frames_in_block(self.block_bytes, info.channels);
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(if self.is_ima { CODEC_ID_ADPCM_IMA_WAV } else { CODEC_ID_ADPCM_MS })
            .with_sample_rate(info.rate)
            .with_channels(Channels::Discrete(info.channels as u16))
            .with_max_frames_per_packet(block_frames as u64)
            .with_frames_per_block(block_frames as u64);
        let mut decoder = Decoder::new("ADPCM", AdpcmDecoder::try_new, &parameters)?;
        let wanted = info.frames as usize * info.channels;
        let mut samples = Vec::new();
        for block in bytes.chunks(self.block_bytes).take((info.frames as usize).div_ceil(block_frames)) {
            // The last block may be short.
            let mut whole = block.to_vec();
            whole.resize(self.block_bytes, 0);
            decoder.append(&whole, block_frames as u32, &mut samples)?;
        }
        samples.truncate(wanted);
        Ok(Samples::Int16(samples))
    }
}
