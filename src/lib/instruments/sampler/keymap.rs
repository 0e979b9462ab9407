//! The keymap applies transposition and tuning. It says which key's sample a played key takes, and how far that is
//! bent.

use crate::Result;
use crate::dsp::units::ratio_to_cents;
use crate::tuning::temperament::Temperament;
use crate::tuning::{CONCERT_PITCH_HZ, Tuning, TuningOptions};

pub(super) struct Keymap([Option<(u8, f32)>; 128]);

impl Keymap {
    pub fn new(options: &TuningOptions) -> Result<Self> {
        let tuning = Tuning::resolve(options, CONCERT_PITCH_HZ, Temperament::equal())?;
        let sounding = |played: usize| {
            let key = (played as u8).checked_add_signed(options.transpose)?;
            let cents = 6900.0 + ratio_to_cents(tuning.frequency(key)? / CONCERT_PITCH_HZ);
            // A scale may put a key octaves from its usual pitch, where another sample belongs.
            let nearest = if tuning.temperament.is_some() { f64::from(key) } else { (cents / 100.0).round() };
            // Rounded, so that a sample at its own pitch and rate is copied untouched.
            let rest = ((cents - 100.0 * nearest) * 1000.0).round() / 1000.0;
            (0.0..128.0).contains(&nearest).then_some((nearest as u8, rest as f32))
        };
        Ok(Self(std::array::from_fn(sounding)))
    }

    pub fn sounding(&self, played_key: u8) -> Option<(u8, f32)> {
        self.0[usize::from(played_key)]
    }
}
