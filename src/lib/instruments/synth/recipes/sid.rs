//! Sidney has the three voices and the filter of the MOS 6581, with a modulating LFO and envelope.

use super::{PLAIN, Recipe};
use crate::dsp::envelope::{Contour, EnvelopeStage, StageMotion};
use crate::dsp::filter::voice_filter::VoiceFilter;
use crate::instruments::synth::blocks::*;

pub(super) const SIDNEY: Recipe = Recipe {
    models: &["sidney"],
    sections: &[sidney],
    patches: include_str!("../patches/sidney.txt"),
    unused: "voices unison voice_detune glide glide_seconds",
    rows: &["mode_*"],
    ..PLAIN
};

const VOICES: [&str; 3] = ["v1_", "v2_", "v3_"];
/// These attack times come from the chip's data sheet. Decay and release take three times as long.
const ATTACK_MS: [u16; 16] = [2, 8, 16, 24, 38, 56, 68, 80, 100, 250, 500, 800, 1000, 3000, 5000, 8000];
/// With a split, the keys below this are the chord.
const SPLIT_KEY: u8 = 60;

/// Returns the chip's envelope, which runs from 0 to 1.
fn chip_envelope<'a>(p: Knobs, gate: Gate<'a>, holds_voice: bool) -> Signal<'a> {
    let b = gate.open.builder;
    let per_tick = |name: &str| 1000.0 * b.tick_seconds() / f32::from(ATTACK_MS[p.step(name)]);
    let fall = |name: &str, target| EnvelopeStage {
        target,
        motion: StageMotion::Geometric(31_f32.powf(per_tick(name) / 3.0)),
    };
    let attack = EnvelopeStage { target: 31.0, motion: StageMotion::Linear(30.0 * per_tick("attack")) };
    let contour = Contour {
        stages: [Some(attack), Some(fall("decay", 1.0 + 2.0 * p["sustain"])), None, None],
        release: fall("release", 1.0),
        starts_from_rest: false,
        finishes_attack: false,
    };
    (b.envelope(contour, gate, b.constant(1.0), holds_voice) - 1.0) * (1.0 / 30.0)
}

/// Sets up the keys, and returns the panel of each voice.
fn keying<'p>(p: Knobs<'p>, keys: &mut Keying) -> [Knobs<'p>; 3] {
    let mode = p.part("mode_").chosen(&["mono", "poly1", "poly2", "arpeggio1", "arpeggio2"]).unwrap_or(0);
    let cycles = |split_key| Assignment::Cycle { split_key };
    keys.fuse(
        3,
        [Assignment::Mono(keys.priority), Assignment::Poly, Assignment::Poly, cycles(128), cycles(SPLIT_KEY)]
            [mode],
    );
    if mode >= 3 {
        keys.arpeggio =
            Some(Arpeggio { order: Order::Up, octaves: 1, seconds: 0.017 + 0.25 * p["arp_rate"].powi(2) });
        keys.retriggers = p.on("arp_trigger");
    }
    let voices = VOICES.map(|part| p.part(if mode == 1 { VOICES[0] } else { part }));
    for (seconds, own) in keys.glide_seconds.iter_mut().zip(voices) {
        *seconds = 5.0 * own["glide"].powi(3);
    }
    voices
}

/// Returns the chip's wave, from -1 to 1. The chip joins its waves by AND, which a product stands for.
fn chip_wave<'a>(own: Knobs, sums: bool, oscillator: Oscillator<'a>, previous_hz: Signal<'a>) -> Signal<'a> {
    let b = previous_hz.builder;
    let with = |waves, peak: f32| Oscillator { waves, ..oscillator }.out() * (1.0 / peak);
    let ring = wave(previous_hz, SQUARE) * (1.0 / 9.42);
    let triangle = with(TRIANGLE, 14.8) * if own.on("ring") { ring } else { b.constant(1.0) };
    let waves = [
        ("triangle", triangle),
        ("saw", with(SAW, 18.8)),
        ("pulse", with(PULSE, 18.8)),
        ("noise", b.clocked_noise(oscillator.hz * 16.0)),
    ];
    let chosen = waves.into_iter().filter(|(name, _)| own.on(name)).map(|(_, wave)| wave);
    chosen.reduce(|a, b| if sums { a + b } else { (a + 1.0) * (b + 1.0) * 0.5 - 0.5 }).unwrap_or(b.zero())
}

fn chip_filter<'a>(p: Knobs, input: Signal<'a>, octaves: Signal<'a>) -> Signal<'a> {
    let b = input.builder;
    let resonance = p["resonance"] / 15.0;
    let hz = octaves.exp2() * (30.0 + 12_000.0 * p["cutoff"]);
    // Bristol's four-pole low-pass sounds whatever the chip's modes are, and drowns the chip's own low-pass.
    let (two_pole, four_pole) = (p["lowpass"] * (1.0 - p["four_pole"]), p["four_pole"]);
    let multimode = VoiceFilter::Multimode {
        damping: 1.4 - 1.1 * resonance,
        low: two_pole,
        band: p["bandpass"],
        high: p["highpass"],
    };
    let ladder =
        VoiceFilter::Ladder { feedback: 3.0 * resonance, first: 0.25 * p["pole_mix"], last: 1.0 + resonance };
    let is_needed = two_pole + p["bandpass"] + p["highpass"] > 0.0;
    b.filter(multimode, input, hz) * f32::from(u8::from(is_needed))
        + b.filter(ladder, input * 0.2, hz) * (5.0 * four_pole)
}

fn sidney(b: &CircuitBuilder, p: Knobs, keys: &mut Keying) -> Sound {
    let voices = keying(p, keys);
    let key = b.key();
    let wheel = b.wheel();
    let one = b.constant(1.0);
    let by_lfo = p.part("lfo_");
    let by_envelope = p.part("env_");
    let by_wheel = |switch: &str| if p.on(switch) { wheel } else { one };
    let waves = LfoWaves {
        random: by_lfo["noise"],
        triangle: by_lfo["triangle"],
        saw: by_lfo["saw"],
        square: by_lfo["square"],
        ..lfo::NONE
    };
    let lfo = Lfo::new(touch(key, by_lfo["rate_velocity"]) * (0.1 + 10.0 * by_lfo["rate"].powi(2)))
        .out(waves)
        * (touch(key, by_lfo["depth_velocity"]) * by_wheel("wheel_lfo") * by_lfo["depth"]);
    let envelope = chip_envelope(by_envelope, key.gate, false)
        * (touch(key, by_envelope["velocity"]) * by_wheel("wheel_env") * by_envelope["depth"]);
    let routed = |target: &str| lfo * by_lfo[target] + envelope * by_envelope[target];

    let own_keys = [0, 1, 2].map(|place| b.key_at(Some(place)));
    let pitches: [Signal; 3] = std::array::from_fn(|index| {
        let own = voices[index];
        let octaves =
            routed(["freq1", "freq2", "freq3"][index]) * 0.5 + (wheel - 0.5) * (p["wheel_pitch"] / 3.0);
        own_keys[index].hz * octaves.exp2() * (semitones(own["semitones"]) * tuning(own["tune"], 1.0))
    });
    let mut direct = b.zero();
    let mut filtered = b.zero();
    for (index, own) in voices.into_iter().enumerate() {
        let previous_hz = pitches[(index + 2) % 3];
        let width = routed(["pw1", "pw2", "pw3"][index]) * 0.5 + own["width"];
        let oscillator = Oscillator { sync_flips: false, ..Oscillator::new(pitches[index], PULSE) };
        let oscillator = oscillator.width(width).synced(own.on("sync"), previous_hz);
        let mut tone = chip_wave(own, p.on("mix_waves"), oscillator, previous_hz);
        if index == 1 && keys.arpeggio.is_some() && p.on("arp_scan") {
            tone += (wave(pitches[1], PULSE) * (1.0 / 18.8) - tone) * b.source(KeySource::OddNote);
        }
        let voice = tone * (chip_envelope(own, own_keys[index].gate, true) * (1.0 - own["mute"]));
        *if own.on("filter") { &mut filtered } else { &mut direct } += voice;
    }
    let mix = b.high_pass(direct + chip_filter(p, filtered, routed("filter") * 3.0), 16.0);
    Sound::mono(mix * (10_000.0 * p["volume"] / 15.0))
}
