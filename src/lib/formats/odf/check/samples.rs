//! This file checks every pipe's samples from their headers. Each file is read once, and all in parallel.

use std::collections::HashMap;

use rayon::prelude::*;

use super::failure;
use super::loops::{LoopFault, attack_faults, release_fault};
use super::paths::{Finder, Miss, is_absolute};
use crate::audio::read::{self, Codec, PcmEncoding, SampleInfo};
use crate::formats::odf::diagnostic::{Code, Diagnostic, shortened};
use crate::formats::odf::model::{Attack, FileName, Organ, Rank, Release, SampledPipe};
use crate::formats::odf::read::Reader;
use crate::formats::odf::storage::Location;

type Probed<'a> = HashMap<&'a str, Result<(Location, SampleInfo), Box<Miss>>>;
/// These are the samples that GrandOrgue can open, by their paths in the organ file.
pub(super) type Usable<'a> = HashMap<&'a str, (Location, SampleInfo)>;

pub(super) fn check<'a>(reader: &mut Reader<'_>, organ: &'a Organ, finder: &mut Finder<'_>) -> Usable<'a> {
    let pipes: Vec<(i32, &SampledPipe)> = organ.ranks.iter().flat_map(Rank::sampled_pipes).collect();
    let mut located = HashMap::new();
    for file in pipes.iter().flat_map(|(_, pipe)| files_of(pipe)) {
        located.entry(file.path.as_str()).or_insert_with(|| finder.find(&file.path));
    }
    let probe_one = |(path, location): (_, Result<Location, _>)| {
        let bad = |cause: String| {
            Miss::of_content(Code::BadSample, path, format!("'{}': {cause}", shortened(path))).into()
        };
        (path, location.and_then(|location| probe(&location).map(|info| (location, info)).map_err(bad)))
    };
    let probed: Probed<'_> = located.into_par_iter().map(probe_one).collect();
    // After an error, notes and inherited values are not to be trusted.
    let advises = !reader.findings.has_errors();
    for (note, pipe) in pipes {
        if loads(reader, pipe, &probed) && advises {
            advise(reader, note, pipe, &probed);
        }
    }
    probed.into_iter().filter_map(|(path, probed)| Some((path, probed.ok()?))).collect()
}

fn files_of(pipe: &SampledPipe) -> impl Iterator<Item = &FileName> {
    pipe.attacks.iter().map(|attack| attack.file()).chain(pipe.releases.iter().map(|release| &release.file))
}

/// Reads a sample's headers, and refuses the kinds of file that our player reads but GrandOrgue does not.
pub(in crate::formats::odf) fn probe(location: &Location) -> Result<SampleInfo, String> {
    let bytes = location.map().map_err(|error| failure(Code::BadSample, error).message)?;
    let info = read::probe(&bytes).map_err(|fault| fault.cause)?;
    let refused = match info.encoding {
        _ if info.codec == Codec::Flac => "FLAC",
        _ if info.codec == Codec::Ogg => "Ogg",
        _ if info.codec == Codec::Mp3 => "MP3",
        _ if matches!(info.codec, Codec::Adpcm(_)) => "ADPCM",
        PcmEncoding::ALaw | PcmEncoding::MuLaw => "A-law or mu-law",
        _ if matches!(info.codec, Codec::Aiff { .. }) => "AIFF",
        _ if info.is_extensible => "the extensible WAV header (format tag FFFE)",
        _ if info.channels > 2 => "more than two channels",
        PcmEncoding::Int32 => "32-bit integers",
        PcmEncoding::Float64 => "64-bit floats",
        _ => return info.irregularity.clone().map_or(Ok(info), |fault| Err(fault.cause)),
    };
    Err(format!("GrandOrgue does not read {refused}"))
}

fn loads(reader: &mut Reader<'_>, pipe: &SampledPipe, probed: &Probed<'_>) -> bool {
    let document = reader.document;
    let mut all_load = true;
    let attacks = pipe.attacks.iter().map(|attack| (Some(attack), &attack.release));
    for (attack, release) in attacks.chain(pipe.releases.iter().map(|release| (None, release))) {
        let Some(entry) = document.entry_on_line(release.file.line) else { continue };
        let faults = match (&probed[release.file.path.as_str()], attack) {
            (Ok((_, info)), Some(attack)) => attack_faults(attack, pipe.voicing.is_percussive, info),
            (Ok((_, info)), None) => release_fault(release, info).into_iter().collect(),
            (Err(miss), _) => {
                reader.findings.add(miss.at(document, entry));
                all_load = false;
                continue;
            }
        };
        if is_absolute(&release.file.path) {
            let finding = Diagnostic::new(Code::AbsolutePath, "this path holds on one computer only");
            reader.findings.add(finding.at_value(document, entry).caused_by(""));
        }
        for LoopFault { code, key, message } in faults {
            all_load &= code == Code::DroppedLoop;
            let own_entry =
                document.find(document.header_of(entry).section, &format!("{}{key}", document.key(entry)));
            reader.report(own_entry.unwrap_or(entry), code, message);
        }
    }
    if all_load && let Some((attack, message)) = mixed_loops(pipe, probed) {
        document
            .entry_on_line(attack.line)
            .into_iter()
            .for_each(|entry| reader.report(entry, Code::BadLoop, message));
        return false;
    }
    all_load
}

/// Returns an attack that has loops where the pipe's first has none, or the reverse. GrandOrgue refuses such a pipe.
fn mixed_loops<'p>(pipe: &'p SampledPipe, probed: &Probed<'_>) -> Option<(&'p FileName, &'static str)> {
    let is_looped = |attack: &Attack| {
        let has_own = |(_, info): &(_, SampleInfo)| info.markers.loops.iter().any(|it| it.fits(info.frames));
        !attack.loops.is_empty() || probed[attack.file().path.as_str()].as_ref().is_ok_and(has_own)
    };
    let (first, further) = pipe.attacks.split_first().filter(|_| !pipe.voicing.is_percussive)?;
    let odd = further.iter().find(|it| is_looped(it) != is_looped(first))?;
    let message = match is_looped(odd) {
        true => "this attack has a loop but the pipe's first has none; all must have one, or none",
        false => "this attack has no loop but the pipe's first has one; all must have one, or none",
    };
    Some((odd.file(), message))
}

fn advise(reader: &mut Reader<'_>, note: i32, pipe: &SampledPipe, probed: &Probed<'_>) {
    let info = |file: &FileName| probed[file.path.as_str()].as_ref().ok().map(|(_, info)| info);
    let document = reader.document;
    let own_file = pipe.attacks[0].file();
    let Some(entry) = document.entry_on_line(own_file.line) else { return };
    let retuning =
        info(own_file).filter(|_| pipe.accepts_retuning).and_then(|info| retuning(note, pipe, info));
    let remarks =
        [(Code::SampleChoice, open_choice(pipe, info).map(str::to_owned)), (Code::Retuning, retuning)];
    for (code, message) in remarks.into_iter().filter_map(|(code, message)| Some((code, message?))) {
        let cause = document.header_of(entry).line.to_string();
        reader.findings.add(Diagnostic::new(code, message).at_value(document, entry).caused_by(cause));
    }
}

/// Returns a situation for which the pipe has no sample, if there is one.
fn open_choice<'i>(
    pipe: &SampledPipe,
    info: impl Fn(&FileName) -> Option<&'i SampleInfo>,
) -> Option<&'static str> {
    let attacks = || pipe.attacks.iter().filter_map(|attack| Some((attack, info(attack.file())?)));
    let is_percussive = pipe.voicing.is_percussive;
    let is_looped =
        !is_percussive && attacks().any(|(attack, info)| attack.loops.len() + info.markers.loops.len() > 0);
    let own = attacks().filter(|(attack, info)| super::loops::holds_release(attack, is_percussive, info));
    let releases: Vec<&Release> = own.map(|(attack, _)| &attack.release).chain(&pipe.releases).collect();
    if !is_looped && !releases.is_empty() && !pipe.voicing.has_independent_release {
        return Some("this pipe has a release but no loop, so the release is never played");
    }
    [None, Some(false), Some(true)].into_iter().find_map(|state| {
        let mut attacks =
            pipe.attacks.iter().filter(|attack| attack.release.is_tremulant == state).peekable();
        let mut releases = releases.iter().filter(|release| release.is_tremulant == state).peekable();
        let has_attacks = attacks.peek().is_some();
        let has_releases = releases.peek().is_some();
        if has_attacks && attacks.all(|attack| attack.max_ms_since_release.is_some()) {
            Some("every attack has a MaxTimeSinceLastRelease, so after a long rest the pipe is silent")
        } else if has_releases && releases.all(|release| release.max_key_press_ms.is_some()) {
            Some("every release has a MaxKeyPressTime, so a long note has none")
        } else {
            (is_looped && has_attacks && !has_releases)
                .then_some("this pipe has loops but no release (no cue, and no release file)")
        }
    })
}

fn retuning(note: i32, pipe: &SampledPipe, info: &SampleInfo) -> Option<String> {
    const SUSPECT_CENTS: f64 = 600.0;
    let (key, fraction) =
        pipe.midi_key.map_or((info.markers.unity_note, info.markers.fraction_cents), |key| (key.into(), 0.0));
    let fraction = pipe.pitch_fraction_cents.unwrap_or(fraction);
    if key == 0 && fraction == 0.0 {
        return Some("the recorded pitch is unknown, so temperaments cannot retune this pipe".into());
    }
    let cents = 1200.0 * (f64::from(pipe.harmonic_number) / 8.0).log2()
        + 100.0 * (f64::from(note) - f64::from(key))
        - fraction
        + pipe.voicing.correction_cents
        - pipe.voicing.tuning_cents;
    (cents.abs() > SUSPECT_CENTS).then(|| format!("a temperament would retune this pipe by {cents:.0} cents"))
}
