//! This module has signals, and the arithmetic with which a recipe wires them.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use super::builder::CircuitBuilder;
use super::node::{AudioOp, ControlOp, Wire};

/// A signal is a value that differs from voice to voice and from moment to moment.
#[derive(Clone, Copy)]
pub(crate) struct Signal<'a> {
    pub builder: &'a CircuitBuilder,
    pub(super) wire: Wire,
}

impl Signal<'_> {
    pub fn as_constant(self) -> Option<f32> {
        (self.wire.scale == 0.0).then_some(self.wire.offset)
    }

    pub fn is_audio(self) -> bool {
        self.wire.is_audio
    }

    /// Adds a node that runs at the audio rate only if an input does.
    fn combine(self, other: Self, control: ControlOp, audio: AudioOp) -> Self {
        match self.is_audio() || other.is_audio() {
            true => self.builder.audio(audio, &[self, other]),
            false => self.builder.control(control, &[self, other]),
        }
    }

    pub fn clamp(self, low: f32, high: f32) -> Self {
        match self.as_constant() {
            Some(value) => self.builder.constant(value.clamp(low, high)),
            None => self.combine(self, ControlOp::Clamp([low, high]), AudioOp::Clamp([low, high])),
        }
    }

    /// Raises 2 to this signal, at the control rate.
    pub fn exp2(self) -> Self {
        match self.as_constant() {
            Some(value) => self.builder.constant(value.exp2()),
            None => self.builder.control(ControlOp::Exp2, &[self]),
        }
    }

    /// Returns a signal that is 1 where this one is above 0, and 0 elsewhere.
    pub fn is_positive(self) -> Self {
        (self * 1e6).clamp(0.0, 1.0)
    }

    /// Fades from this signal, at a `share` of 0, to the other, at 1.
    pub fn mix(self, other: Self, share: f32) -> Self {
        self * (1.0 - share) + other * share
    }
}

impl Add<f32> for Signal<'_> {
    type Output = Self;

    fn add(self, bias: f32) -> Self {
        Self { wire: Wire { offset: self.wire.offset + bias, ..self.wire }, ..self }
    }
}

impl Mul<f32> for Signal<'_> {
    type Output = Self;

    fn mul(self, gain: f32) -> Self {
        let wire = Wire { scale: self.wire.scale * gain, offset: self.wire.offset * gain, ..self.wire };
        if wire.scale == 0.0 { self.builder.constant(wire.offset) } else { Self { wire, ..self } }
    }
}

impl Add for Signal<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let a = self.wire;
        let b = other.wire;
        match (self.as_constant(), other.as_constant()) {
            (Some(bias), _) => other + bias,
            (_, Some(bias)) => self + bias,
            _ if (a.node, a.is_audio) == (b.node, b.is_audio) => {
                Self { wire: Wire { scale: a.scale + b.scale, offset: a.offset + b.offset, ..a }, ..self }
                    * 1.0
            }
            _ => self.combine(other, ControlOp::Sum, AudioOp::Sum),
        }
    }
}

impl Mul for Signal<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(gain), _) => other * gain,
            (_, Some(gain)) => self * gain,
            _ => self.combine(other, ControlOp::Product, AudioOp::Product),
        }
    }
}

impl Neg for Signal<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sub for Signal<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Sub<f32> for Signal<'_> {
    type Output = Self;

    fn sub(self, bias: f32) -> Self {
        self + -bias
    }
}

impl AddAssign for Signal<'_> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
