//! The reader looks keys up as GrandOrgue does, and remembers which entries were asked for.

use std::collections::{HashMap, HashSet};

use crate::formats::odf::Document;
use crate::formats::odf::diagnostic::{Code, Diagnostic, Findings};
use crate::formats::odf::keys::{Ask, Bound, Key, Limit};
use crate::formats::odf::saved_settings::SavedSettings;

/// A scope is the section that is being read.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    /// The name is spelled as GrandOrgue spells it.
    pub name: String,
    pub section: Option<usize>,
    /// This entry called for the section.
    asked_by: Option<usize>,
    /// If this is set, the section was reported as missing, so nothing in it is known, not even a default.
    is_void: bool,
}

/// This is the outcome of a look-up.
pub(super) enum Found {
    Entry(usize),
    Absent,
    /// An error has been reported, so what depends on this key is not tested.
    Unknown,
}

pub(crate) struct Reader<'a> {
    pub document: &'a Document,
    pub findings: Findings,
    /// This gives, for each entry, the row of the table that it was read as.
    pub roles: Vec<Option<&'static Key>>,
    /// This says, for each section, whether it was looked into.
    pub entered: Vec<bool>,
    /// This says, for each section, whether an error leaves open which of its keys count.
    pub in_doubt: Vec<bool>,
    pub scope: Scope,
    /// This stands before every key, as `Pipe001Attack002` does.
    pub prefix: String,
    /// This stands for the `*` in a key.
    pub key_type: String,
    /// If this is set, no key is required, as in GrandOrgue's own sections.
    pub is_lenient: bool,
    /// If this is set, a name in another letter case is not found, as in a package's index.
    pub is_case_exact: bool,
    /// If this is set, what GrandOrgue 3.9 cannot read is a fault, and is not just noted.
    pub targets_old: bool,
    /// If this is set, nothing will look at the samples, so their pipes are checked and then left silent.
    pub forgets_samples: bool,
    /// These settings take the place of the organ's own voicing and defaults.
    pub saved: Option<&'a SavedSettings>,
    limits: [Option<i32>; Limit::COUNT],
    name: String,
    /// This gives the finding for the first gap in each list, and how many gaps followed.
    gaps: HashMap<(usize, String), (usize, usize)>,
    mentioned: HashSet<String>,
    noted_rows: Vec<(&'static Key, Code)>,
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            findings: Findings::default(),
            roles: vec![None; document.entries.len()],
            entered: vec![false; document.sections.len()],
            in_doubt: vec![false; document.sections.len()],
            scope: Scope::default(),
            prefix: String::new(),
            key_type: String::new(),
            is_lenient: false,
            is_case_exact: false,
            targets_old: false,
            forgets_samples: false,
            saved: None,
            limits: [None; Limit::COUNT],
            name: String::new(),
            gaps: HashMap::new(),
            mentioned: HashSet::new(),
            noted_rows: Vec::new(),
        }
    }

    /// Moves to a section that need not exist, unless a required key is asked of it.
    pub fn enter_optional(&mut self, name: String, asked_by: Option<usize>) {
        let document = self.document;
        let section =
            document.section(&name).filter(|&it| !self.is_case_exact || document.section_name(it) == name);
        if let Some(section) = section.filter(|&section| !self.entered[section]) {
            self.entered[section] = true;
            for header in document.sections[section].headers.iter().map(|&header| &document.headers[header]) {
                if document.slice(header.name) != name {
                    let finding =
                        Diagnostic::new(Code::NameCase, format!("this section is spelled [{name}]"));
                    self.findings.add(finding.at_header(document, header).repair(header.name, &name));
                }
            }
        }
        self.scope = Scope { name, section, asked_by, is_void: false };
    }

    /// Moves to a section, and returns whether it exists.
    pub fn enter(&mut self, name: String, asked_by: Option<usize>) -> bool {
        self.enter_optional(name, asked_by);
        self.require()
    }

    /// Reports the present section if it is missing, and returns whether it exists.
    pub fn require(&mut self) -> bool {
        if self.scope.section.is_none() && !self.scope.is_void {
            self.report_missing_section();
        }
        self.scope.section.is_some()
    }

    /// Moves to no section. Every key is then unknown, and nothing is reported.
    pub fn enter_void(&mut self) {
        self.scope = Scope { is_void: true, ..Scope::default() };
    }

    fn report_missing_section(&mut self) {
        self.scope.is_void = true;
        let document = self.document;
        let name = self.scope.name.clone();
        let mut finding = Diagnostic::new(Code::MissingSection, format!("section [{name}] is missing"));
        if let Some(entry) = self.scope.asked_by {
            if self.continues_gap(entry, String::new()) {
                return;
            }
            finding = finding.at_value(document, entry).help(format!("{} calls for it", document.key(entry)));
        }
        self.findings.add(finding.about(&name, None));
    }

    /// Returns whether a list already has a reported gap. A count that is too high is one fault, however many members
    /// it leaves missing.
    fn continues_gap(&mut self, owner: usize, list: String) -> bool {
        let next = self.findings.list.len();
        let gap = self.gaps.entry((owner, list)).and_modify(|gap| gap.1 += 1).or_insert((next, 0));
        gap.1 > 0
    }

    /// Adds to each finding about a gap how many more there were.
    pub fn close_gaps(&mut self) {
        for (finding, more) in std::mem::take(&mut self.gaps).into_values().filter(|gap| gap.1 > 0) {
            let is_gap =
                |finding: &&mut Diagnostic| matches!(finding.code, Code::MissingKey | Code::MissingSection);
            if let Some(finding) = self.findings.list.get_mut(finding).filter(is_gap) {
                finding.message += &format!(", and so are {more} more of its kind");
            }
        }
    }

    fn spell(&mut self, ask: Ask) {
        self.name.clear();
        self.name.push_str(&self.prefix);
        let name = ask.key.name;
        match ask.key.placeholder {
            None => self.name.push_str(name),
            Some(at) => {
                self.name.push_str(&name[..at]);
                if name.as_bytes()[at] == b'*' {
                    self.name.push_str(&self.key_type);
                } else {
                    let digits = [100, 10, 1].map(|power| char::from(b'0' + (ask.index / power % 10) as u8));
                    self.name.extend(digits);
                }
                self.name.push_str(&name[at + 1..]);
            }
        }
    }

    /// Makes a key the prefix of those that follow.
    pub fn push_prefix(&mut self, ask: Ask) {
        self.spell(ask);
        self.prefix.clone_from(&self.name);
    }

    /// Finds the entry for a key, without marking it as read.
    #[inline]
    pub fn entry(&mut self, ask: impl Into<Ask>) -> Option<usize> {
        let ask = ask.into();
        let section = self.scope.section?;
        self.document.may_hold(section, ask.key.ending).then(|| self.find(section, ask))?
    }

    fn find(&mut self, section: usize, ask: Ask) -> Option<usize> {
        self.spell(ask);
        let entry = self.document.find(section, &self.name)?;
        (!self.is_case_exact || self.document.key(entry) == self.name).then_some(entry)
    }

    /// Looks a key up. With `empty_is_absent`, a value of only white space counts as no entry.
    pub(super) fn look_up(&mut self, ask: Ask, empty_is_absent: bool) -> Found {
        if self.scope.is_void {
            return Found::Unknown;
        }
        let document = self.document;
        let is_required = ask.is_required && !self.is_lenient;
        let Some(entry) = self.entry(ask) else {
            return if is_required { self.report_missing_key(ask) } else { Found::Absent };
        };
        if self.roles[entry].replace(ask.key).is_none() {
            if document.key(entry) != self.name {
                let finding = Diagnostic::new(Code::NameCase, format!("this key is spelled {}", self.name));
                self.findings
                    .add(finding.at_key(document, entry).repair(document.entries[entry].key(), &self.name));
            }
            if let Some(release) = ask.key.since.filter(|_| self.is_news(ask.key, Code::IgnoredByTarget)) {
                self.newer(entry, ask.key.name.replace('#', "###"), release, Code::IgnoredByTarget);
            }
        }
        if !empty_is_absent || !document.value(entry).trim_ascii().is_empty() {
            Found::Entry(entry)
        } else if is_required {
            self.report(entry, Code::MissingKey, format!("{} needs a value", self.name));
            Found::Unknown
        } else {
            Found::Absent
        }
    }

    #[cold]
    fn report_missing_key(&mut self, ask: Ask) -> Found {
        let Some(section) = self.scope.section else {
            self.report_missing_section();
            return Found::Unknown;
        };
        self.spell(ask);
        let is_in_list = ask.key.placeholder.is_some();
        if !(is_in_list && self.continues_gap(section, format!("{}{}", self.prefix, ask.key.name))) {
            let message = format!("{} is missing from [{}]", self.name, self.scope.name);
            let finding = Diagnostic::new(Code::MissingKey, message)
                .at_header(self.document, self.document.first_header(section))
                .about(&self.scope.name, Some(&self.name));
            self.findings.add(finding);
        }
        Found::Unknown
    }

    /// Reports a fault in the value of an entry.
    pub fn report(&mut self, entry: usize, code: Code, message: impl Into<String>) {
        self.findings.add(Diagnostic::new(code, message).at_value(self.document, entry));
    }

    /// Reports a fault in the value of a key, or at the section's header if the key is absent.
    pub fn report_at(&mut self, ask: impl Into<Ask>, code: Code, message: impl Into<String>) {
        let finding = Diagnostic::new(code, message);
        let finding = match (self.entry(ask), self.scope.section) {
            (Some(entry), _) => finding.at_value(self.document, entry),
            (None, Some(section)) => finding.at_header(self.document, self.document.first_header(section)),
            (None, None) => finding.about(&self.scope.name, None),
        };
        self.findings.add(finding);
    }

    /// Notes the first use of what 3.9.5 lacks, or reports each use as `code` if that release is the target.
    pub fn newer(&mut self, entry: usize, feature: String, release: &str, code: Code) {
        let message = format!("{feature} needs GrandOrgue {release} or later");
        if self.targets_old {
            self.findings
                .add(Diagnostic::new(code, message).at_value(self.document, entry).caused_by(feature));
        } else if self.is_first_mention(feature) {
            self.report(entry, Code::NeedsNewer, message);
        }
    }

    /// Returns whether [`Self::newer`] could have anything to say. This is a quick test for a row that thousands of
    /// entries may be read as.
    pub(super) fn is_news(&mut self, key: &'static Key, code: Code) -> bool {
        let is_first = !self.noted_rows.contains(&(key, code));
        self.noted_rows.extend(is_first.then_some((key, code)));
        is_first || self.targets_old
    }

    pub(super) fn is_first_mention(&mut self, subject: String) -> bool {
        self.mentioned.insert(subject)
    }

    /// Keeps the section's other keys from being called unused because of an error in one that governs them.
    pub fn doubt(&mut self) {
        if let Some(section) = self.scope.section {
            self.in_doubt[section] = true;
        }
    }

    pub fn limit(&self, limit: Limit) -> Option<i32> {
        self.limits[limit as usize]
    }

    pub fn set_limit(&mut self, limit: Limit, value: Option<i32>) {
        self.limits[limit as usize] = value;
    }

    pub fn bound(&self, bound: Bound) -> Option<i32> {
        let term = |limit: Option<Limit>| limit.map_or(Some(0), |limit| self.limit(limit));
        Some(term(bound.add)?.saturating_sub(term(bound.subtract)?).saturating_add(bound.constant))
    }

    /// Returns the length of a list. If its count is faulty, the members that are there are read all the same.
    pub fn count(&mut self, count: impl Into<Ask>, member: &'static Key) -> usize {
        match self.int(count) {
            Some(count) => count.clamp(0, 999) as usize,
            None => (1..=999).take_while(|&index| self.entry(member.at(index)).is_some()).count(),
        }
    }

    pub fn section_count(&mut self, key: &'static Key) -> Count {
        Count { value: self.int(key), entry: self.entry(key) }
    }
}

/// This holds how many sections of a kind there are, and which entry says so.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub value: Option<i32>,
    pub entry: Option<usize>,
}

impl Count {
    /// Returns the number of the last section. If the count is faulty, the sections that are there are read all the
    /// same.
    pub fn last(self, document: &Document, stem: &str) -> usize {
        let exists = |number: &usize| document.section(&format!("{stem}{number:03}")).is_some();
        self.value.map_or_else(|| (1..=999).take_while(exists).count(), |value| value as usize)
    }
}
