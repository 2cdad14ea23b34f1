//! Each report that was written, kept so that it can be printed again as it was.

use std::sync::Arc;

use cusp_dpia::register::{Changes, Recorded, Register, RiskEntry};
use cusp_dpia::report::Report;
use cusp_dpia::rules::Policy;
use cusp_protocol::{Assessment, Verdict};
use jiff::Timestamp;
use rusqlite::{OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::{Error, Store, snapshots};

/// One report that the party has written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edition {
    /// Its number within its service, from 1.
    pub number: u32,
    /// When it was written.
    pub made: Timestamp,
    /// The time of its result.
    pub assessed: Option<Timestamp>,
    /// The verdict of its result.
    pub verdict: Verdict,
    /// How many decisions had been recorded by then.
    pub decisions: usize,
}

/// All that a report says, but for its date and its lists.
#[derive(Serialize, Deserialize)]
struct Content {
    organisation: String,
    result: Assessment,
    previous: Option<(Timestamp, Assessment)>,
    last_change: Option<(Timestamp, Changes)>,
    policy: Policy,
    entries: Vec<RiskEntry>,
    decisions: Vec<Recorded>,
    cautions: Vec<String>,
    outdated: bool,
}

impl Store {
    /// Keeps `report`, and returns its edition. One that repeats the last on the same day is that one.
    pub(crate) fn keep_edition(&mut self, report: &Report) -> Result<Edition, Error> {
        let transaction = self.write()?;
        let register = &report.register;
        let content = Content {
            organisation: report.organisation.clone(),
            result: report.result.clone(),
            previous: report.previous.clone(),
            last_change: report.last_change.clone(),
            policy: report.policy.clone(),
            entries: [register.entries(), register.providers()].concat(),
            decisions: register.log().to_vec(),
            cautions: report.cautions.clone(),
            outdated: report.outdated,
        };
        let content = snapshots::put(&transaction, &content)?;
        let sources = snapshots::save(&transaction, &report.sources)?;
        let previous = report.previous_sources.as_deref().map(|s| snapshots::save(&transaction, s));
        let previous = previous.transpose()?.flatten();
        let last: Option<(String, bool)> = transaction
            .query_row(
                "SELECT body, content = ?2 AND sources IS ?3 FROM editions WHERE service = ?1
                 ORDER BY number DESC LIMIT 1",
                params![report.service, content, sources],
                |row| Ok((row.get(0)?, row.get(1)?)),
            )
            .optional()?;
        let mut number = 1;
        if let Some((body, is_same)) = last {
            let last: Edition = serde_json::from_str(&body)?;
            let day = |at| report.zone.to_datetime(at).date();
            if is_same
                && last.assessed == report.assessed
                && day(last.made) == day(report.generated)
            {
                return Ok(last);
            }
            number = last.number + 1;
        }
        let edition = Edition {
            number,
            made: report.generated,
            assessed: report.assessed,
            verdict: report.result.verdict,
            decisions: register.log().len(),
        };
        transaction.execute(
            "INSERT INTO editions VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            params![
                report.service,
                number,
                serde_json::to_string(&edition)?,
                content,
                sources,
                previous
            ],
        )?;
        transaction.commit()?;
        Ok(edition)
    }

    /// A service's editions, newest first.
    pub(crate) fn editions(&self, service: &str) -> Result<Vec<Edition>, Error> {
        let sql = "SELECT body FROM editions WHERE service = ?1 ORDER BY number DESC";
        super::register::bodies(&self.connection, sql, service)
    }

    /// An earlier report, as it was.
    pub(crate) fn edition(&self, service: &str, number: u32) -> Result<Option<Report>, Error> {
        let sql = "SELECT body, content, sources, previous_sources FROM editions
                   WHERE service = ?1 AND number = ?2";
        let read =
            |row: &rusqlite::Row| <(String, String, Option<String>, Option<String>)>::try_from(row);
        let row = self.connection.query_row(sql, params![service, number], read).optional()?;
        let Some((body, content, sources, previous)) = row else { return Ok(None) };
        let edition: Edition = serde_json::from_str(&body)?;
        let content: Content = snapshots::get(&self.connection, &content)?;
        let load = |digest: Option<String>| {
            digest.map(|d| snapshots::load(&self.connection, &d).map(Arc::new)).transpose()
        };
        let register = Register::restore(content.entries, content.decisions);
        let mut report =
            Report::with_register(content.organisation, content.result, register, edition.made);
        report.service = service.to_owned();
        report.assessed = edition.assessed;
        report.edition = Some(number);
        report.previous = content.previous;
        report.last_change = content.last_change;
        report.policy = content.policy;
        report.cautions = content.cautions;
        report.outdated = content.outdated;
        report.sources = load(sources)?.unwrap_or_default();
        report.previous_sources = load(previous)?;
        Ok(Some(report))
    }
}
