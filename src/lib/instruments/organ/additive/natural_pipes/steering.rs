//! This file works out the level, pitch and position of sixteen voices at once, a tick at a time.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::SIDES;
use super::pipe::{MARGIN, SEED};
use crate::dsp::TICK;
use crate::dsp::mix::{LANES, load};

/// This bound on the detuning keeps a tick's drift within the wave's margin.
const WIDEST_DETUNE: f32 = 0.1;
/// A lead below this is over, which saves reading its rows.
const FAINTEST_LEAD: f32 = 0.03;

/// These are the values that a voice keeps from tick to tick. Positions are counted in rows, which is samples times
/// `Rows`. Each `Step` is the share of the way to its `Aim` that a value moves in a tick.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Rows,
    SamplesInARow,
    RowLength,
    Period,
    /// A tick at the true pitch moves the position by this much, without whole periods.
    Advance,
    Position,
    /// The tone runs from 0 to 1. With wind it has a `Growth`; without, it keeps `Fall` of itself, less `Loss`.
    Tone,
    Growth,
    Fall,
    Loss,
    /// The lead's rows are added with this gain, relative to the tone's. Its aim shrinks as the tone grows.
    Lead,
    LeadAim,
    LeadStep,
    /// This is the detuning while a pipe speaks or dies.
    Glide,
    GlideAim,
    GlideStep,
    Wander,
    WanderKept,
    WanderPush,
    Flutter,
    LeftGain,
    RightGain,
    /// Each side reads the wave this many samples ahead, and the lead's rows lie `LeadStart` after the tone's.
    LeftAhead,
    RightAhead,
    LeadStart,
    WindResponse,
}
use Field::*;
const FIELDS: usize = WindResponse as usize + 1;

/// A ramp gives each lane a value at the tick's start, and its change from one vector of frames to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Ramp {
    pub from: [f32; LANES],
    pub step: [f32; LANES],
}

impl Ramp {
    #[inline(always)]
    fn between<S: Simd>(from: f32x16<S>, to: f32x16<S>) -> Self {
        Self { from: from.to_array(), step: ((to - from) * (LANES as f32 / TICK as f32)).to_array() }
    }
}

/// In a tick, each voice blends the two runs of samples that begin at its `starts`.
#[derive(Clone, Copy, Default)]
pub(super) struct Blend {
    pub starts: [[i32; LANES]; 2],
    pub weights: [Ramp; 2],
}

impl Blend {
    /// Makes a blend of the runs that lie `offset` after `starts`. It takes the later run's share and the level of both,
    /// each at the tick's start and at its end.
    #[inline(always)]
    fn new<S: Simd>(
        starts: [f32x16<S>; 2],
        offset: f32x16<S>,
        shares: [f32x16<S>; 2],
        [from, to]: [f32x16<S>; 2],
    ) -> Self {
        let later = [shares[0] * from, shares[1] * to];
        Self {
            starts: [
                (starts[0] + offset).to_int::<i32x16<S>>().to_array(),
                (starts[1] + offset).to_int::<i32x16<S>>().to_array(),
            ],
            weights: [Ramp::between(from - later[0], to - later[1]), Ramp::between(later[0], later[1])],
        }
    }
}

/// A group steers one voice in each SIMD lane. Unused lanes are all zero.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(super) struct Group {
    fields: [[f32; LANES]; FIELDS],
    pub noise: [u32; LANES],
    /// These are the coming tick's blends of the tone's rows and of the lead's, left and right.
    pub tone: [Blend; SIDES],
    pub lead: [Blend; SIDES],
    /// This has one bit for each lane whose lead is heard.
    pub leading: u64,
    /// This has one bit for each lane whose modes ring.
    pub bursting: u64,
}

/// This is all that a lane keeps from tick to tick, for moving a voice to another.
pub(super) struct Lane {
    values: [f32; FIELDS],
    noise: u32,
    is_bursting: bool,
}

impl Group {
    pub fn value(&self, lane: usize, field: Field) -> f32 {
        self.fields[field as usize][lane]
    }

    #[inline(always)]
    pub fn set<const N: usize>(&mut self, lane: usize, values: [(Field, f32); N]) {
        values.into_iter().for_each(|(field, value)| self.fields[field as usize][lane] = value);
    }

    /// Clears a lane, and returns what it held.
    pub fn take(&mut self, lane: usize) -> Lane {
        let is_bursting = self.bursting >> lane & 1 == 1;
        self.bursting &= !(1 << lane);
        let values = std::array::from_fn(|field| std::mem::take(&mut self.fields[field][lane]));
        Lane { values, noise: self.noise[lane], is_bursting }
    }

    /// Fills a lane whose modes do not ring.
    pub fn put(&mut self, lane: usize, Lane { values, noise, is_bursting }: Lane) {
        self.fields.iter_mut().zip(values).for_each(|(field, value)| field[lane] = value);
        self.noise[lane] = noise;
        self.bursting |= u64::from(is_bursting) << lane;
    }

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, field: Field) -> f32x16<S> {
        load(simd, &self.fields[field as usize])
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, field: Field, value: f32x16<S>) {
        value.store_array(&mut self.fields[field as usize]);
    }

    /// Works out the coming tick, and returns one bit for each lane that is silent at its end. `bend` is the detuning
    /// that the wind's pressure gives a flue pipe.
    #[inline(always)]
    pub fn steer<S: Simd>(&mut self, simd: S, bend: f32) -> u64 {
        let zero = f32x16::splat(simd, 0.0);
        let one = f32x16::splat(simd, 1.0);
        // This is a step of logistic growth, in a form that never passes 1 however quick the pipe is.
        let from = self.get(simd, Tone);
        let grown = self.get(simd, Growth) * (from + SEED);
        let to =
            ((from + grown) / (grown + 1.0)).mul_add(self.get(simd, Fall), -self.get(simd, Loss)).max(zero);
        self.store(Tone, to);

        let lead = self.get(simd, Lead);
        let next_lead = (self.get(simd, LeadAim) * (one - to) - lead).mul_add(self.get(simd, LeadStep), lead);
        self.store(Lead, next_lead);
        let heard = [(lead - FAINTEST_LEAD).max(zero), (next_lead - FAINTEST_LEAD).max(zero)];
        self.leading = (heard[0] + heard[1]).simd_gt(0.0).to_bitmask();

        let drift = self.next_detune(simd, bend) * self.get(simd, Rows) * TICK as f32;
        let (starts, shares) = self.choose_rows(simd, drift);
        for (side, (gain, ahead)) in [(LeftGain, LeftAhead), (RightGain, RightAhead)].into_iter().enumerate()
        {
            let from = from * self.get(simd, gain);
            let to = to * self.get(simd, gain);
            let ahead = self.get(simd, ahead);
            self.tone[side] = Blend::new(starts, ahead, shares, [from, to]);
            if self.leading != 0 {
                let offset = ahead + self.get(simd, LeadStart);
                self.lead[side] = Blend::new(starts, offset, shares, [from * heard[0], to * heard[1]]);
            }
        }
        let period = self.get(simd, Period).max(one);
        let position = self.get(simd, Position) + self.get(simd, Advance) + drift;
        self.store(Position, (position / period).floor().mul_add(-period, position));
        to.simd_eq(0.0).to_bitmask()
    }

    #[inline(always)]
    fn next_detune<S: Simd>(&mut self, simd: S, bend: f32) -> f32x16<S> {
        let mut bits = u32x16::load_array(simd, self.noise);
        let chance = bits.cast_signed().to_float::<f32x16<S>>() * (1.0 / 2_147_483_648.0);
        bits ^= bits << 13;
        bits ^= bits >> 17;
        self.noise = (bits ^ (bits << 5)).to_array();
        let wander = self.get(simd, Wander);
        self.store(Wander, wander.mul_add(self.get(simd, WanderKept), chance * self.get(simd, WanderPush)));
        let glide = self.get(simd, Glide);
        self.store(Glide, (self.get(simd, GlideAim) - glide).mul_add(self.get(simd, GlideStep), glide));
        let steady = self.get(simd, WindResponse).mul_add(bend, wander + glide);
        chance.mul_add(self.get(simd, Flutter), steady).max(-WIDEST_DETUNE).min(WIDEST_DETUNE)
    }

    /// Chooses the two rows that enclose the position all through the tick. Returns where they begin, and the share of
    /// the later one at the tick's start and at its end.
    #[inline(always)]
    fn choose_rows<S: Simd>(&self, simd: S, drift: f32x16<S>) -> ([f32x16<S>; 2], [f32x16<S>; 2]) {
        let rows = self.get(simd, Rows);
        let first = rows.mul_add(MARGIN as f32, self.get(simd, Position));
        let last = first + drift;
        let bounds = [first.min(last).floor(), first.max(last).floor() + 1.0];
        let mut starts = bounds;
        for (start, bound) in starts.iter_mut().zip(bounds) {
            let sample = (bound * self.get(simd, SamplesInARow)).floor();
            let row = bound - sample * rows;
            *start = row.mul_add(self.get(simd, RowLength), sample);
        }
        let per_row = f32x16::splat(simd, 1.0) / (bounds[1] - bounds[0]);
        (starts, [(first - bounds[0]) * per_row, (last - bounds[0]) * per_row])
    }
}
