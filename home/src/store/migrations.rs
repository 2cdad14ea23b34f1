//! The store's formats, and the step from each to the next.
//!
//! A step never changes once it is released. A new store runs through them all, so it cannot differ
//! from an old one that was brought up to date.

use cusp_dpia::sources::Sources;
use rusqlite::{Connection, params};

use super::{Error, Record, Store, register, snapshots};
use crate::{Home, digest};

type Step = fn(&Connection, &Home) -> Result<(), Error>;

/// Step `n` turns format `n` into format `n + 1`. An empty file is format 0.
const STEPS: [Step; 2] = [create, add_providers];

/// The format that this version writes.
pub(super) const VERSION: i64 = STEPS.len() as i64;

/// Runs the steps that are due, all or none, and returns the format. A newer one is not touched.
///
/// `on_disk` says that the store is the home's file, which others share, and not a copy in memory.
pub(super) fn apply(store: &mut Store, home: &Home, on_disk: bool) -> Result<i64, Error> {
    let found = version(&store.connection)?;
    if !(0..VERSION).contains(&found) {
        return Ok(found);
    }
    // SQLite does not wait for others while it changes the journal mode.
    let _turn = on_disk.then(|| home.take_turn()).transpose()?;
    store.connection.execute_batch("PRAGMA journal_mode = WAL")?;
    let transaction = store.write()?;
    // Another process may have been first.
    let found = version(&transaction)?;
    for (step, format) in STEPS.iter().zip(1..).filter(|(_, format)| *format > found) {
        step(&transaction, home)?;
        transaction.pragma_update(None, "user_version", format)?;
    }
    transaction.commit()?;
    Ok(found.max(VERSION))
}

fn version(connection: &Connection) -> rusqlite::Result<i64> {
    connection.pragma_query_value(None, "user_version", |row| row.get(0))
}

fn create(connection: &Connection, _: &Home) -> Result<(), Error> {
    Ok(connection.execute_batch(FORMAT_1)?)
}

/// Adds the tables of format 2, and gives each provider in a latest result its entry. The entry takes
/// over the decisions on the finding that holds the provider.
fn add_providers(connection: &Connection, home: &Home) -> Result<(), Error> {
    connection.execute_batch(FORMAT_2)?;
    let mut query = connection.prepare("SELECT service FROM risk_runs")?;
    let services: Vec<String> = query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let settings = (!services.is_empty()).then(|| home.settings().ok()).flatten();
    for service in &services {
        let Some(mut latest) = register::run::<Record>(connection, "latest", service)? else {
            continue;
        };
        let mut sources = Sources::default();
        // Format 1 kept no lists with a result, but those in the settings will do if they are unchanged.
        if let Some(settings) = settings.as_ref().filter(|settings| !latest.is_outdated(settings)) {
            sources = home.sources(settings);
            latest.sources = snapshots::save(connection, &sources)?;
            latest.details_digest = Some(digest::of_details(settings, settings.service(service)?));
            let sql = "UPDATE risk_runs SET latest = ?2 WHERE service = ?1";
            connection.execute(sql, params![service, serde_json::to_string(&latest)?])?;
        }
        let before = register::load(connection, service)?;
        let mut after = before.clone();
        after.add_providers(&latest.assessment, &latest.policy(), (&sources, service), latest.at);
        register::save(connection, service, &before, &after)?;
    }
    Ok(())
}

const FORMAT_1: &str = "
    CREATE TABLE records (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        service TEXT NOT NULL,
        at INTEGER NOT NULL,
        mode TEXT,
        body TEXT NOT NULL
    ) STRICT;
    CREATE INDEX records_by_service ON records (service, id);
    CREATE TABLE risk_runs (
        service TEXT PRIMARY KEY,
        latest TEXT NOT NULL,
        previous TEXT,
        last_change TEXT
    ) STRICT;
    CREATE TABLE risk_entries (
        service TEXT NOT NULL,
        number INTEGER NOT NULL,
        body TEXT NOT NULL,
        PRIMARY KEY (service, number)
    ) STRICT;
    CREATE TABLE risk_decisions (
        service TEXT NOT NULL,
        number INTEGER NOT NULL,
        body TEXT NOT NULL,
        PRIMARY KEY (service, number)
    ) STRICT;
    CREATE TRIGGER decisions_stay_as_made BEFORE UPDATE ON risk_decisions
        BEGIN SELECT RAISE(ABORT, 'a decision is never changed'); END;
    CREATE TRIGGER decisions_stay BEFORE DELETE ON risk_decisions
        BEGIN SELECT RAISE(ABORT, 'a decision is never removed'); END;
";

const FORMAT_2: &str = "
    ALTER TABLE records ADD COLUMN sources TEXT;
    CREATE TABLE provider_entries (
        service TEXT NOT NULL,
        number INTEGER NOT NULL,
        body TEXT NOT NULL,
        PRIMARY KEY (service, number)
    ) STRICT;
    CREATE TABLE snapshots (digest TEXT PRIMARY KEY, body TEXT NOT NULL) STRICT;
    CREATE TABLE snapshot_parts (
        whole TEXT NOT NULL,
        part TEXT NOT NULL,
        PRIMARY KEY (whole, part)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE editions (
        service TEXT NOT NULL,
        number INTEGER NOT NULL,
        body TEXT NOT NULL,
        content TEXT NOT NULL,
        sources TEXT,
        previous_sources TEXT,
        PRIMARY KEY (service, number)
    ) STRICT;
";
