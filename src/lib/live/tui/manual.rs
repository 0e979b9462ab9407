//! The computer's keyboard can be played as a manual. The home row has the naturals, and the row above it the sharps.

use std::time::{Duration, Instant};

use crate::devices::MidiSender;
use crate::midi::Message;

const MIDDLE_C: i8 = 60;
/// A computer's keyboard senses no touch, so every note is moderately loud.
const VELOCITY: u8 = 96;
const KEYS: &str = "awsedftgyhujkolp;";
/// Most terminals never say that a key rose. A note then lasts until the key would have repeated, and a little
/// beyond each repeat.
const FIRST_REPEAT: Duration = Duration::from_millis(600);
const NEXT_REPEAT: Duration = Duration::from_millis(150);

struct Held {
    letter: char,
    channel: u8,
    key: u8,
    until: Instant,
}

#[derive(Default)]
pub(super) struct Manual {
    /// The manual is shifted by this many octaves from that of middle C.
    pub octave: i8,
    held: Vec<Held>,
    hears_releases: bool,
}

impl Manual {
    pub fn shift(&mut self, octaves: i8) {
        self.octave = (self.octave + octaves).clamp(-4, 3);
    }

    pub fn press(&mut self, letter: char, channel: u8, sender: &MidiSender) {
        let Some(semitones) = KEYS.find(letter) else { return };
        if let Some(held) = self.held.iter_mut().find(|held| held.letter == letter) {
            held.until = held.until.max(Instant::now() + NEXT_REPEAT);
            return;
        }
        let key = (MIDDLE_C + 12 * self.octave + semitones as i8).cast_unsigned();
        sender.send(Message::NoteOn { channel, key, velocity: VELOCITY });
        self.held.push(Held { letter, channel, key, until: Instant::now() + FIRST_REPEAT });
    }

    pub fn release(&mut self, letter: char, sender: &MidiSender) {
        self.hears_releases |= KEYS.contains(letter);
        self.lift(sender, |held| held.letter == letter);
    }

    pub fn expire(&mut self, sender: &MidiSender) {
        if !self.hears_releases {
            self.lift(sender, |held| held.until < Instant::now());
        }
    }

    fn lift(&mut self, sender: &MidiSender, rises: impl FnMut(&mut Held) -> bool) {
        for Held { channel, key, .. } in self.held.extract_if(.., rises) {
            sender.send(Message::NoteOff { channel, key, velocity: 0 });
        }
    }
}
