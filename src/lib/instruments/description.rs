//! These types hold what an instrument says about itself. The field names are those of `info --json`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::settings::Setting;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Description {
    /// This names the family of instrument, such as `pipe-organ`.
    pub kind: &'static str,
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pitch_hz: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperament: Option<String>,
    pub keyboards: Vec<KeyboardRange>,
    pub divisions: Vec<DivisionInfo>,
    pub presets: Vec<PresetName>,
    pub settings: Vec<Setting>,
    /// A sample set says these things about itself: `address`, `builder`, `build_date`, `comments` and `recording`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub about: BTreeMap<&'static str, String>,
    /// These are all the organs of the package that a sample set came from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub organs: Vec<PackagedOrgan>,
    /// These are the names of a sample set's panels, which are numbered from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub panels: Vec<String>,
    /// A sample set is voiced by this `.cmb` file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cmb: Option<String>,
    /// These are values that the instrument's files hold and that have no bearing on the sound.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unused: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub controllers: Vec<ControllerFunction>,
    /// These are faults in the instrument's files that did not stop it from loading.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PackagedOrgan {
    /// This names the organ to `-i`.
    pub path: String,
    pub name: String,
}

/// This names something that a MIDI controller can move, and the controllers that now do.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ControllerFunction {
    pub function: &'static str,
    pub numbers: Vec<ControllerNumber>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ControllerNumber {
    /// The controller is heard on the channel of this keyboard.
    pub keyboard: &'static str,
    pub number: u8,
    pub inverted: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct KeyboardRange {
    pub name: String,
    pub first_key: u8,
    pub last_key: u8,
    /// Automatic mode takes a pipe organ's keyboard for this: `pedal`, `great`, `positive` or `swell`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub role: Option<&'static str>,
}

/// This is a row of buttons, which `DIV` names in `--stops`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct DivisionInfo {
    pub name: String,
    pub stops: Vec<ButtonInfo>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ButtonInfo {
    /// This is the `#N` of `--stops`.
    pub number: usize,
    pub name: String,
    /// This names the kind of button, such as `stop`, `coupler` or `tremulant`.
    pub kind: &'static str,
    #[serde(flatten)]
    pub stop: Option<StopInfo>,
}

/// This is a speaking stop as the named registrations understand it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct StopInfo {
    /// This names the family of tone, such as `principal` or `chorus reed`.
    pub family: &'static str,
    /// This is the pitch as a length in feet. A mixture or another compound stop has none.
    pub feet: Option<f64>,
    /// This is the `#N` of the other half of a divided stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_half: Option<usize>,
    pub transposes: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PresetName {
    /// This is the number by which `--preset N` selects the preset.
    pub number: Option<usize>,
    pub name: String,
    /// This says in one line what the preset draws or plays.
    pub detail: String,
}
