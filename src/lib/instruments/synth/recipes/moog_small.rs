//! These recipes are Moog's two-oscillator instruments with a ring modulator: the Sonic Six and the Realistic MG-1.

use super::{PLAIN, Recipe};
use crate::instruments::synth::blocks::*;

pub(super) const SONIC6: Recipe = Recipe {
    models: &["sonic6"],
    sections: &[sonic6],
    finish: Some(|p| Effects { reverb: Some(reverb(p, p["reverb_mix"])), chorus: NO_CHORUS }),
    patches: include_str!("../patches/sonic6.txt"),
    wheel: 0.1,
    unused: "ext_level",
    ..PLAIN
};

fn sonic6(b: &CircuitBuilder, p: Knobs, _: &mut Keying) -> Sound {
    let key = b.key();
    let [x, y] = [p.part("x_"), p.part("y_")];
    let [x_clock, y_clock] = [x, y].map(|own| {
        lfo_at(b, own["rate"] * if own.step("mode") == 2 { p["lfo_master"] } else { 1.0 })
            .per_voice(own.on("per_voice"))
    });
    let repeats = x_clock.out(lfo::CLOCK) * p["trigger_x"] + y_clock.out(lfo::CLOCK) * p["trigger_y"];
    let adsr = match (Adsr::read(p), p.step("env_type")) {
        (adsr, 0) => Adsr { sustain: 0.0, release: adsr.decay, ..adsr },
        (adsr, 1) => Adsr { sustain: 1.0, ..adsr },
        (adsr, 2) => Adsr { release: adsr.decay, ..adsr },
        (adsr, _) => adsr,
    };
    let gate = Gate { strike: key.gate.strike + repeats * key.gate.open, ..key.gate };
    let envelope =
        Adsr { starts_from_rest: p.on("trigger_key"), ..adsr }.amplifier(gate) * touch(key, p["velocity"]);
    let [x_out, y_out] = [(x, x_clock, lfo::SQUARE), (y, y_clock, lfo::RANDOM)].map(|(own, clock, last)| {
        let shape = [lfo::TRIANGLE, lfo::FALLING, lfo::RISING, last][own.step("shape")];
        (clock.out(shape) + 1.0) * [envelope * 0.1, b.wheel(), b.constant(1.0)][own.step("mode")]
    });
    let xy = x_out.mix(y_out, p["xy_mix"]);

    let oscillator = |p: Knobs, hz, pwm| -> Signal {
        let hz: Signal = xy * (50.0 * HZ_PER_PITCH_UNIT * p["fm_xy"].powi(2)) + hz;
        let ratio = (1.0 - p["octave"]).exp2() * tuning(p["tune"], 7.0);
        Oscillator::new(hz * ratio, [PULSE, SAW, TRIANGLE][p.step("wave")])
            .width(xy * pwm + 0.5 * p["width"])
            .out()
    };
    let a_hz = [
        b.constant(10.0 * HZ_PER_PITCH_UNIT),
        b.source(KeySource::UnglidedHz),
        b.constant(HZ_PER_PITCH_UNIT),
    ][p.step("osca_mode")];
    let osc_a =
        oscillator(p.part("osca_"), a_hz + envelope * (4.0 * HZ_PER_PITCH_UNIT * p["osca_fm_env"]), 0.0);
    let osc_b = oscillator(
        p.part("oscb_"),
        key.hz + osc_a * (HZ_PER_PITCH_UNIT * p["oscb_fm_a"].powi(3)),
        512.0 * WIDTH_PER_UNIT * p["oscb_pwm"],
    );
    let ring =
        osc_a * ((1.0 - p["ring_source1"]) / 6.0) * if p.on("ring_source2") { osc_b } else { xy * 12.0 };
    let mix = osc_a.mix(osc_b, p["ab_mix"]) * (4.0 * p["ab_level"])
        + ring * (0.5 * p["ring_level"])
        + noise(b, p.on("pink")) * p["noise_level"];

    let bus = envelope * (2.0 * p["filter_env"]) + xy * (24.0 * p["filter_xy"].powi(2));
    let filtered = Ladder::read(p, 0.5 * p["filter_tracking"]).filter(mix * 96.0, key, bus);
    let power = powered(b);
    let direct = (osc_a * p["direct_a"] + osc_b * p["direct_b"] + ring * (0.5 * p["direct_ring"]))
        * (power * (128.0 / 12.0));
    Sound::mono((filtered * if p.on("bypass") { power } else { envelope } + direct) * 0.25)
}

pub(super) const MG1: Recipe = Recipe {
    models: &["mg1"],
    sections: &[mg1_organ, mg1],
    patches: include_str!("../patches/mg1.txt"),
    voices: 32,
    drift_cents: 0.0,
    unused: "wheel",
    ..PLAIN
};

fn mg1_vibrato<'a>(b: &'a CircuitBuilder, p: Knobs) -> (Lfo<'a>, Signal<'a>) {
    let clock = lfo_at(b, p["lfo_rate"]);
    (clock, clock.out([lfo::RANDOM, lfo::SQUARE, lfo::TRIANGLE][p.step("lfo_shape")]))
}

fn mg1_organ(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.scale_glide(0.0);
    let key = b.key();
    let hz = (key.hz + mg1_vibrato(b, p).1 * (HZ_PER_PITCH_UNIT * p["mod_pitch"].powi(2)))
        * fine_tuning(p["poly_tune"]);
    Sound::feed(wave(hz, SQUARE) * (Adsr::GATE.amplifier(key.gate) * (6.0 * p["poly_level"])))
}

fn mg1(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    if keys.voices > 1 {
        (keys.voices, keys.priority) = (1, Priority::Last);
    }
    let key = b.key();
    let (clock, lfo) = mg1_vibrato(b, p);
    let hz = (key.hz + lfo * (HZ_PER_PITCH_UNIT * p["mod_pitch"].powi(2))) * fine_tuning(p["tune"]);
    let first_hz = hz * (-p["osc1_octave"]).exp2();
    let first = wave(first_hz, if p.on("osc1_wave") { TRIANGLE } else { PULSE });
    let second_hz = hz * ((1.0 - p["osc2_octave"]).exp2() * tuning(p["osc2_tune"], 7.0));
    let second =
        Oscillator::new(second_hz, if p.on("osc2_wave") { TRIANGLE } else { PULSE }).width(b.constant(0.25));
    let second = second.synced(p.on("sync"), first_hz).out();
    let mix =
        (first * p["osc1_level"] + second * p["osc2_level"] + white_noise(b) * (0.5 * p["noise_level"]))
            * 64.0
            + first * (second * (1.33 * p["bell_level"]))
            + b.input();

    let held = if p.step("amp_mode") == 0 {
        Gate { open: b.source(KeySource::Power), ..key.gate }
    } else {
        key.gate
    };
    let gate = if p.on("keyed") { held } else { repeating(clock, held.open) };
    let sustain = if p.on("no_sustain") { 0.0 } else { 1.0 };
    let envelope = Adsr::new(p["attack"], p["decay"], sustain, p["decay"]).amplifier(gate) * key.velocity;
    let bus = envelope * p["filter_env"] + lfo * p["mod_filter"].powi(2);
    let filtered = Ladder::read(p, [1.0, 0.25, 0.0][p.step("filter_tracking")]).filter(mix, key, bus);
    let gated = Adsr::GATE.amplifier(key.gate);
    Sound::mono(filtered * if p.step("amp_mode") == 1 { gated } else { envelope } * p["volume"])
}
