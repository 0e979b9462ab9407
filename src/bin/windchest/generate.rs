//! The hidden `generate` subcommand writes the shell completions and man pages from the same definitions as `--help`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;

/// Write completions/ and man/
#[derive(clap::Args)]
pub struct Args {
    /// The directory to write them in
    directory: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let completions = args.directory.join("completions");
    let man = args.directory.join("man");
    let write = || {
        fs::create_dir_all(&completions)?;
        fs::create_dir_all(&man)?;
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
            clap_complete::generate_to(shell, &mut crate::Cli::command(), "windchest", &completions)?;
        }
        clap_mangen::generate_to(crate::Cli::command(), &man)?;
        fs::read_dir(&man)?.try_for_each(|page| {
            let path = page?.path();
            fs::write(&path, fs::read_to_string(&path)?.replace(".SH EXTRA\nExamples:\n", ".SH EXAMPLES\n"))
        })
    };
    write().with_context(|| format!("{}: cannot write", args.directory.display()))?;
    Ok(ExitCode::SUCCESS)
}
