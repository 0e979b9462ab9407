//! Turning eight signals by eight samples on their side, so that a recursion can run across signals.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

#[inline(always)]
pub(crate) fn transpose<S: Simd>(simd: S, rows: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    // Portable zips cross the halves of an AVX register, which takes twice the instructions.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let [a, b, c, d, e, f, g, h] = rows;
        let registers = [a.into(), b.into(), c.into(), d.into(), e.into(), f.into(), g.into(), h.into()];
        let mut columns = rows;
        for (column, register) in columns.iter_mut().zip(x86::transpose(avx2, registers)) {
            *column = register.simd_into(simd);
        }
        return columns;
    }
    let _ = simd;
    let mut rows = rows;
    for _ in 0..3 {
        let before = rows;
        for index in 0..4 {
            (rows[2 * index], rows[2 * index + 1]) = before[index].interleave(before[index + 4]);
        }
    }
    rows
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn transpose(avx2: Avx2, rows: [__m256; 8]) -> [__m256; 8] {
            let mut rows = rows;
            for _ in 0..2 {
                let before = rows;
                for half in [0, 4] {
                    for index in 0..2 {
                        let (a, b) = (before[half + index], before[half + index + 2]);
                        rows[half + 2 * index] = _mm256_unpacklo_ps(a, b);
                        rows[half + 2 * index + 1] = _mm256_unpackhi_ps(a, b);
                    }
                }
            }
            let before = rows;
            for index in 0..4 {
                rows[index] = _mm256_permute2f128_ps::<0x20>(before[index], before[index + 4]);
                rows[index + 4] = _mm256_permute2f128_ps::<0x31>(before[index], before[index + 4]);
            }
            rows
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;
    use crate::dsp::simd::vectorized;

    #[test]
    fn rows_become_columns_at_every_simd_level() {
        let turned = || {
            let columns = vectorized!(simd => {
                let rows = std::array::from_fn(|row| f32x8::from_fn(simd, |column| (10 * row + column) as f32));
                transpose(simd, rows).map(|column| column.to_array())
            });
            columns.concat()
        };
        assert_eq!(turned()[8..16], [1.0, 11.0, 21.0, 31.0, 41.0, 51.0, 61.0, 71.0]);
        assert_levels_agree(0.0, turned);
    }
}
