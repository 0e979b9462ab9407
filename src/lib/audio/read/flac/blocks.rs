//! This file finds the blocks of a FLAC file without decoding them. A block states no length, so it ends where its
//! checksum comes out right and the next header begins.

use std::ops::Range;

use crc::{CRC_8_SMBUS, CRC_16_UMTS, Crc, Table};

use super::{Stream, cut_short};
use crate::error::ParseError;

static HEADER_CHECKSUM: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
static BLOCK_CHECKSUM: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_UMTS);

#[derive(Clone)]
pub(super) struct Block {
    pub bytes: Range<usize>,
    pub frames: u32,
    pub header_bytes: usize,
    /// This is the code of section 9.1.3 of the RFC, which says how the channels are stored.
    pub channel_code: u8,
}

impl Block {
    /// Reads the header at `at`, if there is a sound one of this stream. The block's end is not yet known.
    fn header(bytes: &[u8], at: usize, stream: &Stream) -> Option<Self> {
        let header = bytes.get(at..)?;
        let &[0xff, 0xf8 | 0xf9, sizes, format, number] = header.first_chunk()? else { return None };
        let mut length = 4 + (number.leading_ones() as usize).max(1);
        let mut take = |count: usize| {
            length += count;
            Some(header.get(length - count..length)?.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte)))
        };
        let frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            6 => take(1)? + 1,
            7 => take(2)? + 1,
            code => 1 << code,
        };
        take([0, 1, 2, 2][usize::from((sizes & 15).saturating_sub(11)) % 4])?;
        let channel_code = format >> 4;
        let channels = if (8..=10).contains(&channel_code) { 2 } else { usize::from(channel_code) + 1 };
        let bits = [stream.bits(), 8, 12, 0, 16, 20, 24, 32][usize::from(format >> 1 & 7)];
        let is_sound = HEADER_CHECKSUM.checksum(header.get(..=length)?) == 0
            && (channels, bits) == (stream.channels(), stream.bits());
        is_sound.then_some(Self { bytes: at..at, frames, header_bytes: length + 1, channel_code })
    }

    /// Finds the block that begins at `start`. `bytes` are those of the file, up to the end of its audio.
    pub fn at(bytes: &[u8], start: usize, stream: &Stream) -> Result<Self, ParseError> {
        let damaged = |cause: &str| ParseError::at_byte(start, format!("damaged FLAC file ({cause})"));
        if start >= bytes.len() {
            return Err(cut_short(start));
        }
        let block = Self::header(bytes, start, stream)
            .ok_or_else(|| damaged("a block has no header, or another format than the first"))?;
        let body = start + block.header_bytes;
        let mut checksum = BLOCK_CHECKSUM.digest();
        let mut summed = start;
        let mut has_next_block = false;
        let marks = memchr::memchr_iter(0xff, &bytes[body..]).map(|at| body + at);
        for end in marks.filter(|&at| Self::header(bytes, at, stream).is_some()) {
            checksum.update(&bytes[std::mem::replace(&mut summed, end)..end]);
            if checksum.clone().finalize() == 0 {
                return Ok(Self { bytes: start..end, ..block });
            }
            has_next_block = true;
        }
        checksum.update(&bytes[summed..]);
        if checksum.finalize() == 0 {
            return Ok(Self { bytes: start..bytes.len(), ..block });
        }
        // The last block may be followed by padding or by a tag of some kind. Where it seems to end at several places,
        // the last of them is taken, since the decoder reads no further than it needs.
        let mut checksum = BLOCK_CHECKSUM.digest();
        let longest = block.header_bytes + 8 * block.frames as usize * stream.channels() + 1024;
        let ends = bytes[start..].iter().take(longest).enumerate().filter(|&(_, &byte)| {
            checksum.update(&[byte]);
            checksum.clone().finalize() == 0
        });
        match ends.last().map(|(last, _)| start + last + 1).filter(|&end| end > body && !has_next_block) {
            Some(end) => Ok(Self { bytes: start..end, ..block }),
            None if has_next_block => Err(damaged("a block does not match its checksum")),
            None => {
                Err(ParseError::at_byte(start, "this FLAC file is cut short, or its last block is damaged"))
            }
        }
    }
}
