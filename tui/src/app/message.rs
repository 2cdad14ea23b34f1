//! What comes in to the dashboard's state, and what it asks the outside to do.

use std::collections::BTreeMap;
use std::sync::Arc;

use cusp_dpia::register::{Changes, Decision, EntryId, Register};
use cusp_dpia::sources::Sources;
use cusp_node::actions::Record;
use cusp_node::control::{AssessRequest, Event, Status};
use cusp_node::home::Settings;

/// News from the home or the peer.
#[derive(Debug)]
pub(crate) enum Update {
    /// The folder holds no party yet.
    NoHome,
    /// No peer can be reached. This is what the files tell, and the fault if there is more to say.
    Offline(Box<Status>, Option<String>),
    /// The running peer reported this.
    Peer(Event),
    /// The running peer's totals, or why it did not give them.
    Pulse(Result<BTreeMap<String, u64>, String>),
    /// The settings on disk, by which a result is known to be out of date.
    Settings(Box<Settings>),
    /// A service's history, newest first.
    History(String, Vec<Past>),
    /// A service's risk register.
    Register(String, Register),
    /// The lists that a service's latest result rests on.
    Sources(String, Arc<Sources>),
    /// Why the history and the register cannot be read, or that they can.
    StoreFault(Option<String>),
    /// A decision was recorded, or why it was not.
    Decided(Result<(), String>),
    /// A request to the peer failed.
    Failed(String),
}

/// A result in the history.
#[derive(Clone, Debug)]
pub(crate) struct Past {
    pub(crate) record: Record,
    /// What sets it apart from the one before, as sentences, if that is known.
    pub(crate) changes: Option<Vec<String>>,
}

impl Past {
    /// `records`, newest first, each compared with the next.
    pub(crate) fn chain(records: Vec<Record>) -> Vec<Self> {
        let between = |pair: &[Record]| differences(&pair[1], &pair[0]);
        let mut changes = records.windows(2).map(between).collect::<Vec<_>>().into_iter();
        records.into_iter().map(|record| Self { record, changes: changes.next() }).collect()
    }
}

/// The change of verdict comes last, as the list shows verdicts beside these.
fn differences(before: &Record, after: &Record) -> Vec<String> {
    let changes = Changes::between(&before.assessment, &after.assessment);
    let mut sentences = changes.by_name();
    if before.assessment.verdict != after.assessment.verdict {
        sentences.rotate_left(1);
    }
    if (&before.labels, &before.rules) != (&after.labels, &after.rules) {
        sentences.push("The data labels or rules changed.".into());
    }
    sentences
}

/// What a key asks for, beyond a change on screen.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Start(AssessRequest),
    Cancel(u64),
    Finish(u64),
    Decide { service: String, entry: EntryId, decision: Decision },
    Redraw,
    Quit,
}
