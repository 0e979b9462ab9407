//! This module has an oscillator of stacked octaves, and Crumar's Bit series, which is built on two of them.

use super::{PLAIN, Recipe, SecondLayer, arrange_layer, layers};
use crate::instruments::synth::blocks::*;

/// These are the gains of Bristol's triangle, and of its square and pulse, beside its saw.
const TRIANGLE_GAIN: f32 = 2.0;
const PULSE_GAIN: f32 = 0.7;
/// Each rank has its ratio to the key, and the ratio by which its pulse is sharp. A pulse lies an octave below its
/// rank, and beats with the rest.
const RANKS: [(f32, f32); 5] = [(0.5, 1.002), (1.0, 1.004), (2.0, 1.006), (4.0, 1.008), (8.0, 1.01)];

/// A stack is five octaves of one mixture of waves.
#[derive(Clone, Copy)]
pub(super) struct Stack<'a> {
    pub hz: Signal<'a>,
    /// These are the levels of the octaves, beginning an octave below the key.
    pub ranks: [f32; 5],
    pub triangle: f32,
    pub saw: f32,
    pub square: f32,
    pub pulse: f32,
    pub width: Signal<'a>,
    pub master_hz: Option<Signal<'a>>,
}

impl<'a> Stack<'a> {
    /// Makes a stack with the part's waves, and no ranks yet.
    pub fn read(p: Knobs, hz: Signal<'a>, width: Signal<'a>) -> Self {
        let [triangle, saw, square, pulse] =
            ["triangle", "saw", "square", "pulse"].map(|name| p.or(name, 0.0));
        Self { hz, ranks: [0.0; 5], triangle, saw, square, pulse, width, master_hz: None }
    }

    pub fn out(self) -> Signal<'a> {
        let waves = Waves {
            triangle: TRIANGLE_GAIN * TRIANGLE.triangle * self.triangle,
            saw: SAW.saw * self.saw,
            pulse: PULSE_GAIN * SQUARE.pulse * self.square,
            ..SAW
        };
        let waves = if waves == Waves::default() && self.pulse == 0.0 { SINE } else { waves };
        let mut sum = self.hz.builder.zero();
        for ((ratio, sharpness), level) in RANKS.into_iter().zip(self.ranks) {
            let rank = |ratio: f32, waves| {
                let master_hz = self.master_hz.map(|hz| hz * ratio);
                Oscillator { master_hz, sync_flips: false, ..Oscillator::new(self.hz * ratio, waves) }
                    .restarting()
            };
            let pulse = rank(0.5 * ratio * sharpness, PULSE).width(self.width).out();
            sum += (rank(ratio, waves).out() + pulse * (PULSE_GAIN * self.pulse)) * level;
        }
        sum
    }
}

pub(super) const BITONE: Recipe = Recipe {
    models: &["bitone", "bit99", "bit100"],
    sections: &[bitone],
    patches: include_str!("../patches/bitone.txt"),
    voices: 6,
    unused: "filter_type noise_shared voice_detune glide_seconds output_*",
    rows: &[
        "lfo1_triangle lfo1_saw lfo1_square lfo1_sample_hold",
        "lfo2_triangle lfo2_saw lfo2_square lfo2_sample_hold",
    ],
    second_layer: Some(SecondLayer::Copy { slots: 144 }),
    shared: "split_key transpose *er_volume",
    extra_dials: &[layers(0.0)],
    // Some memories hold junk here, which Bristol skips. The knob's lowest place would transpose them.
    read_slots: Some(|layout, slots, values| {
        let [transpose] = layout.indices(["transpose"]);
        if layout.dials[transpose]
            .slot
            .and_then(|slot| slots.get(slot))
            .is_none_or(|it| !(0.0..=1.0).contains(it))
        {
            values[transpose] = NO_TRANSPOSITION;
        }
    }),
    ..PLAIN
};

/// At this place, the transposition knob leaves the keys as they are.
const NO_TRANSPOSITION: f32 = 0.197;
/// This gain was measured on Bristol's factory memories, with the `gain` knob fully up.
const BITONE_OUTPUT_GAIN: f32 = 0.1;

fn bitone_keying(p: Knobs, keys: &mut Keying) -> f32 {
    keys.glide_seconds = [30.0 * p["glide_limit"] * p["glide"].powi(2); 4];
    keys.drift_cents = 35.0 * p["drift"];
    keys.velocity_curve = 500 + (25.0 * p["velocity_curve"]).round() as u16;
    if p.on("layers") {
        keys.voices = keys.voices.div_ceil(2);
    }
    arrange_layer(p, keys, p.step("layers"), 36 + (60.0 * p["split_key"]).round() as u8);
    // The transposition moves the second layer, or the only one. It has 60 steps, of which the twelfth is none.
    if p.is_second_layer || !p.on("layers") {
        keys.transpose = (60.0 * p["transpose"]) as i8 - 11;
    }
    match (p.on("layers"), p.is_second_layer) {
        (false, _) => 1.0,
        (true, false) => p["upper_volume"],
        (true, true) => p["lower_volume"],
    }
}

fn bitone(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    let layer_gain = bitone_keying(p, keys);
    let key = b.key();
    let wheel = b.wheel() * p["wheel_depth"];
    let lfos = [p.part("lfo1_"), p.part("lfo2_")].map(|own| {
        let hz =
            (key.velocity * own["rate_velocity"] + wheel * own["rate_wheel"]) * 15.0 + lfo_hz(own["rate"]);
        let shape = own.chosen(&["triangle", "saw", "square", "sample_hold"]).unwrap_or(4);
        let clock = Lfo::new(hz).per_voice(!own.on("shared")).restarted(own.on("sync"), key);
        let depth = fade_in(key, own["delay"]) * touch(key, own["velocity"]) * own["depth"];
        (own, clock.out([lfo::TRIANGLE, lfo::RISING, lfo::SQUARE, lfo::RANDOM, lfo::SINE][shape]) * depth)
    });
    let routed = |target: &str| lfos[0].1 * lfos[0].0[target] + lfos[1].1 * lfos[1].0[target];
    let [contour, envelope] = [(p.part("filter_"), false), (p.part("amp_"), true)].map(|(own, holds)| {
        let adsr = Adsr { starts_from_rest: own.on("from_zero"), ..Adsr::read(own) };
        adsr.paced(key.gate, key.velocity * (8.0 * own["attack_velocity"]) + 1.0, holds)
            * touch(key, own["velocity"])
    });

    let vibrato_depth = (wheel * p["wheel_amount"] + (1.0 - p["wheel_amount"])) * (0.05 * HZ_PER_PITCH_UNIT);
    let stack = |own: Knobs, pitch: &str, pw: &str, by_contour: f32, fm| {
        let ratio = semitones((24.0 * own["semitones"]).round()) * tuning(own.or("detune", 0.5), 1.0);
        let width = (routed(pw) + contour * by_contour) * (64.0 * WIDTH_PER_UNIT)
            + key.velocity * (0.5 * own["width_velocity"])
            + own["width"];
        let stack = Stack::read(own, (key.hz + routed(pitch) * vibrato_depth + fm) * ratio, width);
        Stack { ranks: ["64", "32", "16", "8", "4"].map(|feet| own[feet]), ..stack }
    };
    let first = stack(p.part("dco1_"), "dco1", "pw1", p["env_pw1"], b.zero());
    let first_out = first.out();
    let second =
        stack(p.part("dco2_"), "dco2", "pw2", p["env_pw2"], first_out * (0.01 * HZ_PER_PITCH_UNIT * p["fm"]));
    let second_out = Stack { master_hz: p.on("sync").then_some(first.hz), ..second }.out();
    let mix = (first_out * p["dco1_level"] + second_out) * 2048.0
        + tinted_noise(b, p.on("pink"), p["pink_cutoff"]) * (48.0 * p["noise_level"]);

    let bus = contour * (1.0 - 2.0 * p["filter_invert"]) + routed("filter") * 0.2;
    let filtered = Ladder::read(p, p["filter_tracking"]).amount(p["filter_env"]).filter(mix, key, bus);
    let amplifier = with_tremolo(envelope, routed("amp") * 0.5)
        * (BITONE_OUTPUT_GAIN * p["gain"] * p["volume"] * layer_gain);
    // Successive notes lean to alternate sides.
    let right = b.source(KeySource::OddNote) * 0.5 + 0.25;
    Sound::stereo(filtered * (amplifier * (-right + 1.0)), filtered * (amplifier * right))
}
