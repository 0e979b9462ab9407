//! This file writes a new organ file, which may have a stop for each folder of samples.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::defaults::{self, KEYS, PANEL_COLUMNS, PANEL_ROWS};
use super::draft::entries;
use crate::audio::read::SampleInfo;
use crate::error::ParseError;
use crate::files::{self, InputFiles};
use crate::formats::odf::document::{Builder, TextEncoding};
use crate::formats::odf::read::leading_integer;
use crate::formats::odf::storage::{Location, Storage};
use crate::formats::odf::{Severity, check};
use crate::{Error, Result, text};

/// GrandOrgue allows a manual this many keys.
const MAX_KEYS: usize = 85;
/// A folder of releases whose name has this time or more serves notes of any length.
const ANY_HOLD_MS: i32 = 99_999;

struct Sample {
    /// This is the path as the organ file writes it.
    path: String,
    info: SampleInfo,
}

#[derive(Default)]
struct Rank {
    attacks: BTreeMap<i32, Vec<Sample>>,
    /// Each release has the longest time in milliseconds that its note may have lasted.
    releases: BTreeMap<i32, Vec<(i32, Sample)>>,
}

/// This holds the ranks by their names.
type Division = BTreeMap<String, Rank>;

/// Writes the smallest organ file that loads to `output`, which must not exist. With a folder of `samples`, each folder
/// in that which holds pipes becomes a rank and a stop. Returns remarks on the files that were left out.
pub fn new_organ(output: &Path, samples: Option<&Path>) -> Result<Vec<String>> {
    if !files::is_stdout(output) && output.metadata().is_ok_and(|it| it.is_dir() || it.len() > 0) {
        return Err(Error::unsupported(output, "is there already; `new` replaces no file"));
    }
    let home = files::resolve(if files::is_stdout(output) { Path::new("x") } else { output });
    let mut remarks = Vec::new();
    let mut divisions = samples.map(|it| gather(it, &home, &mut remarks)).transpose()?.unwrap_or_default();
    let pedal = divisions.keys().find(|name| text::fold(name).starts_with("ped")).cloned();
    let pedal = pedal.and_then(|name| divisions.remove_entry(&name));
    if divisions.is_empty() {
        divisions.insert(String::new(), Division::new());
    }
    let first_number = usize::from(pedal.is_none());
    let manuals: Vec<(usize, (String, Division))> =
        (first_number..).zip(pedal.into_iter().chain(divisions)).collect();
    let name = output
        .file_stem()
        .filter(|_| !files::is_stdout(output))
        .map_or("Organ".into(), |it| it.to_string_lossy());
    let mut document =
        write(&name, &manuals).finish(TextEncoding::Latin1).map_err(|it| it.in_file(output))?;
    if !document.text().is_ascii() {
        document.encoding = TextEncoding::Utf8;
    }
    // The paths lead through the organ file's folder, so it must be there before they are checked.
    home.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(Error::io(output, "write"))?;
    let findings = check::findings_of(&document, &Storage::beside(&home));
    if let Some(error) = findings.iter().find(|it| it.severity == Severity::Error) {
        let cause = format!("refused, because GrandOrgue would not load the result: {}", error.sentence());
        return Err(ParseError::whole(cause).in_file(output));
    }
    files::write(output, &document.to_bytes().map_err(|it| it.in_file(output))?, &InputFiles::none())?;
    Ok(remarks)
}

/// Sorts the samples under `folder` into divisions and ranks. Paths are made to start at the folder of `organ_file`.
///
/// A sample's name begins with its key. A folder called `rel` or `relNNNNN` holds the releases of the rank above it, and
/// the folder above a rank names its division.
fn gather(folder: &Path, organ_file: &Path, remarks: &mut Vec<String>) -> Result<BTreeMap<String, Division>> {
    let paths = files::search(folder, &["wav", "wv"]).into_iter().collect::<Result<Vec<PathBuf>>>()?;
    let (top, home) = (files::resolve(folder), organ_file.parent().unwrap_or(organ_file));
    let read = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let key = leading_integer(&name).map(|(key, _)| key).filter(|key| (0..128).contains(key));
        let key = key.ok_or("its name does not begin with the number of a key, as 036-C.wav does")?;
        let within = path.strip_prefix(folder).unwrap_or(path);
        let written = files::relative(home, &top.join(within)).join("\\");
        if written.contains([';', char::REPLACEMENT_CHARACTER]) || written.contains(char::is_control) {
            return Err("an organ file cannot name it".to_owned());
        }
        let info = check::probe(&Location::of_file(path.clone()).ok_or("it is not a file")?)?;
        Ok((key, files::relative(&top, &top.join(within)), Sample { path: written, info }))
    };
    let mut divisions: BTreeMap<String, Division> = BTreeMap::new();
    let mut left_out: BTreeMap<String, Vec<&PathBuf>> = BTreeMap::new();
    for (path, outcome) in paths.iter().zip(paths.par_iter().map(read).collect::<Vec<_>>()) {
        let Ok((key, mut folders, sample)) =
            outcome.map_err(|cause| left_out.entry(cause).or_default().push(path))
        else {
            continue;
        };
        folders.pop();
        let hold_ms = folders.last().and_then(|name| release_time_ms(name));
        hold_ms.inspect(|_| _ = folders.pop());
        let rank = folders
            .pop()
            .unwrap_or_else(|| top.file_name().unwrap_or_default().to_string_lossy().into_owned());
        let rank = divisions.entry(folders.join(" ")).or_default().entry(rank).or_default();
        match hold_ms {
            Some(hold_ms) => rank.releases.entry(key).or_default().push((hold_ms, sample)),
            None => rank.attacks.entry(key).or_default().push(sample),
        }
    }
    remarks.extend(left_out.iter().map(|(cause, paths)| {
        format!("left out {}, such as {}: {cause}", text::counted(paths.len(), "file"), paths[0].display())
    }));
    divisions.values_mut().for_each(|ranks| ranks.retain(|_, rank| !rank.attacks.is_empty()));
    divisions.retain(|_, ranks| !ranks.is_empty());
    if divisions.is_empty() {
        let why = remarks.first().map(|remark| format!(" ({remark})")).unwrap_or_default();
        return Err(Error::unsupported(folder, format!("holds no WAV or WavPack sample of a pipe{why}")));
    }
    Ok(divisions)
}

/// Returns the longest note that a folder of this name holds releases for, if it is such a folder.
fn release_time_ms(folder: &str) -> Option<i32> {
    let name = folder.to_lowercase();
    let digits = name.trim_start_matches(char::is_alphabetic);
    let is_release = ["rel", "release", "releases"].contains(&&name[..name.len() - digits.len()]);
    let time = if digits.is_empty() {
        Some(ANY_HOLD_MS)
    } else {
        digits.trim_start_matches(['_', '-']).parse().ok()
    };
    time.filter(|_| is_release)
}

impl Rank {
    /// Returns the lowest and the highest key.
    fn compass(&self) -> [i32; 2] {
        [self.attacks.keys().next(), self.attacks.keys().next_back()].map(|key| key.copied().unwrap_or(0))
    }

    /// Returns the rank's pitch as a harmonic of 64'. The notes that its samples state come first, and then a length at
    /// the end of its name.
    fn harmonic_number(&self, name: &str) -> u32 {
        let stated = self.attacks.iter().map(|(key, samples)| (key, samples[0].info.markers.unity_note));
        let mut above: Vec<i32> =
            stated.filter(|it| (1..128).contains(&it.1)).map(|(key, note)| note as i32 - key).collect();
        above.sort_unstable();
        let named =
            name.trim_end_matches(['\'', ' ']).rsplit(|c: char| !c.is_ascii_digit() && c != '/').next();
        let named = named
            .and_then(|feet| feet.parse::<u32>().ok())
            .filter(|feet| feet.is_power_of_two() && *feet <= 32);
        // Some editors write the same note into every sample.
        let is_told = above.len() > 1 && above[above.len() * 3 / 4] - above[above.len() / 4] <= 1;
        match above.get(above.len() / 2).filter(|&&semitones| is_told && semitones != 0) {
            Some(&semitones) => {
                (8.0 * (f64::from(semitones) / 12.0).exp2()).round().clamp(1.0, 1024.0) as u32
            }
            None => named.map_or(8, |feet| 64 / feet),
        }
    }

    fn write(&self, name: &str, windchest: usize, out: &mut Builder) {
        let [first, last] = self.compass();
        let is_looped =
            |sample: &Sample| sample.info.markers.loops.iter().any(|it| it.fits(sample.info.frames));
        out.entry("Name", name)
            .entry("FirstMidiNoteNumber", first)
            .entry("NumberOfLogicalPipes", last - first + 1);
        out.entry("WindchestGroup", windchest).unless("HarmonicNumber", self.harmonic_number(name), 8);
        out.flag("Percussive", !self.attacks.values().flatten().any(is_looped));
        for (number, key) in (1..).zip(first..=last) {
            let pipe = format!("Pipe{number:03}");
            let Some((own, further)) = self.attacks.get(&key).and_then(|it| it.split_first()) else {
                out.within("").entry(pipe, "DUMMY");
                continue;
            };
            out.within("").entry(&pipe, &own.path).within(&pipe);
            let further: Vec<&str> =
                further.iter().filter(|it| is_looped(it) == is_looped(own)).map(|it| &*it.path).collect();
            if !further.is_empty() {
                out.list("AttackCount", "Attack", further.into_iter());
            }
            let Some(releases) = self.releases.get(&key) else { continue };
            out.list("ReleaseCount", "Release", releases.iter().map(|(_, sample)| &sample.path));
            let has_own = is_looped(own) && own.info.markers.last_cue().is_some();
            let longest_ms = releases.iter().map(|it| it.0).max().filter(|_| !has_own).unwrap_or(ANY_HOLD_MS);
            for (place, (hold_ms, _)) in
                (1..).zip(releases).filter(|(_, it)| it.0 < longest_ms.min(ANY_HOLD_MS))
            {
                out.entry(format_args!("Release{place:03}MaxKeyPressTime"), hold_ms);
            }
        }
    }
}

fn write(name: &str, manuals: &[(usize, (String, Division))]) -> Builder {
    let ranks = || {
        manuals.iter().zip(1..).flat_map(|((manual, (_, ranks)), chest)| {
            ranks.iter().zip(1..).map(move |(rank, place)| (*manual, chest, place, rank))
        })
    };
    let has_pedals = manuals[0].0 == 0;
    let shown = ranks().count().min(PANEL_COLUMNS * PANEL_ROWS);
    let counts = format!(
        "HasPedals={}|NumberOfManuals={}|NumberOfWindchestGroups={}|NumberOfRanks={}|NumberOfGUIElements={}",
        if has_pedals { 'Y' } else { 'N' },
        manuals.len() - usize::from(has_pedals),
        manuals.len(),
        ranks().count(),
        manuals.len() + shown
    );
    let counts = entries(&counts);
    let write_all = |out: &mut Builder, text: &str| {
        for (key, default) in entries(text) {
            out.entry(&key, counts.iter().find(|it| it.0 == key).map_or(&default, |it| &it.1));
        }
    };
    let mut out = Builder::default();
    write_all(
        out.section("Organ").entry("ChurchName", name),
        &format!("{}|NumberOfRanks=0", defaults::ORGAN),
    );
    let mut first_stop = 1;
    for ((number, (name, ranks)), chest) in manuals.iter().zip(1..) {
        let name = if name.is_empty() { "Manual" } else { name };
        out.section(format_args!("WindchestGroup{chest:03}")).entry("Name", name);
        out.entry("NumberOfEnclosures", 0).entry("NumberOfTremulants", 0);
        let compass = ranks.values().map(Rank::compass).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [first, last] = compass.unwrap_or([36, 35 + KEYS as i32]);
        let keys = (last - first + 1) as usize;
        out.section(format_args!("Manual{number:03}")).entry("Name", name).entry("NumberOfLogicalKeys", keys);
        out.entry("FirstAccessibleKeyLogicalKeyNumber", 1).entry("FirstAccessibleKeyMIDINoteNumber", first);
        out.entry("NumberOfAccessibleKeys", keys.min(MAX_KEYS));
        out.list("NumberOfStops", "Stop", first_stop..first_stop + ranks.len());
        for ((name, rank), number) in ranks.iter().zip(first_stop..) {
            let [own_first, own_last] = rank.compass();
            out.section(format_args!("Stop{number:03}")).entry("Name", name).flag("DefaultToEngaged", false);
            out.entry("FirstAccessiblePipeLogicalKeyNumber", own_first - first + 1);
            out.entry("NumberOfAccessiblePipes", own_last - own_first + 1);
            out.list("NumberOfRanks", "Rank", [number].into_iter());
        }
        first_stop += ranks.len();
    }
    for ((_, chest, _, (name, rank)), number) in ranks().zip(1..) {
        rank.write(name, chest, out.section(format_args!("Rank{number:03}")));
    }
    write_all(out.section("Panel000"), &defaults::panel(true));
    for ((number, _), element) in manuals.iter().zip(1..) {
        out.section(format_args!("Panel000Element{element:03}"))
            .entry("Type", "Manual")
            .entry("Manual", number);
    }
    for (index, (manual, _, place, _)) in ranks().take(shown).enumerate() {
        out.section(format_args!("Panel000Element{:03}", manuals.len() + index + 1)).entry("Type", "Stop");
        out.entry("Manual", manual).entry("Stop", place);
        out.entry("DispDrawstopRow", index % PANEL_ROWS + 1).entry("DispDrawstopCol", index / PANEL_ROWS + 1);
    }
    out
}
