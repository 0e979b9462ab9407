//! The `render` subcommand gathers its jobs into a batch, runs it, and tells how each job ended.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU8, AtomicU64, AtomicUsize, Ordering};

use indicatif::ProgressBar;
use serde_json::{Value, json};
use windchest::Error;
use windchest::names::path_to_text;
use windchest::render::{self, Batch, Job, Observer, Outcome, OutputOptions, Report};

use crate::instrument_args::InstrumentArgs;
use crate::manifest::{self, Defaults};
use crate::output_args::OutputArgs;
use crate::terminal;

/// Render MIDI files to WAV, FLAC, MP3, Ogg Vorbis or Opus
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// MIDI files, directories to search for them, or - for standard input
    #[arg(required_unless_present = "manifest", conflicts_with = "manifest", value_name = "MIDI")]
    inputs: Vec<PathBuf>,

    /// A file, a directory (with a slash at its end), or - for standard output [default: NAME.wav, here]
    #[arg(short, long, value_name = "FILE|DIR/|-")]
    output: Option<PathBuf>,

    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    instruments: InstrumentArgs,

    #[command(flatten)]
    audio: OutputArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

const EXAMPLES: &str = "\
Examples:
  windchest render toccata.mid
  windchest render hymns -o audio --format mp3 --intro --verses 3
  windchest render hymns/ -o audio/ --format flac --preset principals --normalize -18
  windchest render trio.mid --route 1=II,2=I,3=P --stops 'I:Principal 8,II:Gedackt 8,P:Subbass 16'
  windchest render fugue.mid -i /usr/share/aeolus/stops --temperament werckmeister3
  windchest render toccata.mid --start 1:30 --duration 20 --stems --picture toccata.png
  windchest render --manifest jobs.jsonl --shard 2/8 --skip-existing";

#[derive(clap::Args)]
#[command(next_help_heading = "Batch options")]
struct BatchArgs {
    /// Take the jobs from a file, or - for standard input: JSON objects (one a line, or an array) or rows of CSV, with
    /// "input", "output" and any option. The command line's options are the defaults
    #[arg(long, value_name = "JOBS")]
    manifest: Option<PathBuf>,

    /// Skip outputs that were made from the same input, instrument and options
    #[arg(long)]
    skip_existing: bool,

    /// Do only the Kth of N equal shares of the jobs, counted from 1
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    numbers.ok_or("it is not K/N, as in 2/8")
}

fn gather(args: &Args) -> windchest::Result<Batch> {
    let mut batch = Batch::default();
    let options = args.audio.over(OutputOptions::default());
    if let Some(path) = &args.batch.manifest {
        let defaults = Defaults {
            directory: args.output.as_deref(),
            instruments: &args.instruments.list,
            options: &options,
        };
        manifest::read(path, &defaults, &mut batch)?;
    } else {
        let jobs = render::plan(&args.inputs, args.output.as_deref(), &options)?;
        if jobs.iter().any(Job::writes_to_stdout) {
            check_stdout_is_free(args)?;
        }
        batch.add(jobs, &args.instruments.list, options)?;
    }
    if let Some((number, count)) = args.batch.shard {
        batch.shard(number, count)?;
    }
    if args.batch.skip_existing {
        batch.skip_existing();
    }
    Ok(batch)
}

fn check_stdout_is_free(args: &Args) -> windchest::Result<()> {
    if args.json {
        return Err(Error::Usage("--json and -o - both want standard output".into()));
    }
    if std::io::IsTerminal::is_terminal(&std::io::stdout()) {
        return Err(Error::Usage("-o - would print audio on the terminal; pipe or redirect it".into()));
    }
    Ok(())
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let batch = gather(&args)?;
    let jobs = batch.count();
    let has_picture = args.audio.over(OutputOptions::default()).picture.is_some();
    let printer = Printer { has_picture, ..Printer::new(jobs, args.json) };
    batch.run(&printer)?;
    printer.bar.finish_and_clear();
    let finished = printer.finished.into_inner();
    let failed = printer.failed.into_inner();
    let exit_code = printer.exit_code.into_inner();
    if finished < jobs || exit_code == crate::INTERRUPTED {
        return Err(Error::Interrupted.into());
    }
    if let count @ 1.. = printer.from_another_release.into_inner() {
        let (outputs, them) = if count == 1 { ("output was", "it") } else { ("outputs were", "them") };
        terminal::warning(format_args!(
            "{count} skipped {outputs} made by an earlier release; leave out --skip-existing to render {them} anew"
        ));
    }
    if failed > 0 && jobs > 1 {
        terminal::error(format_args!("{failed} of {jobs} files failed"));
    }
    // A wrong option in a manifest is a bad input, not a wrong call.
    Ok(ExitCode::from(if args.batch.manifest.is_some() {
        exit_code.min(crate::BAD_INPUT)
    } else {
        exit_code
    }))
}

const STEPS_PER_JOB: u64 = 200;

struct Printer {
    json: bool,
    bar: ProgressBar,
    steps: Vec<AtomicU64>,
    finished: AtomicUsize,
    failed: AtomicUsize,
    exit_code: AtomicU8,
    /// This counts the skipped outputs that another release made.
    from_another_release: AtomicUsize,
    has_picture: bool,
}

impl Printer {
    fn new(jobs: usize, json: bool) -> Self {
        Self {
            json,
            bar: terminal::progress_bar(jobs as u64 * STEPS_PER_JOB),
            steps: (0..jobs).map(|_| AtomicU64::new(0)).collect(),
            finished: AtomicUsize::new(0),
            failed: AtomicUsize::new(0),
            exit_code: AtomicU8::new(0),
            from_another_release: AtomicUsize::new(0),
            has_picture: false,
        }
    }

    fn tell(&self, job: &Job, outcome: &Outcome) {
        let input = job.input.display();
        match outcome {
            Outcome::Rendered(report) => {
                report
                    .warnings
                    .iter()
                    .for_each(|warning| terminal::warning(format_args!("{input}: {warning}")));
                let chosen = if report.options.is_empty() { "" } else { ", played with " };
                let output = job.output.display();
                let seconds = report.seconds;
                let options = &report.options;
                terminal::note(format_args!("{input} -> {output}: {seconds:.1} s{chosen}{options}"));
            }
            // A reader that has heard enough, as with `| head`, is no failure, unless a picture is lost by it.
            Outcome::Failed(error) if terminal::is_closed_stdout(error) && !self.has_picture => {}
            Outcome::Failed(error) => {
                self.failed.fetch_add(1, Ordering::Relaxed);
                self.exit_code.fetch_max(crate::exit_code(error), Ordering::Relaxed);
                match error {
                    Error::Interrupted => {}
                    _ if self.steps.len() == 1 || error.to_string().contains(&input.to_string()) => {
                        terminal::error(error)
                    }
                    _ => terminal::error(format_args!("{input}: {error}")),
                }
            }
            _ => {
                let is_older = job.kept_output().is_some_and(|kept| kept.is_from_another_release);
                self.from_another_release.fetch_add(usize::from(is_older), Ordering::Relaxed);
                terminal::note(format_args!("{input}: skipped"));
            }
        }
        if self.json
            && let Err(error) = terminal::print_json(&json_line(job, outcome))
        {
            self.exit_code.fetch_max(crate::BAD_INPUT, Ordering::Relaxed);
            terminal::error(format_args!("{error:#}"));
        }
    }
}

impl Observer for Printer {
    fn progress(&self, index: usize, share: f64) {
        let now = (share * STEPS_PER_JOB as f64) as u64;
        let before = self.steps[index].fetch_max(now, Ordering::Relaxed);
        if now > before {
            self.bar.inc(now - before);
        }
    }

    fn loading(&self, _index: usize, done: usize, total: usize) {
        if !self.bar.is_hidden() {
            self.bar.set_message(if done < total {
                format!("loading samples: {done} of {total}")
            } else {
                String::new()
            });
        }
    }

    fn finished(&self, index: usize, job: &Job, outcome: Outcome) {
        self.progress(index, 1.0);
        let finished = self.finished.fetch_add(1, Ordering::Relaxed) + 1;
        self.bar.set_message(format!("{finished} of {} files", self.steps.len()));
        self.bar.suspend(|| self.tell(job, &outcome));
    }
}

/// Returns the line that `--json` prints for a job. Every field is present, and null where it has no value; only
/// `route` and `stems` may be missing.
fn json_line(job: &Job, outcome: &Outcome) -> Value {
    let (status, error, report): (_, _, Option<&Report>) = match outcome {
        Outcome::Rendered(report) => ("ok", None, Some(report)),
        Outcome::Failed(error) => ("error", Some(error.to_string()), None),
        _ => ("skipped", None, None),
    };
    let mut line = json!({
        "input": path_to_text(&job.input),
        "output": Some(path_to_text(&job.output)).filter(|name| !name.is_empty()),
        "status": status,
        "error": error,
        "seconds": report.map(|report| report.seconds).or_else(|| job.kept_output()?.seconds),
        "peak_dbfs": report.and_then(|report| report.peak_dbfs).map(|peak| (peak * 100.0).round() / 100.0),
        "notes": report.map(|report| report.notes),
        "notes_unplayed": report.map(|report| report.notes_unplayed),
        "options": report.map(|report| &report.options),
        "warnings": report.map_or(&[][..], |report| &report.warnings),
        "parts": report.map(|report| &report.parts),
    });
    if let Some(report) = report.filter(|report| !report.stems.is_empty()) {
        line["stems"] = report.stems.iter().map(path_to_text).collect();
    }
    if let Some(route) = report.and_then(|report| report.route.clone()) {
        line["route"] = route.into_iter().collect();
    }
    line
}
