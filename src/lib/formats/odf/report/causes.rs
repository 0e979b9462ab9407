//! One fault can give thousands of findings. This file gathers them, so that a person reads each cause once.

use std::collections::HashMap;
use std::path::Path;

use super::{FileReport, Report, position};
use crate::formats::odf::diagnostic::{Diagnostic, Severity};
use crate::text::counted;

/// This is the first finding of a cause, which stands for the others.
pub(super) struct Cause<'a> {
    pub path: &'a Path,
    pub finding: &'a Diagnostic,
    pub echoes: Vec<&'a Diagnostic>,
}

/// Returns the text that findings with one cause share. Unless a finding says otherwise, that is all but its place; in
/// a warning or a note, the numbers may differ too.
fn shared_text(finding: &Diagnostic) -> String {
    let without_digits = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    let key = finding.key.as_deref().unwrap_or_default();
    match (&finding.cause, finding.severity) {
        (Some(cause), _) => cause.clone(),
        (None, Severity::Error) => {
            let value = finding.excerpt.as_ref().map_or("", |it| &it.marked);
            format!("{} {value} {}", without_digits(key), finding.sentence().replacen(key, "", 1))
        }
        (None, _) => without_digits(&format!("{key} {}", finding.sentence())),
    }
}

pub(super) fn of_file(file: &FileReport) -> Vec<Cause<'_>> {
    let mut causes: Vec<Cause<'_>> = Vec::new();
    let mut places = HashMap::new();
    for finding in &file.diagnostics {
        let place =
            *places.entry((finding.code, &finding.member, shared_text(finding))).or_insert(causes.len());
        match causes.get_mut(place) {
            Some(cause) => cause.echoes.push(finding),
            None => causes.push(Cause { path: &file.path, finding, echoes: Vec::new() }),
        }
    }
    causes
}

/// Lists the causes for a reader who may see only the first few. Errors come first, and within each severity the codes
/// take turns.
pub(super) fn by_importance(report: &Report) -> Vec<Cause<'_>> {
    let mut causes: Vec<Cause<'_>> = report.files.iter().flat_map(of_file).collect();
    let mut counts = HashMap::new();
    causes.sort_by_cached_key(|Cause { finding, .. }| {
        let turn = *counts.entry(finding.code).and_modify(|count| *count += 1).or_insert(0);
        (std::cmp::Reverse(finding.severity), turn)
    });
    causes
}

impl Cause<'_> {
    /// Returns the message, the help and the count on one line.
    pub fn sentence(&self) -> String {
        match self.echoes.len() {
            0 => self.finding.sentence(),
            count => format!("{} (likewise in {})", self.finding.sentence(), counted(count, "more place")),
        }
    }

    /// Returns the line, if it can be used, and the message. This is for tools that can point into a file but not into
    /// a package.
    pub fn line_and_message(&self) -> (Option<u32>, String) {
        match &self.finding.member {
            Some(member) => (None, format!("{member}{}: {}", position(self.finding), self.sentence())),
            None => (self.finding.line, self.sentence()),
        }
    }
}
