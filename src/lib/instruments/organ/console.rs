//! Keys and knobs in, pipes out. A pipe speaks once, however many ways it is reached.

use std::sync::Arc;

use super::Change;
use super::layout::{KEYS, Layout, keys_in};

/// The velocity of each key; 0 is up.
type Keys = [u8; KEYS];

/// Changes to keys and knobs are collected, and reach the pipes at [`settle`](Self::settle).
#[derive(Clone)]
pub(super) struct Console {
    layout: Arc<Layout>,
    /// For each pipe, the stops and keys that sound it.
    sources: Arc<Vec<Vec<(u32, u8)>>>,
    pressed: Vec<Keys>,
    /// With what couplers add; as of the last settling, and the one being worked out.
    reached: Vec<Keys>,
    reaching: Vec<Keys>,
    moved_keys: Vec<u128>,
    drawn: Vec<bool>,
    settled_drawn: Vec<bool>,
    velocities: Vec<u8>,
}

impl Console {
    /// With no key down and nothing drawn.
    pub fn new(layout: Arc<Layout>) -> Self {
        let mut sources = vec![Vec::new(); layout.pipes];
        for (index, stop) in layout.stops.iter().enumerate() {
            for key in 0..KEYS {
                stop.pipes_of(key).for_each(|pipe| sources[pipe].push((index as u32, key as u8)));
            }
        }
        let (keys, knobs) = (vec![[0; KEYS]; layout.keyboards.len()], vec![false; layout.knobs.len()]);
        Self {
            sources: Arc::new(sources),
            pressed: keys.clone(),
            reached: keys.clone(),
            moved_keys: vec![0; keys.len()],
            reaching: keys,
            drawn: knobs.clone(),
            settled_drawn: knobs,
            velocities: vec![0; layout.pipes],
            layout,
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

    pub fn is_drawn(&self, knob: usize) -> bool {
        self.drawn[knob]
    }

    pub fn set(&mut self, knob: usize, drawn: bool) {
        self.drawn[knob] = drawn;
    }

    pub fn draw_only(&mut self, knobs: &[usize]) {
        self.drawn.fill(false);
        knobs.iter().for_each(|&knob| self.drawn[knob] = true);
    }

    /// Whether the key would sound a pipe, as the knobs now are.
    pub fn sounds(&self, keyboard: usize, key: u8) -> bool {
        let has_pipe = |reached: usize| {
            let mut stops =
                self.layout.stops.iter().filter(|stop| stop.keyboard == reached && self.drawn[stop.knob]);
            stops.any(|stop| stop.pipes_of(key.into()).next().is_some())
        };
        let mut couplers = self
            .layout
            .couplers
            .iter()
            .filter(|c| c.from == keyboard && c.knob.is_none_or(|knob| self.drawn[knob]));
        couplers.any(|coupler| has_pipe(coupler.to)) || has_pipe(keyboard)
    }

    pub fn settle(&mut self, emit: &mut impl FnMut(Change)) {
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
        for (tremulant, knobs) in self.layout.tremulants.iter().enumerate() {
            let on = knobs.iter().any(|&knob| self.drawn[knob]);
            if on != knobs.iter().any(|&knob| self.settled_drawn[knob]) {
                emit(Change::Tremulant { tremulant, on });
            }
        }
        self.settled_drawn.copy_from_slice(&self.drawn);
    }

    /// Works out which keys reach each keyboard's stops, and which of them moved.
    fn couple(&mut self) {
        self.reaching.copy_from_slice(&self.pressed);
        for coupler in self.layout.couplers.iter().filter(|c| c.knob.is_none_or(|knob| self.drawn[knob])) {
            for (to, from) in self.reaching[coupler.to].iter_mut().zip(&self.pressed[coupler.from]) {
                *to = (*to).max(*from);
            }
        }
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
