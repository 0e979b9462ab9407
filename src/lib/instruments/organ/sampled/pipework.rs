//! The pipework holds all the pipes of a piece. It runs the wind and the voice groups, and sums them.

use std::sync::Arc;

use super::Sound;
use super::pipe::Pipe;
use super::voice_group::{Scene, VOICE_GROUPS, VoiceGroup};
use super::wind::Wind;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::mix::add_scaled;
use crate::dsp::simd::vectorized;
use crate::dsp::threads::Threads;
use crate::formats::odf::model::Organ;
use crate::instruments::organ::{Action, Pipework};
use crate::instruments::{BlockConfig, Setup};

/// Sound below this frequency passes the shutters of a darkening box unhindered.
const BASS_HZ: f64 = 400.0;

pub(super) struct SampledPipework {
    pipes: Vec<Option<Arc<Pipe>>>,
    wind: Wind,
    voice_groups: Vec<VoiceGroup>,
    group_outputs: Vec<Block>,
    /// If the boxes darken, this holds the sound that they muffle and a filter for each side.
    muffled: Option<(Block, [OnePole; 2])>,
    threads: Threads,
    now: u64,
    last_tick: Option<usize>,
    ticks_per_ms: f32,
    detune_cents: f32,
}

impl SampledPipework {
    pub fn new(
        organ: &Organ,
        pipes: Vec<Option<Arc<Pipe>>>,
        sound: Sound,
        setup: Setup,
        block_config: BlockConfig,
    ) -> Self {
        let is_used = |chest: usize| pipes.iter().flatten().any(|pipe| pipe.voicing.windchest == chest);
        let darkens = sound.swell_darken_db > 0.0;
        let filter = || OnePole::with_cutoff(BASS_HZ, setup.rate.into());
        Self {
            wind: Wind::new(organ, is_used, sound, setup.rate, block_config.block_frames / TICK),
            voice_groups: (0..VOICE_GROUPS)
                .map(|number| VoiceGroup::new(number, pipes.len(), organ.tremulants.len(), setup.seed))
                .collect(),
            group_outputs: vec![
                Block::new(if darkens { 4 } else { 2 }, block_config.block_frames);
                VOICE_GROUPS
            ],
            muffled: darkens.then(|| (Block::new(2, block_config.block_frames), [filter(), filter()])),
            threads: block_config.threads,
            now: 0,
            last_tick: None,
            ticks_per_ms: setup.rate as f32 / (1000 * TICK) as f32,
            detune_cents: sound.detune_cents,
            pipes,
        }
    }
}

/// Overwrites `sum` with the sum of the voice groups' channels from `first` on.
fn sum_groups(voice_groups: &[VoiceGroup], outputs: &[Block], first: usize, sum: &mut Block) {
    for (side, sum) in sum.iter_mut().enumerate() {
        sum.fill(0.0);
        for (_, output) in voice_groups.iter().zip(outputs).filter(|(voice_group, _)| voice_group.has_sounded)
        {
            vectorized!(simd => add_scaled(simd, &output[first + side], 1.0, sum));
        }
    }
}

impl Pipework for SampledPipework {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, actions: &[Action], output: &mut Block) {
        let ticks = output.frames() / TICK;
        self.wind.advance(actions, ticks);
        let scene = Scene {
            pipes: &self.pipes,
            chests: &self.wind.chests,
            start: self.now,
            last_tick: self.last_tick.take(),
            ticks_per_ms: self.ticks_per_ms,
            detune_cents: self.detune_cents,
        };
        self.threads.zip(&mut self.voice_groups, &mut self.group_outputs, |voice_group, output| {
            voice_group.process(&scene, actions, output)
        });
        sum_groups(&self.voice_groups, &self.group_outputs, 0, output);
        if let Some((muffled, filters)) = &mut self.muffled {
            sum_groups(&self.voice_groups, &self.group_outputs, 2, muffled);
            for ((muffled, filter), output) in muffled.iter_mut().zip(filters).zip(output.iter_mut()) {
                vectorized!(simd => {
                    filter.process(simd, muffled);
                    add_scaled(simd, muffled, 1.0, output);
                });
            }
        }
        self.now += ticks as u64;
    }

    fn end_at(&mut self, frame: usize) {
        self.last_tick = Some(frame / TICK);
    }

    fn voices(&self) -> usize {
        self.voice_groups.iter().map(|voice_group| voice_group.voices.len()).sum()
    }
}
