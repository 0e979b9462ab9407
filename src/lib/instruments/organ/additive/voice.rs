//! One stroke of one pipe: its attack, its loop and its release, added into a bus tick by tick.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x16};

use super::table::{Loop, MARGIN, Table};
use crate::dsp::mix::{LANES, count_up, load, vectors, vectors_mut};
use crate::dsp::random::Random;
use crate::dsp::{TICK, Tick};

/// Positions in a loop are samples with this many bits of fraction.
const FRACTION_BITS: u32 = 32;
const ONE_SAMPLE: f32 = (1_u64 << FRACTION_BITS) as f32;
/// Keeps a tick's drift within the loop's margin.
const WIDEST_DETUNE: f32 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Voice {
    attack_tick: usize,
    position: i64,
    wander: f32,
    wind_tick: usize,
    random: Random,
    /// Only once released.
    ticks_left: u32,
    gain: f32,
}

impl Voice {
    pub fn new(table: &Table, mut random: Random) -> Self {
        let wind_tick = table.wind.as_ref().map_or(0, |(noise, _)| random.below(noise.ticks.len()));
        let position = (MARGIN as i64) << FRACTION_BITS;
        Self {
            attack_tick: 0,
            position,
            wander: 0.0,
            wind_tick,
            random,
            ticks_left: table.release.ticks,
            gain: 1.0,
        }
    }

    pub fn ticks_left(&self) -> usize {
        self.ticks_left as usize
    }

    /// Plays with the key down. `bends` has the tremulant's detuning for each tick.
    #[inline(always)]
    pub fn hold<S: Simd>(&mut self, simd: S, table: &Table, bends: &[f32], output: &mut [Tick]) {
        let attack = &table.attack.ticks[self.attack_tick..];
        let (attacking, looping) = output.split_at_mut(attack.len().min(output.len()));
        for (samples, output) in attack.iter().zip(attacking.iter_mut()) {
            add_packed::<S, false>(simd, samples, table.attack.scale, 0.0, output);
        }
        let (mut position, mut wander, mut random) = (self.position, self.wander, self.random);
        let (kept, push) = (1.0 - table.wander_speed, 0.5 * table.wander_speed * table.wander_depth);
        for (output, bend) in looping.iter_mut().zip(&bends[attacking.len()..]) {
            let chance = random.bipolar();
            wander = wander * kept + push * chance;
            let detune = table.steady.tuning + bend + table.flutter * chance + wander;
            add_loop::<S, false>(simd, &table.steady, &mut position, detune, [1.0; 2], output);
        }
        (self.position, self.wander, self.random) = (position, wander, random);
        let attacked = attacking.len();
        if table.wind.is_some() {
            for (index, output) in output.iter_mut().enumerate() {
                self.add_wind(simd, table, self.attack_tick + index, [1.0; 2], output);
            }
        }
        self.attack_tick += attacked;
    }

    /// Plays with the key up, for as many ticks as are left.
    #[inline(always)]
    pub fn release<S: Simd>(&mut self, simd: S, table: &Table, bends: &[f32], output: &mut [Tick]) {
        let release = &table.release;
        let taper = 1.0 / release.taper_ticks as f32;
        for (output, bend) in output.iter_mut().zip(bends).take(self.ticks_left()) {
            let from = self.gain * (self.ticks_left as f32 * taper).min(1.0);
            (self.gain, self.ticks_left) = (self.gain * release.fall, self.ticks_left - 1);
            let to = self.gain * (self.ticks_left as f32 * taper).min(1.0);
            let age = self.attack_tick;
            if let Some(samples) = table.attack.ticks.get(age) {
                add_packed::<S, true>(
                    simd,
                    samples,
                    from * table.attack.scale,
                    to * table.attack.scale,
                    output,
                );
                self.attack_tick += 1;
            } else {
                let detune = table.steady.tuning + bend + release.detune;
                add_loop::<S, true>(simd, &table.steady, &mut self.position, detune, [from, to], output);
            }
            self.add_wind(simd, table, age, [from, to], output);
        }
    }

    /// The wind rises over the attack; `age` is in ticks.
    #[inline(always)]
    fn add_wind<S: Simd>(&mut self, simd: S, table: &Table, age: usize, gains: [f32; 2], output: &mut Tick) {
        let Some((noise, level)) = &table.wind else { return };
        let (samples, rise) = (&noise.ticks[self.wind_tick], table.attack.ticks.len());
        if age >= rise && gains[1] == 1.0 {
            add_packed::<S, false>(simd, samples, *level, 0.0, output);
        } else {
            let step = level / rise as f32;
            let (from, to) = (age.min(rise) as f32 * step, (age + 1).min(rise) as f32 * step);
            add_packed::<S, true>(simd, samples, from * gains[0], to * gains[1], output);
        }
        self.wind_tick = if self.wind_tick + 1 == noise.ticks.len() { 0 } else { self.wind_tick + 1 };
    }
}

#[inline(always)]
fn add_packed<S: Simd, const RAMPS: bool>(
    simd: S,
    samples: &[i16; TICK],
    from: f32,
    to: f32,
    output: &mut Tick,
) {
    let slope = (to - from) * (1.0 / TICK as f32);
    let mut gain = if RAMPS { count_up(simd).mul_add(slope, from) } else { f32x16::splat(simd, from) };
    for (samples, output) in vectors(samples).iter().zip(vectors_mut(output)) {
        let (low, high) = i16x16::load_array_ref(simd, samples).widen();
        low.combine(high).to_float::<f32x16<S>>().mul_add(gain, load(simd, output)).store_array(output);
        if RAMPS {
            gain += slope * LANES as f32;
        }
    }
}

/// Adds one tick of the loop at `1 + detune` times its speed, and moves `position` on.
#[inline(always)]
fn add_loop<S: Simd, const RAMPS: bool>(
    simd: S,
    steady: &Loop,
    position: &mut i64,
    detune: f32,
    [from, to]: [f32; 2],
    output: &mut Tick,
) {
    /// The most rows that one run may drift across. A blend then reaches at most a fifth beyond its two rows.
    const WIDEST_DRIFT: f32 = 0.4;
    let detune = detune.clamp(-WIDEST_DETUNE, WIDEST_DETUNE);
    let drift = i64::from((detune * ONE_SAMPLE) as i32);
    let row_drift = detune * (1_u32 << steady.row_bits) as f32;
    let slope = (to - from) * (1.0 / TICK as f32);
    if row_drift.abs() < WIDEST_DRIFT / TICK as f32 {
        add_run::<S, TICK, RAMPS>(simd, steady, *position, 0, drift, row_drift, [from, slope], output);
    } else {
        for (index, output) in vectors_mut(output).iter_mut().enumerate() {
            let done = index * LANES;
            let (position, gain) = (*position + drift * done as i64, from + slope * done as f32);
            add_run::<S, LANES, RAMPS>(simd, steady, position, done, drift, row_drift, [gain, slope], output);
        }
    }
    let (next, length) =
        (*position + TICK as i64 * ((1 << FRACTION_BITS) + drift), (steady.length as i64) << FRACTION_BITS);
    *position = std::hint::select_unpredictable(
        next >= length + ((MARGIN as i64) << FRACTION_BITS),
        next - length,
        next,
    );
}

/// Adds N frames from the two rows that are nearest at the middle of the run, which begins at `position + skipped`.
#[inline(always)]
#[allow(clippy::too_many_arguments, reason = "all are registers of one inlined loop")]
fn add_run<S: Simd, const N: usize, const RAMPS: bool>(
    simd: S,
    steady: &Loop,
    position: i64,
    skipped: usize,
    drift: i64,
    row_drift: f32,
    [first_gain, slope]: [f32; 2],
    output: &mut [f32; N],
) {
    let shift = FRACTION_BITS - steady.row_bits;
    let nearest = (position + drift * (N as i64 / 2)) >> shift;
    let row = |index: i64| -> &[f32; N] {
        let (sample, row) =
            ((index >> steady.row_bits) as usize, index as usize & ((1 << steady.row_bits) - 1));
        let start = row * steady.row_length + sample + skipped;
        steady.rows[start..start + N].try_into().expect("the range is N long")
    };
    let (earlier, later) = (row(nearest), row(nearest + 1));
    let first_weight = ((position - (nearest << shift)) << steady.row_bits) as f32 * (1.0 / ONE_SAMPLE);
    let mut weight = count_up(simd).mul_add(row_drift, first_weight);
    let mut gain = count_up(simd).mul_add(slope, first_gain);
    for ((earlier, later), output) in vectors(earlier).iter().zip(vectors(later)).zip(vectors_mut(output)) {
        let earlier = load(simd, earlier);
        let blend = (load(simd, later) - earlier).mul_add(weight, earlier);
        let sum = if RAMPS { blend.mul_add(gain, load(simd, output)) } else { blend + load(simd, output) };
        sum.store_array(output);
        weight += row_drift * LANES as f32;
        gain += slope * LANES as f32;
    }
}
