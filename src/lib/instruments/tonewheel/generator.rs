//! The generator sums the wheels.
//!
//! About the middle of a tick, a partial is the sum of an even part, its cosine times the sine of its phase, and an
//! odd part. Half a tick of each determines the whole, so a wheel costs one multiply-add a frame, however many keys
//! use it. Ticks are kept folded until the end: the second half comes first, and then the first half backwards.

use std::sync::Arc;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::click::{Change, Curves};
use super::contacts::{Contacts, Gains, PATHS, wheels_of};
use super::keyboards::{KeySet, members};
use super::wheels::{Layer, PerWheel, Phasors, SLOTS, WheelSet};
use super::wiring::KeyWiring;
use crate::dsp::mix::{LANES, TickSum, load, vectors, vectors_mut};
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};
use crate::formats::setbfree::Values;

/// The machinery is what all pieces share.
pub(super) struct Machinery {
    pub layers: Vec<Layer>,
    pub wiring: Vec<KeyWiring>,
    pub curves: Curves,
}

/// A gain takes its new value at once, and a transition adds back what is still missing of the change.
struct Transition {
    wheel: usize,
    /// This is the old gain less the new one.
    excess: [f32; PATHS],
    curve_tick: usize,
    ticks_left: usize,
}

#[repr(C, align(64))]
pub(super) struct Generator {
    pub outputs: [Tick; PATHS],
    gains: Gains,
    /// This says which outputs the last tick wrote. The others are silent and hold nothing of use.
    pub is_sounding: [bool; PATHS],
    machinery: Arc<Machinery>,
    phasors: Vec<Phasors>,
    contacts: Contacts,
    keys: KeySet,
    buses_have_moved: bool,
    /// These are the wheels that have a gain on each path.
    audible: [WheelSet; PATHS],
    /// The list has room for one transition for each wheel and tick of a curve, and there are never more.
    transitions: Vec<Transition>,
    transitions_begun: usize,
}

impl Generator {
    pub fn new(machinery: Arc<Machinery>) -> Self {
        Self {
            outputs: [[0.0; TICK]; PATHS],
            gains: Gains::SILENT,
            is_sounding: [false; PATHS],
            phasors: machinery.layers.iter().map(|layer| layer.start.clone()).collect(),
            contacts: Contacts::new(),
            keys: [0; 3],
            buses_have_moved: false,
            audible: [[0; 2]; PATHS],
            transitions: Vec::with_capacity(SLOTS * machinery.curves.ticks),
            transitions_begun: 0,
            machinery,
        }
    }

    pub fn adjust(&mut self, values: &Values) {
        self.buses_have_moved |= self.contacts.adjust(values);
    }

    pub fn wheels_sounding(&self) -> usize {
        let word = |word: usize| self.audible.iter().fold(0, |all, wheels| all | wheels[word]);
        (word(0).count_ones() + word(1).count_ones()) as usize
    }

    /// Sets the keys that are down. Call it at most once between ticks.
    #[inline(never)]
    pub fn press(&mut self, keys: KeySet) {
        vectorized!(simd => self.press_with(simd, keys))
    }

    #[inline(always)]
    fn press_with<S: Simd>(&mut self, simd: S, keys: KeySet) {
        if !std::mem::take(&mut self.buses_have_moved) && keys == self.keys {
            return;
        }
        let mut gains = Gains::SILENT;
        self.contacts.sum(simd, &self.machinery.wiring, keys, &mut gains);
        let mut changed = [0; 2];
        for path in 0..PATHS {
            self.audible[path] = differing(simd, &gains.0[path], &[0.0; SLOTS]);
            let [low, high] = differing(simd, &gains.0[path], &self.gains.0[path]);
            changed = [changed[0] | low, changed[1] | high];
        }
        self.begin_transitions(changed, keys, &gains);
        (self.gains, self.keys) = (gains, keys);
    }

    fn begin_transitions(&mut self, changed: WheelSet, keys: KeySet, gains: &Gains) {
        let Machinery { wiring, curves, .. } = &*self.machinery;
        let switched = wheels_of(wiring, [0, 1, 2].map(|keyboard| keys[keyboard] ^ self.keys[keyboard]));
        let in_use = wheels_of(wiring, keys);
        for wheel in members(changed) {
            let is_in = |set: WheelSet| set[wheel / 64] >> (wheel % 64) & 1 == 1;
            let change = match (is_in(switched), is_in(in_use)) {
                (false, _) => Change::Slide,
                (true, true) => Change::Attack,
                (true, false) => Change::Release,
            };
            self.transitions.push(Transition {
                wheel,
                excess: [0, 1, 2].map(|path| self.gains.0[path][wheel] - gains.0[path][wheel]),
                curve_tick: curves.start(change, self.transitions_begun),
                ticks_left: curves.ticks,
            });
            self.transitions_begun = self.transitions_begun.wrapping_add(1);
        }
    }

    /// Makes the next tick of the `wanted` paths.
    pub fn process(&mut self, wanted: [bool; PATHS]) {
        for path in 0..PATHS {
            self.is_sounding[path] = wanted[path] && self.audible[path] != [0; 2];
            if self.is_sounding[path] {
                self.sum_steady(path);
            }
        }
        if !self.transitions.is_empty() {
            self.add_transitions(wanted);
        }
        // No one can tell whether the wheels turn in silence.
        if self.is_sounding != [false; PATHS] {
            vectorized!(simd => self.unfold_and_turn(simd));
        }
    }

    #[inline(always)]
    fn unfold_and_turn<S: Simd>(&mut self, simd: S) {
        for path in 0..PATHS {
            if self.is_sounding[path] {
                let [a, b, c, d] = TickSum::of(simd, &self.outputs[path]).0;
                TickSum([d.reverse(), c.reverse(), a, b]).store(&mut self.outputs[path]);
            }
        }
        for (phasors, layer) in self.phasors.iter_mut().zip(&self.machinery.layers) {
            turn(simd, phasors, &layer.turn);
        }
    }

    #[inline(never)]
    fn sum_steady(&mut self, path: usize) {
        vectorized!(simd => self.sum_steady_with(simd, path))
    }

    #[inline(always)]
    fn sum_steady_with<S: Simd>(&mut self, simd: S, path: usize) {
        let mut parts = TickSum::zero(simd);
        let mut weights = Phasors { cosines: [0.0; SLOTS], sines: [0.0; SLOTS] };
        for (phasors, layer) in self.phasors.iter().zip(&self.machinery.layers) {
            for index in 0..SLOTS / LANES {
                let gains = load(simd, &vectors(&self.gains.0[path])[index]);
                (gains * load(simd, &vectors(&phasors.sines)[index]))
                    .store_array(&mut vectors_mut(&mut weights.sines)[index]);
                (gains * load(simd, &vectors(&phasors.cosines)[index]))
                    .store_array(&mut vectors_mut(&mut weights.cosines)[index]);
            }
            let waves = &layer.waves.ticks()[..SLOTS];
            for word in 0..2 {
                let mut wheels = self.audible[path][word] & layer.present[word];
                while wheels != 0 {
                    let wheel = 64 * word + wheels.trailing_zeros() as usize;
                    wheels &= wheels - 1;
                    add_partial(
                        simd,
                        &mut parts,
                        &waves[wheel],
                        weights.sines[wheel],
                        weights.cosines[wheel],
                    );
                }
            }
        }
        folded(parts).store(&mut self.outputs[path]);
    }

    #[inline(never)]
    fn add_transitions(&mut self, wanted: [bool; PATHS]) {
        vectorized!(simd => self.add_transitions_with(simd, wanted))
    }

    #[inline(always)]
    fn add_transitions_with<S: Simd>(&mut self, simd: S, wanted: [bool; PATHS]) {
        for transition in &mut self.transitions {
            let wheel = transition.wheel;
            let mut parts = TickSum::zero(simd);
            for (phasors, layer) in self.phasors.iter().zip(&self.machinery.layers) {
                add_partial(
                    simd,
                    &mut parts,
                    &layer.waves.ticks()[wheel],
                    phasors.sines[wheel],
                    phasors.cosines[wheel],
                );
            }
            let mut wave = folded(parts).0;
            let curve = vectors(self.machinery.curves.tick(transition.curve_tick));
            for index in 0..TICK / LANES {
                wave[index] *= load(simd, &curve[index]);
            }
            for path in 0..PATHS {
                if transition.excess[path] == 0.0 || !wanted[path] {
                    continue;
                }
                if !std::mem::replace(&mut self.is_sounding[path], true) {
                    self.outputs[path].fill(0.0);
                }
                for (wave, output) in wave.iter().zip(vectors_mut(&mut self.outputs[path])) {
                    wave.mul_add(transition.excess[path], load(simd, output)).store_array(output);
                }
            }
            transition.curve_tick += 1;
            transition.ticks_left -= 1;
        }
        self.transitions.retain(|transition| transition.ticks_left > 0);
    }
}

/// Adds a partial to `parts`, which holds the even part and then the odd one.
#[inline(always)]
fn add_partial<S: Simd>(simd: S, parts: &mut TickSum<S>, wave: &Tick, even: f32, odd: f32) {
    let weights = [even, even, odd, odd];
    for index in 0..TICK / LANES {
        parts.0[index] = load(simd, &vectors(wave)[index]).mul_add(weights[index], parts.0[index]);
    }
}

#[inline(always)]
fn folded<S: Simd>(TickSum([even_near, even_far, odd_near, odd_far]): TickSum<S>) -> TickSum<S> {
    TickSum([even_near + odd_near, even_far + odd_far, even_near - odd_near, even_far - odd_far])
}

#[inline(always)]
fn turn<S: Simd>(simd: S, phasors: &mut Phasors, by: &Phasors) {
    let cosines = vectors_mut(&mut phasors.cosines);
    let sines = vectors_mut(&mut phasors.sines);
    for index in 0..SLOTS / LANES {
        let cosine = load(simd, &cosines[index]);
        let sine = load(simd, &sines[index]);
        let by_cosine = load(simd, &vectors(&by.cosines)[index]);
        let by_sine = load(simd, &vectors(&by.sines)[index]);
        // One step of Newton's method keeps the length at 1.
        let mend = cosine.mul_add(cosine, sine * sine).mul_add(-0.5, f32x16::splat(simd, 1.5));
        (cosine.mul_sub(by_cosine, sine * by_sine) * mend).store_array(&mut cosines[index]);
        (sine.mul_add(by_cosine, cosine * by_sine) * mend).store_array(&mut sines[index]);
    }
}

#[inline(always)]
fn differing<S: Simd>(simd: S, a: &PerWheel, b: &PerWheel) -> WheelSet {
    let mut wheels = [0; 2];
    for index in 0..SLOTS / LANES {
        let bits = load(simd, &vectors(a)[index]).simd_ne(load(simd, &vectors(b)[index])).to_bitmask();
        wheels[index * LANES / 64] |= bits << (index * LANES % 64);
    }
    wheels
}
