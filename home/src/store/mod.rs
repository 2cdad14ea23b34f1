//! A party's own results, registers and reports, in SQLite. It holds nothing about inbound queries.

mod editions;
mod freshness;
mod history;
mod json;
mod migrations;
mod read_only;
mod record;
pub(crate) mod register;
mod snapshots;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, Transaction, TransactionBehavior};

pub use self::editions::Edition;
pub use self::json::{RecordJson, Summary};
use self::migrations::VERSION;
pub use self::record::Record;
use crate::{Home, platform};

pub(crate) const FILE: &str = "history.sqlite";

/// A fault in the history's database.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A newer cusp wrote the file.
    #[error("{} has version {version}, and this cusp reads {VERSION}: upgrade it", path.display())]
    Newer {
        /// The file.
        path: PathBuf,
        /// Its version.
        version: i64,
    },
    /// There is no room to write.
    #[error(
        "cannot write {FILE}: the disk is full, or failing ({0}). What was recorded before is safe; free some space and try again"
    )]
    DiskFull(String),
    /// The file is no sound database.
    #[error(
        "{FILE} is damaged ({0}): restore it from a back-up. Moving it away starts a new history, but the risk register, every decision and every earlier report go with it, so keep the file"
    )]
    Damaged(String),
    /// The home can only be read.
    #[error("this home is read-only, so nothing can be recorded in {FILE}")]
    ReadOnly,
    /// SQLite refused for another reason.
    #[error("cannot use {FILE}: {0}")]
    Database(String),
    /// The file cannot be opened.
    #[error(transparent)]
    Home(#[from] crate::Error),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let text = error.to_string();
        match error.sqlite_error_code() {
            // With no room for its index or log, SQLite reports only an I/O error.
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => Self::DiskFull(text),
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Self::Damaged(text),
            Some(ErrorCode::ReadOnly) => Self::ReadOnly,
            _ => Self::Database(text),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// The history and the risk register. Any number of processes may have it open.
#[derive(Debug)]
pub struct Store {
    connection: Connection,
}

impl Store {
    /// Opens the home's store. It is made if need be, and brought up to this version's format.
    ///
    /// If the home is read-only, the store is as it was at this moment, and refuses every write.
    pub fn open(home: &Home) -> Result<Self, Error> {
        let path = home.path().join(FILE);
        let writable = platform::is_writable(home.path()) && platform::is_writable(&path);
        let connection =
            if writable { open_file(&path, home)? } else { read_only::copy_to_memory(&path)? };
        let mut store = Self { connection };
        match migrations::apply(&mut store, home, writable)? {
            VERSION => {}
            version => return Err(Error::Newer { path, version }),
        }
        store.connection.pragma_update(None, "query_only", !writable)?;
        Ok(store)
    }

    /// A transaction that has waited for every other writer.
    fn write(&mut self) -> Result<Transaction<'_>, Error> {
        Ok(self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?)
    }
}

fn open_file(path: &Path, home: &Home) -> Result<Connection, Error> {
    create_private(path, home.path()).map_err(crate::Error::io("create", path))?;
    let connection = Connection::open(path)?;
    connection.busy_timeout(Duration::from_secs(20))?;
    connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;")?;
    Ok(connection)
}

/// SQLite would make the file readable by all; its side files copy the mode that it finds.
fn create_private(path: &Path, folder: &Path) -> std::io::Result<()> {
    // An existing file is not opened: closing it would drop this process's SQLite locks on it.
    match platform::create_private_file(path, Some(folder)) {
        Ok(_) => Ok(()),
        Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => Ok(()),
        Err(error) => Err(error),
    }
}
