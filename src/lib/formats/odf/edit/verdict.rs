//! This file holds an edited organ against the one before, and refuses an edit that adds an error.

use std::collections::{HashMap, HashSet};

use crate::error::ParseError;
use crate::formats::odf::diagnostic::{Code, Diagnostic, Severity};
use crate::formats::odf::storage::Storage;
use crate::formats::odf::{Document, check};
use crate::text::counted;

/// At most this many new warnings are told.
const MAX_WARNINGS: usize = 3;

fn is_about_a_file(code: Code) -> bool {
    use Code::*;
    matches!(code, MissingFile | PathCase | BadImage | ImageSize | BadSample | BadLoop | BadRelease)
}

/// Returns remarks on the `edited` file, or fails if it has a new error. An edit that `gives_values` of the user's own may
/// name other samples or misspell a key, so it gets a full check.
pub(super) fn compare(
    original: &Document,
    edited: &Document,
    storage: &Storage,
    gives_values: bool,
) -> Result<Vec<String>, ParseError> {
    let [before, after] = [original, edited].map(|document| match gives_values {
        true => check::findings_of(document, storage),
        false => check::walk_with_pictures(document, storage).reader.findings.list,
    });
    let told = |finding: &Diagnostic| {
        format!("in [{}], {}", finding.section.as_deref().unwrap_or("Organ"), finding.sentence())
    };
    if let Some(error) = added(&before, &after, Severity::Error).first() {
        return Err(ParseError::whole(format!(
            "refused, because GrandOrgue would not load the result: {}",
            told(error)
        )));
    }
    let warnings = if gives_values { added(&before, &after, Severity::Warning) } else { Vec::new() };
    let mut remarks: Vec<String> = warnings.into_iter().take(MAX_WARNINGS).map(told).collect();
    let hiding =
        before.iter().filter(|it| it.severity == Severity::Error && !is_about_a_file(it.code)).count();
    if hiding > 0 && !gives_values {
        remarks.push(format!(
            "the file had {}, and references that they hide did not follow",
            counted(hiding, "error")
        ));
    }
    Ok(remarks)
}

/// Lists the findings that are new. Lines and numbers shift in an edit, so a finding is known again by its code and its
/// key. A faulty file counts once however often it is named, so that an organ without its samples can be edited too.
fn added<'a>(before: &[Diagnostic], after: &'a [Diagnostic], severity: Severity) -> Vec<&'a Diagnostic> {
    fn distinct(findings: &[Diagnostic], severity: Severity) -> Vec<&Diagnostic> {
        let mut seen = HashSet::new();
        let own = findings.iter().filter(|it| it.severity == severity);
        own.filter(|it| !is_about_a_file(it.code) || seen.insert(&it.message)).collect()
    }
    let kind = |it: &Diagnostic| {
        (
            it.code,
            it.key
                .as_ref()
                .filter(|_| !is_about_a_file(it.code))
                .map(|key| key.replace(char::is_numeric, "")),
        )
    };
    let mut known: HashMap<_, i64> = HashMap::new();
    distinct(before, severity).into_iter().for_each(|it| *known.entry(kind(it)).or_default() += 1);
    // Those that were there word for word are used up first, so that the one to be named is really new.
    let old: HashSet<(&Option<String>, &String)> =
        before.iter().map(|it| (&it.section, &it.message)).collect();
    let mut findings = distinct(after, severity);
    findings.sort_by_key(|it| !old.contains(&(&it.section, &it.message)));
    findings.retain(|it| *known.entry(kind(it)).and_modify(|left| *left -= 1).or_insert(-1) < 0);
    findings
}
