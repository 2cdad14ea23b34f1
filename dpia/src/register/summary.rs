//! The register as it is listed and exported: each entry with its status and decisions beside it.

use std::cmp::Reverse;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::Serialize;

use super::{Decision, EntryId, Event, Presence, Recorded, Register, RiskEntry, Status, Subject};
use crate::json::FindingJson;
use crate::rules::Breach;

/// An entry in the form that `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary<'a> {
    /// The entry itself.
    #[serde(skip)]
    pub entry: &'a RiskEntry,
    id: EntryId,
    subject: Subject,
    title: String,
    status: Status,
    hidden: bool,
    merged_into: Option<EntryId>,
    #[serde(flatten)]
    finding: FindingJson<'a>,
    upper_bound: bool,
    breaches: &'a [Breach],
    first_seen: Timestamp,
    last_seen: Timestamp,
    /// The decision in force.
    pub decision: Option<&'a Recorded>,
    /// Its own and inherited decisions, oldest first.
    pub decisions: Vec<&'a Recorded>,
    events: &'a [Event],
}

impl Summary<'_> {
    /// The entry's events and decisions as sentences, oldest first.
    pub fn history(&self) -> Vec<(Timestamp, String)> {
        self.timeline(ToString::to_string)
    }

    /// The same for a page that gives the decisions in full elsewhere.
    pub(crate) fn brief_history(&self) -> Vec<(Timestamp, String)> {
        self.timeline(|decision| format!("{}.", decision.outcome()))
    }

    fn timeline(&self, describe: fn(&Decision) -> String) -> Vec<(Timestamp, String)> {
        let events = self.events.iter().map(|event| (event.at, event.kind.to_string()));
        let decisions = self.decisions.iter().map(|made| {
            let origin =
                if made.entry == self.id { String::new() } else { format!(", on {}", made.entry) };
            (made.at, format!("Decision {}{origin}. {}", made.number, describe(&made.decision)))
        });
        let mut history: Vec<_> = events.chain(decisions).collect();
        history.sort_by_key(|(at, _)| *at);
        history
    }
}

/// Where an entry stands, with all else that calls for a look at it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EntryState {
    /// The entry.
    pub id: EntryId,
    /// Its status.
    pub status: Status,
    /// Whether the latest run did not show it, and could not rule it out.
    pub hidden: bool,
    /// Whether it is live and may breach a rule.
    pub breached: bool,
    /// Whether it is live and the review date of its decision has come.
    pub due: bool,
    /// The decision in force.
    pub decision: Option<Recorded>,
}

/// For example "accepted, possible breach, review due".
impl std::fmt::Display for EntryState {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let flags =
            [(self.hidden, "hidden"), (self.breached, "possible breach"), (self.due, "review due")];
        f.write_str(self.status.as_str())?;
        flags.into_iter().filter(|(set, _)| *set).try_for_each(|(_, flag)| write!(f, ", {flag}"))
    }
}

impl Register {
    /// Where an entry stands on the day `today`.
    pub fn state(&self, entry: &RiskEntry, today: Date) -> EntryState {
        let decision = self.decision(entry);
        EntryState {
            id: entry.id,
            status: entry.status(),
            hidden: entry.presence == Presence::Hidden,
            breached: entry.is_live() && !entry.breaches.is_empty(),
            due: entry.is_live() && decision.is_some_and(|made| made.decision.due(today)),
            decision: decision.cloned(),
        }
    }

    /// Every entry but the providers': the live ones first, and among them possible breaches, then
    /// the largest.
    pub fn summaries(&self) -> Vec<Summary<'_>> {
        let mut entries: Vec<&RiskEntry> = self.entries.iter().collect();
        entries.sort_by_key(|entry| {
            let size = entry.finding.focal_points;
            let hidden = entry.presence == Presence::Hidden;
            Reverse(entry.is_live().then_some((!entry.breaches.is_empty(), !hidden, size)))
        });
        entries.into_iter().map(|entry| self.summary(entry)).collect()
    }

    /// One entry with its status and decisions.
    pub fn summary<'a>(&'a self, entry: &'a RiskEntry) -> Summary<'a> {
        Summary {
            entry,
            id: entry.id,
            subject: entry.subject,
            title: entry.title(),
            status: entry.status(),
            hidden: entry.presence == Presence::Hidden,
            merged_into: match entry.presence {
                Presence::Merged(id) => Some(id),
                _ => None,
            },
            finding: FindingJson::of(&entry.finding),
            upper_bound: entry.upper_bound,
            breaches: &entry.breaches,
            first_seen: entry.first_seen,
            last_seen: entry.last_seen,
            decision: self.decision(entry),
            decisions: self.decisions(entry),
            events: &entry.events,
        }
    }
}
