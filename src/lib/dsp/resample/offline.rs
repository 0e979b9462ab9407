//! This file converts a whole signal to another rate, once and without aliasing.

use std::f64::consts::PI;

use super::kernel::sinc;

/// The kernel has this many zero crossings on each side.
const LOBES: usize = 32;
const POINTS_PER_LOBE: usize = 256;
/// The cut-off lies at this share of the lower Nyquist frequency.
const PASSBAND: f64 = 0.94;

/// Returns the same signal at another rate, with the same start and amplitude.
pub(crate) fn convert_rate(signal: &[f32], from_rate: u32, to_rate: u32) -> Vec<f32> {
    if from_rate == to_rate || signal.is_empty() {
        return signal.to_vec();
    }
    let blackman = |x: f64| 0.42 + 0.5 * (PI * x).cos() + 0.08 * (2.0 * PI * x).cos();
    let point = |index: usize| {
        let lobes = (index as f64 / POINTS_PER_LOBE as f64).min(LOBES as f64);
        sinc(lobes) * blackman(lobes / LOBES as f64)
    };
    let kernel: Vec<f64> = (0..LOBES * POINTS_PER_LOBE + 2).map(point).collect();
    let step = f64::from(from_rate) / f64::from(to_rate);
    let cutoff = PASSBAND / step.max(1.0);
    let reach = LOBES as f64 / cutoff;
    let sample = |frame: usize| {
        let centre = frame as f64 * step;
        let near = (centre - reach).ceil() as usize..signal.len().min((centre + reach) as usize + 1);
        let term = |at: usize| {
            let place = (at as f64 - centre).abs() * cutoff * POINTS_PER_LOBE as f64;
            let index = place as usize;
            let weight = kernel[index] + (kernel[index + 1] - kernel[index]) * (place - index as f64);
            weight * f64::from(signal[at])
        };
        (cutoff * near.map(term).sum::<f64>()) as f32
    };
    (0..((signal.len() as f64 + reach) / step) as usize).map(sample).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_converted_impulse_keeps_its_time() {
        let mut impulse = [0.0; 200];
        impulse[100] = 1.0;
        let converted = convert_rate(&impulse, 48_000, 96_000);
        assert_eq!((0..converted.len()).max_by(|&a, &b| converted[a].total_cmp(&converted[b])), Some(200));
    }

    #[test]
    fn a_tone_keeps_its_level_unless_the_new_rate_cannot_hold_it() {
        let tone =
            |hz: f64, rate: f64| (0..4000).map(move |at| (2.0 * PI * hz * f64::from(at) / rate).sin() as f32);
        let converted = |hz| convert_rate(&tone(hz, 96_000.0).collect::<Vec<_>>(), 96_000, 44_100);
        let mut kept = converted(15_000.0).into_iter().zip(tone(15_000.0, 44_100.0)).take(1700).skip(100);
        assert!(kept.all(|(found, expected)| (found - expected).abs() < 1e-3));
        assert!(converted(30_000.0)[100..1700].iter().all(|sample| sample.abs() < 1e-3));
    }
}
