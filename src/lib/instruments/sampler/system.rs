//! This module reads the system-exclusive messages of General MIDI, GS and XG that a player acts on.

use super::format::Standard;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SystemMessage {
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
        Some(match *data {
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
                    // Roland numbers the drum part first.
                    let channel = match part & 15 {
                        0 => 9,
                        part @ ..10 => part - 1,
                        part => part,
                    };
                    Self::Part { channel, is_drum: map != 0 }
                }
                _ => return None,
            },
            [0x43, 0x10..=0x1f, 0x4c, ref yamaha @ ..] => match *yamaha {
                [0, 0, 0x7e | 0x7f, ..] => Self::Reset(Standard::Xg),
                [0, 0, 0, a, b, c, d] => tuning([a, b, c, d]),
                [0, 0, 4, value] => volume(value),
                [8, channel @ ..16, 7, mode] => Self::Part { channel, is_drum: mode != 0 },
                _ => return None,
            },
            _ => return None,
        })
    }
}
