//! What is shared and has no name, so that no provider's row can show it.

use std::cmp::Reverse;

use cusp_protocol::{Assessment, Finding, Mode};

use crate::register::{EntryState, Presence, RiskEntry, Subject};
use crate::report::Report;
use crate::words::{self, count, list};

/// A finding with unnamed parties, a loop, or a sub-processor that is given both labels of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FindingRow {
    /// Where its entry stands. None for a result that the register does not rest on.
    pub entry: Option<EntryState>,
    /// A line that tells it from the others, such as "Via Billing and Shipping: 1 focal point".
    pub title: String,
    /// The direct sub-processors that lead there.
    pub via: Vec<String>,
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
            via: finding.via.clone(),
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
            via: entry.finding.via.clone(),
            named: entry.finding.named.iter().map(|party| party.name.clone()).collect(),
            meaning: entry.meaning(),
            next_step: next_step.into(),
            breaches: Vec::new(),
        }
    }

    fn with(mut self, entry: Option<&RiskEntry>, report: &Report) -> Self {
        self.entry = entry.map(|entry| report.register.state(entry, report.today()));
        self.breaches =
            entry.iter().flat_map(|entry| &entry.breaches).map(ToString::to_string).collect();
        self
    }
}

pub(super) fn of(report: &Report) -> Vec<FindingRow> {
    let (result, entries) = (&report.result, report.register.by_via());
    let seen =
        ranked(result).into_iter().filter(|finding| words::unnamed(finding) > 0).map(|finding| {
            FindingRow::of(finding, result)
                .with(entries.get(finding.via.as_slice()).copied(), report)
        });
    let others = report.register.entries().iter().filter(|entry| match entry.subject {
        Subject::Finding => entry.presence == Presence::Hidden && !entry.is_all_named(),
        _ => entry.is_live(),
    });
    let others = others.map(|entry| FindingRow::of_entry(entry).with(Some(entry), report));
    let mut rows: Vec<FindingRow> = seen.chain(others).collect();
    rows.sort_by_key(|row| row.breaches.is_empty());
    rows
}

fn ranked(result: &Assessment) -> Vec<&Finding> {
    let mut findings: Vec<&Finding> = result.findings.iter().collect();
    findings.sort_by_key(|finding| Reverse((finding.focal_points, finding.via.len())));
    findings
}
