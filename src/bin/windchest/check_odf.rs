//! The `check-odf` subcommand checks organ files, prints the findings, and turns the verdict into the exit code.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueEnum;
use windchest::odf::{self, CheckOptions, Code, Exclusion, Severity};

use crate::{BAD_INPUT, terminal};

/// Check GrandOrgue organ files and packages as GrandOrgue would load them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// .organ files, .orgue packages, Hauptwerk definitions, or directories to search for them
    #[arg(value_name = "PATH", required_unless_present_any = ["explain", "changed"])]
    paths: Vec<PathBuf>,

    /// How findings are printed
    #[arg(long, value_enum, default_value = "human")]
    format: Format,

    /// Look at no sample and no image
    #[arg(long)]
    no_files: bool,

    /// Decode the samples, and warn of wrong pitches, silence, clipping, clicks and uneven levels
    #[arg(long, conflicts_with = "no_files")]
    listen: bool,

    /// Leave out the files and folders that match this pattern, written as in .gitignore (repeatable)
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<Exclusion>,

    /// Take the PATHs as the files that a commit changes, and check the organs under . that they or a deletion touch
    #[arg(long)]
    changed: bool,

    /// Hide the findings that this file lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// List the present findings in this file, for --baseline
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    write_baseline: Option<PathBuf>,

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
  windchest check-odf . --listen --exclude 'drafts/**' --baseline known.json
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
    (options.listen, options.exclude, options.paths_are_changes) = (args.listen, args.exclude, args.changed);
    let bar = args.listen.then(|| terminal::progress_bar(1).with_message("listening"));
    let mut report = odf::check_with_progress(&args.paths, &options, &|done, total| {
        bar.iter()
            .for_each(|bar| bar.update(|state| (state.set_len(total as u64), state.set_pos(done as u64)).1));
    });
    drop(bar);
    args.write_baseline.iter().try_for_each(|path| report.write_baseline(path))?;
    args.baseline.iter().chain(&args.write_baseline).try_for_each(|path| report.hide_known(path))?;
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
