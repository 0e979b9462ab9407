//! This file prints findings for a person, each with its line, a caret and help.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::causes::{self, Cause};
use super::{FileReport, safe};
use crate::formats::odf::diagnostic::Severity;
use crate::names;
use crate::text::counted;

pub(super) fn write(file: &FileReport, is_coloured: bool, out: &mut impl Write) -> io::Result<()> {
    let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
    causes::of_file(file).iter().try_for_each(|cause| writeln!(out, "{}\n", renderer.render(&[group(cause)])))
}

fn group(Cause { path, finding, echoes }: &Cause<'_>) -> Group<'static> {
    const LINES_LISTED: usize = 6;
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let path = safe::path(path, finding);
    let title = level.primary_title(names::within_line(&finding.message)).id(finding.code.name());
    let mut group = match finding.excerpt.as_ref().zip(finding.line) {
        Some((excerpt, line)) => {
            // Replacing characters keeps their number, so the marked part is found again by counting.
            let source = names::within_line(&[&excerpt.before[..], &excerpt.marked, &excerpt.after].concat());
            let offset = |count| source.char_indices().nth(count).map_or(source.len(), |(offset, _)| offset);
            let start = excerpt.before.chars().count();
            let mark =
                AnnotationKind::Primary.span(offset(start)..offset(start + excerpt.marked.chars().count()));
            let label = finding
                .section
                .as_ref()
                .filter(|_| !excerpt.before.starts_with('[') && finding.key.is_some());
            let mark = mark.label(label.map(|section| names::within_line(&format!("in [{section}]"))));
            title.element(Snippet::source(source).line_start(line as usize).path(path).annotation(mark))
        }
        None => title.element(Origin::path(format!("{path}{}", super::position(finding)))),
    };
    if let Some(help) = &finding.help {
        group = group.element(Level::HELP.message(names::within_line(help)));
    }
    if !echoes.is_empty() {
        let listed: Vec<_> =
            echoes.iter().take(LINES_LISTED).filter_map(|it| Some(it.line?.to_string())).collect();
        let more = if echoes.len() > LINES_LISTED { ", ..." } else { "" };
        let note = match listed.is_empty() {
            true => format!("likewise in {}", counted(echoes.len(), "more place")),
            false => {
                format!("likewise on {}: {}{more}", counted(echoes.len(), "more line"), listed.join(", "))
            }
        };
        group = group.element(Level::NOTE.message(note));
    }
    group
}
