//! This file prints an organ's sections as a tree, with each under those that use it.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use super::id::Id;
use super::links::{Form, Links};
use crate::formats::odf::keys::{drawstop, element, image, organ, piston, rank};
use crate::formats::odf::{check, sample_set};
use crate::names;
use crate::{Error, Result};

/// The tree is at most this deep. A chain of switches can be hundreds long, and the rest of one starts again under
/// `Organ`.
const MAX_DEPTH: usize = 12;

struct Tree<'a> {
    links: &'a Links<'a>,
    children: BTreeMap<Id, Vec<Id>>,
    /// These sections have appeared. A section's children are listed at its first appearance only.
    opened: HashSet<Id>,
    text: String,
}

/// Returns the sections of an organ file, or of a package's first organ, as lines of text. The file may have errors.
pub fn tree(path: &Path) -> Result<String> {
    let (document, storage, name) = sample_set::open(path)?;
    if document.section("Organ").is_none() {
        return Err(Error::unsupported(&name, "this is no organ file: it has no [Organ] section"));
    }
    let walk = check::walk_with_pictures(&document, &storage);
    let links = Links::of(&walk);
    let mut tree =
        Tree { links: &links, children: children(&links), opened: HashSet::new(), text: String::new() };
    tree.write(Id::ORGAN, "", "", 0);
    let sections = 0..document.sections.len();
    for id in sections
        .clone()
        .filter(|&section| walk.reader.entered[section])
        .filter_map(|section| links.id(section))
    {
        if !tree.opened.contains(&id) {
            tree.write(id, "", "", 0);
        }
    }
    for section in sections.filter(|&section| !walk.reader.entered[section]) {
        tree.text += &format!("{} (never read)\n", names::within_line(document.section_name(section)));
    }
    Ok(tree.text)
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
    fn write(&mut self, id: Id, branch: &str, indent: &str, depth: usize) {
        self.text += format!("{branch}{id} {}", names::within_line(&self.label(id))).trim_end();
        self.text.push('\n');
        if depth == MAX_DEPTH || !self.opened.insert(id) {
            return;
        }
        let children = self.children.remove(&id).unwrap_or_default();
        for (index, &child) in children.iter().enumerate() {
            let (branch, below) =
                if index + 1 == children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            self.write(child, &format!("{indent}{branch}"), &format!("{indent}{below}"), depth + 1);
        }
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
