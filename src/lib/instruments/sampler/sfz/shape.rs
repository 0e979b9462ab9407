//! This module turns an SFZ voice's parameters into pitch, gains and filters.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::envelope::Adsr;
use super::inputs::{Inputs, Own};
use super::motion::{Motion, Values};
use super::oscillators::Oscillator;
use super::{SfzInstrument, Zone, plan};
use crate::dsp::TICK;
use crate::dsp::filter::sections::{FilterSection, damping_of_width};
use crate::dsp::random::Random;
use crate::formats::sfz::{Destination, FilterKind, Region, Target};
use crate::instruments::sampler::channel::{Channel, cc};
use crate::instruments::sampler::format::{Moment, Note, Plan, Sound, gain_of_db, ratio_of_cents};

/// At this level and with CC7 at its first value, a full-scale sample peaks at -10 dB.
const MASTER_DB: f32 = -6.0;
/// A pink filter is three shelves, each with a corner in hertz and a depth in dB. From 60 Hz to 18 kHz they lie within
/// 0.4 dB of a line through -16.6 dB at 1 kHz, which is what sfizz 1.2 measures.
const PINK_SHELVES: [(f32, f32); 3] = [(42.6, -10.65), (438.0, -9.45), (3773.0, -9.0)];

pub(in crate::instruments::sampler) struct Shape {
    region: usize,
    own: Own,
    envelope: Adsr,
    motion: Motion,
    /// The sound was last made from these values.
    values: Values,
    key_ratio: f32,
    is_pitched: bool,
    is_stereo: bool,
    /// This is the level that the key and the note's length give.
    own_level: f32,
    /// This is the level with velocity, crossfades, volume and expression.
    level: f32,
    channel_cents: f32,
    channel_pan: f32,
    /// These are the gains of left and right at full level, and then of each from the other side.
    spread: [f32; 4],
}

impl Shape {
    pub(super) fn begin(
        instrument: &SfzInstrument,
        zone: Zone,
        channel: &Channel,
        note: &Note,
        mut random: Random,
    ) -> (Plan, Self) {
        let region = &instrument.sfz.regions[zone.region];
        let tick_hz = instrument.rate / TICK as f32;
        let mut inputs = Inputs::new(&instrument.sfz, channel, note);
        inputs.own.seed = random.bits().into();
        let envelope = Adsr::new(&region.adsrs[0], &inputs, tick_hz);
        let (plan, key_ratio) = plan::plan(instrument, zone, &inputs, envelope.is_abrupt());
        let by_key = region.db_per_key * (f32::from(note.key) - f32::from(region.volume_centre_key));
        let db = by_key + region.outer_volumes.iter().sum::<f32>()
            - region.release_db_per_second * note.held_seconds;
        let amplitude: f32 =
            region.outer_amplitudes.iter().map(|percent| (percent / 100.0).clamp(0.0, 100.0)).product();
        let shape = Self {
            region: zone.region,
            own: inputs.own,
            envelope,
            motion: Motion::new(region, &inputs, tick_hz),
            values: [f32::NAN; Target::COUNT],
            key_ratio,
            is_pitched: !zone.binding.oscillator.is_some_and(Oscillator::is_noise),
            is_stereo: instrument.samples[zone.sample as usize].audio().is_some_and(|audio| audio.is_stereo),
            own_level: gain_of_db(MASTER_DB + db.min(100.0))
                * if region.is_inverted { -amplitude } else { amplitude },
            level: 0.0,
            channel_cents: 0.0,
            channel_pan: 0.0,
            spread: [0.0; 4],
        };
        (plan, shape)
    }

    #[inline]
    pub(super) fn step(
        &mut self,
        instrument: &SfzInstrument,
        moment: &Moment<'_>,
        sound: &mut Sound,
    ) -> bool {
        let goes_on = self.envelope.advance(moment.is_released);
        sound.envelope = self.envelope.level;
        let region = &instrument.sfz.regions[self.region];
        if !moment.has_changed && self.motion.is_still(region) {
            return goes_on;
        }
        self.keep_moving(instrument, region, moment, sound).unwrap_or(goes_on)
    }

    /// Moves the parameters on by a tick. It returns whether the voice goes on, if an `egN` decides that.
    #[inline(never)]
    fn keep_moving(
        &mut self,
        instrument: &SfzInstrument,
        region: &Region,
        moment: &Moment<'_>,
        sound: &mut Sound,
    ) -> Option<bool> {
        let mut inputs = Inputs::new(&instrument.sfz, moment.channel, moment.note);
        inputs.own = self.own;
        if moment.has_changed {
            self.follow_controllers(instrument, region, &inputs);
        }
        let (values, amplitude) = self.motion.next(region, &inputs, moment.is_released);
        let before = std::mem::replace(&mut self.values, values);
        let has_moved = |targets: std::ops::Range<usize>| values[targets.clone()] != before[targets];
        if self.is_pitched && (moment.has_changed || has_moved(Target::PITCH..Target::FILTERS)) {
            sound.ratio = self.key_ratio * ratio_of_cents(values[Target::PITCH] + self.channel_cents);
        }
        if moment.has_changed || has_moved(Target::PAN..Target::PITCH) {
            self.spread = spread(&values, self.channel_pan, self.is_stereo);
            sound.gains[..4].copy_from_slice(&self.spread.map(|share| share * self.level));
        }
        if has_moved(Target::VOLUME..Target::PAN) {
            let amplitude = (values[Target::AMPLITUDE] / 100.0).clamp(-100.0, 100.0);
            sound.tremolo = amplitude * gain_of_db(values[Target::VOLUME].min(100.0));
        }
        if has_moved(Target::FILTERS..Target::COUNT) {
            tune_filters(region, &values, moment.note.key, instrument.rate, sound);
        }
        let (level, goes_on) = amplitude?;
        sound.envelope = level;
        Some(goes_on)
    }

    fn follow_controllers(&mut self, instrument: &SfzInstrument, region: &Region, inputs: &Inputs<'_>) {
        let channel = inputs.channel;
        let [has_volume, has_pan, has_expression] = instrument.is_usual;
        self.motion.follow(region, inputs);
        self.envelope.follow(&region.adsrs[0], inputs, instrument.rate / TICK as f32);
        let fader = |is_usual: bool, number: u8| {
            if is_usual { (channel.controller(number) / 127.0).powi(2) } else { 1.0 }
        };
        let faders = fader(has_volume, cc::VOLUME) * fader(has_expression, cc::EXPRESSION);
        self.level = self.own_level * inputs.velocity_gain(region) * inputs.crossfades(region) * faders;
        let bend = channel.bend.abs() * region.bend[usize::from(channel.bend < 0.0)];
        let bend =
            if region.bend_step > 1.0 { (bend / region.bend_step).round() * region.bend_step } else { bend };
        self.channel_cents = bend + channel.tuning_cents(inputs.note.played_key);
        let by_key = region.pan_per_key * (f32::from(inputs.note.key) - f32::from(region.pan_centre_key));
        self.channel_pan =
            by_key + if has_pan { (channel.controller(cc::PAN) - 64.0) * (100.0 / 63.0) } else { 0.0 };
    }
}

/// Returns the cosine and sine of an angle that goes from 0 to a quarter turn as `percent` goes from -100 to 100.
fn sides(percent: f32) -> (f32, f32) {
    let (sine, cosine) = (FRAC_PI_4 * (1.0 + percent.clamp(-100.0, 100.0) / 100.0)).sin_cos();
    (cosine.max(0.0), sine)
}

fn spread(values: &Values, added_pan: f32, is_stereo: bool) -> [f32; 4] {
    let (left, right) = sides(values[Target::PAN] + added_pan);
    if !is_stereo {
        return [SQRT_2 * left, SQRT_2 * right, 0.0, 0.0];
    }
    let (crossed, straight) = sides(values[Target::WIDTH]);
    let (at_left, at_right) = sides(values[Target::POSITION]);
    let left = 2.0 * left * at_left;
    let right = 2.0 * right * at_right;
    [left * straight, right * straight, left * crossed, right * crossed]
}

fn section(kind: FilterKind, poles: u8, frequency: f32, damping: f32, gain_db: f32) -> FilterSection {
    let gain = || gain_of_db(gain_db.clamp(-96.0, 48.0));
    match (kind, poles) {
        (FilterKind::LowPass, 1) => FilterSection::one_pole(frequency, 0.0, 1.0),
        (FilterKind::HighPass, 1) => FilterSection::one_pole(frequency, 1.0, -1.0),
        (FilterKind::AllPass, _) => FilterSection::one_pole(frequency, -1.0, 2.0),
        // These two are as wide as sfizz's, and its band-pass peaks at -6 dB.
        (FilterKind::BandPass, 1) => FilterSection::one_pole_band_pass(frequency),
        (FilterKind::Notch, 1) => FilterSection::notch(frequency, 1.0),
        // The more resonance, the deeper the valleys between the peaks: 9.5 dB at 0.
        (FilterKind::Comb, _) => FilterSection::comb(frequency, (1.0 - damping / 2.0).clamp(0.0, 0.99)),
        (FilterKind::Pink, _) => FilterSection::one_pole(frequency, gain(), 1.0 - gain()),
        (FilterKind::LowPass, _) => FilterSection::low_pass(frequency, damping),
        (FilterKind::HighPass, _) => FilterSection::high_pass(frequency, damping),
        (FilterKind::BandPass, _) => FilterSection::band_pass(frequency, damping),
        (FilterKind::Notch, _) => FilterSection::notch(frequency, damping),
        (FilterKind::Peak, _) => FilterSection::peak(frequency, damping, gain()),
        (FilterKind::LowShelf, _) => FilterSection::low_shelf(frequency, damping, gain()),
        (FilterKind::HighShelf, _) => FilterSection::high_shelf(frequency, damping, gain()),
    }
}

/// Tunes the filters. A region always has the same sections, in the same order, so each keeps its state.
fn tune_filters(region: &Region, values: &Values, key: u8, rate: f32, sound: &mut Sound) {
    sound.section_count = 0;
    let triples = values[Target::FILTERS..].as_chunks::<3>().0;
    for (filter, &[cents, resonance_db, gain_db]) in region.filters.iter().zip(triples) {
        if filter.kind == FilterKind::Pink {
            PINK_SHELVES
                .into_iter()
                .for_each(|(hz, db)| sound.add_section(section(filter.kind, 1, hz / rate, 1.0, db)));
            continue;
        }
        let Some(hz) = filter.cutoff_hz else { continue };
        let cents = cents + filter.cents_per_key * (f32::from(key) - f32::from(filter.centre_key));
        let frequency = (hz * ratio_of_cents(cents.min(24_000.0))).min(20_000.0) / rate;
        let section = section(
            filter.kind,
            filter.poles,
            frequency,
            gain_of_db(-resonance_db.clamp(-20.0, 60.0)),
            gain_db,
        );
        let count = if filter.kind == FilterKind::Comb { 1 } else { filter.poles.div_ceil(2) };
        (0..count).for_each(|_| sound.add_section(section));
    }
    for (band, (&kind, &[hz, octaves, gain_db])) in region.equalisers.iter().zip(&triples[2..]).enumerate() {
        let gain = Target::EQUALISERS + 3 * band + 2;
        if !region.params[gain].is_zero()
            || region.routes.iter().any(|route| route.to == Destination::Param(gain))
        {
            let damping =
                if kind == FilterKind::Peak { damping_of_width(octaves.clamp(0.001, 8.0)) } else { SQRT_2 };
            sound.add_section(section(kind, 2, hz / rate, damping, gain_db));
        }
    }
}
