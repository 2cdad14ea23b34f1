//! What a check-up finds.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::peer::{Cause, PeerId};

/// What `cusp doctor` found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether nothing has a problem worse than a warning.
    pub ok: bool,
    /// Problems with this party's own settings.
    pub problems: Vec<Problem>,
    /// Relays, then each service's sub-processors that run a peer, and its customers.
    pub partners: Vec<Checkup>,
}

/// What was found about one partner or relay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checkup {
    /// Its name in the settings, or a relay's address.
    pub name: String,
    /// What it is to this party.
    pub role: Role,
    /// The service of this party that lists it. A relay has none.
    pub service: Option<String>,
    /// Its peer id.
    pub peer: String,
    /// The checks that it passed. One that is neither here nor in `problems` could not be made.
    pub passed: Vec<Check>,
    /// What is wrong.
    pub problems: Vec<Problem>,
    /// The version of cusp that it says it runs.
    pub version: Option<String>,
    /// The length of its epoch.
    pub epoch_seconds: Option<f64>,
    /// How far its clock is ahead of this host's, at the least. Negative if it is behind.
    pub clock_offset_seconds: Option<f64>,
    /// A recent round trip.
    pub latency_ms: Option<f64>,
    /// Whether it is reached through a relay.
    pub relayed: bool,
}

/// What a partner is to this party.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// This party asks it.
    SubProcessor,
    /// It may ask this party.
    Customer,
    /// It carries connections.
    Relay,
}

/// What is checked, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Check {
    /// A peer answers.
    Reachable,
    /// It has the id that the settings give, and is the only live peer with that id.
    Identity,
    /// It lets this party connect and, if it is a sub-processor, ask about its service.
    Allowed,
    /// It speaks this version of the protocol.
    Version,
    /// Its epochs have the same length.
    Epoch,
    /// Its clock agrees with this host's.
    Clock,
    /// A sub-processor answers `blinded` and `standing`.
    Modes,
    /// A relay at which this party listens holds a place for it.
    Reservation,
    /// A service of this party has been confirmed.
    Confirmed,
    /// This party uses the proxy that its environment names.
    Proxy,
}

/// Something that is wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The check that failed.
    pub check: Check,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong.
    pub detail: String,
    /// How to mend it.
    pub remedy: String,
    /// The command that `remedy` leads up to, if there is one.
    pub command: Option<String>,
    /// Why there was no answer, if that is the problem.
    #[serde(default)]
    pub cause: Option<Cause>,
}

/// How much a problem matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// It may be as intended, or does no harm yet.
    Warning,
    /// The two parties cannot work together.
    Error,
}

impl Report {
    /// Leaves out the partners of the party's other services.
    pub fn keep_service(&mut self, service: &str) {
        self.partners.retain(|partner| partner.service.as_ref().is_none_or(|own| own == service));
        self.judge();
    }

    /// The partners that have a problem, in groups whose problems are of the same kinds.
    ///
    /// Errors come before warnings. Among equals the smaller group comes first, as the rarer news.
    pub fn alike(&self) -> Vec<Vec<&Checkup>> {
        let kinds = |partner: &Checkup| {
            let problems = partner.problems.iter().map(|p| (p.check, p.severity, p.cause));
            (partner.role, problems.collect::<Vec<_>>())
        };
        let mut groups: Vec<(_, Vec<&Checkup>)> = Vec::new();
        for partner in self.partners.iter().filter(|partner| !partner.problems.is_empty()) {
            let kinds = kinds(partner);
            match groups.iter_mut().find(|(known, _)| *known == kinds) {
                Some((_, group)) => group.push(partner),
                None => groups.push((kinds, vec![partner])),
            }
        }
        groups.sort_by_key(|(_, group)| (Reverse(group[0].severity()), group.len()));
        groups.into_iter().map(|(_, group)| group).collect()
    }

    pub(super) fn judge(&mut self) {
        let of_partners = self.partners.iter().flat_map(|partner| &partner.problems);
        self.ok = self.problems.iter().chain(of_partners).all(|p| p.severity < Severity::Error);
    }
}

impl Checkup {
    /// Its worst problem's severity, if it has a problem.
    pub fn severity(&self) -> Option<Severity> {
        self.problems.iter().map(|problem| problem.severity).max()
    }

    pub(super) fn new(name: String, role: Role, service: Option<String>, peer: PeerId) -> Self {
        Self {
            name,
            role,
            service,
            peer: peer.to_string(),
            passed: Vec::new(),
            problems: Vec::new(),
            version: None,
            epoch_seconds: None,
            clock_offset_seconds: None,
            latency_ms: None,
            relayed: false,
        }
    }
}

impl Problem {
    pub(super) fn error(
        check: Check,
        detail: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        let (detail, remedy) = (detail.into(), remedy.into());
        Self { check, severity: Severity::Error, detail, remedy, command: None, cause: None }
    }

    pub(super) fn only_a_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub(super) fn with_command(self, command: String) -> Self {
        Self { command: Some(command), ..self }
    }
}
