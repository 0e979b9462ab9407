//! This file turns a request to sort, renumber, move or delete into a plan. The plan makes the references follow.

use std::collections::HashSet;

use super::id::Id;
use super::links::{Form, Links, MANUAL_LISTS};
use super::plan::Plan;
use crate::error::ParseError;
use crate::formats::odf::keys::{organ, rank, stop};

pub(super) fn sort<'a>(links: &'a Links<'a>, names: &[String]) -> Result<Plan<'a>, ParseError> {
    let named = names.iter().map(|name| links.named(name)).collect::<Result<Vec<_>, _>>()?;
    let mut plan = Plan::new(links);
    let lenders: HashSet<_> = links
        .singles
        .iter()
        .filter(|link| matches!(link.form, Form::Loan { .. }))
        .filter_map(|link| link.target)
        .collect();
    for (index, list) in links.lists.iter().enumerate() {
        // The order of a panel's lists and of a divisional coupler's manuals has a meaning.
        let is_ordered = list.kind.stem == "Manual" || list.owner.is_some_and(|owner| owner.stem == "Panel");
        if is_ordered || !(named.is_empty() || list.owner.is_some_and(|owner| named.contains(&owner))) {
            continue;
        }
        let mut targets = list.items.iter().map(|item| item.link.target);
        let is_lender =
            *list.kind.member == stop::RANK && list.owner.is_some_and(|stop| lenders.contains(&stop));
        if let Some(stop) =
            list.owner.filter(|_| named.is_empty() && is_lender && targets.clone().min() != targets.next())
        {
            plan.writer.remarks.push(format!(
                "the ranks of [{stop}] keep their order, since REF: pipes borrow from the first"
            ));
            continue;
        }
        plan.sorted.insert(index);
        if let Some(listed) = list
            .owner
            .filter(|owner| owner.stem == "Manual")
            .and_then(|manual| plan.on_manuals.get_mut(&(manual.number, list.kind.stem)))
        {
            listed.sort();
        }
    }
    Ok(plan)
}

pub(super) fn renumber<'a>(links: &'a Links<'a>, id: Id, number: usize) -> Result<Plan<'a>, ParseError> {
    let mut plan = Plan::new(links);
    let last = if id.is_on_a_manual() { 999 } else { links.count(id) };
    if !(1..=last).contains(&id.number) {
        return Err(links.refusal(id, "cannot be renumbered: it has a fixed number, or no count reaches it"));
    }
    if !(1..=last).contains(&number) {
        return Err(links.refusal(id, format_args!("can only have a number from 1 to {last}")));
    }
    if !id.is_on_a_manual() {
        (id.number + 1..=number).for_each(|it| plan.rename(id.with_number(it), id.with_number(it - 1)));
        (number..id.number).for_each(|it| plan.rename(id.with_number(it), id.with_number(it + 1)));
    }
    plan.rename(id, id.with_number(number));
    Ok(plan)
}

pub(super) fn delete<'a>(links: &'a Links<'a>, id: Id) -> Result<Plan<'a>, ParseError> {
    let mut plan = Plan::new(links);
    if id == Id::ORGAN || (id == Id::new("Panel", 0) && links.is_read(id)) {
        return Err(links.refusal(id, "cannot be deleted: every organ needs it"));
    }
    let mut gone = HashSet::from([id]);
    if id.panel.is_none() && id.stem == "Manual" {
        let listed =
            links.on_manuals.iter().filter(|((manual, _), _)| *manual == id.number).flat_map(|(_, ids)| ids);
        gone.extend(listed.filter(|id| id.is_on_a_manual()));
        plan.on_manuals.retain(|(manual, _), _| *manual != id.number);
        let has_pedals = links.section(Id::ORGAN).and_then(|it| links.read_entry(it, organ::HAS_PEDALS.name));
        if let Some(entry) = has_pedals.filter(|_| id.number == 0) {
            plan.writer.set_value(entry, "N");
        }
    }
    let showing =
        links.singles.iter().filter(|link| link.target.is_some_and(|target| gone.contains(&target)));
    let elements: Vec<_> = showing.filter_map(|link| links.id(links.section_of(link.entry))).collect();
    for element in elements.into_iter().filter(|element| element.is_part_of_a_panel()) {
        plan.writer.remarks.push(format!("[{element}], which showed it, went too"));
        if id == Id::new("Manual", 0) {
            plan.drop_pedalboard(element.owner());
        }
        gone.insert(element);
    }
    plan.on_manuals.values_mut().for_each(|listed| listed.retain(|id| !gone.contains(id)));
    plan.take_out(&gone);
    Ok(plan)
}

/// Returns the section that holds the keys of the panel that `id` names. The main panel goes by both its names.
pub(super) fn panel_of(links: &Links<'_>, id: Id) -> Option<Id> {
    let main = [Id::ORGAN, Id::new("Panel", 0)];
    match main.contains(&id) {
        true => Some(main[usize::from(links.walk.has_new_panels)]),
        false => (id.stem == "Panel" && links.is_read(id)).then_some(id),
    }
}

pub(super) fn move_to<'a>(links: &'a Links<'a>, id: Id, parent: Id) -> Result<Plan<'a>, ParseError> {
    let mut plan = Plan::new(links);
    let Some(section) = links.section(parent).filter(|_| links.is_read(parent) && parent.panel.is_none())
    else {
        return Err(links.refusal(parent, "cannot hold anything: it is not a part of the organ that is read"));
    };
    let is_panel = parent.stem == "Panel" || (parent == Id::ORGAN && !links.walk.has_new_panels);
    if parent.stem == "Manual" && id.is_on_a_manual() {
        to_manual(&mut plan, id, parent, section);
    } else if is_panel && id.is_part_of_a_panel() {
        let kind = Id { panel: (parent != Id::ORGAN).then_some(parent.number), ..id };
        if kind == id {
            return renumber(links, id, links.count(id));
        }
        let new = kind.with_number(links.count(kind) + 1);
        plan.take_out(&HashSet::from([id]));
        plan.rename(id, new);
        plan.set_count(new, new.number);
        plan.writer.remarks.push(format!("[{id}] is now [{new}]"));
    } else if parent.stem == "WindchestGroup" && id.panel.is_none() && matches!(id.stem, "Rank" | "Stop") {
        let lists =
            links.lists.iter().filter(|list| list.owner == Some(id) && *list.kind.member == stop::RANK);
        let ranks: HashSet<_> =
            lists.flat_map(|list| &list.items).filter_map(|item| item.link.target).collect();
        if !ranks.is_empty() {
            plan.writer
                .remarks
                .push(format!("[{id}] is made of ranks, so they moved, for every stop that uses them"));
        }
        for section in if ranks.is_empty() { HashSet::from([id]) } else { ranks }
            .into_iter()
            .filter_map(|id| links.section(id))
        {
            plan.writer.set(section, rank::WINDCHEST.name, parent.number as i32, None);
        }
    } else {
        let cause = "a stop, coupler or divisional moves to a manual, an element or image to a panel, a rank or stop to a windchest, and the rest as `link` takes them";
        return Err(links.refusal(id, format_args!("cannot move to [{parent}]: {cause}")));
    }
    Ok(plan)
}

fn to_manual(plan: &mut Plan<'_>, id: Id, manual: Id, section: usize) {
    let links = plan.links;
    let first_note = |manual| links.walk.organ.manual(manual).map(|manual| manual.first_logical_note());
    let from =
        links.on_manuals.iter().find(|(_, listed)| listed.contains(&id)).map(|((manual, _), _)| *manual);
    if id.stem == "Stop" && from.is_some_and(|from| first_note(from) != first_note(manual.number)) {
        plan.writer
            .remarks
            .push(format!("[{manual}] starts on another note, so [{id}] now lies at another pitch"));
    }
    plan.on_manuals.values_mut().for_each(|listed| listed.retain(|&other| other != id));
    let listed = plan.on_manuals.entry((manual.number, id.stem)).or_default();
    listed.push(id);
    let place = listed.len();
    let Some((count, member)) =
        MANUAL_LISTS.iter().find(|(_, member)| member.name.trim_end_matches('#') == id.stem)
    else {
        return;
    };
    if from == Some(manual.number) {
        return;
    }
    let neighbour = [member.spelled(place - 1), count.name.into()]
        .iter()
        .find_map(|key| links.document.find(section, key));
    plan.writer.set(section, count.name, place as i32, None);
    plan.writer.set(section, &member.spelled(place), id.number as i32, neighbour);
}
