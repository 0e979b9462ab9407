//! The console turns keys and knobs into pipes. A pipe speaks once, however many ways it is reached.

use std::sync::Arc;

use super::Change;
use super::couplers::{Coupling, Keys};
use super::layout::{KEYS, KnobKind, Layout, keys_in};
use super::pistons::Piston;

/// The console collects changes to keys and knobs. They reach the pipes at [`settle`](Self::settle).
#[derive(Clone)]
pub(super) struct Console {
    layout: Arc<Layout>,
    /// This lists, for each pipe, the stops and keys that sound it.
    sources: Arc<Vec<Vec<(u32, u8)>>>,
    pressed: Vec<Keys>,
    coupling: Coupling,
    /// These are the keys that reach each keyboard's stops, with what couplers add. `reaching` holds the state that
    /// is being worked out.
    reached: Vec<Keys>,
    reaching: Vec<Keys>,
    moved_keys: Vec<u128>,
    drawn: Vec<bool>,
    settled_drawn: Vec<bool>,
    knobs_moved: bool,
    velocities: Vec<u8>,
}

impl Console {
    /// Makes a console with no key down and nothing drawn.
    pub fn new(layout: Arc<Layout>) -> Self {
        let mut sources = vec![Vec::new(); layout.pipes];
        for (index, stop) in layout.stops.iter().enumerate() {
            for key in 0..KEYS {
                stop.pipes_of(key).for_each(|pipe| sources[pipe].push((index as u32, key as u8)));
            }
        }
        let keys = vec![[0; KEYS]; layout.keyboards.len()];
        let knobs = vec![false; layout.knobs.len()];
        let mut pressed = keys.clone();
        if let Some(drones) = layout.drones {
            pressed[drones][0] = 127;
        }
        Self {
            sources: Arc::new(sources),
            pressed,
            coupling: Coupling::new(&layout),
            knobs_moved: true,
            reached: keys.clone(),
            moved_keys: vec![0; keys.len()],
            reaching: keys,
            drawn: knobs.clone(),
            settled_drawn: knobs,
            velocities: vec![0; layout.pipes],
            layout,
        }
    }

    /// Silences the pipes of all other keyboards' stops. A borrowed pipe belongs to the first stop that has it.
    pub fn keep_only(&mut self, keyboard: usize) {
        for sources in Arc::make_mut(&mut self.sources) {
            if sources.first().is_some_and(|&(stop, _)| self.layout.stops[stop as usize].keyboard != keyboard)
            {
                sources.clear();
            }
        }
    }

    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    pub fn press(&mut self, keyboard: usize, key: u8, velocity: u8) {
        self.pressed[keyboard][usize::from(key)] = velocity;
    }

    pub fn lift_all(&mut self, keyboard: usize) {
        self.pressed[keyboard] = [0; KEYS];
    }

    pub fn lift_every_key(&mut self) {
        let drones = self.layout.drones;
        (0..self.pressed.len())
            .filter(|&keyboard| Some(keyboard) != drones)
            .for_each(|keyboard| self.lift_all(keyboard));
    }

    pub fn is_drawn(&self, knob: usize) -> bool {
        self.drawn[knob]
    }

    /// Draws or retires a knob. A knob that follows others goes back at the next settling.
    pub fn set(&mut self, knob: usize, drawn: bool) {
        self.drawn[knob] = drawn;
        self.knobs_moved = true;
    }

    pub fn draw_only(&mut self, knobs: &[usize]) {
        self.drawn.fill(false);
        knobs.iter().for_each(|&knob| self.drawn[knob] = true);
        self.knobs_moved = true;
        self.follow_knobs();
    }

    pub fn push(&mut self, piston: Piston) {
        self.layout.push(piston, &mut self.drawn);
        self.knobs_moved = true;
    }

    /// Returns whether the key would sound a pipe other than the `mute` ones, as the knobs were last settled or
    /// drawn.
    pub fn sounds(&self, keyboard: usize, key: u8, mute: &[usize]) -> bool {
        self.coupling.reaches(&self.layout.couplers, keyboard, key.into(), |keyboard, key| {
            let speaks = |knob: usize| self.drawn[knob] && self.layout.knobs[knob].kind == KnobKind::Stop;
            let mut stops =
                self.layout.stops.iter().filter(|stop| stop.keyboard == keyboard && speaks(stop.knob));
            stops.any(|stop| stop.pipes_of(key).any(|pipe| mute.binary_search(&pipe).is_err()))
        })
    }

    fn follow_knobs(&mut self) {
        self.layout.drive(&mut self.drawn);
        self.coupling.engage(&self.layout.couplers, &self.drawn);
    }

    pub fn settle(&mut self, emit: &mut impl FnMut(Change)) {
        if self.knobs_moved {
            self.follow_knobs();
            // Before the pipes, whose choice of sample may depend on them.
            for (tremulant, knobs) in self.layout.tremulants.iter().enumerate() {
                let on = knobs.iter().any(|&knob| self.drawn[knob]);
                if on != knobs.iter().any(|&knob| self.settled_drawn[knob]) {
                    emit(Change::Tremulant { tremulant, on });
                }
            }
        }
        self.couple();
        for stop in &self.layout.stops {
            let keys = match (self.settled_drawn[stop.knob], self.drawn[stop.knob]) {
                (false, false) => continue,
                (true, true) if self.moved_keys[stop.keyboard] == 0 => continue,
                (true, true) => self.moved_keys[stop.keyboard],
                _ => u128::MAX,
            };
            keys_in(keys).flat_map(|key| stop.pipes_of(key)).for_each(|pipe| {
                let holding = self.sources[pipe].iter().map(|&(stop, key)| {
                    let stop = &self.layout.stops[stop as usize];
                    if self.drawn[stop.knob] { self.reached[stop.keyboard][usize::from(key)] } else { 0 }
                });
                let velocity = holding.max().unwrap_or(0);
                if std::mem::replace(&mut self.velocities[pipe], velocity) != velocity {
                    emit(Change::Pipe { pipe, velocity });
                }
            });
        }
        if std::mem::take(&mut self.knobs_moved) {
            self.settled_drawn.copy_from_slice(&self.drawn);
        }
    }

    /// Works out which keys reach each keyboard's stops, and which of them moved.
    fn couple(&mut self) {
        self.coupling.spread(&self.layout.couplers, &self.pressed, &mut self.reaching);
        for ((moved, now), before) in self.moved_keys.iter_mut().zip(&self.reaching).zip(&self.reached) {
            *moved = 0;
            if now == before {
                continue;
            }
            let eights = now.as_chunks::<8>().0.iter().zip(before.as_chunks::<8>().0).enumerate();
            for (eight, (now, before)) in eights.filter(|(_, (now, before))| now != before) {
                *moved |= u128::from((0..8).fold(0_u8, |bits, i| bits | u8::from(now[i] != before[i]) << i))
                    << (8 * eight);
            }
        }
        std::mem::swap(&mut self.reached, &mut self.reaching);
    }
}
