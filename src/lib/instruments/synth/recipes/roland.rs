//! These recipes are Roland's Juno-60 and Jupiter-8.

use super::stacked::Stack;
use super::{PLAIN, Recipe, SecondLayer, arrange_layer};
use crate::instruments::synth::blocks::*;

pub(super) const JUNO: Recipe = Recipe {
    models: &["juno"],
    sections: &[juno],
    finish: Some(juno_chorus),
    patches: include_str!("../patches/juno.txt"),
    voices: 6,
    gain: 1.0,
    unused: "bend_semitones",
    ..PLAIN
};

fn juno_chorus(p: Knobs) -> Effects {
    const MODES: [[f32; 4]; 8] = [
        [0.2, 0.2, 0.2, 0.0],
        [0.005, 0.0168, 0.02, 0.65],
        [0.008, 0.016, 0.07, 0.65],
        [0.015, 0.015, 0.2, 0.65],
        [0.03, 0.014, 0.3, 0.65],
        [0.1, 0.013, 0.4, 0.65],
        [0.02, 0.012, 0.5, 0.75],
        [0.333, 0.011, 0.62, 0.75],
    ];
    let mode = ["chorus_3", "chorus_2", "chorus_1"]
        .into_iter()
        .fold(0, |mode, name| 2 * mode + usize::from(p.on(name)));
    let [rate, depth, pan, mix] = MODES[mode];
    Effects::chorus(chorus(HZ_PER_PITCH_UNIT * rate, depth, pan, mix))
}

/// These are the amplitudes in Bristol's Juno. Its pulse swings ±62.7, which is the difference of two saws of
/// 62.7 · 2/π.
const JUNO_SAW_LEVEL: f32 = 48.0;
const JUNO_PULSE_LEVEL: f32 = 39.9;

fn juno(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.bend_semitones = 24.0 * p["bend_range"];
    keys.transpose = 12 * (p["transpose"] as i8 - 1);
    if p.on("arp_on") {
        let order = [Order::Down, Order::UpDown, Order::Up][p.step("arp_direction")];
        keys.arpeggio = arpeggio(order, p.step("arp_range") + 1, p["arp_rate"]);
    }
    let key = b.key();
    let rate_hz = (b.wheel() * 0.5 + 0.0025) * (0.5 * HZ_PER_PITCH_UNIT * tuning(p["lfo_rate"], 7.0));
    let lfo = Lfo::new(rate_hz).out(lfo::SINE)
        * fade_in(key, p["lfo_delay"])
        * (12.0 * p["lfo_auto"].max(p["lfo_manual"]));
    let envelope = Adsr::read(p).amplifier(key.gate) * key.velocity;

    // Bristol adds vibrato in Hz, so it is wider on low notes.
    let vibrato_hz = lfo * (HZ_PER_PITCH_UNIT * p["vibrato"] / 128.0);
    let hz = (key.hz + vibrato_hz) * tuning(p["tune"], 1.0);
    let pwm =
        [b.constant(500.0), lfo * 3.0, envelope * 40.0][p.step("pwm_source")] * (WIDTH_PER_UNIT * p["pwm"]);
    let waves = Waves { saw: JUNO_SAW_LEVEL * p["saw"], pulse: JUNO_PULSE_LEVEL * p["pulse"], ..SAW };
    let main = Oscillator::new(hz, waves).width(pwm + 0.5).restarting().out();
    // The sub-oscillator is a train of spikes: a square that leaks away.
    let sub = b.high_pass(
        Oscillator::new(hz * 0.5, Waves { pulse: 20.4, ..SQUARE }).restarting().out(),
        pole_hz(0.02),
    );
    let mix = main + sub * (p["sub"] * p["sub_level"]) + white_noise(b) * p["noise_level"];

    let bus = envelope * (p["filter_env"] * (3.0 - 6.0 * p["env_invert"]))
        + lfo * (0.01 * p["filter_lfo"])
        + b.source(KeySource::Bend) * (8.0 * p["bend_filter"]);
    let filtered =
        Ladder::read(p, p["filter_tracking"]).filter(high_pass(mix, p["highpass"]) * 48.0, key, bus);
    // The gate stays open for as long as the envelope moves the filter.
    let gate = (Adsr::GATE.amplifier(key.gate) * (1.0 / 12.0) + envelope * 20.0).clamp(0.0, 1.0);
    let amplifier = if p.on("gate") { gate } else { envelope } * key.velocity;
    Sound::mono(filtered * (amplifier * (2.0 * p["volume"] * p["power"])))
}

pub(super) const JUPITER: Recipe = Recipe {
    models: &["jupiter"],
    sections: &[jupiter],
    patches: include_str!("../patches/jupiter.txt"),
    voices: 8,
    gain: 32.0,
    drift_cents: 5.3,
    unused: "filter_mode mode_poly* options linked_memory own_memory",
    rows: &["mode_*", "whole dual split", "arp_range_*", "arp_up* arp_down arp_random"],
    second_layer: Some(SecondLayer::Linked { slots: 65, link_slot: 90 }),
    // Bristol gives both layers the upper one's transposition, and its memories were voiced so.
    after_load: Some(|layout, values| {
        let [lower, upper] = layout.indices(["transpose_lower", "transpose_upper"]);
        values[lower] = values[upper];
    }),
    ..PLAIN
};

/// Bristol's memories count the split from this key.
const LOWEST_SPLIT_KEY: u8 = 13;

/// Sets up a layer's keys, and returns whether the bender and the second LFO reach it.
fn jupiter_keying(p: Knobs, keys: &mut Keying) -> bool {
    let layering = p.chosen(&["whole", "dual", "split"]).unwrap_or(0);
    if layering > 0 {
        keys.voices = keys.voices.div_ceil(2);
    }
    keys.is_unison |= p.on("mode_unison");
    if p.on("mode_solo") {
        keys.voices = 1;
    }
    arrange_layer(p, keys, layering, (p["split_key"] as u8 + LOWEST_SPLIT_KEY).min(127));
    let is_lower = p.is_second_layer;
    let own = |lower: &str, upper: &str| p[if is_lower { lower } else { upper }];
    keys.transpose = 12 * (own("transpose_lower", "transpose_upper") as i8 - 1);
    keys.plays_chords |= own("hold_lower", "hold_upper") != 0.0;
    if p.step("glide_layers") == if is_lower { 2 } else { 0 } {
        keys.scale_glide(0.0);
    }
    let arp = p.part("arp_");
    if let Some(direction) = arp.chosen(&["up", "down", "up_down", "random"]) {
        let octaves = arp.chosen(&["range_1", "range_2", "range_3", "range_4"]).unwrap_or(0) + 1;
        keys.arpeggio =
            arpeggio([Order::Up, Order::Down, Order::UpDown, Order::Random][direction], octaves, arp["rate"]);
    }
    own("mod_lower", "mod_upper") != 0.0
}

fn jupiter(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    let reach = f32::from(u8::from(jupiter_keying(p, keys)));
    let key = b.key();
    let clock = lfo_at(b, p["lfo_rate"]);
    let shape = [lfo::TRIANGLE, lfo::RISING, lfo::SQUARE, lfo::RANDOM][p.step("lfo_shape")];
    let lfo = clock.out(shape) * fade_in(key, p["lfo_delay"]);
    let second_lfo = clock.out(lfo::SINE) * fade_in(key, p["lfo2_delay"]) * reach;
    let bender = (b.wheel() * 4.0 - 2.0) * reach;
    let [first_envelope, second_envelope] =
        [(p.part("env1_"), false), (p.part("env2_"), true)].map(|(own, holds)| {
            Adsr::read(own).paced(key.gate, b.constant(1.0), holds) * touch(key, own["velocity"])
        });
    let first_envelope = first_envelope * (1.0 - 2.0 * p["env1_invert"]);

    let swing = lfo * (0.05 * p["pitch_lfo"]) + first_envelope * p["pitch_env"];
    let hz = |is_swung: bool, bend: &str| {
        let by_hand = bender * (p["bend_pitch_depth"] * p[bend])
            + second_lfo * (0.1 * p["lfo2_pitch_depth"] * p["lfo2_pitch"]);
        key.hz + (if is_swung { swing } else { b.zero() } + by_hand) * HZ_PER_PITCH_UNIT
    };
    let first_hz = hz(p.on("pitch_target"), "bend_vco1");
    let second_hz = hz(p.step("pitch_target") < 2, "bend_vco2") * tuning(p["vco2_tune"], 1.0);
    let width = if p.on("pwm_source") { lfo } else { first_envelope } * (100.0 * WIDTH_PER_UNIT * p["pwm"])
        + p["width"];
    let stack = |own: Knobs, hz, master_hz| {
        Stack {
            ranks: ["32", "16", "8", "4", "2"].map(|feet| own.or(feet, 0.0)),
            master_hz,
            ..Stack::read(own, hz, width)
        }
        .out()
    };
    let second = stack(p.part("vco2_"), second_hz, (p.step("sync") == 0).then_some(first_hz));
    let depth = if p.on("cross_mod_env") { first_envelope * (1.0 / 12.0) } else { b.constant(1.0) };
    let crossed_hz = first_hz + second * (depth * (0.4 * HZ_PER_PITCH_UNIT * p["cross_mod"]));
    let first = stack(p.part("vco1_"), crossed_hz, (p.step("sync") == 2).then_some(second_hz));
    let mix = first.mix(second + white_noise(b) * p["vco2_noise"], p["mix"]) * 2560.0;

    let bus = if p.on("filter_env_source") { second_envelope } else { first_envelope } * p["filter_env"]
        + lfo * (0.7 * p["filter_lfo"])
        + bender * (p["bend_filter_depth"] * p["bend_filter"])
        + second_lfo * (0.5 * p["lfo2_filter_depth"] * p["lfo2_filter"]);
    let filtered = Ladder::read(p, p["filter_tracking"]).filter(high_pass(mix, p["highpass"]), key, bus);
    let amplifier = second_envelope * p["amp_env"] + lfo * second_envelope.clamp(0.0, 1.0) * p["amp_lfo"];
    // The driven filter makes difference tones far below the note.
    Sound::panned(b.high_pass(filtered, 15.0) * (amplifier * 0.0146), p["pan"])
}
