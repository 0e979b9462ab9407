//! A quick proof that a section lacks a key. Most keys that are asked for are absent.

/// A Bloom filter of the last four bytes of keys, in any letter case.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Endings(u128);

impl Endings {
    /// A name too short to tell could be the end of any key.
    pub const fn of(name: &[u8]) -> Self {
        match name.last_chunk() {
            Some(ending) => {
                Self(1 << ((u32::from_le_bytes(*ending) | 0x2020_2020).wrapping_mul(0x9e37_79b1) >> 25))
            }
            None => Self(u128::MAX),
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }

    pub fn may_hold(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
