//! One line of the register: a finding followed from run to run.

use std::collections::BTreeSet;
use std::fmt;

use cusp_protocol::Finding;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::extent::{Extent, MOST_VIA, counts, parties};
use super::{Error, Treatment};
use crate::rules::{Breach, Rule};
use crate::words::{self, list};

/// The name of an entry within its service, such as `R3`. It is never given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct EntryId(pub(super) u32);

impl EntryId {
    /// The number after the `R`.
    pub const fn number(self) -> u32 {
        self.0
    }
}

impl fmt::Display for EntryId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("R{}", self.0))
    }
}

impl std::str::FromStr for EntryId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let trimmed = text.trim();
        let digits = trimmed.strip_prefix(['R', 'r']).unwrap_or(trimmed);
        digits.parse().map(Self).map_err(|_| Error::NoSuchEntry(text.to_owned()))
    }
}

impl TryFrom<String> for EntryId {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<EntryId> for String {
    fn from(id: EntryId) -> Self {
        id.to_string()
    }
}

/// A candidate risk with its history.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its name.
    pub id: EntryId,
    /// What kind of thing it follows.
    pub subject: Subject,
    /// The finding as last seen. For the other subjects only `via` is filled in, and a loop has none.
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct InForce {
    pub(super) number: u32,
    #[serde(flatten)]
    pub(super) treatment: Treatment,
}

impl Entry {
    /// Where it stands, in one word.
    pub fn status(&self) -> Status {
        match (self.presence, self.in_force.map(|decision| decision.treatment)) {
            (Presence::Closed, _) => Status::Closed,
            (Presence::Merged(_), _) => Status::Merged,
            (_, None) if self.decisions.is_empty() => Status::Open,
            (_, None) => Status::Reopened,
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
            Subject::Loop => "A sub-processor, at some depth, uses this organisation in turn, so \
                              data that was sent out can come back in another role."
                .into(),
            Subject::BothLabels => {
                format!("{} and every party below it can hold both.", list(&self.finding.via))
            }
        }
    }

    pub(super) fn note(&mut self, at: Timestamp, kind: EventKind) {
        self.events.push(Event { at, kind });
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
        }
    }

    /// Whether it waits for the user.
    pub const fn needs_decision(self) -> bool {
        matches!(self, Self::Open | Self::Reopened)
    }
}

/// One thing that happened to an entry.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// The time of the run.
    pub at: Timestamp,
    /// What happened.
    #[serde(flatten)]
    pub kind: EventKind,
}

/// What can happen to an entry. `Display` gives a sentence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", content = "detail", rename_all = "snake_case")]
#[non_exhaustive]
pub enum EventKind {
    /// A run showed it for the first time.
    Opened,
    /// Its `via` overlapped that of this entry, whose history it inherited.
    Inherited(EntryId),
    /// It went to live on in this entry.
    MergedInto(EntryId),
    /// It grew, in the way that the clause says.
    Grew(String),
    /// It shrank or moved, and is now what the clause says.
    Changed(String),
    /// It is no longer a possible breach of this rule, and no blind spot accounts for that.
    Cleared(Rule),
    /// The decision in force no longer covers it.
    Reopened,
    /// A run did not show it, but had blind spots on these branches.
    Hidden(Vec<String>),
    /// A run showed it after it was hidden.
    SeenAgain,
    /// A run with no blind spot on its branches did not show it.
    Closed,
    /// A run showed it after it was closed.
    Returned,
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Opened => write!(f, "First seen."),
            Self::Inherited(id) => write!(f, "Inherited the history of {id}."),
            Self::MergedInto(id) => write!(f, "Merged into {id}."),
            Self::Grew(how) => write!(f, "Grew: {how}."),
            Self::Changed(now) => write!(f, "Now {now}."),
            Self::Cleared(rule) => write!(f, "No longer flagged under the rule that {rule}."),
            Self::Reopened => write!(f, "Reopened: the last decision no longer covers it."),
            Self::Hidden(names) => {
                write!(f, "Not seen, but kept: part of the chain of {} is hidden.", list(names))
            }
            Self::SeenAgain => write!(f, "Seen again."),
            Self::Closed => write!(f, "Closed: gone, with no blind spot on its branches."),
            Self::Returned => write!(f, "Came back after it was closed."),
        }
    }
}
