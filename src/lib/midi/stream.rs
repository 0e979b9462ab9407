//! This parser reads MIDI as it arrives on a wire: byte by byte, with running status and with real-time bytes
//! anywhere.

use super::Message;

/// This many bytes hold the longest message that an instrument acts on, which retunes 127 keys.
const LONGEST_SYSEX: usize = 7 + 4 * 127;

pub(crate) struct StreamParser {
    /// This is the last status byte, or 0 while data bytes mean nothing.
    status: u8,
    data: [u8; LONGEST_SYSEX],
    length: usize,
}

impl Default for StreamParser {
    fn default() -> Self {
        Self { status: 0, data: [0; LONGEST_SYSEX], length: 0 }
    }
}

impl StreamParser {
    /// Parses bytes that must be whole messages, and returns `None` if they are not. Messages that no instrument
    /// acts on, such as a clock, are whole but are left out.
    pub fn parse_whole(bytes: &[u8]) -> Option<Vec<Message>> {
        let mut parser = Self::default();
        let mut messages = Vec::new();
        let mut is_within_message = false;
        for &byte in bytes.iter().filter(|&&byte| byte < 0xF8) {
            let ends_sysex = parser.status == 0xF0 && byte == 0xF7;
            let is_misplaced =
                if byte >= 0x80 { is_within_message && !ends_sysex } else { parser.status == 0 };
            if is_misplaced {
                return None;
            }
            let count = messages.len();
            parser.push(byte, |message| messages.push(message));
            is_within_message = messages.len() == count && parser.status <= 0xF0;
        }
        (!bytes.is_empty() && !is_within_message).then_some(messages)
    }

    /// Takes in one byte, and hands `take` whatever that completes.
    pub fn push(&mut self, byte: u8, mut take: impl FnMut(Message)) {
        if byte >= 0xF8 {
            return;
        }
        if byte >= 0x80 {
            let ended = std::mem::replace(&mut self.status, byte);
            let length = std::mem::take(&mut self.length);
            if let (0xF0, 0xF7, Some(data)) = (ended, byte, self.data.get(..length)) {
                Message::from_sysex(data, take);
            }
            return;
        }
        if let Some(place) = self.data.get_mut(self.length) {
            *place = byte;
        }
        self.length = self.length.saturating_add(1);
        if (0x80..0xF0).contains(&self.status) && self.length >= Message::data_length(self.status) {
            self.length = 0;
            take(Message::from_bytes(self.status, self.data[0], self.data[1]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(bytes: &[u8]) -> Vec<Message> {
        let mut parser = StreamParser::default();
        let mut messages = Vec::new();
        bytes.iter().for_each(|&byte| parser.push(byte, |message| messages.push(message)));
        messages
    }

    #[test]
    fn running_status_survives_a_clock_byte_but_not_a_song_position() {
        let on = |key| Message::NoteOn { channel: 1, key, velocity: 9 };
        assert_eq!(parsed(&[5, 0x91, 60, 0xF8, 9, 62, 9, 0xF2, 1, 2, 64, 9]), [on(60), on(62)]);
    }

    #[test]
    fn every_message_comes_back_from_its_bytes_and_a_bulk_dump_is_passed_over() {
        let messages = [
            Message::PitchBend { channel: 15, amount: -8192 },
            Message::Program { channel: 0, number: 5 },
            Message::Control { channel: 3, index: 300, value: 127 },
            Message::Route { channel: 2, keyboard: 1 },
        ];
        let dump = [&[0xF0], &[1; 500][..], &[0xF7]].concat();
        assert_eq!(parsed(&[dump, messages.map(Message::to_bytes).concat()].concat()), messages);
    }

    #[test]
    fn our_own_messages_keep_the_bytes_of_their_first_version() {
        let stored = [
            0xF0, 0x7D, 0x57, 0x43, 1, 0x43, 2, 1, 0, 99, 0xF7, 0xF0, 0x7D, 0x57, 0x43, 1, 0x52, 3, 0, 2,
            0xF7,
        ];
        let expected = [
            Message::Control { channel: 2, index: 128, value: 99 },
            Message::Route { channel: 3, keyboard: 2 },
        ];
        assert_eq!(parsed(&stored), expected);
    }
}
