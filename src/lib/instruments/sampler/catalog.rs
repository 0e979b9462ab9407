//! A catalog lists the instruments in a file. It is made without reading any sample.

use std::path::Path;

use super::Family;
use crate::audio::recording::Bytes;
use crate::formats::{gig, sf2, sfz};
use crate::instruments::PresetName;
use crate::{Error, Result, files, text};

#[derive(Clone, Debug)]
pub(crate) struct Catalog {
    /// The family is `GIG`, `SF2` or `SFZ`.
    pub family: &'static str,
    /// This is the major version of the format.
    pub version: u32,
    /// The instruments are in the order in which `--preset` counts them.
    pub instruments: Vec<CatalogEntry>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CatalogEntry {
    /// An instrument with no name of its own has the file's stem.
    pub name: String,
    pub product: String,
    pub artists: String,
    pub description: String,
    pub keywords: String,
    pub is_drum: bool,
    pub keys: Vec<u8>,
    pub keyswitches: Vec<u8>,
}

pub(crate) fn catalog(path: &Path) -> Result<Catalog> {
    catalog_within(path, None)
}

/// Reads the catalog of a file. If `root` is given, an SFZ can include nothing outside it.
pub(crate) fn catalog_within(path: &Path, root: Option<&Path>) -> Result<Catalog> {
    let in_file = |fault: crate::error::ParseError| fault.in_file(path);
    match Family::of(path, &files::read_head(path, 8192)?) {
        Some(Family::Gig) => Ok(Catalog::of_gig(&gig::read(&Bytes::of_file(path)?).map_err(in_file)?, path)),
        Some(Family::Sf2) => Ok(Catalog::of_font(&super::sf2::read_font(path)?, path)),
        Some(Family::Sfz) => Ok(Catalog::of_sfz(
            &sfz::read(sfz::Folder { main_file: path, root, finder: &Default::default() })?,
            path,
        )),
        None => Err(Error::unsupported(path, "not a gig, SoundFont or SFZ file")),
    }
}

pub(super) fn name_or_stem(name: &str, path: &Path) -> String {
    if name.is_empty() {
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    } else {
        name.into()
    }
}

impl Catalog {
    pub(super) fn of_gig(gig: &gig::Gig, path: &Path) -> Self {
        let entry = |instrument: &gig::Instrument| CatalogEntry {
            name: name_or_stem(&instrument.info.name, path),
            product: instrument.info.product.clone(),
            artists: instrument.info.artists.clone(),
            description: instrument.info.comment.clone(),
            keywords: instrument.info.keywords.clone(),
            is_drum: instrument.is_drum,
            keys: (0..128).filter(|&key| instrument.region_of(key).is_some()).collect(),
            keyswitches: instrument.keyswitches.clone().filter(|_| instrument.has_keyswitches()).collect(),
        };
        Self { family: "GIG", version: gig.version, instruments: gig.instruments.iter().map(entry).collect() }
    }

    pub(super) fn of_font(font: &sf2::Font, path: &Path) -> Self {
        let entry = |(preset, keys): (&sf2::Preset, _)| CatalogEntry {
            name: name_or_stem(&preset.name, path),
            product: font.product.clone(),
            artists: font.engineers.clone(),
            description: font.comment.clone(),
            is_drum: preset.bank == sf2::DRUM_BANK,
            keys,
            ..CatalogEntry::default()
        };
        Self {
            family: "SF2",
            version: font.version,
            instruments: font.presets.iter().zip(font.keys()).map(entry).collect(),
        }
    }

    pub(super) fn of_sfz(sfz: &sfz::Sfz, path: &Path) -> Self {
        let name = name_or_stem("", path);
        let keys = sfz.keys();
        let keyswitches = sfz.keyswitches();
        let instruments = vec![CatalogEntry { name, keys, keyswitches, ..CatalogEntry::default() }];
        Self { family: "SFZ", version: 1, instruments }
    }

    /// Returns the instruments as `info` lists them.
    pub(super) fn presets(&self) -> Vec<PresetName> {
        let preset = |(number, entry): (usize, &CatalogEntry)| {
            let switches = Some(ranges(&entry.keyswitches)).filter(|_| !entry.keyswitches.is_empty());
            let switches = switches.map(|keys| format!(", keyswitches {keys}")).unwrap_or_default();
            let keys = if entry.keys.is_empty() {
                "no keys".into()
            } else {
                format!("keys {}", ranges(&entry.keys))
            };
            PresetName { number: Some(number), name: entry.name.clone(), detail: keys + &switches }
        };
        self.instruments.iter().enumerate().map(preset).collect()
    }
}

/// Writes keys as ranges, such as `21-60 62`.
fn ranges(keys: &[u8]) -> String {
    let range = |run: &[u8]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    keys.chunk_by(|key, next| key + 1 == *next).map(range).collect::<Vec<_>>().join(" ")
}

/// Returns the index that `--preset` names, by number or by name.
pub(super) fn find_preset(wanted: &str, names: &[&str], path: &Path) -> Result<usize> {
    let number = wanted.trim().parse().ok().filter(|&number: &usize| number < names.len());
    let named = || names.iter().position(|name| text::fold(name) == text::fold(wanted));
    number.or_else(named).ok_or_else(|| {
        let hint = match text::nearest(wanted, names).first() {
            Some(name) => format!("did you mean '{name}'?"),
            None => format!("it has {}, counted from 0", text::counted(names.len(), "instrument")),
        };
        Error::usage(format!("--preset: {} has no instrument '{wanted}'; {hint}", path.display()))
    })
}
