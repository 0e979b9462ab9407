//! This file adds sections, either with default values or as copies of others.

use super::actions::panel_of;
use super::defaults;
use super::draft::{Draft, Entry};
use super::id::Id;
use super::links::{Links, MANUAL_LISTS};
use super::plan::Plan;
use super::values::entry_number;
use crate::error::ParseError;
use crate::formats::odf::keys::{COUPLING_MANUALS, coupler, divisional, organ, panel, rank};
use crate::text;

/// These are the kinds that `add` takes, each with the start of its sections' names.
const KINDS: [(&str, &str); 17] = [
    ("manual", "Manual"),
    ("pedal", "Manual"),
    ("windchest", "WindchestGroup"),
    ("enclosure", "Enclosure"),
    ("tremulant", "Tremulant"),
    ("switch", "Switch"),
    ("rank", "Rank"),
    ("stop", "Stop"),
    ("coupler", "Coupler"),
    ("divisional", "Divisional"),
    ("general", "General"),
    ("reversible-piston", "ReversiblePiston"),
    ("divisional-coupler", "DivisionalCoupler"),
    ("panel", "Panel"),
    ("element", "Element"),
    ("label", "Label"),
    ("image", "Image"),
];
const LAST_NUMBER: usize = 999;

/// Returns the name that the next section of a kind gets. `owner` is the manual or the panel that it will belong to.
fn next_id(links: &Links<'_>, stem: &'static str, owner: Option<Id>) -> Result<Id, ParseError> {
    let mut id = Id::new(stem, 0);
    if id.is_on_a_manual() {
        let manual = owner.map_or(0, |it| it.number);
        let listed = links.on_manuals.get(&(manual, stem)).into_iter().flatten();
        let last = listed.map(|it| it.number).max().unwrap_or(100 * manual).min(LAST_NUMBER);
        let mut free = (last + 1..=LAST_NUMBER).chain(1..=last).map(|number| id.with_number(number));
        return free.find(|&it| links.section(it).is_none()).ok_or_else(|| {
            ParseError::whole(format!("refused, because all {LAST_NUMBER} numbers of a {stem} are taken"))
        });
    }
    if id.is_part_of_a_panel() {
        id.panel = owner.filter(|&it| it != Id::ORGAN).map(|it| it.number);
        id.stem = match (stem, links.walk.has_new_panels) {
            ("Label" | "SetterElement", true) => "Element",
            ("Element", false) => "SetterElement",
            _ => stem,
        };
    }
    Ok(id.with_number(links.count(id) + 1))
}

/// Returns the manual or the panel that a section of this kind has to belong to, if it is such a kind.
fn owner_of(links: &Links<'_>, kind: Id, parent: Option<Id>) -> Result<Option<Id>, ParseError> {
    let wrong = |needed: &str| {
        ParseError::whole(format!("a {} needs {needed} as its parent", kind.stem.to_lowercase()))
    };
    if kind.is_part_of_a_panel() {
        return panel_of(links, parent.unwrap_or(Id::ORGAN)).map(Some).ok_or_else(|| wrong("a panel"));
    }
    if !kind.is_on_a_manual() {
        return Ok(None);
    }
    let only = match &links.walk.organ.manuals[..] {
        [only] => Some(Id::new("Manual", only.number)),
        _ => None,
    };
    let manual = parent.or(only).filter(|&it| it == Id::new("Manual", it.number) && links.is_read(it));
    manual.map(Some).ok_or_else(|| wrong("a manual, such as Manual001,"))
}

impl Draft<'_> {
    /// Adds a section of a kind, and returns its name. A `parent` that does not own it is linked to it.
    pub fn add(&mut self, kind: &str, parent: Option<Id>, given: &[Entry]) -> Result<Id, ParseError> {
        let plain = |name: &str| name.replace(['-', '_'], "").to_lowercase();
        let found = KINDS.iter().find(|(name, stem)| [plain(name), plain(stem)].contains(&plain(kind)));
        let &(kind, stem) = found.ok_or_else(|| {
            ParseError::whole(format!(
                "there is no kind '{kind}'{}",
                text::suggestion("", KINDS.map(|it| it.0))
            ))
        })?;
        let (id, owner, entries) = self.look(|links| {
            let owner = owner_of(links, Id::new(stem, 0), parent)?;
            let id = if kind == "pedal" { Id::new(stem, 0) } else { next_id(links, stem, owner)? };
            Ok::<_, ParseError>((id, owner, defaults::of(links, id, owner.map(|it| it.number))))
        })?;
        self.create(id, owner, &entries)?;
        self.finish(id, entries, given, parent.filter(|_| owner.is_none()))
    }

    /// Adds a copy of a section, and returns its name. A manual or a panel is copied with its parts.
    pub fn clone_section(
        &mut self,
        source: Id,
        parent: Option<Id>,
        given: &[Entry],
    ) -> Result<Id, ParseError> {
        let (id, owner, mut entries) = self.look(|links| {
            if !links.is_read(source) || source.count_key().is_none() && !source.is_on_a_manual() {
                return Err(
                    links.refusal(source, "cannot be cloned: it is not one of a row of like sections")
                );
            }
            let present =
                if source.is_on_a_manual() { links.manual_of(source) } else { Some(source.owner()) };
            let owner = owner_of(links, source, parent.or(present))?;
            let mut entries = links.entries(source);
            if source.stem == "Divisional" && owner != present {
                entries.retain(|(key, _)| {
                    !divisional::ALL.iter().any(|it| key.starts_with(it.name.trim_end_matches('#')))
                });
                entries.extend(defaults::of(links, source, None).into_iter().skip(1));
            }
            Ok((next_id(links, source.stem, owner)?, owner, entries))
        })?;
        if source.stem == "Panel"
            && entries.iter().all(|(key, _)| !key.eq_ignore_ascii_case(panel::NAME.name))
        {
            entries.insert(0, (panel::NAME.name.into(), format!("Panel {}", id.number)));
        }
        if source.stem == "Manual" {
            let is_own_list = |key: &str| {
                let mut lists = MANUAL_LISTS[..3].iter();
                lists.any(|(count, member)| {
                    key.eq_ignore_ascii_case(count.name) || entry_number(key, member.name).is_some()
                })
            };
            entries.retain(|(key, _)| !is_own_list(key));
            entries.push(("NumberOfStops".into(), "0".into()));
        }
        self.create(id, owner, &entries)?;
        match source.stem {
            "Manual" => self.clone_parts_of_manual(source, id)?,
            "Panel" => self.clone_parts_of_panel(source, id)?,
            _ => {}
        }
        self.finish(id, entries, given, parent.filter(|_| owner.is_none()))
    }

    fn clone_parts_of_manual(&mut self, source: Id, copy: Id) -> Result<(), ParseError> {
        let parts: Vec<(Id, Vec<Entry>)> = self.look(|links| {
            let listed = links
                .on_manuals
                .iter()
                .filter(|((manual, _), _)| *manual == source.number)
                .flat_map(|it| it.1);
            listed.filter(|it| it.is_on_a_manual()).map(|&it| (it, links.entries(it))).collect()
        });
        for (part, mut entries) in parts {
            // An octave coupler goes on coupling its own manual.
            let is_own = |(key, value): &&mut Entry| {
                key.eq_ignore_ascii_case(coupler::DESTINATION.name)
                    && value.trim().parse() == Ok(source.number)
            };
            entries.iter_mut().filter(is_own).for_each(|(_, value)| *value = copy.number.to_string());
            let id = self.look(|links| next_id(links, part.stem, Some(copy)))?;
            self.create(id, Some(copy), &entries)?;
        }
        Ok(())
    }

    fn clone_parts_of_panel(&mut self, source: Id, copy: Id) -> Result<(), ParseError> {
        self.write(|links, writer| {
            let ids = (0..links.document.sections.len()).filter_map(|section| links.id(section));
            for part in ids.filter(|&it| it.panel == Some(source.number) && links.is_read(it)) {
                let id = Id { panel: Some(copy.number), ..part };
                writer.add_section(&id.to_string(), &links.entries(part), links.section(copy));
            }
            Ok(())
        })
    }

    /// Writes a new section, and makes its count or its manual reach it.
    fn create(&mut self, id: Id, owner: Option<Id>, entries: &[Entry]) -> Result<(), ParseError> {
        if id.stem == "Manual" && id.number > 0 {
            // GrandOrgue's coupling manuals are numbered on from the last real one.
            self.plan(|links| {
                let mut plan = Plan::new(links);
                let coupling =
                    (id.number..id.number + COUPLING_MANUALS as usize).map(|it| id.with_number(it));
                coupling
                    .filter(|&it| links.section(it).is_none())
                    .for_each(|it| plan.rename(it, it.with_number(it.number + 1)));
                Ok(plan)
            })?;
        }
        self.write(|links, writer| {
            if links.section(id).is_some() {
                return Err(links.refusal(id, "is there already"));
            }
            let sections = || (0..links.document.sections.len()).filter_map(|it| Some((it, links.id(it)?)));
            let is_alike =
                |other: Id| (other.panel, other.stem) == (id.panel, id.stem) && other.number < id.number;
            let is_in_panel =
                |other: Id| id.panel.is_some() && (other.panel == id.panel || other == id.owner());
            let before =
                sections().filter(|it| is_alike(it.1) && id.stem != "Panel").max_by_key(|it| it.1.number);
            let before = before.or_else(|| sections().rfind(|it| is_in_panel(it.1)));
            writer.add_section(&id.to_string(), entries, before.map(|it| it.0));
            let list = MANUAL_LISTS.iter().find(|(_, member)| member.name.strip_suffix('#') == Some(id.stem));
            let holder = links.section(if id.is_on_a_manual() { owner.unwrap_or(id) } else { id.owner() });
            match (holder, list, id.count_key()) {
                (Some(holder), ..) if id == Id::new("Manual", 0) => {
                    writer.set_text(holder, organ::HAS_PEDALS.name, "Y")
                }
                (Some(holder), _, Some(count)) => writer.set(holder, count.name, id.number as i32, None),
                (Some(manual), Some((count, member)), None) => {
                    _ = writer.append(manual, count, member, id.number)
                }
                _ => {}
            }
            Ok(())
        })
    }

    /// Gives a new section the user's values, drops those of its `own` entries that these make needless, and links it.
    fn finish(
        &mut self,
        id: Id,
        own: Vec<Entry>,
        given: &[Entry],
        parent: Option<Id>,
    ) -> Result<Id, ParseError> {
        self.set(&id.to_string(), given)?;
        let is_given = |key: &String| given.iter().any(|(given, _)| given.eq_ignore_ascii_case(key));
        let own_keys: Vec<String> =
            own.into_iter().map(|(key, _)| key).filter(|key| !is_given(key)).collect();
        self.write(|links, writer| {
            let Some(section) = links.section(id) else { return Ok(()) };
            let count =
                links.read_entry(section, rank::PIPES.name).and_then(|it| links.number(it)).unwrap_or(0);
            let keys = (1..=count.min(rank::PIPES.max.constant) as usize).map(|it| rank::PIPE.spelled(it));
            keys.filter(|key| links.document.find(section, key).is_none())
                .for_each(|it| writer.set_text(section, &it, "DUMMY"));
            Ok(())
        })?;
        self.drop_unread(id, &own_keys)?;
        parent.map_or(Ok(id), |parent| Ok(self.link(id, parent)?.0))
    }
}
