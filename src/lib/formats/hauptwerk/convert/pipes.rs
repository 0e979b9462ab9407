//! This file converts one layer of one pipe: its attacks, releases, gain and tuning.

use super::{Converter, GAINS_DB, MAX_CENTS, pitch};
use crate::formats::hauptwerk::definition::schema::{self, Layer};
use crate::formats::hauptwerk::organ::{Attack, Pipe, Release};
use crate::formats::hauptwerk::summary::Reason;

const LONGEST_CROSSFADE_MS: i32 = 3000;
/// A release with a limit of this or more serves however long the key was held.
const ANY_HOLD_MS: i32 = 99_999;
/// One layer may have this many attacks, and as many releases. GrandOrgue allows 100, and a pipe may also be recorded
/// with the tremulant.
const MAX_SAMPLES: usize = 50;
/// This is the highest value of a velocity, and of a slider.
const FULL: i32 = 127;

impl<'a> Converter<'a> {
    pub(super) fn rank_name(&self, pipe: &schema::Pipe) -> &'a str {
        self.index.ranks.get(pipe.rank).map_or("", |rank| &rank.name.0)
    }

    /// Lists a layer's attacks, without the detuned copies that a slider chooses.
    pub(super) fn attack_rows(&mut self, pipe: &schema::Pipe, layer: &Layer) -> Vec<&'a schema::Attack> {
        let all = self.index.attacks_of_layer.all(layer.id);
        let top = all.iter().map(|it| it.highest_control.min(FULL)).max().unwrap_or(FULL);
        if all.iter().any(|it| it.highest_control < top) {
            self.notes.omit(Reason::ChosenAttack, self.rank_name(pipe));
        }
        all.iter().copied().filter(|it| it.highest_control >= top).take(MAX_SAMPLES).collect()
    }

    pub(super) fn attacks(&mut self, rows: &[&schema::Attack], has_release: bool) -> Vec<Attack> {
        let attack = |row: &&schema::Attack| {
            // Hauptwerk states the highest velocity of an attack, and GrandOrgue the lowest.
            let softer =
                rows.iter().map(|it| it.highest_velocity).filter(|&it| it < row.highest_velocity).max();
            Some(Attack {
                file: self.sample_path(row.sample)?,
                lowest_velocity: softer.map_or(0, |it| it + 1).clamp(0, FULL),
                crossfade_ms: row.crossfade_ms.clamp(0, LONGEST_CROSSFADE_MS),
                has_release,
                is_tremmed: None,
            })
        };
        let mut attacks: Vec<Attack> = rows.iter().filter_map(attack).collect();
        // One has to answer the softest touch, even if the file of that one is missing.
        let softest = attacks.iter().map(|it| it.lowest_velocity).min();
        attacks
            .iter_mut()
            .filter(|it| Some(it.lowest_velocity) == softest)
            .for_each(|it| it.lowest_velocity = 0);
        attacks
    }

    pub(super) fn releases(&mut self, layer: &Layer) -> Vec<Release> {
        let rows = self.index.releases_of_layer.all(layer.id).iter().take(MAX_SAMPLES);
        let release = |row: &&schema::Release| {
            Some(Release {
                file: self.sample_path(row.sample)?,
                longest_hold_ms: Some(row.longest_hold_ms).filter(|it| (0..ANY_HOLD_MS).contains(it)),
                crossfade_ms: row.crossfade_ms.clamp(0, LONGEST_CROSSFADE_MS),
                is_tremmed: None,
            })
        };
        let mut releases: Vec<Release> = rows.filter_map(release).collect();
        // GrandOrgue needs one that serves the longest notes.
        if let Some(longest) = releases.iter_mut().max_by_key(|it| it.longest_hold_ms.unwrap_or(ANY_HOLD_MS))
        {
            longest.longest_hold_ms = None;
        }
        releases
    }

    /// Converts a pipe, or returns `None` if it cannot sound. `wave_tremulant` selects the samples that were recorded
    /// with the tremulant.
    pub(super) fn speaking_pipe(
        &mut self,
        pipe: &schema::Pipe,
        layer: &Layer,
        is_struck: bool,
        wave_tremulant: Option<usize>,
    ) -> Option<Pipe> {
        let voiced = self.voiced(pipe, layer, is_struck)?;
        Some(Pipe { chest: self.chest(pipe, layer, wave_tremulant), ..voiced })
    }

    /// Converts a pipe without putting it on its chest yet.
    pub(super) fn voiced(&mut self, pipe: &schema::Pipe, layer: &Layer, is_struck: bool) -> Option<Pipe> {
        let rows = self.attack_rows(pipe, layer);
        let releases = if is_struck { Vec::new() } else { self.releases(layer) };
        let attacks = Some(self.attacks(&rows, releases.is_empty())).filter(|it| !it.is_empty())?;
        let sample = rows.iter().find_map(|row| self.index.samples.get(row.sample))?;
        let tuning_cents = self.retuning_cents(pipe, sample) + layer.detune_cents;
        if !(-MAX_CENTS..=MAX_CENTS).contains(&tuning_cents) {
            self.files.mistuned.push(format!("{}, note {}", self.rank_name(pipe), pipe.note));
            return None;
        }
        Some(Pipe {
            chest: 0,
            gain_db: gain_db(layer),
            tuning_cents,
            harmonic: pitch::harmonic(pipe),
            is_percussive: is_struck || !layer.is_sustaining && releases.is_empty(),
            attacks,
            releases,
        })
    }
}

pub(super) fn gain_db(layer: &Layer) -> f64 {
    layer.gain_db.clamp(GAINS_DB[0], GAINS_DB[1])
}

impl Pipe {
    /// Makes the pipe's samples sound only with the tremulant, or only without it.
    pub(super) fn marked(mut self, is_tremmed: bool) -> Self {
        self.attacks.iter_mut().for_each(|it| it.is_tremmed = Some(is_tremmed));
        self.releases.iter_mut().for_each(|it| it.is_tremmed = Some(is_tremmed));
        self
    }
}
