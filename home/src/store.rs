//! The history of a party's own results, in SQLite. It holds nothing about inbound queries.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cusp_protocol::{Assessment, Mode};
use jiff::Timestamp;
use rusqlite::types::Type;
use rusqlite::{Connection, ErrorCode, OptionalExtension, Row, TransactionBehavior, params};
use serde::{Deserialize, Serialize};

pub use crate::summary::Summary;
use crate::{Home, Settings};
use crate::{basis, platform, risks};

pub(crate) const FILE: &str = "history.sqlite";
const VERSION: i64 = 1;
const SCHEMA: &str = "
    CREATE TABLE records (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        service TEXT NOT NULL,
        at INTEGER NOT NULL,
        mode TEXT,
        body TEXT NOT NULL
    ) STRICT;
    CREATE INDEX records_by_service ON records (service, id);
";

/// The newest records of a service that pruning leaves, however old they are.
const KEEP_AT_LEAST: u32 = 10;
/// The most records that a service keeps, however new they are.
const KEEP_AT_MOST: u32 = 10_000;

/// One result of one of the party's own services.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// Its number in the history, which is never used again. 0 until it is recorded.
    pub id: i64,
    /// The service.
    pub service: String,
    /// When it was reported.
    pub at: Timestamp,
    /// When the network gave it. Before `at` for a `standing` result.
    pub as_of: Timestamp,
    /// The epoch of a `standing` result.
    #[serde(default)]
    pub epoch: Option<u64>,
    /// The result.
    pub assessment: Assessment,
    /// The sub-processors' data labels at the time.
    #[serde(default)]
    pub labels: BTreeMap<String, Vec<String>>,
    /// The service's rules at the time.
    #[serde(default)]
    pub rules: Vec<[String; 2]>,
    /// Why the mode is not the one that the user might expect.
    #[serde(default)]
    pub note: Option<String>,
    /// A digest of the party's own lists at the time.
    #[serde(default)]
    pub(crate) basis: Option<String>,
}

impl Record {
    /// A result that is not yet recorded, with no labels or rules.
    pub fn new(service: impl Into<String>, at: Timestamp, assessment: Assessment) -> Self {
        let (labels, rules) = Default::default();
        Self {
            id: 0,
            service: service.into(),
            at,
            as_of: at,
            epoch: None,
            assessment,
            labels,
            rules,
            note: None,
            basis: None,
        }
    }

    /// Takes its service's labels and rules from the settings, and notes the lists that it rests on.
    #[must_use]
    pub fn with_settings(self, settings: &Settings) -> Self {
        let Some(service) = settings.services.get(&self.service) else { return self };
        let basis = Some(basis::digest(settings, service));
        Self { labels: service.labels(), rules: service.rules.clone(), basis, ..self }
    }

    /// Whether the service's sub-processors, or the published lists, have changed since.
    pub fn is_outdated(&self, settings: &Settings) -> bool {
        let service = settings.services.get(&self.service);
        service.is_none_or(|service| self.basis != Some(basis::digest(settings, service)))
    }
}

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
        "{FILE} is damaged ({0}): restore it from a back-up, or move it away to start a new history"
    )]
    Damaged(String),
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
    pub(crate) connection: Connection,
}

impl Store {
    /// Opens the home's store, and makes it if need be.
    pub fn open(home: &Home) -> Result<Self, Error> {
        let path = home.path().join(FILE);
        create_private(&path, home.path()).map_err(crate::Error::io("create", &path))?;
        let mut connection = Connection::open(&path)?;
        connection.busy_timeout(Duration::from_secs(20))?;
        connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;")?;
        if version(&connection)? == 0 {
            // SQLite does not wait for others while it changes the journal mode.
            let _turn = home.take_turn()?;
            connection.execute_batch("PRAGMA journal_mode = WAL")?;
            let transaction =
                connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            if version(&transaction)? == 0 {
                transaction.execute_batch(SCHEMA)?;
                transaction.execute_batch(risks::SCHEMA)?;
                transaction.pragma_update(None, "user_version", VERSION)?;
            }
            transaction.commit()?;
        }
        match version(&connection)? {
            VERSION => Ok(Self { connection }),
            version => Err(Error::Newer { path, version }),
        }
    }

    /// Adds a result to the history and the risk register, both or neither, and gives it its id.
    pub fn record(&mut self, mut record: Record) -> Result<Record, Error> {
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        transaction.execute(
            "INSERT INTO records (service, at, mode, body) VALUES (?1, ?2, ?3, ?4)",
            params![
                record.service,
                record.at.as_second(),
                record.assessment.mode.map(Mode::as_str),
                serde_json::to_string(&record)?
            ],
        )?;
        record.id = transaction.last_insert_rowid();
        risks::observe(&transaction, &record)?;
        transaction.commit()?;
        Ok(record)
    }

    /// Up to `limit` records, newest first, of one service or of all.
    pub fn history(&self, service: Option<&str>, limit: usize) -> Result<Vec<Record>, Error> {
        let mut query = self.connection.prepare_cached(
            "SELECT id, body FROM records WHERE ?1 IS NULL OR service = ?1 ORDER BY id DESC LIMIT ?2",
        )?;
        let rows = query.query_map(params![service, i64::try_from(limit).unwrap_or(-1)], read)?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// The record with this id, unless it has been pruned.
    pub fn get(&self, id: i64) -> Result<Option<Record>, Error> {
        self.one("SELECT id, body FROM records WHERE id = ?1", params![id])
    }

    /// A service's newest record, in one mode or in any.
    pub fn latest(&self, service: &str, mode: Option<Mode>) -> Result<Option<Record>, Error> {
        self.one(
            "SELECT id, body FROM records WHERE service = ?1 AND (?2 IS NULL OR mode = ?2)
             ORDER BY id DESC LIMIT 1",
            params![service, mode.map(Mode::as_str)],
        )
    }

    /// The record of the same service that came before `record`.
    pub fn previous(&self, record: &Record) -> Result<Option<Record>, Error> {
        self.one(
            "SELECT id, body FROM records WHERE service = ?1 AND id < ?2 ORDER BY id DESC LIMIT 1",
            params![record.service, record.id],
        )
    }

    /// Deletes records older than `days`, but keeps from 10 to 10,000 for each service.
    ///
    /// The risk register and its decisions are never pruned. Returns how many records went.
    pub fn prune(&mut self, now: Timestamp, days: u32) -> Result<usize, Error> {
        Ok(self.connection.execute(
            "DELETE FROM records WHERE id IN (
                SELECT id FROM (
                    SELECT id, at, row_number() OVER (PARTITION BY service ORDER BY id DESC) AS place
                    FROM records
                ) WHERE place > ?1 OR (place > ?2 AND at < ?3)
            )",
            params![KEEP_AT_MOST, KEEP_AT_LEAST, now.as_second() - i64::from(days) * 86_400],
        )?)
    }

    fn one(&self, sql: &str, params: impl rusqlite::Params) -> Result<Option<Record>, Error> {
        Ok(self.connection.query_row(sql, params, read).optional()?)
    }
}

/// SQLite would make the file readable by all; its side files copy the mode that it finds.
fn create_private(path: &Path, folder: &Path) -> std::io::Result<()> {
    // An existing file is not opened: closing it would drop this process's SQLite locks on it.
    match platform::private_file().create_new(true).open(path) {
        Ok(file) => platform::match_owner(&file, folder),
        Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => Ok(()),
        Err(error) => Err(error),
    }
}

fn version(connection: &Connection) -> rusqlite::Result<i64> {
    connection.pragma_query_value(None, "user_version", |row| row.get(0))
}

fn read(row: &Row) -> rusqlite::Result<Record> {
    let record = serde_json::from_str(&row.get::<_, String>(1)?)
        .map_err(|error| rusqlite::Error::FromSqlConversionFailure(1, Type::Text, error.into()))?;
    Ok(Record { id: row.get(0)?, ..record })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    fn home() -> (tempfile::TempDir, Home) {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::init(folder.path(), &Settings::new("Shop")).unwrap();
        (folder, home)
    }

    fn day(n: i64) -> Timestamp {
        Timestamp::from_second(n * 86_400).unwrap()
    }

    #[test]
    fn records_come_back_by_service_and_mode() {
        let (_folder, home) = home();
        let mut store = Store::open(&home).unwrap();
        let mut record = |service: &str, mode| {
            store.record(Record::new(service, day(1), Assessment::new(Some(mode)))).unwrap()
        };
        let first = record("a'; --", Mode::Standing);
        let other = record("b", Mode::Standing);
        let last = record("a'; --", Mode::Blinded);
        let store = Store::open(&home).unwrap();
        assert_eq!(store.history(None, 2).unwrap(), [last.clone(), other]);
        assert_eq!(store.latest("a'; --", Some(Mode::Standing)).unwrap().as_ref(), Some(&first));
        assert_eq!(store.previous(&last).unwrap(), Some(first));
    }

    #[test]
    fn pruning_drops_the_old_but_leaves_each_service_its_last_ten() {
        let (_folder, home) = home();
        let mut store = Store::open(&home).unwrap();
        for (service, days) in [("quiet", 0..12), ("busy", 80..100)] {
            for n in days {
                store.record(Record::new(service, day(n), Assessment::new(None))).unwrap();
            }
        }
        assert_eq!(store.prune(day(100), 15).unwrap(), 2 + 5);
        assert_eq!(store.history(Some("quiet"), 99).unwrap().last().unwrap().at, day(2));
        assert_eq!(store.history(Some("busy"), 99).unwrap().last().unwrap().at, day(85));
    }

    #[test]
    fn a_newer_or_damaged_file_is_refused() {
        let (_folder, home) = home();
        Store::open(&home).unwrap().connection.pragma_update(None, "user_version", 2).unwrap();
        assert!(matches!(Store::open(&home), Err(Error::Newer { version: 2, .. })));
        std::fs::write(home.path().join(FILE), [7; 4096]).unwrap();
        assert!(matches!(Store::open(&home), Err(Error::Damaged(_))));
    }
}
