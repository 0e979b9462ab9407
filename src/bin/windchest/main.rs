//! The `windchest` command parses its arguments, calls the library and prints.
//!
//! Each subcommand has a file of its own. The doc comments on its arguments are the text of `--help` and the man
//! pages.

mod bench;
mod check_odf;
mod convert_odf;
mod convert_stop;
mod edit_odf;
mod fit_stop;
mod gen_wavetables;
mod generate;
mod info;
mod instrument_args;
mod lscp_shell;
mod manifest;
mod output_args;
mod piece_args;
mod play;
mod render;
mod startup;
mod terminal;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use windchest::Error;

const BAD_INPUT: u8 = 1;
const WRONG_CALL: u8 = 2;
/// Shells report this exit code for a program that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

/// Plays MIDI on organs and vintage keyboards
#[derive(Parser)]
#[command(name = "windchest", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    /// Threads to use [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", help_heading = "Global options")]
    jobs: Option<NonZeroUsize>,

    /// Print only errors, warnings and the data that was asked for
    #[arg(short, long, global = true, help_heading = "Global options")]
    quiet: bool,

    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  windchest render toccata.mid
  windchest info organ";

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    CheckOdf(check_odf::Args),
    ConvertOdf(convert_odf::Args),
    EditOdf(edit_odf::Args),
    Play(play::Args),
    ConvertStop(convert_stop::Args),
    FitStop(fit_stop::Args),
    GenWavetables(gen_wavetables::Args),
    LscpShell(lscp_shell::Args),
    Info(info::Args),
    Bench(bench::Args),
    #[command(hide = true)]
    Generate(generate::Args),
}

fn main() -> ExitCode {
    let outcome = match Cli::try_parse() {
        Ok(cli) => run(cli),
        Err(wrong_call) if wrong_call.use_stderr() => wrong_call.exit(),
        // This is the help or the version, and clap would exit with 0 even if it could not be written.
        Err(text) => terminal::ignore_closed_pipe(text.print()).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        terminal::error(format_args!("{error:#}"));
        ExitCode::from(error.downcast_ref().map_or(BAD_INPUT, exit_code))
    })
}

fn run(cli: Cli) -> anyhow::Result<ExitCode> {
    windchest::simd_level()?;
    terminal::set_quiet(cli.quiet);
    // The signals get their thread first, in case there are not enough for the pool as well.
    if matches!(cli.command, Command::Render(_) | Command::Play(_) | Command::GenWavetables(_)) {
        startup::stop_on_signal();
    }
    let needs_no_thread = matches!(&cli.command, Command::CheckOdf(args) if args.is_one_small_job());
    startup::start_pool(if needs_no_thread { Some(0) } else { cli.jobs.map(usize::from) })?;
    match cli.command {
        Command::Render(args) => render::run(args),
        Command::CheckOdf(args) => check_odf::run(args),
        Command::ConvertOdf(args) => convert_odf::run(args),
        Command::EditOdf(args) => edit_odf::run(args),
        Command::Play(args) => play::run(args),
        Command::ConvertStop(args) => convert_stop::run(args),
        Command::FitStop(args) => fit_stop::run(args),
        Command::GenWavetables(args) => gen_wavetables::run(args),
        Command::LscpShell(args) => lscp_shell::run(args),
        Command::Info(args) => info::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Generate(args) => generate::run(args),
    }
}

fn exit_code(error: &Error) -> u8 {
    match error {
        Error::Usage(_) => WRONG_CALL,
        Error::Interrupted => INTERRUPTED,
        _ => BAD_INPUT,
    }
}
