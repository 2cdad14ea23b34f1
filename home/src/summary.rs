//! A result as scripts see it: in `cusp assess --json`, `cusp history --json` and `on_change`.

use cusp_dpia::rules::{Breach, RuleCheck};
use cusp_protocol::Assessment;
use jiff::Timestamp;
use serde::Serialize;

use crate::store::Record;

/// The assessment's own fields at the top level, with where and when it comes from.
#[derive(Clone, Debug, Serialize)]
pub struct Summary<'a> {
    #[serde(flatten)]
    assessment: &'a Assessment,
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
}

impl Record {
    /// The record as scripts see it at the time `now`.
    pub fn summary(&self, now: Timestamp) -> Summary<'_> {
        let rules = self.policy().check(&self.assessment);
        Summary {
            assessment: &self.assessment,
            service: &self.service,
            record: (self.id != 0).then_some(self.id),
            time: self.as_of,
            recorded: self.at,
            age_seconds: now.duration_since(self.as_of).as_secs().max(0),
            epoch: self.epoch,
            breaches: rules.iter().flat_map(|check| check.breaches.clone()).collect(),
            rules,
            note: self.note.as_deref(),
        }
    }
}
