//! This module holds the findings of a check, and the forms in which they are printed.

mod baseline;
mod causes;
mod github;
mod human;
mod safe;
mod sarif;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::diagnostic::{Diagnostic, Severity};
use crate::names;
use crate::text::counted;

/// A report holds what [`check`](super::check()) found. It serializes to the documented JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The files stand in the order in which they were named or found.
    pub files: Vec<FileReport>,
    /// A baseline has hidden this many findings.
    pub known: usize,
}

/// A file report holds the findings in one organ file or package.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FileReport {
    /// The path is given as it was named.
    #[serde(serialize_with = "names::serialize_path")]
    pub path: PathBuf,
    /// The findings are sorted by their lines.
    pub diagnostics: Vec<Diagnostic>,
    /// This many repairs were written to the file.
    pub repairs: usize,
}

/// A format is a way to print a [`Report`]. In all but JSON, findings that have one cause are shown once with a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Each finding shows its line with a caret.
    Human,
    /// This is the human form in a terminal's colours.
    Coloured,
    /// Each finding takes one line.
    Short,
    /// The report is one JSON object.
    Json,
    /// The report is SARIF 2.1.0.
    Sarif,
    /// Each finding is an annotation for GitHub Actions.
    Github,
}

impl Report {
    /// Returns how many findings have this severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.findings().filter(|(_, finding)| finding.severity == severity).count()
    }

    /// Returns one line of totals.
    pub fn summary(&self) -> String {
        let totals = [Severity::Error, Severity::Warning, Severity::Note]
            .map(|it| counted(self.count(it), &it.to_string()));
        let mut summary = format!("{}: {}", counted(self.files.len(), "file"), totals.join(", "));
        let repairs: usize = self.files.iter().map(|file| file.repairs).sum();
        let repairable = self.findings().filter(|(_, finding)| finding.repair.is_some()).count();
        if self.known > 0 {
            summary += &format!(", besides {} in the baseline", self.known);
        }
        if repairs > 0 {
            summary += &format!(", after {}", counted(repairs, "repair"));
        } else if repairable > 0 {
            summary += &format!("; --fix can repair {repairable}");
        }
        summary
    }

    /// Prints the report. In no form can text from a file act on a terminal or pass for a command to GitHub.
    pub fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Human | Format::Coloured => {
                self.files.iter().try_for_each(|file| human::write(file, format == Format::Coloured, out))
            }
            Format::Short => self.files.iter().flat_map(causes::of_file).try_for_each(|cause| {
                let causes::Cause { path, finding, .. } = cause;
                let Diagnostic { severity, code, .. } = finding;
                let message = names::within_line(&cause.sentence());
                writeln!(
                    out,
                    "{}{}: {severity}[{code}]: {message}",
                    safe::path(path, finding),
                    position(finding)
                )
            }),
            Format::Json => writeln!(out, "{}", names::to_json(self)?),
            Format::Sarif => writeln!(out, "{}", names::to_json(&sarif::log(self))?),
            Format::Github => github::write(self, out),
        }
    }

    fn findings(&self) -> impl Iterator<Item = (&Path, &Diagnostic)> {
        self.files
            .iter()
            .flat_map(|file| file.diagnostics.iter().map(|finding| (file.path.as_path(), finding)))
    }
}

fn position(finding: &Diagnostic) -> String {
    [finding.line, finding.column].into_iter().flatten().map(|number| format!(":{number}")).collect()
}
