//! These recipes have Oberheim's shallow filter: the OB-X, the OB-Xa and Baumann's BME-700.

use super::{PLAIN, Recipe, SPLIT_KEY, SecondLayer, arrange_layer, layers};
use crate::instruments::synth::blocks::*;

pub(super) const OBX: Recipe = Recipe {
    models: &["obx"],
    sections: &[|b, p, _| {
        let noise = FAINT * [0.0, 0.2, 0.4, 0.8][p.step("noise_half") + 2 * p.step("noise_full")];
        Sound::mono(obx(b, p, noise, 0.25))
    }],
    patches: include_str!("../patches/obx.txt"),
    voices: 5,
    unused: "wheel",
    ..PLAIN
};

pub(super) const OBXA: Recipe = Recipe {
    models: &["obxa"],
    sections: &[|b, p, keys| {
        arrange_layer(p, keys, p.step("layers"), p["split_key"] as u8);
        Sound::panned(obx(b, p, 0.4 * p["noise_on"], p["two_pole_mix"]), p["pan"])
    }],
    patches: include_str!("../patches/obxa.txt"),
    second_layer: Some(SecondLayer::InFile { slots: 45, start: 62 }),
    extra_dials: &[layers(0.0), SPLIT_KEY],
    ..OBX
};

fn obx<'a>(b: &'a CircuitBuilder, p: Knobs, noise_gain: f32, skirt: f32) -> Signal<'a> {
    let key = b.key();
    let release = 1.0 - p["short_release"];
    let shape = p.part("lfo_");
    let waves = LfoWaves {
        sine: shape["sine"],
        square: lfo::SQUARE.square * shape["square"],
        ..lfo::sampled_noise(0.1 * shape["sample_hold"])
    };
    let lfo = lfo_at(b, shape["rate"]).out(if waves == lfo::NONE { lfo::TRIANGLE } else { waves });
    let swing = lfo * p["fm_depth"];
    let pwm = lfo * p["pwm_depth"];
    let contour = Adsr::read(p.part("filter_")).releasing(release).modulator(key.gate) * key.velocity;

    let oscillator = |own: Knobs, hz, width: f32, takes_pwm: f32| {
        let waves =
            Waves { saw: SAW.saw * own["saw"], pulse: PULSE.pulse * own["pulse"], ..Waves::default() };
        let waves = if waves == Waves::default() { TRIANGLE } else { waves };
        Oscillator::new(hz, waves).width(pwm * (128.0 * WIDTH_PER_UNIT * takes_pwm) + width / 32_766.0)
    };
    let tune = tuning(p.or("tune", 0.5), 1.0);
    let first_hz =
        (key.hz + swing * (0.4 * HZ_PER_PITCH_UNIT * p["fm_osc1"])) * (tune * octave(p["osc1_octave"]));
    let first = oscillator(p.part("osc1_"), first_hz, p["width"], p["pwm_osc1"]).out();
    let pitch = swing * (0.4 * p["fm_osc2"]) + contour * (p["fm_depth"] * p.or("env_osc2", 0.0));
    let second_hz =
        (key.hz + pitch * HZ_PER_PITCH_UNIT + first * (0.4 * HZ_PER_PITCH_UNIT * p.or("cross_mod", 0.0)))
            * (tune * semitones(p["osc2_semitones"]) * fine_tuning(p["osc2_detune"]));
    let second = oscillator(p.part("osc2_"), second_hz, p.or("width2", p["width"]), p["pwm_osc2"]);
    let second_gain = [0.0, 0.25, 0.5, 1.0][p.step("osc2_half") + 2 * p.step("osc2_full")];
    let mix = first * p["osc1_on"]
        + second.synced(p.on("sync"), first_hz).out() * second_gain
        + white_noise(b) * noise_gain;

    let ladder = Ladder::read(p, p["filter_tracking"]).amount(p["filter_env"]);
    let envelope =
        Adsr::read(p.part("amp_")).releasing(release).amplifier(key.gate) * key.velocity * p["volume"];
    ladder.oberheim(mix * 64.0, key, (contour + swing * p["fm_filter"]) * 1.5, skirt)
        * with_tremolo(envelope, pwm * (0.4 * p.or("tremolo", 0.0)))
}

pub(super) const BME700: Recipe = Recipe {
    models: &["bme700"],
    sections: &[bme700],
    patches: include_str!("../patches/bme700.txt"),
    unused: "noise_per_voice wheel",
    ..PLAIN
};

fn bme700(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.scale_glide(p["glide_on"]);
    let key = b.key();
    let [first_lfo, second_lfo] = [(p.part("mod1_"), 0.01 + 0.5 * p["mod1_floor"]), (p.part("mod2_"), 0.035)]
        .map(|(own, floor)| {
            let clock = Lfo::new(b.constant(floor + 102.5 * (1.0 - own["rate"]).powi(3)));
            let clock = clock.per_voice(own.on("per_voice")).restarted(own.on("sync"), key);
            [lfo::SQUARE, lfo::TRIANGLE].map(|waves| clock.out(waves))
        });
    let chosen = |own: Knobs| if own.on("mod1") { first_lfo } else { second_lfo }[own.step("triangle")];
    let [first_envelope, second_envelope] = [p.part("env1_"), p.part("env2_")].map(|own| {
        let adsr = Adsr::new(own["attack"], own["release"], own["sustain"], own["release"]);
        Adsr { starts_from_rest: own.on("from_zero"), ..adsr }.amplifier(key.gate)
            * touch(key, own["velocity"])
            * own["gain"]
    });

    let wobble = if p.on("vibrato_mod1") { first_lfo[p.step("mod1_triangle")] } else { first_envelope };
    let hz = key.hz
        + wobble.mix(second_lfo[p.step("mod2_triangle")], p["vibrato_mix"]) * (96.0 * p["vibrato"].powi(2));
    let shape = p.step("pwm_triangle");
    let pwm = if p.on("pwm_env") {
        first_envelope * (1.0 / 12.0)
    } else {
        first_lfo[shape] + second_lfo[shape] * (1.0 - p["pwm_single"])
    };
    let width =
        if p.on("width_manual") { b.constant(0.5 * p["width"]) } else { pwm * (0.45 * p["width"]) + 0.5 };
    let shift = if p.on("octave_8") {
        1.0
    } else if p.on("octave_16") {
        0.5
    } else {
        2.0
    };
    let shifted = hz * (shift * (1.0 + 0.02 * p["octave_detune"] * p["octave_adds"]));
    let pulses = Oscillator::new(shifted, SQUARE).width(width).out()
        + Oscillator::new(hz, SQUARE).width(width).out() * p["octave_adds"];
    let tone = b.high_pass(pulses, pole_hz(0.002)).mix(b.high_pass(pulses, pole_hz(0.064)) * 0.6, p["shape"]);
    let source = (tinted_noise(b, p.on("pink"), p["pink_cutoff"]) * 0.25).mix(tone, p["noise_mix"]) * 96.0;

    let tracking = p["filter_tracking"] * p["filter_keyboard"];
    let sweep = (chosen(p.part("filter_")) * (1.0 - p["filter_keyboard"]))
        .mix(first_envelope.mix(second_envelope, p["filter_env_mix"]), p["filter_mod_mix"]);
    let swept = Ladder::read(p, tracking).amount(p["filter_amount"]).oberheim(
        source,
        key,
        sweep * 3.0,
        p["filter_mix"],
    );
    let switches =
        ["16", "8", "4", "2", "1"].into_iter().fold(0.0, |sum, name| 2.0 * sum + p.part("resonator_")[name]);
    let voicing = p.part(if p.on("resonator_sharp") { "sharp_" } else { "flat_" });
    let resonator = Ladder {
        cutoff: 0.1 + 0.8 * switches / 32.0,
        resonance: 0.98 * voicing["resonance"],
        tracking: 0.0,
        amount: 0.0,
    };
    let filtered =
        swept.mix(resonator.oberheim(source, key, b.zero(), voicing["mix"]) * 0.6, p["resonator_mix"]);

    let envelope = first_envelope.mix(second_envelope, p["amp_env_mix"]);
    let tremolo = chosen(p.part("amp_")) * envelope.clamp(0.0, 1.0) * 4.0;
    Sound::mono(
        b.high_pass(b.high_pass(filtered, 25.0), 25.0)
            * tremolo.mix(envelope, p["amp_mod_mix"])
            * (96.0 * 0.018),
    )
}
