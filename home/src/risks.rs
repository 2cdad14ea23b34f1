//! The risk register's tables in the store.
//!
//! They stand apart from the history, so that pruning it loses no entry and no decision.

use cusp_dpia::register::{self, Changes, Decision, EntryId, Register};
use cusp_dpia::report::Report;
use cusp_dpia::rules::{Policy, Rule};
use cusp_protocol::{Assessment, Finding};
use jiff::Timestamp;
use rusqlite::{Connection, Transaction, TransactionBehavior, params};
use serde::de::DeserializeOwned;

use crate::store::{Error, Record, Store};
use crate::{ServiceSettings, Settings};

/// Run once, in the transaction that makes the store.
pub(crate) const SCHEMA: &str = "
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
    pub fn report(self, settings: &Settings, now: Timestamp) -> Option<Report> {
        let latest = self.latest?;
        let mut report = Report::new(&settings.name, latest.assessment.clone(), now);
        let policy = settings.services.get(&latest.service).map(ServiceSettings::policy);
        if latest.is_outdated(settings) || policy != Some(latest.policy()) {
            let caution = "The sub-processors, published lists, labels or rules have changed \
                           since this result. Assess again before relying on it.";
            report.cautions.push(caution.into());
        }
        report.policy = latest.policy();
        report.assessed = Some(latest.as_of);
        report.previous = self.previous.map(|record| (record.as_of, record.assessment));
        report.last_change = self.last_change;
        report.register = self.register;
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

    /// Records a decision made now, and returns the register that holds it.
    pub fn decide(
        &mut self,
        service: &str,
        id: EntryId,
        decision: Decision,
    ) -> Result<Register, DecideError> {
        let transaction = (self.connection)
            .transaction_with_behavior(TransactionBehavior::Immediate)
            .map_err(Error::from)?;
        let before = load(&transaction, service)?;
        let mut after = before.clone();
        after.decide(id, decision, Timestamp::now())?;
        save(&transaction, service, &before, &after)?;
        transaction.commit().map_err(Error::from)?;
        Ok(after)
    }
}

impl Record {
    /// The labels and rules as they were at the time.
    pub fn policy(&self) -> Policy {
        Policy::new(self.labels.clone(), rules(&self.rules))
    }
}

impl ServiceSettings {
    /// The labels and rules as they are now.
    pub fn policy(&self) -> Policy {
        Policy::new(self.labels(), rules(&self.rules))
    }
}

/// Reading the settings has refused the pairs that make no rule.
fn rules(pairs: &[[String; 2]]) -> Vec<Rule> {
    let mut rules = Vec::new();
    for rule in pairs.iter().filter_map(|[a, b]| Rule::new(a, b).ok()) {
        if !rules.contains(&rule) {
            rules.push(rule);
        }
    }
    rules
}

/// Brings the register up to date with `record`, in the transaction that adds it to the history.
pub(crate) fn observe(transaction: &Transaction, record: &Record) -> Result<(), Error> {
    let service = &record.service;
    let latest: Option<Record> = run(transaction, "latest", service)?;
    let Some(record) = &news(latest.as_ref(), record) else { return Ok(()) };
    let before = load(transaction, service)?;
    let mut after = before.clone();
    after.observe(&record.assessment, &record.policy(), record.at);
    save(transaction, service, &before, &after)?;
    let changes = latest.map(|latest| Changes::between(&latest.assessment, &record.assessment));
    let change = changes.filter(|changes| !changes.is_empty());
    let change = change.map(|changes| serde_json::to_string(&(record.at, changes))).transpose()?;
    transaction.execute(
        "INSERT INTO risk_runs (service, latest) VALUES (?1, ?2)
         ON CONFLICT (service) DO UPDATE
         SET previous = latest, latest = excluded.latest, last_change = coalesce(?3, last_change)",
        params![service, serde_json::to_string(record)?, change],
    )?;
    Ok(())
}

/// What the register should take in for `record`, if anything.
///
/// A `standing` result can be older than a walk recorded before it, and must not undo that walk. It
/// still brings any change in the party's own lists, labels or rules.
fn news(latest: Option<&Record>, record: &Record) -> Option<Record> {
    // The first two tests keep a clock that was set back from freezing the register.
    let fresher = latest.filter(|latest| {
        record.as_of < record.at && latest.as_of <= record.at && record.as_of < latest.as_of
    });
    let Some(fresher) = fresher else { return Some(record.clone()) };
    if fresher.basis != record.basis {
        return (!loses(&fresher.assessment, &record.assessment)).then(|| record.clone());
    }
    (fresher.policy() != record.policy()).then(|| Record {
        at: record.at,
        labels: record.labels.clone(),
        rules: record.rules.clone(),
        ..fresher.clone()
    })
}

/// Whether `older` lacks a shared party or a loop that peers showed to `fresher`, on branches that
/// are still there.
fn loses(fresher: &Assessment, older: &Assessment) -> bool {
    let is_listed = |name: &String| older.branches.iter().any(|branch| branch.name == *name);
    let is_due = |finding: &&Finding| !finding.published && finding.via.iter().all(is_listed);
    // A new supplier widens a `via`, so a finding's parties are looked for under any wider one.
    let within = |via: &[String]| -> u64 {
        let wider = older.findings.iter().filter(|f| via.iter().all(|name| f.via.contains(name)));
        wider.map(|finding| finding.focal_points + finding.downstream).sum()
    };
    let mut due = fresher.findings.iter().filter(is_due);
    let is_whole = || fresher.branches.iter().all(|branch| is_listed(&branch.name));
    (fresher.looped && !older.looped && is_whole())
        || due.any(|finding| within(&finding.via) < finding.focal_points + finding.downstream)
}

fn run<T: DeserializeOwned>(
    connection: &Connection,
    column: &'static str,
    service: &str,
) -> Result<Option<T>, Error> {
    let sql = format!("SELECT {column} FROM risk_runs WHERE service = ?1 AND {column} NOT NULL");
    Ok(bodies(connection, &sql, service)?.pop())
}

fn load(connection: &Connection, service: &str) -> Result<Register, Error> {
    Ok(Register::restore(
        bodies(connection, "SELECT body FROM risk_entries WHERE service = ?1", service)?,
        bodies(connection, "SELECT body FROM risk_decisions WHERE service = ?1", service)?,
    ))
}

fn bodies<T: DeserializeOwned>(
    connection: &Connection,
    sql: &str,
    service: &str,
) -> Result<Vec<T>, Error> {
    let mut query = connection.prepare_cached(sql)?;
    let rows = query.query_map([service], |row| row.get::<_, String>(0))?;
    rows.map(|body| Ok(serde_json::from_str(&body?)?)).collect()
}

/// Writes what differs. A register only ever gains entries and decisions, at its end.
fn save(
    transaction: &Transaction,
    service: &str,
    before: &Register,
    after: &Register,
) -> Result<(), Error> {
    for (index, entry) in after.entries().iter().enumerate() {
        if before.entries().get(index) != Some(entry) {
            transaction.execute(
                "INSERT OR REPLACE INTO risk_entries (service, number, body) VALUES (?1, ?2, ?3)",
                params![service, entry.id.number(), serde_json::to_string(entry)?],
            )?;
        }
    }
    for made in after.log().iter().skip(before.log().len()) {
        transaction.execute(
            "INSERT INTO risk_decisions (service, number, body) VALUES (?1, ?2, ?3)",
            params![service, made.number, serde_json::to_string(made)?],
        )?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use cusp_dpia::register::{Status, Treatment};
    use cusp_protocol::{Branch, Mode};

    use super::*;
    use crate::Home;

    const SERVICE: &str = "a'; --";

    fn home() -> (tempfile::TempDir, Home) {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::init(folder.path(), &Settings::new("Shop")).unwrap();
        (folder, home)
    }

    fn day(n: i64) -> Timestamp {
        Timestamp::from_second(n * 86_400).unwrap()
    }

    fn record(n: i64, shared: bool) -> Record {
        let via = vec!["A".to_owned(), "B".to_owned()];
        let mut result = Assessment::new(Some(Mode::Blinded));
        result.branches = via.iter().map(|name| Branch::new(name.clone(), 2)).collect();
        result.findings.extend(shared.then(|| Finding::new(via, 1, 0)));
        Record::new(SERVICE, day(n), result.concluded())
    }

    fn accept(store: &mut Store, owner: &str) {
        let decision = Decision::new(Treatment::Accept, owner, "only postcodes meet");
        store.decide(SERVICE, "R1".parse().unwrap(), decision).unwrap();
    }

    fn status(store: &Store) -> Status {
        store.register(SERVICE).unwrap().entries()[0].status()
    }

    #[test]
    fn decisions_outlive_the_history_and_cannot_be_changed() {
        let (_folder, home) = home();
        let mut store = Store::open(&home).unwrap();
        store.record(record(0, true)).unwrap();
        accept(&mut store, "DPO");
        for n in 1..15 {
            store.record(record(n, false)).unwrap();
        }
        assert_eq!(store.prune(day(999), 1).unwrap(), 5);
        for sql in ["DELETE FROM risk_decisions", "UPDATE risk_decisions SET body = ''"] {
            assert!(store.connection.execute(sql, []).is_err());
        }
        let risks = Store::open(&home).unwrap().risks(SERVICE).unwrap();
        let entry = &risks.register.entries()[0];
        assert_eq!(entry.status(), Status::Closed);
        assert_eq!(risks.register.decisions(entry)[0].decision.owner, "DPO");
        assert_eq!(risks.previous.unwrap().at, day(13));
        assert_eq!(risks.last_change.unwrap().0, day(1));
        assert!(store.register("another").unwrap().entries().is_empty());
    }

    #[test]
    fn an_older_standing_result_does_not_undo_a_fresher_run() {
        let (_folder, home) = home();
        let mut store = Store::open(&home).unwrap();
        store.record(record(5, true)).unwrap();
        store.record(Record { as_of: day(4), ..record(6, false) }).unwrap();
        assert_eq!(status(&store), Status::Open);
        assert_eq!(store.risks(SERVICE).unwrap().latest.unwrap().at, day(5));
        store.record(Record { as_of: day(6), ..record(7, false) }).unwrap();
        assert_eq!(status(&store), Status::Closed);
        // The clock has been set back.
        store.record(record(1, true)).unwrap();
        assert_eq!(status(&store), Status::Open);
    }

    #[test]
    fn a_new_label_or_list_does_not_let_an_older_standing_result_close_a_finding() {
        let (_folder, home) = home();
        let mut store = Store::open(&home).unwrap();
        store.record(record(5, true)).unwrap();
        let mut older = Record { as_of: day(4), ..record(6, false) };
        older.labels = [("A".into(), vec!["key".into()]), ("B".into(), vec!["text".into()])].into();
        older.rules = vec![["key".into(), "text".into()]];
        store.record(older.clone()).unwrap();
        assert_eq!(status(&store), Status::Open);
        assert_eq!(store.register(SERVICE).unwrap().entries()[0].breaches.len(), 1);
        assert_eq!(store.freshest(SERVICE).unwrap().unwrap().as_of, day(5));

        older.basis = Some("with another list".into());
        store.record(older.clone()).unwrap();
        assert_eq!(status(&store), Status::Open);
        older.basis = Some("without B".into());
        older.assessment.branches.pop();
        store.record(older).unwrap();
        assert_eq!(status(&store), Status::Closed);
    }

    #[test]
    fn decisions_made_at_once_are_all_kept() {
        let (_folder, home) = home();
        Store::open(&home).unwrap().record(record(0, true)).unwrap();
        std::thread::scope(|scope| {
            for n in 0..6 {
                let home = &home;
                scope.spawn(move || accept(&mut Store::open(home).unwrap(), &format!("owner {n}")));
            }
        });
        let register = Store::open(&home).unwrap().register(SERVICE).unwrap();
        assert_eq!(register.decisions(&register.entries()[0]).len(), 6);
    }
}
