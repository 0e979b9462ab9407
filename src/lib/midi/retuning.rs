//! This file follows all that a stream of MIDI says about pitch, apart from bends and a channel's own fine and coarse
//! tuning: the MIDI Tuning Standard, master tuning, and the key shifts of GS, XG and GM2.

use std::borrow::Cow;

use super::system::SystemMessage;
use super::tuning_standard::{Retuning, TuningProgram};
use super::{Message, Piece, controller};

/// So many tuning programs are remembered. A further one takes the place of the oldest.
const MAX_PROGRAMS: usize = 32;

#[derive(Clone, Copy, Default)]
struct ChannelTuning {
    /// Each of the twelve notes is moved by this many cents, in every octave.
    octave: [f32; 12],
    /// A channel starts with the first program, since many files tune that one and select none.
    program: TuningProgram,
    /// The next choice of a program takes it from this bank.
    bank: u8,
    /// These are the two halves of the registered parameter that data entry sets.
    parameter: [Option<u8>; 2],
    key_shift: i8,
}

/// This holds what the messages have set so far. It allocates only when it is made.
pub(crate) struct Tunings {
    programs: Vec<(TuningProgram, [f32; 128])>,
    channels: [ChannelTuning; 16],
    master_cents: f32,
    master_shift: i8,
}

impl Default for Tunings {
    fn default() -> Self {
        let programs = Vec::with_capacity(MAX_PROGRAMS);
        Self { programs, channels: Default::default(), master_cents: 0.0, master_shift: 0 }
    }
}

impl Tunings {
    /// Follows a message, and returns whether any pitch may have changed.
    pub fn follow(&mut self, message: Message) -> bool {
        match message {
            Message::Controller { channel, number, value } => self.control(channel, number, value),
            Message::SysEx(data) => self.obey(&data),
            _ => false,
        }
    }

    fn control(&mut self, channel: u8, number: u8, value: u8) -> bool {
        let own = &mut self.channels[usize::from(channel & 15)];
        let before = own.program;
        match (number, own.parameter) {
            (controller::RPN_HIGH, _) => own.parameter[0] = Some(value),
            (controller::RPN_LOW, _) => own.parameter[1] = Some(value),
            (controller::NRPN_LOW | controller::NRPN_HIGH | controller::RESET_ALL, _) => {
                own.parameter = [None; 2]
            }
            (controller::DATA, [Some(0), Some(3)]) => own.program = [own.bank, value],
            (controller::DATA, [Some(0), Some(4)]) => own.bank = value,
            _ => {}
        }
        own.program != before
    }

    fn obey(&mut self, data: &[u8]) -> bool {
        match SystemMessage::parse(data) {
            // The stored programs outlast a reset.
            Some(SystemMessage::Reset(_)) => {
                (self.channels, self.master_cents, self.master_shift) = Default::default();
            }
            Some(SystemMessage::Tuning { cents }) => self.master_cents = cents,
            Some(SystemMessage::KeyShift { channel: None, semitones }) => self.master_shift = semitones,
            Some(SystemMessage::KeyShift { channel: Some(channel), semitones }) => {
                self.channels[usize::from(channel & 15)].key_shift = semitones;
            }
            Some(_) => return false,
            None => {
                let mut has_changed = false;
                Retuning::each_in(data, |change| {
                    self.retune(change);
                    has_changed = true;
                });
                return has_changed;
            }
        }
        true
    }

    fn retune(&mut self, change: Retuning) {
        match change {
            Retuning::Key { program, key, cents } => self.program_mut(program)[usize::from(key)] = cents,
            Retuning::Note { channels, note, cents } => {
                channels.iter().for_each(|channel| {
                    self.channels[usize::from(channel)].octave[usize::from(note)] = cents
                });
            }
        }
    }

    fn program_mut(&mut self, program: TuningProgram) -> &mut [f32; 128] {
        let index = self.programs.iter().position(|(known, _)| *known == program).unwrap_or_else(|| {
            if self.programs.len() == MAX_PROGRAMS {
                self.programs.remove(0);
            }
            self.programs.push((program, [0.0; 128]));
            self.programs.len() - 1
        });
        &mut self.programs[index].1
    }

    /// Returns how many cents a key of a channel is tuned away from its usual pitch.
    pub fn cents(&self, channel: u8, key: u8) -> f32 {
        let own = &self.channels[usize::from(channel & 15)];
        let stored = self.programs.iter().find(|(known, _)| *known == own.program);
        let by_key = stored.map_or(0.0, |(_, keys)| keys[usize::from(key & 0x7f)]);
        self.master_cents + by_key + own.octave[usize::from(key % 12)]
    }

    /// Returns by how many semitones the notes of a channel are transposed.
    pub fn key_shift(&self, channel: u8) -> i8 {
        self.master_shift.saturating_add(self.channels[usize::from(channel & 15)].key_shift)
    }
}

impl Piece {
    /// Returns the piece for an instrument whose pitches are fixed, as an organ's are. Key shifts move its notes to other
    /// keys. It also returns a warning if any note is tuned in a way that such an instrument cannot follow.
    pub(crate) fn for_fixed_pitches(&self) -> (Cow<'_, Self>, Option<String>) {
        /// A smaller difference than this is not heard.
        const AUDIBLE_CENTS: f32 = 2.0;
        let mut piece = Cow::Borrowed(self);
        if !self.events.iter().any(|event| matches!(event.message, Message::SysEx(_))) {
            return (piece, None);
        }
        let drums = self.drum_channels();
        let mut by_port = std::collections::BTreeMap::<u8, Tunings>::new();
        // A note must end on the key that it began on.
        let mut shifts = hashbrown::HashMap::new();
        let mut furthest_cents = 0.0_f32;
        for (index, event) in self.events.iter().enumerate() {
            let port = self.port_of(event.track);
            let tunings = by_port.entry(port).or_default();
            tunings.follow(event.message);
            let shift = match event.message {
                Message::NoteOn { channel, key, .. } if !drums.contains(channel) => {
                    furthest_cents = furthest_cents.max(tunings.cents(channel, key).abs());
                    shifts.insert((port, channel, key), tunings.key_shift(channel));
                    tunings.key_shift(channel)
                }
                Message::NoteOff { channel, key, .. } => {
                    shifts.get(&(port, channel, key)).copied().unwrap_or(0)
                }
                _ => 0,
            };
            if shift != 0 {
                piece.to_mut().events[index].message = event.message.transposed(shift);
            }
        }
        let warning = format!(
            "it retunes its notes by up to {furthest_cents:.0} cents, which an organ cannot follow; --pitch and \
             --temperament tune one"
        );
        (piece, (furthest_cents >= AUDIBLE_CENTS).then_some(warning))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::StreamParser;
    use crate::midi::tuning_standard::{NAME_BYTES, NO_CHANGE};

    /// Sends a message over a wire, and returns the cents of key 69 on channel 2 with the program 5 of bank 0.
    fn cents_after(parts: &[&[u8]]) -> f32 {
        let mut tunings = Tunings::default();
        for message in
            StreamParser::parse_whole(&[&[0xf0, 0x7e, 0, 8], &parts.concat()[..], &[0xf7]].concat()).unwrap()
        {
            tunings.follow(message);
        }
        for (number, value) in [(101, 0), (100, 3), (6, 5)] {
            tunings.follow(Message::Controller { channel: 1, number, value });
        }
        assert_eq!(tunings.cents(0, 69), 0.0);
        tunings.cents(1, 69)
    }

    #[test]
    fn every_form_of_the_standard_raises_a_by_a_quarter_of_a_semitone() {
        let name = &[b' '; NAME_BYTES];
        let pitches: Vec<u8> = (0..128).flat_map(|key| [key, if key == 69 { 32 } else { 0 }, 0]).collect();
        let keys: Vec<u8> = (60..70).flat_map(|key| [key, key, if key == 69 { 32 } else { 0 }, 0]).collect();
        let coarse: Vec<u8> = (0..12).map(|note| if note == 9 { 89 } else { 64 }).collect();
        let fine: Vec<u8> = (0..12).flat_map(|note| [if note == 9 { 80 } else { 64 }, 0]).collect();
        let forms: [&[&[u8]]; 8] = [
            &[&[1, 5], name, &pitches, &[0]],
            &[&[2, 5, 10], &keys],
            &[&[4, 0, 5], name, &pitches, &[0]],
            &[&[5, 0, 5], name, &coarse, &[0]],
            &[&[6, 0, 5], name, &fine, &[0]],
            &[&[7, 0, 5, 1], &keys[36..]],
            &[&[8, 0, 0, 2], &coarse],
            &[&[9, 0, 0, 2], &fine],
        ];
        for form in forms {
            assert_eq!(cents_after(form), 25.0, "form {}", form[0][0]);
        }
        assert_eq!(cents_after(&[&[2, 5, 1, 69], &NO_CHANGE]), 0.0);
    }
}
