//! The named parties of a finding: a few beside it, and a long list in an appendix.

use cusp_protocol::{Finding, Named};
use serde::Serialize;

use crate::register::RiskEntry;
use crate::words::count;

/// More names than this, run together, are a wall of text.
const MOST_INLINE: usize = 8;

/// The names of one kind in one finding, for the appendix.
#[derive(Serialize)]
pub(super) struct Roster {
    title: String,
    /// Each name, with how many parties use it if that is known.
    parties: Vec<(String, Option<u64>)>,
}

/// The focal points, then the downstream parties: what to call them, how many, and those named.
fn kinds(finding: &Finding) -> [(&'static str, u64, Vec<&Named>); 2] {
    let (focal, downstream) = finding.named.iter().partition(|party| party.focal);
    [("Focal points", finding.focal_points, focal), ("Downstream", finding.downstream, downstream)]
}

/// A label and the first few names, for each kind that has any.
pub(super) fn inline(finding: &Finding) -> Vec<(&'static str, String)> {
    let named = kinds(finding).into_iter().filter(|(_, _, named)| !named.is_empty());
    let lines = named.map(|(label, all, named)| {
        let mut names: Vec<String> = named.iter().take(MOST_INLINE).map(|p| in_full(p)).collect();
        match (named.len() - names.len(), all.saturating_sub(named.len() as u64)) {
            (0, 0) => {}
            (0, unnamed) => names.push(format!("and {}", count(unnamed, "unnamed party"))),
            (more, 0) => names.push(format!("and {more} more")),
            (more, unnamed) => names.push(format!("{more} more, and {unnamed} unnamed")),
        }
        (label, names.join(", "))
    });
    lines.collect()
}

/// The lists that [`inline`] cuts short.
pub(super) fn long(entry: &RiskEntry) -> Vec<Roster> {
    let long = kinds(&entry.finding).into_iter().filter(|(_, _, named)| named.len() > MOST_INLINE);
    let rosters = long.map(|(label, _, named)| Roster {
        title: format!("{}: {}", entry.id, label.to_lowercase()),
        parties: named.into_iter().map(|party| (party.name.clone(), users(party))).collect(),
    });
    rosters.collect()
}

fn users(party: &Named) -> Option<u64> {
    party.used_by.filter(|_| party.focal)
}

fn in_full(party: &Named) -> String {
    let id = Some(party.id.to_string()).filter(|id| id.to_lowercase() != party.name.to_lowercase());
    let notes: Vec<_> =
        id.into_iter().chain(users(party).map(|n| format!("used by {n}"))).collect();
    if notes.is_empty() {
        return party.name.clone();
    }
    format!("{} ({})", party.name, notes.join(", "))
}
