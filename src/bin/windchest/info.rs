//! `windchest info`

use std::process::ExitCode;

use windchest::Info;

use crate::instrument_args::InstrumentArgs;
use crate::terminal;

/// Show an instrument's stops, presets and settings, or a MIDI file's channels and routing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An instrument as -i names it, a MIDI file, or the word 'temperaments'
    #[arg(value_name = "INSTRUMENT|MIDI", value_hint = clap::ValueHint::AnyPath)]
    subject: String,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    instruments: InstrumentArgs,
}

const EXAMPLES: &str = "\
Examples:
  windchest info organ
  windchest info /usr/share/aeolus/stops --json
  windchest info toccata.mid";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let info = Info::about(&args.subject, &args.instruments.0)?;
    if args.json { terminal::print_json(&info) } else { terminal::print(info) }?;
    Ok(ExitCode::SUCCESS)
}
