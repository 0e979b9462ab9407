//! These options choose an instrument and say how it is set up.

use std::path::PathBuf;

use crate::midi::Channels;
use crate::names::{path_to_text, text_to_path};
use crate::tuning::TuningOptions;
use crate::{Error, Result};

/// This is one `-i` of the command line with its options. The default is the built-in organ on every channel.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct InstrumentOptions {
    /// This is a built-in instrument's name, or a path. Here and in the other fields that are text, a path that is
    /// not UTF-8 is given as [`path_to_text`] makes it.
    pub spec: String,
    /// The instrument plays these MIDI channels.
    pub channels: Channels,
    /// If this is not empty, the instrument plays only these tracks of a file, which count from 1. An instrument without
    /// tracks then leaves them out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tracks: Vec<u16>,
    /// These SoundFonts or DLS banks are laid over the instrument in order. A preset comes from the last that has it.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "crate::names::serialize_paths")]
    pub stack: Vec<PathBuf>,
    /// GrandOrgue's saved settings in this file voice a sample set, in place of those that lie beside it.
    #[serde(
        skip_serializing_if = "Option::is_none",
        serialize_with = "crate::names::serialize_optional_path"
    )]
    pub cmb: Option<PathBuf>,
    /// This selects a preset by its number or name, or names a file that holds one.
    pub preset: Option<String>,
    /// A synthesiser's controls are written to this file as a Bristol memory, once `preset` and `settings` are
    /// applied.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub save_preset: Option<PathBuf>,
    /// This lists the stops to draw, as `DIV:NAME,...`.
    pub stops: Option<String>,
    /// This sends channels or tracks to keyboards, as `1=I,t3=P`.
    pub route: Option<String>,
    /// If set along with `route`, the notes and controllers are still fitted to the organ, as they are without
    /// `route`.
    pub fit: bool,
    /// These are parameters as keys and values, applied in order.
    pub settings: Vec<(String, String)>,
    /// This names a setBfree `.cfg` file.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub config: Option<PathBuf>,
    /// This names a setBfree `.pgm` file.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub programs: Option<PathBuf>,
    /// If set, setBfree's `default.cfg` and `default.pgm` are first read from the user's configuration directory.
    pub setbfree_defaults: bool,
    /// These effects follow the instrument in order. Each is written as `NAME` or `NAME:KEY=VALUE,...`.
    pub effects: Vec<String>,
    /// These options set pitch, temperament and transposition.
    pub tuning: TuningOptions,
    /// If set, there is no reverb and no early reflections.
    pub dry: bool,
    /// This names an impulse response, which takes the place of the instrument's own room.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub room: Option<PathBuf>,
    /// This share of the sound, from 0 to 1, goes through `room`. By default all of it does.
    pub room_mix: Option<f64>,
    /// The instrument is this many decibels louder, after its effects and its room.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level_db: Option<f64>,
    /// If set, a sample that cannot be loaded gives a warning and silence instead of an error.
    pub skip_missing: bool,
    /// An SFZ file may name nothing outside this folder. The path must be canonical.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub(crate) root: Option<PathBuf>,
}

impl InstrumentOptions {
    /// Returns options for the instrument that `spec` names, on every channel and with its defaults.
    pub fn new(spec: impl Into<String>) -> Self {
        Self {
            spec: spec.into(),
            channels: Channels::ALL,
            tracks: Vec::new(),
            stack: Vec::new(),
            cmb: None,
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
            level_db: None,
            skip_missing: false,
            root: None,
        }
    }

    /// Returns the files that the options name.
    pub(crate) fn named_files(&self) -> Vec<PathBuf> {
        let preset_file = self
            .preset
            .iter()
            .flat_map(|preset| [preset.as_str(), preset.rsplit_once(':').map_or("", |(file, _)| file)]);
        let effect_values = self.effects.iter().flat_map(|effect| effect.split([',', '=']));
        let values =
            self.settings.iter().map(|(_, value)| value).chain([&self.spec]).chain(&self.tuning.temperament);
        let texts = values.map(String::as_str).chain(preset_file).chain(effect_values).map(text_to_path);
        let paths = [&self.cmb, &self.config, &self.programs, &self.room, &self.tuning.keymap]
            .into_iter()
            .flatten()
            .cloned();
        texts.chain(paths).chain(self.stack.iter().cloned()).filter(|path| path.is_file()).collect()
    }

    /// Returns the command-line words for this instrument, from its `-i` on, followed by the `chosen` ones. A chosen
    /// option takes the place of the same option here. `--save-preset` changes no sound, and is left out.
    pub(crate) fn words_with(&self, chosen: &[String]) -> Vec<String> {
        let path = |path: &Option<PathBuf>| path.as_ref().map(path_to_text);
        let number = |number: Option<f64>| number.map(|number| number.to_string());
        let single = [
            ("--preset", self.preset.clone()),
            ("--stops", self.stops.clone()),
            ("--route", self.route.clone()),
            ("--cmb", path(&self.cmb)),
            ("--config", path(&self.config)),
            ("--programs", path(&self.programs)),
            ("--pitch", number(self.tuning.pitch_hz)),
            ("--temperament", self.tuning.temperament.clone()),
            ("--keymap", path(&self.tuning.keymap)),
            ("--transpose", (self.tuning.transpose != 0).then(|| self.tuning.transpose.to_string())),
            ("--room", path(&self.room)),
            ("--room-mix", number(self.room_mix)),
            ("--level", number(self.level_db)),
        ];
        let flags = [
            ("--fit", self.fit),
            ("--setbfree-defaults", self.setbfree_defaults),
            ("--dry", self.dry),
            ("--skip-missing", self.skip_missing),
        ];
        let is_left = |option: &str| !chosen.iter().any(|word| word == option);
        let values = single
            .into_iter()
            .filter_map(|(option, value)| Some((option, value.filter(|_| is_left(option))?)));
        let settings = self.settings.iter().map(|(key, value)| ("--set", format!("{key}={value}")));
        let effects = self.effects.iter().map(|effect| ("--effect", effect.clone()));

        let stack = self.stack.iter().map(|path| ("--stack", path_to_text(path)));

        let tracks: Vec<_> = self.tracks.iter().map(|track| format!("t{track}")).collect();
        let parts = if tracks.is_empty() { self.channels.to_string() } else { tracks.join(",") };
        let mut words = vec!["-i".to_owned(), format!("{parts}={}", self.spec)];
        words.extend(
            stack
                .chain(values)
                .chain(settings)
                .chain(effects)
                .flat_map(|(option, value)| [option.to_owned(), value]),
        );
        words.extend(
            flags
                .into_iter()
                .filter(|&(flag, is_set)| is_set && is_left(flag))
                .map(|(flag, _)| flag.to_owned()),
        );
        words.extend_from_slice(chosen);
        words
    }

    /// Refuses an option that only other instruments take, rather than ignore it. `taken` lists the options of this
    /// one.
    pub(crate) fn refuse_all_but(&self, taken: &[&str]) -> Result<()> {
        let given = [
            ("--save-preset", self.save_preset.is_some()),
            ("--stack", !self.stack.is_empty()),
            ("--cmb", self.cmb.is_some()),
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
