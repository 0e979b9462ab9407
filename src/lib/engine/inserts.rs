//! The option `--effect` puts the tonewheel organ's cabinet, overdrive or reverb behind any instrument.

use crate::formats::setbfree::{Config, ControllerMap, Property, UPPER};
use crate::instruments::tonewheel::effects::{Amplifier, Unit};
use crate::instruments::{Effect, Prepared, Setup};
use crate::{Error, Result, text};

/// This lists each effect's name, and the families of setBfree properties that are its own. A key may leave the
/// family out.
const UNITS: [(&str, Unit, &[&str]); 3] = [
    ("rotary", Unit::Rotary, &["whirl", "rotary", "convolution"]),
    ("overdrive", Unit::Overdrive, &["overdrive", "xov"]),
    ("reverb", Unit::Reverb, &["reverb"]),
];
const MODULATION_WHEEL: usize = 1;

/// An insert is one such effect, with its settings applied.
pub(super) struct Insert {
    unit: Unit,
    amplifier: Amplifier,
    warnings: Vec<String>,
}

impl Insert {
    /// Loads the effect that `spec` gives as `NAME` or `NAME:KEY=VALUE,...`.
    pub fn load(spec: &str, setup: Setup) -> Result<Self> {
        let (name, settings) = spec.split_once(':').unwrap_or((spec, ""));
        let Some(&(name, unit, families)) = UNITS.iter().find(|(known, ..)| *known == text::fold(name))
        else {
            let hint = text::suggestion(name, UNITS.map(|(known, ..)| known));
            return Err(Error::usage(format!("--effect: there is no effect '{name}'{hint}")));
        };
        let wrong = |cause: String| Error::usage(format!("--effect {name}: {cause}"));
        if setup.ambisonic {
            return Err(wrong("it is for stereo output, not --ambisonic".into()));
        }
        let mut config = Config::default();
        config.values.set(Property::Overdrive, 1.0);
        // The rest of the organ's map would take a sustain pedal or a General MIDI send for a switch.
        config.controllers = ControllerMap::EMPTY;
        config.controllers.assign(UPPER, MODULATION_WHEEL, "rotary.speed-preset").map_err(wrong)?;
        for setting in settings.split(',').filter(|setting| !setting.trim().is_empty()) {
            let (key, value) =
                setting.split_once('=').ok_or_else(|| wrong(format!("'{setting}' is not KEY=VALUE")))?;
            let property = full_key(&key.trim().to_lowercase(), unit, families).map_err(wrong)?;
            if let Some(cause) = config.set(&property, value.trim())? {
                return Err(wrong(cause));
            }
        }
        Ok(Self {
            unit,
            amplifier: Amplifier::standing_alone(&mut config, setup.rate)?,
            warnings: config.warnings,
        })
    }

    /// Makes a running copy of the effect, for an input of `channels` channels.
    pub fn build(&self, channels: usize) -> Box<dyn Effect> {
        self.amplifier.build(self.unit, channels)
    }

    pub fn append_to(&self, prepared: &mut Prepared) {
        prepared.effects.push(self.build(prepared.channels()));
        prepared.play_report.warnings.extend_from_slice(&self.warnings);
    }
}

fn full_key(key: &str, unit: Unit, families: &[&str]) -> Result<String, String> {
    if let Some(number) = key.strip_prefix("cc") {
        return Ok(format!("midi.controller.upper.{number}"));
    }
    let all = Property::ALL.iter().map(|property| property.entry().key).chain(["convolution.ir.file"]);
    let own = all.filter(|full| families.contains(&full.split('.').next().unwrap_or(full)));
    let mut spellings: Vec<(&str, &str)> =
        own.map(|full| (full.split_once('.').map_or(full, |(_, short)| short), full)).collect();
    spellings.extend((unit == Unit::Rotary).then_some(("speed", "rotary")));
    match spellings.iter().find(|(short, full)| key == *short || key == *full) {
        Some((_, full)) => Ok((*full).to_owned()),
        None => Err(format!(
            "there is no setting '{key}'{}",
            text::suggestion(key, spellings.iter().map(|(short, _)| short))
        )),
    }
}
