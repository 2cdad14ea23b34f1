//! What passes between a [`Party`](crate::Party) and whatever drives it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Assessment, Failure, Job, PeerKey};

/// The time, as the driver reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Now {
    /// Since any fixed start, never going back. Deadlines use it.
    pub monotonic: Duration,
    /// Since 1970. Epochs use it.
    pub unix: Duration,
}

/// Names a request that the party sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(pub(crate) u64);

/// Names a request that the party received. The driver picks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ReplyId(pub u64);

/// Names one of the party's own walks. It never goes on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RunId(pub(crate) u64);

/// Something for the driver to do.
#[derive(Debug)]
pub enum Output {
    /// Send a request, and report its outcome once, within [`SILENCE`](crate::limits::SILENCE).
    Request {
        /// What to report the outcome under.
        id: RequestId,
        /// The supplier.
        to: PeerKey,
        /// The encoded message.
        bytes: Vec<u8>,
    },
    /// Send a response.
    Reply {
        /// The request that it answers.
        id: ReplyId,
        /// The encoded message.
        bytes: Vec<u8>,
    },
    /// Run a job, on any thread, and hand back what it returns.
    Work(Job),
    /// Tell the party's owner.
    Event(Event),
}

/// News for the party's owner. None of it is about a customer's query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A run has moved on with one child.
    Progress {
        /// The run.
        run: RunId,
        /// The child's name.
        child: String,
        /// Where it stands.
        state: ChildState,
    },
    /// A run is over.
    Concluded {
        /// The run.
        run: RunId,
        /// Its result.
        assessment: Box<Assessment>,
    },
    /// [`Party::standing`](crate::Party::standing) has a new result.
    Standing {
        /// The service that it is for.
        service: String,
    },
}

/// Where a run stands with one child.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ChildState {
    /// It has not been asked yet. A child that runs no peer gets no event at all.
    Waiting,
    /// The query is out.
    Asked,
    /// Its whole answer is in.
    Answered,
    /// It is a blind spot.
    Failed(Failure),
}

/// A service's `standing` result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Standing {
    /// The latest finished epoch.
    pub epoch: u64,
    /// When its layers were in, since 1970.
    pub at: Duration,
    /// The result, for the service's list as it is now.
    pub assessment: Assessment,
    /// False while a child that was just added is being pulled. It is a blind spot meanwhile.
    pub current: bool,
}

/// Counts since the party started, over all partners together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Totals {
    /// Walk queries sent.
    pub queries_sent: u64,
    /// Layer pulls sent, not counting those repeated after "pending".
    pub pulls_sent: u64,
    /// Requests of any kind sent, polls included.
    pub requests_sent: u64,
    /// Walk queries and layer pulls answered.
    pub queries_answered: u64,
    /// Requests and queries refused.
    pub refusals: u64,
    /// Walks open now, the party's own included.
    pub open_queries: u64,
    /// Bytes of messages sent, before framing and encryption.
    pub bytes_sent: u64,
    /// Bytes of messages received.
    pub bytes_received: u64,
}
