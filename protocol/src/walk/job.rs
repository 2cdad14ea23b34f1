//! The curve work of a walk, packed up so that the driver can run it on another thread.

use std::sync::{Arc, Weak};

use super::WalkId;
use super::close::{Closed, Fetched, close};
use super::open::{Fanout, Opened, open};
use crate::keys::{Entropy, Keys};
use crate::wire::Path;
use crate::{Directory, PeerKey, Service};

/// Work that takes too long for the task that drives the network.
pub struct Job {
    pub(super) walk: WalkId,
    /// Dangling once the walk is cancelled.
    pub(super) step: Weak<Step>,
    pub(super) urgent: bool,
    pub(super) task: Box<Task>,
}

/// What a [`Job`] returns, for [`Party::handle_work`](crate::Party::handle_work).
pub struct Done {
    pub(super) walk: WalkId,
    pub(super) outcome: Box<Outcome>,
}

/// What stays the same from the start of one service's part in a walk to its end.
pub(super) struct Step {
    pub keys: Keys,
    pub service: Arc<Service>,
    pub directory: Arc<Directory>,
    /// Who asked. None at the source.
    pub customer: Option<PeerKey>,
    pub max_entries: usize,
}

pub(super) enum Task {
    /// Reads the salt and path that the customer sent, or makes them at the source.
    Open(Option<([u8; 32], Path)>, Entropy),
    /// Turns what the children sent into an answer and a result.
    Close(Box<Fanout>, Vec<Fetched>),
}

pub(super) enum Outcome {
    Cancelled,
    Malformed,
    /// The children are to be asked.
    Ask(Box<Fanout>, [u8; 32], Path),
    Closed(Closed),
}

impl Job {
    /// Whether the party's own run waits for it. Such a job should not queue behind others.
    pub fn urgent(&self) -> bool {
        self.urgent
    }

    /// Does the work, using all cores for large sets.
    pub fn run(self) -> Done {
        let outcome = match (self.step.upgrade(), *self.task) {
            (None, _) => Outcome::Cancelled,
            (Some(step), Task::Close(fanout, fetched)) => {
                Outcome::Closed(close(&step, &fanout, fetched))
            }
            (Some(step), Task::Open(query, mut entropy)) => {
                match open(&step, query, &mut entropy) {
                    None => Outcome::Malformed,
                    Some(Opened::Ask(fanout, path)) => {
                        let salt = fanout.below.encode();
                        Outcome::Ask(fanout, salt, path)
                    }
                    Some(Opened::Closed(closed)) => Outcome::Closed(closed),
                }
            }
        };
        Done { walk: self.walk, outcome: Box::new(outcome) }
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Done {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Done").finish_non_exhaustive()
    }
}
