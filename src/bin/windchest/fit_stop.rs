//! The `fit-stop` subcommand makes a stop file from a rank of recorded pipes.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use windchest::FitOptions;

use crate::terminal;

/// Make a stop file from a rank of a sample set, or from a folder of recorded pipes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A sample set, or a folder with one recording for each pipe, named like 060-C.wav or C4.wav
    #[arg(value_name = "ORGAN|FOLDER")]
    source: PathBuf,

    /// The rank of the sample set, by name or number. Without it, the ranks are listed
    #[arg(long, value_name = "NAME|N")]
    rank: Option<String>,

    /// The stop to write; - prints it
    #[arg(short, long, value_name = "OUT.toml", default_value = "-")]
    output: PathBuf,

    /// The stop's name [default: that of the rank or the folder]
    #[arg(long)]
    name: Option<String>,

    /// The stop's length, as in 4 or '2 2/3' [default: what the pipes' pitches show]
    #[arg(long)]
    feet: Option<String>,

    /// Print how well the stop fits as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  windchest fit-stop demo.organ --rank 'Montre 8' -o montre.toml
  windchest fit-stop recordings/gamba -o gamba.toml
  windchest render scale.mid -i gamba.toml";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let prints_the_stop = args.output == Path::new("-");
    if args.json && prints_the_stop {
        return Err(windchest::Error::Usage(
            "--json needs -o FILE, since the stop would be printed too".into(),
        )
        .into());
    }
    let mut options = FitOptions::default();
    options.rank = args.rank;
    options.name = args.name;
    options.feet = args.feet;
    let report = windchest::fit_stop(&args.source, &args.output, &options)?;
    report.warnings.iter().for_each(terminal::warning);
    let summary = format!(
        "{} ({}'), from {} pipes: the error on a pipe that was left out is {:.1} dB; that of its recorded neighbour is {:.1} dB",
        report.name, report.feet, report.pipes, report.error_db, report.neighbour_error_db
    );
    match (args.json, prints_the_stop) {
        (true, _) => terminal::print_json(&report)?,
        (_, true) => terminal::note(summary),
        _ => terminal::print(summary)?,
    }
    Ok(ExitCode::SUCCESS)
}
