//! A wind supply gives way when pipes draw on it, swings a few times, and is brought back by its regulator.
//!
//! The figures are typical of bellows and wind trunks, and are not measured: a recording of one pipe cannot show them.

use std::f32::consts::TAU;

use crate::dsp::random::Random;

/// The pipes of a chest together draw about this much when a large chord is played on the full chorus.
pub(super) const LARGE_DRAW: f32 = 10_000.0;
/// However much is drawn, the pressure settles at most this share lower before the regulator acts.
const DEEPEST_SAG: f32 = 0.07;
/// The regulator makes up this share of a sag, in about this time.
const REGULATED_SHARE: f32 = 0.75;
const REGULATOR_SECONDS: f32 = 0.35;
const QUALITY: f32 = 3.0;
/// The chests resonate at these frequencies in turn, so that no two divisions shake alike.
const RESONANCES_HZ: [f32; 4] = [5.1, 6.6, 5.8, 3.9];
/// Turbulence keeps the pressure moving by about this share.
const FLUTTER: f32 = 0.0003;

pub(super) struct Supply {
    /// This is what the open valves draw. A whole number leaves no rounding error when they close.
    pub draw: u32,
    /// The pressure is this share above its resting value, and changes by `speed` each tick.
    pressure: f32,
    speed: f32,
    regulated: f32,
    /// The resonance turns by this angle each tick.
    angle: f32,
    regulator_step: f32,
    flutter_push: f32,
    softness: f32,
    random: Random,
}

impl Supply {
    /// Makes the supply of the chest with this index. A `softness` of 0 makes it rigid.
    pub fn new(index: usize, softness: f32, ticks_a_second: f32, random: Random) -> Self {
        let angle = TAU * RESONANCES_HZ[index % RESONANCES_HZ.len()] / ticks_a_second;
        Self {
            draw: 0,
            pressure: 0.0,
            speed: 0.0,
            regulated: 0.0,
            angle,
            regulator_step: 1.0 / (REGULATOR_SECONDS * ticks_a_second),
            // A resonator passes `angle * QUALITY / 2` of the power of white noise, whose own power is a third.
            flutter_push: FLUTTER * (6.0 / (angle * QUALITY)).sqrt(),
            softness,
            random,
        }
    }

    /// Returns the pressure of the next tick, as a share above its resting value.
    #[inline(always)]
    pub fn next_pressure(&mut self) -> f32 {
        let draw = self.draw as f32;
        let sag = DEEPEST_SAG * draw / (draw + LARGE_DRAW);
        self.regulated += self.regulator_step * (REGULATED_SHARE * sag - self.regulated);
        let aim = self.regulated - sag + self.flutter_push * self.random.bipolar();
        self.speed += self.angle * (self.angle * (aim - self.pressure) - self.speed * (1.0 / QUALITY));
        self.pressure += self.speed;
        self.pressure * self.softness
    }
}
