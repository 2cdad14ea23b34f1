//! Every quota, size cap and deadline. `docs/protocol.md` has the same table.

use std::ops::Range;
use std::time::Duration;

/// The largest request, in bytes.
pub const MAX_REQUEST_BYTES: usize = 256 << 10;
/// The largest response, in bytes.
pub const MAX_RESPONSE_BYTES: usize = 1 << 20;
/// The longest service name, in bytes.
pub const MAX_SERVICE_NAME: usize = 255;
/// How long a driver lets a request go unanswered, dialling included, before it reports a failure.
pub const SILENCE: Duration = Duration::from_secs(6);
/// How long after its timeout a run concludes at the latest.
pub const FINISH_GRACE: Duration = Duration::from_secs(3);

/// The limits that an operator may change. Start from the default and set what differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Walk queries that one customer may have open.
    pub open_per_customer: u32,
    /// Walk queries open in all, beyond which a customer gets only a small reserve.
    pub open_total: u32,
    /// Walk queries that one customer may send in a burst.
    pub query_burst: u32,
    /// How fast that allowance comes back.
    pub queries_per_minute: u32,
    /// Entries in one answer, or entries and marks in all of a service's layers.
    pub max_entries: u32,
    /// Whether a child that cannot be reached at the start of an epoch is tried again within it.
    pub retry_pulls: bool,
    /// How much of its patience a service uses, up to 100. Less is only for testnets: it shows customers
    /// more of the chain's shape, and at 0 each layer shows exactly what lies at one distance.
    pub patience_percent: u8,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            open_per_customer: 128,
            open_total: 384,
            query_burst: 2048,
            queries_per_minute: 600,
            max_entries: 250_000,
            retry_pulls: true,
            patience_percent: 100,
        }
    }
}

/// The longest that a supplier holds a request before it says "pending".
pub(crate) const HOLD: Duration = Duration::from_secs(2);
/// The shortest time between two polls that bring nothing.
pub(crate) const POLL_PAUSE: Duration = Duration::from_millis(100);
/// Requests that a supplier holds for one customer: of walks, and again of each service and epoch.
pub(crate) const MAX_HELD: usize = 16;

/// How long a ticket lives without being waited for.
pub(crate) const LEASE: Duration = Duration::from_secs(8);
/// How long a supplier works on one query before it finishes by itself.
pub(crate) const WALK_LIFETIME: Duration = Duration::from_secs(600);
/// After "finish now", how long a child may stay silent.
pub(crate) const FINISH_SILENCE: Duration = Duration::from_secs(1);
/// After "finish now", how long a supplier waits for the rest. The source waits `FINISH_GRACE`.
pub(crate) const FINISH_BELOW: Duration = Duration::from_secs(2);
/// Queries in one `ask`.
pub(crate) const MAX_QUERIES: usize = 32;
/// Tickets to wait for, and to cancel, in one `collect`.
pub(crate) const MAX_TICKETS: usize = 2048;
/// Requests of each kind, `ask` and `collect`, in flight to one supplier.
pub(crate) const IN_FLIGHT: u8 = 2;
/// Queries that a customer may have open however busy the supplier is.
pub(crate) const OPEN_RESERVE: usize = 8;
/// Walk entries in one response.
pub(crate) const PAGE_ENTRIES: usize = 8192;
/// How many answers of the largest size one supplier may have lying with its customer.
pub(crate) const BUFFERED_ANSWERS: usize = 4;

/// The last `standing` layer.
pub(crate) const MAX_DEPTH: usize = 64;
/// Marks and entries in one response.
pub(crate) const PAGE_ITEMS: usize = 16_384;
/// Pulls that one customer may send for one service and epoch.
pub(crate) const MAX_PULLS: u32 = 2048;
/// With epochs shorter than this, the five times below shrink in proportion.
pub(crate) const FULL_PACE_EPOCH: Duration = Duration::from_secs(48);
/// How long a child has for its layer 0.
pub(crate) const FIRST_LAYER: Duration = Duration::from_secs(12);
/// How much longer it has for each further layer.
pub(crate) const NEXT_LAYER: Duration = Duration::from_secs(3);
/// How long a child that cannot be reached is tried for the service's own layers. It is less than
/// `NEXT_LAYER`, the margin by which a child builds each layer before its customer gives up on it.
pub(crate) const LATE_START: Duration = Duration::from_secs(2);
/// The patience of a service whose last result had a loop, or that has none.
pub(crate) const SHORT_PATIENCE: Range<Duration> = Duration::from_secs(1)..Duration::from_secs(4);
/// The patience of any other service. It outlasts a loop below, and the `SILENCE` of a dead child.
pub(crate) const LONG_PATIENCE: Range<Duration> = Duration::from_secs(7)..Duration::from_secs(9);
/// How long a service takes no short cut by marks after it has seen an early one.
pub(crate) const WARY_TIME: Duration = Duration::from_secs(7 * 86_400);
/// The same in epochs, where that is longer.
pub(crate) const WARY_EPOCHS: u32 = 10;
/// The longest pause between two tries to reach a child within an epoch.
pub(crate) const MAX_RETRY_PAUSE: Duration = Duration::from_secs(10);
/// That pause for each child with a peer, if it is more: with all down, 20 are tried in a second.
pub(crate) const RETRY_PAUSE_PER_PEER: Duration = Duration::from_millis(50);
