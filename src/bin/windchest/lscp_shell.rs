//! The `lscp-shell` subcommand talks to an LSCP server, and exits with 1 if a command of a script failed.

use std::path::PathBuf;
use std::process::ExitCode;

use windchest::lscp::{self, ShellOptions};

use crate::terminal;

/// Talk to an LSCP server, ours or LinuxSampler
///
/// On a terminal it has history, completion and help. Otherwise it runs a script, prints each reply, and exits
/// with 1 if a command failed.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file of commands [default: standard input]
    script: Option<PathBuf>,

    /// The server's name or address [default: 127.0.0.1]
    #[arg(long, value_name = "H")]
    host: Option<String>,

    /// Its port [default: 8888]
    #[arg(short, long, value_name = "P")]
    port: Option<u16>,

    /// Use a server within the shell, which touches no hardware
    #[arg(long, conflicts_with_all = ["host", "port"])]
    embedded: bool,

    /// Send lines exactly as they are typed
    #[arg(long)]
    no_auto_correct: bool,

    /// Show no help while a command is typed
    #[arg(long)]
    no_doc: bool,
}

const EXAMPLES: &str = "\
Examples:
  windchest lscp-shell
  windchest lscp-shell --port 9999 piano.lscp
  echo \"EXPORT 'now.lscp'\" | windchest lscp-shell
  echo \"LIST FILE INSTRUMENTS 'keys.gig'\" | windchest lscp-shell --embedded";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut options = ShellOptions::default();
    options.script = args.script;
    options.host = args.host;
    options.port = args.port;
    options.embedded = args.embedded;
    options.no_auto_correct = args.no_auto_correct;
    options.no_doc = args.no_doc;
    let failed = lscp::shell(&options)?;
    let name = options.script.unwrap_or_else(|| "standard input".into());
    failed
        .iter()
        .for_each(|line| terminal::error(format_args!("{}:{line}: this command failed", name.display())));
    Ok(if failed.is_empty() { ExitCode::SUCCESS } else { ExitCode::from(crate::BAD_INPUT) })
}
