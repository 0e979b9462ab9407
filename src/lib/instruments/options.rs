//! The choice of an instrument and how it is set up.

use std::path::PathBuf;

use crate::midi::Channels;
use crate::tuning::TuningOptions;
use crate::{Error, Result};

/// One `-i` of the command line with its options. The default is the built-in organ on every channel.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct InstrumentOptions {
    /// A built-in instrument's name, or a path.
    pub spec: String,
    /// The channels that it plays.
    pub channels: Channels,
    /// A preset's number or name, or a file.
    pub preset: Option<String>,
    /// Where to write a synthesiser's controls as a Bristol memory, once `preset` and `settings` are applied.
    pub save_preset: Option<PathBuf>,
    /// The stops to draw, as `DIV:NAME,...`.
    pub stops: Option<String>,
    /// Channels or tracks to keyboards, as `1=I,t3=P`.
    pub route: Option<String>,
    /// With `route`: still fit the notes and controllers to the organ, as without it.
    pub fit: bool,
    /// Parameters as keys and values, applied in order.
    pub settings: Vec<(String, String)>,
    /// A setBfree `.cfg` file.
    pub config: Option<PathBuf>,
    /// A setBfree `.pgm` file.
    pub programs: Option<PathBuf>,
    /// Read setBfree's `default.cfg` and `default.pgm` from the user's configuration directory first.
    pub setbfree_defaults: bool,
    /// Effects after the instrument, in order, each as `NAME` or `NAME:KEY=VALUE,...`.
    pub effects: Vec<String>,
    /// Pitch, temperament and transposition.
    pub tuning: TuningOptions,
    /// No reverb and no early reflections.
    pub dry: bool,
    /// An impulse response, in place of the instrument's own room.
    pub room: Option<PathBuf>,
    /// The share of the sound that goes through `room`, from 0 to 1; all of it by default.
    pub room_mix: Option<f64>,
    /// A sample that cannot be loaded is a warning and a silent pipe, not an error.
    pub skip_missing: bool,
    /// A canonical folder, outside which an SFZ file may name nothing.
    pub(crate) root: Option<PathBuf>,
}

impl InstrumentOptions {
    /// The instrument that `spec` names, on every channel, as it comes.
    pub fn new(spec: impl Into<String>) -> Self {
        Self {
            spec: spec.into(),
            channels: Channels::ALL,
            preset: None,
            save_preset: None,
            stops: None,
            route: None,
            fit: false,
            settings: Vec::new(),
            config: None,
            programs: None,
            setbfree_defaults: false,
            effects: Vec::new(),
            tuning: TuningOptions::default(),
            dry: false,
            room: None,
            room_mix: None,
            skip_missing: false,
            root: None,
        }
    }

    /// Those of its values that are files.
    pub(crate) fn named_files(&self) -> Vec<PathBuf> {
        let preset_file = self
            .preset
            .iter()
            .flat_map(|preset| [preset.as_str(), preset.rsplit_once(':').map_or("", |(file, _)| file)]);
        let effect_values = self.effects.iter().flat_map(|effect| effect.split([',', '=']));
        let values =
            self.settings.iter().map(|(_, value)| value).chain([&self.spec]).chain(&self.tuning.temperament);
        let texts = values.map(String::as_str).chain(preset_file).chain(effect_values).map(PathBuf::from);
        let paths =
            [&self.config, &self.programs, &self.room, &self.tuning.keymap].into_iter().flatten().cloned();
        texts.chain(paths).filter(|path| path.is_file()).collect()
    }

    /// Refuses an option that only other instruments take, rather than ignore it. `taken` are this one's.
    pub(crate) fn refuse_all_but(&self, taken: &[&str]) -> Result<()> {
        let given = [
            ("--save-preset", self.save_preset.is_some()),
            ("--stops", self.stops.is_some()),
            ("--route", self.route.is_some()),
            ("--fit", self.fit),
            ("--config", self.config.is_some()),
            ("--programs", self.programs.is_some()),
            ("--setbfree-defaults", self.setbfree_defaults),
        ];
        match given.into_iter().find(|(option, given)| *given && !taken.contains(option)) {
            Some((option, _)) => {
                Err(Error::usage(format!("{option} does not apply to the instrument '{}'", self.spec)))
            }
            None => Ok(()),
        }
    }
}

impl Default for InstrumentOptions {
    fn default() -> Self {
        Self::new("organ")
    }
}
