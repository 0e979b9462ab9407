//! A loop clicks if its first frames do not follow from its last.
//!
//! Linear prediction learns how the tone goes on from frame to frame, so its error is only the wind's noise. At a bad
//! seam the error is far larger than anywhere near it.

use super::measure::Audio;

const ORDER: usize = 16;
/// The predictor is learned from this many frames before the loop's end.
const LEARNED_FRAMES: usize = 2048;
/// The error at the seam must be this many times the largest error in those frames.
const STANDS_OUT: f64 = 4.0;
/// The jump must also be this share of the tone's RMS level.
const LEAST_SHARE: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Click {
    pub start: u32,
    pub end: u32,
    /// This is the jump as a share of the tone's RMS level.
    pub share: f64,
}

/// Returns the worst click of the `loops`, each of which has its first and its last frame.
pub(super) fn worst(audio: &Audio, loops: &[(u32, u32)]) -> Option<Click> {
    let of_loop = |&(start, end): &(u32, u32)| {
        let (first, after) = (start as usize, end as usize + 1);
        let learned = after.saturating_sub(LEARNED_FRAMES)..after;
        let jumps = (0..audio.channels).filter_map(|channel| {
            let played =
                audio.channel(channel, learned.clone()).chain(audio.channel(channel, first..first + 2));
            jump(&played.map(f64::from).collect::<Vec<_>>(), learned.len())
        });
        let share = jumps.fold(0.0, f64::max) / audio.power(learned.clone()).sqrt();
        (share > LEAST_SHARE && share.is_finite()).then_some(Click { start, end, share })
    };
    loops.iter().filter_map(of_loop).max_by(|a, b| a.share.total_cmp(&b.share))
}

/// Returns how far the values from `seam` on lie from what those before it predict, if that stands out.
fn jump(played: &[f64], seam: usize) -> Option<f64> {
    let weights = predictor(played.get(..seam).filter(|it| it.len() > 8 * ORDER)?);
    let error = |window: &[f64]| {
        (window[ORDER]
            - window[..ORDER].iter().rev().zip(&weights).map(|(value, it)| value * it).sum::<f64>())
        .abs()
    };
    let usual = played[..seam].windows(ORDER + 1).map(error).fold(0.0, f64::max);
    let at_seam = played[seam - ORDER..].windows(ORDER + 1).map(error).next()?;
    (at_seam > STANDS_OUT * usual).then_some(at_seam)
}

/// Returns the weights by which each value follows from those before it, the nearest first. This is the recursion of
/// Levinson and Durbin.
fn predictor(values: &[f64]) -> [f64; ORDER] {
    let weight = |index: usize| (1.0 - (2.0 * index as f64 / values.len() as f64 - 1.0).powi(2)).powi(2);
    let windowed: Vec<f64> = values.iter().enumerate().map(|(index, value)| value * weight(index)).collect();
    let lags: [f64; ORDER + 1] =
        std::array::from_fn(|lag| windowed.iter().zip(&windowed[lag..]).map(|(a, b)| a * b).sum());
    // A trace of noise keeps the recursion stable on a pure tone.
    let (mut weights, mut unexplained) = ([0.0; ORDER], lags[0] * (1.0 + 1e-9) + f64::MIN_POSITIVE);
    for order in 0..ORDER {
        let explained: f64 = (0..order).map(|it| weights[it] * lags[order - it]).sum();
        let reflection = (lags[order + 1] - explained) / unexplained;
        let before = weights;
        (0..order).for_each(|it| weights[it] -= reflection * before[order - 1 - it]);
        weights[order] = reflection;
        unexplained *= 1.0 - reflection * reflection;
    }
    weights
}
