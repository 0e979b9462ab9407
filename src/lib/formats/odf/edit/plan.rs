//! A plan says where each section ends up, and rewrites every reference to match.

use std::collections::{HashMap, HashSet};

use super::id::Id;
use super::links::{Form, Link, Links, OnManuals};
use super::writer::{Writer, like};
use crate::error::ParseError;
use crate::formats::odf::Document;
use crate::formats::odf::keys::{COUPLING_MANUALS, Pattern, old_lists, panel, pipe};

/// Throughout a plan, sections are known by their old names.
pub(super) struct Plan<'a> {
    pub links: &'a Links<'a>,
    pub writer: Writer<'a>,
    /// These are each manual's lists as they will be.
    pub on_manuals: OnManuals,
    /// The lists with these indices are to be put in order.
    pub sorted: HashSet<usize>,
    /// The references in these entries are to go, although their targets stay.
    pub dropped: HashSet<usize>,
    /// This gives a section's new name, or `None` if it is deleted.
    pub fates: HashMap<Id, Option<Id>>,
    /// This gives the manual and the place of everything that manuals will list.
    places: HashMap<Id, Vec<(usize, usize)>>,
    /// This gives the first rank that each stop had, and the one that it will have.
    pub first_ranks: HashMap<Id, (Option<Id>, Option<Id>)>,
}

/// An address holds the new values of a link: its manual, if it has an entry for one, and its number.
pub(super) type Address = (Option<i32>, i32);

impl<'a> Plan<'a> {
    pub fn new(links: &'a Links<'a>) -> Self {
        Self {
            links,
            writer: Writer::new(links.document),
            on_manuals: links.on_manuals.clone(),
            sorted: HashSet::new(),
            dropped: HashSet::new(),
            fates: HashMap::new(),
            places: HashMap::new(),
            first_ranks: HashMap::new(),
        }
    }

    pub fn rename(&mut self, old: Id, new: Id) {
        self.fates.insert(old, Some(new));
    }

    pub fn set_count(&mut self, kind: Id, count: usize) {
        if let Some((section, key)) = self.links.section(kind.owner()).zip(kind.count_key()) {
            self.writer.set(section, key.name, count as i32, None);
        }
    }

    /// Removes sections, and closes the gaps that they leave.
    pub fn take_out(&mut self, gone: &HashSet<Id>) {
        self.fates.extend(gone.iter().map(|&id| (id, None)));
        let counted = gone.iter().filter(|id| (1..=self.links.count(**id)).contains(&id.number));
        for kind in counted.map(|id| id.with_number(0)).collect::<HashSet<_>>() {
            let beyond = if kind.stem == "Manual" { COUPLING_MANUALS as usize } else { 0 };
            let all = (1..=self.links.count(kind) + beyond).map(|number| kind.with_number(number));
            let kept: Vec<_> = all.filter(|id| !gone.contains(id)).collect();
            kept.iter().zip(1..).for_each(|(&id, number)| self.rename(id, id.with_number(number)));
            self.set_count(kind, kept.len() - beyond);
        }
    }

    /// Keeps a panel from drawing its next keyboard as the pedalboard.
    pub fn drop_pedalboard(&mut self, panel: Id) {
        if let Some(entry) =
            self.links.section(panel).and_then(|it| self.links.read_entry(it, panel::HAS_PEDALS.name))
        {
            self.writer.set_value(entry, "N");
        }
    }

    pub fn fate(&self, id: Id) -> Option<Id> {
        let new = self.fates.get(&id).copied().unwrap_or(Some(id))?;
        match new.panel {
            Some(_) => Some(Id { panel: Some(self.fate(new.owner())?.number), ..new }),
            None => Some(new),
        }
    }

    fn manual_fate(&self, manual: usize) -> Option<i32> {
        Some(self.fate(Id::new("Manual", manual))?.number as i32)
    }

    fn new_name(&self, section: usize) -> Option<String> {
        let name = self.links.document.section_name(section);
        if let Some(id) = Id::parse(name) {
            return self.fate(id).map(|new| if new == id { name.into() } else { new.to_string() });
        }
        self.with_new_manual(name)
    }

    /// Returns the new name of one of GrandOrgue's own divisionals, which have a manual's number in their names.
    fn with_new_manual(&self, name: &str) -> Option<String> {
        let mut pattern = Pattern::of(name);
        if !pattern.shape.starts_with("Setter#Divisional") {
            return Some(name.into());
        }
        pattern.numbers[0] = self.manual_fate(pattern.numbers[0])? as usize;
        Some(pattern.fill(&pattern.shape))
    }

    pub fn carry_out(mut self) -> Result<(Document, Vec<String>), ParseError> {
        let links = self.links;
        for (&(manual, _), listed) in &self.on_manuals {
            listed
                .iter()
                .zip(1..)
                .for_each(|(&id, place)| self.places.entry(id).or_default().push((manual, place)));
        }
        for (index, list) in links.lists.iter().enumerate() {
            if self.new_name(list.section).is_some() {
                self.rewrite_list(list, self.sorted.contains(&index))?;
            }
        }
        for link in &links.singles {
            if self.new_name(links.section_of(link.entry)).is_some() {
                self.rewrite_single(link)?;
            }
        }
        let mut names = HashSet::new();
        for section in 0..links.document.sections.len() {
            match self.new_name(section) {
                None => self.writer.remove_section(section),
                Some(name) if !names.insert(name.to_ascii_lowercase()) => {
                    return Err(ParseError::whole(format!(
                        "refused, because there is a section [{name}] already"
                    )));
                }
                Some(name) if name != links.document.section_name(section) => {
                    self.writer.rename_section(section, &name)
                }
                Some(_) => {}
            }
        }
        self.writer.finish()
    }

    /// Returns a link's new values, or `None` if its target is gone or out of its reach.
    pub fn address(&self, link: &Link, owner: Option<Id>) -> Option<Address> {
        if self.dropped.contains(&link.entry) {
            return None;
        }
        let old = self.links.number(link.entry).unwrap_or(0);
        let signed = |number: usize| if old < 0 { -(number as i32) } else { number as i32 };
        let Form::Place { manual, manual_entry } = link.form else {
            return link
                .target
                .map_or(Some((None, old)), |target| Some((None, signed(self.fate(target)?.number))));
        };
        let Some(target) = link.target else { return Some((Some(self.manual_fate(manual)?), old)) };
        let own_manual =
            owner.filter(|_| manual_entry.is_none()).and_then(|owner| Some(self.places.get(&owner)?[0].0));
        let is_free = manual_entry.is_some() && target.is_on_a_manual();
        let &(manual, place) = self
            .places
            .get(&target)?
            .iter()
            .find(|(on, _)| is_free || *on == own_manual.unwrap_or(manual))?;
        Some((Some(self.manual_fate(manual)?), signed(place)))
    }

    pub fn write_address(&mut self, link: &Link, (manual, number): Address) {
        self.writer.set_number(link.entry, number);
        if let (Form::Place { manual_entry: Some(entry), .. }, Some(manual)) = (link.form, manual) {
            self.writer.set_number(entry, manual);
        }
    }

    fn rewrite_single(&mut self, link: &Link) -> Result<(), ParseError> {
        let links = self.links;
        let role = links.walk.reader.roles[link.entry];
        let old = links.document.value(link.entry);
        let owner = links.id(links.section_of(link.entry));
        let look = owner.zip(link.target).filter(|_| role == Some(&old_lists::MANUAL));
        let look = look.map(|(panel, manual)| Id { panel: Some(panel.number), ..manual });
        match (link.form, self.address(link, owner)) {
            (Form::Loan { pipe }, _) => self.rewrite_loan(link, pipe)?,
            (Form::SetterType, _) => {
                self.writer.set_value(link.entry, self.with_new_manual(old).ok_or_else(|| self.needed(link))?)
            }
            (_, Some(address)) => {
                self.write_address(link, address);
                self.fates.extend(look.map(|look| (look, Some(look.with_number(address.1 as usize)))));
            }
            (_, None) if look.is_some() || role == Some(&pipe::WINDCHEST) => {
                self.writer.patch.remove_entry(link.entry);
                if let Some(look) = look {
                    self.fates.insert(look, None);
                    self.drop_pedalboard(look.owner());
                }
            }
            (_, None) => return Err(self.needed(link)),
        }
        Ok(())
    }

    /// Rewrites a `REF:`. That means a pipe of a stop's first rank, so it turns to another stop if the rank is first
    /// no more.
    fn rewrite_loan(&mut self, link: &Link, pipe: usize) -> Result<(), ParseError> {
        let Some(mut lender) = link.target else { return Ok(()) };
        if let Some(&(rank, _)) = self.first_ranks.get(&lender).filter(|(old, new)| old != new) {
            let others = self.first_ranks.iter().filter(|(_, (_, new))| *new == rank).map(|(stop, _)| *stop);
            lender = others.min().ok_or_else(|| self.needed(&Link { target: rank, ..*link }))?;
        }
        let &(manual, place) =
            self.places.get(&lender).and_then(|places| places.first()).ok_or_else(|| self.needed(link))?;
        let numbers = [self.manual_fate(manual).unwrap_or(0), place as i32, pipe as i32];
        let old = self.links.document.value(link.entry).split(':').skip(1);
        let parts: Vec<_> = old
            .zip(numbers)
            .map(|(old, new)| if old.trim().parse() == Ok(new) { old.into() } else { like(old, new) })
            .collect();
        self.writer.set_value(link.entry, format!("REF:{}", parts.join(":")));
        Ok(())
    }

    pub fn needed(&self, link: &Link) -> ParseError {
        let document = self.links.document;
        let reader = &self.links.walk.reader;
        let section = document.section_name(self.links.section_of(link.entry));
        let target = link.target.map_or_else(|| "it".into(), |target| format!("[{target}]"));
        let cause = format!(
            "refused, because {} in [{section}] needs {target} where it is; change that first",
            reader.quoted(link.entry)
        );
        ParseError::at_line(document.entries[link.entry].line as usize, cause)
    }
}
