//! The lexer turns SFZ text into headers and opcodes, and handles comments, `#define` and `#include`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Folder, Line, embedded};
use crate::error::ParseError;
use crate::files::{self, MIB};
use crate::{Error, Result};

/// The text may be this long, with every include and variable written out.
const MAX_TEXT: u64 = 256 * MIB;
const MAX_INCLUDES: usize = 200_000;
const DEEPEST_INCLUDE: usize = 32;
const MAX_VARIABLES: usize = 10_000;
const LONGEST_VALUE: usize = 4096;

pub(super) enum Token<'a> {
    Header(&'a str),
    Opcode(&'a str, &'a str),
    /// This word is neither a header nor an opcode.
    Stray(&'a str),
}

pub(super) struct Lexer<'a> {
    folder: Folder<'a>,
    sink: &'a mut dyn FnMut(Token<'_>, &Line) -> Result<()>,
    /// Each name stands here with its `$`, and the longest is first.
    variables: Vec<(String, String)>,
    open_files: Vec<PathBuf>,
    contents: Contents,
    text_bytes: u64,
}

/// This is what the lexer finds besides tokens.
#[derive(Default)]
pub(super) struct Contents {
    pub includes: Vec<PathBuf>,
    /// These are the files of the embedded samples, in the order in which they stand.
    pub embedded: Vec<Arc<[u8]>>,
}

fn malformed(line: &Line, cause: impl Into<String>) -> Error {
    ParseError::at_line(line.number, cause).in_file(&line.file)
}

impl<'a> Lexer<'a> {
    /// Hands every token of the instrument to `sink`.
    pub fn run(
        folder: Folder<'a>,
        sink: &'a mut dyn FnMut(Token<'_>, &Line) -> Result<()>,
    ) -> Result<Contents> {
        let mut lexer = Self {
            folder,
            sink,
            variables: Vec::new(),
            open_files: Vec::new(),
            contents: Contents::default(),
            text_bytes: 0,
        };
        lexer.file(folder.main_file).map(|()| lexer.contents)
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.text_bytes += bytes as u64;
        if self.text_bytes > MAX_TEXT {
            let cause = format!("with its includes it is over the limit of {} MiB", MAX_TEXT / MIB);
            return Err(Error::over_limit(self.folder.main_file, cause));
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<()> {
        let bytes = files::read(path, MAX_TEXT)?;
        self.spend(bytes.len())?;
        let bytes =
            embedded::take_out(bytes, &mut self.contents.embedded).map_err(|fault| fault.in_file(path))?;
        let text = without_comments(&files::decode_text(&bytes, path)?);
        drop(bytes);
        self.open_files.push(path.canonicalize().map_err(Error::io(path, "read"))?);
        let mut line = Line { file: Arc::from(path), number: 0 };
        for mut rest in text.lines() {
            line.number += 1;
            while let Some(at) = directive_at(rest) {
                self.tokens(&rest[..at], &line)?;
                rest = match rest[at..].strip_prefix("#define") {
                    Some(definition) => self.define(definition, &line)?,
                    None => self.include(&rest[at + "#include".len()..], &line)?,
                };
            }
            self.tokens(rest, &line)?;
        }
        self.open_files.pop();
        Ok(())
    }

    /// Reads a `#define`, and returns the rest of the line.
    fn define<'t>(&mut self, text: &'t str, line: &Line) -> Result<&'t str> {
        let text = text.trim_start();
        let (name, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        if name.len() < 2 || !name.starts_with('$') {
            return Err(malformed(line, "#define needs a name that begins with '$'"));
        }
        let rest = rest.trim_start();
        let own = &rest[..directive_at(rest).unwrap_or(rest.len())];
        // A value may have spaces, but opcodes may follow it too. One that begins as an opcode is all value.
        let first_word = own.split_whitespace().next().unwrap_or_default();
        let end = if first_word.contains(['=', '<']) { own.len() } else { value_end(own) };
        let value = self.expand(own[..end].trim())?.into_owned();
        if value.len() > LONGEST_VALUE || self.variables.len() >= MAX_VARIABLES {
            let cause = format!("the limit is {MAX_VARIABLES} variables of {LONGEST_VALUE} bytes each");
            return Err(malformed(line, cause));
        }
        self.variables.retain(|(known, _)| known != name);
        let place = self.variables.partition_point(|(known, _)| known.len() > name.len());
        self.variables.insert(place, (name.to_owned(), value));
        Ok(&rest[end..])
    }

    /// Reads an `#include` and its file, and returns the rest of the line.
    fn include<'t>(&mut self, text: &'t str, line: &Line) -> Result<&'t str> {
        let quoted = text.trim_start().strip_prefix('"').and_then(|text| text.split_once('"'));
        let (name, rest) = quoted.ok_or_else(|| malformed(line, "#include needs a name in double quotes"))?;
        let name = self.expand(name)?;
        let beside_includer = || {
            let folder = Folder { main_file: &line.file, ..self.folder };
            folder.find(&name)
        };
        let path = self.folder.find(&name).or_else(|_| beside_includer());
        let path = path.map_err(|cause| malformed(line, format!("#include: {cause}")))?;
        if path.canonicalize().is_ok_and(|path| self.open_files.contains(&path)) {
            return Err(malformed(line, format!("#include: '{name}' includes itself, by way of this line")));
        }
        self.contents.includes.push(path.clone());
        if self.open_files.len() > DEEPEST_INCLUDE || self.contents.includes.len() > MAX_INCLUDES {
            let cause = format!("#include: the limit is {MAX_INCLUDES} includes, {DEEPEST_INCLUDE} deep");
            return Err(malformed(line, cause));
        }
        self.file(&path)?;
        Ok(rest)
    }

    fn expand<'t>(&mut self, mut text: &'t str) -> Result<Cow<'t, str>> {
        if !text.contains('$') {
            return Ok(text.into());
        }
        let mut expanded = String::new();
        while let Some(at) = text.find('$') {
            let known = self.variables.iter().find(|(name, _)| text[at..].starts_with(name));
            let (name, value) = known.map_or(("$", "$"), |(name, value)| (name, value));
            expanded.extend([&text[..at], value]);
            text = &text[at + name.len()..];
            self.spend(value.len())?;
        }
        Ok((expanded + text).into())
    }

    fn tokens(&mut self, text: &str, line: &Line) -> Result<()> {
        let text = self.expand(text)?;
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let (token, after) = next_token(rest);
            (self.sink)(token, line)?;
            rest = after.trim_start();
        }
        Ok(())
    }
}

fn directive_at(text: &str) -> Option<usize> {
    let is_directive = |at: &usize| text[*at..].starts_with("#define") || text[*at..].starts_with("#include");
    text.match_indices('#').map(|(at, _)| at).find(is_directive)
}

fn name_length(text: &str) -> usize {
    text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(byte)).count()
}

fn header(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('<')?;
    let (name, rest) = inside.split_at(name_length(inside));
    Some((name, rest.strip_prefix('>')?))
}

fn opcode(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_at(name_length(text));
    Some((name, rest.trim_start().strip_prefix('=')?)).filter(|_| !name.is_empty())
}

/// Returns where a value ends, which is at the next opcode or header.
fn value_end(text: &str) -> usize {
    let ends = |&(at, mark): &(usize, &str)| match mark {
        "<" => header(&text[at..]).is_some(),
        _ => opcode(&text[at + 1..]).is_some(),
    };
    text.match_indices([' ', '\t', '<']).find(ends).map_or(text.len(), |(at, _)| at)
}

fn next_token(text: &str) -> (Token<'_>, &str) {
    if let Some((name, rest)) = header(text) {
        return (Token::Header(name), rest);
    }
    if let Some((name, rest)) = opcode(text) {
        let (value, rest) = rest.split_at(value_end(rest));
        return (Token::Opcode(name, value.trim()), rest);
    }
    let end = text.char_indices().skip(1).find(|&(_, c)| c.is_whitespace() || c == '<');
    let (word, rest) = text.split_at(end.map_or(text.len(), |(at, _)| at));
    (Token::Stray(word), rest)
}

/// Returns the text without its comments. The line breaks are kept, so that line numbers stay right.
fn without_comments(mut text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some(at) = text.find('/') {
        kept.push_str(&text[..at]);
        text = &text[at..];
        let length = if text.starts_with("//") {
            text.find('\n').unwrap_or(text.len())
        } else if let Some(comment) = text.strip_prefix("/*") {
            comment.find("*/").map_or(text.len(), |end| end + 4)
        } else {
            kept.push('/');
            text = &text[1..];
            continue;
        };
        kept.push(' ');
        kept.extend(text[..length].matches('\n'));
        text = &text[length..];
    }
    kept + text
}
