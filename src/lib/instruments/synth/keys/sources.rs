//! This module gives a circuit its signals from the keyboard and the player's gestures.

use super::voice::Voice;
use super::{Keyboard, MAX_VOICES};
use crate::instruments::synth::circuit::KeySource;
use crate::instruments::synth::panel::Gestures;

struct Reading<'a> {
    keyboard: &'a Keyboard,
    lanes: &'a [usize],
    values: &'a mut [f32; MAX_VOICES],
}

impl Reading<'_> {
    #[inline(always)]
    fn fill(self, place: Option<u8>, value: impl Fn(&Voice) -> f32) {
        let Keyboard { keying, voices, latest, .. } = self.keyboard;
        let fixed = place.map(usize::from).or(keying.is_fused.then_some(*latest));
        for &lane in self.lanes {
            self.values[lane] = value(&voices[fixed.unwrap_or(lane)]);
        }
    }
}

fn flag(is_on: bool) -> f32 {
    f32::from(u8::from(is_on))
}

impl Keyboard {
    /// Writes a source's value for each of `lanes`.
    pub fn read(
        &self,
        source: KeySource,
        gestures: &Gestures,
        lanes: &[usize],
        values: &mut [f32; MAX_VOICES],
    ) {
        let reading = Reading { keyboard: self, lanes, values };
        let is_fused = self.keying.is_fused;
        let bend = |voice: &Voice| gestures.bends[usize::from(voice.note.channel)];
        let bent = |voice: &Voice| {
            let channel = usize::from(voice.note.channel);
            let range = gestures.bend_ranges[channel].unwrap_or(self.keying.bend_semitones);
            match bend(voice) {
                0.0 => gestures.fine_tunings[channel],
                bend => gestures.fine_tunings[channel] * (bend * range / 12.0).exp2(),
            }
        };
        match source {
            KeySource::Hz(place) => reading.fill(place, |voice| voice.hz * bent(voice)),
            KeySource::UnglidedHz => reading.fill(None, |voice| voice.target_hz * bent(voice)),
            KeySource::Gate(None) if is_fused => reading.values[0] = flag(self.open_and_struck().0 != 0),
            KeySource::Onset(None) if is_fused => reading.values[0] = flag(self.open_and_struck().1 != 0),
            KeySource::Gate(place) => reading.fill(place, |voice| flag(voice.is_open)),
            KeySource::Onset(place) => reading.fill(place, |voice| flag(voice.is_struck)),
            KeySource::Velocity(place) => {
                reading.fill(place, |voice| (voice.velocity + voice.pressure).min(1.0))
            }
            KeySource::StartsPhrase => reading.fill(None, |voice| flag(voice.note.starts_phrase)),
            KeySource::OddNote => reading.fill(None, |voice| flag(voice.note.serial.is_multiple_of(2))),
            KeySource::OddPhrase => reading.fill(None, |voice| flag(voice.is_odd_phrase)),
            KeySource::Bend => reading.fill(None, bend),
            KeySource::Volume => {
                reading.fill(None, |voice| gestures.volumes[usize::from(voice.note.channel)])
            }
            KeySource::Power => reading.values.fill(flag(self.is_powered)),
            KeySource::Controller(number) => reading.values.fill(gestures.controllers[usize::from(number)]),
        }
    }
}
