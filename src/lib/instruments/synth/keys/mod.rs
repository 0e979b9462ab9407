//! This module gives keys to voices. It handles polyphony, note precedence, pedal and hold, glide, and the
//! arpeggiator.

mod arpeggio;
mod keying;
mod sources;
mod velocity;
mod voice;

use std::sync::Arc;

pub(super) use arpeggio::{Arpeggio, Order};
pub(super) use keying::{Assignment, Keying, Manual, Priority};

use crate::dsp::TICK;
use crate::dsp::random::Random;
use crate::formats::bristol::Sequence;
use crate::midi::Message;
use crate::midi::retuning::Tunings;
use crate::tuning::Tuning;
use arpeggio::Stepper;
use voice::{Note, Voice};

/// Each voice is a bit in a mask of this width.
pub(super) const MAX_VOICES: usize = u128::BITS as usize;
/// At most this many keys are held. A further key pushes out the oldest.
const MAX_HELD: usize = 128;

/// This holds what all the keyboards of an instrument share.
pub(super) struct Compass {
    pub tuning: Tuning,
    pub transpose: i8,
    pub second_channel: Option<u8>,
    pub sequence: Sequence,
    /// These gains for each velocity take the place of the velocity curve.
    pub velocity_gains: Option<[f32; 128]>,
}

pub(super) struct Keyboard {
    keying: Keying,
    compass: Arc<Compass>,
    /// A note takes the tuning that MIDI has set when it starts.
    tunings: Tunings,
    /// The held notes are in the order played. Each is listed with whether a finger holds it, and not the pedal.
    held: Vec<(Note, bool)>,
    /// This has a bit for each channel whose sustain pedal is down.
    pedals: u16,
    voices: [Voice; MAX_VOICES],
    /// This voice was given a note last.
    latest: usize,
    sounding: u128,
    notes: u64,
    phrases: u64,
    /// The clock counts the starts and ends of notes.
    clock: u64,
    is_powered: bool,
    stepper: Stepper,
    random: Random,
    tick_seconds: f32,
}

impl Keyboard {
    pub fn new(compass: Arc<Compass>, rate: u32, random: Random) -> Self {
        Self {
            keying: Keying::default(),
            compass,
            tunings: Tunings::default(),
            held: Vec::with_capacity(MAX_HELD),
            pedals: 0,
            voices: [Voice::default(); MAX_VOICES],
            latest: 0,
            sounding: 0,
            notes: 0,
            phrases: 0,
            clock: 0,
            is_powered: false,
            stepper: Stepper::default(),
            random,
            tick_seconds: TICK as f32 / rate as f32,
        }
    }

    pub fn configure(&mut self, keying: Keying) {
        let old = std::mem::replace(&mut self.keying, keying);
        if (old.voices, old.assignment(), old.is_fused)
            != (keying.voices, keying.assignment(), keying.is_fused)
        {
            (0..MAX_VOICES).for_each(|voice| self.end(voice));
            self.voices.iter_mut().for_each(|voice| voice.is_struck = false);
            self.reassign();
        }
        self.drop_released();
    }

    /// Returns whether a key would sound.
    pub fn takes(&self, channel: u8, key: u8) -> bool {
        let is_second = Some(channel) == self.compass.second_channel;
        self.keying.takes(key, is_second) && self.frequency(key, 0).is_some()
    }

    fn frequency(&self, key: u8, interval: i8) -> Option<f64> {
        let shifted = [self.compass.transpose, self.keying.transpose, interval].map(i32::from);
        self.compass.tuning.frequency(u8::try_from(i32::from(key) + shifted.iter().sum::<i32>()).ok()?)
    }

    pub fn apply(&mut self, message: Message) {
        self.tunings.follow(message);
        match message {
            Message::NoteOn { channel, key, velocity } if self.takes(channel, key) => {
                self.press(channel, key, velocity)
            }
            Message::NoteOff { channel, key, .. } => {
                let pressed =
                    self.held.iter_mut().find(|(note, is_down)| *is_down && note.is_on(channel, key));
                pressed.into_iter().for_each(|(_, is_down)| *is_down = false);
            }
            Message::Controller { channel, number: 64, value } => {
                self.pedals = self.pedals & !(1 << channel) | u16::from(value >= 64) << channel;
            }
            Message::Controller { channel, number: 121, .. } => self.pedals &= !(1 << channel),
            Message::Controller { channel, number: 120 | 123.., .. } => {
                self.let_go(|note| note.channel == channel)
            }
            Message::End => self.let_go(|_| true),
            Message::KeyPressure { channel, key, pressure } => {
                self.lean(pressure, |note| note.is_on(channel, key))
            }
            Message::ChannelPressure { channel, pressure } => {
                self.lean(pressure, |note| note.channel == channel)
            }
            _ => return,
        }
        self.drop_released();
    }

    fn lean(&mut self, pressure: u8, is_meant: impl Fn(&Note) -> bool) {
        for voice in self.voices.iter_mut().filter(|voice| voice.is_open && is_meant(&voice.note)) {
            voice.pressure = f32::from(pressure) / 127.0;
        }
    }

    fn press(&mut self, channel: u8, key: u8, velocity: u8) {
        let starts_phrase = !self.held.iter().any(|(_, is_down)| *is_down);
        let is_poly = self.keying.assignment() == Assignment::Poly;
        if starts_phrase && !is_poly {
            // What only the pedal or the hold switch keeps gives way to a new phrase.
            self.held.clear();
            self.stepper = Stepper::default();
        }
        self.held.retain(|(note, is_down)| *is_down || !note.is_on(channel, key));
        if self.held.len() == MAX_HELD {
            self.held.remove(0);
        }
        (self.notes, self.phrases) = (self.notes + 1, self.phrases + u64::from(starts_phrase));
        let velocity = match &self.compass.velocity_gains {
            Some(gains) => gains[usize::from(velocity) % gains.len()],
            None => velocity::curve(self.keying.velocity_curve, velocity),
        };
        let note = Note { channel, key, interval: 0, velocity, starts_phrase, serial: self.notes };
        self.held.push((note, true));
        self.is_powered = true;
        if !is_poly {
            return self.reassign();
        }
        let compass = self.compass.clone();
        let chord = if self.keying.plays_chords { &compass.sequence.chord[..] } else { &[0] };
        for &interval in chord {
            let note = Note { interval, ..note };
            self.start(self.choose_voice(&note), note);
        }
    }

    /// Chooses a silent voice, or else the one on the same key, or else the longest released, or else the oldest.
    fn choose_voice(&self, note: &Note) -> usize {
        let rank = |&index: &usize| {
            let voice = &self.voices[index];
            let is_silent = !voice.is_open && !voice.is_struck && self.sounding >> index & 1 == 0;
            let is_same = voice.note.is_on(note.channel, note.key) && voice.note.interval == note.interval;
            match (self.keying.is_fused, is_silent) {
                (false, true) => (false, false, false, 0),
                _ => (true, !is_same, voice.is_open, voice.changed_at),
            }
        };
        (0..self.keying.voices).min_by_key(rank).unwrap_or(0)
    }

    fn drop_released(&mut self) {
        let pedals = self.pedals;
        let holds = self.keying.holds;
        let before = self.held.len();
        self.held.retain(|(note, is_down)| *is_down || holds || pedals >> note.channel & 1 == 1);
        if self.held.len() != before {
            self.reassign();
        }
    }

    fn let_go(&mut self, is_meant: impl Fn(&Note) -> bool) {
        self.held.retain(|(note, _)| !is_meant(note));
        self.is_powered &= !self.held.is_empty();
        self.reassign();
    }

    /// Gives each voice the note that the held keys call for.
    fn reassign(&mut self) {
        let assignment = self.keying.assignment();
        for index in 0..self.keying.voices {
            let voice = self.voices[index];
            let wanted = match assignment {
                Assignment::Poly => {
                    let is_held = |(note, _): &(Note, bool)| note.is_on(voice.note.channel, voice.note.key);
                    (voice.is_open && self.held.iter().any(is_held)).then_some(voice.note)
                }
                Assignment::Arpeggio if index > 0 && !self.keying.is_unison && !self.keying.is_fused => None,
                _ => assignment.note_for(index, &self.held, self.stepper.note()),
            };
            match wanted {
                None => self.end(index),
                Some(note) if !voice.is_open || note != voice.note => self.start(index, note),
                Some(_) => {}
            }
        }
    }

    fn start(&mut self, index: usize, note: Note) {
        let Some(hz) = self.frequency(note.key, note.interval) else { return self.end(index) };
        let keying = &self.keying;
        let is_poly = keying.assignment() == Assignment::Poly;
        let from = self.voices[if is_poly && !keying.is_fused { self.latest } else { index }];
        // A fused voice has one set of envelopes, so it is legato while any of its keys is down.
        let is_legato = match keying.is_fused && keying.shares_envelopes {
            true => self.voices[..keying.voices].iter().any(|voice| voice.is_open && !voice.is_struck),
            false => !is_poly && from.is_open && !from.is_struck,
        };
        let drifts = keying.voices > 1 && !keying.is_fused;
        let spread = if drifts { 0.5 * (self.random.bipolar() + self.random.bipolar()) } else { 0.0 };
        let has_origin =
            from.changed_at > 0 && (!is_poly || keying.is_fused || from.is_open || self.sounding != 0);
        let glides = has_origin && (!keying.glides_only_legato || !note.starts_phrase);
        let glide_ticks = if glides { keying.glide_seconds[index % 4] / self.tick_seconds } else { 0.0 };
        let is_stepped = matches!(keying.assignment(), Assignment::Arpeggio);
        let keeps_velocity =
            is_legato && keying.keeps_velocity && !is_poly && !is_stepped && !note.starts_phrase;
        let shift = f32::from(self.tunings.key_shift(note.channel));
        let cents = spread * keying.drift_cents + self.tunings.cents(note.channel, note.key) + 100.0 * shift;
        self.clock += 1;
        let voice = &mut self.voices[index];
        voice.tune(hz as f32 * (cents / 1200.0).exp2(), from.hz, glide_ticks);
        voice.velocity = if keeps_velocity && from.is_open { from.velocity } else { note.velocity };
        voice.is_struck |= !is_legato || keying.retriggers || is_stepped;
        (voice.note, voice.is_open, voice.pressure, voice.changed_at) = (note, true, 0.0, self.clock);
        voice.is_odd_phrase = self.phrases.is_multiple_of(2);
        self.latest = index;
    }

    fn end(&mut self, index: usize) {
        if self.voices[index].is_open {
            self.clock += 1;
            (self.voices[index].is_open, self.voices[index].changed_at) = (false, self.clock);
        }
    }

    /// Moves glides and the arpeggiator on. Call it before each tick.
    pub fn step(&mut self) {
        if matches!(self.keying.assignment(), Assignment::Arpeggio | Assignment::Cycle { .. }) {
            let pattern = &self.compass.sequence.steps;
            if self.stepper.advance(&self.keying, &self.held, pattern, self.tick_seconds, &mut self.random) {
                self.reassign();
            }
        }
    }

    /// Returns two masks: the voices whose gate is open, and those that start a note in this tick.
    pub fn open_and_struck(&self) -> (u128, u128) {
        let mut open = 0;
        let mut struck = 0;
        for (index, voice) in self.voices[..self.keying.voices].iter().enumerate() {
            let lane = if self.keying.is_fused { 0 } else { index };
            open |= u128::from(voice.is_open) << lane;
            struck |= u128::from(voice.is_struck) << lane;
        }
        (open, struck)
    }

    /// Notes which voices still sound. Call it after each tick.
    pub fn set_sounding(&mut self, sounding: u128) {
        self.sounding = sounding;
        self.voices[..self.keying.voices].iter_mut().for_each(Voice::advance);
    }
}
