//! GrandOrgue saves a user's voicing of an organ in a `.cmb` file, and makers ship theirs so. It has the syntax and the
//! section names of the organ file, and its values take the place of the organ's own.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::diagnostic::{Code, Diagnostic};
use super::document::{Document, SIZE_LIMIT};
use super::read::leading_float;
use super::storage::{Location, Storage};
use crate::{Error, Result, files, text};

pub(crate) const EXTENSION: &str = "cmb";

/// This is a number that may stand in `[Organ]`, in a windchest's or a rank's section, or after `PipeNNN`.
pub(crate) struct Number {
    key: &'static str,
    range: RangeInclusive<f64>,
}

/// This replaces `AmplitudeLevel`, in percent.
pub(super) const AMPLITUDE: Number = Number { key: "Amplitude", range: 0.0..=1000.0 };
/// This replaces `Gain`, in decibels.
pub(super) const GAIN: Number = Number { key: "UserGain", range: -120.0..=40.0 };
/// This replaces `TrackerDelay`, in milliseconds.
pub(super) const DELAY: Number = Number { key: "Delay", range: 0.0..=10_000.0 };
/// This replaces `PitchTuning`, in cents. GrandOrgue wrote it until 3.10.
pub(super) const TUNING: Number = Number { key: "Tuning", range: -1800.0..=1800.0 };
/// This is added to `PitchTuning`, and then [`TUNING`] does not count.
pub(super) const MANUAL_TUNING: Number = Number { key: "ManualTuning", range: -1800.0..=1800.0 };
/// This is added to `PitchCorrection`.
pub(super) const CORRECTION: Number = Number { key: "AutoTuningCorrection", range: -1800.0..=1800.0 };
/// This is the master volume in decibels, which stands only in `[Organ]`.
pub(crate) const VOLUME: Number = Number { key: "Volume", range: -120.0..=20.0 };
const NUMBERS: [&Number; 7] = [&AMPLITUDE, &GAIN, &DELAY, &TUNING, &MANUAL_TUNING, &CORRECTION, &VOLUME];
/// These keys change the sound in GrandOrgue unless they are 0, and are not played here.
const NOT_PLAYED: [&str; 2] = ["ReleaseTail", "ToneBalance"];

impl Number {
    fn parse(&self, text: &str) -> Option<f64> {
        let (value, is_whole) = leading_float(text.trim());
        (is_whole && self.range.contains(&value)).then_some(value)
    }
}

pub(crate) struct SavedSettings {
    document: Document,
    pub location: Location,
}

impl SavedSettings {
    /// Reads the settings that a user has named.
    pub fn open(path: &Path) -> Result<Self> {
        files::read_head(path, 1)?;
        let location = Location::of_file(path.to_owned());
        let settings = Self::read(location.ok_or_else(|| Error::unsupported(path, "is not a plain file"))?)?;
        if settings.document.section("Organ").is_none() || settings.text("Organ", "NumberOfManuals").is_some()
        {
            return Err(Error::unsupported(path, "is not a .cmb file of settings that GrandOrgue has saved"));
        }
        Ok(settings)
    }

    fn read(location: Location) -> Result<Self> {
        let document =
            Document::parse(location.read(SIZE_LIMIT)?).map_err(|it| it.in_file(&location.name))?;
        Ok(Self { document, location })
    }

    /// Finds the settings that are named like the organ file `organ`, which is a path within `storage`. Settings beside
    /// a package, with its name, come before those in it if they are for the organ called `church_name`.
    pub(super) fn find(storage: &Storage, organ: &Path, church_name: &str) -> Result<Option<Self>> {
        if let Storage::Package(package) = storage {
            let beside =
                Location::of_file(package.path.with_extension(EXTENSION)).map(Self::read).transpose()?;
            if let Some(settings) = beside.filter(|it| it.other_church(church_name).is_none()) {
                return Ok(Some(settings));
            }
        }
        let name: PathBuf = organ.with_extension(EXTENSION);
        let found = storage.locate_in_own(&crate::names::path_to_text(&name));
        found.filter(|_| !files::has_extension(organ, &[EXTENSION])).map(Self::read).transpose()
    }

    pub fn text(&self, section: &str, key: &str) -> Option<&str> {
        self.document.get(section, key).map(str::trim).filter(|text| !text.is_empty())
    }

    /// Returns a number, unless it is absent or faulty. `prefix` is empty, or names a pipe.
    pub fn number(&self, section: &str, prefix: &str, number: &Number) -> Option<f64> {
        let section = self.document.section(section)?;
        let entry = self.document.find(section, &[prefix, number.key].concat())?;
        number.parse(self.document.value(entry))
    }

    /// Returns the name of the organ that the settings were saved for, if it is not `church_name`.
    fn other_church(&self, church_name: &str) -> Option<&str> {
        self.text("Organ", "ChurchName").filter(|name| text::fold(name) != text::fold(church_name))
    }

    /// Lists the numbers that GrandOrgue would refuse.
    pub(super) fn faults(&self) -> Vec<Diagnostic> {
        let fault = |(entry, key): (usize, &str)| {
            let number = NUMBERS.iter().find(|number| number.key.eq_ignore_ascii_case(key))?;
            let text = self.document.value(entry);
            (!text.trim().is_empty() && number.parse(text).is_none()).then(|| {
                let (least, most) = (number.range.start(), number.range.end());
                let message = format!("{} is not a number from {least} to {most}", self.document.key(entry));
                Diagnostic::new(Code::BadValue, message).at_value(&self.document, entry).caused_by(number.key)
            })
        };
        self.voicing_entries().filter_map(fault).collect()
    }

    /// Returns what a player should know about these settings, when they are applied to an organ.
    pub(super) fn warnings(&self, organ: &Document) -> Vec<String> {
        let name = self.location.name.display();
        let mut warnings = Vec::new();
        if let Some(other) = self.other_church(organ.get("Organ", "ChurchName").unwrap_or_default()) {
            warnings.push(format!("{name}: these settings were saved for another organ, '{other}'"));
        }
        if let [first, rest @ ..] = &self.faults()[..] {
            let more = if rest.is_empty() { String::new() } else { format!(", like {} more", rest.len()) };
            warnings.push(format!(
                "{name}:{}: {}, and is ignored{more}",
                first.line.unwrap_or(0),
                first.message
            ));
        }
        for unplayed in NOT_PLAYED {
            let is_set = |(entry, key): (usize, &str)| {
                key.eq_ignore_ascii_case(unplayed)
                    && leading_float(self.document.value(entry).trim()).0 != 0.0
            };
            if self.voicing_entries().any(is_set) {
                warnings.push(format!("{name}: {unplayed} is not played"));
            }
        }
        warnings
    }

    /// Lists the entries of the sections that can hold voicing, each with its key less any `PipeNNN`.
    fn voicing_entries(&self) -> impl Iterator<Item = (usize, &str)> {
        let document = &self.document;
        let holds_voicing = |&section: &usize| {
            let stem = document.section_name(section).trim_end_matches(|c: char| c.is_ascii_digit());
            ["Organ", "WindchestGroup", "Rank", "Stop"].iter().any(|known| known.eq_ignore_ascii_case(stem))
        };
        let entries =
            (0..document.sections.len()).filter(holds_voicing).flat_map(|it| document.entries_of(it));
        entries.map(|entry| {
            let key = document.key(entry);
            (entry, key.strip_prefix("Pipe").unwrap_or(key).trim_start_matches(|c: char| c.is_ascii_digit()))
        })
    }
}
