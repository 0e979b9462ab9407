//! These types hold what a check finds.

use std::fmt;

use serde::Serialize;

use super::document::{Document, Span};

/// The severity says how much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// A note is worth a look, but never fails a check.
    Note,
    /// GrandOrgue loads the organ, but something is wrong.
    Warning,
    /// GrandOrgue refuses the organ or cannot load one of its samples.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

macro_rules! codes {
    ($($severity:ident { $($code:ident $name:literal)* })*) => {
        /// A code is the kind of a finding. Its name never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = concat!("`", $name, "`")] #[serde(rename = $name)] $code,)*)*
        }

        impl Code {
            /// This lists every code, with the errors first.
            pub const ALL: &[Self] = &[$($(Self::$code,)*)*];

            /// Returns the code as it is printed, such as `unused-key`.
            pub fn name(self) -> &'static str {
                match self { $($(Self::$code => $name,)*)* }
            }

            /// Returns the severity of every finding of this kind.
            pub fn severity(self) -> Severity {
                match self { $($(Self::$code => Severity::$severity,)*)* }
            }
        }
    };
}

codes! {
    Error {
        Unreadable "unreadable" BadEncoding "bad-encoding" BadPackage "bad-package"
        MissingSection "missing-section" MissingKey "missing-key" BadValue "bad-value"
        OutOfRange "out-of-range" BadReference "bad-reference" ListedTwice "listed-twice"
        MissingFile "missing-file" PathCase "path-case" BadImage "bad-image" ImageSize "image-size"
        BadSample "bad-sample" BadLoop "bad-loop" BadRelease "bad-release" RefusedByTarget "refused-by-target"
    }
    Warning {
        UnmarkedUtf8 "unmarked-utf8" BadLine "bad-line" DuplicateSection "duplicate-section"
        DuplicateKey "duplicate-key" NameCase "name-case" SloppyValue "sloppy-value" UnusedKey "unused-key"
        UnusedSection "unused-section" SavedSettings "saved-settings" SkippedEntry "skipped-entry"
        ReadOnlyTarget "read-only-target" ReferenceCycle "reference-cycle" NoIndependentRelease "no-independent-release"
        DroppedLoop "dropped-loop" PackageFlaw "package-flaw" IgnoredByTarget "ignored-by-target"
        WrongPitch "wrong-pitch" SilentSample "silent-sample" ClippedSample "clipped-sample" LoopClick "loop-click"
        UnevenLevel "uneven-level" ReleaseMismatch "release-mismatch" DamagedSample "damaged-sample"
    }
    Note {
        NeedsNewer "needs-newer" UntidyText "untidy-text" IgnoredKey "ignored-key" InfoFile "info-file"
        SampleChoice "sample-choice" Retuning "retuning" AbsolutePath "absolute-path"
        InDependency "in-dependency" SilentKeys "silent-keys" UnusedObject "unused-object"
        OddReference "odd-reference" TooMany "too-many" SettingsFile "settings-file" Conversion "conversion"
    }
}

impl Code {
    /// Returns what the code means and what to do about it, as Markdown. The first sentence can stand alone.
    pub fn explanation(self) -> &'static str {
        let page = include_str!("../../../../docs/odf-codes.md");
        let mut chapters = page.split("\n### ").filter_map(|chapter| chapter.split_once('\n'));
        let body = chapters.find(|(title, _)| title.trim_end() == self.name()).map_or("", |(_, body)| body);
        body.split("\n## ").next().unwrap_or(body).trim()
    }
}

impl std::str::FromStr for Code {
    type Err = crate::Error;

    fn from_str(name: &str) -> crate::Result<Self> {
        Self::ALL.iter().copied().find(|code| code.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let hint = crate::text::suggestion(name, Self::ALL.iter().map(|code| code.name()));
            crate::Error::usage(format!("there is no code '{name}'{hint}"))
        })
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A diagnostic is one finding in one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The severity says how much the finding matters.
    pub severity: Severity,
    /// The code says what kind of finding this is.
    pub code: Code,
    /// The line counts from 1, and is `None` if the finding concerns the whole file.
    pub line: Option<u32>,
    /// The column counts characters from 1.
    pub column: Option<u32>,
    /// The finding concerns this section, which may be a missing one.
    pub section: Option<String>,
    /// The finding concerns this key, which may be a missing one.
    pub key: Option<String>,
    /// The message says what is wrong.
    pub message: String,
    /// The help says why it is wrong, or what to do about it.
    pub help: Option<String>,
    /// In a package, the line is in this file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub member: Option<String>,
    /// Findings with one cause have the same text here, and a person needs to see only one of them.
    #[serde(skip)]
    pub(super) cause: Option<String>,
    #[serde(skip)]
    pub(super) excerpt: Option<Excerpt>,
    /// If there is one right repair, these are a part of the text and what replaces it.
    #[serde(skip)]
    pub(super) repair: Option<(Span, String)>,
}

/// An excerpt is the line of a finding, cut into what stands before, at and after the fault.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    pub before: String,
    pub marked: String,
    pub after: String,
}

/// Cuts a long text short, so that a hostile line is not copied into every message whole.
pub(super) fn shortened(text: &str) -> String {
    const MAX_CHARACTERS: usize = 200;
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

impl Diagnostic {
    /// Makes a finding about the file as a whole.
    pub(super) fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            severity: code.severity(),
            code,
            line: None,
            column: None,
            section: None,
            key: None,
            message: message.into(),
            help: None,
            member: None,
            cause: None,
            excerpt: None,
            repair: None,
        }
    }

    pub(super) fn at(mut self, document: &Document, line: u32, marked: Span) -> Self {
        let whole = document.line(line);
        let before = document.slice(Span { end: marked.start, ..whole });
        self.line = Some(line);
        self.column = Some(before.chars().count() as u32 + 1);
        self.excerpt = Some(Excerpt {
            before: shortened(before),
            marked: shortened(document.slice(marked)),
            after: shortened(document.slice(Span { start: marked.end, ..whole })),
        });
        self
    }

    pub(super) fn at_line(self, document: &Document, line: u32) -> Self {
        self.at(document, line, document.content(line))
    }

    pub(super) fn at_header(self, document: &Document, header: &super::document::Header) -> Self {
        self.at(document, header.line, header.name).about(document.slice(header.name), None)
    }

    pub(super) fn at_key(self, document: &Document, entry: usize) -> Self {
        self.at_entry(document, entry, document.entries[entry].key())
    }

    pub(super) fn at_value(self, document: &Document, entry: usize) -> Self {
        self.at_entry(document, entry, document.entries[entry].value())
    }

    fn at_entry(self, document: &Document, entry: usize, marked: Span) -> Self {
        let section = document.slice(document.header_of(entry).name);
        self.at(document, document.entries[entry].line, marked).about(section, Some(document.key(entry)))
    }

    pub(super) fn about(self, section: &str, key: Option<&str>) -> Self {
        Self { section: Some(shortened(section)), key: key.map(shortened), ..self }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(super) fn caused_by(self, cause: impl Into<String>) -> Self {
        Self { cause: Some(cause.into()), ..self }
    }

    pub(super) fn repair(self, span: Span, text: impl Into<String>) -> Self {
        Self { repair: Some((span, text.into())), ..self }
    }

    /// Returns the message and the help on one line.
    pub(super) fn sentence(&self) -> String {
        match &self.help {
            Some(help) => format!("{}; {help}", self.message),
            None => self.message.clone(),
        }
    }
}

/// This collects the findings of one file, within a bound on their memory.
#[derive(Default)]
pub(super) struct Findings {
    pub list: Vec<Diagnostic>,
    kept: [usize; 3],
    pub left_out: usize,
}

impl Findings {
    pub const MAX_PER_SEVERITY: usize = 200_000;

    pub fn is_full(&self, code: Code) -> bool {
        self.kept[code.severity() as usize] >= Self::MAX_PER_SEVERITY
    }

    pub fn has_errors(&self) -> bool {
        self.kept[Severity::Error as usize] > 0
    }

    /// Adds a finding, which is built only if there is room for it.
    pub fn add_with(&mut self, code: Code, build: impl FnOnce() -> Diagnostic) {
        if self.is_full(code) { self.left_out += 1 } else { self.add(build()) }
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        if self.is_full(diagnostic.code) {
            self.left_out += 1;
        } else {
            self.kept[diagnostic.severity as usize] += 1;
            self.list.push(diagnostic);
        }
    }
}
