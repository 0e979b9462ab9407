//! The `convert-odf` subcommand converts a Hauptwerk definition, and prints what was converted and what was left out.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use windchest::Error;
use windchest::hauptwerk::{self, ConvertOptions};

use crate::terminal;

/// Convert a Hauptwerk sample set's definition to a GrandOrgue organ file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The .Organ_Hauptwerk_xml file in the set's OrganDefinitions folder
    #[arg(value_name = "HAUPTWERK_XML")]
    definition: PathBuf,

    /// Where to write; - prints it [default: beside the definition]
    #[arg(short, long, value_name = "FILE.organ")]
    output: Option<PathBuf>,

    /// Replace an organ file that convert-odf did not write, or that was edited since
    #[arg(long)]
    force: bool,

    /// Print the summary as JSON, with every item that was left out
    #[arg(long)]
    json: bool,

    /// Leave out the noises of the key action
    #[arg(long)]
    no_key_noises: bool,

    /// Add a panel for each other layout of a page, such as a portrait one
    #[arg(long)]
    alternate_layouts: bool,

    /// Add the samples that were recorded with the tremulant running
    #[arg(long)]
    tremmed_samples: bool,

    /// Add those samples as ranks of their own
    #[arg(long)]
    separate_tremmed_ranks: bool,

    /// Add the ranks that no stop plays
    #[arg(long)]
    unused_ranks: bool,

    /// Retune samples whose file names begin with another note, as in 060-C.wav
    #[arg(long)]
    pitch_from_filename: bool,

    /// Retune samples whose smpl chunks state another note
    #[arg(long)]
    pitch_from_metadata: bool,
}

const EXAMPLES: &str = "\
Examples:
  windchest convert-odf OrganDefinitions/Chapel.Organ_Hauptwerk_xml
  windchest convert-odf OrganDefinitions/Chapel.Organ_Hauptwerk_xml --tremmed-samples -o Chapel.organ";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.json && args.output.as_deref() == Some(Path::new("-")) {
        return Err(
            Error::Usage("--json and '-o -' both need standard output; give one of them".into()).into()
        );
    }
    let mut options = ConvertOptions::default();
    options.no_key_noises = args.no_key_noises;
    options.alternate_layouts = args.alternate_layouts;
    options.tremmed_samples = args.tremmed_samples;
    options.separate_tremmed_ranks = args.separate_tremmed_ranks;
    options.unused_ranks = args.unused_ranks;
    options.pitch_from_filename = args.pitch_from_filename;
    options.pitch_from_metadata = args.pitch_from_metadata;
    options.force = args.force;
    let summary = match hauptwerk::convert(&args.definition, args.output.as_deref(), &options) {
        Err(error) if terminal::is_closed_stdout(&error) => {
            return Ok(ExitCode::SUCCESS);
        }
        converted => converted?,
    };
    summary.warnings.iter().for_each(terminal::warning);
    if args.json {
        terminal::print_json(&summary)?;
    } else {
        summary.to_string().lines().for_each(terminal::note);
    }
    Ok(ExitCode::SUCCESS)
}
