//! This file extends the compass of a rank, a stop or a manual.

use std::collections::BTreeMap;

use super::id::Id;
use super::links::{Form, Links};
use super::pipes::RankText;
use super::writer::{Writer, like};
use crate::error::ParseError;
use crate::formats::odf::Document;
use crate::formats::odf::diagnostic::Severity;
use crate::formats::odf::keys::{Key, element, keyboard, manual, old_lists, rank, stop};
use crate::formats::odf::model::{Manual, Stop, StopRank};
use crate::formats::odf::read::Look;

const HIGHEST_NOTE: i32 = 108;
const NOTHING_TO_COPY: &str = "cannot be extended: a new pipe copies the one an octave nearer, which takes a rank of \
                               13 pipes or more, and a pipe that is no REF: and is tuned within 600 cents";

struct Extension<'a> {
    links: &'a Links<'a>,
    writer: Writer<'a>,
}

/// This is a stop with its section and its manual.
#[derive(Clone, Copy)]
struct Placed<'a> {
    id: Id,
    section: usize,
    stop: &'a Stop,
    manual: &'a Manual,
}

impl Placed<'_> {
    fn top_note(&self) -> i32 {
        self.manual.first_logical_note() + (self.stop.first_key + self.stop.accessible_pipes) as i32 - 1
    }

    /// Lists the ranks that sound on the stop's top key, each with its place in the list and the pipe that sounds
    /// there.
    fn top_pipes(&self) -> impl Iterator<Item = (usize, StopRank, usize)> {
        (1..).zip(&self.stop.ranks).filter_map(|(place, &part)| {
            let offset = self.stop.accessible_pipes.checked_sub(part.first_position + 1)?;
            (offset < part.pipe_count).then_some((place, part, part.first_pipe + offset))
        })
    }
}

pub(super) fn extend<'a>(
    links: &'a Links<'a>,
    id: Id,
    note: i32,
) -> Result<(Document, Vec<String>), ParseError> {
    let is_in_the_way = |name: &str| {
        Id::parse(name).is_some_and(|id| id.panel.is_none() && matches!(id.stem, "Rank" | "Stop" | "Manual"))
    };
    let mut errors = links
        .walk
        .reader
        .findings
        .list
        .iter()
        .filter(|found| found.severity == Severity::Error && found.cause.is_none());
    if let Some(error) = errors.find(|error| error.section.as_deref().is_some_and(is_in_the_way)) {
        return Err(ParseError::at_line(
            error.line.unwrap_or(1) as usize,
            format!("mend this first: {}", error.sentence()),
        ));
    }
    if note > HIGHEST_NOTE {
        return Err(links.refusal(id, format_args!("cannot be extended past note {HIGHEST_NOTE}")));
    }
    let mut extension = Extension { links, writer: Writer::new(links.document) };
    let stop = extension.stops().find(|stop| stop.id == id);
    let reached = match (id.stem, stop, links.section(id).filter(|_| id.panel.is_none() && links.is_read(id)))
    {
        ("Rank", _, Some(_)) => extension.rank(id, id.number - 1, note),
        (_, Some(stop), _) => extension.stop(stop, note),
        ("Manual", _, Some(section)) => extension.manual(id, section, note),
        _ => Err(links.refusal(id, "cannot be extended: only the organ's ranks, stops and manuals can")),
    }?;
    if reached != note {
        extension
            .writer
            .remarks
            .push(format!("[{id}] reaches only note {reached}: there are no more pipes to copy"));
    }
    extension.writer.finish()
}

impl<'a> Extension<'a> {
    fn stops(&self) -> impl Iterator<Item = Placed<'a>> + use<'a> {
        let links = self.links;
        links.walk.organ.manuals.iter().flat_map(move |manual| {
            (1..).zip(&manual.stops).filter_map(move |(place, stop)| {
                let id = links.at_place(manual.number, "Stop", place)?;
                Some(Placed { id, section: links.section(id)?, stop, manual })
            })
        })
    }

    fn has_own_pipes(&self, stop: Placed<'_>) -> bool {
        self.links.read_entry(stop.section, rank::PIPES.name).is_some()
    }

    fn text(&self, rank: usize) -> Option<RankText<'a>> {
        let holds = |stop: &Placed<'_>| {
            stop.stop.ranks.first().is_some_and(|part| part.rank == rank) && self.has_own_pipes(*stop)
        };
        let section = self
            .stops()
            .find(holds)
            .map(|stop| stop.section)
            .or_else(|| self.links.section(Id::new("Rank", rank + 1)))?;
        Some(RankText::new(self.links, self.links.walk.organ.ranks.get(rank)?, section))
    }

    /// Adds `by` to the number in a key, if that key is there.
    fn raise(&mut self, section: usize, key: &str, by: i32) {
        let links = self.links;
        if let Some((entry, old)) =
            links.read_entry(section, key).and_then(|entry| Some((entry, links.number(entry)?)))
        {
            self.writer.set_number(entry, old + by);
        }
    }

    fn rank(&mut self, id: Id, index: usize, note: i32) -> Result<i32, ParseError> {
        let links = self.links;
        let (text, rank) = self
            .text(index)
            .zip(links.walk.organ.ranks.get(index))
            .ok_or_else(|| links.refusal(id, NOTHING_TO_COPY))?;
        let first = rank.first_note;
        let last = rank.first_note + rank.pipes.len() as i32 - 1;
        if (first..=last).contains(&note) {
            return Err(links.refusal(id, format_args!("has notes {first} to {last} already")));
        }
        match text.grow(&mut self.writer, (note - last).max(first - note) as usize, note > last) as i32 {
            0 => Err(links.refusal(id, NOTHING_TO_COPY)),
            added if note > last => Ok(last + added),
            added => {
                self.raise(text.section, rank::FIRST_NOTE.name, -added);
                self.follow_renumbered_pipes(index, added);
                Ok(first - added)
            }
        }
    }

    /// Keeps every key and every `REF:` on the pipe that it had, after pipes were added below it.
    fn follow_renumbered_pipes(&mut self, rank: usize, added: i32) {
        let links = self.links;
        let mut lenders = Vec::new();
        for placed in self.stops() {
            for (place, part) in (1..).zip(&placed.stop.ranks).filter(|(_, part)| part.rank == rank) {
                lenders.extend((place == 1).then_some(placed.id));
                if self.has_own_pipes(placed) {
                    let new_keys =
                        if part.first_pipe == 0 { added.min(placed.stop.first_key as i32) } else { 0 };
                    self.raise(placed.section, stop::FIRST_KEY.name, -new_keys);
                    self.raise(placed.section, stop::ACCESSIBLE_PIPES.name, new_keys);
                    self.raise(placed.section, stop::FIRST_PIPE.name, added - new_keys);
                } else {
                    let after = links.read_entry(placed.section, &stop::RANK.spelled(place));
                    self.writer.set(
                        placed.section,
                        &stop::RANK_FIRST_PIPE.spelled(place),
                        part.first_pipe as i32 + 1 + added,
                        after,
                    );
                }
            }
        }
        for link in
            links.singles.iter().filter(|link| link.target.is_some_and(|stop| lenders.contains(&stop)))
        {
            if let (Form::Loan { pipe }, Some((head, old))) =
                (link.form, links.document.value(link.entry).rsplit_once(':'))
            {
                self.writer.set_value(link.entry, format!("{head}:{}", like(old, pipe as i32 + added)));
            }
        }
    }

    fn stop(&mut self, placed: Placed<'a>, note: i32) -> Result<i32, ParseError> {
        let top = placed.top_note();
        if let Some(part) = placed.stop.ranks.first().filter(|_| note <= top && self.has_own_pipes(placed)) {
            return self.rank(placed.id, part.rank, note);
        }
        if note <= top {
            let cause =
                format_args!("reaches note {top} already, and a stop made of ranks grows only upwards");
            return Err(self.links.refusal(placed.id, cause));
        }
        match self.grow_stops(&[placed], note)[0] {
            reached if reached > top => Ok(reached),
            _ => Err(self.links.refusal(placed.id, NOTHING_TO_COPY)),
        }
    }

    /// Extends the stops, and returns the note that each reaches. A rank that several share grows once, and only as
    /// far as needed.
    fn grow_stops(&mut self, stops: &[Placed<'a>], note: i32) -> Vec<i32> {
        let ranks = &self.links.walk.organ.ranks;
        let wanted = |placed: &Placed<'_>| (note - placed.top_note()).max(0) as usize;
        let mut lengths = BTreeMap::new();
        for placed in stops {
            for (_, part, pipe) in placed.top_pipes().filter(|(_, part, _)| part.rank < ranks.len()) {
                let length = lengths.entry(part.rank).or_insert(ranks[part.rank].pipes.len());
                *length = (*length).max(pipe + 1 + wanted(placed));
            }
        }
        for (&rank, length) in &mut lengths {
            let old = ranks[rank].pipes.len();
            *length =
                old + self.text(rank).map_or(0, |text| text.grow(&mut self.writer, *length - old, true));
        }
        let grow = |placed: &Placed<'a>| {
            let reach = |(place, part, pipe): (usize, StopRank, usize)| {
                let keys = lengths.get(&part.rank)?.saturating_sub(pipe + 1).min(wanted(placed));
                Some((ranks[part.rank].accepts_retuning, keys, place))
            };
            let reaches: Vec<_> = placed.top_pipes().filter_map(reach).collect();
            // Noises decide only in a stop that has nothing else.
            let added = reaches.iter().max().map_or(0, |&(_, keys, _)| keys);
            for &(_, keys, place) in &reaches {
                let part = placed.stop.ranks[place - 1];
                let key = stop::RANK_PIPES.spelled(place);
                let needed = placed.stop.accessible_pipes + keys.min(added) - part.first_position;
                self.raise(placed.section, &key, needed.saturating_sub(part.pipe_count) as i32);
            }
            self.raise(placed.section, stop::ACCESSIBLE_PIPES.name, added as i32);
            placed.top_note() + added as i32
        };
        stops.iter().map(grow).collect()
    }

    fn manual(&mut self, id: Id, section: usize, note: i32) -> Result<i32, ParseError> {
        let links = self.links;
        let keys = links.walk.organ.manual(id.number).ok_or_else(|| links.refusal(id, "is not read"))?;
        let top = i32::from(keys.first_accessible_note) + keys.accessible_keys as i32 - 1;
        if note <= top {
            return Err(links
                .refusal(id, format_args!("reaches note {top} already, and a manual grows only upwards")));
        }
        let reaches_top = |placed: &Placed<'_>| placed.top_note() >= top && placed.stop.accessible_pipes > 1;
        let stops: Vec<_> =
            self.stops().filter(|placed| placed.manual.number == id.number).filter(reaches_top).collect();
        let tops = self.grow_stops(&stops, note);
        let reached = tops.iter().max().map_or(note, |&highest| highest.min(note));
        if reached == top {
            return Err(links.refusal(id, NOTHING_TO_COPY));
        }
        for (placed, top) in stops.iter().zip(tops).filter(|(_, top)| *top < reached) {
            self.writer.remarks.push(format!("[{}] reaches only note {top}", placed.id));
        }
        self.raise(section, manual::ACCESSIBLE_KEYS.name, reached - top);
        let logical_keys = reached - keys.first_logical_note() + 1;
        self.raise(section, manual::LOGICAL_KEYS.name, (logical_keys - keys.logical_keys as i32).max(0));
        self.keep_drawn_keys(id, keys.accessible_keys);
        Ok(reached)
    }

    /// Keeps the number of keys that panels draw, because a panel has room only for those that it showed before.
    fn keep_drawn_keys(&mut self, manual: Id, count: usize) {
        let links = self.links;
        let document = self.links.document;
        let is_displayed = links
            .walk
            .displayed
            .iter()
            .any(|(_, look)| matches!(look, Look::Manual(it) if *it == manual.number));
        let all = links
            .singles
            .iter()
            .chain(links.lists.iter().flat_map(|list| &list.items).map(|item| &item.link));
        let drawings = all.filter(|link| link.target == Some(manual)).filter_map(|link| {
            let (role, owner): (&Key, _) =
                (links.walk.reader.roles[link.entry]?, links.id(links.section_of(link.entry))?);
            let look = (*role == old_lists::MANUAL).then_some(Id { panel: Some(owner.number), ..manual });
            look.or((*role == element::MANUAL).then_some(owner))
        });
        let mut new_sections = Vec::new();
        for drawing in drawings.chain(is_displayed.then_some(manual)).filter(|_| count > 0) {
            match links.section(drawing) {
                Some(section) if document.find(section, keyboard::KEYS.name).is_some() => {}
                Some(section) => self.writer.set(section, keyboard::KEYS.name, count as i32, None),
                None => new_sections.push(drawing),
            }
        }
        for drawing in new_sections {
            for line in ["", &format!("[{drawing}]"), &format!("{}={count}", keyboard::KEYS.name)] {
                self.writer.patch.insert_after(document.line_count(), line);
            }
        }
    }
}
