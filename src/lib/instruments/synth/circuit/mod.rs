//! Every model is a circuit of modules, which a recipe wires and which runs for each sounding voice.
//!
//! A recipe does arithmetic on [`Signal`]s, which adds nodes to a [`CircuitBuilder`]. Constants are folded as it
//! goes, and whatever does not reach the output is dropped, so a patch pays only for what it uses. Nodes that depend
//! only on keys, envelopes and LFOs run once a tick, with the voices in SIMD lanes. The rest run at the audio rate.
//! When a control moves, the recipe is simply run again, in memory that is already there.

mod audio;
mod builder;
mod control;
mod node;
mod output;
mod signal;

pub(super) use builder::{CircuitBuilder, Gate, Key, Lfo, Oscillator, Sound};
pub(super) use node::{KeySource, LfoWaves};
pub(super) use signal::Signal;

use super::keys::{Keyboard, MAX_VOICES};
use super::panel::Gestures;
use crate::dsp::Tick;
use crate::dsp::random::Random;
use audio::AudioRate;
use control::{ControlRate, Pass};
pub(super) use output::FADE_SECONDS;
use output::Output;

/// This is a circuit with the state of all its voices.
pub(super) struct Engine {
    pub builder: CircuitBuilder,
    control: ControlRate,
    audio: AudioRate,
    output: Output,
    is_rewired: bool,
    /// This has a bit for each voice that sounded in the last tick.
    sounding: u128,
    /// These hold the voices of the present tick and their volumes. They are kept, so that no tick has to clear them.
    list: [usize; MAX_VOICES],
    volumes: [f32; MAX_VOICES],
}

impl Engine {
    pub fn new(rate: u32, mut random: Random) -> Self {
        Self {
            builder: CircuitBuilder::new(rate),
            audio: AudioRate::new(&mut random),
            control: ControlRate::new(random),
            output: Output::new(rate),
            is_rewired: true,
            sounding: 0,
            list: [0; MAX_VOICES],
            volumes: [1.0; MAX_VOICES],
        }
    }

    pub fn rewire(&mut self, recipe: impl FnOnce(&CircuitBuilder) -> Sound) {
        self.builder.circuit.get_mut().clear();
        let sound = recipe(&self.builder);
        self.builder.circuit.get_mut().finish(sound);
        self.is_rewired = true;
    }

    /// Returns whether the output is for the next section and not for the listener.
    pub fn is_feeder(&mut self) -> bool {
        self.builder.circuit.get_mut().sound.is_feed
    }

    pub fn voices(&self) -> usize {
        self.sounding.count_ones() as usize
    }

    /// Fades out the voices whose keys are up.
    pub fn silence(&mut self) {
        self.output.fade_out(self.sounding);
    }

    /// Adds a tick to `sides`. `input` is what the section before feeds in, while that sounds.
    pub fn run(
        &mut self,
        keyboard: &mut Keyboard,
        gestures: &Gestures,
        input: Option<&Tick>,
        sides: &mut [&mut Tick],
    ) {
        let circuit = &*self.builder.circuit.get_mut();
        let (open, struck) = keyboard.open_and_struck();
        let wanted = self.sounding | open | struck | u128::from(input.is_some());
        if wanted == 0 {
            self.output.add_steps(sides);
            return keyboard.set_sounding(0);
        }

        let mut count = 0;
        for voice in
            (0..(u128::BITS - wanted.leading_zeros()) as usize).filter(|voice| wanted >> voice & 1 == 1)
        {
            (self.list[count], count) = (voice, count + 1);
            if self.sounding >> voice & 1 == 0 {
                self.control.reset(voice);
                self.audio.reset(voice);
            }
            if struck >> voice & 1 == 1 {
                self.audio.restart(circuit, voice);
            }
        }
        let voices = &self.list[..count];
        let pass = Pass { circuit, keyboard, gestures, audio: &self.audio, voices, advances: true };
        if struck != 0 || wanted != self.sounding || std::mem::take(&mut self.is_rewired) {
            // A new note's ramps start from its own pitch, and not from the last note's.
            self.control.run(&Pass { advances: false, ..pass });
        }
        self.control.run(&pass);
        if circuit.sound.is_feed {
            voices.iter().for_each(|&voice| self.volumes[voice] = 1.0);
        } else {
            keyboard.read(KeySource::Volume, gestures, voices, &mut self.volumes);
        }

        let faded = self.output.prepare(voices, &self.volumes, [self.sounding, open, struck]);
        self.audio.run(circuit, &self.control, voices, input, (&mut self.output, sides));
        self.output.add_steps(sides);
        let lasts = |voice: usize| u128::from(self.control.is_held(circuit, voice)) << voice;
        self.sounding =
            voices.iter().fold(open | u128::from(input.is_some()), |bits, &voice| bits | lasts(voice))
                & !faded;
        keyboard.set_sounding(self.sounding);
    }
}
