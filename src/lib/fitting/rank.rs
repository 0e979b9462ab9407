//! This file finds the recordings of one rank, in a sample set or in a folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::dsp::units::db_to_gain;
use crate::files::{self, InputFiles};
use crate::formats::odf::model::Pipe;
use crate::formats::odf::{Location, SampleSet};
use crate::instruments::organ::sampled;
use crate::{Error, Result, text};

const AUDIO_EXTENSIONS: &[&str] = &["wav", "wv", "flac", "ogg", "aif", "aiff"];

pub(super) struct RecordedPipe {
    pub location: Location,
    /// The recording sounds as this key would. If it is `None`, only its pitch can tell.
    pub key: Option<f64>,
    pub gain: f32,
}

pub(super) struct Rank {
    pub name: String,
    pub pipes: Vec<RecordedPipe>,
    /// A sample set states the first and the last key of its rank.
    pub keys: Option<[f64; 2]>,
    /// If this is set, the pipes' gains give the level at which their organ plays them.
    pub is_level_known: bool,
    pub inputs: InputFiles,
}

impl Rank {
    /// Finds the rank in `source`. `wanted` chooses among those of a sample set.
    pub fn find(source: &Path, wanted: Option<&str>) -> Result<Self> {
        let definition = if source.is_dir() { sampled::find_in(source)? } else { Some(source.to_owned()) };
        let Some(path) = definition else {
            return match wanted {
                None => Self::of_folder(source),
                Some(_) => Err(Error::usage(format!("--rank: {} holds no sample set", source.display()))),
            };
        };
        if path.exists() && !sampled::recognises(&path) {
            return Err(Error::unsupported(&path, "neither a sample set nor a folder of recorded pipes"));
        }
        let set = sampled::open(&path, None)?;
        Self::of_set(&set, choose_rank(&set, wanted)?, path)
    }

    fn of_set(set: &SampleSet, index: usize, definition: PathBuf) -> Result<Self> {
        let rank = &set.organ.ranks[index];
        // Several keys may play one recording at other speeds. The key that changes it least stands for it.
        let mut by_file = BTreeMap::new();
        for (note, pipe) in (rank.first_note..).zip(&rank.pipes) {
            let pipe = match pipe {
                &Pipe::Borrowed { rank, pipe } => &set.organ.ranks[rank].pipes[pipe],
                own => own,
            };
            let Pipe::Sampled(pipe) = pipe else { continue };
            let mut attacks = pipe.attacks.iter();
            let file = attacks
                .find(|attack| attack.release.is_tremulant != Some(true))
                .unwrap_or(&pipe.attacks[0])
                .file();
            let (.., voicing) = *by_file.entry(&file.path).or_insert((file, note, pipe.voicing));
            if pipe.voicing.tuning_cents.abs() < voicing.tuning_cents.abs() {
                by_file.insert(&file.path, (file, note, pipe.voicing));
            }
        }
        let mut pipes = Vec::new();
        for (file, note, voicing) in by_file.into_values() {
            pipes.push(RecordedPipe {
                location: set.locate(file).map_err(|fault| set.error(fault))?,
                key: Some(f64::from(note) - (voicing.tuning_cents / 100.0).round()),
                gain: (voicing.gain * db_to_gain(sampled::VOLUME_DB)) as f32,
            });
        }
        let inputs = InputFiles::of(pipes.iter().map(|pipe| pipe.location.path.clone()).chain([definition]));
        Ok(Self {
            name: rank.name.trim().to_owned(),
            pipes,
            keys: Some([0, rank.pipes.len() as i32 - 1].map(|index| f64::from(rank.first_note + index))),
            is_level_known: true,
            inputs,
        })
    }

    /// Takes the recordings that lie in the folder itself. Those in folders inside it are releases or other ranks.
    fn of_folder(folder: &Path) -> Result<Self> {
        let mut paths = files::search(folder, AUDIO_EXTENSIONS).into_iter().collect::<Result<Vec<_>>>()?;
        let inner_folder = paths.first().and_then(|path| path.parent()).map(Path::to_owned);
        paths.retain(|path| path.parent() == Some(folder));
        if paths.is_empty() {
            let hint = inner_folder
                .map(|inner| format!("; name the folder of one rank, such as {}", inner.display()));
            let cause =
                format!("it holds no WAV, WavPack, FLAC, Ogg or AIFF file{}", hint.unwrap_or_default());
            return Err(Error::unsupported(folder, cause));
        }
        let pipe = |path: &PathBuf| {
            let key = key_in_name(&path.file_stem()?.to_string_lossy()).map(f64::from);
            Some(RecordedPipe { location: Location::of_file(path.clone())?, key, gain: 1.0 })
        };
        let mut pipes: Vec<_> = paths.iter().filter_map(pipe).collect();
        // If only a few names seem to hold keys, they hold something else, such as a count.
        if 2 * pipes.iter().filter(|pipe| pipe.key.is_some()).count() <= pipes.len() {
            pipes.iter_mut().for_each(|pipe| pipe.key = None);
        }
        let name = files::resolve(folder).file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, pipes, keys: None, is_level_known: false, inputs: InputFiles::of(paths) })
    }
}

/// Returns the index of the rank that is `wanted` by its name or its number.
fn choose_rank(set: &SampleSet, wanted: Option<&str>) -> Result<usize> {
    let ranks = &set.organ.ranks;
    let is_wanted = |&index: &usize| {
        wanted.is_none_or(|name| {
            name.trim().parse() == Ok(index + 1) || text::fold(name) == text::fold(&ranks[index].name)
        })
    };
    let mut found: Vec<usize> = (0..ranks.len()).filter(is_wanted).collect();
    let cause = match (&found[..], wanted) {
        ([only], _) => return Ok(*only),
        (_, None) => "choose a rank with --rank".to_owned(),
        ([], Some(name)) => {
            found.extend(0..ranks.len());
            format!("--rank: there is no rank '{name}'")
        }
        (_, Some(name)) => format!("--rank: several ranks are called '{name}', so give a number"),
    };
    // A rank of one or two pipes is the noise of a stop or of the blower.
    found.retain(|&index| ranks[index].pipes.len() >= super::FEWEST_PIPES);
    let list: Vec<String> =
        found.iter().map(|&index| format!("{} = {}", index + 1, ranks[index].name.trim())).collect();
    Err(Error::usage(format!("{cause}; {} has {}", set.name.display(), list.join(", "))))
}

/// Reads the key from a file's name. It is a number, as in `060-C`, or a note, as in `C4` or `Flute_Db3`.
fn key_in_name(name: &str) -> Option<u8> {
    const KEYS: std::ops::RangeInclusive<u8> = 21..=127;
    let mut words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '#');
    let number = |word: &str| word.parse().ok().filter(|key| KEYS.contains(key));
    let note = |word: &str| {
        let word = word.to_ascii_lowercase();
        let (letter, rest) = word.split_at_checked(1)?;
        let (accidental, octave) = rest.split_at(rest.len().checked_sub(1)?);
        let semitone = "c d ef g a b".find(letter)? as u8;
        let sharpness = ["b", "", "#", "s"].iter().position(|known| *known == accidental)?.min(2) as u8;
        Some(12 * (octave.parse::<u8>().ok()? + 1) + semitone + sharpness - 1)
    };
    let leading = words.clone().next().and_then(number);
    leading.or_else(|| words.clone().rev().find_map(note)).or_else(|| words.next_back().and_then(number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_read_from_a_number_or_a_note() {
        let names = [
            "060-C",
            "37-c#",
            "C4",
            "Flute 8_Db3",
            "Oboe-F#2-soft",
            "gs5",
            "pipe_072",
            "Bourdon 16",
            "take",
            "é",
        ];
        let keys = [Some(60), Some(37), Some(60), Some(49), Some(42), Some(80), Some(72), None, None, None];
        assert_eq!(names.map(key_in_name), keys);
    }
}
