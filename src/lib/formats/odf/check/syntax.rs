//! This file reports the faults of the text itself: its encoding, its lines, and what it says twice.

use crate::formats::odf::diagnostic::{Code, Diagnostic, Findings, shortened};
use crate::formats::odf::document::{Document, Flaw, Span, TextEncoding};
use crate::formats::odf::keys::{Key, Type};
use crate::formats::odf::read::Reader;

pub(super) fn no_sections(document: &Document) -> Diagnostic {
    let is_empty = document.text().trim().is_empty();
    let message = if is_empty { "the file is empty" } else { "this is no organ file: it has no [section]" };
    Diagnostic::new(Code::MissingSection, message).about("Organ", None)
}

pub(super) fn report(reader: &mut Reader<'_>) {
    let document = reader.document;
    let findings = &mut reader.findings;
    encoding(document, &reader.roles).into_iter().for_each(|finding| findings.add(finding));
    if document.has_cr_lines {
        let message = "the lines end in CR alone, so GrandOrgue sees the file as one line";
        findings.add(Diagnostic::new(Code::BadEncoding, message).help("save it with LF or CRLF line ends"));
    }
    for &(line, flaw) in &document.flaws {
        findings.add_with(Code::BadLine, || bad_line(document, line, flaw));
    }
    duplicates(document, findings);
    trailing_comments(reader);
}

fn encoding(document: &Document, roles: &[Option<&Key>]) -> Option<Diagnostic> {
    Some(match document.encoding {
        TextEncoding::Latin1 | TextEncoding::Utf8 => return None,
        TextEncoding::UnmarkedUtf8 => {
            let line = (1..=document.line_count())
                .find(|&line| !document.slice(document.content(line)).is_ascii())?;
            let message = "the file is UTF-8 without a byte-order mark, so GrandOrgue reads it as Latin-1";
            let finding = Diagnostic::new(Code::UnmarkedUtf8, message).help(
                "accents in names and paths come out garbled; add the mark with `edit-odf encode FILE utf8`",
            );
            match (0..roles.len()).find(|&entry| roles[entry].is_some() && !document.value(entry).is_ascii())
            {
                Some(spoiled) => finding.at_value(document, spoiled),
                None => finding.at_line(document, line),
            }
        }
        TextEncoding::MarkedLatin1 { line } => Diagnostic::new(
            Code::BadEncoding,
            "the file has the byte-order mark of UTF-8, but this line is not UTF-8",
        )
        .at(document, line, document.line(line))
        .help("if the whole file is Latin-1, `edit-odf encode FILE latin1` drops the mark"),
        TextEncoding::Utf16 { .. } => {
            Diagnostic::new(Code::BadEncoding, "the file is UTF-16, which GrandOrgue cannot read")
                .help("convert it with `edit-odf encode FILE utf8`")
        }
    })
}

fn bad_line(document: &Document, line: u32, flaw: Flaw) -> Diagnostic {
    const STRAYS: &str = "it is skipped, and its keys go to the section before";
    let content = document.content(line);
    let text = document.slice(content).trim_ascii();
    let is_one_word = text.get(1..).is_some_and(|name| name.bytes().all(|c| c.is_ascii_alphanumeric()));
    let (message, repair) = match flaw {
        Flaw::OnlyBlanks => ("the line holds only blanks".into(), Some(String::new())),
        Flaw::BlanksAfterHeader => ("blanks follow the header".into(), Some(text.into())),
        Flaw::IndentedHeader => (format!("the header is indented, so {STRAYS}"), Some(text.into())),
        Flaw::UnclosedHeader => {
            (format!("the header does not end in ], so {STRAYS}"), is_one_word.then(|| format!("{text}]")))
        }
        Flaw::NoEqualsSign if text.starts_with('#') => {
            ("a comment starts with ; and not with #".into(), Some(format!(";{}", &text[1..])))
        }
        Flaw::NoEqualsSign => ("the line has no = and is skipped".into(), None),
        Flaw::NoKey => ("the line has no key before its = and is skipped".into(), None),
        Flaw::NoSection => ("the entry stands before the first section and is skipped".into(), None),
    };
    let finding = Diagnostic::new(Code::BadLine, &message).at_line(document, line).caused_by(message);
    Diagnostic { repair: repair.map(|text| (content, text)), ..finding }
}

fn duplicates(document: &Document, findings: &mut Findings) {
    for section in &document.sections {
        let first = document.headers[section.headers[0]].line;
        for &header in &section.headers[1..] {
            findings.add_with(Code::DuplicateSection, || {
                Diagnostic::new(Code::DuplicateSection, format!("this continues the section of line {first}"))
                    .at_header(document, &document.headers[header])
            });
        }
    }
    let repeating = document.headers.iter().filter(|header| document.repeats_a_key(header.section));
    for index in repeating.flat_map(|header| header.entries.clone()) {
        let entry = document.entries[index];
        let Some(earlier) = document.earlier(index).filter(|_| !document.is_stray(index)) else { continue };
        findings.add_with(Code::DuplicateKey, || {
            let key = document.key(index);
            let line = document.entries[earlier].line;
            let finding = Diagnostic::new(
                Code::DuplicateKey,
                format!("{} is set on line {line} already", shortened(key)),
            )
            .at_key(document, index);
            if document.slice(document.line(entry.line)) == document.slice(document.content(line)) {
                finding.repair(document.whole_line(entry.line), "")
            } else if key == document.key(earlier) {
                finding.help("the last value counts")
            } else {
                finding.help("the one in the right letter case counts")
            }
        });
    }
}

/// Reports comments that follow other text. Until GrandOrgue 3.10.0, a comment had to start its line.
fn trailing_comments(reader: &mut Reader<'_>) {
    let document = reader.document;
    let comment = |line| Span { start: document.content(line).end, ..document.line(line) };
    let is_header = |line| document.headers.binary_search_by_key(&line, |header| header.line).is_ok();
    let commented = document.commented_lines.iter().filter_map(|&line| {
        if is_header(line) {
            return Some((line, true));
        }
        // The comment becomes part of the value, which only some types survive.
        let key = reader.roles[document.entry_on_line(line)?]?;
        let is_font = key.name.contains("Font");
        Some((line, !is_font && !matches!(key.kind, Type::Text | Type::Name | Type::Flag | Type::Integer)))
    });
    for (line, is_fatal) in commented.take(if reader.targets_old { usize::MAX } else { 1 }) {
        let code = match (reader.targets_old, is_fatal) {
            (false, _) => Code::NeedsNewer,
            (true, true) => Code::RefusedByTarget,
            (true, false) => Code::IgnoredByTarget,
        };
        let finding = Diagnostic::new(code, "a comment after other text needs GrandOrgue 3.10.0 or later");
        reader.findings.add(finding.at(document, line, comment(line)).caused_by("comment"));
    }
}
