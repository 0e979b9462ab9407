//! All printing goes through this file. Data goes to standard output and everything else to standard error, and no
//! control character from a file reaches either.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};

static QUIET: AtomicBool = AtomicBool::new(false);

/// This error says that the reader of standard output has gone, as `head` does.
#[derive(Debug, thiserror::Error)]
#[error("standard output was closed")]
pub struct ClosedPipe;

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

/// Prints lines of data.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    match writeln!(io::stdout().lock(), "{}", printable(text.to_string().trim_end_matches('\n'))) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        written => written.context("standard output: cannot write"),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    print(serde_json::to_string(value)?)
}

fn tell(prefix: &str, message: impl Display) {
    // With stderr gone there is nowhere left to complain.
    let _ = writeln!(io::stderr().lock(), "{prefix}{}", printable(&message.to_string()));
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
