//! The `check-odf` subcommand checks organ files, prints the findings, and turns the verdict into the exit code.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueEnum;
use windchest::odf::{self, CheckOptions, Code, Severity};

use crate::{BAD_INPUT, terminal};

/// Check GrandOrgue organ files and packages as GrandOrgue would load them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// .organ files, .orgue packages, or directories to search for both
    #[arg(value_name = "PATH", required_unless_present = "explain")]
    paths: Vec<PathBuf>,

    /// How findings are printed
    #[arg(long, value_enum, default_value = "human")]
    format: Format,

    /// Look at no sample and no image
    #[arg(long)]
    no_files: bool,

    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,

    /// Leave out findings with this code (repeat it, or list several with commas)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    allow: Vec<Code>,

    /// Say what a code means, and check nothing
    #[arg(long, value_name = "CODE", conflicts_with = "paths")]
    explain: Option<Code>,

    /// First rewrite .organ files with the repairs that have one right answer
    #[arg(long)]
    fix: bool,

    /// The oldest GrandOrgue that must load the organ
    #[arg(long, value_enum, value_name = "RELEASE", default_value = "3.18")]
    target: Target,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Human,
    Short,
    Json,
    Sarif,
    Github,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    #[value(name = "3.18")]
    Current,
    #[value(name = "3.9", alias = "3.9.5")]
    Debian,
}

const EXAMPLES: &str = "\
Examples:
  windchest check-odf chapel.organ
  windchest check-odf . --no-files --deny-warnings --format github
  windchest check-odf chapel.organ --fix --target 3.9
  windchest check-odf --explain unused-key";

impl Args {
    /// Returns whether only the text of one file is checked. Starting threads would be a good part of that time.
    pub fn is_one_small_job(&self) -> bool {
        self.no_files && matches!(&self.paths[..], [only] if !only.is_dir())
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if let Some(code) = args.explain {
        terminal::print(format_args!("{}[{code}]\n\n{}", code.severity(), code.explanation()))?;
        return Ok(ExitCode::SUCCESS);
    }
    let mut options = CheckOptions::default();
    (options.no_files, options.allow, options.fix) = (args.no_files, args.allow, args.fix);
    options.target = match args.target {
        Target::Current => odf::Target::V3_18,
        Target::Debian => odf::Target::V3_9,
    };
    let report = odf::check(&args.paths, &options);
    let wants_colour =
        io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty());
    let format = match args.format {
        Format::Human if wants_colour => odf::Format::Coloured,
        Format::Human => odf::Format::Human,
        Format::Short => odf::Format::Short,
        Format::Json => odf::Format::Json,
        Format::Sarif => odf::Format::Sarif,
        Format::Github => odf::Format::Github,
    };
    let mut out = BufWriter::new(io::stdout().lock());
    terminal::ignore_closed_pipe(report.write(format, &mut out).and_then(|()| out.flush()))?;
    terminal::note(report.summary());
    let fails =
        report.count(Severity::Error) > 0 || (args.deny_warnings && report.count(Severity::Warning) > 0);
    Ok(if fails { ExitCode::from(BAD_INPUT) } else { ExitCode::SUCCESS })
}
