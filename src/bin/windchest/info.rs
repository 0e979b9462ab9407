//! The `info` subcommand describes an instrument or a MIDI file.

use std::process::ExitCode;

use windchest::{Info, PanelView, odf};

use crate::instrument_args::InstrumentArgs;
use crate::terminal;

/// Show an instrument's stops, presets and settings, or a MIDI file's channels and routing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An instrument as -i names it, a MIDI file, a sample, a picture, or the word 'temperaments'
    #[arg(value_name = "INSTRUMENT|MIDI", value_hint = clap::ValueHint::AnyPath)]
    subject: std::path::PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Print the tonewheel organ's programmes and controllers as a MIDI name document, for a sequencer
    #[arg(long, conflicts_with = "json")]
    midnam: bool,

    /// Print the sections of a GrandOrgue organ as a tree
    #[arg(long, conflicts_with = "midnam")]
    tree: bool,

    /// Print only this section of the tree, and the sections that use it
    #[arg(long, value_name = "SECTION", conflicts_with_all = ["midnam", "panel", "picture"])]
    section: Option<String>,

    /// Print the lines of a GrandOrgue organ that hold this text, in any letter case; exit with 1 if there is none
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["midnam", "tree", "section", "panel", "picture"])]
    find: Option<String>,

    /// Show this panel of a sample set, where 0 is the main one; with --json, list what is on it
    #[arg(long, value_name = "N", conflicts_with_all = ["midnam", "tree"])]
    panel: Option<usize>,

    /// Draw the panel to this PNG file, with the stops that --stops or --preset draws
    #[arg(long, value_name = "FILE.png", conflicts_with_all = ["midnam", "tree"])]
    picture: Option<std::path::PathBuf>,

    #[command(flatten)]
    instruments: InstrumentArgs,
}

const EXAMPLES: &str = "\
Examples:
  windchest info organ
  windchest info /usr/share/aeolus/stops --json
  windchest info tonewheel --midnam > tonewheel.midnam
  windchest info chapel.organ --tree
  windchest info chapel.organ --panel 0 --picture console.png
  windchest info toccata.mid";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let subject = windchest::names::path_to_text(&args.subject);
    let mut options = args.instruments.list.first().cloned().unwrap_or_default();
    options.spec.clone_from(&subject);
    if args.panel.is_some() || args.picture.is_some() {
        let mut view = PanelView::of(&options, args.panel.unwrap_or(0))?;
        let drawn = args.picture.as_ref().map(|picture| view.draw(picture));
        view.warnings().iter().for_each(terminal::warning);
        if drawn.transpose()?.is_none() || args.json {
            print(&view, args.json)?;
        }
        return Ok(ExitCode::SUCCESS);
    }
    if args.midnam {
        let (document, warnings) = windchest::midnam(&options)?;
        warnings.iter().for_each(terminal::warning);
        terminal::print(document)?;
        return Ok(ExitCode::SUCCESS);
    }
    if args.tree || args.section.is_some() {
        print(&odf::Outline::of(&args.subject, args.section.as_deref())?, args.json)?;
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(text) = &args.find {
        let matches = odf::find(&args.subject, text)?;
        print(&matches, args.json)?;
        return Ok(if matches.is_empty() { ExitCode::from(crate::BAD_INPUT) } else { ExitCode::SUCCESS });
    }
    let info = Info::about(&subject, &args.instruments.list)?;
    print(&info, args.json)?;
    Ok(ExitCode::SUCCESS)
}

fn print(answer: &(impl serde::Serialize + std::fmt::Display), as_json: bool) -> anyhow::Result<()> {
    if as_json { terminal::print_json(answer) } else { terminal::print(answer) }
}
