//! This module reads the system-exclusive messages of General MIDI, GS and XG that a player acts on.

use super::{Channels, DRUM_CHANNEL, Message, Piece, controller};

/// This is the extension of General MIDI that the last reset named. Each numbers its banks in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standard {
    Gs,
    Xg,
    Gm2,
}

impl Standard {
    /// Returns whether this value of CC 0 selects drum kits.
    pub fn is_drum_bank(self, bank: u8) -> bool {
        matches!((self, bank), (Self::Xg, 120 | 126 | 127) | (Self::Gm2, 120))
    }
}

impl Piece {
    /// Returns the channels that hold drums. They are channel 10, unless the piece's set-up says otherwise.
    pub(crate) fn drum_channels(&self) -> Channels {
        let mut are_drums: [bool; 16] = std::array::from_fn(|channel| channel == usize::from(DRUM_CHANNEL));
        let mut has_played = [false; 16];
        let mut standard = Standard::Gs;
        for event in &self.events {
            let (channel, is_drum) = match event.message {
                Message::NoteOn { channel, .. } => {
                    has_played[usize::from(channel)] = true;
                    continue;
                }
                Message::Controller { channel, number: controller::BANK_HIGH, value }
                    if standard.is_drum_bank(value) =>
                {
                    (channel, true)
                }
                Message::SysEx(data) => match SystemMessage::parse(&data) {
                    Some(SystemMessage::Part { channel, is_drum }) => (channel, is_drum),
                    Some(SystemMessage::Reset(named)) => {
                        standard = named;
                        continue;
                    }
                    _ => continue,
                },
                _ => continue,
            };
            if !has_played[usize::from(channel)] {
                are_drums[usize::from(channel)] = is_drum;
            }
        }
        Channels::of((0..16).filter(|&channel| are_drums[usize::from(channel)]))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SystemMessage {
    Reset(Standard),
    /// This sets the master volume, from 0 to 1.
    Volume(f32),
    Tuning {
        cents: f32,
    },
    Part {
        channel: u8,
        is_drum: bool,
    },
    /// This transposes one channel, or with `None` all of them beyond their own shifts.
    KeyShift {
        channel: Option<u8>,
        semitones: i8,
    },
}

impl SystemMessage {
    /// Reads a message, whatever its device number.
    pub fn parse(data: &[u8]) -> Option<Self> {
        let wide = |low: u8, high: u8| 128.0 * f32::from(high) + f32::from(low);
        let volume = |value: u8| Self::Volume(f32::from(value.min(127)) / 127.0);
        let tuning = |nibbles: [u8; 4]| {
            let tenths = nibbles.into_iter().fold(0.0, |sum, nibble| 16.0 * sum + f32::from(nibble & 15));
            Self::Tuning { cents: ((tenths - 1024.0) / 10.0).min(103.0) }
        };
        let key_shift =
            |channel, value: u8| Self::KeyShift { channel, semitones: value.min(127).cast_signed() - 64 };
        // Roland numbers the drum part first.
        let roland_channel = |part: u8| match part & 15 {
            0 => DRUM_CHANNEL,
            part @ ..10 => part - 1,
            part => part,
        };
        Some(match *data {
            [0x7f, _, 4, 4, _, high] => key_shift(None, high),
            [0x7e, _, 9, 1] => Self::Reset(Standard::Gs),
            [0x7e, _, 9, 3] => Self::Reset(Standard::Gm2),
            [0x7f, _, 4, 1, _, high] => volume(high),
            [0x7f, _, 4, 3, low, high] => {
                Self::Tuning { cents: (wide(low, high) - 8192.0) * (100.0 / 8192.0) }
            }
            [0x41, _, 0x42, 0x12, ref roland @ ..] => match *roland {
                [0x40 | 0, 0, 0x7f, ..] => Self::Reset(Standard::Gs),
                [0x40, 0, 0, a, b, c, d, ..] => tuning([a, b, c, d]),
                [0x40, 0, 4, value, ..] => volume(value),
                [0x40, part @ 0x10..=0x1f, 0x15, map, ..] => {
                    Self::Part { channel: roland_channel(part), is_drum: map != 0 }
                }
                [0x40, part @ 0x10..=0x1f, 0x16, value, ..] => key_shift(Some(roland_channel(part)), value),
                [0x40, 0, 5, value, ..] => key_shift(None, value),
                _ => return None,
            },
            [0x43, 0x10..=0x1f, 0x4c, ref yamaha @ ..] => match *yamaha {
                [0, 0, 0x7e | 0x7f, ..] => Self::Reset(Standard::Xg),
                [0, 0, 0, a, b, c, d] => tuning([a, b, c, d]),
                [0, 0, 4, value] => volume(value),
                [0, 0, 6, value] => key_shift(None, value),
                [8, channel @ ..16, 8, value] => key_shift(Some(channel), value),
                [8, channel @ ..16, 7, mode] => Self::Part { channel, is_drum: mode != 0 },
                _ => return None,
            },
            _ => return None,
        })
    }
}
