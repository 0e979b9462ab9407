//! This file finds every reference in an organ file, among the entries that GrandOrgue reads.

use std::collections::{BTreeMap, HashMap};

use super::id::Id;
use crate::error::ParseError;
use crate::formats::odf::Document;
use crate::formats::odf::check::{OBJECT_TYPES, OLD_LISTS};
use crate::formats::odf::keys::*;
use crate::formats::odf::read::{Walk, leading_integer, parse_loan};
use crate::text;

/// The form says how an entry names its target.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// The entry gives the number in the target section's name.
    Number,
    /// The entry gives the target's place in a manual's list. Without an entry for the manual, that manual is a
    /// divisional's own.
    Place { manual: usize, manual_entry: Option<usize> },
    /// The entry borrows a pipe, as `REF:manual:place:pipe`.
    Loan { pipe: usize },
    /// The entry is the type of an element, with a manual's number inside it.
    SetterType,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub entry: usize,
    /// This is `None` if the reference leads nowhere.
    pub target: Option<Id>,
    pub form: Form,
}

/// This describes one kind of numbered list of references.
#[derive(Clone, Copy)]
pub(super) struct ListKind {
    pub count: &'static Key,
    pub member: &'static Key,
    pub stem: &'static str,
    pub manual: Option<&'static Key>,
}

pub(super) struct Item {
    pub place: usize,
    pub link: Link,
    /// These are all of the item's entries, with the link's among them.
    pub entries: Vec<(&'static Key, usize)>,
}

pub(super) struct List {
    pub kind: ListKind,
    pub section: usize,
    pub owner: Option<Id>,
    pub items: Vec<Item>,
}

pub(super) struct Links<'a> {
    pub walk: &'a Walk<'a>,
    pub document: &'a Document,
    /// The manuals' own lists come first.
    pub lists: Vec<List>,
    /// These references stand outside any list.
    pub singles: Vec<Link>,
    /// This holds what each manual lists, by its number and the kind of section.
    pub on_manuals: OnManuals,
}

pub(super) type OnManuals = BTreeMap<(usize, &'static str), Vec<Id>>;

pub(super) static MANUAL_LISTS: [(&Key, &Key); 5] = [
    (&manual::STOPS, &manual::STOP),
    (&manual::COUPLERS, &manual::COUPLER),
    (&manual::DIVISIONALS, &manual::DIVISIONAL),
    (&manual::TREMULANTS, &manual::TREMULANT),
    (&manual::SWITCHES, &manual::SWITCH),
];

fn list_kind(count: &'static Key, manual: Option<&'static Key>, member: &'static Key) -> ListKind {
    ListKind { count, member, manual, stem: member.name.trim_end_matches('#').trim_end_matches("Number") }
}

fn other_lists() -> Vec<ListKind> {
    let lists = [
        list_kind(&windchest::ENCLOSURES, None, &windchest::ENCLOSURE),
        list_kind(&windchest::TREMULANTS, None, &windchest::TREMULANT),
        list_kind(&drawstop::SWITCHES, None, &drawstop::SWITCH),
        list_kind(&stop::RANKS, None, &stop::RANK),
        list_kind(&divisional_coupler::MANUALS, None, &divisional_coupler::MANUAL),
        list_kind(&divisional::STOPS, None, &divisional::STOP),
        list_kind(&divisional::COUPLERS, None, &divisional::COUPLER),
        list_kind(&divisional::TREMULANTS, None, &divisional::TREMULANT),
        list_kind(&divisional::SWITCHES, None, &divisional::SWITCH),
        list_kind(&general::STOPS, Some(&general::STOP_MANUAL), &general::STOP),
        list_kind(&general::COUPLERS, Some(&general::COUPLER_MANUAL), &general::COUPLER),
        list_kind(&general::TREMULANTS, None, &general::TREMULANT),
        list_kind(&general::SWITCHES, Some(&general::SWITCH_MANUAL), &general::SWITCH),
        list_kind(&general::DIVISIONAL_COUPLERS, None, &general::DIVISIONAL_COUPLER),
        list_kind(&old_lists::MANUALS, None, &old_lists::MANUAL),
    ];
    lists
        .into_iter()
        .chain(OLD_LISTS.map(|(count, manual, member, _)| list_kind(count, manual, member)))
        .collect()
}

/// Finds the section that a user named, with or without its brackets.
pub(super) fn find_section(document: &Document, name: &str) -> Result<usize, ParseError> {
    let name = name.trim_matches(['[', ']']);
    document.section(name).ok_or_else(|| {
        let known = (0..document.sections.len()).map(|section| document.section_name(section));
        ParseError::whole(format!("there is no section [{name}]{}", text::suggestion(name, known)))
    })
}

impl<'a> Links<'a> {
    pub fn of(walk: &'a Walk<'a>) -> Self {
        let document = walk.reader.document;
        let mut links =
            Self { walk, document, lists: Vec::new(), singles: Vec::new(), on_manuals: BTreeMap::new() };
        let read =
            || walk.reader.roles.iter().enumerate().filter_map(|(entry, role)| Some((entry, (*role)?)));
        links.add_lists(
            &MANUAL_LISTS.map(|(count, member)| list_kind(count, None, member)),
            read(),
            &HashMap::new(),
        );
        for list in &links.lists {
            let targets = list.items.iter().filter_map(|item| item.link.target).collect();
            links.on_manuals.insert((list.owner.map_or(0, |manual| manual.number), list.kind.stem), targets);
        }
        let owners =
            links.on_manuals.iter().flat_map(|(&(manual, _), ids)| ids.iter().map(move |&id| (id, manual)));
        let owners = owners.collect();
        links.add_lists(&other_lists(), read(), &owners);
        links.singles = read().filter_map(|(entry, role)| links.single(entry, role)).collect();
        links
    }

    fn add_lists(
        &mut self,
        kinds: &[ListKind],
        read: impl Iterator<Item = (usize, &'static Key)>,
        owners: &HashMap<Id, usize>,
    ) {
        for (entry, role) in read {
            let Some(&kind) = kinds.iter().find(|kind| kind.count == role) else { continue };
            let section = self.section_of(entry);
            let owner = self.id(section);
            let own_manual = divisional::ALL.contains(&role).then(|| match owner {
                Some(divisional) => owners.get(&divisional).copied(),
                None => Pattern::of(self.document.section_name(section)).numbers.first().copied(),
            });
            let items =
                (1..=999).map_while(|place| self.item(section, kind, place, own_manual.flatten())).collect();
            self.lists.push(List { kind, section, owner, items });
        }
    }

    fn item(&self, section: usize, kind: ListKind, place: usize, own_manual: Option<usize>) -> Option<Item> {
        let find = |key: &'static Key| self.read_entry(section, &key.spelled(place));
        let entry = find(kind.member)?;
        let manual_entry = kind.manual.and_then(find);
        let link =
            match manual_entry.and_then(|entry| usize::try_from(self.number(entry)?).ok()).or(own_manual) {
                Some(manual) => self.by_place(entry, kind.stem, manual, manual_entry),
                None => self.by_number(entry, kind.stem),
            };
        let parts = [&stop::RANK_FIRST_PIPE, &stop::RANK_PIPES, &stop::RANK_FIRST_KEY];
        let keys = [kind.member]
            .into_iter()
            .chain(kind.manual)
            .chain(parts.into_iter().filter(|_| *kind.member == stop::RANK));
        Some(Item { place, link, entries: keys.filter_map(|key| Some((key, find(key)?))).collect() })
    }

    fn single(&self, entry: usize, role: &'static Key) -> Option<Link> {
        let section = self.section_of(entry);
        let value = self.document.value(entry).trim_ascii();
        let text = |key: &Key| self.read_entry(section, key.name).map(|entry| self.document.value(entry));
        let object = |stem, manual_key: Option<&Key>| match manual_key {
            Some(key) => {
                let manual_entry = self.read_entry(section, key.name)?;
                Some(self.by_place(
                    entry,
                    stem,
                    usize::try_from(self.number(manual_entry)?).ok()?,
                    Some(manual_entry),
                ))
            }
            None => Some(self.by_number(entry, stem)),
        };
        if *role == rank::PIPE {
            let [manual, place, pipe] = parse_loan(value)?;
            Some(Link { entry, target: self.at_place(manual, "Stop", place), form: Form::Loan { pipe } })
        } else if *role == rank::WINDCHEST || *role == pipe::WINDCHEST {
            object("WindchestGroup", None)
        } else if *role == coupler::DESTINATION
            || (*role == element::MANUAL && text(&element::TYPE) == Some("Manual"))
            || (*role == old_lists::MANUAL && self.document.key(entry).ends_with("000"))
        {
            object("Manual", None)
        } else if *role == drawstop::SWITCH && text(&drawstop::SWITCHES).is_none() {
            object("Switch", None)
        } else if *role == piston::OBJECT {
            let kind = text(&piston::OBJECT_TYPE)?.trim_ascii();
            let stem = ["Stop", "Coupler", "Tremulant", "Switch"]
                .into_iter()
                .find(|stem| stem.eq_ignore_ascii_case(kind))?;
            object(stem, Id::new(stem, 0).is_on_a_manual().then_some(&piston::MANUAL))
        } else if *role == element::TYPE && value.contains("Divisional") {
            let manual = *Pattern::of(value).numbers.first()?;
            Some(Link { entry, target: Some(Id::new("Manual", manual)), form: Form::SetterType })
        } else {
            let &(key, has_manual, _) = OBJECT_TYPES.iter().find(|(key, ..)| *key == role)?;
            object(key.name, has_manual.then_some(&element::MANUAL))
        }
    }

    fn by_number(&self, entry: usize, stem: &'static str) -> Link {
        let target = self.number(entry).map(|number| Id::new(stem, number.unsigned_abs() as usize));
        Link { entry, target, form: Form::Number }
    }

    fn by_place(&self, entry: usize, stem: &'static str, manual: usize, manual_entry: Option<usize>) -> Link {
        let target =
            self.number(entry).and_then(|place| self.at_place(manual, stem, place.unsigned_abs() as usize));
        Link { entry, target, form: Form::Place { manual, manual_entry } }
    }

    pub fn at_place(&self, manual: usize, stem: &'static str, place: usize) -> Option<Id> {
        self.on_manuals.get(&(manual, stem))?.get(place.checked_sub(1)?).copied()
    }

    /// Returns the entry for a key, if GrandOrgue reads it.
    pub fn read_entry(&self, section: usize, key: &str) -> Option<usize> {
        self.document.find(section, key).filter(|&entry| self.walk.reader.roles[entry].is_some())
    }

    pub fn number(&self, entry: usize) -> Option<i32> {
        Some(leading_integer(self.document.value(entry).trim_ascii())?.0)
    }

    pub fn section_of(&self, entry: usize) -> usize {
        self.document.header_of(entry).section
    }

    pub fn id(&self, section: usize) -> Option<Id> {
        Id::parse(self.document.section_name(section))
    }

    pub fn section(&self, id: Id) -> Option<usize> {
        self.document.section(&id.to_string())
    }

    pub fn is_read(&self, id: Id) -> bool {
        self.section(id).is_some_and(|section| self.walk.reader.entered[section])
    }

    /// Returns how many sections there are of a kind that is numbered without gaps.
    pub fn count(&self, id: Id) -> usize {
        let entry = || self.read_entry(self.section(id.owner())?, id.count_key()?.name);
        entry().and_then(|entry| self.number(entry)).map_or(0, |count| count.clamp(0, 999) as usize)
    }

    /// Returns the manual that lists a stop, a coupler or a divisional, and its place there, which counts from 1.
    pub fn place_on_manual(&self, id: Id) -> Option<(usize, usize)> {
        let mut lists = self.on_manuals.iter().filter(|_| id.is_on_a_manual());
        lists.find_map(|((manual, _), listed)| Some((*manual, listed.iter().position(|&it| it == id)? + 1)))
    }

    pub fn manual_of(&self, id: Id) -> Option<Id> {
        self.place_on_manual(id).map(|(manual, _)| Id::new("Manual", manual))
    }

    /// Returns the keys and values of a section that count, which leaves out those that a later line repeats.
    pub fn entries(&self, id: Id) -> Vec<(String, String)> {
        let document = self.document;
        let Some(section) = self.section(id) else { return Vec::new() };
        let counting =
            document.entries_of(section).filter(|&it| document.find(section, document.key(it)) == Some(it));
        counting.map(|it| (document.key(it).to_owned(), document.value(it).trim_end().to_owned())).collect()
    }

    /// Finds the object that a user named.
    pub fn named(&self, name: &str) -> Result<Id, ParseError> {
        let section = find_section(self.document, name)?;
        let name = self.document.section_name(section);
        self.id(section)
            .ok_or_else(|| ParseError::whole(format!("[{name}] is not one of an organ's objects")))
    }

    /// Makes an error that refuses an edit, and points at the header of a section.
    pub fn refusal(&self, id: Id, cause: impl std::fmt::Display) -> ParseError {
        let cause = format!("[{id}] {cause}");
        match self.section(id) {
            Some(section) => ParseError::at_line(self.document.first_header(section).line as usize, cause),
            None => ParseError::whole(cause),
        }
    }
}
