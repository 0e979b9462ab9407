//! `windchest bench`

use std::process::ExitCode;

use windchest::render::{self, Measurement};

use crate::terminal;

/// Time built-in workloads on one core
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Run only the workloads whose name contains this
    #[arg(long, value_name = "NAME")]
    only: Option<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  windchest bench
  WINDCHEST_SIMD=scalar windchest bench --only organ --json";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let simd = windchest::simd_level()?;
    let bar = terminal::progress_bar(0).with_style(indicatif::ProgressStyle::default_spinner());
    let mut workloads = Vec::new();
    render::bench(&args.only.unwrap_or_default(), |measurement| {
        bar.set_message(measurement.name);
        workloads.push(measurement);
    })?;
    bar.finish_and_clear();
    if args.json {
        terminal::print_json(&serde_json::json!({ "simd": simd, "workloads": workloads }))?;
        return Ok(ExitCode::SUCCESS);
    }
    terminal::print(format_args!("SIMD level: {simd}; one thread, 48 kHz"))?;
    terminal::print(format_args!(
        "{:24}{:>9}{:>13}{:>9}{:>17}",
        "workload", "load ms", "x real time", "voices", "voices per core"
    ))?;
    for Measurement { name, load_seconds, times_real_time, voices, voices_per_core, .. } in workloads {
        let load_ms = load_seconds * 1e3;
        terminal::print(format_args!(
            "{name:24}{load_ms:9.0}{times_real_time:13.0}{voices:9.0}{voices_per_core:17.0}"
        ))?;
    }
    Ok(ExitCode::SUCCESS)
}
