//! This is Aeolus's room, with four lines of early reflections for each audio section.

use fearless_simd::prelude::*;

use super::super::settings::{Section, Sound};
use super::super::wiring::BUSES;
use super::{Field, Weights, bus_fields, diffuse_fields, turned, weights};
use crate::dsp::block::{Block, Channel};
use crate::dsp::delay::{AllPass, DelayLine};
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::mix::TickSum;
use crate::dsp::reverb::fdn::{Decay, FdnDesign, FdnReverb, LINES};
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};
use crate::instruments::Effect;
use crate::midi::EventSpan;

/// Early reflections travel in this many lines, from one side to the other.
const EARLY_LINES: usize = 4;
/// This is the coefficient of the one-pole filters that dull the reflections and the reverb.
const DAMPING: f64 = 0.5;

/// A case holds the pipes of one audio section.
struct Case {
    direct: Weights,
    early: Option<Reflections>,
    send: [f32; BUSES],
}

impl Case {
    fn new(section: &Section, sound: &Sound, microphones: &[Field], rate: f64) -> Self {
        // Natural pipes have two channels, each with half the power, and each stands in for two buses.
        let gain = if sound.has_natural_pipes { 0.125_f64.sqrt() } else { 1.0 };
        let volume = gain * sound.volume;
        let walls = [(0.4, 0.9), (0.6, -0.8), (0.6, 0.8), (0.4, -0.9)].map(|(x, y)| turned(section, x, y));
        let early = || Reflections::new(sound, weights(microphones, walls, volume * section.reflect), rate);
        Self {
            direct: weights(microphones, bus_fields(section, -1.0), volume * section.direct),
            early: (section.reflect > 0.0).then(early),
            send: [0.5 * (gain * section.reverb) as f32; BUSES],
        }
    }
}

struct Reflections {
    buses: [DelayLine; BUSES],
    /// This holds each early line's delay from each bus, in frames.
    taps: [[usize; BUSES]; EARLY_LINES],
    all_passes: [AllPass; EARLY_LINES],
    /// This holds the last tick of each early line.
    lines: Channel,
    weights: Weights,
}

impl Reflections {
    fn new(sound: &Sound, weights: Weights, rate: f64) -> Self {
        const TAPS: [[f32; BUSES]; EARLY_LINES] = [
            [0.44, 0.37, 0.92, 0.96],
            [0.25, 0.20, 0.50, 0.69],
            [0.615, 0.56, 0.23, 0.28],
            [0.94, 0.90, 0.40, 0.46],
        ];
        let reach = (sound.room_seconds as f32 * rate as f32).min(4032.0);
        let taps = TAPS.map(|line| line.map(|share| (reach * share) as usize % 64 * TICK));
        let longest_tap = taps.as_flattened().iter().max().map_or(0, |longest| longest + TICK);
        Self {
            buses: std::array::from_fn(|_| DelayLine::new(longest_tap)),
            taps,
            all_passes: [0.017, 0.029, 0.023, 0.013]
                .map(|seconds| AllPass::new((seconds * rate) as usize, 0.5)),
            lines: Channel::new(EARLY_LINES * TICK),
            weights,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, buses: [&Tick; BUSES]) {
        for (line, bus) in self.buses.iter_mut().zip(buses) {
            line.push(bus);
        }
        for ((line, taps), all_pass) in
            self.lines.ticks_mut().iter_mut().zip(&self.taps).zip(&mut self.all_passes)
        {
            let mut sum = TickSum::of(simd, self.buses[0].read(taps[0] + TICK));
            for (bus, tap) in self.buses[1..].iter().zip(&taps[1..]) {
                sum.add(bus.read(tap + TICK), 1.0);
            }
            sum.store(line);
            all_pass.process(simd, line);
        }
    }
}

struct Tail {
    damping: OnePole,
    pre_delay: DelayLine,
    pre_delay_frames: usize,
    reverb: FdnReverb,
    /// These weights apply to the network's outputs 0, 1, 2 and 4.
    weights: Weights,
}

impl Tail {
    /// Aeolus filters each line twice and we once, so the treble's figures are fitted to its measured decay.
    fn new(sound: &Sound, microphones: &[Field], rate: f64) -> Self {
        const DEFAULT_SIZE: f64 = 0.075;
        let scale = if rate < 64_000.0 { 1 } else { 2 };
        let seconds = sound.reverb_seconds;
        // Aeolus leaves the pre-delay at 50 ms until the size is changed.
        let pre_delay_seconds = if sound.room_seconds == DEFAULT_SIZE { 0.05 } else { sound.room_seconds };
        let pre_delay_frames = (pre_delay_seconds * rate) as usize;
        let design = FdnDesign {
            all_passes: [839, 1181, 1229, 2477, 2731, 1361, 3203, 1949].map(|length| length * scale),
            coefficients: [-0.6, 0.6, 0.6, -0.6, 0.6, -0.6, -0.6, 0.6],
            delays: [5893, 6158, 6780, 6254, 6790, 9020, 8118, 10_398].map(|length| length * scale),
            input_gains: [1.0; LINES],
            decay: Decay {
                seconds,
                bass_seconds: 1.5 * seconds,
                bass_hz: 250.0,
                treble_seconds: 0.285 * seconds,
                treble_hz: 6000.0,
            },
        };
        Self {
            damping: OnePole::new(DAMPING),
            pre_delay: DelayLine::new(pre_delay_frames + TICK),
            pre_delay_frames,
            reverb: FdnReverb::new(&design, rate),
            weights: weights(microphones, diffuse_fields(1.0), sound.volume / seconds.sqrt()),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, send: TickSum<S>) {
        self.damping.filtered(send).store(self.pre_delay.next_mut());
        self.pre_delay.advance();
        self.reverb.process(simd, self.pre_delay.read(self.pre_delay_frames + TICK));
    }
}

pub(super) struct AeolusRoom {
    cases: Vec<Case>,
    /// A section has this many channels, and its buses from right to left are these among them.
    section_channels: usize,
    bus_channels: [usize; BUSES],
    /// There is one for each output channel, or none if the room has no reflections.
    early_dampings: Vec<OnePole>,
    tail: Option<Box<Tail>>,
    channels: usize,
}

impl AeolusRoom {
    pub fn new(sound: &Sound, microphones: &[Field], rate: u32) -> Self {
        let rate = f64::from(rate);
        let cases: Vec<Case> =
            sound.sections.iter().map(|section| Case::new(section, sound, microphones, rate)).collect();
        let reflecting = if cases.iter().any(|case| case.early.is_some()) { microphones.len() } else { 0 };
        let has_reverb = sound.sections.iter().any(|section| section.reverb > 0.0);
        Self {
            cases,
            section_channels: sound.section_channels(),
            bus_channels: if sound.has_natural_pipes { [1, 1, 0, 0] } else { [0, 1, 2, 3] },
            early_dampings: vec![OnePole::new(DAMPING); reflecting],
            tail: has_reverb.then(|| Box::new(Tail::new(sound, microphones, rate))),
            channels: microphones.len(),
        }
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, input: &Block, output: &mut Block) {
        let sections = input.chunks_exact(self.section_channels);
        let order = self.bus_channels;
        for tick in 0..input.frames() / TICK {
            for (case, buses) in self.cases.iter_mut().zip(sections.clone()) {
                if let Some(early) = &mut case.early {
                    early.process(simd, ticks_of(buses, order, tick));
                }
            }
            if let Some(tail) = &mut self.tail {
                let mut send = TickSum::zero(simd);
                for (case, buses) in self.cases.iter().zip(sections.clone()) {
                    send.add_weighted(ticks_of(buses, order, tick), &case.send);
                }
                tail.process(simd, send);
            }
            for (channel, output) in output.iter_mut().enumerate() {
                let mut sum = TickSum::zero(simd);
                if let Some(damping) = self.early_dampings.get_mut(channel) {
                    for case in &self.cases {
                        if let Some(early) = &case.early
                            && let [a, b, c, d] = early.lines.ticks()
                        {
                            sum.add_weighted([a, b, c, d], &early.weights[channel]);
                        }
                    }
                    sum = damping.filtered(sum);
                }
                for (case, buses) in self.cases.iter().zip(sections.clone()) {
                    sum.add_weighted(ticks_of(buses, order, tick), &case.direct[channel]);
                }
                if let Some(Tail { reverb, weights, .. }) = self.tail.as_deref() {
                    let signals = [reverb.output(0), reverb.output(1), reverb.output(2), reverb.output(4)];
                    sum.add_weighted(signals, &weights[channel]);
                }
                sum.store(&mut output.ticks_mut()[tick]);
            }
        }
    }
}

#[inline(always)]
fn ticks_of(channels: &[Channel], [a, b, c, d]: [usize; BUSES], tick: usize) -> [&Tick; BUSES] {
    [
        &channels[a].ticks()[tick],
        &channels[b].ticks()[tick],
        &channels[c].ticks()[tick],
        &channels[d].ticks()[tick],
    ]
}

impl Effect for AeolusRoom {
    fn channels(&self) -> usize {
        self.channels
    }

    fn process(&mut self, _: EventSpan<'_>, input: &Block, output: &mut Block) {
        vectorized!(simd => self.process_with(simd, input, output));
    }
}
