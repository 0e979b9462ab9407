//! The keyboards turn notes into keys by their compasses, splits and transposes, and know which keys are down.

use super::panel::Panel;
use crate::formats::setbfree::Property::{
    SplitLower, SplitPedals, Transpose, UpperSplitTranspose, UpperTranspose,
};
use crate::formats::setbfree::{KEY_STRIDE, LOWER, PEDALS, UPPER, Values};
use crate::midi::{Message, controller};

/// This lists the note of each keyboard's first key, and its number of keys.
pub(super) const COMPASSES: [(u8, u8); 3] = [(36, 61), (36, 61), (24, 32)];

/// This has a bit for each key of each keyboard.
pub(super) type KeySet = [u64; 3];

/// Returns the numbers of the set bits, counting on from word to word.
#[inline(always)]
pub(super) fn members<const N: usize>(mut words: [u64; N]) -> impl Iterator<Item = usize> {
    let mut word = 0;
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while *words.get(word)? == 0 {
                word += 1;
            }
            let bit = words[word].trailing_zeros() as usize;
            words[word] &= words[word] - 1;
            Some(64 * word + bit)
        },
    )
}

pub(super) struct Keyboards {
    pub down: KeySet,
    /// This holds the key that each channel's note pressed, so that it is released whatever has changed since.
    pressed: [[Option<u8>; 128]; 16],
    transpose: i8,
}

impl Keyboards {
    pub fn new(transpose: i8) -> Self {
        Self { down: [0; 3], pressed: [[None; 128]; 16], transpose }
    }

    /// Returns the key that a note on a keyboard's channel would press, numbered as in setBfree's files.
    pub fn key_for(&self, values: &Values, keyboard: usize, note: u8) -> Option<usize> {
        let (keyboard, transposes) =
            if keyboard == UPPER && (values.is_on(SplitLower) || values.is_on(SplitPedals)) {
                let regions = [(SplitPedals, PEDALS), (SplitLower, LOWER)];
                let region = regions.into_iter().find(|(point, _)| f64::from(note) < values[*point]);
                (region.map_or(UPPER, |(_, keyboard)| keyboard), UpperSplitTranspose)
            } else {
                (keyboard, UpperTranspose)
            };
        let shift =
            (values[Transpose] + values.run::<3>(transposes)[keyboard]) as i32 + i32::from(self.transpose);
        let (first_note, keys) = COMPASSES[keyboard];
        let key = i32::from(note) + shift - i32::from(first_note);
        (0..keys.into()).contains(&key).then(|| keyboard * KEY_STRIDE + key as usize)
    }

    pub fn apply(&mut self, message: Message, panel: &Panel) {
        let (channel, note, key) = match message {
            Message::NoteOn { channel, key: note, .. } => {
                let keyboard = panel.channels[usize::from(channel)];
                (channel, note, keyboard.and_then(|keyboard| self.key_for(&panel.values, keyboard, note)))
            }
            Message::NoteOff { channel, key: note, .. } => (channel, note, None),
            Message::Controller {
                number: controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF.., ..
            }
            | Message::End => {
                return *self = Self::new(self.transpose);
            }
            _ => return,
        };
        let pressed = &mut self.pressed[usize::from(channel)][usize::from(note)];
        if let Some(old) = std::mem::replace(pressed, key.map(|key| key as u8)).map(usize::from) {
            self.down[old / KEY_STRIDE] &= !(1 << (old % KEY_STRIDE));
        }
        if let Some(key) = key {
            self.down[key / KEY_STRIDE] |= 1 << (key % KEY_STRIDE);
        }
    }
}
