//! This module listens to an organ's samples for the faults that GrandOrgue loads without a word.
//!
//! Each file is decoded once, and [`measure`] keeps a few figures of it. The pipes of a rank are then held against each
//! other, so that whatever they have in common is no fault: a historic pitch, a celeste's beat, a mixture's quints or
//! a weak fundamental. [`pitch`] compares their partials, and this file the rest. The thresholds were set on
//! GrandOrgue's demo set, with and without planted faults.

mod clicks;
mod measure;
mod pitch;

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::loops::holds_release;
use super::{Progress, Usable};
use crate::dsp::units::gain_to_db;
use crate::formats::odf::diagnostic::{Code, Diagnostic, shortened};
use crate::formats::odf::model::{Attack, FileName, Organ, Rank, Release, SampledPipe};
use measure::{Measured, Part, Tone};

/// A tone below this level is silence. Real pipes are recorded at -50 dB or more.
const SILENCE_DB: f64 = -80.0;
/// A pipe is held against this many neighbours on each side.
const NEIGHBOURS: usize = 3;
/// A pipe stands out if it is this far from the median of its neighbours.
const LEVEL_LIMIT_DB: f64 = 9.0;
/// It must also be this far beyond the next pipe on each side, since a rank's level may step or slope steeply.
const NEXT_PIPE_LIMIT_DB: f64 = 6.0;
/// A release may start this far from its attack's level, once the usual difference of its rank is taken off.
const RELEASE_LIMIT_DB: f64 = 9.0;
/// A release for notes shorter than this follows a tone that has not reached its full level.
const SETTLED_MS: u32 = 500;

/// This is a sample, the kind of its fault, and what is said after its name.
type Fault<'a> = (&'a FileName, Code, String);

/// This is one pipe with what was measured of its first attack.
struct Heard<'a> {
    /// The pipe stands for this MIDI note.
    note: i32,
    pipe: &'a SampledPipe,
    tone: &'a Tone,
}

struct Listener<'a> {
    usable: &'a Usable<'a>,
    measured: HashMap<&'a str, Result<Measured, String>>,
}

/// Returns the faults of all samples that are `usable`, each with the first line that names its sample.
pub(super) fn listen<'a>(
    organ: &'a Organ,
    usable: &'a Usable<'a>,
    progress: &Progress<'_>,
) -> Vec<(u32, Diagnostic)> {
    let mut listener = Listener { usable, measured: HashMap::new() };
    let mut parts: HashMap<&str, Vec<Part>> = HashMap::new();
    for (_, pipe) in organ.ranks.iter().flat_map(Rank::sampled_pipes) {
        let attacks = pipe.attacks.iter().map(|it| (it.file(), listener.held_part(pipe, it)));
        let releases = listener.releases(pipe).map(|it| (&it.file, listener.release_part(it)));
        for (file, part) in attacks.chain(releases).filter_map(|(file, part)| Some((file, part?))) {
            let known = parts.entry(&file.path).or_default();
            if !known.contains(&part) {
                known.push(part);
            }
        }
    }
    progress.expect(parts.len());
    let measure_one = |(path, parts): (&'a str, Vec<Part>)| {
        let (location, info) = &usable[path];
        let measured = measure::measure(location, info, parts);
        progress.advance();
        (path, measured)
    };
    listener.measured = parts.into_par_iter().map(measure_one).collect();
    let mut told = HashSet::new();
    let faults = listener.judge(organ).into_iter().filter(|(file, code, _)| told.insert((*code, &file.path)));
    let finding = |(file, code, text): Fault<'_>| {
        let name = shortened(&file.path);
        (file.line, Diagnostic::new(code, format!("'{name}' {text}")).caused_by(name))
    };
    faults.map(finding).collect()
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(f64::midpoint(values[last / 2], values[last.div_ceil(2)]))
}

impl<'a> Heard<'a> {
    fn file(&self) -> &'a FileName {
        self.pipe.attacks[0].file()
    }

    fn level_db(&self) -> f64 {
        self.tone.level_db + gain_to_db(self.pipe.voicing.gain)
    }
}

impl<'a> Listener<'a> {
    /// Returns the part of an attack that sounds while the key is held.
    fn held_part(&self, pipe: &SampledPipe, attack: &Attack) -> Option<Part> {
        let (_, info) = self.usable.get(attack.file().path.as_str())?;
        let own = info.markers.loops.iter().map(|it| (it.start, it.end));
        let loops = if attack.loops.is_empty() { own.collect() } else { attack.loops.clone() };
        let fits =
            |&(start, end): &(u32, u32)| !pipe.voicing.is_percussive && start < end && end < info.frames;
        Some(Part::Held { loops: loops.into_iter().filter(fits).collect() })
    }

    fn release_part(&self, release: &Release) -> Option<Part> {
        let (_, info) = self.usable.get(release.file.path.as_str())?;
        Some(Part::Release { start: release.cue.or(info.markers.last_cue()).unwrap_or(0) })
    }

    /// Lists the releases of a pipe, whether they have files of their own or follow an attack's loops.
    fn releases(&self, pipe: &'a SampledPipe) -> impl Iterator<Item = &'a Release> + use<'a> {
        let usable = self.usable;
        let has_own = move |attack: &&Attack| {
            let info = usable.get(attack.file().path.as_str());
            info.is_some_and(|(_, info)| holds_release(attack, pipe.voicing.is_percussive, info))
        };
        pipe.attacks.iter().filter(has_own).map(|attack| &attack.release).chain(&pipe.releases)
    }

    fn tone(&self, file: &FileName, part: Option<Part>) -> Option<&Tone> {
        let measured = self.measured.get(file.path.as_str())?.as_ref().ok()?;
        measured.tones.iter().find(|(own, _)| Some(own) == part.as_ref()).map(|(_, tone)| tone)
    }

    fn judge(&self, organ: &'a Organ) -> Vec<Fault<'_>> {
        let (mut faults, mut ranks) = (Vec::new(), Vec::new());
        for rank in &organ.ranks {
            let heard = |(note, pipe): (i32, &'a SampledPipe)| {
                let first = &pipe.attacks[0];
                Some(Heard { note, pipe, tone: self.tone(first.file(), self.held_part(pipe, first))? })
            };
            let mut pipes: Vec<Heard<'_>> = rank.sampled_pipes().filter_map(heard).collect();
            pipes.retain(|it| it.tone.level_db > SILENCE_DB);
            // A rank that is all silent was meant to speak, unless it is a noise that lies in its releases.
            let is_mute = pipes.is_empty()
                && rank.accepts_retuning
                && has_files_of_its_own(rank.sampled_pipes().map(|it| it.1));
            let is_music = is_music(&pipes);
            rank.sampled_pipes()
                .for_each(|(_, pipe)| faults.extend(self.faults_of_files(pipe, is_music || is_mute)));
            if is_music {
                ranks.push((rank, pipes));
            }
        }
        faults.extend(pitch::faults_of_ranks(&ranks));
        for (_, pipes) in &ranks {
            let own = [pitch::faults_of_pipes(pipes), uneven_levels(pipes)].concat();
            // A release that differs from a wrong attack is not a second fault.
            let is_sound = |it: &&Heard<'_>| own.iter().all(|(file, ..)| file.path != it.file().path);
            faults.extend(self.mismatched_releases(&pipes.iter().filter(is_sound).collect::<Vec<_>>()));
            faults.extend(own);
        }
        faults
    }

    /// Lists what is wrong with each of a pipe's files by itself. A noise may be silent, and may jump.
    fn faults_of_files(&self, pipe: &'a SampledPipe, is_music: bool) -> Vec<Fault<'a>> {
        let mut found = Vec::new();
        let attacks =
            pipe.attacks.iter().map(|it| (it.file(), self.held_part(pipe, it), it.loop_crossfade_ms));
        let releases = pipe.releases.iter().map(|it| (&it.file, self.release_part(it), 0));
        for (file, part, crossfade_ms) in attacks.chain(releases) {
            match self.measured.get(file.path.as_str()) {
                Some(Err(cause)) => {
                    found.push((file, Code::DamagedSample, format!("cannot be decoded: {cause}")))
                }
                Some(Ok(Measured { clipped: count @ 1.., .. })) => {
                    found.push((
                        file,
                        Code::ClippedSample,
                        format!("is clipped: {count} of its values are cut off flat"),
                    ));
                }
                _ => {}
            }
            let Some(tone) = self.tone(file, part).filter(|_| is_music) else { continue };
            if tone.level_db <= SILENCE_DB {
                found.push((
                    file,
                    Code::SilentSample,
                    format!("is silent: its level is {:.0} dB", tone.level_db),
                ));
            } else if let Some(click) = tone.click.filter(|_| crossfade_ms == 0) {
                let text = format!(
                    "clicks in its loop from {} to {}: the seam jumps by {:.0} % of the tone's level",
                    click.start,
                    click.end,
                    100.0 * click.share
                );
                found.push((file, Code::LoopClick, text));
            }
        }
        found
    }

    fn mismatched_releases(&self, pipes: &[&Heard<'a>]) -> Vec<Fault<'a>> {
        let mut pairs = Vec::new();
        for heard in pipes.iter().filter(|it| !it.pipe.voicing.is_percussive) {
            let first = &heard.pipe.attacks[0].release;
            for release in self.releases(heard.pipe).filter(|it| it.is_tremulant == first.is_tremulant) {
                // The release in the file of a further attack belongs to that attack.
                let is_others = heard.pipe.attacks[1..].iter().any(|it| it.release == *release);
                let tone = self.tone(&release.file, self.release_part(release)).filter(|_| !is_others);
                pairs.extend(tone.map(|tone| (heard.tone, release, tone)));
            }
        }
        pairs.retain(|(.., tone)| tone.level_db > SILENCE_DB);
        let is_settled = |release: &Release| release.max_key_press_ms.is_none_or(|ms| ms >= SETTLED_MS);
        let steps = pairs
            .iter()
            .filter(|it| is_settled(it.1))
            .map(|(held, _, release)| release.level_db - held.level_db);
        let usual_db = median(steps).unwrap_or(0.0).clamp(-RELEASE_LIMIT_DB, RELEASE_LIMIT_DB);
        let mismatch = |(held, release, tone): (&Tone, &'a Release, &Tone)| {
            let step_db = tone.level_db - held.level_db;
            let is_uneven = step_db - usual_db > RELEASE_LIMIT_DB
                || is_settled(release) && usual_db - step_db > RELEASE_LIMIT_DB;
            let text = match pitch::distance_cents(tone, held) {
                Some(cents) => format!("is a release that sounds {} its attack", pitch::spell(cents)),
                None if is_uneven => {
                    format!("has a release that starts {} than its attack", spell_level(step_db))
                }
                None => return None,
            };
            Some((&release.file, Code::ReleaseMismatch, text))
        };
        pairs.into_iter().filter_map(mismatch).collect()
    }
}

fn has_files_of_its_own<'a>(pipes: impl Iterator<Item = &'a SampledPipe>) -> bool {
    const FEWEST_FILES: usize = 3;
    pipes.map(|it| &it.attacks[0].file().path).collect::<HashSet<_>>().len() >= FEWEST_FILES
}

/// Returns whether a rank plays notes. A noise has few pipes or one file for all, or no steady partials.
fn is_music(pipes: &[Heard<'_>]) -> bool {
    let is_noise =
        |it: &&Heard<'_>| !it.tone.is_pitched || !it.pipe.accepts_retuning && it.pipe.voicing.is_percussive;
    has_files_of_its_own(pipes.iter().map(|it| it.pipe))
        && 2 * pipes.iter().filter(is_noise).count() < pipes.len()
}

fn spell_level(db: f64) -> String {
    format!("{:.0} dB {}", db.abs(), if db > 0.0 { "louder" } else { "softer" })
}

/// Lists the nearest pipes that have other files than `own`, on the side to which `others` leads. A small set
/// stretches each file over several keys, and a faulty one must not outvote the rest.
fn with_other_files<'h, 'a>(
    own: &Heard<'a>,
    others: impl Iterator<Item = &'h Heard<'a>>,
) -> Vec<&'h Heard<'a>> {
    let mut seen = HashSet::from([own.file().path.as_str()]);
    others.filter(|it| seen.insert(&it.file().path)).take(NEIGHBOURS).collect()
}

fn uneven_levels<'a>(pipes: &[Heard<'a>]) -> Vec<Fault<'a>> {
    let uneven = |(index, pipe): (usize, &Heard<'a>)| {
        let below = with_other_files(pipe, pipes[..index].iter().rev());
        let above = with_other_files(pipe, pipes[index + 1..].iter());
        let excess_db = pipe.level_db() - median(below.iter().chain(&above).map(|it| it.level_db()))?;
        let is_beyond =
            |next: &&Heard<'_>| (pipe.level_db() - next.level_db()) * excess_db.signum() > NEXT_PIPE_LIMIT_DB;
        let stands_out =
            excess_db.abs() > LEVEL_LIMIT_DB && below.first().into_iter().chain(above.first()).all(is_beyond);
        let text = || format!("plays {} than its neighbours", spell_level(excess_db));
        (stands_out && excess_db.is_finite()).then(|| (pipe.file(), Code::UnevenLevel, text()))
    };
    pipes.iter().enumerate().filter_map(uneven).collect()
}
