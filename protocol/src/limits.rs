//! Every quota, size cap and deadline. `docs/protocol.md` has the same table.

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
        }
    }
}
