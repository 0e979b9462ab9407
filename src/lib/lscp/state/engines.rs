//! In LSCP an engine is a kind of instrument. This file turns an engine, a file and an index into a loaded
//! instrument.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Access;
use crate::engine::InstrumentSet;
use crate::formats::bristol::{FORMATS, Memory, MemoryFormat};
use crate::instruments::{self, InstrumentOptions, Setup, sampler};
use crate::{files, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum EngineKind {
    Gig,
    Sf2,
    Sfz,
    Organ,
    Tonewheel,
    Synth,
}

impl fmt::Display for EngineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["GIG", "SF2", "SFZ", "ORGAN", "TONEWHEEL", "SYNTH"][*self as usize])
    }
}

impl EngineKind {
    pub const ALL: [Self; 6] = [Self::Gig, Self::Sf2, Self::Sfz, Self::Organ, Self::Tonewheel, Self::Synth];

    pub fn named(name: &str) -> Result<Self, String> {
        let names = Self::ALL.map(|engine| engine.to_string());
        let found = names.iter().position(|known| known.eq_ignore_ascii_case(name));
        found
            .map(|index| Self::ALL[index])
            .ok_or_else(|| format!("there is no engine {name}{}", text::suggestion(name, &names)))
    }

    /// Returns the engine that plays what `-i` names.
    pub fn for_spec(spec: &str) -> Self {
        let lower = spec.to_lowercase();
        match sampler::catalog(Path::new(spec)) {
            Ok(catalog) => Self::named(catalog.family).unwrap_or(Self::Sf2),
            Err(_) if lower == "tonewheel" => Self::Tonewheel,
            Err(_) if lower.starts_with("synth:") => Self::Synth,
            Err(_) => Self::Organ,
        }
    }

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Gig => "GigaStudio instruments",
            Self::Sf2 => "SoundFont presets",
            Self::Sfz => "SFZ instruments",
            Self::Organ => "Pipe organs (built in, Aeolus, GrandOrgue, Hauptwerk)",
            Self::Tonewheel => "Tonewheel organ",
            Self::Synth => "Vintage synthesisers",
        }
    }

    /// Returns what the engine plays until an instrument is loaded. Front ends offer only files, so they could not
    /// ask for it.
    pub(super) fn built_in(self) -> Option<&'static str> {
        match self {
            Self::Gig | Self::Sf2 | Self::Sfz => None,
            Self::Organ => Some("organ"),
            Self::Tonewheel => Some("tonewheel"),
            Self::Synth => Some("synth:mini"),
        }
    }

    /// Returns whether MIDI channels stay apart in this engine, as its keyboards.
    pub(super) fn has_keyboards(self) -> bool {
        matches!(self, Self::Organ | Self::Tonewheel)
    }

    fn knows_by_name(self, file: &Path) -> bool {
        let name = file.to_string_lossy().to_lowercase();
        self.built_in() == Some(&name) || self == Self::Synth && name.starts_with("synth:")
    }
}

/// A source is an instrument as a command names it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InstrumentSource {
    pub engine: EngineKind,
    pub file: PathBuf,
    pub index: u32,
    /// An instrument from the command line keeps all the options that it had there.
    pub options: Option<Arc<InstrumentOptions>>,
}

impl InstrumentSource {
    pub(super) fn new(engine: EngineKind, file: &Path, index: u32, access: &Access) -> Result<Self, String> {
        let file = if engine.knows_by_name(file) { file.to_owned() } else { access.resolve(file)? };
        Ok(Self { engine, file, index, options: None })
    }
}

/// A load specification holds all that a loaded instrument depends on, so two equal ones can share it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LoadSpec {
    pub source: InstrumentSource,
    pub rate: u32,
    /// A sampler may have at most this many voices and this many disk streams.
    pub limits: Option<(u32, u32)>,
}

#[derive(Clone)]
pub(crate) struct LoadedInstrument {
    pub instrument_set: Arc<InstrumentSet>,
    pub name: String,
}

impl LoadSpec {
    /// Loads the instrument. `base` has the tuning and `--dry` that hold for a whole session.
    pub fn load(
        &self,
        base: &InstrumentOptions,
        seed: u64,
        access: &Access,
    ) -> Result<LoadedInstrument, String> {
        let (options, name) = match &self.source.options {
            Some(options) => ((**options).clone(), None),
            None => self.options(base.clone(), access)?,
        };
        let setup = Setup { rate: self.rate, seed, ambisonic: false };
        let instrument_set =
            InstrumentSet::load(&[options], setup, instruments::load).map_err(|error| error.cause_first())?;
        let name = name.or_else(|| instrument_set.models().next().map(|model| model.describe().name));
        Ok(LoadedInstrument { instrument_set: Arc::new(instrument_set), name: name.unwrap_or_default() })
    }

    fn options(
        &self,
        mut options: InstrumentOptions,
        access: &Access,
    ) -> Result<(InstrumentOptions, Option<String>), String> {
        let InstrumentSource { engine, ref file, index, .. } = self.source;
        let is_built_in = engine.knows_by_name(file);
        let file = if is_built_in { file.clone() } else { access.open(file)? };
        let text = &crate::names::path_to_text(&file);
        options.spec = text.to_owned();
        options.root = access.root().map(Path::to_owned);
        // Presets of the organs and synths count from 1, so 0 is left for the instrument as it comes.
        options.preset = (index > 0).then(|| index.to_string());
        match (engine, self.limits) {
            (_, Some((voices, streams))) => {
                let mut catalog =
                    sampler::catalog_within(&file, access.root()).map_err(|error| error.cause_first())?;
                let count = catalog.instruments.len();
                if index as usize >= count {
                    return Err(format!("there is no instrument {index} in {text}, which has {count}"));
                }
                options.preset = Some(index.to_string());
                options.dry = true;
                options.settings =
                    vec![("voices".into(), voices.to_string()), ("streams".into(), streams.to_string())];
                return Ok((options, Some(catalog.instruments.swap_remove(index as usize).name)));
            }
            _ if is_built_in => {}
            (EngineKind::Tonewheel, _) => {
                let is_programmes = files::has_extension(&file, &["pgm"]);
                *(if is_programmes { &mut options.programs } else { &mut options.config }) = Some(file);
                options.spec = "tonewheel".to_owned();
            }
            (EngineKind::Synth, _) => {
                options.spec = format!("synth:{}", model_of(&file)?);
                options.preset = Some(text.to_owned());
            }
            _ => {}
        }
        Ok((options, None))
    }
}

/// Finds which synthesiser a memory is for. The folder that Bristol keeps it in counts first, because many memories
/// lack a tag or have a wrong one.
fn model_of(memory: &Path) -> Result<&'static str, String> {
    let tag = Memory::read(memory).map_err(|error| error.cause_first())?.tag;
    let folder = memory.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
    let by_folder =
        MemoryFormat::named(&folder).or_else(|| FORMATS.iter().find(|format| format.folder == folder));
    let by_tag =
        || FORMATS.iter().find(|format| !tag.is_empty() && format.tags[0].eq_ignore_ascii_case(&tag));
    let found = by_folder.or_else(|| MemoryFormat::named(&tag)).or_else(by_tag).map(|format| format.name);
    found.ok_or_else(|| {
        format!("{} does not say its model; keep it in a folder named after that", memory.display())
    })
}
