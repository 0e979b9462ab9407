//! A premix holds the first moments of several pipes that one key starts. It is mixed once and replayed at every such
//! onset.
//!
//! When the key rises or the mix runs out, each pipe carries on alone from exactly where the mix has it.

use std::sync::Arc;

use super::super::super::packed::Packed;
use super::{Fade, Pipe, PipeGroup};
use crate::dsp::TICK;
use crate::dsp::block::Channel;
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;

pub(in super::super) struct Premix {
    samples: Arc<Packed>,
    members: Vec<Member>,
}

struct Member {
    pipe: usize,
    /// The pipe's voice in the mix began with these random numbers.
    random: Random,
    /// This holds the pipe's place in its loop before each tick that it spends there.
    positions: Vec<f32>,
}

impl Premix {
    pub fn pipes(&self) -> usize {
        self.members.len()
    }
}

impl PipeGroup {
    /// Records `pipes`, started together and held for `ticks`.
    pub fn record(&self, pipes: &[usize], ticks: usize) -> Premix {
        let mut members: Vec<Member> = pipes
            .iter()
            .map(|&pipe| Member { pipe, random: self.pipes[pipe].random, positions: Vec::new() })
            .collect();
        let copy = |&pipe: &usize| {
            (self.pipes[pipe].table.clone(), self.pipes[pipe].delay_ticks, self.pipes[pipe].random)
        };
        let mut pipe_group = Self::new(pipes.iter().map(copy).collect());
        (0..pipes.len()).for_each(|pipe| pipe_group.key(pipe, true));
        let mut samples = Channel::new(ticks * TICK);
        for tick in samples.ticks_mut() {
            vectorized!(simd => pipe_group.play(simd, 0.0, tick));
            pipe_group.loops.positions().for_each(|(pipe, position)| members[pipe].positions.push(position));
        }
        Premix { samples: Arc::new(Packed::new(&samples)), members }
    }

    /// Adds a premix to the group, and returns its index.
    pub fn add_premix(&mut self, premix: Premix) -> usize {
        self.premixes.push(premix);
        self.premixes.len() - 1
    }

    /// Presses the keys of all the pipes of a premix in the coming tick.
    pub fn onset(&mut self, index: usize) {
        let Premix { samples, members } = &self.premixes[index];
        let is_at_rest =
            |pipe: &Pipe| !pipe.is_held && pipe.premix.is_none() && pipe.valves_move_until <= self.tick;
        if members.iter().all(|member| is_at_rest(&self.pipes[member.pipe])) {
            members.iter().for_each(|member| self.pipes[member.pipe].premix = Some(index));
            return self.streams.start_premix(index, samples);
        }
        for member in 0..members.len() {
            self.key(self.premixes[index].members[member].pipe, true);
        }
    }

    /// Replaces a premix with its single pipes, after `played` ticks of the mix.
    pub(super) fn dissolve(&mut self, index: usize, played: usize) {
        for member in 0..self.premixes[index].members.len() {
            let Member { pipe: own, random, positions } = &self.premixes[index].members[member];
            let (own, pipe) = (*own, &mut self.pipes[*own]);
            pipe.premix = None;
            let Some(age @ 1..) = played.checked_sub(pipe.delay_ticks) else {
                let later = pipe.delay_ticks - played;
                self.move_valve(own, later, true);
                continue;
            };
            (pipe.has_wind, pipe.is_held) = (true, true);
            self.streams.start(own, &pipe.table, *random, age);
            if let Some(looped) = age.checked_sub(pipe.table.attack.ticks.len()) {
                self.loops.start(own, pipe.table.clone(), Fade::HELD, pipe.random.bits(), positions[looped]);
            }
        }
    }
}
