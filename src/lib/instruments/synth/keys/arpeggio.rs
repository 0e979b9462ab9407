//! The arpeggiator steps through the held keys.

use super::keying::{Assignment, Keying};
use super::voice::Note;
use crate::dsp::random::Random;

/// A step's note is held for this share of the step.
const GATE: f32 = 0.8;

/// This is the order of the steps. Up is the order in which the keys were played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    Up,
    Down,
    UpDown,
    Random,
    /// The steps are stored intervals from the last key.
    Sequence,
}

impl Order {
    /// Returns which of `count` places the step of this number takes.
    pub fn place(self, step: usize, count: usize, random: &mut Random) -> usize {
        match self {
            Self::Up | Self::Sequence => step % count,
            Self::Down => count - 1 - step % count,
            Self::UpDown => {
                let turn = (2 * count - 2).max(1);
                (step % turn).min(turn - step % turn) % count
            }
            Self::Random => random.below(count),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arpeggio {
    pub order: Order,
    pub octaves: usize,
    pub seconds: f32,
}

#[derive(Default)]
pub(super) struct Stepper {
    steps: usize,
    seconds_left: f32,
    note: Option<Note>,
}

impl Stepper {
    pub fn note(&self) -> Option<Note> {
        self.note
    }

    /// Moves on by a tick, and returns whether the note has changed.
    pub fn advance(
        &mut self,
        keying: &Keying,
        held: &[(Note, bool)],
        pattern: &[i8],
        tick_seconds: f32,
        random: &mut Random,
    ) -> bool {
        let (is_cycle, split_key) = match keying.assignment() {
            Assignment::Cycle { split_key } => (true, split_key),
            _ => (false, u8::MAX),
        };
        let before = self.note;
        let notes = || held.iter().map(|(note, _)| *note).filter(|note| note.key < split_key);
        let Some(Arpeggio { order, octaves, seconds }) = keying.arpeggio else { return false };
        if self.seconds_left < 0.5 * tick_seconds {
            let count = notes().count();
            if count == 0 {
                *self = Self::default();
                return before.is_some();
            }
            let (index, interval) = if order == Order::Sequence {
                (count - 1, pattern[self.steps % pattern.len()])
            } else {
                let place = order.place(self.steps, count * octaves, random);
                (place % count, 12 * (place / count) as i8)
            };
            self.steps += 1;
            self.note = notes().nth(index).map(|note| Note { interval, serial: self.steps as u64, ..note });
            self.seconds_left += seconds.max(tick_seconds);
        } else if !is_cycle && self.seconds_left < (1.0 - GATE) * seconds {
            self.note = None;
        }
        self.seconds_left -= tick_seconds;
        self.note != before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn up_and_down_does_not_repeat_its_ends() {
        let places = |count| {
            (0..7).map(|step| Order::UpDown.place(step, count, &mut Random::new(0, 0))).collect::<Vec<_>>()
        };
        assert_eq!(places(3), [0, 1, 2, 1, 0, 1, 2]);
        assert_eq!(places(1), [0; 7]);
    }
}
