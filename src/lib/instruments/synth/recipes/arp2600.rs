//! The ARP 2600 has modules with normal connections, which cables replace.

use super::{PLAIN, Recipe};
use crate::instruments::synth::blocks::*;

pub(super) const ARP2600: Recipe = Recipe {
    models: &["arp2600"],
    sections: &[arp2600],
    finish: Some(|p| Effects {
        reverb: Some(reverb(p, p["reverb_mix"])),
        chorus: chorus(0.1 + 20.0 * p["chorus_rate"], p["chorus_depth"], p["chorus_pan"], p["chorus_mix"]),
    }),
    patches: include_str!("../patches/arp2600.txt"),
    gain: 3.0,
    unused: "preamp_gain",
    ..PLAIN
};

/// Each output has a control `patch_NAME`, which holds the number of the input that it feeds, plus 1.
const OUTPUTS: [&str; 34] = [
    "preamp",
    "ring",
    "follower",
    "vco1_saw",
    "vco1_pulse",
    "vco2_triangle",
    "vco2_sine",
    "vco2_saw",
    "vco2_pulse",
    "vco3_triangle",
    "vco3_sine",
    "vco3_saw",
    "vco3_pulse",
    "filter",
    "adsr",
    "ar",
    "amp",
    "mixer",
    "noise",
    "clock",
    "sample_hold",
    "switch",
    "mixer1",
    "mixer2",
    "invert1",
    "invert2",
    "invert2b",
    "lag",
    "pan",
    "jack1",
    "jack2",
    "jack3",
    "jack4",
    "keyboard",
];

/// Returns the output that an input hears without a cable.
fn normal_source(input: usize) -> &'static str {
    match input {
        1 => "vco1_saw",
        2 | 6 | 15 | 24 => "vco2_sine",
        3 | 7 | 12 | 22 => "keyboard",
        4 | 8 => "sample_hold",
        5 | 9 | 14 | 23 | 32 => "adsr",
        10 | 18 => "vco1_pulse",
        11 | 13 | 21 | 40 => "noise",
        16 => "vco2_triangle",
        17 | 30 => "ring",
        19 => "vco2_pulse",
        20 => "vco3_saw",
        26 | 41 | 42 => "clock",
        29 | 33 => "filter",
        31 => "ar",
        34 => "amp",
        43 => "mixer",
        _ => "preamp",
    }
}

#[derive(Clone, Copy)]
enum Jack<'a> {
    Unwired,
    /// The jack is being wired. If it has been asked for meanwhile, this holds the feedback loop that was opened.
    Pending(Option<(Signal<'a>, usize)>),
    Wired(Signal<'a>),
}

/// The cabinet wires each module when it is first asked for.
struct Cabinet<'a, 'p> {
    b: &'a CircuitBuilder,
    p: Knobs<'p>,
    key: Key<'a>,
    cables: [usize; OUTPUTS.len()],
    jacks: [Jack<'a>; OUTPUTS.len()],
}

impl<'a> Cabinet<'a, '_> {
    fn input(&mut self, number: usize) -> Signal<'a> {
        if !self.cables.contains(&(number + 1)) {
            return self.output(normal_source(number));
        }
        let cabled = OUTPUTS.into_iter().zip(self.cables).filter(|(_, cable)| *cable == number + 1);
        cabled.fold(self.b.zero(), |sum, (name, _)| sum + self.output(name))
    }

    /// Mixes the inputs from `first` on, each at its gain. An input that is turned down is not wired at all.
    fn mix<const N: usize>(&mut self, first: usize, gains: [f32; N]) -> Signal<'a> {
        let open = (first..).zip(gains).filter(|(_, gain)| *gain != 0.0);
        open.fold(self.b.zero(), |sum, (number, gain)| sum + self.input(number) * gain)
    }

    fn output(&mut self, name: &str) -> Signal<'a> {
        let index = OUTPUTS.iter().position(|known| *known == name).expect("it is an output");
        match self.jacks[index] {
            Jack::Wired(signal) | Jack::Pending(Some((signal, _))) => signal,
            Jack::Pending(None) => {
                let late = self.b.open_loop();
                self.jacks[index] = Jack::Pending(late);
                late.map_or(self.b.zero(), |(signal, _)| signal)
            }
            Jack::Unwired => {
                self.jacks[index] = Jack::Pending(None);
                let signal = self.module(name);
                if let Jack::Pending(Some((_, number))) =
                    std::mem::replace(&mut self.jacks[index], Jack::Wired(signal))
                {
                    self.b.close(number, signal);
                }
                signal
            }
        }
    }

    fn pitch(&mut self, part: &str, first_input: usize) -> Signal<'a> {
        let b = self.b;
        let p = self.p.part(part);
        let base = match p.step("mode") {
            0 => self.input(first_input),
            1 => b.constant(5.0),
            _ => b.wheel() * 0.1 + 0.005,
        };
        let ratio = octave(p["octave"]) * tuning(p["coarse"], 7.0) * fine_tuning(p["fine"]);
        (base + self.mix(first_input + 1, [p["fm1"], p["fm2"], p["fm3"]])) * (HZ_PER_PITCH_UNIT * ratio)
    }

    fn oscillator(&mut self, name: &str) -> Signal<'a> {
        let (part, shape) = name.split_at("vcoN_".len());
        let p = self.p.part(part);
        let first_input = match part {
            "vco1_" => 3,
            "vco2_" => 7,
            _ => 12,
        };
        let waves = match shape {
            // It rises, and is as loud as the pulse.
            "saw" => Waves { saw: -2.0 * SAW.saw, ..SAW },
            "pulse" => PULSE,
            "sine" => SINE,
            _ => TRIANGLE,
        };
        let pwm = if waves == PULSE { 48.0 * WIDTH_PER_UNIT * p.or("pwm", 0.0) } else { 0.0 };
        let width = self.mix(first_input + 4, [pwm]) + 0.5 * p.or("width", 1.0);
        let master_hz = (part == "vco2_" && self.p.on("sync")).then(|| self.pitch("vco1_", 3));
        Oscillator { master_hz, width, ..Oscillator::new(self.pitch(part, first_input), waves) }.out()
    }

    fn module(&mut self, name: &str) -> Signal<'a> {
        let b = self.b;
        let p = self.p;
        let key = self.key;
        match name {
            "preamp" => b.zero(),
            "keyboard" => key.hz * (1.0 / HZ_PER_PITCH_UNIT),
            "noise" => tinted_noise(b, true, p["noise_colour"]) * p["noise_level"],
            "clock" => {
                lfo_at(b, p["lfo_rate"]).restarted(p.on("lfo_sync"), key).out(lfo::TRIANGLE)
                    * (4.0 * p["lfo_level"])
            }
            "sample_hold" => b.sample_and_hold(self.input(40), self.input(41) + 0.5),
            "adsr" => Adsr::read(p).amplifier(key.gate) * key.velocity,
            "ar" => {
                let gate = if p.on("ar_keyed") {
                    key.gate
                } else {
                    Gate { open: self.input(26).is_positive() * b.source(KeySource::Power), strike: b.zero() }
                };
                Adsr::new(p["ar_attack"], 0.0, 1.0, p["ar_release"]).amplifier(gate) * key.velocity
            }
            "follower" => {
                let heard = self.mix(0, [p["follower_gain"]]);
                b.low_pass(heard.clamp(0.0, 1e3) - heard.clamp(-1e3, 0.0), 20.0)
            }
            "ring" => {
                (self.mix(1, [2.0 * p["ring_in1"]]) * self.mix(2, [2.0 * p["ring_in2"]]) * (1.0 / 12.0))
                    .clamp(-1e3, 1e3)
            }
            "filter" => {
                let p = p.part("filter_");
                let audio = self.mix(17, [p["in1"], p["in2"], p["in3"], p["in4"], 0.5 * p["in5"]]);
                let bus = self.mix(22, [p["mod1"], 0.25 * p["mod2"], 0.25 * p["mod3"]]);
                Ladder::read(self.p, 0.0).oberheim(audio * 96.0, key, bus, 0.25) * 0.016
            }
            "amp" => {
                let gain = self.mix(31, [p["amp_mod1"], p["amp_mod2"]]) + 12.0 * p["amp_initial"];
                self.mix(29, [p["amp_in1"], p["amp_in2"]]) * (gain.clamp(-24.0, 24.0) * 0.07)
            }
            "mixer1" => self.mix(33, [p["mix1"]]),
            "mixer2" => self.mix(34, [p["mix2"]]),
            "mixer" => self.output("mixer1") + self.output("mixer2"),
            "switch" => {
                let first = self.input(38);
                let second = self.input(39);
                first + (second - first) * self.input(42).is_positive()
            }
            "invert1" => -self.mix(44, [2.0 * p["invert1_in1"], 2.0 * p["invert1_in2"], 0.0, 0.0, 1.0, 1.0]),
            "invert2" => -self.mix(46, [2.0 * p["invert2_in1"], 0.0, 0.0, 0.0, 1.0]),
            "invert2b" => self.output("invert2"),
            "lag" => b.low_pass(self.input(47), pole_hz(taper(p["lag"])).max(0.1)),
            "pan" => self.input(43),
            "jack1" | "jack2" | "jack3" | "jack4" => self.input(50 + usize::from(name.as_bytes()[4] - b'0')),
            _ => self.oscillator(name),
        }
    }
}

fn arp2600(b: &CircuitBuilder, p: Knobs, _: &mut Keying) -> Sound {
    let cables = OUTPUTS.map(|name| p.part("patch_").step(name));
    let mut cabinet = Cabinet { b, p, key: b.key(), cables, jacks: [Jack::Unwired; OUTPUTS.len()] };
    // Much can sound past the amplifier, so all of it ends once the piece and the envelopes have.
    let alive = (cabinet.output("adsr") + cabinet.output("ar") + powered(b)).clamp(0.0, 1.0);
    let panned = cabinet.output("pan");
    let centred = cabinet.input(35) * 0.5;
    let [left, right] = [(36, 1.0 - p["pan"]), (37, p["pan"])].map(|(input, share)| {
        let side = b.high_pass(panned * share + centred + cabinet.input(input), 5.0).clamp(-256.0, 256.0);
        side * (alive * (0.5 * 410.0 * p["volume"]))
    });
    Sound::stereo(left, right)
}
