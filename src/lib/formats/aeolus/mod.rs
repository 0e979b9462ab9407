//! This module reads and writes Aeolus's files, and our own text form of its stops.

pub(crate) mod ae0;
pub(crate) mod ae1;
pub(crate) mod definition;
pub(crate) mod extras;
mod flatten;
pub(crate) mod presets;
pub(crate) mod refusals;
pub(crate) mod startup;
pub(crate) mod stop;
mod stop_text;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::error::ParseError;
use crate::files::{self, InputFiles, MIB};
use crate::{Error, Result, text};
use stop::Stop;
pub(crate) use stop_text::write as stop_to_toml;

/// This limit holds for every file of an instrument but its wavetables. Real ones are under 100 kB.
pub(crate) const LARGEST_FILE: u64 = 4 * MIB;

pub(crate) fn is_stop(head: &[u8]) -> bool {
    head.starts_with(ae0::MAGIC) || stop_text::is_stop(&text::decode(head))
}

/// Reads a stop from either an `.ae0` or TOML.
pub(crate) fn parse_stop(bytes: &[u8], path: &Path) -> Result<Stop, ParseError> {
    if bytes.starts_with(ae0::MAGIC) || files::has_extension(path, &["ae0"]) && !is_stop(bytes) {
        ae0::parse(bytes)
    } else {
        stop_text::parse(&text::decode(bytes))
    }
}

/// Converts a stop to the form that `output` ends in: `.toml` or `.ae0`. The path `-` prints TOML.
///
/// An `.ae0` survives the way to TOML and back byte for byte. Returns a warning for each thing that
/// a TOML stop has and an `.ae0` cannot hold.
pub fn convert_stop(input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<Vec<String>> {
    let input = input.as_ref();
    let output = output.as_ref();
    let to_stdout = output == Path::new("-");
    if !to_stdout && !files::has_extension(output, &["toml", "ae0"]) {
        return Err(Error::usage(format!("-o {}: the name must end in .toml or .ae0", output.display())));
    }
    let mut stop =
        parse_stop(&files::read(input, LARGEST_FILE)?, input).map_err(|error| error.in_file(input))?;
    let inputs = InputFiles::of([input]);
    if !files::has_extension(output, &["ae0"]) {
        files::write(output, stop_to_toml(&stop).as_bytes(), &inputs)?;
        return Ok(Vec::new());
    }
    let warnings = flatten::flatten(&mut stop);
    files::write(output, &ae0::write(&stop).map_err(|cause| Error::unsupported(input, cause))?, &inputs)?;
    Ok(warnings)
}
