//! The pipework holds all the pipes of a piece and mixes them into pan buses. Each bus is one thread's work.

use std::collections::BTreeMap;
use std::sync::Arc;

use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::super::chest::{BASS_HZ, Chest, Gains};
use super::super::settings::Sound;
use super::super::wiring::{BUSES, PipeSite};
use super::pipe_group::PipeGroup;
use super::table::Table;
use crate::dsp::TICK;
use crate::dsp::block::{Block, Channel};
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::mix::TickSum;
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;
use crate::dsp::threads::{Threads, flushing_denormals};
use crate::formats::aeolus::definition::Division;
use crate::instruments::organ::onsets::Onset;
use crate::instruments::organ::{Action, Change, Needs, Pipework};
use crate::instruments::{BlockConfig, Setup};

/// A premix lasts at most this long. Longer notes are few, and each then drifts in its own way.
const LONGEST_PREMIX_SECONDS: f64 = 0.7;
const MAX_PREMIX_BYTES: usize = 20 << 20;

/// This holds what a chest does in a block, for all the buses that have pipes on it.
struct ChestBlock {
    chest: Chest,
    /// This holds the gains at the start of each tick, and at the end of the block.
    gains: Vec<Gains>,
    /// This holds the detuning of each tick.
    bends: Vec<f32>,
}

impl ChestBlock {
    /// Works out the next block. `index` is this chest's, as actions name it.
    fn advance(&mut self, index: usize, actions: &[Action]) {
        self.gains[0] = self.gains[self.bends.len()];
        let mut actions =
            actions.iter().filter(|action| !matches!(action.change, Change::Pipe { .. })).peekable();
        for (tick, (gains, bend)) in self.gains[1..].iter_mut().zip(&mut self.bends).enumerate() {
            while let Some(action) = actions.next_if(|action| action.frame / TICK <= tick) {
                self.chest.apply(index, action.change);
            }
            (*gains, *bend) = self.chest.step(0.0);
        }
    }
}

/// This names a pipe group whose swell box or tremulant is used. All other pipes of a bus share one group.
struct Modulation {
    chest: usize,
    bass_filter: OnePole,
}

/// An address says where a pipe of the layout is kept.
#[derive(Clone, Copy)]
struct Address {
    bus: u8,
    pipe_group: u8,
    pipe: u32,
}

/// A shortcut plays an onset through premixes, in place of its single pipes.
struct Shortcut {
    pipes: Vec<usize>,
    /// The onset keys these premixes. In their addresses, `pipe` is the premix's index in its pipe group.
    premixes: Vec<Address>,
    single_pipes: Vec<Address>,
}

/// The directory finds the pipes of the layout. Both lists are indexed by pipe.
struct Directory {
    addresses: Vec<Option<Address>>,
    /// These are the shortcuts whose first pipe is this one.
    shortcuts: Vec<Vec<Shortcut>>,
}

impl Shortcut {
    fn begins(&self, actions: &[Action]) -> bool {
        let starts = |(action, &own): (&Action, &usize)| matches!(action.change, Change::Pipe { pipe, velocity: 1.. } if pipe == own);
        actions.len() >= self.pipes.len() && actions.iter().zip(&self.pipes).all(starts)
    }
}

struct Bus {
    index: u8,
    pipe_groups: Vec<(PipeGroup, Option<Modulation>)>,
    scratch: Channel,
}

impl Bus {
    fn pipe_group_at(&mut self, address: Address) -> Option<&mut PipeGroup> {
        (address.bus == self.index).then(|| &mut self.pipe_groups[usize::from(address.pipe_group)].0)
    }

    fn key(&mut self, address: Address, is_down: bool) {
        if let Some(pipe_group) = self.pipe_group_at(address) {
            pipe_group.key(address.pipe as usize, is_down);
        }
    }

    /// Passes on the actions that fall in `tick` or before, and returns the rest.
    fn take_keys<'a>(&mut self, directory: &Directory, actions: &'a [Action], tick: usize) -> &'a [Action] {
        let (mut due, later) =
            actions.split_at(actions.iter().take_while(|action| action.frame / TICK <= tick).count());
        while let Some(action) = due.first() {
            let mut taken = 1;
            if let Change::Pipe { pipe, velocity } = action.change {
                if let Some(shortcut) = directory.shortcuts[pipe].iter().find(|shortcut| shortcut.begins(due))
                {
                    for &address in &shortcut.premixes {
                        self.pipe_group_at(address)
                            .into_iter()
                            .for_each(|pipe_group| pipe_group.onset(address.pipe as usize));
                    }
                    shortcut.single_pipes.iter().for_each(|&address| self.key(address, true));
                    taken = shortcut.pipes.len();
                } else if let Some(address) = directory.addresses[pipe] {
                    self.key(address, velocity > 0);
                }
            }
            due = &due[taken..];
        }
        later
    }

    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        chests: &[ChestBlock],
        directory: &Directory,
        mut actions: &[Action],
        output: &mut Channel,
    ) {
        for (tick, output) in output.ticks_mut().iter_mut().enumerate() {
            if actions.first().is_some_and(|action| action.frame / TICK <= tick) {
                actions = self.take_keys(directory, actions, tick);
            }
            TickSum::zero(simd).store(output);
            let scratch = &mut self.scratch.ticks_mut()[0];
            for (pipe_group, modulation) in &mut self.pipe_groups {
                let (bend, sum) = match modulation {
                    Some(modulation) => {
                        TickSum::zero(simd).store(scratch);
                        (chests[modulation.chest].bends[tick], &mut *scratch)
                    }
                    None => (0.0, &mut *output),
                };
                pipe_group.play(simd, bend, sum);
                let Some(Modulation { chest, bass_filter }) = modulation else { continue };
                let gains = &chests[*chest].gains;
                let mut sum = TickSum::of(simd, output);
                Gains::add_enclosed([gains[tick], gains[tick + 1]], bass_filter, scratch, &mut sum);
                sum.store(output);
            }
        }
    }
}

pub(super) struct AdditivePipework {
    chests: Vec<ChestBlock>,
    buses: Vec<Bus>,
    directory: Directory,
    threads: Threads,
}

impl AdditivePipework {
    /// Builds the pipework. `tables` are those of the pipes that will sound, by their index in `sites`.
    pub fn new(
        divisions: &[Division],
        needs: &Needs,
        sites: &[PipeSite],
        tables: Vec<(usize, Arc<Table>)>,
        sound: &Sound,
        setup: Setup,
        block_config: BlockConfig,
    ) -> Self {
        let mut by_pipe_group: BTreeMap<(usize, Option<usize>), Vec<_>> = BTreeMap::new();
        for (index, table) in tables {
            let PipeSite { division, section, bus, .. } = sites[index];
            let bus = section * BUSES + bus;
            let is_modulated = needs.tremulants.contains(&division) || needs.enclosures.contains(&division);
            by_pipe_group.entry((bus, is_modulated.then_some(division))).or_default().push((index, table));
        }
        let bus = |index| Bus { index: index as u8, pipe_groups: Vec::new(), scratch: Channel::new(TICK) };
        let mut buses: Vec<Bus> = (0..sound.sections.len() * BUSES).map(bus).collect();
        let mut addresses = vec![None; sites.len()];
        for ((bus, chest), pipes) in by_pipe_group {
            let Bus { index: bus, pipe_groups, .. } = &mut buses[bus];
            for (pipe, (index, _)) in pipes.iter().enumerate() {
                addresses[*index] =
                    Some(Address { bus: *bus, pipe_group: pipe_groups.len() as u8, pipe: pipe as u32 });
            }
            let pipe = |(index, table): (usize, _)| {
                (table, sites[index].delay_ticks.into(), Random::new(setup.seed, index as u64))
            };
            let modulation =
                |chest| Modulation { chest, bass_filter: OnePole::with_cutoff(BASS_HZ, setup.rate.into()) };
            pipe_groups.push((PipeGroup::new(pipes.into_iter().map(pipe).collect()), chest.map(modulation)));
        }
        let ticks = block_config.block_frames / TICK;
        let chest = |division| ChestBlock {
            chest: Chest::new(division, sound, setup.rate),
            gains: vec![Gains::OPEN; ticks + 1],
            bends: vec![0.0; ticks],
        };
        let directory = Directory { shortcuts: addresses.iter().map(|_| Vec::new()).collect(), addresses };
        let mut chests = Self {
            chests: divisions.iter().map(chest).collect(),
            buses,
            directory,
            threads: block_config.threads,
        };
        let is_bent = |pipe: usize| {
            sound.tremulant_bend_cents > 0.0 && needs.tremulants.contains(&sites[pipe].division)
        };
        chests.premix(&needs.onsets.all, is_bent, setup.rate);
        chests
    }

    /// Premixes the most frequent onsets, each for the longest time that it is held at least twice.
    fn premix(&mut self, onsets: &[Onset], is_bent: impl Fn(usize) -> bool, rate: u32) {
        let mut repeated: Vec<&Onset> = onsets.iter().filter(|onset| onset.count > 2).collect();
        repeated.sort_by_key(|onset| std::cmp::Reverse(onset.count));
        let mut shortcuts = Vec::new();
        let mut wanted = Vec::new();
        let mut bytes = 0;
        for onset in repeated {
            let ticks = (onset.longest[1] as usize).min((LONGEST_PREMIX_SECONDS * f64::from(rate)) as usize)
                / TICK
                + 1;
            let mut by_pipe_group: BTreeMap<(u8, u8, bool), Vec<Address>> = BTreeMap::new();
            for (&pipe, address) in
                onset.pipes.iter().filter_map(|pipe| Some((pipe, self.directory.addresses[*pipe]?)))
            {
                by_pipe_group
                    .entry((address.bus, address.pipe_group, is_bent(pipe)))
                    .or_default()
                    .push(address);
            }
            let mut single_pipes = Vec::new();
            for ((.., is_bent), addresses) in by_pipe_group {
                let size = ticks * (TICK * size_of::<i16>() + addresses.len() * size_of::<f32>());
                if is_bent || addresses.len() == 1 || bytes + size > MAX_PREMIX_BYTES {
                    single_pipes.extend(addresses);
                } else {
                    bytes += size;
                    wanted.push((shortcuts.len(), addresses, ticks));
                }
            }
            shortcuts.push(Shortcut { pipes: onset.pipes.clone(), premixes: Vec::new(), single_pipes });
        }
        let pipe_groups = |address: Address| {
            &self.buses[usize::from(address.bus)].pipe_groups[usize::from(address.pipe_group)].0
        };
        let record = |(_, addresses, ticks): &(usize, Vec<Address>, usize)| {
            let pipes: Vec<usize> = addresses.iter().map(|address| address.pipe as usize).collect();
            flushing_denormals(|| pipe_groups(addresses[0]).record(&pipes, *ticks))
        };
        let premixes: Vec<_> = wanted.par_iter().map(record).collect();
        for ((shortcut, addresses, _), premix) in wanted.into_iter().zip(premixes) {
            let Address { bus, pipe_group, .. } = addresses[0];
            let index =
                self.buses[usize::from(bus)].pipe_groups[usize::from(pipe_group)].0.add_premix(premix);
            shortcuts[shortcut].premixes.push(Address { bus, pipe_group, pipe: index as u32 });
        }
        for shortcut in shortcuts.into_iter().filter(|shortcut| !shortcut.premixes.is_empty()) {
            self.directory.shortcuts[shortcut.pipes[0]].push(shortcut);
        }
    }
}

impl Pipework for AdditivePipework {
    fn channels(&self) -> usize {
        self.buses.len()
    }

    fn process(&mut self, actions: &[Action], output: &mut Block) {
        self.chests.iter_mut().enumerate().for_each(|(index, chest)| chest.advance(index, actions));
        let chests = &self.chests;
        let directory = &self.directory;
        self.threads.zip(&mut self.buses, output, |bus, output| {
            vectorized!(simd => bus.play(simd, chests, directory, actions, output));
        });
    }

    fn voices(&self) -> usize {
        self.buses.iter().flat_map(|bus| &bus.pipe_groups).map(|(pipe_group, _)| pipe_group.voices()).sum()
    }
}
