//! The models `b3` and `hammond` play Bristol's registrations on our tonewheel organ.

use super::bank::Bank;
use super::describe;
use super::layout::{Knobs, Layout};
use super::recipes::{PLAIN, Recipe};
use crate::Result;
use crate::formats::bristol::MemoryFormat;
use crate::instruments::{
    Control, Description, InstrumentOptions, Model, PrepareRequest, Prepared, Setup, tonewheel,
};
use crate::midi::Piece;

pub(super) const RECIPE: Recipe = Recipe {
    models: &["b3", "hammond"],
    patches: include_str!("patches/b3.txt"),
    unused: "bright* leslie_separate leslie_sync leslie_no_bass leslie_crossover leslie_feedback depth_* phase_* \
             scanner_* *_decay *_attack tonewheels compress damping reverb_size reverb_feedback reverb_cross reverb_gain",
    first_global_slot: Some(35),
    ..PLAIN
};

const FEET: [&str; 9] = ["16", "5_1_3", "8", "4", "2_2_3", "2", "1_3_5", "1_1_3", "1"];

pub(super) struct Organ {
    bank: Bank,
    organ: Box<dyn Model>,
}

/// Makes the slots of a B3 memory from those of Bristol's older Hammond module, which has one manual.
pub(super) fn from_module(layout: &Layout, module: &[f32]) -> Vec<f32> {
    let at = |slot: usize| module.get(slot).copied().unwrap_or(0.0);
    let mut slots = vec![0.0; layout.dials.iter().filter_map(|dial| dial.slot).max().unwrap_or(0) + 1];
    let mut set = |name: &str, value: f32| {
        let [index] = layout.indices([name]);
        layout.dials[index].slot.into_iter().for_each(|slot| slots[slot] = value);
    };
    for (feet, slot) in FEET.into_iter().zip(27..) {
        ["upper", "lower"]
            .into_iter()
            .for_each(|manual| set(&format!("{manual}_{feet}"), (at(slot) * 8.0 / 7.0).round()));
    }
    set(
        "vibrato",
        if at(39) == 0.0 {
            3.0
        } else if at(40) == 0.0 {
            2.0 - at(38)
        } else {
            4.0 + at(38)
        },
    );
    for (name, slot) in
        [("leslie", 36), ("speed_select", 37), ("percussion_4", 41), ("percussion_2_2_3", 42), ("reverb", 45)]
    {
        set(name, at(slot));
    }
    for (name, value) in
        [("speed_a", 0.3), ("speed_b", 0.98), ("pedal_16", 8.0), ("reverb_mix", 0.1), ("volume", 1.0)]
    {
        set(name, value);
    }
    set("click", at(23) * at(47));
    slots
}

/// Translates the panel into the tonewheel organ's properties.
fn properties(p: Knobs) -> Vec<(String, String)> {
    let digits = |manual: &str| FEET.map(|feet| p.part(manual).or(feet, 0.0).to_string()).concat();
    let word = |is_on: bool, on: &str, off: &str| if is_on { on } else { off }.to_owned();
    let switch = |is_on: bool| word(is_on, "on", "off");
    let speeds = [p["speed_a"], p["speed_b"]];
    let vibrato = p.step("vibrato");
    let [slow_rpm, fast_rpm] =
        [speeds[0].min(speeds[1]), speeds[0].max(speeds[1])].map(|x| 30.0 + 400.0 * x.powi(3));
    let is_fast = speeds[p.step("speed_select")] > speeds[1 - p.step("speed_select")];
    let inertia = 1.0 + 8.0 * p["leslie_inertia"];
    let all = [
        ("upper", digits("upper_")),
        ("lower", digits("lower_")),
        ("pedals", digits("pedal_")),
        ("vibrato", ["v3", "v2", "v1", "c3", "c1", "c2", "c3"][vibrato].to_owned()),
        ("vibrato.upper", switch(vibrato != 3)),
        ("vibrato.lower", switch(vibrato != 3)),
        ("percussion", switch(p.on("percussion_4") || p.on("percussion_2_2_3"))),
        ("percussion.harmonic", word(p.on("percussion_4"), "second", "third")),
        ("percussion.decay", word(p.on("percussion_slow"), "slow", "fast")),
        ("percussion.volume", word(p.on("percussion_soft"), "soft", "normal")),
        ("osc.attack.click.level", (0.2 + 0.8 * p["click"]).to_string()),
        ("overdrive", switch(p["overdrive"] > 0.25)),
        ("overdrive.inputgain", (1.0 + 5.0 * p["overdrive"]).to_string()),
        ("whirl.bypass", switch(!p.on("leslie"))),
        ("whirl.horn.slowrpm", slow_rpm.to_string()),
        ("whirl.horn.fastrpm", fast_rpm.to_string()),
        ("whirl.drum.slowrpm", (0.87 * slow_rpm).to_string()),
        ("whirl.drum.fastrpm", (0.87 * fast_rpm).to_string()),
        ("whirl.horn.acceleration", (0.161 * inertia).to_string()),
        ("whirl.horn.deceleration", (0.321 * inertia).to_string()),
        ("rotary", if p.on("leslie_brake") { "stop".to_owned() } else { word(is_fast, "fast", "slow") }),
        ("reverb.mix", (p["reverb"] * p["reverb_mix"]).to_string()),
        ("swell", p["volume"].to_string()),
    ];
    all.map(|(key, value)| (key.to_owned(), value)).into()
}

impl Organ {
    pub fn new(format: &'static MemoryFormat, options: &InstrumentOptions, setup: Setup) -> Result<Self> {
        options.refuse_all_but(&["--save-preset", "--route", "--fit"])?;
        let (passed_on, own): (Vec<_>, Vec<_>) =
            options.settings.iter().cloned().partition(|(key, _)| key.contains('.'));
        let mut bank = Bank::load(format, options.preset.as_deref(), &own)?;
        let settings = [properties(bank.knobs()), passed_on].concat();
        let organ = tonewheel::load(
            &InstrumentOptions { preset: None, save_preset: None, settings, ..options.clone() },
            setup,
        )?;
        if let Some(path) = &options.save_preset {
            bank.save(path)?;
        }
        Ok(Self { bank, organ })
    }
}

impl Model for Organ {
    fn files(&self) -> Vec<std::path::PathBuf> {
        self.bank.files()
    }

    fn further_files(&self) -> Vec<std::path::PathBuf> {
        [self.bank.further_files(), self.organ.files()].concat()
    }

    fn describe(&self) -> Description {
        let Description { pitch_hz, temperament, keyboards, controllers, .. } = self.organ.describe();
        Description {
            kind: "tonewheel-organ",
            pitch_hz,
            temperament,
            keyboards,
            controllers,
            ..describe::describe(&self.bank)
        }
    }

    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let mut prepared = self.organ.prepare(piece, request)?;
        prepared.play_report.warnings.extend(self.bank.warnings.iter().cloned());
        Ok(prepared)
    }

    fn controls(&self) -> Vec<Control> {
        self.organ.controls()
    }
}
