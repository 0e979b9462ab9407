//! These nodes run at the audio rate, for eight voices at a time.
//!
//! Filters take those voices as lanes. Everything else is vectorised over time, so that a lone voice wastes no lanes
//! and a silent one costs nothing. Each kernel has one entry of its own, which all models share.

use super::control::ControlRate;
use super::node::{
    AudioOp, Circuit, MAX_AUDIO_NODES, MAX_ENVELOPES, MAX_FILTERS, MAX_KEPT, MAX_NOISES, MAX_OSCILLATORS,
    MAX_POLES, Node, Wire,
};
use super::output::Output;
use crate::dsp::block::Channel;
use crate::dsp::envelope::Envelope;
use crate::dsp::filter::solo_ladder::SoloLadder;
use crate::dsp::filter::voice_filter::{FilterState, VOICES as BATCH, VoiceFilter};
use crate::dsp::hard_sync::HardSync;
use crate::dsp::mix::TickSum;
use crate::dsp::noise::Noise;
use crate::dsp::oscillator::{self, Waves};
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;
use crate::dsp::tap::{self, Tap};
use crate::dsp::{TICK, Tick, scan};
use crate::instruments::synth::keys::MAX_VOICES;

/// A signal that is kept for the next tick is held within this bound, far above any level in use, so that no feedback
/// loop can run away.
const LOUDEST_KEPT: f32 = 1e4;

pub(super) struct AudioRate {
    /// Each node has a tick here for each voice of the batch.
    outputs: Channel,
    kept: Channel,
    solo: SoloLadder,
    phases: Vec<[f32; MAX_VOICES]>,
    syncs: Vec<[HardSync; MAX_VOICES]>,
    noises: Vec<[Noise; MAX_VOICES]>,
    envelopes: Vec<[Envelope; MAX_VOICES]>,
    poles: Vec<[f32; MAX_VOICES]>,
    filters: Vec<[FilterState; MAX_VOICES]>,
}

/// This is what the nodes of one batch read.
#[derive(Clone, Copy)]
struct Batch<'a> {
    voices: &'a [usize],
    control: &'a ControlRate,
    earlier: &'a [Tick],
}

impl<'a> Batch<'a> {
    #[inline(always)]
    fn tap(&self, wire: Wire, place: usize) -> Tap<'a> {
        if wire.is_audio {
            let samples = &self.earlier[usize::from(wire.node) * BATCH + place];
            Tap { samples, scale: wire.scale, offset: wire.offset }
        } else {
            self.control.ramp(wire, self.voices[place])
        }
    }

    #[inline(never)]
    fn calculate(&self, node: &Node<AudioOp>, outputs: &mut [Tick]) {
        vectorized!(simd => for (place, output) in outputs.iter_mut().enumerate() {
            let a = self.tap(node.inputs[0], place);
            let b = self.tap(node.inputs[1], place);
            match node.op {
                AudioOp::Sum => tap::sum(simd, a, b, output),
                AudioOp::Clamp(range) => tap::clamp(simd, a, range, output),
                _ => tap::product(simd, a, b, output),
            }
        });
    }

    #[inline(never)]
    fn oscillate(&self, inputs: &[Wire; 3], waves: &Waves, phases: &mut [f32], outputs: &mut [Tick]) {
        vectorized!(simd => for (place, output) in outputs.iter_mut().enumerate() {
            let step = self.tap(inputs[0], place);
            let width = if waves.pulse == 0.0 { step } else { self.tap(inputs[1], place) };
            oscillator::render(simd, &mut phases[self.voices[place]], step, width, waves, output);
        });
    }

    #[inline(never)]
    fn operate(&self, [step, swing, gain]: [Wire; 3], phases: &mut [f32], outputs: &mut [Tick]) {
        vectorized!(simd => for (place, output) in outputs.iter_mut().enumerate() {
            let taps = [self.tap(step, place), self.tap(swing, place), self.tap(gain, place)];
            oscillator::render_operator(simd, &mut phases[self.voices[place]], taps, output);
        });
    }

    #[inline(never)]
    fn filter_solo(
        &self,
        wires: &[Wire; 3],
        gains: [f32; 3],
        solo: &mut SoloLadder,
        state: &mut FilterState,
        output: &mut Tick,
    ) {
        let taps = [self.tap(wires[0], 0), self.tap(wires[1], 0)];
        vectorized!(simd => solo.process(simd, state, gains, taps, output));
    }

    #[inline(never)]
    fn hiss(&self, step: Wire, noises: &mut [Noise], outputs: &mut [Tick]) {
        vectorized!(simd => for (place, output) in outputs.iter_mut().enumerate() {
            noises[self.voices[place]].render(simd, self.tap(step, place).last(), output);
        });
    }

    #[inline(never)]
    fn low_pass(&self, input: Wire, kept: f32, poles: &mut [f32], outputs: &mut [Tick]) {
        vectorized!(simd => for (place, output) in outputs.iter_mut().enumerate() {
            scan::low_pass(simd, &mut poles[self.voices[place]], kept, self.tap(input, place), output);
        });
    }

    #[inline(never)]
    fn filter(&self, wires: &[Wire; 3], filter: VoiceFilter, kept: &mut [FilterState], outputs: &mut [Tick]) {
        let mut inputs = [Tap::steady(0.0); BATCH];
        let mut cutoffs = [Tap::steady(0.0); BATCH];
        let mut states = [FilterState::default(); BATCH];
        for (place, &voice) in self.voices.iter().enumerate() {
            (inputs[place], cutoffs[place]) = (self.tap(wires[0], place), self.tap(wires[1], place));
            states[place] = kept[voice];
        }
        vectorized!(simd => filter.process(simd, &mut states, &inputs, &cutoffs, outputs));
        for (&voice, state) in self.voices.iter().zip(states) {
            kept[voice] = state;
        }
    }

    #[inline(never)]
    fn keep(&self, wire: Wire, kept: &mut [Tick]) {
        vectorized!(simd => for (place, &voice) in self.voices.iter().enumerate() {
            tap::clamp(simd, self.tap(wire, place), [-LOUDEST_KEPT, LOUDEST_KEPT], &mut kept[voice]);
        });
    }

    #[inline(never)]
    fn add_up(&self, wires: &[Wire; 2], output: &mut Output, sides: &mut [&mut Tick]) {
        vectorized!(simd => for (side, total) in sides.iter_mut().enumerate() {
            let mut sum = TickSum::of(simd, total);
            for (place, &voice) in self.voices.iter().enumerate() {
                output.add(voice, side, self.tap(wires[side], place), &mut sum); } sum.store(total);
        });
    }
}

impl AudioRate {
    pub fn new(random: &mut Random) -> Self {
        Self {
            outputs: Channel::new(MAX_AUDIO_NODES * BATCH * TICK),
            kept: Channel::new(MAX_KEPT * MAX_VOICES * TICK),
            solo: SoloLadder::new(),
            phases: vec![[0.0; MAX_VOICES]; MAX_OSCILLATORS],
            syncs: vec![[HardSync::default(); MAX_VOICES]; MAX_OSCILLATORS],
            noises: (0..MAX_NOISES).map(|_| std::array::from_fn(|_| Noise::new(random.bits()))).collect(),
            envelopes: vec![[Envelope::default(); MAX_VOICES]; MAX_ENVELOPES],
            poles: vec![[0.0; MAX_VOICES]; MAX_POLES],
            filters: vec![[FilterState::default(); MAX_VOICES]; MAX_FILTERS],
        }
    }

    /// Clears the state of a voice that was silent.
    pub fn reset(&mut self, voice: usize) {
        self.envelopes.iter_mut().for_each(|envelopes| envelopes[voice] = Envelope::default());
        self.poles.iter_mut().for_each(|poles| poles[voice] = 0.0);
        // Not quite at rest, so that a filter at full resonance has something to ring with.
        self.filters.iter_mut().for_each(|filters| filters[voice] = [1e-4, 0.0, 0.0, 0.0]);
    }

    pub fn restart(&mut self, circuit: &Circuit, voice: usize) {
        for node in &circuit.audio {
            if let AudioOp::Oscillator { state, restarts: true, .. } | AudioOp::Operator(state) = node.op {
                self.phases[state][voice] = 0.0;
            }
        }
    }

    pub fn last_kept(&self, kept: usize, voice: usize) -> f32 {
        self.kept.ticks()[kept * MAX_VOICES + voice][TICK - 1]
    }

    pub fn run(
        &mut self,
        circuit: &Circuit,
        control: &ControlRate,
        voices: &[usize],
        input: Option<&Tick>,
        (output, sides): (&mut Output, &mut [&mut Tick]),
    ) {
        for voices in voices.chunks(BATCH) {
            for &index in &circuit.audio_order {
                self.run_node(&circuit.audio[index], index, control, voices, input);
            }
            let batch = Batch { voices, control, earlier: self.outputs.ticks() };
            for (&(wire, is_needed), kept) in
                circuit.kept.iter().zip(self.kept.ticks_mut().chunks_mut(MAX_VOICES))
            {
                if is_needed {
                    batch.keep(wire, kept);
                }
            }
            batch.add_up(&circuit.sound.sides, output, sides);
        }
    }

    #[inline(always)]
    fn run_node(
        &mut self,
        node: &Node<AudioOp>,
        index: usize,
        control: &ControlRate,
        voices: &[usize],
        input: Option<&Tick>,
    ) {
        let (earlier, rest) = self.outputs.ticks_mut().split_at_mut(index * BATCH);
        let batch = Batch { voices, control, earlier };
        let outputs = &mut rest[..voices.len()];
        match &node.op {
            AudioOp::Input => outputs.fill(*input.unwrap_or(&[0.0; TICK])),
            AudioOp::Sum | AudioOp::Product | AudioOp::Clamp(_) => batch.calculate(node, outputs),
            AudioOp::Oscillator { state, waves, .. } => {
                batch.oscillate(&node.inputs, waves, &mut self.phases[*state], outputs)
            }
            &AudioOp::Operator(state) => batch.operate(node.inputs, &mut self.phases[state], outputs),
            AudioOp::Synced { state, waves, flips } => {
                for (place, output) in outputs.iter_mut().enumerate() {
                    let taps = node.inputs.map(|wire| batch.tap(wire, place));
                    self.syncs[*state][voices[place]].render(taps, waves, *flips, output);
                }
            }
            AudioOp::Envelope(state, contour) => {
                for (place, output) in outputs.iter_mut().enumerate() {
                    let [is_open, is_struck, _] = node.inputs.map(|wire| batch.tap(wire, place).last() > 0.5);
                    self.envelopes[*state][voices[place]].fill(contour, is_open, is_struck, output);
                }
            }
            &AudioOp::Noise(state) => batch.hiss(node.inputs[0], &mut self.noises[state], outputs),
            &AudioOp::LowPass { state, kept } => {
                batch.low_pass(node.inputs[0], kept, &mut self.poles[state], outputs)
            }
            &AudioOp::Filter(state, VoiceFilter::Ladder { feedback, first, last }) if voices.len() == 1 => {
                let state = &mut self.filters[state][voices[0]];
                batch.filter_solo(
                    &node.inputs,
                    [feedback, first, last],
                    &mut self.solo,
                    state,
                    &mut outputs[0],
                );
            }
            &AudioOp::Filter(state, filter) => {
                batch.filter(&node.inputs, filter, &mut self.filters[state], outputs)
            }
            &AudioOp::Return(kept) => {
                for (&voice, output) in voices.iter().zip(outputs) {
                    *output = self.kept.ticks()[kept * MAX_VOICES + voice];
                }
            }
        }
    }
}
