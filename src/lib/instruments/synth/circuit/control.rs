//! These nodes run once a tick, with one SIMD lane for each voice.

use std::f32::consts::TAU;

use super::audio::AudioRate;
use super::node::{Circuit, ControlOp, LfoWaves, MAX_CELLS, MAX_CONTROL_NODES, MAX_ENVELOPES, Wire};
use crate::dsp::envelope::Envelope;
use crate::dsp::random::Random;
use crate::dsp::tap::Tap;
use crate::instruments::synth::keys::{Keyboard, MAX_VOICES};
use crate::instruments::synth::panel::Gestures;

type Lanes = [f32; MAX_VOICES];
type Outputs = [Lanes; MAX_CONTROL_NODES];

/// This many lanes are worked on at a time.
const RUN: usize = 8;
/// A shared LFO keeps its state in this lane.
const SHARED: usize = MAX_VOICES;

#[derive(Clone, Copy, Default)]
struct Cell {
    /// This is an LFO's phase. A sample-and-hold keeps its trigger here, as last seen.
    phase: f32,
    held: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub circuit: &'a Circuit,
    pub keyboard: &'a Keyboard,
    pub gestures: &'a Gestures,
    pub audio: &'a AudioRate,
    /// The voices are in ascending order, and there is at least one.
    pub voices: &'a [usize],
    /// If this is not set, no time passes.
    pub advances: bool,
}

pub(super) struct ControlRate {
    /// This holds each node's output at the end of this tick. `before` holds it for the tick before.
    now: Box<Outputs>,
    before: Box<Outputs>,
    envelopes: Vec<[Envelope; MAX_VOICES]>,
    cells: Vec<[Cell; MAX_VOICES + 1]>,
    random: Random,
}

#[derive(Clone, Copy)]
struct Input<'a> {
    lanes: &'a Lanes,
    wire: Wire,
}

impl Input<'_> {
    #[inline(always)]
    fn at(self, voice: usize) -> f32 {
        self.lanes[voice % MAX_VOICES] * self.wire.scale + self.wire.offset
    }

    #[inline(always)]
    fn is_on(self, voice: usize) -> bool {
        self.at(voice) > 0.5
    }
}

#[inline(always)]
fn across(last_voice: usize, output: &mut Lanes, [a, b]: [Input; 2], work: impl Fn(f32, f32) -> f32) {
    for run in 0..(last_voice / RUN + 1).min(MAX_VOICES / RUN) {
        let mut results = [0.0; RUN];
        for (lane, result) in results.iter_mut().enumerate() {
            *result = work(a.at(run * RUN + lane), b.at(run * RUN + lane));
        }
        output[run * RUN..][..RUN].copy_from_slice(&results);
    }
}

impl Cell {
    /// Moves on by `step` cycles.
    #[inline]
    fn oscillate(&mut self, waves: &LfoWaves, step: f32, restarts: bool, random: &mut Random) -> f32 {
        self.phase = if restarts { 0.0 } else { self.phase } + step.clamp(0.0, 0.5);
        let has_wrapped = self.phase >= 1.0;
        if has_wrapped {
            self.phase -= 1.0;
        }
        if has_wrapped || restarts {
            self.held = random.bipolar();
        }
        let phase = self.phase;
        let sine = if waves.sine == 0.0 { 0.0 } else { waves.sine * (TAU * phase).sin() };
        sine + waves.triangle * (1.0 - 4.0 * (phase - 0.25).abs().min(1.25 - phase))
            + waves.saw * (2.0 * phase - 1.0)
            + if phase < 0.5 { waves.square } else { -waves.square }
            + waves.random * self.held
            + if has_wrapped { waves.clock } else { 0.0 }
    }
}

impl ControlRate {
    pub fn new(random: Random) -> Self {
        Self {
            now: Box::new([[0.0; MAX_VOICES]; MAX_CONTROL_NODES]),
            before: Box::new([[0.0; MAX_VOICES]; MAX_CONTROL_NODES]),
            envelopes: vec![[Envelope::default(); MAX_VOICES]; MAX_ENVELOPES],
            cells: vec![[Cell::default(); MAX_VOICES + 1]; MAX_CELLS],
            random,
        }
    }

    pub fn reset(&mut self, voice: usize) {
        self.envelopes.iter_mut().for_each(|envelopes| envelopes[voice] = Envelope::default());
    }

    pub fn is_held(&self, circuit: &Circuit, voice: usize) -> bool {
        circuit.holders.iter().any(|&state| !self.envelopes[state][voice].is_at_rest())
    }

    #[inline(always)]
    pub fn ramp(&self, wire: Wire, voice: usize) -> Tap<'static> {
        let read = |bank: &Outputs| {
            Input { lanes: &bank[usize::from(wire.node) % MAX_CONTROL_NODES], wire }.at(voice)
        };
        Tap::ramp(read(&self.before), read(&self.now))
    }

    pub fn run(&mut self, pass: &Pass) {
        let &Pass { circuit, voices, advances, .. } = pass;
        let last_voice = voices[voices.len() - 1];
        std::mem::swap(&mut self.now, &mut self.before);
        for &index in &circuit.control_order {
            let node = &circuit.control[index];
            let (earlier, rest) = self.now.split_at_mut(index);
            let output = &mut rest[0];
            let input = |place: usize| {
                let wire = node.inputs[place];
                Input { lanes: &earlier[usize::from(wire.node)], wire }
            };
            match &node.op {
                ControlOp::Zero => {}
                &ControlOp::Source(source) => pass.keyboard.read(source, pass.gestures, voices, output),
                ControlOp::Sum => across(last_voice, output, [input(0), input(1)], |a, b| a + b),
                ControlOp::Product => across(last_voice, output, [input(0), input(1)], |a, b| a * b),
                &ControlOp::Clamp([low, high]) => {
                    across(last_voice, output, [input(0); 2], |a, _| a.max(low).min(high));
                }
                ControlOp::Exp2 => {
                    voices.iter().for_each(|&voice| output[voice] = input(0).at(voice).min(8.0).exp2())
                }
                &ControlOp::Envelope { state, .. } => {
                    let contour = &circuit.contours[state];
                    let envelopes = &mut self.envelopes[state];
                    let open = input(0);
                    let strike = input(1);
                    let pace = input(2);
                    for &voice in voices {
                        if advances {
                            envelopes[voice].advance(
                                contour,
                                open.is_on(voice),
                                strike.is_on(voice),
                                pace.at(voice),
                            );
                        }
                        output[voice] = envelopes[voice].level(contour);
                    }
                }
                ControlOp::Lfo { state, waves, is_shared } => {
                    let cells = &mut self.cells[*state];
                    let step = input(0);
                    let restart = input(1);
                    let time = f32::from(u8::from(advances));
                    if *is_shared {
                        let restarts = advances && voices.iter().any(|&voice| restart.is_on(voice));
                        output.fill(cells[SHARED].oscillate(
                            waves,
                            time * step.at(voices[0]),
                            restarts,
                            &mut self.random,
                        ));
                    } else {
                        for &voice in voices {
                            let restarts = advances && restart.is_on(voice);
                            output[voice] = cells[voice].oscillate(
                                waves,
                                time * step.at(voice),
                                restarts,
                                &mut self.random,
                            );
                        }
                    }
                }
                &ControlOp::Hold(state) => {
                    for &voice in voices {
                        let cell = &mut self.cells[state][voice];
                        let trigger = input(1).at(voice);
                        if advances
                            && std::mem::replace(&mut cell.phase, trigger.clamp(0.0, 0.75)) <= 0.5
                            && trigger > 0.5
                        {
                            cell.held = input(0).at(voice);
                        }
                        output[voice] = cell.held;
                    }
                }
                &ControlOp::Sampled(kept) => {
                    voices.iter().for_each(|&voice| output[voice] = pass.audio.last_kept(kept, voice));
                }
            }
        }
    }
}
