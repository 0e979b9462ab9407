//! This file chooses the SIMD instructions, once and at run time.
//!
//! A kernel is an `#[inline(always)]` function generic over [`fearless_simd::Simd`], entered through [`vectorized!`].
//! Everything that it calls must be inlined too, closures included, or that part is compiled without the wider
//! instructions.

use std::sync::LazyLock;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use crate::{Error, Result, text};

const VARIABLE: &str = "WINDCHEST_SIMD";

/// Runs `$body` with `$simd` bound to the token of the level in use.
///
/// Each level is another copy of every kernel, so SSE2 has none: the compiler vectorises the scalar one for it.
/// Fuzzing, which is about the parsers, does with the scalar one alone.
macro_rules! vectorized {
    ($simd:ident => $body:expr) => {
        match $crate::dsp::simd::level() {
            #[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), not(fuzzing)))]
            fearless_simd::Level::Avx512($simd) => vectorized!(@enter $simd, $body),
            #[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), not(fuzzing)))]
            fearless_simd::Level::Avx2($simd) => vectorized!(@enter $simd, $body),
            #[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), not(fuzzing)))]
            fearless_simd::Level::Sse4_2($simd) => vectorized!(@enter $simd, $body),
            #[cfg(target_arch = "aarch64")]
            fearless_simd::Level::Neon($simd) => vectorized!(@enter $simd, $body),
            _ => {
                let $simd = fearless_simd::Fallback::new();
                vectorized!(@enter $simd, $body)
            }
        }
    };
    (@enter $simd:ident, $body:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
}
pub(crate) use vectorized;

/// Lists the levels that this processor runs by their names, with the best last.
pub(crate) fn available() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    let mut levels = vec![("scalar", Level::fallback())];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_sse4_2().map(|token| ("sse", token.level())));
        levels.extend(best.as_avx2().map(|token| ("avx2", token.level())));
        levels.extend(best.as_avx512().map(|token| ("avx512", token.level())));
    }
    #[cfg(target_arch = "aarch64")]
    levels.extend(best.as_neon().map(|token| ("neon", token.level())));
    levels
}

fn requested() -> Option<String> {
    let name = std::env::var(VARIABLE).ok()?.trim().to_lowercase();
    match name.as_str() {
        "" | "auto" => None,
        "sse4.2" => Some("sse".to_owned()),
        _ => Some(name),
    }
}

static CHOSEN: LazyLock<(&'static str, Level)> = LazyLock::new(|| {
    let levels = available();
    let wanted = requested();
    let forced = levels.iter().find(|(name, _)| Some(*name) == wanted.as_deref());
    *forced.unwrap_or(&levels[levels.len() - 1])
});

#[inline]
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = testing::FORCED.get() {
        return level;
    }
    CHOSEN.1
}

/// Returns the name of the SIMD level in use. That is the best that the processor has, unless `WINDCHEST_SIMD` forces
/// another.
///
/// # Errors
///
/// It fails if `WINDCHEST_SIMD` names a level that this processor lacks. The library then uses the best one.
pub fn simd_level() -> Result<&'static str> {
    match requested() {
        Some(wanted) if wanted != CHOSEN.0 => Err(Error::usage(format!(
            "{VARIABLE}={wanted}: this processor has no such level{}",
            text::suggestion("", available().iter().map(|level| level.0))
        ))),
        _ => Ok(CHOSEN.0),
    }
}

#[cfg(test)]
pub(crate) mod testing {
    use super::*;

    thread_local!(pub(super) static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) });

    /// Runs `make` on this thread at every level, and holds each result against the scalar one.
    pub(crate) fn assert_levels_agree(tolerance: f32, make: impl Fn() -> Vec<f32>) {
        let run = |level| {
            FORCED.set(Some(level));
            let samples = make();
            FORCED.set(None);
            samples
        };
        let scalar = run(Level::fallback());
        assert!(scalar.iter().any(|&sample| sample != 0.0), "the kernel gave only silence");
        for (name, level) in available().into_iter().skip(1) {
            let samples = run(level);
            assert_eq!(samples.len(), scalar.len());
            for (index, (a, b)) in samples.iter().zip(&scalar).enumerate() {
                assert!((a - b).abs() <= tolerance, "{name}: sample {index} is {a}, scalar {b}");
            }
        }
    }
}
