//! The `convert-stop` subcommand turns an Aeolus stop into TOML, or back.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::terminal;

/// Convert an Aeolus stop between .ae0 and readable TOML
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The stop to read
    #[arg(value_name = "IN.ae0|IN.toml")]
    input: PathBuf,

    /// The stop to write; - prints TOML
    #[arg(short, long, value_name = "OUT.toml|OUT.ae0", default_value = "-")]
    output: PathBuf,
}

const EXAMPLES: &str = "\
Examples:
  windchest convert-stop flute8.ae0 -o flute8.toml
  windchest convert-stop flute8.toml -o flute8.ae0";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    for warning in windchest::convert_stop(&args.input, &args.output)? {
        terminal::warning(format_args!("{}: {warning}", args.input.display()));
    }
    Ok(ExitCode::SUCCESS)
}
