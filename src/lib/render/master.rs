//! From the rack's mix to finished frames: gain, limiter and ending.

use std::ops::ControlFlow;
use std::path::Path;

use crate::dsp::block::Block;
use crate::dsp::limiter::Limiter;
use crate::dsp::mix::{LANES, interleave, peak};
use crate::instruments::Setup;
use crate::rack::Ending;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub frames: u64,
    pub peak: f32,
}

pub(super) struct Master<'a> {
    piece_name: &'a Path,
    setup: Setup,
    ending: Ending,
    gain: f32,
    limiter: Option<Limiter>,
    interleaved: Vec<f32>,
    frames_taken: u64,
    totals: Totals,
}

impl<'a> Master<'a> {
    pub fn new(piece_name: &'a Path, setup: Setup, ending: Ending, gain: f32, limit: bool) -> Self {
        let limiter = limit.then(|| Limiter::new(setup.channels(), setup.rate));
        Self {
            piece_name,
            setup,
            ending,
            gain,
            limiter,
            interleaved: Vec::new(),
            frames_taken: 0,
            totals: Totals::default(),
        }
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }

    pub fn process(
        &mut self,
        block: &Block,
        sink: &mut (dyn FnMut(&[f32]) -> Result<()> + Send),
    ) -> Result<ControlFlow<()>> {
        let channels = block.len();
        self.ending.observe(block, self.gain);
        self.interleaved.resize(block.frames() * channels, 0.0);
        interleave(block, self.gain, &mut self.interleaved);
        self.ending.fade(self.frames_taken, &mut self.interleaved, channels);
        self.frames_taken += block.frames() as u64;

        let ready = match &mut self.limiter {
            Some(limiter) => limiter.process(&self.interleaved),
            None => &self.interleaved,
        };
        let wanted = self.ending.frames().map_or(u64::MAX, |frames| frames - self.totals.frames);
        let frames = wanted.min((ready.len() / channels) as u64);
        let ready = &ready[..frames as usize * channels];
        let odd_samples = ready.as_chunks::<LANES>().1;
        let loudest = peak(ready);
        if !loudest.is_finite() {
            let seconds = self.totals.frames as f64 / f64::from(self.setup.rate);
            let cause =
                format!("near {seconds:.1} s the instrument's level is beyond all bounds; check its files");
            return Err(Error::unsupported(self.piece_name, cause));
        }
        self.totals.peak =
            odd_samples.iter().fold(self.totals.peak.max(loudest), |peak, sample| peak.max(sample.abs()));
        self.totals.frames += frames;
        sink(ready)?;
        Ok(if frames == wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}
