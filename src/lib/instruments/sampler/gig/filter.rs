//! This is GigaStudio's filter, with its envelope and LFO.

use super::envelope::{Envelope, Lfo, Onset};
use super::{curves, value_of};
use crate::dsp::filter::sections::FilterSection;
use crate::formats::gig;
use crate::instruments::sampler::channel::Channel;
use crate::instruments::sampler::format::{Moment, Note, Sound, gain_of_db, ratio_of_cents};

/// The filter's coefficients are given for this rate, in Hz.
const OWN_RATE: f32 = 44_100.0;

pub(super) struct Filter {
    kind: u8,
    is_turbo: bool,
    envelope: Envelope,
    lfo: Lfo,
    /// This factor on the cutoff comes from the velocity and the key.
    factor: f32,
    /// The cutoff and the resonance both run from 0 to 127.
    cutoff: f32,
    resonance: f32,
    tuned_to: f32,
    rate: f32,
}

impl Filter {
    pub fn new(design: &gig::Filter, onset: &Onset<'_>, rate: f32) -> Self {
        let scaling = if design.controller.is_some() { 0 } else { design.scaling };
        let by_velocity =
            curves::velocity(curves::or_else(design.velocity_curve, 15), scaling, onset.note.velocity);
        let keys = design.tracking_centre.map_or(0.0, |centre| f32::from(onset.note.key) - f32::from(centre));
        Self {
            kind: design.kind,
            is_turbo: design.is_turbo,
            envelope: Envelope::new(&design.envelope, false, onset),
            lfo: Lfo::new(&design.lfo, 0.25, onset.tick_seconds),
            factor: by_velocity * ratio_of_cents(100.0 * keys),
            cutoff: 0.0,
            resonance: 0.0,
            tuned_to: f32::NAN,
            rate,
        }
    }

    pub fn follow(&mut self, design: &gig::Filter, channel: &Channel, note: &Note) {
        let cutoff = design.controller.map_or(design.cutoff, |controller| {
            let value = value_of(controller, channel, note);
            if design.is_inverted { 127 - value } else { value }.max(design.scaling)
        });
        self.cutoff = (f32::from(cutoff) * self.factor).min(127.0);
        self.resonance =
            design.resonance_controller.map_or(design.resonance, |it| value_of(it, channel, note)).into();
        self.lfo.follow(&design.lfo, channel, note);
        self.tuned_to = f32::NAN;
    }

    /// Advances by a tick, and returns whether the voice goes on. A voice also ends when the filter's envelope does.
    #[inline]
    pub fn step(&mut self, moment: &Moment<'_>, sound: &mut Sound) -> bool {
        let goes_on = self.envelope.advance(moment.is_released, false);
        let cutoff = self.cutoff * self.envelope.level * self.lfo.next_dip();
        if cutoff != self.tuned_to {
            (self.tuned_to, sound.section_count) = (cutoff, 0);
            self.tune((cutoff * OWN_RATE / self.rate).min(131.0), sound);
        }
        goes_on
    }

    fn tune(&self, cutoff: f32, sound: &mut Sound) {
        let is_turbo = self.is_turbo && self.kind == 0;
        // At 0 its poles would lie on the unit circle.
        let c = cutoff.max(if is_turbo { 1.0 } else { 0.25 });
        let r = self.resonance;
        let f = 0.007_527_9 * c;
        let g = f - 1.0 + r * c * (1.1982e-7 * c - 5.5389e-5);
        let k = if r < 51.0 { 1.0 } else { 1.3762 - 0.007_507_3 * r };
        let square = f * f;
        let zeros = match self.kind {
            0 => [square, 0.0, 0.0, 0.0],
            1 => [f, 0.0, -f, 0.0],
            2 => [-1.0, 1.0, 1.0, -1.0],
            3 => [1.0, -1.0, square - 1.0, 1.0],
            _ => return self.tune_later_kind(f / std::f32::consts::TAU, sound),
        };
        sound.add_section(FilterSection::cubic(g, square, zeros.map(|zero| k * zero)));
        if is_turbo {
            sound.add_section(FilterSection::cubic(g, square, zeros.map(|zero| 0.5 * k * zero)));
        }
    }

    /// Tunes one of the kinds that LinuxSampler added. The kind's upper digit is the response, and its lower digit
    /// the poles.
    fn tune_later_kind(&self, frequency: f32, sound: &mut Sound) {
        let poles = usize::from(self.kind & 15).min(6);
        let damping = gain_of_db(-self.resonance * 24.0 / 127.0);
        let section = match (self.kind >> 4, poles) {
            (1, 1) => FilterSection::one_pole(frequency, 0.0, 1.0),
            (2, 1) => FilterSection::one_pole(frequency, 1.0, -1.0),
            (1, _) => FilterSection::low_pass(frequency, damping),
            (2, _) => FilterSection::high_pass(frequency, damping),
            (3, _) => FilterSection::band_pass(frequency, damping),
            (4, _) => FilterSection::notch(frequency, damping),
            _ => return,
        };
        (0..poles.div_ceil(2)).for_each(|_| sound.add_section(section));
    }
}
