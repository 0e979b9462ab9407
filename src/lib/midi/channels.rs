//! This file holds a set of MIDI channels, as it is written before the `=` of `-i 1-3=organ`.

use std::str::FromStr;

use crate::Error;

/// This is a set of the 16 MIDI channels. It parses from text such as `1-3,5`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Channels(u16);

impl Channels {
    /// This set has all 16 channels.
    pub const ALL: Self = Self(u16::MAX);

    /// Makes a set of these channels, which count from 0.
    pub(crate) fn of(channels: impl IntoIterator<Item = u8>) -> Self {
        Self(channels.into_iter().fold(0, |bits, channel| bits | 1 << channel))
    }

    /// Returns whether the set has `channel`, which counts from 0 as on the wire.
    pub(crate) fn contains(self, channel: u8) -> bool {
        self.0 >> channel & 1 == 1
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = u8> {
        (0..16).filter(move |&channel| self.contains(channel))
    }
}

impl std::fmt::Display for Channels {
    /// Writes the set in the form that it parses from.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let numbers: Vec<u8> = self.iter().map(|channel| channel + 1).collect();
        let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        f.write_str(&runs.collect::<Vec<_>>().join(","))
    }
}

impl FromStr for Channels {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |text: &str| text.trim().parse::<u8>().ok().filter(|number| (1..=16).contains(number));
        let bits = text.split(',').try_fold(0, |bits, item| {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            let range = number(first)?..=number(last)?;
            (!range.is_empty()).then(|| range.fold(bits, |bits, number| bits | 1 << (number - 1)))
        });
        bits.map(Self).ok_or_else(|| {
            Error::usage(format!("'{text}' is not a list of MIDI channels from 1 to 16, such as 1-3,5"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_and_lists_count_from_one() {
        assert_eq!("1-3, 16".parse::<Channels>().unwrap().iter().collect::<Vec<_>>(), [0, 1, 2, 15]);
        for wrong in ["0", "17", "3-1", "", "a"] {
            assert!(wrong.parse::<Channels>().is_err(), "{wrong}");
        }
    }
}
