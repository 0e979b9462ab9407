//! Crumar's Trilogy and Stratus have an organ and a synthesiser on every key. The Trilogy has strings too.

use super::stacked::Stack;
use super::{PLAIN, Recipe};
use crate::instruments::synth::blocks::*;

/// The organ and the strings sound this many keys at once, as in Bristol.
const DIVIDER_VOICES: usize = 32;

/// Bristol's synthesiser section always has this much of the octave above the key, and this much of a triangle. No
/// control reaches either. The triangle's phase is opposite to the saw's.
const OCTAVE_LEVEL: f32 = 0.5;
const TRIANGLE_LEVEL: f32 = -1.0;

/// These are the gains of Bristol's three mixer knobs when they are fully up.
const ORGAN_GAIN: f32 = 6.0;
const STRING_GAIN: f32 = 2.8;
const SYNTHESISER_GAIN: f32 = 1.5;
/// With the chorus fully up, a rank's double is this share of its frequency higher, which is 14 cents.
const WIDEST_DETUNE: f32 = 0.008;

pub(super) const TRILOGY: Recipe = Recipe {
    models: &["trilogy"],
    sections: &[organ, strings, synthesiser],
    patches: include_str!("../patches/trilogy.txt"),
    voices: 5,
    gain: 128.0,
    unused: "filter_type string_wave wheel",
    pedals: &[11],
    ..PLAIN
};

pub(super) const STRATUS: Recipe = Recipe {
    models: &["stratus"],
    sections: &[organ, synthesiser],
    patches: include_str!("../patches/stratus.txt"),
    unused: "filter_type string_* wheel",
    ..TRILOGY
};

/// Gives every key its own voice, and plays the ranks twice, a little apart in pitch and spread between the sides.
fn doubled<'a>(
    p: Knobs,
    keys: &mut Keying,
    hz: Signal<'a>,
    ranks: &[(f32, f32)],
    waves: Waves,
    gain: Signal<'a>,
) -> Sound {
    keys.voices = if p.on("level") { DIVIDER_VOICES } else { 0 };
    (keys.drift_cents, keys.is_unison) = (0.0, false);
    keys.scale_glide(0.0);
    let [first, second] = [1.0, 1.0 + WIDEST_DETUNE * p["chorus"]].map(|detune| {
        ranks
            .iter()
            .fold(hz.builder.zero(), |sum, &(ratio, level)| sum + wave(hz * (ratio * detune), waves) * level)
            * gain
    });
    let near = 0.5 + 0.5 * p["spread"];
    Sound::stereo(second.mix(first, near) * (1.0 - p["pan"]), first.mix(second, near) * p["pan"])
}

fn organ(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    let key = b.key();
    let own = p.part("organ_");
    let lean = 2.0 * own["wave"] - 1.0;
    let waves = Waves {
        pulse: SQUARE.pulse * (-lean).max(0.0),
        sine: SINE.sine * (1.0 - lean.abs()),
        saw: SAW.saw * lean.max(0.0),
        ..SAW
    };
    let adsr =
        if own.on("percussive") { Adsr { decay: 0.4, sustain: 0.12, ..Adsr::GATE } } else { Adsr::GATE };
    let ranks = [(1.0, own["16"]), (2.0, own["8"]), (4.0, own["4"]), (8.0, own["2"])];
    let gain = adsr.amplifier(key.gate) * (ORGAN_GAIN * own["level"] * p["volume"]);
    doubled(own, keys, key.hz * tuning(own["tune"], 1.0), &ranks, waves, gain)
}

fn strings(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    let key = b.key();
    let own = p.part("string_");
    let footage = own["footage"];
    let bright = own["harmonics"];
    let ranks = [
        (1.0, own["timbre"]),
        (2.0, (1.0 - footage) * (1.0 - bright)),
        (4.0, footage),
        (8.0, 0.5 * bright),
        (16.0, bright),
    ];
    let gain = Adsr::new(own["attack"], 0.0, 1.0, own["release"]).amplifier(key.gate)
        * (STRING_GAIN * own["level"] * p["volume"]);
    doubled(own, keys, key.hz, &ranks, SAW, gain)
}

fn synthesiser(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    if !p.on("synth_level") {
        keys.voices = 0;
    }
    let key = b.key();
    let clock = lfo_at(b, p["lfo_rate"]).per_voice(p.on("lfo_per_voice"));
    let shape = [lfo::TRIANGLE, lfo::FALLING, lfo::RISING, lfo::SQUARE][p.step("lfo_shape")];
    let lfo = (clock.out(shape) + 1.0)
        * delayed_ramp(key, 10.0 * p["lfo_delay"].powi(2), 10.0 * p["lfo_slope"])
        * p["lfo_depth"];
    let [vibrato, wah, tremolo] =
        [0.0, 0.5, 1.0].map(|place| lfo * (1.0 - 2.0 * (p["lfo_route"] - place).abs()).max(0.0));

    let scoops = if p.on("scoop_every_note") { b.constant(1.0) } else { b.source(KeySource::StartsPhrase) };
    let octaves = (-delayed_ramp(key, 0.0, 10.0 * p["scoop_time"].powi(2)) + 1.0)
        * scoops
        * (1.0 + 7.0 * p["scoop_depth"].powi(2)).log2();
    let [first_side, second_side] = [[-1.0, -1.0], [0.0, -1.0], [0.0, 1.0], [1.0, 1.0]][p.step("scoop_mode")];
    let trill = clock.out(lfo::SQUARE).is_positive() * p["trill"];
    let stack = |own: Knobs, octaves| {
        let shifted: Signal = octaves;
        let ratio = tuning(p["synth_tune"], 1.0) * tuning(own["tune"], 1.0) * semitones(own["semitones"]);
        let hz = (key.hz + vibrato * (2.0 * HZ_PER_PITCH_UNIT)) * shifted.exp2() * ratio;
        let bright = own["harmonics"];
        let ranks = [0.0, 1.0 - bright, OCTAVE_LEVEL, 0.5 * bright, bright];
        Stack {
            ranks,
            triangle: TRIANGLE_LEVEL,
            saw: 1.0 - p["wave"],
            pulse: p["wave"],
            ..Stack::read(own, hz, b.constant(0.5))
        }
    };
    let first = stack(p.part("osc1_"), octaves * first_side);
    let second = stack(p.part("osc2_"), octaves * second_side - trill * (p["osc2_semitones"] / 12.0));
    let (first, second) =
        (first.out(), Stack { master_hz: p.on("sync").then_some(first.hz), ..second }.out());
    let turn = b.source(if p.on("alternate_by_voice") { KeySource::OddNote } else { KeySource::OddPhrase });
    let mix = if p.on("mix_oscillators") {
        (first + second) * 16.0
    } else {
        (first + (second - first) * turn) * 24.0
    };

    let envelope = Adsr::read(p).amplifier(key.gate) * touch(key, p["velocity"]);
    let bus = envelope * (4.0 * p["filter_env"] - 2.0)
        + wah * 4.0
        + b.source(KeySource::Controller(11)) * (8.0 * p["filter_pedal"]);
    let amplifier =
        with_tremolo(envelope, tremolo * 6.0) * (SYNTHESISER_GAIN * p["synth_level"] * p["volume"]);
    Sound::panned(Ladder::read(p, p["filter_tracking"]).filter(mix, key, bus) * amplifier, p["synth_pan"])
}
