//! The lists as they were for each result, so that its chains and evidence can be shown later.
//!
//! Each text is kept once, under its digest. A snapshot holds the digests of its published lists and
//! not the lists themselves, so a quarter in which one list of fifty changes stores that one alone.

use std::collections::BTreeMap;

use cusp_dpia::sources::Sources;
use cusp_protocol::PublicId;
use rusqlite::{Connection, OptionalExtension, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Error, Record, Store};
use crate::digest;

impl Store {
    /// The lists that a recorded result rests on. None if they were not kept.
    pub(crate) fn sources_of(&self, record: &Record) -> Result<Option<Sources>, Error> {
        record.sources.as_ref().map(|digest| load(&self.connection, digest)).transpose()
    }
}

/// Returns the snapshot's digest, or none if there is nothing to keep.
pub(super) fn save(connection: &Connection, sources: &Sources) -> Result<Option<String>, Error> {
    if sources.services.is_empty() {
        return Ok(None);
    }
    let mut lists = BTreeMap::new();
    for (id, list) in &sources.lists {
        lists.insert(id, put(connection, list)?);
    }
    let whole = put(connection, &(sources.without_lists(), &lists))?;
    let mut link =
        connection.prepare_cached("INSERT OR IGNORE INTO snapshot_parts VALUES (?1, ?2)")?;
    for part in lists.values() {
        link.execute([&whole, part])?;
    }
    Ok(Some(whole))
}

pub(super) fn load(connection: &Connection, digest: &str) -> Result<Sources, Error> {
    let (mut sources, lists): (Sources, BTreeMap<PublicId, String>) = get(connection, digest)?;
    for (id, part) in lists {
        sources.lists.insert(id, get(connection, &part)?);
    }
    Ok(sources)
}

/// Deletes the snapshots that no record, register or report uses any more.
pub(super) fn drop_unused(connection: &Connection) -> Result<(), Error> {
    Ok(connection.execute_batch(
        "CREATE TEMP VIEW IF NOT EXISTS used AS SELECT digest FROM (
             SELECT sources AS digest FROM records
             UNION SELECT latest ->> 'sources' FROM risk_runs
             UNION SELECT previous ->> 'sources' FROM risk_runs
             UNION SELECT sources FROM editions
             UNION SELECT previous_sources FROM editions
             UNION SELECT content FROM editions
         ) WHERE digest NOT NULL;
         DELETE FROM snapshot_parts WHERE whole NOT IN used;
         DELETE FROM snapshots
         WHERE digest NOT IN used AND digest NOT IN (SELECT part FROM snapshot_parts);",
    )?)
}

pub(super) fn put(connection: &Connection, value: &impl Serialize) -> Result<String, Error> {
    let body = serde_json::to_string(value)?;
    let digest = digest::of_text(&body);
    let mut insert =
        connection.prepare_cached("INSERT OR IGNORE INTO snapshots VALUES (?1, ?2)")?;
    insert.execute(params![digest, body])?;
    Ok(digest)
}

pub(super) fn get<T: DeserializeOwned>(connection: &Connection, digest: &str) -> Result<T, Error> {
    let mut query = connection.prepare_cached("SELECT body FROM snapshots WHERE digest = ?1")?;
    let body: Option<String> = query.query_row([digest], |row| row.get(0)).optional()?;
    let body = body.ok_or_else(|| Error::Damaged("a stored list is missing".into()))?;
    Ok(serde_json::from_str(&body)?)
}
