//! The entries that call for the user: those with no decision in force, and those due for review.

use crate::providers::Providers;
use crate::register::{EntryId, Presence, RiskEntry};
use crate::report::Report;

/// An entry that calls for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Task {
    /// The entry.
    pub id: EntryId,
    /// A provider's name, or a few words on a finding.
    pub title: String,
    /// Whether it is a provider that is shared only beyond two tiers.
    pub deep: bool,
}

/// Those that wait for a decision, and those that are due for review.
pub(super) fn of(report: &Report, providers: &Providers) -> (Vec<Task>, Vec<Task>) {
    let (register, today) = (&report.register, report.today());
    let shared = providers.shared().iter();
    let ranked =
        shared.filter_map(|one| Some((register.get(one.entry.as_ref()?.id)?, !one.is_near())));
    let hidden = register.providers().iter().filter(|entry| entry.presence == Presence::Hidden);
    let by_provider = register.by_provider();
    let state = |entry: &RiskEntry| register.state(entry, today);
    // A finding that holds only providers is their business. But if it was decided as a whole, the
    // user may want to do so again.
    let stands_for_itself = |entry: &&RiskEntry| {
        let mut held = entry.finding.named.iter().filter_map(|party| by_provider.get(&party.id));
        !entry.is_all_named()
            || (entry.has_decisions()
                && held.any(|one| one.status().needs_decision() || state(one).due))
    };
    let others =
        register.entries().iter().filter(|entry| entry.is_live()).filter(stands_for_itself);
    let (mut to_decide, mut due) = (Vec::new(), Vec::new());
    for (entry, deep) in ranked.chain(hidden.chain(others).map(|entry| (entry, false))) {
        let task = || Task { id: entry.id, title: entry.title(), deep };
        if entry.status().needs_decision() {
            to_decide.push(task());
        } else if state(entry).due {
            due.push(task());
        }
    }
    to_decide.sort_by_key(|task| task.deep);
    (to_decide, due)
}
