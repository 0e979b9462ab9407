//! A `windchest.toml` beside a `definition` holds default settings and named registrations. Aeolus never reads it.

use serde::Deserialize;

use crate::error::ParseError;
use crate::formats::versioned::parse_toml;

pub(crate) const FILE_NAME: &str = "windchest.toml";
const VERSION: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: i64,
    name: Option<String>,
    #[serde(default)]
    settings: toml::Table,
    #[serde(default)]
    registrations: toml::Table,
}

/// These are the contents of the file, with keys and values in the file's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    pub name: Option<String>,
    /// The settings are written as `--set` takes them.
    pub settings: Vec<(String, String)>,
    /// Each registration has a name, and the text that `--stops` would take.
    pub registrations: Vec<(String, String)>,
}

pub(crate) fn parse(source: &str) -> Result<Extras, ParseError> {
    let file = parse_toml(source, VERSION, |file: &File| file.version)?;
    Ok(Extras {
        name: file.name,
        settings: pairs("", &file.settings),
        registrations: pairs("", &file.registrations),
    })
}

/// Lists a table's keys and values. Nested tables become dotted keys.
fn pairs(prefix: &str, table: &toml::Table) -> Vec<(String, String)> {
    let entries = table.iter().flat_map(|(key, value)| match value {
        toml::Value::Table(inner) => pairs(&format!("{prefix}{key}."), inner),
        other => vec![(format!("{prefix}{key}"), spelled(other))],
    });
    entries.collect()
}

fn spelled(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Array(items) => items.iter().map(spelled).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}
