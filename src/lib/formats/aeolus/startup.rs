//! This file reads Aeolus's start-up options, from `~/.aeolusrc` or else `/etc/aeolus.conf`.

use std::path::{Path, PathBuf};

use super::LARGEST_FILE;
use crate::error::ParseError;
use crate::{Result, files};

/// These are the start-up options that bear on files and wavetables.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Startup {
    pub stops: Option<PathBuf>,
    pub instrument: Option<String>,
    pub waves: Option<String>,
    /// This is the value of `-r`, which counts only with ALSA.
    pub rate: Option<u32>,
    /// If this is set, Aeolus opens an ALSA device. Otherwise it runs under JACK, at the server's rate.
    pub uses_alsa: bool,
    /// If this is set, registrations are kept in [`user_presets`], and not beside the definition.
    pub presets_in_home: bool,
}

pub(crate) fn user_presets() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".aeolus-presets"))
}

impl Startup {
    pub fn read() -> Result<Self> {
        let candidates =
            [std::env::home_dir().map(|home| home.join(".aeolusrc")), Some("/etc/aeolus.conf".into())];
        match candidates.into_iter().flatten().find(|path| path.is_file()) {
            Some(path) => {
                Self::parse(&files::read_text(&path, LARGEST_FILE)?).map_err(|error| error.in_file(&path))
            }
            None => Ok(Self::default()),
        }
    }

    pub fn stops_directory(&self) -> &Path {
        self.stops.as_deref().unwrap_or(Path::new("stops"))
    }

    /// Returns where Aeolus looks for tables. It joins `-W` to the stops directory even if that begins with a slash.
    pub fn waves_directory(&self, stops: &Path) -> PathBuf {
        stops.join(self.waves.as_deref().unwrap_or("waves").trim_start_matches('/'))
    }

    pub fn instrument_name(&self) -> &str {
        self.instrument.as_deref().unwrap_or("Aeolus")
    }

    /// Parses the options as `getopt` would. Only the first line that is no comment counts.
    pub fn parse(source: &str) -> Result<Self, ParseError> {
        const TAKING_A_VALUE: &str = "SIWNsdrpnM";
        let mut startup = Self::default();
        let is_options =
            |(_, line): &(usize, &str)| !line.trim().is_empty() && !line.trim_start().starts_with('#');
        let Some((index, line)) = source.lines().enumerate().find(is_options) else { return Ok(startup) };
        let fault = |cause: String| ParseError::at_line(index + 1, cause);
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let mut letters = word.strip_prefix('-').unwrap_or_default().chars();
            while let Some(letter) = letters.next() {
                startup.presets_in_home |= letter == 'u';
                startup.uses_alsa = letter == 'A' || startup.uses_alsa && letter != 'J';
                if !TAKING_A_VALUE.contains(letter) {
                    continue;
                }
                let value = Some(letters.as_str()).filter(|rest| !rest.is_empty()).or_else(|| words.next());
                let value = value.ok_or_else(|| fault(format!("-{letter} needs a value")))?;
                match letter {
                    'S' => startup.stops = Some(value.into()),
                    'I' => startup.instrument = Some(value.into()),
                    'W' => startup.waves = Some(value.into()),
                    'r' => {
                        startup.rate =
                            Some(value.parse().map_err(|_| fault(format!("-r {value} is not a rate")))?)
                    }
                    _ => {}
                }
                break;
            }
        }
        Ok(startup)
    }
}
