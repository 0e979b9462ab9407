//! A panel holds the controls of the instruments that are playing, with their values and their learned controllers.
//! The audio callback and the console share it without a lock.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use crate::instruments::{Control, ControlKind};
use crate::midi::Message;

pub(super) struct Knob {
    pub control: Control,
    /// The control's messages travel on this channel of its instrument, and carry `index`.
    pub channel: u8,
    pub index: u16,
    value: AtomicU8,
}

impl Knob {
    pub fn new(control: Control, channel: u8, index: u16) -> Self {
        Self { control, channel, index, value: AtomicU8::new(0) }
    }

    pub fn value(&self) -> u8 {
        self.value.load(Relaxed)
    }

    pub fn set_to(&self, value: u8) -> Message {
        Message::Control { channel: self.channel, index: self.index, value }
    }

    /// Returns the name under which the file of stored presets knows this control.
    pub fn key(&self) -> String {
        format!("{}:{}", self.control.group, self.control.name)
    }
}

/// This is a keyboard that the player can reach, with the MIDI channel that plays it.
pub(super) struct PanelKeyboard {
    pub channel: u8,
    pub name: String,
}

/// A MIDI source is a controller, note or program that can be learned. Its kind, channel and number are packed in one
/// index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct MidiSource(usize);

impl MidiSource {
    const KINDS: [&str; 3] = ["controller", "note", "program"];
    const COUNT: usize = Self::KINDS.len() * 16 * 128;

    fn new(kind: usize, channel: u8, number: u8) -> Self {
        Self((kind * 16 + usize::from(channel)) * 128 + usize::from(number))
    }

    /// Returns the source of a message, with its value. A button's press is 127, and its release is 0.
    fn of(message: Message) -> Option<(Self, u8)> {
        match message {
            Message::Controller { channel, number: number @ ..120, value } => {
                Some((Self::new(0, channel, number), value))
            }
            Message::NoteOn { channel, key, .. } => Some((Self::new(1, channel, key), 127)),
            Message::NoteOff { channel, key, .. } => Some((Self::new(1, channel, key), 0)),
            Message::Program { channel, number } => Some((Self::new(2, channel, number), 127)),
            _ => None,
        }
    }

    fn is_controller(self) -> bool {
        self.0 < 16 * 128
    }

    /// Parses text such as `controller 20 on channel 1`.
    pub fn parse(text: &str) -> Option<Self> {
        let [kind, number, "on", "channel", channel] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let channel = channel.parse::<u8>().ok().filter(|channel| (1..=16).contains(channel))?;
        let number = number.parse::<u8>().ok().filter(|number| *number < 128)?;
        Some(Self::new(Self::KINDS.iter().position(|known| *known == kind)?, channel - 1, number))
    }
}

impl std::fmt::Display for MidiSource {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {} on channel {}", Self::KINDS[self.0 / 128 / 16], self.0 % 128, self.0 / 128 % 16 + 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Knob(usize),
    /// The source recalls the preset that the player stored under this number.
    Stored(u8),
}

impl Target {
    /// A target is packed into one atomic number. 0 is none, the stored presets come next, and the knobs begin here.
    const FIRST_KNOB: u32 = 2 + u8::MAX as u32;

    fn pack(target: Option<Self>) -> u32 {
        match target {
            None => 0,
            Some(Self::Stored(number)) => 1 + u32::from(number),
            Some(Self::Knob(index)) => Self::FIRST_KNOB + index as u32,
        }
    }

    fn unpack(bits: u32) -> Option<Self> {
        match bits {
            0 => None,
            1..Self::FIRST_KNOB => Some(Self::Stored((bits - 1) as u8)),
            _ => Some(Self::Knob((bits - Self::FIRST_KNOB) as usize)),
        }
    }
}

/// A meaning says what becomes of an incoming message, once the learned controllers have been applied.
pub(super) enum Meaning {
    Play(Message),
    Recall(u8),
    Learned,
    Nothing,
}

pub(super) struct Panel {
    /// The title joins the instruments' names. Stored presets are kept under it.
    pub title: String,
    pub knobs: Vec<Knob>,
    /// Each keyboard has a MIDI channel and a name here. The list is empty if no player can join in.
    pub keyboards: Vec<PanelKeyboard>,
    /// A MIDI recording begins with these messages, so that a render knows the routing.
    pub routes: Vec<Message>,
    bindings: Vec<AtomicU32>,
    learning: AtomicU32,
}

impl Panel {
    pub fn new(title: String, knobs: Vec<Knob>, keyboards: Vec<PanelKeyboard>, routes: Vec<Message>) -> Self {
        let bindings = (0..MidiSource::COUNT).map(|_| AtomicU32::new(0)).collect();
        Self { title, knobs, keyboards, routes, bindings, learning: AtomicU32::new(0) }
    }

    pub fn publish(&self, values: &[u8]) {
        self.knobs.iter().zip(values).for_each(|(knob, &value)| knob.value.store(value, Relaxed));
    }

    /// Returns the knobs that have a value, which are those that a preset or a recording keeps.
    pub fn with_values(&self) -> impl Iterator<Item = &Knob> {
        self.knobs.iter().filter(|knob| knob.control.kind != ControlKind::Trigger)
    }

    /// Returns the messages that would bring the routing and every control to where they stand now.
    pub fn snapshot(&self) -> impl Iterator<Item = Message> {
        self.routes.iter().copied().chain(self.with_values().map(|knob| knob.set_to(knob.value())))
    }

    /// Binds the next source that moves to `target`. With `None`, it stops learning.
    pub fn learn(&self, target: Option<Target>) {
        self.learning.store(Target::pack(target), Relaxed);
    }

    pub fn is_learning(&self) -> bool {
        self.learning.load(Relaxed) != 0
    }

    pub fn bind(&self, source: MidiSource, target: Option<Target>) {
        self.bindings[source.0].store(Target::pack(target), Relaxed);
    }

    pub fn bindings(&self) -> impl Iterator<Item = (MidiSource, Target)> {
        let bound = self.bindings.iter().enumerate();
        bound.filter_map(|(source, bits)| Some((MidiSource(source), Target::unpack(bits.load(Relaxed))?)))
    }

    /// Decides in the audio callback what a message means. A learned controller sets its knob, and a learned note or
    /// program steps it round.
    pub fn interpret(&self, message: Message) -> Meaning {
        let Some((source, value)) = MidiSource::of(message) else { return Meaning::Play(message) };
        if self.is_learning() && (value > 0 || source.is_controller()) {
            self.bind(source, Target::unpack(self.learning.swap(0, Relaxed)));
            return Meaning::Learned;
        }
        // MIDI reads a controller as a switch that is on in the upper half of its range.
        let is_pressed = value >= 64;
        let knob = match Target::unpack(self.bindings[source.0].load(Relaxed)) {
            None => return Meaning::Play(message),
            Some(Target::Stored(number)) => {
                return if is_pressed { Meaning::Recall(number) } else { Meaning::Nothing };
            }
            Some(Target::Knob(index)) => &self.knobs[index],
        };
        let steps = u16::from(knob.control.top()) + 1;
        let new = match (&knob.control.kind, source.is_controller(), is_pressed) {
            (ControlKind::Trigger, _, true) => 1,
            (ControlKind::Trigger, _, false) | (_, false, false) => return Meaning::Nothing,
            (_, true, _) => u16::from(value) * steps / 128,
            (_, false, true) => (u16::from(knob.value()) + 1) % steps,
        };
        Meaning::Play(knob.set_to(new as u8))
    }
}
