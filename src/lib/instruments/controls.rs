//! These types describe what an instrument offers a player: controls for a console, and channels for keyboards.

use crate::midi::{Channels, Message};

/// An instrument gets at most this many messages from a player in one block. Any more wait for the next block.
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
    /// The value is 0 or 1.
    Switch,
    /// The value runs from 0 to `top`, which is at most 127.
    Slider { top: u8 },
    /// The value is the index of one of these.
    Choice(Vec<String>),
    /// The control acts when it is set and has no value. A preset is one.
    Trigger,
}

impl Control {
    pub fn new(group: impl Into<String>, name: impl Into<String>, kind: ControlKind) -> Self {
        Self { group: group.into(), name: name.into(), kind }
    }

    /// Returns the highest value of the control.
    pub fn top(&self) -> u8 {
        match &self.kind {
            ControlKind::Switch | ControlKind::Trigger => 1,
            ControlKind::Slider { top } => *top,
            ControlKind::Choice(names) => names.len().saturating_sub(1) as u8,
        }
    }
}

/// An input map says how a player's messages reach an instrument.
#[derive(Clone, Debug)]
pub(crate) struct InputMap {
    /// This holds the instrument's own channel for each incoming one, or `None` if the channel is not heard.
    pub channels: [Option<u8>; 16],
    pub transpose: i8,
    pub keyboards: Vec<RoutedKeyboard>,
}

/// This is an incoming channel, with the index and the name of the keyboard that it plays.
#[derive(Clone, Debug)]
pub(crate) struct RoutedKeyboard {
    pub channel: u8,
    pub keyboard: usize,
    pub name: String,
}

impl InputMap {
    /// This map lets no message through.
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
