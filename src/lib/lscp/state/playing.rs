//! This file follows MIDI on its way through the sampler channels. Program changes choose instruments, controllers
//! set the levels of sends, and all the rest is left for the instruments.

use super::{SamplerChannel, SamplerState};
use crate::devices::MidiPort;
use crate::instruments::{Control, ControlKind};
use crate::lscp::protocol::Topic;
use crate::midi::{Message, controller};

/// These are the halves of a bank number that have come since the last program change.
#[derive(Clone, Copy, Default)]
pub(super) struct BankSelect {
    high: Option<u8>,
    low: Option<u8>,
}

impl BankSelect {
    /// Returns the bank, and forgets it. Either half alone counts as the whole number.
    fn take(&mut self) -> u32 {
        let Self { high, low } = std::mem::take(self);
        high.into_iter().chain(low).fold(0, |bank, half| 128 * bank + u32::from(half))
    }
}

/// Returns a note as LSCP's events spell it.
fn note(message: Message) -> Option<String> {
    match message {
        Message::NoteOn { key, velocity, .. } => Some(format!("NOTE_ON {key} {velocity}")),
        Message::NoteOff { key, velocity, .. } => Some(format!("NOTE_OFF {key} {velocity}")),
        _ => None,
    }
}

// The audio callback calls these on its own copy of the channel, so they must not allocate.
impl SamplerChannel {
    /// Returns whether the channel listens for this message. A message from no port reaches every channel's input.
    pub fn hears(&self, port: Option<MidiPort>, message: Message) -> bool {
        port.is_none_or(|port| self.inputs.contains(&port))
            && self.midi_channel.zip(message.channel()).is_none_or(|(own, other)| own == other)
    }

    /// Returns the numbers of the ports that the channel listens on, whatever their devices.
    pub fn input_ports(&self) -> impl Iterator<Item = u32> {
        self.inputs.iter().map(|input| input.port)
    }

    /// Returns whether the message is the controller of one of the channel's sends.
    pub fn moves_a_send(&self, message: Message) -> bool {
        matches!(message, Message::Controller { number, .. } if self.sends.values().any(|send| send.controller == number))
    }

    /// Returns the message as the instrument gets it. An instrument without keyboards gets all on its first channel.
    pub fn for_instrument(&self, message: Message) -> Message {
        if self.keeps_channels() { message } else { message.on_channel(0) }
    }

    /// Returns whether the channel's instrument tells MIDI channels apart.
    fn keeps_channels(&self) -> bool {
        let is_from_command_line = self.source.as_ref().is_some_and(|source| source.options.is_some());
        self.midi_channel.is_none()
            && (is_from_command_line || self.engine.is_some_and(|engine| engine.has_keyboards()))
    }
}

impl SamplerState {
    /// Returns the controls that a console offers for a session, with their values: each channel's mute and solo.
    pub(in crate::lscp) fn controls(&self) -> Vec<(Control, bool)> {
        let of_channel = |(id, channel): (u32, &SamplerChannel)| {
            [("Mute", channel.is_muted), ("Solo", channel.is_solo)]
                .map(|(group, on)| (Control::new(group, format!("Channel {id}"), ControlKind::Switch), on))
        };
        self.channels.iter().flat_map(of_channel).collect()
    }

    /// Returns whether program changes choose the channel's instrument from a map.
    pub(in crate::lscp) fn has_map(&self, channel: &SamplerChannel) -> bool {
        channel.map.among(&self.maps).is_some()
    }

    /// Plays a message on each channel that listens for it and `is_wanted`. Returns whether a setting changed.
    pub(in crate::lscp) fn hear(
        &mut self,
        port: Option<MidiPort>,
        message: Message,
        is_wanted: impl Fn(&SamplerChannel) -> bool,
    ) -> bool {
        if let Message::Control { index, value, .. } = message {
            // Each channel has two controls, in the order of `controls`.
            let Some((_, channel)) = self.channels.iter_mut().nth(usize::from(index / 2)) else {
                return false;
            };
            *(if index % 2 == 0 { &mut channel.is_muted } else { &mut channel.is_solo }) = value > 0;
            return true;
        }
        if let Some((MidiPort { device, port }, note)) = port.zip(note(message)) {
            self.notify(Topic::DeviceMidi, format!("{device} {port} {note}"));
        }
        let listeners =
            self.channels.iter().filter(|(_, channel)| channel.hears(port, message) && is_wanted(channel));
        let ids: Vec<u32> = listeners.map(|(id, _)| id).collect();
        ids.into_iter().fold(false, |has_changed, id| self.play(id, message) | has_changed)
    }

    /// Follows a message on one channel, and leaves it in the outbox for the instrument unless a map has taken it.
    /// Returns whether a setting changed.
    pub(super) fn play(&mut self, id: u32, message: Message) -> bool {
        let Ok(channel) = self.channels.get(id) else { return false };
        if !(matches!(message, Message::Program { .. }) && self.has_map(channel)) {
            self.outbox.push((id, message));
        }
        self.follow_midi(id, message)
    }

    /// Changes a channel's settings as a message asks, and tells subscribers. Returns whether a setting changed.
    pub(in crate::lscp) fn follow_midi(&mut self, id: u32, message: Message) -> bool {
        let Ok(channel) = self.channels.get_mut(id) else { return false };
        self.notifications.extend(note(message).map(|note| Topic::ChannelMidi.with(format!("{id} {note}"))));
        match message {
            Message::Program { number, .. } if let Some(map) = channel.map.among(&self.maps) => {
                let Some(entry) = map.entries.get(&(channel.bank.take(), number.into())) else {
                    return false;
                };
                if channel.source.as_ref() != Some(&entry.source) {
                    channel.choose(entry.source.clone());
                }
                channel.volume = entry.volume;
                self.notify(Topic::ChannelInfo, id);
                true
            }
            Message::Controller { number, value, .. } => {
                match number {
                    controller::BANK_HIGH => channel.bank.high = Some(value),
                    controller::BANK_LOW => channel.bank.low = Some(value),
                    _ => {}
                }
                for (send, settings) in channel.sends.iter_mut().filter(|(_, send)| send.controller == number)
                {
                    settings.level = f32::from(value) / 127.0;
                    self.notifications.push(Topic::SendInfo.with(format!("{id} {send}")));
                }
                channel.moves_a_send(message)
            }
            _ => false,
        }
    }

    /// Ends a channel's voices and resets its controllers.
    pub(super) fn silence(&mut self, id: u32) -> Result<(), String> {
        let settings = self.channels.get_mut(id)?;
        settings.bank = BankSelect::default();
        for channel in 0..if settings.keeps_channels() { 16 } else { 1 } {
            let numbers = [controller::RESET_ALL, controller::ALL_NOTES_OFF, controller::ALL_SOUND_OFF];
            self.outbox.extend(numbers.map(|number| (id, Message::Controller { channel, number, value: 0 })));
        }
        Ok(())
    }
}
