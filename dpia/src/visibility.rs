//! Which branches a result saw in full. The absence of a finding counts only there.

use std::collections::BTreeMap;

use cusp_protocol::{Assessment, Branch, Reason, Verdict};

/// The blind spots of one result, by direct sub-processor.
pub(crate) struct Visibility<'a> {
    branches: BTreeMap<&'a str, &'a Branch>,
    /// Something is hidden that no branch accounts for, so it may lie on any of them.
    unplaced: bool,
    /// The party may not have confirmed its own list.
    unconfirmed: bool,
}

impl<'a> Visibility<'a> {
    pub(crate) fn of(result: &'a Assessment) -> Self {
        let on_branches = |reason: Reason| {
            result.branches.iter().filter_map(move |branch| branch.blind_spots.get(&reason))
        };
        let unplaced = result.blind_spots.iter().any(|(&reason, &total)| {
            reason != Reason::Unconfirmed && total > on_branches(reason).sum()
        });
        let partial = result.verdict == Verdict::Unknown && result.blind_spots.is_empty();
        // Branches can share a blind spot, so only one that holds them all rules out the party's own.
        let unconfirmed =
            result.blind_spots.get(&Reason::Unconfirmed) > on_branches(Reason::Unconfirmed).max();
        Self {
            branches: result.branches.iter().map(|branch| (branch.name.as_str(), branch)).collect(),
            unplaced: unplaced || partial,
            unconfirmed,
        }
    }

    /// Whether the result covers `name`.
    pub(crate) fn lists(&self, name: &str) -> bool {
        self.branches.contains_key(name)
    }

    /// Whether the party's own list may lack sub-processors.
    pub(crate) fn unconfirmed(&self) -> bool {
        self.unconfirmed
    }

    /// Whether something may be hidden below `name`. One that is no longer listed hides nothing,
    /// provided that the owner vouches for the list.
    pub(crate) fn blind(&self, name: &str) -> bool {
        self.unplaced
            || self.branches.get(name).map_or(self.unconfirmed, |branch| {
                branch.failure.is_some() || !branch.blind_spots.is_empty()
            })
    }

    /// Whether `name` has a blind spot that the next run may not have, such as a peer that is down.
    pub(crate) fn disturbed(&self, name: &str) -> bool {
        let passing = |reason: &Reason| {
            !matches!(reason, Reason::Opaque | Reason::Public | Reason::Unconfirmed)
        };
        self.unplaced
            || self.branches.get(name).is_some_and(|branch| {
                let failure = branch.failure.iter().map(|failure| &failure.reason);
                branch.blind_spots.keys().chain(failure).any(passing)
            })
    }
}
