//! This file keeps the path of a checked file from acting on a terminal or on a CI runner.

use std::path::Path;

use crate::formats::odf::diagnostic::Diagnostic;

/// Returns the file of a finding, in a form that is safe at the start of a line.
pub(super) fn path(path: &Path, finding: &Diagnostic) -> String {
    let mut shown = path.display().to_string();
    shown.extend(finding.member.iter().flat_map(|member| ["/", member]));
    let shown = crate::names::within_line(&shown);
    if shown.trim_start().starts_with(':') { format!("./{shown}") } else { shown }
}
