//! A room turns the pipes' channels into speaker channels, with direct sound, early reflections and one reverb.
//!
//! Each of the three is placed in a first-order sound field. Since all is linear, the field is never formed: its
//! weights are folded into those of the output channels.

mod aeolus;
mod stone;

use super::settings::{Section, Sound};
use super::wiring::BUSES;
use crate::instruments::{Effect, Setup};

/// Returns the room that the settings name.
pub(super) fn build(sound: &Sound, setup: Setup) -> Box<dyn Effect> {
    let microphones: &[Field] = if setup.ambisonic {
        &[[1.0, 0.0, 0.0, 0.0], [0.0, 1.41, 0.0, 0.0], [0.0, 0.0, 1.41, 0.0], [0.0, 0.0, 0.0, 1.41]]
    } else {
        &[[1.0, sound.position, 1.0, 0.0], [1.0, sound.position, -1.0, 0.0]]
    };
    if sound.is_of_stone {
        Box::new(stone::StoneRoom::new(sound, microphones, setup))
    } else {
        Box::new(aeolus::AeolusRoom::new(sound, microphones, setup.rate))
    }
}

/// A sound field has the components W, X, Y and Z. X points at the organ, and Y to the left.
type Field = [f64; 4];
/// This holds the weights of four signals in each output channel.
type Weights = Vec<[f32; 4]>;

/// Returns the weights of four signals for each microphone. `sources` are the signals' places in the field.
fn weights(microphones: &[Field], sources: [Field; 4], gain: f64) -> Weights {
    let heard =
        |microphone: &Field, source: Field| microphone.iter().zip(source).map(|(a, b)| a * b).sum::<f64>();
    microphones
        .iter()
        .map(|microphone| sources.map(|source| (gain * heard(microphone, source)) as f32))
        .collect()
}

/// Returns the field of a source in the direction `x` and `y`, as the section's azimuth turns it.
fn turned(section: &Section, x: f64, y: f64) -> Field {
    let (sine, cosine) = (std::f64::consts::TAU * section.azimuth).sin_cos();
    [1.0, x * cosine + y * sine, y * cosine - x * sine, 0.0]
}

/// Returns the fields of a section's pan buses. `handedness` is 1 if the first is on the left, and -1 if on the right.
fn bus_fields(section: &Section, handedness: f64) -> [Field; BUSES] {
    [0.45, 0.25, -0.25, -0.45].map(|side: f64| {
        let spread = side.abs() * section.width;
        turned(section, 1.0 - spread * spread, (spread * (2.0 - spread)).copysign(side) * handedness)
    })
}

/// Returns the fields of four uncorrelated signals that come from all around. `width` is the weight from side to side.
fn diffuse_fields(width: f64) -> [Field; 4] {
    [[1.25, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, -0.05, width, 0.0], [0.0, 0.0, 0.0, 1.0]]
}
