//! This test holds the library to the order of modules that `docs/architecture.md` describes.

use std::fs;
use std::path::{Path, PathBuf};

/// A module may import only those before it.
const LAYERS: [&str; 21] = [
    "error",
    "text",
    "names",
    "memory",
    "little_endian",
    "interrupt",
    "files",
    "dsp",
    "midi",
    "tuning",
    "audio",
    "formats",
    "instruments",
    "fitting",
    "devices",
    "engine",
    "lscp",
    "load",
    "render",
    "live",
    "info",
];

fn source_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| source_files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")].into_iter().filter(|file| file.is_file()).collect(),
    }
}

/// Returns the lines of a file that are neither comments nor tests, which may use any layer.
fn code_lines(file: &Path) -> Vec<String> {
    let text = if file.ends_with("tests.rs") { String::new() } else { fs::read_to_string(file).unwrap() };
    let code = text.lines().take_while(|line| *line != "mod tests {");
    code.filter(|line| !line.trim_start().starts_with("//")).map(str::to_owned).collect()
}

#[test]
fn no_module_imports_one_that_stands_after_it() {
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lib");
    for (index, layer) in LAYERS.iter().enumerate() {
        let files = source_files(&library.join(layer));
        assert!(!files.is_empty(), "there is no module {layer}");
        let mut forbidden = LAYERS[index + 1..].to_vec();
        if *layer == "devices" {
            forbidden.push("instruments");
        }
        for file in files {
            for line in code_lines(&file) {
                let import = forbidden.iter().find(|later| line.contains(&format!("crate::{later}")));
                assert_eq!(import, None, "{}: {line}", file.display());
            }
        }
    }
}
