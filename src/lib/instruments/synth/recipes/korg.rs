//! These recipes are Korg's Polysix, Mono/Poly and Poly-800.

use super::{PLAIN, Recipe};
use crate::dsp::envelope::{Contour, EnvelopeStage, StageMotion};
use crate::instruments::synth::blocks::*;

pub(super) const POLYSIX: Recipe = Recipe {
    models: &["polysix"],
    sections: &[polysix],
    finish: Some(|p| {
        let speed = 0.1 + 0.3 * p["chorus_mode"];
        Effects::chorus(chorus(0.1 + 8.0 * speed * speed, 0.2 * speed, 0.2 * speed, p["chorus_mix"]))
    }),
    patches: include_str!("../patches/polysix.txt"),
    voices: 6,
    wheel: 0.1,
    unused: "bend_range poly",
    ..PLAIN
};

fn polysix(b: &CircuitBuilder, p: Knobs, _: &mut Keying) -> Sound {
    let key = b.key();
    let mut targets = [b.zero(); 3];
    targets[p.step("lfo_target")] = lfo_at(b, p["lfo_rate"]).out(lfo::TRIANGLE)
        * fade_in(key, p["lfo_delay"])
        * b.wheel()
        * p["lfo_level"];
    let [tremolo, wah, vibrato] = targets;
    let hz = (key.hz + vibrato * HZ_PER_PITCH_UNIT) * tuning(p["tune"], 1.0);
    let depth = if p.step("wave") == 3 { 300.0 * WIDTH_PER_UNIT * p["width"] } else { 0.0 };
    let width = lfo_at(b, p["pwm_rate"]).out(lfo::TRIANGLE) * depth + 0.5 * p["width"];
    let main = Oscillator::new(hz * octave(p["octave"]), [TRIANGLE, SAW, PULSE, PULSE][p.step("wave")])
        .width(width)
        .out();
    let sub = wave(hz * octave(p["sub"]), PULSE) * if p.step("sub") < 2 { 1.0 } else { 0.0 };
    let mix = main + sub + white_noise(b) * (0.5 * p["noise_level"]);

    let bus = Adsr::read(p.part("filter_")).modulator(key.gate) * key.velocity + wah;
    let filtered = Ladder::read(p, p["filter_tracking"]).amount(p["filter_env"]).filter(mix * 96.0, key, bus);
    let adsr = if p.on("gate") { Adsr::new(0.03, 0.0, 1.0, 0.03) } else { Adsr::read(p.part("amp_")) };
    let envelope = adsr.amplifier(key.gate) * key.velocity * (0.5 * p["volume"] * p["amp_gain"]);
    Sound::mono(filtered * with_tremolo(envelope, tremolo * 0.2))
}

pub(super) const MONOPOLY: Recipe = Recipe {
    models: &["monopoly"],
    sections: &[monopoly],
    patches: include_str!("../patches/monopoly.txt"),
    unused: "transpose voices unison voice_detune",
    rows: &["mode_*"],
    ..PLAIN
};

fn monopoly_keying(p: Knobs, keys: &mut Keying) -> bool {
    let mode =
        p.chosen(&["mode_unison", "mode_poly", "mode_share"]).filter(|_| !p.on("effects")).unwrap_or(0);
    keys.fuse(4, [Assignment::Mono(keys.priority), Assignment::Poly, Assignment::Share][mode]);
    keys.shares_envelopes = true;
    keys.retriggers &= p.on("multitrigger");
    if p.on("hold") && mode == 1 {
        let order = [Order::Down, Order::UpDown, Order::Up][p.step("arp_direction")];
        keys.arpeggio = Some(Arpeggio { order, octaves: 1, seconds: 0.05 + 1.6 * (1.0 - p["mg2_rate"]) });
    }
    mode > 0
}

fn monopoly(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    let is_divided = monopoly_keying(p, keys);
    let key = b.key();
    let mg1 = lfo_at(b, p["mg1_rate"])
        .out([lfo::TRIANGLE, lfo::RISING, lfo::FALLING, lfo::SQUARE][p.step("mg1_shape")]);
    let mg2 = lfo_at(b, p["mg2_rate"]).out(lfo::TRIANGLE);
    let contour = Adsr::read(p.part("filter_")).modulator(key.gate) * key.velocity;
    let mut targets = [b.zero(); 3];
    targets[p.step("bend_target")] += b.source(KeySource::Controller(2)) * p["bend_depth"];
    targets[p.step("wheel_target")] += mg1 * b.wheel() * p["wheel_depth"];
    let [to_filter, to_all, to_slaves] = targets;
    let swept = if p.on("freq_mod_source") { mg1 } else { contour } * (2.0 * p["freq_mod"] * p["effects"]);
    let pwm = [mg2, mg1, contour][p.step("pwm_source")] * (128.0 * WIDTH_PER_UNIT * p["pwm"]);
    let is_crossed = p.on("effects") && p.step("effect_mode") < 2;
    let is_synced = p.on("effects") && p.on("effect_mode");

    let mut mix = white_noise(b) * p["noise_level"];
    let mut master = (b.zero(), b.zero());
    for (place, (part, offset)) in
        (0..).zip([("osc1_", 1.0), ("osc2_", -1.0), ("osc3_", 2.0), ("osc4_", -2.0)])
    {
        let own = p.part(part);
        let own_key = b.key_at(Some(place));
        let is_slave = place > 0 && !(place == 2 && p.on("effect_double"));
        let driven = if is_slave { to_slaves + swept } else { b.zero() };
        let crossed =
            master.1 * if is_slave && is_crossed { HZ_PER_PITCH_UNIT * p["cross_mod"] } else { 0.0 };
        let ratio = tuning(p["tune"], 1.0) * octave(own["octave"]) * fine_tuning(own.or("tune", 0.5));
        let hz = (own_key.hz + (to_all + driven + 0.25 * offset * p["detune"]) * HZ_PER_PITCH_UNIT + crossed)
            * ratio;
        let width = if own.step("wave") == 2 { pwm } else { b.zero() } + 0.5 * p["width"];
        let oscillator = Oscillator::new(hz, [TRIANGLE, SAW, PULSE, PULSE][own.step("wave")]).width(width);
        let out = oscillator.synced(is_slave && is_synced, master.0).out();
        if !is_slave {
            master = (hz, out);
        }
        let release = if p.on("auto_damp") { Adsr::GATE.release } else { p["amp_release"].max(0.3) };
        let damper = Adsr { release, ..Adsr::GATE }.modulator(own_key.gate) * (1.0 / 12.0);
        mix += out * if is_divided { damper } else { b.constant(1.0) } * own["level"];
    }
    let filtered = Ladder::read(p, p["filter_tracking"]).amount(p["filter_env"]).filter(
        mix * 192.0,
        key,
        contour + to_filter,
    );
    Sound::mono(filtered * (Adsr::read(p.part("amp_")).amplifier(key.gate) * key.velocity * p["volume"]))
}

pub(super) const POLY800: Recipe = Recipe {
    models: &["poly800"],
    sections: &[poly800, poly800_shared_filter],
    finish: Some(|p| {
        Effects::chorus(chorus(
            HZ_PER_PITCH_UNIT * p["chorus_rate"],
            p["chorus_depth"],
            p["chorus_pan"],
            p["chorus_mix"] * p["chorus"],
        ))
    }),
    patches: include_str!("../patches/poly800.txt"),
    voices: 8,
    unused: "voice_detune wheel",
    ..PLAIN
};

/// Returns one of three envelopes of straight lines. Its stages are the attack, a decay to a break point, a slope to
/// the sustain, and the release.
fn six_stages<'a>(p: Knobs, key: Key<'a>, number: usize) -> Signal<'a> {
    let b = key.hz.builder;
    let own = p.part(["deg1_", "deg2_", "deg3_"][number]);
    let stage = |time: &str, level: f32| EnvelopeStage {
        target: 12.0 * level,
        motion: StageMotion::Linear(12.0 * b.tick_seconds() / (10.0 * own[time].powi(2)).max(1e-4)),
    };
    let contour = Contour {
        stages: [
            Some(stage("attack", 1.0)),
            Some(stage("decay", own["break"])),
            Some(stage("slope", own["sustain"])),
            None,
        ],
        release: stage("release", 0.0),
        starts_from_rest: false,
        finishes_attack: false,
    };
    let follows = f32::from((7.0 * p["velocity"]).round() as u8 >> number & 1).max(own.or("velocity", 0.0));
    b.envelope(contour, key.gate, b.constant(1.0), true) * touch(key, follows)
}

fn poly800_lfo<'a>(p: Knobs, key: Key<'a>) -> Signal<'a> {
    let delay = 15.0 * p["lfo_delay"];
    lfo_at(key.hz.builder, p["lfo_rate"]).per_voice(p.on("lfo_per_voice")).out(lfo::SINE)
        * delayed_ramp(key, delay, delay)
}

fn poly800_filter<'a>(p: Knobs, key: Key<'a>, input: Signal<'a>) -> Signal<'a> {
    let envelope = six_stages(p, key, 2);
    let bus = envelope * (p["filter_env"] * (4.0 * p["filter_positive"] - 2.0))
        + poly800_lfo(p, key) * (8.0 * p["lfo_filter"].powi(2));
    let hiss = white_noise(key.hz.builder) * (envelope * p["noise_level"]);
    Ladder::read(p, p["filter_tracking"]).filter(input + hiss, key, bus) * 3.3
}

fn poly800(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.voices = keys.voices.div_ceil(1 + p.step("double"));
    keys.drift_cents = 35.0 * p["drift"];
    let key = b.key();
    let lfo = poly800_lfo(p, key);
    let hz = key.hz * (lfo * (4.0 * p["lfo_pitch"].powi(2)) + 1.0);
    let second_ratio = semitones((12.0 * p["interval"]).floor()) * tuning(0.5 + 0.5 * p["detune"], 1.0);
    let lowest_hz = |part: &str| hz * (0.25 * (2.0 * p.part(part)["octave"]).round().exp2());
    let mut mix = b.zero();
    for (number, part, ratio, gain) in [(0, "dco1_", 1.0, 1.0), (1, "dco2_", second_ratio, p["double"])] {
        let own = p.part(part);
        let mut squares = b.zero();
        let mut saws = b.zero();
        let width = (lfo * (0.5 * own["pwm"]) + own["width"]).clamp(0.1, 0.9);
        for (feet, multiple) in [("16", 1.0), ("8", 2.0), ("4", 4.0), ("2", 8.0)] {
            let rank = Oscillator::new(lowest_hz(part) * (ratio * multiple), SQUARE).width(width);
            let rank = rank.synced(number == 1 && p.on("sync"), lowest_hz("dco1_") * 2.0);
            squares += Oscillator { sync_flips: false, ..rank }.out() * own[feet];
            saws += Oscillator { waves: SAW, ..rank }.out() * own[feet];
        }
        // The waves are made by charging a capacitor that leaks, so they lack bass.
        let tone = b.high_pass(squares, pole_hz(0.02)).mix(b.high_pass(saws, pole_hz(0.064)), own["wave"]);
        mix += tone * (six_stages(p, key, number) * (19.0 * gain * own["level"]));
    }
    if p.on("filter_per_voice") { Sound::mono(poly800_filter(p, key, mix)) } else { Sound::feed(mix) }
}

fn poly800_shared_filter(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    (keys.voices, keys.priority) = (usize::from(!p.on("filter_per_voice")), Priority::Last);
    if keys.voices == 0 { Sound::default() } else { Sound::mono(poly800_filter(p, b.key(), b.input())) }
}
