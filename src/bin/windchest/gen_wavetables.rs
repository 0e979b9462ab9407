//! The `gen-wavetables` subcommand writes or checks the wavetables that Aeolus loads.

use std::path::PathBuf;
use std::process::ExitCode;

use windchest::wavetables::{Options, State, Wavetables};

use crate::terminal;

/// Precompute the .ae1 wavetables that Aeolus loads
///
/// Writes the tables that are missing or stale. Defaults come from ~/.aeolusrc, else /etc/aeolus.conf.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The directory of .ae0 files and instruments [default: Aeolus's -S, else stops]
    #[arg(value_name = "STOPS_DIR")]
    stops: Option<PathBuf>,

    /// The instrument [default: Aeolus's -I, else Aeolus]
    #[arg(short = 'I', long, value_name = "NAME")]
    instrument: Option<String>,

    /// Where the tables belong [default: STOPS_DIR/waves, or Aeolus's -W]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// The rate that Aeolus will run at [default: Aeolus's -r, else 48000]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,

    /// The pitch of a' [default: the definition's]
    #[arg(long, value_name = "HZ")]
    pitch: Option<f64>,

    /// One of Aeolus's eleven temperaments [default: the definition's]
    #[arg(long, value_name = "NAME")]
    temperament: Option<String>,

    /// Seed for each pipe's random level and tuning; implies --force
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Write nothing; list the missing and stale tables, and exit 1 if there are any
    #[arg(long, conflicts_with_all = ["force", "seed"])]
    check: bool,

    /// Write every table, current or not
    #[arg(long)]
    force: bool,
}

const EXAMPLES: &str = "\
Examples:
  windchest gen-wavetables ~/stops --rate 44100
  windchest gen-wavetables ~/stops -I Aeolus1 --check";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut options = Options::default();
    options.stops_directory = args.stops;
    options.instrument = args.instrument;
    options.output = args.output;
    options.rate = args.rate;
    options.pitch_hz = args.pitch;
    options.temperament = args.temperament;
    options.seed = args.seed.unwrap_or_default();
    let tables = Wavetables::plan(&options)?;
    tables.warnings().iter().for_each(terminal::warning);
    let mut due = tables.check()?;
    let total = due.len();
    due.retain(|(_, state)| *state != State::Current || args.force || args.seed.is_some());
    if args.check {
        for (path, state) in &due {
            let verdict =
                if let State::Stale(why) = state { format!("stale: {why}") } else { "missing".to_owned() };
            terminal::print(windchest::names::one_line(&format!("{}: {verdict}", path.display())))?;
        }
        terminal::note(format_args!("{} of {total} tables are current", total - due.len()));
        return Ok(ExitCode::from(if due.is_empty() { 0 } else { crate::BAD_INPUT }));
    }

    let paths: Vec<PathBuf> = due.into_iter().map(|(path, _)| path).collect();
    let bar = terminal::progress_bar(paths.len() as u64);
    tables.write(&paths, |_| bar.inc(1))?;
    bar.finish_and_clear();
    terminal::note(format_args!(
        "wrote {} of {total} tables; {} were current",
        paths.len(),
        total - paths.len()
    ));
    Ok(ExitCode::SUCCESS)
}
