//! The room turns pan buses into speaker channels, with direct sound, early reflections and one reverb.
//!
//! Each of the three is placed in a first-order sound field. Since all is linear, the field is never formed: its
//! weights are folded into those of the output channels.

mod design;

use fearless_simd::prelude::*;

use super::settings::{Section, Sound};
use super::wiring::BUSES;
use crate::dsp::block::{Block, Channel};
use crate::dsp::delay::{AllPass, DelayLine};
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::mix::TickSum;
use crate::dsp::reverb::fdn::FdnReverb;
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};
use crate::instruments::{Effect, Setup};
use crate::midi::EventSpan;
use design::{Design, EARLY_LINES};

/// A sound field has the components W, X, Y and Z.
type Field = [f64; 4];
/// This holds the weights of four signals in each output channel.
type Weights = Vec<[f32; 4]>;

/// Returns the weights of four signals for each microphone. `sources` are the signals' places in the field.
fn weights(microphones: &[Field], sources: [Field; 4], gain: f64) -> Weights {
    let heard =
        |microphone: &Field, source: Field| microphone.iter().zip(source).map(|(a, b)| a * b).sum::<f64>();
    microphones
        .iter()
        .map(|microphone| sources.map(|source| (gain * heard(microphone, source)) as f32))
        .collect()
}

/// A case holds the pipes of one audio section.
struct Case {
    direct: Weights,
    early: Option<Reflections>,
    send: [f32; BUSES],
}

struct Reflections {
    buses: [DelayLine; BUSES],
    taps: [[usize; BUSES]; EARLY_LINES],
    all_passes: [AllPass; EARLY_LINES],
    /// This holds the last tick of each early line.
    lines: Channel,
    weights: Weights,
}

impl Case {
    fn new(section: &Section, design: &Design, microphones: &[Field], volume: f64) -> Self {
        let (sine, cosine) = (std::f64::consts::TAU * section.azimuth).sin_cos();
        let turned = |x: f64, y: f64| [1.0, x * cosine + y * sine, y * cosine - x * sine, 0.0];
        let bus = |side: f64| {
            let spread = side.abs() * section.width;
            turned(1.0 - spread * spread, (spread * (2.0 - spread)).copysign(side) * design.handedness)
        };
        let walls = [(0.4, 0.9), (0.6, -0.8), (0.6, 0.8), (0.4, -0.9)].map(|(x, y)| turned(x, y));
        let longest_tap = design.taps.as_flattened().iter().max().map_or(0, |longest| longest + TICK);
        Self {
            direct: weights(microphones, [0.45, 0.25, -0.25, -0.45].map(bus), volume * section.direct),
            early: (section.reflect > 0.0).then(|| Reflections {
                buses: std::array::from_fn(|_| DelayLine::new(longest_tap)),
                taps: design.taps,
                lines: Channel::new(EARLY_LINES * TICK),
                all_passes: design.early_all_passes.map(|length| AllPass::new(length, 0.5)),
                weights: weights(microphones, walls, volume * section.reflect),
            }),
            send: [0.5 * section.reverb as f32; BUSES],
        }
    }
}

impl Reflections {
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

/// These filters model what the walls do to the sound that reaches them.
#[derive(Clone)]
struct Colour {
    damping: OnePole,
    low_cut: Option<OnePole>,
}

impl Colour {
    fn new(damping: f64, design: &Design, rate: u32) -> Self {
        let low_cut = design.low_cut_hz.map(|hz| OnePole::with_cutoff(hz, rate.into()));
        Self { damping: OnePole::new(damping), low_cut }
    }

    #[inline(always)]
    fn filtered<S: Simd>(&mut self, samples: TickSum<S>) -> TickSum<S> {
        let mut damped = self.damping.filtered(samples);
        if let Some(low_cut) = &mut self.low_cut {
            let bass = low_cut.filtered(damped);
            for index in 0..bass.0.len() {
                damped.0[index] -= bass.0[index];
            }
        }
        damped
    }
}

struct Tail {
    colour: Colour,
    pre_delay: (DelayLine, usize),
    diffusers: Vec<AllPass>,
    reverb: FdnReverb,
    /// These weights apply to the network's outputs 0, 1, 2 and 4.
    weights: Weights,
}

impl Tail {
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, send: &mut Tick) {
        for diffuser in &mut self.diffusers {
            diffuser.process(simd, send);
        }
        let (line, delay) = &mut self.pre_delay;
        line.push(send);
        self.reverb.process(simd, line.read(*delay + TICK));
    }
}

pub(super) struct Room {
    cases: Vec<Case>,
    /// There is one for each output channel, or none if the room has no reflections.
    early_colours: Vec<Colour>,
    tail: Option<Box<Tail>>,
    channels: usize,
    scratch: Channel,
}

impl Room {
    pub fn new(sound: &Sound, setup: Setup) -> Self {
        let microphones: &[Field] = if setup.ambisonic {
            &[[1.0, 0.0, 0.0, 0.0], [0.0, 1.41, 0.0, 0.0], [0.0, 0.0, 1.41, 0.0], [0.0, 0.0, 0.0, 1.41]]
        } else {
            &[[1.0, sound.position, 1.0, 0.0], [1.0, sound.position, -1.0, 0.0]]
        };
        let design = Design::new(sound, setup.rate);
        let cases: Vec<Case> = sound
            .sections
            .iter()
            .map(|section| Case::new(section, &design, microphones, sound.volume))
            .collect();
        let tail = || {
            let directions = [
                [1.25, 0.0, 0.0, 0.0],
                [0.0, 1.0, 0.0, 0.0],
                [0.0, -0.05, design.reverb_width, 0.0],
                [0.0, 0.0, 0.0, 1.0],
            ];
            Box::new(Tail {
                colour: Colour::new(design.send_damping, &design, setup.rate),
                pre_delay: (DelayLine::new(design.pre_delay + TICK), design.pre_delay),
                diffusers: design.diffusers.iter().map(|&length| AllPass::new(length, 0.6)).collect(),
                reverb: FdnReverb::new(&design.reverb, setup.rate.into()),
                weights: weights(microphones, directions, sound.volume / sound.reverb_seconds.sqrt()),
            })
        };
        let reflecting = if cases.iter().any(|case| case.early.is_some()) { microphones.len() } else { 0 };
        Self {
            early_colours: vec![Colour::new(design.early_damping, &design, setup.rate); reflecting],
            tail: sound.sections.iter().any(|section| section.reverb > 0.0).then(tail),
            cases,
            channels: microphones.len(),
            scratch: Channel::new(TICK),
        }
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, input: &Block, output: &mut Block) {
        let sections = input.as_chunks::<BUSES>().0;
        let scratch = &mut self.scratch.ticks_mut()[0];
        for tick in 0..input.frames() / TICK {
            for (case, buses) in self.cases.iter_mut().zip(sections) {
                if let Some(early) = &mut case.early {
                    early.process(simd, ticks_of(buses, tick));
                }
            }
            if let Some(tail) = &mut self.tail {
                let mut send = TickSum::zero(simd);
                for (case, buses) in self.cases.iter().zip(sections) {
                    send.add_weighted(ticks_of(buses, tick), &case.send);
                }
                tail.colour.filtered(send).store(scratch);
                tail.process(simd, scratch);
            }
            for (channel, output) in output.iter_mut().enumerate() {
                let mut sum = TickSum::zero(simd);
                if let Some(colour) = self.early_colours.get_mut(channel) {
                    for case in &self.cases {
                        if let Some(early) = &case.early
                            && let [a, b, c, d] = early.lines.ticks()
                        {
                            sum.add_weighted([a, b, c, d], &early.weights[channel]);
                        }
                    }
                    sum = colour.filtered(sum);
                }
                for (case, buses) in self.cases.iter().zip(sections) {
                    sum.add_weighted(ticks_of(buses, tick), &case.direct[channel]);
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
fn ticks_of([a, b, c, d]: &[Channel; BUSES], tick: usize) -> [&Tick; BUSES] {
    [&a.ticks()[tick], &b.ticks()[tick], &c.ticks()[tick], &d.ticks()[tick]]
}

impl Effect for Room {
    fn channels(&self) -> usize {
        self.channels
    }

    fn process(&mut self, _: EventSpan<'_>, input: &Block, output: &mut Block) {
        vectorized!(simd => self.process_with(simd, input, output));
    }
}
