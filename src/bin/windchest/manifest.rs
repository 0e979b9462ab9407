//! This file reads the manifest of `render --manifest`. Each job is a JSON object or a row of CSV, whose keys
//! are the long options of `render`.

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
    for (number, job) in jobs_in(&text, path) {
        if let Err(cause) = job.and_then(|object| add(&object, defaults, batch)) {
            batch.add_failure(format!("{}:{number}", path.display()), cause);
        }
    }
    Ok(())
}

/// This is a job's line in the manifest, with its keys or with the reason why they cannot be read.
type Listed = (usize, Result<Map<String, Value>, String>);

/// Tells the manifest's form from its first line, and lists its jobs.
fn jobs_in<'a>(text: &'a str, path: &Path) -> Box<dyn Iterator<Item = Listed> + 'a> {
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| !is_comment(line));
    let first = lines().next().map_or("", |(_, line)| line.trim_start());
    let is_named_csv = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv"));
    if text.trim_start().starts_with('[') {
        Box::new(array_jobs(text).into_iter())
    } else if !first.starts_with('{') && (is_named_csv || first.to_lowercase().contains("input")) {
        Box::new(csv_jobs(text).into_iter())
    } else {
        Box::new(lines().map(|(number, line)| (number, object_in(line))))
    }
}

fn object_in(text: &str) -> Result<Map<String, Value>, String> {
    serde_json::from_str(text).map_err(|error| {
        format!("not a JSON object: {}", error.to_string().replace("at line 1 column", "at column"))
    })
}

fn array_jobs(text: &str) -> Vec<Listed> {
    let items: Vec<&serde_json::value::RawValue> = match serde_json::from_str(text) {
        Ok(items) => items,
        Err(error) => return vec![(error.line(), Err(format!("not a JSON array: {error}")))],
    };
    let mut line = 1;
    let mut counted = 0;
    let listed = |item: &serde_json::value::RawValue| {
        // Each item is a slice of the text, so its address tells its place there.
        let start = item.get().as_ptr() as usize - text.as_ptr() as usize;
        line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count();
        (line, object_in(item.get()))
    };
    items.into_iter().map(listed).collect()
}

/// Reads a spreadsheet's export. Its first row names the keys, and an empty cell gives no key.
fn csv_jobs(text: &str) -> Vec<Listed> {
    // Excel may name its separator in a line of its own.
    let is_heading =
        |line: &&str| line.contains(char::is_alphabetic) && !line.starts_with("sep=") && !is_comment(line);
    let skipped_lines = text.lines().position(|line| is_heading(&line)).unwrap_or(0);
    let table: String = text.split_inclusive('\n').skip(skipped_lines).collect();
    let heading = table.lines().next().unwrap_or_default();
    let separator =
        [b';', b'\t'].into_iter().find(|&byte| heading.contains(char::from(byte))).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(table.as_bytes());
    let keys: Vec<String> =
        reader.headers().into_iter().flatten().map(|key| key.to_lowercase().replace(' ', "-")).collect();
    let rows = reader.records().flatten().filter(|row| row.iter().any(|cell| !cell.is_empty()));
    let listed = |row: csv::StringRecord| {
        let pair = |(column, cell): (usize, &str)| match keys.get(column).filter(|key| !key.is_empty()) {
            Some(key) => Ok((key.clone(), cell_value(key, cell))),
            None => Err(format!("'{cell}' stands in column {}, which has no heading", column + 1)),
        };
        // The reader gives the place at which it began to look for the row, which may be a blank line before it.
        let (line, byte) =
            row.position().map_or((0, 0), |place| (place.line() as usize, place.byte() as usize));
        let blank_lines = table.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        let cells = row.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        (skipped_lines + line + blank_lines, cells.map(pair).collect())
    };
    rows.map(listed).collect()
}

/// Reads a cell as a spreadsheet writes it. A flag is set by a word for yes, and a number may have a decimal comma.
fn cell_value(key: &str, cell: &str) -> Value {
    static LINE: std::sync::LazyLock<clap::Command> =
        std::sync::LazyLock::new(<Line as clap::CommandFactory>::command);
    const NUMBERS: [&str; 8] =
        ["speed", "gain", "normalize", "tail", "start", "duration", "pitch", "room-mix"];
    let key = key.trim_start_matches('-').replace('_', "-");
    let option = LINE.get_arguments().find(|option| option.get_long() == Some(&key));
    let is_flag = option.is_some_and(|option| {
        !option.get_action().takes_values()
            || option.get_num_args().is_some_and(|count| !count.takes_values())
    });
    match cell.to_lowercase().as_str() {
        "true" | "yes" | "y" | "x" | "1" if is_flag => true.into(),
        "false" | "no" | "n" | "0" if is_flag => false.into(),
        _ if NUMBERS.contains(&key.as_str()) => cell.replace(',', ".").into(),
        _ => cell.into(),
    }
}

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || ["#", "//"].iter().any(|mark| line.trim_start().starts_with(mark))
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
