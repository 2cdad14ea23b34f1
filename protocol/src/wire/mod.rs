//! The messages, as `docs/protocol.md` specifies them. Public for tests and mock partners only.

mod cbor;
mod choice;
#[cfg(test)]
mod tests;

use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize};

use crate::limits::{MAX_REQUEST_BYTES, MAX_RESPONSE_BYTES};
use crate::{Failure, Mode, Reason};

/// 16 random bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Token(#[serde(with = "serde_bytes")] pub [u8; 16]);

/// What a customer sends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum Request {
    /// Asks for the partner's version and clock, and which modes a service answers.
    Hello { service: Option<String> },
    /// Starts one walk for each query.
    Ask { epoch_ms: u64, queries: Vec<Query> },
    /// Fetches the answers that are ready, renews the other tickets' leases, and gives some up.
    Collect { wait: Vec<Wait>, cancel: Vec<Token> },
    /// Fetches `standing` layers, from item `offset` of `layer` on.
    Pull { epoch_ms: u64, epoch: u64, service: String, layer: u32, offset: u32 },
}

/// One step of a walk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub epoch: u64,
    pub service: String,
    #[serde(serialize_with = "serde_bytes::serialize", deserialize_with = "salt_of_any_length")]
    pub salt: [u8; 32],
    pub path: Path,
}

/// The encoding of the identity, which is no valid salt.
pub(crate) const NO_SALT: [u8; 32] = [0; 32];

/// A salt of the wrong length spoils only its own query, which is refused after the access check.
fn salt_of_any_length<'de, D: Deserializer<'de>>(input: D) -> Result<[u8; 32], D::Error> {
    let bytes: Vec<u8> = serde_bytes::deserialize(input)?;
    Ok(bytes.try_into().unwrap_or(NO_SALT))
}

/// What lets a service see that a walk has looped. It also sets the mode.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum Path {
    /// `blinded`: 16 points.
    Trail(#[serde(with = "serde_bytes")] Vec<u8>),
    /// `paper`: a Bloom filter.
    Filter(#[serde(with = "serde_bytes")] Vec<u8>),
}

/// A ticket to collect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wait {
    pub ticket: Token,
    /// How many entries of the answer the customer already has.
    pub offset: u32,
    /// "Finish now": answer with what there is.
    pub finish: bool,
}

/// What a supplier sends back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum Response {
    Hello {
        version: String,
        epoch_ms: u64,
        unix_ms: u64,
        modes: Option<Vec<Mode>>,
    },
    /// One status for each query asked or ticket waited for, in their order.
    Walks(Vec<Status>),
    /// The layers that are ready. No parts means "pending".
    Layers {
        instance: Token,
        parts: Vec<Part>,
    },
    Refused(Refusal),
}

/// Where one walk stands.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum Status {
    Pending(Token),
    /// Packed entries. If more follow, `more` is the ticket to fetch them with.
    Page {
        #[serde(with = "serde_bytes")]
        entries: Vec<u8>,
        more: Option<Token>,
    },
    Refused(Refusal),
}

/// What one layer adds to the layer before, or a page of that.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    #[serde(with = "serde_bytes")]
    pub marks: Vec<u8>,
    #[serde(with = "serde_bytes")]
    pub entries: Vec<u8>,
    pub end: End,
}

/// What a part ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    /// Only a page: the layer goes on.
    Page,
    Layer,
    /// The layer that stands for all later ones.
    Final,
}

/// Why a request or a query gets no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum Refusal {
    /// No such service, or not a customer of it. The two are one so that services stay secret.
    NotAllowed,
    Mode,
    Quota,
    Malformed,
    Oversized,
    /// The ticket is unknown, or its lease has lapsed.
    Ticket,
    /// The supplier's own epoch, which is more than one away. It is also the refusal for an epoch that
    /// belongs to a secret which the supplier has replaced.
    Epoch(u64),
    /// The supplier's epoch length, which differs.
    EpochMs(u64),
}

choice::choices!(Request, Path, Response, Status, Refusal);

impl Request {
    pub fn encode(&self) -> Vec<u8> {
        cbor::encode(self)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, Refusal> {
        let oversized = bytes.len() > MAX_REQUEST_BYTES;
        cbor::decode(bytes, MAX_REQUEST_BYTES)
            .map_err(|_| if oversized { Refusal::Oversized } else { Refusal::Malformed })
    }
}

impl Response {
    pub fn encode(&self) -> Vec<u8> {
        cbor::encode(self)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, Failure> {
        cbor::decode(bytes, MAX_RESPONSE_BYTES).map_err(Failure::invalid)
    }

    /// The failure that this response is to a request of another kind.
    pub(crate) fn unexpected(&self) -> Failure {
        match self {
            Self::Refused(refusal) => refusal.failure(),
            _ => Failure::invalid("its response does not fit the request"),
        }
    }
}

impl Path {
    pub(crate) fn mode(&self) -> Mode {
        match self {
            Self::Trail(_) => Mode::Blinded,
            Self::Filter(_) => Mode::Paper,
        }
    }
}

impl Refusal {
    /// The refusal as the customer's operator reads it.
    pub(crate) fn failure(self) -> Failure {
        let refused = |detail: &str| Failure::new(Reason::Refused, detail);
        match self {
            Self::NotAllowed => {
                refused("it has no such service, or has not allowed us to ask about it")
            }
            Self::Mode => refused("it does not answer this mode"),
            Self::Quota => Failure::new(Reason::Limit, "we are over our quota there"),
            Self::Malformed => refused("it could not read our request"),
            Self::Oversized => refused("our request was above its size cap"),
            Self::Ticket => Failure::new(
                Reason::Unreachable,
                "it lost the query: it restarted, or heard nothing from us for too long",
            ),
            Self::Epoch(theirs) => refused(&format!(
                "its clock is two or more epochs from ours (it is in epoch {theirs}): check both clocks. \
                 If they agree, it has a new secret, and answers again within three epochs"
            )),
            Self::EpochMs(theirs) => refused(&format!(
                "its epoch length is {} s, and ours is not: all partners must set the same",
                Duration::from_millis(theirs).as_secs_f64()
            )),
        }
    }
}

impl Failure {
    pub(crate) fn invalid(detail: &str) -> Self {
        Self::new(Reason::Invalid, detail)
    }

    pub(crate) fn limit(detail: &str) -> Self {
        Self::new(Reason::Limit, detail)
    }
}
