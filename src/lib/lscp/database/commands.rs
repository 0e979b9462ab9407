//! This file runs the database's commands that are one transaction each, which are all but the scans.

use rusqlite::params;

use super::tree::{DatabaseEntry, Tree, bytes};
use super::{Outcome, search};
use crate::lscp::protocol::{Command, DatabaseOp, Reply, ReplyFields, Topic, joined, quoting};
use crate::lscp::state::Access;

fn listed(entries: &[DatabaseEntry], with_paths: bool) -> Reply {
    let shown = |entry: &DatabaseEntry| {
        if with_paths { quoting::names(&entry.path) } else { quoting::name(entry.name()) }
    };
    Reply::Line(joined(entries.iter().map(|entry| format!("'{}'", shown(entry)))))
}

fn describe(entry: &DatabaseEntry) -> Reply {
    let common = |fields: ReplyFields| {
        fields
            .text("CREATED", &entry.created)
            .text("MODIFIED", &entry.modified)
            .text("DESCRIPTION", &entry.description)
    };
    let Some(file) = &entry.file else { return Reply::Fields(common(ReplyFields::default())) };
    let fields = ReplyFields::default()
        .with("INSTRUMENT_FILE", quoting::path(file))
        .with("INSTRUMENT_NR", entry.number)
        .text("FORMAT_FAMILY", &entry.family)
        .with("FORMAT_VERSION", entry.version)
        .with("SIZE", entry.size);
    let fields = common(fields).with("IS_DRUM", entry.is_drum).text("PRODUCT", &entry.product);
    Reply::Fields(fields.text("ARTISTS", &entry.artists).text("KEYWORDS", &entry.keywords))
}

pub(super) fn run(tree: &mut Tree<'_>, op: DatabaseOp, command: &Command, access: &Access) -> Outcome<Reply> {
    let path = command.names("path");
    let of_directories = command.mentions("DIRECTOR");
    match op {
        DatabaseOp::AddDirectory => {
            let (name, above) = path.split_last().ok_or("the root exists already".to_owned())?;
            tree.add(&tree.find(above, true)?, name, &DatabaseEntry::default())?;
        }
        DatabaseOp::Content | DatabaseOp::Find => {
            let is_recursive =
                command.has("RECURSIVE") || op == DatabaseOp::Find && !command.has("NON_RECURSIVE");
            let criteria = search::criteria(command.parameters(), of_directories)?;
            let mut entries = tree.content(&tree.find(&path, true)?, is_recursive)?;
            entries.retain(|entry| {
                entry.is_directory() == of_directories && criteria.iter().all(|holds| holds(entry))
            });
            return Ok(match command.has("GET") {
                true => Reply::Line(entries.len().to_string()),
                false => listed(&entries, is_recursive || op == DatabaseOp::Find),
            });
        }
        DatabaseOp::Info => return Ok(describe(&tree.find(&path, of_directories)?)),
        DatabaseOp::Repoint => {
            let old = access.resolve(&command.file("file"))?;
            let new = access.resolve(&command.file("new-file"))?;
            let changed = tree
                .entries_of(&old)?
                .into_iter()
                .map(|(path, _)| Topic::InstrumentInfo.with(quoting::names(&path)));
            tree.notifications.extend(changed);
            tree.sql.execute("UPDATE entries SET file = ?2 WHERE file = ?1", [bytes(&old), bytes(&new)])?;
        }
        DatabaseOp::Format => {
            tree.sql
                .execute_batch("DELETE FROM entries WHERE id != 0; UPDATE entries SET description = ''")?;
            tree.notifications.extend([Topic::DirectoryCount.with("/"), Topic::InstrumentCount.with("/")]);
        }
        _ => change(tree, op, command, &tree.find(&path, of_directories)?)?,
    }
    Ok(Reply::Done)
}

fn change(tree: &mut Tree<'_>, op: DatabaseOp, command: &Command, entry: &DatabaseEntry) -> Outcome<()> {
    let topic = if entry.is_directory() { Topic::DirectoryInfo } else { Topic::InstrumentInfo };
    let path = quoting::names(&entry.path);
    match op {
        DatabaseOp::Describe => {
            let statement = "UPDATE entries SET description = ?2, modified = CURRENT_TIMESTAMP WHERE id = ?1";
            tree.sql.execute(statement, params![entry.id, command.text("text")])?;
            tree.notifications.push(topic.with(path));
        }
        _ if entry.path.is_empty() => return Err("the root stays as it is".to_owned().into()),
        DatabaseOp::Rename => {
            let name = command.text("name");
            if name != entry.name() {
                tree.check_room(&tree.find(entry.directory(), true)?, &name, 1)?;
                tree.sql.execute("UPDATE entries SET name = ?2 WHERE id = ?1", params![entry.id, name])?;
            }
            tree.notifications.push(topic.with(format!("NAME '{path}' '{}'", quoting::name(&name))));
        }
        DatabaseOp::Remove => {
            if !command.has("FORCE") && !tree.content(entry, false)?.is_empty() {
                return Err(format!("{path} is not empty; FORCE removes it all the same").into());
            }
            tree.sql.execute("DELETE FROM entries WHERE id = ?1", [entry.id])?;
            tree.tell_count(entry, entry.directory());
        }
        _ => {
            let target = tree.find(&command.names("directory"), true)?;
            if target.path.starts_with(&entry.path) {
                return Err("a directory cannot go into itself".to_owned().into());
            }
            if command.has("COPY") {
                return copy(tree, entry, &target);
            }
            let deepest = tree.content(entry, true)?.iter().map(|below| below.path.len()).max();
            tree.check_room(
                &target,
                entry.name(),
                deepest.map_or(1, |deepest| deepest - entry.directory().len()),
            )?;
            tree.sql.execute("UPDATE entries SET parent = ?2 WHERE id = ?1", [entry.id, target.id])?;
            tree.tell_count(entry, entry.directory());
            tree.tell_count(entry, &target.path);
        }
    }
    Ok(())
}

fn copy(tree: &mut Tree<'_>, entry: &DatabaseEntry, target: &DatabaseEntry) -> Outcome<()> {
    let twin = tree.add(target, entry.name(), entry)?;
    tree.content(entry, false)?.iter().try_for_each(|below| copy(tree, below, &twin))
}
