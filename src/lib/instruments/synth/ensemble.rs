//! This module runs a model's own reverb and chorus. They are an effect with a panel of its own, so that another
//! thread can run them.

use super::panel::Panel;
use super::player::Ticking;
use super::recipes::Finish;
use crate::dsp::Tick;
use crate::dsp::block::Block;
use crate::dsp::chorus::{Chorus, ChorusSweep};
use crate::dsp::reverb::comb::{Chamber, CombReverb};
use crate::instruments::Effect;
use crate::midi::{EventSpan, Message};

/// The effects run in this order.
#[derive(Clone, Copy)]
pub(super) struct Effects {
    pub reverb: Option<Chamber>,
    pub chorus: ChorusSweep,
}

impl Effects {
    pub fn chorus(chorus: ChorusSweep) -> Self {
        Self { reverb: None, chorus }
    }
}

pub(super) struct Ensemble {
    panel: Panel,
    finish: Finish,
    effects: Effects,
    reverb: Option<CombReverb>,
    chorus: Chorus,
}

impl Ensemble {
    pub fn new(panel: Panel, finish: Finish, is_dry: bool, rate: u32) -> Self {
        let effects = finish(panel.knobs(false));
        let reverb = (effects.reverb.is_some() && !is_dry).then(|| CombReverb::new(rate));
        Self { panel, finish, effects, reverb, chorus: Chorus::new(rate) }
    }
}

impl Ticking for Ensemble {
    fn apply(&mut self, message: Message) {
        self.panel.apply(message);
    }

    fn tick(&mut self, [left, right]: [&mut Tick; 2]) {
        if self.panel.advance() {
            self.effects = (self.finish)(self.panel.knobs(false));
        }
        if let (Some(reverb), Some(chamber)) = (&mut self.reverb, &self.effects.reverb) {
            reverb.process(chamber, [left, right]);
        }
        self.chorus.process(&self.effects.chorus, [left, right]);
    }
}

impl Effect for Ensemble {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, events: EventSpan<'_>, input: &Block, output: &mut Block) {
        input.iter().zip(output.iter_mut()).for_each(|(input, output)| output.copy_from_slice(input));
        self.run(events, output);
    }
}
