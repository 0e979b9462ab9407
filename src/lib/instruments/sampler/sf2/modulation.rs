//! This module works out each generator for one voice, from both zones, the channel's NRPNs and every modulator.

use std::sync::LazyLock;

use crate::formats::sf2::generator::{self, ATTENUATION, FIXED_KEY, FIXED_VELOCITY};
use crate::formats::sf2::{
    ATTENUATION_WEIGHT, Curve, DEFAULT_MODULATORS, Input, Modulator, ModulatorSource, Zone,
};
use crate::instruments::sampler::channel::Channel;
use crate::instruments::sampler::format::Note;

pub(super) type Values = [f32; generator::COUNT];

/// The concave curve is the share of 96 dB by which the square of `1 - x` lies below 1.
static CONCAVE: LazyLock<[f32; 129]> = LazyLock::new(|| {
    std::array::from_fn(
        |step| if step < 127 { -40.0 / 96.0 * (1.0 - step as f32 / 127.0).log10() } else { 1.0 },
    )
});

pub(super) fn concave(x: f32) -> f32 {
    let place = x.clamp(0.0, 1.0) * 127.0;
    let table = &*CONCAVE;
    let step = place as usize;
    table[step] + (table[step + 1] - table[step]) * (place - step as f32)
}

pub(super) fn convex(x: f32) -> f32 {
    1.0 - concave(1.0 - x)
}

pub(super) struct Inputs<'a> {
    channel: &'a Channel,
    played_key: u8,
    /// A zone may fix the key and the velocity.
    pub key: f32,
    velocity: f32,
}

impl<'a> Inputs<'a> {
    pub fn new(zone: &Zone, channel: &'a Channel, note: &Note) -> Self {
        let fixed = |number: usize, own: u8| match zone.generators[number] {
            value @ 0..128 => f32::from(value),
            _ => f32::from(own),
        };
        let key = fixed(FIXED_KEY, note.key);
        let velocity = fixed(FIXED_VELOCITY, note.velocity);
        Self { channel, played_key: note.played_key, key, velocity }
    }

    pub fn values(&self, outer: &Zone, inner: &Zone) -> Values {
        let mut values: Values = std::array::from_fn(|number| {
            f32::from(outer.generators[number]) + f32::from(inner.generators[number])
        });
        values[ATTENUATION] *= ATTENUATION_WEIGHT;
        if let Some(offsets) = &self.channel.generator_offsets {
            values.iter_mut().zip(offsets).for_each(|(value, offset)| *value += offset);
        }
        for (index, modulator) in DEFAULT_MODULATORS.iter().enumerate() {
            if inner.replaced_defaults >> index & 1 == 0 {
                values[modulator.generator] += self.output(modulator);
            }
        }
        for modulator in inner.modulators.iter().chain(&*outer.modulators) {
            values[modulator.generator] += self.output(modulator);
        }
        values
    }

    fn output(&self, modulator: &Modulator) -> f32 {
        let product = modulator.amount
            * self.read(modulator.source, modulator)
            * self.read(modulator.amount_source, modulator);
        if modulator.is_absolute { product.abs() } else { product }
    }

    #[inline]
    fn read(&self, source: ModulatorSource, modulator: &Modulator) -> f32 {
        let channel = self.channel;
        // On MIDI's scale, whose middle is 64.
        let steps = match source.input {
            Input::None => return 1.0,
            Input::Velocity => self.velocity,
            Input::Key => self.key,
            Input::KeyPressure => channel.key(self.played_key).pressure.into(),
            Input::ChannelPressure => channel.pressure.into(),
            Input::Bend => 64.0 * (1.0 + channel.bend),
            Input::BendRange => channel.bend_semitones,
            Input::Controller(number) => channel.controller(number),
            Input::Link => self.linked_steps(modulator, source.is_bipolar),
        };
        let bend = |x: f32| match source.curve {
            Curve::Linear => x,
            Curve::Concave => concave(x),
            Curve::Convex => convex(x),
            Curve::Switch => f32::from(x >= 0.5),
        };
        if !source.is_bipolar {
            let x = (steps / 127.0).min(1.0);
            return bend(if source.is_falling { 1.0 - x } else { x });
        }
        let x = steps / 64.0 - 1.0;
        let rising = if source.curve == Curve::Switch { 1.0 } else { bend(x.abs()) }.copysign(x);
        if source.is_falling { -rising } else { rising }
    }

    /// Returns the input that other modulators feed to this one. The largest amount that a feeder can have is full
    /// scale.
    #[cold]
    fn linked_steps(&self, modulator: &Modulator, is_bipolar: bool) -> f32 {
        let share = modulator.feeders.iter().map(|feeder| self.output(feeder)).sum::<f32>() / 32_768.0;
        if is_bipolar { 64.0 * (1.0 + share.clamp(-1.0, 1.0)) } else { 127.0 * share.clamp(0.0, 1.0) }
    }
}
