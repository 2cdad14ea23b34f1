//! What a service carries from one epoch into the next.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::limits::{WARY_EPOCHS, WARY_TIME};

/// What a service knows from its latest finished `standing` epoch. None of it is sent.
///
/// A driver stores what [`Party::hindsight`](crate::Party::hindsight) gives, and after a restart hands it
/// back in [`Config::hindsight`](crate::Config::hindsight).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Hindsight {
    /// Whether the chain led back to this party. It sets how long the service holds its answer.
    #[serde(rename = "loop")]
    pub looped: bool,
    /// How many other parties its answer showed to customers.
    pub parties: u64,
    /// When it last found that a sub-processor had sent a mark too early, since 1970. That is a way to
    /// make the service end its answer before all parties are in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub early_mark_at: Option<Duration>,
}

impl Hindsight {
    /// Whether an early mark is so recent that the service takes no short cut by marks. `now` counts
    /// from 1970, and `epoch` is the length of an epoch.
    pub fn is_wary(&self, now: Duration, epoch: Duration) -> bool {
        let span = WARY_TIME.max(epoch.saturating_mul(WARY_EPOCHS));
        self.early_mark_at.is_some_and(|at| now.abs_diff(at) < span)
    }
}
