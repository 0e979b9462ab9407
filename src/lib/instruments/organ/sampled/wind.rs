//! This module works out what each windchest's swell boxes and synthesized tremulants do to its pipes, tick by tick.

use std::f32::consts::{LN_2, LN_10, TAU};

use super::Sound;
use crate::dsp::TICK;
use crate::formats::odf::model::{Modulation, Organ};
use crate::instruments::organ::{Action, Change};

const GLIDE_SECONDS: f32 = 0.01;

/// Returns the tremulants of a windchest that only choose samples.
pub(super) fn wave_tremulants(organ: &Organ, windchest: usize) -> impl Iterator<Item = usize> {
    let tremulants = organ.windchests[windchest].tremulants.iter().copied();
    tremulants.filter(|&index| organ.tremulants[index].synthesized.is_none())
}

/// A supply is the state of a windchest at the edge of a tick.
#[derive(Clone, Copy)]
pub(super) struct Supply {
    pub swell: f32,
    /// The swell boxes hold back this share of the treble.
    pub muffling: f32,
    pub tremolo: f32,
    /// This is a factor on the pitch.
    pub bend: f32,
}

const STEADY: Supply = Supply { swell: 1.0, muffling: 0.0, tremolo: 1.0, bend: 1.0 };

struct Enclosure {
    closed_gain: f32,
    /// The closed box weakens the treble by this many nepers.
    darkening: f32,
    /// The opening runs from 0, which is closed, to 1.
    opening: f32,
    target: f32,
    speed: f32,
}

#[derive(Default)]
struct Tremulant {
    depth: f32,
    /// `turn`, `rise` and `fall` are steps for one tick.
    turn: f32,
    rise: f32,
    fall: f32,
    is_on: bool,
    /// The swing runs from 0 to 1, since a tremulant gains speed and depth together.
    swing: f32,
    phase: f32,
    wave: f32,
}

impl Tremulant {
    fn new(modulation: Modulation, sound: Sound, tick_seconds: f32) -> Self {
        Self {
            depth: (modulation.depth_percent as f32 / 100.0 * sound.tremulant_depth).min(1.0),
            turn: sound.tremulant_speed * 1000.0 / modulation.period_ms.max(1) as f32 * tick_seconds,
            rise: modulation.start_rate as f32 * tick_seconds,
            fall: modulation.stop_rate as f32 * tick_seconds,
            ..Self::default()
        }
    }

    fn advance(&mut self) {
        let before = self.swing;
        self.swing = (before + if self.is_on { self.rise } else { -self.fall }).clamp(0.0, 1.0);
        self.phase = if self.swing > 0.0 {
            (self.phase + self.turn * (before + self.swing) / 2.0).fract()
        } else {
            0.0
        };
        self.wave = self.swing * (TAU * self.phase).sin();
    }
}

pub(super) struct Chest {
    enclosures: Vec<usize>,
    tremulants: Vec<usize>,
    pub wave_tremulants: Vec<usize>,
    pub can_bend: bool,
    /// This holds the supply at the start of each tick of the block, and at its end. It is empty if none of the
    /// chest's pipes will sound.
    pub supply: Vec<Supply>,
}

pub(super) struct Wind {
    pub chests: Vec<Chest>,
    enclosures: Vec<Enclosure>,
    tremulants: Vec<Tremulant>,
    bend: f32,
    glide_ticks: f32,
    has_begun: bool,
}

impl Wind {
    pub fn new(
        organ: &Organ,
        is_used: impl Fn(usize) -> bool,
        sound: Sound,
        rate: u32,
        block_ticks: usize,
    ) -> Self {
        let tick_seconds = TICK as f32 / rate as f32;
        let master = organ.enclosures.len();
        let open = |closed_gain, darkening| Enclosure {
            closed_gain,
            darkening,
            opening: 1.0,
            target: 1.0,
            speed: 0.0,
        };
        let boxes =
            organ.enclosures.iter().map(|it| open(it.minimum_gain, sound.swell_darken_db * LN_10 / 20.0));
        let volumes = (0..=organ.windchests.len()).map(|_| open(0.0, 0.0));
        let chests = organ.windchests.iter().enumerate().map(|(index, chest)| Chest {
            enclosures: chest.enclosures.iter().copied().chain([master, master + 1 + index]).collect(),
            tremulants: chest.tremulants.clone(),
            wave_tremulants: wave_tremulants(organ, index).collect(),
            can_bend: sound.tremulant_bend_cents > 0.0 && !chest.tremulants.is_empty(),
            supply: vec![STEADY; if is_used(index) { block_ticks + 1 } else { 0 }],
        });
        let tremulants = organ.tremulants.iter().map(|tremulant| {
            tremulant
                .synthesized
                .map_or_else(Tremulant::default, |it| Tremulant::new(it, sound, tick_seconds))
        });
        Self {
            chests: chests.collect(),
            enclosures: boxes.chain(volumes).collect(),
            tremulants: tremulants.collect(),
            bend: sound.tremulant_bend_cents * LN_2 / 1200.0,
            glide_ticks: (GLIDE_SECONDS / tick_seconds).max(1.0),
            has_begun: false,
        }
    }

    /// Works out the supply of every chest for the next block.
    pub fn advance(&mut self, actions: &[Action], ticks: usize) {
        let mut actions = actions.iter().peekable();
        for tick in 0..ticks {
            while let Some(action) = actions.next_if(|action| action.frame / TICK <= tick) {
                self.apply(action.change);
            }
            if tick == 0 {
                self.has_begun = true;
                self.record(0);
            }
            self.tremulants.iter_mut().for_each(Tremulant::advance);
            for it in &mut self.enclosures {
                it.opening = it.target.clamp(it.opening - it.speed, it.opening + it.speed);
            }
            self.record(tick + 1);
        }
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Tremulant { tremulant, on } => self.tremulants[tremulant].is_on = on,
            Change::Enclosure { enclosure, position } => {
                let it = &mut self.enclosures[enclosure];
                it.target = f32::from(position) / 127.0;
                it.speed = (it.target - it.opening).abs() / self.glide_ticks;
                if !self.has_begun {
                    it.opening = it.target;
                }
            }
            _ => {}
        }
    }

    fn record(&mut self, edge: usize) {
        for chest in self.chests.iter_mut().filter(|chest| !chest.supply.is_empty()) {
            let mut supply = STEADY;
            let mut darkening = 0.0;
            let mut waves = 0.0;
            for it in chest.enclosures.iter().map(|&index| &self.enclosures[index]) {
                supply.swell *= 1.0 - (1.0 - it.closed_gain) * (1.0 - it.opening);
                darkening += it.darkening * (1.0 - it.opening);
            }
            for it in chest.tremulants.iter().map(|&index| &self.tremulants[index]) {
                supply.tremolo *= 1.0 + it.depth * it.wave;
                waves += it.wave;
            }
            if darkening > 0.0 {
                supply.muffling = 1.0 - (-darkening).exp();
            }
            supply.bend += self.bend * waves.clamp(-2.0, 2.0);
            chest.supply[edge] = supply;
        }
    }
}
