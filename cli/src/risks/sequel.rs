//! What `cusp assess` and `cusp history` say after a result: rules, changes and entries.

use cusp_dpia::register::{Changes, Register};
use cusp_dpia::rules::Outcome;
use cusp_dpia::words::list;
use cusp_node::store::{Record, Store};
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::global::Global;
use crate::party::{local_time, next};
use crate::print::paragraph;

/// More than this would push the verdict off the screen.
const MOST_LINES: usize = 8;

/// A result, with what the store adds to it.
pub struct Sequel<'a> {
    record: &'a Record,
    since: Option<(Timestamp, Changes)>,
    /// The register, if this is the last result that it took in.
    register: Option<Register>,
}

impl<'a> Sequel<'a> {
    /// A result is worth showing even if the store has failed, so that only leaves things out.
    pub fn of(record: &'a Record, global: &Global) -> Self {
        let store = global.open().ok().and_then(|home| Store::open(&home).ok());
        let previous = store.as_ref().and_then(|store| store.previous(record).ok()?);
        let risks = store.and_then(|store| store.risks(&record.service).ok());
        let risks = risks.filter(|risks| {
            let latest = risks.latest.as_ref();
            latest.is_some_and(|latest| latest.assessment == record.assessment)
        });
        Self {
            record,
            since: previous.map(|p| (p.as_of, Changes::between(&p.assessment, &record.assessment))),
            register: risks.map(|risks| risks.register),
        }
    }

    /// The record's JSON with `changes`, and with the `id` of each finding that has one.
    pub fn json(&self) -> anyhow::Result<Value> {
        let mut value = serde_json::to_value(self.record.summary(Timestamp::now()))?;
        value["changes"] = json!(self.since.as_ref().map(|(_, changes)| changes));
        for (index, finding) in self.record.assessment.findings.iter().enumerate() {
            if let Some(entry) = self.register.as_ref().and_then(|r| r.entry_for(finding)) {
                value["findings"][index]["id"] = json!(entry.id);
            }
        }
        Ok(value)
    }

    /// The sections that follow the findings and blind spots.
    pub fn text(&self, global: &Global) -> String {
        let mut text = String::new();
        for check in self.record.policy().check(&self.record.assessment) {
            let outcome = check.outcome.phrase().to_uppercase();
            text += &format!("\n{}", paragraph("Rule: ", &format!("{}: {outcome}", check.rule)));
            text += &lines(match check.outcome {
                Outcome::Breached => check.breaches.iter().map(ToString::to_string).collect(),
                _ => vec![check.grounds()],
            });
        }
        if let Some((at, changes)) = self.since.as_ref().filter(|(_, changes)| !changes.is_empty())
        {
            text += &format!("\nChanges since {}\n{}", local_time(*at), lines(changes.sentences()));
        }
        let entries = self.register.iter().flat_map(Register::entries);
        let waiting = entries.filter(|entry| entry.status().needs_decision());
        let waiting: Vec<String> = waiting.map(|entry| entry.id.to_string()).collect();
        if !waiting.is_empty() {
            text += &format!("\nTo decide: {}. See {}.\n", list(&waiting), next(global, "risks"));
        }
        text
    }
}

fn lines(mut sentences: Vec<String>) -> String {
    if let Some(rest @ 2..) = sentences.len().checked_sub(MOST_LINES) {
        sentences.truncate(MOST_LINES);
        sentences.push(format!("And {rest} more: --json lists all."));
    }
    sentences.iter().map(|sentence| paragraph("  - ", sentence)).collect()
}
