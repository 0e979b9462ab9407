//! These recipes feed three oscillators into a ladder filter: the Minimoog, the Voyager and the Memorymoog.

use super::{PLAIN, Recipe};
use crate::instruments::synth::blocks::*;

pub(super) const MINI: Recipe = Recipe {
    models: &["mini"],
    sections: &[mini],
    patches: include_str!("../patches/mini.txt"),
    unused: "ext_*",
    ..PLAIN
};

fn mini_oscillator<'a>(p: Knobs, hz: Signal<'a>) -> Signal<'a> {
    let b = hz.builder;
    let shape = p.step("wave");
    let first = wave(hz, [SINE, SQUARE, SAW, SAW, TRIANGLE, SAW][shape]);
    let above = wave(hz * 2.0, CENTRED_SAW);
    let low = b.low_pass(first, 600.0);
    let shaped = match shape {
        // This wave has the saw's spectrum, made spikier by an all-pass.
        2 => (low * 2.0 - first) * (17.0 / 12.0),
        // A second saw an octave higher takes away a part of this wave's even harmonics.
        5 => first.mix(above, 0.5),
        _ => first,
    };
    shaped * p["level"]
}

fn mini(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.retriggers &= p.on("multitrigger");
    let key = b.key();
    let wheel = b.wheel();
    let tune = tuning(p["tune"], 1.0);
    let ratio = |p: Knobs| tune * octave(p["octave"]) * tuning(p.or("tune", 0.5), 7.0);
    let third = p.part("osc3_");
    let third_hz =
        if third.on("keyboard") { key.hz } else { (wheel * (1.0 / 32.0) + 0.001) * HZ_PER_PITCH_UNIT }
            * ratio(third);
    let third_out = mini_oscillator(third, third_hz);
    let sampled_noise = b.clocked_noise(third_hz) * (NOISE_PEAK * p["noise_level"]);
    let modulation = third_out.mix(sampled_noise, p["mod_mix"]) * (wheel * 0.5);

    let mut mix = third_out * third["on"] + noise(b, p.on("pink")) * (p["noise_level"] * p["noise_on"]);
    for p in [p.part("osc1_"), p.part("osc2_")] {
        mix +=
            mini_oscillator(p, (key.hz + modulation * (HZ_PER_PITCH_UNIT * p["mod"])) * ratio(p)) * p["on"];
    }
    let adsr = |part: Knobs| {
        let release = if p.on("release") { part["decay"] } else { 0.062 };
        Adsr::new(part["attack"], part["decay"], part["sustain"], release)
    };
    let bus = adsr(p.part("filter_")).modulator(key.gate) * key.velocity + modulation * p["filter_mod"];
    let filtered = Ladder::read(p, p["filter_tracking"]).amount(p["contour"]).filter(mix * 257.0, key, bus);
    let amplifier = adsr(p.part("amp_")).amplifier(key.gate) * touch(key, p["amp_velocity"]) * p["volume"];
    let reference = wave(b.constant(440.0), SINE) * (powered(b) * (16.0 * p["a440"]));
    Sound::mono((filtered * amplifier + reference) * p["power"])
}

pub(super) const EXPLORER: Recipe = Recipe {
    models: &["explorer", "voyager"],
    sections: &[explorer],
    patches: include_str!("../patches/explorer.txt"),
    unused: "ext_* touch_*",
    // Its memories are made for a glide three times as fast as the other models'.
    glide_seconds: 5.0 / 3.0,
    // Bristol's touch pad is stored last, and so has the last word on the LFO's rate and the first filter.
    after_load: Some(|layout, values| {
        let [rate, cutoff, spacing, x, y] =
            layout.indices(["lfo_rate", "cutoff", "spacing", "touch_x", "touch_y"]);
        (values[rate], values[spacing]) = (values[x], (values[y] - values[cutoff] + 0.5).clamp(0.0, 1.0));
    }),
    before_save: Some(|layout, values| {
        let [rate, cutoff, spacing, x, y] =
            layout.indices(["lfo_rate", "cutoff", "spacing", "touch_x", "touch_y"]);
        (values[x], values[y]) = (values[rate], (values[cutoff] + values[spacing] - 0.5).clamp(0.0, 1.0));
    }),
    ..PLAIN
};

/// Morphs an oscillator from a triangle through a saw and a square to a narrow pulse.
fn morph<'a>(oscillator: Oscillator<'a>, shape: Signal<'a>) -> Signal<'a> {
    let to_saw = (shape * 3.0).clamp(0.0, 1.0);
    let to_square = (shape * 3.0 - 1.0).clamp(0.0, 1.0);
    let width = (shape - 0.66).clamp(0.0, 0.34) * -1.35 + 0.5;
    let with = |waves: Waves| Oscillator { waves, width, ..oscillator }.out();
    with(TRIANGLE) * (-to_saw + 1.0) + with(SAW) * (to_saw - to_square) + with(SQUARE) * to_square
}

fn explorer(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.scale_glide(p["glide_on"]);
    let key = b.key();
    let wheel = b.wheel();
    let release = if p.on("release_on") { 1.0 } else { 0.1 };
    let contour = Adsr::read(p.part("filter_")).releasing(release).modulator(key.gate);
    let parts = ["osc1_", "osc2_", "osc3_"].map(|part| p.part(part));
    let ratios =
        parts.map(|own| tuning(p["tune"], 1.0) * octave(own["octave"]) * tuning(own.or("tune", 0.5), 7.0));
    let free_hz = (wheel * if p.on("osc3_low") { 0.25 } else { 1.0 } + 0.001) * HZ_PER_PITCH_UNIT;
    let third_hz = if p.on("osc3_keyboard") { key.hz } else { free_hz };

    let clock = lfo_at(b, p["lfo_rate"]).per_voice(p.on("lfo_per_voice")).restarted(p.on("lfo_sync"), key);
    let [triangle, saw, random] =
        [lfo::TRIANGLE, lfo::FALLING, lfo::sampled_noise(1.0 / 64.0)].map(|w| clock.out(w));
    let plain_third = morph(Oscillator::new(third_hz * ratios[2], SAW), b.constant(parts[2]["wave"]));
    let mut targets = [b.zero(); 6];
    for (bus, depth) in [(p.part("bus1_"), wheel), (p.part("bus2_"), b.constant(1.0))] {
        let source = [triangle, saw, random, plain_third * (1.0 / 12.0), b.zero()][bus.step("source")];
        let shape = [b.zero(), b.constant(1.2), contour * 0.1, b.constant(1.2)][bus.step("shape")];
        targets[bus.step("target")] += source * (shape * depth * bus["amount"]);
    }
    let [all_pitches, second_pitch, third_pitch, both_filters, first_filter, waves] = targets;

    let hz = |index: usize, own| (own + all_pitches * (12.0 * HZ_PER_PITCH_UNIT)) * ratios[index];
    let third = morph(
        Oscillator::new(hz(2, third_hz + third_pitch * (12.0 * HZ_PER_PITCH_UNIT)), SAW),
        waves + parts[2]["wave"],
    );
    let first_hz = hz(0, key.hz + third * (HZ_PER_PITCH_UNIT * p["fm"]));
    let first = morph(Oscillator::new(first_hz, SAW), waves + parts[0]["wave"]);
    let second = Oscillator::new(hz(1, key.hz + second_pitch * (12.0 * HZ_PER_PITCH_UNIT)), SAW)
        .synced(p.on("sync"), first_hz);
    let mut mix = white_noise(b) * (p["noise_level"] * p["noise_on"]);
    for (own, out) in parts.into_iter().zip([first, morph(second, waves + parts[1]["wave"]), third]) {
        mix += out * (own["level"] * own["on"]);
    }

    let ladder = Ladder::read(p, p["filter_tracking"]);
    let bus = contour * (2.0 * p["filter_env"] - 1.0) + both_filters * 4.0;
    let spaced = Ladder { cutoff: (p["cutoff"] + p["spacing"] - 0.5).max(0.0), ..ladder };
    let left = spaced.filter(mix * 96.0, key, bus + first_filter * 4.0);
    let right = ladder.filter(if p.on("filter_mode") { left } else { mix * 96.0 }, key, bus);
    let amplifier = Adsr::read(p.part("amp_")).releasing(release).amplifier(key.gate)
        * touch(key, p["amp_velocity"])
        * (0.2 * p["volume"] * p["power"]);
    if p.on("filter_mode") {
        Sound::mono(right * amplifier)
    } else {
        Sound::stereo(left * amplifier, right * amplifier)
    }
}

pub(super) const MEMORY: Recipe = Recipe {
    models: &["memory"],
    sections: &[memory],
    finish: Some(|p| {
        let depth = 0.2 * p["chorus_depth"];
        Effects::chorus(chorus(0.1 + 20.0 * depth, depth, depth, p["chorus_mix"]))
    }),
    patches: include_str!("../patches/memory.txt"),
    voices: 6,
    gain: 4.0,
    unused: "bend_semitones",
    rows: &["osc1_16 osc1_8 osc1_4 osc1_2", "osc2_16 osc2_8 osc2_4 osc2_2", "osc3_16 osc3_8 osc3_4 osc3_2"],
    extra_dials: &[("chorus_mix", Travel::Knob(1.0), 0.0)],
    pedals: &[7, 11],
    // Bristol plays the first oscillator at 16 feet whatever a memory says, and its memories were voiced so.
    after_load: Some(|layout, values| {
        let buttons = layout.indices(["osc1_16", "osc1_8", "osc1_4", "osc1_2"]);
        buttons.into_iter().zip([1.0, 0.0, 0.0, 0.0]).for_each(|(index, value)| values[index] = value);
    }),
    ..PLAIN
};

fn memory(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.scale_glide(p["glide_on"]);
    keys.bend_semitones = 12.0 * p["bend_range"];
    let key = b.key();
    let release = 1.0 - p["short_release"];
    let pedal1 = b.source(KeySource::Controller(7)) * p["pedal1_amount"];
    let pedal2 = b.source(KeySource::Controller(11)) * p["pedal2_amount"];
    let route = p.part("lfo_");
    let shapes = LfoWaves {
        triangle: route["triangle"],
        saw: route["saw"] - route["ramp"],
        square: lfo::SQUARE.square * route["square"],
        ..lfo::sampled_noise(0.1 * route["sample_hold"])
    };
    let depth = b.wheel() * p["mod_depth"] + pedal2 * p["pedal2_mod"];
    let lfo = lfo_at(b, route["rate"]).per_voice(route.on("per_voice")).out(shapes) * depth;
    let contour = Adsr::read(p.part("filter_")).releasing(release).modulator(key.gate);

    let ratio = |p: Knobs| {
        octave(p.chosen(&["16", "8", "4", "2"]).unwrap_or(2) as f32) * tuning(p.or("tune", 0.5), 7.0)
    };
    let [first, second, third] = ["osc1_", "osc2_", "osc3_"].map(|part| p.part(part));
    let played = key.hz + pedal1 * (12.0 * HZ_PER_PITCH_UNIT * p["pedal1_pitch"]);
    let third_hz = (if third.on("fixed") { b.constant(0.1 * HZ_PER_PITCH_UNIT) } else { played }
        + lfo * (HZ_PER_PITCH_UNIT * route["freq3"]))
        * if third.on("low") { 0.015 * tuning(third["tune"], 7.0) } else { ratio(third) };
    let third_out = switched(third, third_hz, lfo * (512.0 * route["pw3"])).out();

    let voice = p.part("voice_");
    let by_third = third_out * voice["osc3"];
    let by_contour = contour * voice["env"];
    let bus = if voice.on("contour") { by_third * by_contour } else { by_third + by_contour }
        * (1.0 - 2.0 * voice["invert"]);
    let pitch = |name: &str| played + (lfo * route[name] + bus * (0.5 * voice[name])) * HZ_PER_PITCH_UNIT;
    let pwm = |name: &str| lfo * (512.0 * route[name]) + bus * (25.0 * voice[name]);
    let first_hz = pitch("freq1") * ratio(first);
    let second_hz = (pitch("freq2") + pedal2 * (12.0 * HZ_PER_PITCH_UNIT * p["pedal2_osc2"])) * ratio(second);
    let mix = switched(first, first_hz, pwm("pw1")).out() * first["level"]
        + switched(second, second_hz, pwm("pw2")).synced(p.on("sync"), sync_hz(first, first_hz)).out()
            * second["level"]
        + third_out * third["level"]
        + white_noise(b) * p["noise_level"];

    let sweep =
        contour * p["filter_env"] + lfo * (2.0 * route["filter"]) + pedal1 * (8.0 * p["pedal1_filter"]);
    let ladder = Ladder::read(p, (p["tracking_1"] + 2.0 * p["tracking_2"]) / 3.0);
    let adsr = Adsr {
        starts_from_rest: p.on("env_from_zero"),
        finishes_attack: p.on("env_unconditional"),
        ..Adsr::read(p.part("amp_")).releasing(release)
    };
    let envelope = adsr.paced(key.gate, key.velocity * (4.0 * p["env_velocity"]) + 1.0, true) * key.velocity;
    let amplifier = envelope * (pedal1 * p["pedal1_volume"] + p["volume"]);
    Sound::mono(ladder.filter(mix * 128.0, key, sweep + bus * voice["filter"]) * amplifier)
}
