//! A manifest is JSON lines, a JSON array or a spreadsheet's CSV. This file turns each into the same list of jobs.

use std::path::Path;

use serde_json::{Map, Value};

use super::Line;

/// This is a job's line in the manifest, with its keys or with the reason why they cannot be read.
pub(super) type Listed = (usize, Result<Map<String, Value>, String>);

/// Tells the manifest's form from its first line, and lists its jobs.
pub(super) fn jobs_in<'a>(text: &'a str, path: &Path) -> Box<dyn Iterator<Item = Listed> + 'a> {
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
    // A title may stand above the heading, and Excel may name its separator in a line of its own.
    let is_input = |cell: &str| cell.trim_matches([' ', '"']).eq_ignore_ascii_case("input");
    let is_heading = |line: &&str| line.split([',', ';', '\t']).any(is_input);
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
    const NUMBERS: [&str; 9] =
        ["speed", "gain", "normalize", "tail", "start", "duration", "pitch", "room-mix", "level"];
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
