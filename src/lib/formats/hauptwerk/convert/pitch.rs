//! This file works out the pipes' tuning. Hauptwerk retunes a sample to its pipe by itself, so that one sample can
//! serve several, but GrandOrgue has to be told.

use rayon::prelude::*;

use super::Converter;
use crate::audio::read;
use crate::dsp::units::ratio_to_cents;
use crate::formats::hauptwerk::definition::schema::{Pipe, Sample};
use crate::formats::odf::Location;

/// This pitch method leaves the pitch to the file's `smpl` chunk.
const STATED_IN_FILE: i32 = 1;
/// This is the harmonic number of an 8' pipe.
const UNISON: i32 = 8;

pub(super) fn harmonic(pipe: &Pipe) -> i32 {
    if pipe.harmonic > 0 { pipe.harmonic.min(1024) } else { UNISON }
}

fn recorded_note(path: std::path::PathBuf) -> Option<f64> {
    let markers = read::probe(&Location::of_file(path)?.map().ok()?).ok()?.markers;
    (markers.unity_note > 0).then(|| f64::from(markers.unity_note) + markers.fraction_cents / 100.0)
}

/// Returns the note that a sample's file name begins with, as in `060-C.wav`.
fn note_in_name(sample: &Sample) -> Option<i32> {
    let digits = sample.file.rsplit(['/', '\\']).next()?.get(..3)?;
    digits
        .parse()
        .ok()
        .filter(|note| (1..=128).contains(note) && digits.bytes().all(|it| it.is_ascii_digit()))
}

impl Converter<'_> {
    /// Reads the pitch that each sample file states. This opens thousands of files, so it is done for all at once.
    pub(super) fn read_recorded_notes(&mut self) {
        let samples = self.tables.attacks.iter().filter_map(|attack| self.index.samples.get(attack.sample));
        let asked =
            samples.filter(|it| self.options.pitch_from_metadata || it.pitch_method == STATED_IN_FILE);
        let paths =
            asked.filter_map(|it| Some((it.id, self.packages.on_disk(self.files.paths.get(&it.id)?))));
        let notes = paths
            .collect::<Vec<_>>()
            .into_par_iter()
            .filter_map(|(id, path)| Some((id, recorded_note(path)?)));
        self.files.recorded_notes = notes.collect::<Vec<_>>().into_iter().collect();
    }

    /// Returns how far a sample has to be raised to serve a pipe.
    pub(super) fn retuning_cents(&self, pipe: &Pipe, sample: &Sample) -> f64 {
        let note = f64::from(pipe.note);
        let harmonic = f64::from(harmonic(pipe));
        if sample.pitch_hz > 0.0 && pipe.pitch_hz > 0.0 {
            ratio_to_cents(pipe.pitch_hz / sample.pitch_hz)
        } else if let Some(recorded) = self.files.recorded_notes.get(&sample.id) {
            // Whole semitones only, so that the organ keeps its temperament.
            100.0 * (note - (recorded.round() - ratio_to_cents(harmonic / f64::from(UNISON)) / 100.0).round())
        } else if let Some(named) = note_in_name(sample).filter(|_| self.options.pitch_from_filename) {
            100.0 * (note - f64::from(named))
        } else if sample.note > 0 {
            let own_harmonic = if sample.harmonic > 0 { f64::from(sample.harmonic) } else { harmonic };
            100.0 * (note - f64::from(sample.note)) + ratio_to_cents(harmonic / own_harmonic)
        } else {
            0.0
        }
    }
}
