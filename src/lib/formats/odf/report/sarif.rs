//! This file prints a report as SARIF 2.1.0, which code-scanning services read.

use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

use super::{Report, line_and_message};
use crate::formats::odf::diagnostic::{Code, Diagnostic};

#[derive(Serialize)]
pub(super) struct Log<'a> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [Run<'a>; 1],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Run<'a> {
    tool: Value,
    column_kind: &'static str,
    #[serde(serialize_with = "results")]
    results: &'a Report,
}

/// Serializes the findings one at a time, since a tree of values for each of many would take far more memory than
/// their text.
fn results<S: serde::Serializer>(report: &&Report, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(report.findings().map(|(path, finding)| result(path, finding)))
}

pub(super) fn log(report: &Report) -> Log<'_> {
    let rules: Vec<_> = Code::ALL.iter().copied().map(rule).collect();
    let tool = json!({"driver": {"name": "windchest", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
    Log {
        schema: "https://json.schemastore.org/sarif-2.1.0.json",
        version: "2.1.0",
        runs: [Run { tool, column_kind: "unicodeCodePoints", results: report }],
    }
}

fn rule(code: Code) -> Value {
    let text = code.explanation().split_whitespace().collect::<Vec<_>>().join(" ");
    json!({
        "id": code,
        "shortDescription": {"text": text.split_inclusive(". ").next().unwrap_or_default().trim_end()},
        "fullDescription": {"text": text},
        "help": {"text": text, "markdown": code.explanation()},
        "defaultConfiguration": {"level": code.severity()},
    })
}

fn result(path: &Path, finding: &Diagnostic) -> Value {
    let (line, message) = line_and_message(finding);
    // In a SARIF message, brackets can make a link and braces a placeholder.
    let message = message.replace('{', "{{").replace('}', "}}").replace("](", "] (");
    let mut location = json!({"artifactLocation": {"uri": uri(path)}});
    if let Some(line) = line {
        location["region"] = json!({"startLine": line, "startColumn": finding.column.unwrap_or(1)});
    }
    json!({
        "ruleId": finding.code,
        "ruleIndex": Code::ALL.iter().position(|&code| code == finding.code),
        "level": finding.severity,
        "message": {"text": message},
        "locations": [{"physicalLocation": location}],
    })
}

fn uri(path: &Path) -> String {
    let encode = |&byte: &u8| match byte {
        b'\\' if cfg!(windows) => "/".into(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let encoded: String = path.as_os_str().as_encoded_bytes().iter().map(encode).collect();
    if path.is_absolute() {
        format!("file:///{}", encoded.trim_start_matches('/'))
    } else {
        encoded.trim_start_matches("./").into()
    }
}
