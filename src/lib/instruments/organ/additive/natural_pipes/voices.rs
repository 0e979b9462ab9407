//! A voice is a pipe that sounds. There is one for each pipe however often it is struck, so a pipe that still rings
//! speaks sooner and with less chiff, and one that is let go early dies from where it is.

use std::sync::Arc;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::SIDES;
use super::noise_readers::{Burst, Wind};
use super::pipe::Pipe;
use super::steering::Field::*;
use super::steering::{Blend, Group};
use crate::dsp::mix::{LANES, TickSum, count_up, load, vectors};
use crate::dsp::prefetch::{CACHE_LINE, prefetch};
use crate::dsp::random::Random;
use crate::dsp::{TICK, Tick};

const MAX_PREFETCHED_LINES: usize = 256;
/// From stroke to stroke, a pipe's speed, lead, glide and chiff each differ by up to this share.
const STROKE_SPREAD: f32 = 0.2;
/// A dying tone runs out where it would have fallen to this share.
const LAST_SHARE: f32 = 0.05;

struct Voice {
    /// This is the pipe's index in its division.
    index: usize,
    /// These are the samples of the pipe's wave.
    wave: Arc<[f32]>,
    wind: Option<Wind>,
    burst: Option<Burst>,
}

pub(super) struct Voices {
    /// Voice i is lane `i % LANES` of group `i / LANES`.
    groups: Vec<Group>,
    voices: Vec<Voice>,
    /// This holds the voice of each pipe that has one.
    voice_of: Vec<Option<usize>>,
}

impl Voices {
    pub fn new(pipes: usize) -> Self {
        Self {
            groups: vec![Group::default(); pipes.div_ceil(LANES)],
            voices: Vec::with_capacity(pipes),
            voice_of: vec![None; pipes],
        }
    }

    pub fn len(&self) -> usize {
        self.voices.len()
    }

    /// Gives a silent pipe a voice, at a random phase.
    fn add(&mut self, index: usize, pipe: &Pipe, random: &mut Random) -> usize {
        let voice = self.voices.len();
        let wave = &pipe.wave;
        // A small pipe reads all its rows within a few ticks.
        prefetch(&wave.samples, 0, (size_of_val(&wave.samples[..]) / CACHE_LINE).min(MAX_PREFETCHED_LINES));
        let rows = wave.rows as f64;
        let period = (wave.period * rows) as f32;
        let wander_push = 0.5 * pipe.wander_speed * pipe.wander_depth;
        let group = &mut self.groups[voice / LANES];
        group.set(
            voice % LANES,
            [
                (Rows, rows as f32),
                (SamplesInARow, 1.0 / rows as f32),
                (RowLength, wave.row_length as f32),
                (Period, period),
                (Advance, (TICK as f64 % wave.period * rows) as f32),
                (Position, period * random.bipolar().abs()),
                (WanderKept, 1.0 - pipe.wander_speed),
                (WanderPush, wander_push),
                (Flutter, pipe.flutter),
                (LeftAhead, pipe.place.ahead[0] as f32),
                (RightAhead, pipe.place.ahead[1] as f32),
                (LeadStart, (wave.samples.len() / 2) as f32),
                (LeftGain, pipe.place.gains[0]),
                (RightGain, pipe.place.gains[1]),
                (WindResponse, pipe.wind_response),
            ],
        );
        group.noise[voice % LANES] = random.bits() | 1;
        let wind = pipe.wind.as_ref().map(|noise| Wind::new(noise, Random::new(random.bits().into(), 0)));
        self.voices.push(Voice {
            index,
            wave: wave.samples.clone(),
            wind,
            burst: pipe.modes.as_ref().map(Burst::new),
        });
        self.voice_of[index] = Some(voice);
        voice
    }

    /// Lets wind into the pipe that has this index in its division.
    pub fn blow(&mut self, index: usize, pipe: &Pipe, random: &mut Random) {
        let voice = self.voice_of[index].unwrap_or_else(|| self.add(index, pipe, random));
        let group = &mut self.groups[voice / LANES];
        let unspoken = 1.0 - group.value(voice % LANES, Tone);
        let [speed, lead, glide, chiff] = std::array::from_fn(|_| 1.0 + STROKE_SPREAD * random.bipolar());
        group.set(
            voice % LANES,
            [
                (Growth, pipe.growth * speed),
                (Fall, 1.0),
                (Loss, 0.0),
                (LeadAim, lead),
                (LeadStep, 0.5),
                (Glide, pipe.glide * glide * unspoken),
                (GlideAim, 0.0),
                (GlideStep, pipe.glide_step),
            ],
        );
        if let Some(burst) = &mut self.voices[voice].burst {
            group.bursting |= 1 << (voice % LANES);
            burst.start(pipe.chiff * chiff * unspoken, pipe.chiff_ticks, random);
        }
    }

    /// Takes the wind from the pipe that has this index in its division.
    pub fn release(&mut self, index: usize, pipe: &Pipe, random: &mut Random) {
        let Some(voice) = self.voice_of[index] else { return };
        let group = &mut self.groups[voice / LANES];

        group.set(
            voice % LANES,
            [
                (Growth, 0.0),
                (Fall, pipe.fall),
                (Loss, (1.0 - pipe.fall) * LAST_SHARE),
                (LeadStep, 0.0),
                (GlideAim, pipe.release_detune),
                (GlideStep, 1.0 - pipe.fall),
            ],
        );
        if let Some(burst) = &mut self.voices[voice].burst {
            group.bursting |= 1 << (voice % LANES);
            burst.start(pipe.rattle * group.value(voice % LANES, Tone), pipe.chiff_ticks, random);
        }
    }

    /// Writes the next tick of both channels. `bend` is the detuning that the wind's pressure gives a flue pipe.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, bend: f32, mut outputs: [&mut Tick; SIDES]) {
        let mut some_are_silent = false;
        for (index, group) in self.groups[..self.voices.len().div_ceil(LANES)].iter_mut().enumerate() {
            let lanes = (self.voices.len() - index * LANES).min(LANES);
            some_are_silent |= group.steer(simd, bend) & ((1 << lanes) - 1) != 0;
        }
        let mut sums = [TickSum::zero(simd); SIDES];
        for (group, voices) in self.groups.iter_mut().zip(self.voices.chunks_mut(LANES)) {
            for (lane, voice) in (0..LANES).zip(voices.iter_mut()) {
                if let Some(wind) = &mut voice.wind {
                    wind.add(group.value(lane, Tone), &mut sums);
                }
            }
            let mut bursting = group.bursting;
            while bursting != 0 {
                let lane = bursting.trailing_zeros() as usize;
                bursting &= bursting - 1;
                if !voices[lane].burst.as_mut().is_some_and(|burst| burst.add(&mut sums)) {
                    group.bursting &= !(1 << lane);
                }
            }
        }
        for (sum, output) in sums.into_iter().zip(&mut outputs) {
            sum.store(output);
        }
        // With AVX2, the registers hold the sum of only one side at a time.
        for (group, voices) in self.groups.iter().zip(self.voices.chunks(LANES)) {
            for (side, output) in outputs.iter_mut().enumerate() {
                let mut sum = TickSum::of(simd, output);
                for (lane, Voice { wave, .. }) in (0..LANES).zip(voices) {
                    add_tone(wave, &group.tone[side], lane, &mut sum);
                }
                let mut leading = group.leading;
                while leading != 0 {
                    let lane = leading.trailing_zeros() as usize % LANES;
                    leading &= leading - 1;
                    add_tone(&voices[lane].wave, &group.lead[side], lane, &mut sum);
                }
                sum.store(output);
            }
        }
        if some_are_silent {
            self.remove_silent();
        }
    }

    fn remove_silent(&mut self) {
        for voice in (0..self.voices.len()).rev() {
            let group = &self.groups[voice / LANES];
            if group.value(voice % LANES, Tone) > 0.0 || group.bursting >> (voice % LANES) & 1 == 1 {
                continue;
            }
            self.voice_of[self.voices.swap_remove(voice).index] = None;
            let last = self.voices.len();
            let values = self.groups[last / LANES].take(last % LANES);
            if let Some(moved) = self.voices.get(voice) {
                self.groups[voice / LANES].put(voice % LANES, values);
                self.voice_of[moved.index] = Some(voice);
            }
        }
    }
}

/// Adds a tick of one side of a voice's tone to `sum`.
#[inline(always)]
fn add_tone<S: Simd>(samples: &[f32], blend: &Blend, lane: usize, sum: &mut TickSum<S>) {
    let simd = sum.0[0].token();
    let within_vector = count_up(simd) * (1.0 / LANES as f32);
    for (starts, weight) in blend.starts.iter().zip(&blend.weights) {
        let start = starts[lane].cast_unsigned() as usize;
        let step = f32x16::splat(simd, weight.step[lane]);
        let mut gain = within_vector.mul_add(step, weight.from[lane]);
        for (sum, samples) in sum.0.iter_mut().zip(vectors(&samples[start..start + TICK])) {
            *sum = load(simd, samples).mul_add(gain, *sum);
            gain += step;
        }
    }
}
