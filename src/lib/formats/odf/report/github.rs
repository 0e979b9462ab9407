//! This file prints findings as annotations for GitHub Actions.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Report;
use super::causes::{self, Cause};
use crate::formats::odf::diagnostic::Severity;
use crate::{files, names};

/// GitHub shows this many annotations of each level for a step. The rest appear only in the log.
const SHOWN: usize = 10;

pub(super) fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    for causes in causes::by_importance(report).chunk_by(|a, b| a.finding.severity == b.finding.severity) {
        let severity = causes[0].finding.severity;
        let level = if severity == Severity::Note { "notice".into() } else { severity.to_string() };
        for (index, cause) in causes.iter().enumerate() {
            if index + 1 == SHOWN && causes.len() > SHOWN {
                writeln!(
                    out,
                    "::{level} title=check-odf::{} more {severity}s are in the log",
                    causes.len() - index
                )?;
            }
            annotate(cause, &level, out)?;
        }
    }
    Ok(())
}

/// Returns a path as GitHub reads it, which is from the top of the repository wherever the step runs.
pub(super) fn in_workspace(path: &Path) -> PathBuf {
    let workspace = std::env::var_os("GITHUB_WORKSPACE").filter(|it| !it.is_empty());
    let within =
        |workspace| Some(files::resolve(path).strip_prefix(files::resolve(workspace)).ok()?.to_owned());
    workspace.as_ref().map(Path::new).and_then(within).unwrap_or_else(|| path.to_owned())
}

fn annotate(cause: &Cause<'_>, level: &str, out: &mut impl Write) -> io::Result<()> {
    let data = |text: &str| names::within_line(text).replace('%', "%25");
    let file = data(&in_workspace(cause.path).to_string_lossy()).replace(':', "%3A").replace(',', "%2C");
    let (line, message) = cause.line_and_message();
    let column = cause.finding.column.unwrap_or(1);
    let place = line.map(|line| format!(",line={line},col={column}")).unwrap_or_default();
    let (file, code) = (file.trim_start_matches("./"), cause.finding.code);
    writeln!(out, "::{level} file={file}{place},title={code}::{}", data(&message))
}
