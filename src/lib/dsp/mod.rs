//! These are the signal-processing parts, with one idea in each file. None of them knows an instrument or a file
//! format.

pub(crate) mod block;
pub(crate) mod chorus;
pub(crate) mod convolver;
pub(crate) mod delay;
pub(crate) mod envelope;
pub(crate) mod fader;
pub(crate) mod filter;
pub(crate) mod hard_sync;
pub(crate) mod harmonics;
pub(crate) mod idle;
pub(crate) mod limiter;
pub(crate) mod mix;
pub(crate) mod moving_delay;
pub(crate) mod noise;
pub(crate) mod oscillator;
pub(crate) mod overdrive;
pub(crate) mod prefetch;
pub(crate) mod random;
pub(crate) mod resample;
pub(crate) mod reverb;
pub(crate) mod rotary;
pub(crate) mod scan;
pub(crate) mod simd;
pub(crate) mod sine;
pub(crate) mod tap;
pub(crate) mod threads;
pub(crate) mod transpose;
pub(crate) mod units;

/// A tick is the shortest control period, and has this many frames. Blocks are always a whole number of ticks.
pub(crate) const TICK: usize = 64;

/// This is one tick of one channel.
pub(crate) type Tick = [f32; TICK];

/// Every part is built to work at these sample rates.
pub(crate) const RATES: std::ops::RangeInclusive<u32> = 8_000..=384_000;

/// This is the sample rate in Hz where neither the user nor a device names one.
pub(crate) const DEFAULT_RATE: u32 = 48_000;

/// Refuses a value of `--rate` that lies outside [`RATES`].
pub(crate) fn check_rate(rate: u32) -> crate::Result<()> {
    crate::error::check_option(
        "--rate",
        Some(rate.into()),
        f64::from(*RATES.start()),
        f64::from(*RATES.end()),
    )
}

/// Fails if the user has asked for two layouts of the output's channels.
pub(crate) fn check_channels(mono: bool, ambisonic: bool) -> crate::Result<()> {
    if mono && ambisonic {
        return Err(crate::Error::usage("--mono and --ambisonic both set the channels; give one of them"));
    }
    Ok(())
}
