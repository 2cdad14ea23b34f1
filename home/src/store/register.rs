//! The risk register's tables.
//!
//! They stand apart from the history, so that pruning it loses no entry and no decision.

use cusp_dpia::register::{self, Changes, Decision, EntryId, Register, RiskEntry};
use cusp_dpia::report::Report;
use cusp_dpia::sources::Sources;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use rusqlite::{Connection, params};
use serde::de::DeserializeOwned;

use super::{Error, Record, Store, freshness, snapshots};
use crate::Settings;

/// A service's register with the results that it rests on, all read at one instant.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Risks {
    /// The entries and decisions.
    pub register: Register,
    /// The freshest result, if there has been a run.
    pub latest: Option<Record>,
    /// The result before it.
    pub previous: Option<Record>,
    /// The latest result that differed from the one before it: when, and how.
    pub last_change: Option<(Timestamp, Changes)>,
}

impl Risks {
    /// The report on the latest result, if there is one. It says so if `settings` have moved on.
    ///
    /// It has no lists to draw chains from. [`actions::report`](crate::actions::report) adds those.
    pub fn report(self, settings: &Settings, now: Timestamp) -> Option<Report> {
        let latest = self.latest?;
        let (is_outdated, policy) = (latest.needs_new_run(settings), latest.policy());
        let mut report =
            Report::with_register(&settings.name, latest.assessment, self.register, now);
        if is_outdated {
            report.mark_outdated();
        }
        report.policy = policy;
        report.assessed = Some(latest.as_of);
        report.previous = self.previous.map(|record| (record.as_of, record.assessment));
        report.last_change = self.last_change;
        report.service = latest.service;
        Some(report)
    }
}

/// Why a decision was not recorded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DecideError {
    /// The register refused it.
    #[error(transparent)]
    Refused(#[from] register::Error),
    /// The store could not be read or written.
    #[error(transparent)]
    Store(#[from] Error),
}

impl Store {
    /// A service's register. It is empty until a result has been recorded.
    pub fn register(&self, service: &str) -> Result<Register, Error> {
        let snapshot = self.connection.unchecked_transaction()?;
        load(&snapshot, service)
    }

    /// A service's register with the results that it rests on.
    pub fn risks(&self, service: &str) -> Result<Risks, Error> {
        let snapshot = self.connection.unchecked_transaction()?;
        Ok(Risks {
            register: load(&snapshot, service)?,
            latest: run(&snapshot, "latest", service)?,
            previous: run(&snapshot, "previous", service)?,
            last_change: run(&snapshot, "last_change", service)?,
        })
    }

    /// The result that the register rests on: the newest, unless the network gave another later.
    pub fn freshest(&self, service: &str) -> Result<Option<Record>, Error> {
        run(&self.connection, "latest", service)
    }

    /// A text that changes whenever any register takes in a result or a decision.
    pub(crate) fn progress(&self) -> Result<String, Error> {
        let sql = "SELECT (SELECT count(*) FROM risk_decisions)
                   || coalesce((SELECT group_concat(latest) FROM risk_runs), '')";
        Ok(self.connection.query_row(sql, [], |row| row.get(0))?)
    }

    /// Whether recording `record` would change what the register rests on.
    pub fn is_news(&self, record: &Record) -> Result<bool, Error> {
        let Some(latest) = self.freshest(&record.service)? else { return Ok(true) };
        let is_other = !latest.says_the_same_as(record) || !latest.has_the_same_lists_as(record);
        Ok(is_other && freshness::to_observe(Some(&latest), record).is_some())
    }

    /// Records a decision made now, and returns the register that holds it.
    pub fn decide(
        &mut self,
        service: &str,
        id: EntryId,
        decision: Decision,
    ) -> Result<Register, DecideError> {
        self.decide_all(service, &[id], &decision, |_| Ok(()))
    }

    /// Records the same decision for each of `ids`, or for none. `check` sees the register first,
    /// when no other writer can change it any more.
    pub(crate) fn decide_all(
        &mut self,
        service: &str,
        ids: &[EntryId],
        decision: &Decision,
        check: impl FnOnce(&Register) -> Result<(), crate::Error>,
    ) -> Result<Register, DecideError> {
        let transaction = self.write()?;
        let before = load(&transaction, service)?;
        check(&before).map_err(Error::from)?;
        let (mut after, now) = (before.clone(), Timestamp::now());
        after.decide_all(ids, decision, now, TimeZone::system().to_datetime(now).date())?;
        save(&transaction, service, &before, &after)?;
        transaction.commit().map_err(Error::from)?;
        Ok(after)
    }
}

/// Brings the register up to date with `record`, in the transaction that adds it to the history.
pub(super) fn observe(
    transaction: &Connection,
    record: &Record,
    sources: &Sources,
) -> Result<(), Error> {
    let service = &record.service;
    let latest: Option<Record> = run(transaction, "latest", service)?;
    let Some(record) = &freshness::to_observe(latest.as_ref(), record) else { return Ok(()) };
    let before = load(transaction, service)?;
    let mut after = before.clone();
    after.observe_with(&record.assessment, &record.policy(), (sources, service), record.at);
    save(transaction, service, &before, &after)?;
    let mut change = None;
    if let Some(latest) = latest {
        let mut changes = Changes::between(&latest.assessment, &record.assessment);
        if let Some(digest) =
            latest.sources.filter(|then| record.sources.as_ref().is_some_and(|now| now != then))
        {
            changes = changes.with_lists(&snapshots::load(transaction, &digest)?, sources);
        }
        if !changes.is_empty() {
            change = Some(serde_json::to_string(&(record.at, changes))?);
        }
    }
    transaction.execute(
        "INSERT INTO risk_runs (service, latest) VALUES (?1, ?2)
         ON CONFLICT (service) DO UPDATE
         SET previous = latest, latest = excluded.latest, last_change = coalesce(?3, last_change)",
        params![service, serde_json::to_string(record)?, change],
    )?;
    Ok(())
}

pub(super) fn run<T: DeserializeOwned>(
    connection: &Connection,
    column: &'static str,
    service: &str,
) -> Result<Option<T>, Error> {
    let sql = format!("SELECT {column} FROM risk_runs WHERE service = ?1 AND {column} NOT NULL");
    Ok(bodies(connection, &sql, service)?.pop())
}

pub(super) fn load(connection: &Connection, service: &str) -> Result<Register, Error> {
    let entries = "SELECT body FROM risk_entries WHERE service = ?1
                   UNION ALL SELECT body FROM provider_entries WHERE service = ?1";
    Ok(Register::restore(
        bodies(connection, entries, service)?,
        bodies(connection, "SELECT body FROM risk_decisions WHERE service = ?1", service)?,
    ))
}

pub(super) fn bodies<T: DeserializeOwned>(
    connection: &Connection,
    sql: &str,
    service: &str,
) -> Result<Vec<T>, Error> {
    let mut query = connection.prepare_cached(sql)?;
    let rows = query.query_map([service], |row| row.get::<_, String>(0))?;
    rows.map(|body| Ok(serde_json::from_str(&body?)?)).collect()
}

/// Writes what differs. A register only ever gains entries and decisions, at its end.
pub(super) fn save(
    transaction: &Connection,
    service: &str,
    before: &Register,
    after: &Register,
) -> Result<(), Error> {
    let save_entries = |table: &str, before: &[RiskEntry], after: &[RiskEntry]| {
        let sql =
            format!("INSERT OR REPLACE INTO {table} (service, number, body) VALUES (?1, ?2, ?3)");
        let mut insert = transaction.prepare(&sql)?;
        for (_, entry) in
            after.iter().enumerate().filter(|(at, entry)| before.get(*at) != Some(entry))
        {
            insert.execute(params![service, entry.id.number(), serde_json::to_string(entry)?])?;
        }
        Ok::<_, Error>(())
    };
    save_entries("risk_entries", before.entries(), after.entries())?;
    save_entries("provider_entries", before.providers(), after.providers())?;
    for made in after.log().iter().skip(before.log().len()) {
        transaction.execute(
            "INSERT INTO risk_decisions (service, number, body) VALUES (?1, ?2, ?3)",
            params![service, made.number, serde_json::to_string(made)?],
        )?;
    }
    Ok(())
}
