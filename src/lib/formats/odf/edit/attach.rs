//! This file makes one section use another, and undoes that.

use super::actions::{self, panel_of};
use super::draft::{Draft, entries};
use super::id::Id;
use super::links::{Form, Links};
use super::plan::Plan;
use super::writer::Writer;
use crate::error::ParseError;
use crate::formats::odf::check::{OBJECT_TYPES, OLD_LISTS};
use crate::formats::odf::keys::{
    Key, button, divisional_coupler, drawstop, manual, old_lists, panel, rank, stop, windchest,
};
use crate::formats::odf::model::Pipe;

const PAIRS: &str = "a rank goes to a stop or a windchest; a switch to a manual or a drawstop; a tremulant to a manual or \
    a windchest; an enclosure to a windchest; a manual to a divisional coupler; and any control to a panel";
const DRAWSTOPS: [&str; 5] = ["Stop", "Coupler", "Tremulant", "Switch", "DivisionalCoupler"];

/// A bond is the way in which a parent holds a section.
#[derive(Clone, Copy, PartialEq)]
enum Bond {
    /// The parent lists it, with these keys for the count and for a member.
    List(&'static Key, &'static Key),
    /// This panel shows it.
    Panel(Id),
}

fn bond(links: &Links<'_>, id: Id, parent: Id) -> Option<Bond> {
    if id.panel.is_some() || parent.panel.is_some() || !links.is_read(id) || id == parent {
        return None;
    }
    if let Some(panel) = panel_of(links, parent) {
        let can_be_shown = id.stem == "Manual" || OBJECT_TYPES.iter().any(|(key, ..)| key.name == id.stem);
        return can_be_shown.then_some(Bond::Panel(panel));
    }
    let (count, member) = match (id.stem, parent.stem) {
        ("Rank", "Stop") => (&stop::RANKS, &stop::RANK),
        ("Switch", "Manual") => (&manual::SWITCHES, &manual::SWITCH),
        ("Switch", stem) if DRAWSTOPS.contains(&stem) => (&drawstop::SWITCHES, &drawstop::SWITCH),
        ("Tremulant", "Manual") => (&manual::TREMULANTS, &manual::TREMULANT),
        ("Tremulant", "WindchestGroup") => (&windchest::TREMULANTS, &windchest::TREMULANT),
        ("Enclosure", "WindchestGroup") => (&windchest::ENCLOSURES, &windchest::ENCLOSURE),
        ("Manual", "DivisionalCoupler") => (&divisional_coupler::MANUALS, &divisional_coupler::MANUAL),
        _ => return None,
    };
    links.is_read(parent).then_some(Bond::List(count, member))
}

/// Returns each parent that holds `id`, with the entry that says so. An element stands for its panel.
fn holders(links: &Links<'_>, id: Id) -> Vec<(Id, usize)> {
    let listed = links.lists.iter().flat_map(|list| &list.items).map(|item| &item.link);
    let singles = links.singles.iter().filter(|link| matches!(link.form, Form::Number | Form::Place { .. }));
    let holder = |entry: usize| {
        let owner = links.id(links.section_of(entry))?;
        Some((if owner.is_part_of_a_panel() { owner.owner() } else { owner }, entry))
    };
    let mut found: Vec<_> =
        listed.chain(singles).filter(|it| it.target == Some(id)).filter_map(|it| holder(it.entry)).collect();
    if links.walk.displayed.iter().any(|(name, _)| *name == id.to_string()) {
        let entry = links.section(id).and_then(|it| links.document.entries_of(it).next());
        found.extend(panel_of(links, Id::ORGAN).zip(entry));
    }
    found
}

impl Bond {
    /// Returns the section that holds the bond, which for a panel depends on its format.
    fn holder(self, parent: Id) -> Id {
        match self {
            Self::Panel(panel) => panel,
            Self::List(..) => parent,
        }
    }
}

fn refusal(links: &Links<'_>, id: Id, parent: Id) -> ParseError {
    links.refusal(id, format_args!("cannot be linked to [{parent}]: {PAIRS}"))
}

impl Draft<'_> {
    /// Makes `parent` use `id`, at the end of its list. Returns both their names, which change if a switch has to move.
    pub fn link(&mut self, mut id: Id, mut parent: Id) -> Result<(Id, Id), ParseError> {
        if (id.stem, parent.stem) == ("Rank", "WindchestGroup") {
            return self.plan(|links| actions::move_to(links, id, parent)).map(|()| (id, parent));
        }
        let bond = self.look(|links| match bond(links, id, parent) {
            Some(bond) if holders(links, id).iter().any(|it| it.0 == bond.holder(parent)) => {
                Err(links.refusal(id, format_args!("is linked to [{parent}] already")))
            }
            bond => bond.ok_or_else(|| refusal(links, id, parent)),
        })?;
        if (id.stem, parent.stem) == ("Switch", "Switch") && id.number > parent.number {
            self.plan(|links| actions::renumber(links, id, parent.number))?;
            self.remarks
                .push(format!("a switch must come before those that it drives, so [{id}] is now [{parent}]"));
            (id, parent) = (parent, parent.with_number(parent.number + 1));
        }
        match bond {
            Bond::Panel(panel) => self.show(id, panel)?,
            Bond::List(count, member) => {
                let keys = self.read_keys(parent);
                self.write(|links, writer| add_to_list(links, writer, id, parent, (count, member)))?;
                self.drop_unread(parent, &keys)?;
            }
        }
        Ok((id, parent))
    }

    fn show(&mut self, id: Id, panel: Id) -> Result<(), ParseError> {
        let (is_new_format, place) =
            self.look(|links| (links.walk.has_new_panels, links.place_on_manual(id)));
        let number = place.map_or(id.number, |(_, place)| place);
        if is_new_format {
            let manual = place.map(|(manual, _)| format!("Manual={manual}|")).unwrap_or_default();
            let given = entries(&format!("Type={0}|{manual}{0}={number}", id.stem));
            return self.add("element", Some(panel), &given).map(drop);
        }
        if panel == Id::ORGAN {
            return self.set(&id.to_string(), &entries("Displayed=Y"));
        }
        if id == Id::new("Manual", 0) {
            return self
                .set(&panel.to_string(), &entries(&format!("{}=Y|Manual000=0", panel::HAS_PEDALS.name)));
        }
        self.write(|links, writer| {
            let section = links.section(panel).ok_or_else(|| refusal(links, id, panel))?;
            let list =
                OLD_LISTS.iter().find(|(_, _, member, _)| member.name.strip_suffix('#') == Some(id.stem));
            let (count, manual_key, member) =
                list.map_or((&old_lists::MANUALS, None, &old_lists::MANUAL), |it| (it.0, it.1, it.2));
            let own_place = writer.append(section, count, member, number);
            if let Some((key, (manual, _))) = manual_key.zip(place) {
                writer.set_text(section, &key.spelled(own_place), &manual.to_string());
            }
            Ok(())
        })
    }

    /// Makes `parent` use `id` no more.
    pub fn unlink(&mut self, id: Id, parent: Id) -> Result<(), ParseError> {
        let (bond, held_by) = self.look(|links| {
            let bond = bond(links, id, parent).ok_or_else(|| refusal(links, id, parent))?;
            let own = holders(links, id).into_iter().filter(|it| it.0 == bond.holder(parent));
            let entries: Vec<usize> = own.map(|(_, entry)| entry).collect();
            match entries.is_empty() {
                true => Err(links.refusal(id, format_args!("is not linked to [{parent}]"))),
                false => Ok((bond, entries)),
            }
        })?;
        let (own_keys, parent_keys) = (self.read_keys(id), self.read_keys(parent));
        self.plan(|links| {
            let mut plan = Plan::new(links);
            let mut elements = std::collections::HashSet::new();
            for &entry in &held_by {
                let section = links.section_of(entry);
                let inputs =
                    links.read_entry(section, drawstop::SWITCHES.name).and_then(|it| links.number(it));
                match links.id(section) {
                    Some(own) if own == id => plan.writer.set_text(section, button::DISPLAYED.name, "N"),
                    Some(element) if element.is_part_of_a_panel() => _ = elements.insert(element),
                    _ if bond == Bond::List(&drawstop::SWITCHES, &drawstop::SWITCH)
                        && inputs.unwrap_or(1) == 1 =>
                    {
                        plan.writer.set_text(section, drawstop::FUNCTION.name, "Input");
                        plan.writer.set_text(section, drawstop::ENGAGED.name, "N");
                    }
                    _ => _ = plan.dropped.insert(entry),
                }
            }
            if let Some(listed) =
                plan.on_manuals.get_mut(&(parent.number, id.stem)).filter(|_| parent.stem == "Manual")
            {
                listed.retain(|&other| other != id);
            }
            if id == Id::new("Manual", 0) && !elements.is_empty() {
                plan.drop_pedalboard(bond.holder(parent));
            }
            plan.take_out(&elements);
            Ok(plan)
        })?;
        self.drop_unread(id, &own_keys)?;
        self.drop_unread(parent, &parent_keys)
    }

    /// Moves a section to `parent`. Where parents hold it by a link, it leaves all others of that kind.
    pub fn move_to(&mut self, id: Id, parent: Id) -> Result<(), ParseError> {
        let Some(bond) = self.look(|links| bond(links, id, parent)) else {
            return self.plan(|links| actions::move_to(links, id, parent));
        };
        let target = bond.holder(parent);
        let alike = |links: &Links<'_>, id: Id| {
            let is_alike = |other: Id| match (bond, self::bond(links, id, other)) {
                (Bond::Panel(_), Some(Bond::Panel(_))) => true,
                (own, other) => Some(own) == other,
            };
            let with_section = |(holder, entry)| (holder, links.id(links.section_of(entry)));
            holders(links, id).into_iter().filter(|it| is_alike(it.0)).map(with_section).collect::<Vec<_>>()
        };
        let mut present = self.look(|links| alike(links, id));
        let (mut id, mut target) = (id, target);
        if present.iter().all(|it| it.0 != target) {
            // An element is moved whole, so that it keeps its look.
            match present.iter().find_map(|it| it.1.filter(|section| section.is_part_of_a_panel())) {
                Some(element) => self.plan(|links| actions::move_to(links, element, target))?,
                None => (id, target) = self.link(id, target)?,
            }
            present = self.look(|links| alike(links, id));
        }
        let others: std::collections::BTreeSet<Id> =
            present.iter().map(|it| it.0).filter(|&it| it != target).collect();
        others.into_iter().try_for_each(|other| self.unlink(id, other))
    }
}

fn add_to_list(
    links: &Links<'_>,
    writer: &mut Writer<'_>,
    id: Id,
    parent: Id,
    (count, member): (&'static Key, &'static Key),
) -> Result<(), ParseError> {
    let section = links.section(parent).ok_or_else(|| refusal(links, id, parent))?;
    let value = |key: &Key| links.read_entry(section, key.name).map(|it| links.document.value(it).trim());
    if *member == drawstop::SWITCH {
        match value(&drawstop::FUNCTION) {
            Some("Not") => {
                return Err(links.refusal(parent, "has the function Not, which takes only one switch"));
            }
            Some("" | "Input") | None => {
                writer.set_text(section, drawstop::FUNCTION.name, "And");
                writer.set_text(section, count.name, "1");
                writer.set_text(section, &member.spelled(1), &id.number.to_string());
                writer
                    .remarks
                    .push(format!("[{parent}] follows its switch now, so no player or combination sets it"));
                return Ok(());
            }
            Some(_) => {}
        }
    }
    let place = writer.append(section, count, member, id.number);
    let organ = &links.walk.organ;
    let stop = links.place_on_manual(parent).and_then(|(manual, place)| {
        let manual = organ.manual(manual)?;
        Some((manual, manual.stops.get(place - 1)?))
    });
    let (Some((manual, stop)), Some(linked)) =
        (stop.filter(|_| *member == stop::RANK), organ.ranks.get(id.number.wrapping_sub(1)))
    else {
        return Ok(());
    };
    let sounds = |pipe: &Pipe| *pipe != Pipe::Silent;
    if value(&rank::PIPES).is_some()
        && stop.ranks.iter().any(|own| organ.ranks[own.rank].pipes.iter().any(sounds))
    {
        return Err(links.refusal(parent, "has pipes of its own, and a stop cannot have ranks besides"));
    }
    // Each key is to sound the rank's pipe for its own note.
    let above = linked.first_note - manual.first_logical_note() - stop.first_key as i32;
    if (1..stop.accessible_pipes as i32).contains(&above) {
        writer.set_text(section, &stop::RANK_FIRST_KEY.spelled(place), &(above + 1).to_string());
    } else if (1..linked.pipes.len() as i32).contains(&-above) {
        writer.set_text(section, &stop::RANK_FIRST_PIPE.spelled(place), &(1 - above).to_string());
    }
    Ok(())
}
