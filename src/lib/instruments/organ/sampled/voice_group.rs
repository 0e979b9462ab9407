//! A voice group holds a share of the pipes and their voices, and is one thread's work. It turns keys into attacks
//! and releases.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::align::Aligner;
use super::pipe::Pipe;
use super::voice::{Part, RUN_TICKS, Scratch, Voice};
use super::wind::{Chest, Supply};
use super::wiring::Purpose;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::random::Random;
use crate::dsp::simd::vectorized;
use crate::dsp::units::cents_to_ratio;
use crate::instruments::organ::{Action, Change};

/// Group n has every pipe whose number leaves the remainder n. The count is fixed, so that sums do not depend on the
/// threads.
pub(super) const VOICE_GROUPS: usize = 13;
/// Beyond this many voices, a new one takes the place of the oldest that no key holds.
const MAX_VOICES: usize = 4096;
/// Beyond this many delayed keys, those on their way down a tracker arrive early.
const MAX_DELAYED: usize = 16_384;
/// An attack that a wave tremulant calls for is chosen as after this rest.
const TREMULANT_REST_MS: u32 = 1000;
const DRONE_FADE_MS: f32 = 1500.0;

/// The scene is what all voice groups read during a block.
pub(super) struct Scene<'a> {
    /// A pipe that will not sound is `None`.
    pub pipes: &'a [Option<Arc<Pipe>>],
    pub chests: &'a [Chest],
    /// The block starts at this time, in ticks.
    pub start: u64,
    /// The piece ends at this tick of the block, if it ends here.
    pub last_tick: Option<usize>,
    pub ticks_per_ms: f32,
    pub detune_cents: f32,
}

#[derive(Clone, Copy)]
struct PipeState {
    velocity: u8,
    /// The pipe last began or ceased to speak at this time.
    since: Option<u64>,
    detuning: f64,
    random: Random,
}

pub(super) struct VoiceGroup {
    number: usize,
    states: Vec<PipeState>,
    tremulants: Vec<bool>,
    /// Each delayed key has its due time, its order of arrival, its pipe and its velocity.
    delayed: BinaryHeap<Reverse<(u64, u64, usize, u8)>>,
    arrivals: u64,
    now: u64,
    pub voices: Vec<Voice>,
    /// This says whether the last block was written at all.
    pub has_sounded: bool,
    aligner: Aligner,
    scratch: Scratch,
}

impl VoiceGroup {
    pub fn new(number: usize, pipes: usize, tremulants: usize, seed: u64) -> Self {
        let at_rest = |pipe| PipeState {
            velocity: 0,
            since: None,
            detuning: 1.0,
            random: Random::new(seed, pipe as u64),
        };
        Self {
            number,
            states: (number..pipes).step_by(VOICE_GROUPS).map(at_rest).collect(),
            tremulants: vec![false; tremulants],
            delayed: BinaryHeap::with_capacity(MAX_DELAYED),
            arrivals: 0,
            now: 0,
            voices: Vec::with_capacity(MAX_VOICES),
            has_sounded: false,
            aligner: Aligner::default(),
            scratch: Scratch::default(),
        }
    }

    pub fn process(&mut self, scene: &Scene<'_>, actions: &[Action], output: &mut Block) {
        let number = self.number;
        let is_own = |action: &&Action| match action.change {
            Change::Pipe { pipe, .. } => pipe % VOICE_GROUPS == number,
            change => matches!(change, Change::Tremulant { .. }),
        };
        let mut actions = actions.iter().filter(is_own).peekable();
        let mut tick = 0;
        let ticks = output.frames() / TICK;
        self.has_sounded = false;
        while tick < ticks {
            self.now = scene.start + tick as u64;
            while self.delayed.peek().is_some_and(|next| next.0.0 <= self.now) {
                self.take_delayed(scene);
            }
            while let Some(action) = actions.next_if(|action| action.frame / TICK <= tick) {
                self.apply(scene, action.change);
            }
            if scene.last_tick == Some(tick) {
                self.fade_drones(scene);
            }
            let last = scene.last_tick.filter(|&last| last > tick).unwrap_or(ticks);
            let next_action = actions.peek().map_or(ticks, |action| action.frame / TICK);
            let next_delayed = self.delayed.peek().map_or(ticks, |next| (next.0.0 - scene.start) as usize);
            let end = next_action.min(next_delayed).min(last).min(tick + RUN_TICKS);
            if !self.voices.is_empty() {
                self.play(scene, tick..end, output);
            }
            tick = end;
        }
    }

    fn play(&mut self, scene: &Scene<'_>, ticks: std::ops::Range<usize>, output: &mut Block) {
        if !std::mem::replace(&mut self.has_sounded, true) {
            output.iter_mut().for_each(|channel| channel.fill(0.0));
        }
        vectorized!(simd => {
            for voice in &mut self.voices {
                if let Some(pipe) = scene.pipes[voice.pipe].as_deref() {
                    let home = (pipe, &scene.chests[pipe.voicing.windchest]);
                    voice.play(simd, home, self.now, ticks.clone(), &mut self.scratch, output);
                }
            }
        });
        let end = scene.start + ticks.end as u64;
        self.voices
            .retain(|voice| scene.pipes[voice.pipe].as_deref().is_some_and(|pipe| !voice.is_over(pipe, end)));
    }

    fn apply(&mut self, scene: &Scene<'_>, change: Change) {
        match change {
            Change::Pipe { pipe, velocity } => {
                match scene.pipes[pipe].as_deref().map(|it| it.voicing.delay_ticks) {
                    None | Some(0) => self.key(scene, pipe, velocity),
                    Some(delay) => {
                        if self.delayed.len() == MAX_DELAYED {
                            self.take_delayed(scene);
                        }
                        self.arrivals += 1;
                        self.delayed.push(Reverse((self.now + delay, self.arrivals, pipe, velocity)));
                    }
                }
            }
            Change::Tremulant { tremulant, on } => {
                self.tremulants[tremulant] = on;
                let pipes = (self.number..scene.pipes.len()).step_by(VOICE_GROUPS);
                pipes.for_each(|pipe| _ = self.follow_tremulant(scene, pipe));
            }
            _ => {}
        }
    }

    fn fade_drones(&mut self, scene: &Scene<'_>) {
        let is_drone =
            |pipe: usize| scene.pipes[pipe].as_ref().is_some_and(|it| it.voicing.purpose != Purpose::Keyed);
        self.delayed.retain(|next| !is_drone(next.0.2));
        let drones = self.voices.iter_mut().filter(|voice| voice.is_held && is_drone(voice.pipe));
        drones.for_each(|voice| voice.fade_out(self.now, DRONE_FADE_MS * scene.ticks_per_ms));
    }

    fn take_delayed(&mut self, scene: &Scene<'_>) {
        if let Some(Reverse((_, _, pipe, velocity))) = self.delayed.pop() {
            self.key(scene, pipe, velocity);
        }
    }

    fn key(&mut self, scene: &Scene<'_>, index: usize, velocity: u8) {
        let Some(pipe) = scene.pipes[index].as_deref() else { return };
        let before = self.states[index / VOICE_GROUPS];
        let ms =
            before.since.map_or(u32::MAX, |since| ((self.now - since) as f32 / scene.ticks_per_ms) as u32);
        let state = &mut self.states[index / VOICE_GROUPS];
        state.velocity = velocity;
        if (before.velocity == 0) != (velocity == 0) {
            state.since = Some(self.now);
        }
        match (before.velocity, velocity) {
            (0, 0) => {}
            (0, _) => _ = self.onset(scene, index, pipe, ms),
            // What the first registration undoes has never sounded.
            (_, 0) if self.is_opening(pipe) && pipe.voicing.purpose != Purpose::Keyed => {
                self.voices.retain(|voice| voice.pipe != index);
            }
            (_, 0) if pipe.is_sustained => _ = self.release(scene, index, pipe),
            (_, 0) if pipe.has_independent_release => {
                if let Some(release) =
                    pipe.choose_release(ms, None, &mut self.states[index / VOICE_GROUPS].random)
                {
                    let first = pipe.releases[release].segment.frames.start;
                    self.start(index, pipe, Part::Release(release), first).gain = pipe.gain(before.velocity);
                }
            }
            (_, 0) => {}
            _ => self.held(index).into_iter().for_each(|held| self.voices[held].gain = pipe.gain(velocity)),
        }
    }

    fn is_opening(&self, pipe: &Pipe) -> bool {
        self.now == pipe.voicing.delay_ticks
    }

    fn held(&self, pipe: usize) -> Option<usize> {
        self.voices.iter().position(|voice| voice.is_held && voice.pipe == pipe)
    }

    fn is_shaken(&self, scene: &Scene<'_>, pipe: &Pipe) -> bool {
        scene.chests[pipe.voicing.windchest]
            .wave_tremulants
            .iter()
            .any(|&tremulant| self.tremulants[tremulant])
    }

    fn start(&mut self, index: usize, pipe: &Pipe, part: Part, frame: u32) -> &mut Voice {
        if self.voices.len() == MAX_VOICES {
            self.voices.remove(self.voices.iter().position(|voice| !voice.is_held).unwrap_or(0));
        }
        let state = &mut self.states[index / VOICE_GROUPS];
        let random = Random::new(state.random.bits().into(), 0);
        self.voices.push_mut(Voice::new(index, pipe, part, frame, self.now, state.detuning, random))
    }

    fn onset(&mut self, scene: &Scene<'_>, index: usize, pipe: &Pipe, rest_ms: u32) -> Option<()> {
        let is_shaken = self.is_shaken(scene, pipe);
        let state = &mut self.states[index / VOICE_GROUPS];
        state.detuning = cents_to_ratio(f64::from(scene.detune_cents * state.random.bipolar()));
        let gain = pipe.gain(state.velocity);
        let attack = pipe.choose_attack(state.velocity, rest_ms, is_shaken, &mut state.random)?;
        let segment = &pipe.attacks[attack].segment;
        // The knobs of the first registration were drawn before the piece began.
        let is_past = self.is_opening(pipe) && pipe.voicing.purpose == Purpose::KnobNoise;
        let first = if is_past { segment.loops.first()?.start } else { segment.frames.start };
        let voice = self.start(index, pipe, Part::Attack(attack), first);
        (voice.gain, voice.is_held, voice.rise) =
            (gain, pipe.is_sustained, if is_past { RUN_TICKS as f32 } else { 0.0 });
        Some(())
    }

    /// Fades the `held` voice into `part`, entering near `first` where their waveforms agree.
    fn cross(
        &mut self,
        scene: &Scene<'_>,
        held: usize,
        pipe: &Pipe,
        (part, first): (Part, u32),
        ms: f32,
    ) -> &mut Voice {
        let old = &mut self.voices[held];
        let ticks = (ms * scene.ticks_per_ms).round().max(1.0);
        let entry = self.aligner.entry(old.part.of(pipe), old.cursor, part.of(pipe), first, ms);
        old.fade_out(self.now, ticks);
        let index = old.pipe;
        let gain = old.gain;
        let voice = self.start(index, pipe, part, entry);
        (voice.gain, voice.rise) = (gain, ticks);
        voice
    }

    fn release(&mut self, scene: &Scene<'_>, index: usize, pipe: &Pipe) -> Option<()> {
        let held = self.held(index)?;
        let now = self.now;
        let attack = &mut self.voices[held];
        let held_ms = (now - attack.born) as f32 / scene.ticks_per_ms;
        let is_tremulant = attack.part.of(pipe).is_tremulant;
        let Some(chosen) =
            pipe.choose_release(held_ms as u32, is_tremulant, &mut self.states[index / VOICE_GROUPS].random)
        else {
            attack.fade_out(now, pipe.crossfade_ms * scene.ticks_per_ms);
            return None;
        };
        let release = &pipe.releases[chosen];
        let (gain, decay_ms) = pipe.scale_release(release, held_ms);
        let supply = scene.chests[pipe.voicing.windchest].supply[(now - scene.start) as usize];
        let voice = self.cross(
            scene,
            held,
            pipe,
            (Part::Release(chosen), release.segment.frames.start),
            release.crossfade_ms,
        );
        voice.gain *= gain;
        voice.frozen = Some(Supply { tremolo: 1.0, ..supply });
        if let Some(decay_ms) = decay_ms {
            voice.fade_out(now, decay_ms * scene.ticks_per_ms);
        }
        Some(())
    }

    /// Crosses into another attack's loop if the wave tremulant no longer suits the one that sounds.
    fn follow_tremulant(&mut self, scene: &Scene<'_>, index: usize) -> Option<()> {
        let pipe =
            scene.pipes[index].as_deref().filter(|_| self.states[index / VOICE_GROUPS].velocity > 0)?;
        let held = self.held(index)?;
        let is_shaken = self.is_shaken(scene, pipe);
        self.voices[held].part.of(pipe).is_tremulant.filter(|&state| state != is_shaken)?;
        let state = &mut self.states[index / VOICE_GROUPS];
        let attack = pipe.choose_attack(state.velocity, TREMULANT_REST_MS, is_shaken, &mut state.random)?;
        let first = pipe.attacks[attack].segment.loops.first()?.start;
        self.cross(scene, held, pipe, (Part::Attack(attack), first), pipe.crossfade_ms).is_held = true;
        Some(())
    }
}
