//! This file prints a report as SARIF 2.1.0, which code-scanning services read.

use std::path::Path;

use serde_json::{Value, json};

use super::causes::{self, Cause};
use super::{Report, github};
use crate::formats::odf::diagnostic::Code;

/// GitHub shows this many results of a run, and refuses a run with five times as many.
const MAX_RESULTS: usize = 5000;

pub(super) fn log(report: &Report) -> Value {
    let rules: Vec<_> = Code::ALL.iter().copied().map(rule).collect();
    let causes = causes::by_importance(report);
    let (kept, left_out) =
        causes.split_at(if causes.len() > MAX_RESULTS { MAX_RESULTS - 1 } else { causes.len() });
    let mut results: Vec<Value> = kept.iter().map(result).collect();
    if let Some(first) = left_out.first() {
        let text =
            format!("{} more findings are left out of this log; --format json has them all", left_out.len());
        results.push(placed(Code::TooMany, &text, json!({"artifactLocation": {"uri": uri(first.path)}})));
    }
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "windchest", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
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

fn result(cause: &Cause<'_>) -> Value {
    let Cause { path, finding, .. } = cause;
    let (line, message) = cause.line_and_message();
    // In a SARIF message, brackets can make a link and braces a placeholder.
    let message = message.replace('{', "{{").replace('}', "}}").replace("](", "] (");
    let mut location = json!({"artifactLocation": {"uri": uri(path)}});
    if let Some(line) = line {
        location["region"] = json!({"startLine": line, "startColumn": finding.column.unwrap_or(1)});
    }
    placed(finding.code, &message, location)
}

fn placed(code: Code, message: &str, location: Value) -> Value {
    json!({
        "ruleId": code,
        "ruleIndex": Code::ALL.iter().position(|&it| it == code),
        "level": code.severity(),
        "message": {"text": message},
        "locations": [{"physicalLocation": location}],
    })
}

fn uri(path: &Path) -> String {
    let path = github::in_workspace(path);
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
