//! This module plays the voices that have reached their loops. Pitch, position and level are steered for eight voices
//! at once. Each voice is then the sum of two runs of samples, each multiplied by a ramp.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x8};

use super::super::table::{MARGIN, Table};
use super::{Ending, Fade};
use crate::dsp::mix::{LANES, TickSum, count_up, load};
use crate::dsp::prefetch::{CACHE_LINE, prefetch};
use crate::dsp::{TICK, Tick};

const GROUP: usize = 8;
/// This bound on the detuning keeps a tick's drift within the loop's margin.
const WIDEST_DETUNE: f32 = 0.1;
/// A tick may drift across at most this many rows and still blend the same two. It then reaches a fifth of a row
/// beyond them.
const WIDEST_DRIFT: f32 = 0.4;
const VECTORS: usize = TICK / LANES;
/// This is the distance in bytes from a run of samples to the first cache line that only the next tick reads.
const NEXT_TICK: usize = size_of::<Tick>() + CACHE_LINE;

/// These are the values that a voice keeps from tick to tick. Positions are counted in rows, which is samples times
/// `Rows`.
#[derive(Clone, Copy)]
enum Field {
    Rows,
    SamplesInARow,
    RowLength,
    LoopLength,
    /// The position is a whole number, and `Fraction` holds the fraction beyond it.
    Position,
    Fraction,
    Tuning,
    Wander,
    WanderKept,
    WanderPush,
    Flutter,
    Level,
    Gain,
    Fall,
    TicksLeft,
    Taper,
}
use Field::*;
const FIELDS: usize = Taper as usize + 1;

/// A blend describes a stretch of one tick for the voice in each SIMD lane. It holds where the two rows begin, and
/// the ramps of their weights.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Blend {
    starts: [[i32; GROUP]; 2],
    weights: [[f32; GROUP]; 2],
    slopes: [[f32; GROUP]; 2],
}

#[derive(Clone, Default)]
#[repr(align(32))]
struct Group {
    fields: [[f32; GROUP]; FIELDS],
    noise: [u32; GROUP],
    whole_tick: Blend,
    /// This has one bit for each lane that drifts too far for `whole_tick`, and has `pieces` instead.
    drifting: u64,
    pieces: [Blend; VECTORS],
}

impl Index<Field> for Group {
    type Output = [f32; GROUP];

    #[inline(always)]
    fn index(&self, field: Field) -> &Self::Output {
        &self.fields[field as usize]
    }
}

impl IndexMut<Field> for Group {
    #[inline(always)]
    fn index_mut(&mut self, field: Field) -> &mut Self::Output {
        &mut self.fields[field as usize]
    }
}

impl Group {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, field: Field) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self[field])
    }

    /// Works out the coming tick, and returns one bit for each lane that ends with it.
    #[inline(always)]
    fn steer<S: Simd>(&mut self, simd: S, bend: f32) -> u64 {
        let mut bits = u32x8::load_array(simd, self.noise);
        let chance = bits.cast_signed().to_float::<f32x8<S>>() * (1.0 / 2_147_483_648.0);
        bits ^= bits << 13;
        bits ^= bits >> 17;
        self.noise = (bits ^ (bits << 5)).to_array();
        let wander = self.get(simd, Wander);
        let detune = chance.mul_add(self.get(simd, Flutter), wander + self.get(simd, Tuning) + bend);
        self[Wander] =
            wander.mul_add(self.get(simd, WanderKept), chance * self.get(simd, WanderPush)).to_array();

        let gain = self.get(simd, Gain) * self.get(simd, Fall);
        let ticks_left = self.get(simd, TicksLeft) - 1.0;
        let from = self.get(simd, Level);
        let to = gain * (ticks_left * self.get(simd, Taper)).min(1.0);
        (self[Gain], self[TicksLeft], self[Level]) = (gain.to_array(), ticks_left.to_array(), to.to_array());

        let rows_in_a_tick = self.get(simd, Rows) * TICK as f32;
        let fraction = self.get(simd, Fraction);
        let drift = detune.max(-WIDEST_DETUNE).min(WIDEST_DETUNE) * rows_in_a_tick;
        self.whole_tick = self.blend(simd, TICK, fraction, drift, [from, to]);
        self.drifting = drift.abs().simd_gt(WIDEST_DRIFT).to_bitmask();
        if self.drifting != 0 {
            let drift = drift * (1.0 / VECTORS as f32);
            let fall = (to - from) * (1.0 / VECTORS as f32);
            for piece in 0..VECTORS {
                let fraction = drift.mul_add(piece as f32, fraction);
                let from = fall.mul_add(piece as f32, from);
                self.pieces[piece] = self.blend(simd, LANES, fraction, drift, [from, from + fall]);
            }
        }

        let crossed = (fraction + drift).floor();
        let position = self.get(simd, Position) + rows_in_a_tick + crossed;
        let length = self.get(simd, LoopLength);
        let is_past_the_end = position.simd_ge(self.get(simd, Rows).mul_add(MARGIN as f32, length));
        self[Position] = is_past_the_end.select(position - length, position).to_array();
        self[Fraction] = (fraction + drift - crossed).to_array();
        ticks_left.simd_eq(0.0).to_bitmask()
    }

    /// Chooses the two rows that are nearest at the middle of `frames`.
    #[inline(always)]
    fn blend<S: Simd>(
        &self,
        simd: S,
        frames: usize,
        fraction: f32x8<S>,
        drift: f32x8<S>,
        [from, to]: [f32x8<S>; 2],
    ) -> Blend {
        let crossed = drift.mul_add(0.5, fraction).floor();
        let position = self.get(simd, Position) + crossed;
        let share = fraction - crossed;
        let rows = self.get(simd, Rows);
        let row_length = self.get(simd, RowLength);
        let sample = (position * self.get(simd, SamplesInARow)).floor();
        let row = position - sample * rows;
        let earlier = row.mul_add(row_length, sample);
        let later = (row + 1.0).simd_eq(rows).select(sample + 1.0, earlier + row_length);
        let weight = share * from;
        let per_frame = 1.0 / frames as f32;
        let slope = ((share + drift) * to - weight) * per_frame;
        Blend {
            starts: [earlier.to_int::<i32x8<S>>().to_array(), later.to_int::<i32x8<S>>().to_array()],
            weights: [(from - weight).to_array(), weight.to_array()],
            slopes: [((to - from) * per_frame - slope).to_array(), slope.to_array()],
        }
    }
}

pub(super) struct Loops {
    /// Voice i is lane `i % GROUP` of group `i / GROUP`. Unused lanes are all zero.
    groups: Vec<Group>,
    /// This holds each voice's pipe and table.
    voices: Vec<(usize, Arc<Table>)>,
}

impl Loops {
    pub fn new(pipes: usize) -> Self {
        Self {
            groups: vec![Group::default(); (2 * pipes).div_ceil(GROUP)],
            voices: Vec::with_capacity(2 * pipes),
        }
    }

    pub fn len(&self) -> usize {
        self.voices.len()
    }

    fn set(&mut self, voice: usize, values: &[(Field, f32)]) {
        let group = &mut self.groups[voice / GROUP];
        values.iter().for_each(|&(field, value)| group[field][voice % GROUP] = value);
    }

    /// Returns each voice's pipe and its position in rows.
    pub fn positions(&self) -> impl Iterator<Item = (usize, f32)> {
        self.voices.iter().enumerate().map(|(voice, (pipe, _))| {
            let group = &self.groups[voice / GROUP];
            (*pipe, group[Position][voice % GROUP] + group[Fraction][voice % GROUP])
        })
    }

    pub fn start(&mut self, pipe: usize, table: Arc<Table>, fade: Fade, seed: u32, position: f32) {
        let voice = self.voices.len();
        let steady = &table.steady;
        let rows = (1 << steady.row_bits) as f32;
        self.set(
            voice,
            &[
                (Rows, rows),
                (SamplesInARow, 1.0 / rows),
                (RowLength, steady.row_length as f32),
                (LoopLength, steady.length as f32 * rows),
                (Position, position.floor()),
                (Fraction, position.fract()),
                (Tuning, steady.tuning),
                (Wander, 0.0),
                (WanderKept, 1.0 - table.wander_speed),
                (WanderPush, 0.5 * table.wander_speed * table.wander_depth),
                (Flutter, table.flutter),
            ],
        );
        self.groups[voice / GROUP].noise[voice % GROUP] = seed | 1;
        self.voices.push((pipe, table));
        self.set_fade(voice, fade);
    }

    /// Releases a voice. A dying pipe jumps in pitch, and wanders no more.
    fn set_fade(&mut self, voice: usize, fade: Fade) {
        let level = fade.gain * (fade.ticks_left * fade.taper).min(1.0);
        self.set(
            voice,
            &[
                (Level, level),
                (Gain, fade.gain),
                (Fall, fade.fall),
                (TicksLeft, fade.ticks_left),
                (Taper, fade.taper),
            ],
        );
        if !fade.is_held() {
            let table = &self.voices[voice].1;
            let tuning = table.steady.tuning + table.release.detune;
            self.set(voice, &[(Tuning, tuning), (Wander, 0.0), (WanderPush, 0.0)]);
        }
    }

    /// Releases the voice of `pipe`, which must have no other voice that is dying.
    pub fn release(&mut self, pipe: usize) {
        if let Some(voice) = self.voices.iter().position(|(own, _)| *own == pipe) {
            self.set_fade(voice, Fade::released(self.voices[voice].1.release));
        }
    }

    /// Prepares the coming tick, and returns whether any voice ends with it.
    #[inline(always)]
    pub fn steer<S: Simd>(&mut self, simd: S, bend: f32) -> bool {
        let mut ending = 0;
        for group in &mut self.groups[..self.voices.len().div_ceil(GROUP)] {
            ending |= group.steer(simd, bend);
        }
        ending != 0
    }

    #[inline(always)]
    pub fn play<S: Simd>(&self, simd: S, sum: &mut TickSum<S>) {
        for (group, voices) in self.groups.iter().zip(self.voices.chunks(GROUP)) {
            for (lane, (_, table)) in (0..GROUP).zip(voices) {
                let rows = &table.steady.rows[..];
                if group.drifting >> lane & 1 == 0 {
                    let Blend { starts, weights, slopes } = &group.whole_tick;
                    for row in 0..2 {
                        let samples: &Tick = run(rows, starts[row][lane], 0);
                        prefetch(samples, NEXT_TICK, VECTORS);
                        sum.add_ramped(samples, weights[row][lane], slopes[row][lane]);
                    }
                    continue;
                }
                for piece in 0..VECTORS {
                    let Blend { starts, weights, slopes } = &group.pieces[piece];
                    for row in 0..2 {
                        let gain = count_up(simd).mul_add(slopes[row][lane], weights[row][lane]);
                        let samples = run(rows, starts[row][lane], piece * LANES);
                        prefetch(samples, NEXT_TICK, 1);
                        sum.0[piece] = load(simd, samples).mul_add(gain, sum.0[piece]);
                    }
                }
            }
        }
    }

    pub fn remove_ended(&mut self, ended: &mut Vec<Ending>) {
        for voice in (0..self.voices.len()).rev() {
            if self.groups[voice / GROUP][TicksLeft][voice % GROUP] != 0.0 {
                continue;
            }
            ended.push(Ending::Stroke { pipe: self.voices.swap_remove(voice).0 });
            let last = self.voices.len();
            for field in 0..FIELDS {
                self.groups[voice / GROUP].fields[field][voice % GROUP] =
                    self.groups[last / GROUP].fields[field][last % GROUP];
                self.groups[last / GROUP].fields[field][last % GROUP] = 0.0;
            }
            self.groups[voice / GROUP].noise[voice % GROUP] = self.groups[last / GROUP].noise[last % GROUP];
        }
    }
}

#[inline(always)]
fn run<const N: usize>(rows: &[f32], start: i32, skipped: usize) -> &[f32; N] {
    let start = start.cast_unsigned() as usize + skipped;
    rows[start..start + N].try_into().expect("the range is N long")
}
