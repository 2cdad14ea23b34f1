//! What is shared and has no name, so that no provider's row can show it.

use std::cmp::Reverse;
use std::collections::HashMap;

use cusp_protocol::{Assessment, Finding, Mode};

use crate::register::{EntryState, Presence, RiskEntry, Subject};
use crate::report::Report;
use crate::rules::RuleCheck;
use crate::words::{self, count, list};

/// A finding with unnamed parties, a loop, or a sub-processor that is given both labels of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FindingRow {
    /// Where its entry stands. None for a result that the register does not rest on.
    pub entry: Option<EntryState>,
    /// A line that tells it from the others, such as "Via Billing and Shipping: 1 focal point".
    pub title: String,
    /// What kind of thing it is.
    pub subject: Subject,
    /// The direct sub-processors that lead there.
    pub via: Vec<String>,
    /// Its counts and named parties, if the result has it as a finding.
    pub finding: Option<Finding>,
    /// The names of those of its parties that have one.
    pub named: Vec<String>,
    /// What it means, as a sentence or two.
    pub meaning: String,
    /// What to do next, as a sentence.
    pub next_step: String,
    /// Each rule that may be breached there, as a sentence.
    pub breaches: Vec<String>,
}

impl FindingRow {
    /// Every finding of a result, named or not, the largest first.
    pub fn all_of(result: &Assessment) -> Vec<Self> {
        ranked(result).into_iter().map(|finding| Self::of(finding, result)).collect()
    }

    fn of(finding: &Finding, result: &Assessment) -> Self {
        let bound = if result.mode == Some(Mode::Paper) { "up to " } else { "" };
        let mut title = format!(
            "Via {}: {bound}{}",
            list(&finding.via),
            count(finding.focal_points, "focal point")
        );
        if finding.downstream > 0 {
            title += &format!(", {} downstream", count(finding.downstream, "party"));
        }
        if finding.published {
            title += " (from published lists)";
        }
        let named = finding.named.iter().map(|party| match party.used_by {
            _ if !party.focal => format!("{} (downstream)", party.name),
            Some(users) => format!("{} (used by {users})", party.name),
            None => party.name.clone(),
        });
        Self {
            entry: None,
            title,
            subject: Subject::Finding,
            via: finding.via.clone(),
            finding: Some(finding.clone()),
            named: named.collect(),
            meaning: words::meaning(finding),
            next_step: words::whom_to_ask(finding),
            breaches: Vec::new(),
        }
    }

    /// For an entry that no finding of the latest result stands for.
    fn of_entry(entry: &RiskEntry) -> Self {
        let next_step = match entry.subject {
            Subject::Loop => "Ask your sub-processors which of them relies on this organisation.",
            Subject::BothLabels => {
                "Check the labels, or give one kind of data to another sub-processor."
            }
            _ => "A blind spot may hide it: clear that up, and assess again.",
        };
        Self {
            entry: None,
            title: entry.title(),
            subject: entry.subject,
            via: entry.finding.via.clone(),
            finding: None,
            named: entry.finding.named.iter().map(|party| party.name.clone()).collect(),
            meaning: entry.meaning(),
            next_step: next_step.into(),
            breaches: entry.breaches.iter().map(ToString::to_string).collect(),
        }
    }
}

pub(super) fn of(report: &Report, rules: &[RuleCheck]) -> Vec<FindingRow> {
    let (result, register) = (&report.result, &report.register);
    let state = |entry: &RiskEntry| register.state(entry, report.today());
    let mut breaches = HashMap::<&[String], Vec<String>>::new();
    for breach in rules.iter().flat_map(|check| &check.breaches).filter(|breach| !breach.direct) {
        breaches.entry(&breach.via).or_default().push(breach.to_string());
    }
    let entries = register.by_via();
    let unnamed = ranked(result).into_iter().filter(|finding| words::unnamed(finding) > 0);
    let mut rows: Vec<FindingRow> = unnamed
        .map(|finding| FindingRow {
            entry: entries.get(finding.via.as_slice()).copied().map(state),
            breaches: breaches.remove(finding.via.as_slice()).unwrap_or_default(),
            ..FindingRow::of(finding, result)
        })
        .collect();
    let others = register.entries().iter().filter(|entry| match entry.subject {
        Subject::Finding => entry.presence == Presence::Hidden && !entry.is_all_named(),
        _ => entry.is_live(),
    });
    rows.extend(
        others.map(|entry| FindingRow { entry: Some(state(entry)), ..FindingRow::of_entry(entry) }),
    );
    if result.looped && rows.iter().all(|row| row.subject != Subject::Loop) {
        rows.push(FindingRow::of_entry(&RiskEntry::unrecorded_loop(report.generated)));
    }
    rows.sort_by_key(|row| row.breaches.is_empty());
    rows
}

fn ranked(result: &Assessment) -> Vec<&Finding> {
    let mut findings: Vec<&Finding> = result.findings.iter().collect();
    findings.sort_by_key(|finding| Reverse((finding.focal_points, finding.via.len())));
    findings
}
