//! A tree finds and changes the database's entries by their paths. Names reach SQL only as bound values.

use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension, Row, params};

use super::Outcome;
use crate::lscp::protocol::{Notification, Topic, quoting};

const DEEPEST: usize = 100;
const COLUMNS: &str = "id, name, description, created, modified, file, number, family, version, size, is_drum, product, artists, keywords";

#[derive(Clone, Default)]
pub(super) struct DatabaseEntry {
    pub id: i64,
    /// The path holds the names from the root down to the entry's own.
    pub path: Vec<String>,
    pub description: String,
    pub created: String,
    pub modified: String,
    /// This is `None` for a directory, which has none of the fields below either.
    pub file: Option<PathBuf>,
    pub number: u32,
    pub family: String,
    pub version: u32,
    pub size: i64,
    pub is_drum: bool,
    pub product: String,
    pub artists: String,
    pub keywords: String,
}

impl DatabaseEntry {
    fn read(row: &Row<'_>, directory: &[String]) -> rusqlite::Result<Self> {
        let id = row.get("id")?;
        Ok(Self {
            id,
            path: directory.iter().cloned().chain(Some(row.get("name")?).filter(|_| id != 0)).collect(),
            description: row.get("description")?,
            created: row.get("created")?,
            modified: row.get("modified")?,
            file: row.get::<_, Option<Vec<u8>>>("file")?.map(quoting::path_from_bytes),
            number: row.get("number")?,
            family: row.get("family")?,
            version: row.get("version")?,
            size: row.get("size")?,
            is_drum: row.get("is_drum")?,
            product: row.get("product")?,
            artists: row.get("artists")?,
            keywords: row.get("keywords")?,
        })
    }

    pub fn is_directory(&self) -> bool {
        self.file.is_none()
    }

    pub fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    pub fn directory(&self) -> &[String] {
        &self.path[..self.path.len().saturating_sub(1)]
    }
}

pub(super) fn bytes(file: &Path) -> &[u8] {
    file.as_os_str().as_encoded_bytes()
}

pub(super) struct Tree<'a> {
    pub sql: &'a Connection,
    pub notifications: Vec<Notification>,
}

impl Tree<'_> {
    pub fn child(&self, directory: &DatabaseEntry, name: &str) -> Outcome<Option<DatabaseEntry>> {
        let mut query = self
            .sql
            .prepare_cached(&format!("SELECT {COLUMNS} FROM entries WHERE parent = ?1 AND name = ?2"))?;
        Ok(query
            .query_row(params![directory.id, name], |row| DatabaseEntry::read(row, &directory.path))
            .optional()?)
    }

    pub fn find(&self, path: &[String], is_directory: bool) -> Outcome<DatabaseEntry> {
        let root = self.sql.query_row(&format!("SELECT {COLUMNS} FROM entries WHERE id = 0"), [], |row| {
            DatabaseEntry::read(row, &[])
        })?;
        let found =
            path.iter().try_fold(Some(root), |at, name| at.map_or(Ok(None), |at| self.child(&at, name)))?;
        let noun = if is_directory { "directory" } else { "instrument" };
        let missing = || format!("the database has no {noun} {}", quoting::names(path)).into();
        found.filter(|entry| entry.is_directory() == is_directory).ok_or_else(missing)
    }

    /// Lists a directory's entries by name. If `is_recursive` is set, each directory is followed by all that it
    /// holds.
    pub fn content(&self, directory: &DatabaseEntry, is_recursive: bool) -> Outcome<Vec<DatabaseEntry>> {
        let mut query = self
            .sql
            .prepare_cached(&format!("SELECT {COLUMNS} FROM entries WHERE parent = ?1 ORDER BY name"))?;
        let own: Vec<DatabaseEntry> = query
            .query_map([directory.id], |row| DatabaseEntry::read(row, &directory.path))?
            .collect::<Result<_, _>>()?;
        drop(query);
        let mut all = Vec::new();
        for entry in own {
            let below =
                if is_recursive && entry.is_directory() { self.content(&entry, true)? } else { Vec::new() };
            all.push(entry);
            all.extend(below);
        }
        Ok(all)
    }

    pub fn files(&self) -> Outcome<Vec<PathBuf>> {
        let mut query =
            self.sql.prepare("SELECT DISTINCT file FROM entries WHERE file NOT NULL ORDER BY file")?;
        Ok(query.query_map([], |row| row.get(0).map(quoting::path_from_bytes))?.collect::<Result<_, _>>()?)
    }

    /// Returns the paths of the entries that stand for a file's instruments, each with its number in the file.
    pub fn entries_of(&self, file: &Path) -> Outcome<Vec<(Vec<String>, u32)>> {
        let mut query = self.sql.prepare_cached("SELECT id, number FROM entries WHERE file = ?1")?;
        let mut above = self.sql.prepare_cached("SELECT parent, name FROM entries WHERE id = ?1")?;
        let mut entries = Vec::new();
        for row in query.query_map([bytes(file)], |row| Ok((row.get::<_, i64>(0)?, row.get(1)?)))? {
            let (mut id, number) = row?;
            let mut path = Vec::new();
            while id != 0 && path.len() < DEEPEST {
                let (parent, name) = above.query_row([id], |row| Ok((row.get(0)?, row.get(1)?)))?;
                path.insert(0, name);
                id = parent;
            }
            entries.push((path, number));
        }
        Ok(entries)
    }

    /// Refuses a name that is empty or taken, and an entry whose `depth` levels would make the tree too deep.
    pub fn check_room(&self, directory: &DatabaseEntry, name: &str, depth: usize) -> Outcome<()> {
        let cause = match self.child(directory, name)? {
            Some(taken) => format!("the database already has {}", quoting::names(&taken.path)),
            None if name.is_empty() => "a name cannot be empty".to_owned(),
            None if directory.path.len() + depth > DEEPEST => {
                format!("the database is at most {DEEPEST} levels deep")
            }
            None => return Ok(()),
        };
        Err(cause.into())
    }

    /// Adds a new entry with the content of `like`.
    pub fn add(
        &mut self,
        directory: &DatabaseEntry,
        name: &str,
        like: &DatabaseEntry,
    ) -> Outcome<DatabaseEntry> {
        self.check_room(directory, name, 1)?;
        let DatabaseEntry {
            description,
            number,
            family,
            version,
            size,
            is_drum,
            product,
            artists,
            keywords,
            ..
        } = like;
        let file = like.file.as_deref().map(bytes);
        let statement = "INSERT INTO entries (parent, name, description, file, number, family, version, size, is_drum, \
                         product, artists, keywords) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
        let values = params![
            directory.id,
            name,
            description,
            file,
            number,
            family,
            version,
            size,
            is_drum,
            product,
            artists,
            keywords
        ];
        let id = self.sql.prepare_cached(statement)?.insert(values)?;
        let added =
            DatabaseEntry { id, path: [&directory.path[..], &[name.to_owned()]].concat(), ..like.clone() };
        self.tell_count(&added, &directory.path);
        Ok(added)
    }

    /// Tells subscribers that `directory` has gained or lost an entry of the same kind as `entry`.
    pub fn tell_count(&mut self, entry: &DatabaseEntry, directory: &[String]) {
        let topic = if entry.is_directory() { Topic::DirectoryCount } else { Topic::InstrumentCount };
        let notification = topic.with(quoting::names(directory));
        if self.notifications.last() != Some(&notification) {
            self.notifications.push(notification);
        }
    }
}
