//! One line of the register: a finding or a provider, followed from run to run.

use std::collections::BTreeSet;

use cusp_protocol::{Finding, Named};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::extent::{Extent, MOST_VIA, counts, parties};
use super::providers::ProviderMemory;
use super::{EntryId, Event, EventKind, Treatment, event};
use crate::rules::Breach;
use crate::words::{self, list};

/// A candidate risk with its history.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RiskEntry {
    /// Its name.
    pub id: EntryId,
    /// What kind of thing it follows.
    pub subject: Subject,
    /// The finding as last seen. A provider's holds that provider alone. For the other subjects only
    /// `via` is filled in, and a loop has none.
    pub finding: Finding,
    /// Whether the counts in `finding` are `paper` mode's upper bounds.
    pub upper_bound: bool,
    /// The possible breaches here, as last seen.
    pub breaches: Vec<Breach>,
    /// Whether the latest run showed it.
    pub presence: Presence,
    /// The first run that showed it.
    pub first_seen: Timestamp,
    /// The latest run that showed it.
    pub last_seen: Timestamp,
    /// What happened to it, oldest first.
    pub events: Vec<Event>,
    /// The numbers of its own and its inherited decisions.
    pub(super) decisions: BTreeSet<u32>,
    pub(super) in_force: Option<InForce>,
    /// `via` in the few words that set it apart from the other findings of its run.
    pub(super) short_via: String,
    /// The branches that a run must see in full to close it: `via`, and any that went dark.
    pub(super) watched: BTreeSet<String>,
    /// What it must exceed to count as grown.
    pub(super) baseline: Extent,
    /// What else is remembered if the subject is a provider.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) memory: Option<ProviderMemory>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct InForce {
    pub(super) number: u32,
    #[serde(flatten)]
    pub(super) treatment: Treatment,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) inspected: bool,
}

impl RiskEntry {
    /// An entry that was first seen at `at`.
    pub(super) fn new(id: EntryId, subject: Subject, finding: Finding, at: Timestamp) -> Self {
        Self {
            id,
            subject,
            finding,
            upper_bound: false,
            breaches: Vec::new(),
            presence: Presence::Seen,
            first_seen: at,
            last_seen: at,
            events: vec![Event { at, kind: EventKind::Opened }],
            decisions: BTreeSet::new(),
            in_force: None,
            short_via: String::new(),
            watched: BTreeSet::new(),
            baseline: Extent::default(),
            memory: None,
        }
    }

    /// What the entry for a loop would say, for a result that no register has taken in.
    pub(crate) fn unrecorded_loop(at: Timestamp) -> Self {
        Self::new(EntryId { is_provider: false, number: 0 }, Subject::Loop, Finding::default(), at)
    }

    /// The provider that it follows, if that is its subject.
    pub fn provider(&self) -> Option<&Named> {
        self.finding.named.first().filter(|_| self.subject == Subject::Provider)
    }

    /// Whether it is a finding whose parties all have names, and so have entries of their own.
    pub fn is_all_named(&self) -> bool {
        self.subject == Subject::Finding && words::unnamed(&self.finding) == 0
    }

    /// Whether it has ever had a decision, its own or an inherited one.
    pub(crate) fn has_decisions(&self) -> bool {
        !self.decisions.is_empty()
    }

    /// Where it stands, in one word.
    pub fn status(&self) -> Status {
        match (self.presence, self.in_force.map(|decision| decision.treatment)) {
            (Presence::Closed, _) => Status::Closed,
            (Presence::Merged(_), _) => Status::Merged,
            (_, None) if self.decisions.is_empty() => Status::Open,
            (_, None) => Status::Reopened,
            _ if self.in_force.is_some_and(|decision| decision.inspected) => Status::Inspected,
            (_, Some(Treatment::Accept)) => Status::Accepted,
            (_, Some(Treatment::Mitigate)) => Status::Mitigating,
            (_, Some(Treatment::Eliminate(_))) => Status::Eliminating,
        }
    }

    /// Whether it is neither closed nor merged into another.
    pub fn is_live(&self) -> bool {
        matches!(self.presence, Presence::Seen | Presence::Hidden)
    }

    /// A few words that tell it from the others.
    pub fn title(&self) -> String {
        let via = &self.short_via;
        match self.subject {
            Subject::Finding if self.finding.via.len() == 1 => format!("Shared below {via}"),
            Subject::Finding => format!("Shared by {via}"),
            Subject::Provider => self.provider().map(|p| p.name.clone()).unwrap_or_default(),
            Subject::Loop => "Loop back to this organisation".into(),
            Subject::BothLabels => format!("{via} is given both labels of a rule"),
        }
    }

    /// Its counts as a clause, such as "2 focal points and 1 downstream". Only a finding has any.
    pub fn counts(&self) -> Option<String> {
        (self.subject == Subject::Finding).then(|| counts(&self.finding, self.upper_bound))
    }

    /// What it means, as a sentence or two.
    pub fn meaning(&self) -> String {
        match self.subject {
            Subject::Finding if self.finding.via.len() > MOST_VIA => {
                let routes = self.finding.via.len();
                let target = match parties(&self.finding) {
                    1 => "party".into(),
                    n => format!("{n} parties"),
                };
                format!(
                    "What goes to {routes} sub-processors can meet again: all lead to the same {target}."
                )
            }
            Subject::Finding => words::meaning(&self.finding),
            Subject::Provider => {
                format!("Data can meet at {}, through {}.", self.title(), list(&self.finding.via))
            }
            Subject::Loop => "A sub-processor, at some depth, uses this organisation in turn, so \
                              data that was sent out can come back in another role."
                .into(),
            Subject::BothLabels => {
                format!("{} and every party below it can hold both.", list(&self.finding.via))
            }
        }
    }

    pub(super) fn note(&mut self, at: Timestamp, kind: EventKind) {
        event::append(&mut self.events, Event { at, kind });
    }

    /// Sets the decision in force aside. It stays in the history.
    pub(super) fn reopen(&mut self, at: Timestamp) {
        if self.in_force.take().is_some() {
            self.note(at, EventKind::Reopened);
        }
    }
}

/// What kind of thing an entry follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Subject {
    /// A finding.
    Finding,
    /// The chain leads back to the party.
    Loop,
    /// One direct sub-processor is given both labels of a rule.
    BothLabels,
    /// A shared party whose name is known.
    Provider,
}

/// Whether the latest run showed an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Presence {
    /// It did.
    Seen,
    /// It did not, but a blind spot on its branches may hide it.
    Hidden,
    /// A run with no blind spot on its branches did not show it.
    Closed,
    /// It lives on in another entry.
    Merged(EntryId),
}

/// Where an entry stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Nothing has been decided.
    Open,
    /// It has grown or come back since the last decision, and needs a new one.
    Reopened,
    /// The risk is accepted.
    Accepted,
    /// The decision is to mitigate it.
    Mitigating,
    /// The decision is to eliminate it, and no run has yet shown it gone.
    Eliminating,
    /// It is gone.
    Closed,
    /// It lives on in another entry.
    Merged,
    /// It was inspected, and the data that meets there cannot be linked.
    Inspected,
}

impl Status {
    /// The word used in JSON and on screen.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Reopened => "reopened",
            Self::Accepted => "accepted",
            Self::Mitigating => "mitigating",
            Self::Eliminating => "eliminating",
            Self::Closed => "closed",
            Self::Merged => "merged",
            Self::Inspected => "inspected",
        }
    }

    /// Whether it waits for the user.
    pub const fn needs_decision(self) -> bool {
        matches!(self, Self::Open | Self::Reopened)
    }
}
