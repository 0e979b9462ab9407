//! The `gen-wavetables` subcommand writes or checks the wavetables that Aeolus loads.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use windchest::wavetables::{Options, State, Target, Wavetables};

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

    /// The instrument; if repeated, each gets a folder of its name [default: Aeolus's -I, else Aeolus]
    #[arg(short = 'I', long, value_name = "NAME")]
    instrument: Vec<String>,

    /// Where the tables belong [default: Aeolus's -W under STOPS_DIR, else STOPS_DIR/waves]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// The rate that Aeolus will run at; of several, each gets a folder [default: Aeolus's -r with -A, else 48000]
    #[arg(long, value_name = "HZ", value_delimiter = ',')]
    rate: Vec<u32>,

    /// 1 for Aeolus 0.9 and Organnery, 2 for Aeolus 0.10 [default: that of the tables found, else 2]
    #[arg(long, value_name = "1|2")]
    table_version: Option<u8>,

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

    /// Print a line of JSON for each folder, with the state of each table
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  windchest gen-wavetables ~/stops --rate 44100
  windchest gen-wavetables ~/stops -I Aeolus1 --check
  windchest gen-wavetables ~/stops -I Aeolus -I Aeolus1 --rate 44100,48000 --json";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    // Every instrument is read before anything is written, so that a wrong name leaves nothing half done.
    let plans = all_options(&args).iter().map(Wavetables::plan).collect::<Result<Vec<_>, _>>()?;
    let mut is_current = true;
    for tables in &plans {
        is_current &= check_or_write(tables, &args)?;
    }
    Ok(ExitCode::from(if is_current { 0 } else { crate::BAD_INPUT }))
}

/// Returns the options for each instrument at each rate.
fn all_options(args: &Args) -> Vec<Options> {
    fn each<T: Clone>(given: &[T]) -> Vec<Option<T>> {
        if given.is_empty() { vec![None] } else { given.iter().cloned().map(Some).collect() }
    }
    let mut all = Vec::new();
    for instrument in each(&args.instrument) {
        for rate in each(&args.rate) {
            let mut options = Options::default();
            options.stops_directory.clone_from(&args.stops);
            options.instrument.clone_from(&instrument);
            options.output.clone_from(&args.output);
            options.folder_for_instrument = args.instrument.len() > 1;
            options.folder_for_rate = args.rate.len() > 1;
            options.rate = rate;
            options.pitch_hz = args.pitch;
            options.temperament.clone_from(&args.temperament);
            options.seed = args.seed.unwrap_or_default();
            options.table_version = args.table_version;
            all.push(options);
        }
    }
    all
}

/// Deals with one folder, and returns whether its tables are current in the end.
fn check_or_write(tables: &Wavetables, args: &Args) -> anyhow::Result<bool> {
    terminal::note(tables.target());
    let states = tables.check()?;
    let is_due = |state: &State| *state != State::Current || args.force || args.seed.is_some();
    let due: Vec<PathBuf> =
        states.iter().filter(|(_, state)| is_due(state)).map(|(path, _)| path.clone()).collect();
    let mut warnings = tables.warnings().to_vec();
    if !args.check {
        warnings.extend(tables.displacements(&due));
    }
    warnings.iter().for_each(terminal::warning);

    let (total, kept) = (states.len(), states.len() - due.len());
    if args.check {
        for (path, state) in states.iter().filter(|(_, state)| is_due(state) && !args.json) {
            let verdict =
                if let State::Stale(why) = state { format!("stale: {why}") } else { "missing".to_owned() };
            terminal::print(windchest::names::one_line(&format!("{}: {verdict}", path.display())))?;
        }
        terminal::note(format_args!("{kept} of {total} tables are current"));
    } else {
        let bar = terminal::progress_bar(due.len() as u64);
        tables.write(&due, |_| bar.inc(1))?;
        bar.finish_and_clear();
        terminal::note(format_args!("wrote {} of {total} tables; {kept} were current", due.len()));
    }
    if args.json {
        let tables_found =
            states.iter().map(|(path, state)| TableLine::new(path, state, !args.check && is_due(state)));
        terminal::print_json(&FolderLine {
            target: tables.target(),
            warnings,
            tables: tables_found.collect(),
        })?;
    }
    Ok(!args.check || due.is_empty())
}

/// This is the line that `--json` prints for a folder.
#[derive(serde::Serialize)]
struct FolderLine<'a> {
    #[serde(flatten)]
    target: &'a Target,
    warnings: Vec<String>,
    tables: Vec<TableLine<'a>>,
}

#[derive(serde::Serialize)]
struct TableLine<'a> {
    path: String,
    /// This is the state in which the table was found.
    state: &'static str,
    reason: Option<&'a str>,
    written: bool,
}

impl<'a> TableLine<'a> {
    fn new(path: &Path, state: &'a State, written: bool) -> Self {
        let (state, reason) = match state {
            State::Current => ("current", None),
            State::Stale(why) => ("stale", Some(why.as_str())),
            _ => ("missing", None),
        };
        Self { path: windchest::names::path_to_text(path), state, reason, written }
    }
}
