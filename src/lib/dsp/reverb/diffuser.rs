//! A diffuser turns each sound into a dense cloud of echoes. Its stages delay four paths by different times and mix
//! them, so each stage makes four echoes of one. Nothing is fed back, so it cannot ring, and it keeps the energy.

use fearless_simd::prelude::*;

use crate::dsp::block::Channel;
use crate::dsp::delay::DelayLine;
use crate::dsp::mix::{LANES, load, vectors, vectors_mut};
use crate::dsp::{TICK, Tick};

pub(crate) const PATHS: usize = 4;

struct Stage {
    lines: [DelayLine; PATHS],
    /// The delays are in frames, and count the tick that was just pushed.
    delays: [usize; PATHS],
}

impl Stage {
    /// Takes in the ticks that were written to the lines, and mixes their delayed ones into `outputs`.
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, outputs: [&mut Tick; PATHS]) {
        for line in &mut self.lines {
            line.advance();
        }
        let [a, b, c, d] = &self.lines;
        let delayed =
            [a.read(self.delays[0]), b.read(self.delays[1]), c.read(self.delays[2]), d.read(self.delays[3])];
        for vector in 0..TICK / LANES {
            let a = load(simd, &vectors(delayed[0])[vector]);
            let b = load(simd, &vectors(delayed[1])[vector]);
            let c = load(simd, &vectors(delayed[2])[vector]);
            let d = load(simd, &vectors(delayed[3])[vector]);
            // This is a Householder reflection, which sends each path to all four at equal strength.
            let half_sum = ((a + b) + (c + d)) * 0.5;
            (half_sum - a).store_array(&mut vectors_mut(outputs[0])[vector]);
            (b - half_sum).store_array(&mut vectors_mut(outputs[1])[vector]);
            (half_sum - c).store_array(&mut vectors_mut(outputs[2])[vector]);
            (d - half_sum).store_array(&mut vectors_mut(outputs[3])[vector]);
        }
    }
}

pub(crate) struct Diffuser {
    stages: Vec<Stage>,
    output: Channel,
}

impl Diffuser {
    /// Makes a diffuser from the delays in frames of one stage or more.
    pub fn new(stages: &[[usize; PATHS]]) -> Self {
        let stage = |delays: &[usize; PATHS]| {
            let delays = delays.map(|delay| delay + TICK);
            Stage { lines: delays.map(DelayLine::new), delays }
        };
        Self { stages: stages.iter().map(stage).collect(), output: Channel::new(PATHS * TICK) }
    }

    /// Returns the place for a path's next tick. Each must be filled before [`process`](Self::process).
    #[inline(always)]
    pub fn input(&mut self, path: usize) -> &mut Tick {
        self.stages[0].lines[path].next_mut()
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S) {
        let mut rest = &mut self.stages[..];
        while let Some((stage, later)) = rest.split_first_mut() {
            let outputs = match later.first_mut() {
                Some(Stage { lines: [a, b, c, d], .. }) => {
                    [a.next_mut(), b.next_mut(), c.next_mut(), d.next_mut()]
                }
                None => self.output.ticks_mut().first_chunk_mut().expect("one tick a path").each_mut(),
            };
            stage.process(simd, outputs);
            rest = later;
        }
    }

    /// Returns the last tick of each path. They are all but uncorrelated.
    #[inline(always)]
    pub fn output(&self) -> &[Tick; PATHS] {
        self.output.ticks().first_chunk().expect("one tick a path")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::testing::assert_levels_agree;
    use crate::dsp::simd::vectorized;

    fn impulse_response() -> Vec<f32> {
        let mut diffuser = Diffuser::new(&[[0, 1, 2, 3], [0, 4, 8, 12], [48, 0, 16, 32], [64, 192, 0, 128]]);
        let tick = |index: usize| {
            (0..PATHS).for_each(|path| diffuser.input(path).fill(0.0));
            diffuser.input(1)[0] = f32::from(index == 0);
            vectorized!(simd => diffuser.process(simd));
            diffuser.output().concat()
        };
        (0..8).flat_map(tick).collect()
    }

    #[test]
    fn each_stage_makes_four_echoes_of_one_and_keeps_the_energy() {
        let response = impulse_response();
        assert_eq!(response.iter().filter(|&&sample| sample != 0.0).count(), 256);
        assert_eq!(response.iter().map(|sample| sample * sample).sum::<f32>(), 1.0);
    }

    #[test]
    fn every_simd_level_gives_the_same_response() {
        assert_levels_agree(0.0, impulse_response);
    }
}
