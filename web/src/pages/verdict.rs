//! What stands above and beside the providers: the verdict, unnamed findings, blind spots and rules.

use cusp_dpia::register::EntryState;
use cusp_dpia::view::{BlindSpot, FindingRow, View};
use serde_json::{Value, json};

use crate::paging::first;
use crate::render::time;

/// More of one kind than this would bury the others. The address can ask for all.
const MOST_BESIDE: usize = 5;

pub(super) fn verdict(view: &View) -> Value {
    let report = &view.report;
    json!({
        "word": report.result.verdict.as_str(), "outdated": report.outdated,
        "headline": view.headline, "lead": view.lead, "trust": view.trust, "basis": view.basis,
        "cautions": report.cautions, "assessed": report.assessed.map(time),
    })
}

pub(super) fn beside(view: &View, in_full: bool) -> Value {
    let most = if in_full { usize::MAX } else { MOST_BESIDE };
    let result = &view.report.result;
    let failures =
        result.branches.iter().filter_map(|one| Some((&one.name, &one.failure.as_ref()?.detail)));
    let rules = view.rules.iter().map(|check| {
        json!({ "labels": check.rule.labels, "outcome": check.outcome, "phrase": check.outcome.phrase() })
    });
    json!({
        "findings": first(most, &view.findings, finding),
        "groups": first(most, &view.groups, |group| json!({ "owner": group.owner, "meaning": group.meaning() })),
        "blind_spots": view.blind_spots.iter().map(blind_spot).collect::<Vec<_>>(),
        "failures": first(most, failures, |(name, why)| json!(format!("{name}: {why}"))),
        "doubts": first(most, &result.doubts, |doubt| json!(doubt)),
        "rules": rules.collect::<Vec<_>>(),
    })
}

/// Where an entry stands, for the template's macro `status`.
pub(super) fn state(state: &EntryState) -> Value {
    json!({
        "id": state.id, "word": state.status.as_str(), "waits": state.status.needs_decision(),
        "due": state.due, "hidden": state.hidden,
    })
}

fn finding(row: &FindingRow) -> Value {
    json!({
        "title": row.title, "meaning": row.meaning, "next_step": row.next_step,
        "breaches": row.breaches, "state": row.entry.as_ref().map(state),
    })
}

fn blind_spot(spot: &BlindSpot) -> Value {
    json!({ "reason": spot.reason.as_str(), "count": spot.count, "meaning": spot.meaning, "remedy": spot.remedy })
}
