//! These recipes have Sequential's two oscillators with cross-modulation: the Prophets and the Pro-One.

use super::{PLAIN, Recipe, SPLIT_KEY, SecondLayer, arrange_layer, layers};
use crate::instruments::synth::blocks::*;

pub(super) const PROPHET: Recipe = Recipe {
    models: &["prophet"],
    sections: &[|b, p, _| Sound::mono(prophet(b, p) * 0.5)],
    patches: include_str!("../patches/prophet.txt"),
    voices: 5,
    ..PLAIN
};

pub(super) const PRO52: Recipe = Recipe {
    models: &["pro52"],
    sections: &[|b, p, _| Sound::mono(prophet(b, p))],
    finish: Some(|p| {
        let [rate, depth, pan, mix] =
            ["rate", "depth", "pan", "mix"].map(|name| p.part("chorus_")[name].powi(2));
        Effects::chorus(chorus(0.1 + 20.0 * rate, depth, pan, mix))
    }),
    patches: include_str!("../patches/pro52.txt"),
    ..PROPHET
};

pub(super) const PRO10: Recipe = Recipe {
    models: &["pro10"],
    sections: &[|b, p, keys| {
        arrange_layer(p, keys, p.step("layers"), p["split_key"] as u8);
        Sound::panned(prophet(b, p), p["pan"])
    }],
    patches: include_str!("../patches/pro10.txt"),
    second_layer: Some(SecondLayer::NextMemory),
    extra_dials: &[layers(3.0), SPLIT_KEY],
    ..PROPHET
};

/// Returns the sum of the chosen shapes, or a sine if none is chosen.
fn lfo_mixture<'a>(b: &'a CircuitBuilder, p: Knobs) -> Signal<'a> {
    let p = p.part("lfo_");
    let waves = LfoWaves {
        saw: p["saw"],
        triangle: p["triangle"],
        square: lfo::SQUARE.square * p["square"],
        ..lfo::NONE
    };
    lfo_at(b, p["rate"]).out(if waves == lfo::NONE { lfo::SINE } else { waves }) * 12.0
}

fn second_hz<'a>(p: Knobs, key: Key<'a>, modulation: Signal<'a>) -> Signal<'a> {
    let ratio = octave(p["octave"]) * tuning(p["tune"], 7.0) * if p.on("low") { 0.25 } else { 1.0 };
    (if p.on("keyboard") { key.hz } else { key.hz.builder.constant(0.1 * HZ_PER_PITCH_UNIT) }
        + modulation * HZ_PER_PITCH_UNIT)
        * ratio
}

fn prophet<'a>(b: &'a CircuitBuilder, p: Knobs) -> Signal<'a> {
    let key = b.key();
    let wheel = b.wheel();
    let tune = tuning(p["tune"], 1.0);
    let [first, second, poly, route] = ["osca_", "oscb_", "polymod_", "wheel_"].map(|part| p.part(part));
    let flutter = Lfo::new(b.constant(375.0)).out(lfo::sampled_noise(0.2 * FAINT));
    let wheeled = lfo_mixture(b, p).mix(flutter, route["mix"]) * wheel;
    let b_hz = second_hz(second, key, wheeled * (0.025 * route["freq_b"])) * tune;
    let osc_b = switched(second, b_hz, wheeled * (16.0 * route["pw_b"])).out();

    let by_contour = Adsr::read(p.part("filter_")).modulator(key.gate) * key.velocity * poly["env"];
    let by_b = osc_b * poly["oscb"];
    let pitch = wheeled * (0.025 * route["freq_a"]) + (by_contour * 2.56 + by_b * 0.128) * poly["freq_a"];
    let pwm = if route.on("pw_a") { wheeled * 16.0 } else { (by_contour + by_b) * (64.0 * poly["pw_a"]) };
    let a_hz = (key.hz + pitch * HZ_PER_PITCH_UNIT) * (octave(first["octave"]) * tune);
    let osc_a = switched(first, a_hz, pwm).synced(first.on("sync"), sync_hz(second, b_hz)).out();
    let mix = osc_a * first["level"] + osc_b * second["level"] + white_noise(b) * (FAINT * p["noise_level"]);

    let bus = wheeled * wheel * (0.1 * route["filter"])
        + by_contour * (3.2 * p["filter_env"] * poly["filter"])
        + by_b * (0.064 * poly["filter"]);
    let amplifier = Adsr::read(p.part("amp_")).amplifier(key.gate) * key.velocity * p["volume"];
    Ladder::read(p, 0.5 * p["filter_tracking"]).filter(mix * 96.0, key, bus) * amplifier
}

pub(super) const PRO1: Recipe = Recipe {
    models: &["pro1"],
    sections: &[pro1],
    patches: include_str!("../patches/pro1.txt"),
    wheel: 0.2,
    unused: "sequence_record",
    ..PLAIN
};

fn pro1(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.holds |= p.on("drone");
    keys.glides_only_legato = p.on("glide_auto");
    let order = if p.on("sequence_play") {
        Some(Order::Sequence)
    } else {
        [Some(Order::UpDown), None, Some(Order::Up)][p.step("arpeggio")]
    };
    keys.arpeggio = order.and_then(|order| arpeggio(order, 2, p["lfo_rate"])).or(keys.arpeggio);

    let key = b.key();
    let wheel = b.wheel();
    let first = p.part("osca_");
    let second = p.part("oscb_");
    // The switches choose among the direct bus, nothing, and the wheel's bus, in this order.
    let onto = |[direct, off, wheeled]: [_; 3], source, amount: &str, switch: &str| {
        let signal: Signal = source;
        match p.on(switch) {
            true => [direct, off, wheeled + signal * (wheel * p[amount])],
            false => [direct + signal * p[amount], off, wheeled],
        }
    };
    let contour = Adsr::read(p.part("filter_")).modulator(key.gate);
    let buses = onto([b.zero(); 3], contour, "mod_env", "mod_env_wheel");
    let buses = onto(buses, lfo_mixture(b, p), "mod_lfo", "mod_lfo_wheel");
    let b_hz = second_hz(second, key, buses[p.step("to_oscb_freq")]);
    let osc_b = switched(second, b_hz, buses[p.step("to_oscb_pw")] * 24.0).out();
    let buses = onto(buses, osc_b, "mod_oscb", "mod_oscb_wheel");
    let a_hz = (key.hz + buses[p.step("to_osca_freq")] * HZ_PER_PITCH_UNIT)
        * (octave(first["octave"]) * tuning(first["tune"], 7.0));
    let osc_a = switched(first, a_hz, buses[p.step("to_osca_pw")] * 24.0)
        .synced(first.on("sync"), sync_hz(second, b_hz))
        .out();
    let mix = osc_a * first["level"] + osc_b * second["level"] + white_noise(b) * (FAINT * p["noise_level"]);

    let bus = [buses[0], buses[1], buses[2] * 0.5][p.step("to_filter")] * p["filter_env"];
    let repeats = lfo_at(b, p["lfo_rate"]).out(lfo::CLOCK) * key.gate.open * p["repeat"];
    let amplifier =
        Adsr::read(p.part("amp_")).amplifier(Gate { strike: key.gate.strike + repeats, ..key.gate });
    Sound::mono(
        Ladder::read(p, p["filter_tracking"]).filter(mix * 32.0, key, bus) * (amplifier * key.velocity * 0.9),
    )
}
