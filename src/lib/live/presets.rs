//! The presets that a player stores, and the controllers that were learned, are kept between runs in one TOML file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::panel::{MidiSource, Panel, Target};
use crate::files::{self, MIB};
use crate::formats::versioned;
use crate::midi::Message;
use crate::{Error, Result};

const VERSION: i64 = 1;
const LARGEST_FILE: u64 = 16 * MIB;
const STORED: &str = "stored ";

/// This is the whole of `console.toml`. Each instrument stands under the title that the console shows for it.
#[derive(Default, Deserialize, Serialize)]
struct File {
    version: i64,
    #[serde(default)]
    instruments: BTreeMap<String, InstrumentPresets>,
}

#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default)]
struct InstrumentPresets {
    /// Each preset's values stand under its number. A control that is not listed is 0.
    presets: BTreeMap<String, BTreeMap<String, u8>>,
    /// This leads from a MIDI source to a control's key, or to `stored N`.
    learned: BTreeMap<String, String>,
}

/// These are one instrument's presets and learned controllers, which are its part of the file.
pub(super) struct UserPresets {
    path: Option<PathBuf>,
    title: String,
    entry: InstrumentPresets,
}

fn default_path() -> Option<PathBuf> {
    Some(files::user_directory("XDG_CONFIG_HOME", ".config")?.join("windchest/console.toml"))
}

fn read(path: &Path) -> Result<File> {
    if !path.exists() {
        return Ok(File::default());
    }
    parse(&files::read(path, LARGEST_FILE)?, path)
}

fn parse(bytes: &[u8], path: &Path) -> Result<File> {
    // The file is empty for a moment while it is first made.
    if bytes.is_empty() {
        return Ok(File::default());
    }
    versioned::parse_toml(&crate::text::decode(bytes), VERSION, |file: &File| file.version)
        .map_err(|error| error.in_file(path))
}

impl UserPresets {
    /// Reads the panel's part of the file, and binds its learned controllers. If the file cannot be read, there are
    /// no presets, and the error is returned too.
    pub fn open(path: Option<&Path>, panel: &Panel) -> (Self, Option<Error>) {
        let path = path.map(Path::to_owned).or_else(default_path);
        let (entry, error) = match path.as_deref().map_or(Ok(File::default()), read) {
            Ok(mut file) => (file.instruments.remove(&panel.title).unwrap_or_default(), None),
            Err(error) => (InstrumentPresets::default(), Some(error)),
        };
        for (source, name) in &entry.learned {
            if let Some(source) = MidiSource::parse(source) {
                panel.bind(source, target_named(panel, name));
            }
        }
        (Self { path, title: panel.title.clone(), entry }, error)
    }

    pub fn has(&self, number: u8) -> bool {
        self.entry.presets.contains_key(&number.to_string())
    }

    /// Returns the messages that bring a stored preset back.
    pub fn recall(&self, number: u8, panel: &Panel) -> Option<Vec<Message>> {
        let values = self.entry.presets.get(&number.to_string())?;
        let stored = panel
            .with_values()
            .map(|knob| (knob, values.get(&knob.key()).map_or(0, |&value| value.min(knob.control.top()))));
        Some(stored.map(|(knob, value)| knob.set_to(value)).collect())
    }

    /// Saves the present values of all controls as a preset.
    pub fn store(&mut self, number: u8, panel: &Panel) -> Result<()> {
        let values: BTreeMap<_, _> = panel
            .with_values()
            .filter(|knob| knob.value() > 0)
            .map(|knob| (knob.key(), knob.value()))
            .collect();
        self.change(|entry| drop(entry.presets.insert(number.to_string(), values.clone())))
    }

    /// Saves the controllers that the panel has learned.
    pub fn keep_bindings(&mut self, panel: &Panel) -> Result<()> {
        let name = |target| match target {
            Target::Knob(index) => panel.knobs[index].key(),
            Target::Stored(number) => format!("{STORED}{number}"),
        };
        self.change(|entry| {
            // A binding to a control that the instrument now lacks is kept, since the control may come back.
            entry.learned.retain(|_, name| target_named(panel, name).is_none());
            entry.learned.extend(panel.bindings().map(|(source, target)| (source.to_string(), name(target))));
        })
    }

    /// Applies a change and saves it. The file is read again first, so that another run's changes survive, and so
    /// that one which cannot be read is never replaced.
    fn change(&mut self, apply: impl Fn(&mut InstrumentPresets)) -> Result<()> {
        apply(&mut self.entry);
        let path = self
            .path
            .as_deref()
            .ok_or_else(|| Error::usage("there is no home directory to keep presets in; give --memory"))?;
        if path.exists() && !path.is_file() {
            // `--memory /dev/null` is a way to keep nothing.
            return Ok(());
        }
        let edited = files::EditedFile::open_or_create(path, LARGEST_FILE)?;
        let mut file = File { version: VERSION, ..parse(edited.bytes(), path)? };
        apply(file.instruments.entry(self.title.clone()).or_default());
        let text = toml::to_string(&file).map_err(|error| Error::unsupported(path, error.to_string()))?;
        edited.replace(text.as_bytes())
    }
}

fn target_named(panel: &Panel, name: &str) -> Option<Target> {
    let stored = name.strip_prefix(STORED).and_then(|number| number.parse().ok()).map(Target::Stored);
    stored.or_else(|| panel.knobs.iter().position(|knob| knob.key() == name).map(Target::Knob))
}
