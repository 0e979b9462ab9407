//! A selection names parts of a piece by their channels and tracks, as `--mute` and `--bring-out` do.

use std::collections::BTreeSet;

use super::Channels;
use crate::{Error, Result};

/// Reads the number in a track's name, such as the 4 of `t4`, and returns the track's index from 0.
pub(crate) fn track_index(number: &str) -> Option<u16> {
    number.parse::<u16>().ok()?.checked_sub(1)
}

/// This is a set of channels and tracks. It parses from text such as `1-2,t4`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    channels: BTreeSet<u8>,
    tracks: BTreeSet<u16>,
}

impl Selection {
    /// Parses the value of `option`.
    pub fn parse(option: &str, list: &str) -> Result<Self> {
        let mut selection = Self::default();
        for item in list.split(',').map(str::trim) {
            let wrong = || {
                Error::usage(format!(
                    "{option}: '{item}' is neither channels, such as 1-3, nor a track, such as t4"
                ))
            };
            match item.strip_prefix(['t', 'T']) {
                Some(number) => selection.tracks.extend([track_index(number).ok_or_else(wrong)?]),
                None => selection.channels.extend(item.parse::<Channels>().map_err(|_| wrong())?.iter()),
            }
        }
        Ok(selection)
    }

    /// Returns whether the selection holds this track or this channel. Both count from 0.
    pub fn holds(&self, track: u16, channel: u8) -> bool {
        self.channels.contains(&channel) || self.tracks.contains(&track)
    }
}
