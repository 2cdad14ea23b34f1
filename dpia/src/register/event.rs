//! What has happened to an entry.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::EntryId;
use crate::rules::Rule;
use crate::words::{count, list};

/// The most events that an entry keeps. Decisions are kept apart, and are never dropped.
const MOST_EVENTS: usize = 100;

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
    /// The lists that showed it are still held, and no longer show it as shared.
    ClosedOnEvidence,
    /// A run did not show it as shared, but cannot rule that out, for the reason in the clause.
    Unproven(String),
    /// This many older events were dropped to make room.
    Omitted(u64),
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
            Self::ClosedOnEvidence => {
                write!(f, "Closed: the lists that showed it as shared no longer do.")
            }
            Self::Unproven(why) => write!(f, "Not seen, but kept: {why}."),
            Self::Omitted(n) => write!(f, "{} left out here.", count(*n, "older event")),
        }
    }
}

/// Adds an event. If that makes too many, an old one gives way to a count in second place.
///
/// A peer that comes and goes adds two events each time, so those are the first to be dropped.
pub(super) fn append(events: &mut Vec<Event>, event: Event) {
    use EventKind::{Changed, Hidden, Omitted, SeenAgain, Unproven};
    events.push(event);
    if events.len() <= MOST_EVENTS {
        return;
    }
    let earlier = match events[1].kind {
        Omitted(n) => n,
        _ => {
            events.insert(1, Event { at: events[1].at, kind: Omitted(0) });
            0
        }
    };
    let surplus = events.len() - MOST_EVENTS;
    for _ in 0..surplus {
        let is_minor =
            |event: &Event| matches!(event.kind, Hidden(_) | Unproven(_) | SeenAgain | Changed(_));
        let minor = events[2..events.len() - MOST_EVENTS / 4].iter().position(is_minor);
        events.remove(2 + minor.unwrap_or(0));
    }
    events[1].kind = Omitted(earlier + surplus as u64);
}
