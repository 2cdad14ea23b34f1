//! A result that a command printed as JSON, read back to report on.

use std::collections::BTreeMap;

use cusp_protocol::Assessment;
use jiff::Timestamp;
use serde::Deserialize;

use super::{Error, Report};
use crate::register::Register;
use crate::rules::{Policy, RuleCheck};

#[derive(Deserialize)]
struct Saved {
    #[serde(flatten)]
    result: Assessment,
    source: Option<String>,
    #[serde(default)]
    labels: BTreeMap<String, Vec<String>>,
    #[serde(default)]
    rules: Vec<RuleCheck>,
}

impl Report {
    /// A report on the JSON of a result, with the labels and rules that it holds.
    pub fn from_result(bytes: &[u8], generated: Timestamp) -> Result<Self, Error> {
        let text = crate::text::decode(bytes).map_err(|e| Error::NotResult(e.to_string()))?;
        let saved: Saved =
            serde_json::from_str(&text).map_err(|e| Error::NotResult(e.to_string()))?;
        let mut report = Self::new(
            saved.source.unwrap_or_else(|| "Unnamed organisation".into()),
            saved.result,
            generated,
        );
        let rules = saved.rules.iter().map(|check| check.rule.clone()).collect();
        report.policy = Policy::new(saved.labels, rules);
        // Without the labels, a breach that the file records would be reported as "not tested".
        let mut checks = report.policy.check(&report.result).into_iter().zip(&saved.rules);
        if checks.any(|(now, then)| now.outcome != then.outcome) {
            return Err(Error::NoLabels);
        }
        report.register = Register::default();
        report.register.observe(&report.result, &report.policy, generated);
        Ok(report)
    }
}
