//! This file reads the manifest of `render --manifest`. Each job is a JSON object or a row of CSV, whose keys
//! are the long options of `render`.

mod forms;

use std::path::{Path, PathBuf};

use clap::Parser;
use serde_json::{Map, Value};
use windchest::InstrumentOptions;
use windchest::render::{self, Batch, OutputOptions};

use crate::instrument_args::InstrumentArgs;
use crate::output_args::OutputArgs;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
struct Line {
    #[arg(long)]
    input: PathBuf,

    #[arg(short, long)]
    output: Option<PathBuf>,

    #[command(flatten)]
    instruments: InstrumentArgs,

    #[command(flatten)]
    audio: OutputArgs,
}

/// These values come from the command line, and hold wherever a line of the manifest says nothing.
pub struct Defaults<'a> {
    pub directory: Option<&'a Path>,
    pub instruments: &'a [InstrumentOptions],
    pub options: &'a OutputOptions,
}

/// Adds each line of the manifest at `path` to `batch`. A wrong line becomes a job that fails.
pub fn read(path: &Path, defaults: &Defaults<'_>, batch: &mut Batch) -> windchest::Result<()> {
    let text = render::read_manifest(path)?;
    batch.protect(path);
    for (number, job) in forms::jobs_in(&text, path) {
        if let Err(cause) = job.and_then(|object| add(&object, defaults, batch)) {
            batch.add_failure(format!("{}:{number}", path.display()), cause);
        }
    }
    if batch.count() == 0 {
        crate::terminal::warning(format_args!("{}: it lists no job", path.display()));
    }
    Ok(())
}

fn add(object: &Map<String, Value>, defaults: &Defaults<'_>, batch: &mut Batch) -> Result<(), String> {
    if !object.contains_key("input") {
        return Err("it has no \"input\"".to_owned());
    }
    let line = Line::try_parse_from(words(object)?).map_err(|error| {
        let message = error.to_string();
        let told = message
            .lines()
            .map(str::trim)
            .take_while(|line| !line.starts_with("Usage") && !line.starts_with("For more"));
        told.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("; ").replacen("error: ", "", 1)
    })?;
    if [Some(&line.input), line.output.as_ref()].into_iter().flatten().any(|path| path == Path::new("-")) {
        return Err("a job of a manifest cannot use standard input or output".to_owned());
    }
    let instruments = line.instruments.over(defaults.instruments)?;
    let options = line.audio.over(defaults.options.clone());
    let output = match (defaults.directory, line.output) {
        (Some(directory), named) => Some(directory.join(named.unwrap_or_default())),
        (None, named) => named,
    };
    let added = render::plan(&[line.input], output.as_deref(), &options)
        .and_then(|jobs| batch.add(jobs, &instruments, options));
    added.map_err(|error| error.to_string())
}

/// Turns a JSON object into the words of a command line. Under the key `options`, words may also stand as they are.
fn words(object: &Map<String, Value>) -> Result<Vec<String>, String> {
    let plain = |key: &str, value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
        _ => Err(format!("\"{key}\" cannot hold {value}")),
    };
    let mut all = Vec::new();
    for (key, value) in object {
        let option = format!("--{}", key.trim_start_matches('-').replace('_', "-").to_lowercase());
        match (key.as_str(), value) {
            ("options", Value::Object(inner)) => all.extend(words(inner)?),
            ("options", Value::String(line)) => {
                all.extend(shlex::split(line).ok_or("\"options\" has an open quote")?)
            }
            ("options", Value::Array(items)) => {
                for item in items {
                    all.push(plain(key, item)?);
                }
            }
            (_, Value::Null | Value::Bool(false)) => {}
            (_, Value::Bool(true)) => all.push(option),
            (_, Value::Array(items)) => {
                for item in items {
                    all.push(format!("{option}={}", plain(key, item)?));
                }
            }
            (_, Value::Object(pairs)) => {
                for (name, item) in pairs {
                    all.push(format!("{option}={name}={}", plain(key, item)?));
                }
            }
            _ => all.push(format!("{option}={}", plain(key, value)?)),
        }
    }
    Ok(all)
}
