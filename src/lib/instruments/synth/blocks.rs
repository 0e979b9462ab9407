//! These are the laws and building blocks that Bristol's models share, in its units.
//!
//! A plain oscillator's fundamental has the amplitude 12 and an envelope runs from 0 to 12. Modulation of pitch and
//! cutoff is linear in Hz. `x` is a knob, from 0 to 1.

// A recipe imports all of this file, and with it the types of the circuit builder and the keys.
pub(super) use super::circuit::{
    CircuitBuilder, Gate, Key, KeySource, Lfo, LfoWaves, Oscillator, Signal, Sound,
};
pub(super) use super::ensemble::Effects;
pub(super) use super::keys::{Arpeggio, Assignment, Keying, Manual, Order, Priority};
pub(super) use super::layout::{Knobs, Travel};
use crate::dsp::chorus::ChorusSweep;
use crate::dsp::envelope::{Contour, EnvelopeStage, StageMotion};
use crate::dsp::filter::voice_filter::VoiceFilter;
pub(super) use crate::dsp::oscillator::Waves;
use crate::dsp::reverb::comb::Chamber;

/// Bristol defines many times and frequencies in samples. We give them the sound that they have at this rate, in Hz.
pub(super) const DESIGN_RATE: f32 = 48_000.0;
/// One unit of pitch modulation adds this many Hz.
pub(super) const HZ_PER_PITCH_UNIT: f32 = DESIGN_RATE / 1024.0;
/// One unit of width modulation adds this much to the pulse width.
pub(super) const WIDTH_PER_UNIT: f32 = 1.0 / 1024.0;
pub(super) const NOISE_PEAK: f32 = 53.7;
/// This is the gain of the noise on models that have no control for it.
pub(super) const FAINT: f32 = 0.004;

const NONE: Waves = Waves { saw: 0.0, pulse: 0.0, triangle: 0.0, sine: 0.0, reed: 0.0 };
pub(super) const SAW: Waves = Waves { saw: 12.0, ..NONE };
pub(super) const PULSE: Waves = Waves { pulse: 12.0, ..NONE };
pub(super) const SQUARE: Waves = Waves { pulse: 6.0, ..NONE };
pub(super) const TRIANGLE: Waves = Waves { triangle: 12.0, ..NONE };
pub(super) const SINE: Waves = Waves { sine: 12.0, ..NONE };
/// This saw has its edge in the middle of its cycle, as Bristol's tables do, provided that the width is a half. That
/// matters where several oscillators keep in step.
pub(super) const CENTRED_SAW: Waves = Waves { pulse: -SAW.saw, ..SAW };

pub(super) mod lfo {
    use super::{LfoWaves, NOISE_PEAK};

    pub const NONE: LfoWaves =
        LfoWaves { sine: 0.0, triangle: 0.0, saw: 0.0, square: 0.0, random: 0.0, clock: 0.0 };
    pub const SINE: LfoWaves = LfoWaves { sine: 1.0, ..NONE };
    pub const TRIANGLE: LfoWaves = LfoWaves { triangle: 1.0, ..NONE };
    pub const RISING: LfoWaves = LfoWaves { saw: 1.0, ..NONE };
    pub const FALLING: LfoWaves = LfoWaves { saw: -1.0, ..NONE };
    pub const SQUARE: LfoWaves = LfoWaves { square: 2.0 / 3.0, ..NONE };
    pub const RANDOM: LfoWaves = LfoWaves { random: 1.0, ..NONE };
    pub const CLOCK: LfoWaves = LfoWaves { clock: 1.0, ..NONE };

    pub fn sampled_noise(gain: f32) -> LfoWaves {
        LfoWaves { random: NOISE_PEAK * gain, ..NONE }
    }
}

/// Returns a tuning knob's ratio. It is 1 in the middle, and `semitones` either way at the ends.
pub(super) fn tuning(x: f32, semitones: f32) -> f32 {
    let turn = 2.0 * x - 1.0;
    1.0 + turn.abs() * ((semitones.copysign(turn) / 12.0).exp2() - 1.0)
}

/// Returns the place of a tuning knob that gives this ratio, or that comes nearest to it.
pub(super) fn tuning_knob(ratio: f32, semitones: f32) -> f32 {
    let side = 1_f32.copysign(ratio - 1.0);
    let turn = (ratio - 1.0) / ((side * semitones / 12.0).exp2() - 1.0);
    0.5 + 0.5 * side * turn.min(1.0)
}

/// Returns a fine tuning knob's ratio, which reaches half a semitone either way.
pub(super) fn fine_tuning(x: f32) -> f32 {
    tuning(0.25 + 0.5 * x, 1.0)
}

pub(super) fn semitones(count: f32) -> f32 {
    (count / 12.0).exp2()
}

/// Returns the ratio of an octave switch whose third step is the key's own pitch.
pub(super) fn octave(step: f32) -> f32 {
    (step - 2.0).exp2()
}

/// Returns the gain of a knob that is exponential, over 84 dB.
pub(super) fn taper(x: f32) -> f32 {
    (16_384_f32.powf(x) - 1.0) / 16_383.0
}

pub(super) fn lfo_hz(x: f32) -> f32 {
    0.1 + 20.0 * x.powi(3)
}

pub(super) fn lfo_at(b: &CircuitBuilder, x: f32) -> Lfo<'_> {
    Lfo::new(b.constant(lfo_hz(x)))
}

/// Returns a gate that an LFO opens for half of each cycle, while `during` is open.
pub(super) fn repeating<'a>(clock: Lfo<'a>, during: Signal<'a>) -> Gate<'a> {
    Gate { open: clock.out(lfo::SQUARE) * during, strike: during.builder.zero() }
}

pub(super) fn arpeggio(order: Order, octaves: usize, rate: f32) -> Option<Arpeggio> {
    Some(Arpeggio { order, octaves, seconds: 1.042 - rate })
}

/// Returns a gain that follows the key's velocity to the given `depth`.
pub(super) fn touch(key: Key<'_>, depth: f32) -> Signal<'_> {
    key.velocity * depth + (1.0 - depth)
}

/// This envelope has four knobs. The level rises in a line, and falls exponentially towards a point below 0, so that
/// it ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Adsr {
    pub attack: f32,
    pub decay: f32,
    pub sustain: f32,
    pub release: f32,
    pub starts_from_rest: bool,
    pub finishes_attack: bool,
}

impl Adsr {
    /// This envelope goes on and off with the key, as fast as it can without a click.
    pub const GATE: Self = Self::new(0.05, 0.0, 1.0, 0.07);

    pub const fn new(attack: f32, decay: f32, sustain: f32, release: f32) -> Self {
        Self { attack, decay, sustain, release, starts_from_rest: false, finishes_attack: false }
    }

    pub fn read(p: Knobs) -> Self {
        Self::new(p["attack"], p["decay"], p["sustain"], p["release"])
    }

    pub fn releasing(self, factor: f32) -> Self {
        Self { release: self.release * factor, ..self }
    }

    pub fn contour(self, b: &CircuitBuilder) -> Contour {
        let fall = |x: f32, target: f32| {
            let ticks = 10.0 * x.powi(3) / b.tick_seconds();
            EnvelopeStage { target, motion: StageMotion::Geometric(13_f32.powf(1.0 / ticks.max(1.0 / 32.0))) }
        };
        let rise = StageMotion::Linear(12.0 * b.tick_seconds() / (0.0005 + 10.0 * self.attack.powi(3)));
        let held = 1.0 + 12.0 * self.sustain;
        let decay = fall(if held > 12.0 { 0.0 } else { self.decay }, held);
        Contour {
            stages: [Some(EnvelopeStage { target: 12.0, motion: rise }), Some(decay), None, None],
            release: fall(self.release, 1.0),
            starts_from_rest: self.starts_from_rest,
            finishes_attack: self.finishes_attack,
        }
    }

    pub fn paced<'a>(self, gate: Gate<'a>, attack_pace: Signal<'a>, holds_voice: bool) -> Signal<'a> {
        let b = gate.open.builder;
        b.envelope(self.contour(b), gate, attack_pace, holds_voice) - 1.0
    }

    pub fn modulator(self, gate: Gate<'_>) -> Signal<'_> {
        self.paced(gate, gate.open.builder.constant(1.0), false)
    }

    /// Returns the envelope as an amplifier's. The voice sounds for as long as it does.
    pub fn amplifier(self, gate: Gate<'_>) -> Signal<'_> {
        let b = gate.open.builder;
        // Bristol's drums are envelopes of a millisecond or two.
        let is_click = self.attack < 0.06 && self.decay < 0.08 && self.sustain < 0.25;
        if is_click {
            b.sharp_envelope(self.contour(b), gate) - 1.0
        } else {
            self.paced(gate, b.constant(1.0), true)
        }
    }
}

/// Returns a signal that is 12 from the first note until the piece ends. It serves what sounds past the envelopes.
pub(super) fn powered(b: &CircuitBuilder) -> Signal<'_> {
    Adsr::GATE.amplifier(Gate { open: b.source(KeySource::Power), strike: b.zero() })
}

/// Returns a signal that rises to 12 after each key, in an attack's time, and stays there.
pub(super) fn fade_in(key: Key<'_>, x: f32) -> Signal<'_> {
    let gate = Gate { open: key.hz.builder.constant(1.0), ..key.gate };
    Adsr { starts_from_rest: true, ..Adsr::new(x, 0.0, 1.0, 0.0) }.modulator(gate)
}

/// Returns a signal that waits after each key, and then climbs from 0 to 1 in a line.
pub(super) fn delayed_ramp(key: Key<'_>, wait_seconds: f32, rise_seconds: f32) -> Signal<'_> {
    let b = key.hz.builder;
    let stage = |target, seconds: f32| EnvelopeStage {
        target,
        motion: StageMotion::Linear(b.tick_seconds() / seconds.max(1e-4)),
    };
    let contour = Contour {
        stages: [Some(stage(0.0, wait_seconds)), Some(stage(1.0, rise_seconds)), None, None],
        release: stage(-1.0, 0.0),
        starts_from_rest: true,
        finishes_attack: false,
    };
    b.envelope(contour, Gate { open: b.constant(1.0), ..key.gate }, b.constant(1.0), false).clamp(0.0, 1.0)
}

/// Adds tremolo to an amplifier's envelope. The tremolo fades out with the envelope's last steps.
pub(super) fn with_tremolo<'a>(envelope: Signal<'a>, tremolo: Signal<'a>) -> Signal<'a> {
    envelope + tremolo * envelope.clamp(0.0, 1.0)
}

/// Returns an oscillator with a saw, a triangle and a pulse, as the part's switches say. The part's `width` is a knob,
/// and `pwm` is in its units.
///
/// The fundamentals of Bristol's saw and triangle are in opposite phase. With both on, the sound is an octave higher.
pub(super) fn switched<'a>(p: Knobs, hz: Signal<'a>, pwm: Signal<'a>) -> Oscillator<'a> {
    let waves = Waves {
        saw: SAW.saw * p["saw"],
        pulse: PULSE.pulse * p["pulse"],
        triangle: -TRIANGLE.triangle * p.or("triangle", 0.0),
        ..NONE
    };
    Oscillator::new(hz, waves).width(pwm * WIDTH_PER_UNIT + 0.5 * p["width"])
}

/// Returns how often a [`switched`] oscillator rises through 0, which is what resets one that is synced to it.
pub(super) fn sync_hz<'a>(p: Knobs, hz: Signal<'a>) -> Signal<'a> {
    let lacks_fundamental = p.on("saw") && p.or("triangle", 0.0) != 0.0 && !p.on("pulse");
    hz * if lacks_fundamental { 2.0 } else { 1.0 }
}

pub(super) fn wave(hz: Signal<'_>, waves: Waves) -> Signal<'_> {
    Oscillator::new(hz, waves).out()
}

/// Returns the cutoff of a one-pole filter that moves by this share of the way in each of Bristol's samples.
pub(super) fn pole_hz(coefficient: f32) -> f32 {
    -DESIGN_RATE / std::f32::consts::TAU * (1.0 - coefficient.min(0.9999)).ln()
}

pub(super) fn high_pass(input: Signal<'_>, x: f32) -> Signal<'_> {
    input.builder.high_pass(input, pole_hz(0.5 * x))
}

pub(super) fn white_noise(b: &CircuitBuilder) -> Signal<'_> {
    b.clocked_noise(b.constant(b.rate)) * (NOISE_PEAK * (b.rate / DESIGN_RATE).sqrt())
}

/// Returns white or pink noise. `colour` is the one-pole coefficient that makes it pink.
pub(super) fn tinted_noise(b: &CircuitBuilder, is_pink: bool, colour: f32) -> Signal<'_> {
    let white = white_noise(b);
    let pink = b.low_pass(white, pole_hz(colour.max(0.01)));
    if is_pink { pink } else { white }
}

pub(super) fn noise(b: &CircuitBuilder, is_pink: bool) -> Signal<'_> {
    tinted_noise(b, is_pink, 0.25)
}

/// This is the four-pole low-pass, given by its knobs.
#[derive(Clone, Copy)]
pub(super) struct Ladder {
    pub cutoff: f32,
    pub resonance: f32,
    pub tracking: f32,
    /// The cutoff takes this much of the modulation bus.
    pub amount: f32,
}

impl Ladder {
    pub fn read(p: Knobs, tracking: f32) -> Self {
        Self { cutoff: p["cutoff"], resonance: p["resonance"], tracking, amount: 1.0 }
    }

    pub fn amount(self, amount: f32) -> Self {
        Self { amount, ..self }
    }

    fn run<'a>(self, input: Signal<'a>, hz: Signal<'a>, skirt: f32) -> Signal<'a> {
        // The feedback is a little over 4 at the very top, where the filter should oscillate by itself.
        let feedback = 4.0 * self.resonance + 8.0 * (self.resonance - 0.999).max(0.0);
        let filter = VoiceFilter::Ladder { feedback, first: -0.5 * skirt, last: 1.0 - 0.5 * skirt };
        input.builder.filter(filter, input * (1.0 / 40_000.0), hz) * 20_000.0
    }

    /// Filters `input`. With tracking, the cutoff knob spans the key's first four harmonics.
    pub fn filter<'a>(self, input: Signal<'a>, key: Key<'a>, bus: Signal<'a>) -> Signal<'a> {
        let resting = match self.tracking {
            0.0 => input.builder.constant(20_000.0 * self.cutoff.powi(2)),
            tracking => key.hz * (4.0 * tracking * self.cutoff),
        };
        self.run(input, resting + bus * (960.0 * self.amount.powi(2)), 0.0)
    }

    /// Filters `input` as the Oberheim models do. Tracking takes the knob's place, and some of the first pole leaks
    /// past the others.
    pub fn oberheim<'a>(self, input: Signal<'a>, key: Key<'a>, bus: Signal<'a>, skirt: f32) -> Signal<'a> {
        let resting = key.hz * (4.0 * self.tracking) + 20_000.0 * self.cutoff.powi(2) * (1.0 - self.tracking);
        self.run(input, (resting + bus * (960.0 * self.amount.powi(2))).clamp(0.0, 10_000.0), skirt)
    }
}

pub(super) const NO_CHORUS: ChorusSweep =
    ChorusSweep { rate_hz: 0.0, depth_seconds: 0.0, feedback: 0.0, dry: 1.0, wet: 0.0, pan_hz: 0.0 };

/// Returns Bristol's chorus. Even with no `mix` it has a gain of 1.5.
pub(super) fn chorus(rate_hz: f32, depth: f32, pan: f32, mix: f32) -> ChorusSweep {
    let wet = 1.5 * mix;
    ChorusSweep {
        rate_hz,
        depth_seconds: depth / HZ_PER_PITCH_UNIT,
        feedback: 0.5 * wet,
        dry: 1.5 - wet,
        wet,
        pan_hz: 12.0 * pan,
    }
}

/// Returns Bristol's reverb. Bristol's also halves the direct sound. A recipe does that itself, so that `--dry`
/// leaves the level as it is.
pub(super) fn reverb(p: Knobs, send: f32) -> Chamber {
    let feedback = 0.5 * p.or("reverb_feedback", 0.8);
    let wet = [p.or("reverb_left", 1.0), p.or("reverb_right", 1.0)].map(|side| side * send);
    Chamber { size: p["reverb_size"], feedback, cross: 0.5 * p["reverb_cross"], wet }
}
