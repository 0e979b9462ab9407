//! This file writes the ranks and their pipes. What a rank's first pipe has is written once, and only differences for
//! the others.

use super::rounded;
use crate::formats::hauptwerk::organ::{Attack, Pipe, Rank, Release};
use crate::formats::odf::document::Builder;

pub(super) fn rank_section(number: usize, rank: &Rank) -> Builder {
    let mut out = Builder::default();
    out.section(format_args!("Rank{number:03}")).entry("Name", &rank.name);
    pipes(&mut out, rank);
    out
}

/// Writes the keys that are the same for a rank and for a stop that holds its own pipes.
pub(super) fn pipes(out: &mut Builder, rank: &Rank) {
    let Some(first) = rank.pipes.iter().flatten().next() else { return };
    // A rank's gain and its pipes' add up.
    let is_even = rank.pipes.iter().flatten().all(|pipe| pipe.gain_db == first.gain_db);
    let gain_db = if is_even { first.gain_db } else { 0.0 };
    out.entry("FirstMidiNoteNumber", rank.first_note).entry("NumberOfLogicalPipes", rank.pipes.len());
    out.entry("WindchestGroup", first.chest + 1).flag("Percussive", first.is_percussive);
    out.unless("HarmonicNumber", first.harmonic, 8).unless("Gain", rounded(gain_db), 0.0);
    if rank.is_noise {
        out.flag("AcceptsRetuning", false);
    }
    for (number, pipe) in (1..).zip(&rank.pipes) {
        let stem = format!("Pipe{number:03}");
        out.within(&stem);
        let Some(pipe) = pipe else {
            out.entry("", "DUMMY");
            continue;
        };
        attack(out, &pipe.attacks[0], pipe);
        out.unless("WindchestGroup", pipe.chest + 1, first.chest + 1);
        out.unless("HarmonicNumber", pipe.harmonic, first.harmonic);
        out.unless("Gain", rounded(pipe.gain_db - gain_db), 0.0);
        out.unless("PitchTuning", rounded(pipe.tuning_cents), 0.0);
        if pipe.is_percussive != first.is_percussive {
            out.flag("Percussive", pipe.is_percussive);
        }
        if pipe.is_percussive && !pipe.releases.is_empty() {
            out.flag("HasIndependentRelease", true);
        }
        out.unless("AttackCount", pipe.attacks.len() - 1, 0).unless("ReleaseCount", pipe.releases.len(), 0);
        for (place, it) in (1..).zip(&pipe.attacks[1..]) {
            attack(out.within(format_args!("{stem}Attack{place:03}")), it, pipe);
        }
        for (place, it) in (1..).zip(&pipe.releases) {
            release(out.within(format_args!("{stem}Release{place:03}")), it);
        }
    }
}

fn attack(out: &mut Builder, attack: &Attack, pipe: &Pipe) {
    out.entry("", &attack.file);
    if !pipe.is_percussive && !attack.has_release {
        out.flag("LoadRelease", false);
    }
    out.unless("AttackVelocity", attack.lowest_velocity, 0);
    out.unless("LoopCrossfadeLength", attack.crossfade_ms, 0);
    out.unless("IsTremulant", attack.is_tremmed.map_or(-1, i32::from), -1);
}

fn release(out: &mut Builder, release: &Release) {
    out.entry("", &release.file).unless("MaxKeyPressTime", release.longest_hold_ms.unwrap_or(-1), -1);
    out.unless("ReleaseCrossfadeLength", release.crossfade_ms, 0);
    out.unless("IsTremulant", release.is_tremmed.map_or(-1, i32::from), -1);
}
