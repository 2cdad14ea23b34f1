//! What travels over the control socket.

use std::time::Duration;

use cusp_protocol::Mode;
use serde::{Deserialize, Serialize};

use super::{Progress, RunStatus, Status};
use crate::doctor::Report;
use crate::store::Record;

pub(crate) const VERSION: u32 = 1;

/// A request with the version of the control protocol that its sender speaks.
#[derive(Serialize, Deserialize)]
pub(crate) struct Envelope<T> {
    pub version: u32,
    pub request: T,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Request {
    Status,
    Reload,
    Doctor,
    /// Answered by events until the connection closes.
    Subscribe,
    /// Answered by the run's events. Closing the connection cancels the run.
    Assess(AssessRequest),
    Start(AssessRequest),
    Cancel(u64),
    Finish(u64),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reply {
    Done,
    Status(Box<Status>),
    Started(u64),
    Doctor(Box<Report>),
    Event(Event),
    Refused(String),
}

/// What to assess.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AssessRequest {
    /// The service.
    pub service: String,
    /// The mode. With none, the service's default applies, or else the peer picks by the network's size.
    pub mode: Option<Mode>,
    /// When to make do with what has arrived.
    pub timeout: Duration,
}

impl AssessRequest {
    /// The timeout unless the user gives another.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

    /// A request with the default timeout.
    pub fn new(service: impl Into<String>, mode: Option<Mode>) -> Self {
        Self { service: service.into(), mode, timeout: Self::DEFAULT_TIMEOUT }
    }
}

/// Something that happened in the peer. Runs are reported whoever started them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// The status, first as it is and then whenever more than its totals and runs' progress changes.
    Status(Box<Status>),
    /// A run began, or went on in another mode.
    RunStarted(RunStatus),
    /// A direct sub-processor's part in a run moved on.
    Progress {
        /// The run.
        run: u64,
        /// The sub-processor.
        child: String,
        /// Where it stands now.
        state: Progress,
    },
    /// A run is over.
    RunEnded {
        /// The run.
        run: u64,
        /// Its service.
        service: String,
        /// What came of it.
        end: RunEnd,
    },
}

/// What came of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RunEnd {
    /// It gave a result, which is now in the history.
    Recorded(Box<Record>),
    /// It gave a result, but the history could not take it.
    Unrecorded {
        /// The result.
        record: Box<Record>,
        /// Why it was not recorded.
        error: String,
    },
    /// Someone cancelled it.
    Cancelled,
    /// It gave no result, for this reason.
    Failed(String),
}
