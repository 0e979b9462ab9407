//! All the pipes of a piece, mixed into pan buses. Each bus is one thread's work.
//!
//! Sums are made in the order of the pipes, whichever sound and however long a block is, so the bytes never vary.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::chest::{BASS_HZ, Chest};
use super::settings::Sound;
use super::table::Table;
use super::voice::Voice;
use super::wiring::{BUSES, PipeSite};
use crate::dsp::block::{Block, Channel};
use crate::dsp::mix::add_ramped;
use crate::dsp::one_pole::OnePole;
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;
use crate::dsp::threads::Threads;
use crate::dsp::{TICK, Tick};
use crate::formats::aeolus::definition::Division;
use crate::instruments::organ::{Action, Change, Pipework};
use crate::instruments::{Pace, Setup};

/// A pipe plays this many ticks at a go, while its table and the bus stay in the nearest cache.
/// With the longest rank delay, they fit a pipe's 64 bits of future.
const RUN_TICKS: usize = 32;
/// A pipe stops this much sooner after its key than it started.
const QUICKER_RELEASE_TICKS: u8 = 3;

struct Pipe {
    table: Arc<Table>,
    /// Bit i is set if the pipe has wind i ticks into the run; the top bit stands for all later ticks.
    wind: i64,
    delay_ticks: u8,
    held: Option<Voice>,
    dying: Option<Voice>,
    random: Random,
}

impl Pipe {
    fn schedule(&mut self, tick: usize, speaks: bool) {
        if speaks {
            self.wind |= -1 << (tick + usize::from(self.delay_ticks));
        } else {
            self.wind &=
                !(-1 << (tick + usize::from(self.delay_ticks.saturating_sub(QUICKER_RELEASE_TICKS))));
        }
    }

    /// Returns whether it has more to do after this run.
    #[inline(always)]
    fn play<S: Simd>(&mut self, simd: S, bends: &[f32], output: &mut [Tick]) -> bool {
        let mut tick = 0;
        while tick < output.len() {
            let future = self.wind >> tick;
            let has_wind = future & 1 == 1;
            let mut ticks = if has_wind { future.trailing_ones() } else { future.trailing_zeros() } as usize;
            match (has_wind, &self.held, &self.dying) {
                (true, None, _) => {
                    self.held = Some(Voice::new(&self.table, Random::new(self.random.bits().into(), 0)))
                }
                (false, Some(_), None) => self.dying = self.held.take(),
                // It is held until the stroke before has died.
                (false, Some(_), Some(dying)) => ticks = ticks.min(dying.ticks_left()),
                _ => {}
            }
            let end = output.len().min(tick + ticks);
            let (bends, output) = (&bends[tick..end], &mut output[tick..end]);
            if let Some(voice) = &mut self.dying {
                voice.release(simd, &self.table, bends, output);
                self.dying.take_if(|voice| voice.ticks_left() == 0);
            }
            if let Some(voice) = &mut self.held {
                voice.hold(simd, &self.table, bends, output);
            }
            tick = end;
        }
        self.wind >>= output.len();
        self.wind != 0 || self.held.is_some() || self.dying.is_some()
    }
}

/// The pipes of one chest on one bus.
struct Stand {
    chest: usize,
    pipes: Vec<Pipe>,
    /// One bit for each pipe that has something to do.
    active: Vec<u64>,
    bass_filter: OnePole,
}

impl Stand {
    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        chest: &Chest,
        first_tick: usize,
        scratch: &mut [Tick],
        output: &mut [Tick],
    ) {
        if self.active.iter().all(|&bits| bits == 0) && self.bass_filter.is_at_rest() {
            return;
        }
        scratch.as_flattened_mut().fill(0.0);
        for (bits, pipes) in self.active.iter_mut().zip(self.pipes.chunks_mut(64)) {
            let mut remaining = *bits;
            while remaining != 0 {
                let index = remaining.trailing_zeros();
                remaining &= remaining - 1;
                if !pipes[index as usize].play(simd, &chest.bends[first_tick..], scratch) {
                    *bits &= !(1 << index);
                }
            }
        }
        for ((sound, output), gains) in
            scratch.iter_mut().zip(output).zip(chest.gains[first_tick..].windows(2))
        {
            add_ramped(simd, sound, gains[0].whole, gains[1].whole, output);
            if gains[0].bass == 0.0 && gains[1].bass == 0.0 {
                self.bass_filter.reset();
            } else {
                self.bass_filter.process(simd, sound);
                add_ramped(simd, sound, gains[0].bass, gains[1].bass, output);
            }
        }
    }
}

/// Where a pipe of the layout is kept.
#[derive(Clone, Copy)]
struct Address {
    bus: usize,
    stand: usize,
    pipe: usize,
}

struct Bus {
    index: usize,
    stands: Vec<Stand>,
    scratch: Channel,
}

impl Bus {
    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        chests: &[Chest],
        addresses: &[Option<Address>],
        actions: &[Action],
        output: &mut Channel,
    ) {
        let mut actions = actions.iter().peekable();
        for (run, output) in output.ticks_mut().chunks_mut(RUN_TICKS).enumerate() {
            let first_tick = run * RUN_TICKS;
            while let Some(action) = actions.next_if(|action| action.frame / TICK < first_tick + RUN_TICKS) {
                if let Change::Pipe { pipe, velocity } = action.change
                    && let Some(address) = addresses[pipe].filter(|address| address.bus == self.index)
                {
                    let stand = &mut self.stands[address.stand];
                    stand.pipes[address.pipe].schedule(action.frame / TICK - first_tick, velocity > 0);
                    stand.active[address.pipe / 64] |= 1 << (address.pipe % 64);
                }
            }
            output.as_flattened_mut().fill(0.0);
            let scratch = &mut self.scratch.ticks_mut()[..output.len()];
            for stand in &mut self.stands {
                stand.play(simd, &chests[stand.chest], first_tick, scratch, output);
            }
        }
    }
}

pub(super) struct Chests {
    chests: Vec<Chest>,
    buses: Vec<Bus>,
    addresses: Vec<Option<Address>>,
    threads: Threads,
}

impl Chests {
    /// `tables` are those of the pipes that will sound, by their index in `sites`, rising.
    pub fn new(
        divisions: &[Division],
        sites: &[PipeSite],
        tables: Vec<(usize, Arc<Table>)>,
        sound: &Sound,
        setup: Setup,
        pace: Pace,
    ) -> Self {
        let bus = |index| Bus { index, stands: Vec::new(), scratch: Channel::new(RUN_TICKS * TICK) };
        let mut buses: Vec<Bus> = (0..sound.sections.len() * BUSES).map(bus).collect();
        let mut addresses = vec![None; sites.len()];
        for (index, table) in tables {
            let PipeSite { division, bus, delay_ticks, .. } = sites[index];
            let stands = &mut buses[bus].stands;
            if stands.last().is_none_or(|stand| stand.chest != division) {
                let bass_filter = OnePole::with_cutoff(BASS_HZ, setup.rate.into());
                stands.push(Stand { chest: division, pipes: Vec::new(), active: Vec::new(), bass_filter });
            }
            let last = stands.len() - 1;
            let stand = &mut stands[last];
            addresses[index] = Some(Address { bus, stand: last, pipe: stand.pipes.len() });
            let random = Random::new(setup.seed, index as u64);
            stand.pipes.push(Pipe { table, wind: 0, delay_ticks, held: None, dying: None, random });
            stand.active.resize(stand.pipes.len().div_ceil(64), 0);
        }
        let chest = |division| Chest::new(division, sound, setup.rate, pace.block_frames / TICK);
        Self { chests: divisions.iter().map(chest).collect(), buses, addresses, threads: pace.threads }
    }
}

impl Pipework for Chests {
    fn channels(&self) -> usize {
        self.buses.len()
    }

    fn process(&mut self, actions: &[Action], output: &mut Block) {
        self.chests.iter_mut().enumerate().for_each(|(index, chest)| chest.advance(index, actions));
        let (chests, addresses) = (&self.chests, &self.addresses);
        self.threads.zip(&mut self.buses, output, |bus, output| {
            vectorized!(simd => bus.play(simd, chests, addresses, actions, output));
        });
    }

    fn voices(&self) -> usize {
        let stands = self.buses.iter().flat_map(|bus| &bus.stands);
        stands.flat_map(|stand| &stand.active).map(|bits| bits.count_ones() as usize).sum()
    }
}
