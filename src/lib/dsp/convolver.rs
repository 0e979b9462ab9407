//! A convolver applies an impulse response of any length, without delay.
//!
//! The response is cut into partitions that grow with their distance from its start, and each size is one
//! overlap-save stage. Stages keep their own time, so the result does not depend on the caller's blocks.

use std::sync::Arc;

use fearless_simd::prelude::*;
use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::TICK;
use super::mix::{LANES, load};
use super::simd::vectorized;

/// Each stage has partitions of one of these sizes. The first stage starts at frame 0 of the response, and each later
/// one at its own size, which hides its delay.
const PARTITION_FRAMES: [usize; 3] = [TICK, 1024, 16_384];

/// These are neighbouring bins of a spectrum, as their real and their imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bins([f32; LANES], [f32; LANES]);

/// A section holds the spectra of all the partitions of one size.
struct Section {
    frames: usize,
    /// The spectra stand one after another, and each is [`Self::width`] long.
    spectra: Vec<Bins>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl Section {
    fn width(&self) -> usize {
        self.frames / LANES + 1
    }
}

/// A response is an impulse response of one channel, transformed once. Clones share it.
#[derive(Clone)]
pub(crate) struct Response(Vec<Arc<Section>>);

impl Response {
    pub fn new(taps: &[f32]) -> Self {
        let mut planner = RealFftPlanner::new();
        let mut sections = Vec::new();
        for (index, &frames) in PARTITION_FRAMES.iter().enumerate() {
            let start = if index == 0 { 0 } else { frames };
            let end = taps.len().min(PARTITION_FRAMES.get(index + 1).copied().unwrap_or(usize::MAX));
            if start >= end {
                break;
            }
            let forward = planner.plan_fft_forward(2 * frames);
            let inverse = planner.plan_fft_inverse(2 * frames);
            let mut section = Section { frames, spectra: Vec::new(), forward, inverse };
            let mut work = Workspace::new(&section);
            for partition in taps[start..end].chunks(frames) {
                work.signal.fill(0.0);
                // Neither transform scales its result.
                work.signal.iter_mut().zip(partition).for_each(|(to, tap)| *to = tap / (2 * frames) as f32);
                let mut spectrum = vec![Bins::default(); section.width()];
                work.analyse(&section, &mut spectrum);
                section.spectra.extend(spectrum);
            }
            sections.push(Arc::new(section));
        }
        Self(sections)
    }
}

/// A workspace holds the buffers of one section's transforms, so that they never allocate.
struct Workspace {
    signal: Vec<f32>,
    /// The spectrum is padded to whole [`Bins`].
    spectrum: Vec<Complex<f32>>,
    scratch: Vec<Complex<f32>>,
}

impl Workspace {
    fn new(section: &Section) -> Self {
        let scratch = section.forward.get_scratch_len().max(section.inverse.get_scratch_len());
        Self {
            signal: vec![0.0; 2 * section.frames],
            spectrum: vec![Complex::default(); section.width() * LANES],
            scratch: vec![Complex::default(); scratch],
        }
    }

    /// Transforms `signal` into the spectrum `output`.
    fn analyse(&mut self, section: &Section, output: &mut [Bins]) {
        let spectrum = &mut self.spectrum[..=section.frames];
        let done = section.forward.process_with_scratch(&mut self.signal, spectrum, &mut self.scratch);
        debug_assert!(done.is_ok());
        for (Bins(real, imaginary), bins) in output.iter_mut().zip(self.spectrum.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                (real[lane], imaginary[lane]) = (bins[lane].re, bins[lane].im);
            }
        }
    }

    /// Transforms the spectrum `input` back into `signal`.
    fn synthesise(&mut self, section: &Section, input: &[Bins]) {
        for (Bins(real, imaginary), bins) in input.iter().zip(self.spectrum.as_chunks_mut::<LANES>().0) {
            for lane in 0..LANES {
                bins[lane] = Complex::new(real[lane], imaginary[lane]);
            }
        }
        (self.spectrum[0].im, self.spectrum[section.frames].im) = (0.0, 0.0);
        let spectrum = &mut self.spectrum[..=section.frames];
        let done = section.inverse.process_with_scratch(spectrum, &mut self.signal, &mut self.scratch);
        debug_assert!(done.is_ok());
    }
}

/// A stage convolves the input with one section of the response.
struct PartitionStage {
    section: Arc<Section>,
    /// This holds the last whole partition of input, followed by the one that is being filled.
    input: Vec<f32>,
    filled: usize,
    /// This ring holds the input's spectra, which grow older from `newest` on.
    history: Vec<Bins>,
    newest: usize,
    sum: Vec<Bins>,
    /// The second half of the workspace's signal is the stage's latest output.
    work: Workspace,
}

impl PartitionStage {
    /// Takes a tick of input. Once a partition is full, it computes the next partition of output.
    fn take(&mut self, tick: &[f32]) {
        let frames = self.section.frames;
        let width = self.section.width();
        self.input[frames + self.filled..][..TICK].copy_from_slice(tick);
        self.filled = (self.filled + TICK) % frames;
        if self.filled > 0 {
            return;
        }
        self.work.signal.copy_from_slice(&self.input);
        self.input.copy_within(frames.., 0);
        self.newest = (self.newest + self.history.len() - width) % self.history.len();
        self.work.analyse(&self.section, &mut self.history[self.newest..][..width]);
        self.sum.fill(Bins::default());
        let (older, newer) = self.history.split_at(self.newest);
        let (early, late) = self.section.spectra.split_at(newer.len());
        vectorized!(simd => {
            add_products(simd, newer, early, &mut self.sum);
            add_products(simd, older, late, &mut self.sum);
        });
        self.work.synthesise(&self.section, &self.sum);
    }

    fn output(&self) -> &[f32] {
        &self.work.signal[self.section.frames + self.filled..][..TICK]
    }
}

/// Multiplies each spectrum of `inputs` with the one of `responses` at the same place, and adds all to `sum`.
#[inline(always)]
fn add_products<S: Simd>(simd: S, inputs: &[Bins], responses: &[Bins], sum: &mut [Bins]) {
    let width = sum.len();
    for start in 0..inputs.len() / width {
        let inputs = &inputs[start * width..][..width];
        let responses = &responses[start * width..][..width];
        for index in 0..width {
            let a = load(simd, &inputs[index].0);
            let b = load(simd, &inputs[index].1);
            let c = load(simd, &responses[index].0);
            let d = load(simd, &responses[index].1);
            let Bins(real, imaginary) = &mut sum[index];
            (a.mul_add(c, load(simd, real)) - b * d).store_array(real);
            a.mul_add(d, b.mul_add(c, load(simd, imaginary))).store_array(imaginary);
        }
    }
}

/// A convolver runs one channel through one [`Response`].
pub(crate) struct Convolver {
    stages: Vec<PartitionStage>,
}

impl Convolver {
    pub fn new(response: &Response) -> Self {
        let stage = |section: &Arc<Section>| PartitionStage {
            input: vec![0.0; 2 * section.frames],
            filled: 0,
            history: vec![Bins::default(); section.spectra.len()],
            newest: 0,
            sum: vec![Bins::default(); section.width()],
            work: Workspace::new(section),
            section: section.clone(),
        };
        Self { stages: response.0.iter().map(stage).collect() }
    }

    /// Adds the convolved `input` to `output`, which must both be the same whole number of ticks. It never allocates.
    pub fn add(&mut self, input: &[f32], output: &mut [f32]) {
        let Some((first, later)) = self.stages.split_first_mut() else { return };
        for (input, output) in input.as_chunks::<TICK>().0.iter().zip(output.as_chunks_mut::<TICK>().0) {
            let mut add = |tick: &[f32]| output.iter_mut().zip(tick).for_each(|(sum, sample)| *sum += sample);
            first.take(input);
            add(first.output());
            for stage in later.iter_mut() {
                add(stage.output());
                stage.take(input);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::random::Random;
    use crate::dsp::simd::testing::assert_levels_agree;

    fn noise(frames: usize) -> Vec<f32> {
        let mut random = Random::new(1, frames as u64);
        (0..frames).map(|_| random.bipolar()).collect()
    }

    fn convolved(input: &[f32], taps: &[f32], block: usize) -> Vec<f32> {
        let mut convolver = Convolver::new(&Response::new(taps));
        let mut output = vec![0.0; input.len()];
        input.chunks(block).zip(output.chunks_mut(block)).for_each(|(from, to)| convolver.add(from, to));
        output
    }

    #[test]
    fn each_tap_gives_one_echo_at_its_own_delay_whatever_the_blocks() {
        let delays = [0, 63, 64, 1023, 1024, 3000, 16_383, 16_384, 40_000];
        let input = noise(1000 * TICK);
        let mut taps = vec![0.0; 40_001];
        delays.iter().for_each(|&delay| taps[delay] = 0.5);
        let output = convolved(&input, &taps, TICK);
        for (frame, sample) in output.iter().enumerate() {
            let echoes = delays.iter().filter_map(|&delay| Some(0.5 * input[frame.checked_sub(delay)?]));
            assert!((sample - echoes.sum::<f32>()).abs() < 1e-4, "frame {frame}");
        }
        assert_eq!(output, convolved(&input, &taps, 37 * TICK));
    }

    #[test]
    fn every_level_convolves_alike() {
        assert_levels_agree(1e-3, || convolved(&noise(64 * TICK), &noise(2000), TICK));
    }
}
