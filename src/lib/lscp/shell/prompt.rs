//! On a terminal the shell has history, completion, hints and colours, which all come from the grammar.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, ExternalPrinter, Helper};

use super::{Shell, ShellOptions, print};
use crate::lscp::protocol;
use crate::lscp::protocol::Dialect;
use crate::{Error, Result, files};

const PROMPT: &str = "lscp=# ";
const MAX_HINTS: usize = 6;
const GREEN: &str = "\x1b[32m";
const RED: &str = "\x1b[31m";
const DIM: &str = "\x1b[2m";
const PLAIN: &str = "\x1b[0m";

pub(super) fn run(options: &ShellOptions) -> Result<()> {
    let failed = |error: ReadlineError| Error::Device(format!("the terminal: {error}"));
    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor = Editor::<Assistant, FileHistory>::with_config(config).map_err(failed)?;
    editor.set_helper(Some(Assistant { corrects: !options.no_auto_correct, documents: !options.no_doc }));
    let printer = Mutex::new(editor.create_external_printer().ok());
    let mut shell = Shell::open(options, move |event| {
        match &mut *printer.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(printer) => drop(printer.print(crate::names::within_line(&event) + "\n")),
            None => drop(print(&event)),
        }
    })?;
    // The shell works without a history, so its file may fail.
    let folder =
        files::user_directory("XDG_STATE_HOME", ".local/state").unwrap_or_default().join("windchest");
    let history = folder.join("lscp-history");
    let _ = (std::fs::create_dir_all(folder), editor.load_history(&history));
    let _ = print("Tab completes, HELP explains, and QUIT or Ctrl-D leaves.");
    while !shell.has_quit {
        let line = match editor.readline(PROMPT) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(failed(error)),
        };
        let _ = editor.add_history_entry(&line).and_then(|_| editor.append_history(&history));
        for line in line.lines() {
            shell.run(line.as_bytes())?.iter().for_each(|line| drop(print(line)));
        }
    }
    Ok(())
}

struct Assistant {
    corrects: bool,
    documents: bool,
}

struct Advice {
    shown: String,
    /// The right arrow key adds these letters to the line.
    letters: &'static str,
}

impl Hint for Advice {
    fn display(&self) -> &str {
        &self.shown
    }

    fn completion(&self) -> Option<&str> {
        Some(self.letters)
    }
}

impl Hinter for Assistant {
    type Hint = Advice;

    fn hint(&self, line: &str, cursor: usize, _: &Context<'_>) -> Option<Advice> {
        if cursor < line.len() || protocol::is_silent(line.as_bytes()) {
            return None;
        }
        let progress = protocol::progress(line.as_bytes(), Dialect::Shell);
        let letters = progress.suggestion(line.len());
        let mut next: Vec<&str> =
            progress.words.iter().copied().chain(progress.arguments.iter().map(String::as_str)).collect();
        if next.len() > MAX_HINTS {
            next.splice(MAX_HINTS.., ["..."]);
        }
        let mut shown = letters.to_owned();
        if next.len() > 1 || !progress.arguments.is_empty() {
            shown += &format!("   {}", next.join(" | "));
        }
        shown.extend(progress.reference.filter(|_| self.documents).map(|reference| format!("\n{reference}")));
        Some(Advice { shown, letters })
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let progress = protocol::progress(&line.as_bytes()[..cursor], Dialect::Shell);
        let is_file =
            progress.arguments.iter().any(|name| name.ends_with("file>'") || name.ends_with("folder>'"));
        if is_file && progress.word_start < cursor {
            let (start, mut files) = FilenameCompleter::new().complete_path(line, cursor)?;
            let quote = line[progress.word_start..].chars().next();
            files
                .iter_mut()
                .filter(|file| !file.replacement.ends_with(std::path::is_separator))
                .for_each(|file| file.replacement.extend(quote));
            return Ok((start, files));
        }
        let pair = |word: &&str| Pair { display: (*word).to_owned(), replacement: format!("{word} ") };
        Ok((progress.word_start, progress.words.iter().map(pair).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'a>(&self, line: &'a str, _: usize) -> Cow<'a, str> {
        if protocol::is_silent(line.as_bytes()) {
            return line.into();
        }
        let progress = protocol::progress(line.as_bytes(), Dialect::Shell);
        // The cursor is placed by the line as typed, so what is shown must be as long.
        let corrected = String::from_utf8(progress.corrected)
            .ok()
            .filter(|text| self.corrects && text.len() == line.len());
        let shown = corrected.as_deref().unwrap_or(line);
        let (valid, wrong) = shown.split_at_checked(progress.valid).unwrap_or((shown, ""));
        format!("{}{valid}{RED}{wrong}{PLAIN}", if progress.is_complete { GREEN } else { "" }).into()
    }

    fn highlight_hint<'a>(&self, hint: &'a str) -> Cow<'a, str> {
        format!("{DIM}{hint}{PLAIN}").into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {}

impl Helper for Assistant {}
