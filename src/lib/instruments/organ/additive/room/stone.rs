//! A stone room scatters the sound from its first reflections on, and keeps the treble longer than Aeolus's room does.

use fearless_simd::prelude::*;

use super::super::settings::{Section, Sound};
use super::{Field, Weights, bus_fields, diffuse_fields, turned, weights};
use crate::dsp::TICK;
use crate::dsp::block::{Block, Channel};
use crate::dsp::filter::one_pole::OnePole;
use crate::dsp::mix::{TickSum, add_scaled};
use crate::dsp::reverb::diffuser::{Diffuser, PATHS};
use crate::dsp::reverb::plain::PlainReverb;
use crate::dsp::simd::vectorized;
use crate::instruments::{Effect, Setup};
use crate::midi::EventSpan;

/// At this weight from side to side, the two speakers' reverb is uncorrelated.
const WIDTH: f64 = 1.33;

/// Below this frequency, the room gets little of the pipes' sound. That keeps the pedal even, since a room adds to one
/// low note and cancels the next.
const LOW_CUT_HZ: f64 = 150.0;
/// With these gains, the settings give about the loudness that they give in Aeolus's room.
const REFLECTION_GAIN: f64 = 1.6;
const REVERB_GAIN: f64 = 0.9;

/// The walls turn a section's channels into its early reflections, which also feed the reverb.
struct Walls {
    /// These follow the bass of each channel, to take it out.
    basses: Vec<OnePole>,
    diffuser: Diffuser,
    weights: Weights,
    send: f32,
}

impl Walls {
    fn new(section: &Section, sound: &Sound, microphones: &[Field], rate: f64) -> Self {
        /// These delays are shares of the room's size. They were searched for so that the reflections leave no gaps.
        const DELAYS: [[f64; PATHS]; 6] = [
            [0.0911, 0.1094, 0.05, 0.1082],
            [0.0251, 0.0029, 0.0, 0.0116],
            [0.0, 0.0846, 0.0213, 0.0422],
            [0.0253, 0.0, 0.1924, 0.0829],
            [0.1826, 0.5115, 0.0, 0.0578],
            [0.4076, 0.0947, 0.1174, 0.0],
        ];
        let frames = DELAYS.map(|stage| stage.map(|share| (share * sound.room_seconds * rate) as usize));

        // Two channels each enter the diffuser twice, and four only once.
        let gain = (sound.section_channels() as f64 / 2.0).sqrt();
        Self {
            basses: vec![OnePole::with_cutoff(LOW_CUT_HZ, rate); sound.section_channels()],
            diffuser: Diffuser::new(&frames),
            weights: weights(
                microphones,
                diffuse_fields(WIDTH),
                REFLECTION_GAIN * gain * sound.volume * section.reflect,
            ),
            send: (gain * section.reverb) as f32,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, channels: &[Channel], tick: usize) {
        for (index, (bass, channel)) in self.basses.iter_mut().zip(channels).enumerate() {
            let mut filtered = TickSum::of(simd, &channel.ticks()[tick]);
            let bass = bass.filtered(filtered);
            for vector in 0..bass.0.len() {
                filtered.0[vector] -= bass.0[vector];
            }
            for path in (index..PATHS).step_by(channels.len()) {
                filtered.store(self.diffuser.input(path));
            }
        }
        self.diffuser.process(simd);
    }
}

/// A case holds the pipes of one audio section.
struct Case {
    direct: Weights,
    walls: Option<Walls>,
}

/// Returns the fields of natural pipes' left and right channels.
fn side_fields(section: &Section, is_ambisonic: bool) -> [Field; 4] {
    // The two are already what a stereo pair hears, so by default each reaches only its own speaker.
    let (gain, x, y) = if is_ambisonic { (0.707, 0.8, 0.6) } else { (0.79, 0.6, 1.3) };
    let [left, right] = [y, -y].map(|y| turned(section, x, y).map(|component| gain * component));
    [left, right, [0.0; 4], [0.0; 4]]
}

struct Tail {
    /// This holds a tick of each path of all the walls together, where there are several.
    sends: Channel,
    reverb: PlainReverb,
    weights: Weights,
}

impl Tail {
    fn new(sound: &Sound, microphones: &[Field], rate: f64) -> Self {
        /// At 4 kHz the reverb lasts this share of its time. Five measured churches have 0.46 to 0.92.
        const TREBLE_SHARE: f64 = 0.65;
        const DELAYS_MS: [f64; 8] = [151.3, 37.9, 197.3, 83.9, 109.7, 251.9, 59.3, 173.9];
        let delays = DELAYS_MS.map(|milliseconds| (milliseconds * rate / 1000.0) as usize | 1);
        let seconds = sound.reverb_seconds;
        Self {
            sends: Channel::new(PATHS * TICK),
            reverb: PlainReverb::new(delays, seconds, TREBLE_SHARE * seconds, rate),
            weights: weights(microphones, diffuse_fields(WIDTH), REVERB_GAIN * sound.volume / seconds.sqrt()),
        }
    }
}

pub(super) struct StoneRoom {
    cases: Vec<Case>,
    section_channels: usize,
    tail: Option<Box<Tail>>,
    channels: usize,
}

impl StoneRoom {
    pub fn new(sound: &Sound, microphones: &[Field], setup: Setup) -> Self {
        let rate = f64::from(setup.rate);
        let case = |section: &Section| {
            let fields = if sound.has_natural_pipes {
                side_fields(section, setup.ambisonic)
            } else {
                bus_fields(section, 1.0)
            };
            Case {
                direct: weights(microphones, fields, sound.volume * section.direct),
                walls: (section.reflect + section.reverb > 0.0)
                    .then(|| Walls::new(section, sound, microphones, rate)),
            }
        };
        let has_reverb = sound.sections.iter().any(|section| section.reverb > 0.0);
        Self {
            cases: sound.sections.iter().map(case).collect(),
            section_channels: sound.section_channels(),
            tail: has_reverb.then(|| Box::new(Tail::new(sound, microphones, rate))),
            channels: microphones.len(),
        }
    }

    #[inline(always)]
    fn process_with<S: Simd>(&mut self, simd: S, input: &Block, output: &mut Block) {
        let sections = input.chunks_exact(self.section_channels);
        for tick in 0..input.frames() / TICK {
            for (case, channels) in self.cases.iter_mut().zip(sections.clone()) {
                if let Some(walls) = &mut case.walls {
                    walls.process(simd, channels, tick);
                }
            }
            if let Some(Tail { sends, reverb, .. }) = self.tail.as_deref_mut() {
                let (paths, gain) = if let [Case { walls: Some(walls), .. }] = &self.cases[..] {
                    (walls.diffuser.output(), walls.send)
                } else {
                    sends.fill(0.0);
                    for walls in self.cases.iter().filter_map(|case| case.walls.as_ref()) {
                        add_scaled(simd, walls.diffuser.output().as_flattened(), walls.send, sends);
                    }
                    (sends.ticks().first_chunk().expect("one tick a path"), 1.0)
                };
                reverb.process(simd, paths, gain);
            }
            for (channel, output) in output.iter_mut().enumerate() {
                let mut sum = TickSum::zero(simd);
                for (case, inputs) in self.cases.iter().zip(sections.clone()) {
                    for (input, &weight) in inputs.iter().zip(&case.direct[channel]) {
                        sum.add(&input.ticks()[tick], weight);
                    }
                    if let Some(walls) = &case.walls {
                        sum.add_weighted(walls.diffuser.output().each_ref(), &walls.weights[channel]);
                    }
                }
                if let Some(Tail { reverb, weights, .. }) = self.tail.as_deref() {
                    sum.add_weighted(reverb.outputs(), &weights[channel]);
                }
                sum.store(&mut output.ticks_mut()[tick]);
            }
        }
    }
}

impl Effect for StoneRoom {
    fn channels(&self) -> usize {
        self.channels
    }

    fn process(&mut self, _: EventSpan<'_>, input: &Block, output: &mut Block) {
        vectorized!(simd => self.process_with(simd, input, output));
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::{built_in, settings};
    use super::*;
    use crate::InstrumentOptions;
    use crate::dsp::simd::testing::assert_levels_agree;

    const FRAMES_A_MS: usize = 48;

    /// Returns both channels of the built-in organ's room, after a click from a pipe in the middle.
    fn impulse_response() -> Block {
        let settings =
            settings::resolve(&built_in::source().unwrap(), &InstrumentOptions::new("organ")).unwrap();
        let setup = Setup { rate: 48_000, seed: 0, ambisonic: false };
        let mut room = super::super::build(&Sound::new(&settings, false), setup);
        let mut input = Block::new(2, 2000 * FRAMES_A_MS);
        let mut output = input.clone();
        (input[0][0], input[1][7]) = (1.0, 1.0);
        room.process(EventSpan::of(&[], 0, input.frames()), &input, &mut output);
        output
    }

    /// The bounds are those that were measured in seven churches.
    #[test]
    fn the_room_is_as_distant_dense_and_wide_as_a_church() {
        let response = impulse_response();
        let part = |side: usize, from_ms: usize, to_ms: usize| {
            &response[side][from_ms * FRAMES_A_MS..to_ms * FRAMES_A_MS]
        };
        let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let energy = |samples: &[f32]| product(samples, samples);
        let first_to_rest_db =
            |ms: usize| 10.0 * (energy(part(0, 0, ms)) / energy(part(0, ms, 2000))).log10();
        assert!((-16.0..0.0).contains(&first_to_rest_db(2)) && (-3.6..6.7).contains(&first_to_rest_db(80)));
        for ms in [30, 60] {
            let window = part(0, ms - 10, ms + 10);
            let deviation = (energy(window) / window.len() as f32).sqrt();
            // In diffuse noise, this share of the samples lies beyond one standard deviation.
            let density = window.iter().filter(|sample| sample.abs() > deviation).count() as f32
                / window.len() as f32
                / 0.317;
            assert!(density > 0.8, "{density} at {ms} ms");
        }
        let [left, right] = [0, 1].map(|side| part(side, 300, 2000));
        assert!((product(left, right) / (energy(left) * energy(right)).sqrt()).abs() < 0.12);
    }

    #[test]
    fn every_simd_level_gives_the_same_response() {
        assert_levels_agree(1e-6, || impulse_response()[0].to_vec());
    }
}
