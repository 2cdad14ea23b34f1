//! The result that a party computes for itself. It goes to nobody else.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Mode, PublicId};

/// What lies below one service.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assessment {
    /// The mode that gave the result, or none if it was read off a graph that the user holds.
    pub mode: Option<Mode>,
    /// The answer in one word.
    pub verdict: Verdict,
    /// Whether the counts are the true ones, and not a bound.
    pub exact: bool,
    /// How many parties the service reaches.
    pub parties: u64,
    /// How many of them two or more different parties use.
    pub focal_points: u64,
    /// Whether the chain leads back to this party, which then counts among `parties`.
    #[serde(rename = "loop")]
    pub looped: bool,
    /// The focal points and what lies downstream of them, grouped and sorted by `via`.
    pub findings: Vec<Finding>,
    /// The places where the chain could not be followed.
    pub blind_spots: BlindSpots,
    /// What came through each direct sub-processor, sorted by name.
    #[serde(default)]
    pub branches: Vec<Branch>,
    /// The parties that peers sent under a public id which the assessor knows, shared or not, sorted by
    /// id. A party seen only under a secret pseudonym is never among them. Empty in a result that was
    /// overheard while answering a customer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub recognised: Vec<Recognised>,
    /// What was left out or doubted in reading the files behind the result, one sentence each.
    /// A result with a doubt is neither clear nor exact.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
}

impl Assessment {
    /// A result with nothing in it that claims nothing: `unknown`, and not exact.
    pub fn new(mode: Option<Mode>) -> Self {
        Self {
            mode,
            verdict: Verdict::Unknown,
            exact: false,
            parties: 0,
            focal_points: 0,
            looped: false,
            findings: Vec::new(),
            blind_spots: BlindSpots::new(),
            branches: Vec::new(),
            recognised: Vec::new(),
            doubts: Vec::new(),
        }
    }

    /// Adds doubts to a finished result, and takes back any claim that it is clear or exact.
    pub fn add_doubts(&mut self, doubts: Vec<String>) {
        if !doubts.is_empty() {
            self.doubts.extend(doubts);
            self.exact = false;
            if self.verdict == Verdict::Clear {
                self.verdict = Verdict::Unknown;
            }
        }
    }

    /// Sorts the lists, and sets `focal_points`, `verdict` and `exact` from the findings and blind spots.
    #[must_use]
    pub fn concluded(mut self) -> Self {
        self.findings.sort_by(|a, b| a.via.cmp(&b.via));
        self.branches.sort_by(|a, b| a.name.cmp(&b.name));
        self.recognised.sort_by(|a, b| a.id.cmp(&b.id));
        self.focal_points = self.findings.iter().map(|finding| finding.focal_points).sum();
        let saw_all = self.blind_spots.is_empty() && self.doubts.is_empty();
        self.verdict = if self.looped || !self.findings.is_empty() {
            Verdict::Found
        } else if saw_all {
            Verdict::Clear
        } else {
            Verdict::Unknown
        };
        self.exact = self.mode != Some(Mode::Paper)
            && saw_all
            && !self.findings.iter().any(|finding| finding.published);
        self
    }
}

/// The answer in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// There is a finding or a loop.
    Found,
    /// Nothing was found, but part of the chain was not seen, or is in doubt.
    Unknown,
    /// The whole chain was seen, and nothing meets in it.
    Clear,
}

impl Verdict {
    /// The word used in flags and JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Found => "found",
            Self::Unknown => "unknown",
            Self::Clear => "clear",
        }
    }
}

/// The shared parties that one set of direct sub-processors leads to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The direct sub-processors that lead here, sorted.
    pub via: Vec<String>,
    /// Parties with this `via` that two or more different parties use.
    pub focal_points: u64,
    /// The other parties with this `via`, if it has two or more names.
    pub downstream: u64,
    /// Those of them whose id is known.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub named: Vec<Named>,
    /// Whether the finding rests on published lists, which may be out of date.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub published: bool,
}

impl Finding {
    /// A finding with no named party.
    pub fn new(via: Vec<String>, focal_points: u64, downstream: u64) -> Self {
        Self { via, focal_points, downstream, ..Self::default() }
    }
}

/// A party in a finding whose id is known.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Named {
    /// Its id.
    pub id: PublicId,
    /// The name to show.
    pub name: String,
    /// Whether it is a focal point, and not merely downstream of one.
    pub focal: bool,
    /// How many parties use it. Only a whole graph tells.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub used_by: Option<u64>,
}

impl Named {
    /// A named party whose users have not been counted.
    pub fn new(id: PublicId, name: String, focal: bool) -> Self {
        Self { id, name, focal, used_by: None }
    }
}

/// A party that came in a peer's answer under its public id. It lies somewhere at or below each of `via`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recognised {
    /// Its id.
    pub id: PublicId,
    /// The direct sub-processors whose peers sent it, sorted.
    pub via: Vec<String>,
}

impl Recognised {
    /// The party `id`, sent by the peers of `via`.
    pub fn new(id: PublicId, mut via: Vec<String>) -> Self {
        via.sort();
        Self { id, via }
    }
}

/// What came through one direct sub-processor.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Branch {
    /// The sub-processor.
    pub name: String,
    /// The parties seen through it, itself included.
    pub parties: u64,
    /// The blind spots at or below it.
    pub blind_spots: BlindSpots,
    /// Why the sub-processor itself gave no whole answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// Whether it runs a peer and its published list was followed all the same. That happens while it
    /// gives no whole answer, or one with a blind spot that may hide its own sub-processors: any but
    /// a `public` one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub list_followed: bool,
}

impl Branch {
    /// A branch with no blind spot.
    pub fn new(name: String, parties: u64) -> Self {
        Self { name, parties, ..Self::default() }
    }
}

/// Why a direct sub-processor gave no whole answer. Only the reason goes upstream.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// The kind of blind spot that it becomes.
    pub reason: Reason,
    /// The cause, as a clause for the operator.
    pub detail: String,
}

impl Failure {
    /// A failure with its cause.
    pub fn new(reason: Reason, detail: impl Into<String>) -> Self {
        Self { reason, detail: detail.into() }
    }
}

/// How many blind spots there are of each kind. No count is zero.
pub type BlindSpots = BTreeMap<Reason, u64>;

/// Why the chain could not be followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reason {
    /// A peer did not answer.
    Unreachable,
    /// A peer declined to answer.
    Refused,
    /// A peer's answer made no sense.
    Invalid,
    /// A quota, size cap or deadline was reached.
    Limit,
    /// A party has not yet said that its list is complete.
    Unconfirmed,
    /// A sub-processor runs no peer, and its customer does not name it.
    Opaque,
    /// A sub-processor runs no peer, and is listed by its public id.
    Public,
}

impl Reason {
    /// Every reason.
    pub const ALL: [Self; 7] = [
        Self::Unreachable,
        Self::Refused,
        Self::Invalid,
        Self::Limit,
        Self::Unconfirmed,
        Self::Opaque,
        Self::Public,
    ];

    /// Its code on the wire. A peer rejects an answer with a code that it does not know.
    pub(crate) const fn code(self) -> u8 {
        match self {
            Self::Unreachable => 0,
            Self::Refused => 1,
            Self::Invalid => 2,
            Self::Limit => 3,
            Self::Unconfirmed => 4,
            Self::Opaque => 5,
            Self::Public => 6,
        }
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|reason| reason.code() == code)
    }

    /// The word used in JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Unreachable => "unreachable",
            Self::Refused => "refused",
            Self::Invalid => "invalid",
            Self::Limit => "limit",
            Self::Unconfirmed => "unconfirmed",
            Self::Opaque => "opaque",
            Self::Public => "public",
        }
    }
}
