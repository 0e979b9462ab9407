//! A sample that another program cuts short while it plays falls silent. This file tells a live player of that.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::devices::Notice;
use crate::files;

/// This remembers the files that the player has been told of.
#[derive(Default)]
pub(crate) struct CutSamples(HashSet<PathBuf>);

impl CutSamples {
    /// Adds a warning for each file that has been cut short since the last call.
    pub fn poll(&mut self, notices: &mut Vec<Notice>) {
        for file in files::files_cut_short().into_iter().filter(|file| self.0.insert(file.clone())) {
            let cause =
                "another program rewrote it while it played; it sounds wrong until it is loaded again";
            notices.push(Notice::Warning(format!("{}: {cause}", file.display())));
        }
    }
}
