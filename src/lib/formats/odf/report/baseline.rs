//! A baseline lists the findings that a repository has for now, so that only new ones fail its check.
//!
//! A finding is known by its file, its code, its section and its key. Lines and wording are left out, since both change.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Report;
use crate::error::ParseError;
use crate::files::{self, InputFiles, MIB};
use crate::formats::odf::diagnostic::Diagnostic;
use crate::{Error, Result, names};

const FORMAT: &str = "windchest-baseline";
const VERSION: u32 = 1;
const SIZE_LIMIT: u64 = 256 * MIB;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Identity {
    /// The path starts at the baseline's folder, and has `/` between its parts.
    path: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    member: Option<String>,
    code: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    section: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    key: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Known {
    #[serde(flatten)]
    identity: Identity,
    count: usize,
}

#[derive(Deserialize)]
struct Head {
    format: String,
    version: u32,
}

#[derive(Deserialize)]
struct Body {
    findings: Vec<Known>,
}

fn read(path: &Path) -> Result<BTreeMap<Identity, usize>> {
    let text = files::read_text(path, SIZE_LIMIT)?;
    let malformed = |error: serde_json::Error| {
        let cause = format!("this is no baseline that --write-baseline wrote ({error})");
        ParseError::at_line(error.line(), cause).in_file(path)
    };
    let head: Head = serde_json::from_str(&text).map_err(malformed)?;
    if head.format != FORMAT || head.version > VERSION {
        let Head { format, version } = head;
        return Err(Error::unsupported(
            path,
            format!("this is '{format}' version {version}, not '{FORMAT}' {VERSION}"),
        ));
    }
    let mut known = BTreeMap::new();
    for Known { identity, count } in serde_json::from_str::<Body>(&text).map_err(malformed)?.findings {
        let total: &mut usize = known.entry(identity).or_default();
        *total = total.saturating_add(count);
    }
    Ok(known)
}

fn folder_of(baseline: &Path) -> std::path::PathBuf {
    files::resolve(baseline.parent().unwrap_or(Path::new("")).join(".").as_ref())
}

fn path_from(folder: &Path, checked: &Path) -> String {
    files::relative(folder, &files::resolve(checked)).join("/")
}

fn identity(path: &str, finding: &Diagnostic) -> Identity {
    let Diagnostic { member, code, section, key, .. } = finding.clone();
    Identity { path: path.to_owned(), member, code: code.name().to_owned(), section, key }
}

impl Report {
    /// Takes out the findings that the baseline at `path` lists, and counts them as [`known`](Self::known).
    pub fn hide_known(&mut self, path: &Path) -> Result<()> {
        let (mut known, folder) = (read(path)?, folder_of(path));
        for file in &mut self.files {
            let (name, count) = (path_from(&folder, &file.path), file.diagnostics.len());
            let mut use_up = |finding: &Diagnostic| {
                let left = known.get_mut(&identity(&name, finding))?;
                left.checked_sub(1).map(|fewer| *left = fewer)
            };
            file.diagnostics.retain(|finding| use_up(finding).is_none());
            self.known += count - file.diagnostics.len();
        }
        Ok(())
    }

    /// Writes all findings to the baseline at `path`. Those that it has for files that were not checked stay in it, and
    /// a file that is no baseline is not replaced.
    pub fn write_baseline(&self, path: &Path) -> Result<()> {
        let folder = folder_of(path);
        let names: Vec<String> = self.files.iter().map(|file| path_from(&folder, &file.path)).collect();
        let has_content = path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0);
        let mut known = if has_content { read(path)? } else { BTreeMap::new() };
        let checked: HashSet<&String> = names.iter().collect();
        known.retain(|it, _| {
            !checked.contains(&it.path) && folder.join(names::text_to_path(&it.path)).exists()
        });
        for (name, file) in names.iter().zip(&self.files) {
            file.diagnostics
                .iter()
                .for_each(|finding| *known.entry(identity(name, finding)).or_default() += 1);
        }
        // With one finding on each line, a change to the baseline is easy to review.
        let lines = known.into_iter().map(|(identity, count)| names::to_json(&Known { identity, count }));
        let lines = lines.collect::<Result<Vec<_>, _>>().map_err(Error::io(path, "write"))?;
        let text = format!(
            "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"findings\":[\n{}\n]}}\n",
            lines.join(",\n")
        );
        files::write(path, text.as_bytes(), &InputFiles::of(self.files.iter().map(|file| file.path.clone())))
    }
}
