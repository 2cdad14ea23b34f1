//! A result that a command printed as JSON, read back to report on.

use std::collections::BTreeMap;
use std::sync::Arc;

use cusp_lists::graph::{Concentration, Supply};
use cusp_protocol::{Assessment, Verdict};
use jiff::Timestamp;
use serde::Deserialize;

use super::{Error, Report};
use crate::register::Register;
use crate::rules::{Policy, RuleCheck};
use crate::sources::Sources;

#[derive(Deserialize)]
struct Saved {
    #[serde(flatten)]
    result: Assessment,
    source: Option<String>,
    #[serde(default)]
    labels: BTreeMap<String, Vec<String>>,
    #[serde(default)]
    rules: Vec<RuleCheck>,
    #[serde(default)]
    notes: Vec<String>,
    #[serde(default)]
    concentrations: Vec<Concentration>,
    graph: Option<Supply>,
}

impl Report {
    /// A report on the JSON of a result, with the labels and rules that it holds.
    pub fn from_result(bytes: &[u8], generated: Timestamp) -> Result<Self, Error> {
        let text = crate::text::decode(bytes).map_err(|e| Error::NotResult(e.to_string()))?;
        let saved: Saved =
            serde_json::from_str(&text).map_err(|e| Error::NotResult(e.to_string()))?;
        if let Some(contradiction) = contradiction(&saved.result) {
            return Err(Error::NotResult(contradiction));
        }
        let organisation = saved.source.unwrap_or_else(|| "Unnamed organisation".into());
        let mut report =
            Self::with_register(organisation, saved.result, Register::default(), generated);
        report.sources = Arc::new(saved.graph.as_ref().map(Sources::of_graph).unwrap_or_default());
        report.cautions.extend(saved.concentrations.iter().map(Concentration::sentence));
        report.cautions.extend(saved.notes);
        let rules = saved.rules.iter().map(|check| check.rule.clone()).collect();
        report.policy = Policy::new(saved.labels, rules);
        // Without the labels, a breach that the file records would be reported as "not tested".
        let mut checks = report.policy.check(&report.result).into_iter().zip(&saved.rules);
        if checks.any(|(now, then)| now.outcome != then.outcome) {
            return Err(Error::NoLabels);
        }
        let sources = (&*report.sources, report.service.as_str());
        report.register.observe_with(&report.result, &report.policy, sources, generated);
        Ok(report)
    }
}

/// How a result contradicts itself, if it does. It may claim less than its counts would allow.
fn contradiction(result: &Assessment) -> Option<String> {
    let Assessment { verdict, focal_points, parties, .. } = *result;
    let in_findings = total(result.findings.iter().map(|finding| finding.focal_points));
    let in_branches = total(result.branches.iter().map(|branch| branch.parties));
    let is_blind = !result.blind_spots.is_empty()
        || result.branches.iter().any(|it| it.failure.is_some() || !it.blind_spots.is_empty());
    let is_found = result.looped || !result.findings.is_empty();
    let has_doubts = !result.doubts.is_empty();
    let grounds: &[(bool, &str)] = match verdict {
        Verdict::Found => &[(!is_found, "has no finding and no loop")],
        Verdict::Unknown => &[(is_found, "has a finding or a loop")],
        Verdict::Clear => &[
            (is_found || focal_points > 0, "has a focal point, a finding or a loop"),
            (is_blind, "has a blind spot"),
            (has_doubts, "has doubts"),
            (in_branches > u128::from(parties), "counts some party in two branches"),
        ],
    };
    if let Some((_, ground)) = grounds.iter().find(|(holds, _)| *holds) {
        let verdict = verdict.as_str();
        return Some(format!("its verdict, {verdict}, contradicts its own counts, as it {ground}"));
    }
    let clash = if in_findings != u128::from(focal_points) {
        format!("it gives {focal_points} focal points, and its findings give {in_findings}")
    } else if focal_points > parties {
        format!("it gives {focal_points} focal points among {parties} parties")
    } else if result.exact && (is_blind || !result.clone().concluded().exact) {
        "it is marked exact, though part of it is hidden, in doubt or only a bound".to_owned()
    } else {
        return None;
    };
    Some(format!("its counts contradict each other: {clash}"))
}

fn total(counts: impl Iterator<Item = u64>) -> u128 {
    counts.map(u128::from).sum()
}
