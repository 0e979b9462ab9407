//! The stems of `x.wav` lie in `x.stems/`. This file keeps that folder true: the stems of an earlier render go, and
//! whatever a person put there or changed stays.

use std::path::{Path, PathBuf};

use super::stamp::{self, Stamp};
use crate::files::{self, InputFiles};
use crate::{Result, names, text};

pub(super) struct StemFolder<'a> {
    mix: &'a Path,
    path: PathBuf,
    /// These files were written as stems of the mix by earlier renders, and have not been touched since.
    earlier_stems: Vec<PathBuf>,
}

impl<'a> StemFolder<'a> {
    /// Looks at the folder of `mix`, which need not exist. Call it before the mix or any stem is replaced.
    pub fn of(mix: &'a Path) -> Self {
        let mut folder = Self { mix, path: mix.with_extension("stems"), earlier_stems: Vec::new() };
        let mut found = folder.files();
        if !found.is_empty() {
            // The first release did not mark its stems, so only the mix's stamp knows them.
            let unmarked = Stamp::read(mix).map(|stamp| stamp.unmarked_companions(mix)).unwrap_or_default();
            found.retain(|file| unmarked.contains(file) || stamp::has_mark(file, &folder.mark_of(file)));
        }
        folder.earlier_stems = found;
        folder
    }

    pub fn path_of(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    fn files(&self) -> Vec<PathBuf> {
        files::entries_of(&self.path).into_iter().map(|name| self.path.join(name)).collect()
    }

    /// Returns the mark that a stem of this mix bears. A copy under another name, or an edit, no longer matches it.
    fn mark_of(&self, stem: &Path) -> String {
        let name = |path: &Path| names::path_to_text(path.file_name().unwrap_or_default());
        format!("stem {} of {} at {}", name(stem), name(self.mix), stamp::modified_nanoseconds(stem))
    }

    /// Marks a finished stem as ours, so that a later render may remove it.
    pub fn mark(&self, stem: &Path) -> Result<()> {
        stamp::write_mark(stem, self.mark_of(stem))
    }

    /// Removes the earlier stems that are not among `stems`. Returns a warning if other sound is left in the folder.
    pub fn keep_only(&self, stems: &[PathBuf], extension: &str, inputs: &InputFiles) -> Option<String> {
        let is_stale = |file: &&PathBuf| !stems.iter().any(|stem| files::is_same_file(stem, file));
        for stale in self.earlier_stems.iter().filter(is_stale).filter(|file| inputs.check(file).is_ok()) {
            // A file that cannot be removed is named in the warning below.
            if std::fs::remove_file(stale).is_ok() {
                stamp::forget(stale);
            }
        }
        let files = self.files();
        let others = files.iter().filter(is_stale).filter(|file| files::has_extension(file, &[extension]));
        let others: Vec<_> = others.filter_map(|file| Some(file.file_name()?.to_string_lossy())).collect();
        let warning = format!(
            "{} also holds what is no stem of this render: {}",
            self.path.display(),
            others.join(", ")
        );
        (!others.is_empty()).then_some(warning)
    }

    /// Returns the warning for a render without stems, if the folder holds some. They are left alone, since the
    /// user did not ask for any change to them.
    pub fn warning_if_outdated(&self) -> Option<String> {
        let stems = text::counted(self.earlier_stems.len(), "stem");
        (!self.earlier_stems.is_empty())
            .then(|| format!("{} still holds {stems} of an earlier render", self.path.display()))
    }
}
