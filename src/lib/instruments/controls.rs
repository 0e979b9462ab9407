//! What an instrument offers a player: controls for a console, and channels for keyboards.

use crate::midi::{Channels, Message};

/// The most messages from a player that an instrument gets in one block; more wait for the next.
pub(crate) const MAX_LIVE_EVENTS: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Control {
    /// A console shows each group as a column.
    pub group: String,
    pub name: String,
    pub kind: ControlKind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ControlKind {
    /// 0 or 1.
    Switch,
    /// From 0 to `top`, which is at most 127.
    Slider { top: u8 },
    /// The index of one of these.
    Choice(Vec<String>),
    /// Acts when it is set, and has no value: a preset.
    Trigger,
}

impl Control {
    pub fn new(group: impl Into<String>, name: impl Into<String>, kind: ControlKind) -> Self {
        Self { group: group.into(), name: name.into(), kind }
    }

    /// Its highest value.
    pub fn top(&self) -> u8 {
        match &self.kind {
            ControlKind::Switch | ControlKind::Trigger => 1,
            ControlKind::Slider { top } => *top,
            ControlKind::Choice(names) => names.len().saturating_sub(1) as u8,
        }
    }
}

/// How a player's messages reach an instrument.
#[derive(Clone, Debug)]
pub(crate) struct InputMap {
    /// For each incoming channel, the instrument's own.
    pub channels: [Option<u8>; 16],
    pub transpose: i8,
    /// Incoming channels with the index and name of the keyboard that each plays.
    pub keyboards: Vec<(u8, usize, String)>,
}

impl InputMap {
    /// No message gets through.
    pub const CLOSED: Self = Self { channels: [None; 16], transpose: 0, keyboards: Vec::new() };

    /// Returns a map that passes the messages of `channels` on unchanged.
    pub fn passing(channels: Channels) -> Self {
        let own = |channel: usize| Some(channel as u8).filter(|&channel| channels.contains(channel));
        Self { channels: std::array::from_fn(own), ..Self::CLOSED }
    }

    /// Returns a player's message as the instrument must get it, or `None` if it is not for this instrument.
    pub fn translate(&self, message: Message) -> Option<Message> {
        let Some(channel) = message.channel() else {
            return self.channels.iter().any(Option::is_some).then_some(message);
        };
        Some(message.on_channel(self.channels[usize::from(channel)]?).transposed(self.transpose))
    }
}
