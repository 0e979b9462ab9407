//! The `info` subcommand describes an instrument or a MIDI file.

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
    subject: std::path::PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Print the tonewheel organ's programmes and controllers as a MIDI name document, for a sequencer
    #[arg(long, conflicts_with = "json")]
    midnam: bool,

    /// Print the sections of a GrandOrgue organ as a tree
    #[arg(long, conflicts_with_all = ["json", "midnam"])]
    tree: bool,

    #[command(flatten)]
    instruments: InstrumentArgs,
}

const EXAMPLES: &str = "\
Examples:
  windchest info organ
  windchest info /usr/share/aeolus/stops --json
  windchest info tonewheel --midnam > tonewheel.midnam
  windchest info chapel.organ --tree
  windchest info toccata.mid";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let subject = windchest::names::path_to_text(&args.subject);
    if args.midnam {
        let mut options = args.instruments.list.into_iter().next().unwrap_or_default();
        options.spec = subject;
        let (document, warnings) = windchest::midnam(&options)?;
        warnings.iter().for_each(terminal::warning);
        terminal::print(document)?;
        return Ok(ExitCode::SUCCESS);
    }
    if args.tree {
        terminal::print(windchest::odf::tree(args.subject.as_ref())?)?;
        return Ok(ExitCode::SUCCESS);
    }
    let info = Info::about(&subject, &args.instruments.list)?;
    if args.json { terminal::print_json(&info) } else { terminal::print(info) }?;
    Ok(ExitCode::SUCCESS)
}
