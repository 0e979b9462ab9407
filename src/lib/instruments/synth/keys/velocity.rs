//! These are the velocity curves, by Bristol's numbers.

/// Returns a curve's value, from 0 to 1.
pub(super) fn curve(number: u16, velocity: u8) -> f32 {
    let velocity = f32::from(velocity);
    let n = f32::from(number);
    let share = velocity / 127.0;
    match number {
        0 => 0.71,
        1..100 => {
            let low = f32::from(number / 10) * 64.0 / 9.0;
            let high = 64.0 + f32::from(number % 10) * 64.0 / 9.0;
            ((velocity - low) / (high - low).max(1.0)).clamp(0.0, 1.0)
        }
        100..500 => share.powf((n - 100.0) / 100.0),
        500 => share.powf(0.05),
        501..=520 => share.powf((n - 500.0) / 10.0),
        521..=525 => share.powf(2.0 + (n - 520.0) / 5.0),
        550 => velocity.ln_1p() / 128_f32.ln(),
        560 => ((velocity - 64.0) / 64.0).powi(2),
        1001.. => 1.0 - curve(number - 1000, velocity as u8),
        _ => share,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_curve_stays_in_range_and_the_usual_ones_are_powers() {
        assert!(
            (0..1600).all(|number| (1..128).all(|velocity| (0.0..=1.0).contains(&curve(number, velocity))))
        );
        let share = 100.0_f32 / 127.0;
        for (number, expected) in [(510, share), (520, share * share), (200, share), (1510, 1.0 - share)] {
            assert!((curve(number, 100) - expected).abs() < 1e-6);
        }
    }
}
