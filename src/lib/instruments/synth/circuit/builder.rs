//! The builder offers the modules that a recipe can wire together.

use std::cell::RefCell;
use std::f32::consts::TAU;

use super::node::{AudioOp, Circuit, ControlOp, Counts, KeySource, LfoWaves, MAX_KEPT, Wire};
use super::signal::Signal;
use crate::dsp::TICK;
use crate::dsp::envelope::Contour;
use crate::dsp::filter::voice_filter::VoiceFilter;
use crate::dsp::oscillator::Waves;

pub(crate) struct CircuitBuilder {
    pub(super) circuit: RefCell<Circuit>,
    pub rate: f32,
}

/// A sound is the output of a recipe. The default is silence.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sound {
    pub(super) sides: [Wire; 2],
    pub(super) is_feed: bool,
}

impl Sound {
    pub fn stereo(left: Signal, right: Signal) -> Self {
        Self { sides: [left.wire, right.wire], is_feed: false }
    }

    pub fn mono(signal: Signal) -> Self {
        Self::stereo(signal, signal)
    }

    /// Pans a signal to a `place` from 0, which is left, to 1.
    pub fn panned(signal: Signal, place: f32) -> Self {
        Self::stereo(signal * (1.0 - place), signal * place)
    }

    /// Scales the sound. A feed stays in its own units.
    pub fn scaled(self, gain: f32) -> Self {
        let scaled = |wire: Wire| Wire { scale: wire.scale * gain, offset: wire.offset * gain, ..wire };
        if self.is_feed { self } else { Self { sides: self.sides.map(scaled), ..self } }
    }

    /// Makes a feed, in which the sum of the voices becomes the next section's [`CircuitBuilder::input`].
    pub fn feed(signal: Signal) -> Self {
        Self { is_feed: true, ..Self::mono(signal) }
    }
}

/// A gate starts and ends an envelope. Each of its signals is on above a half.
#[derive(Clone, Copy)]
pub(crate) struct Gate<'a> {
    pub open: Signal<'a>,
    pub strike: Signal<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Key<'a> {
    /// This is the frequency after glide, bend and drift.
    pub hz: Signal<'a>,
    /// The velocity runs from 0 to 1, after the curve.
    pub velocity: Signal<'a>,
    pub gate: Gate<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Oscillator<'a> {
    pub hz: Signal<'a>,
    pub waves: Waves,
    /// This is the pulse's share of the cycle.
    pub width: Signal<'a>,
    /// This is the frequency of the oscillator that restarts this one.
    pub master_hz: Option<Signal<'a>>,
    /// If set, each such restart turns the pulse over.
    pub sync_flips: bool,
    /// If set, each note starts at phase 0.
    pub restarts: bool,
}

impl<'a> Oscillator<'a> {
    pub fn new(hz: Signal<'a>, waves: Waves) -> Self {
        Self {
            hz,
            waves,
            width: hz.builder.constant(0.5),
            master_hz: None,
            sync_flips: true,
            restarts: false,
        }
    }

    pub fn width(self, width: Signal<'a>) -> Self {
        Self { width, ..self }
    }

    pub fn synced(self, is_on: bool, master_hz: Signal<'a>) -> Self {
        Self { master_hz: is_on.then_some(master_hz), ..self }
    }

    pub fn restarting(self) -> Self {
        Self { restarts: true, ..self }
    }

    pub fn out(self) -> Signal<'a> {
        let Self { hz, waves, width, restarts, .. } = self;
        let builder = hz.builder;
        let per_frame = 1.0 / hz.builder.rate;
        let state = builder.next(|counts| &mut counts.oscillators);
        let width = if waves.pulse == 0.0 { builder.zero() } else { width };
        match self.master_hz {
            _ if waves == Waves::default() => builder.zero(),
            None => builder.audio(AudioOp::Oscillator { state, waves, restarts }, &[hz * per_frame, width]),
            Some(master) => {
                let op = AudioOp::Synced { state, waves, flips: self.sync_flips };
                builder.audio(op, &[hz * per_frame, width, master * per_frame])
            }
        }
    }
}

/// This describes an LFO. Outputs taken from one `Lfo` keep in step.
#[derive(Clone, Copy)]
pub(crate) struct Lfo<'a> {
    pub hz: Signal<'a>,
    pub restart: Signal<'a>,
    /// If set, all voices share one LFO.
    pub is_shared: bool,
}

impl<'a> Lfo<'a> {
    pub fn new(hz: Signal<'a>) -> Self {
        Self { hz, restart: hz.builder.zero(), is_shared: true }
    }

    pub fn per_voice(self, is_on: bool) -> Self {
        Self { is_shared: !is_on, ..self }
    }

    pub fn restarted(self, is_on: bool, key: Key<'a>) -> Self {
        if is_on { Self { restart: key.gate.strike, ..self } } else { self }
    }

    pub fn out(self, waves: LfoWaves) -> Signal<'a> {
        let builder = self.hz.builder;
        let op = ControlOp::Lfo {
            state: builder.next(|counts| &mut counts.cells),
            waves,
            is_shared: self.is_shared,
        };
        builder.control(op, &[self.hz * builder.tick_seconds(), self.restart])
    }
}

impl CircuitBuilder {
    pub(super) fn new(rate: u32) -> Self {
        Self { circuit: RefCell::new(Circuit::new()), rate: rate as f32 }
    }

    pub fn tick_seconds(&self) -> f32 {
        TICK as f32 / self.rate
    }

    fn next(&self, kind: impl FnOnce(&mut Counts) -> &mut usize) -> usize {
        let mut circuit = self.circuit.borrow_mut();
        let count = kind(&mut circuit.counts);
        std::mem::replace(count, *count + 1)
    }

    /// Adds a node at the control rate. An input at the audio rate is sampled.
    pub(super) fn control(&self, op: ControlOp, inputs: &[Signal]) -> Signal<'_> {
        let wires = std::array::from_fn(|index| {
            inputs.get(index).map_or(Wire::default(), |&input| self.sampled(input))
        });
        Signal { builder: self, wire: self.circuit.borrow_mut().add_control(op, wires) }
    }

    pub(super) fn audio(&self, op: AudioOp, inputs: &[Signal]) -> Signal<'_> {
        let wires =
            std::array::from_fn(|index| inputs.get(index).map_or(Wire::default(), |input| input.wire));
        Signal { builder: self, wire: self.circuit.borrow_mut().add_audio(op, wires) }
    }

    fn keep(&self, wire: Wire) -> Option<usize> {
        let kept = &mut self.circuit.borrow_mut().kept;
        (kept.len() < MAX_KEPT).then(|| {
            kept.push((wire, false));
            kept.len() - 1
        })
    }

    fn sampled(&self, signal: Signal) -> Wire {
        if !signal.is_audio() {
            return signal.wire;
        }
        self.keep(signal.wire)
            .map_or(Wire::default(), |kept| self.control(ControlOp::Sampled(kept), &[]).wire)
    }

    pub fn constant(&self, value: f32) -> Signal<'_> {
        Signal { builder: self, wire: Wire { offset: value, ..Wire::default() } }
    }

    pub fn zero(&self) -> Signal<'_> {
        self.constant(0.0)
    }

    pub fn source(&self, source: KeySource) -> Signal<'_> {
        self.control(ControlOp::Source(source), &[])
    }

    /// Returns the voice's key. If the voice has several, this is the latest of them, under a gate that any of them
    /// opens.
    pub fn key(&self) -> Key<'_> {
        self.key_at(None)
    }

    pub fn key_at(&self, place: Option<u8>) -> Key<'_> {
        let [hz, velocity, open, strike] =
            [KeySource::Hz, KeySource::Velocity, KeySource::Gate, KeySource::Onset]
                .map(|source| self.source(source(place)));
        Key { hz, velocity, gate: Gate { open, strike } }
    }

    pub fn wheel(&self) -> Signal<'_> {
        self.source(KeySource::Controller(1))
    }

    pub fn input(&self) -> Signal<'_> {
        self.audio(AudioOp::Input, &[])
    }

    /// Adds an envelope. With `holds_voice`, the voice sounds until the envelope has come to rest.
    pub fn envelope(
        &self,
        contour: Contour,
        gate: Gate,
        attack_pace: Signal,
        holds_voice: bool,
    ) -> Signal<'_> {
        let state = self.circuit.borrow().contours.len();
        self.circuit.borrow_mut().contours.push(contour);
        self.control(ControlOp::Envelope { state, holds_voice }, &[gate.open, gate.strike, attack_pace])
    }

    /// Adds an envelope at the audio rate, for one so short that it is a click, which the control rate would blunt.
    /// It holds the voice.
    pub fn sharp_envelope(&self, contour: Contour, gate: Gate) -> Signal<'_> {
        let state = self.circuit.borrow().contours.len();
        let coarse = self.envelope(contour, gate, self.constant(1.0), true);
        self.audio(AudioOp::Envelope(state, contour.divided(TICK as f32)), &[gate.open, gate.strike, coarse])
    }

    /// Takes `input` whenever `trigger` rises above a half.
    pub fn sample_and_hold(&self, input: Signal, trigger: Signal) -> Signal<'_> {
        self.control(ControlOp::Hold(self.next(|counts| &mut counts.cells)), &[input, trigger])
    }

    /// Adds a sine of `hz` plus `swing_hz`, which starts with each note. Only the swing may be at the audio rate.
    pub fn operator<'a>(&'a self, hz: Signal<'a>, swing_hz: Signal<'a>, gain: Signal<'a>) -> Signal<'a> {
        let state = self.next(|counts| &mut counts.oscillators);
        let per_frame = 1.0 / self.rate;
        if gain.as_constant() == Some(0.0) {
            return gain;
        }
        self.audio(AudioOp::Operator(state), &[hz * per_frame, swing_hz * per_frame, gain])
    }

    /// Adds noise that is uniform in -1..1, with `hz` new values a second.
    pub fn clocked_noise(&self, hz: Signal) -> Signal<'_> {
        self.audio(AudioOp::Noise(self.next(|counts| &mut counts.noises)), &[hz * (1.0 / self.rate)])
    }

    pub fn low_pass<'a>(&'a self, input: Signal<'a>, cutoff_hz: f32) -> Signal<'a> {
        let state = self.next(|counts| &mut counts.poles);
        let kept = (-TAU * cutoff_hz / self.rate).exp();
        if input.as_constant().is_some() {
            return input;
        }
        self.audio(AudioOp::LowPass { state, kept }, &[input])
    }

    pub fn high_pass<'a>(&'a self, input: Signal<'a>, cutoff_hz: f32) -> Signal<'a> {
        let low = self.low_pass(input, cutoff_hz);
        if cutoff_hz > 0.0 { input - low } else { input }
    }

    pub fn filter(&self, filter: VoiceFilter, input: Signal, cutoff_hz: Signal) -> Signal<'_> {
        let state = self.next(|counts| &mut counts.filters);
        self.audio(AudioOp::Filter(state, filter), &[input, cutoff_hz * (1.0 / self.rate)])
    }

    /// Opens a feedback loop. It returns a signal that is not wired yet and comes a tick late, and the number to
    /// [`close`](Self::close) the loop with. It returns `None` if there are too many loops.
    pub fn open_loop(&self) -> Option<(Signal<'_>, usize)> {
        self.keep(Wire::default()).map(|kept| (self.audio(AudioOp::Return(kept), &[]), kept))
    }

    pub fn close(&self, number: usize, signal: Signal) {
        self.circuit.borrow_mut().kept[number].0 = signal.wire;
    }
}
