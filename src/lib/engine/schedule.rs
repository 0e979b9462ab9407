//! Sound is made in whole ticks, but callers ask for any number of frames. A schedule keeps the place within the
//! last tick, and holds each message until the tick in which it is due.

use std::collections::VecDeque;
use std::ops::Range;

use crate::dsp::TICK;
use crate::instruments::MAX_LIVE_EVENTS;

/// A schedule has room for this many messages without allocating.
const CAPACITY: usize = 4096;

pub(super) struct Schedule<T> {
    /// Each message waits here with its frame, in order of time.
    waiting: VecDeque<(u64, T)>,
    /// The next tick to be made begins at this frame.
    next_tick: u64,
    /// This many frames of the last tick have been handed to the caller.
    handed_out: usize,
}

impl<T> Schedule<T> {
    pub fn new() -> Self {
        Self { waiting: VecDeque::with_capacity(CAPACITY), next_tick: 0, handed_out: TICK }
    }

    /// Returns the frame at which the next tick begins.
    pub fn next_tick(&self) -> u64 {
        self.next_tick
    }

    /// Returns the frame that the caller will get next.
    pub fn position(&self) -> u64 {
        self.next_tick - (TICK - self.handed_out) as u64
    }

    /// Returns whether there is room for new notes. The last quarter is kept for the messages that end them.
    pub fn has_room_for_notes(&self) -> bool {
        self.waiting.len() < CAPACITY / 4 * 3
    }

    /// Adds a message for `frame` without allocating. In a flood, note-ons are dropped first, so that no note hangs.
    pub fn insert(&mut self, frame: u64, message: T, is_note_on: bool) {
        if self.has_room_for_notes() || !is_note_on && self.waiting.len() < CAPACITY {
            self.insert_growing(frame, message);
        }
    }

    /// Adds a message for `frame`, after the others of that frame. It allocates if the schedule is full.
    pub fn insert_growing(&mut self, frame: u64, message: T) {
        let place = self.waiting.partition_point(|(earlier, _)| *earlier <= frame);
        self.waiting.insert(place, (frame, message));
    }

    /// Takes the messages of the next tick, each with its frame within that tick. A late message acts at the
    /// tick's start, and those beyond [`MAX_LIVE_EVENTS`] wait for the tick after.
    pub fn take_due(&mut self) -> impl Iterator<Item = (usize, T)> {
        let start = self.next_tick;
        let due = self.waiting.partition_point(|(frame, _)| *frame < start + TICK as u64);
        let taken = self.waiting.drain(..due.min(MAX_LIVE_EVENTS));
        taken.map(move |(frame, message)| (frame.saturating_sub(start) as usize, message))
    }

    /// Returns whether the last tick is used up, so that a new one must be made before more is handed out.
    pub fn needs_tick(&self) -> bool {
        self.handed_out == TICK
    }

    /// Notes that a tick has been made.
    pub fn end_tick(&mut self) {
        self.next_tick += TICK as u64;
        self.handed_out = 0;
    }

    /// Hands out up to `wanted` frames, and returns their range within the last tick.
    pub fn hand_out(&mut self, wanted: usize) -> Range<usize> {
        let start = self.handed_out;
        self.handed_out += wanted.min(TICK - start);
        start..self.handed_out
    }
}
