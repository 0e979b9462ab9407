//! All printing goes through this file. Data goes to standard output and everything else to standard error, and no
//! control character from a file reaches either.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};

use windchest::names::one_line;

static QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

/// Prints lines of data.
///
/// A reader that has gone, as `head` does, is no error. The work goes on, so that the exit code still tells of it.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    let lines: Vec<_> = text.to_string().trim_end_matches('\n').split('\n').map(one_line).collect();
    ignore_closed_pipe(writeln!(io::stdout().lock(), "{}", lines.join("\n")))
}

/// Turns the outcome of a write to standard output into an error, unless it failed only because nobody reads on.
pub fn ignore_closed_pipe(written: io::Result<()>) -> anyhow::Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("standard output: cannot write"),
    }
}

/// Returns whether `error` says that the reader of standard output has gone. Where that output is all that a call
/// makes, the reader has had what it wanted, and the call ends quietly.
pub fn is_closed_stdout(error: &windchest::Error) -> bool {
    matches!(error, windchest::Error::Io { path, cause, .. }
        if cause.kind() == io::ErrorKind::BrokenPipe && path.as_os_str() == "standard output")
}

pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    print(windchest::names::to_json(value)?)
}

/// Prints a message as one line, whatever the names in it hold.
fn tell(prefix: &str, message: impl Display) {
    // With stderr gone there is nowhere left to complain.
    let _ = writeln!(io::stderr().lock(), "{prefix}{}", one_line(&message.to_string()));
}

pub fn error(message: impl Display) {
    tell("error: ", message);
}

pub fn warning(message: impl Display) {
    tell("warning: ", message);
}

pub fn note(message: impl Display) {
    if !QUIET.load(Ordering::Relaxed) {
        tell("", message);
    }
}

/// Makes a progress bar, which is drawn only on a terminal.
pub fn progress_bar(length: u64) -> ProgressBar {
    if QUIET.load(Ordering::Relaxed) {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {eta:>3} left  {wide_msg}");
    let bar = ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.with_finish(indicatif::ProgressFinish::AndClear)
}
