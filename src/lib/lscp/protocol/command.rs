//! A command is a parsed line. Its arguments are asked for by the names that its pattern gives them.

use std::path::PathBuf;

use super::commands::Op;
use super::grammar::{Element, Token};
use super::notice::Topic;
use super::quoting;

/// This is the value of one argument.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Whole(u32),
    Real(f32),
    Word(String),
    Event(Topic),
    /// These are the bytes between the quotes, with their escapes still in them.
    Quoted(Vec<u8>),
    Parameters(Vec<CommandParameter>),
}

/// A parameter is written as `KEY=value` or `KEY='a','b'`.
#[derive(Clone, Debug)]
pub(crate) struct CommandParameter {
    /// The key is in capitals.
    pub key: String,
    /// A bare `NONE` gives no values.
    pub values: Vec<String>,
}

impl CommandParameter {
    pub(super) fn new(key: String, raw: &[&[u8]], is_none: bool) -> Self {
        Self { key, values: raw.iter().filter(|_| !is_none).map(|raw| quoting::read_text(raw)).collect() }
    }

    pub fn text(&self) -> String {
        self.values.join(",")
    }
}

/// A side tells audio output devices from MIDI input devices, which otherwise share their commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    Audio,
    Midi,
}

impl std::fmt::Display for Side {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Audio { "audio output" } else { "MIDI input" })
    }
}

/// A command holds the operation that a line asks for, with the keywords and arguments that the line had.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub op: Op,
    /// This is the line with its keywords as the protocol spells them, and single spaces.
    pub corrected: Vec<u8>,
    keywords: Vec<&'static str>,
    arguments: Vec<(&'static str, Value)>,
}

impl Token {
    /// Returns the token as the protocol spells it. Keywords are in capitals, and the rest is as it was typed.
    pub(super) fn corrected<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        match (self.element, &self.value) {
            (Element::Keyword(word), _) => word.as_bytes(),
            (_, Some(Value::Event(topic))) => topic.name().as_bytes(),
            _ => &line[self.place.clone()],
        }
    }
}

impl Command {
    pub(super) fn new(op: Op, mut tokens: Vec<Token>, line: &[u8]) -> Self {
        tokens.retain(|token| token.element != Element::End);
        let corrected = tokens.iter().map(|token| token.corrected(line)).collect::<Vec<_>>().join(&b' ');
        let mut command = Self { op, corrected, keywords: Vec::new(), arguments: Vec::new() };
        for token in tokens {
            match (token.element, token.value) {
                (Element::Argument(name, _), Some(value)) => command.arguments.push((name, value)),
                (Element::Keyword(word), _) => command.keywords.push(word),
                _ => {}
            }
        }
        command
    }

    /// Returns whether the line has this keyword.
    pub fn has(&self, keyword: &str) -> bool {
        self.keywords.contains(&keyword)
    }

    /// Returns whether one of the command's keywords contains `part`.
    pub fn mentions(&self, part: &str) -> bool {
        self.keywords.iter().any(|keyword| keyword.contains(part))
    }

    pub fn side(&self) -> Side {
        if self.mentions("MIDI_INPUT") { Side::Midi } else { Side::Audio }
    }

    /// Returns whether the command changes nothing.
    pub fn is_query(&self) -> bool {
        ["GET", "LIST", "FIND"].contains(&self.keywords[0])
    }

    /// Returns whether the command's reply, unless it is an error, has several lines and ends with a dot.
    pub fn answers_with_fields(&self) -> bool {
        self.is_query() && self.has("INFO")
    }

    fn value(&self, name: &str) -> Option<&Value> {
        self.arguments.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    pub fn is_given(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    /// Returns an argument that is a whole number, or `None` if it was left out.
    pub fn optional(&self, name: &str) -> Option<u32> {
        if let Some(Value::Whole(number)) = self.value(name) { Some(*number) } else { None }
    }

    /// Returns an argument that is a whole number. Like the other getters, it gives 0 or nothing for an optional
    /// argument that was left out.
    pub fn whole(&self, name: &str) -> u32 {
        self.optional(name).unwrap_or(0)
    }

    pub fn at_most(&self, name: &str, highest: u32) -> Result<u32, String> {
        let number = self.whole(name);
        if number <= highest {
            Ok(number)
        } else {
            Err(format!("the {name} is at most {highest}, not {number}"))
        }
    }

    /// Returns an argument that must be a MIDI data byte.
    pub fn byte(&self, name: &str) -> Result<u8, String> {
        Ok(self.at_most(name, 127)? as u8)
    }

    /// Returns the 0 or 1 of a command that switches something, such as `SET CHANNEL MUTE`.
    pub fn is_on(&self) -> bool {
        self.whole("on") == 1
    }

    pub fn real(&self, name: &str) -> f32 {
        if let Some(Value::Real(number)) = self.value(name) { *number } else { 0.0 }
    }

    /// Returns an argument that is a volume or a level.
    pub fn factor(&self, name: &str) -> Result<f32, String> {
        const HIGHEST: f32 = 1000.0;
        let factor = self.real(name);
        if (0.0..=HIGHEST).contains(&factor) {
            Ok(factor.abs())
        } else {
            Err(format!("the {name} is a factor from 0 to {HIGHEST}, not {factor}"))
        }
    }

    /// Returns an argument that is a bare word, in capitals.
    pub fn word(&self, name: &str) -> &str {
        if let Some(Value::Word(word)) = self.value(name) { word } else { "" }
    }

    /// Returns the event that `SUBSCRIBE` or `UNSUBSCRIBE` names.
    pub fn topic(&self) -> Option<Topic> {
        if let Some(Value::Event(topic)) = self.value("event") { Some(*topic) } else { None }
    }

    fn raw(&self, name: &str) -> &[u8] {
        if let Some(Value::Quoted(raw)) = self.value(name) { raw } else { &[] }
    }

    pub fn text(&self, name: &str) -> String {
        quoting::read_text(self.raw(name))
    }

    pub fn file(&self, name: &str) -> PathBuf {
        quoting::read_path(self.raw(name))
    }

    /// Returns the names in an argument that is a path of the instruments database.
    pub fn names(&self, name: &str) -> Vec<String> {
        quoting::read_names(self.raw(name))
    }

    pub fn parameters(&self) -> &[CommandParameter] {
        if let Some(Value::Parameters(parameters)) = self.value("key=value") { parameters } else { &[] }
    }
}
