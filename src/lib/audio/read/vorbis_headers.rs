//! This file checks the counts in Vorbis's headers before the decoder sees them, since it allocates whatever they
//! say.

/// All codebooks together may hold this many values. Encoders use well under a million.
const MAX_VECTOR_VALUES: u64 = 1 << 24;
/// Each header begins with the packet's type and the word "vorbis", which take this many bytes.
pub(super) const SIGNATURE_BYTES: usize = 7;

/// This reads a packet bit by bit, with the lowest bit first. A read past the end gives `None`.
struct Bits<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl Bits<'_> {
    fn skip(&mut self, count: u64) -> Option<()> {
        self.position = self.position.checked_add(count).filter(|&end| end <= 8 * self.bytes.len() as u64)?;
        Some(())
    }

    fn read(&mut self, count: u32) -> Option<u64> {
        let start = self.position;
        self.skip(count.into())?;
        let bit = |at: u64| u64::from(self.bytes[(at / 8) as usize] >> (at % 8) & 1);
        Some((start..self.position).rev().fold(0, |value, at| value << 1 | bit(at)))
    }

    fn skip_text(&mut self) -> Option<()> {
        self.read(32).and_then(|length| self.skip(8 * length))
    }

    /// Steps over one codebook, and returns how many values its vectors hold.
    fn skip_codebook(&mut self) -> Option<u64> {
        let _ = self.read(24)?;
        let dimensions = self.read(16)?;
        let entries = self.read(24)?;
        if self.read(1)? == 1 {
            self.skip(5)?;
            let mut done = 0;
            while done < entries {
                done += self.read((entries - done).ilog2() + 1)?;
            }
        } else {
            let is_sparse = self.read(1)? == 1;
            for _ in 0..entries {
                if !is_sparse || self.read(1)? == 1 {
                    self.skip(5)?;
                }
            }
        }
        let fits = |root: &u64| root.checked_pow(dimensions as u32).is_some_and(|power| power <= entries);
        let stored = match self.read(4)? {
            0 => return Some(entries),
            _ if dimensions == 0 => return None,
            1 => (1..=entries).take_while(fits).count() as u64,
            _ => entries * dimensions,
        };
        self.skip(64)?;
        let value_bits = self.read(4)? + 1;
        self.skip(1 + stored * value_bits).map(|()| entries * dimensions)
    }
}

/// Returns whether the comments and the codebooks are all there, and of a sane size.
pub(super) fn are_sound(comments: &[u8], setup: &[u8]) -> bool {
    let check = || {
        let [mut comments, mut setup] =
            [comments, setup].map(|bytes| Bits { bytes, position: 8 * SIGNATURE_BYTES as u64 });
        comments.skip_text()?;
        (0..comments.read(32)?).try_for_each(|_| comments.skip_text())?;
        (0..=setup.read(8)?)
            .try_fold(0, |sum, _| Some(sum + setup.skip_codebook()?).filter(|&sum| sum <= MAX_VECTOR_VALUES))
    };
    check().is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Makes a header with one codebook whose entries all have one length, and whose vectors are built from `stored`
    /// 1-bit values.
    fn setup(dimensions: u64, entries: u64, stored: u32) -> Vec<u8> {
        let fields = [(0, 56), (0, 8), (0x56_4342, 24), (dimensions, 16), (entries, 24), (1, 1), (0, 5)];
        let rest = [(entries, entries.ilog2() + 1), (1, 4), (0, 64), (0, 5), (0, stored)];
        let bits = fields
            .into_iter()
            .chain(rest)
            .flat_map(|(value, count)| (0..count).map(move |bit| (value >> bit & 1) as u8));
        bits.collect::<Vec<_>>()
            .chunks(8)
            .map(|bits| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit))
            .collect()
    }

    #[test]
    fn counts_that_would_exhaust_memory_are_refused() {
        let comments =
            |count: u32| [&b"\x03vorbis\0\0\0\0"[..], &count.to_le_bytes(), b"\x03\0\0\0a=b\x01"].concat();
        assert!(are_sound(&comments(1), &setup(4, 81, 3)));
        assert!(!are_sound(&comments(u32::MAX), &setup(4, 81, 3)));
        assert!(!are_sound(&comments(1), &setup(60_000, 1 << 23, 1)));
    }
}
