//! A bank is what a General MIDI module plays from: a SoundFont or a DLS file, or several of them in a stack.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::stereo_pairs::{self, Role};
use crate::audio::recording::{Bytes, Extent, Packing};
use crate::error::ParseError;
use crate::formats::dls;
use crate::formats::sf2::{self, Font, SampleData, SampleHeader};
use crate::instruments::sampler::Family;
use crate::instruments::sampler::sample::{Origin, Sample};
use crate::instruments::sampler::shared::shared;
use crate::{Error, Result};

#[derive(Clone)]
pub(super) struct Bank {
    pub font: Font,
    pub samples: Arc<[Arc<Sample>]>,
    /// These are indexed by instrument and zone.
    pub roles: Vec<Vec<Role>>,
    /// This finds a preset's index by bank and program.
    pub presets: BTreeMap<(u16, u16), usize>,
    pub warnings: Vec<String>,
}

/// Reads the headers of a SoundFont or a DLS bank.
pub(in crate::instruments::sampler) fn read_font(path: &Path) -> Result<Font> {
    let bytes = Bytes::of_file(path)?;
    let font = if dls::recognises(&bytes) { dls::read(&bytes, path) } else { sf2::read(&bytes, path) };
    font.map_err(|error| error.in_file(path))
}

impl Bank {
    /// Loads the file at `path`, and lays each of `stack` over what has been loaded before it.
    pub fn load(path: &Path, stack: &[std::path::PathBuf]) -> Result<Arc<Self>> {
        let mut bank = shared(path, || Self::read(path))?;
        for path in stack {
            if Family::of(path, &crate::files::read_head(path, 64)?) != Some(Family::Sf2) {
                return Err(Error::unsupported(path, "--stack takes a SoundFont or a DLS bank"));
            }
            Arc::make_mut(&mut bank).lay_over(&*shared(path, || Self::read(path))?);
        }
        Ok(bank)
    }

    fn read(path: &Path) -> Result<Self> {
        let font = read_font(path)?;
        if font.presets.is_empty() {
            return Err(ParseError::whole("holds no preset").in_file(path));
        }
        let samples = font.samples.iter().map(|header| Arc::new(sample(header.as_ref(), path))).collect();
        // Reversed, so that the first of two with the same number stays.
        let presets =
            font.presets.iter().enumerate().rev().map(|(index, it)| ((it.bank, it.program), index)).collect();
        let roles = font.instruments.iter().map(|zones| stereo_pairs::roles(&font, zones)).collect();
        Ok(Self { warnings: font.repairs.warnings(), font, samples, roles, presets })
    }

    /// Appends the presets of `upper`, which take over their banks and programs.
    fn lay_over(&mut self, upper: &Self) {
        let Font { mut presets, mut instruments, samples, .. } = upper.font.clone();
        let font = &mut self.font;
        presets
            .iter_mut()
            .flat_map(|preset| &mut preset.zones)
            .for_each(|zone| zone.target += font.instruments.len());
        instruments.iter_mut().flatten().for_each(|zone| zone.target += font.samples.len());
        self.presets
            .extend(upper.presets.iter().map(|(&number, index)| (number, font.presets.len() + index)));
        font.presets.extend(presets);
        font.instruments.extend(instruments);
        font.samples.extend(samples);
        self.samples = self.samples.iter().chain(&*upper.samples).cloned().collect();
        self.roles.extend_from_slice(&upper.roles);
        self.warnings.extend_from_slice(&upper.warnings);
    }
}

fn sample(header: Option<&SampleHeader>, path: &Path) -> Sample {
    let name = format!("{}: sample '{}'", path.display(), header.map_or("", |header| &header.name));
    let extent = |bytes: Range<usize>| Extent {
        path: path.to_owned(),
        offset: bytes.start as u64,
        length: bytes.len() as u64,
        name: name.clone().into(),
    };
    let origin = match header.map_or(SampleData::Words(0..0), |header| header.data.clone()) {
        SampleData::Words(words) => {
            Origin::Plain { extent: extent(words), packing: Packing::Int16, channels: 1 }
        }
        SampleData::WordsAndBytes(words, low) => {
            Origin::Split(extent(words.clone()), extent(low..low + words.len() / 2))
        }
        SampleData::Vorbis(bytes) => Origin::File(extent(bytes)),
        SampleData::Wave(chunks, info) => Origin::Wave(extent(chunks), info),
    };
    Sample::new(name, origin)
}
