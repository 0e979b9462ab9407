//! These types hold what an instrument says about itself. The field names are those of `info --json`.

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
    /// These are values that the instrument's files hold and that have no bearing on the sound.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unused: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub controllers: Vec<ControllerFunction>,
    /// These are faults in the instrument's files that did not stop it from loading.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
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
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PresetName {
    /// This is the number by which `--preset N` selects the preset.
    pub number: Option<usize>,
    pub name: String,
    /// This says in one line what the preset draws or plays.
    pub detail: String,
}
