//! This file decodes GigaStudio's lossless compression. Each block stands alone, and holds a prediction and its
//! residue.

use std::ops::Range;

use super::Wave;
use crate::error::ParseError;

/// For each mode, these are the bytes of a channel's header and the bits of each of its values.
const MODES: [(usize, usize); 6] = [(0, 16), (4, 8), (0, 24), (12, 16), (12, 12), (12, 8)];

/// This says where the compressed blocks of a wave lie.
pub(crate) struct Blocks {
    channels: usize,
    is_24_bit: bool,
    shift: u32,
    /// The blocks start at these offsets in the wave's data. One more offset marks the end of the last.
    starts: Vec<usize>,
    pub frames: u64,
}

impl Blocks {
    /// Finds the blocks by walking all of the wave's `data`, because nothing else tells its length.
    pub fn find(data: &[u8], wave: &Wave) -> Result<Self, ParseError> {
        let channels = wave.channels;
        let is_24_bit = wave.is_24_bit;
        let shift = wave.compressed_shift.unwrap_or(0);
        let mut blocks = Self { channels, is_24_bit, shift, starts: vec![0], frames: 0 };
        let mut at = 0;
        while at + channels <= data.len() {
            let (frames, length) = blocks
                .measure(&data[at..])
                .map_err(|cause| ParseError::at_byte(wave.data.start + at, cause))?;
            (at, blocks.frames) = (at + length, blocks.frames + frames as u64);
            blocks.starts.push(at);
        }
        Ok(blocks)
    }

    fn block_frames(&self) -> usize {
        if self.is_24_bit { 256 } else { 2048 }
    }

    /// Returns the frames and bytes of the block that `data` begins with. Only a wave's last block is short.
    fn measure(&self, data: &[u8]) -> Result<(usize, usize), String> {
        let mut header = self.channels;
        let mut bits = 0;
        for &mode in data.get(..self.channels).ok_or("a compressed block is cut short")? {
            if !(if self.is_24_bit { 2..=5 } else { 0..=1 }).contains(&mode) {
                return Err(format!("a compressed block has the unknown mode {mode}"));
            }
            (header, bits) = (header + MODES[usize::from(mode)].0, bits + MODES[usize::from(mode)].1);
        }
        let frames = self.block_frames().min(data.len().saturating_sub(header) * 8 / bits);
        Ok((frames, data.len().min(header + self.block_frames() * bits / 8)))
    }

    /// Returns the first frame and the bytes of the blocks that hold these frames.
    pub fn span(&self, frames: Range<u32>) -> (u32, Range<usize>) {
        let first = frames.start as usize / self.block_frames();
        let end = (frames.end as usize).div_ceil(self.block_frames());
        ((first * self.block_frames()) as u32, self.starts[first]..self.starts[end])
    }

    /// Decodes whole blocks to interleaved little-endian samples.
    pub fn decode(&self, mut data: &[u8]) -> Result<Vec<u8>, ParseError> {
        let width = if self.is_24_bit { 3 } else { 2 };
        let mut output = Vec::new();
        while !data.is_empty() {
            let (frames, length) = self.measure(data).map_err(ParseError::whole)?;
            let block = &data[..length];
            let done = output.len();
            output.resize(done + frames * self.channels * width, 0);
            for channel in (0..self.channels).filter(|_| frames > 0) {
                let samples = output[done..].chunks_exact_mut(width).skip(channel).step_by(self.channels);
                for (sample, value) in samples.zip(self.channel(block, channel, frames)) {
                    sample.copy_from_slice(&(value << self.shift).to_le_bytes()[..width]);
                }
            }
            data = &data[length..];
        }
        Ok(output)
    }

    fn channel<'a>(&self, block: &'a [u8], channel: usize, frames: usize) -> impl Iterator<Item = i32> + 'a {
        let shape = |channel: usize| MODES[usize::from(block[channel])];
        let headers_before = |channel: usize| self.channels + (0..channel).map(|c| shape(c).0).sum::<usize>();
        let bits_before = |channel: usize| (0..channel).map(|c| shape(c).1).sum::<usize>();
        let mode = block[channel];
        let bits = shape(channel).1;
        // With 24 bits the channels follow each other; with 16 they alternate.
        let (skipped, stride) = match bits_before(channel) {
            12 => (frames.next_multiple_of(2) * 12, bits),
            before if self.is_24_bit => (frames * before, bits),
            before => (before, bits_before(self.channels)),
        };
        let header = 8 * headers_before(channel);
        let first = 8 * headers_before(self.channels) + skipped;
        let seed_bits = if self.is_24_bit { 24 } else { 16 };
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| signed(block, header + index * seed_bits, seed_bits));
        let mut past = if self.is_24_bit { [a, b, a + c, b + c + d] } else { [a, a + b, 0, 0] };
        (0..frames).map(move |frame| {
            let value = signed(block, first + frame * stride, bits);
            let [one, two, three, four] = past;
            let sample = match mode {
                0 | 2 => value,
                1 => one.wrapping_mul(2).wrapping_sub(two).wrapping_add(value),
                _ => one.wrapping_sub(three).wrapping_mul(2).wrapping_add(four).wrapping_sub(value),
            };
            past = [sample, one, two, three];
            sample
        })
    }
}

/// Reads a signed number of `bits` bits. What lies past the end reads as 0.
#[inline]
fn signed(bytes: &[u8], first_bit: usize, bits: usize) -> i32 {
    let rest = bytes.get(first_bit / 8..).unwrap_or_default();
    let word = rest.first_chunk().copied().unwrap_or_else(|| {
        let mut word = [0; 4];
        word[..rest.len()].copy_from_slice(rest);
        word
    });
    i32::from_le_bytes(word) << (32 - bits - first_bit % 8) >> (32 - bits)
}
