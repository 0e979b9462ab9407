//! This module works out how far each pipe is played from the pitch at which it was recorded.

use crate::audio::read::Markers;
use crate::dsp::units::ratio_to_cents;
use crate::formats::odf::model::SampledPipe;
use crate::tuning::temperament::Temperament;
use crate::tuning::{CONCERT_PITCH_HZ, Tuning, TuningOptions};
use crate::{Result, text};

pub(super) struct Pitch {
    tuning: Tuning,
    /// If this is not set, the pipes keep the organ's own tuning.
    retunes: bool,
}

impl Pitch {
    pub fn new(options: &TuningOptions) -> Result<Self> {
        let is_tempered = options.temperament.as_deref().is_some_and(|name| text::fold(name) != "original");
        let tuning = Tuning::resolve(options, CONCERT_PITCH_HZ, Temperament::equal())?;
        Ok(Self { tuning, retunes: is_tempered || options.keymap.is_some() })
    }

    /// Returns a note's distance in cents from equal temperament at 440 Hz, or `None` if a keymap leaves the note
    /// out.
    pub fn offset(&self, note: i32) -> Option<f64> {
        let key = if (0..128).contains(&note) { note } else { 60 + note.rem_euclid(12) };
        Some(
            ratio_to_cents(self.tuning.frequency(key as u8)? / CONCERT_PITCH_HZ)
                - 100.0 * f64::from(key - 69),
        )
    }

    /// Returns the cents by which a pipe is retuned. `note` is the one that the pipe stands for, and `markers` are
    /// those of its first file.
    pub fn cents(&self, pipe: &SampledPipe, note: i32, markers: &Markers) -> f64 {
        if !self.retunes || !pipe.accepts_retuning {
            return pipe.voicing.tuning_cents + ratio_to_cents(self.tuning.pitch_hz / CONCERT_PITCH_HZ);
        }
        let in_file = (markers.unity_note, markers.fraction_cents);
        let (recorded_note, fraction) = pipe.midi_key.map_or(in_file, |key| (key.into(), 0.0));
        let to_equal = match recorded_note {
            1..=255 => {
                100.0 * f64::from(note - recorded_note as i32) - pipe.pitch_fraction_cents.unwrap_or(fraction)
                    + ratio_to_cents(f64::from(pipe.harmonic_number) / 8.0)
            }
            _ => 0.0,
        };
        to_equal + pipe.voicing.correction_cents + self.offset(note).unwrap_or(0.0)
    }
}
