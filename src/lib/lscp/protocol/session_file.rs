//! A session file holds LSCP commands, one to a line, as Qsampler, JSampler and our shell's `EXPORT` write them.

use std::path::Path;

use super::{Command, Dialect, is_silent, parse};
use crate::error::ParseError;
use crate::files::{self, MIB};
use crate::{Result, text};

const LARGEST_FILE: u64 = 64 * MIB;
/// This much of a file is enough to get past its opening comments to its first command.
const HEAD_BYTES: u64 = 8192;

/// Returns whether `spec` names a session: a file that ends in `.lscp`, or whose first line that counts is a command.
pub(crate) fn is_session(spec: &str) -> bool {
    let begins_with_a_command = |head: Vec<u8>| {
        let text = text::decode(&head);
        let first = text.lines().map(str::as_bytes).find(|line| !is_silent(line));
        first.is_some_and(|line| parse(line, Dialect::Protocol).is_ok())
    };
    let path = &crate::names::text_to_path(spec);
    path.is_file()
        && (files::has_extension(path, &["lscp"])
            || files::read_head(path, HEAD_BYTES).is_ok_and(begins_with_a_command))
}

/// Reads the commands of a session file, each with its line number.
pub(crate) fn read_session(path: &Path) -> Result<Vec<(usize, Command)>> {
    let text = files::read_text(path, LARGEST_FILE)?;
    /// A parsed command holds its line, its keywords and its arguments, in a list that may be half empty.
    const BYTES_PER_LINE: usize = 640;
    let _claim =
        crate::memory::claim(text.lines().count(), BYTES_PER_LINE).map_err(|error| error.in_file(path))?;
    let lines = (1..).zip(text.lines().map(str::as_bytes)).filter(|(_, line)| !is_silent(line));
    let parse_line = |(number, line)| match parse(line, Dialect::Protocol) {
        Ok(command) => Ok((number, command)),
        Err(cause) => Err(ParseError::at_line(number, cause).in_file(path)),
    };
    lines.map(parse_line).collect()
}
