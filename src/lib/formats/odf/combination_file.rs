//! This file reads GrandOrgue's combination files, which are YAML.

use std::collections::VecDeque;

use yaml_rust2::parser::{Event, Parser};

use crate::error::ParseError;
use crate::files::MIB;

pub(crate) const SIZE_LIMIT: u64 = 64 * MIB;
const DEEPEST: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Stop,
    Coupler,
    Tremulant,
    Switch,
    DivisionalCoupler,
}

const KINDS: [(&str, Kind); 5] = [
    ("stops", Kind::Stop),
    ("couplers", Kind::Coupler),
    ("tremulants", Kind::Tremulant),
    ("switches", Kind::Switch),
    ("divisional-couplers", Kind::DivisionalCoupler),
];

/// An entry is a control that a combination turns on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CombinationEntry {
    pub kind: Kind,
    /// The control's number counts in the list of this manual. With `None`, it counts through the whole organ.
    pub manual: Option<usize>,
    /// The number counts from 1.
    pub number: usize,
    pub name: String,
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stored {
    /// The name is one such as `2`, `A03`, `017`, `crescendo-A-12` or `Manual001-A01`.
    pub name: String,
    /// A divisional belongs to this manual.
    pub manual: Option<usize>,
    pub entries: Vec<CombinationEntry>,
    /// If this is set, the combination also retires the knobs that combinations usually leave alone.
    pub is_full: bool,
    /// If the combination has a scope, these are the only controls that it retires.
    pub scope: Option<Vec<CombinationEntry>>,
}

#[derive(Debug)]
pub(crate) struct CombinationFile {
    pub organ_name: String,
    /// These are generals, banked generals, the sequencer, crescendos and divisionals, in that order.
    pub combinations: Vec<Stored>,
}

/// A node is a YAML scalar or mapping. Scalars stay text, because `010` is ten here, and `2` is not `002`.
#[derive(Default)]
struct Node {
    text: String,
    line: usize,
    children: Vec<(String, Node)>,
}

impl Node {
    fn get(&self, key: &str) -> Option<&Self> {
        self.children.iter().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    fn under(&self, key: &str) -> &[(String, Self)] {
        self.get(key).map_or(&[], |node| &node.children)
    }

    fn parse(text: &str) -> Result<Self, ParseError> {
        let mut parser = Parser::new_from_str(text);
        let mut events = VecDeque::new();
        loop {
            match parser.next_token() {
                Ok((Event::StreamEnd, _)) => return Self::build(&mut events, 0),
                Ok((Event::StreamStart | Event::DocumentStart | Event::DocumentEnd, _)) => {}
                Ok((event, marker)) => events.push_back((event, marker.line())),
                Err(error) => return Err(ParseError::at_line(error.marker().line(), error.info())),
            }
        }
    }

    fn build(events: &mut VecDeque<(Event, usize)>, depth: usize) -> Result<Self, ParseError> {
        match events.pop_front() {
            None => Ok(Self::default()),
            Some((_, line)) if depth > DEEPEST => {
                Err(ParseError::at_line(line, format!("nested over {DEEPEST} deep")))
            }
            Some((Event::Scalar(text, ..), line)) => Ok(Self { text, line, children: Vec::new() }),
            Some((Event::MappingStart(..), line)) => {
                let mut children = Vec::new();
                while !matches!(events.front(), None | Some((Event::MappingEnd, _))) {
                    children.push((Self::build(events, depth + 1)?.text, Self::build(events, depth + 1)?));
                }
                events.pop_front();
                Ok(Self { text: String::new(), line, children })
            }
            Some((_, line)) => Err(ParseError::at_line(line, "a combination file holds no lists or aliases")),
        }
    }
}

fn number(key: &str, node: &Node) -> Result<usize, ParseError> {
    key.parse().map_err(|_| ParseError::at_line(node.line, format!("'{key}' is not a number")))
}

fn entries(node: &Node, manual: Option<usize>) -> Result<Vec<CombinationEntry>, ParseError> {
    let mut found = Vec::new();
    for (key, own) in node.under("manuals") {
        found.extend(entries(own, Some(number(key, own)?))?);
    }
    for (list, kind) in KINDS {
        for (key, name) in node.under(list) {
            found.push(CombinationEntry {
                kind,
                manual,
                number: number(key, name)?,
                name: name.text.clone(),
                line: name.line,
            });
        }
    }
    Ok(found)
}

impl CombinationFile {
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let root = Node::parse(text)?;
        let info = |key: &str| root.get("info").and_then(|info| info.get(key)).map_or("", |node| &node.text);
        if info("content-type") != "GrandOrgue Combinations" {
            return Err(ParseError::whole(
                "not a combination file: it lacks 'content-type: GrandOrgue Combinations'",
            ));
        }
        let mut combinations = Vec::new();
        let mut add = |name: String, manual: Option<usize>, node: &Node| {
            let is_full = node.get("full").is_some_and(|full| full.text == "true");
            let scope = node.get("scope").map(|scope| entries(scope, manual)).transpose()?;
            combinations.push(Stored { name, manual, entries: entries(node, manual)?, is_full, scope });
            Ok::<(), ParseError>(())
        };
        for (key, node) in
            ["generals", "banked-generals", "sequencer"].iter().flat_map(|list| root.under(list))
        {
            add(key.clone(), None, node)?;
        }
        for (bank, crescendo) in root.under("crescendos") {
            for (step, node) in crescendo.under("steps") {
                add(format!("crescendo-{bank}-{step}"), None, node)?;
            }
        }
        for (section, own) in ["divisionals", "banked-divisionals"].iter().flat_map(|list| root.under(list)) {
            let manual = number(section.trim_start_matches("Manual"), own)?;
            for (key, node) in own.under("combinations") {
                add(format!("{section}-{key}"), Some(manual), node)?;
            }
        }
        Ok(Self { organ_name: info("organ-name").to_owned(), combinations })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str = "info: {content-type: GrandOrgue Combinations, organ-name: St Anne}\n";

    #[test]
    fn numbers_are_decimal_and_names_keep_their_zeros() {
        let text = format!(
            "{HEAD}sequencer:\n  017:\n    manuals: {{001: {{stops: {{010: Oboe}}}}}}\n    full: true\n"
        );
        let file = CombinationFile::parse(&text).unwrap();
        let oboe =
            CombinationEntry { kind: Kind::Stop, manual: Some(1), number: 10, name: "Oboe".into(), line: 4 };
        let expected =
            Stored { name: "017".into(), manual: None, entries: vec![oboe], is_full: true, scope: None };
        assert_eq!((file.organ_name.as_str(), file.combinations), ("St Anne", vec![expected]));
    }

    #[test]
    fn a_fault_has_its_line() {
        let fault = CombinationFile::parse(&format!("{HEAD}generals:\n  0: {{switches: {{one: Oboe}}}}"))
            .unwrap_err();
        assert_eq!(fault, ParseError::at_line(3, "'one' is not a number"));
        assert!(CombinationFile::parse(&"{a: ".repeat(100)).is_err());
    }
}
