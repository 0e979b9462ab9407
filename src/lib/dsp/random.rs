//! These seeded random numbers have the same sequence on every machine and in every release.

/// This small generator is meant to be owned by one voice or pipe, so that threads cannot change its sequence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Random(u64);

impl Random {
    /// Makes one of many independent streams under the user's seed.
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(scramble(scramble(seed) ^ stream))
    }

    /// Returns the high half of a linear congruential generator. That costs one multiplication, and is ample for
    /// noise.
    #[inline(always)]
    pub fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as u32
    }

    /// Returns a number that is uniform from -1 to 1.
    #[inline(always)]
    pub fn bipolar(&mut self) -> f32 {
        self.bits().cast_signed() as f32 * (1.0 / 2_147_483_648.0)
    }

    /// Returns a whole number that is uniform in `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.bits()) * count as u64) >> 32) as usize
    }
}

/// Applies splitMix64's finaliser, so that neighbouring seeds give unrelated streams.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// Returns a hash that never changes between releases. It names random streams, and shows when a file has changed.
pub(crate) fn fingerprint(bytes: &[u8]) -> u64 {
    bytes.chunks(8).fold(bytes.len() as u64, |hash, chunk| {
        let mut word = [0; 8];
        word[..chunk.len()].copy_from_slice(chunk);
        scramble(hash ^ u64::from_le_bytes(word))
    })
}
