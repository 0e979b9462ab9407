//! What an instrument says about itself. The field names are those of `info --json`.

use serde::Serialize;

use super::settings::Setting;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Description {
    /// Such as `pipe-organ`.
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
    /// Values that its files hold, and that have no bearing on the sound.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unused: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub controllers: Vec<ControllerFunction>,
    /// Faults in its files that did not stop it from loading.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// Something that a MIDI controller can move, and the controllers that now do.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ControllerFunction {
    pub function: &'static str,
    pub numbers: Vec<ControllerNumber>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ControllerNumber {
    /// The keyboard on whose channel it is heard.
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

/// A row of buttons: what `DIV` names in `--stops`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct DivisionInfo {
    pub name: String,
    pub stops: Vec<ButtonInfo>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ButtonInfo {
    /// The `#N` of `--stops`.
    pub number: usize,
    pub name: String,
    /// Such as `stop`, `coupler` or `tremulant`.
    pub kind: &'static str,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PresetName {
    /// What `--preset N` calls it.
    pub number: Option<usize>,
    pub name: String,
    /// What it draws or plays, in a line.
    pub detail: String,
}
