//! Every binary format that we read stores its numbers with the low byte first, and they all share this reader.

use std::ops::Range;

use crate::text;

/// This reads the fields of a record by their byte offsets. What lies past the end reads as 0, so no offset can
/// cause a panic; a parser that needs a field checks the record's length first.
#[derive(Clone, Copy)]
pub(crate) struct LittleEndian<'a>(pub &'a [u8]);

impl LittleEndian<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> [u8; N] {
        self.0.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; N])
    }

    pub fn u8(&self, at: usize) -> u8 {
        self.bytes::<1>(at)[0]
    }

    pub fn u16(&self, at: usize) -> u16 {
        u16::from_le_bytes(self.bytes(at))
    }

    pub fn i16(&self, at: usize) -> i16 {
        i16::from_le_bytes(self.bytes(at))
    }

    pub fn u32(&self, at: usize) -> u32 {
        u32::from_le_bytes(self.bytes(at))
    }

    pub fn i32(&self, at: usize) -> i32 {
        i32::from_le_bytes(self.bytes(at))
    }

    pub fn u64(&self, at: usize) -> u64 {
        u64::from_le_bytes(self.bytes(at))
    }

    pub fn f32(&self, at: usize) -> f32 {
        f32::from_le_bytes(self.bytes(at))
    }

    /// Returns whether a bit of the byte at `at` is set. Bit 0 is the lowest.
    pub fn bit(&self, at: usize, bit: u32) -> bool {
        self.u8(at) >> bit & 1 == 1
    }

    /// Returns a text field of fixed width, without its padding.
    pub fn text(&self, place: Range<usize>) -> String {
        text::decode_field(self.0.get(place).unwrap_or_default()).trim().to_owned()
    }
}
