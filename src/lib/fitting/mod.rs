//! This module fits one of our stops to a rank of recorded pipes.
//!
//! [`rank`] finds the recordings. Each becomes a [`note`], whose [`spectrum`] and [`speech`] are measured, and
//! [`curves`] averages the measures over neighbouring keys.

mod curves;
mod note;
mod rank;
mod spectrum;
mod speech;

use std::path::Path;

use rayon::prelude::*;

use crate::formats::aeolus::{self, stop::Ratio, stop::Stop};
use crate::tuning::CONCERT_PITCH_HZ;
use crate::{Error, Result, files, text};
use curves::MeasuredPipe;
use note::Note;
use rank::{Rank, RecordedPipe};

/// With fewer pipes than this, a pipe that is left out has no neighbours to be told from.
const FEWEST_PIPES: usize = 4;
/// A pipe may be this many semitones from where the rest of its rank puts it.
const WIDEST_MISTUNING: f64 = 0.7;

/// Returns the pitch of a recorded pipe's steady tone, if it has one.
pub(crate) fn pitch_hz(location: crate::formats::odf::Location) -> Option<f64> {
    let note = note::Note::read(&rank::RecordedPipe { location, key: None, gain: 1.0 }).ok()?;
    note.spectrum.find_pitch_hz().ok()
}

/// These options say which rank [`fit_stop`] takes, and what the stop is called.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// This is the name of a sample set's rank, or its number from 1. A folder of recordings needs none.
    pub rank: Option<String>,
    /// This replaces the name of the rank or the folder.
    pub name: Option<String>,
    /// This replaces the length that the pipes' pitches show. It is written as `8` or `2 2/3`.
    pub feet: Option<String>,
}

/// This says how well a stop fits its rank. Both errors are means over the harmonics within 40 dB of a pipe's level.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct FitReport {
    /// This is the stop's name.
    pub name: String,
    /// This is the stop's length, such as `8` or `2 2/3`.
    pub feet: String,
    /// This many recordings were used.
    pub pipes: usize,
    /// A stop that is fitted without a pipe misses that pipe by this much. Each pipe is left out in turn.
    pub error_db: f64,
    /// The nearest recorded pipe misses it by this much.
    pub neighbour_error_db: f64,
    /// Each warning names a recording that was left out, or says that the fit is poor.
    pub warnings: Vec<String>,
}

/// Fits a stop to a rank of a sample set or to a folder of recorded pipes, and writes it to `output` as TOML. The path
/// `-` prints it.
///
/// # Errors
///
/// It fails if fewer than four recordings, or fewer than half of them, hold the steady pitch of their key.
pub fn fit_stop(
    source: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &FitOptions,
) -> Result<FitReport> {
    let source = source.as_ref();
    let output = output.as_ref();
    if output != Path::new("-") && !files::has_extension(output, &["toml"]) {
        return Err(Error::usage(format!("-o {}: the name must end in .toml", output.display())));
    }
    let parse_feet = |feet: &str| {
        Ratio::from_feet(feet)
            .ok_or_else(|| Error::usage(format!("--feet: '{feet}' is not a length such as 8 or 2 2/3")))
    };
    let given_ratio = options.feet.as_deref().map(parse_feet).transpose()?;
    let rank = Rank::find(source, options.rank.as_deref())?;
    rank.inputs.check(output)?;
    let (pipes, semitones, mut warnings) = measure(&rank, source)?;

    let name = options.name.clone().unwrap_or(rank.name);
    let ratio = given_ratio.unwrap_or_else(|| nearest_ratio(semitones));
    let [first_key, last_key] = compass(rank.keys, &pipes);
    let blank = Stop {
        first_key,
        last_key,
        name: name.clone(),
        ratio,
        comment: format!("Fitted to {} recorded pipes", pipes.len()),
        ..Stop::default()
    };
    let stop = curves::fit(&pipes, rank.is_level_known, blank);
    let (error_db, neighbour_error_db) = curves::errors_db(&pipes, first_key);
    if error_db > neighbour_error_db + 0.1 {
        warnings.push(format!("{}: the stop is further from the pipes than their neighbours are; the rank may have too few recordings, or change its kind of pipe", source.display()));
    }
    files::write(output, aeolus::stop_to_toml(&stop).as_bytes(), &rank.inputs)?;
    let rounded = |db: f64| (100.0 * db).round() / 100.0;
    Ok(FitReport {
        name,
        feet: ratio.to_string(),
        pipes: pipes.len(),
        error_db: rounded(error_db),
        neighbour_error_db: rounded(neighbour_error_db),
        warnings,
    })
}

/// Returns the first and the last key of the stop. They take in a whole manual, and the keys of the rank or its pipes.
fn compass(keys: Option<[f64; 2]>, pipes: &[MeasuredPipe]) -> [u8; 2] {
    let [first, last] = keys.unwrap_or([pipes[0].key, pipes[pipes.len() - 1].key]);
    let manual = Stop::default();
    [manual.first_key.min(first as u8), manual.last_key.max(last as u8).min(127)]
}

/// Returns the pitch of `hz` as a key of an 8' rank.
fn pitch_of(hz: f64) -> f64 {
    69.0 + 12.0 * (hz / CONCERT_PITCH_HZ).log2()
}

/// Measures the pipes that can be used, in the order of their keys. It also returns the semitones by which they sound
/// above their keys, and a warning for each of the others.
fn measure(rank: &Rank, source: &Path) -> Result<(Vec<MeasuredPipe>, f64, Vec<String>)> {
    // Each recording is read twice, so that only a few are in memory at once.
    let heard_pitch =
        |pipe: &RecordedPipe| Note::read(pipe).and_then(|note| note.spectrum.find_pitch_hz()).map(pitch_of);
    let pitches: Vec<Result<f64, String>> = rank.pipes.par_iter().map(heard_pitch).collect();
    let mut offsets: Vec<f64> = rank
        .pipes
        .iter()
        .zip(&pitches)
        .filter_map(|(pipe, pitch)| Some(pitch.as_ref().ok()? - pipe.key?))
        .collect();
    offsets.sort_by(f64::total_cmp);
    let agreeing =
        |offset: &&f64| offsets.iter().filter(|&other| (other - *offset).abs() < WIDEST_MISTUNING).count();
    // Where a weak fundamental is missed, the pitch comes out too high, so the lowest offset wins a tie.
    let semitones = offsets.iter().rev().max_by_key(agreeing).copied().unwrap_or(0.0);

    let measure_pipe = |(pipe, pitch): (&RecordedPipe, Result<f64, String>)| {
        let pitch = pitch?;
        let key = pipe.key.unwrap_or((pitch - semitones).round());
        let note = Note::read(pipe)?;
        let nominal_hz = CONCERT_PITCH_HZ * ((key + semitones - 69.0) / 12.0).exp2();
        let harmonics = note.spectrum.harmonics_near(nominal_hz, WIDEST_MISTUNING).ok_or_else(|| {
            format!(
                "it sounds {:+.1} semitones from its key {key:.0}, where the rank sounds {semitones:+.1}",
                pitch - key
            )
        })?;
        Ok(MeasuredPipe::new(key, &harmonics, speech::measure(&note, harmonics.hz)))
    };
    let outcomes: Vec<Result<_, String>> = rank.pipes.par_iter().zip(pitches).map(measure_pipe).collect();
    let mut pipes = Vec::new();
    let mut faults = Vec::new();
    for (pipe, outcome) in rank.pipes.iter().zip(outcomes) {
        match outcome {
            Ok(measured) => pipes.push(measured),
            Err(cause) => faults.push(format!("{}: {cause}", pipe.location.name.display())),
        }
    }
    pipes.sort_by(|a, b| a.key.total_cmp(&b.key));
    // A second take of a pipe would make the error look smaller than it is.
    pipes.dedup_by(|later, first| later.key - first.key < 0.5);
    if pipes.len() < FEWEST_PIPES || 2 * faults.len() > rank.pipes.len() {
        let first_fault =
            faults.first().map(|fault| format!("; the first of {} left out is {fault}", faults.len()));
        let cause = format!(
            "its {} gave {}, and a fit needs {FEWEST_PIPES} keys and half of the recordings{}",
            text::counted(rank.pipes.len(), "recording"),
            text::counted(pipes.len(), "usable pipe"),
            first_fault.unwrap_or_default()
        );
        return Err(Error::unsupported(source, cause));
    }
    Ok((pipes, semitones, faults.into_iter().map(|fault| format!("{fault}; it is left out")).collect()))
}

/// Returns the length of a rank that sounds this many semitones above its keys. An organ may be pitched a tone from
/// 440 Hz, so an octave wins within that, and only then a fifth or a third.
fn nearest_ratio(semitones: f64) -> Ratio {
    const WIDEST_PITCH_SEMITONES: f64 = 2.3;
    let nearest = |harmonics: &[u32]| {
        let ratios = harmonics
            .iter()
            .flat_map(|harmonic| (0..8).filter_map(move |octave| Ratio::new(harmonic << octave, 8)));
        let distances = ratios.map(|ratio| ((12.0 * ratio.value().log2() - semitones).abs(), ratio));
        distances.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let octave = nearest(&[1]).filter(|(distance, _)| *distance < WIDEST_PITCH_SEMITONES);
    octave.or_else(|| nearest(&[1, 3, 5])).map_or(Ratio::UNISON, |(_, ratio)| ratio)
}

/// Returns the mean of the values, or 0 if there is none.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}
