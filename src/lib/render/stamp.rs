//! A stamp records what an output was made from, so that a batch can be resumed.
//!
//! A stamp is an extended attribute of its output: it needs no lock among shards, moves with the file, and goes when
//! the file is replaced. Where a file system has none, it is a hidden file beside the output.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha1_smol::Sha1;

use super::OutputOptions;
use crate::audio::{self, Container};
use crate::engine::InstrumentSet;
use crate::files::{self, InputFiles, MIB};
use crate::instruments::InstrumentOptions;
use crate::{Result, names};

const VERSION: u32 = 1;
const RELEASE: &str = env!("CARGO_PKG_VERSION");
const ATTRIBUTE: &str = "user.windchest.stamp";
/// Above this rate, the first release wrote FLAC that other programs cannot decode.
const FIRST_RELEASE_FLAC_HZ: u32 = 96_000;
/// An instrument's own files up to this size count by their content, so touching one changes nothing.
const HASHED_UP_TO: u64 = MIB;

type Digest = String;

/// These digests say what an output was made from.
#[derive(Clone)]
pub(super) struct Origin {
    /// This covers what the first release knew of. It must never cover more, or every older stamp would lapse.
    digest: Digest,
    /// This covers the files that `digest` leaves out. See [`Model::further_files`](crate::instruments::Model).
    further_digest: Digest,
    /// The newest of those files was changed at this time.
    further_modified_nanoseconds: u128,
}

/// This is an output that [`Batch::skip_existing`](super::Batch::skip_existing) found to be up to date.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KeptOutput {
    /// The audio lasts this long, if that can be told.
    pub seconds: Option<f64>,
    /// If this is set, another release of windchest made the output, and this one might make it sound different.
    pub is_from_another_release: bool,
}

/// The fields after `companions` are missing from the stamps of the first release.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Stamp {
    version: u32,
    digest: Digest,
    bytes: u64,
    /// These are the stems and pictures, with their lengths. A path is relative to the output's folder if it lies in
    /// it, and is written as [`names::path_to_text`] gives it.
    companions: Vec<(String, u64)>,
    release: Option<String>,
    further_digest: Option<Digest>,
    seconds: Option<f64>,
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

/// Returns when a file was last changed, counted from 1970, or 0 if that cannot be told.
pub(super) fn modified_nanoseconds(path: &Path) -> u128 {
    path.metadata().map_or(0, |metadata| nanoseconds_of(&metadata))
}

fn nanoseconds_of(metadata: &fs::Metadata) -> u128 {
    let since = metadata.modified().ok().and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
    since.unwrap_or_default().as_nanos()
}

fn add_file(hash: &mut Sha1, path: &Path, by_content: bool) {
    let Some(metadata) = path.metadata().ok().filter(fs::Metadata::is_file) else {
        return hash.update(b"none;");
    };
    match by_content.then(|| files::read(path, HASHED_UP_TO).ok()).flatten() {
        Some(content) => hash.update(&content),
        None => hash.update(format!("{} {};", metadata.len(), nanoseconds_of(&metadata)).as_bytes()),
    }
}

impl Origin {
    /// Digests the instruments' options and files.
    pub fn of_instruments(instruments: &[InstrumentOptions], instrument_set: &InstrumentSet) -> Self {
        let mut hash = Sha1::new();
        let mut further_hash = Sha1::new();
        let mut further_modified_nanoseconds = 0;
        let default = [InstrumentOptions::default()];
        for (options, model) in instruments.iter().chain(&default).zip(instrument_set.models()) {
            hash.update(format!("[{}]", chosen(options)).as_bytes());
            let named = options.named_files();
            named.iter().for_each(|path| add_file(&mut hash, path, true));
            let own = model.files();
            own.iter().filter(|path| !named.contains(path)).for_each(|path| add_file(&mut hash, path, false));

            let further = model.further_files();
            let counted: HashSet<_> =
                named.iter().chain(own.iter().filter(|_| !further.is_empty())).collect();
            for path in further.iter().filter(|path| !counted.contains(path)) {
                add_file(&mut further_hash, path, false);
                further_modified_nanoseconds = further_modified_nanoseconds.max(modified_nanoseconds(path));
            }
        }
        let digest = hash.digest().to_string();
        Self { digest, further_digest: further_hash.digest().to_string(), further_modified_nanoseconds }
    }

    /// Adds one job's piece and output options to the origin of its instruments.
    pub fn of_job(&self, midi: &[u8], options: &OutputOptions) -> Self {
        let mut hash = Sha1::from(format!("{} {} ", self.digest, chosen(options)));
        hash.update(midi);
        Self { digest: hash.digest().to_string(), ..self.clone() }
    }
}

fn hidden_file(output: &Path) -> PathBuf {
    let mut name = std::ffi::OsString::from(".");
    name.push(output.file_name().unwrap_or_default());
    output.with_file_name(name).with_added_extension("stamp")
}

/// Returns the length of a regular file, and `None` for anything else.
fn length(path: &Path) -> Option<u64> {
    let metadata =
        path.metadata().ok().filter(|metadata| metadata.is_file() && !files::is_descriptor(path))?;
    Some(metadata.len())
}

impl Stamp {
    /// Reads the stamp of `output`. One that is damaged, of a later version, or for a file of another length counts
    /// as none, which only means that the output is made again.
    pub fn read(output: &Path) -> Option<Self> {
        let attribute = xattr::get_deref(output, ATTRIBUTE).ok().flatten();
        let text = attribute.or_else(|| files::read(&hidden_file(output), MIB).ok())?;
        let stamp: Self = serde_json::from_slice(&text).ok()?;
        (stamp.version == VERSION && Some(stamp.bytes) == length(output)).then_some(stamp)
    }

    /// Returns the companions that still have their length.
    fn whole_companions(&self, output: &Path) -> impl Iterator<Item = PathBuf> {
        self.companions.iter().filter_map(|(name, bytes)| {
            Some(output.with_file_name(names::text_to_path(name))).filter(|path| length(path) == Some(*bytes))
        })
    }

    /// Returns the companions of a stamp of the first release that have not changed since their output was written.
    pub fn unmarked_companions(&self, output: &Path) -> Vec<PathBuf> {
        let is_unchanged = |path: &PathBuf| modified_nanoseconds(path) <= modified_nanoseconds(output);
        self.whole_companions(output).filter(|path| self.release.is_none() && is_unchanged(path)).collect()
    }

    /// Stores the stamp on `output`. Where there are no extended attributes, a hidden file is made only if the stamp
    /// `is_needed`.
    fn store(self, output: &Path, is_needed: bool) -> Result<()> {
        let Some(bytes) = length(output) else { return Ok(()) };
        let stamp = Self { version: VERSION, bytes, release: Some(RELEASE.to_owned()), ..self };
        let text = serde_json::to_vec(&stamp).unwrap_or_default();
        if xattr::set_deref(output, ATTRIBUTE, &text).is_ok() || !is_needed {
            Ok(())
        } else {
            files::write(&hidden_file(output), &text, &InputFiles::none())
        }
    }
}

/// Returns what is known of `output` if it is whole and was made from `origin`.
pub(super) fn up_to_date(output: &Path, origin: &Origin, options: &OutputOptions) -> Option<KeptOutput> {
    let stamp = Stamp::read(output).filter(|stamp| stamp.digest == origin.digest)?;
    let has_same_further_files = match &stamp.further_digest {
        Some(digest) => *digest == origin.further_digest,
        // The first release did not record these files, so the times must tell whether they have changed.
        None => origin.further_modified_nanoseconds <= modified_nanoseconds(output),
    };
    let container = options.container_for(output).ok()?;
    let is_valid = has_same_further_files
        && stamp.whole_companions(output).count() == stamp.companions.len()
        && audio::is_what_its_name_says(output, container)
        && (stamp.release.is_some() || container != Container::Flac || options.rate <= FIRST_RELEASE_FLAC_HZ);
    is_valid.then(|| KeptOutput {
        seconds: stamp.seconds.or_else(|| audio::seconds_of(output)),
        is_from_another_release: stamp.release.as_deref() != Some(RELEASE),
    })
}

/// Removes a stamp before its output or its companions are replaced. Mostly there is nothing to remove.
pub(super) fn forget(output: &Path) {
    if !files::is_descriptor(output) {
        let _ = (xattr::remove_deref(output, ATTRIBUTE), fs::remove_file(hidden_file(output)));
    }
}

/// Stamps a finished output that lasts `seconds`. Where there are no extended attributes, a hidden file is made only
/// if the stamp `is_needed`.
pub(super) fn write<'a>(
    output: &Path,
    origin: Origin,
    seconds: f64,
    companions: impl Iterator<Item = &'a PathBuf>,
    is_needed: bool,
) -> Result<()> {
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = absolute(output).with_file_name("");
    let measured = |path: &PathBuf| {
        let path = absolute(path);
        Some((names::path_to_text(path.strip_prefix(&folder).unwrap_or(&path)), length(&path)?))
    };
    let stamp = Stamp {
        digest: origin.digest,
        companions: companions.filter_map(measured).collect(),
        further_digest: Some(origin.further_digest),
        seconds: Some(seconds),
        ..Stamp::default()
    };
    stamp.store(output, is_needed)
}

/// Stamps a file with `mark` in place of a digest.
pub(super) fn write_mark(file: &Path, mark: String) -> Result<()> {
    Stamp { digest: mark, ..Stamp::default() }.store(file, true)
}

/// Returns whether a file bears the `mark` that [`write_mark`] gave it.
pub(super) fn has_mark(file: &Path, mark: &str) -> bool {
    Stamp::read(file).is_some_and(|stamp| stamp.digest == mark)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_of_version_1_stays_valid() {
        let mut organ = InstrumentOptions { preset: Some("plenum".into()), ..InstrumentOptions::default() };
        organ.tuning.pitch_hz = Some(415.0);
        assert_eq!(chosen(&organ), r#"preset="plenum";tuning=pitch_hz=415.0;;"#);
        let options = OutputOptions { rate: 44_100, ..OutputOptions::default() };
        let instruments =
            Origin { digest: "x".into(), further_digest: "y".into(), further_modified_nanoseconds: 0 };
        let origin = instruments.of_job(b"MThd", &options);
        assert_eq!(origin.digest, Sha1::from("x rate=44100; MThd").digest().to_string());

        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("a.wav");
        fs::write(&output, "RIFF").unwrap();
        let stamp = format!(r#"{{"version":1,"digest":"{}","bytes":4,"companions":[]}}"#, origin.digest);
        fs::write(folder.path().join(".a.wav.stamp"), stamp).unwrap();
        assert!(up_to_date(&output, &origin, &options).unwrap().is_from_another_release);

        let edited_since = Origin { further_modified_nanoseconds: u128::MAX, ..origin.clone() };
        assert!(up_to_date(&output, &edited_since, &options).is_none());
        for other in ["cut", "fLaC"] {
            fs::write(&output, other).unwrap();
            assert!(up_to_date(&output, &origin, &options).is_none());
        }
    }
}
