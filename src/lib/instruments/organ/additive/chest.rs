//! A chest works out a division's swell box and tremulant once a block, for all of its pipes.

use super::settings::Sound;
use crate::dsp::TICK;
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::formats::aeolus::definition::Division;
use crate::instruments::organ::{Action, Change};

/// Below this frequency, a closed swell box muffles less.
pub(super) const BASS_HZ: f64 = 500.0;
const DEFAULT_TREMULANT: (f32, f32) = (4.0, 0.3);
/// In one tick, the gain moves by at most this share of itself.
const FASTEST_CHANGE: f32 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Gains {
    pub whole: f32,
    /// The bass keeps this much gain beyond `whole`.
    pub bass: f32,
}

pub(super) struct Chest {
    /// This holds the gains at the start of each tick, and at the end of the block.
    pub gains: Vec<Gains>,
    /// This holds the detuning of each tick.
    pub bends: Vec<f32>,
    swell: f32,
    darken_db: f64,
    /// These are the treble gain that the pedal asks for, and the one that the shutters have reached.
    treble_target: f32,
    treble: f32,
    gain: f32,
    tremulant: Tremulant,
    ticks_a_second: f32,
}

struct Tremulant {
    on: bool,
    /// A tremulant that is switched off keeps running until its next zero, so that the pitch does not jump.
    running: bool,
    hz: f32,
    depth: f32,
    /// This is the detuning for a swing of 1.
    bend: f32,
    turns: f32,
}

impl Tremulant {
    fn next_swing(&mut self, ticks_a_second: f32) -> f32 {
        if !self.running {
            return 0.0;
        }
        let before = self.turns;
        self.turns = (before + self.hz / ticks_a_second).fract();
        if !self.on && ((before < 0.5) != (self.turns < 0.5) || self.turns == before) {
            (self.running, self.turns) = (false, 0.0);
        }
        self.depth * (std::f32::consts::TAU * self.turns).sin()
    }
}

impl Chest {
    pub fn new(division: &Division, sound: &Sound, rate: u32, ticks: usize) -> Self {
        let (hz, depth) = division.tremulant.unwrap_or(DEFAULT_TREMULANT);
        let bend = (cents_to_ratio(sound.tremulant_bend_cents) - 1.0) as f32;
        Self {
            gains: vec![Gains { whole: 1.0, bass: 0.0 }; ticks + 1],
            bends: vec![0.0; ticks],
            swell: 1.0,
            darken_db: sound.swell_darken_db,
            treble_target: 1.0,
            treble: 1.0,
            gain: 1.0,
            tremulant: Tremulant { on: false, running: false, hz, depth, bend, turns: 0.0 },
            ticks_a_second: rate as f32 / TICK as f32,
        }
    }

    /// Fills `gains` and `bends` for the next block. `index` is this chest's, as actions name it.
    pub fn advance(&mut self, index: usize, actions: &[Action]) {
        self.gains[0] = self.gains[self.bends.len()];
        let mut done = 0;
        for action in actions.iter().filter(|action| chest_of(action.change) == Some(index)) {
            self.run(done..action.frame / TICK);
            done = action.frame / TICK;
            self.apply(action.change);
        }
        self.run(done..self.bends.len());
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Tremulant { on, .. } => {
                (self.tremulant.on, self.tremulant.running) = (on, on || self.tremulant.running)
            }
            Change::TremulantRate { hz, .. } => self.tremulant.hz = hz,
            Change::TremulantDepth { depth, .. } => self.tremulant.depth = depth,
            Change::Enclosure { position, .. } => {
                let open = f32::from(position) / 127.0;
                self.swell = 1.0 - 0.8 * (1.0 - open * open);
                self.treble_target = db_to_gain(-self.darken_db * f64::from(1.0 - open)) as f32;
            }
            Change::Pipe { .. } => {}
        }
    }

    fn run(&mut self, ticks: std::ops::Range<usize>) {
        let gains = &mut self.gains[ticks.start + 1..ticks.end + 1];
        let now = |gain: f32, treble: f32| Gains { whole: gain * treble, bass: gain * (1.0 - treble) };
        if !self.tremulant.running && self.gain == self.swell && self.treble == self.treble_target {
            gains.fill(now(self.gain, self.treble));
            return self.bends[ticks].fill(0.0);
        }
        let towards = |from: f32, target: f32| {
            let most = FASTEST_CHANGE * from.max(1e-3);
            target.clamp(from - most, from + most)
        };
        for (gains, bend) in gains.iter_mut().zip(&mut self.bends[ticks]) {
            let swing = self.tremulant.next_swing(self.ticks_a_second);
            self.gain = towards(self.gain, self.swell * (1.0 + swing));
            self.treble = towards(self.treble, self.treble_target);
            (*gains, *bend) = (now(self.gain, self.treble), swing * self.tremulant.bend);
        }
    }
}

fn chest_of(change: Change) -> Option<usize> {
    match change {
        Change::Pipe { .. } => None,
        Change::Enclosure { enclosure, .. } => Some(enclosure),
        Change::Tremulant { tremulant, .. }
        | Change::TremulantRate { tremulant, .. }
        | Change::TremulantDepth { tremulant, .. } => Some(tremulant),
    }
}
