//! Natural pipes behave as recorded ones do. Each has a place of its own, grows into its tone, is stirred by its own
//! wind noise, and shares a wind supply with its division.
//!
//! A [`pipe`] holds what never changes, and its [`noise`] is shared with others of its pitch. A [`division`] opens the
//! valves, follows the [`supply`], and sums its [`voices`] into a left and a right channel.

mod division;
mod noise;
mod noise_readers;
mod pipe;
mod steering;
mod supply;
mod voices;

use std::sync::{Arc, OnceLock};

use super::PipeBuilder;
use crate::Result;
use crate::dsp::block::Block;
use crate::dsp::mix::add_scaled;
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;
use crate::dsp::threads::Threads;
use crate::instruments::PrepareRequest;
use crate::instruments::organ::{Action, Needs, Pipework};
use division::Division;
use noise::NoiseTables;
use pipe::Pipe;

/// Each audio section has a left and a right channel.
pub(super) const SIDES: usize = 2;

/// These are the pipes that have been built so far, by their index in the layout.
pub(super) struct NaturalPipes {
    pipes: Vec<OnceLock<Arc<Pipe>>>,
    noise: NoiseTables,
}

impl NaturalPipes {
    pub fn new(count: usize, rate: u32) -> Self {
        Self { pipes: (0..count).map(|_| OnceLock::new()).collect(), noise: NoiseTables::new(rate) }
    }

    pub fn pipework(
        &self,
        builder: &PipeBuilder,
        needs: &Needs,
        request: &PrepareRequest<'_>,
    ) -> Result<Box<dyn Pipework>> {
        let PipeBuilder { source, sound, setup, sites, .. } = builder;
        let build = |index: usize| Pipe::new(&builder.voicing(index), &sites[index], sound, &self.noise);
        let pipes = builder.for_needed(&self.pipes, needs, request, build)?;
        let mut divisions = Vec::new();
        let mut addresses = vec![None; sites.len()];
        for (index, definition) in source.definition.divisions.iter().enumerate() {
            let mut own = Vec::new();
            for (pipe_index, pipe) in pipes.iter().filter(|(pipe, _)| sites[*pipe].division == index) {
                addresses[*pipe_index] = Some(Address { division: index, pipe: own.len() });
                own.push((pipe.clone(), Random::new(setup.seed, *pipe_index as u64)));
            }
            if !own.is_empty() {
                divisions.push(Division::new(index, definition, own, sound, *setup));
            }
        }
        Ok(Box::new(NaturalPipework {
            outputs: vec![Block::new(SIDES, request.block.block_frames); divisions.len()],
            divisions,
            addresses,
            sections: sound.sections.len(),
            threads: request.block.threads,
        }))
    }
}

/// An address gives a pipe's division in the definition, and its place among that division's pipes.
#[derive(Clone, Copy)]
struct Address {
    division: usize,
    pipe: usize,
}

/// Each division is one thread's work. No division depends on another, so their stems add up to the mix.
struct NaturalPipework {
    divisions: Vec<Division>,
    outputs: Vec<Block>,
    addresses: Vec<Option<Address>>,
    sections: usize,
    threads: Threads,
}

impl Pipework for NaturalPipework {
    fn channels(&self) -> usize {
        self.sections * SIDES
    }

    fn process(&mut self, actions: &[Action], output: &mut Block) {
        let addresses = &self.addresses;
        self.threads.zip(&mut self.divisions, &mut self.outputs, |division, output| {
            vectorized!(simd => division.play(simd, addresses, actions, output));
        });
        output.iter_mut().for_each(|channel| channel.fill(0.0));
        for (division, own) in
            self.divisions.iter().zip(&self.outputs).filter(|(division, _)| division.has_sounded)
        {
            for (own, sum) in own.iter().zip(&mut output[division.section * SIDES..]) {
                vectorized!(simd => add_scaled(simd, own, 1.0, sum));
            }
        }
    }

    fn voices(&self) -> usize {
        self.divisions.iter().map(Division::voices).sum()
    }
}

#[cfg(test)]
mod tests {
    use crate::dsp::simd::testing::assert_levels_agree;
    use crate::instruments::{BlockConfig, PrepareRequest, Setup};
    use crate::midi::EventSpan;
    use crate::{InstrumentOptions, Piece};

    #[test]
    fn every_simd_level_plays_the_same_chorus() {
        let mut options = InstrumentOptions::new("organ");
        options.preset = Some("plenum".into());
        let model =
            super::super::built_in(&options, Setup { rate: 48_000, seed: 0, ambisonic: false }).unwrap();
        let piece = Piece::from_events([(0.0, [0x90, 60, 100]), (0.1, [0x80, 60, 0])]).unwrap();
        assert_levels_agree(1e-3, || {
            let block = BlockConfig { block_frames: 8192, threads: super::Threads::One };
            let mut prepared = model.prepare(&piece, &PrepareRequest::new(block)).unwrap();
            let mut output = super::Block::new(prepared.instrument.channels(), block.block_frames);
            prepared.instrument.process(EventSpan::of(&prepared.events, 0, block.block_frames), &mut output);
            output[0].to_vec()
        });
    }
}
