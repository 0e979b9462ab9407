//! This file reads an Aeolus instrument's `definition`: its keyboards, divisions, ranks and buttons. Indexes here
//! count from 0.

use crate::error::ParseError;
use crate::text;

const MAX_KEYBOARDS: usize = 8;
const MAX_DIVISIONS: usize = 8;
const MAX_GROUPS: usize = 8;
/// A division may have this many ranks, and a group this many buttons.
const MAX_IN_A_ROW: usize = 32;
pub(crate) const SECTIONS: usize = 4;
const TEMPERAMENTS: usize = 11;

#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    /// These are the pitch of a' in Hz, and the temperament's index.
    pub tuning: Option<(f64, usize)>,
    pub keyboards: Vec<Keyboard>,
    pub divisions: Vec<Division>,
    pub groups: Vec<Group>,
}

#[derive(Clone, Debug)]
pub(crate) struct Keyboard {
    pub label: String,
    pub is_pedal: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Division {
    pub label: String,
    /// This keyboard always plays the division.
    pub keyboard: Option<usize>,
    pub section: usize,
    pub ranks: Vec<Rank>,
    pub has_swell: bool,
    /// These are the tremulant's rate in Hz and its depth.
    pub tremulant: Option<(f32, f32)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rank {
    pub pan: Pan,
    pub delay_ms: u32,
    pub file: String,
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pan {
    Left,
    Centre,
    Right,
    Wide,
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub label: String,
    pub buttons: Vec<Button>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Button {
    /// A stop draws ranks. If it names a keyboard, the ranks sound from that one alone.
    Stop {
        keyboard: Option<usize>,
        division: usize,
        ranks: Vec<usize>,
    },
    Coupler {
        keyboard: usize,
        division: usize,
        label: String,
    },
    Tremulant {
        division: usize,
        label: String,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Outside,
    Instrument,
    Division,
    Group,
}

/// This lists each directive with its scope and its arguments.
const DIRECTIVES: &[(&str, Scope, &str)] = &[
    ("/instr/new", Scope::Outside, ""),
    ("/instr/end", Scope::Instrument, ""),
    ("/tuning", Scope::Instrument, "HZ TEMPERAMENT"),
    ("/manual/new", Scope::Instrument, "LABEL"),
    ("/pedal/new", Scope::Instrument, "LABEL"),
    ("/divis/new", Scope::Instrument, "LABEL KEYBOARD SECTION"),
    ("/divis/end", Scope::Division, ""),
    ("/rank", Scope::Division, "PAN MS FILE"),
    ("/swell", Scope::Division, ""),
    ("/tremul", Scope::Division, "HZ DEPTH"),
    ("/group/new", Scope::Instrument, "LABEL"),
    ("/group/end", Scope::Group, ""),
    ("/stop", Scope::Group, "KEYBOARD DIVISION RANK"),
    ("/coupler", Scope::Group, "KEYBOARD DIVISION SHORT LABEL"),
    ("/tremul", Scope::Group, "DIVISION SHORT LABEL"),
];

pub(crate) fn is_definition(head: &str) -> bool {
    head.lines().any(|line| line.starts_with("/instr/new"))
}

pub(crate) fn parse(source: &str) -> Result<Definition, ParseError> {
    let mut parser = Parser { definition: Definition::default(), scope: Scope::Outside, line: 0 };
    for (index, line) in source.lines().enumerate() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let Some((&directive, arguments)) = words.split_first().filter(|(first, _)| !first.starts_with('#'))
        else {
            continue;
        };
        parser.line = index + 1;
        let fault = |cause| ParseError::at_line(index + 1, cause);
        if !line.starts_with(directive) {
            return Err(fault("a directive must start in the first column".to_owned()));
        }
        check_form(directive, arguments, parser.scope).map_err(fault)?;
        if directive == "/instr/end" {
            break;
        }
        parser.apply(directive, arguments).map_err(fault)?;
    }
    match parser.scope {
        Scope::Outside => Err(ParseError::whole("not an Aeolus definition: it has no /instr/new")),
        Scope::Division => {
            Err(ParseError::at_line(parser.line, "the file ends inside a division, before /divis/end"))
        }
        Scope::Group => {
            Err(ParseError::at_line(parser.line, "the file ends inside a group, before /group/end"))
        }
        Scope::Instrument if parser.definition.keyboards.is_empty() => {
            Err(ParseError::whole("it defines no keyboard"))
        }
        Scope::Instrument if parser.definition.groups.is_empty() => {
            Err(ParseError::whole("it defines no group of stops"))
        }
        Scope::Instrument => Ok(parser.definition),
    }
}

fn check_form(directive: &str, arguments: &[&str], scope: Scope) -> Result<(), String> {
    let named = || DIRECTIVES.iter().filter(|(name, ..)| *name == directive);
    let Some((_, _, form)) = named().find(|(_, wanted, _)| *wanted == scope) else {
        return Err(match (named().next(), scope) {
            (None, _) => {
                let shown: String = directive.chars().take(40).collect();
                format!(
                    "unknown directive '{shown}'{}",
                    text::suggestion(&shown, DIRECTIVES.iter().map(|known| known.0))
                )
            }
            (_, Scope::Outside) => format!("{directive} comes before /instr/new"),
            (_, Scope::Division) => {
                format!("{directive} cannot stand inside a division; is /divis/end missing?")
            }
            (_, Scope::Group) => format!("{directive} cannot stand inside a group; is /group/end missing?"),
            (Some((_, Scope::Division, _)), _) => format!("{directive} belongs after /divis/new"),
            (Some((_, Scope::Group, _)), _) => format!("{directive} belongs after /group/new"),
            _ => format!("{directive} was given before"),
        });
    };
    let wanted = form.split_whitespace().count();
    if arguments.iter().skip(wanted).any(|word| word.starts_with('#')) {
        return Err("a comment needs a line of its own".to_owned());
    }
    // Forks of Aeolus let one stop draw several ranks.
    if arguments.len() == wanted || directive == "/stop" && arguments.len() > wanted {
        return Ok(());
    }
    Err(format!(
        "expected '{}', found {}",
        format!("{directive} {form}").trim(),
        text::counted(arguments.len(), "argument")
    ))
}

struct Parser {
    definition: Definition,
    scope: Scope,
    line: usize,
}

impl Parser {
    /// Carries out one directive, whose scope and number of arguments have been checked.
    fn apply(&mut self, directive: &str, arguments: &[&str]) -> Result<(), String> {
        let Definition { tuning, keyboards, divisions, groups } = &mut self.definition;
        let keyboard = |word: &str| index(word, keyboards.len(), "keyboard");
        let optional_keyboard =
            |word: &str| if word.parse() == Ok(0) { Ok(None) } else { keyboard(word).map(Some) };
        let division = |word: &str| index(word, divisions.len(), "division");
        let mut button = None;
        match (directive, arguments) {
            ("/instr/new" | "/divis/end" | "/group/end", _) => self.scope = Scope::Instrument,
            ("/tuning", [pitch, temperament]) => {
                let temperament = number(temperament, "the temperament", 0, TEMPERAMENTS - 1)?;
                *tuning = Some((number(pitch, "the pitch", 100.0, 1000.0)?, temperament));
            }
            ("/manual/new" | "/pedal/new", [name]) => {
                let new = Keyboard { label: label(name, 15)?, is_pedal: directive == "/pedal/new" };
                push(keyboards, new, MAX_KEYBOARDS, "keyboards")?;
            }
            ("/divis/new", [name, own, section]) => {
                let section = number(section, "the audio section", 1, SECTIONS)? - 1;
                let new = Division {
                    label: label(name, 15)?,
                    keyboard: optional_keyboard(own)?,
                    section,
                    ..Division::default()
                };
                push(divisions, new, MAX_DIVISIONS, "divisions")?;
                self.scope = Scope::Division;
            }
            ("/group/new", [name]) => {
                push(groups, Group { label: label(name, 15)?, buttons: Vec::new() }, MAX_GROUPS, "groups")?;
                self.scope = Scope::Group;
            }
            ("/stop", [own, owner, ranks @ ..]) => {
                let division = division(owner)?;
                let ranks = ranks.iter().map(|word| index(word, divisions[division].ranks.len(), "rank"));
                button = Some(Button::Stop {
                    keyboard: optional_keyboard(own)?,
                    division,
                    ranks: ranks.collect::<Result<_, _>>()?,
                });
            }
            ("/coupler", [from, to, short, name]) => {
                label(short, 7)?;
                button = Some(Button::Coupler {
                    keyboard: keyboard(from)?,
                    division: division(to)?,
                    label: label(name, 31)?,
                });
            }
            ("/tremul", [owner, short, name]) => {
                label(short, 7)?;
                button = Some(Button::Tremulant { division: division(owner)?, label: label(name, 31)? });
            }
            _ => return divisions.last_mut().map_or(Ok(()), |open| furnish(open, arguments, self.line)),
        }
        match button.zip(groups.last_mut()) {
            Some((button, group)) => push(&mut group.buttons, button, MAX_IN_A_ROW, "buttons in a group"),
            None => Ok(()),
        }
    }
}

/// Adds a `/rank`, `/tremul` or `/swell` to a division. They are told apart by their number of arguments.
fn furnish(division: &mut Division, arguments: &[&str], line: usize) -> Result<(), String> {
    match arguments {
        [pan, delay, file] => {
            let pan = match *pan {
                "L" => Pan::Left,
                "C" => Pan::Centre,
                "R" => Pan::Right,
                _ if pan.chars().count() == 1 => Pan::Wide,
                _ => return Err(format!("the pan must be one letter (L, C, R or W), not '{pan}'")),
            };
            let rank =
                Rank { pan, delay_ms: number(delay, "the delay", 0, 100_000)?, file: label(file, 63)?, line };
            push(&mut division.ranks, rank, MAX_IN_A_ROW, "ranks in a division")?;
        }
        [rate, depth] => {
            division.tremulant =
                Some((number(rate, "the rate", 0.0, 50.0)?, number(depth, "the depth", 0.0, 1.0)?));
        }
        _ => division.has_swell = true,
    }
    Ok(())
}

fn push<T>(list: &mut Vec<T>, item: T, most: usize, what: &str) -> Result<(), String> {
    list.push(item);
    if list.len() > most { Err(format!("more than {most} {what}")) } else { Ok(()) }
}

fn number<T: std::str::FromStr + PartialOrd + std::fmt::Display>(
    word: &str,
    what: &str,
    min: T,
    max: T,
) -> Result<T, String> {
    let number = word.parse().ok().filter(|number| *number >= min && *number <= max);
    number.ok_or_else(|| format!("{what} must be a number from {min} to {max}, not '{word}'"))
}

fn index(word: &str, count: usize, what: &str) -> Result<usize, String> {
    let number = word.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
    number
        .map(|number| number - 1)
        .ok_or_else(|| format!("there is no {what} {word}; {count} defined so far"))
}

/// Checks a label's length. That is counted in characters, because the file may have been in Latin-1.
fn label(word: &str, longest: usize) -> Result<String, String> {
    if word.chars().count() > longest {
        Err(format!("'{word}' is longer than {longest} characters"))
    } else {
        Ok(word.to_owned())
    }
}
