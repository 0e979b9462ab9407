//! A pipe group holds the pipes that share a bus, a swell box and a tremulant. They are summed in registers, a tick
//! at a time.
//!
//! A pipe's voice begins among the [`streams`], which read its attack, and moves on to the [`loops`]. Voices come and
//! go at exact ticks, so the order of the sum never depends on the length of a block.

mod loops;
mod premix;
mod streams;

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::table::{MARGIN, Release, Table};
use crate::dsp::Tick;
use crate::dsp::mix::TickSum;
use crate::dsp::random::Random;
use loops::Loops;
use premix::Premix;
use streams::{Ending, Streams};

/// Valves are planned this many ticks ahead, which is more than the longest rank delay.
const FUTURE_TICKS: usize = 32;
/// A pipe stops this much sooner after its key than it started.
const QUICKER_RELEASE_TICKS: usize = 3;

/// A fade is a voice's level, which is steady while the key is down and then falls.
#[derive(Clone, Copy)]
struct Fade {
    gain: f32,
    fall: f32,
    /// This is infinite while the key is down.
    ticks_left: f32,
    /// The level also runs straight to 0 over the last `1 / taper` ticks.
    taper: f32,
}

impl Fade {
    const HELD: Self = Self { gain: 1.0, fall: 1.0, ticks_left: f32::INFINITY, taper: 1.0 };

    fn released(release: Release) -> Self {
        Self {
            gain: 1.0,
            fall: release.fall,
            ticks_left: release.ticks as f32,
            taper: 1.0 / release.taper_ticks as f32,
        }
    }

    fn is_held(&self) -> bool {
        self.ticks_left == f32::INFINITY
    }
}

/// A pipe has at most one voice that is held and one that is dying.
struct Pipe {
    table: Arc<Table>,
    delay_ticks: usize,
    has_wind: bool,
    is_held: bool,
    is_dying: bool,
    /// The pipe sounds within this premix, and has no voice of its own meanwhile.
    premix: Option<usize>,
    valves_move_until: usize,
    random: Random,
}

/// This has one bit for each pipe that gains its wind at a tick, and one for each that loses it.
#[derive(Clone, Default)]
struct Valves {
    opening: Vec<u64>,
    closing: Vec<u64>,
    any: bool,
}

pub(super) struct PipeGroup {
    pipes: Vec<Pipe>,
    premixes: Vec<Premix>,
    /// This ring holds the planned valve movements, indexed by tick.
    future: Vec<Valves>,
    tick: usize,
    streams: Streams,
    loops: Loops,
    /// These voices came to an end in this tick.
    ended: Vec<Ending>,
}

impl PipeGroup {
    /// Makes a group from each pipe's table, its delay in ticks and its random numbers.
    pub fn new(pipes: Vec<(Arc<Table>, usize, Random)>) -> Self {
        let count = pipes.len();
        let words = vec![0; pipes.len().div_ceil(64)];
        let pipe = |(table, delay_ticks, random)| Pipe {
            table,
            delay_ticks,
            has_wind: false,
            is_held: false,
            is_dying: false,
            premix: None,
            valves_move_until: 0,
            random,
        };
        Self {
            pipes: pipes.into_iter().map(pipe).collect(),
            future: vec![Valves { opening: words.clone(), closing: words, any: false }; FUTURE_TICKS],
            premixes: Vec::new(),
            tick: 0,
            streams: Streams::new(count),
            loops: Loops::new(count),
            ended: Vec::with_capacity(2 * count),
        }
    }

    pub fn voices(&self) -> usize {
        self.streams.voices(|premix| self.premixes[premix].pipes()) + self.loops.len()
    }

    /// Moves the pipe's key in the coming tick.
    pub fn key(&mut self, pipe: usize, is_down: bool) {
        if let Some(premix) = self.pipes[pipe].premix {
            let played = self.streams.stop_premix(premix);
            self.dissolve(premix, played);
        }
        let delay = self.pipes[pipe].delay_ticks;
        self.move_valve(
            pipe,
            if is_down { delay } else { delay.saturating_sub(QUICKER_RELEASE_TICKS) },
            is_down,
        );
    }

    /// Plans that a pipe's valve opens or closes. This overrules what was planned for that tick and later.
    fn move_valve(&mut self, pipe: usize, ticks_from_now: usize, opens: bool) {
        let word = pipe / 64;
        let bit = 1 << (pipe % 64);
        let tick = self.tick + ticks_from_now;
        for later in tick..std::mem::replace(&mut self.pipes[pipe].valves_move_until, tick + 1) {
            let valves = &mut self.future[later % FUTURE_TICKS];
            valves.opening[word] &= !bit;
            valves.closing[word] &= !bit;
        }
        let valves = &mut self.future[tick % FUTURE_TICKS];
        (if opens { &mut valves.opening } else { &mut valves.closing })[word] |= bit;
        valves.any = true;
    }

    /// Adds the next tick to `sum`. `bend` is the tremulant's detuning.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, bend: f32, sum: &mut Tick) {
        if self.future[self.tick % FUTURE_TICKS].any {
            self.work_valves(self.tick % FUTURE_TICKS);
        }
        self.tick += 1;
        if self.loops.len() == 0 && self.streams.is_empty() {
            return;
        }
        let some_loop_ended = self.loops.steer(simd, bend);
        let mut registers = TickSum::of(simd, sum);
        let some_stream_ended = self.streams.play(simd, &mut registers);
        self.loops.play(simd, &mut registers);
        registers.store(sum);
        if some_loop_ended {
            self.loops.remove_ended(&mut self.ended);
        }
        if some_stream_ended {
            self.streams.remove_ended(&mut self.ended);
        }
        if !self.ended.is_empty() {
            self.move_on();
        }
    }

    fn work_valves(&mut self, now: usize) {
        self.future[now].any = false;
        for word in 0..self.future[now].opening.len() {
            let valves = &mut self.future[now];
            let opening = std::mem::take(&mut valves.opening[word]);
            let mut moving = opening | std::mem::take(&mut valves.closing[word]);
            while moving != 0 {
                let bit = moving.trailing_zeros() as usize;
                moving &= moving - 1;
                self.pipes[64 * word + bit].has_wind = opening >> bit & 1 == 1;
                self.follow_wind(64 * word + bit);
            }
        }
    }

    /// Starts or releases a pipe's voice to match its valve. A voice that loses its wind is held until the one before
    /// it has died.
    fn follow_wind(&mut self, index: usize) {
        let pipe = &mut self.pipes[index];
        if pipe.has_wind && !pipe.is_held {
            pipe.is_held = true;
            self.streams.start(index, &pipe.table, pipe.random, 0);
            pipe.random.bits();
        } else if !pipe.has_wind && pipe.is_held && !pipe.is_dying {
            (pipe.is_held, pipe.is_dying) = (false, true);
            self.streams.release(index, pipe.table.release);
            self.loops.release(index);
        }
    }

    fn move_on(&mut self) {
        for ending in (0..self.ended.len()).rev() {
            match self.ended[ending] {
                Ending::Attack { pipe: index, fade } => {
                    let pipe = &mut self.pipes[index];
                    let start = (MARGIN << pipe.table.steady.row_bits) as f32;
                    self.loops.start(index, pipe.table.clone(), fade, pipe.random.bits(), start);
                }
                Ending::Premix { index, played } => self.dissolve(index, played),
                Ending::Stroke { .. } => {}
            }
        }
        // This comes last, since it may release a voice that was between its attack and its loop just now.
        while let Some(ending) = self.ended.pop() {
            if let Ending::Stroke { pipe } = ending {
                self.pipes[pipe].is_dying = false;
                self.follow_wind(pipe);
            }
        }
    }
}
