//! These types are the MIDI messages that instruments act on, and their places in time.

/// These controller numbers have a fixed meaning.
pub(crate) mod controller {
    pub const BANK_HIGH: u8 = 0;
    pub const DATA: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const EXPRESSION: u8 = 11;
    pub const BANK_LOW: u8 = 32;
    pub const SUSTAIN: u8 = 64;
    pub const SOSTENUTO: u8 = 66;
    pub const NRPN_LOW: u8 = 98;
    pub const NRPN_HIGH: u8 = 99;
    pub const RPN_LOW: u8 = 100;
    pub const RPN_HIGH: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_ALL: u8 = 121;
    /// The four mode messages that follow this one also end all notes.
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// Our own system-exclusive messages begin with these bytes: the non-commercial ID, "WC", and the format's version.
pub(super) const OWN_SYSEX: [u8; 4] = [0x7D, b'W', b'C', 1];

/// A message is one thing that an instrument is told. Channels count from 0, and all data is below 128.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Message {
    /// The velocity of a note-on is never 0, because that is read as [`Message::NoteOff`].
    NoteOn {
        channel: u8,
        key: u8,
        velocity: u8,
    },
    NoteOff {
        channel: u8,
        key: u8,
        velocity: u8,
    },
    KeyPressure {
        channel: u8,
        key: u8,
        pressure: u8,
    },
    Controller {
        channel: u8,
        number: u8,
        value: u8,
    },
    Program {
        channel: u8,
        number: u8,
    },
    ChannelPressure {
        channel: u8,
        pressure: u8,
    },
    /// The amount of a bend lies from -8192 to 8191.
    PitchBend {
        channel: u8,
        amount: i16,
    },
    SysEx(SysEx),
    /// This message of our own sets one of the controls of the channel's instrument.
    Control {
        channel: u8,
        index: u16,
        value: u8,
    },
    /// This message of our own stands at the start of a recording. It says which keyboard of its instrument a channel
    /// played.
    Route {
        channel: u8,
        keyboard: u16,
    },
    /// The piece is over. An instrument lets go of every key and pedal, and of anything else that would sound for
    /// ever.
    End,
}

impl Message {
    /// Returns how many data bytes follow a channel status byte.
    pub fn data_length(status: u8) -> usize {
        if matches!(status >> 4, 0xC | 0xD) { 1 } else { 2 }
    }

    /// Decodes a channel message, whose `status` is from 0x80 to 0xEF.
    pub fn from_bytes(status: u8, first: u8, second: u8) -> Self {
        let channel = status & 0x0F;
        match status >> 4 {
            0x9 if second > 0 => Self::NoteOn { channel, key: first, velocity: second },
            0x8 | 0x9 => Self::NoteOff { channel, key: first, velocity: second },
            0xA => Self::KeyPressure { channel, key: first, pressure: second },
            0xB => Self::Controller { channel, number: first, value: second },
            0xC => Self::Program { channel, number: first },
            0xD => Self::ChannelPressure { channel, pressure: first },
            _ => Self::PitchBend { channel, amount: (i16::from(second) << 7 | i16::from(first)) - 8192 },
        }
    }

    /// Decodes a system-exclusive message from the bytes between F0 and F7. A long tuning message gives `take` several
    /// short ones, and any other long message gives it nothing.
    pub fn from_sysex(data: &[u8], mut take: impl FnMut(Self)) {
        let wide = |high: u8, low: u8| u16::from(high) << 7 | u16::from(low);
        match (data.strip_prefix(&OWN_SYSEX), SysEx::new(data)) {
            (Some(&[b'C', channel @ ..16, high, low, value @ ..128]), _) => {
                take(Self::Control { channel, index: wide(high, low), value })
            }
            (Some(&[b'R', channel @ ..16, high, low]), _) => {
                take(Self::Route { channel, keyboard: wide(high, low) })
            }
            (_, Some(short)) => take(Self::SysEx(short)),
            (_, None) => super::tuning_standard::cut_up(data, |short| take(Self::SysEx(short))),
        }
    }

    /// Returns the message's bytes as they are sent on the wire. `End` has none.
    pub fn to_bytes(self) -> Vec<u8> {
        let sysex = |parts: &[&[u8]]| [&[0xF0], &parts.concat()[..], &[0xF7]].concat();
        let split = |wide: u16| [(wide >> 7) as u8 & 0x7F, wide as u8 & 0x7F];
        match self {
            Self::NoteOff { channel, key, velocity } => vec![0x80 | channel, key, velocity],
            Self::NoteOn { channel, key, velocity } => vec![0x90 | channel, key, velocity],
            Self::KeyPressure { channel, key, pressure } => vec![0xA0 | channel, key, pressure],
            Self::Controller { channel, number, value } => vec![0xB0 | channel, number, value],
            Self::Program { channel, number } => vec![0xC0 | channel, number],
            Self::ChannelPressure { channel, pressure } => vec![0xD0 | channel, pressure],
            Self::PitchBend { channel, amount } => {
                let [high, low] = split((amount + 8192).cast_unsigned());
                vec![0xE0 | channel, low, high]
            }
            Self::SysEx(data) => sysex(&[&data]),
            Self::Control { channel, index, value } => {
                sysex(&[&OWN_SYSEX, &[b'C', channel], &split(index), &[value]])
            }
            Self::Route { channel, keyboard } => sysex(&[&OWN_SYSEX, &[b'R', channel], &split(keyboard)]),
            Self::End => Vec::new(),
        }
    }

    /// Shifts a note by `semitones`. A key that is pushed off either end stays at 0 or 127, which no instrument
    /// sounds, and so it is counted as unplayed.
    pub fn transposed(mut self, semitones: i8) -> Self {
        if let Self::NoteOn { key, .. } | Self::NoteOff { key, .. } = &mut self {
            *key = key.saturating_add_signed(semitones).min(127);
        }
        self
    }

    pub fn channel(mut self) -> Option<u8> {
        self.channel_mut().copied()
    }

    pub fn on_channel(mut self, channel: u8) -> Self {
        if let Some(own) = self.channel_mut() {
            *own = channel;
        }
        self
    }

    fn channel_mut(&mut self) -> Option<&mut u8> {
        match self {
            Self::NoteOn { channel, .. }
            | Self::NoteOff { channel, .. }
            | Self::KeyPressure { channel, .. }
            | Self::Controller { channel, .. }
            | Self::Program { channel, .. }
            | Self::ChannelPressure { channel, .. }
            | Self::Control { channel, .. }
            | Self::Route { channel, .. }
            | Self::PitchBend { channel, .. } => Some(channel),
            Self::SysEx(_) | Self::End => None,
        }
    }

    pub fn is_note_on(&self) -> bool {
        matches!(self, Self::NoteOn { .. })
    }
}

/// This is a short system-exclusive message without its F0 and F7. It is held inline, so that events need no
/// allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SysEx {
    length: u8,
    bytes: [u8; Self::CAPACITY],
}

impl SysEx {
    /// This many bytes are enough for resets, part settings and control bindings.
    const CAPACITY: usize = 19;

    pub fn new(data: &[u8]) -> Option<Self> {
        let mut bytes = [0; Self::CAPACITY];
        bytes.get_mut(..data.len())?.copy_from_slice(data);
        Some(Self { length: data.len() as u8, bytes })
    }
}

impl std::ops::Deref for SysEx {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }
}

/// An event is a message at a frame, counted from the start of playing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Event {
    pub frame: u64,
    pub message: Message,
}

/// A span holds the events that fall within one block, in order.
#[derive(Clone, Copy)]
pub(crate) struct EventSpan<'a> {
    start: u64,
    events: &'a [Event],
}

impl<'a> EventSpan<'a> {
    /// Returns the part of a sorted timeline that begins at frame `start` and is `frames` long.
    pub fn of(timeline: &'a [Event], start: u64, frames: usize) -> Self {
        let rest = &timeline[timeline.partition_point(|event| event.frame < start)..];
        Self { start, events: &rest[..rest.partition_point(|event| event.frame < start + frames as u64)] }
    }

    pub fn start(self) -> u64 {
        self.start
    }

    pub fn events(self) -> &'a [Event] {
        self.events
    }

    /// Returns each message with its frame within the block.
    pub fn iter(self) -> impl Iterator<Item = (usize, Message)> + 'a {
        self.events.iter().map(move |event| ((event.frame - self.start) as usize, event.message))
    }
}
