//! A customer's rate of queries, under the driver's time.

use std::time::Duration;

use crate::Limits;

/// A token bucket, kept as the time at which it will be full again.
#[derive(Default)]
pub(super) struct Allowance {
    full_at: Duration,
}

impl Allowance {
    /// Takes one query from the allowance, if there is one left.
    pub fn take(&mut self, now: Duration, limits: &Limits) -> bool {
        let cost = Duration::from_secs(60) / limits.queries_per_minute.max(1);
        let full_at = self.full_at.max(now).saturating_add(cost);
        let allowed = full_at - now <= cost.saturating_mul(limits.query_burst);
        if allowed {
            self.full_at = full_at;
        }
        allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_runs_out_and_comes_back_at_the_set_rate() {
        let limits = Limits { query_burst: 3, queries_per_minute: 60, ..Limits::default() };
        let mut allowance = Allowance::default();
        let mut granted =
            |at| (0..9).filter(|_| allowance.take(Duration::from_secs(at), &limits)).count();
        assert_eq!([granted(5), granted(5), granted(7), granted(99)], [3, 0, 2, 3]);
    }
}
