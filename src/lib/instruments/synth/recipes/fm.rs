//! These recipes have six sine operators: Bristol's DX, and its electric pianos. They modulate frequency, in Hz, and
//! not phase.

use super::{PLAIN, Recipe};
use crate::dsp::envelope::{Contour, EnvelopeStage, StageMotion};
use crate::instruments::synth::blocks::*;

pub(super) const DX: Recipe = Recipe {
    models: &["dx"],
    sections: &[|b, p, keys| {
        keys.bend_semitones = 24.0 * p["bend_range"];
        let [left, right] = carriers(b, p);
        Sound::stereo(left * p["volume"], right * p["volume"])
    }],
    patches: include_str!("../patches/dx.txt"),
    voices: 8,
    drift_cents: 0.0,
    unused: "bend_semitones op1_input op1_wheel_input",
    rows: &["algorithm_*"],
    panel_starts: &[0, 20, 40, 60, 80, 100, 120],
    ..PLAIN
};

/// These are the fixed settings of the electric piano's chorus in Bristol: its rate, and its pan and mix knobs.
const SHIMMER_HZ: f32 = 0.1 * HZ_PER_PITCH_UNIT;
const SHIMMER_PAN: f32 = 0.1;
const SHIMMER_MIX: f32 = 0.5;

pub(super) const RHODES: Recipe = Recipe {
    models: &["rhodes"],
    sections: &[|b, p, _| Sound::mono(carriers(b, p)[0])],
    finish: Some(|p| Effects::chorus(chorus(SHIMMER_HZ, p["chorus_depth"], SHIMMER_PAN, SHIMMER_MIX))),
    // This is Bristol's depth, which its memories get. It bends the pitch by a semitone, so our patches have less.
    extra_dials: &[("chorus_depth", Travel::Knob(1.0), 0.1)],
    off_console: "chorus_depth",
    patches: include_str!("../patches/rhodes.txt"),
    voices: 16,
    drift_cents: 0.0,
    unused: "op1_input op1_wheel_input",
    rows: &["algorithm_*"],
    ..PLAIN
};

pub(super) const RHODES_BASS: Recipe = Recipe {
    models: &["rhodesbass"],
    patches: include_str!("../patches/rhodesbass.txt"),
    voices: 32,
    ..RHODES
};

/// This lists the switch of each algorithm, and the operators that modulate each of the six. Those that modulate none
/// are heard.
const ALGORITHMS: [(&str, [&[usize]; 6]); 24] = [
    ("1", [&[], &[], &[], &[1], &[2], &[3]]),
    ("2", [&[], &[1], &[2], &[], &[4], &[5]]),
    ("3", [&[], &[1], &[1], &[], &[4], &[4]]),
    ("4", [&[], &[], &[1, 2], &[], &[], &[4, 5]]),
    ("5", [&[], &[1], &[2], &[1], &[1], &[4, 5]]),
    ("6", [&[], &[1], &[2], &[1], &[4], &[4]]),
    ("7", [&[], &[4], &[4], &[1], &[4], &[4]]),
    ("8", [&[], &[], &[1, 2], &[], &[4], &[4]]),
    ("9", [&[], &[1], &[], &[3], &[4], &[5]]),
    ("10", [&[], &[], &[], &[3], &[4], &[1, 2, 5]]),
    ("11", [&[], &[1], &[], &[], &[4], &[3, 5]]),
    ("12", [&[], &[1], &[2], &[1], &[1], &[4, 5]]),
    ("13", [&[], &[1], &[], &[], &[3, 4], &[5]]),
    ("14", [&[], &[], &[2], &[], &[4], &[1, 3, 5]]),
    ("15", [&[], &[1], &[2], &[], &[4], &[]]),
    ("16", [&[], &[1], &[2], &[2], &[2], &[2]]),
    ("17", [&[], &[1], &[], &[], &[], &[3, 4, 5]]),
    ("18", [&[], &[1], &[], &[3], &[3], &[3]]),
    ("19", [&[], &[], &[1, 2], &[], &[4], &[4]]),
    ("20", [&[], &[1], &[1], &[], &[4], &[4]]),
    ("21", [&[], &[1], &[1], &[], &[4], &[4]]),
    ("22", [&[], &[1], &[1], &[1], &[1], &[1]]),
    ("23", [&[], &[1], &[1], &[1], &[1], &[1]]),
    ("24", [&[]; 6]),
];
const OPERATORS: [&str; 6] = ["op1_", "op2_", "op3_", "op4_", "op5_", "op6_"];

/// Returns an operator's envelope. Each stage moves by a factor of 12 in its time, up or down. The level rests at 1.
fn contour(b: &CircuitBuilder, p: Knobs) -> Contour {
    let stage = |seconds: f32, target: f32| EnvelopeStage {
        target: target.max(1e-3),
        motion: StageMotion::Geometric(12_f32.powf(b.tick_seconds() / seconds.max(0.25 * b.tick_seconds()))),
    };
    let rise = |time: &str, level: f32| Some(stage(10.0 * p[time].powi(2), 12.0 * level));
    let decay = Some(stage(10.0 * p["decay"], 1.0 + 12.0 * p["sustain"]));
    let stages = match p["level1"] * 16_383.0 < 1.0 {
        true => [rise("attack", 1.0), decay, None, None],
        false => [rise("attack", p["level1"]), rise("attack2", p["level2"]), decay, None],
    };
    Contour {
        stages,
        release: stage(10.0 * p["release"], 1.0),
        starts_from_rest: false,
        finishes_attack: false,
    }
}

fn carriers<'a>(b: &'a CircuitBuilder, p: Knobs) -> [Signal<'a>; 2] {
    let key = b.key();
    let wheel = b.wheel();
    let one = b.constant(1.0);
    let chosen = ALGORITHMS.iter().rfind(|(number, _)| p.part("algorithm_").on(number));
    let modulators = chosen.unwrap_or(&ALGORITHMS[23]).1;
    let is_carrier = |number: usize| !modulators.iter().any(|sources| sources.contains(&number));
    let gains: [Signal; 6] = std::array::from_fn(|index| {
        let own = p.part(OPERATORS[index]);
        let envelope = b.envelope(contour(b, own), key.gate, one, is_carrier(index + 1)) - 1.0;
        let by_hand = if own.or("wheel_level", 0.0) != 0.0 { wheel } else { one };
        envelope * touch(key, own["velocity"]) * by_hand * (96.0 * taper(own["level"]))
    });
    let mut outputs = [b.zero(); 6];
    let mut sides = [b.zero(); 2];
    // In one algorithm the fourth operator modulates the two before it.
    let order = if modulators[1] == [4] { [0, 3, 1, 2, 4, 5] } else { [0, 1, 2, 3, 4, 5] };
    for index in order {
        let own = p.part(OPERATORS[index]);
        let depth =
            if own.on("wheel_input") { wheel } else { one } * (4.0 * HZ_PER_PITCH_UNIT * own["input"]);
        let swing = modulators[index].iter().fold(b.zero(), |sum, source| sum + outputs[source - 1]) * depth;
        let hz = if own.on("lfo") { (wheel * 0.5 + 0.001) * HZ_PER_PITCH_UNIT } else { key.hz };
        let ratio = octave(own["octave"]) * tuning(own["tune"], 7.0);
        outputs[index] = b.operator(hz * ratio, swing * ratio, gains[index]);
        if is_carrier(index + 1) {
            sides[0] += outputs[index] * (8.0 * (1.0 - own["pan"]));
            sides[1] += outputs[index] * (8.0 * own["pan"]);
        }
    }
    sides
}
