//! A result, and the changes between two.

use cusp_protocol::{
    Assessment, BlindSpots, Branch, Finding, Mode, Named, PublicId, Reason, Verdict,
};
use serde::Serialize;

use crate::register::{ChangeKind, Changes, EntryId, Register};

/// A result, as `assess`, `check`, `history`, `status` and `report` print it.
#[derive(Clone, Debug, Serialize)]
pub struct ResultJson<'a> {
    mode: Option<Mode>,
    verdict: Verdict,
    exact: bool,
    parties: u64,
    focal_points: u64,
    #[serde(rename = "loop")]
    looped: bool,
    findings: Vec<FindingJson<'a>>,
    blind_spots: &'a BlindSpots,
    branches: Vec<BranchJson<'a>>,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    doubts: &'a [String],
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct FindingJson<'a> {
    via: &'a [String],
    focal_points: u64,
    downstream: u64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    named: Vec<NamedJson<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    published: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<EntryId>,
}

#[derive(Clone, Debug, Serialize)]
struct NamedJson<'a> {
    id: &'a PublicId,
    name: &'a str,
    focal: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    used_by: Option<u64>,
}

#[derive(Clone, Debug, Serialize)]
struct BranchJson<'a> {
    name: &'a str,
    parties: u64,
    blind_spots: &'a BlindSpots,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<FailureJson<'a>>,
}

#[derive(Clone, Debug, Serialize)]
struct FailureJson<'a> {
    reason: Reason,
    detail: &'a str,
}

/// One difference between two results.
#[derive(Clone, Debug, Serialize)]
pub struct ChangeJson<'a> {
    kind: ChangeKind,
    via: &'a [String],
    text: &'a str,
}

impl<'a> ResultJson<'a> {
    /// The result alone.
    pub fn of(result: &'a Assessment) -> Self {
        Self {
            mode: result.mode,
            verdict: result.verdict,
            exact: result.exact,
            parties: result.parties,
            focal_points: result.focal_points,
            looped: result.looped,
            findings: result.findings.iter().map(FindingJson::of).collect(),
            blind_spots: &result.blind_spots,
            branches: result.branches.iter().map(BranchJson::of).collect(),
            doubts: &result.doubts,
        }
    }

    /// Gives each finding the id of its entry in `register`, which must rest on this result.
    #[must_use]
    pub fn with_ids(mut self, register: &Register) -> Self {
        let entries = register.by_via();
        for finding in &mut self.findings {
            finding.id = entries.get(finding.via).map(|entry| entry.id);
        }
        self
    }
}

impl<'a> FindingJson<'a> {
    pub(crate) fn of(finding: &'a Finding) -> Self {
        let named = |Named { id, name, focal, used_by, .. }: &'a Named| NamedJson {
            id,
            name,
            focal: *focal,
            used_by: *used_by,
        };
        Self {
            via: &finding.via,
            focal_points: finding.focal_points,
            downstream: finding.downstream,
            named: finding.named.iter().map(named).collect(),
            published: finding.published,
            id: None,
        }
    }
}

impl<'a> BranchJson<'a> {
    fn of(branch: &'a Branch) -> Self {
        let failure = branch
            .failure
            .as_ref()
            .map(|one| FailureJson { reason: one.reason, detail: &one.detail });
        Self {
            name: &branch.name,
            parties: branch.parties,
            blind_spots: &branch.blind_spots,
            failure,
        }
    }
}

impl<'a> ChangeJson<'a> {
    /// Each of the differences.
    pub fn all_of(changes: &'a Changes) -> Vec<Self> {
        changes.iter().map(|one| Self { kind: one.kind, via: &one.via, text: &one.text }).collect()
    }
}
