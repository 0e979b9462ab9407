//! These types hold a wired circuit as plain data.

use super::builder::Sound;
use crate::dsp::envelope::Contour;
use crate::dsp::filter::voice_filter::VoiceFilter;
use crate::dsp::oscillator::Waves;

pub(super) const MAX_CONTROL_NODES: usize = 256;
pub(super) const MAX_AUDIO_NODES: usize = 96;
pub(super) const MAX_ENVELOPES: usize = 8;
/// A circuit has at most this many cells. A cell is an LFO, a lag or the like, with one or two numbers of state for
/// each voice.
pub(super) const MAX_CELLS: usize = 48;
pub(super) const MAX_OSCILLATORS: usize = 32;
pub(super) const MAX_NOISES: usize = 4;
pub(super) const MAX_POLES: usize = 12;
pub(super) const MAX_FILTERS: usize = 4;
/// At most this many signals are kept for the next tick.
pub(super) const MAX_KEPT: usize = 12;

/// A wire carries a node's output times `scale`, plus `offset`. Constant gains and biases therefore cost nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Wire {
    /// This is the node's index. Control node 0 is always zero.
    pub node: u16,
    pub is_audio: bool,
    pub scale: f32,
    pub offset: f32,
}

/// A key source is a signal that comes from the player. A key is named by its place in a voice that has several, or
/// else by `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum KeySource {
    Hz(Option<u8>),
    UnglidedHz,
    Gate(Option<u8>),
    /// This is 1 for the tick in which a note starts.
    Onset(Option<u8>),
    Velocity(Option<u8>),
    /// This is 1 if no other key was down when the note started.
    StartsPhrase,
    /// This is 0 and 1 by turns, from note to note and from phrase to phrase.
    OddNote,
    OddPhrase,
    /// This is on from the first note until the piece ends.
    Power,
    /// The bend runs from -1 to 1.
    Bend,
    /// This is the gain that the note's channel has.
    Volume,
    /// A controller's value runs from 0 to 1.
    Controller(u8),
}

/// This is an LFO's mixture of waves. Each swings from -1 to 1, except `clock`, which is 1 for one tick in each
/// cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LfoWaves {
    pub sine: f32,
    pub triangle: f32,
    /// The saw rises.
    pub saw: f32,
    pub square: f32,
    /// This wave has a new value in each cycle.
    pub random: f32,
    pub clock: f32,
}

/// These operations run at the control rate. A `usize` is the place of the module's state among those of its kind.
#[derive(Clone, Copy, Debug)]
pub(super) enum ControlOp {
    Zero,
    Source(KeySource),
    Sum,
    Product,
    Clamp([f32; 2]),
    Exp2,
    /// The inputs are the gate, the onset and the attack's pace.
    Envelope {
        state: usize,
        holds_voice: bool,
    },
    /// The inputs are the cycles a tick and the restart.
    Lfo {
        state: usize,
        waves: LfoWaves,
        is_shared: bool,
    },
    /// The inputs are the signal and the trigger.
    Hold(usize),
    /// This reads the last frame of a kept signal.
    Sampled(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum AudioOp {
    Input,
    Sum,
    Product,
    Clamp([f32; 2]),
    /// The inputs are the cycles a frame and the width.
    Oscillator {
        state: usize,
        waves: Waves,
        restarts: bool,
    },
    /// The inputs are the cycles a frame, their modulation and the gain.
    Operator(usize),
    /// The inputs are the cycles a frame, the width, and the master's cycles a frame.
    Synced {
        state: usize,
        waves: Waves,
        flips: bool,
    },
    /// The inputs are the gate, the onset, and the same envelope at the control rate, whose state number this one
    /// shares.
    Envelope(usize, Contour),
    /// The input is the number of new values a frame.
    Noise(usize),
    LowPass {
        state: usize,
        kept: f32,
    },
    /// The inputs are the signal, and the cutoff in cycles a frame.
    Filter(usize, VoiceFilter),
    /// This reads a kept signal, a tick late.
    Return(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node<Op> {
    pub op: Op,
    pub inputs: [Wire; 3],
    is_needed: bool,
}

/// This counts the modules of each kind. A recipe makes them in the same order each time, so they keep their state.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub cells: usize,
    pub oscillators: usize,
    pub noises: usize,
    pub poles: usize,
    pub filters: usize,
}

/// A circuit is a list of nodes, in which every node comes after its inputs.
pub(super) struct Circuit {
    pub control: Vec<Node<ControlOp>>,
    pub audio: Vec<Node<AudioOp>>,
    pub contours: Vec<Contour>,
    /// Each kept signal is listed with whether it is needed.
    pub kept: Vec<(Wire, bool)>,
    pub counts: Counts,
    pub sound: Sound,
    /// These are the nodes that reach the output.
    pub control_order: Vec<usize>,
    pub audio_order: Vec<usize>,
    /// These envelopes keep a voice sounding.
    pub holders: Vec<usize>,
}

impl Circuit {
    pub fn new() -> Self {
        Self {
            control: Vec::with_capacity(MAX_CONTROL_NODES),
            audio: Vec::with_capacity(MAX_AUDIO_NODES),
            contours: Vec::with_capacity(MAX_ENVELOPES),
            kept: Vec::with_capacity(MAX_KEPT),
            counts: Counts::default(),
            sound: Sound::default(),
            control_order: Vec::with_capacity(MAX_CONTROL_NODES),
            audio_order: Vec::with_capacity(MAX_AUDIO_NODES),
            holders: Vec::with_capacity(MAX_ENVELOPES),
        }
    }

    pub fn clear(&mut self) {
        self.control.clear();
        self.audio.clear();
        self.contours.clear();
        self.kept.clear();
        self.counts = Counts::default();
        self.add_control(ControlOp::Zero, [Wire::default(); 3]);
    }

    pub fn add_control(&mut self, op: ControlOp, inputs: [Wire; 3]) -> Wire {
        self.control.push(Node { op, inputs, is_needed: false });
        Wire { node: self.control.len() as u16 - 1, is_audio: false, scale: 1.0, offset: 0.0 }
    }

    pub fn add_audio(&mut self, op: AudioOp, inputs: [Wire; 3]) -> Wire {
        self.audio.push(Node { op, inputs, is_needed: false });
        Wire { node: self.audio.len() as u16 - 1, is_audio: true, scale: 1.0, offset: 0.0 }
    }

    fn need(&mut self, wire: Wire) {
        let index = usize::from(wire.node);
        let (was_needed, inputs, kept) = if wire.is_audio {
            let node = &mut self.audio[index];
            let kept = if let AudioOp::Return(kept) = node.op { Some(kept) } else { None };
            (std::mem::replace(&mut node.is_needed, true), node.inputs, kept)
        } else {
            let node = &mut self.control[index];
            let kept = if let ControlOp::Sampled(kept) = node.op { Some(kept) } else { None };
            (std::mem::replace(&mut node.is_needed, true), node.inputs, kept)
        };
        if !was_needed {
            inputs.into_iter().for_each(|input| self.need(input));
            if let Some(kept) = kept {
                self.kept[kept].1 = true;
                self.need(self.kept[kept].0);
            }
        }
    }

    pub fn finish(&mut self, sound: Sound) {
        self.sound = sound;
        sound.sides.into_iter().for_each(|side| self.need(side));
        self.control_order.clear();
        self.control_order.extend((1..self.control.len()).filter(|&index| self.control[index].is_needed));
        self.audio_order.clear();
        self.audio_order.extend((0..self.audio.len()).filter(|&index| self.audio[index].is_needed));
        self.holders.clear();
        for &index in &self.control_order {
            if let ControlOp::Envelope { state, holds_voice: true } = self.control[index].op {
                self.holders.push(state);
            }
        }
    }
}
