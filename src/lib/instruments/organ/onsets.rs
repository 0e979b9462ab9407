//! This module finds which pipes a piece starts together, and for how long. With several stops drawn, a key starts
//! the same pipes again and again.

use std::collections::HashMap;

/// An onset is a set of pipes that one message started, in the console's order.
pub(super) struct Onset {
    pub pipes: Vec<usize>,
    pub count: usize,
    /// These are the lengths in frames of the onset's longest hold and of the next longest.
    pub longest: [u64; 2],
}

#[derive(Default)]
pub(super) struct Onsets {
    /// The onsets are in order of their first use.
    pub all: Vec<Onset>,
    indexes: HashMap<Vec<usize>, usize>,
    /// This holds each onset that is held and the frame since when, indexed by its first pipe.
    held: Vec<Option<(usize, u64)>>,
    starting: Vec<usize>,
    stopping: Vec<usize>,
}

impl Onsets {
    pub fn note(&mut self, pipe: usize, speaks: bool) {
        if speaks {
            self.starting.push(pipe);
        } else if self.held.get(pipe).is_some_and(Option::is_some) {
            self.stopping.push(pipe);
        }
    }

    /// Closes one message at `frame`. All pipes that were noted since the last call came from that message.
    pub fn end_message(&mut self, frame: u64) {
        for (index, since) in self.stopping.drain(..).filter_map(|pipe| self.held[pipe].take()) {
            let [first, second] = self.all[index].longest;
            self.all[index].longest = [first.max(frame - since), second.max(first.min(frame - since))];
        }
        if let [first, _, ..] = self.starting[..] {
            let index = self.indexes.get(&self.starting).copied().unwrap_or_else(|| {
                self.indexes.insert(self.starting.clone(), self.all.len());
                self.all.push(Onset { pipes: self.starting.clone(), count: 0, longest: [0; 2] });
                self.all.len() - 1
            });
            self.all[index].count += 1;
            self.held.resize(self.held.len().max(first + 1), None);
            self.held[first] = Some((index, frame));
        }
        self.starting.clear();
    }
}
