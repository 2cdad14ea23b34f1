//! A stored result as scripts see it.

use std::collections::BTreeMap;

use cusp_dpia::json::{ChangeJson, ProviderJson, ResultJson};
use cusp_dpia::rules::{Breach, RuleCheck};
use cusp_dpia::view::View;
use jiff::Timestamp;
use serde::Serialize;

use super::Record;

/// The result's own fields at the top level, with where and when it comes from.
#[derive(Clone, Debug, Serialize)]
pub struct Summary<'a> {
    #[serde(flatten)]
    result: ResultJson<'a>,
    service: &'a str,
    /// The number in the history.
    record: Option<i64>,
    time: Timestamp,
    recorded: Timestamp,
    age_seconds: i64,
    epoch: Option<u64>,
    breaches: Vec<Breach>,
    rules: Vec<RuleCheck>,
    note: Option<&'a str>,
    #[serde(flatten)]
    in_full: Option<InFull<'a>>,
}

#[derive(Clone, Debug, Serialize)]
struct InFull<'a> {
    changes: Option<Vec<ChangeJson<'a>>>,
    providers: Vec<ProviderJson<'a>>,
}

/// A record as it stands within a party's status.
#[derive(Clone, Debug, Serialize)]
pub struct RecordJson<'a> {
    id: i64,
    service: &'a str,
    at: Timestamp,
    as_of: Timestamp,
    epoch: Option<u64>,
    assessment: ResultJson<'a>,
    labels: &'a BTreeMap<String, Vec<String>>,
    rules: &'a [[String; 2]],
    note: Option<&'a str>,
    basis: Option<&'a str>,
}

impl Record {
    /// The record as scripts see it at the time `now`.
    pub fn summary(&self, now: Timestamp) -> Summary<'_> {
        let rules = self.policy().check(&self.assessment);
        Summary {
            result: ResultJson::of(&self.assessment),
            service: &self.service,
            record: (self.id != 0).then_some(self.id),
            time: self.as_of,
            recorded: self.at,
            age_seconds: now.duration_since(self.as_of).as_secs().max(0),
            epoch: self.epoch,
            breaches: rules.iter().flat_map(|check| check.breaches.clone()).collect(),
            rules,
            note: self.note.as_deref(),
            in_full: None,
        }
    }

    /// The record as it stands within a party's status.
    pub fn json(&self) -> RecordJson<'_> {
        RecordJson {
            id: self.id,
            service: &self.service,
            at: self.at,
            as_of: self.as_of,
            epoch: self.epoch,
            assessment: ResultJson::of(&self.assessment),
            labels: &self.labels,
            rules: &self.rules,
            note: self.note.as_deref(),
            basis: self.ids_digest.as_deref(),
        }
    }
}

impl<'a> Summary<'a> {
    /// Adds from the record's view its providers, its changes, and the id of each finding's entry.
    #[must_use]
    pub fn with_view(self, view: &'a View) -> Self {
        let in_full = InFull {
            changes: view.changes.as_ref().map(|(_, changes)| ChangeJson::all_of(changes)),
            providers: view.providers.shared().iter().map(ProviderJson::of).collect(),
        };
        Self { result: self.result.with_ids(&view.report.register), in_full: Some(in_full), ..self }
    }
}
