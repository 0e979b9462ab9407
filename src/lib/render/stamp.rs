//! A stamp records what an output was made from, so that a batch can be resumed.
//!
//! A stamp is an extended attribute of its output: it needs no lock among shards, moves with the file, and goes when
//! the file is replaced. Where a file system has none, it is a hidden file beside the output.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha1_smol::Sha1;

use super::OutputOptions;
use crate::Result;
use crate::engine::InstrumentSet;
use crate::files::{self, InputFiles, MIB};
use crate::instruments::InstrumentOptions;

const VERSION: u32 = 1;
const ATTRIBUTE: &str = "user.windchest.stamp";
/// An instrument's own files up to this size count by their content, so touching one changes nothing.
const HASHED_UP_TO: u64 = MIB;

pub(super) type Digest = String;

#[derive(Deserialize, Serialize)]
struct Stamp {
    version: u32,
    digest: Digest,
    bytes: u64,
    /// These are the stems and pictures, with their lengths. A path is relative to the output's folder if it lies in
    /// it.
    companions: Vec<(PathBuf, u64)>,
}

/// Spells out by name only what differs from the default, so that an option added in a later release leaves old
/// digests valid.
fn changes(value: Value, default: &Value) -> String {
    let Value::Object(fields) = value else { return value.to_string() };
    let mut changed: Vec<(String, Value)> =
        fields.into_iter().filter(|(key, value)| *value != default[key]).collect();
    changed.sort_by(|(a, _), (b, _)| a.cmp(b));
    changed.into_iter().map(|(key, value)| format!("{key}={};", changes(value, &default[&key]))).collect()
}

fn chosen<T: Serialize + Default>(options: &T) -> String {
    let value = |options: &T| serde_json::to_value(options).unwrap_or_default();
    changes(value(options), &value(&T::default()))
}

fn add_file(hash: &mut Sha1, path: &Path, by_content: bool) {
    let Some(metadata) = path.metadata().ok().filter(fs::Metadata::is_file) else {
        return hash.update(b"none;");
    };
    let modified = || metadata.modified().ok()?.duration_since(std::time::UNIX_EPOCH).ok();
    match by_content.then(|| files::read(path, HASHED_UP_TO).ok()).flatten() {
        Some(content) => hash.update(&content),
        None => hash
            .update(format!("{} {};", metadata.len(), modified().unwrap_or_default().as_nanos()).as_bytes()),
    }
}

pub(super) fn of_instruments(instruments: &[InstrumentOptions], instrument_set: &InstrumentSet) -> Digest {
    let mut hash = Sha1::new();
    let default = [InstrumentOptions::default()];
    for (options, model) in instruments.iter().chain(&default).zip(instrument_set.models()) {
        hash.update(format!("[{}]", chosen(options)).as_bytes());
        let named = options.named_files();
        named.iter().for_each(|path| add_file(&mut hash, path, true));
        model
            .files()
            .iter()
            .filter(|path| !named.contains(path))
            .for_each(|path| add_file(&mut hash, path, false));
    }
    hash.digest().to_string()
}

pub(super) fn of_job(midi: &[u8], options: &OutputOptions, instruments: &Digest) -> Digest {
    let mut hash = Sha1::from(format!("{instruments} {} ", chosen(options)));
    hash.update(midi);
    hash.digest().to_string()
}

fn hidden_file(output: &Path) -> PathBuf {
    let mut name = std::ffi::OsString::from(".");
    name.push(output.file_name().unwrap_or_default());
    output.with_file_name(name).with_added_extension("stamp")
}

/// Returns the length of a regular file, and `None` for anything else.
fn length(path: &Path) -> Option<u64> {
    path.metadata()
        .ok()
        .filter(|metadata| metadata.is_file() && path != Path::new("-"))
        .map(|metadata| metadata.len())
}

/// Returns whether `output` has a stamp with this digest. A stamp that is damaged, or of a later version, only means
/// that the output is made again.
pub(super) fn is_current(output: &Path, digest: &Digest) -> bool {
    let text = xattr::get_deref(output, ATTRIBUTE)
        .ok()
        .flatten()
        .or_else(|| files::read(&hidden_file(output), MIB).ok());
    text.and_then(|text| serde_json::from_slice::<Stamp>(&text).ok()).is_some_and(|stamp| {
        let is_whole = |(path, bytes): &(PathBuf, u64)| length(&output.with_file_name(path)) == Some(*bytes);
        (stamp.version, &stamp.digest, Some(stamp.bytes)) == (VERSION, digest, length(output))
            && stamp.companions.iter().all(is_whole)
    })
}

/// Removes a stamp before its output or its companions are replaced. Mostly there is nothing to remove.
pub(super) fn forget(output: &Path) {
    let _ = (xattr::remove_deref(output, ATTRIBUTE), fs::remove_file(hidden_file(output)));
}

/// Stamps a finished output. Where there are no extended attributes, a hidden file is made only if the stamp
/// `is_needed`.
pub(super) fn write<'a>(
    output: &Path,
    digest: &Digest,
    companions: impl Iterator<Item = &'a PathBuf>,
    is_needed: bool,
) -> Result<()> {
    let Some(bytes) = length(output) else { return Ok(()) };
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = absolute(output).with_file_name("");
    let measured = |path: &PathBuf| {
        Some((
            absolute(path).strip_prefix(&folder).map_or_else(|_| absolute(path), Path::to_owned),
            length(path)?,
        ))
    };
    let stamp = Stamp {
        version: VERSION,
        digest: digest.clone(),
        bytes,
        companions: companions.filter_map(measured).collect(),
    };
    let text = serde_json::to_vec(&stamp).unwrap_or_default();
    if xattr::set_deref(output, ATTRIBUTE, &text).is_ok() || !is_needed {
        Ok(())
    } else {
        files::write(&hidden_file(output), &text, &InputFiles::none())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_of_version_1_stays_valid() {
        let mut organ = InstrumentOptions { preset: Some("plenum".into()), ..InstrumentOptions::default() };
        organ.tuning.pitch_hz = Some(415.0);
        assert_eq!(chosen(&organ), r#"preset="plenum";tuning=pitch_hz=415.0;;"#);
        let digest =
            of_job(b"MThd", &OutputOptions { rate: 44_100, ..OutputOptions::default() }, &"x".to_owned());
        assert_eq!(digest, Sha1::from("x rate=44100; MThd").digest().to_string());

        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("a.wav");
        fs::write(&output, "RIFF").unwrap();
        let stamp = format!(r#"{{"version":1,"digest":"{digest}","bytes":4,"companions":[]}}"#);
        fs::write(folder.path().join(".a.wav.stamp"), stamp).unwrap();
        assert!(is_current(&output, &digest));
        fs::write(&output, "cut").unwrap();
        assert!(!is_current(&output, &digest));
    }
}
