//! This file measures how a recorded pipe speaks: how soon each harmonic arrives, and how much sounds between them.

use std::f64::consts::TAU;

use realfft::num_complex::Complex;

use super::mean;
use super::note::Note;

/// The speech of this many harmonics is measured. Those above it are taken to follow the last.
pub(super) const HARMONICS: usize = 6;
/// The chiff is measured over this time from the onset.
const CHIFF_SECONDS: f64 = 0.25;

pub(super) struct Speech {
    /// Each harmonic takes this long from the pipe's onset to come within 4 dB of its steady level.
    pub rise_seconds: [f64; HARMONICS],
    /// This is the power between the harmonics at the start, as a share of the steady tone's.
    pub chiff_share: f64,
}

/// Measures the speech of a note whose pitch is `hz`.
pub(super) fn measure(note: &Note, hz: f64) -> Speech {
    const ONSET: f64 = 0.003;
    const RISEN: f64 = 0.4;
    // A Hann window of a multiple of four periods is deaf to the other harmonics, and to what lies halfway between.
    let periods = 4.0 * (hz / 1000.0).ceil();
    let window = (periods * note.rate / hz).round() as usize;
    let hop = (window / 8).max(1);
    let steady_from = note.steady_from / hop;
    let follow = |harmonic: f64| envelope(note, harmonic * hz, window, hop, 2 * steady_from + 1);
    let steady_level = |powers: &[f64]| mean(powers[steady_from..].iter().copied());
    let harmonics: [Vec<f64>; HARMONICS] = std::array::from_fn(|index| follow(index as f64 + 1.0));
    let whole: Vec<f64> =
        (0..harmonics[0].len()).map(|step| harmonics.iter().map(|own| own[step]).sum()).collect();
    let level = steady_level(&whole);
    let onset = whole.iter().position(|&power| power > ONSET * level).unwrap_or(0);

    let window_seconds = window as f64 / note.rate;
    let rise = |powers: &Vec<f64>| {
        let risen = RISEN * steady_level(powers);
        let steps = powers[onset..].iter().position(|&power| power > risen).unwrap_or(0);
        // The window alone makes a sudden start seem to take two fifths of its length.
        ((steps * hop) as f64 / note.rate).powi(2) - (0.4 * window_seconds).powi(2)
    };
    let chiff = onset..whole.len().min(onset + 1 + (CHIFF_SECONDS * note.rate) as usize / hop);
    let between: f64 =
        (1..=HARMONICS).map(|number| mean(follow(number as f64 + 0.5)[chiff.clone()].iter().copied())).sum();
    Speech {
        rise_seconds: harmonics.each_ref().map(|powers| rise(powers).max(0.0).sqrt()),
        // The window passes a band of 1.5 bins, and there are `periods` bins from one harmonic to the next.
        chiff_share: between * periods / 1.5 / level.max(f64::MIN_POSITIVE),
    }
}

/// Returns the power near `hz` at `steps` times that are `hop` frames apart. The first window ends at the note's start.
fn envelope(note: &Note, hz: f64, window: usize, hop: usize, steps: usize) -> Vec<f64> {
    let weight = |frame: usize| {
        let hann = 1.0 - (TAU * frame as f64 / window as f64).cos();
        Complex::from_polar(hann, TAU * hz * frame as f64 / note.rate)
    };
    let kernel: Vec<Complex<f64>> = (0..window).map(weight).collect();
    let power = |channel: &Vec<f32>, end: usize| {
        let earlier = channel[..end.min(channel.len())].iter().rev();
        earlier
            .zip(&kernel)
            .map(|(&sample, weight)| weight * f64::from(sample))
            .sum::<Complex<f64>>()
            .norm_sqr()
    };
    (0..steps).map(|step| note.channels.iter().map(|channel| power(channel, step * hop)).sum()).collect()
}
