//! The master turns the rack's mix into finished frames. It applies the gain and the limiter, and cuts the excerpt
//! and the tail.

use std::ops::{ControlFlow, Range};
use std::path::Path;

use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::limiter::look_ahead::Limiter;
use crate::dsp::mix::{LANES, interleave, peak};
use crate::engine::TailDetector;
use crate::instruments::Setup;
use crate::{Error, Result};

/// A sink takes finished frames, interleaved.
pub(super) type Sink<'a> = dyn FnMut(&[f32]) -> Result<()> + Send + 'a;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    /// This many frames have been written, and `end_frame` is the piece's frame after the last of them.
    pub frames: u64,
    pub end_frame: u64,
    pub peak: f32,
}

pub(super) struct Master<'a> {
    piece_name: &'a Path,
    setup: Setup,
    tail: TailDetector,
    excerpt: Range<u64>,
    gain: f32,
    limiter: Option<Limiter>,
    interleaved: Vec<f32>,
    unaligned: Vec<f32>,
    frames_taken: u64,
    /// If this is set, both sides become their mean before the limiter, and only one is handed on.
    is_mono: bool,
    totals: Totals,
}

impl<'a> Master<'a> {
    pub fn new(
        piece_name: &'a Path,
        setup: Setup,
        tail: TailDetector,
        excerpt: Range<u64>,
        gain: f32,
        limit: bool,
    ) -> Self {
        let limiter = limit.then(|| Limiter::new(setup.channels(), setup.rate));
        Self {
            piece_name,
            setup,
            tail,
            excerpt,
            gain,
            limiter,
            interleaved: Vec::new(),
            unaligned: Vec::new(),
            frames_taken: 0,
            is_mono: false,
            totals: Totals::default(),
        }
    }

    pub fn in_mono(self, is_mono: bool) -> Self {
        Self { is_mono, ..self }
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }

    pub fn process(&mut self, block: &Block, sink: &mut Sink<'_>) -> Result<ControlFlow<()>> {
        let channels = block.len();
        self.tail.observe(block, self.gain);
        self.interleaved.resize(block.frames() * channels, 0.0);
        interleave(block, self.gain, &mut self.interleaved);
        let is_mono = self.is_mono;
        if is_mono {
            self.interleaved
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|frame: &mut [f32; 2]| *frame = [0.5 * (frame[0] + frame[1]); 2]);
        }
        let mut sink = |samples: &[f32]| match is_mono {
            true => sink(&samples.iter().step_by(2).copied().collect::<Vec<_>>()),
            false => sink(samples),
        };
        self.tail.fade(self.frames_taken, &mut self.interleaved, channels);
        self.frames_taken += block.frames() as u64;

        let ready = match &mut self.limiter {
            Some(limiter) => limiter.process(&self.interleaved),
            None => &self.interleaved,
        };
        let wanted = self.tail.frames().unwrap_or(u64::MAX).min(self.excerpt.end) - self.totals.end_frame;
        let frames = wanted.min((ready.len() / channels) as u64);
        let skipped = self.excerpt.start.saturating_sub(self.totals.end_frame).min(frames);
        let ready = &ready[skipped as usize * channels..frames as usize * channels];
        let (_, odd_samples) = ready.as_chunks::<LANES>();
        let loudest = peak(ready);
        if !loudest.is_finite() {
            let seconds = self.totals.end_frame as f64 / f64::from(self.setup.rate);
            let cause =
                format!("near {seconds:.1} s the instrument's level is beyond all bounds; check its files");
            return Err(Error::unsupported(self.piece_name, cause));
        }
        self.totals.peak =
            odd_samples.iter().fold(self.totals.peak.max(loudest), |peak, sample| peak.max(sample.abs()));
        self.totals.frames += frames - skipped;
        self.totals.end_frame += frames;
        if self.excerpt.start.is_multiple_of(TICK as u64) {
            sink(ready)?;
        } else {
            // Dither goes by whole ticks of the output, wherever blocks end.
            self.unaligned.extend(ready);
            let kept = if frames == wanted { 0 } else { self.unaligned.len() % (TICK * channels) };
            sink(self.unaligned.drain(..self.unaligned.len() - kept).as_slice())?;
        }
        Ok(if frames == wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}
