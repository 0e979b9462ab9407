//! This is setBfree's preamplifier: an odd curve with a sagging bias, between two bass shelves, inside a feedback
//! loop.
//!
//! The loop has one sample of delay, which no change of coefficients carries over to another rate, so it always runs
//! at 48 kHz.

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16};

use super::filter::one_pole::OnePole;
use super::idle::{Idle, is_quiet};
use super::mix::{LANES, TickSum, load, vectors, vectors_mut};
use super::resample::rate_bridge::RateBridge;
use super::simd::vectorized;
use super::{TICK, Tick};

const RATE: u32 = 48_000;
/// The filters remember this many samples of the tick before.
const PAST: usize = 32;
const HALF_BAND_TAPS: usize = 33;
const INPUT_TAPS: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Drive {
    pub input_gain: f32,
    pub output_gain: f32,
    pub bias: f32,
    pub sag: f32,
    /// `shelf_before` and `shelf_after` are the poles of the two shelves.
    pub shelf_before: f32,
    pub shelf_after: f32,
    pub feedback: f32,
}

pub(crate) struct Overdrive {
    valve: Valve,
    bridge: Option<RateBridge>,
    idle: Idle,
}

impl Overdrive {
    /// Makes a preamplifier whose sag keeps the share `sag_memory` from one sample to the next.
    pub fn new(sag_memory: f64, rate: u32) -> Self {
        Self {
            valve: Valve::new(sag_memory),
            bridge: (rate != RATE).then(|| RateBridge::new(rate, RATE)),
            idle: Idle::new(rate as usize / 20),
        }
    }

    pub fn set(&mut self, drive: Drive) {
        self.valve.set(drive);
    }

    /// Forgets the signal that has passed, as if the input had long been silent.
    pub fn clear(&mut self) {
        self.valve.signal = Signal::SILENT;
        self.valve.sag.reset();
        self.bridge.iter_mut().for_each(RateBridge::clear);
    }

    pub fn process(&mut self, samples: &mut Tick) {
        let was_quiet = is_quiet(samples);
        if was_quiet && self.idle.is_drained() {
            return samples.fill(0.0);
        }
        match &mut self.bridge {
            Some(bridge) => bridge.process(samples, |inner| self.valve.process(inner)),
            None => self.valve.process(samples),
        }
        self.idle.observe(was_quiet && is_quiet(samples));
    }
}

#[repr(C, align(64))]
struct Signal {
    driven: [f32; PAST + TICK],
    shaped: [f32; PAST + TICK],
    /// This is the feedback loop's state, as [`Valve::run_loop`] describes it.
    carried: [[f32; 4]; 4],
}

impl Signal {
    const SILENT: Self =
        Self { driven: [0.0; PAST + TICK], shaped: [0.0; PAST + TICK], carried: [[0.0; 4]; 4] };
}

struct Valve {
    signal: Signal,
    drive: Drive,
    half_band: [f32; HALF_BAND_TAPS],
    /// These taps are the input filter, with the zero of the first shelf folded in.
    input_taps: [f32; INPUT_TAPS + 1],
    /// This filter gives the signal's mean magnitude, and `sag_scale` makes a sum of that.
    sag: OnePole,
    sag_scale: f32,
}

impl Valve {
    fn new(sag_memory: f64) -> Self {
        let taps: [f64; HALF_BAND_TAPS] = std::array::from_fn(|tap| {
            let place = tap as f64 - 16.0;
            let sinc = if tap == 16 { 1.0 } else { (PI * place / 2.0).sin() / (PI * place / 2.0) };
            sinc * (0.54 + 0.46 * (PI * place / 16.0).cos())
        });
        let sum: f64 = taps.iter().map(|tap| tap.abs()).sum();
        Self {
            signal: Signal::SILENT,
            drive: Drive { feedback: 1.0, ..Drive::default() },
            half_band: taps.map(|tap| (tap / sum) as f32),
            input_taps: [0.0; INPUT_TAPS + 1],
            sag: OnePole::new(1.0 - sag_memory),
            sag_scale: (1.0 / (1.0 - sag_memory)) as f32,
        }
    }

    fn set(&mut self, drive: Drive) {
        // The loop carries its signals times the feedback, which therefore cannot be quite 0.
        let feedback = drive.feedback.max(1e-5);
        self.signal.carried[2..]
            .as_flattened_mut()
            .iter_mut()
            .for_each(|signal| *signal *= feedback / self.drive.feedback);
        self.drive = Drive { feedback, ..drive };
        self.input_taps.fill(0.0);
        for (index, four) in self.half_band.as_chunks::<4>().0.iter().enumerate() {
            let tap: f32 = four.iter().sum();
            self.input_taps[index] += tap;
            self.input_taps[index + 1] -= (1.0 + drive.shelf_before) * tap;
        }
    }

    #[inline(never)]
    fn process(&mut self, samples: &mut Tick) {
        vectorized!(simd => self.process_with(simd, samples));
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, samples: &mut Tick) {
        let drive = self.drive;
        let mut bias = [0.0; TICK];
        let mut level = [0.0; TICK];
        self.signal.driven.copy_within(TICK.., 0);
        self.signal.shaped.copy_within(TICK.., 0);
        for index in 0..TICK / LANES {
            let driven = load(simd, &vectors(samples)[index]) * drive.input_gain;
            driven.store_array(&mut vectors_mut(&mut self.signal.driven[PAST..])[index]);
            driven.abs().store_array(&mut vectors_mut(&mut bias)[index]);
        }
        self.sag.process(simd, &mut bias);
        for (bias, level) in vectors_mut(&mut bias).iter_mut().zip(vectors_mut(&mut level)) {
            let sagged = load(simd, bias).mul_add(-drive.sag * self.sag_scale, drive.bias);
            sagged.store_array(bias);
            (f32x16::splat(simd, drive.feedback) / sagged.mul_add(sagged, 1.0)).store_array(level);
        }
        let mut sum = TickSum::zero(simd);
        for tap in 0..=INPUT_TAPS {
            sum.add(past(&self.signal.driven, tap), self.input_taps[tap]);
        }
        sum.store(samples);

        self.run_loop(simd, samples, &bias, &level);

        let mut sum = TickSum::zero(simd);
        for pair in 0..HALF_BAND_TAPS / 2 {
            sum.add(
                past(&self.signal.shaped, 2 * pair + 1),
                self.half_band[2 * pair + 1] * drive.output_gain,
            );
        }
        sum.add(past(&self.signal.shaped, 16), self.half_band[16] * drive.output_gain);
        sum.store(samples);
    }

    /// Runs the feedback loop over one tick. The curve is `sign(q) (level - feedback / (1 + (|q| + bias)^2))`. Its
    /// division decides the speed, so the next `q` is arranged as `early - quotient`, with all of `early` known
    /// before the quotient is. Every lane holds the same value: vectors have the fused and sign operations at every
    /// SIMD level.
    #[inline(always)]
    fn run_loop<S: Simd>(&mut self, simd: S, input: &Tick, bias: &Tick, level: &Tick) {
        let Drive { shelf_before, shelf_after, feedback, .. } = self.drive;
        let carried = self.signal.carried;
        let mut early = f32x4::load_array(simd, carried[0]);
        let mut quotient = f32x4::load_array(simd, carried[1]);
        let mut shelf = f32x4::load_array(simd, carried[2]);
        let mut output = f32x4::load_array(simd, carried[3]);
        let unscale = 1.0 / feedback;
        for frame in 0..TICK {
            let q = (early + input[frame]) - quotient;
            let biased = q.abs() + bias[frame];
            quotient = f32x4::splat(simd, feedback).copysign(q) / biased.mul_add(biased, 1.0);
            let signed_level = f32x4::splat(simd, level[frame]).copysign(q);
            early = output.mul_add(-1.0 - shelf_before, q.mul_add(shelf_before, signed_level)) + shelf;
            let curved = signed_level - quotient;
            output = curved + shelf;
            shelf = output.mul_sub(shelf_after, curved);
            self.signal.shaped[PAST + frame] = (output * unscale).to_array()[0];
        }
        self.signal.carried = [early.to_array(), quotient.to_array(), shelf.to_array(), output.to_array()];
    }
}

#[inline(always)]
fn past(signal: &[f32; PAST + TICK], delay: usize) -> &Tick {
    signal[PAST - delay..].first_chunk().expect("no tap is older than the past kept")
}
