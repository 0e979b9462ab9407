//! This module finds and reads the files of an Aeolus instrument.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::dsp::random::fingerprint;
use crate::error::ParseError;
use crate::formats::aeolus::definition::{self, Button, Definition, Division, Group, Keyboard, Pan};
use crate::formats::aeolus::extras::{self, Extras};
use crate::formats::aeolus::presets::{self, Registration};
use crate::formats::aeolus::startup::{self, Startup};
use crate::formats::aeolus::stop::Stop;
use crate::formats::aeolus::{self, LARGEST_FILE};
use crate::tuning::temperament::Temperament;
use crate::tuning::{CONCERT_PITCH_HZ, Tuning, TuningOptions};
use crate::{Error, Result, files, text};

pub(super) struct Rank {
    pub stop: Stop,
    pub path: PathBuf,
    /// This is a digest of the file's bytes.
    pub fingerprint: u64,
    /// This selects the rank's random numbers, so that editing a stop leaves its pipes' quirks as they were.
    pub stream: u64,
}

impl Rank {
    pub fn parse(bytes: &[u8], path: PathBuf) -> Result<Self> {
        let stop = aeolus::parse_stop(bytes, &path).map_err(|error| error.in_file(&path))?;
        let stream =
            fingerprint(path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase().as_bytes());
        Ok(Self { stop, path, fingerprint: fingerprint(bytes), stream })
    }

    fn read(path: PathBuf) -> Result<Self> {
        Self::parse(&files::read(&path, LARGEST_FILE)?, path)
    }
}

#[derive(Default)]
pub(super) struct OrganSource {
    pub name: String,
    /// This is the instrument's directory. It is empty for a single stop.
    pub directory: PathBuf,
    pub definition: Definition,
    /// This holds the ranks of each division.
    pub ranks: Vec<Vec<Arc<Rank>>>,
    pub registrations: Vec<Registration>,
    pub extras: Extras,
    /// An instrument's directory was read from these files.
    pub files: Vec<PathBuf>,
    /// If set, the organ is one stop, always drawn, on a keyboard as wide as the stop.
    pub is_single_stop: bool,
}

impl OrganSource {
    pub fn read(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Self::read_instrument(&find_definition(path)?);
        }
        if aeolus::is_stop(&files::read_head(path, 8192)?) {
            let rank = Rank::read(path.to_owned())?;
            let extras = if rank.stop.is_natural { super::built_in::sound()? } else { Extras::default() };
            return Ok(Self { extras, ..Self::single_stop(rank) });
        }
        Self::read_instrument(path)
    }

    /// Reads an instrument. Ranks are looked for in the instrument's parent, as Aeolus does, and then beside the
    /// definition.
    fn read_instrument(definition_path: &Path) -> Result<Self> {
        let directory =
            definition_path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let mut source = Self::read_definition(definition_path, &[&parent_of(directory), directory])?;
        source.files = source
            .ranks
            .iter()
            .flatten()
            .map(|rank| rank.path.clone())
            .chain([definition_path.into()])
            .collect();
        if let Some(path) = files::find(directory, extras::FILE_NAME) {
            source.files.push(path.clone());
            source.extras = extras::parse(&files::read_text(&path, LARGEST_FILE)?)
                .map_err(|error| error.in_file(&path))?;
        }
        if let Some(path) = user_presets_for(directory).or_else(|| files::find(directory, "presets")) {
            source.files.push(path.clone());
            let presets =
                presets::parse(&files::read(&path, LARGEST_FILE)?).map_err(|error| error.in_file(&path))?;
            // With another number of groups they are another organ's, and Aeolus drops them too.
            if presets.groups == source.definition.groups.len() {
                source.registrations = presets.registrations;
            }
        }
        let real_name = directory
            .canonicalize()
            .ok()
            .and_then(|real| Some(real.file_name()?.to_string_lossy().into_owned()));
        source.name = source.extras.name.clone().or(real_name).unwrap_or_default();
        source.directory = directory.to_owned();
        Ok(source)
    }

    /// Reads the definition and its ranks, and nothing else.
    pub fn read_definition(path: &Path, stops_directories: &[&Path]) -> Result<Self> {
        let definition =
            definition::parse(&files::read_text(path, LARGEST_FILE)?).map_err(|error| error.in_file(path))?;
        Self::with_ranks(definition, |rank| {
            let found = stops_directories.iter().find_map(|directory| files::find(directory, &rank.file));
            found.map_or_else(|| Err(missing_rank(rank, stops_directories[0]).in_file(path)), Rank::read)
        })
    }

    pub fn with_ranks(
        definition: Definition,
        read: impl Fn(&definition::Rank) -> Result<Rank>,
    ) -> Result<Self> {
        let mut known: HashMap<&str, Arc<Rank>> = HashMap::new();
        let mut ranks = vec![Vec::new(); definition.divisions.len()];
        for (division, ranks) in definition.divisions.iter().zip(&mut ranks) {
            for rank in &division.ranks {
                if !known.contains_key(rank.file.as_str()) {
                    known.insert(&rank.file, Arc::new(read(rank)?));
                }
                ranks.push(known[rank.file.as_str()].clone());
            }
        }
        Ok(Self { definition, ranks, ..Self::default() })
    }

    fn single_stop(rank: Rank) -> Self {
        let label = || "I".to_owned();
        let placed = definition::Rank { pan: Pan::Centre, delay_ms: 0, file: String::new(), line: 0 };
        let button = Button::Stop { keyboard: None, division: 0, ranks: vec![0] };
        let definition = Definition {
            tuning: None,
            keyboards: vec![Keyboard { label: label(), is_pedal: false }],
            divisions: vec![Division {
                label: label(),
                keyboard: Some(0),
                ranks: vec![placed],
                ..Division::default()
            }],
            groups: vec![Group { label: label(), buttons: vec![button] }],
        };
        Self {
            name: rank.stop.label(),
            definition,
            ranks: vec![vec![Arc::new(rank)]],
            is_single_stop: true,
            ..Self::default()
        }
    }

    pub fn tuning(&self, options: &TuningOptions) -> Result<Tuning> {
        let own =
            self.definition.tuning.and_then(|(pitch, index)| Some((pitch, Temperament::of_aeolus(index)?)));
        let (pitch_hz, temperament) = own.unwrap_or((CONCERT_PITCH_HZ, Temperament::equal()));
        Tuning::resolve(options, pitch_hz, temperament)
    }
}

pub(super) fn parent_of(directory: &Path) -> PathBuf {
    match directory.parent().filter(|_| directory.file_name().is_some() && !directory.is_symlink()) {
        Some(parent) if parent == Path::new("") => ".".into(),
        Some(parent) => parent.to_owned(),
        None => directory.join(".."),
    }
}

fn missing_rank(rank: &definition::Rank, directory: &Path) -> ParseError {
    let hint =
        text::suggestion(&rank.file, files::names_in(directory).iter().filter(|name| name.contains('.')));
    ParseError::at_line(rank.line, format!("there is no '{}' in {}{hint}", rank.file, directory.display()))
}

pub(super) fn definition_in(directory: &Path) -> Option<PathBuf> {
    files::find(directory, "definition").filter(|path| path.is_file())
}

pub(super) fn instruments_in(stops_directory: &Path) -> Vec<String> {
    let mut names = files::names_in(stops_directory);
    names.retain(|name| {
        stops_directory.join(name).is_dir() && definition_in(&stops_directory.join(name)).is_some()
    });
    names
}

/// Returns the path of the definition in `directory`. In a stops directory, the instrument is `Aeolus` or else the
/// only one.
pub(super) fn find_definition(directory: &Path) -> Result<PathBuf> {
    if let Some(path) = definition_in(directory) {
        return Ok(path);
    }
    let names = instruments_in(directory);
    let chosen = names.iter().find(|name| names.len() == 1 || name.eq_ignore_ascii_case("Aeolus"));
    chosen.and_then(|name| definition_in(&directory.join(name))).ok_or_else(|| {
        let cause = match names.is_empty() {
            true => {
                "no instrument here: neither this directory nor one inside it has a 'definition'".to_owned()
            }
            false => format!("it holds several instruments; name one of {}", names.join(", ")),
        };
        Error::unsupported(directory, cause)
    })
}

/// Returns the user's own presets for an instrument. When started with `-u`, as on Debian, Aeolus keeps those of its
/// configured instrument in the home directory.
fn user_presets_for(directory: &Path) -> Option<PathBuf> {
    let path = startup::user_presets().filter(|path| path.is_file())?;
    let startup = Startup::read().ok().filter(|startup| startup.presets_in_home)?;
    let configured = startup.stops_directory().join(startup.instrument_name());
    (configured.canonicalize().ok()? == directory.canonicalize().ok()?).then_some(path)
}
