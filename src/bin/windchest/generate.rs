//! The hidden `generate` subcommand writes the shell completions and man pages from the same definitions as `--help`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;

/// These sections of the main page hold for every subcommand, and have no place in `--help`.
const MAIN_SECTIONS: &str = include_str!("main_sections.roff");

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
        // Only our own pages are touched, since the folder may be a system's.
        let is_ours = |page: &fs::DirEntry| page.file_name().as_encoded_bytes().starts_with(b"windchest");
        fs::read_dir(&man)?.flatten().filter(is_ours).try_for_each(|page| {
            let path = page.path();
            let is_main = path.ends_with("windchest.1");
            let examples = format!("{}.SH EXAMPLES\n", if is_main { MAIN_SECTIONS } else { "" });
            let page = fs::read_to_string(&path)?;
            fs::write(&path, page.replace(".SH EXTRA\nExamples:\n", &examples))
        })
    };
    write().with_context(|| format!("{}: cannot write", args.directory.display()))?;
    Ok(ExitCode::SUCCESS)
}
