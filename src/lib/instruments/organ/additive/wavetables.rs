//! This module precomputes the `.ae1` wavetables that Aeolus itself loads. windchest never plays them.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::source::{self, OrganSource, Rank};
use super::voicing::Voicing;
use crate::dsp::RATES;
use crate::dsp::harmonics::SEGMENT;
use crate::files::{InputFiles, OutputFile};
use crate::formats::aeolus::ae1::{GUARD_SAMPLES, Header, PipeHeader};
use crate::formats::aeolus::definition::Button;
use crate::formats::aeolus::startup::Startup;
use crate::tuning::{Tuning, TuningOptions};
use crate::{Error, Result, files, interrupt, text};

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
    rate: u32,
    seed: u64,
    warnings: Vec<String>,
    inputs: InputFiles,
}

impl Wavetables {
    /// Reads the instrument and works out which tables it needs. Nothing is written yet.
    pub fn plan(options: &Options) -> Result<Self> {
        let startup = Startup::read()?;
        let (stops, definition) = locate(options, &startup)?;
        let source = OrganSource::read_definition(&definition, &[&stops])?;
        let rate = options.rate.or(startup.rate).unwrap_or(48_000);
        if !RATES.contains(&rate) {
            return Err(Error::usage(format!(
                "--rate must be from {} to {}, not {rate}",
                RATES.start(),
                RATES.end()
            )));
        }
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
        let mut warnings = Vec::new();
        if own.pitch_hz != tuning.pitch_hz
            || own.temperament != tuning.temperament
            || source.definition.tuning.is_none()
        {
            let path = definition.display();
            let pitch = tuning.pitch_hz;
            warnings
                .push(format!("Aeolus loads these tables only once {path} says '/tuning {pitch} {index}'"));
        }
        if rate != startup.rate.unwrap_or(48_000) {
            warnings.push(format!("Aeolus loads these tables only when it runs at {rate} Hz"));
        }
        let output =
            options.output.clone().unwrap_or_else(|| stops.join(startup.waves.as_deref().unwrap_or("waves")));
        let ratios_to_c = temperament.ratios_to_c().map(|ratio| ratio as f32);
        Ok(Self {
            ranks: ranks_with_buttons(&source, &output)?,
            ratios_to_c,
            tuning,
            rate,
            seed: options.seed,
            warnings,
            inputs: InputFiles::of(source.ranks.iter().flatten().map(|rank| &rank.path).chain([&definition])),
        })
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
            first_key: rank.stop.first_key,
            last_key: rank.stop.last_key,
            rate: self.rate as f32,
            pitch_hz: self.tuning.pitch_hz as f32,
            ratios_to_c: self.ratios_to_c,
            source_fingerprint: Some(rank.fingerprint),
        }
    }

    fn state(&self, rank: &Rank, path: &Path) -> Result<State> {
        let found = match File::open(path).and_then(|mut file| Header::read_whole(&mut file)) {
            Ok(Some(header)) => header,
            Ok(None) => return Ok(State::Stale("truncated, or not a table of version 2".to_owned())),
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
            encode_pipe(&Voicing::new(rank, key, 0, &self.tuning, self.rate, self.seed), samples, bytes);
            if bytes.len() >= WRITE_BYTES || key == rank.stop.last_key {
                file.write_all(bytes).map_err(Error::io(path, "write"))?;
                bytes.clear();
            }
        }
        file.commit()
    }
}

/// Returns the stops directory and the instrument's definition.
fn locate(options: &Options, startup: &Startup) -> Result<(PathBuf, PathBuf)> {
    let stops = options.stops_directory.as_deref().unwrap_or(startup.stops_directory());
    fs::read_dir(stops).map_err(Error::io(stops, "read the stops directory"))?;
    let named = |name: &str| source::definition_in(&files::find(stops, name)?);
    let definition = match (&options.instrument, source::definition_in(stops)) {
        (Some(name), _) => named(name).ok_or_else(|| {
            let hint = text::suggestion(name, source::instruments_in(stops));
            Error::unsupported(stops, format!("it holds no instrument '{name}'{hint}"))
        })?,
        (None, Some(own)) => return Ok((source::parent_of(stops), own)),
        (None, None) => {
            named(startup.instrument_name()).map_or_else(|| source::find_definition(stops), Ok)?
        }
    };
    Ok((stops.to_owned(), definition))
}

fn ranks_with_buttons(source: &OrganSource, output: &Path) -> Result<Vec<(Arc<Rank>, PathBuf)>> {
    let mut found: Vec<(Arc<Rank>, PathBuf)> = Vec::new();
    for button in source.definition.groups.iter().flat_map(|group| &group.buttons) {
        let Button::Stop { division, ranks, .. } = button else { continue };
        for &index in ranks {
            let rank = &source.ranks[*division][index];
            if files::has_extension(&rank.path, &["toml"]) {
                return Err(Error::unsupported(
                    &rank.path,
                    "Aeolus reads only .ae0 stops; convert-stop makes one",
                ));
            }
            // A definition may reach outside its directory for a stop, but never to write.
            let file =
                Path::new(&source.definition.divisions[*division].ranks[index].file).with_extension("ae1");
            let inside: PathBuf =
                file.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect();
            let path = output.join(inside);
            if found.iter().all(|(_, known)| *known != path) {
                found.push((rank.clone(), path));
            }
        }
    }
    Ok(found)
}

fn encode_pipe(voicing: &Voicing, samples: &mut Vec<f32>, bytes: &mut Vec<u8>) {
    // Aeolus interpolates in straight lines, so a bright loop is stored at a higher rate.
    let brightness = voicing.highest_above(-40.0) as f64 * voicing.hz / voicing.rate;
    let step = 1 + usize::from(brightness > 0.125) + usize::from(brightness > 0.25);
    let (periods, loop_samples) = whole_loop(voicing, step);
    let attack_samples = voicing.attack_samples();
    let guard = GUARD_SAMPLES * step;
    samples.resize(attack_samples + loop_samples.next_multiple_of(SEGMENT), 0.0);
    let (attack, steady) = samples.split_at_mut(attack_samples);
    voicing.write_attack(attack);
    voicing.write_steady(0.0, periods / loop_samples as f64, steady);
    samples.truncate(attack_samples + loop_samples);
    samples.extend_from_within(attack_samples..attack_samples + guard);
    let header = PipeHeader {
        attack_samples,
        loop_samples,
        step: step as u16,
        release_ticks: voicing.release_ticks,
        fall_per_release_tick: 1.0 - 0.1_f32.powf(1.0 / f32::from(voicing.release_ticks)),
        release_detune: (step as f64 * (voicing.release_ratio - 1.0)) as f32,
        instability_depth: voicing.wander_depth,
        instability_speed: voicing.wander_speed,
    };
    header.write(samples, bytes);
}

/// Returns the fewest periods, and their samples, that outlast the guard and are in tune to half a cent and 0.1 Hz.
fn whole_loop(voicing: &Voicing, step: usize) -> (f64, usize) {
    let period = step as f64 * voicing.rate / voicing.hz;
    let tolerance = (0.1 / voicing.hz).min(3e-4);
    let fewest = ((GUARD_SAMPLES * step) as f64 / period).ceil();
    let longest = voicing.rate / 6.0;
    let mut best = (f64::INFINITY, fewest);
    let mut periods = fewest;
    while best.0 >= tolerance && (periods == fewest || periods * period <= longest) {
        let exact = periods * period;
        let error = ((exact + 0.5) as i64 as f64 - exact).abs() / exact;
        best = if error < best.0 { (error, periods) } else { best };
        periods += 1.0;
    }
    (best.1, (best.1 * period).round() as usize)
}
