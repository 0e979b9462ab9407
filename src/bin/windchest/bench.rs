//! The `bench` subcommand times built-in workloads, and prints a table or JSON.

use std::process::ExitCode;

use windchest::render::{self, Measurement};
use windchest::{live, lscp};

use crate::terminal;

/// Time built-in workloads on one core
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Run only the workloads whose name contains this, or 'callback' or 'lscp'
    #[arg(long, value_name = "NAME")]
    only: Option<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

const CALLBACK: &str = "callback";
const LSCP: &str = "lscp";
const HEADING: &str = "workload                  load ms  x real time   voices  voices per core";
const EXAMPLES: &str = "\
Examples:
  windchest bench
  WINDCHEST_SIMD=scalar windchest bench --only organ --json";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let simd = windchest::simd_level()?;
    let filter = args.only.unwrap_or_default();
    let mut workloads = Vec::new();
    if !args.json {
        terminal::print(format_args!("SIMD level: {simd}; one thread, 48 kHz"))?;
    }
    if ![CALLBACK, LSCP].contains(&filter.as_str()) {
        let mut printed = if args.json { Ok(()) } else { terminal::print(HEADING) };
        render::bench(&filter, |measurement| {
            if !args.json && printed.is_ok() {
                printed = terminal::print(row(&measurement));
            }
            workloads.push(measurement);
        })?;
        printed?;
    }
    let callback = ["", CALLBACK].contains(&filter.as_str()).then(live::bench).transpose()?;
    let queries = ["", LSCP].contains(&filter.as_str()).then(lscp::bench).transpose()?;
    if args.json {
        let all =
            serde_json::json!({ "simd": simd, "workloads": workloads, CALLBACK: callback, LSCP: queries });
        return terminal::print_json(&all).map(|()| ExitCode::SUCCESS);
    }
    if let Some(times) = callback {
        let [median, high, worst] =
            [times.median, times.percentile_999, times.worst].map(|share| 100.0 * share);
        terminal::print(format_args!(
            "{CALLBACK}: the organ's tutti with ten keys, loaded in {:.0} ms, takes of a 64-frame period\n  \
             {median:.1} % at the median, {high:.1} % at the 99.9th percentile, {worst:.1} % at worst",
            1e3 * times.load_seconds
        ))?;
    }
    if let Some(times) = queries {
        terminal::print(format_args!(
            "{LSCP}: with {} clients, a query takes {:.3} ms at the median, {:.3} ms at the 99th percentile",
            times.clients,
            1e3 * times.median_seconds,
            1e3 * times.percentile_99_seconds
        ))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn row(
    Measurement { name, load_seconds, times_real_time, voices, voices_per_core, .. }: &Measurement,
) -> String {
    format!("{name:24}{:9.0}{times_real_time:13.0}{voices:9.0}{voices_per_core:17.0}", 1e3 * load_seconds)
}
