//! MIDI on its way through the channels: program changes choose instruments, and controllers set sends.

use super::{SamplerChannel, SamplerState};
use crate::instruments::{Control, ControlKind};
use crate::lscp::protocol::Topic;
use crate::midi::{Message, controller};

const BANK_HIGH: u8 = 0;

/// The halves of a bank number that came since the last program change.
#[derive(Clone, Copy, Default)]
pub(super) struct BankSelect {
    high: Option<u8>,
    low: Option<u8>,
}

impl BankSelect {
    fn take(&mut self) -> u32 {
        let Self { high, low } = std::mem::take(self);
        high.into_iter().chain(low).fold(0, |bank, half| 128 * bank + u32::from(half))
    }
}

fn note(message: Message) -> Option<String> {
    match message {
        Message::NoteOn { key, velocity, .. } => Some(format!("NOTE_ON {key} {velocity}")),
        Message::NoteOff { key, velocity, .. } => Some(format!("NOTE_OFF {key} {velocity}")),
        _ => None,
    }
}

impl SamplerChannel {
    /// Whether its instrument tells MIDI channels apart.
    fn keeps_channels(&self) -> bool {
        let is_from_command_line = self.source.as_ref().is_some_and(|source| source.options.is_some());
        self.midi_channel.is_none()
            && (is_from_command_line || self.engine.is_some_and(|engine| engine.has_keyboards()))
    }
}

impl SamplerState {
    /// What a console offers of a session: for each channel, its mute and its solo.
    pub(in crate::lscp) fn controls(&self) -> Vec<(Control, bool)> {
        let of_channel = |(id, channel): (u32, &SamplerChannel)| {
            [("Mute", channel.is_muted), ("Solo", channel.is_solo)]
                .map(|(group, on)| (Control::new(group, format!("Channel {id}"), ControlKind::Switch), on))
        };
        self.channels.iter().flat_map(of_channel).collect()
    }

    /// `from` is a device and port; what comes from none reaches every channel. Returns whether a setting changed.
    pub(in crate::lscp) fn hear(&mut self, from: Option<(u32, u32)>, message: Message) -> bool {
        if let Message::Control { index, value, .. } = message {
            let Some((_, channel)) = self.channels.iter_mut().nth(usize::from(index / 2)) else {
                return false;
            };
            *(if index % 2 == 0 { &mut channel.is_muted } else { &mut channel.is_solo }) = value > 0;
            return true;
        }
        if let Some(((device, port), note)) = from.zip(note(message)) {
            self.notify(Topic::DeviceMidi, format!("{device} {port} {note}"));
        }
        let listens = |channel: &SamplerChannel| {
            from.is_none_or(|from| channel.inputs.contains(&from))
                && channel.midi_channel.zip(message.channel()).is_none_or(|(own, other)| own == other)
        };
        let listeners: Vec<u32> =
            self.channels.iter().filter(|(_, channel)| listens(channel)).map(|(id, _)| id).collect();
        listeners.into_iter().fold(false, |changed, id| self.play(id, message) | changed)
    }

    pub(super) fn play(&mut self, id: u32, message: Message) -> bool {
        let Ok(channel) = self.channels.get_mut(id) else { return false };
        self.notifications.extend(note(message).map(|note| Topic::ChannelMidi.with(format!("{id} {note}"))));
        let mut changed = false;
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
                return true;
            }
            Message::Controller { number, value, .. } => {
                match number {
                    BANK_HIGH => channel.bank.high = Some(value),
                    controller::BANK_LOW => channel.bank.low = Some(value),
                    _ => {}
                }
                for (send, settings) in channel.sends.iter_mut().filter(|(_, send)| send.controller == number)
                {
                    (settings.level, changed) = (f32::from(value) / 127.0, true);
                    self.notifications.push(Topic::SendInfo.with(format!("{id} {send}")));
                }
            }
            _ => {}
        }
        self.outbox.push((id, if channel.keeps_channels() { message } else { message.on_channel(0) }));
        changed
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
