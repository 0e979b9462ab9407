//! This module reads SFZ, a text format that maps sample files to keys.

mod embedded;
mod lexer;
mod modulation;
mod opcodes;
mod params;
mod read;
mod region;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::repairs::Repairs;
use crate::files;
pub(crate) use modulation::*;
pub(crate) use read::read;
pub(crate) use region::*;

pub(crate) fn recognises(path: &Path, head: &[u8]) -> bool {
    let has_header = || {
        let text = crate::text::decode(head);
        !text.trim_start().starts_with("<?")
            && ["<region>", "<group>", "<global>", "<control>"].iter().any(|header| text.contains(header))
    };
    files::has_extension(path, &["sfz"]) || has_header()
}

#[derive(Debug, Default)]
pub(crate) struct Sfz {
    pub regions: Vec<Region>,
    /// Each curve stands under its index, with a value for each of 128 steps.
    pub curves: BTreeMap<u8, [f32; 128]>,
    /// The controllers start at these values, from 0 to 127.
    pub initial_controllers: BTreeMap<u16, f32>,
    pub controller_labels: BTreeMap<u16, String>,
    /// Some region gives each of these controllers a meaning.
    pub used_controllers: BTreeSet<u16>,
    pub includes: Vec<PathBuf>,
    /// These are the sample files that the instrument holds in itself, each under its [`embedded_name`].
    pub embedded: BTreeMap<String, Arc<[u8]>>,
    pub repairs: Repairs,
    /// This one warning lists the opcodes and headers that have no effect.
    pub ignored: Option<String>,
}

/// Returns the form in which the name of an embedded sample is compared.
pub(crate) fn embedded_name(name: &str) -> String {
    name.trim_matches('"').replace('\\', "/").to_lowercase()
}

/// A line is a place in the main file or in an included one.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub file: Arc<Path>,
    pub number: usize,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.display(), self.number)
    }
}

/// This finds the includes and samples of one instrument.
#[derive(Clone, Copy)]
pub(crate) struct Folder<'a> {
    pub main_file: &'a Path,
    /// The root is a canonical path, and nothing outside it may be read.
    pub root: Option<&'a Path>,
    pub finder: &'a files::FileFinder,
}

impl Folder<'_> {
    /// Finds a file that the instrument names. An error is only the cause, without the file and line.
    pub fn find(&self, name: &str) -> Result<PathBuf, String> {
        let found = self.finder.find(self.main_file.parent().unwrap_or(Path::new("")), name);
        let found = found.filter(|path| path.is_file());
        let Some(root) = self.root else { return found.ok_or_else(|| format!("there is no file '{name}'")) };
        // One answer for both, so that it tells nothing of what lies outside.
        let inside = found.and_then(|path| path.canonicalize().ok()).filter(|path| path.starts_with(root));
        inside.ok_or_else(|| format!("there is no file '{name}' within {}", root.display()))
    }
}

impl Sfz {
    /// Returns the keys on which something sounds.
    pub fn keys(&self) -> Vec<u8> {
        (0..128).filter(|&key| self.regions.iter().any(|region| region.when.keys.holds(key))).collect()
    }

    pub fn keyswitches(&self) -> Vec<u8> {
        let switches = |key: u8, when: &Conditions| {
            when.last_switch.is_some_and(|keys| keys.holds(key))
                || [when.switch_down, when.switch_up].contains(&Some(key.into()))
        };
        (0..128).filter(|&key| self.regions.iter().any(|region| switches(key, &region.when))).collect()
    }
}
