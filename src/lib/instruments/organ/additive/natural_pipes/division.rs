//! A division plays the pipes that stand on one chest, and so share a wind supply, a tremulant and a swell box.

use std::sync::Arc;

use fearless_simd::prelude::*;

use super::super::chest::{BASS_HZ, Chest, Gains};
use super::super::settings::Sound;
use super::pipe::Pipe;
use super::supply::Supply;
use super::voices::Voices;
use super::{Address, SIDES};
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::mix::TickSum;
use crate::dsp::random::{Random, fingerprint};
use crate::formats::aeolus::definition;
use crate::instruments::Setup;
use crate::instruments::organ::{Action, Change};

/// A sag of the whole pressure would flatten a flue pipe by this share, which is 80 cents.
const BEND_OF_SAG: f32 = 0.046;
/// A valve that has closed needs this long to open again, so a key that is struck twice at once is heard twice.
const REOPENING_SECONDS: f32 = 0.012;

struct Valve {
    pipe: Arc<Pipe>,
    random: Random,
    state: ValveState,
}

#[derive(Clone, Copy, PartialEq)]
enum ValveState {
    /// The valve can open from this tick on.
    Closed {
        until: u64,
    },
    /// The key is down, and the valve opens at this tick.
    Opening {
        at: u64,
    },
    Open,
}

pub(super) struct Division {
    /// This is the division's index in the definition, which is also that of its swell box and its tremulant.
    index: usize,
    /// This is the place of its audio section in [`Sound::sections`].
    pub section: usize,
    /// If this is not set, the last block was silent, and was not written.
    pub has_sounded: bool,
    valves: Vec<Valve>,
    /// These valves are opening.
    opening: Vec<usize>,
    reopening_ticks: u64,
    tick: u64,
    voices: Voices,
    supply: Supply,
    chest: Chest,
    gains: Gains,
    bass_filters: [OnePole; SIDES],
}

impl Division {
    /// Makes a division from each pipe with its random numbers.
    pub fn new(
        index: usize,
        definition: &definition::Division,
        pipes: Vec<(Arc<Pipe>, Random)>,
        sound: &Sound,
        setup: Setup,
    ) -> Self {
        let ticks_a_second = setup.rate as f32 / TICK as f32;
        let random = Random::new(setup.seed, fingerprint(b"wind supply") ^ index as u64);
        let valve = |(pipe, random)| Valve { pipe, random, state: ValveState::Closed { until: 0 } };
        Self {
            index,
            section: sound.section_of[definition.section],
            has_sounded: false,
            opening: Vec::with_capacity(pipes.len()),
            reopening_ticks: (REOPENING_SECONDS * ticks_a_second) as u64,
            tick: 0,
            voices: Voices::new(pipes.len()),
            valves: pipes.into_iter().map(valve).collect(),
            supply: Supply::new(index, sound.wind_softness, ticks_a_second, random),
            chest: Chest::new(definition, sound, setup.rate),
            gains: Gains::OPEN,
            bass_filters: std::array::from_fn(|_| OnePole::with_cutoff(BASS_HZ, setup.rate.into())),
        }
    }

    pub fn voices(&self) -> usize {
        self.voices.len()
    }

    /// Plays a block into the two channels of `output`.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        addresses: &[Option<Address>],
        mut actions: &[Action],
        output: &mut Block,
    ) {
        self.has_sounded = false;
        for tick in 0..output.frames() / TICK {
            if actions.first().is_some_and(|action| action.frame / TICK <= tick) {
                actions = self.take_actions(addresses, actions, tick);
            }
            if !self.opening.is_empty() {
                self.open_valves();
            }
            self.tick += 1;
            let sag = self.supply.next_pressure();
            let (to, tremulant_bend) = self.chest.step(sag);
            let from = std::mem::replace(&mut self.gains, to);
            if self.voices.len() == 0 {
                self.bass_filters.iter_mut().for_each(OnePole::reset);
                if self.has_sounded {
                    output
                        .iter_mut()
                        .for_each(|channel| TickSum::zero(simd).store(&mut channel.ticks_mut()[tick]));
                }
                continue;
            }
            if !std::mem::replace(&mut self.has_sounded, true) {
                output.iter_mut().for_each(|channel| channel[..tick * TICK].fill(0.0));
            }
            let [left, right] = &mut output[..] else { unreachable!("a division has two channels") };
            self.voices.play(
                simd,
                tremulant_bend + sag * BEND_OF_SAG,
                [&mut left.ticks_mut()[tick], &mut right.ticks_mut()[tick]],
            );
            for side in 0..SIDES {
                let samples = &mut output[side].ticks_mut()[tick];

                let mut sum = TickSum::zero(simd);
                Gains::add_enclosed([from, to], &mut self.bass_filters[side], samples, &mut sum);
                sum.store(samples);
            }
        }
    }

    /// Carries out the actions that fall in `tick` of the block or before, and returns the rest.
    fn take_actions<'a>(
        &mut self,
        addresses: &[Option<Address>],
        actions: &'a [Action],
        tick: usize,
    ) -> &'a [Action] {
        let (due, later) =
            actions.split_at(actions.iter().take_while(|action| action.frame / TICK <= tick).count());
        for action in due {
            match action.change {
                Change::Pipe { pipe, velocity } => {
                    if let Some(address) = addresses[pipe].filter(|address| address.division == self.index) {
                        self.move_key(address.pipe, velocity > 0);
                    }
                }
                change => self.chest.apply(self.index, change),
            }
        }
        later
    }

    fn move_key(&mut self, index: usize, is_down: bool) {
        let valve = &mut self.valves[index];
        match (valve.state, is_down) {
            (ValveState::Closed { until }, true) => {
                valve.state =
                    ValveState::Opening { at: until.max(self.tick + u64::from(valve.pipe.delay_ticks)) };
                self.opening.push(index);
            }
            (ValveState::Opening { .. }, false) => {
                valve.state = ValveState::Closed { until: 0 };
                self.opening.retain(|&other| other != index);
            }
            (ValveState::Open, false) => {
                valve.state = ValveState::Closed { until: self.tick + self.reopening_ticks };
                self.supply.draw -= valve.pipe.draw;
                self.voices.release(index, &valve.pipe, &mut valve.random);
            }
            _ => {}
        }
    }

    fn open_valves(&mut self) {
        self.opening.retain(|&index| {
            let valve = &mut self.valves[index];
            if matches!(valve.state, ValveState::Opening { at } if at > self.tick) {
                return true;
            }
            valve.state = ValveState::Open;
            self.supply.draw += valve.pipe.draw;
            self.voices.blow(index, &valve.pipe, &mut valve.random);
            false
        });
    }
}
