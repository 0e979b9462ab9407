//! The option `--fix` makes the repairs that have one right answer.

use std::path::Path;

use crate::error::ParseError;
use crate::formats::odf::diagnostic::{Code, Diagnostic, Severity};
use crate::formats::odf::document::{Document, Patch, TextEncoding};
use crate::{Result, files};

/// At most this many passes are made. One repair can bring the next fault to light, as a mended header does those of
/// its keys.
const MAX_PASSES: usize = 6;

/// Rewrites the file if anything can be repaired. Returns the findings that remain, and the number of repairs.
pub(super) fn fix(
    path: &Path,
    original_bytes: &[u8],
    original: &Document,
    allowed: &[Code],
    diagnose: impl Fn(&Document) -> Vec<Diagnostic>,
) -> Result<(Vec<Diagnostic>, usize)> {
    let in_file = |fault: ParseError| fault.in_file(path);
    let first_findings = diagnose(original);
    let mut mended = None;
    let mut findings = first_findings.clone();
    let mut total = 0;
    for _ in 0..MAX_PASSES {
        findings.retain(|finding| !allowed.contains(&finding.code));
        let Some((next, count)) = pass(mended.as_ref().unwrap_or(original), &findings).map_err(in_file)?
        else {
            break;
        };
        (findings, total) = (diagnose(&next), total + count);
        mended = Some(next);
    }
    // Waking a key that was never read can wake a bad value with it.
    let loads = |findings: &[Diagnostic]| findings.iter().all(|finding| finding.severity != Severity::Error);
    let is_organ = |document: &Document| document.section("Organ").is_some();
    match mended.filter(|mended| is_organ(mended) && (loads(&findings) || !loads(&first_findings))) {
        Some(document) => {
            // The file is locked only now, since a thread that waits in a check may take up the same file again.
            let file = files::EditedFile::open(path, super::SIZE_LIMIT)?;
            let bytes = document.to_bytes().map_err(in_file)?;
            if file.bytes() != original_bytes && file.bytes() != bytes {
                return Err(files::changed_meanwhile(path));
            }
            file.replace(&bytes)?;
            Ok((findings, total))
        }
        None => Ok((first_findings, 0)),
    }
}

fn pass(document: &Document, findings: &[Diagnostic]) -> Result<Option<(Document, usize)>, ParseError> {
    let has = |code| findings.iter().any(|finding| finding.code == code);
    if document.has_cr_lines && has(Code::BadEncoding) {
        return Ok(Some((document.with_text(document.text().replace("\r\n", "\n").replace('\r', "\n"))?, 1)));
    }
    if has(Code::UnmarkedUtf8)
        || (matches!(document.encoding, TextEncoding::Utf16 { .. }) && has(Code::BadEncoding))
    {
        let mut marked = document.with_text(document.text().to_owned())?;
        marked.encoding = TextEncoding::Utf8;
        return Ok(Some((marked, 1)));
    }
    let repairs: Vec<_> = findings.iter().filter_map(|finding| finding.repair.as_ref()).collect();
    let mut patch = Patch::new(document);
    repairs.iter().for_each(|(span, text)| patch.replace(*span, text));
    if patch.is_empty() { Ok(None) } else { Ok(Some((patch.apply()?, repairs.len()))) }
}
