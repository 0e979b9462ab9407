//! The dispatcher turns MIDI messages into the starts and ends of notes. It follows keys, pedals, programs and
//! resets.

use std::sync::Arc;

use super::channel::{Channel, cc};
use super::format::{Cue, Format, Note, Standard};
use super::keymap::Keymap;
use super::knobs::Knob;

use crate::dsp::random::Random;
use crate::instruments::Setup;
use crate::midi::Message;
use crate::midi::retuning::Tunings;
use crate::midi::system::SystemMessage;

/// Notes go to a sink, which is either the voices or a dry run.
pub(super) trait VoiceSink<F: Format> {
    fn start(&mut self, format: &F, zone: F::Zone, sample: u32, channel: &Channel, note: &Note);

    fn act(&mut self, _number: u8, _channel: &Channel, _action: Action) {}
}

/// An action applies to the voices of one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// A key went down. This comes before the key's new voices.
    KeyDown(u8),
    KeyUp(u8),
    /// Some pedal has risen.
    PedalUp,
    Cut,
    /// The piece ends, so whatever would sound for ever is released.
    End,
}

pub(super) struct NoteDispatcher<F: Format> {
    pub format: Arc<F>,
    pub channels: Box<[Channel; 16]>,
    pub master_gain: f32,
    pub notes: usize,
    /// This counts the notes without a sample on each channel.
    pub notes_unplayed: [usize; 16],
    keymap: Arc<Keymap>,
    knobs: Vec<Knob>,
    memory: F::Memory,
    standard: Standard,
    tunings: Tunings,
    random: Random,
    serial: u32,
    rate: f32,
    now: u64,
    /// The knobs for all channels show the controllers of this one.
    latest_channel: u8,
}

impl<F: Format> NoteDispatcher<F> {
    pub fn new(format: Arc<F>, keymap: Arc<Keymap>, setup: Setup) -> Self {
        let mut channels: Box<[Channel; 16]> =
            Box::new(std::array::from_fn(|number| format.new_channel(number as u8)));
        // A file may start with a pedal down.
        for channel in channels.iter_mut() {
            channel.follow_pedals(format.pedals());
        }
        Self {
            channels,
            tunings: Tunings::default(),
            master_gain: 1.0,
            notes: 0,
            notes_unplayed: [0; 16],
            keymap,
            knobs: format.knobs(),
            memory: format.new_memory(),
            standard: Standard::Gs,
            random: Random::new(setup.seed, 0),
            serial: 0,
            rate: setup.rate as f32,
            now: 0,
            latest_channel: 0,
            format,
        }
    }

    fn channel(&mut self, number: u8) -> &mut Channel {
        &mut self.channels[usize::from(number & 15)]
    }

    /// Returns a channel for a change that its voices must follow.
    fn changed(&mut self, number: u8) -> &mut Channel {
        let channel = self.channel(number);
        channel.touch();
        channel
    }

    fn act(&mut self, number: u8, action: Action, sink: &mut impl VoiceSink<F>) {
        sink.act(number, self.channel(number), action);
    }

    pub fn handle(&mut self, frame: u64, message: Message, sink: &mut impl VoiceSink<F>) {
        self.now = frame;
        if self.tunings.follow(message) {
            self.retune();
        }
        match message {
            Message::NoteOn { channel, key, velocity } => {
                let has_sounded = self.key_down(channel, key, velocity, sink);
                self.notes += 1;
                self.notes_unplayed[usize::from(channel & 15)] +=
                    usize::from(!has_sounded && !self.format.is_keyswitch(key));
            }
            Message::NoteOff { channel, key, velocity } => {
                let returns_to = self.key_under(channel, key);
                self.key_up(channel, key, velocity, sink);
                if let Some((key, velocity)) = returns_to {
                    self.key_down(channel, key, velocity, sink);
                }
            }
            Message::Controller { channel, number, value } => self.control(channel, number, value, sink),
            Message::Program { channel, number } => self.change_program(channel, number),
            Message::KeyPressure { channel, key, pressure } => {
                self.changed(channel).keys[usize::from(key)].pressure = pressure;
            }
            Message::ChannelPressure { channel, pressure } => self.changed(channel).pressure = pressure,
            Message::PitchBend { channel, amount } => self.changed(channel).bend = f32::from(amount) / 8192.0,
            Message::SysEx(data) => {
                if let Some(message) = SystemMessage::parse(&data).filter(|_| F::HABITS.is_general_midi) {
                    self.obey(message, sink);
                }
            }
            Message::Control { index, value, .. } => self.turn_knob(index.into(), value.min(127), sink),
            Message::Route { .. } => {}
            Message::End => (0..16).for_each(|number| self.end(number, sink)),
        }
    }

    /// Starts the zones that answer to `cue`, and returns whether there were any.
    fn cue(&mut self, cue: Cue, note: Note, sink: &mut impl VoiceSink<F>) -> bool {
        self.serial = self.serial.wrapping_add(1);
        let note =
            Note { chance: (self.random.bits() >> 8) as f32 / (1 << 24) as f32, serial: self.serial, ..note };
        self.channels[usize::from(note.channel)].cued_at = self.now;
        let format = &*self.format;
        let channel = &self.channels[usize::from(note.channel)];
        let mut has_started = false;
        format.choose(&mut self.memory, cue, channel, &note, |zone, sample, note| {
            sink.start(format, zone, sample, channel, note);
            has_started = true;
        });
        has_started
    }

    /// Returns the note of a key, or `None` if the tuning leaves the key out.
    fn note(&self, number: u8, played_key: u8) -> Option<Note> {
        let channel = &self.channels[usize::from(number)];
        let shifted_key =
            || played_key.checked_add_signed(self.tunings.key_shift(number)).filter(|&key| key < 128);
        let is_fixed = channel.is_drum || self.format.is_keyswitch(played_key);
        let (key, cents) = if is_fixed { (played_key, 0.0) } else { self.keymap.sounding(shifted_key()?)? };
        // A key that is tuned far away takes the sample that is nearest to its pitch.
        let semitones =
            if is_fixed { 0.0 } else { (channel.key_cents[usize::from(played_key)] / 100.0).trunc() };
        let nearest = (f32::from(key) + semitones).clamp(0.0, 127.0);
        let (key, cents) = (nearest as u8, cents + 100.0 * (f32::from(key) - nearest));
        let state = channel.key(played_key);
        let held_seconds = self.now.saturating_sub(state.struck_at) as f32 / self.rate;
        Some(Note {
            channel: number,
            played_key,
            key,
            cents,
            velocity: state.velocity,
            held_seconds,
            ..Note::default()
        })
    }

    /// Returns whether a channel plays one note at a time, by its mode or its legato pedal.
    fn is_mono(&self, number: u8) -> bool {
        let channel = &self.channels[usize::from(number & 15)];
        F::HABITS.glides && (channel.is_mono || channel.is_down(cc::LEGATO) && !channel.is_drum)
    }

    /// Returns the key, with its velocity, that a mono channel goes back to when `key` rises.
    fn key_under(&self, number: u8, key: u8) -> Option<(u8, u8)> {
        if !self.is_mono(number) {
            return None;
        }
        let channel = &self.channels[usize::from(number & 15)];
        let others = (0..128).filter(|&other| other != key && channel.key(other).is_down);
        let latest = others.max_by_key(|&other| channel.key(other).struck_at)?;
        let was_sounding =
            channel.key(key).is_down && channel.key(key).struck_at > channel.key(latest).struck_at;
        was_sounding.then(|| (latest, channel.key(latest).velocity))
    }

    fn key_down(&mut self, number: u8, key: u8, velocity: u8, sink: &mut impl VoiceSink<F>) -> bool {
        let is_mono = self.is_mono(number);
        self.act(number, if is_mono { Action::Cut } else { Action::KeyDown(key) }, sink);
        let now = self.now;
        let state = &mut self.channel(number).keys[usize::from(key)];
        (state.velocity, state.is_down, state.awaited, state.struck_at) = (velocity, true, 0, now);
        let Some(note) = self.note(number, key) else { return false };
        let has_sounded = self.cue(Cue::KeyDown, note, sink);
        let channel = self.channel(number);
        (channel.previous, channel.glide_from) = (Some((note.key, velocity)), None);
        channel.notes_struck = channel.notes_struck.wrapping_add(u32::from(has_sounded));
        has_sounded
    }

    fn key_up(&mut self, number: u8, key: u8, release_velocity: u8, sink: &mut impl VoiceSink<F>) {
        let channel = self.channel(number);
        let held_by = channel.holding(key);
        let state = &mut channel.keys[usize::from(key)];
        if !std::mem::take(&mut state.is_down) {
            return;
        }
        state.awaited = held_by;
        self.act(number, Action::KeyUp(key), sink);
        if let Some(note) = self.note(number, key) {
            self.cue(Cue::KeyUp { held_by }, Note { release_velocity, ..note }, sink);
        }
    }

    fn all_keys_up(&mut self, number: u8, sink: &mut impl VoiceSink<F>) {
        (0..128).for_each(|key| self.key_up(number, key, 0, sink));
    }

    /// Lets go of the notes whose pedals have risen since the last call.
    fn follow_pedals(&mut self, number: u8, sink: &mut impl VoiceSink<F>) {
        if !self.channels[usize::from(number & 15)].follow_pedals(self.format.pedals()) {
            return;
        }
        self.act(number, Action::PedalUp, sink);
        for key in 0..128 {
            let channel = self.channel(number);
            let risen = channel.key(key).awaited & !channel.holding(key);
            channel.keys[usize::from(key)].awaited &= !risen;
            if risen != 0
                && let Some(note) = self.note(number, key)
            {
                self.cue(Cue::PedalUp(risen), note, sink);
            }
        }
    }

    fn silence(&mut self, number: u8, sink: &mut impl VoiceSink<F>) {
        self.channel(number).keys.fill(Default::default());
        self.act(number, Action::Cut, sink);
    }

    fn end(&mut self, number: u8, sink: &mut impl VoiceSink<F>) {
        self.all_keys_up(number, sink);
        let channel = &mut self.channels[usize::from(number)];
        let own = self.format.pedals().iter().flat_map(|pedals| [pedals.sustain, pedals.sostenuto]);
        own.for_each(|pedal| channel.set(pedal.controller, 0));
        // A half-pedalled piano lengthens its release by CC64, and must hear that fall.
        channel.touch();
        self.follow_pedals(number, sink);
        self.act(number, Action::End, sink);
    }

    fn control(&mut self, number: u8, controller: u8, value: u8, sink: &mut impl VoiceSink<F>) {
        match controller {
            cc::ALL_SOUND_OFF => self.silence(number, sink),
            cc::RESET => {
                let initial = self.format.new_channel(number);
                self.changed(number).reset_controllers(&initial);
                self.follow_pedals(number, sink);
            }
            cc::ALL_NOTES_OFF.. => {
                self.all_keys_up(number, sink);
                let channel = self.channel(number);
                channel.is_mono = controller == cc::MONO || channel.is_mono && controller != cc::POLY;
            }
            _ => self.move_controller(number, controller, value, sink),
        }
    }

    fn move_controller(&mut self, number: u8, controller: u8, value: u8, sink: &mut impl VoiceSink<F>) {
        let before = self.channel(number).step(controller);

        self.changed(number).set(controller, value);
        self.latest_channel = number;
        self.follow_pedals(number, sink);

        if before != value {
            let note = Note { channel: number, velocity: value, ..Note::default() };
            self.cue(Cue::Controller(controller), note, sink);
        }
        for (key, velocity) in Arc::clone(&self.format).notes_of_controller(controller, before, value) {
            match velocity {
                0 => self.key_up(number, key, 0, sink),
                _ => drop(self.key_down(number, key, velocity, sink)),
            }
        }
    }

    fn change_program(&mut self, number: u8, program: u8) {
        let channel = &mut self.channels[usize::from(number)];
        channel.program = program;
        self.format.select(channel, self.standard);
    }

    /// Gives the channels their present tuning. The notes that sound follow it.
    fn retune(&mut self) {
        for (number, channel) in (0..).zip(self.channels.iter_mut()) {
            channel.key_cents = std::array::from_fn(|key| self.tunings.cents(number, key as u8));
            channel.touch();
        }
    }

    fn obey(&mut self, message: SystemMessage, sink: &mut impl VoiceSink<F>) {
        match message {
            SystemMessage::Reset(standard) => {
                (self.standard, self.master_gain) = (standard, 1.0);

                for number in 0..16 {
                    self.silence(number, sink);
                    *self.channel(number) = self.format.new_channel(number);
                }
                self.retune();
            }
            SystemMessage::Volume(share) => self.master_gain = share * share,
            SystemMessage::Tuning { .. } | SystemMessage::KeyShift { .. } => {}
            SystemMessage::Part { channel, is_drum } => {
                if std::mem::replace(&mut self.channel(channel).is_drum, is_drum) != is_drum {
                    self.change_program(channel, 0);
                }
            }
        }
    }

    fn turn_knob(&mut self, index: usize, value: u8, sink: &mut impl VoiceSink<F>) {
        let Some(&Knob { channel, controller, .. }) = self.knobs.get(index) else { return };
        for number in channel.map_or(0..16, |own| own..own + 1) {
            match controller {
                // One note for a controller that starts notes, not sixteen.
                Some(controller) if channel.is_none() && number != self.latest_channel => {
                    self.changed(number).set(controller, value);
                    self.follow_pedals(number, sink);
                }
                Some(controller) => self.move_controller(number, controller, value, sink),
                None => self.change_program(number, value),
            }
        }
    }

    pub fn read_knobs(&self, values: &mut [u8]) {
        for (knob, value) in self.knobs.iter().zip(values) {
            let channel = &self.channels[usize::from(knob.channel.unwrap_or(self.latest_channel))];
            *value = knob.controller.map_or(channel.program, |controller| channel.step(controller));
        }
    }
}
