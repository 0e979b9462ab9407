//! This module evaluates a region's parameters for one note, with its channel's controllers as they stand.

use crate::dsp::random::Random;
use crate::formats::sfz::{Bounds, Crossfade, Link, Param, Region, Sfz, Variable, source};
use crate::instruments::sampler::channel::Channel;
use crate::instruments::sampler::format::Note;

pub(super) struct Inputs<'a> {
    sfz: &'a Sfz,
    pub channel: &'a Channel,
    pub note: &'a Note,
    pub own: Own,
}

/// A voice keeps these values from its start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Own {
    pub seed: u64,
    is_odd: bool,
    key_distance: f32,
}

impl<'a> Inputs<'a> {
    pub fn new(sfz: &'a Sfz, channel: &'a Channel, note: &'a Note) -> Self {
        let key_distance = channel.previous.map_or(0.0, |(key, _)| f32::from(note.key) - f32::from(key));
        Self { sfz, channel, note, own: Own { seed: 0, is_odd: channel.notes_struck % 2 == 1, key_distance } }
    }

    /// Returns a random number from 0 to 1. It is the same whenever this voice asks with the same `purpose`.
    pub fn draw(&self, purpose: u64) -> f32 {
        0.5 + 0.5 * Random::new(self.own.seed, purpose).bipolar()
    }

    /// Returns a source's value on MIDI's scale, up to 127.
    pub fn steps(&self, source: u16) -> f32 {
        let channel = self.channel;
        let note = self.note;
        match source {
            ..128 => channel.controller(source as u8),
            source::BEND => 127.0 * channel.bend,
            source::CHANNEL_PRESSURE => channel.pressure.into(),
            source::KEY_PRESSURE => channel.key(note.played_key).pressure.into(),
            source::VELOCITY => note.velocity.into(),
            source::RELEASE_VELOCITY => note.release_velocity.into(),
            source::KEY => note.key.into(),
            source::GATE => 127.0 * f32::from(channel.keys.iter().any(|key| key.is_down)),
            source::RANDOM => 127.0 * note.chance,
            source::BIPOLAR_RANDOM => 254.0 * note.chance - 127.0,
            source::ALTERNATE => 127.0 * f32::from(self.own.is_odd),
            source::KEY_DISTANCE => self.own.key_distance,
            source::ABSOLUTE_KEY_DISTANCE => self.own.key_distance.abs(),
            _ => self.sfz.initial_controllers.get(&source).copied().unwrap_or(0.0),
        }
    }

    fn curve(&self, index: u8, x: f32) -> f32 {
        if let Some(table) = self.sfz.curves.get(&index) {
            let place = 127.0 * x.clamp(0.0, 1.0);
            let step = (place as usize).min(126);
            return table[step] + (table[step + 1] - table[step]) * (place - step as f32);
        }
        match index {
            1 => 2.0 * x - 1.0,
            2 => 1.0 - x,
            3 => 1.0 - 2.0 * x,
            4 => x * x,
            5 => x.max(0.0).sqrt(),
            6 => (1.0 - x).max(0.0).sqrt(),
            _ => x,
        }
    }

    fn amount(&self, link: &Link, purpose: u64) -> f32 {
        let x = match link.source {
            source::OWN_RANDOM => self.draw(purpose),
            source::OWN_BIPOLAR_RANDOM => 2.0 * self.draw(purpose) - 1.0,
            // These count semitones.
            source::KEY_DISTANCE | source::ABSOLUTE_KEY_DISTANCE => self.steps(link.source),
            source => self.curve(link.curve, self.steps(source) / 127.0),
        };
        let amount = link.depth * x;
        if link.step > 1e-6 { (amount / link.step).trunc() * link.step } else { amount }
    }

    /// Returns a parameter's value. `purpose` names the parameter, for its random draw.
    pub fn value(&self, param: &Param, purpose: u64) -> f32 {
        param.links().iter().fold(param.base, |sum, link| sum + self.amount(link, purpose))
    }

    /// Returns the value of a parameter that has no `_random` opcode.
    pub fn plain(&self, param: &Param) -> f32 {
        self.value(param, 0)
    }

    /// Returns the value of a parameter whose percentages multiply. A link that has only inherited a curve or
    /// smoothing does not count.
    pub fn product(&self, param: &Param) -> f32 {
        let links = param.links().iter().filter(|link| link.depth != 0.0);
        links.fold(param.base, |product, link| (product * self.amount(link, 0) / 100.0).clamp(-1e6, 1e6))
    }

    pub fn variable(&self, variable: &Variable) -> f32 {
        let amounts = variable.controllers.links().iter().map(|link| self.amount(link, 0));
        match variable.is_product {
            true => amounts.reduce(|product, amount| (product * amount).clamp(-1e6, 1e6)).unwrap_or(0.0),
            false => amounts.sum(),
        }
    }

    pub fn crossfades(&self, region: &Region) -> f32 {
        let gain = |&Crossfade { source, rise, fall }: &Crossfade| {
            let value = self.steps(source);
            let share = |Bounds { low, high }| (value - low) / (high - low);
            let risen =
                if value >= rise.high { 1.0 } else { share(rise).max(0.0).min(f32::from(value > rise.low)) };
            let kept = if value <= fall.low {
                1.0
            } else {
                (1.0 - share(fall)).max(0.0).min(f32::from(value < fall.high))
            };
            let kind = [source::KEY, source::VELOCITY].iter().position(|&own| own == source).unwrap_or(2);
            if region.fades_by_gain[kind] { risen * kept } else { (risen * kept).sqrt() }
        };
        region.crossfades.iter().map(gain).product()
    }

    pub fn velocity_gain(&self, region: &Region) -> f32 {
        let velocity = self.note.velocity;
        let points = &region.velocity_points;
        let below = points
            .iter()
            .filter(|point| point.0 <= velocity)
            .max_by_key(|point| point.0)
            .unwrap_or(&(0, 0.0));
        let above = points
            .iter()
            .filter(|point| point.0 >= velocity)
            .min_by_key(|point| point.0)
            .unwrap_or(&(127, 1.0));
        let curve = match above.0 - below.0 {
            _ if points.is_empty() => (f32::from(velocity) / 127.0).powi(2),
            0 => above.1,
            span => below.1 + (above.1 - below.1) * f32::from(velocity - below.0) / f32::from(span),
        };
        let tracking = (self.plain(&region.velocity_tracking) / 100.0).clamp(-1.0, 1.0);
        1.0 - tracking.abs() * if tracking < 0.0 { curve } else { 1.0 - curve }
    }
}
