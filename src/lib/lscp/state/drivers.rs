//! This file describes LSCP's drivers and their parameters.

use std::fmt;

use crate::devices::MAX_DEVICE_CHANNELS;
use crate::lscp::protocol::{CommandParameter, ReplyFields, Side, joined, quoting};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Driver {
    Alsa,
    Jack,
}

impl fmt::Display for Driver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Alsa { "ALSA" } else { "JACK" })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Setting {
    Switch(bool),
    Whole(u32),
    Text(String),
    List(Vec<String>),
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(on) => on.fmt(f),
            Self::Whole(number) => number.fmt(f),
            Self::Text(text) => quoting::quoted(text).fmt(f),
            Self::List(texts) => joined(texts.iter().map(|text| quoting::quoted(text))).fmt(f),
        }
    }
}

pub(super) struct Spec {
    pub key: &'static str,
    description: &'static str,
    pub default: Setting,
    range: Option<[u32; 2]>,
    pub is_fixed: bool,
}

impl Spec {
    fn new(key: &'static str, description: &'static str, default: Setting) -> Self {
        Self { key, description, default, range: None, is_fixed: false }
    }

    fn whole(key: &'static str, description: &'static str, default: u32, range: [u32; 2]) -> Self {
        Self { range: Some(range), ..Self::new(key, description, Setting::Whole(default)) }
    }

    fn fixed(self) -> Self {
        Self { is_fixed: true, ..self }
    }

    pub fn read(&self, given: &CommandParameter) -> Result<Setting, String> {
        let text = given.text();
        let key = self.key;
        match (&self.default, self.range) {
            (Setting::Switch(_), _) => match text.to_lowercase().as_str() {
                "1" | "true" | "yes" => Ok(Setting::Switch(true)),
                "0" | "false" | "no" => Ok(Setting::Switch(false)),
                _ => Err(format!("{key} is true or false, not {text}")),
            },
            (_, Some([min, max])) => match text.trim().parse() {
                Ok(number) if (min..=max).contains(&number) => Ok(Setting::Whole(number)),
                _ => Err(format!("{key} is a whole number from {min} to {max}, not {text}")),
            },
            _ if text.contains('\0') => Err(format!("{key} cannot hold a NUL")),
            (Setting::List(_), _) => {
                Ok(Setting::List(given.values.iter().filter(|value| !value.is_empty()).cloned().collect()))
            }
            _ => Ok(Setting::Text(text)),
        }
    }

    /// Returns the reply that describes the parameter. Only a driver's parameters have defaults; a port's have none.
    pub fn describe(&self, is_of_driver: bool, choices: Vec<String>) -> ReplyFields {
        let kind = match self.default {
            Setting::Switch(_) => "BOOL",
            Setting::Whole(_) => "INT",
            Setting::Text(_) | Setting::List(_) => "STRING",
        };
        ReplyFields::default()
            .with("TYPE", kind)
            .with("DESCRIPTION", self.description)
            .with_any("MANDATORY", is_of_driver.then_some(false))
            .with("FIX", self.is_fixed)
            .with("MULTIPLICITY", matches!(self.default, Setting::List(_)))
            .with_any("DEFAULT", is_of_driver.then_some(&self.default))
            .with_any("RANGE_MIN", self.range.map(|[min, _]| min))
            .with_any("RANGE_MAX", self.range.map(|[_, max]| max))
            .with_any("POSSIBILITIES", self.names_hardware().then_some(Setting::List(choices)))
    }

    pub fn names_hardware(&self) -> bool {
        self.key == "CARD" || matches!(self.default, Setting::List(_))
    }
}

pub(super) fn find(specs: Vec<Spec>, key: &str) -> Result<Spec, String> {
    let hint = text::suggestion(key, specs.iter().map(|spec| spec.key));
    specs.into_iter().find(|spec| spec.key == key).ok_or_else(|| format!("there is no parameter {key}{hint}"))
}

impl Driver {
    pub(super) const ALL: [Self; 2] = [Self::Alsa, Self::Jack];

    /// Finds a driver by its name, which must be in capitals.
    pub(super) fn named(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|driver| driver.to_string() == name);
        found.ok_or_else(|| format!("there is no driver {name}; the choices are ALSA and JACK"))
    }

    pub(super) fn description(self) -> &'static str {
        if self == Self::Alsa { "Advanced Linux Sound Architecture" } else { "JACK Audio Connection Kit" }
    }

    pub(super) fn parameters(self, side: Side, rate: u32) -> Vec<Spec> {
        let active = Spec::new("ACTIVE", "Whether the device is open", Setting::Switch(true));
        // The peer's name, which users' patchbays and saved bindings expect.
        let name = Spec::new("NAME", "The client's name", Setting::Text("LinuxSampler".into())).fixed();
        let channels =
            Spec::whole("CHANNELS", "Number of output channels", 2, [1, MAX_DEVICE_CHANNELS as u32]);
        let rates = [*crate::dsp::RATES.start(), *crate::dsp::RATES.end()];
        let rate = Spec::whole("SAMPLERATE", "Frames a second", rate, rates).fixed();
        match (side, self) {
            (Side::Midi, _) => vec![active, name, Spec::whole("PORTS", "Number of ports", 1, [1, 64])],
            (Side::Audio, Self::Jack) => vec![active, channels, name, rate],
            (Side::Audio, Self::Alsa) => vec![
                active,
                Spec::new(
                    "CARD",
                    "Card and device numbers, or an ALSA name",
                    Setting::Text("default".into()),
                )
                .fixed(),
                channels,
                Spec::whole("FRAGMENTS", "Periods in the buffer", 2, [2, 32]).fixed(),
                Spec::whole("FRAGMENTSIZE", "Frames in a period", 256, [16, 16_384]).fixed(),
                rate,
            ],
        }
    }

    pub(super) fn port_parameters(self, side: Side, port: usize) -> Vec<Spec> {
        let (name, bindings) = match (side, self) {
            (Side::Audio, Self::Jack) => (port.to_string(), Some("JACK_BINDINGS")),
            (Side::Audio, Self::Alsa) => (format!("Channel {port}"), None),
            (Side::Midi, Self::Jack) => (format!("midi_in_{port}"), Some("JACK_BINDINGS")),
            (Side::Midi, Self::Alsa) => (format!("Port {port}"), Some("ALSA_SEQ_BINDINGS")),
        };
        let mut specs = vec![Spec::new("NAME", "Its name", Setting::Text(name))];
        specs
            .extend(bindings.map(|key| Spec::new(key, "What it is connected to", Setting::List(Vec::new()))));
        let is_mixed = Spec::new("IS_MIX_CHANNEL", "Whether it is added to another", Setting::Switch(false));
        specs.extend((side == Side::Audio).then(|| is_mixed.fixed()));
        specs
    }
}
