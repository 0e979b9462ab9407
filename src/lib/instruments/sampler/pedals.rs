//! Pedals hold a note after its key has risen. An SFZ file may give each region pedals of its own, so an instrument
//! has a list of pedal pairs, and channels and keys keep one bit for each.

use super::channel::Channel;
use crate::formats::sfz::{Pedal, Pedals};

/// This is a set of places in an instrument's list of [`Pedals`].
pub(super) type PedalSet = u32;
/// This set holds only the first of the list, which is always the usual sustain and sostenuto.
pub(super) const USUAL_PEDALS: PedalSet = 1;
pub(super) const MAX_PEDALS: usize = PedalSet::BITS as usize;

impl Channel {
    /// Returns the pedals that hold the note of `key`, or would if the key rose now.
    pub fn holding(&self, key: u8) -> PedalSet {
        self.sustaining | self.key(key).latched
    }

    /// Takes up the present values of the controllers, and returns whether any pedal has risen.
    pub fn follow_pedals(&mut self, list: &[Pedals]) -> bool {
        let down = |pick: fn(&Pedals) -> Pedal| {
            let is_down = |pedal: Pedal| pedal.is_on && self.controller(pedal.controller) >= pedal.lowest;
            list.iter().rev().fold(0, |set, pedals| set << 1 | PedalSet::from(is_down(pick(pedals))))
        };
        let sustaining = down(|pedals| pedals.sustain);
        let latching = down(|pedals| pedals.sostenuto);
        if latching != self.latching {
            let pressed = latching & !self.latching;
            for key in &mut self.keys {
                key.latched = key.latched & latching | if key.is_down { pressed } else { 0 };
            }
        }
        let risen = self.sustaining & !sustaining | self.latching & !latching;
        (self.sustaining, self.latching) = (sustaining, latching);
        risen != 0
    }
}
