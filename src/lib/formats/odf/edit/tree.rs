//! This file prints an organ's sections as a tree, with each under those that use it.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::id::Id;
use super::links::{Form, Links};
use crate::formats::odf::keys::{drawstop, element, image, organ, piston, rank};
use crate::formats::odf::{check, sample_set};
use crate::names;
use crate::{Error, Result};

/// The tree is at most this deep. A chain of switches can be hundreds long, and the rest of one starts again under
/// `Organ`.
const MAX_DEPTH: usize = 12;

/// An outline holds an organ's sections, each under those that use it. It displays as a tree, and serializes to the
/// documented JSON.
#[derive(Debug, Serialize)]
pub struct Outline {
    /// These sections use the one that was asked for, or refer to it.
    #[serde(skip_serializing_if = "Option::is_none")]
    parents: Option<Vec<Node>>,
    sections: Vec<Node>,
    /// GrandOrgue never reads these sections.
    unread: Vec<String>,
}

#[derive(Debug, Serialize)]
struct Node {
    section: String,
    name: String,
    line: u32,
    children: Vec<Node>,
}

struct Tree<'a> {
    links: &'a Links<'a>,
    /// A section's children are listed at its first appearance only, and then leave this map.
    children: BTreeMap<Id, Vec<Id>>,
    opened: HashSet<Id>,
}

/// Returns the sections of an organ file, or of a package's first organ, as lines of text. The file may have errors.
pub fn tree(path: &Path) -> Result<String> {
    Ok(Outline::of(path, None)?.to_string())
}

impl Outline {
    /// Outlines an organ file or a package's organ, which may have errors. With a `section`, the outline has only that
    /// one, with its parents.
    pub fn of(path: &Path, section: Option<&str>) -> Result<Self> {
        let (document, storage, name) = sample_set::open(path)?;
        if document.section("Organ").is_none() {
            return Err(Error::unsupported(&name, "this is no organ file: it has no [Organ] section"));
        }
        let walk = check::walk_with_pictures(&document, &storage);
        let links = Links::of(&walk);
        let mut tree = Tree { links: &links, children: children(&links), opened: HashSet::new() };
        if let Some(section) = section {
            let id = links.named(section).map_err(|fault| fault.in_file(&name))?;
            let parents = tree.parents(id).into_iter().map(|parent| tree.node(parent, MAX_DEPTH)).collect();
            return Ok(Self { parents: Some(parents), sections: vec![tree.node(id, 0)], unread: Vec::new() });
        }
        let (read, unread): (Vec<_>, Vec<_>) =
            (0..document.sections.len()).partition(|&it| walk.reader.entered[it]);
        let ids = [Id::ORGAN].into_iter().chain(read.into_iter().filter_map(|section| links.id(section)));
        let mut sections = Vec::new();
        for id in ids {
            if !tree.opened.contains(&id) {
                sections.push(tree.node(id, 0));
            }
        }
        let unread = unread.into_iter().map(|section| document.section_name(section).to_owned()).collect();
        Ok(Self { parents: None, sections, unread })
    }
}

impl fmt::Display for Outline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sections.iter().try_for_each(|node| node.write(out, "", ""))?;
        if let Some(parents) = self.parents.as_ref().filter(|parents| !parents.is_empty()) {
            writeln!(out, "\nUsed by")?;
            parents.iter().try_for_each(|node| node.write(out, "  ", ""))?;
        }
        self.unread.iter().try_for_each(|name| writeln!(out, "{} (never read)", names::within_line(name)))
    }
}

impl Node {
    fn write(&self, out: &mut fmt::Formatter<'_>, branch: &str, indent: &str) -> fmt::Result {
        writeln!(
            out,
            "{}",
            format!("{branch}{} {}", self.section, names::within_line(&self.name)).trim_end()
        )?;
        self.children.iter().enumerate().try_for_each(|(index, child)| {
            let (branch, below) =
                if index + 1 == self.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            child.write(out, &format!("{indent}{branch}"), &format!("{indent}{below}"))
        })
    }
}

fn children(links: &Links<'_>) -> BTreeMap<Id, Vec<Id>> {
    let mut children: BTreeMap<Id, Vec<Id>> = BTreeMap::new();
    let mut add = |parent: Option<Id>, child: Option<Id>| {
        if let Some((parent, child)) = parent.zip(child.filter(|&child| links.is_read(child))) {
            children.entry(parent).or_default().push(child);
        }
    };
    let is_structure =
        |owner: Id| !matches!(owner.stem, "General" | "Divisional" | "DivisionalCoupler" | "Panel");
    for list in links
        .lists
        .iter()
        .filter(|list| list.owner.is_some_and(is_structure) || list.kind.count.name == "SwitchCount")
    {
        list.items.iter().for_each(|item| add(list.owner, item.link.target));
    }
    for link in links.singles.iter().filter(|link| matches!(link.form, Form::Number | Form::Place { .. })) {
        let owner = links.id(links.section_of(link.entry));
        let role = links.walk.reader.roles[link.entry];
        if role == Some(&rank::WINDCHEST) {
            add(link.target, owner);
        } else if role == Some(&piston::OBJECT) || (role == Some(&drawstop::SWITCH)) {
            add(owner, link.target);
        }
    }
    let held: HashSet<_> = children.values().flatten().copied().collect();
    let ids: BTreeSet<_> =
        (0..links.document.sections.len()).filter_map(|section| links.id(section)).collect();
    let mut rest: Vec<_> =
        ids.into_iter().filter(|&id| id != Id::ORGAN && !held.contains(&id) && links.is_read(id)).collect();
    rest.sort_by_key(|id| (id.stem != "Manual", id.stem != "WindchestGroup", id.stem == "Panel"));
    rest.into_iter().for_each(|id| children.entry(id.owner()).or_default().push(id));
    children
}

impl Tree<'_> {
    fn node(&mut self, id: Id, depth: usize) -> Node {
        let is_opened = depth < MAX_DEPTH && self.opened.insert(id);
        let children = is_opened.then(|| self.children.remove(&id)).flatten().unwrap_or_default();
        Node {
            section: id.to_string(),
            name: self.label(id),
            line: self.links.section(id).map_or(0, |it| self.links.document.first_header(it).line),
            children: children.into_iter().map(|child| self.node(child, depth + 1)).collect(),
        }
    }

    /// Returns the sections that a section stands under, and all others that refer to it.
    fn parents(&self, id: Id) -> BTreeSet<Id> {
        let links = self.links;
        let all =
            links.lists.iter().flat_map(|list| &list.items).map(|item| &item.link).chain(&links.singles);
        let referring =
            all.filter(|it| it.target == Some(id)).filter_map(|it| links.id(links.section_of(it.entry)));
        let above =
            self.children.iter().filter(|(_, children)| children.contains(&id)).map(|(parent, _)| *parent);
        let is_child = |other: &Id| self.children.get(&id).is_some_and(|own| own.contains(other));
        referring.filter(|it| !is_child(it) && *it != id).chain(above).collect()
    }

    fn label(&self, id: Id) -> String {
        let links = self.links;
        let document = self.links.document;
        let Some(section) = links.section(id) else { return String::new() };
        let value = |key| document.find(section, key).map(|entry| document.value(entry).trim());
        let own =
            [element::TYPE.name, organ::CHURCH_NAME.name, rank::NAME.name, image::IMAGE.name].map(value);
        // Links are in the order of their entries.
        let first =
            links.singles.partition_point(|link| link.entry < document.first_header(section).entries.start);
        let link = links
            .singles
            .get(first)
            .filter(|link| id.is_part_of_a_panel() && links.section_of(link.entry) == section);
        match link.filter(|link| !matches!(link.form, Form::SetterType)).and_then(|link| link.target) {
            Some(shown) => format!("shows {shown} {}", self.label(shown)),
            None => own.into_iter().flatten().collect::<Vec<_>>().join(" "),
        }
    }
}
