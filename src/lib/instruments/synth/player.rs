//! This is a synthesiser as it plays. It has a panel, and a keyboard and a circuit for each section.

use std::sync::Arc;

use super::circuit::{Engine, FADE_SECONDS, Sound};
use super::keys::{Compass, Keyboard, Keying};
use super::panel::Panel;
use super::recipes::{Recipe, Wiring};
use crate::dsp::block::Block;
use crate::dsp::filter::dc_blocker::DcBlocker;
use crate::dsp::random::Random;
use crate::dsp::{TICK, Tick};
use crate::instruments::{Instrument, Setup};
use crate::midi::{EventSpan, Message};

/// Recipes work in Bristol's units, in which this is full scale at a gain of 1.
const FULL_SCALE: f32 = 131_072.0;

/// This is an instrument or an effect that takes its events at the start of their tick.
pub(super) trait Ticking {
    fn apply(&mut self, message: Message);

    /// Plays one tick. `sides` hold the input, which is silence for an instrument.
    fn tick(&mut self, sides: [&mut Tick; 2]);

    fn run(&mut self, events: EventSpan<'_>, output: &mut Block) {
        let mut events = events.iter().peekable();
        let [left, right] = &mut output[..] else { unreachable!("a synthesiser is stereo") };
        for (tick, (left, right)) in left.ticks_mut().iter_mut().zip(right.ticks_mut()).enumerate() {
            while let Some((_, message)) = events.next_if(|(frame, _)| frame / TICK <= tick) {
                self.apply(message);
            }
            self.tick([left, right]);
        }
    }
}

struct Section {
    wiring: Wiring,
    is_second_layer: bool,
    keyboard: Keyboard,
    engine: Engine,
}

pub(super) struct Player {
    pub panel: Panel,
    sections: Vec<Section>,
    /// Frequency modulation and narrow pulses leave an offset, which an instrument's output capacitor would block.
    dc_blocker: DcBlocker,
    gain: f32,
}

impl Player {
    pub fn new(recipe: &Recipe, panel: Panel, compass: &Arc<Compass>, setup: Setup) -> Self {
        let layers = [false, true].into_iter().take(1 + usize::from(recipe.second_layer.is_some()));
        let parts = layers.flat_map(|layer| recipe.sections.iter().map(move |&wiring| (wiring, layer)));
        let section = |(stream, (wiring, is_second_layer)): (u64, _)| Section {
            wiring,
            is_second_layer,
            keyboard: Keyboard::new(compass.clone(), setup.rate, Random::new(setup.seed, 2 * stream)),
            engine: Engine::new(setup.rate, Random::new(setup.seed, 2 * stream + 1)),
        };
        let mut player = Self {
            panel,
            sections: (0..).zip(parts).map(section).collect(),
            dc_blocker: DcBlocker::new(setup.rate, FADE_SECONDS),
            gain: recipe.gain / FULL_SCALE,
        };
        player.rewire();
        player
    }

    fn rewire(&mut self) {
        for Section { wiring, is_second_layer, keyboard, engine } in &mut self.sections {
            let knobs = self.panel.knobs(*is_second_layer);
            let mut keying = Keying::read(knobs);
            engine.rewire(|builder| -> Sound { wiring(builder, knobs, &mut keying).scaled(self.gain) });
            keyboard.configure(keying);
        }
    }

    pub fn takes(&self, channel: u8, key: u8) -> bool {
        self.sections.iter().any(|section| section.keyboard.takes(channel, key))
    }
}

impl Ticking for Player {
    fn apply(&mut self, message: Message) {
        // A note must find the keyboards as the messages before it have set them.
        if message.is_note_on() && self.panel.settle() {
            self.rewire();
        }
        let message = self.panel.apply(message);
        self.sections.iter_mut().for_each(|section| section.keyboard.apply(message));
        if let Message::Controller { number: 120, .. } = message {
            self.sections.iter_mut().for_each(|section| section.engine.silence());
            self.dc_blocker.fade_out();
        }
    }

    fn tick(&mut self, [left, right]: [&mut Tick; 2]) {
        if self.panel.advance() {
            self.rewire();
        }
        left.fill(0.0);
        right.fill(0.0);
        let mut fed: Option<Tick> = None;
        for Section { keyboard, engine, .. } in &mut self.sections {
            keyboard.step();
            if engine.is_feeder() {
                let mut sum = [0.0; TICK];
                engine.run(keyboard, &self.panel.gestures, None, &mut [&mut sum]);
                fed = (engine.voices() > 0).then_some(sum);
            } else {
                engine.run(keyboard, &self.panel.gestures, fed.as_ref(), &mut [left, right]);
            }
        }
        self.dc_blocker.process([left, right]);
    }
}

impl Instrument for Player {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, events: EventSpan<'_>, output: &mut Block) {
        self.run(events, output);
    }

    fn voices(&self) -> usize {
        self.sections.iter().map(|section| section.engine.voices()).sum()
    }

    fn read_controls(&self, values: &mut [u8]) {
        self.panel.read_controls(values);
    }
}
