//! This file finds the entries that GrandOrgue never asks for, and says why it does not.

use std::collections::{HashMap, HashSet};

use super::spelling::Speller;
use crate::formats::odf::diagnostic::{Code, Diagnostic, Severity, shortened};
use crate::formats::odf::document::{Document, Flaw, Span};
use crate::formats::odf::keys::{
    Groups, Key, OWN_PIPE_KEYS, PIPE_KEYS, Pattern, SECTION_KINDS, SectionKind, attack, release,
};
use crate::formats::odf::read::Reader;

static ATTACK_KEYS: Groups = &[attack::ALL];
static RELEASE_KEYS: Groups = &[release::ALL];

/// A reason says why a key is not read.
enum Reason {
    Told(String),
    /// The key is a slip for the one that was `meant`. That `is_certain` if only blanks or zeros differ.
    Misspelled {
        meant: String,
        is_certain: bool,
    },
    /// The key goes unread because of an error that has been reported.
    Echo,
}

struct Search<'r, 'a> {
    reader: &'r mut Reader<'a>,
    speller: Speller,
    /// This gives the finding for each missing section (with an empty key) and each missing key.
    missing: HashMap<(String, String), usize>,
    /// These are the lower-case names of sections with errors.
    faulty: HashSet<String>,
    has_faulty_manual: bool,
}

pub(super) fn report(reader: &mut Reader<'_>) {
    let errors =
        || reader.findings.list.iter().enumerate().filter(|(_, found)| found.severity == Severity::Error);
    let place = |found: &Diagnostic| Some((found.section.clone()?, found.key.clone().unwrap_or_default()));
    let missing = errors().filter(|(_, found)| matches!(found.code, Code::MissingKey | Code::MissingSection));
    let missing = missing.filter_map(|(index, found)| Some((place(found)?, index))).collect();
    let faulty: HashSet<_> =
        errors().filter_map(|(_, found)| Some(found.section.as_ref()?.to_lowercase())).collect();
    let has_faulty_manual = faulty.iter().any(|name| name.starts_with("manual"));
    let document = reader.document;
    let mut search = Search { reader, speller: Speller::default(), missing, faulty, has_faulty_manual };
    search.blame_skipped_headers();
    let mut has_settings = false;
    for section in 0..document.sections.len() {
        if search.reader.in_doubt[section] {
            continue;
        } else if search.reader.entered[section] {
            search.keys(section);
        } else if !document.section_name(section).starts_with('_') {
            search.section(section);
        } else if !std::mem::replace(&mut has_settings, true) {
            let finding = Diagnostic::new(
                Code::SavedSettings,
                "sections that start with _ are settings saved by GrandOrgue 0.2",
            );
            search.reader.findings.add(finding.at_header(document, document.first_header(section)));
        }
    }
}

impl Search<'_, '_> {
    /// Points the error about something missing at the line that was meant to supply it.
    fn blame(&mut self, section: &str, key: &str, line: u32, repair: Option<(Span, String)>) -> bool {
        let Some(index) = self.missing.remove(&(section.into(), key.into())) else { return false };
        let document = self.reader.document;
        let finding = &mut self.reader.findings.list[index];
        finding.help = Some(format!(
            "line {line} has '{}'; is that a slip?",
            shortened(document.slice(document.content(line)))
        ));
        finding.repair = repair;
        true
    }

    fn blame_skipped_headers(&mut self) {
        let document = self.reader.document;
        for &(line, flaw) in &document.flaws {
            if matches!(flaw, Flaw::IndentedHeader | Flaw::UnclosedHeader) && !self.missing.is_empty() {
                self.blame(
                    document.slice(document.content(line)).trim().trim_matches(['[', ']']),
                    "",
                    line,
                    None,
                );
            }
        }
    }

    fn section(&mut self, section: usize) {
        let document = self.reader.document;
        let header = document.first_header(section);
        let name = document.section_name(section);
        let pattern = Pattern::of(&name.replace(char::is_whitespace, ""));
        let kind = pattern.section_kind();
        let shapes = SECTION_KINDS.iter().map(|kind| kind.pattern);
        let shape = kind.map(|kind| kind.pattern).or_else(|| self.speller.closest(&pattern.shape, shapes));
        let meant = shape.map(|shape| pattern.fill(shape)).filter(|meant| !meant.eq_ignore_ascii_case(name));
        if meant.as_ref().is_some_and(|meant| {
            self.blame(meant, "", header.line, kind.map(|_| (header.name, meant.clone())))
        }) {
            return;
        }
        let is_listed_by_manual = matches!(shape, Some("Stop#" | "Coupler#" | "Divisional#"));
        let owner = name.get(..8).filter(|_| name.len() > 8).map(str::to_lowercase);
        if document.section("Organ").is_none()
            || (is_listed_by_manual && self.has_faulty_manual)
            || owner.is_some_and(|panel| panel.starts_with("panel") && self.faulty.contains(&panel))
        {
            return;
        }
        let help = match (meant, kind) {
            (Some(meant), _) => format!("did you mean [{meant}]?"),
            (None, Some(kind)) => format!("{} does not reach it", kind.called_by),
            (None, None) => "GrandOrgue knows no such section; start remarks with ;".into(),
        };
        // GrandOrgue lists each entry, but only of an organ that it loads.
        let at_most = if self.reader.findings.has_errors() { 1 } else { usize::MAX };
        for entry in document.entries_of(section).filter(|&entry| !document.is_stray(entry)).take(at_most) {
            self.reader.findings.add_with(Code::UnusedSection, || {
                Diagnostic::new(Code::UnusedSection, format!("section [{}] is never read", shortened(name)))
                    .at_key(document, entry)
                    .help(&help)
                    .caused_by(header.line.to_string())
            });
        }
    }

    fn keys(&mut self, section: usize) {
        let document = self.reader.document;
        let name = document.section_name(section);
        let mut kind = None;
        for entry in document.entries_of(section) {
            if self.reader.roles[entry].is_some() || document.is_stray(entry) {
                continue;
            }
            let key = document.key(entry);
            if self.reader.findings.is_full(Code::UnusedKey) {
                self.reader.findings.left_out += 1;
                continue;
            }
            if is_overridden(document, section, entry, &self.reader.roles) {
                continue;
            }
            let kind = *kind.get_or_insert_with(|| Pattern::of(name).section_kind());
            let (help, repair) = match self.reason(section, kind, key) {
                Reason::Echo => continue,
                Reason::Told(help) => (help, None),
                Reason::Misspelled { meant, is_certain } => {
                    let is_certain = is_certain && document.find(section, &meant).is_none();
                    let repair = is_certain.then(|| respelled(document, entry, &meant));
                    if self.blame(name, &meant, document.entries[entry].line, repair.clone()) {
                        continue;
                    }
                    let blanks = if key.trim() == key { "" } else { " Blanks count as part of a key." };
                    (format!("did you mean {meant}?{blanks}"), repair)
                }
            };
            let finding =
                Diagnostic::new(Code::UnusedKey, format!("{} is never read", shortened(key.trim())))
                    .at_key(document, entry)
                    .caused_by(format!("{}{help}", Pattern::of(&shortened(key)).shape));
            self.reader.findings.add(Diagnostic { repair, ..finding.help(help) });
        }
    }

    fn reason(&mut self, section: usize, kind: Option<&'static SectionKind>, key: &str) -> Reason {
        const UNKNOWN: &str = "GrandOrgue has no such key here; start remarks with ;";
        let Some(kind) = kind else { return Reason::Told(UNKNOWN.into()) };
        let document = self.reader.document;
        let pattern = Pattern::of(shortened(key).trim());
        let has_pipes = matches!(kind.pattern, "Rank#" | "Stop#");
        let owners = [("Pipe#Attack#", ATTACK_KEYS), ("Pipe#Release#", RELEASE_KEYS), ("Pipe#", PIPE_KEYS)];
        let is_owner = |prefix: &str| {
            has_pipes && pattern.shape.len() > prefix.len() && pattern.shape.starts_with(prefix)
        };
        let (prefix, groups, look) = match owners.into_iter().find(|(prefix, _)| is_owner(prefix)) {
            Some((prefix, groups)) => (prefix, groups, &[][..]),
            None => ("", kind.keys, kind.look),
        };
        let shape = &pattern.shape[prefix.len()..];
        let typed = shape.split_once('_').map(|(stem, _)| format!("{stem}_*"));
        let find = |groups: Groups| {
            rows(groups).find(|row| row.name.eq_ignore_ascii_case(typed.as_deref().unwrap_or(shape)))
        };
        let Some(row) = find(groups).or_else(|| find(look)) else {
            let names = rows(groups).chain(rows(look)).map(|row| row.name);
            return match self.speller.closest(typed.as_deref().unwrap_or(shape), names) {
                Some(name) => {
                    let name = name.replace('*', shape.split_once('_').map_or("C", |(_, key_type)| key_type));
                    Reason::Misspelled {
                        meant: pattern.fill(&format!("{prefix}{name}")).replace('#', "001"),
                        is_certain: false,
                    }
                }
                None => Reason::Told(UNKNOWN.into()),
            };
        };
        let meant = pattern.fill(&pattern.shape);
        if meant != key {
            return Reason::Misspelled { meant, is_certain: true };
        }
        let is_faulty = self.faulty.contains(&document.section_name(section).to_lowercase());
        let value = |key: &str| document.find(section, key).map(|entry| document.value(entry).trim());
        let has_ranks = kind.pattern == "Stop#"
            && value("NumberOfRanks").is_some_and(|count| !count.trim_matches('0').is_empty());
        let is_read =
            |key: &str| document.find(section, key).is_some_and(|entry| self.reader.roles[entry].is_some());
        let owner = pattern.fill(prefix);
        Reason::Told(if has_ranks && (!prefix.is_empty() || find(OWN_PIPE_KEYS).is_some()) {
            "a stop made of ranks (NumberOfRanks) takes its pipes and voicing from them".into()
        } else if !prefix.is_empty()
            && value(&pattern.fill("Pipe#")).is_some_and(|pipe| pipe == "DUMMY" || pipe.starts_with("REF:"))
        {
            "a DUMMY or REF: pipe has no other keys".into()
        } else if !prefix.is_empty() && !is_read(&owner) {
            if is_faulty {
                return Reason::Echo;
            }
            format!("it belongs to {owner}, which is absent or past its count")
        } else if find(groups).is_none() && kind.pattern == "Organ" {
            "with NumberOfGUIElements in [Panel000], the main panel is described there".into()
        } else if find(groups).is_none()
            && !rows(look).any(|row| is_read(row.name))
            && !is_displayed(value("Displayed"))
        {
            "it is read only with Displayed=Y".into()
        } else if let Some(condition) = row.when {
            format!("it is read only if {condition}")
        } else if row.placeholder.is_some() {
            "its number is past the count of its list".into()
        } else {
            "it is meant for another type of element or the other panel format".into()
        })
    }
}

fn is_displayed(value: Option<&str>) -> bool {
    value.is_some_and(|value| value.starts_with(['Y', 'y']))
}

fn rows(groups: Groups) -> impl Iterator<Item = &'static Key> {
    groups.iter().flat_map(|group| group.iter().copied())
}

/// Returns whether a later entry overrides this one. A repeated key is reported as that, and only once.
fn is_overridden(document: &Document, section: usize, entry: usize, roles: &[Option<&Key>]) -> bool {
    let Some(last) = document.find_last(section, document.key(entry)) else { return false };
    last != entry || document.with_earlier(last).any(|other| roles[other].is_some())
}

/// Rewrites the key, and drops a blank after the `=` that was put there with one before it.
fn respelled(document: &Document, entry: usize, key: &str) -> (Span, String) {
    let old = document.entries[entry];
    let value = document.value(entry);
    let value = if document.key(entry).ends_with(' ') { value.trim_ascii_start() } else { value };
    (Span { start: old.key().start, end: old.value().end }, format!("{key}={value}"))
}
