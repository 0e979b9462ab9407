//! This writer makes FLAC files as the sound arrives. Frames are encoded in parallel.

use std::io::{self, Write};

use flacenc::bitsink::MemSink;
use flacenc::component::{BitRepr, StreamInfo};
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};
use rayon::prelude::*;

use super::quantize::Quantizer;
use super::{Encoder, Labels, StreamFormat, comment_list};
use crate::dsp::threads::flushing_denormals;
use crate::files::OutputFile;

const BLOCK_FRAMES: usize = 4096;
/// `flacenc` refuses a higher rate, although FLAC allows it.
const ENCODER_TOP_HZ: u32 = 96_000;
/// Frames of a higher rate are encoded under this one, which needs no extra bytes in their headers, and relabelled.
const STAND_IN_HZ: u32 = 48_000;

pub(super) struct FlacWriter {
    format: StreamFormat,
    config: Verified<flacenc::config::Encoder>,
    info: StreamInfo,
    checksum: Context,
    quantizer: Quantizer,
    pending: Vec<i32>,
    blocks: usize,
    comment_block: Vec<u8>,
}

fn failure(error: impl ToString) -> io::Error {
    io::Error::other(error.to_string())
}

/// Writes `rate` into the header of an encoded frame, and mends the frame's two checksums (RFC 9639, section 9).
fn relabel(frame: &mut [u8], rate: u32) {
    static HEADER_CRC: crc::Crc<u8> = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
    static FRAME_CRC: crc::Crc<u16, crc::Table<16>> = crc::Crc::<u16, crc::Table<16>>::new(&crc::CRC_16_UMTS);
    // The code 0 refers the decoder to the stream's header.
    let rate_code = match rate {
        176_400 => 2,
        192_000 => 3,
        _ => 0,
    };
    frame[2] = frame[2] & 0xF0 | rate_code;
    // Four fixed bytes are followed by the frame's number, coded as UTF-8 is, and by any uncommon block size.
    let number_bytes = frame[4].leading_ones().max(1) as usize;
    let size_bytes = match frame[2] >> 4 {
        6 => 1,
        7 => 2,
        _ => 0,
    };
    let header_bytes = 4 + number_bytes + size_bytes;
    frame[header_bytes] = HEADER_CRC.checksum(&frame[..header_bytes]);
    let (covered, checksum) = frame.split_at_mut(frame.len() - 2);
    checksum.copy_from_slice(&FRAME_CRC.checksum(covered).to_be_bytes());
}

/// Returns the metadata block that holds the comments, or nothing if there are none.
fn comment_block(format: StreamFormat, labels: &Labels) -> Vec<u8> {
    const LAST_COMMENT_BLOCK: u8 = 0x84;
    // Without this comment, the four channels of B-format would be front and back speakers.
    let no_speakers = (format.channels > 2).then(|| "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0000".to_owned());
    let comments: Vec<_> =
        no_speakers.into_iter().chain(labels.title.iter().map(|title| format!("TITLE={title}"))).collect();
    if comments.is_empty() {
        return Vec::new();
    }
    let body = comment_list(comments);
    [&[LAST_COMMENT_BLOCK], &(body.len() as u32).to_be_bytes()[1..], &body].concat()
}

impl FlacWriter {
    pub fn new(format: StreamFormat, labels: &Labels) -> Result<Self, String> {
        let label = if format.rate > ENCODER_TOP_HZ { STAND_IN_HZ } else { format.rate } as usize;
        Ok(Self {
            format,
            config: flacenc::config::Encoder::default()
                .into_verified()
                .map_err(|(_, error)| error.to_string())?,
            info: StreamInfo::new(label, format.channels, format.sample.bits())
                .map_err(|error| error.to_string())?,
            checksum: Context::new(format.sample.bits(), format.channels),
            quantizer: Quantizer::new(format),
            pending: Vec::new(),
            blocks: 0,
            comment_block: comment_block(format, labels),
        })
    }

    /// Returns the bytes of the stream header. A length or a checksum of zero means that it is unknown.
    fn header(&self, frames: u64, md5: [u8; 16]) -> Vec<u8> {
        let format = self.format;
        let block = (BLOCK_FRAMES as u16).to_be_bytes();
        let packed = u64::from(format.rate) << 44
            | (format.channels as u64 - 1) << 41
            | (format.sample.bits() as u64 - 1) << 36
            | if frames >> 36 == 0 { frames } else { 0 };
        let more = &self.comment_block;
        // The stream information is block type 0, with 34 bytes. The top bit marks the last block.
        let kind_and_length = [if more.is_empty() { 0x80 } else { 0 }, 0, 0, 34];
        [b"fLaC".as_slice(), &kind_and_length, &block, &block, &[0; 6], &packed.to_be_bytes(), &md5, more]
            .concat()
    }

    fn encode_block(&self, number: usize, samples: &[i32]) -> io::Result<Vec<u8>> {
        let mut buffer = FrameBuf::with_size(self.format.channels, BLOCK_FRAMES).map_err(failure)?;
        buffer.fill_interleaved(samples).map_err(failure)?;
        let frame =
            flacenc::encode_fixed_size_frame(&self.config, &buffer, number, &self.info).map_err(failure)?;
        let mut sink = MemSink::<u8>::with_capacity(frame.count_bits());
        frame.write(&mut sink).map_err(failure)?;
        let mut bytes = sink.into_inner();
        if self.format.rate > ENCODER_TOP_HZ {
            relabel(&mut bytes, self.format.rate);
        }
        Ok(bytes)
    }

    fn flush(&mut self, samples: usize, file: &mut OutputFile) -> io::Result<()> {
        if self.blocks == 0 {
            file.write_all(&self.header(self.format.frames.unwrap_or(0), [0; 16]))?;
        }
        let ready = &self.pending[..samples];
        let blocks = ready.par_chunks(BLOCK_FRAMES * self.format.channels).enumerate();
        // Every thread must round alike, or the bytes would depend on which one took a block.
        let encoded: Vec<Vec<u8>> = blocks
            .map(|(index, block)| flushing_denormals(|| self.encode_block(self.blocks + index, block)))
            .collect::<io::Result<_>>()?;
        self.checksum.fill_interleaved(ready).map_err(failure)?;
        self.blocks += encoded.len();
        self.pending.drain(..samples);
        file.write_all(&encoded.concat())
    }
}

impl Encoder for FlacWriter {
    fn write(&mut self, samples: &[f32], file: &mut OutputFile) -> io::Result<()> {
        self.pending.extend_from_slice(self.quantizer.process(samples));
        match self.pending.len() - self.pending.len() % (BLOCK_FRAMES * self.format.channels) {
            0 => Ok(()),
            whole_blocks => self.flush(whole_blocks, file),
        }
    }

    fn finish(&mut self, file: &mut OutputFile) -> io::Result<()> {
        self.flush(self.pending.len(), file)?;
        file.rewrite_start(&self.header(self.checksum.total_samples() as u64, self.checksum.md5_digest()))
    }
}
