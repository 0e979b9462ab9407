//! This file asks the grammar about an unfinished or wrong line, for completion, error messages and help.

use super::commands::{CommandSpec, ENTRIES};
use super::grammar::{Attempt, Dialect, Element, Kind, attempts, forms};
use super::notice::Topic;
use crate::text;

/// This says how far a line that is being typed fits the grammar, and how it can go on.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub is_complete: bool,
    /// This many of the line's bytes can begin a command.
    pub valid: usize,
    /// The word that is being typed begins at this byte.
    pub word_start: usize,
    /// The word that is being typed can become any of these.
    pub words: Vec<&'static str>,
    /// These arguments can stand in place of that word, each written as `<name>`.
    pub arguments: Vec<String>,
    /// This is the line with its keywords so far spelled as the protocol has them.
    pub corrected: Vec<u8>,
    /// If the line can become only one command, this holds that command's patterns and help.
    pub reference: Option<String>,
}

impl Progress {
    /// Returns the letters that all of `words` have in common after the first `typed`.
    pub fn suggestion(&self, typed: usize) -> &'static str {
        let Some(first) = self.words.first().filter(|_| self.arguments.is_empty()) else { return "" };
        let shared = |word: &&str| first.bytes().zip(word.bytes()).take_while(|(a, b)| a == b).count();
        first.get(typed - self.word_start..self.words.iter().map(shared).min().unwrap_or(0)).unwrap_or("")
    }
}

impl Element {
    fn words(self) -> Vec<&'static str> {
        match self {
            Self::Keyword(word) => vec![word],
            Self::Argument(_, Kind::Event) => Topic::ALL.iter().map(|topic| topic.name()).collect(),
            _ => Vec::new(),
        }
    }

    fn shown(self) -> String {
        match self {
            Self::Keyword(word) => word.to_owned(),
            Self::Argument(name, Kind::Quoted) => format!("'<{name}>'"),
            Self::Argument(_, Kind::Switch) => "<0 or 1>".to_owned(),
            Self::Argument(name, _) => format!("<{name}>"),
            Self::End => "the end of the line".to_owned(),
        }
    }
}

fn begins(word: &str, typed: &[u8]) -> bool {
    let same =
        |(letter, typed): (u8, &u8)| letter.eq_ignore_ascii_case(typed) || (letter, *typed) == (b'_', b' ');
    typed.len() <= word.len() && word.bytes().zip(typed).all(same)
}

fn can_become(kind: Kind, typed: &[u8]) -> bool {
    match (kind, typed) {
        (Kind::Event, _) => false,
        (_, []) | (Kind::Quoted, [b'\'' | b'"', ..]) | (Kind::Rest, _) => true,
        (Kind::Parameters, [first, ..]) => first.is_ascii_alphabetic(),
        (Kind::Whole, _) => typed.iter().all(u8::is_ascii_digit),
        (Kind::Real, _) => typed.iter().all(|byte| b"0123456789.-+eE".contains(byte)),
        (Kind::Word, _) => typed.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_'),
        (Kind::Switch, _) => ["0", "1", "true", "false"].iter().any(|word| begins(word, typed)),
        (Kind::Quoted, _) => false,
    }
}

pub(crate) fn progress(line: &[u8], dialect: Dialect) -> Progress {
    let mut progress = Progress { corrected: line.to_vec(), ..Progress::default() };
    let mut open: Vec<(Attempt, Element)> = Vec::new();
    for mut attempt in attempts(line, dialect) {
        progress.is_complete |= attempt.expected().is_none();
        progress.valid = progress.valid.max(attempt.stop);
        // A word at the very end may still grow.
        while let Some(last) = attempt.tokens.pop_if(|token| token.place.end == line.len()) {
            attempt.stop = last.place.start;
        }
        let Some(next) = attempt.expected() else { continue };
        let typed = &line[attempt.stop..];
        if next.words().iter().any(|word| begins(word, typed))
            || matches!(next, Element::Argument(_, kind) if can_become(kind, typed))
            || next == Element::End && typed.is_empty()
        {
            open.push((attempt, next));
        }
    }
    let Some(start) = open.iter().map(|(attempt, _)| attempt.stop).max() else { return progress };
    open.retain(|(attempt, _)| attempt.stop == start);
    progress.valid = line.len();
    progress.word_start = start;
    for (_, next) in &open {
        progress.words.extend(next.words().into_iter().filter(|word| begins(word, &line[start..])));
        if matches!(next, Element::Argument(_, kind) if *kind != Kind::Event) {
            progress.arguments.push(next.shown());
        }
    }
    progress.words.sort_unstable();
    progress.words.dedup();
    progress.arguments.sort_unstable();
    progress.arguments.dedup();
    let (first, _) = &open[0];
    let word = progress.words.first().map_or(&line[start..], |word| &word.as_bytes()[..line.len() - start]);
    progress.corrected =
        first.tokens.iter().map(|token| token.corrected(line)).chain([word]).collect::<Vec<_>>().join(&b' ');
    let is_settled = open.iter().all(|(attempt, _)| attempt.form.entry.op == first.form.entry.op);
    progress.reference = is_settled.then(|| reference(first.form.entry));
    progress
}

/// Says why a line is no command. The message has no colon or bracket before its cause, where liblscp would cut it.
pub(super) fn explain(line: &[u8], dialect: Dialect) -> String {
    const MAX_LISTED: usize = 6;
    let mut attempts: Vec<Attempt> = attempts(line, dialect).collect();
    let stop = attempts.iter().map(|attempt| attempt.stop).max().unwrap_or(0);
    attempts.retain(|attempt| attempt.stop == stop);
    let expected: Vec<Element> = attempts.iter().filter_map(Attempt::expected).collect();
    let found = line[stop..].split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let found = text::decode_name(&found[..found.len().min(40)]);
    let mut names: Vec<String> = expected.iter().map(|element| element.shown()).collect();
    names.sort_unstable();
    names.dedup();
    let near = text::nearest(&found, expected.iter().flat_map(|element| element.words()));
    let advice = if !near.is_empty() {
        format!("did you mean {}?", near.join(" or "))
    } else if names.len() > MAX_LISTED {
        format!("expected {} or another keyword", names[..MAX_LISTED].join(", "))
    } else {
        format!("expected {}", names.join(" or "))
    };
    let fault = match found.chars().next() {
        None => "the command ends too soon".to_owned(),
        Some('\'' | '"') if names.iter().any(|name| name.starts_with('\'')) => {
            "a quote is not closed".to_owned()
        }
        Some(_) => format!("{found} cannot stand here"),
    };
    format!("syntax error at column {}, {fault}; {advice}", stop + 1)
}

fn reference(entry: &CommandSpec) -> String {
    format!("{}\n    {}", entry.patterns.join("\n"), entry.help)
}

/// Lists the commands that have all of `words` in them. With no word, it lists the words that begin a command.
pub(crate) fn help(words: &str) -> String {
    let wanted: Vec<String> =
        words.split([' ', '_']).filter(|word| !word.is_empty()).map(str::to_uppercase).collect();
    let has_all = |entry: &&CommandSpec| {
        entry.patterns.iter().any(|pattern| wanted.iter().all(|word| pattern.contains(word.as_str())))
    };
    let found: Vec<String> = ENTRIES.iter().filter(has_all).map(reference).collect();
    if !wanted.is_empty() && !found.is_empty() {
        return found.join("\n");
    }
    let mut verbs: Vec<&str> = forms(Dialect::Shell).flat_map(|form| form.elements[0].words()).collect();
    verbs.sort_unstable();
    verbs.dedup();
    format!(
        "Commands begin with {}.\nHELP WORDS shows those with these words, as in HELP LOAD or HELP SET CHANNEL.\n\
         Files, names and text stand in quotes.",
        verbs.join(", ")
    )
}
