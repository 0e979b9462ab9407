//! The tonewheel organ follows setBfree's. It has 91 wheels, two manuals and pedals, an amplifier and a cabinet.
//!
//! The organ itself gives one channel. Overdrive, reverb and cabinet are effects, so that another thread can run them
//! and other instruments can use them. Each follows the same MIDI on a `Panel` of its own.

mod arrange;
mod click;
mod contacts;
mod controls;
mod describe;
pub(crate) mod effects;
mod generator;
mod keyboards;
mod model;
mod organ;
mod panel;
mod percussion;
mod scanner;
mod swell;
mod wheels;
mod wiring;

use super::{InstrumentOptions, Model, Setup};
use crate::{Error, Result};
use model::TonewheelModel;

pub(super) const NAME: &str = "tonewheel";
/// setBfree defines many times and frequencies in samples. We give them the sound that they have at this rate, in Hz.
const DESIGN_RATE: f64 = 48_000.0;

pub(super) fn load(options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    Ok(Box::new(TonewheelModel::new(options, setup)?))
}

/// Returns the tonewheel organ's programmes and controllers as a MIDI name document, with warnings about its files.
pub fn midnam(options: &InstrumentOptions) -> Result<(String, Vec<String>)> {
    if !options.spec.eq_ignore_ascii_case(NAME) {
        return Err(Error::usage(format!("--midnam is for the instrument '{NAME}', not '{}'", options.spec)));
    }
    Ok(TonewheelModel::new(options, Setup { rate: 48_000, seed: 0, ambisonic: false })?.midnam())
}

#[cfg(test)]
mod tests;
