//! A cursor finds the way through a sample's start, loop and end, in either direction.

use std::ops::Range;

use super::sample::PAGE_FRAMES;
use crate::dsp::resample::polynomial::FRAMES_BEHIND;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Turn {
    /// The cursor jumps to the loop's other end.
    Wrap,
    Alternate,
    /// Once the loop's end is reached, the loop is played backwards.
    Backward,
}

#[derive(Clone, Debug)]
pub(super) struct Loop {
    pub frames: Range<u32>,
    pub turn: Turn,
    /// The loop is played this many times, or for ever if this is 0.
    pub passes: u32,
    pub ends_at_release: bool,
    /// Over its last so many frames, a loop that wraps fades into the frames that lead to its start.
    pub crossfade: u32,
}

impl Loop {
    pub fn endless(frames: Range<u32>) -> Self {
        Self { frames, turn: Turn::Wrap, passes: 0, ends_at_release: false, crossfade: 0 }
    }
}

/// A course is the way through a sample as a file states it. It need not fit the sample.
#[derive(Clone, Debug)]
pub(super) struct Course {
    pub frames: Range<u32>,
    pub looped: Option<Loop>,
    pub is_reversed: bool,
}

/// A cursor stands on the first frame that the interpolator reads, which is a little behind what is heard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    pub frame: i32,
    /// Frames outside `first` and `end` are silent.
    pub first: i32,
    pub end: i32,
    loop_start: i32,
    loop_end: i32,
    passes: u32,
    /// This is 0 once the cursor has left its loop.
    pub crossfade: u32,
    turn: Option<Turn>,
    ends_at_release: bool,
    pub is_backward: bool,
    is_reversed: bool,
}

impl Cursor {
    /// Starts a course through a sample of this many `frames`.
    pub fn new(course: &Course, frames: u32) -> Self {
        let end = course.frames.end.min(frames);
        let start = course.frames.start.min(end) as i32;
        let within =
            |looped: &Loop| [looped.frames.start, looped.frames.end].map(|edge| edge.min(end) as i32);
        let [loop_start, loop_end] = course.looped.as_ref().map_or([0, 0], within);
        let is_ahead = if course.is_reversed { loop_start >= start } else { start < loop_end };
        let looped = course.looped.as_ref().filter(|it| loop_start < loop_end && is_ahead && it.passes != 1);
        let lead_in = if course.is_reversed { end as i32 - loop_end } else { loop_start };
        let room = lead_in.min(loop_end - loop_start) as u32;
        Self {
            crossfade: looped.filter(|it| it.turn == Turn::Wrap).map_or(0, |it| it.crossfade.min(room)),
            frame: if course.is_reversed {
                end as i32 - 1 + FRAMES_BEHIND as i32
            } else {
                start - FRAMES_BEHIND as i32
            },
            first: if course.is_reversed { start } else { 0 },
            end: end as i32,
            loop_start,
            loop_end,
            passes: looped.map_or(0, |looped| looped.passes),
            turn: looped.map(|looped| looped.turn),
            ends_at_release: looped.is_some_and(|looped| looped.ends_at_release),
            is_backward: course.is_reversed,
            is_reversed: course.is_reversed,
        }
    }

    /// Returns how many frames can be read from here before a loop or the end.
    #[inline(always)]
    pub fn run(&self) -> u32 {
        match self.turn {
            None => u32::MAX,
            Some(_) if self.is_backward => (self.frame - self.loop_start + 1) as u32,
            Some(_) => (self.loop_end - self.frame) as u32,
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, mut frames: u32) {
        while frames >= self.run() {
            frames -= self.run();
            self.turn_round();
        }
        self.frame += if self.is_backward { -(frames as i32) } else { frames as i32 };
    }

    fn turn_round(&mut self) {
        let first = self.loop_start;
        let last = self.loop_end - 1;
        (self.frame, self.is_backward) = match (self.turn, self.is_backward) {
            (Some(Turn::Alternate), false) => (first.max(last - 1), true),
            (Some(Turn::Alternate), true) => (last.min(first + 1), false),
            (Some(Turn::Backward), false) => (first.max(last - 1), true),
            (_, false) => (first, false),
            (_, true) => (last, true),
        };
        match self.passes {
            0 => {}
            1 | 2 => self.leave_loop(),
            _ => self.passes -= 1,
        }
    }

    fn leave_loop(&mut self) {
        (self.turn, self.is_backward, self.crossfade) = (None, self.is_reversed, 0);
    }

    pub fn release(&mut self) {
        match self.ends_at_release {
            // A crossfade that has begun must lead to the loop's start, or the level would jump.
            true if self.run() <= self.crossfade => self.passes = 2,
            true => self.leave_loop(),
            false => {}
        }
    }

    /// Returns a cursor that lies one loop earlier, on the frames that a crossfade leads into.
    pub fn lead_in(mut self) -> Self {
        let length = self.loop_end - self.loop_start;
        self.frame += if self.is_backward { length } else { -length };
        self.leave_loop();
        self
    }

    /// Returns the frames outside the loop that its crossfade reads.
    pub fn lead_in_frames(&self) -> Range<u32> {
        let start =
            if self.is_backward { self.loop_end as u32 } else { self.loop_start as u32 - self.crossfade };
        start..start + self.crossfade
    }

    pub fn loops_for_ever(&self) -> bool {
        self.turn.is_some() && self.passes == 0
    }

    pub fn is_before_loop(&self) -> bool {
        self.turn.is_some() && self.frame < self.loop_start
    }

    #[inline(always)]
    pub fn is_finished(&self) -> bool {
        self.turn.is_none() && if self.is_backward { self.frame < self.first } else { self.frame >= self.end }
    }

    /// Returns where the cursor would go on after a release, if a release ends its loop.
    pub fn exit(mut self) -> Option<Self> {
        self.turn.filter(|_| self.ends_at_release)?;
        self.leave_loop();
        Some(self)
    }

    /// Returns the pages that the next `frames` lie in, in order. Those of a loop are repeated.
    pub fn pages(mut self, mut frames: u32) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            if frames == 0 || self.is_finished() {
                return None;
            }
            let frame = self.frame.clamp(0, (self.end - 1).max(0)) as u32;
            let to_edge =
                if self.is_backward { frame % PAGE_FRAMES + 1 } else { PAGE_FRAMES - frame % PAGE_FRAMES };
            let length = (to_edge + self.frame.abs_diff(frame as i32)).min(self.run());
            self.advance(length);
            frames = frames.saturating_sub(length);
            Some(frame / PAGE_FRAMES)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn walk(looped: Loop, is_reversed: bool) -> Vec<i32> {
        let mut cursor = Cursor::new(&Course { frames: 0..99, looped: Some(looped), is_reversed }, 6);
        cursor.advance(FRAMES_BEHIND as u32);
        let step = |_| {
            let here = cursor;
            cursor.advance(1);
            (!here.is_finished()).then_some(here.frame)
        };
        (0..12).map_while(step).collect()
    }

    #[test]
    fn each_kind_of_loop_visits_its_frames_in_order() {
        let plain = Loop::endless(2..5);
        assert_eq!(walk(plain.clone(), false), [0, 1, 2, 3, 4, 2, 3, 4, 2, 3, 4, 2]);
        assert_eq!(walk(plain.clone(), true), [5, 4, 3, 2, 4, 3, 2, 4, 3, 2, 4, 3]);
        assert_eq!(walk(Loop { passes: 2, ..plain.clone() }, false), [0, 1, 2, 3, 4, 2, 3, 4, 5]);
        assert_eq!(
            walk(Loop { turn: Turn::Alternate, ..plain.clone() }, false),
            [0, 1, 2, 3, 4, 3, 2, 3, 4, 3, 2, 3]
        );
        assert_eq!(walk(Loop { turn: Turn::Backward, ..plain }, false), [0, 1, 2, 3, 4, 3, 2, 4, 3, 2, 4, 3]);
    }

    #[test]
    fn a_loop_is_cut_to_fit_its_sample() {
        assert_eq!(walk(Loop::endless(4..50), false)[..9], [0, 1, 2, 3, 4, 5, 4, 5, 4]);
        assert_eq!(walk(Loop::endless(7..50), false), [0, 1, 2, 3, 4, 5]);
    }
}
