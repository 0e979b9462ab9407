//! The instruments database is a lasting tree of directories and instruments, kept in SQLite.
//!
//! Each command, and each file of a scan, is one transaction, so a kill at any moment leaves it whole.

mod commands;
mod scan;
mod search;
mod store;
mod tree;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::{Connection, TransactionBehavior};

use super::protocol::{Answer, Command, DatabaseOp, Reply, joined, quoting};
use super::runtime::Listener;
use super::state::Access;
use tree::Tree;

/// A refusal holds the cause that an error reply will give.
struct Refusal(String);

type Outcome<T> = Result<T, Refusal>;

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self(cause)
    }
}

impl From<rusqlite::Error> for Refusal {
    fn from(error: rusqlite::Error) -> Self {
        Self(format!("the instruments database failed ({error})"))
    }
}

pub(super) struct Database {
    file: Option<PathBuf>,
    /// The first command that needs the connection opens it.
    connection: Mutex<Option<Connection>>,
    jobs: Mutex<scan::Jobs>,
    access: Access,
    listener: Listener,
}

impl Database {
    /// Makes a database that lies in `file`, or in the user's own file if that is `None`. Nothing is opened yet.
    pub fn new(file: Option<PathBuf>, access: Access, listener: Listener) -> Self {
        let own = || {
            Some(
                crate::files::user_directory("XDG_DATA_HOME", ".local/share")?
                    .join("windchest/instruments.db"),
            )
        };
        Self {
            file: file.or_else(own),
            connection: Mutex::new(None),
            jobs: Mutex::default(),
            access,
            listener,
        }
    }

    pub fn execute(self: &Arc<Self>, op: DatabaseOp, command: &Command) -> Answer {
        match op {
            DatabaseOp::Scan => self.scan(command),
            DatabaseOp::JobInfo => self.job_info(command.whole("job")),
            DatabaseOp::FindLost => {
                // A slow disk is asked without the lock.
                let mut files = self.within(false, |tree| tree.files())?;
                files.retain(|file| self.access.resolve(file).is_ok() && !file.exists());
                Reply::line(joined(files.iter().map(|file| quoting::quoted_path(file))))
            }
            DatabaseOp::Format => {
                self.with_connection(|connection, file| store::back_up(connection, file))?;
                self.within(true, |tree| commands::run(tree, op, command, &self.access))
            }
            _ => self.within(!command.is_query(), |tree| commands::run(tree, op, command, &self.access)),
        }
    }

    fn with_connection<T>(
        &self,
        work: impl FnOnce(&mut Connection, &std::path::Path) -> Outcome<T>,
    ) -> Result<T, String> {
        let file = self
            .file
            .as_deref()
            .ok_or("there is no home directory for the database; --lscp-db names a file")?;
        let mut slot = self.connection.lock().unwrap_or_else(PoisonError::into_inner);
        let connection = match &mut *slot {
            Some(open) => open,
            None => slot.insert(
                store::open(file).map_err(|Refusal(cause)| format!("{cause}, in {}", file.display()))?,
            ),
        };
        work(connection, file).map_err(|Refusal(cause)| cause)
    }

    /// Runs `work` as one transaction. Its events are told once it has been committed.
    fn within<T>(&self, writes: bool, work: impl FnOnce(&mut Tree<'_>) -> Outcome<T>) -> Result<T, String> {
        self.with_connection(|connection, _| {
            let behavior =
                if writes { TransactionBehavior::Immediate } else { TransactionBehavior::Deferred };
            let transaction = connection.transaction_with_behavior(behavior)?;
            let mut tree = Tree { sql: &transaction, notifications: Vec::new() };
            let result = work(&mut tree)?;
            let notifications = tree.notifications;
            transaction.commit()?;
            notifications.into_iter().for_each(&*self.listener);
            Ok(result)
        })
    }
}
