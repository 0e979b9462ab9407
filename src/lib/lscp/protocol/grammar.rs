//! This file turns the table of commands into a parser, which can also say what it expected where it failed.

use std::ops::Range;
use std::sync::LazyLock;

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take, take_till1, take_while1};
use nom::character::complete::{char, digit1, one_of, space0, space1};
use nom::combinator::{eof, map_opt, peek, recognize, rest, value};
use nom::multi::{many0_count, separated_list1};
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use nom::{IResult, Parser};

use super::command::{Command, CommandParameter, Value};
use super::commands::{CommandSpec, ENTRIES, Op};
use super::notice::Topic;

/// A dialect says whether a line may also be one of the few commands that only the shell has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Protocol,
    Shell,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Element {
    Keyword(&'static str),
    Argument(&'static str, Kind),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Whole,
    Real,
    Switch,
    Word,
    Event,
    Quoted,
    Parameters,
    Rest,
}

/// A form is one way to write a command, with every choice of its pattern made.
pub(super) struct Form {
    pub entry: &'static CommandSpec,
    pub elements: Vec<Element>,
}

static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    let forms_of = |entry: &'static CommandSpec| {
        let spelled_out = entry.patterns.iter().flat_map(|pattern| {
            let (_, forms) = pattern_forms(pattern).expect("our own pattern");
            forms
        });
        spelled_out.map(move |elements| Form { entry, elements: [elements, vec![Element::End]].concat() })
    };
    ENTRIES.iter().flat_map(forms_of).collect()
});

fn element(word: &'static str) -> Element {
    let Some(name) = word.strip_prefix('<') else { return Element::Keyword(word) };
    let name = name.trim_end_matches(['>', '.']);
    let kind = match name {
        "volume" | "level" | "value" => Kind::Real,
        "on" => Kind::Switch,
        "engine" | "driver" | "key" | "system" => Kind::Word,
        "event" => Kind::Event,
        "file" | "new-file" | "folder" | "path" | "directory" | "name" | "text" | "module" | "orchestra" => {
            Kind::Quoted
        }
        "key=value" => Kind::Parameters,
        "words" => Kind::Rest,
        _ => Kind::Whole,
    };
    Element::Argument(name, kind)
}

fn pattern_forms(pattern: &'static str) -> IResult<&'static str, Vec<Vec<Element>>> {
    let optional =
        delimited(char('['), pattern_forms, char(']')).map(|forms| [vec![Vec::new()], forms].concat());
    let choice =
        separated_list1(char('|'), take_till1(|c| " |]".contains(c)).map(|word| vec![element(word)]));
    let (after, parts) = separated_list1(space1, alt((optional, choice))).parse(pattern)?;
    let extend = |heads: Vec<Vec<Element>>, tails: Vec<Vec<Element>>| {
        heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat())).collect()
    };
    Ok((after, parts.into_iter().fold(vec![Vec::new()], extend)))
}

type Parsed<'a, T> = IResult<&'a [u8], T>;

/// Reads a keyword in any letter case. Spaces may stand for its underscores, as they do in older documents.
fn keyword<'a>(word: &str, mut input: &'a [u8]) -> Parsed<'a, ()> {
    for (index, part) in word.split('_').enumerate() {
        if index > 0 {
            input = alt((tag("_"), space1)).parse(input)?.0;
        }
        input = tag_no_case(part).parse(input)?.0;
    }
    Ok((input, ()))
}

fn word(input: &[u8]) -> Parsed<'_, String> {
    let letters = take_while1(|byte: u8| byte.is_ascii_alphanumeric() || byte == b'_');
    letters.map(|letters| String::from_utf8_lossy(letters).to_uppercase()).parse(input)
}

fn event(input: &[u8]) -> Parsed<'_, Topic> {
    let spaced = |&topic: &Topic| Some((keyword(topic.name(), input).ok()?.0, topic));
    Topic::ALL
        .iter()
        .find_map(spaced)
        .map_or_else(|| map_opt(word, |name| Topic::once_named(&name)).parse(input), Ok)
}

/// Reads what stands between the quotes, with its escapes still in it.
fn quoted(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (inside, quote) = one_of("'\"").parse(input)?;
    let plain = take_till1(|byte| byte == quote as u8 || byte == b'\\');
    terminated(recognize(many0_count(alt((plain, preceded(char('\\'), take(1_usize)))))), char(quote))
        .parse(inside)
}

fn parameter(input: &[u8]) -> Parsed<'_, CommandParameter> {
    let bare = take_till1(|byte| b" \t'\"".contains(&byte)).map(|bare| vec![bare]);
    let values = alt((separated_list1((char(','), space0), quoted), bare));
    let (after, (key, values)) = separated_pair(word, char('='), values).parse(input)?;
    let is_none = input[key.len() + 1..input.len() - after.len()].eq_ignore_ascii_case(b"NONE");
    Ok((after, CommandParameter::new(key, &values, is_none)))
}

fn number<T: std::str::FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok()?.parse().ok()
}

fn argument(kind: Kind, input: &[u8]) -> Parsed<'_, Value> {
    let switch = |digit, word, on| value(on, alt((tag(digit), tag_no_case(word))));
    let finite = |digits| number::<f32>(digits).filter(|real| real.is_finite());
    match kind {
        Kind::Whole => map_opt(digit1, number).map(Value::Whole).parse(input),
        Kind::Real => map_opt(recognize_float, finite).map(Value::Real).parse(input),
        Kind::Switch => alt((switch("1", "true", 1), switch("0", "false", 0))).map(Value::Whole).parse(input),
        Kind::Word => word.map(Value::Word).parse(input),
        Kind::Event => event.map(Value::Event).parse(input),
        Kind::Quoted => quoted.map(|raw| Value::Quoted(raw.to_vec())).parse(input),
        Kind::Parameters => separated_list1(space1, parameter).map(Value::Parameters).parse(input),
        Kind::Rest => rest.map(|words| Value::Word(String::from_utf8_lossy(words).into_owned())).parse(input),
    }
}

/// A token is an element that was read, with its place in the line.
pub(super) struct Token {
    pub element: Element,
    pub value: Option<Value>,
    pub place: Range<usize>,
}

/// An attempt says how far one form fits a line.
pub(super) struct Attempt {
    pub form: &'static Form,
    pub tokens: Vec<Token>,
    /// The next element would begin at this byte.
    pub stop: usize,
}

impl Attempt {
    fn new(form: &'static Form, line: &[u8]) -> Self {
        let mut input = line.trim_ascii_start();
        let mut tokens = Vec::new();
        for &element in &form.elements {
            let read = |input| match element {
                Element::Keyword(word) => keyword(word, input).map(|(after, ())| (after, None)),
                Element::Argument(_, kind) => {
                    argument(kind, input).map(|(after, value)| (after, Some(value)))
                }
                Element::End => eof.map(|_| None).parse(input),
            };
            let Ok((after, value)) = terminated(read, peek(alt((space1, eof)))).parse(input) else { break };
            tokens.push(Token { element, value, place: line.len() - input.len()..line.len() - after.len() });
            input = after.trim_ascii_start();
        }
        Self { form, tokens, stop: line.len() - input.len() }
    }

    /// Returns the element that should come next, or `None` if the whole form fits.
    pub fn expected(&self) -> Option<Element> {
        self.form.elements.get(self.tokens.len()).copied()
    }
}

pub(super) fn forms(dialect: Dialect) -> impl Iterator<Item = &'static Form> {
    FORMS.iter().filter(move |form| dialect == Dialect::Shell || !matches!(form.entry.op, Op::Shell(_)))
}

pub(super) fn attempts(line: &[u8], dialect: Dialect) -> impl Iterator<Item = Attempt> {
    forms(dialect).map(move |form| Attempt::new(form, line))
}

/// Parses one line. An error says where the line went wrong, and what could stand there.
pub(crate) fn parse(line: &[u8], dialect: Dialect) -> Result<Command, String> {
    let line = line.trim_ascii_end();
    match attempts(line, dialect).find(|attempt| attempt.expected().is_none()) {
        Some(Attempt { form, tokens, .. }) => Ok(Command::new(form.entry.op, tokens, line)),
        None => Err(super::completion::explain(line, dialect)),
    }
}
