//! A SoundFont voice has an oscillator, a low-pass and an amplifier, which two envelopes and two LFOs move.

use std::f32::consts::FRAC_PI_2;

use super::envelope::{Envelope, LOWEST_KEY_HZ, Lfo};
use super::modulation::{Inputs, Values, concave};
use super::{Layer, SoundFont};
use crate::dsp::TICK;
use crate::dsp::filter::sections::FilterSection;
use crate::formats::sf2::generator::*;
use crate::instruments::sampler::channel::{Channel, cc};
use crate::instruments::sampler::cursor::{Course, Loop};
use crate::instruments::sampler::format::{
    Group, Moment, Note, Plan, Sound, gain, gain_of_db, ratio_of_cents,
};

use crate::instruments::sampler::pedals::USUAL_PEDALS;

/// This level leaves room for a full arrangement.
const MASTER_DB: f32 = -14.0;

pub(in crate::instruments::sampler) struct Shape {
    layer: Layer,
    age: u32,
    /// The channel had this version when `values` were first worked out.
    begun_at: u32,
    volume: Envelope<true>,
    modulation: Envelope<false>,
    lfo: Lfo,
    vibrato: Lfo,
    /// This says whether anything but the volume envelope has a depth.
    is_moving: bool,
    /// The LFO, the vibrato and the envelope add these cents to the pitch.
    to_pitch: [f32; 3],
    /// The LFO and the envelope add these cents to the cutoff.
    to_cutoff: [f32; 2],
    tremolo_db: f32,
    ratio: f32,
    cutoff_cents: f32,
    /// The filter is at present tuned to this cutoff.
    tuned_cents: f32,
    damping: f32,
    /// These are the generators as they last stood.
    values: Values,
    key: f32,
    /// The voice's stereo partner lies this far to the right of its own zone.
    partner_pan: Option<f32>,
    /// This is the playing ratio at the sample's own pitch.
    rate_ratio: f32,
    root_key: f32,
    correction_cents: f32,
}

impl Shape {
    pub(super) fn begin(font: &SoundFont, layer: Layer, channel: &Channel, note: &Note) -> (Plan, Self) {
        let (outer, inner) = font.zones(layer);
        let inputs = Inputs::new(inner, channel, note);
        let values = inputs.values(outer, inner);
        let header = font.file.font.samples[inner.target].as_ref().expect("zones name only playable samples");
        let frames = font.file.samples[inner.target].audio().map_or(0, |audio| audio.frames);
        let moved = |frame: u32, [fine, coarse]: [usize; 2]| {
            (f64::from(frame) + f64::from(values[fine]) + 32_768.0 * f64::from(values[coarse])) as u32
        };
        let looped = moved(header.looped.start, LOOP_START_OFFSET)..moved(header.looped.end, LOOP_END_OFFSET);
        let mode = inner.generators[SAMPLE_MODES] & 3;
        let plan = Plan {
            course: Course {
                frames: moved(0, START_OFFSET)..moved(frames, END_OFFSET),
                looped: (mode & 1 == 1).then(|| Loop { ends_at_release: mode == 3, ..Loop::endless(looped) }),
                is_reversed: false,
            },
            delay_seconds: 0.0,
            is_abrupt: false,
            is_one_shot: false,
            pedals: USUAL_PEDALS,
            group: Group::exclusive(inner.generators[EXCLUSIVE_CLASS].into()),
        };
        let root_key = Some(inner.generators[ROOT_KEY]).filter(|key| (0..128).contains(key));
        let shape = Self {
            layer,
            age: 0,
            begun_at: channel.version,
            volume: Envelope::NEW,
            modulation: Envelope::NEW,
            lfo: Lfo::default(),
            vibrato: Lfo::default(),
            is_moving: false,
            to_pitch: [0.0; 3],
            to_cutoff: [0.0; 2],
            tremolo_db: 0.0,
            ratio: 1.0,
            cutoff_cents: 0.0,
            tuned_cents: f32::NAN,
            damping: 1.0,
            values,
            key: inputs.key,
            partner_pan: font
                .partner_zone(layer)
                .map(|partner| f32::from(partner.generators[PAN]) - f32::from(inner.generators[PAN])),
            rate_ratio: header.rate as f32 / font.rate,
            root_key: root_key.unwrap_or(header.root_key.into()).into(),
            correction_cents: f32::from(header.correction_cents) + note.cents,
        };
        (plan, shape)
    }

    /// Takes up the generators' present values.
    #[inline(never)]
    fn follow_controllers(&mut self, font: &SoundFont, moment: &Moment<'_>, sound: &mut Sound) {
        let channel = moment.channel;
        let before = self.values;
        let is_new = self.age == 0;
        if !is_new || channel.version != self.begun_at {
            let (outer, inner) = font.zones(self.layer);
            self.values = Inputs::new(inner, channel, moment.note).values(outer, inner);
        }
        let values = &self.values;
        let tick_hz = font.rate / TICK as f32;
        if is_new || values[MOD_LFO..INSTRUMENT] != before[MOD_LFO..INSTRUMENT] {
            self.volume.tune(values, VOLUME_ENVELOPE, self.key, tick_hz);
            self.modulation.tune(values, MOD_ENVELOPE, self.key, tick_hz);
            self.lfo.tune(values, MOD_LFO, tick_hz);
            self.vibrato.tune(values, VIBRATO, tick_hz);
        }
        let depth = |number: usize| values[number].clamp(-12_000.0, 12_000.0);
        self.to_pitch = [MOD_LFO_TO_PITCH, VIBRATO_TO_PITCH, MOD_ENVELOPE_TO_PITCH].map(depth);
        self.to_cutoff = [MOD_LFO_TO_CUTOFF, MOD_ENVELOPE_TO_CUTOFF].map(depth);
        self.tremolo_db = values[MOD_LFO_TO_VOLUME].clamp(-960.0, 960.0) / 10.0;
        self.is_moving = self.to_pitch != [0.0; 3] || self.to_cutoff != [0.0; 2] || self.tremolo_db != 0.0;

        let key_cents = values[SCALE_TUNING] * (self.key - self.root_key) + 100.0 * values[COARSE_TUNE];
        let cents = key_cents
            + values[FINE_TUNE]
            + self.correction_cents
            + channel.tuning_cents(moment.note.played_key);
        self.ratio = self.rate_ratio * ratio_of_cents(cents);
        (sound.ratio, sound.tremolo) = (self.ratio, 1.0);

        let peak_db = values[RESONANCE].clamp(0.0, 960.0) / 10.0;
        if is_new || values[RESONANCE] != before[RESONANCE] {
            (self.damping, self.tuned_cents) = (gain_of_db(3.01 - peak_db), f32::NAN);
        }
        self.cutoff_cents = values[CUTOFF];
        let lowest_cents = self.cutoff_cents - self.to_cutoff[0].abs() + self.to_cutoff[1].min(0.0);
        if lowest_cents < f32::from(OPEN_CUTOFF) || peak_db > 0.0 {
            sound.section_count = 1;
        }
        // The pass band is lowered by half the resonance.
        let db = MASTER_DB - values[ATTENUATION].clamp(0.0, 1440.0) / 10.0 - (peak_db - 3.01) / 2.0;
        sound.gains = gains(gain_of_db(db), values, self.partner_pan, channel);
    }

    #[inline]
    pub(super) fn step(&mut self, font: &SoundFont, moment: &Moment<'_>, sound: &mut Sound) -> bool {
        if moment.has_changed {
            self.follow_controllers(font, moment, sound);
        }
        self.volume.advance(moment.is_released);
        (sound.envelope, sound.is_waiting) = (self.volume.level, self.volume.is_waiting());
        // Even without a depth, for a controller may give it one.
        self.modulation.advance(moment.is_released);
        let mut cutoff_cents = self.cutoff_cents;
        if self.is_moving {
            let lfo = self.lfo.next(self.age);
            let vibrato = self.vibrato.next(self.age);
            let envelope = self.modulation.level;
            if self.to_pitch != [0.0; 3] {
                let cents = lfo * self.to_pitch[0] + vibrato * self.to_pitch[1] + envelope * self.to_pitch[2];
                sound.ratio = self.ratio * ratio_of_cents(cents);
            }
            if self.tremolo_db != 0.0 {
                sound.tremolo = gain_of_db(lfo * self.tremolo_db);
            }
            cutoff_cents += lfo * self.to_cutoff[0] + envelope * self.to_cutoff[1];
        }
        if sound.section_count > 0 {
            self.tune_filter(cutoff_cents.clamp(1500.0, OPEN_CUTOFF.into()), font.rate, sound);
        }
        self.age = self.age.saturating_add(1);
        !self.volume.is_over()
    }

    #[inline]
    fn tune_filter(&mut self, cents: f32, rate: f32, sound: &mut Sound) {
        /// The filter is retuned only after a change of this size. A slow sweep need not be followed more finely.
        const STEP_CENTS: f32 = 2.0;
        if (cents - self.tuned_cents).abs() < STEP_CENTS {
            return;
        }
        self.tuned_cents = cents;
        let frequency = (LOWEST_KEY_HZ * ratio_of_cents(cents) / rate).min(0.45);
        sound.sections[0] = FilterSection::low_pass(frequency, self.damping);
    }
}

fn gains(level: f32, values: &Values, partner_pan: Option<f32>, channel: &Channel) -> [f32; gain::COUNT] {
    let share = |number: usize, offset: f32| ((values[number] + offset) / 1000.0).clamp(0.0, 1.0);
    let balance = channel.controller(cc::BALANCE) / 64.0 - 1.0;
    let kept = |away: f32| if away > 0.0 { level * gain_of_db(-96.0 * concave(away)) } else { level };
    let sides = |offset: f32| {
        let (right, left) = (FRAC_PI_2 * share(PAN, 500.0 + offset)).sin_cos();
        // The gain is exactly 0 at the far side, which then costs no mixing.
        (kept(balance) * left.max(0.0), kept(-balance) * right)
    };
    let mut gains = [0.0; gain::COUNT];
    (gains[gain::LEFT], gains[gain::RIGHT]) = sides(0.0);
    if let Some(offset) = partner_pan {
        gains[gain::LEFT_TO_RIGHT] = gains[gain::RIGHT];
        (gains[gain::RIGHT_TO_LEFT], gains[gain::RIGHT]) = sides(offset);
    }
    (gains[gain::REVERB], gains[gain::CHORUS]) =
        (level * share(REVERB_SEND, 0.0), level * share(CHORUS_SEND, 0.0));
    gains
}
