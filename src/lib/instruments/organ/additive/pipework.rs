//! All the pipes of a piece, mixed into pan buses. Each bus is one thread's work.

use std::collections::BTreeMap;
use std::sync::Arc;

use fearless_simd::prelude::*;

use super::chest::{BASS_HZ, Chest};
use super::settings::Sound;
use super::stand::Stand;
use super::table::Table;
use super::wiring::{BUSES, PipeSite};
use crate::dsp::TICK;
use crate::dsp::block::{Block, Channel};
use crate::dsp::mix::TickSum;
use crate::dsp::one_pole::OnePole;
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;
use crate::dsp::threads::Threads;
use crate::formats::aeolus::definition::Division;
use crate::instruments::organ::{Action, Change, Needs, Pipework};
use crate::instruments::{Pace, Setup};

/// A stand whose swell box or tremulant is used. All other pipes of a bus share one stand.
struct Modulation {
    chest: usize,
    bass_filter: OnePole,
}

/// Where a pipe of the layout is kept.
#[derive(Clone, Copy)]
struct Address {
    bus: u8,
    stand: u8,
    pipe: u32,
}

struct Bus {
    index: u8,
    stands: Vec<(Stand, Option<Modulation>)>,
    scratch: Channel,
}

impl Bus {
    /// Passes on the actions that fall in `tick` or before, and returns the rest.
    fn take_keys<'a>(
        &mut self,
        addresses: &[Option<Address>],
        actions: &'a [Action],
        tick: usize,
    ) -> &'a [Action] {
        let (due, later) =
            actions.split_at(actions.iter().take_while(|action| action.frame / TICK <= tick).count());
        for action in due {
            if let Change::Pipe { pipe, velocity } = action.change
                && let Some(address) = addresses[pipe].filter(|address| address.bus == self.index)
            {
                self.stands[usize::from(address.stand)].0.key(address.pipe as usize, velocity > 0);
            }
        }
        later
    }

    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        chests: &[Chest],
        addresses: &[Option<Address>],
        mut actions: &[Action],
        output: &mut Channel,
    ) {
        for (tick, output) in output.ticks_mut().iter_mut().enumerate() {
            if actions.first().is_some_and(|action| action.frame / TICK <= tick) {
                actions = self.take_keys(addresses, actions, tick);
            }
            TickSum::zero(simd).store(output);
            let scratch = &mut self.scratch.ticks_mut()[0];
            for (stand, modulation) in &mut self.stands {
                let (bend, sum) = match modulation {
                    Some(modulation) => {
                        TickSum::zero(simd).store(scratch);
                        (chests[modulation.chest].bends[tick], &mut *scratch)
                    }
                    None => (0.0, &mut *output),
                };
                stand.play(simd, bend, sum);
                let Some(Modulation { chest, bass_filter }) = modulation else { continue };
                let (from, to) = (chests[*chest].gains[tick], chests[*chest].gains[tick + 1]);
                let mut sum = TickSum::of(simd, output);
                sum.add_ramped(scratch, from.whole, (to.whole - from.whole) / TICK as f32);
                if from.bass == 0.0 && to.bass == 0.0 {
                    bass_filter.reset();
                } else {
                    bass_filter.process(simd, scratch);
                    sum.add_ramped(scratch, from.bass, (to.bass - from.bass) / TICK as f32);
                }
                sum.store(output);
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
    /// `tables` are those of the pipes that will sound, by their index in `sites`.
    pub fn new(
        divisions: &[Division],
        needs: &Needs,
        sites: &[PipeSite],
        tables: Vec<(usize, Arc<Table>)>,
        sound: &Sound,
        setup: Setup,
        pace: Pace,
    ) -> Self {
        let mut by_stand: BTreeMap<(usize, Option<usize>), Vec<_>> = BTreeMap::new();
        for (index, table) in tables {
            let PipeSite { division, bus, .. } = sites[index];
            let is_modulated = needs.tremulants.contains(&division) || needs.enclosures.contains(&division);
            by_stand.entry((bus, is_modulated.then_some(division))).or_default().push((index, table));
        }
        let bus = |index| Bus { index: index as u8, stands: Vec::new(), scratch: Channel::new(TICK) };
        let mut buses: Vec<Bus> = (0..sound.sections.len() * BUSES).map(bus).collect();
        let mut addresses = vec![None; sites.len()];
        for ((bus, chest), pipes) in by_stand {
            let Bus { index: bus, stands, .. } = &mut buses[bus];
            for (pipe, (index, _)) in pipes.iter().enumerate() {
                addresses[*index] = Some(Address { bus: *bus, stand: stands.len() as u8, pipe: pipe as u32 });
            }
            let pipe = |(index, table): (usize, _)| {
                (table, sites[index].delay_ticks, Random::new(setup.seed, index as u64))
            };
            let modulation =
                |chest| Modulation { chest, bass_filter: OnePole::with_cutoff(BASS_HZ, setup.rate.into()) };
            stands.push((Stand::new(pipes.into_iter().map(pipe).collect()), chest.map(modulation)));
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
        self.buses.iter().flat_map(|bus| &bus.stands).map(|(stand, _)| stand.voices()).sum()
    }
}
