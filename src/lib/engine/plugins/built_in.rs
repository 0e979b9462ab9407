//! This file offers the effects of `--effect` as plug-ins. Each control is one of their MIDI controller functions.

use super::{EffectKind, Plugin, PluginControl};
use crate::dsp::block::Block;
use crate::dsp::{TICK, Tick};
use crate::engine::inserts::Insert;
use crate::instruments::{Effect, Setup};
use crate::midi::{Event, EventSpan, Message};

struct Knob {
    name: &'static str,
    function: &'static str,
    range: [f32; 2],
    default: f32,
}

const SPEED: &str = "rotary.speed-preset";
const FIRST_CONTROLLER: u8 = 20;
const EFFECTS: [(&str, &str, &[Knob]); 3] = [
    (
        "rotary",
        "Rotating speaker cabinet",
        &[Knob { name: "Speed (stop, slow, fast)", function: SPEED, range: [0.0, 2.0], default: 1.0 }],
    ),
    (
        "overdrive",
        "Valve overdrive",
        &[
            Knob { name: "Character", function: "overdrive.character", range: [0.0, 1.0], default: 0.5 },
            Knob { name: "Input gain", function: "overdrive.inputgain", range: [0.0, 10.0], default: 3.5 },
            Knob { name: "Output gain", function: "overdrive.outputgain", range: [0.1, 10.0], default: 0.8 },
        ],
    ),
    (
        "reverb",
        "Reverb",
        &[Knob { name: "Wet share", function: "reverb.mix", range: [0.0, 1.0], default: 1.0 }],
    ),
];

pub(super) fn all() -> impl Iterator<Item = EffectKind> {
    let control = |knob: &Knob| PluginControl {
        name: knob.name.to_owned(),
        min: Some(knob.range[0]),
        max: Some(knob.range[1]),
        default: knob.default,
        is_stepped: knob.function == SPEED,
    };
    EFFECTS.into_iter().map(move |(name, description, knobs)| EffectKind {
        system: "WINDCHEST",
        module: "windchest".into(),
        name: name.to_owned(),
        description: description.to_owned(),
        inputs: 2,
        outputs: 2,
        controls: knobs.iter().map(control).collect(),
        make: Box::new(move |rate| instantiate(name, knobs, rate)),
    })
}

fn instantiate(name: &str, knobs: &'static [Knob], rate: u32) -> Option<Box<dyn Plugin>> {
    let bindings: Vec<String> = (FIRST_CONTROLLER..)
        .zip(knobs)
        .map(|(number, knob)| format!("cc{number}={}", knob.function))
        .collect();
    let setup = Setup { rate, seed: 0, ambisonic: false };
    Some(Box::new(Running {
        effect: Insert::load(&format!("{name}:{}", bindings.join(",")), setup).ok()?.build(2),
        knobs,
        positions: vec![None; knobs.len()],
        moves: Vec::with_capacity(knobs.len()),
        input: Block::new(2, TICK),
        output: Block::new(2, TICK),
    }))
}

struct Running {
    effect: Box<dyn Effect>,
    knobs: &'static [Knob],
    positions: Vec<Option<u8>>,
    moves: Vec<Event>,
    input: Block,
    output: Block,
}

impl Plugin for Running {
    fn run(&mut self, controls: &[f32], inputs: &mut [Tick], outputs: &mut [Tick]) {
        self.moves.clear();
        for (index, (Knob { range: [min, max], .. }, control)) in self.knobs.iter().zip(controls).enumerate()
        {
            let value = (127.0 * (control - min) / (max - min)).round() as u8;
            if self.positions[index].replace(value) != Some(value) {
                let message =
                    Message::Controller { channel: 0, number: FIRST_CONTROLLER + index as u8, value };
                self.moves.push(Event { frame: 0, message });
            }
        }
        self.input.iter_mut().zip(inputs).for_each(|(channel, tick)| channel.ticks_mut()[0] = *tick);
        self.effect.process(EventSpan::of(&self.moves, 0, TICK), &self.input, &mut self.output);
        outputs.iter_mut().zip(self.output.iter()).for_each(|(tick, channel)| *tick = channel.ticks()[0]);
    }
}
