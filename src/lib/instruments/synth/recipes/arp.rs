//! These recipes are ARP's Axxe and Odyssey, in which each modulation is a slider.

use super::{PLAIN, Recipe};
use crate::instruments::synth::blocks::*;
use crate::instruments::synth::layout::Layout;

pub(super) const AXXE: Recipe = Recipe {
    models: &["axxe"],
    sections: &[axxe],
    patches: include_str!("../patches/axxe.txt"),
    unused: "transpose multitrigger flat sharp wheel",
    ..PLAIN
};

fn axxe(b: &CircuitBuilder, p: Knobs, _: &mut Keying) -> Sound {
    let key = b.key();
    let clock = lfo_at(b, p["lfo_rate"]);
    let fm = p.part("fm_");
    let repeats = Lfo::new(b.constant(1.0 / (0.1 + 10.0 * taper(1.0 - p["lfo_rate"])))).out(lfo::CLOCK)
        * (1.0 - p["keyed"]);
    let gate = Gate { strike: key.gate.strike + repeats * key.gate.open, ..key.gate };
    let adsr = Adsr::read(p).amplifier(gate) * key.velocity;
    let sine = clock.out(lfo::SINE);
    let pitch = sine * (fm["sine"] + 0.2 * p["trill"])
        + clock.out(lfo::SQUARE) * fm["square"]
        + clock.out(lfo::sampled_noise(1.0 / 16.0)) * fm["sample_hold"]
        + adsr * fm["adsr"];
    let width =
        (sine * (512.0 * p["pwm_lfo"]) + adsr * (100.0 * p["pwm_adsr"])) * WIDTH_PER_UNIT + 0.5 * p["width"];
    let waves = Waves { saw: SAW.saw * p["saw_level"], pulse: PULSE.pulse * p["pulse_level"], ..SAW };
    let mix = Oscillator::new(key.hz + pitch * HZ_PER_PITCH_UNIT, waves).width(width).out()
        + noise(b, p.on("pink")) * (FAINT * p["noise_level"]);
    let bus = sine * p["filter_lfo"] + adsr * p["filter_adsr"];
    let amplifier = Adsr::GATE.amplifier(key.gate) * p["amp_gate"] + adsr * p["amp_env"];
    Sound::mono(Ladder::read(p, p["filter_tracking"]).filter(mix * 96.0, key, bus) * amplifier)
}

pub(super) const ODYSSEY: Recipe = Recipe {
    models: &["odyssey"],
    sections: &[odyssey],
    patches: include_str!("../patches/odyssey.txt"),
    unused: "transpose single_trigger flat sharp voices unison voice_detune wheel",
    // Bristol is never in tune with a memory's knobs: it plays a semitone sharp if the sharp button was saved down,
    // and otherwise as much flat. Memories are tuned to allow for that. We save the button down, and allow for it too.
    read_slots: Some(|layout, _, values| {
        if values[layout.indices(["sharp"])[0]] != 0.0 {
            retune(layout, values, semitones(1.0));
        }
    }),
    after_load: Some(|layout, values| {
        if values[layout.indices(["sharp"])[0]] == 0.0 {
            retune(layout, values, 2.0 - semitones(1.0));
        }
    }),
    before_save: Some(|layout, values| {
        values[layout.indices(["sharp"])[0]] = 1.0;
        retune(layout, values, semitones(-1.0));
    }),
    ..PLAIN
};

/// Moves the coarse tuning of both the Odyssey's oscillators by a ratio.
fn retune(layout: &Layout, values: &mut [f32], ratio: f32) {
    for coarse in layout.indices(["vco1_coarse", "vco2_coarse"]) {
        values[coarse] = tuning_knob(tuning(values[coarse], COARSE_SEMITONES) * ratio, COARSE_SEMITONES);
    }
}

/// An oscillator's coarse tuning reaches this far either way.
const COARSE_SEMITONES: f32 = 7.0;
/// With this gain the noise is about as loud as an oscillator. Bristol's is 36 dB softer, and cannot be heard.
const NOISE_GAIN: f32 = 0.25;

fn odyssey(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    keys.fuse(2, if p.on("unison_vcos") { Assignment::Mono(keys.priority) } else { Assignment::Duo });
    keys.shares_envelopes = true;
    let key = Key { hz: b.key_at(Some(0)).hz, ..b.key() };
    let clock = lfo_at(b, p["lfo_rate"]);
    let sine = clock.out(lfo::SINE);
    let square = clock.out(lfo::SQUARE);
    let repeated = repeating(clock, key.gate.open);
    let gate = |switch: &str| if p.on(switch) { key.gate } else { repeated };
    let adsr = Adsr::read(p).amplifier(gate("adsr_keyed")) * key.velocity;
    let ar = Adsr::new(p["ar_attack"], p["ar_release"], p["ar_keyed"], p["ar_release"])
        .amplifier(gate("ar_keyed"))
        * key.velocity;
    let pick = |switch: &str, on, off| -> Signal { if p.on(switch) { on } else { off } };

    // The mixer before the sample-and-hold hears the oscillators that it modulates.
    let (mixed, mixer_loop) = b.open_loop().expect("it is the only loop");
    let held = b.sample_and_hold(mixed, pick("sh_trigger", key.gate.strike, square));
    let oscillator = |own: Knobs, hz, other_source| {
        let pick = |switch: &str, on, off| -> Signal { if own.on(switch) { on } else { off } };
        let pitch = sine * (0.2 * p["trill"])
            + pick("fm2_source", held, adsr) * own["fm2"]
            + pick("fm1_source", sine, other_source) * own["fm1"];
        let ratio = tuning(own["coarse"], COARSE_SEMITONES)
            * fine_tuning(own["fine"])
            * (0.125 + 0.875 * own.or("audio", 1.0));
        let width =
            pick("pwm_source", sine, adsr) * (512.0 * WIDTH_PER_UNIT * own["pwm"]) + 0.5 * own["width"];
        Oscillator::new((pitch * HZ_PER_PITCH_UNIT + hz) * ratio, PULSE).width(width)
    };
    let first = oscillator(p.part("vco1_"), key.hz, square);
    let second = oscillator(p.part("vco2_"), b.key_at(Some(1)).hz, mixed).synced(p.on("sync"), first.hz);
    let [(saw1, pulse1), (saw2, pulse2)] =
        [first, second].map(|own| (Oscillator { waves: SAW, ..own }.out(), own.out()));
    let hiss = noise(b, p.on("pink")) * NOISE_GAIN;
    let mixer =
        pick("sh_in1_source", saw1, pulse1) * p["sh_in1"] + pick("sh_in2_source", hiss, pulse2) * p["sh_in2"];
    b.close(mixer_loop, mixer);

    let mix = pick("mix1_source", hiss, pulse1 * pulse2 * 0.0104) * p["mix1_level"]
        + pick("vco1_wave", saw1, pulse1) * p["vco1_level"]
        + pick("vco2_wave", saw2, pulse2) * p["vco2_level"];
    let bus = pick("filter_mod2_source", held, sine) * p["filter_mod2"]
        + pick("filter_mod3_source", adsr, ar) * p["filter_mod3"];
    let filtered =
        Ladder::read(p, p["filter_tracking"] * (1.0 - p["tracking_off"])).filter(mix * 96.0, key, bus);
    let amplifier =
        Adsr::GATE.amplifier(key.gate) * p["amp_gate"] + pick("amp_source", ar, adsr) * p["amp_env"];
    Sound::mono((high_pass(filtered, p["highpass"]) + mixer * p["sh_out"]) * amplifier)
}
