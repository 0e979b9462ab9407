//! This writer makes WAV files, which turn into RF64 past 4 GiB. It is our own, because `hound` writes neither RF64
//! nor whole blocks at a time.

use std::io::{self, Write};

use super::quantize::Quantizer;
use super::{Encoder, SampleFormat, StreamFormat};
use crate::files::OutputFile;

/// A write of this size is large enough to make system calls rare, and small enough to stay in the cache.
const WRITE_BYTES: usize = 128 * 1024;
const SAMPLES_AT_A_TIME: usize = 4096;
/// Streaming programs put this in a length field that they cannot know, and RF64 puts it in one that is too small.
const NO_LENGTH: u32 = u32::MAX;

/// An extensible file names its coding by a GUID, whose first two bytes are the plain format tag. These are the rest.
const PLAIN_GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
/// An `.amb` file has this GUID, by which decoders know Furse-Malham channels (Richard Dobson's specification).
pub(super) const B_FORMAT_GUID_TAIL: [u8; 14] =
    [0, 0, 0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0, 0, 0];

pub(super) struct WavWriter {
    format: StreamFormat,
    is_amb: bool,
    quantizer: Quantizer,
    pending: Vec<u8>,
    samples: u64,
}

impl WavWriter {
    pub fn new(format: StreamFormat, is_amb: bool) -> Self {
        Self {
            format,
            is_amb,
            quantizer: Quantizer::new(format),
            pending: header(format, is_amb),
            samples: 0,
        }
    }

    fn encode(&mut self, samples: &[f32]) {
        match self.format.sample {
            SampleFormat::Float32 => {
                self.pending.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()))
            }
            SampleFormat::Int16 => {
                let integers = self.quantizer.process(samples);
                self.pending.extend(integers.iter().flat_map(|&sample| (sample as i16).to_le_bytes()));
            }
            SampleFormat::Int24 if self.format.channels == 1 => {
                let integers = self.quantizer.process(samples);
                self.pending
                    .extend(integers.iter().flat_map(|sample| sample.to_le_bytes().into_iter().take(3)));
            }
            SampleFormat::Int24 => {
                // Channels come in pairs, and so do samples: each pair is one store, whose last two bytes the next covers.
                let pairs = self.quantizer.process(samples).as_chunks::<2>().0;
                let start = self.pending.len();
                let length = 6 * pairs.len();
                self.pending.resize(start + length + 2, 0);
                let bytes = &mut self.pending[start..];
                for (index, &[first, second]) in pairs.iter().enumerate() {
                    let packed = u64::from(first as u32 & 0xFF_FFFF) | u64::from(second as u32) << 24;
                    bytes[6 * index..][..8].copy_from_slice(&packed.to_le_bytes());
                }
                self.pending.truncate(start + length);
            }
        }
    }
}

impl Encoder for WavWriter {
    fn write(&mut self, samples: &[f32], file: &mut OutputFile) -> io::Result<()> {
        self.samples += samples.len() as u64;
        for samples in samples.chunks(SAMPLES_AT_A_TIME) {
            self.encode(samples);
            if self.pending.len() >= WRITE_BYTES {
                // Whole pages cost the system less.
                file.write_all(&self.pending[..WRITE_BYTES])?;
                self.pending.drain(..WRITE_BYTES);
            }
        }
        Ok(())
    }

    fn finish(&mut self, file: &mut OutputFile) -> io::Result<()> {
        // A chunk of odd length is followed by a byte of padding. A pipe's reader would take that for sound.
        let is_odd = self.samples * self.format.sample.bits() as u64 / 8 % 2 == 1;
        self.pending
            .extend((is_odd && (file.can_rewrite_start() || self.format.frames.is_some())).then_some(0));
        file.write_all(&self.pending)?;
        let frames = Some(self.samples / self.format.channels as u64);
        file.rewrite_start(&header(StreamFormat { frames, ..self.format }, self.is_amb))
    }
}

fn chunk(name: &[u8; 4], fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    [name.as_slice(), &(body.len() as u32).to_le_bytes(), &body].concat()
}

fn format_chunk(format: StreamFormat, is_amb: bool) -> Vec<u8> {
    let guid_tail = if is_amb { B_FORMAT_GUID_TAIL } else { PLAIN_GUID_TAIL };
    let is_float = format.sample == SampleFormat::Float32;
    let tag = if is_float { 3_u16 } else { 1 }.to_le_bytes();
    let bits = (format.sample.bits() as u16).to_le_bytes();
    let frame_bytes = (format.channels * format.sample.bits() / 8) as u16;
    let common = [
        (format.channels as u16).to_le_bytes().as_slice(),
        &format.rate.to_le_bytes(),
        &(format.rate * u32::from(frame_bytes)).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &bits,
    ]
    .concat();
    if format.channels > 2 {
        // The extensible form has a speaker mask of 0 here, since B-format channels are not speakers.
        chunk(b"fmt ", &[&[0xFE, 0xFF], &common, &[22, 0], &bits, &[0; 4], &tag, &guid_tail])
    } else {
        chunk(b"fmt ", &[&tag, &common, if is_float { &[0, 0] } else { &[] }])
    }
}

/// Returns the file's header. It always has the same length, because a `JUNK` chunk keeps the place of RF64's `ds64`.
fn header(format: StreamFormat, is_amb: bool) -> Vec<u8> {
    const DS64_BYTES: usize = 28;
    let mut described = format_chunk(format, is_amb);
    if format.sample == SampleFormat::Float32 {
        // Every WAV file that is not integer PCM must state its frames in a `fact` chunk.
        let frames = format.frames.and_then(|frames| u32::try_from(frames).ok()).unwrap_or(NO_LENGTH);
        described.extend(chunk(b"fact", &[&frames.to_le_bytes()]));
    }
    let frames = format.frames.unwrap_or(0);
    let data_bytes = frames * (format.channels * format.sample.bits() / 8) as u64;
    let riff_bytes = (4 + 8 + DS64_BYTES + described.len() + 8) as u64 + data_bytes.next_multiple_of(2);
    let is_long = riff_bytes >= u64::from(NO_LENGTH);
    let short =
        |bytes: u64| if is_long || format.frames.is_none() { NO_LENGTH } else { bytes as u32 }.to_le_bytes();
    let (magic, sizes) = if is_long {
        (
            b"RF64",
            chunk(
                b"ds64",
                &[&riff_bytes.to_le_bytes(), &data_bytes.to_le_bytes(), &frames.to_le_bytes(), &[0; 4]],
            ),
        )
    } else {
        (b"RIFF", chunk(b"JUNK", &[&[0; DS64_BYTES]]))
    };
    [magic.as_slice(), &short(riff_bytes), b"WAVE", &sizes, &described, b"data", &short(data_bytes)].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_four_gibibytes_the_header_becomes_rf64_in_the_same_space() {
        let format = |frames| StreamFormat {
            rate: 48_000,
            channels: 2,
            sample: SampleFormat::Int24,
            frames,
            dither_seed: 0,
        };
        let short = header(format(Some(700_000_000)), false);
        let long = header(format(Some(800_000_000)), false);
        assert_eq!((&short[..4], &long[..4], &long[12..16]), (&b"RIFF"[..], &b"RF64"[..], &b"ds64"[..]));
        assert_eq!(short.len(), long.len());
        assert_eq!(long[20..28], (4_800_000_000 + long.len() as u64 - 8).to_le_bytes());
        assert_eq!(long[28..36], 4_800_000_000_u64.to_le_bytes());
    }
}
