//! Which pipes a piece sets speaking together, and for how long. With several stops drawn, a key does so again and again.

use std::collections::HashMap;

/// Pipes that one message started, in the console's order.
pub(super) struct Onset {
    pub pipes: Vec<usize>,
    pub count: usize,
    /// The frames of its longest hold and of the next longest.
    pub longest: [u64; 2],
}

#[derive(Default)]
pub(super) struct Onsets {
    /// In order of their first use.
    pub all: Vec<Onset>,
    indexes: HashMap<Vec<usize>, usize>,
    /// By its first pipe: a strike that is held, and since when.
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

    /// What was noted since the last call came from one message, at this frame.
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
