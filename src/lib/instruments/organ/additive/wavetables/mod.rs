//! This module precomputes the `.ae1` wavetables that Aeolus itself loads. windchest never plays them.

mod objections;
mod pipe;
mod places;

use std::fmt;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::source::{OrganSource, Rank};
use super::voicing::Voicing;
use crate::dsp::check_rate;
use crate::files::{InputFiles, OutputFile};
use crate::formats::aeolus::ae1::{Header, OLD_VERSION, VERSION};
use crate::formats::aeolus::startup::Startup;
use crate::tuning::{Tuning, TuningOptions};
use crate::{Error, Result, interrupt, text};

/// Aeolus opens an ALSA device at this rate unless it is told another, and most JACK servers run at it.
const USUAL_RATE: u32 = 48_000;

/// These options say which tables to make. A field that is `None` comes from `~/.aeolusrc` or `/etc/aeolus.conf`, or
/// else has Aeolus's default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// This names a stops directory, or an instrument's directory inside one.
    pub stops_directory: Option<PathBuf>,
    /// This is the instrument's name.
    pub instrument: Option<String>,
    /// The tables are written to this directory.
    pub output: Option<PathBuf>,
    /// This is the sample rate in Hz that Aeolus will run at.
    pub rate: Option<u32>,
    /// This pitch of a' replaces the definition's.
    pub pitch_hz: Option<f64>,
    /// This names one of Aeolus's temperaments, which replaces the definition's.
    pub temperament: Option<String>,
    /// This seeds each pipe's random level and tuning.
    pub seed: u64,
    /// This is 1 for Aeolus 0.9 and Organnery, or 2 for Aeolus 0.10. By default it is that of the tables that are
    /// already there, or else 2.
    pub table_version: Option<u8>,
    /// If this is set, the tables go to a folder of the instrument's name inside the output directory.
    pub folder_for_instrument: bool,
    /// If this is set, the tables go to a folder that is named for the rate, inside the instrument's if it has one.
    pub folder_for_rate: bool,
}

/// The target says what the tables are made for, whether it was given or assumed. It displays as one line.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Target {
    /// This is the instrument's name.
    pub instrument: String,
    /// The tables belong in this directory.
    #[serde(serialize_with = "crate::names::serialize_path")]
    pub directory: PathBuf,
    /// This is the sample rate in Hz.
    pub rate: u32,
    /// If this is set, nothing gave the rate, because Aeolus takes it from the JACK server.
    pub rate_is_assumed: bool,
    /// This is the pitch of a'.
    pub pitch_hz: f64,
    /// This is the temperament's name.
    pub temperament: String,
    /// This is the version of the files.
    pub table_version: u8,
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { instrument, rate, pitch_hz, temperament, table_version, .. } = self;
        let doubt = if self.rate_is_assumed { " (assumed; give your JACK server's with --rate)" } else { "" };
        let directory = self.directory.display();
        write!(out, "{directory}: tables of version {table_version} for {instrument} at {rate} Hz{doubt}, ")?;
        write!(out, "a' = {pitch_hz} Hz, {temperament}")
    }
}

/// This is the state of one rank's file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// Aeolus will load the file, and it matches its stop.
    Current,
    /// There is no file.
    Missing,
    /// The file is damaged or out of date, for this reason.
    Stale(String),
}

/// These are the tables that one instrument needs.
pub struct Wavetables {
    ranks: Vec<(Arc<Rank>, PathBuf)>,
    tuning: Tuning,
    ratios_to_c: [f32; 12],
    target: Target,
    stops: PathBuf,
    seed: u64,
    warnings: Vec<String>,
    inputs: InputFiles,
}

impl Wavetables {
    /// Reads the instrument and works out which tables it needs. Nothing is written yet.
    pub fn plan(options: &Options) -> Result<Self> {
        let startup = Startup::read()?;
        let (stops, definition) = places::locate(options, &startup)?;
        let source = OrganSource::read_definition(&definition, &[&stops])?;
        let alsa_rate = startup.uses_alsa.then(|| startup.rate.unwrap_or(USUAL_RATE));
        let rate = options.rate.or(alsa_rate).unwrap_or(USUAL_RATE);
        if let Some(version) =
            options.table_version.filter(|version| ![OLD_VERSION, VERSION].contains(version))
        {
            return Err(Error::usage(format!("--table-version must be 1 or 2, not {version}")));
        }
        check_rate(rate)?;
        let wanted = TuningOptions {
            pitch_hz: options.pitch_hz,
            temperament: options.temperament.clone(),
            ..Default::default()
        };
        let own = source.tuning(&TuningOptions::default())?;
        let tuning = source.tuning(&wanted)?;
        let Some((temperament, index)) =
            tuning.temperament.as_ref().and_then(|t| Some((t, t.aeolus_index()?)))
        else {
            let known = text::suggestion("", crate::tuning::temperament::temperament_names().take(11));
            return Err(Error::usage(format!(
                "--temperament: Aeolus loads tables only in its own temperaments{known}"
            )));
        };
        let mut warnings = objections::to_definition(&definition, &source.definition, &stops)?;
        if own.pitch_hz != tuning.pitch_hz
            || own.temperament != tuning.temperament
            || source.definition.tuning.is_none()
        {
            let path = definition.display();
            let pitch = tuning.pitch_hz;
            warnings
                .push(format!("Aeolus loads these tables only once {path} says '/tuning {pitch} {index}'"));
        }
        if let Some(unused) =
            startup.rate.filter(|&it| !startup.uses_alsa && options.rate.is_none() && it != rate)
        {
            warnings.push(format!(
                "Aeolus heeds its -r {unused} only with -A; if your JACK server runs at that rate, add --rate {unused}"
            ));
        }
        if rate != alsa_rate.unwrap_or(USUAL_RATE) && !options.folder_for_rate {
            warnings.push(format!("Aeolus loads these tables only when it runs at {rate} Hz"));
        }
        let folder =
            definition.parent().and_then(|folder| std::path::absolute(folder).ok()).unwrap_or_default();
        let instrument = folder.file_name().unwrap_or_default();
        let mut directory = options.output.clone().unwrap_or_else(|| startup.waves_directory(&stops));
        directory.extend(options.folder_for_instrument.then_some(instrument));
        directory.extend(options.folder_for_rate.then(|| rate.to_string()));
        let ranks = places::ranks_with_buttons(&source, &directory)?;
        let table_version = options.table_version.unwrap_or_else(|| version_found(&ranks));
        if table_version == OLD_VERSION && options.table_version.is_none() {
            warnings.push(format!(
                "{} holds tables of version 1, and keeps to it; Aeolus 0.10 needs --table-version 2",
                directory.display()
            ));
        }
        let target = Target {
            instrument: instrument.to_string_lossy().into_owned(),
            directory,
            rate,
            rate_is_assumed: options.rate.or(alsa_rate).is_none(),
            pitch_hz: tuning.pitch_hz,
            temperament: temperament.name.clone(),
            table_version,
        };
        Ok(Self {
            ranks,
            ratios_to_c: temperament.ratios_to_c().map(|ratio| ratio as f32),
            tuning,
            target,
            stops,
            seed: options.seed,
            warnings,
            inputs: InputFiles::of(source.ranks.iter().flatten().map(|rank| &rank.path).chain([&definition])),
        })
    }

    /// Returns the instrument, folder, rate and tuning that the tables are for.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Returns the conditions that must hold before Aeolus will load the tables.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns each table's path and state, in the definition's order.
    pub fn check(&self) -> Result<Vec<(PathBuf, State)>> {
        self.ranks.par_iter().map(|(rank, path)| Ok((path.clone(), self.state(rank, path)?))).collect()
    }

    /// Writes the tables at `paths`, which [`check`](Self::check) gave, in parallel. `done` is called after each.
    pub fn write(&self, paths: &[PathBuf], done: impl Fn(&Path) + Sync) -> Result<()> {
        let chosen = self.ranks.par_iter().filter(|(_, path)| paths.contains(path));
        chosen.try_for_each_init(Default::default, |(samples, bytes), (rank, path)| {
            self.write_rank(rank, path, samples, bytes).map(|()| done(path))
        })
    }

    fn header(&self, rank: &Rank) -> Header {
        Header {
            version: self.target.table_version,
            first_key: rank.stop.first_key,
            last_key: rank.stop.last_key,
            rate: self.target.rate as f32,
            pitch_hz: self.tuning.pitch_hz as f32,
            ratios_to_c: self.ratios_to_c,
            source_fingerprint: Some(rank.fingerprint),
        }
    }

    fn state(&self, rank: &Rank, path: &Path) -> Result<State> {
        let found = match read_header(path) {
            Ok(Some(header)) => header,
            Ok(None) => return Ok(State::Stale("truncated, or not a table of version 1 or 2".to_owned())),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(State::Missing),
            Err(error) => return Err(Error::io(path, "read")(error)),
        };
        let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
        // Aeolus's own tables tell nothing of their source, so only their age can.
        let stop_changed = found
            .source_fingerprint
            .map_or_else(|| modified(path) < modified(&rank.path), |own| own != rank.fingerprint);
        let changed = stop_changed.then(|| format!("{} has changed since", rank.path.display()));
        Ok(found.mismatch(&self.header(rank)).or(changed).map_or(State::Current, State::Stale))
    }

    fn write_rank(
        &self,
        rank: &Rank,
        path: &Path,
        samples: &mut Vec<f32>,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        /// Tables are written in pieces of this size, which stay in the cache until they are written.
        const WRITE_BYTES: usize = 128 * 1024;
        interrupt::check()?;
        let mut file = OutputFile::create(path, &self.inputs)?;
        bytes.clear();
        self.header(rank).write(bytes);
        for key in rank.stop.first_key..=rank.stop.last_key {
            let voicing = Voicing::new(rank, key, 0, &self.tuning, self.target.rate, self.seed);
            pipe::encode(&voicing, self.target.table_version, samples, bytes);
            if bytes.len() >= WRITE_BYTES || key == rank.stop.last_key {
                file.write_all(bytes).map_err(Error::io(path, "write"))?;
                bytes.clear();
            }
        }
        file.commit()
    }
}

/// Returns `None` for a file that is no whole table.
fn read_header(path: &Path) -> io::Result<Option<Header>> {
    Header::read_whole(&mut File::open(path)?)
}

/// Returns the version that most of the tables already have. With no tables it is the newest.
fn version_found(ranks: &[(Arc<Rank>, PathBuf)]) -> u8 {
    let versions: Vec<u8> =
        ranks.par_iter().filter_map(|(_, path)| Some(read_header(path).ok()??.version)).collect();
    let old = versions.iter().filter(|&&version| version == OLD_VERSION).count();
    if 2 * old > versions.len() { OLD_VERSION } else { VERSION }
}
