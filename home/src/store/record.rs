//! One result, as the store keeps it.

use std::collections::BTreeMap;

use cusp_dpia::rules::{Policy, Rule};
use cusp_lists::catalogue::Catalogue;
use cusp_protocol::Assessment;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{ServiceSettings, Settings, digest};

/// One result of one of the party's own services.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// Its number in the history, which is never used again. 0 until it is recorded.
    pub id: i64,
    /// The service.
    pub service: String,
    /// When it was reported.
    pub at: Timestamp,
    /// When the network gave it. Before `at` for a `standing` result.
    pub as_of: Timestamp,
    /// The epoch of a `standing` result.
    #[serde(default)]
    pub epoch: Option<u64>,
    /// The result.
    pub assessment: Assessment,
    /// The sub-processors' data labels at the time.
    #[serde(default)]
    pub labels: BTreeMap<String, Vec<String>>,
    /// The service's rules at the time.
    #[serde(default)]
    pub rules: Vec<[String; 2]>,
    /// Why the mode is not the one that the user might expect.
    #[serde(default)]
    pub note: Option<String>,
    /// A digest of the sub-processors and of the ids on the published lists, at the time.
    #[serde(default, rename = "basis")]
    pub(super) ids_digest: Option<String>,
    /// A digest of what else the lists said.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) details_digest: Option<String>,
    /// The snapshot of the lists in full. Only a recorded result has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) sources: Option<String>,
    /// When the epoch of a `standing` result began. A supplier may have made its answer at any time since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) epoch_began: Option<Timestamp>,
}

impl Record {
    /// A result that is not yet recorded, with no labels or rules.
    pub fn new(service: impl Into<String>, at: Timestamp, assessment: Assessment) -> Self {
        let (labels, rules) = Default::default();
        Self {
            id: 0,
            service: service.into(),
            at,
            as_of: at,
            epoch: None,
            assessment,
            labels,
            rules,
            note: None,
            ids_digest: None,
            details_digest: None,
            sources: None,
            epoch_began: None,
        }
    }

    /// Takes its service's labels and rules from the settings, notes the lists that it rests on, and
    /// adds to the result whatever is in doubt about them.
    #[must_use]
    pub fn with_settings(mut self, settings: &Settings) -> Self {
        let Some(service) = settings.services.get(&self.service) else { return self };
        if settings.has_doubts() {
            self.assessment.doubts =
                settings.sources(Catalogue::built_in()).doubts(&self.service, &self.assessment);
            self.assessment = self.assessment.concluded();
        }
        let began = self
            .epoch
            .map(|n| n as f64 * settings.epoch().as_secs_f64() - settings.clock_offset_seconds);
        Self {
            labels: service.labels(),
            rules: service.rules.clone(),
            ids_digest: Some(digest::of_ids(settings, service)),
            details_digest: Some(digest::of_details(settings, service)),
            epoch_began: began
                .and_then(|seconds| Timestamp::from_millisecond((seconds * 1000.0) as i64).ok()),
            ..self
        }
    }

    /// Whether the service's sub-processors, or the published lists, have changed since.
    pub fn is_outdated(&self, settings: &Settings) -> bool {
        settings.services.get(&self.service).is_none_or(|service| {
            self.ids_digest != Some(digest::of_ids(settings, service))
                || (self.details_digest.as_ref())
                    .is_some_and(|then| *then != digest::of_details(settings, service))
        })
    }

    /// Whether it must be shown as out of date: the lists, the labels or the rules have changed since.
    pub fn needs_new_run(&self, settings: &Settings) -> bool {
        let policy = settings.services.get(&self.service).map(ServiceSettings::policy);
        policy != Some(self.policy()) || self.is_outdated(settings)
    }

    /// The labels and rules as they were at the time.
    pub fn policy(&self) -> Policy {
        Policy::new(self.labels.clone(), rules(&self.rules))
    }

    /// Whether both have the same findings, blind spots, labels and rules.
    ///
    /// The mode does not count, nor does the wording of a failure, which varies between attempts.
    pub fn says_the_same_as(&self, other: &Self) -> bool {
        let gist = |record: &Self| {
            let mut result = record.assessment.clone();
            result.mode = None;
            let failures = result.branches.iter_mut().filter_map(|branch| branch.failure.as_mut());
            failures.for_each(|failure| failure.detail.clear());
            result
        };
        self.labels == other.labels && self.rules == other.rules && gist(self) == gist(other)
    }

    pub(crate) fn has_the_same_lists_as(&self, other: &Self) -> bool {
        self.ids_digest == other.ids_digest && self.details_digest == other.details_digest
    }
}

impl ServiceSettings {
    /// The labels and rules as they are now.
    pub fn policy(&self) -> Policy {
        Policy::new(self.labels(), rules(&self.rules))
    }
}

/// Reading the settings has refused the pairs that make no rule.
fn rules(pairs: &[[String; 2]]) -> Vec<Rule> {
    let mut rules = Vec::new();
    for rule in pairs.iter().filter_map(|[a, b]| Rule::new(a, b).ok()) {
        if !rules.contains(&rule) {
            rules.push(rule);
        }
    }
    rules
}
