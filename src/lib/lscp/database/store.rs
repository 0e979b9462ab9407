//! This file opens the database's file, and holds its schema.

use std::fs;
use std::path::Path;

use rusqlite::{Connection, TransactionBehavior};

use super::Outcome;

/// Our files have these letters, "wclb", in SQLite's `application_id`.
const APPLICATION: i32 = 0x7763_6C62;
/// The schema's version stands in SQLite's `user_version`. A later version must migrate each of those before it.
const VERSION: i32 = 1;

/// A directory is an entry without a file. The root has the ID 0 and no parent.
const SCHEMA: &str = "
    CREATE TABLE entries (
        id INTEGER PRIMARY KEY,
        parent INTEGER REFERENCES entries ON DELETE CASCADE,
        name TEXT NOT NULL,
        description TEXT NOT NULL DEFAULT '',
        created TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
        modified TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
        file BLOB,
        number INTEGER NOT NULL DEFAULT 0,
        family TEXT NOT NULL DEFAULT '',
        version INTEGER NOT NULL DEFAULT 0,
        size INTEGER NOT NULL DEFAULT 0,
        is_drum INTEGER NOT NULL DEFAULT 0,
        product TEXT NOT NULL DEFAULT '',
        artists TEXT NOT NULL DEFAULT '',
        keywords TEXT NOT NULL DEFAULT '',
        UNIQUE (parent, name)
    );
    CREATE INDEX entries_by_file ON entries (file, number);
    INSERT INTO entries (id, name) VALUES (0, '');";

/// Opens or creates the database. A file that is not ours, or is newer than this program, is refused and left as it
/// is.
pub(super) fn open(file: &Path) -> Outcome<Connection> {
    file.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .map_err(|cause| format!("cannot make the folder ({cause})"))?;
    let mut connection = Connection::open(file)?;
    let setup = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let number = |query| setup.query_row(query, [], |row| row.get::<_, i32>(0));
    match (number("PRAGMA application_id")?, number("PRAGMA user_version")?) {
        (APPLICATION, VERSION) => {}
        (APPLICATION, version) => {
            return Err(format!("the database has version {version}, and needs a newer windchest").into());
        }
        _ if number("SELECT count(*) FROM sqlite_master")? > 0 => {
            return Err("the database is another program's".to_owned().into());
        }
        _ => setup.execute_batch(&format!(
            "{SCHEMA} PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {VERSION};"
        ))?,
    }
    setup.commit()?;
    connection
        .execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON;")?;
    Ok(connection)
}

/// Copies the database to `FILE.bkp`. An empty database does not replace a backup that may hold something.
pub(super) fn back_up(connection: &Connection, file: &Path) -> Outcome<()> {
    if connection.query_row("SELECT count(*) FROM entries", [], |row| row.get::<_, i64>(0))? <= 1 {
        return Ok(());
    }
    let draft = file.with_added_extension("bkp-part");
    let backup = file.with_added_extension("bkp");
    // Only a kill leaves one.
    let _ = fs::remove_file(&draft);
    connection.execute("VACUUM INTO ?1", [draft.to_string_lossy()])?;
    Ok(fs::rename(draft, &backup).map_err(|cause| format!("cannot write {} ({cause})", backup.display()))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_or_foreign_database_is_refused_and_left_alone() {
        for (change, cause) in [("user_version = 2", "newer"), ("application_id = 7", "another program")] {
            let folder = tempfile::tempdir().unwrap();
            let file = folder.path().join("x.db");
            open(&file).ok().unwrap().execute_batch(&format!("PRAGMA {change}")).unwrap();
            let before = fs::read(&file).unwrap();
            assert!(open(&file).err().unwrap().0.contains(cause));
            assert_eq!(fs::read(&file).unwrap(), before);
        }
    }
}
