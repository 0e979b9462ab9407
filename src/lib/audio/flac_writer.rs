//! This writer makes FLAC files as the sound arrives. Frames are encoded in parallel.

use std::io::{self, Write};

use flacenc::bitsink::MemSink;
use flacenc::component::{BitRepr, StreamInfo};
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};
use rayon::prelude::*;

use super::quantize::Quantizer;
use super::{Encoder, StreamFormat};
use crate::dsp::threads::flushing_denormals;
use crate::files::OutputFile;

const BLOCK_FRAMES: usize = 4096;

pub(super) struct FlacWriter {
    format: StreamFormat,
    config: Verified<flacenc::config::Encoder>,
    info: StreamInfo,
    checksum: Context,
    quantizer: Quantizer,
    pending: Vec<i32>,
    blocks: usize,
}

fn failure(error: impl ToString) -> io::Error {
    io::Error::other(error.to_string())
}

impl FlacWriter {
    pub fn new(format: StreamFormat) -> Result<Self, String> {
        // The encoder's own check stops at 96 kHz, but it only labels the frames with this rate.
        let label = if format.rate > 96_000 { 0 } else { format.rate as usize };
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
        [b"fLaC\x80\0\0\x22".as_slice(), &block, &block, &[0; 6], &packed.to_be_bytes(), &md5].concat()
    }

    fn encode_block(&self, number: usize, samples: &[i32]) -> io::Result<Vec<u8>> {
        let mut buffer = FrameBuf::with_size(self.format.channels, BLOCK_FRAMES).map_err(failure)?;
        buffer.fill_interleaved(samples).map_err(failure)?;
        let frame =
            flacenc::encode_fixed_size_frame(&self.config, &buffer, number, &self.info).map_err(failure)?;
        let mut sink = MemSink::<u8>::with_capacity(frame.count_bits());
        frame.write(&mut sink).map_err(failure)?;
        Ok(sink.into_inner())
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
