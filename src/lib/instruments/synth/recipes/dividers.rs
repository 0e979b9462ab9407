//! These recipes have a voice for every key and no filter: the Solina, the Roadrunner and the Vox organs.

use super::{PLAIN, Recipe};
use crate::dsp::chorus::ChorusSweep;
use crate::instruments::synth::blocks::*;

const DIVIDER: Recipe = Recipe { voices: 32, drift_cents: 0.0, unused: "wheel", ..PLAIN };
const UNTOUCHED: Recipe = Recipe { unused: "wheel velocity_curve legato_velocity", ..DIVIDER };

fn ensemble(p: Knobs, mix: f32, send: f32) -> Effects {
    Effects {
        reverb: Some(reverb(p, send)),
        chorus: chorus(HZ_PER_PITCH_UNIT * p["chorus_rate"], p["chorus_depth"], p["chorus_pan"], mix),
    }
}

/// Returns a rank's oscillator, with the saw and pulse that its switches ask for. `share` is how much of the width
/// knob it takes.
fn rank<'a>(p: Knobs, part: &str, hz: Signal<'a>, share: f32, pwm: Signal<'a>) -> Oscillator<'a> {
    let waves =
        Waves { saw: SAW.saw * p.part(part)["saw"], pulse: PULSE.pulse * p.part(part)["pulse"], ..SAW };
    Oscillator::new(hz, waves).width(pwm * WIDTH_PER_UNIT + share * p["width"])
}

pub(super) const SOLINA: Recipe = Recipe {
    models: &["solina"],
    sections: &[|b, p, keys| solina(b, p, keys, false), |b, p, keys| solina(b, p, keys, true)],
    finish: Some(|p| {
        let mix = p[if p.on("ensemble") { "mix_on" } else { "mix_off" }];
        ensemble(p, mix, mix)
    }),
    patches: include_str!("../patches/solina.txt"),
    panel_starts: &[0, 17],
    ..UNTOUCHED
};

fn solina(b: &CircuitBuilder, p: Knobs, keys: &mut Keying, is_bass: bool) -> Sound {
    let key = b.key();
    let lfo = lfo_at(b, p["lfo_rate"]).out(lfo::TRIANGLE) * (128.0 * p["pwm"]);
    let hz = (key.hz + lfo * (HZ_PER_PITCH_UNIT * p["vibrato"] / 128.0)) * tuning(p["tune"], 1.0);
    let tone = if is_bass {
        keys.limit(0, 47);
        rank(p, "bass_", hz * (0.5 * tuning(p["detune"], 7.0)), 0.5, lfo).out() * p["bass_level"]
    } else {
        keys.limit(35, 127);
        rank(p, "low_", hz, 0.25, lfo).out()
            + rank(p, "high_", hz * (2.0 * tuning(1.0 - p["detune"], 7.0)), 0.375, lfo).out()
    };
    let envelope = with_tremolo(Adsr::read(p).amplifier(key.gate), lfo * (p["tremolo"] / 8.0));
    Sound::mono(tone * (envelope * (0.5 * 12.0 * p["volume"])))
}

pub(super) const ROADRUNNER: Recipe = Recipe {
    models: &["roadrunner"],
    sections: &[roadrunner],
    finish: Some(|p| ensemble(p, p["chorus_mix"], p["reverb_mix"])),
    patches: include_str!("../patches/roadrunner.txt"),
    ..DIVIDER
};

fn roadrunner(b: &CircuitBuilder, p: Knobs, _: &mut Keying) -> Sound {
    let key = b.key();
    let lfo = lfo_at(b, p["lfo_rate"]).per_voice(p.on("lfo_per_voice")).out(lfo::TRIANGLE);
    let hz = (key.hz + lfo * (0.25 * HZ_PER_PITCH_UNIT * p["vibrato"])) * tuning(p["tune"], 1.0);
    let pwm = lfo * (128.0 * p["pwm"]);
    let outer = |part: &str, ratio: f32, share: f32| {
        let rank = rank(p, part, hz * ratio, share, pwm);
        Oscillator { waves: if rank.waves == Waves::default() { SINE } else { rank.waves }, ..rank }.out()
            * (12.0 * p.part(part)["level"])
    };
    let tone = rank(p, "mid_", hz, 0.25, pwm).out()
        + outer("bass_", 0.5 * tuning(p["detune"], 7.0), 0.5)
        + outer("treble_", 2.0 * tuning(1.0 - p["detune"], 7.0), 0.375);
    let envelope =
        Adsr::new(0.0, p["decay"], 0.0, p["release"]).amplifier(key.gate) * touch(key, p["velocity"]);
    Sound::mono(tone * (with_tremolo(envelope, lfo * p["tremolo"]) * (0.5 * p["volume"])))
}

/// A Vox's drawbars draw on these pitches, as ratios to the key's.
const RATIOS: [f32; 9] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0];
/// These are a drawbar's flute and reed ranks.
type Ranks = [&'static [f32]; 2];
const FEET_16: Ranks = [&[1.0], &[2.0]];
const FEET_8: Ranks = [&[2.0], &[4.0]];
const FEET_4: Ranks = [&[4.0], &[8.0]];
const MIXTURE_II: Ranks = [&[1.5, 6.0], &[3.0, 12.0]];
const MIXTURE_III: Ranks = [&[3.0, 4.0, 8.0], &[3.0, 4.0, 8.0]];
const MIXTURE_IV: Ranks = [&[1.5, 3.0, 4.0, 8.0], &[3.0, 6.0, 8.0, 16.0]];

/// Sums one oscillator for each pitch that is drawn, with the part's flute and reed drawbars.
fn drawn<'a>(p: Knobs, part: &str, key: Key<'a>, drawbars: &[(f32, Ranks)]) -> Signal<'a> {
    let is_bright = p.or("bright", 0.0);
    let gain = 16.0 * p["volume"] / 12.0;
    RATIOS.into_iter().fold(key.hz.builder.zero(), |sum, ratio| {
        let [flute, reed] = [(0, "flute"), (1, "reed")].map(|(voice, name)| {
            let level: f32 = drawbars
                .iter()
                .filter(|(_, ranks)| ranks[voice].contains(&ratio))
                .map(|(level, _)| level)
                .sum();
            level * p.part(part)[name] * gain
        });
        let waves =
            Waves { sine: flute * (1.0 - is_bright), triangle: flute * is_bright, reed, ..Waves::default() };
        sum + Oscillator::new(key.hz * ratio, waves).restarting().out()
    })
}

fn vox_vibrato(p: Knobs) -> Effects {
    let [period, depth] =
        ["vibrato_period", "vibrato_depth"].map(|name| (256.0 * p[name]).floor() / DESIGN_RATE);
    let wet = p["vibrato"] * (1.0 - 0.5 * p.or("chorus", 0.0));
    let rate_hz = 1.0 / (720.0 * period.max(1.0 / DESIGN_RATE));
    Effects::chorus(ChorusSweep { rate_hz, depth_seconds: depth, dry: 1.0 - wet, wet, ..NO_CHORUS })
}

pub(super) const VOX: Recipe = Recipe {
    models: &["vox"],
    sections: &[|b, p, _| {
        let key = b.key();
        let own = p.part("drawbar_");
        let drawbars =
            [(own["16"], FEET_16), (own["8"], FEET_8), (own["4"], FEET_4), (own["iv"], MIXTURE_IV)];
        Sound::mono(drawn(p, "drawbar_", key, &drawbars) * Adsr::GATE.amplifier(key.gate))
    }],
    finish: Some(vox_vibrato),
    patches: include_str!("../patches/vox.txt"),
    ..UNTOUCHED
};

pub(super) const VOX_M2: Recipe = Recipe {
    models: &["voxM2"],
    sections: &[lower_manual, upper_manual, bass],
    patches: include_str!("../patches/voxm2.txt"),
    ..VOX
};

/// The lower manual's keys below this play the bass.
const LOWEST_MANUAL_KEY: u8 = 36;

fn lower_manual(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.manual = Manual::First;
    keys.limit(LOWEST_MANUAL_KEY, 127);
    let key = b.key();
    let own = p.part("lower_");
    let drawbars = [(own["8"], FEET_16), (own["4"], FEET_8), (own["2"], FEET_4), (own["iv"], MIXTURE_IV)];
    Sound::mono(drawn(p, "lower_", key, &drawbars) * Adsr::GATE.amplifier(key.gate))
}

fn upper_manual(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.manual = Manual::Second;
    let key = b.key();
    let own = p.part("upper_");
    let first = p["percussion_1"];
    let second = p["percussion_2"];
    let steady = [
        (own["16"], FEET_16),
        (own["8"], FEET_8),
        (own["4"] * (1.0 - first), FEET_4),
        (own["ii"] * (1.0 - second), MIXTURE_II),
        (own["iii"], MIXTURE_III),
    ];
    let decay = 0.25 * p[if p.on("percussion_long") { "long_decay" } else { "short_decay" }];
    let level = p[if p.on("percussion_soft") { "soft_level" } else { "loud_level" }];
    let strike = Adsr { decay, sustain: 0.0, ..Adsr::GATE }.modulator(key.gate)
        * b.source(KeySource::StartsPhrase)
        * level;
    let percussion = drawn(p, "upper_", key, &[(8.0 * first, FEET_4), (8.0 * second, MIXTURE_II)]) * strike;
    Sound::mono(drawn(p, "upper_", key, &steady) * Adsr::GATE.amplifier(key.gate) + percussion)
}

fn bass(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.manual = Manual::First;
    keys.limit(0, LOWEST_MANUAL_KEY - 1);
    let key = b.key();
    let envelope =
        Adsr { release: p["bass_sustain"].max(Adsr::GATE.release), ..Adsr::GATE }.amplifier(key.gate);
    Sound::mono(drawn(p, "bass_", key, &[(8.0, FEET_16), (8.0 * p["bass_8"], FEET_8)]) * envelope)
}
