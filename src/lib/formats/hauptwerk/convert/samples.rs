//! This file finds the sample files, and words the warnings about those that are missing.

use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

use super::{Absent, Converter};
use crate::audio::read::Tolerance;
use crate::audio::recording::Extent;
use crate::error::ParseError;
use crate::formats::hauptwerk::definition::schema::Sample;
use crate::formats::hauptwerk::definition::{ENCRYPTED, Id};
use crate::formats::hauptwerk::packages::FIRST_OWN_PACKAGE;
use crate::formats::hauptwerk::summary::listed;
use crate::formats::odf;
use crate::{Error, Result, files, text};

/// These pitch methods mark a tremulant's waveform, which is no sound.
const WAVEFORM_METHODS: [i32; 2] = [2, 5];

#[derive(Default)]
pub(super) struct Files {
    /// These are the paths to write for the samples that were found.
    pub paths: HashMap<Id, String>,
    /// These are the notes that the samples' `smpl` chunks state, if that was asked for.
    pub recorded_notes: HashMap<Id, f64>,
    /// These pipes could not be tuned.
    pub mistuned: Vec<String>,
    /// This many attacks and releases name no sample.
    pub dangling: usize,
}

/// Returns whether a sample is a recording of silence, which carries a noise that is held in its releases.
pub(super) fn is_blank(sample: &Sample) -> bool {
    sample.file.rsplit(['/', '\\']).next().is_some_and(|name| name.to_lowercase().contains("blank"))
}

impl Converter<'_> {
    /// Looks for every sample on the disk. It fails if they are encrypted, or if none is there.
    pub(super) fn find_samples(&mut self, definition: &Path) -> Result<()> {
        let encrypted = |file: &str| {
            let cause = format!("its samples are encrypted (such as '{file}'): only Hauptwerk can play them");
            Err(Error::unsupported(definition, cause))
        };
        let sounds = self.tables.samples.iter().filter(|it| !WAVEFORM_METHODS.contains(&it.pitch_method));
        let mut folders = HashSet::new();
        let mut probes = Vec::new();
        self.files.paths.reserve(self.tables.samples.len());
        for sample in sounds.clone() {
            if files::has_extension(Path::new(&sample.file), &["hbw"]) {
                return encrypted(&sample.file);
            }
            let Some(path) = self.packages.find(sample.package, &sample.file) else { continue };
            // A set is encrypted as a whole, so a look into each of its top folders will tell.
            if folders.insert((sample.package, sample.file.split_once(['/', '\\']).map(|parts| parts.0))) {
                probes.push((sample, self.packages.on_disk(&path)));
            }
            self.files.paths.insert(sample.id, path);
        }
        let is_sealed =
            |path: &Path| files::read_head(path, ENCRYPTED.len() as u64).is_ok_and(|it| it == ENCRYPTED);
        if let Some((sample, _)) = probes.par_iter().find_first(|(_, path)| is_sealed(path)) {
            return encrypted(&sample.file);
        }
        if self.files.paths.is_empty() && sounds.count() > 0 && self.absent != Absent::Expected {
            let cause = format!("none of its samples is there: {}", self.absences().join("; "));
            return Err(ParseError::whole(cause).in_file(definition));
        }
        self.read_recorded_notes();
        Ok(())
    }

    /// Returns the path to write for a sample, or `None` if it has to be left out.
    pub(super) fn sample_path(&mut self, id: Id) -> Option<String> {
        if let Some(path) = self.files.paths.get(&id) {
            return Some(path.clone());
        }
        let sample = self.index.samples.get(id);
        self.files.dangling += usize::from(sample.is_none());
        sample
            .filter(|_| self.absent != Absent::Silence)
            .map(|it| self.packages.presumed(it.package, &it.file))
    }

    pub(super) fn check_that_it_sounds(&self, definition: &Path) -> Result<()> {
        if self.organ.chests.is_empty() {
            return Err(ParseError::whole("defines no stop that has pipes").in_file(definition));
        }
        Ok(())
    }

    /// Returns one sentence for each package that lacks files.
    fn absences(&mut self) -> Vec<String> {
        let absent = std::mem::take(&mut self.packages.absent);
        let sentences = absent.into_iter().map(|(id, absent)| {
            let listing = self.tables.packages.iter().find(|it| it.id == id);
            let title = listing.map_or(String::new(), |it| match it.supplier.0.as_str() {
                "" => format!(" ('{}')", it.name.0),
                supplier => format!(" ('{}', from {supplier})", it.name.0),
            });
            let count = text::counted(absent.files.len(), "file");
            match self.packages.missing_folder(id) {
                Some(_) if id < FIRST_OWN_PACKAGE => {
                    format!("package {id:06}{title} comes only with Hauptwerk, and holds {count} of this organ")
                }
                Some(folder) => format!(
                    "package {id:06}{title} is not installed, and holds {count} of this organ; unpack it as {}",
                    folder.display()
                ),
                None if absent.first.contains(';') => {
                    format!("package {id:06}{title} has {count} that an organ file cannot name, such as '{}'", absent.first)
                }
                None => format!("package {id:06}{title} lacks {count}, such as '{}'", absent.first),
            }
        });
        sentences.collect()
    }

    /// Lists the samples whose loop has no room for the crossfade that the definition asks for.
    fn cramped_crossfades(&self) -> Vec<String> {
        let pipes = self.organ.ranks.iter().flat_map(|rank| rank.pipes.iter().flatten());
        let attacks = pipes.filter(|pipe| !pipe.is_percussive).flat_map(|pipe| &pipe.attacks);
        let mut faded: Vec<_> =
            attacks.filter(|it| it.crossfade_ms > 0).map(|it| (&it.file, it.crossfade_ms)).collect();
        faded.sort_unstable();
        faded.dedup();
        let faded: Vec<_> =
            faded.into_iter().map(|(file, ms)| (file, self.packages.on_disk(file), ms)).collect();
        let is_cramped = |(_, path, crossfade_ms): &(_, PathBuf, i32)| {
            let probed = Extent::of_file(path).and_then(|it| it.probe(&mut Tolerance::Strict));
            probed.is_ok_and(|(info, _)| !odf::has_room_for_crossfade(&info, *crossfade_ms as u32))
        };
        faded.into_par_iter().filter(is_cramped).map(|(file, ..)| file.clone()).collect()
    }

    pub(super) fn report_files(&mut self) {
        // The player shortens such a crossfade by itself.
        let cramped = if self.absent == Absent::Silence { self.cramped_crossfades() } else { Vec::new() };
        if !cramped.is_empty() {
            self.notes.warnings.push(format!(
                "the loop crossfade is longer than the sample has room for, so GrandOrgue cannot load the pipe \
                 until its LoopCrossfadeLength is lowered: {}",
                listed(&cramped)
            ));
        }
        let absences = if self.absent == Absent::Expected { Vec::new() } else { self.absences() };
        let warnings = &mut self.notes.warnings;
        warnings.extend(absences);
        if self.files.dangling > 0 {
            let count = text::counted(self.files.dangling, "reference");
            warnings.push(format!("{count} to a sample that the definition does not have"));
        }
        if !self.files.mistuned.is_empty() {
            let pipes = listed(&self.files.mistuned);
            warnings.push(format!("left silent, being over 1800 cents from their samples: {pipes}"));
        }
    }
}
