//! This file reads setBfree's `.pgm` files. They hold numbered programmes, each of which changes only what it names.

use super::Property::{self, *};
use super::values::{parse_registration, to_controller};
use super::{KEYBOARDS, LOWER, PEDALS, Registration, UPPER, Values, registration_text};
use crate::dsp::random::Random;
use crate::error::ParseError;
use crate::text;

const HIGHEST_NUMBER: usize = 128;

#[derive(Clone, Copy)]
enum Meaning {
    Name,
    Drawbars(usize),
    Sets(Property),
    Nothing,
}
use Meaning::{Drawbars, Sets};

const KEYWORDS: &[(&str, Meaning)] = &[
    ("name", Meaning::Name),
    ("drawbars", Drawbars(UPPER)),
    ("drawbarsupper", Drawbars(UPPER)),
    ("drawbarslower", Drawbars(LOWER)),
    ("drawbarspedals", Drawbars(PEDALS)),
    ("vibrato", Sets(Vibrato)),
    ("vibratoknob", Sets(Vibrato)),
    ("vibratoupper", Sets(VibratoUpper)),
    ("vibratolower", Sets(VibratoLower)),
    ("perc", Sets(Percussion)),
    ("percvol", Sets(PercussionSoft)),
    ("percspeed", Sets(PercussionFast)),
    ("percharm", Sets(PercussionSecond)),
    ("overdrive", Sets(Overdrive)),
    ("rotaryspeed", Sets(Rotary)),
    ("reverbmix", Sets(ReverbMix)),
    ("keysplitlower", Sets(SplitLower)),
    ("keysplitpedals", Sets(SplitPedals)),
    ("trssplitupper", Sets(UpperSplitTranspose)),
    ("trssplitlower", Sets(LowerSplitTranspose)),
    ("trssplitpedals", Sets(PedalsSplitTranspose)),
    ("transpose", Sets(Transpose)),
    ("transposeupper", Sets(UpperTranspose)),
    ("transposelower", Sets(LowerTranspose)),
    ("transposepedals", Sets(PedalsTranspose)),
    ("attackenv", Meaning::Nothing),
    ("attacklvl", Meaning::Nothing),
    ("attackdur", Meaning::Nothing),
    ("rotary", Meaning::Nothing),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Programme {
    pub name: String,
    pub is_built_in: bool,
    pub drawbars: [Option<Registration>; 3],
    /// If this is set, every registration that the programme names is drawn at random at each recall.
    is_random: bool,
    settings: Vec<(Property, f64)>,
}

impl Programme {
    pub fn recall(&self, values: &mut Values, random: &mut Random) {
        for (drawn, stored) in values.drawbars.iter_mut().zip(self.drawbars) {
            if let Some(stored) = stored {
                *drawn = if self.is_random { stored.map(|_| random.below(9) as u8) } else { stored };
            }
        }
        for &(property, value) in &self.settings {
            values.set(property, value);
        }
    }

    /// Returns what the programme changes, written as settings.
    pub fn summary(&self) -> String {
        let drawbars = KEYBOARDS.iter().zip(&self.drawbars).filter_map(|(keyboard, stored)| {
            let digits = registration_text(stored.as_ref()?);
            Some(format!("{keyboard}={}", if self.is_random { "random" } else { &digits }))
        });
        let settings = self.settings.iter().map(|&(property, value)| {
            let entry = property.entry();
            match entry.kind.choices().get(value as usize) {
                Some(word) => format!("{}={word}", entry.key),
                None => format!("{}={}", entry.key, (value * 1000.0).round() / 1000.0),
            }
        });
        drawbars.chain(settings).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn put(&mut self, property: Property, value: f64) {
        self.settings.retain(|(known, _)| *known != property);
        self.settings.push((property, value));
    }

    fn assign(&mut self, keyword: &str, word: &str) -> Result<(), String> {
        let Some((_, meaning)) = KEYWORDS.iter().find(|(known, _)| known.eq_ignore_ascii_case(keyword))
        else {
            let hint = text::suggestion(keyword, KEYWORDS.iter().map(|(known, _)| known));
            return Err(format!("there is no keyword '{keyword}'{hint}"));
        };
        let named = |cause: String| format!("{keyword} {cause}");
        match *meaning {
            Meaning::Name => self.name = word.replace(char::is_control, " "),
            Drawbars(keyboard) if word.eq_ignore_ascii_case("random") => {
                (self.drawbars[keyboard], self.is_random) = (Some(Registration::default()), true);
            }
            Drawbars(keyboard) => self.drawbars[keyboard] = Some(parse_registration(word).map_err(named)?),
            Sets(property) => {
                let value = property.entry().kind.parse(word).map_err(named)?;
                self.put(property, if property == ReverbMix { to_controller(value) / 127.0 } else { value });
            }
            Meaning::Nothing => {}
        }
        Ok(())
    }
}

/// This holds the programmes by their numbers. The default is the built-in set.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Programmes(Vec<Option<Programme>>);

impl Default for Programmes {
    fn default() -> Self {
        let mut programmes = Self::NONE;
        programmes.read(include_str!("built_in.pgm")).expect("a test reads the built-in programmes");
        programmes.0.iter_mut().flatten().for_each(|programme| programme.is_built_in = true);
        programmes
    }
}

impl Programmes {
    pub const NONE: Self = Self(Vec::new());

    pub fn get(&self, number: usize) -> Option<&Programme> {
        self.0.get(number)?.as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Programme)> {
        self.0.iter().enumerate().filter_map(|(number, programme)| Some((number, programme.as_ref()?)))
    }

    /// Reads the text of a `.pgm` file. A block replaces the programme of its number, unless the block before it had
    /// that number too.
    pub(super) fn read(&mut self, source: &str) -> Result<(), ParseError> {
        self.0.resize(HIGHEST_NUMBER + 1, None);
        let mut tokens = Tokens { rest: source, line: 1 };
        let mut previous = None;
        loop {
            let number = match tokens.next()? {
                Token::End => return Ok(()),
                Token::Word(word) if let Ok(number @ 0..=HIGHEST_NUMBER) = word.parse() => number,
                other => return Err(tokens.unexpected(&other, "a programme number from 0 to 128")),
            };
            tokens.expect('{')?;
            let mut token = tokens.next()?;
            while token != Token::Mark('}') {
                let Token::Word(keyword) = token else {
                    return Err(tokens.unexpected(&token, "a keyword or '}'"));
                };
                tokens.expect('=')?;
                let word = match tokens.next()? {
                    Token::Word(word) => word,
                    other => return Err(tokens.unexpected(&other, &format!("a value for {keyword}"))),
                };
                if previous.replace(number) != Some(number) {
                    self.0[number] = None;
                }
                let programme = self.0[number].get_or_insert_default();
                programme.assign(&keyword, &word).map_err(|cause| ParseError::at_line(tokens.line, cause))?;
                token = tokens.next()?;
                if token == Token::Mark(',') {
                    token = tokens.next()?;
                }
            }
        }
    }
}

#[derive(PartialEq)]
enum Token {
    Word(String),
    Mark(char),
    End,
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    const LONGEST_WORD: usize = 1024;

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + taken.matches('\n').count());
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn take_char(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.take(next.len_utf8());
        Some(next)
    }

    fn next(&mut self) -> Result<Token, ParseError> {
        self.take_while(char::is_whitespace);
        while self.rest.starts_with('#') {
            self.take_while(|c| c != '\n');
            self.take_while(char::is_whitespace);
        }
        let line = self.line;
        let mut word = self.take_while(|c| c.is_alphanumeric() || "-._+".contains(c)).to_owned();
        if word.is_empty() {
            word = match self.take_char() {
                None => return Ok(Token::End),
                Some('"') => {
                    self.quoted().ok_or_else(|| ParseError::at_line(line, "the quotation is never closed"))?
                }
                Some(mark) => return Ok(Token::Mark(mark)),
            };
        }
        if word.len() > Self::LONGEST_WORD {
            return Err(ParseError::at_line(
                line,
                format!("a word is over the limit of {} bytes", Self::LONGEST_WORD),
            ));
        }
        Ok(Token::Word(word))
    }

    fn quoted(&mut self) -> Option<String> {
        let mut word = String::new();
        loop {
            match self.take_char()? {
                '"' => return Some(word),
                '\\' => word.push(self.take_char()?),
                plain => word.push(plain),
            }
        }
    }

    fn expect(&mut self, mark: char) -> Result<(), ParseError> {
        let token = self.next()?;
        if token == Token::Mark(mark) { Ok(()) } else { Err(self.unexpected(&token, &format!("'{mark}'"))) }
    }

    fn unexpected(&self, found: &Token, wanted: &str) -> ParseError {
        let found = match found {
            Token::Word(word) => format!("'{word}'"),
            Token::Mark(mark) => format!("{mark:?}"),
            Token::End => "the end of the file".to_owned(),
        };
        ParseError::at_line(self.line, format!("expected {wanted}, found {found}"))
    }
}
