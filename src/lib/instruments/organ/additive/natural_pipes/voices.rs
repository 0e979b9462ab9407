//! A voice is a pipe that sounds. There is one for each pipe however often it is struck, so a pipe that still rings
//! speaks sooner and with less chiff, and one that is let go early dies from where it is.

use std::sync::Arc;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::super::packed::unpack;
use super::SIDES;
use super::pipe::{Noise, Pipe};
use super::steering::Field::*;
use super::steering::{Group, Ramp};
use crate::dsp::mix::{LANES, TickSum, count_up, load, vectors};
use crate::dsp::random::Random;
use crate::dsp::{TICK, Tick};

const VECTORS: usize = TICK / LANES;
/// From stroke to stroke, a pipe's speed, lead, glide and chiff each differ by up to this share.
const STROKE_SPREAD: f32 = 0.2;
/// A dying tone runs out where it would have fallen to this share.
const LAST_SHARE: f32 = 0.03;

/// This reads the wind's noise in stretches, each from a new place in the table, and fades from one to the next.
#[derive(Default)]
struct WindReader {
    /// These are the next ticks of the present stretch and of the one before.
    ticks: [usize; 2],
    /// A stretch is as often inverted as not, which halves the chance that two are alike.
    signs: [f32; 2],
    ticks_left: usize,
    /// The stretch before still has this share, which falls by `fade_step` each tick.
    fading: f32,
    fade_step: f32,
}

impl WindReader {
    fn jump(&mut self, table_ticks: usize, random: &mut Random) {
        /// A fade takes this share of the table's length.
        const FADE_SHARE: f32 = 1.0 / 16.0;
        self.ticks = [random.below(table_ticks), self.ticks[0]];
        self.signs = [1_f32.copysign(random.bipolar()), self.signs[0]];
        self.ticks_left = table_ticks / 2 + random.below(table_ticks / 2);
        self.fading = 1.0;
        self.fade_step = (1.0 / (FADE_SHARE * table_ticks as f32)).min(1.0);
    }

    /// Adds a tick of `noise` to `sum`, with a gain that moves from one of `levels` to the other.
    #[inline(always)]
    fn add<S: Simd>(&mut self, noise: &Noise, levels: [f32; 2], random: &mut Random, sum: &mut TickSum<S>) {
        if self.ticks_left == 0 {
            self.jump(noise.table.ticks.len(), random);
        }
        self.ticks_left -= 1;
        let mut own = levels;
        if self.fading > 0.0 {
            let before = self.fading;
            self.fading -= self.fade_step;
            let old = [levels[0] * before, levels[1] * self.fading];
            own = [levels[0] - old[0], levels[1] - old[1]];
            add_noise(noise, &mut self.ticks[1], self.signs[1], old, sum);
        }
        add_noise(noise, &mut self.ticks[0], self.signs[0], own, sum);
    }
}

/// Adds the tick `place` of `noise` to `sum`, and moves on. The gain is `sign` times a ramp between `levels`.
#[inline(always)]
fn add_noise<S: Simd>(noise: &Noise, place: &mut usize, sign: f32, levels: [f32; 2], sum: &mut TickSum<S>) {
    let simd = sum.0[0].token();
    let ticks = &noise.table.ticks;
    let samples = &ticks[*place & (ticks.len() - 1)];
    *place += 1;
    let scale = sign * noise.gain;
    let slope = (levels[1] - levels[0]) * (scale / TICK as f32);
    let mut gain = count_up(simd).mul_add(slope, levels[0] * scale);
    for (sum, samples) in sum.0.iter_mut().zip(vectors(samples)) {
        *sum = unpack(simd, samples).mul_add(gain, *sum);
        gain += slope * LANES as f32;
    }
}

/// A burst is the ringing of the modes as a pipe speaks or stops. It peaks early and dies away.
#[derive(Default)]
struct Burst {
    tick: usize,
    peak: f32,
    /// This share of the burst's time has passed, and `step` more passes with each tick.
    share: f32,
    step: f32,
    level: f32,
}

impl Burst {
    fn start(&mut self, peak: f32, ticks: f32, random: &mut Random) {
        if self.level == 0.0 {
            self.tick = random.bits() as u16 as usize;
        }
        (self.peak, self.share, self.step) = (peak, 0.0, 1.0 / ticks);
    }

    /// Returns the levels at the start and the end of the next tick.
    #[inline(always)]
    fn next_levels(&mut self) -> [f32; 2] {
        /// This brings the envelope's top, at a fifth of the way, to 1.
        const TOP: f32 = 12.2;
        /// A burst that a weaker one follows keeps this share each tick, until it is below the faintest level.
        const KEPT: f32 = 0.7;
        const FAINTEST: f32 = 0.01;
        let from = self.level;
        self.share = (self.share + self.step).min(1.0);
        let envelope = self.peak * TOP * self.share * (1.0 - self.share).powi(4);
        self.level = envelope.max(KEPT * from);
        if self.level < FAINTEST && self.level <= from {
            (self.level, self.peak) = (0.0, 0.0);
        }
        [from, self.level]
    }
}

struct Voice {
    /// This is the pipe's index in its division.
    index: usize,
    pipe: Arc<Pipe>,
    random: Random,
    wind: WindReader,
    burst: Burst,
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
    fn add(&mut self, index: usize, pipe: &Arc<Pipe>, random: &mut Random) -> usize {
        let voice = self.voices.len();
        let wave = &pipe.wave;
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
                (WindResponse, pipe.wind_response),
            ],
        );
        group.noise[voice % LANES] = random.bits() | 1;
        let random = Random::new(random.bits().into(), 0);
        self.voices.push(Voice {
            index,
            pipe: pipe.clone(),
            random,
            wind: WindReader::default(),
            burst: Burst::default(),
        });
        self.voice_of[index] = Some(voice);
        voice
    }

    /// Lets wind into the pipe that has this index in its division.
    pub fn blow(&mut self, index: usize, pipe: &Arc<Pipe>, random: &mut Random) {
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
        self.voices[voice].burst.start(pipe.chiff * chiff * unspoken, pipe.chiff_ticks, random);
    }

    /// Takes the wind from the pipe that has this index in its division.
    pub fn release(&mut self, index: usize, random: &mut Random) {
        let Some(voice) = self.voice_of[index] else { return };
        let group = &mut self.groups[voice / LANES];
        let Voice { pipe, burst, .. } = &mut self.voices[voice];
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
        burst.start(pipe.rattle * group.value(voice % LANES, Tone), pipe.chiff_ticks, random);
    }

    /// Returns the next tick of both channels. `bend` is the detuning that the wind's pressure gives a flue pipe.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, bend: f32) -> [TickSum<S>; SIDES] {
        let mut some_are_silent = false;
        for (index, group) in self.groups[..self.voices.len().div_ceil(LANES)].iter_mut().enumerate() {
            let lanes = (self.voices.len() - index * LANES).min(LANES);
            some_are_silent |= group.steer(simd, bend) & ((1 << lanes) - 1) != 0;
        }
        let mut sums = [TickSum::zero(simd); SIDES];
        for (group, voices) in self.groups.iter().zip(self.voices.chunks_mut(LANES)) {
            for (lane, voice) in (0..LANES).zip(voices) {
                let noise = voice.next_noise(simd, &group.tone, lane);
                if group.leading >> lane & 1 == 1 {
                    add_tone::<S, true>(&voice.pipe, group, lane, noise, &mut sums);
                } else {
                    add_tone::<S, false>(&voice.pipe, group, lane, noise, &mut sums);
                }
            }
        }
        if some_are_silent {
            self.remove_silent();
        }
        sums
    }

    fn remove_silent(&mut self) {
        for voice in (0..self.voices.len()).rev() {
            if self.groups[voice / LANES].value(voice % LANES, Tone) > 0.0
                || self.voices[voice].burst.level > 0.0
            {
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

impl Voice {
    /// Returns the next tick of the wind and the modes. The wind follows the tone.
    #[inline(always)]
    fn next_noise<S: Simd>(&mut self, simd: S, tone: &Ramp, lane: usize) -> TickSum<S> {
        let mut sum = TickSum::zero(simd);
        if let Some(wind) = &self.pipe.wind {
            let levels = [tone.from[lane], tone.from[lane] + tone.slope[lane] * TICK as f32];
            self.wind.add(wind, levels, &mut self.random, &mut sum);
        }
        if self.burst.peak + self.burst.level > 0.0
            && let Some(modes) = &self.pipe.modes
        {
            let levels = self.burst.next_levels();
            add_noise(modes, &mut self.burst.tick, 1.0, levels, &mut sum);
        }
        sum
    }
}

/// Adds a voice's tone and its `noise` to both channels.
#[inline(always)]
fn add_tone<S: Simd, const HAS_LEAD: bool>(
    pipe: &Pipe,
    group: &Group,
    lane: usize,
    noise: TickSum<S>,
    sums: &mut [TickSum<S>; SIDES],
) {
    let simd = noise.0[0].token();
    let samples = &pipe.wave.samples[..];
    for (side, sum) in sums.iter_mut().enumerate() {
        let starts = [0, 1].map(
            #[inline(always)]
            |row| group.starts[row][lane].cast_unsigned() as usize + pipe.place.ahead[side],
        );
        let tones = [run(samples, starts[0]), run(samples, starts[1])];
        let lead_offset = if HAS_LEAD { samples.len() / 2 } else { 0 };
        let leads = [run(samples, starts[0] + lead_offset), run(samples, starts[1] + lead_offset)];
        for vector in 0..VECTORS {
            let mut voice = noise.0[vector];
            for row in 0..2 {
                let mut wave = load(simd, &vectors(tones[row])[vector]);
                if HAS_LEAD {
                    wave = load(simd, &vectors(leads[row])[vector])
                        .mul_add(ramp_at(simd, &group.lead, lane, vector), wave);
                }
                voice = wave.mul_add(ramp_at(simd, &group.weights[row], lane, vector), voice);
            }
            sum.0[vector] = voice.mul_add(pipe.place.gains[side], sum.0[vector]);
        }
    }
}

/// Returns one vector of a lane's ramp.
#[inline(always)]
fn ramp_at<S: Simd>(simd: S, ramp: &Ramp, lane: usize, vector: usize) -> f32x16<S> {
    (count_up(simd) + (vector * LANES) as f32).mul_add(ramp.slope[lane], ramp.from[lane])
}

#[inline(always)]
fn run(samples: &[f32], start: usize) -> &Tick {
    samples[start..start + TICK].try_into().expect("the range is a tick long")
}
