//! These recipes have Oberheim's shallow filter: the OB-X, the OB-Xa and Baumann's BME-700.

use super::{LAYERINGS, PLAIN, Recipe, SPLIT_KEY, SecondLayer, arrange_layer, layers};
use crate::instruments::synth::blocks::*;
use crate::instruments::synth::layout::Layout;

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
        // In the middle, each side is as loud as the OB-X.
        Sound::panned(obx(b, p, 0.4 * p["noise_on"], p["two_pole_mix"]) * 2.0, p["pan"])
    }],
    patches: include_str!("../patches/obxa.txt"),
    second_layer: Some(SecondLayer::InFile { slots: 45, start: 62 }),
    extra_dials: &[layers(0.0), SPLIT_KEY],
    read_slots: Some(read_keyboard_mode),
    ..OBX
};

/// Reads what an OB-Xa's memory keeps behind its second layer: whether the layers are split or doubled, and where.
/// It also reads the pulse widths, of which Bristol takes the low 14 bits however large the number is.
fn read_keyboard_mode(layout: &Layout, slots: &[f32], values: &mut [f32]) {
    const MODE_SLOTS: [(usize, &str); 3] = [(121, "single"), (122, "split"), (123, "dual")];
    const SPLIT_KEY_SLOT: usize = 126;
    const WIDTH_SLOTS: [usize; 2] = [15, 77];
    let [layers, split_key] = layout.indices(["layers", "split_key"]);
    let stored = |slot: usize| slots.get(slot).copied().filter(|&value| value != 0.0);
    if let Some((_, mode)) = MODE_SLOTS.into_iter().find(|(slot, _)| stored(*slot).is_some()) {
        values[layers] = LAYERINGS.iter().position(|known| *known == mode).unwrap_or(0) as f32;
    }
    if let Some(key) = stored(SPLIT_KEY_SLOT).filter(|key| (1.0..127.0).contains(key)) {
        values[split_key] = key.trunc();
    }
    for (dial, slot) in layout.indices(["width", "layer2_width"]).into_iter().zip(WIDTH_SLOTS) {
        values[dial] = stored(slot).map_or(values[dial], |count| (count as i32 & 0x3fff) as f32);
    }
}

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
    // Bristol loads the amount of tracking after its switch, and turns the switch on if there is any.
    after_load: Some(|layout, values| {
        let [switch, amount] = layout.indices(["filter_keyboard", "filter_tracking"]);
        values[switch] = f32::from(values[amount] != 0.0);
    }),
    before_save: Some(|layout, values| {
        let [switch, amount] = layout.indices(["filter_keyboard", "filter_tracking"]);
        values[amount] *= values[switch];
    }),
    ..PLAIN
};

/// This is half a cycle of the A below middle C, in Bristol's samples.
const HALF_CYCLE_SAMPLES: i32 = 109;
/// An edge that covers less than this share of its way in each sample hardly moves within half a cycle.
const SLOWEST_EDGE: f32 = 0.01;

/// Bristol gives the swept filter only this share of the resonance, so that it never rings.
const SWEPT_RESONANCE: f32 = 0.3;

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
    let main = Oscillator::new(shifted, SQUARE).width(width).out();
    let added = Oscillator::new(hz, SQUARE).width(width).out() * p["octave_adds"];
    // After each edge, Bristol's wave moves to its new level by a share of the way in each sample. The main rank
    // jumps what is left at the next edge, and the added one does not.
    let left_over = p["shape"].powi(HALF_CYCLE_SAMPLES);
    let tone = b.low_pass(main + added, pole_hz((1.0 - p["shape"]).max(SLOWEST_EDGE))).mix(main, left_over);
    let source = (tinted_noise(b, p.on("pink"), p["pink_cutoff"]) * 0.25).mix(tone, p["noise_mix"]) * 96.0;

    let tracking = p["filter_tracking"] * p["filter_keyboard"];
    let sweep = (chosen(p.part("filter_")) * (1.0 - p["filter_keyboard"]))
        .mix(first_envelope.mix(second_envelope, p["filter_env_mix"]), p["filter_mod_mix"]);
    let swept = Ladder { resonance: SWEPT_RESONANCE * p["resonance"], ..Ladder::read(p, tracking) }
        .amount(p["filter_amount"])
        .oberheim(source, key, sweep * 3.0, p["filter_mix"]);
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
