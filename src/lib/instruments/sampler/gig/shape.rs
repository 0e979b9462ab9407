//! This module shapes a GigaStudio voice from tick to tick.

use super::envelope::{Envelope, Lfo, Onset};
use super::filter::Filter;
use super::{GigInstrument, Zone, curves, release_share, value_of};
use crate::dsp::TICK;
use crate::formats::gig::Cell;
use crate::instruments::sampler::channel::{Channel, cc};
use crate::instruments::sampler::cursor::{Course, Loop, Turn};
use crate::instruments::sampler::format::{
    Group, Moment, Note, Plan, Sound, gain, gain_of_db, ratio_of_cents,
};
use crate::instruments::sampler::pedals::USUAL_PEDALS;

const MASTER_DB: f32 = -12.0;

pub(in crate::instruments::sampler) struct Shape {
    zone: Zone,
    level: f32,
    envelope: Envelope,
    tremolo: Lfo,
    vibrato: Lfo,
    filter: Option<Filter>,
    /// This is the ratio before bend and tuning, and `ratio` is the one after.
    own_ratio: f32,
    ratio: f32,
    /// The pitch envelope adds this to 1. `sweep_left` is the share of it that is left.
    sweep: f32,
    sweep_left: f32,
    sweep_per_tick: f32,
}

impl Shape {
    pub(super) fn begin(gig: &GigInstrument, zone: Zone, channel: &Channel, note: &Note) -> (Plan, Self) {
        let instrument = gig.instrument();
        let cell = gig.cell(zone);
        let design = &cell.articulation;
        let tick_seconds = TICK as f32 / gig.rate;
        let (sample_rate, passes) =
            gig.file.wave(cell).map_or((1, 0), |(_, wave)| (wave.rate, wave.play_count));
        // Nothing would ever end the loop of a release sample.
        let looped = cell.looped.as_ref().filter(|_| !zone.is_release || passes > 0).map(|looped| {
            let turn = [Turn::Wrap, Turn::Alternate, Turn::Backward].get(looped.kind as usize).copied();
            Loop { turn: turn.unwrap_or(Turn::Wrap), passes, ..Loop::endless(looped.frames.clone()) }
        });
        let volume = curves::velocity(design.velocity_curve, design.velocity_scaling, note.velocity);
        let haste = curves::velocity(curves::or_else(design.release_velocity_curve, 3), 0, note.velocity);
        let onset = Onset { channel, note, volume, haste, tick_seconds };
        let keys = if design.has_fixed_pitch { 0.0 } else { f32::from(note.key) - f32::from(cell.root_key) };
        let fine_cents = f32::from(cell.fine_tune_cents) + f32::from(instrument.fine_tune_cents) + note.cents;
        let share = if zone.is_release { release_share(cell, note) } else { 1.0 };
        let shape = Self {
            zone,
            level: volume * share * gain_of_db(MASTER_DB + cell.gain_db),
            envelope: Envelope::new(&design.envelope, true, &onset),
            tremolo: Lfo::new(&design.amplitude_lfo, 0.75, tick_seconds),
            vibrato: Lfo::new(&design.pitch_lfo, 0.0, tick_seconds),
            filter: design.filter.as_ref().map(|filter| Filter::new(filter, &onset, gig.rate)),
            own_ratio: sample_rate as f32 / gig.rate * ratio_of_cents(100.0 * keys + fine_cents),
            ratio: 1.0,
            sweep: ratio_of_cents(design.pitch_envelope_cents) - 1.0,
            sweep_left: 1.0,
            sweep_per_tick: tick_seconds / design.pitch_envelope_seconds.max(tick_seconds),
        };
        let plan = Plan {
            course: Course { frames: design.start_frame..u32::MAX, looped, is_reversed: false },
            delay_seconds: 0.0,
            is_abrupt: shape.envelope.level > 0.0,
            is_one_shot: zone.is_release,
            pedals: USUAL_PEDALS,
            group: match zone.is_release {
                true => Group::default(),
                false => Group {
                    spares_own_key: true,
                    ..Group::exclusive(instrument.regions[zone.region].key_group.into())
                },
            },
        };
        (plan, shape)
    }

    #[inline(never)]
    fn follow_controllers(&mut self, gig: &GigInstrument, channel: &Channel, note: &Note, sound: &mut Sound) {
        let cell = gig.cell(self.zone);
        let bend_cents = 100.0 * f32::from(gig.instrument().bend_semitones) * channel.bend;
        self.ratio = self.own_ratio * ratio_of_cents(bend_cents + channel.tuning_cents(note.played_key));
        self.tremolo.follow(&cell.articulation.amplitude_lfo, channel, note);
        self.vibrato.follow(&cell.articulation.pitch_lfo, channel, note);
        if let (Some(filter), Some(design)) = (&mut self.filter, &cell.articulation.filter) {
            filter.follow(design, channel, note);
        }
        let volume = if channel.has_volume { curves::volume(channel.controller(cc::VOLUME)) } else { 1.0 };
        let level = self.level * volume * crossfade(cell, channel, note);
        let pan = match (channel.controller(cc::PAN), cell.articulation.pan) {
            (pan, -64) => 2.0 * pan - 127.0,
            (pan, 63) => 2.0 * pan,
            (pan, own) => pan + f32::from(own),
        };
        let pan = pan.clamp(0.0, 127.0);
        (sound.gains[gain::LEFT], sound.gains[gain::RIGHT]) =
            (level * curves::pan(128.0 - pan), level * curves::pan(pan));
    }

    #[inline]
    pub(super) fn step(&mut self, gig: &GigInstrument, moment: &Moment<'_>, sound: &mut Sound) -> bool {
        if moment.has_changed {
            self.follow_controllers(gig, moment.channel, moment.note, sound);
        }
        let goes_on = self.envelope.advance(moment.is_released, moment.cursor.is_before_loop());
        (sound.envelope, sound.tremolo) = (self.envelope.level, self.tremolo.next_dip());
        self.sweep_left = (self.sweep_left - self.sweep_per_tick).max(0.0);
        sound.ratio = self.ratio * (1.0 + self.sweep * self.sweep_left);
        if self.vibrato.depth != 0.0 {
            sound.ratio *= ratio_of_cents(self.vibrato.depth * self.vibrato.next());
        }
        goes_on & self.filter.as_mut().is_none_or(|filter| filter.step(moment, sound))
    }
}

fn crossfade(cell: &Cell, channel: &Channel, note: &Note) -> f32 {
    let design = &cell.articulation;
    let Some(controller) = design.attenuator else { return 1.0 };
    let value = f32::from(value_of(controller, channel, note).max(design.attenuator_threshold));
    let [in_start, in_end, out_start, out_end] = cell.crossfade.map(f32::from);
    let shaped = match value {
        _ if out_end == 0.0 => value,
        _ if value < in_end => 127.0 * (value - in_start).max(0.0) / (in_end - in_start).max(1.0),
        _ if value > out_start => 127.0 * (out_end - value).max(0.0) / (out_end - out_start).max(1.0),
        _ => 127.0,
    };
    curves::crossfade(if design.is_attenuator_inverted { 127.0 - shaped } else { shaped })
}
