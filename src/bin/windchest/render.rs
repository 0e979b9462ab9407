//! `windchest render`

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU8, AtomicU64, AtomicUsize, Ordering};

use indicatif::ProgressBar;
use serde_json::{Value, json};
use windchest::render::{self, Job, Observer, Outcome, OutputOptions, Renderer, Report};
use windchest::{Container, Error, SampleFormat};

use crate::instrument_args::InstrumentArgs;
use crate::terminal;

/// Render MIDI files to WAV or FLAC
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// MIDI files, directories to search for them, or - for standard input
    #[arg(required = true, value_name = "MIDI")]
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
}

const EXAMPLES: &str = "\
Examples:
  windchest render toccata.mid
  windchest render hymns/ -o audio/ --format flac --preset principals --normalize -18
  windchest render trio.mid --route 1=II,2=I,3=P --stops 'I:Principal 8,II:Gedackt 8,P:Subbass 16'
  windchest render fugue.mid -i /usr/share/aeolus/stops --temperament werckmeister3";

#[derive(clap::Args)]
#[command(next_help_heading = "Output options")]
struct OutputArgs {
    /// Sample rate
    #[arg(long, value_name = "HZ", default_value_t = OutputOptions::default().rate)]
    rate: u32,

    /// Sample format; 16 bits are dithered
    #[arg(long, value_name = "16|24|32f", default_value = "24")]
    bits: SampleFormat,

    /// The kind of file, where no name given with -o says so
    #[arg(long, value_name = "wav|flac", default_value = "wav")]
    format: Container,

    /// Gain before the limiter
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true)]
    gain: f64,

    /// Leave out the limiter, which keeps peaks at or under -0.3 dBFS
    #[arg(long)]
    no_limiter: bool,

    /// Reach this integrated loudness, such as -18
    #[arg(long, value_name = "LUFS", allow_negative_numbers = true)]
    normalize: Option<f64>,

    /// Time to go on after the last event [default: until silent]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    tail: Option<f64>,

    /// Seed for every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Write four channels of first-order B-format (W, X, Y, Z) in place of stereo
    #[arg(long)]
    ambisonic: bool,

    /// Allow pieces of more than 24 hours
    #[arg(long)]
    allow_long: bool,
}

impl OutputArgs {
    fn options(&self) -> OutputOptions {
        let mut options = OutputOptions::default();
        options.rate = self.rate;
        options.bits = self.bits;
        options.container = self.format;
        options.gain_db = self.gain;
        options.limiter = !self.no_limiter;
        options.normalize_lufs = self.normalize;
        options.tail_seconds = self.tail;
        options.seed = self.seed;
        options.ambisonic = self.ambisonic;
        options.allow_long = self.allow_long;
        options
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.output.as_deref() == Some(Path::new("-")) {
        if args.json {
            return Err(Error::Usage("--json and -o - both want standard output".into()).into());
        }
        if std::io::IsTerminal::is_terminal(&std::io::stdout()) {
            return Err(
                Error::Usage("-o - would print audio on the terminal; pipe or redirect it".into()).into()
            );
        }
    }
    let options = args.audio.options();
    let jobs = render::plan(&args.inputs, args.output.as_deref(), &options)?;
    let renderer = Renderer::new(&args.instruments.0, options)?;
    crate::stop_on_signal()?;
    let printer = Printer::new(jobs.len(), args.json);
    renderer.render_all(&jobs, &printer);
    printer.bar.finish_and_clear();
    let (finished, failed) = (printer.finished.into_inner(), printer.failed.into_inner());
    let exit_code = printer.exit_code.into_inner();
    if finished < jobs.len() || exit_code == crate::INTERRUPTED {
        return Err(Error::Interrupted.into());
    }
    if failed > 0 && jobs.len() > 1 {
        terminal::error(format_args!("{failed} of {} files failed", jobs.len()));
    }
    Ok(ExitCode::from(exit_code))
}

const STEPS_PER_JOB: u64 = 200;

struct Printer {
    json: bool,
    bar: ProgressBar,
    steps: Vec<AtomicU64>,
    finished: AtomicUsize,
    failed: AtomicUsize,
    exit_code: AtomicU8,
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
                let (output, seconds, options) = (job.output.display(), report.seconds, &report.options);
                terminal::note(format_args!("{input} -> {output}: {seconds:.1} s{chosen}{options}"));
            }
            // A reader that has heard enough, as with `| head`, is no failure.
            Outcome::Failed(Error::Io { cause, .. }) if cause.kind() == std::io::ErrorKind::BrokenPipe => {}
            Outcome::Failed(error) => {
                self.failed.fetch_add(1, Ordering::Relaxed);
                self.exit_code.fetch_max(crate::exit_code(error), Ordering::Relaxed);
                if !matches!(error, Error::Interrupted) {
                    terminal::error(error);
                }
            }
            _ => terminal::note(format_args!("{input}: skipped")),
        }
        if self.json
            && let Err(error) = terminal::print_json(&json_line(job, outcome))
            && !error.is::<terminal::ClosedPipe>()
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

/// Every line has every field, null where it has no value; only `route` is for organs alone.
fn json_line(job: &Job, outcome: &Outcome) -> Value {
    let (status, error, report): (_, _, Option<&Report>) = match outcome {
        Outcome::Rendered(report) => ("ok", None, Some(report)),
        Outcome::Failed(error) => ("error", Some(error.to_string()), None),
        _ => ("skipped", None, None),
    };
    let mut line = json!({
        "input": job.input.to_string_lossy(),
        "output": Some(job.output.to_string_lossy()).filter(|name| !name.is_empty()),
        "status": status,
        "error": error,
        "seconds": report.map(|report| report.seconds),
        "peak_dbfs": report.and_then(|report| report.peak_dbfs).map(|peak| (peak * 100.0).round() / 100.0),
        "notes": report.map(|report| report.notes),
        "notes_unplayed": report.map(|report| report.notes_unplayed),
        "options": report.map(|report| &report.options),
        "warnings": report.map_or(&[][..], |report| &report.warnings),
    });
    if let Some(route) = report.and_then(|report| report.route.clone()) {
        line["route"] = route.into_iter().collect();
    }
    line
}
