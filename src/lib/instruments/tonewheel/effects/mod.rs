//! The overdrive, reverb and rotating cabinet can follow the tonewheel organ or any other instrument.

mod cabinet;
mod drive;
mod impulse;
mod reverb;

use super::panel::{Panel, Step, steps};
use crate::Result;
use crate::dsp::Tick;
use crate::dsp::block::Block;
use crate::dsp::convolver::Response;
use crate::dsp::random::Random;
use crate::formats::setbfree::{Config, Programmes, UPPER, Values};
use crate::instruments::Effect;
use crate::midi::EventSpan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Overdrive,
    Reverb,
    Rotary,
}

/// The amplifier holds the effects as loaded. Each piece builds its own from it.
#[derive(Clone)]
pub(crate) struct Amplifier {
    pub(super) panel: Panel,
    responses: Option<[Response; 2]>,
    rate: u32,
}

impl Amplifier {
    pub(super) fn new(config: &mut Config, random: Random, rate: u32) -> Result<Self> {
        let panel =
            Panel::new(config.values.clone(), config.controllers.clone(), config.programmes.clone(), random);
        Ok(Self { panel, responses: impulse::load(config, rate)?, rate })
    }

    /// Loads the effects for another instrument. The upper manual's controllers then act on every channel, and
    /// programs on none.
    pub fn standing_alone(config: &mut Config, rate: u32) -> Result<Self> {
        config.programmes = Programmes::NONE;
        let mut amplifier = Self::new(config, Random::new(0, 0), rate)?;
        amplifier.panel.channels = [Some(UPPER); 16];
        Ok(amplifier)
    }

    /// Builds an effect for 1 or 2 `channels`. The cabinet gives two, and the others as many as they take.
    pub fn build(&self, unit: Unit, channels: usize) -> Box<dyn Effect> {
        let panel = self.panel.clone();
        let values = &self.panel.values;
        let rate = self.rate;
        match unit {
            Unit::Overdrive => {
                Box::new(Steered { panel, stage: drive::Preamplifier::new(values, channels, rate) })
            }
            Unit::Reverb => Box::new(Steered { panel, stage: reverb::Reverb::new(channels, rate) }),
            Unit::Rotary => Box::new(Steered {
                panel,
                stage: cabinet::Cabinet::new(values, self.responses.as_ref(), rate),
            }),
        }
    }
}

/// This is an effect that knows properties, but no MIDI.
trait TickEffect: Send {
    fn channels(&self) -> usize;

    /// Takes up the values. It is called before the first tick, and whenever a value may have changed.
    fn adjust(&mut self, values: &Values);

    /// Writes one tick of `output`.
    fn process(&mut self, input: &Block, output: &mut Block, tick: usize);
}

struct Steered<T> {
    panel: Panel,
    stage: T,
}

impl<T: TickEffect> Effect for Steered<T> {
    fn channels(&self) -> usize {
        self.stage.channels()
    }

    fn process(&mut self, events: EventSpan<'_>, input: &Block, output: &mut Block) {
        for step in steps(events, output.frames()) {
            match step {
                Step::Message(message) => self.panel.apply(message),
                Step::Run(ticks) => {
                    if self.panel.take_movement() {
                        self.stage.adjust(&self.panel.values);
                    }
                    ticks.for_each(|tick| self.stage.process(input, output, tick));
                }
            }
        }
    }
}

/// Returns the mean of one or two channels for a tick. `room` holds it if it has to be computed.
fn mean<'a>(input: &'a Block, tick: usize, room: &'a mut Tick) -> &'a Tick {
    let [left, right] = &input[..] else { return &input[0].ticks()[tick] };
    let left = &left.ticks()[tick];
    let right = &right.ticks()[tick];
    *room = std::array::from_fn(|frame| 0.5 * (left[frame] + right[frame]));
    room
}
