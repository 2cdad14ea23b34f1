//! The history: every result in the order in which it was recorded, until it is pruned.

use cusp_dpia::sources::Sources;
use cusp_protocol::Mode;
use jiff::Timestamp;
use rusqlite::types::Type;
use rusqlite::{OptionalExtension, Row, params};

use super::{Error, Record, Store, register, snapshots};

/// The newest records of a service that pruning leaves, however old they are.
const KEEP_AT_LEAST: u32 = 10;
/// The most records that a service keeps, however new they are.
const KEEP_AT_MOST: u32 = 10_000;

impl Store {
    /// As [`Store::record_with`], for a result whose lists are not known.
    pub fn record(&mut self, record: Record) -> Result<Record, Error> {
        self.record_with(record, &Sources::default())
    }

    /// Adds a result to the history and the risk register, both or neither, and gives it its id.
    ///
    /// `sources` are the lists that it rests on. They are kept with it, as its evidence.
    pub fn record_with(&mut self, mut record: Record, sources: &Sources) -> Result<Record, Error> {
        let transaction = self.write()?;
        record.sources = snapshots::save(&transaction, sources)?;
        transaction.execute(
            "INSERT INTO records (service, at, mode, sources, body) VALUES (?1, ?2, ?3, ?4, ?5)",
            params![
                record.service,
                record.at.as_second(),
                record.assessment.mode.map(Mode::as_str),
                record.sources,
                serde_json::to_string(&record)?
            ],
        )?;
        record.id = transaction.last_insert_rowid();
        register::observe(&transaction, &record, sources)?;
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
    /// The risk register, its decisions and the reports are never pruned. Returns how many records went.
    pub fn prune(&mut self, now: Timestamp, days: u32) -> Result<usize, Error> {
        let transaction = self.write()?;
        let pruned = transaction.execute(
            "DELETE FROM records WHERE id IN (
                SELECT id FROM (
                    SELECT id, at, row_number() OVER (PARTITION BY service ORDER BY id DESC) AS place
                    FROM records
                ) WHERE place > ?1 OR (place > ?2 AND at < ?3)
            )",
            params![KEEP_AT_MOST, KEEP_AT_LEAST, now.as_second() - i64::from(days) * 86_400],
        )?;
        if pruned > 0 {
            snapshots::drop_unused(&transaction)?;
        }
        transaction.commit()?;
        Ok(pruned)
    }

    /// As [`Store::prune`], but by a time that a wrong clock cannot run ahead.
    ///
    /// Time ends at the oldest of the ten newest records, and a leap of more than `days` between two
    /// records counts as no time at all. So a clock that is ten years ahead deletes nothing, however
    /// long it stays wrong.
    pub fn prune_steadily(&mut self, days: u32) -> Result<usize, Error> {
        let longest_step = i64::from(days) * 86_400;
        let times: Vec<i64> = {
            let mut query =
                self.connection.prepare_cached("SELECT at FROM records ORDER BY id DESC")?;
            query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?
        };
        let settled = times.get(KEEP_AT_LEAST as usize - 1..).unwrap_or_default();
        let steps = settled.windows(2).map(|pair| pair[0].saturating_sub(pair[1]));
        let leaps =
            steps.filter(|step| step.saturating_abs() > longest_step).fold(0, i64::saturating_add);
        let newest = settled.first().map_or(0, |newest| newest.saturating_sub(leaps.max(0)));
        self.prune(Timestamp::from_second(newest).unwrap_or_default(), days)
    }

    fn one(&self, sql: &str, params: impl rusqlite::Params) -> Result<Option<Record>, Error> {
        Ok(self.connection.query_row(sql, params, read).optional()?)
    }
}

fn read(row: &Row) -> rusqlite::Result<Record> {
    let record = serde_json::from_str(&row.get::<_, String>(1)?)
        .map_err(|error| rusqlite::Error::FromSqlConversionFailure(1, Type::Text, error.into()))?;
    Ok(Record { id: row.get(0)?, ..record })
}
