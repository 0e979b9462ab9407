//! This file keeps text from a checked file from acting on a terminal or on a CI runner.

use std::path::Path;

use crate::formats::odf::diagnostic::Diagnostic;

/// GitHub's runner obeys this older form of a command anywhere in a line.
const OLD_COMMAND: &str = "##[";

/// Returns whether a character is a control, a line separator, or a mark that reorders a line on the screen.
fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(crate) fn text(text: &str) -> String {
    text.replace('\t', " ").replace(is_active, "\u{fffd}").replace(OLD_COMMAND, "##\u{fffd}")
}

/// Returns the file of a finding, in a form that is safe at the start of a line.
pub(super) fn path(path: &Path, finding: &Diagnostic) -> String {
    let mut shown = path.display().to_string();
    shown.extend(finding.member.iter().flat_map(|member| ["/", member]));
    let shown = text(&shown);
    if shown.trim_start().starts_with(':') { format!("./{shown}") } else { shown }
}

/// Returns JSON that decodes to the same strings, with more of their characters escaped than it has to.
pub(super) fn json(value: &impl serde::Serialize) -> serde_json::Result<String> {
    let plain = serde_json::to_string(value)?.replace(OLD_COMMAND, "##\\u005b");
    let mut escaped = String::with_capacity(plain.len());
    for c in plain.chars() {
        if is_active(c) { escaped += &format!("\\u{:04x}", c as u32) } else { escaped.push(c) }
    }
    Ok(escaped)
}
