//! These functions convert between the units of level, and between those of pitch.

pub(crate) fn db_to_gain(db: f64) -> f64 {
    (db * (std::f64::consts::LN_10 / 20.0)).exp()
}

pub(crate) fn gain_to_db(gain: f64) -> f64 {
    20.0 * gain.log10()
}

pub(crate) fn cents_to_ratio(cents: f64) -> f64 {
    (cents / 1200.0).exp2()
}

pub(crate) fn ratio_to_cents(ratio: f64) -> f64 {
    1200.0 * ratio.log2()
}
